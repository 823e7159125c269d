/* One search of P for each sample, started from that sample's last vertex. */
#include "robust/oracles/moved_samples.h"

#include "robust/oracles/sample_average.h"

enum {
    RESPONSES_POLL_INTERVAL = 16,
    RESPONSES_MODERATE_TRANSPORT = 64,
    RESPONSES_MAX_RIVALS = 256
};

void wdro_moved_samples_carve(MovedSamples *moved, Arena *arena, DualPolyhedron *duals,
                              int max_thetas) {
    const Instance *instance = duals->separator->instance;
    const TwoStageLp *model = &instance->model;
    size_t length = (size_t)model->rows + 1;
    *moved = (MovedSamples){.duals = duals, .max_thetas = max_thetas};
    moved->vertices =
        WDRO_TAKE(arena, double, wdro_times((size_t)instance->samples.capacity, length));
    moved->side_vertices =
        WDRO_TAKE(arena, double, wdro_times(2 * (size_t)model->parameters, length));
    int capacity = (int)wdro_min(wdro_generator_bound(instance) + 2, RESPONSES_MAX_RIVALS);
    wdro_vertex_pool_carve(&moved->pool, arena, duals->separator, capacity);
    moved->start = WDRO_TAKE(arena, double, length);
    moved->sample = WDRO_TAKE(arena, double, model->parameters + 1);
    moved->cuts = WDRO_TAKE(arena, double, wdro_at(max_thetas, wdro_point_size(model)));
    moved->earlier_cuts = WDRO_TAKE(arena, double, wdro_at(max_thetas, wdro_point_size(model)));
}

void wdro_moved_samples_reset(MovedSamples *moved) {
    const Instance *instance = moved->duals->separator->instance;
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
static wdro_status cover_endless_moves(MovedSamples *moved) {
    DualPolyhedron *duals = moved->duals;
    Separator *separator = duals->separator;
    const Instance *instance = separator->instance;
    int n = instance->model.first;
    int d = instance->model.parameters;
    moved->least_price = 0;
    moved->steepest_side = WDRO_NONE;
    for (int s = 0; s < 2 * d && instance->ambiguity.order == ORDER_ONE; s++) {
        int side = s % 2 ? -1 : 1;
        if (!wdro_is_recession_direction(&instance->ambiguity, s / 2, side)) {
            continue;
        }
        double *vertex = wdro_nth_dual(moved, moved->side_vertices, s);
        NormObjective slope = {.linear = wdro_slope_objective(duals, s / 2, side), .exponent = 1};
        NormOutcome outcome = wdro_search_duals(duals, SEARCH_ASCENT, slope, NULL, vertex);
        if (wdro_search_status(outcome) != WDRO_OPTIMAL) {
            return wdro_search_status(outcome);
        }
        if (outcome.value > moved->least_price) {
            moved->least_price = outcome.value;
            moved->steepest_side = s;
        }
        wdro_fill(d, 0, separator->move);
        separator->move[s / 2] = side;
        double *cut = wdro_slope_cut(separator, vertex, separator->move);
        cut[n] = -1;
        wdro_master_add_cut(separator->master, cut, (CutOrigin){WDRO_NONE, WDRO_NONE, WDRO_NONE});
    }
    if (separator->master->trial.point[n] < moved->least_price - separator->master->tolerance) {
        wdro_master_set_price(separator->master, moved->least_price);
        separator->master->trial.feasible = true;
    }
    return WDRO_OPTIMAL;
}

/* Takes the vertex that is optimal where the sample is, if there is one. */
static wdro_status take_resting_vertex(MovedSamples *moved, double *vertex) {
    const Recourse *recourse = moved->duals->separator->recourse;
    RecourseWorker *worker = recourse->workers;
    wdro_copy(recourse->model->parameters + 1, moved->sample, worker->sample);
    wdro_status status = wdro_solve_recourse(recourse, worker, NULL);
    wdro_copy(status == WDRO_OPTIMAL ? recourse->model->rows + 1 : 0, worker->dual, vertex);
    return status;
}

/* Improves the vertex of responses->sample, and says how much it may still fall short. */
static OracleResult search_response(MovedSamples *moved, SearchKind kind, const ProofLimits *limits,
                                    double *vertex) {
    DualPolyhedron *duals = moved->duals;
    const Instance *instance = duals->separator->instance;
    double lambda = duals->separator->master->trial.point[instance->model.first];
    bool fresh = vertex[instance->model.rows] == 0;
    if (fresh && take_resting_vertex(moved, vertex) == WDRO_UNBOUNDED) {
        return (OracleResult){WDRO_UNBOUNDED, WDRO_INFINITY, false};
    }
    int rows = instance->model.rows;
    bool remembers = !duals->cheap_proofs && vertex[rows] != 0;
    if (remembers) {
        wdro_take_best_vertex(&moved->pool, moved->sample, vertex);
        wdro_copy(rows + 1, vertex, moved->start);
    }
    NormObjective objective = wdro_gain_at(&instance->ambiguity, moved->sample, lambda);
    objective.linear = wdro_dual_objective(duals, moved->sample);
    NormOutcome outcome = wdro_search_duals(duals, kind, objective, limits, vertex);
    if (remembers && kind != SEARCH_ASCENT &&
        wdro_dual_hash(rows, vertex) != wdro_dual_hash(rows, moved->start)) {
        wdro_vertex_pool_add(&moved->pool, moved->start);
        wdro_vertex_pool_add(&moved->pool, vertex);
    }
    OracleResult result = {wdro_search_status(outcome), WDRO_INFINITY, true};
    if (result.status == WDRO_OPTIMAL) {
        result.gap = wdro_max(outcome.bound - outcome.value, 0);
    } else if (result.status == WDRO_INFEASIBLE && !fresh) {
        take_resting_vertex(moved, vertex); /* any vertex gives a valid cut */
    }
    return result;
}

static void add_response(MovedSamples *moved, const double *vertex, double weight, double *cut) {
    Separator *separator = moved->duals->separator;
    const TwoStageLp *model = &separator->instance->model;
    int n = model->first;
    double lambda = separator->master->trial.point[n];
    cut[n] -= weight * wdro_worst_perturbation(separator, vertex, lambda, moved->sample);
    cut[n + 1] += weight * wdro_dual_offset(model, vertex, separator->reduced_costs);
    for (int r = 0; r <= model->rows; r++) {
        if (vertex[r] != 0) {
            wdro_add_rhs(model, r, weight * vertex[r], moved->sample, cut);
        }
    }
}

static bool goes_on(wdro_status status) {
    return status == WDRO_OPTIMAL || status == WDRO_INFEASIBLE;
}

/* Makes the cluster's cut, which is NaN if one of its samples has no vertex yet. */
static void respond_in_group(MovedSamples *moved, int cluster, SearchKind kind,
                             const OracleRequest *request, OracleResult *total) {
    const Instance *instance = moved->duals->separator->instance;
    const SampleSet *samples = &instance->samples;
    ProofLimits limits = {.absolute = request->gap_tolerance,
                          .enough = WDRO_INFINITY,
                          .by_table = instance->settings.norm_max == WDRO_NORM_MAX_ENUMERATE,
                          .many = samples->count > 1,
                          .stop = request->stop};
    int size = wdro_point_size(&instance->model);
    double *cut = moved->cuts + wdro_at(cluster, size);
    wdro_fill(size, 0, cut);
    int end = wdro_cluster_start(cluster + 1, moved->clusters, samples->count);
    for (int i = wdro_cluster_start(cluster, moved->clusters, samples->count); i < end; i++) {
        double *vertex = wdro_nth_dual(moved, moved->vertices, i);
        wdro_get_sample(samples, i, moved->sample);
        OracleResult result = {WDRO_LIMIT, WDRO_INFINITY, false};
        if (i % RESPONSES_POLL_INTERVAL != 0 || !wdro_should_stop(request->abandon)) {
            result = search_response(moved, kind, &limits, vertex);
        }
        total->status = result.status == WDRO_OPTIMAL ? total->status : result.status;
        total->gap += samples->weights[i] * result.gap;
        if (!goes_on(result.status)) {
            return;
        }
        add_response(moved, vertex, moved->clusters * samples->weights[i], cut);
        cut[size - 1] = vertex[instance->model.rows] != 0 ? cut[size - 1] : NAN;
    }
}

static OracleResult respond_in_all_groups(MovedSamples *moved, SearchKind kind,
                                          const OracleRequest *request) {
    OracleResult result = {WDRO_OPTIMAL, 0, kind != SEARCH_ASCENT};
    wdro_vertex_pool_set_decision(&moved->pool);
    for (int cluster = 0; cluster < moved->clusters && goes_on(result.status); cluster++) {
        respond_in_group(moved, cluster, kind, request, &result);
    }
    return result;
}

/* The share of the budget that the last responses take. */
static double mean_transport(const MovedSamples *moved) {
    const TwoStageLp *model = &moved->duals->separator->instance->model;
    double sum = 0;
    for (int cluster = 0; cluster < moved->clusters; cluster++) {
        sum -= moved->cuts[wdro_at(cluster, wdro_point_size(model)) + (size_t)model->first];
    }
    return sum / moved->clusters;
}

static void submit_response_cuts(const MovedSamples *moved, const double *cuts) {
    Master *master = moved->duals->separator->master;
    int size = wdro_point_size(master->model);
    for (int cluster = 0; cluster < moved->clusters; cluster++, cuts += size) {
        if (!isnan(cuts[size - 1])) {
            wdro_master_add_cut(master, cuts, (CutOrigin){cluster, WDRO_NONE, WDRO_NONE});
        }
    }
}

/* Steep cuts that the trial point hardly violates mark a kink, and are needed as they are. */
static bool price_is_far_too_low(const MovedSamples *moved) {
    const Master *master = moved->duals->separator->master;
    const double *point = master->trial.point;
    int size = wdro_point_size(master->model);
    double cost = wdro_first_stage_cost(master->model, point);
    for (int cluster = 0; cluster < moved->clusters; cluster++) {
        cost += wdro_dot(size, moved->cuts + wdro_at(cluster, size), point) / moved->clusters;
    }
    double center = wdro_master_objective(master, &master->center);
    return mean_transport(moved) > RESPONSES_MODERATE_TRANSPORT && (isinf(center) || cost > center);
}

/* At order 2 and far below the best lambda, the moves are huge, and their cuts too steep for the
 * master. A higher lambda whose responses still exceed the budget cuts the same point off. */
static OracleResult raise_to_moderate_moves(MovedSamples *moved, const OracleRequest *request,
                                            OracleResult result) {
    Master *master = moved->duals->separator->master;
    SearchKind kind = moved->duals->cheap_proofs ? SEARCH_GLOBAL : SEARCH_ASCENT;
    while (goes_on(result.status) && price_is_far_too_low(moved)) {
        double lambda = master->trial.point[master->model->first];
        double *spare = moved->earlier_cuts;
        moved->earlier_cuts = moved->cuts;
        moved->cuts = spare;
        wdro_master_set_price(master, 4 * lambda);
        result = respond_in_all_groups(moved, kind, request);
        if (goes_on(result.status) && mean_transport(moved) < 1) { /* too far */
            wdro_master_set_price(master, lambda);
            submit_response_cuts(moved, moved->earlier_cuts);
            wdro_master_set_price(master, 4 * lambda);
        }
    }
    return result;
}

OracleResult wdro_separate_moved_samples(MovedSamples *moved, const OracleRequest *request) {
    const Instance *instance = moved->duals->separator->instance;
    SearchKind kind = request->proof ? SEARCH_GLOBAL : SEARCH_ASCENT;
    if (instance->settings.norm_max == WDRO_NORM_MAX_ADMM && !request->final) {
        kind = request->proof ? SEARCH_ADMM : SEARCH_ASCENT;
    } else if (moved->duals->cheap_proofs) {
        kind = SEARCH_GLOBAL;
    }
    wdro_dual_polyhedron_set_decision(moved->duals);
    wdro_status status = cover_endless_moves(moved);
    if (status != WDRO_OPTIMAL) {
        return (OracleResult){status, WDRO_INFINITY, false};
    }
    OracleResult result = respond_in_all_groups(moved, kind, request);
    if (instance->ambiguity.order == ORDER_TWO && !request->final) {
        result = raise_to_moderate_moves(moved, request, result);
    }
    if (goes_on(result.status)) {
        submit_response_cuts(moved, moved->cuts);
    }
    return result;
}
