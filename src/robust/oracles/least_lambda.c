/* The steepest recession slope: axis by axis, or by the searches of the Lipschitz constant. */
#include "robust/oracles/least_lambda.h"

/* At the least lambda itself, a curved norm's best move may be infinitely long. */
#define LEAST_LAMBDA_MARGIN 1e-9
enum { LEAST_LAMBDA_POLLS = 256, LEAST_LAMBDA_HEAD_START = 4, LEAST_LAMBDA_MAX_DOUBLINGS = 40 };

static const Instance *least_instance(const LeastLambda *least) {
    return least->separation->set.function->instance;
}

static double *side_vertex(const LeastLambda *least, int side) {
    return least->side_vertices + wdro_at(side, least_instance(least)->model.rows + 1);
}

void wdro_least_lambda_carve(LeastLambda *least, Arena *arena, Separation *separation) {
    const Instance *instance = separation->set.function->instance;
    *least = (LeastLambda){.separation = separation};
    if (WDRO_WITH_ANY_SUPPORT &&
        wdro_searches_support(&instance->problem, &instance->dimensions, &instance->settings)) {
        Lipschitz measured;
        least->oblique = WDRO_TAKE(arena, Lipschitz, 1);
        wdro_lipschitz_carve(least->oblique ? least->oblique : &measured, arena, separation);
        return;
    }
    least->side_vertices =
        WDRO_TAKE(arena, double, wdro_at(2 * instance->model.parameters, instance->model.rows + 1));
}

void wdro_least_lambda_reset(LeastLambda *least) {
    const TwoStageLp *model = &least_instance(least)->model;
    least->proofs = 0;
    least->bounds_are_idle = false;
    if (WDRO_WITH_ANY_SUPPORT && least->oblique) {
        wdro_lipschitz_reset(least->oblique, WDRO_NONE);
    }
    for (int side = 0; side < 2 * model->parameters && least->side_vertices; side++) {
        wdro_fill(model->rows + 1, 0, side_vertex(least, side));
    }
}

static OracleResult separate_axes(LeastLambda *least, const OracleRequest *request) {
    DualFunction *function = least->separation->set.function;
    const Instance *instance = function->instance;
    bool violated = false;
    for (int side = 0; side < 2 * instance->model.parameters; side++) {
        int k = side / 2;
        if (!wdro_is_recession_direction(&instance->ambiguity, k, wdro_side_sign(side))) {
            continue;
        }
        double *vertex = side_vertex(least, side);
        NormObjective slope = {
            .linear = wdro_slope_objective(&least->separation->set, k, wdro_side_sign(side)),
            .exponent = 1};
        NormOutcome outcome =
            wdro_search_duals(least->separation, SEARCH_ASCENT, slope, NULL, vertex);
        if (wdro_search_status(outcome) != WDRO_OPTIMAL) {
            return wdro_oracle_status(wdro_search_status(outcome));
        }
        if (outcome.value > least->slope) {
            least->slope = outcome.value;
            least->steepest = vertex;
        }
        wdro_fill(instance->model.parameters, 0, function->move);
        function->move[k] = wdro_side_sign(side);
        violated |= wdro_cut_on_lambda(function, vertex, request);
    }
    OracleResult result = wdro_oracle_status(WDRO_OPTIMAL);
    result.lambda = violated ? least->slope : 0;
    return result;
}

static bool has_recession_direction(const Ambiguity *ambiguity) {
    bool found = false;
    for (int side = 0; side < 2 * ambiguity->problem->parameters; side++) {
        found =
            found || isinf(wdro_distance_to_bound(ambiguity, side / 2, 0, wdro_side_sign(side)));
    }
    return found;
}

static OracleResult separate_oblique(LeastLambda *least, const OracleRequest *request) {
    const Instance *instance = least_instance(least);
    Lipschitz *oblique = least->oblique;
    oblique->bound = instance->dimensions.uncertain_slopes ? WDRO_INFINITY : oblique->bound;
    OracleResult result = wdro_oracle_status(wdro_separate_lipschitz(oblique, request).status);
    int best = wdro_steepest_vertex(oblique);
    if (best != WDRO_NONE && oblique->norms[best] > 0) {
        least->slope = oblique->norms[best];
        least->steepest = wdro_pool_vertex(oblique, best);
    }
    double safe = least->slope * (1 + LEAST_LAMBDA_MARGIN) + ZERO_TOLERANCE;
    double lambda = request->point[wdro_lambda_index(&instance->model)];
    result.lambda =
        result.status == WDRO_OPTIMAL && lambda < safe * wdro_tail_factor(&instance->settings)
            ? safe
            : 0;
    return result;
}

/* Tries to prove that the Lipschitz constant is no larger than the recession slope. Where it is
 * larger, the first ascent mostly shows that. */
static void compare_with_all_slopes(LeastLambda *least, const Stop *stop) {
    DualPolyhedron *set = &least->separation->set;
    const Instance *instance = least_instance(least);
    double allowed = least->slope * LEAST_LAMBDA_MARGIN / 2;
    NormObjective norm = {
        .kind = GAIN_NORM, .exponent = wdro_slope_exponent(&instance->ambiguity), .weight = 1};
    ProofLimits limits = {.absolute = allowed, .enough = least->slope + allowed, .stop = stop};
    wdro_fill(set->polyhedron.columns, 0, set->point);
    wdro_copy(instance->model.rows + 1, least->steepest, set->point);
    double bound = wdro_normmax_global(set->search, &norm, set->point, &limits).bound;
    least->bounds_are_idle = bound > 0 && bound <= limits.enough;
}

OracleResult wdro_separate_least_lambda(LeastLambda *least, const OracleRequest *request,
                                        bool brief) {
    const Instance *instance = least_instance(least);
    const Ambiguity *ambiguity = &instance->ambiguity;
    bool oblique = wdro_has_support_gain(ambiguity);
    least->slope = 0;
    least->steepest = NULL;
    if (!wdro_has_linear_transport(ambiguity) || (oblique && !has_recession_direction(ambiguity))) {
        return wdro_oracle_status(WDRO_OPTIMAL);
    }
    least->bounds_are_idle = least->bounds_are_idle && !instance->dimensions.uncertain_slopes;
    PollLimit work = {request->stop, ldexp(LEAST_LAMBDA_POLLS,
                                           least->proofs + (brief ? 0 : LEAST_LAMBDA_HEAD_START))};
    Stop stop = wdro_stop_after_polls(&work);
    OracleRequest within = *request;
    within.stop = &stop;
    OracleResult result =
        oblique ? separate_oblique(least, &within) : separate_axes(least, request);
    bool worthwhile = oblique || !instance->dimensions.uncertain_slopes;
    bool due = request->effort > EFFORT_LOCAL || least->proofs == 0;
    if (WDRO_FULL_BUILD && due && result.status == WDRO_OPTIMAL) {
        work.polls = ldexp(LEAST_LAMBDA_POLLS, least->proofs);
        least->proofs = wdro_min_int(least->proofs + 1, LEAST_LAMBDA_MAX_DOUBLINGS);
        if (worthwhile && least->steepest && !least->bounds_are_idle) {
            compare_with_all_slopes(least, &stop);
        }
    }
    if (oblique) {
        ambiguity->support->lipschitz =
            least->bounds_are_idle ? least->slope * (1 + LEAST_LAMBDA_MARGIN / 2) : WDRO_INFINITY;
    }
    return result;
}
