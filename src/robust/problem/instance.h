/* What a formulation is given, and what it gives back. Both are in the model's units. */
#ifndef WDRO_ROBUST_PROBLEM_INSTANCE_H
#define WDRO_ROBUST_PROBLEM_INSTANCE_H

#include "base/status.h"
#include "base/vector.h"
#include "robust/problem/ambiguity.h"

typedef struct {
    wdro_problem problem;
    wdro_settings settings;
    Dimensions dimensions;
    TwoStageLp model;
    SampleSet samples;
    Ambiguity ambiguity;
    Stop stop;
} Instance;

typedef struct {
    wdro_status status;
    double lower, upper; /* bounds on the optimum, or on a fixed decision's cost */
    double objective;    /* of the decision; NAN if unknown */
    bool decided;        /* `point` holds a decision */
    double *point;       /* a point (two_stage.h) */
    int iterations, extreme_points;
    bool silent; /* the monitor is not told of these iterations */
    wdro_cause cause;
    int sample, parameter, variable; /* as in wdro_diagnosis */
    bool *rows;                      /* [rows + first_rows] in the model's order */
    double *direction;               /* [first + second] */
} Solution;

void wdro_solution_carve(Solution *solution, Arena *arena, const wdro_problem *problem);

/* No bounds, no decision, no cause. */
void wdro_solution_clear(Solution *solution, const TwoStageLp *model);

/* The widest gap that counts as closed, at an objective value. */
static inline double wdro_allowed_gap(const Instance *instance, double value) {
    return isfinite(value) ? wdro_max(instance->settings.tolerance * fabs(value), 1e-13) : 0;
}

/* The solution's bounds in the problem's own sense and units. */
wdro_progress wdro_solution_bounds(const Solution *solution, const TwoStageLp *model);

/* Tells the monitor of the solution's bounds. */
void wdro_report_progress(const Instance *instance, const Solution *solution);

#endif
