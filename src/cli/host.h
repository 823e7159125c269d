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
    wdro_error (*read_samples)(void *context, const wdro_source *source, const wdro_model *model,
                               const wdro_csv_options *options, wdro_table *table,
                               wdro_messages *messages);
    bool (*interrupted)(void *context);
    void *context;
    int constant_count;
    const wdro_constant *constants; /* in place of --const, and not only scalars */
} Host;

/* The path of a decision that the host wrote, to which the CSV options do not apply. */
#define HOST_DECISION "<decision>"

/* NULL: the command line. */
void set_host(const Host *host);
const Host *current_host(void);

/* wdro_source_load, or the host's. */
wdro_error load_source(const char *path, wdro_source *source, wdro_messages *messages);

#endif
