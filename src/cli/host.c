/* Who runs the commands on this thread. */
#include "cli/host.h"

static _Thread_local const Host *host_of_thread;

void set_host(const Host *host) {
    host_of_thread = host;
}

const Host *current_host(void) {
    return host_of_thread;
}

wdro_error load_source(const char *path, wdro_source *source, wdro_messages *messages) {
    const Host *host = host_of_thread;
    return host ? host->load(host->context, path, source, messages)
                : wdro_source_load(path, source, messages);
}
