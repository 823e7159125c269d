/* What solve, evaluate, tune and export share: the files that were read, and a solver for them.
 * A call to the solver that fails leaves the job's `fault`, for the command to explain. */
#ifndef WDRO_CLI_JOB_H
#define WDRO_CLI_JOB_H

#include "cli/watch.h"

typedef struct {
    const Options *options;
    wdro_model model;
    wdro_table table;
    wdro_solver *solver;
    Watch watch;
    wdro_fault fault;   /* of the last call to the solver */
    double radius;      /* as given, or as chosen */
    wdro_tuning tuning; /* count is 0 unless the radius was chosen */

    /* The last solve or worst case. Its decision is the job's own copy, or NULL. */
    wdro_result result;
    double *decision;           /* [first] */
    wdro_evaluation evaluation; /* of that decision on the samples; NaN until there is one */
    wdro_distribution worst;    /* has arrays with --worst-case */
    double seconds;
} Job;

/* Reads the files. Returns 0, or an exit code after saying what is wrong; free the job anyway. */
int job_load(Job *job, const Options *options);
void job_free(Job *job);

/* Starts the clock and creates the solver. If there is a ball, the solver gets the samples, and
 * with --radius auto the radius that cross-validation chooses. */
wdro_error job_start(Job *job);
wdro_error job_solve(Job *job);
/* The worst case of the job's decision, with the distribution if --worst-case asks for it. */
wdro_error job_worst_case(Job *job, wdro_result *result);
/* The job's decision on its samples. `costs` is as in wdro_evaluate. */
wdro_error job_evaluate(Job *job, double *costs);

#endif
