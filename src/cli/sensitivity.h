/* What a report adds to a converged result at the price of further solves. Nobody asked for these,
 * so each gives up after as long as the job has taken, or a few seconds if that is longer. */
#ifndef WDRO_CLI_SENSITIVITY_H
#define WDRO_CLI_SENSITIVITY_H

#include "cli/job.h"

/* Sets the result's radius_price where the solver has no multiplier for it. */
void find_radius_price(Job *job);

/* Finds the job's worst-case distribution, unless it has one. */
void find_moves(Job *job);

#endif
