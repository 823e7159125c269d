/* The commands. Each prints its result and returns the exit code. */
#ifndef WDRO_CLI_COMMANDS_COMMANDS_H
#define WDRO_CLI_COMMANDS_COMMANDS_H

#include "cli/job.h"

int run_solve(const Options *options); /* and tune, which is solve with --radius auto */
int run_evaluate(const Options *options);
int run_export(const Options *options);
int run_lp(const Options *options);
int run_cone(const Options *options);
int run_convert(const Options *options);

/* The work of the first two, on a job that has started. */
int solve_job(Job *job);
int evaluate_job(Job *job);

#endif
