/* LP and MPS files, told apart by their first word. */
#ifndef WDRO_IO_IMPORT_PROGRAM_READ_H
#define WDRO_IO_IMPORT_PROGRAM_READ_H

#include "io/program/program.h"

typedef enum { FORMAT_OTHER, FORMAT_LP, FORMAT_MPS } Format;

wdro_error wdro_detect_format(const wdro_source *source, Format *format, wdro_messages *messages);

/* Reads either format. Free the program whether or not it succeeds. */
wdro_error wdro_read_program(const wdro_source *source, Program *program, wdro_messages *messages);

#endif
