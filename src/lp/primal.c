/* The primal simplex method. It keeps all the variables within their bounds, and at each pivot
 * moves one whose reduced cost has the wrong sign. A bound that rounding has broken is shifted. */
#include "lp/state.h"

#define PRIMAL_SMALL_PIVOT 1e-7
#define PRIMAL_DEVEX_RESET 1e8 /* weights this large no longer resemble edge lengths */

enum { PRIMAL_MAX_POSTPONED = 4 };

/* The ratio test's result. */
typedef struct {
    int position;  /* WDRO_NONE if the entering variable's own bound, or nothing, ends the step */
    double length; /* infinite along a ray */
} PrimalStep;

static void primal_reset_weights(Simplex *lp) {
    for (int v = 0; v < lp->n + lp->m; v++) {
        lp->weight[v] = 1;
    }
}

/* Moves outwards, by a random margin, each bound that a basic variable comes within `distance` of.
 * Random bounds leave no ties in the ratio test, so the objective falls and no basis recurs. */
static void primal_widen_bounds(Simplex *lp, double distance) {
    for (int i = 0; i < lp->m; i++) {
        int v = lp->basic[i];
        double z = lp->z[v];
        if (z - lp->lower[v] < distance) {
            lp->lower[v] = z - wdro_perturbation(lp, z, lp->primal_tolerance);
            lp->bounds_moved = true;
        }
        if (lp->upper[v] - z < distance) {
            lp->upper[v] = z + wdro_perturbation(lp, z, lp->primal_tolerance);
            lp->bounds_moved = true;
        }
    }
}

/* Devex: the steepest descent per estimated length of the edge. */
static int primal_choose_entering(const Simplex *lp) {
    int best = WDRO_NONE;
    double best_score = 0;
    for (int v = 0; v < lp->n + lp->m; v++) {
        double square = lp->d[v] * lp->d[v];
        if (wdro_is_dual_infeasible(lp, v) && square > best_score * lp->weight[v]) {
            best = v;
            best_score = square / lp->weight[v];
        }
    }
    return best;
}

/* How far the basic variable at this position is from the bound that it moves towards. */
static double primal_room(const Simplex *lp, int position, double sign) {
    int v = lp->basic[position];
    return sign * lp->column[position] > 0 ? lp->z[v] - lp->lower[v] : lp->upper[v] - lp->z[v];
}

/* Harris's ratio test: find the longest step that breaks no bound by more than the tolerance, then
 * the largest pivot among the variables that reach a bound within it. */
static PrimalStep primal_ratio_test(const Simplex *lp, int entering, double sign) {
    double zero = wdro_drop_tolerance(wdro_max_abs(lp->m, lp->column));
    double longest = HUGE_VAL;
    for (int i = 0; i < lp->m; i++) {
        double size = fabs(lp->column[i]);
        if (size > zero) {
            double room = wdro_max(primal_room(lp, i, sign) + 0.5 * lp->primal_tolerance, 0);
            longest = wdro_min(room / size, longest);
        }
    }
    PrimalStep step = {WDRO_NONE, lp->upper[entering] - lp->lower[entering]};
    if (step.length <= longest) {
        return step;
    }
    double pivot = zero;
    for (int i = 0; i < lp->m; i++) {
        double size = fabs(lp->column[i]);
        if (size > pivot && primal_room(lp, i, sign) / size <= longest) {
            step = (PrimalStep){i, primal_room(lp, i, sign) / size};
            pivot = size;
        }
    }
    return step;
}

static void primal_update_weights(Simplex *lp, int position, int entering) {
    double pivot = lp->column[position];
    double weight = lp->weight[entering] / (pivot * pivot);
    if (weight > PRIMAL_DEVEX_RESET) {
        primal_reset_weights(lp);
        return;
    }
    for (int k = 0; k < lp->row_count; k++) {
        int v = lp->row_nonzeros[k];
        lp->weight[v] = (float)wdro_clamp(weight * lp->row[v] * lp->row[v], lp->weight[v], 1e30);
    }
    lp->weight[lp->basic[position]] = (float)wdro_max(weight, 1);
    lp->weight[entering] = 1;
}

static void primal_flip(Simplex *lp, int entering, double sign, double length) {
    wdro_tableau_step_primal(lp, sign * length);
    lp->status[entering] = sign > 0 ? AT_UPPER : AT_LOWER;
    lp->z[entering] = sign > 0 ? lp->upper[entering] : lp->lower[entering];
    wdro_simplex_count_pivot(lp, false);
}

static void primal_pivot(Simplex *lp, int entering, double sign, PrimalStep step) {
    int leaving = lp->basic[step.position];
    bool falls = sign * lp->column[step.position] > 0;
    if (step.length < 0) { /* a step backwards would break other bounds */
        double shift = lp->z[leaving] - (falls ? lp->lower[leaving] : lp->upper[leaving]);
        lp->lower[leaving] += shift;
        lp->upper[leaving] += shift;
        lp->bounds_moved = true;
        step.length = 0;
    }
    bool degenerate = step.length * fabs(lp->column[step.position]) <= lp->primal_tolerance;
    primal_update_weights(lp, step.position, entering);
    wdro_tableau_step_primal(lp, sign * step.length);
    lp->z[entering] += sign * step.length;
    wdro_tableau_step_dual(lp, step.position, entering);
    wdro_basis_exchange(lp, step.position, entering, falls ? AT_LOWER : AT_UPPER);
    if (wdro_simplex_count_pivot(lp, degenerate)) {
        primal_widen_bounds(lp, lp->primal_tolerance);
    }
}

/* Stores the edge as a ray. False if its descent is too slight to tell from rounding error. */
static bool primal_store_ray(Simplex *lp, int entering, double sign) {
    wdro_fill(lp->n, 0, lp->ray);
    if (entering < lp->n) {
        lp->ray[entering] = sign;
    }
    double zero = wdro_drop_tolerance(wdro_max_abs(lp->m, lp->column));
    for (int i = 0; i < lp->m; i++) {
        if (lp->basic[i] < lp->n && fabs(lp->column[i]) > zero) {
            lp->ray[lp->basic[i]] = -sign * lp->column[i];
        }
    }
    double terms = 0;
    for (int j = 0; j < lp->n; j++) {
        terms += fabs(lp->cost[j] * lp->ray[j]);
    }
    return wdro_dot(lp->n, lp->cost, lp->ray) < -wdro_max(1e-13 * terms, 0.5 * lp->dual_tolerance);
}

wdro_status wdro_primal_simplex(Simplex *lp) {
    int postponed = 0;
    primal_reset_weights(lp);
    for (;;) {
        if (!lp->inverse.valid) {
            if (!wdro_tableau_rebuild(lp)) {
                return WDRO_LIMIT;
            }
            primal_widen_bounds(lp, -lp->primal_tolerance);
        }
        int entering = primal_choose_entering(lp);
        if (entering == WDRO_NONE) {
            return WDRO_OPTIMAL;
        }
        if (wdro_simplex_must_stop(lp)) {
            return WDRO_LIMIT;
        }
        double sign = lp->d[entering] < 0 ? 1 : -1;
        wdro_tableau_column(lp, entering);
        PrimalStep step = primal_ratio_test(lp, entering, sign);
        bool found = step.position != WDRO_NONE;
        if (found) {
            wdro_tableau_row(lp, step.position);
        }
        bool sound = found && wdro_tableau_agrees(lp, step.position, entering);
        bool safe = sound && fabs(lp->column[step.position]) >= PRIMAL_SMALL_PIVOT;
        if (!found && step.length < HUGE_VAL) {
            primal_flip(lp, entering, sign, step.length);
        } else if (!safe && lp->inverse.updates > 0) {
            lp->inverse.valid = false; /* a hard decision is taken on fresh factors */
        } else if (!found && primal_store_ray(lp, entering, sign)) {
            return WDRO_UNBOUNDED;
        } else if (!found) {
            lp->dual_tolerance = 2 * fabs(lp->d[entering]); /* it was below the rounding error */
        } else if (!safe && postponed < PRIMAL_MAX_POSTPONED) {
            lp->weight[entering] = (float)wdro_min(1e6 * lp->weight[entering], 1e30);
            postponed++;
        } else if (!sound) {
            return WDRO_NUMERICAL_TROUBLE;
        } else {
            primal_pivot(lp, entering, sign, step);
            postponed = 0;
        }
    }
}
