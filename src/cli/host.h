/* A program that runs the commands inside itself, as the Python package does. It takes the place of
 * the terminal, of Ctrl-C and of the files that are read. Each thread has its own host, or none. */
#ifndef WDRO_CLI_HOST_H
#define WDRO_CLI_HOST_H

#include "wdro_io.h"

typedef struct {
    FILE *text, *json; /* receive the report, in both forms */
    void (*say)(void *context, bool warning, const char *line);
    wdro_error (*load)(void *context, const char *path, wdro_source *source,
                       wdro_messages *messages);
    bool (*interrupted)(void *context);
    void *context;
} Host;

/* NULL: the command line. */
void set_host(const Host *host);
const Host *current_host(void);

/* wdro_source_load, or the host's. */
wdro_error load_source(const char *path, wdro_source *source, wdro_messages *messages);

#endif
