/* What the solver found wrong, on standard error and in the model's own names and places. */
#ifndef WDRO_CLI_REPORT_EXPLAIN_H
#define WDRO_CLI_REPORT_EXPLAIN_H

#include "cli/job.h"

/* Passes on what a call returned, with the job's fault: 0 for WDRO_OK, or else an exit code. */
int explain_fault(Job *job, wdro_error error);

/* Says why the status is not optimal, if it is not, and returns its exit code. */
int explain_status(const Job *job, wdro_status status, const wdro_diagnosis *diagnosis);

/* Notes on settings that had no effect, or another than the one asked for. */
void explain_settings(const Job *job);

#endif
