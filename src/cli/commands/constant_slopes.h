/* How a problem's numbers follow from its model's constants, for firmware that has no parser. */
#ifndef WDRO_CLI_COMMANDS_CONSTANT_SLOPES_H
#define WDRO_CLI_COMMANDS_CONSTANT_SLOPES_H

#include "cli/job.h"
#include "io/write/c_header.h"

/* Finds the constants in which the numbers are jointly affine, and notes those that are left out.
 * False if memory ran out. */
bool find_constant_slopes(const Job *job, HeaderExtras *extras);

#endif
