/* What a solve has found so far, in the model's units. */
#ifndef WDRO_ROBUST_PROBLEM_SOLUTION_H
#define WDRO_ROBUST_PROBLEM_SOLUTION_H

#include "robust/problem/instance.h"
#include "robust/problem/request.h"

typedef struct {
    wdro_status status;
    double lower, upper; /* bounds on the optimum, or on a fixed decision's cost */
    double objective;    /* of the decision; NAN if unknown */
    bool decided;        /* `point` holds a decision: the incumbent */
    double *point;       /* a point (two_stage.h) */
    int iterations, extreme_points, nodes;
    wdro_cause cause;
    int sample, parameter, variable; /* as in wdro_diagnosis */
    bool *rows;                      /* [rows + first_rows] in the model's order */
    double *direction;               /* [first + second] */
} Solution;

void wdro_solution_carve(Solution *solution, Arena *arena, const TwoStageLp *model);

/* No bounds, no decision, no cause. */
void wdro_solution_clear(Solution *solution, const TwoStageLp *model);

static inline bool wdro_has_converged(wdro_status status) {
    return status == WDRO_OPTIMAL || status == WDRO_UNCERTIFIED;
}

/* The widest gap that the request counts as closed, at an objective value. */
static inline double wdro_requested_gap(const Instance *instance, const Request *request,
                                        double value) {
    return wdro_may_exit_early(request) && isfinite(value)
               ? wdro_max(request->early->tolerance * fabs(value), ZERO_TOLERANCE)
               : wdro_allowed_gap(instance, value);
}

/* The bounds in the problem's own sense and units. */
wdro_progress wdro_solution_bounds(const Solution *solution, const TwoStageLp *model);

/* Tells the monitor of the bounds, unless the request is silent. */
void wdro_report_progress(const Instance *instance, const Request *request,
                          const Solution *solution);

#endif
