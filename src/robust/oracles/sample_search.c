/* Small or simple second stages are searched over P alone. Large ones are searched in the primal,
 * and bounded by rules; there the global search over P gets as much work as the rules' tree. */
#include "robust/oracles/sample_search.h"
#include "robust/oracles/listed_vertices.h"
#include "robust/recourse/dual_hash.h"

enum { SAMPLE_POOL_SIZE = 256, SAMPLE_RULE_ROUNDS = 200, SAMPLE_QUICK_SWITCHES = 4 };
/* The work at DEPTH_BRANCH: nodes of the rules' tree, and polls of the global search. */
enum {
    SAMPLE_FIRST_NODES = 8,
    SAMPLE_DOUBLINGS = 10,
    SAMPLE_FIRST_POLLS = 200,
    SAMPLE_ROWS_PER_POLL = 20
};
/* The global search is tried first on a box, or where the second stage has at most so many entries.
 * It counts as cheap while it ends within so many polls, each of which is about one of its nodes.
 */
enum { SAMPLE_SMALL_ENTRIES = 200, SAMPLE_CHEAP_POLLS = 500 };

bool wdro_has_room_for_rules(const Instance *instance) {
    return WDRO_WITH_RULES && instance->economy == ECONOMY_NONE &&
           wdro_generator_bound(instance) > SAMPLE_POOL_SIZE;
}

static void carve_primal_search(PrimalSearch *primal, Arena *arena, Separation *separation,
                                SampleBases *bases) {
    const DualFunction *function = separation->set.function;
    *primal = (PrimalSearch){.bases = bases};
    wdro_local_search_carve(&primal->local, arena, separation->feasibility);
    wdro_rule_search_carve(&primal->rules, arena, function->instance, function->recourse);
}

void wdro_sample_search_carve(SampleSearch *search, Arena *arena, Separation *separation,
                              SampleBases *bases) {
    const Instance *instance = separation->set.function->instance;
    double generators = wdro_generator_bound(instance);
    *search = (SampleSearch){.separation = separation, .function = separation->set.function};
    wdro_vertex_pool_carve(
        &search->pool, arena, search->function,
        wdro_max_int(wdro_table_size(instance, (int)wdro_min(generators + 2, SAMPLE_POOL_SIZE)),
                     2));
    search->start = WDRO_TAKE(arena, double, instance->model.rows + 1);
    search->sample = WDRO_TAKE(arena, double, instance->model.parameters + 1);
    if (wdro_has_room_for_rules(instance)) {
        PrimalSearch measured;
        search->primal = WDRO_TAKE(arena, PrimalSearch, 1);
        carve_primal_search(search->primal ? search->primal : &measured, arena, separation, bases);
    }
}

static bool is_simple_recourse(const SampleSearch *search) {
    return search->function->recourse->general.rows == 0;
}

/* Without bounds, the worst move under norm 1 is along one axis: an LP for each side finds it. */
static bool moves_along_one_axis(const SampleSearch *search) {
    const Ambiguity *ambiguity = &search->function->instance->ambiguity;
    return !wdro_gain_varies(ambiguity) && wdro_move_exponent(ambiguity) == 1;
}

void wdro_sample_search_reset(SampleSearch *search) {
    search->pool.count = 0;
    if (WDRO_WITH_RULES && search->primal) {
        search->primal->rules.loaded = false;
        search->primal->next_side = 0;
        search->primal->global_is_cheap =
            is_simple_recourse(search) || moves_along_one_axis(search) ||
            search->function->instance->model.recourse_entry_count <= SAMPLE_SMALL_ENTRIES;
    }
}

void wdro_sample_search_begin(SampleSearch *search, const Stop *stop) {
    wdro_dual_polyhedron_set_decision(&search->separation->set);
    search->pool.lambda = NAN;
    if (wdro_has_rules(search)) {
        search->primal->ready = wdro_rule_search_set_decision(&search->primal->rules, stop);
        if (!is_simple_recourse(search)) {
            wdro_sample_bases_begin(search->primal->bases, stop);
        }
    }
}

/* ---- Over the dual polyhedron ---- */

/* Takes the vertex that is optimal where the sample is, if there is one. */
static wdro_status take_resting_vertex(SampleSearch *search, double *vertex) {
    const Recourse *recourse = search->function->recourse;
    RecourseWorker *worker = recourse->workers;
    wdro_copy(recourse->model->parameters + 1, search->sample, worker->sample);
    wdro_status status = wdro_solve_recourse(recourse, worker, NULL);
    wdro_copy(status == WDRO_OPTIMAL ? recourse->model->rows + 1 : 0, worker->dual, vertex);
    return status;
}

static wdro_status search_polyhedron_for_sample(SampleSearch *search, const SampleRequest *request,
                                                SearchKind kind, double *vertex, double *gap) {
    const Instance *instance = search->function->instance;
    ProofLimits limits = {.absolute = request->gap_tolerance,
                          .enough = WDRO_INFINITY,
                          .by_table = search->separation->method == WDRO_NORM_MAX_ENUMERATE,
                          .many = instance->samples.count > 1,
                          .stop = request->stop};
    bool fresh = vertex[instance->model.rows] == 0;
    if (fresh && take_resting_vertex(search, vertex) == WDRO_UNBOUNDED) {
        return WDRO_UNBOUNDED;
    }
    NormObjective objective = wdro_gain_at(&instance->ambiguity, search->sample, request->lambda);
    objective.linear = wdro_sample_objective(&search->separation->set, search->sample);
    NormOutcome outcome = wdro_search_duals(search->separation, kind, objective, &limits, vertex);
    wdro_status status = wdro_search_status(outcome);
    *gap = status == WDRO_OPTIMAL ? wdro_max(outcome.bound - outcome.value, 0) : WDRO_INFINITY;
    if (status == WDRO_INFEASIBLE && !fresh) {
        take_resting_vertex(search, vertex); /* any vertex gives a valid cut */
    }
    return status;
}

/* ---- In the primal ---- */

/* How far a local search sends a side: as far as can pay at its recession slope. */
static double far_length(const SampleSearch *search, int side, double lambda) {
    const RuleSearch *rules = &search->primal->rules;
    const Ambiguity *ambiguity = &search->function->instance->ambiguity;
    double slope = rules->lp.directions.recession_slope[side];
    double room = wdro_useful_room(rules, side, search->sample[side / 2], lambda);
    if (wdro_is_separable(ambiguity) && wdro_has_lambda(ambiguity) && isfinite(slope)) {
        SeparableCost cost = {wdro_transport_exponent(ambiguity), lambda};
        room = wdro_best_length(cost, (SideRange){0, room}, slope);
    }
    return slope <= 0 ? 0
                      : wdro_side_sign(side) *
                            (isfinite(room) ? room
                                            : wdro_longest_move(ambiguity, 1) *
                                                  search->function->instance->samples.count);
}

/* Sends the side far, or back if it has gone more than half way. */
static bool switch_side(SampleSearch *search, int side) {
    LocalSearch *local = &search->primal->local;
    int k = side / 2;
    double length = far_length(search, side, local->lambda);
    double step = search->function->instance->ambiguity.step[k];
    bool is_far = length != 0 && (local->best[k] - search->sample[k]) / (step * length) > 0.5;
    return length != 0 && wdro_ascend_from_best(local, k, is_far ? 0 : length);
}

/* Starts with all parameters up, and with all down. */
static void ascend_from_corners(SampleSearch *search) {
    LocalSearch *local = &search->primal->local;
    double *move = search->primal->rules.move;
    for (int down = 0; down < 2; down++) {
        for (int k = 0; k < search->function->instance->model.parameters; k++) {
            move[k] = far_length(search, 2 * k + down, local->lambda);
        }
        wdro_ascend_from_move(local, move);
    }
}

static void switch_sides(SampleSearch *search, int count) {
    PrimalSearch *primal = search->primal;
    int sides = 2 * search->function->instance->model.parameters;
    for (int left = wdro_min_int(count, sides); left > 0 && !wdro_should_stop(primal->local.stop);
         left--) {
        switch_side(search, primal->next_side);
        primal->next_side = (primal->next_side + 1) % sides;
    }
}

static void search_locally(SampleSearch *search, const SampleRequest *request) {
    PrimalSearch *primal = search->primal;
    if (!wdro_uses_bunching(primal->bases)) { /* for its basis */
        wdro_solve_sample(primal->bases, 0, request->sample, request->stop);
    }
    bool has_vertex = isfinite(primal->local.value);
    wdro_ascend_from_move(&primal->local, NULL);
    if (has_vertex) {
        wdro_ascend_from_best(&primal->local, WDRO_NONE, 0);
    }
    if (primal->ready && request->depth == DEPTH_THOROUGH) {
        ascend_from_corners(search);
    }
    if (primal->ready) {
        switch_sides(search, request->depth == DEPTH_THOROUGH ? 1 << 30 : SAMPLE_QUICK_SWITCHES);
    }
}

/* Returns a bound on the payment. Each node's LP suggests a move to the local search. */
static double bound_by_rules(SampleSearch *search, const SampleRequest *request) {
    const Ambiguity *ambiguity = &search->function->instance->ambiguity;
    RuleSearch *rules = &search->primal->rules;
    LocalSearch *local = &search->primal->local;
    int d = search->function->instance->model.parameters;
    int nodes = request->depth < DEPTH_BRANCH
                    ? 1
                    : SAMPLE_FIRST_NODES
                          << wdro_min_int(request->depth - DEPTH_BRANCH, SAMPLE_DOUBLINGS);
    int rounds = request->depth == DEPTH_KNOWN_RULE ? 0 : SAMPLE_RULE_ROUNDS;
    wdro_local_search_start(local); /* for the vertex's slope and move */
    wdro_rule_search_start(rules, request->sample, request->lambda,
                           wdro_norm(d, search->function->move, wdro_move_exponent(ambiguity)),
                           wdro_norm(d, search->function->slope, wdro_slope_exponent(ambiguity)));
    while (nodes-- > 0 && local->status == WDRO_OPTIMAL &&
           wdro_rule_search_step(rules, local->value, request->gap_wanted, rounds, request->stop)) {
        double bound = wdro_rule_search_bound(rules);
        if ((isfinite(bound) && bound <= local->value + request->gap_wanted) ||
            wdro_should_stop(request->stop)) {
            break;
        }
        if (rounds > 0) {
            wdro_ascend_from_move(local, rules->move);
        }
    }
    return wdro_rule_search_bound(rules);
}

/* Returns whether the search came to its end. One that ends without a bound leaves the rules to go
 * on. */
static bool try_global_search(SampleSearch *search, const SampleRequest *request, double polls,
                              double *bound) {
    LocalSearch *local = &search->primal->local;
    PollLimit limit = {request->stop, polls};
    Stop stop = wdro_stop_after_polls(&limit);
    SampleRequest limited = *request;
    limited.stop = &stop;
    double gap = WDRO_INFINITY;
    local->status =
        search_polyhedron_for_sample(search, &limited, SEARCH_GLOBAL, local->vertex, &gap);
    wdro_local_search_start(local);
    *bound = isfinite(gap) ? wdro_min(local->value + gap, *bound) : *bound;
    return !wdro_should_stop(&stop) &&
           (isfinite(gap) || request->depth >= DEPTH_BRANCH + SAMPLE_DOUBLINGS);
}

/* Leaving the support out gives a bound, which under norm 1 is cheap, and exact unless the worst
 * move reaches the support's edge. The rules are weak there, since they let all parameters move at
 * once. */
static double bound_without_support(SampleSearch *search, const SampleRequest *request) {
    const Instance *instance = search->function->instance;
    LocalSearch *local = &search->primal->local;
    double *vertex = search->function->recourse->workers->dual;
    Ambiguity relaxed = instance->ambiguity;
    relaxed.bounded = false;
    NormObjective objective = wdro_gain_at(&relaxed, search->sample, request->lambda);
    objective.linear = wdro_sample_objective(&search->separation->set, search->sample);
    ProofLimits limits = {
        .absolute = request->gap_tolerance, .enough = WDRO_INFINITY, .stop = request->stop};
    wdro_copy(instance->model.rows + 1, local->vertex, vertex);
    NormOutcome outcome =
        wdro_search_duals(search->separation, SEARCH_GLOBAL, objective, &limits, vertex);
    if (wdro_search_status(outcome) != WDRO_OPTIMAL) {
        return WDRO_INFINITY;
    }
    double *move = search->primal->rules.move;
    wdro_best_move(&relaxed, &objective, wdro_slope_in_move(search->function, vertex), move);
    wdro_ascend_from_move(local, move);
    return outcome.bound;
}

/* Returns whether more depth would bring nothing. */
static bool bound_sample(SampleSearch *search, const SampleRequest *request, double *bound) {
    PrimalSearch *primal = search->primal;
    const Ambiguity *ambiguity = &search->function->instance->ambiguity;
    if (primal->ready && wdro_has_linear_transport(ambiguity) &&
        request->lambda >= primal->rules.lipschitz * (1 - LP_ROUNDING)) { /* no move pays */
        wdro_ascend_from_move(&primal->local, NULL);
        *bound = primal->local.value;
        return true;
    }
    if (primal->global_is_cheap && request->depth == DEPTH_KNOWN_RULE) {
        primal->global_is_cheap = try_global_search(
            search, request, moves_along_one_axis(search) ? WDRO_INFINITY : SAMPLE_CHEAP_POLLS,
            bound);
        if (primal->global_is_cheap || primal->local.status != WDRO_OPTIMAL) {
            return true;
        }
    }
    if (request->depth == DEPTH_KNOWN_RULE && wdro_gain_varies(ambiguity) &&
        wdro_move_exponent(ambiguity) == 1 && !wdro_has_linear_transport(ambiguity) &&
        isfinite(primal->rules.lipschitz)) {
        *bound = wdro_min(bound_without_support(search, request), *bound);
    }
    if (primal->ready) {
        *bound = wdro_min(bound_by_rules(search, request), *bound);
    }
    /* Before its first poll, the global search solves a few LPs over P for each parameter. */
    const TwoStageLp *model = &search->function->instance->model;
    double polls = ldexp(SAMPLE_FIRST_POLLS, request->depth - DEPTH_BRANCH) -
                   model->parameters * (double)model->second / SAMPLE_ROWS_PER_POLL;
    bool open = !(*bound <= primal->local.value + request->gap_wanted) || isinf(*bound);
    return open && request->depth >= DEPTH_BRANCH && polls > 0 &&
           primal->local.status == WDRO_OPTIMAL && try_global_search(search, request, polls, bound);
}

static OracleResult search_in_primal(SampleSearch *search, const SampleRequest *request,
                                     double *vertex, double *gap) {
    LocalSearch *local = &search->primal->local;
    local->sample = search->sample;
    local->lambda = request->lambda;
    local->stop = request->stop;
    local->status = WDRO_OPTIMAL;
    local->vertex = vertex;
    wdro_local_search_start(local);
    double bound = isfinite(*gap) ? local->value + *gap : WDRO_INFINITY;
    bool exact = false;
    if (request->depth <= DEPTH_THOROUGH) {
        search_locally(search, request);
    } else {
        exact = bound_sample(search, request, &bound);
    }
    if (isinf(local->value) && local->status == WDRO_OPTIMAL) { /* infeasible by rounding alone */
        return (OracleResult){
            .status = search_polyhedron_for_sample(search, request, SEARCH_ASCENT, vertex, gap)};
    }
    *gap = isfinite(bound) ? wdro_max(bound - local->value, 0) : WDRO_INFINITY;
    return (OracleResult){.status = local->status, .exact = exact};
}

/* Returns whether the listed vertices settle the sample. */
static bool take_listed_vertex(SampleSearch *search, double lambda, double *vertex) {
    DualPolyhedron *set = &search->separation->set;
    if (!set->listed || search->separation->method == WDRO_NORM_MAX_ADMM) {
        return false;
    }
    if (search->pool.lambda != lambda) {
        search->pool.lambda = lambda;
        search->listed_count = wdro_price_listed_vertices(set, lambda);
    }
    if (search->listed_count > 0) {
        wdro_copy(search->function->instance->model.rows + 1,
                  wdro_best_listed_vertex(set, search->listed_count, search->sample), vertex);
    }
    return search->listed_count > 0;
}

OracleResult wdro_search_sample(SampleSearch *search, const SampleRequest *request, double *vertex,
                                double *gap) {
    const Instance *instance = search->function->instance;
    const Separation *separation = search->separation;
    int rows = instance->model.rows;
    bool local = request->depth <= DEPTH_THOROUGH;
    bool remembers = !separation->set.few_vertices && vertex[rows] != 0;
    wdro_get_sample(&instance->samples, request->sample, search->sample);
    if (WDRO_WITH_VERTEX_TABLE && take_listed_vertex(search, request->lambda, vertex)) {
        *gap = 0;
        return (OracleResult){.exact = true};
    }
    if (remembers && isinf(*gap)) {
        wdro_take_best_vertex(&search->pool, search->sample, request->lambda, vertex);
    }
    wdro_copy(rows + 1, vertex, search->start);
    OracleResult result = {.exact = true};
    if (wdro_has_rules(search) && request->depth < DEPTH_GLOBAL &&
        !(local && is_simple_recourse(search))) {
        result = search_in_primal(search, request, vertex, gap);
    } else {
        bool admm = separation->method == WDRO_NORM_MAX_ADMM;
        SearchKind kind = !local || (separation->set.few_vertices && !admm) ? SEARCH_GLOBAL
                          : admm && request->depth == DEPTH_THOROUGH        ? SEARCH_ADMM
                                                                            : SEARCH_ASCENT;
        result.status = search_polyhedron_for_sample(search, request, kind, vertex, gap);
        result.exact = kind == SEARCH_GLOBAL;
    }
    if (remembers && request->depth > DEPTH_LOCAL &&
        wdro_dual_hash(rows, vertex) != wdro_dual_hash(rows, search->start)) {
        wdro_vertex_pool_add(&search->pool, search->start);
        wdro_vertex_pool_add(&search->pool, vertex);
    }
    return result;
}
