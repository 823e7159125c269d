/* One solve. The dual simplex method reaches feasibility and the primal one optimality. Each may
 * move costs or bounds on its way, so they take turns until a basis, evaluated afresh on the given
 * program, is both feasible and optimal. */
#include "lp/state.h"

#include <float.h>

#define SOLVE_DRIFT 1e-10 /* a relative residual at which the factors are not trusted */

enum { SOLVE_MAX_ROUNDS = 16 };

static bool solve_is_feasible(const Simplex *lp) {
    for (int i = 0; i < lp->m; i++) {
        if (wdro_bound_violation(lp, lp->basic[i]) > lp->primal_tolerance) {
            return false;
        }
    }
    return true;
}

/* Undoes all shifts and perturbations, and computes the basic solution: refined, unless the dual
 * method is about to start from it. False if out of room, or on a stop. */
static bool solve_evaluate(Simplex *lp, bool pivoted) {
    BasisInverse *inverse = &lp->inverse;
    bool z_current = pivoted && !lp->bounds_moved, d_current = pivoted && !lp->costs_moved;
    if (lp->costs_moved) {
        wdro_copy(lp->n, lp->given_cost, lp->cost);
        wdro_fill(lp->m, 0, lp->cost + lp->n);
        lp->costs_moved = inverse->duals_current = false;
    }
    if (lp->bounds_moved) {
        wdro_copy(lp->n + lp->m, lp->given_lower, lp->lower);
        wdro_copy(lp->n + lp->m, lp->given_upper, lp->upper);
        lp->bounds_moved = false;
    }
    if (!inverse->valid) {
        return wdro_tableau_rebuild(lp);
    }
    double drift = 0;
    if (!inverse->duals_current) {
        drift = d_current ? wdro_tableau_refine_dual(lp) : wdro_tableau_dual_values(lp);
    }
    bool fresh = !inverse->primal_current && inverse->lu.rank + inverse->updates == 0;
    if (!z_current) {
        wdro_tableau_primal_values(lp);
    }
    if (!fresh && (pivoted || inverse->updates == 0 || solve_is_feasible(lp))) {
        drift += wdro_tableau_refine_primal(lp);
    }
    return drift <= SOLVE_DRIFT || wdro_tableau_rebuild(lp);
}

/* When the two methods keep undoing each other's work, the cause is a perturbation too coarse for
 * the program, unstable factors, or a tolerance below the rounding error of the solution. */
static void solve_take_more_care(Simplex *lp, int round) {
    double rounding = DBL_EPSILON * (1 << round) / 8;
    lp->care++;
    lp->inverse.strict = lp->inverse.strict || round >= 5;
    lp->primal_tolerance =
        wdro_max(lp->primal_tolerance, rounding * wdro_max_abs(lp->n + lp->m, lp->z));
    lp->dual_tolerance =
        wdro_max(lp->dual_tolerance, rounding * wdro_max_abs(lp->m, lp->d + lp->n));
}

/* A ray shows unboundedness only from a point that is feasible for the given bounds. If the primal
 * method had moved them, the dual one looks for such a point, and the ray is then sought again. */
static wdro_status solve_in_rounds(Simplex *lp) {
    for (int round = 0; round < SOLVE_MAX_ROUNDS; round++) {
        if (!solve_evaluate(lp, round > 0)) {
            return WDRO_LIMIT;
        }
        if (round >= 2) {
            solve_take_more_care(lp, round);
        }
        bool feasible = solve_is_feasible(lp);
        if (feasible && wdro_tableau_is_dual_feasible(lp)) {
            return WDRO_OPTIMAL;
        }
        lp->stalled = 0;
        wdro_status status = feasible ? wdro_primal_simplex(lp) : wdro_dual_simplex(lp);
        if (status == WDRO_INFEASIBLE || status == WDRO_LIMIT ||
            (status == WDRO_UNBOUNDED && !lp->bounds_moved &&
             wdro_tableau_refine_primal(lp) <= SOLVE_DRIFT && solve_is_feasible(lp))) {
            return status;
        }
        if (status == WDRO_NUMERICAL_TROUBLE) {
            lp->inverse.strict = true;
            lp->inverse.valid = false;
        }
    }
    return WDRO_NUMERICAL_TROUBLE;
}

static bool solve_bounds_cross(const Simplex *lp) {
    bool cross = false;
    for (int v = 0; lp->bounds_may_cross && v < lp->n + lp->m; v++) {
        cross |= !(lp->given_upper[v] - lp->given_lower[v] >= 0);
    }
    return cross;
}

/* The next solve starts from the basis, so z and d can take the caller's units in place. */
static void solve_unscale(Simplex *lp, wdro_status status) {
    for (int v = 0; v < lp->n + lp->m; v++) {
        lp->z[v] *= wdro_scale_of(lp, v);
        lp->d[v] *= lp->cost_scale / wdro_scale_of(lp, v);
        if (status == WDRO_UNBOUNDED) {
            lp->row[v] *= wdro_scale_of(lp, v);
        } else if (status == WDRO_INFEASIBLE && v >= lp->n) {
            lp->work[v - lp->n] /= wdro_scale_of(lp, v);
        }
    }
    lp->solution.objective *= lp->cost_scale;
    lp->inverse.duals_current = lp->inverse.primal_current = false;
}

void wdro_simplex_clear_vectors(Simplex *lp) {
    lp->row_count = lp->rho_count = lp->column_count = 0;
    wdro_fill(lp->n + lp->m, 0, lp->row);
    wdro_fill(lp->m, 0, lp->work);
}

wdro_status wdro_simplex_run(Simplex *lp, const Stop *stop) {
    lp->solution =
        (SimplexSolution){0, lp->z, lp->z + lp->n, lp->d + lp->n, lp->d, lp->row, WDRO_NONE, 0};
    lp->poller.stop = stop;
    lp->random = (Random){0};
    lp->care = 0;
    lp->primal_tolerance = lp->given_primal_tolerance;
    lp->dual_tolerance = lp->given_dual_tolerance;
    wdro_simplex_clear_vectors(lp);
    if (!lp->columns_current) {
        wdro_packed_transpose(lp->m, lp->n, &lp->by_row, &lp->by_column);
        lp->columns_current = true;
    }
    lp->bounds_may_cross = solve_bounds_cross(lp);
    if (lp->bounds_may_cross || !lp->inverse.valid) { /* no basic solution may get computed */
        wdro_fill(lp->n + lp->m, 0, lp->z);
        wdro_fill(lp->n + lp->m, 0, lp->d);
        lp->inverse.duals_current = lp->inverse.primal_current = false;
    }
    wdro_status status = lp->bounds_may_cross ? WDRO_INFEASIBLE : solve_in_rounds(lp);
    lp->solution.objective = wdro_dot(lp->n, lp->given_cost, lp->z);
    return status;
}

wdro_status wdro_simplex_finish(Simplex *lp, wdro_status status) {
    if (lp->scaled) {
        solve_unscale(lp, status);
    }
    if (status == WDRO_INFEASIBLE) {
        lp->solution.ray = lp->work;
    }
    if (!isfinite(lp->solution.objective)) {
        lp->inverse.primal_current = false;
        return status == WDRO_INFEASIBLE ? status : WDRO_NUMERICAL_TROUBLE;
    }
    return status;
}

wdro_status wdro_simplex_solve(Simplex *lp, const Stop *stop) {
    return wdro_simplex_finish(lp, wdro_simplex_run(lp, stop));
}

const SimplexSolution *wdro_simplex_solution(const Simplex *lp) {
    return &lp->solution;
}
