/* The model language. */
#ifndef WDRO_IO_LANGUAGE_MODEL_FILE_H
#define WDRO_IO_LANGUAGE_MODEL_FILE_H

#include "wdro_io.h"

/* Reads into a model that is {0}. With NULL options, it refuses whatever a wdro_problem cannot
 * hold, and opens no table. */
wdro_error wdro_read_model_file(const wdro_source *source, const wdro_model_options *options,
                                wdro_model *model, wdro_messages *messages);

#endif
