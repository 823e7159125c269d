/* The optimality conditions of a linear program, and Farkas's two alternatives to them. */
#include "lp/certify.h"

#include "base/compensated.h"

#include <float.h>

/* What storing a vector in doubles does to a sum, as a share of its terms. */
#define CERTIFY_ROUNDING DBL_EPSILON
/* A certificate must win by more than the rounding of the data could explain. */
#define CERTIFY_MARGIN (4 * DBL_EPSILON)
/* A certificate's sum counts as zero if its terms cancel this far. It is then a certificate for a
 * matrix that differs from the given one by this share of each entry. */
#define CERTIFY_CANCELLATION (2 * DBL_EPSILON)

enum { CERTIFY_REFINEMENTS = 3 };

/* first + factor * line'v, for a factor of 1 or -1 */
static CompensatedSum certify_dot(const PackedLines *lines, int line, double factor,
                                  const double *v, double first) {
    CompensatedSum sum = {first, 0, fabs(first)};
    for (int k = lines->start[line]; k < lines->start[line + 1]; k++) {
        if (v[lines->index[k]] != 0) {
            wdro_sum_add(&sum, factor * lines->value[k], v[lines->index[k]]);
        }
    }
    return sum;
}

void wdro_refine_primal_precisely(Simplex *lp, double *v) {
    for (int pass = 0; pass < CERTIFY_REFINEMENTS; pass++) {
        wdro_basis_begin(lp, false);
        for (int i = 0; i < lp->m; i++) {
            lp->work[i] = wdro_sum_value(certify_dot(&lp->by_row, i, -1, v, v[lp->n + i]));
        }
        wdro_basis_solve(lp);
        for (int i = 0; i < lp->m; i++) {
            v[lp->basic[i]] -= lp->work[i];
            lp->work[i] = 0;
        }
    }
}

/* Either is c - [A -I]'y for some y, whose last m entries are y itself. */
void wdro_solve_dual_precisely(Simplex *lp, int leaving, double *w) {
    wdro_fill(lp->m, 0, w + lp->n);
    for (int pass = 0; pass < CERTIFY_REFINEMENTS; pass++) {
        for (int j = 0; j < lp->n; j++) {
            double cost = leaving == WDRO_NONE ? lp->given_cost[j] : 0;
            w[j] = wdro_sum_value(certify_dot(&lp->by_column, j, -1, w + lp->n, cost));
        }
        for (int i = 0; i < lp->m; i++) {
            lp->work[i] = w[lp->basic[i]] - (lp->basic[i] == leaving);
        }
        wdro_basis_solve_transposed(lp, WDRO_NONE);
        wdro_axpy(lp->n + lp->m, -1, lp->row, w);
        wdro_fill(lp->n + lp->m, 0, lp->row);
    }
    for (int i = 0; i < lp->m; i++) {
        w[lp->basic[i]] = lp->basic[i] == leaving;
    }
}

/* The larger of the worst error so far and error / size; a NaN counts as infinite. */
static double certify_worse(double worst, double error, double size) {
    double share = error <= 0 ? 0 : error / size;
    return isnan(share) ? HUGE_VAL : wdro_max(share, worst);
}

static double certify_excess(const Simplex *lp, int v, double value) {
    return wdro_max(lp->given_lower[v] - value, value - lp->given_upper[v]);
}

/* A multiplier either prices the distance from its variable to a bound, which adds to the gap, or
 * is an error in the dual equations. The second reading is the only one if the bound is absent, and
 * the better one for what rounding has left of a sum that is zero. */
static void certify_multiplier(double multiplier, double size, double distance,
                               LpResiduals *residuals) {
    if (isinf(distance) || fabs(multiplier) <= CERTIFY_CANCELLATION * size) {
        residuals->dual = certify_worse(residuals->dual, fabs(multiplier), size);
    } else {
        residuals->gap += fabs(multiplier) * distance;
    }
}

LpResiduals wdro_lp_residuals(const Simplex *lp, const double *x, const double *y) {
    LpResiduals residuals = {0, 0, 0};
    for (int i = 0, v = lp->n; i < lp->m; i++, v++) {
        CompensatedSum row = certify_dot(&lp->by_row, i, 1, x, 0);
        double activity = wdro_sum_value(row), excess = certify_excess(lp, v, activity);
        double distance = fabs(activity - wdro_priced_bound(lp, v, y[i]));
        residuals.primal = certify_worse(residuals.primal, excess, row.size + excess);
        certify_multiplier(y[i], fabs(y[i]), wdro_max(distance - CERTIFY_ROUNDING * row.size, 0),
                           &residuals);
    }
    for (int j = 0; j < lp->n; j++) {
        CompensatedSum column = certify_dot(&lp->by_column, j, -1, y, lp->given_cost[j]);
        double d = wdro_sum_value(column), excess = certify_excess(lp, j, x[j]);
        residuals.primal = certify_worse(residuals.primal, excess, fabs(x[j]) + excess);
        certify_multiplier(d, column.size, fabs(x[j] - wdro_priced_bound(lp, j, d)), &residuals);
    }
    double objective = wdro_dot(lp->n, lp->given_cost, x);
    residuals.gap = certify_worse(0, residuals.gap, 1 / lp->cost_scale + fabs(objective));
    return residuals;
}

static bool certify_cancels(CompensatedSum sum) {
    return fabs(wdro_sum_value(sum)) <= CERTIFY_CANCELLATION * sum.size;
}

/* Every feasible x has 0 = y'(A x) - (A'y)'x, so a positive lower bound on that refutes it. */
bool wdro_lp_proves_infeasible(const Simplex *lp, const double *y) {
    CompensatedSum least = {0, 0, 0};
    for (int i = 0; i < lp->m; i++) {
        wdro_sum_add(&least, y[i], wdro_priced_bound(lp, lp->n + i, y[i]));
    }
    for (int j = 0; j < lp->n; j++) {
        CompensatedSum column = certify_dot(&lp->by_column, j, -1, y, 0);
        double d = certify_cancels(column) ? 0 : wdro_sum_value(column);
        wdro_sum_add(&least, d, wdro_priced_bound(lp, j, d));
    }
    return wdro_sum_value(least) > CERTIFY_MARGIN * least.size;
}

/* Whether a variable that changes at this rate approaches a bound. */
static bool certify_is_blocked(const Simplex *lp, int v, double rate) {
    return rate != 0 && isfinite(wdro_priced_bound(lp, v, -rate));
}

bool wdro_lp_proves_unbounded(const Simplex *lp, const double *ray) {
    CompensatedSum slope = {0, 0, 0};
    for (int j = 0; j < lp->n; j++) {
        if (certify_is_blocked(lp, j, ray[j])) {
            return false;
        }
        wdro_sum_add(&slope, lp->given_cost[j], ray[j]);
    }
    for (int i = 0; i < lp->m; i++) {
        CompensatedSum row = certify_dot(&lp->by_row, i, 1, ray, 0);
        if (!certify_cancels(row) && certify_is_blocked(lp, lp->n + i, wdro_sum_value(row))) {
            return false;
        }
    }
    return wdro_sum_value(slope) < -CERTIFY_MARGIN * slope.size;
}
