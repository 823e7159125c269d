/* The mean-value problem: one LP over (x, y), with the parameters at their mean.
 *
 * Feasibility is convex in the parameters, so if this LP is infeasible, the robust problem is too.
 * With certain costs, its value is a lower bound (Jensen's inequality), and its x a good start. */
#ifndef WDRO_ROBUST_RECOURSE_MEAN_VALUE_H
#define WDRO_ROBUST_RECOURSE_MEAN_VALUE_H

#include "lp/simplex.h"
#include "robust/problem/solution.h"

typedef struct {
    Simplex *lp;
    wdro_entry *entries;
    double *cost;                  /* [first + second] */
    double *row_lower, *row_upper; /* [rows + first_rows] */
    double constant;
    const double *lower, *upper; /* [first] the bounds on x */
    double *cut;                 /* scratch for a cut */
} MeanValueProblem;

void wdro_mean_value_carve(MeanValueProblem *mean_value, Arena *arena, const Instance *instance);

/* An optimal (x, y), or NULL. */
const double *wdro_mean_value_optimum(MeanValueProblem *mean_value, const Instance *instance,
                                      const Stop *stop);

/* Within the request's bounds on x, or the model's if it is NULL or fixes x. If the LP is
 * infeasible, the solution gets the cause. If it is optimal or unbounded, solution->point gets a
 * feasible x and `value` the LP's value. */
wdro_status wdro_mean_value_solve(MeanValueProblem *mean_value, const Instance *instance,
                                  const Request *request, double *value, Solution *solution);

/* After wdro_mean_value_solve: the same within other bounds, from the last basis and without the
 * cause. */
wdro_status wdro_mean_value_restrict(MeanValueProblem *mean_value, const Instance *instance,
                                     const Request *request, double *point);

/* After wdro_mean_value_solve: moves `point` as little as it can, at most `distance` in each entry,
 * to where the LP is feasible. Returns that solution's (x, y), or NULL. */
const double *wdro_mean_value_repair(MeanValueProblem *mean_value, const Instance *instance,
                                     double distance, double *point);

/* After a repair that failed: the rows that conflict at that decision. */
void wdro_mean_value_explain(MeanValueProblem *mean_value, const Instance *instance,
                             Solution *solution);

#endif
