/* The continuous problem within ever new bounds on x, as branch and bound needs it. Each solve goes
 * on from what the earlier ones learnt: the cuts and the basis, or the last interior point.
 *
 * wdro_formulation_solve must have been run for this radius, and have found a finite lower bound.
 * The requests need their `early`. */
#ifndef WDRO_ROBUST_FORMULATION_RELAXATION_H
#define WDRO_ROBUST_FORMULATION_RELAXATION_H

#include "robust/formulation/formulation.h"

typedef struct {
    Formulation *formulation;
    /* Of the last call. If the status is optimal, `lower` holds and `point` is the minimizer. */
    Solution solution;
    /* [first] after a bound: leaving the point by d in x_j raises it by d reduced_costs[j]. */
    double *reduced_costs;
} Relaxation;

void wdro_relaxation_carve(Relaxation *relaxation, Arena *arena, Formulation *formulation);

/* Whether bounds rest on cuts. They are then cheap, but only as good as the cuts so far. */
static inline bool wdro_bounds_by_cuts(const Relaxation *relaxation) {
    return WDRO_WITH_DECOMPOSITION && relaxation->formulation->decomposition;
}

/* The cheapest lower bound. */
void wdro_relaxation_bound(Relaxation *relaxation, const Request *request);

/* After a bound that rests on cuts: adds those at its point. False if there are none. */
bool wdro_relaxation_cut(Relaxation *relaxation);

/* As wdro_formulation_solve, without a diagnosis. Returns whether the upper bound is proven. */
bool wdro_relaxation_solve(Relaxation *relaxation, const Request *request);

#endif
