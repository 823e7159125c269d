/* Columns that a writer adds because its format lacks something. */
#ifndef WDRO_IO_IMPORT_AUXILIARY_H
#define WDRO_IO_IMPORT_AUXILIARY_H

#include "io/program/program.h"

/* Moves their meaning back into the rows, and zeroes their entries. `dropped` ([columns], all
 * false) receives which they are. */
void wdro_drop_auxiliary_columns(Program *program, bool *dropped);

#endif
