/* The MPS format. */
#ifndef WDRO_IO_MPS_MPS_READ_H
#define WDRO_IO_MPS_MPS_READ_H

#include "io/program/program.h"

/* Free the program whether or not it succeeds. */
wdro_error wdro_read_mps_program(const wdro_source *source, Program *program,
                                 wdro_messages *messages);

/* Whether a file whose first word this is looks like MPS. */
bool wdro_starts_mps(Span word);

#endif
