/* The dual simplex method. It keeps the signs of the reduced costs right, and at each pivot sends
 * one basic variable that violates a bound to that bound. It can start anywhere, because a wrong
 * sign is put right by flipping the variable to its other bound or by shifting its cost. */
#include "lp/pricing.h"

#include <float.h>

/* A needless flip across more than this would cost digits. */
#define DUAL_WIDE_RANGE 1e6
/* Cancellation in the update must not make an edge look short. */
#define DUAL_MIN_WEIGHT 1e-4

/* Moves a variable's cost so that its reduced cost becomes d. */
static void dual_shift_cost(Simplex *lp, int variable, double d) {
    lp->cost[variable] += d - lp->d[variable];
    lp->d[variable] = d;
    lp->costs_moved = true;
}

/* A random reduced cost of the sign that a nonbasic variable needs. */
static double dual_margin(Simplex *lp, int variable) {
    if (lp->status[variable] == FREE_AT_ZERO) {
        return 0;
    }
    double margin = wdro_perturbation(lp, lp->cost[variable], lp->dual_tolerance);
    return lp->status[variable] == AT_LOWER ? margin : -margin;
}

/* Returns how far the variable moves. */
static double dual_flip(Simplex *lp, int variable) {
    bool rises = lp->status[variable] == AT_LOWER;
    double before = lp->z[variable];
    lp->status[variable] = rises ? AT_UPPER : AT_LOWER;
    lp->z[variable] = rises ? lp->upper[variable] : lp->lower[variable];
    return lp->z[variable] - before;
}

/* After a new basic solution: restores dual feasibility, and has every position priced. */
static void dual_restart(Simplex *lp) {
    wdro_bitset_fill(&lp->infeasible, lp->m);
    if (wdro_tableau_is_dual_feasible(lp)) {
        return;
    }
    for (int v = 0; v < lp->n + lp->m; v++) {
        if (!wdro_is_dual_infeasible(lp, v)) {
            continue;
        }
        if (lp->upper[v] - lp->lower[v] < DUAL_WIDE_RANGE) {
            lp->status[v] = lp->status[v] == AT_LOWER ? AT_UPPER : AT_LOWER;
        } else {
            dual_shift_cost(lp, v, dual_margin(lp, v));
        }
    }
    wdro_tableau_primal_values(lp);
}

/* Random costs leave no ties in the ratio test, so the objective rises and no basis recurs. */
static void dual_perturb(Simplex *lp) {
    for (int v = 0; v < lp->n + lp->m; v++) {
        if (lp->status[v] != BASIC && lp->lower[v] < lp->upper[v]) {
            dual_shift_cost(lp, v, lp->d[v] + dual_margin(lp, v));
        }
    }
}

/* The position with the most violation per unit length of its row of the inverse. */
static int dual_choose_leaving(const Simplex *lp, Pricing *pricing) {
    int best = WDRO_NONE;
    double best_score = 0;
    wdro_pricing_begin(lp, pricing);
    for (int i = 0; (i = wdro_pricing_next(lp, pricing)) != WDRO_NONE;) {
        double violation = wdro_bound_violation(lp, lp->basic[i]);
        if (!(violation > lp->primal_tolerance)) {
            wdro_bitset_remove(&lp->infeasible, i);
            continue;
        }
        pricing->wanted--;
        if (violation * violation > best_score * lp->weight[lp->basic[i]]) {
            best = i;
            best_score = violation * violation / lp->weight[lp->basic[i]];
        }
    }
    return best;
}

static void dual_move_basic(Simplex *lp, int position, double change) {
    int v = lp->basic[position];
    lp->z[v] += change;
    wdro_bitset_insert_if(&lp->infeasible, position,
                          wdro_bound_violation(lp, v) > lp->primal_tolerance);
}

/* |rho|^2. Besides the nonbasic rows, rho has an entry at the leaving variable's row, if any. */
static double dual_edge_weight(const Simplex *lp, int leaving) {
    double weight = leaving >= lp->n;
    for (int k = 0; k < lp->rho_count; k++) {
        weight += lp->row[lp->row_nonzeros[k]] * lp->row[lp->row_nonzeros[k]];
    }
    return weight;
}

/* Forrest and Goldfarb's update of the squared row lengths of B's inverse. With the pivot column a
 * and B tau = rho, w_i grows by (a_i / a_p)^2 w_p - 2 (a_i / a_p) tau_i. */
static void dual_update_steepest_edge(Simplex *lp, double pivot, double weight) {
    const PackedVector column = wdro_pivot_column(lp);
    double reciprocal = 1 / pivot;
    wdro_basis_begin(lp, !wdro_is_dense_pivot(lp));
    for (int k = 0; k < lp->rho_count; k++) {
        wdro_basis_add_column(lp, lp->row_nonzeros[k], lp->row[lp->row_nonzeros[k]]);
    }
    wdro_basis_solve(lp); /* a leaving row's own entry of rho would change only tau_p */
    for (int k = 0; k < column.count; k++) {
        int i = column.index[k];
        double ratio = column.value[k] * reciprocal;
        double updated = lp->weight[lp->basic[i]] + ratio * (ratio * weight - 2 * lp->work[i]);
        double least = DUAL_MIN_WEIGHT + 1e-2 * ratio * ratio;
        lp->weight[lp->basic[i]] = (float)wdro_clamp(updated, least, SIMPLEX_MAX_WEIGHT);
    }
    if (wdro_bitset_is_full(&lp->inverse.nonzeros)) {
        wdro_fill(lp->m, 0, lp->work);
        return;
    }
    for (int i = 0, m = lp->m; (i = wdro_basis_next_entry(lp, i)) < m; i++) {
        lp->work[i] = 0;
    }
}

/* Devex needs no tau: w_i rises to at least (a_i / a_p)^2 w_p. It prices as well where the weights
 * were guessed anyway, as they are for a basis that the caller has set. */
static void dual_update_weights(Simplex *lp, double pivot, int entering, double weight) {
    const PackedVector column = wdro_pivot_column(lp);
    double next = wdro_clamp(weight / (pivot * pivot), DUAL_MIN_WEIGHT, SIMPLEX_MAX_WEIGHT);
    if (!WDRO_FULL_BUILD || lp->steepest_edge || lp->solution.iterations > lp->m) {
        dual_update_steepest_edge(lp, pivot, weight);
    } else {
        for (int k = 0; k < column.count; k++) {
            float *known = &lp->weight[lp->basic[column.index[k]]];
            *known = (float)wdro_clamp(next * column.value[k] * column.value[k], *known,
                                       SIMPLEX_MAX_WEIGHT);
        }
    }
    lp->weight[entering] = (float)next;
}

static void dual_apply_flips(Simplex *lp, int flips) {
    wdro_basis_begin(lp, !wdro_is_dense_pivot(lp));
    for (int k = 0; k < flips; k++) {
        wdro_basis_add_column(lp, lp->candidates[k], dual_flip(lp, lp->candidates[k]));
    }
    wdro_basis_solve(lp);
    for (int i = 0, m = lp->m; (i = wdro_basis_next_entry(lp, i)) < m; i++) {
        dual_move_basic(lp, i, -lp->work[i]);
        lp->work[i] = 0;
    }
}

static void dual_pivot(Simplex *lp, int position, double pivot, double sign, DualStep step,
                       double weight) {
    const PackedVector column = wdro_pivot_column(lp);
    int leaving = lp->basic[position], entering = step.entering;
    dual_update_weights(lp, pivot, entering, weight);
    if (step.flips > 0) {
        dual_apply_flips(lp, step.flips);
    }
    if (sign * lp->d[entering] * lp->row[entering] < 0) {
        dual_shift_cost(lp, entering, 0); /* a step backwards would spoil other signs */
    }
    bool degenerate = fabs(lp->d[entering]) <= lp->dual_tolerance;
    double target = sign > 0 ? lp->upper[leaving] : lp->lower[leaving];
    double move = (lp->z[leaving] - target) / pivot;
    for (int k = 0; k < column.count; k++) {
        dual_move_basic(lp, column.index[k], -move * column.value[k]);
    }
    lp->z[entering] += move;
    wdro_tableau_step_dual(lp, position, entering);
    wdro_basis_exchange(lp, position, pivot, entering, sign > 0 ? AT_UPPER : AT_LOWER);
    if (wdro_simplex_count_pivot(lp, degenerate)) {
        dual_perturb(lp);
    }
}

/* Leaves in lp->work the direction sign * rho, in which the row duals can move for ever. False if
 * the violation that is left, `slope`, is within the rounding error of that sum of rows. */
static bool dual_store_farkas(Simplex *lp, int leaving, double sign, double slope, double zero) {
    double terms = 0;
    for (int i = 0; i < lp->m; i++) {
        double rho = lp->n + i == leaving ? -1 : -lp->row[lp->n + i];
        for (int k = lp->by_row.start[i]; rho != 0 && k < lp->by_row.start[i + 1]; k++) {
            terms += fabs(rho * lp->by_row.value[k] * lp->z[lp->by_row.index[k]]);
        }
        lp->work[i] = fabs(rho) > zero ? sign * rho : 0;
    }
    if (slope > 16 * DBL_EPSILON * terms) {
        return true;
    }
    wdro_fill(lp->m, 0, lp->work);
    return false;
}

wdro_status wdro_dual_simplex(Simplex *lp) {
    int postponed = 0, first_iteration = lp->solution.iterations;
    Pricing pricing = {.count = lp->m};
    dual_restart(lp);
    while (!wdro_simplex_may_cycle(lp, first_iteration)) {
        if (!lp->inverse.valid) {
            if (!wdro_tableau_rebuild(lp)) {
                return WDRO_LIMIT;
            }
            dual_restart(lp);
        }
        int position = dual_choose_leaving(lp, &pricing);
        if (position == WDRO_NONE) {
            return WDRO_OPTIMAL;
        }
        if (wdro_simplex_must_stop(lp)) {
            return WDRO_LIMIT;
        }
        int leaving = lp->basic[position];
        double sign = lp->z[leaving] > lp->upper[leaving] ? 1 : -1;
        wdro_tableau_row(lp, position);
        double weight = dual_edge_weight(lp, leaving);
        double zero = wdro_drop_tolerance(sqrt(weight));
        DualStep step = wdro_dual_ratio_test(lp, sign, wdro_bound_violation(lp, leaving), zero);
        bool found = step.entering != WDRO_NONE;
        if (found) {
            wdro_tableau_column(lp, step.entering);
        }
        double pivot = found ? wdro_tableau_entry(lp, position) : 0;
        bool sound = found && wdro_tableau_agrees(lp, step.entering, pivot);
        bool safe = sound && step.pivot >= SIMPLEX_SMALL_PIVOT;
        if (!safe && lp->inverse.updates > 0) {
            lp->inverse.valid = false; /* a hard decision is taken on fresh factors */
        } else if (!found && dual_store_farkas(lp, leaving, sign, step.slope, zero)) {
            lp->solution.ray_variable = leaving;
            return WDRO_INFEASIBLE;
        } else if (!found) {
            lp->primal_tolerance = 2 * step.slope; /* it was below the rounding error */
        } else if (!safe && postponed++ < SIMPLEX_MAX_POSTPONED) {
            wdro_simplex_postpone(lp, leaving);
        } else if (!sound) {
            return WDRO_NUMERICAL_TROUBLE;
        } else {
            dual_pivot(lp, position, pivot, sign, step, weight);
            postponed = 0;
        }
    }
    return WDRO_UNCERTIFIED;
}
