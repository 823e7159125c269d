/* Reads the files that the command line names. These return 0, or an exit code after saying what
 * is wrong; their results start as {0}, and the caller frees them in either case. */
#ifndef WDRO_CLI_INPUTS_H
#define WDRO_CLI_INPUTS_H

#include "cli/options.h"

/* MODEL */
int load_model(const Options *options, wdro_model *model);
/* SAMPLES */
int load_samples(const Options *options, const wdro_model *model, wdro_table *table);
/* MODEL again, in silence, with other values for some constants. Returns whether it could be read.
 */
bool reload_model(const Options *options, const wdro_constant *changes, int count,
                  wdro_model *model);
/* MODEL SAMPLES, or with --smps, CORE TIME STOCH */
int load_model_and_samples(const Options *options, wdro_model *model, wdro_table *table);
/* The file of --decision. */
int load_decision(const Options *options, const wdro_model *model, double *decision);

#endif
