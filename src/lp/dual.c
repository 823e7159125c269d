/* The dual simplex method. It keeps the signs of the reduced costs right, and at each pivot sends
 * one basic variable that violates a bound to that bound. It can start anywhere, because a wrong
 * sign is put right by flipping the variable to its other bound or by shifting its cost. */
#include "lp/state.h"

#include <float.h>

#define DUAL_SMALL_PIVOT 1e-7
#define DUAL_WIDE_RANGE 1e6 /* a needless flip across more than this would cost digits */

enum { DUAL_MAX_POSTPONED = 4 };

/* The ratio test's result. */
typedef struct {
    int entering; /* WDRO_NONE if the dual objective rises without end */
    int flips;    /* the first variables of lp->row_nonzeros go to their other bounds */
    double pivot; /* its magnitude */
    double slope; /* the violation that is left when all the candidates have flipped */
} DualStep;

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

static void dual_correct_signs(Simplex *lp) {
    bool flipped = false;
    for (int v = 0; v < lp->n + lp->m; v++) {
        if (!wdro_is_dual_infeasible(lp, v)) {
            continue;
        }
        if (lp->upper[v] - lp->lower[v] < DUAL_WIDE_RANGE) {
            dual_flip(lp, v);
            flipped = true;
        } else {
            dual_shift_cost(lp, v, dual_margin(lp, v));
        }
    }
    if (flipped) {
        wdro_tableau_primal_values(lp);
    }
}

/* Random costs leave no ties in the ratio test, so the objective rises and no basis recurs. */
static void dual_perturb(Simplex *lp) {
    for (int v = 0; v < lp->n + lp->m; v++) {
        if (lp->status[v] != BASIC && lp->lower[v] < lp->upper[v]) {
            dual_shift_cost(lp, v, lp->d[v] + dual_margin(lp, v));
        }
    }
}

/* Steepest edge: the place with the most violation per unit length of its row of the inverse. */
static int dual_choose_leaving(const Simplex *lp) {
    int best = WDRO_NONE;
    double best_score = 0;
    for (int i = 0; i < lp->m; i++) {
        double violation = wdro_bound_violation(lp, lp->basic[i]);
        if (violation > lp->primal_tolerance &&
            violation * violation > best_score * lp->weight[lp->basic[i]]) {
            best = i;
            best_score = violation * violation / lp->weight[lp->basic[i]];
        }
    }
    return best;
}

static void dual_swap_nonzeros(Simplex *lp, int a, int b) {
    int variable = lp->row_nonzeros[a];
    lp->row_nonzeros[a] = lp->row_nonzeros[b];
    lp->row_nonzeros[b] = variable;
}

/* Gathers at the front of lp->row_nonzeros the variables whose move would lessen the violation.
 * `sign` is 1 if the leaving variable is too high and -1 if it is too low. */
static int dual_gather_candidates(Simplex *lp, double sign, double zero) {
    int count = 0;
    for (int k = 0; k < lp->row_count; k++) {
        int v = lp->row_nonzeros[k];
        double entry = sign * lp->row[v];
        dual_swap_nonzeros(lp, k, count);
        count += ((entry > zero) & (lp->status[v] != AT_UPPER)) |
                 ((entry < -zero) & (lp->status[v] != AT_LOWER));
    }
    return count;
}

/* Harris's bound: the longest step after which no candidate's sign is wrong beyond tolerance. */
static double dual_longest_step(const Simplex *lp, double sign, int first, int count) {
    double longest = HUGE_VAL;
    for (int k = first; k < count; k++) {
        double entry = sign * lp->row[lp->row_nonzeros[k]];
        double room = lp->d[lp->row_nonzeros[k]] + copysign(0.5 * lp->dual_tolerance, entry);
        longest = wdro_min(room / entry, longest);
    }
    return wdro_max(longest, 0);
}

/* The bound-flipping ratio test. The dual objective is concave and piecewise linear in the step,
 * and its slope starts at the violation. Each pass takes the next group of nearly tied breakpoints;
 * if flipping them all leaves the slope positive, the step goes on. The largest pivot of the last
 * group enters, unless an earlier group had a far safer one. */
static DualStep dual_ratio_test(Simplex *lp, double sign, double violation, double zero) {
    int count = dual_gather_candidates(lp, sign, zero), passed = 0;
    DualStep step = {WDRO_NONE, 0, 0, violation};
    while (passed < count && step.slope > lp->primal_tolerance) {
        double longest = dual_longest_step(lp, sign, passed, count);
        DualStep group = {WDRO_NONE, passed, 0, step.slope};
        for (int k = passed; k < count; k++) {
            int v = lp->row_nonzeros[k];
            double size = fabs(lp->row[v]);
            if (!(lp->d[v] / (sign * lp->row[v]) > longest)) {
                dual_swap_nonzeros(lp, k, passed++);
                group.slope -= size * (lp->upper[v] - lp->lower[v]);
                if (size > group.pivot) {
                    group.entering = v;
                    group.pivot = size;
                }
            }
        }
        if (group.pivot >= 0.01 * wdro_min(step.pivot, 1)) {
            step = group;
        }
        step.slope = group.slope;
    }
    if (step.slope > lp->primal_tolerance) {
        step.entering = WDRO_NONE;
    }
    return step;
}

/* Forrest and Goldfarb's update of the squared row lengths of B's inverse. Destroys lp->rho. */
static void dual_update_weights(Simplex *lp, int position, int entering, double weight) {
    double reciprocal = 1 / lp->column[position];
    wdro_basis_solve(lp, lp->rho);
    for (int i = 0; i < lp->m; i++) {
        if (lp->column[i] != 0) {
            double ratio = lp->column[i] * reciprocal;
            double updated = lp->weight[lp->basic[i]] + ratio * (ratio * weight - 2 * lp->rho[i]);
            lp->weight[lp->basic[i]] =
                (float)wdro_clamp(updated, 1e-4 + 1e-2 * wdro_min(ratio * ratio, 1e30), 1e30);
        }
    }
    lp->weight[entering] = (float)wdro_clamp(weight * reciprocal * reciprocal, 1e-4, 1e30);
}

/* Destroys lp->rho. */
static void dual_apply_flips(Simplex *lp, int flips) {
    wdro_fill(lp->m, 0, lp->rho);
    for (int k = 0; k < flips; k++) {
        wdro_tableau_add_column(lp, lp->row_nonzeros[k], dual_flip(lp, lp->row_nonzeros[k]),
                                lp->rho);
    }
    wdro_basis_solve(lp, lp->rho);
    for (int i = 0; i < lp->m; i++) {
        lp->z[lp->basic[i]] -= lp->rho[i];
    }
}

static void dual_pivot(Simplex *lp, int position, double sign, DualStep step, double weight) {
    int leaving = lp->basic[position], entering = step.entering;
    dual_update_weights(lp, position, entering, weight);
    if (step.flips > 0) {
        dual_apply_flips(lp, step.flips);
    }
    if (sign * lp->d[entering] * lp->row[entering] < 0) {
        dual_shift_cost(lp, entering, 0); /* a step backwards would spoil other signs */
    }
    bool degenerate = fabs(lp->d[entering]) <= lp->dual_tolerance;
    double target = sign > 0 ? lp->upper[leaving] : lp->lower[leaving];
    double move = (lp->z[leaving] - target) / lp->column[position];
    wdro_tableau_step_primal(lp, move);
    lp->z[entering] += move;
    wdro_tableau_step_dual(lp, position, entering);
    wdro_basis_exchange(lp, position, entering, sign > 0 ? AT_UPPER : AT_LOWER);
    if (wdro_simplex_count_pivot(lp, degenerate)) {
        dual_perturb(lp);
    }
}

/* The rounding error of a basic variable that is computed as a combination rho of the rows. */
static double dual_rounding_error(const Simplex *lp) {
    double terms = 0;
    for (int i = 0; i < lp->m; i++) {
        for (int k = lp->by_row.start[i]; lp->rho[i] != 0 && k < lp->by_row.start[i + 1]; k++) {
            terms += fabs(lp->rho[i] * lp->by_row.value[k] * lp->z[lp->by_row.index[k]]);
        }
    }
    return 16 * DBL_EPSILON * terms;
}

/* Turns lp->rho into the direction in which the row duals can move for ever. */
static void dual_store_farkas(Simplex *lp, double sign, double zero) {
    for (int i = 0; i < lp->m; i++) {
        lp->rho[i] = fabs(lp->rho[i]) > zero ? sign * lp->rho[i] : 0;
    }
}

wdro_status wdro_dual_simplex(Simplex *lp) {
    int postponed = 0;
    dual_correct_signs(lp);
    for (;;) {
        if (!lp->inverse.valid) {
            if (!wdro_tableau_rebuild(lp)) {
                return WDRO_LIMIT;
            }
            dual_correct_signs(lp);
        }
        int position = dual_choose_leaving(lp);
        if (position == WDRO_NONE) {
            return WDRO_OPTIMAL;
        }
        if (wdro_simplex_must_stop(lp)) {
            return WDRO_LIMIT;
        }
        int leaving = lp->basic[position];
        double sign = lp->z[leaving] > lp->upper[leaving] ? 1 : -1;
        double violation = wdro_bound_violation(lp, leaving);
        wdro_tableau_row(lp, position);
        double weight = wdro_dot(lp->m, lp->rho, lp->rho);
        double zero = wdro_drop_tolerance(sqrt(weight));
        DualStep step = dual_ratio_test(lp, sign, violation, zero);
        bool found = step.entering != WDRO_NONE;
        if (found) {
            wdro_tableau_column(lp, step.entering);
        }
        bool sound = found && wdro_tableau_agrees(lp, position, step.entering);
        bool safe = sound && step.pivot >= DUAL_SMALL_PIVOT;
        if (!safe && lp->inverse.updates > 0) {
            lp->inverse.valid = false; /* a hard decision is taken on fresh factors */
        } else if (!found && step.slope > dual_rounding_error(lp)) {
            dual_store_farkas(lp, sign, zero);
            return WDRO_INFEASIBLE;
        } else if (!found) {
            lp->primal_tolerance = 2 * step.slope; /* it was below the rounding error */
        } else if (!safe && postponed < DUAL_MAX_POSTPONED) {
            lp->weight[leaving] = (float)wdro_min(1e6 * lp->weight[leaving], 1e30);
            postponed++;
        } else if (!sound) {
            return WDRO_NUMERICAL_TROUBLE;
        } else {
            dual_pivot(lp, position, sign, step, weight);
            postponed = 0;
        }
    }
}
