/* An LP or MPS file as a two-stage model, in which some variables stand for the parameters. */
#ifndef WDRO_IO_IMPORT_AS_MODEL_H
#define WDRO_IO_IMPORT_AS_MODEL_H

#include "wdro_io.h"

/* Reads into a model that is {0}. The options' `uncertain` is not NULL. */
wdro_error wdro_read_program_as_model(const wdro_source *source, const wdro_model_options *options,
                                      wdro_model *model, wdro_messages *messages);

#endif
