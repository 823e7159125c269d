/* The master problem of Algorithm 2: an LP that underestimates the objective by cuts.
 *
 *     minimize    c'x + budget lambda + sum_l weight_l theta_l
 *     subject to  the first-stage rows,
 *                 theta_l >= cut(x, lambda)  for each optimality cut,
 *                 0 >= cut(x, lambda)        for each feasibility cut,
 *                 |x - center| <= the trust radius, entry by entry. */
#ifndef WDRO_ROBUST_BENDERS_MASTER_H
#define WDRO_ROBUST_BENDERS_MASTER_H

#include "robust/benders/cut_pool.h"

typedef struct {
    CutPool pool;
    double *lower, *upper, *cost; /* by column */
    double lambda_unit;  /* if positive, lambda must stay so; it is about this much for x = 1 */
    double value, bound; /* the last minimum in the trust region, and a lower bound without it */
    int restarts;        /* after the simplex method failed */
} Master;

void wdro_master_carve(Master *master, Arena *arena, const Instance *instance, int max_thetas);

/* Drops all cuts. The caller then sets the thetas' costs, and lambda's cost and bounds. */
void wdro_master_reset(Master *master, const Request *request, int theta_count);

/* Takes the request's bounds on x, under which all cuts stay valid. `point` becomes the trial
 * point, and there is no stability center yet. */
void wdro_master_start_at(Master *master, const Request *request, const double *point);

/* Minimizes in the trust region, which grows until it holds a feasible point. The minimizer becomes
 * the trial point. */
wdro_status wdro_master_solve(Master *master, double *trust_radius, const Stop *stop);

/* The model's objective: infinite if the point is infeasible, or a theta is unknown. */
double wdro_master_objective(const Master *master, const ModelPoint *at);

/* The objective's terms may cancel, and leave nothing but this rounding. */
double wdro_master_rounding(const Master *master, const ModelPoint *at);

#endif
