/* The global maximum of f over P: which method proves it, and how the components' bounds add up. */
#include "base/features.h"
#include "normmax/global_search.h"

/* No gap below this share of the objective's terms can be told from rounding. */
#define GLOBAL_ROUNDING 2e-14

/* Signs are the best thing to branch on in a box with up to this many columns a coordinate. */
enum { GLOBAL_SIGNS_PER_NORM_AXIS = 25, GLOBAL_SIGNS_PER_BOX_AXIS = 3 };

typedef enum { METHOD_ASCENT, METHOD_BOX, METHOD_SPATIAL } GlobalMethod;

static bool global_is_separable(const NormObjective *objective) {
    if (wdro_gain_has_support(objective)) {
        return wdro_gain_is_huber(objective);
    }
    if (objective->kind == GAIN_BOX) {
        return true;
    }
    double power = objective->kind == GAIN_SQUARE ? 2 : 1;
    return objective->exponent == power || (power == 1 && !objective->linear);
}

/* |t|_inf is the largest of 2 dimension linear functions, so each takes one LP. */
static double global_by_coordinates(GlobalSearch *global) {
    NormMax *search = global->search;
    wdro_global_enter(global, WDRO_NONE);
    for (int side = 0; side < 2 * search->dimension; side++) {
        wdro_fill(search->dimension, 0, search->gradient);
        search->gradient[side / 2] = (side % 2 ? -1 : 1) * global->objective->weight;
        if (!wdro_global_try_gradient(global)) {
            return HUGE_VAL;
        }
    }
    return global->component_value;
}

/* What proves the maximum of the current component. */
static GlobalMethod global_choose_method(const GlobalSearch *global) {
    const NormMax *search = global->search;
    const NormObjective *objective = global->objective;
    int columns = 0;
    int coordinates = 0;
    bool box = true;
    for (int j = 0; j < search->columns; j++) {
        if (wdro_global_has_column(global, j) && !wdro_polyhedron_fixes(&search->set, j)) {
            columns++;
            box &= !search->set.coupled[j];
        }
    }
    for (int k = 0; k < search->dimension; k++) {
        coordinates += wdro_global_has_coordinate(global, k) && search->row_sizes[k] > 0;
    }
    bool has_norm = objective->kind == GAIN_NORM || objective->kind == GAIN_SQUARE;
    bool segment =
        box && columns <= 1 && (!wdro_gain_has_support(objective) || wdro_gain_is_huber(objective));
    if (coordinates == 0 || (has_norm && objective->weight == 0) || segment) {
        return METHOD_ASCENT; /* it is exact on a linear function, or on a segment */
    }
    int per_axis = has_norm ? GLOBAL_SIGNS_PER_NORM_AXIS : GLOBAL_SIGNS_PER_BOX_AXIS;
    bool few_signs = WDRO_FULL_BUILD && box && !wdro_gain_has_support(objective) &&
                     columns <= per_axis * coordinates;
    return few_signs && !(has_norm && isinf(objective->exponent)) ? METHOD_BOX : METHOD_SPATIAL;
}

static bool global_can_project(const GlobalSearch *global) {
    const NormObjective *objective = global->objective;
    return global->status == WDRO_OPTIMAL && global->search->projection.search &&
           objective->kind == GAIN_NORM && objective->linear && global->component == WDRO_NONE;
}

/* Searches one component, and returns how far its maximum may lie above the incumbent. */
static double global_component(GlobalSearch *global, int component) {
    global->component = component;
    GlobalMethod method = global_choose_method(global);
    if (method == METHOD_ASCENT) {
        return 0;
    }
    if (global->value > global->limits->enough) {
        return HUGE_VAL;
    }
    wdro_global_enter(global, component);
    double bound = method == METHOD_BOX ? wdro_box_search(global) : wdro_branch_and_bound(global);
    if (isinf(bound) && global_can_project(global)) {
        bound = wdro_projective_search(global);
    }
    return wdro_max(bound - global->component_value, 0);
}

/* A bound on f. The components' gaps add up: exactly for a sum, and at most for a norm. */
static double global_components(GlobalSearch *global) {
    NormMax *search = global->search;
    const NormObjective *objective = global->objective;
    global->tolerance_share = 0.5;
    if (objective->kind == GAIN_NORM && isinf(objective->exponent)) {
        return global_by_coordinates(global);
    }
    if (!global_is_separable(objective)) {
        double gap = global_component(global, WDRO_NONE);
        return global->value + gap;
    }
    wdro_find_components(search);
    int components = 0;
    for (int j = 0; j < search->columns; j++) {
        components += search->column_component[j] == j;
    }
    global->tolerance_share /= wdro_max_int(components, 1);
    double gap = 0;
    for (int j = 0; j < search->columns && isfinite(gap); j++) {
        gap += search->column_component[j] == j ? global_component(global, j) : 0;
    }
    return global->value + gap;
}

/* f at p, with no term allowed to cancel another. */
static double global_term_size(NormMax *search, const NormObjective *objective, const double *p) {
    double linear = 0;
    wdro_fill(search->dimension, 0, search->image);
    for (int j = 0; j < search->columns; j++) {
        linear += fabs(wdro_linear_term(objective, j) * p[j]);
        for (int k = 0; k < search->dimension; k++) {
            search->image[k] += fabs(wdro_map_column(search, j)[k] * p[j]);
        }
    }
    return linear + wdro_gain(objective, search->dimension, search->image);
}

/* Searches from the local maximum `start`. */
static NormOutcome global_from(GlobalSearch *global, NormOutcome start) {
    NormMax *search = global->search;
    global->value = start.value;
    global->rounding =
        GLOBAL_ROUNDING * global_term_size(search, global->objective, global->incumbent);
    double bound = global_components(global);
    if (global->status == WDRO_UNBOUNDED) {
        return wdro_outcome_without_vertex(search, WDRO_UNBOUNDED, global->incumbent);
    }
    NormOutcome outcome = start;
    if (global->off_vertex) {
        outcome = wdro_normmax_ascend(search, global->objective, global->incumbent);
    }
    if (outcome.status == NORMMAX_LOCAL) {
        outcome.bound = wdro_max(bound, outcome.value);
        if (outcome.bound - outcome.value <= wdro_global_gap_tolerance(global, outcome.value)) {
            outcome.status = NORMMAX_PROVEN;
        }
    }
    return outcome;
}

NormOutcome wdro_normmax_global(NormMax *search, const NormObjective *objective, double *point,
                                const ProofLimits *limits) {
    if (WDRO_WITH_VERTEX_TABLE &&
        (limits->by_table ? wdro_normmax_enumerate(search, limits->stop) != NULL
                          : wdro_table_try(search, limits->many, limits->stop))) {
        return wdro_table_scan(search, objective, point);
    }
    NormOutcome outcome = wdro_normmax_ascend(search, objective, point);
    if (limits->by_table) {
        return outcome;
    }
    /* A second search is needed only if the value rose toward 0, and the tolerance shrank. */
    double searched = -HUGE_VAL;
    GlobalSearch global = {
        .search = search, .objective = objective, .limits = limits, .incumbent = point};
    while (outcome.status == NORMMAX_LOCAL && outcome.value <= limits->enough &&
           !search->ascent_failed && global.status == WDRO_OPTIMAL && outcome.value > searched &&
           searched < 0) {
        searched = outcome.value;
        outcome = global_from(&global, outcome);
    }
    bool unproven = outcome.status == NORMMAX_LOCAL && outcome.value <= limits->enough;
    if (WDRO_WITH_VERTEX_TABLE && unproven && global.status != WDRO_LIMIT &&
        wdro_normmax_enumerate(search, limits->stop)) {
        return wdro_table_scan(search, objective, point);
    }
    return outcome;
}
