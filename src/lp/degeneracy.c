/* What ends a run of pivots: the limits, and random perturbation where the objective stalls. */
#include "lp/state.h"

#include <limits.h>

enum { DEGENERATE_RUN = 12 };

bool wdro_simplex_must_stop(const Simplex *lp) {
    int done = lp->solution.iterations;
    double limit = lp->max_iterations >= 0 ? lp->max_iterations
                                           : wdro_min(10000 + 100.0 * (lp->m + lp->n), INT_MAX);
    return done >= limit || ((done & lp->poll_mask) == lp->poll_mask && wdro_should_stop(lp->stop));
}

double wdro_perturbation(Simplex *lp, double size, double tolerance) {
    return wdro_max(lp->perturbation * (1 + fabs(size)), 4 * tolerance) *
           wdro_random_uniform(&lp->random, 1, 2);
}

bool wdro_simplex_count_pivot(Simplex *lp, bool degenerate) {
    lp->solution.iterations++;
    lp->duals_current = false;
    lp->stalled = degenerate ? lp->stalled + 1 : 0;
    return lp->stalled % DEGENERATE_RUN == DEGENERATE_RUN - 1;
}
