/* An output file that is either written whole or left as it was.
 *
 * A regular file is written under another name and renamed at the end; through a symbolic link,
 * that happens to the file behind it. A device or a pipe is written directly, and "-" is standard
 * output. */
#ifndef WDRO_IO_WRITE_OUTPUT_H
#define WDRO_IO_WRITE_OUTPUT_H

#include "wdro_io.h"

typedef struct {
    FILE *file; /* write here; there is no need to check each write */
    const char *path;
    char *target, *draft; /* the file to replace, and the one being written; NULL if direct */
} Output;

/* Whether the path looks writable, so that a long job can fail before it starts. */
wdro_error wdro_output_check(const char *path, wdro_messages *messages);

/* After a successful open, call either commit or discard. */
wdro_error wdro_output_open(Output *output, const char *path, wdro_messages *messages);
/* Closes the file and puts it in place. If any write failed, discards it and says so. */
wdro_error wdro_output_commit(Output *output, wdro_messages *messages);
void wdro_output_discard(Output *output);

#endif
