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
    int capacity;     /* the samples that it has room for */
    bool has_samples; /* it holds the table's */
    Watch watch;
    wdro_fault fault;     /* of the last call to the solver */
    size_t missing_bytes; /* the size of a workspace that could not be allocated, or 0 */
    double radius;        /* as given, or as chosen */
    wdro_tuning tuning;   /* count is 0 unless the radius was chosen */

    /* The last solve or worst case. Its decision is the job's own copy, or NULL. */
    wdro_result result;
    double *decision;           /* [first] */
    wdro_evaluation evaluation; /* of that decision on the samples; NaN until there is one */
    double *costs;              /* [samples] likewise */
    bool worst_is_proven;       /* or else it is the worst that was found */
    wdro_distribution worst;    /* its count is 0 until one is found */
    double seconds;
} Job;

/* Reads the files. Returns 0, or an exit code after saying what is wrong; free the job anyway. */
int job_load(Job *job, const Options *options);
/* The two halves of that, around the reading, for a caller who brings the model or the samples.
 * job_reset forgets the last results, but keeps the model, the samples and the solver. */
void job_reset(Job *job, const Options *options);
int job_prepare(Job *job);
void job_free(Job *job);

/* Starts the clock, and creates a solver unless the job has one with room for its samples. If there
 * is a ball, the solver gets the samples and the radius, which --radius auto chooses first. */
wdro_error job_start(Job *job);
wdro_error job_solve(Job *job);
/* The worst case of the job's decision; with `atoms`, its distribution too. */
wdro_error job_worst_case(Job *job, wdro_result *result, bool atoms);
/* The job's decision on its samples. */
wdro_error job_evaluate(Job *job);

#endif
