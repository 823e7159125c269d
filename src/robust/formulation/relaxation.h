/* The continuous problem within ever new bounds on x, as branch and bound needs it.
 *
 * Cuts hold whatever the bounds, so one master LP bounds every node cheaply, and the formulation is
 * asked only to refine it. A decomposition has that master already. The cone program gets one, and
 * each of its solves leaves a cut there (outer approximation). The requests need their `early`. */
#ifndef WDRO_ROBUST_FORMULATION_RELAXATION_H
#define WDRO_ROBUST_FORMULATION_RELAXATION_H

#include "robust/formulation/formulation.h"

typedef struct {
    Formulation *formulation;
    Master *master;
    /* Of the last call. If the status is optimal, `lower` holds and `point` is a minimizer. */
    Solution solution;
    /* [first] after a bound: x_j raises it by this much for each unit away from its own bound. */
    double *reduced_costs;
    double *cut; /* scratch */
} Relaxation;

void wdro_relaxation_carve(Relaxation *relaxation, Arena *arena, Formulation *formulation);

/* Whether one refinement solves a node to the end. */
static inline bool wdro_refines_exactly(const Relaxation *relaxation) {
    return !WDRO_WITH_DECOMPOSITION || !relaxation->formulation->decomposition;
}

/* The first solve, as wdro_formulation_solve. The calls below need it to find a lower bound. */
wdro_error wdro_relaxation_start(Relaxation *relaxation, const Request *request, wdro_fault *fault);

/* The lower bound from the cuts so far. */
void wdro_relaxation_bound(Relaxation *relaxation, const Request *request);

/* After that: one more round of cuts, and the bound that they give. */
void wdro_relaxation_refine(Relaxation *relaxation, const Request *request);

/* As wdro_formulation_solve, without a diagnosis. Returns whether the upper bound is proven. */
bool wdro_relaxation_solve(Relaxation *relaxation, const Request *request);

#endif
