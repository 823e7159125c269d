/* What `wdro lp` and `wdro cone` print. */
#ifndef WDRO_CLI_REPORT_ENGINE_REPORT_H
#define WDRO_CLI_REPORT_ENGINE_REPORT_H

#include "cli/watch.h"

/* A vector over the columns or the rows. Without names, item i is called `letter` and i. */
typedef struct {
    int count;
    char *const *names; /* [count] or NULL */
    char letter;
    const double *values; /* [count] */
} NamedVector;

typedef struct {
    const char *method;
    wdro_status status;
    double objective, primal_residual, dual_residual, gap;
    int iterations;
    int relaxed;                /* variables that were made continuous */
    NamedVector x, ray;         /* as the engines define them */
    NamedVector duals;          /* of the rows; when infeasible, their part of the proof */
    NamedVector reduced_costs;  /* of the columns, likewise */
    const char *crossed_bounds; /* a variable whose lower bound is above its upper, or NULL */
} EngineReport;

/* The engine's own tolerance, unless the command line gives one. */
double engine_tolerance(const Options *options, double standard);
/* The monitor keeps the time limit. */
wdro_cone_settings cone_settings(const Options *options, wdro_monitor monitor);

/* Prints the report, or else the error that the engine returned, and gives the exit code. */
int report_engine(Watch *watch, wdro_error error, const wdro_fault *fault,
                  const EngineReport *report);

#endif
