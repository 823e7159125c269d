/* The files that a job writes. These return 0, or an exit code after saying what is wrong. */
#ifndef WDRO_CLI_REPORT_RESULT_FILES_H
#define WDRO_CLI_REPORT_RESULT_FILES_H

#include "cli/job.h"

/* Before any work: each file can be written, and replaces neither an input nor another output. */
int check_result_files(const Options *options);

/* Whether one of those files would replace this one. */
bool is_result_file(const Options *options, const char *path);

/* Whether a file goes to standard output, where it takes the report's place. */
bool output_is_taken(const Options *options);

/* Writes the whole file or nothing. `write` fails only for want of memory. */
int write_file(const char *path, wdro_error (*write)(FILE *file, const void *content),
               const void *content);

/* Those that were asked for. */
int write_result_files(const Job *job);

#endif
