/* Samples that come as an array, and not as text. */
#ifndef WDRO_PYTHON_ARRAY_SAMPLES_H
#define WDRO_PYTHON_ARRAY_SAMPLES_H

#include "python/exchange.h"

/* As wdro_read_samples. If Python holds "values", they are the samples, row by row, and the source
 * only names their columns: it is a header above one row, which has k + 1/2 in column k. The CSV
 * reader so matches columns to parameters just as in a file. An empty source means that the
 * columns are the parameters. Python's "weights" come before any column of weights. */
wdro_error read_samples_or_array(const Exchange *exchange, const wdro_source *source,
                                 const wdro_model *model, const wdro_csv_options *options,
                                 wdro_table *table, wdro_messages *messages);

#endif
