/* Finds the vertices of P with the largest |C(x) p|: by local searches, and at last by a proof. */
#include "robust/oracles/lipschitz.h"

enum { LIPSCHITZ_STARTS_EACH_ROUND = 4, LIPSCHITZ_STARTS_BEFORE_PROOF = 32 };
enum { LIPSCHITZ_TANGENTS = 6 }; /* the most that one round adds */

void wdro_lipschitz_carve(Lipschitz *lipschitz, Arena *arena, DualPolyhedron *duals) {
    const Instance *instance = duals->separator->instance;
    const TwoStageLp *model = &instance->model;
    /* At most first + 1 vertices bind, so there is always one to spare. */
    int capacity = (int)wdro_min(2.0 * model->first + 16, wdro_generator_bound(instance) + 1);
    *lipschitz = (Lipschitz){.duals = duals, .capacity = capacity};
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

static double vertex_norm(const Lipschitz *lipschitz, const double *vertex) {
    Separator *separator = lipschitz->duals->separator;
    return wdro_norm(separator->instance->model.parameters, wdro_slope_in_move(separator, vertex),
                     wdro_exponent_value(separator->instance->ambiguity.dual));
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
    wdro_master_forget(lipschitz->duals->separator->master, lipschitz->theta, worst);
    return worst;
}

static void admit_vertex(Lipschitz *lipschitz, const double *vertex) {
    int rows = lipschitz->duals->separator->instance->model.rows;
    double norm = vertex_norm(lipschitz, vertex);
    for (int v = 0; v < lipschitz->count; v++) {
        if (fabs(lipschitz->norms[v] - norm) <= 1e-13 * norm) {
            return; /* the same vertex, or one that is as good here */
        }
    }
    int slot = vacate_slot(lipschitz);
    wdro_copy(rows + 1, vertex, wdro_pool_vertex(lipschitz, slot));
    lipschitz->norms[slot] = norm;
    lipschitz->binding[slot] = false;
}

/* Searches from the vertex in slot `start`, or from a random direction. A proof or ADMM without a
 * start begins at the origin. */
static NormOutcome search_from(Lipschitz *lipschitz, SearchKind kind, int start,
                               const ProofLimits *limits) {
    const Instance *instance = lipschitz->duals->separator->instance;
    double *vertex = wdro_pool_vertex(lipschitz, lipschitz->capacity);
    for (int r = 0; r <= instance->model.rows; r++) {
        vertex[r] = start != WDRO_NONE      ? wdro_pool_vertex(lipschitz, start)[r]
                    : kind == SEARCH_ASCENT ? wdro_random_uniform(&lipschitz->random, -1, 1)
                                            : 0;
    }
    NormObjective norm = {
        .kind = GAIN_NORM, .exponent = wdro_exponent_value(instance->ambiguity.dual), .weight = 1};
    NormOutcome outcome = wdro_search_duals(lipschitz->duals, kind, norm, limits, vertex);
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
    if (lipschitz->duals->separator->instance->settings.norm_max == WDRO_NORM_MAX_ADMM) {
        return status;
    }
    for (int s = 0; s < random_starts && status == WDRO_OPTIMAL && !wdro_should_stop(limits->stop);
         s++) {
        status = wdro_search_status(search_from(lipschitz, SEARCH_ASCENT, WDRO_NONE, limits));
    }
    return status;
}

static wdro_status prove_steepest(Lipschitz *lipschitz, const ProofLimits *limits) {
    int start = steepest_below(lipschitz, WDRO_INFINITY);
    return wdro_search_status(search_from(lipschitz, SEARCH_GLOBAL, start, limits));
}

static OracleResult search_polyhedron(Lipschitz *lipschitz, const OracleRequest *request) {
    const Instance *instance = lipschitz->duals->separator->instance;
    wdro_norm_max method = instance->settings.norm_max;
    ProofLimits limits = {.absolute = request->gap_tolerance / instance->ambiguity.budget,
                          .enough = WDRO_INFINITY,
                          .stop = request->stop};
    int best = wdro_steepest_vertex(lipschitz);
    if (best != WDRO_NONE && lipschitz->bound <= lipschitz->norms[best] + limits.absolute) {
        return (OracleResult){WDRO_OPTIMAL, 0, true}; /* proven before, for the same C */
    }
    if (request->final || method == WDRO_NORM_MAX_ENUMERATE ||
        (method == WDRO_NORM_MAX_AUTO && lipschitz->duals->cheap_proofs)) {
        return (OracleResult){prove_steepest(lipschitz, &limits), 0, true};
    }
    if (!request->proof) {
        SearchKind kind = best == WDRO_NONE ? SEARCH_ADMM : SEARCH_ASCENT;
        return (OracleResult){explore(lipschitz, kind, best, LIPSCHITZ_STARTS_EACH_ROUND, &limits),
                              0, false};
    }
    /* A better vertex moves the optimum, so after finding one a proof here would be wasted. */
    limits.enough = largest_known_norm(lipschitz) + limits.absolute;
    wdro_status status =
        explore(lipschitz, SEARCH_ADMM, WDRO_NONE, LIPSCHITZ_STARTS_BEFORE_PROOF, &limits);
    if (status == WDRO_OPTIMAL && method == WDRO_NORM_MAX_AUTO &&
        largest_known_norm(lipschitz) <= limits.enough) {
        status = prove_steepest(lipschitz, &limits);
    }
    return (OracleResult){status, 0, largest_known_norm(lipschitz) <= limits.enough};
}

/* The master keeps a cut only if it beats those before it, so the steepest goes last. */
static void add_tangents(Lipschitz *lipschitz) {
    Separator *separator = lipschitz->duals->separator;
    const Instance *instance = separator->instance;
    int order[LIPSCHITZ_TANGENTS];
    int count = 0;
    for (double ceiling = WDRO_INFINITY; count < LIPSCHITZ_TANGENTS; count++) {
        order[count] = steepest_below(lipschitz, ceiling);
        if (order[count] == WDRO_NONE) {
            break;
        }
        ceiling = lipschitz->norms[order[count]];
    }
    CutOrigin origin = {lipschitz->theta, WDRO_NONE, WDRO_NONE};
    wdro_fill(wdro_point_size(&instance->model), 0, separator->cut);
    wdro_master_add_cut(separator->master, separator->cut, origin); /* L >= 0 */
    while (count-- > 0) {
        const double *vertex = wdro_pool_vertex(lipschitz, order[count]);
        wdro_norm_gradient(instance->model.parameters, wdro_slope_in_move(separator, vertex),
                           wdro_exponent_value(instance->ambiguity.dual), separator->move);
        origin.source = order[count];
        wdro_master_add_cut(separator->master, wdro_slope_cut(separator, vertex, separator->move),
                            origin);
    }
}

OracleResult wdro_separate_lipschitz(Lipschitz *lipschitz, const OracleRequest *request) {
    const Separator *separator = lipschitz->duals->separator;
    if (wdro_dual_polyhedron_set_decision(lipschitz->duals)) {
        lipschitz->bound = WDRO_INFINITY;
    }
    OracleResult result = search_polyhedron(lipschitz, request);
    add_tangents(lipschitz);
    double unseen = lipschitz->bound - separator->master->trial.theta[lipschitz->theta];
    result.gap = separator->instance->ambiguity.budget * wdro_max(unseen, 0);
    return result;
}

void wdro_mark_binding(Lipschitz *lipschitz, const Master *master) {
    for (int v = 0; v < lipschitz->count; v++) {
        lipschitz->binding[v] = false;
    }
    for (int c = 0; c < master->cut_count; c++) {
        const CutOrigin *origin = &master->cuts[c].origin;
        if (origin->theta == lipschitz->theta && origin->source != WDRO_NONE &&
            master->cuts[c].age == 0) {
            lipschitz->binding[origin->source] = true;
        }
    }
}
