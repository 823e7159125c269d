/* What Python gets of a job. Each returns 0, or an exit code after saying what is wrong. */
#ifndef WDRO_PYTHON_ANSWERS_H
#define WDRO_PYTHON_ANSWERS_H

#include "cli/report/second_stages.h"
#include "python/exchange.h"

void emit_names(const Exchange *exchange, const wdro_model *model);

/* After the command has run: its exact bounds, samples and costs, and its pictures. */
int emit_result(const Exchange *exchange, const Job *job);

/* These two work on a job that has started, and has a decision. */
int emit_second_stages(const Exchange *exchange, const Job *job, StageTable table);
int emit_worst_case(const Exchange *exchange, Job *job);

#endif
