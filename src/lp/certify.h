/* The audit of a simplex outcome on the given program. Each sum is compensated, and judged beside
 * the magnitudes of its own terms. So no scaling of a row or a column changes a verdict, and one
 * large number cannot make the others look like rounding. */
#ifndef WDRO_LP_CERTIFY_H
#define WDRO_LP_CERTIFY_H

#include "lp/state.h"

/* The relative residuals of the optimality conditions at x[n] and y[m]. */
LpResiduals wdro_lp_residuals(const Simplex *lp, const double *x, const double *y);

/* Whether y[m] combines the rows into one that no x within its bounds satisfies. */
bool wdro_lp_proves_infeasible(const Simplex *lp, const double *y);

/* Whether the cost falls along ray[n] while no bound comes nearer. */
bool wdro_lp_proves_unbounded(const Simplex *lp, const double *ray);

/* The bound at which multiplier * z_v is least; 0 for a multiplier of 0. */
static inline double wdro_priced_bound(const Simplex *lp, int v, double multiplier) {
    return multiplier > 0 ? lp->given_lower[v] : multiplier < 0 ? lp->given_upper[v] : 0;
}

/* Iterative refinement with compensated residuals, which leaves errors of about 1e-30 of the
 * largest entry. Both need factors. */

/* Corrects the basic entries of v[n + m], so that [A -I] v = 0. */
void wdro_refine_primal_precisely(Simplex *lp, double *v);
/* w[n + m] = the reduced costs; or the tableau row of `leaving`, unless that is WDRO_NONE. */
void wdro_solve_dual_precisely(Simplex *lp, int leaving, double *w);

#endif
