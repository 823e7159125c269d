/* The frame of the commands that work on a job. */
#ifndef WDRO_CLI_COMMANDS_RUN_JOB_H
#define WDRO_CLI_COMMANDS_RUN_JOB_H

#include "cli/job.h"

/* Reads the files, starts the job, and lets `work` do the rest. Returns the exit code. */
int run_job(const Options *options, int (*work)(Job *job));

#endif
