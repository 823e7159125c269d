/* Finds the vertices of P with the largest |C(x) p|: by local searches, and at last globally. */
#include "robust/oracles/lipschitz.h"

enum { LIPSCHITZ_STARTS_EACH_ROUND = 4, LIPSCHITZ_THOROUGH_STARTS = 32 };
enum { LIPSCHITZ_TANGENTS = 6 }; /* the most that one round adds */

void wdro_lipschitz_carve(Lipschitz *lipschitz, Arena *arena, Separation *separation) {
    const Instance *instance = separation->set.function->instance;
    const TwoStageLp *model = &instance->model;
    /* At most first + 1 vertices bind, so there is always one to spare. */
    int capacity = (int)wdro_min(2.0 * model->first + 16, wdro_generator_bound(instance) + 1);
    *lipschitz = (Lipschitz){
        .separation = separation, .function = separation->set.function, .capacity = capacity};
    lipschitz->vertices =
        WDRO_TAKE(arena, double, wdro_times((size_t)capacity + 1, (size_t)model->rows + 1));
    lipschitz->norms = WDRO_TAKE(arena, double, capacity);
    lipschitz->binding = WDRO_TAKE(arena, bool, capacity);
}

void wdro_lipschitz_reset(Lipschitz *lipschitz, int theta) {
    lipschitz->theta = theta;
    lipschitz->count = 0;
    lipschitz->bound = WDRO_INFINITY;
    lipschitz->random = (Random){1};
}

static bool bounds_lambda(const Lipschitz *lipschitz) {
    return WDRO_WITH_ANY_SUPPORT && lipschitz->theta == WDRO_NONE;
}

static double vertex_norm(const Lipschitz *lipschitz, const double *vertex) {
    DualFunction *function = lipschitz->function;
    if (bounds_lambda(lipschitz)) {
        return wdro_steepest_recession_direction(
            &function->instance->ambiguity, wdro_slope_in_move(function, vertex), function->move);
    }
    return wdro_norm(function->instance->model.parameters, wdro_slope_in_move(function, vertex),
                     wdro_slope_exponent(&function->instance->ambiguity));
}

/* The vertex with the largest norm below `ceiling`, or WDRO_NONE. */
static int steepest_below(const Lipschitz *lipschitz, double ceiling) {
    int best = WDRO_NONE;
    for (int v = 0; v < lipschitz->count; v++) {
        double norm = lipschitz->norms[v];
        best = norm < ceiling && (best == WDRO_NONE || norm > lipschitz->norms[best]) ? v : best;
    }
    return best;
}

int wdro_steepest_vertex(Lipschitz *lipschitz) {
    for (int v = 0; v < lipschitz->count; v++) {
        lipschitz->norms[v] = vertex_norm(lipschitz, wdro_pool_vertex(lipschitz, v));
    }
    return steepest_below(lipschitz, WDRO_INFINITY);
}

static double largest_known_norm(const Lipschitz *lipschitz) {
    return wdro_max_abs(lipschitz->count, lipschitz->norms);
}

/* A free slot, or that of the flattest vertex that does not bind. */
static int vacate_slot(Lipschitz *lipschitz) {
    if (lipschitz->count < lipschitz->capacity) {
        return lipschitz->count++;
    }
    int worst = 0;
    for (int v = 1; v < lipschitz->count; v++) {
        bool same_kind = lipschitz->binding[v] == lipschitz->binding[worst];
        bool flatter = lipschitz->norms[v] < lipschitz->norms[worst];
        worst = (same_kind ? flatter : lipschitz->binding[worst]) ? v : worst;
    }
    if (!bounds_lambda(lipschitz)) {
        wdro_remove_cuts(lipschitz->sink, lipschitz->theta, worst);
    }
    return worst;
}

static void admit_vertex(Lipschitz *lipschitz, const double *vertex) {
    int rows = lipschitz->function->instance->model.rows;
    double norm = vertex_norm(lipschitz, vertex);
    for (int v = 0; v < lipschitz->count; v++) {
        if (fabs(lipschitz->norms[v] - norm) <= ZERO_TOLERANCE * norm) {
            return; /* the same vertex, or one that is as good here */
        }
    }
    int slot = vacate_slot(lipschitz);
    wdro_copy(rows + 1, vertex, wdro_pool_vertex(lipschitz, slot));
    lipschitz->norms[slot] = norm;
    lipschitz->binding[slot] = false;
}

/* Searches from the vertex in slot `start`, or from a random direction. A global search or ADMM
 * without a start begins at the origin. */
static NormOutcome search_from(Lipschitz *lipschitz, SearchKind kind, int start,
                               const ProofLimits *limits) {
    const Instance *instance = lipschitz->function->instance;
    double *vertex = wdro_pool_vertex(lipschitz, lipschitz->capacity);
    for (int r = 0; r <= instance->model.rows; r++) {
        vertex[r] = start != WDRO_NONE      ? wdro_pool_vertex(lipschitz, start)[r]
                    : kind == SEARCH_ASCENT ? wdro_random_uniform(&lipschitz->random, -1, 1)
                                            : 0;
    }
    NormObjective norm = {
        .kind = GAIN_NORM, .exponent = wdro_slope_exponent(&instance->ambiguity), .weight = 1};
    if (bounds_lambda(lipschitz)) {
        norm = wdro_recession_slope_gain(&instance->ambiguity);
    }
    NormOutcome outcome = wdro_search_duals(lipschitz->separation, kind, norm, limits, vertex);
    if (wdro_search_status(outcome) == WDRO_OPTIMAL) {
        lipschitz->bound = wdro_min(outcome.bound, lipschitz->bound);
        if (outcome.value >= 0.98 * largest_known_norm(lipschitz)) {
            admit_vertex(lipschitz, vertex);
        }
    }
    return outcome;
}

/* One local search, and then ascents from random directions. */
static wdro_status explore(Lipschitz *lipschitz, SearchKind kind, int start, int random_starts,
                           const ProofLimits *limits) {
    wdro_status status = wdro_search_status(search_from(lipschitz, kind, start, limits));
    if (lipschitz->separation->method == WDRO_NORM_MAX_ADMM) {
        return status;
    }
    for (int s = 0; s < random_starts && status == WDRO_OPTIMAL && !wdro_should_stop(limits->stop);
         s++) {
        status = wdro_search_status(search_from(lipschitz, SEARCH_ASCENT, WDRO_NONE, limits));
    }
    return status;
}

static wdro_status search_globally(Lipschitz *lipschitz, const ProofLimits *limits) {
    int start = steepest_below(lipschitz, WDRO_INFINITY);
    return wdro_search_status(search_from(lipschitz, SEARCH_GLOBAL, start, limits));
}

/* Under CVaR, the mass that moves far is in the tail. */
static double penalty_weight(const Instance *instance) {
    return instance->ambiguity.budget * wdro_tail_factor(&instance->settings);
}

static OracleResult search_polyhedron(Lipschitz *lipschitz, const OracleRequest *request) {
    const Instance *instance = lipschitz->function->instance;
    wdro_norm_max method = lipschitz->separation->method;
    ProofLimits limits = {.absolute = request->gap_tolerance / penalty_weight(instance),
                          .enough = WDRO_INFINITY,
                          .stop = request->stop};
    int best = wdro_steepest_vertex(lipschitz);
    if (best != WDRO_NONE && lipschitz->bound <= lipschitz->norms[best] + limits.absolute) {
        return (OracleResult){.status = WDRO_OPTIMAL,
                              .exact = true}; /* proven before, for the same C */
    }
    if (request->final || method == WDRO_NORM_MAX_ENUMERATE ||
        (method == WDRO_NORM_MAX_AUTO && lipschitz->separation->set.few_vertices)) {
        return (OracleResult){search_globally(lipschitz, &limits), .exact = true};
    }
    if (request->effort == EFFORT_LOCAL) {
        SearchKind kind = best == WDRO_NONE ? SEARCH_ADMM : SEARCH_ASCENT;
        return (OracleResult){explore(lipschitz, kind, best, LIPSCHITZ_STARTS_EACH_ROUND, &limits),
                              .exact = false};
    }
    /* A better vertex moves the optimum, so after finding one a global search here would be wasted.
     */
    limits.enough = largest_known_norm(lipschitz) + limits.absolute;
    wdro_status status =
        explore(lipschitz, SEARCH_ADMM, WDRO_NONE, LIPSCHITZ_THOROUGH_STARTS, &limits);
    if (status == WDRO_OPTIMAL && request->effort == EFFORT_GLOBAL &&
        largest_known_norm(lipschitz) <= limits.enough) {
        status = search_globally(lipschitz, &limits);
    }
    return (OracleResult){status, .exact = largest_known_norm(lipschitz) <= limits.enough};
}

bool wdro_cut_on_lambda(DualFunction *function, const double *vertex,
                        const OracleRequest *request) {
    const Instance *instance = function->instance;
    int size = wdro_point_size(&instance->model);
    double *cut = wdro_slope_cut(function, vertex, function->move);
    wdro_scale(size, wdro_tail_factor(&instance->settings), cut);
    cut[wdro_lambda_index(&instance->model)] = -1;
    bool violated = wdro_dot(size, cut, request->point) > wdro_cut_tolerance(request->sink);
    if (violated) {
        wdro_keep_cut(request->sink, cut, WDRO_NONE);
    }
    return violated;
}

/* The master keeps a cut only if it beats those before it, so the steepest goes last. */
static void add_tangents(Lipschitz *lipschitz, const OracleRequest *request) {
    DualFunction *function = lipschitz->function;
    const Instance *instance = function->instance;
    int order[LIPSCHITZ_TANGENTS];
    int count = 0;
    for (double ceiling = WDRO_INFINITY; count < LIPSCHITZ_TANGENTS; count++) {
        order[count] = steepest_below(lipschitz, ceiling);
        if (order[count] == WDRO_NONE) {
            break;
        }
        ceiling = lipschitz->norms[order[count]];
    }

    if (bounds_lambda(lipschitz)) {
        for (int n = 0; n < count; n++) {
            vertex_norm(lipschitz, wdro_pool_vertex(lipschitz, order[n])); /* for its direction */
            wdro_cut_on_lambda(function, wdro_pool_vertex(lipschitz, order[n]), request);
        }
        return;
    }
    wdro_fill(wdro_point_size(&instance->model), 0, function->cut);
    wdro_add_optimality_cut(lipschitz->sink, function->cut, lipschitz->theta,
                            WDRO_NONE); /* L >= 0 */
    while (count-- > 0) {
        const double *vertex = wdro_pool_vertex(lipschitz, order[count]);
        wdro_norm_gradient(instance->model.parameters, wdro_slope_in_move(function, vertex),
                           wdro_slope_exponent(&instance->ambiguity), function->move);

        wdro_add_optimality_cut(lipschitz->sink, wdro_slope_cut(function, vertex, function->move),
                                lipschitz->theta, order[count]);
    }
}

OracleResult wdro_separate_lipschitz(Lipschitz *lipschitz, const OracleRequest *request) {
    double budget = penalty_weight(lipschitz->function->instance);
    lipschitz->sink = request->sink;
    if (wdro_dual_polyhedron_set_decision(&lipschitz->separation->set)) {
        lipschitz->bound = WDRO_INFINITY;
    }
    OracleResult result = search_polyhedron(lipschitz, request);
    add_tangents(lipschitz, request);
    result.value = budget * largest_known_norm(lipschitz);
    result.bound = wdro_max(budget * lipschitz->bound, result.value);
    return result;
}

void wdro_mark_binding(Lipschitz *lipschitz, const CutSink *sink) {
    for (int v = 0; v < lipschitz->count; v++) {
        lipschitz->binding[v] = false;
    }
    wdro_mark_binding_cuts(sink, lipschitz->theta, lipschitz->binding);
}
