/* One search of P by the norm maximizer. A ray that it finds either cuts the point off, or is
 * rounding; then the search goes on without it. */
#include "robust/oracles/separation.h"

enum { SEARCH_MAX_ATTEMPTS = 24 };

void wdro_separation_carve(Separation *separation, Arena *arena, FeasibilityCuts *feasibility) {
    *separation = (Separation){.feasibility = feasibility};
    wdro_dual_polyhedron_carve(&separation->set, arena, feasibility->function);
    separation->ray = WDRO_TAKE(arena, double, feasibility->function->instance->model.rows + 1);
}

/* Lowers the slope along the ray of the linear function with entries `stride` apart. */
static void tilt_along_ray(const Separation *separation, double fall, double *entries, int stride) {
    int m = separation->set.function->instance->model.rows;
    double factor = fall / wdro_dot(m, separation->ray, separation->ray);
    for (int r = 0; r < m; r++) {
        double *entry = entries + wdro_at(r, stride);
        double tilted = *entry - factor * separation->ray[r];
        *entry = fabs(tilted) > LP_ROUNDING * fabs(*entry) ? tilted : 0;
    }
}

/* The ray rises by no more than the feasibility tolerance, so it should count as flat. This tilts
 * the objective by that much. The margin is left out where the ray may be half of a line. */
static void flatten_ray(Separation *separation, const NormObjective *objective, double margin) {
    DualPolyhedron *set = &separation->set;
    const Instance *instance = set->function->instance;
    int d = instance->model.parameters;
    bool gains = false;
    for (int k = 0; k < d; k++) {
        double slope = 0;
        for (int r = 0; r < instance->model.rows; r++) {
            slope += set->map[wdro_at(r, d) + (size_t)k] * separation->ray[r];
        }
        if (fabs(slope) <= wdro_ray_tolerance(separation->feasibility->sink) ||
            wdro_is_recession_direction(&instance->ambiguity, k, slope > 0 ? 1 : -1)) {
            tilt_along_ray(separation, slope, set->map + k, d);
        } else {
            gains = objective->up || objective->weight > 0;
        }
    }
    wdro_normmax_set_map(set->search, set->map);
    if (objective->linear) {
        double rise = wdro_max(wdro_dot(set->polyhedron.columns, set->linear, set->point), 0);
        tilt_along_ray(separation,
                       gains ? wdro_max(rise, separation->feasibility->excess) + margin : rise,
                       set->linear, 1);
    }
}

static NormOutcome run_search(DualPolyhedron *set, SearchKind kind, const NormObjective *objective,
                              const ProofLimits *limits) {
    switch (kind) {
    case SEARCH_ASCENT:
        return wdro_normmax_ascend(set->search, objective, set->point);
    case SEARCH_ADMM:
        return wdro_normmax_admm(set->search, objective, set->point, limits->stop);
    default:
        return wdro_normmax_global(set->search, objective, set->point, limits);
    }
}

NormOutcome wdro_search_duals(Separation *separation, SearchKind kind, NormObjective objective,
                              const ProofLimits *limits, double *dual) {
    DualPolyhedron *set = &separation->set;
    int m = set->function->instance->model.rows;
    for (int attempt = 0; attempt < SEARCH_MAX_ATTEMPTS; attempt++) {
        wdro_fill(set->polyhedron.columns, 0, set->point);
        wdro_copy(m + 1, dual, set->point);
        NormOutcome outcome = run_search(set, kind, &objective, limits);
        if (outcome.status <= NORMMAX_RAY && objective.linear && wdro_widen_artificial_bound(set)) {
            continue;
        }
        if (outcome.status != NORMMAX_RAY) {
            wdro_copy(wdro_search_status(outcome) == WDRO_OPTIMAL ? m + 1 : 0, set->point, dual);
            return outcome;
        }
        double largest = wdro_max_abs(m, set->point);
        if (!(largest > 0)) {
            break;
        }
        wdro_scale(set->polyhedron.columns, 1 / largest, set->point);
        wdro_copy(m, set->point, separation->ray);
        separation->ray[m] = 0;
        if (wdro_cut_by_ray(separation->feasibility, separation->ray)) {
            return outcome;
        }
        flatten_ray(separation, &objective, ldexp(ZERO_TOLERANCE, attempt));
    }
    return (NormOutcome){NORMMAX_TROUBLE, -WDRO_INFINITY, WDRO_INFINITY};
}

wdro_status wdro_search_status(NormOutcome outcome) {
    switch (outcome.status) {
    case NORMMAX_RAY:
        return WDRO_INFEASIBLE;
    case NORMMAX_EMPTY:
        return WDRO_UNBOUNDED;
    case NORMMAX_TROUBLE:
        return WDRO_NUMERICAL_TROUBLE;
    default:
        return WDRO_OPTIMAL;
    }
}
