/* What ends a run of pivots: the limits, and random perturbation where the objective stalls. */
#include "lp/state.h"

#include <limits.h>

/* Relative to a cost or a bound: far above the tolerances, and far below the data. */
#define PERTURBATION 5e-7

enum { DEGENERATE_RUN = 12, LONG_RUN_PER_VARIABLE = 8 };

/* The last pivot's row and column stand for the work of the next, where vectors are sparse. */
bool wdro_simplex_must_stop(Simplex *lp) {
    int done = lp->solution.iterations;
    double limit = lp->max_iterations >= 0 ? lp->max_iterations
                                           : wdro_min(10000 + 100.0 * (lp->m + lp->n), INT_MAX);
    int entries = WDRO_HYPERSPARSE ? lp->row_count + lp->column_count + 1 : lp->n + lp->m;
    return done >= limit || wdro_poll(&lp->poller, wdro_min_int(entries, POLL_INTERVAL) * 10);
}

bool wdro_simplex_may_cycle(const Simplex *lp, int first_iteration) {
    return (lp->solution.iterations - first_iteration) / LONG_RUN_PER_VARIABLE > lp->m + lp->n;
}

double wdro_perturbation(Simplex *lp, double size, double tolerance) {
    double share = PERTURBATION / (double)(UINT64_C(1) << 3 * lp->care);
    return wdro_max(share * (1 + fabs(size)), 4 * tolerance) *
           wdro_random_uniform(&lp->random, 1, 2);
}

bool wdro_simplex_count_pivot(Simplex *lp, bool degenerate) {
    lp->solution.iterations++;
    lp->inverse.duals_current = false;
    lp->stalled = degenerate ? lp->stalled + 1 : 0;
    return lp->stalled % DEGENERATE_RUN == DEGENERATE_RUN - 1;
}
