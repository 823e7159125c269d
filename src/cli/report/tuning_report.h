/* The cross-validation behind a job's radius: as a table, as JSON and as a chart. */
#ifndef WDRO_CLI_REPORT_TUNING_REPORT_H
#define WDRO_CLI_REPORT_TUNING_REPORT_H

#include "cli/job.h"
#include "io/write/json.h"

void print_tuning(const Job *job);
/* The member "tuning" of an open object. */
void write_tuning(Json *json, const Job *job);
wdro_error draw_tuning(FILE *file, const Job *job);

#endif
