/* The decision for a person. */
#ifndef WDRO_CLI_REPORT_DECISION_TABLE_H
#define WDRO_CLI_REPORT_DECISION_TABLE_H

#include "cli/job.h"

/* Prints nothing if the job has no decision. */
void print_decision(const Job *job);

#endif
