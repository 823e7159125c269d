/* One search of P for each sample, started from that sample's last vertex. */
#include "robust/oracles/moved_samples.h"

#include "robust/oracles/sample_average.h"

enum { MOVED_POLL_INTERVAL = 16, MOVED_MODERATE_TRANSPORT = 64, MOVED_POOL_SIZE = 256 };

void wdro_moved_samples_carve(MovedSamples *moved, Arena *arena, Separation *separation,
                              int max_thetas) {
    DualFunction *function = separation->set.function;
    const Instance *instance = function->instance;
    const TwoStageLp *model = &instance->model;
    size_t length = (size_t)model->rows + 1;
    *moved =
        (MovedSamples){.separation = separation, .function = function, .max_thetas = max_thetas};
    moved->vertices =
        WDRO_TAKE(arena, double, wdro_times((size_t)instance->samples.capacity, length));
    moved->side_vertices =
        WDRO_TAKE(arena, double, wdro_times(2 * (size_t)model->parameters, length));
    int capacity = (int)wdro_min(wdro_generator_bound(instance) + 2, MOVED_POOL_SIZE);
    wdro_vertex_pool_carve(&moved->pool, arena, function, capacity);
    moved->start = WDRO_TAKE(arena, double, length);
    moved->sample = WDRO_TAKE(arena, double, model->parameters + 1);
    moved->cuts = WDRO_TAKE(arena, double, wdro_at(max_thetas, wdro_point_size(model)));
    moved->earlier_cuts = WDRO_TAKE(arena, double, wdro_at(max_thetas, wdro_point_size(model)));
}

void wdro_moved_samples_reset(MovedSamples *moved) {
    const Instance *instance = moved->function->instance;
    int length = instance->model.rows + 1;
    moved->pool.count = 0;
    moved->clusters = wdro_min_int(moved->max_thetas, instance->samples.count);
    for (int i = 0; i < instance->samples.count; i++) {
        wdro_fill(length, 0, wdro_nth_dual(moved, moved->vertices, i));
    }
    for (int s = 0; s < 2 * instance->model.parameters; s++) {
        wdro_fill(length, 0, wdro_nth_dual(moved, moved->side_vertices, s));
    }
}

/* At order 1, a recession direction gains without end unless lambda is at least its slope. Each
 * slope is one LP over P. */
static wdro_status find_least_lambda(MovedSamples *moved) {
    const Ambiguity *ambiguity = &moved->function->instance->ambiguity;
    int sides = wdro_has_linear_transport(ambiguity) ? 2 * ambiguity->problem->parameters : 0;
    moved->least_lambda = 0;
    moved->steepest_side = WDRO_NONE;
    for (int s = 0; s < sides; s++) {
        if (!wdro_is_recession_direction(ambiguity, s / 2, wdro_side_sign(s))) {
            continue;
        }
        NormObjective slope = {
            .linear = wdro_slope_objective(&moved->separation->set, s / 2, wdro_side_sign(s)),
            .exponent = 1};
        NormOutcome outcome = wdro_search_duals(moved->separation, SEARCH_ASCENT, slope, NULL,
                                                wdro_nth_dual(moved, moved->side_vertices, s));
        if (wdro_search_status(outcome) != WDRO_OPTIMAL) {
            return wdro_search_status(outcome);
        }
        if (outcome.value > moved->least_lambda) {
            moved->least_lambda = outcome.value;
            moved->steepest_side = s;
        }
    }
    return WDRO_OPTIMAL;
}

/* Keeps the cuts  lambda >= slope  that the point violates, and returns whether there are any. */
static bool cut_on_lambda(MovedSamples *moved, const OracleRequest *request) {
    DualFunction *function = moved->function;
    const TwoStageLp *model = &function->instance->model;
    bool violated = false;
    for (int s = 0; s < 2 * model->parameters && moved->least_lambda > 0; s++) {
        if (wdro_is_recession_direction(&function->instance->ambiguity, s / 2, wdro_side_sign(s))) {
            wdro_fill(model->parameters, 0, function->move);
            function->move[s / 2] = wdro_side_sign(s);
            double *cut = wdro_slope_cut(function, wdro_nth_dual(moved, moved->side_vertices, s),
                                         function->move);
            cut[wdro_lambda_index(model)] = -1;
            if (wdro_dot(wdro_point_size(model), cut, request->point) >
                wdro_cut_tolerance(request->sink)) {
                wdro_keep_cut(request->sink, cut, WDRO_NONE);
                violated = true;
            }
        }
    }
    return violated;
}

/* Takes the vertex that is optimal where the sample is, if there is one. */
static wdro_status take_resting_vertex(MovedSamples *moved, double *vertex) {
    const Recourse *recourse = moved->function->recourse;
    RecourseWorker *worker = recourse->workers;
    wdro_copy(recourse->model->parameters + 1, moved->sample, worker->sample);
    wdro_status status = wdro_solve_recourse(recourse, worker, NULL);
    wdro_copy(status == WDRO_OPTIMAL ? recourse->model->rows + 1 : 0, worker->dual, vertex);
    return status;
}

/* Improves the vertex of moved->sample. The result's bound is how much it may still fall short. */
static OracleResult search_sample(MovedSamples *moved, SearchKind kind, const ProofLimits *limits,
                                  double *vertex) {
    DualPolyhedron *set = &moved->separation->set;
    const Instance *instance = moved->function->instance;
    int rows = instance->model.rows;
    bool fresh = vertex[rows] == 0;
    if (fresh && take_resting_vertex(moved, vertex) == WDRO_UNBOUNDED) {
        return wdro_oracle_status(WDRO_UNBOUNDED);
    }
    bool remembers = !set->few_vertices && vertex[rows] != 0;
    if (remembers) {
        wdro_take_best_vertex(&moved->pool, moved->sample, vertex);
        wdro_copy(rows + 1, vertex, moved->start);
    }
    NormObjective objective = wdro_gain_at(&instance->ambiguity, moved->sample, moved->lambda);
    objective.linear = wdro_sample_objective(set, moved->sample);
    NormOutcome outcome = wdro_search_duals(moved->separation, kind, objective, limits, vertex);
    if (remembers && kind != SEARCH_ASCENT &&
        wdro_dual_hash(rows, vertex) != wdro_dual_hash(rows, moved->start)) {
        wdro_vertex_pool_add(&moved->pool, moved->start);
        wdro_vertex_pool_add(&moved->pool, vertex);
    }
    OracleResult result = wdro_oracle_status(wdro_search_status(outcome));
    if (result.status == WDRO_OPTIMAL) {
        result.bound = wdro_max(outcome.bound - outcome.value, 0);
    } else if (result.status == WDRO_INFEASIBLE && !fresh) {
        take_resting_vertex(moved, vertex); /* any vertex gives a valid cut */
    }
    return result;
}

static void add_moved_sample(MovedSamples *moved, const double *vertex, double weight,
                             double *cut) {
    DualFunction *function = moved->function;
    const TwoStageLp *model = &function->instance->model;
    cut[wdro_lambda_index(model)] -=
        weight * wdro_worst_perturbation(function, vertex, moved->lambda, moved->sample);
    cut[wdro_constant_index(model)] +=
        weight * wdro_dual_offset(model, vertex, function->reduced_costs);
    for (int r = 0; r <= model->rows; r++) {
        if (vertex[r] != 0) {
            wdro_add_rhs(model, r, weight * vertex[r], moved->sample, cut);
        }
    }
}

/* Makes the cluster's cut, which is NaN if one of its samples has no vertex yet. */
static void search_cluster(MovedSamples *moved, int cluster, SearchKind kind,
                           const OracleRequest *request, OracleResult *total) {
    const Instance *instance = moved->function->instance;
    const SampleSet *samples = &instance->samples;
    ProofLimits limits = {.absolute = request->gap_tolerance,
                          .enough = WDRO_INFINITY,
                          .by_table = moved->separation->method == WDRO_NORM_MAX_ENUMERATE,
                          .many = samples->count > 1,
                          .stop = request->stop};
    int size = wdro_point_size(&instance->model);
    double *cut = moved->cuts + wdro_at(cluster, size);
    wdro_fill(size, 0, cut);
    int end = wdro_cluster_start(cluster + 1, moved->clusters, samples->count);
    for (int i = wdro_cluster_start(cluster, moved->clusters, samples->count); i < end; i++) {
        double *vertex = wdro_nth_dual(moved, moved->vertices, i);
        wdro_get_sample(samples, i, moved->sample);
        OracleResult result = wdro_oracle_status(WDRO_LIMIT);
        if (i % MOVED_POLL_INTERVAL != 0 || !wdro_should_stop(request->abandon)) {
            result = search_sample(moved, kind, &limits, vertex);
        }
        total->status = result.status == WDRO_OPTIMAL ? total->status : result.status;
        total->bound += samples->weights[i] * result.bound;
        if (!wdro_has_separated(result.status)) {
            return;
        }
        add_moved_sample(moved, vertex, moved->clusters * samples->weights[i], cut);
        cut[size - 1] = vertex[instance->model.rows] != 0 ? cut[size - 1] : NAN;
    }
}

/* The share of the budget that the last moves take. */
static double mean_transport(const MovedSamples *moved) {
    const TwoStageLp *model = &moved->function->instance->model;
    double sum = 0;
    for (int cluster = 0; cluster < moved->clusters; cluster++) {
        sum -=
            moved
                ->cuts[wdro_at(cluster, wdro_point_size(model)) + (size_t)wdro_lambda_index(model)];
    }
    return sum / moved->clusters;
}

static SearchKind search_kind(const MovedSamples *moved, const OracleRequest *request) {
    if (moved->separation->method == WDRO_NORM_MAX_ADMM && !request->final) {
        return request->effort == EFFORT_LOCAL ? SEARCH_ASCENT : SEARCH_ADMM;
    }
    return request->effort == EFFORT_GLOBAL || moved->separation->set.few_vertices ? SEARCH_GLOBAL
                                                                                   : SEARCH_ASCENT;
}

OracleResult wdro_search_moved_samples(MovedSamples *moved, const OracleRequest *request,
                                       double lambda) {
    const Instance *instance = moved->function->instance;
    int size = wdro_point_size(&instance->model);
    SearchKind kind = search_kind(moved, request);
    OracleResult result = {.status = WDRO_OPTIMAL,
                           .exact = kind != SEARCH_ASCENT || request->effort == EFFORT_THOROUGH};
    moved->lambda = lambda;
    wdro_vertex_pool_set_decision(&moved->pool, lambda);
    result.value = instance->ambiguity.budget * lambda;
    for (int cluster = 0; cluster < moved->clusters && wdro_has_separated(result.status);
         cluster++) {
        search_cluster(moved, cluster, kind, request, &result);
        result.value +=
            wdro_dot(size, moved->cuts + wdro_at(cluster, size), request->point) / moved->clusters;
    }
    result.bound += result.value;
    return result;
}

/* At order 2 and far below the best lambda, the moves are huge, and their cuts too steep for the
 * master. A higher lambda whose moves still exceed the budget cuts the same point off. But steep
 * cuts that the point hardly violates mark a kink, and are needed as they are. */
static bool lambda_is_far_too_low(const MovedSamples *moved, const OracleRequest *request,
                                  double value) {
    const Instance *instance = moved->function->instance;
    double cost = wdro_first_stage_cost(&instance->model, request->point) + value -
                  instance->ambiguity.budget * moved->lambda;
    return wdro_has_quadratic_transport(&instance->ambiguity) && !request->final &&
           mean_transport(moved) > MOVED_MODERATE_TRANSPORT &&
           (isinf(request->center_value) || cost > request->center_value);
}

/* If lambda has been raised too far, the cuts from before are needed to cut its old value off. */
static void submit_moved_cuts(const MovedSamples *moved, const OracleRequest *request) {
    const Instance *instance = moved->function->instance;
    int size = wdro_point_size(&instance->model);
    bool too_far = request->countered && wdro_has_quadratic_transport(&instance->ambiguity) &&
                   mean_transport(moved) < 1;
    for (int cluster = 0; cluster < moved->clusters; cluster++) {
        const double *earlier = moved->earlier_cuts + wdro_at(cluster, size);
        const double *cut = moved->cuts + wdro_at(cluster, size);
        if (too_far && !isnan(earlier[size - 1])) {
            wdro_keep_cut(request->sink, earlier, cluster);
        }
        if (!isnan(cut[size - 1])) {
            wdro_add_optimality_cut(request->sink, cut, cluster, WDRO_NONE);
        }
    }
}

OracleResult wdro_separate_moved_samples(MovedSamples *moved, const OracleRequest *request) {
    double lambda = request->point[wdro_lambda_index(&moved->function->instance->model)];
    if (!request->countered) {
        wdro_dual_polyhedron_set_decision(&moved->separation->set);
        OracleResult result = wdro_oracle_status(find_least_lambda(moved));
        if (result.status != WDRO_OPTIMAL || cut_on_lambda(moved, request)) {
            result.lambda = result.status == WDRO_OPTIMAL ? moved->least_lambda : 0;
            return result;
        }
    }
    double *spare = moved->earlier_cuts;
    moved->earlier_cuts = moved->cuts;
    moved->cuts = spare;
    OracleResult result = wdro_search_moved_samples(moved, request, lambda);
    if (wdro_has_separated(result.status) && lambda_is_far_too_low(moved, request, result.value)) {
        result.lambda = 4 * lambda;
    } else if (wdro_has_separated(result.status)) {
        submit_moved_cuts(moved, request);
    }
    return result;
}
