/* The primal simplex method. It keeps all the variables within their bounds, and at each pivot
 * moves one whose reduced cost has the wrong sign. A bound that rounding has broken is shifted. */
#include "lp/pricing.h"

/* Weights this large no longer resemble edge lengths. */
#define PRIMAL_DEVEX_RESET 1e8
/* A ray's cost must fall by this share of its terms. */
#define PRIMAL_RAY_DESCENT 1e-13

/* The ratio test's result. */
typedef struct {
    int position;  /* WDRO_NONE if the entering variable's own bound, or nothing, ends the step */
    double pivot;  /* the pivot column's entry there */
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
static int primal_choose_entering(const Simplex *lp, Pricing *pricing) {
    int best = WDRO_NONE;
    double best_score = 0;
    wdro_pricing_begin(lp, pricing);
    for (int v = 0; (v = wdro_pricing_next(lp, pricing)) != WDRO_NONE;) {
        if (!wdro_is_dual_infeasible(lp, v)) {
            wdro_bitset_remove(&lp->infeasible, v);
            continue;
        }
        pricing->wanted--;
        if (lp->d[v] * lp->d[v] > best_score * lp->weight[v]) {
            best = v;
            best_score = lp->d[v] * lp->d[v] / lp->weight[v];
        }
    }
    return best;
}

/* How far the basic variable of the pivot column's k-th entry is from the bound it moves to. */
static double primal_room(const Simplex *lp, int k, double sign) {
    const PackedVector column = wdro_pivot_column(lp);
    int v = lp->basic[column.index[k]];
    return sign * column.value[k] > 0 ? lp->z[v] - lp->lower[v] : lp->upper[v] - lp->z[v];
}

/* Harris's ratio test: find the longest step that breaks no bound by more than the tolerance, then
 * the largest pivot among the variables that reach a bound within it. */
static PrimalStep primal_ratio_test(const Simplex *lp, int entering, double sign, double zero) {
    const PackedVector column = wdro_pivot_column(lp);
    double longest = HUGE_VAL;
    for (int k = 0; k < column.count; k++) {
        double size = fabs(column.value[k]);
        if (size > zero) {
            double room = wdro_max(primal_room(lp, k, sign) + 0.5 * lp->primal_tolerance, 0);
            longest = wdro_min(room / size, longest);
        }
    }
    PrimalStep step = {WDRO_NONE, zero, lp->upper[entering] - lp->lower[entering]};
    if (step.length <= longest) {
        return step;
    }
    for (int k = 0; k < column.count; k++) {
        double size = fabs(column.value[k]);
        if (size > fabs(step.pivot) && primal_room(lp, k, sign) / size <= longest) {
            step = (PrimalStep){column.index[k], column.value[k], primal_room(lp, k, sign) / size};
        }
    }
    return step;
}

/* Devex: with the pivot row a, w_j rises to at least (a_j / a_q)^2 w_q. */
static void primal_update_weights(Simplex *lp, PrimalStep step, int entering) {
    double weight = lp->weight[entering] / (step.pivot * step.pivot);
    if (weight > PRIMAL_DEVEX_RESET) {
        primal_reset_weights(lp);
        return;
    }
    for (int k = 0; k < lp->row_count; k++) {
        int v = lp->row_nonzeros[k];
        lp->weight[v] =
            (float)wdro_clamp(weight * lp->row[v] * lp->row[v], lp->weight[v], SIMPLEX_MAX_WEIGHT);
    }
    lp->weight[lp->basic[step.position]] = (float)wdro_max(weight, 1);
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
    bool falls = sign * step.pivot > 0;
    if (step.length < 0) { /* a step backwards would break other bounds */
        double shift = lp->z[leaving] - (falls ? lp->lower[leaving] : lp->upper[leaving]);
        lp->lower[leaving] += shift;
        lp->upper[leaving] += shift;
        lp->bounds_moved = true;
        step.length = 0;
    }
    bool degenerate = step.length * fabs(step.pivot) <= lp->primal_tolerance;
    primal_update_weights(lp, step, entering);
    wdro_tableau_step_primal(lp, sign * step.length);
    lp->z[entering] += sign * step.length;
    wdro_tableau_step_dual(lp, step.position, entering);
    for (int k = 0; WDRO_HYPERSPARSE && k < lp->row_count; k++) {
        wdro_bitset_insert(&lp->infeasible, lp->row_nonzeros[k]);
    }
    wdro_bitset_insert(&lp->infeasible, leaving);
    wdro_basis_exchange(lp, step.position, step.pivot, entering, falls ? AT_LOWER : AT_UPPER);
    if (wdro_simplex_count_pivot(lp, degenerate)) {
        primal_widen_bounds(lp, lp->primal_tolerance);
    }
}

/* Leaves the edge in lp->row, as a ray. False if its descent is too slight to tell from rounding
 * error. */
static bool primal_store_ray(Simplex *lp, int entering, double sign, double zero) {
    const PackedVector column = wdro_pivot_column(lp);
    double *ray = lp->row, terms = 0;
    wdro_fill(lp->n + lp->m, 0, ray);
    ray[entering] = sign;
    for (int k = 0; k < column.count; k++) {
        double entry = column.value[k];
        ray[lp->basic[column.index[k]]] = fabs(entry) > zero ? -sign * entry : 0;
    }
    for (int j = 0; j < lp->n; j++) {
        terms += fabs(lp->cost[j] * ray[j]);
    }
    double descent = -wdro_dot(lp->n, lp->cost, ray);
    if (descent > wdro_max(PRIMAL_RAY_DESCENT * terms, 0.5 * lp->dual_tolerance)) {
        return true;
    }
    wdro_fill(lp->n + lp->m, 0, ray);
    return false;
}

wdro_status wdro_primal_simplex(Simplex *lp) {
    int postponed = 0, first_iteration = lp->solution.iterations;
    Pricing pricing = {.count = lp->n + lp->m};
    primal_reset_weights(lp);
    wdro_bitset_fill(&lp->infeasible, lp->n + lp->m);
    while (!wdro_simplex_may_cycle(lp, first_iteration)) {
        if (!lp->inverse.valid) {
            if (!wdro_tableau_rebuild(lp)) {
                return WDRO_LIMIT;
            }
            primal_widen_bounds(lp, -lp->primal_tolerance);
            wdro_bitset_fill(&lp->infeasible, lp->n + lp->m);
        }
        int entering = primal_choose_entering(lp, &pricing);
        if (entering == WDRO_NONE) {
            return WDRO_OPTIMAL;
        }
        if (wdro_simplex_must_stop(lp)) {
            return WDRO_LIMIT;
        }
        double sign = lp->d[entering] < 0 ? 1 : -1;
        wdro_tableau_column(lp, entering);
        double zero =
            wdro_drop_tolerance(wdro_max_abs(lp->column_count, wdro_pivot_column(lp).value));
        PrimalStep step = primal_ratio_test(lp, entering, sign, zero);
        bool found = step.position != WDRO_NONE;
        if (found) {
            wdro_tableau_row(lp, step.position);
        }
        bool sound = found && wdro_tableau_agrees(lp, entering, step.pivot);
        bool safe = sound && fabs(step.pivot) >= SIMPLEX_SMALL_PIVOT;
        if (!found && step.length < HUGE_VAL) {
            primal_flip(lp, entering, sign, step.length);
        } else if (!safe && lp->inverse.updates > 0) {
            lp->inverse.valid = false; /* a hard decision is taken on fresh factors */
        } else if (!found && primal_store_ray(lp, entering, sign, zero)) {
            lp->solution.ray_variable = entering;
            return WDRO_UNBOUNDED;
        } else if (!found) {
            lp->dual_tolerance = 2 * fabs(lp->d[entering]); /* it was below the rounding error */
        } else if (!safe && postponed++ < SIMPLEX_MAX_POSTPONED) {
            wdro_simplex_postpone(lp, entering);
        } else if (!sound) {
            return WDRO_NUMERICAL_TROUBLE;
        } else {
            primal_pivot(lp, entering, sign, step);
            postponed = 0;
        }
    }
    return WDRO_UNCERTIFIED;
}
