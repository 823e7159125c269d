/* The parts that the reports of solve and evaluate share, for a person and as JSON. */
#ifndef WDRO_CLI_REPORT_REPORT_H
#define WDRO_CLI_REPORT_REPORT_H

#include "cli/job.h"
#include "io/write/json.h"

/* The status, and the objective with the three parts that make it up. */
void print_objective(const Job *job);
/* The bounds, the gap and the ambiguity set. */
void print_ball(const Job *job);

/* Opens the JSON object, with the members that every report has. */
Json open_report(const Job *job);

/* Completes the job's sensitivities, and prints its report in the form that was asked for. */
void print_report(Job *job, void (*print_text)(const Job *), void (*print_json)(const Job *));

/* Ends a job whose report is printed: writes the files, explains what needs it, and gives the exit
 * code. */
int conclude(const Job *job);

#endif
