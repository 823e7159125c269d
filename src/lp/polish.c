/* The audited solve. The fast methods work to absolute tolerances, under which one very large
 * number can hide a violation, a pivot or a whole status. So their last basis is evaluated again in
 * extended precision, and audited. If it fails, textbook pivots with no tolerances repair it.
 *
 * Meanwhile the shifted program is not needed, so `lower` and `upper` hold the primal and the dual
 * vector under audit, and `cost` holds a row or a column of the tableau. */
#include "base/compensated.h"
#include "lp/certify.h"

/* Beside a refined vector's largest entry, a smaller one is rounding error. */
#define POLISH_NOISE 1e-28
/* Residuals this small are those of the exact solution, rounded. */
#define POLISH_EXACT 2e-16
/* A solution that is within the tolerance is not given up for a smaller pivot, which may be no more
 * than the rounding of decimal data. */
#define POLISH_SAFE_PIVOT 1e-15

enum { POLISH_MAX_PIVOTS = 24, POLISH_CLEANINGS = 4 };

/* Decimal data turn exact zeros into tiny numbers, and extreme data make tiny numbers real. So a
 * vector is audited as it is, and then with ever more of its smallest entries set to zero. */
static double polish_zero(const Simplex *lp, const double *v, int cleaning) {
    static const double zeros[POLISH_CLEANINGS] = {0, 1e-20, 1e-14, 1e-10};
    return cleaning == 0 ? 0
                         : wdro_max(zeros[cleaning], POLISH_NOISE * wdro_max_abs(lp->n + lp->m, v));
}

/* to = factor * from, without the entries up to `zero`, or those that meet no bound as multipliers.
 */
static void polish_clean_dual(const Simplex *lp, const double *from, double factor, double zero,
                              double *to) {
    for (int v = 0; v < lp->n + lp->m; v++) {
        double entry = factor * from[v];
        to[v] = fabs(entry) > zero && isfinite(wdro_priced_bound(lp, v, entry)) ? entry : 0;
    }
}

/* Cleans the primal and the dual solution for as long as that lessens their residuals. */
static LpResiduals polish_audit(Simplex *lp) {
    double *x = lp->lower, *d = lp->upper;
    LpResiduals best = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
    int of_x = 0, of_d = 0;
    for (int cleaning = 0; cleaning <= POLISH_CLEANINGS; cleaning++) {
        bool last = cleaning == POLISH_CLEANINGS;
        double zero = polish_zero(lp, lp->z, last ? of_x : cleaning);
        for (int v = 0; v < lp->n + lp->m; v++) {
            double value = lp->status[v] == BASIC && fabs(lp->z[v]) <= zero ? 0 : lp->z[v];
            x[v] = wdro_clamp(value, lp->given_lower[v], lp->given_upper[v]);
        }
        polish_clean_dual(lp, lp->d, 1, polish_zero(lp, lp->d, last ? of_d : cleaning), d);
        LpResiduals found = wdro_lp_residuals(lp, x, d + lp->n);
        if (last || (cleaning > 0 && found.primal + found.dual + found.gap <= POLISH_EXACT)) {
            return found;
        }
        of_x = found.primal <= wdro_max(best.primal, POLISH_EXACT) ? cleaning : of_x;
        of_d = found.dual <= wdro_max(best.dual, POLISH_EXACT) ? cleaning : of_d;
        best =
            (LpResiduals){wdro_min(found.primal, best.primal), wdro_min(found.dual, best.dual), 0};
    }
    return best;
}

/* Factors the basis, and computes z and d. False if there is no room, or on a stop. */
static bool polish_evaluate(Simplex *lp) {
    wdro_copy(lp->n + lp->m, lp->given_lower, lp->lower);
    wdro_copy(lp->n + lp->m, lp->given_upper, lp->upper);
    if ((!lp->inverse.valid || lp->inverse.updates > 0) && !wdro_basis_factor(lp)) {
        return false;
    }
    lp->inverse.primal_current = false;
    wdro_tableau_primal_values(lp);
    wdro_refine_primal_precisely(lp, lp->z);
    wdro_solve_dual_precisely(lp, WDRO_NONE, lp->d);
    return true;
}

/* How far a basic variable is outside its bounds, or a nonbasic one's reduced cost on the wrong
 * side of zero. */
static double polish_infeasibility(const Simplex *lp, int v) {
    if (lp->status[v] == BASIC) {
        return wdro_max(lp->given_lower[v] - lp->z[v], lp->z[v] - lp->given_upper[v]);
    }
    return wdro_priced_bound(lp, v, lp->d[v]) == lp->z[v] ? 0 : fabs(lp->d[v]);
}

/* The most infeasible basic, or nonbasic, variable beyond `least`; or WDRO_NONE. */
static int polish_price(const Simplex *lp, bool basic, double least) {
    int worst = WDRO_NONE;
    least = wdro_max(least, polish_zero(lp, basic ? lp->z : lp->d, 1));
    for (int v = 0; v < lp->n + lp->m; v++) {
        if ((lp->status[v] == BASIC) == basic && polish_infeasibility(lp, v) > least) {
            least = polish_infeasibility(lp, worst = v);
        }
    }
    return worst;
}

/* The variable with the least ratio so far, and of those with the largest pivot. */
typedef struct {
    int variable;
    double ratio, pivot;
} PolishChoice;

static void polish_consider(PolishChoice *best, int v, double room, double pivot) {
    double ratio = wdro_max(room, 0) / pivot;
    if (ratio < best->ratio || (ratio == best->ratio && isfinite(ratio) && pivot > best->pivot)) {
        *best = (PolishChoice){v, ratio, pivot};
    }
}

static wdro_status polish_exchange(Simplex *lp, int entering, int leaving, bool to_upper) {
    if (entering == WDRO_NONE || leaving == WDRO_NONE) {
        return WDRO_NUMERICAL_TROUBLE;
    }
    lp->status[entering] = BASIC;
    lp->status[leaving] = to_upper ? AT_UPPER : AT_LOWER;
    lp->inverse.valid = false;
    lp->solution.iterations++;
    return WDRO_UNCERTIFIED;
}

/* Each of these two returns WDRO_UNCERTIFIED after a pivot that is larger than `least_pivot`, a
 * status with its certificate in `cost`, or trouble if it finds neither. */

static wdro_status polish_dual_step(Simplex *lp, int leaving, double least_pivot) {
    double sign = lp->z[leaving] > lp->given_upper[leaving] ? 1 : -1, *row = lp->cost;
    PolishChoice best = {WDRO_NONE, HUGE_VAL, 0};
    wdro_solve_dual_precisely(lp, leaving, row);
    double zero = wdro_max(least_pivot, polish_zero(lp, row, 1));
    for (int v = 0; v < lp->n + lp->m; v++) {
        double entry = sign * row[v];
        if (lp->status[v] != BASIC && fabs(entry) > zero &&
            wdro_priced_bound(lp, v, -entry) != lp->z[v]) {
            polish_consider(&best, v, entry > 0 ? lp->d[v] : -lp->d[v], fabs(entry));
        }
    }
    for (int cleaning = 0; cleaning < POLISH_CLEANINGS; cleaning++) {
        polish_clean_dual(lp, row, cleaning == 0 ? -sign : 1, polish_zero(lp, row, cleaning), row);
        if (wdro_lp_proves_infeasible(lp, row + lp->n)) {
            return WDRO_INFEASIBLE;
        }
    }
    return polish_exchange(lp, best.variable, leaving, sign > 0);
}

static wdro_status polish_primal_step(Simplex *lp, int entering, double least_pivot) {
    double *edge = lp->cost;
    PolishChoice best = {WDRO_NONE, HUGE_VAL, 0};
    wdro_fill(lp->n + lp->m, 0, edge);
    edge[entering] = lp->d[entering] < 0 ? 1 : -1;
    wdro_refine_primal_precisely(lp, edge);
    double zero = wdro_max(least_pivot, polish_zero(lp, edge, 1));
    for (int v = 0; v < lp->n + lp->m; v++) {
        double room = wdro_priced_bound(lp, v, -edge[v]) - lp->z[v];
        if (fabs(edge[v]) > zero) {
            polish_consider(&best, v, edge[v] > 0 ? room : -room, fabs(edge[v]));
        }
    }
    bool to_upper = best.variable != WDRO_NONE && edge[best.variable] > 0;
    for (int cleaning = 0; cleaning < POLISH_CLEANINGS; cleaning++) {
        zero = polish_zero(lp, edge, cleaning);
        for (int v = 0; v < lp->n + lp->m; v++) {
            edge[v] = fabs(edge[v]) > zero ? edge[v] : 0;
        }
        if (wdro_lp_proves_unbounded(lp, edge)) {
            return WDRO_UNBOUNDED;
        }
    }
    return polish_exchange(lp, entering, best.variable, to_upper);
}

/* One audit, and one step unless it is needless. `variable` is where the fast method saw a ray. */
static wdro_status polish_iterate(Simplex *lp, int variable, bool last, double tolerance,
                                  LpResiduals *found) {
    *found = polish_audit(lp);
    bool primal_near = polish_price(lp, true, lp->given_primal_tolerance) == WDRO_NONE;
    bool dual_near = polish_price(lp, false, lp->given_dual_tolerance) == WDRO_NONE;
    bool within = wdro_max(found->primal, wdro_max(found->dual, found->gap)) <= tolerance;
    bool acceptable = within && primal_near && dual_near;
    int leaving = polish_price(lp, true, 0), entering = polish_price(lp, false, 0);
    if (variable != WDRO_NONE && polish_infeasibility(lp, variable) > 0) {
        *(lp->status[variable] == BASIC ? &leaving : &entering) = variable;
    }
    double least_pivot = last ? HUGE_VAL : acceptable ? POLISH_SAFE_PIVOT : 0;
    wdro_status status = WDRO_NUMERICAL_TROUBLE;
    if (leaving != WDRO_NONE && !(primal_near && found->primal <= POLISH_EXACT)) {
        status = polish_dual_step(lp, leaving, least_pivot);
        bool feasible = primal_near && found->primal <= tolerance;
        status = status == WDRO_INFEASIBLE && feasible ? WDRO_NUMERICAL_TROUBLE : status;
    }
    if (status == WDRO_NUMERICAL_TROUBLE && found->primal <= tolerance && entering != WDRO_NONE &&
        !(dual_near && found->dual + found->gap <= POLISH_EXACT)) {
        status = polish_primal_step(lp, entering, least_pivot);
        status = status == WDRO_UNBOUNDED && acceptable ? WDRO_NUMERICAL_TROUBLE : status;
    }
    /* What no pivot can mend, and no certificate can refute, is the rounding of the data. */
    return status == WDRO_NUMERICAL_TROUBLE && (last ? acceptable : within) ? WDRO_OPTIMAL : status;
}

/* c'x, corrected by y'(r - A x) for the rounding of x. */
static double polish_objective(const Simplex *lp) {
    CompensatedSum objective = {0, 0, 0};
    for (int j = 0; j < lp->n; j++) {
        wdro_sum_add(&objective, lp->given_cost[j], lp->z[j]);
    }
    for (int i = 0; i < lp->m; i++) {
        CompensatedSum residual = {lp->z[lp->n + i], 0, 0};
        for (int k = lp->by_row.start[i]; k < lp->by_row.start[i + 1]; k++) {
            wdro_sum_add(&residual, -lp->by_row.value[k], lp->z[lp->by_row.index[k]]);
        }
        wdro_sum_add(&objective, lp->d[lp->n + i], wdro_sum_value(residual));
    }
    return wdro_sum_value(objective);
}

static wdro_status polish(Simplex *lp, wdro_status status, double tolerance, LpResiduals *found) {
    int variable = status == WDRO_INFEASIBLE || status == WDRO_UNBOUNDED ? lp->solution.ray_variable
                                                                         : WDRO_NONE;
    wdro_simplex_clear_vectors(lp);
    lp->costs_moved = lp->bounds_moved = true;
    status = WDRO_UNCERTIFIED;
    for (int pivots = 0; status == WDRO_UNCERTIFIED; pivots++, variable = WDRO_NONE) {
        if ((pivots > 0 && wdro_simplex_must_stop(lp)) || !polish_evaluate(lp)) {
            return WDRO_LIMIT;
        }
        status = polish_iterate(lp, variable, pivots == POLISH_MAX_PIVOTS, tolerance, found);
    }
    lp->solution.objective = polish_objective(lp);
    lp->inverse.primal_current = false;
    if (status == WDRO_OPTIMAL || status == WDRO_UNBOUNDED) {
        wdro_copy(lp->n + lp->m, lp->lower, lp->z);
    }
    wdro_copy(status == WDRO_OPTIMAL ? lp->n + lp->m : 0, lp->upper, lp->d);
    wdro_copy(status == WDRO_UNBOUNDED ? lp->n + lp->m : 0, lp->cost, lp->row);
    wdro_copy(status == WDRO_INFEASIBLE ? lp->m : 0, lp->cost + lp->n, lp->work);
    return status;
}

wdro_status wdro_simplex_solve_audited(Simplex *lp, double tolerance, const Stop *stop,
                                       LpResiduals *residuals) {
    wdro_status status = wdro_simplex_run(lp, stop);
    if (status == WDRO_LIMIT || lp->bounds_may_cross) {
        *residuals = wdro_lp_residuals(lp, lp->z, lp->d + lp->n);
    } else {
        status = polish(lp, status, tolerance, residuals);
    }
    return wdro_simplex_finish(lp, status);
}
