/* One search of P for each sample, started from that sample's last vertex. */
#include "robust/oracles/moved_samples.h"

#include "robust/oracles/sample_average.h"

enum {
    RESPONSES_POLL_INTERVAL = 16,
    RESPONSES_MODERATE_TRANSPORT = 64,
    RESPONSES_MAX_RIVALS = 256
};

void wdro_responses_carve(Responses *responses, Arena *arena, DualSet *duals, int max_levels) {
    const Instance *instance = duals->separator->instance;
    const Model *model = &instance->model;
    size_t length = (size_t)model->rows + 1;
    *responses = (Responses){.duals = duals, .max_levels = max_levels};
    responses->vertices =
        WDRO_TAKE(arena, double, wdro_times((size_t)instance->samples.capacity, length));
    responses->side_vertices =
        WDRO_TAKE(arena, double, wdro_times(2 * (size_t)model->parameters, length));
    int capacity = (int)wdro_min(wdro_generator_bound(instance) + 2, RESPONSES_MAX_RIVALS);
    wdro_rivals_carve(&responses->rivals, arena, duals->separator, capacity);
    responses->start = WDRO_TAKE(arena, double, length);
    responses->sample = WDRO_TAKE(arena, double, model->parameters + 1);
    responses->cuts = WDRO_TAKE(arena, double, wdro_at(max_levels, wdro_point_size(model)));
    responses->earlier_cuts = WDRO_TAKE(arena, double, wdro_at(max_levels, wdro_point_size(model)));
}

void wdro_responses_reset(Responses *responses) {
    const Instance *instance = responses->duals->separator->instance;
    int length = instance->model.rows + 1;
    responses->rivals.count = 0;
    responses->groups = wdro_min_int(responses->max_levels, instance->samples.count);
    for (int i = 0; i < instance->samples.count; i++) {
        wdro_fill(length, 0, wdro_nth_dual(responses, responses->vertices, i));
    }
    for (int s = 0; s < 2 * instance->model.parameters; s++) {
        wdro_fill(length, 0, wdro_nth_dual(responses, responses->side_vertices, s));
    }
}

/* At order 1, a move without end gains without end unless lambda is at least its slope. Each slope
 * is one LP over P. */
static wdro_status cover_endless_moves(Responses *responses) {
    DualSet *duals = responses->duals;
    Separator *separator = duals->separator;
    const Instance *instance = separator->instance;
    int n = instance->model.first;
    int d = instance->model.parameters;
    responses->least_price = 0;
    responses->steepest_side = WDRO_NONE;
    for (int s = 0; s < 2 * d && instance->ambiguity.ball == BALL_ORDER_ONE; s++) {
        int side = s % 2 ? -1 : 1;
        if (!wdro_is_endless(&instance->ambiguity, s / 2, side)) {
            continue;
        }
        double *vertex = wdro_nth_dual(responses, responses->side_vertices, s);
        NormObjective slope = {.linear = wdro_slope_objective(duals, s / 2, side), .exponent = 1};
        NormOutcome outcome = wdro_search_duals(duals, SEARCH_ASCENT, slope, NULL, vertex);
        if (wdro_search_status(outcome) != WDRO_OPTIMAL) {
            return wdro_search_status(outcome);
        }
        if (outcome.value > responses->least_price) {
            responses->least_price = outcome.value;
            responses->steepest_side = s;
        }
        wdro_fill(d, 0, separator->move);
        separator->move[s / 2] = side;
        double *cut = wdro_slope_cut(separator, vertex, separator->move);
        cut[n] = -1;
        wdro_master_add_cut(separator->master, cut, (CutOrigin){WDRO_NONE, WDRO_NONE, WDRO_NONE});
    }
    if (separator->master->trial.point[n] < responses->least_price - separator->master->tolerance) {
        wdro_master_set_price(separator->master, responses->least_price);
        separator->master->trial.feasible = true;
    }
    return WDRO_OPTIMAL;
}

/* Takes the vertex that is optimal where the sample is, if there is one. */
static wdro_status take_resting_vertex(Responses *responses, double *vertex) {
    const Recourse *recourse = responses->duals->separator->recourse;
    RecourseWorker *worker = recourse->workers;
    wdro_copy(recourse->model->parameters + 1, responses->sample, worker->sample);
    wdro_status status = wdro_solve_recourse(recourse, worker, NULL);
    wdro_copy(status == WDRO_OPTIMAL ? recourse->model->rows + 1 : 0, worker->dual, vertex);
    return status;
}

/* Improves the vertex of responses->sample, and says how much it may still fall short. */
static Verdict search_response(Responses *responses, SearchKind kind, const ProofLimits *limits,
                               double *vertex) {
    DualSet *duals = responses->duals;
    const Instance *instance = duals->separator->instance;
    double price = duals->separator->master->trial.point[instance->model.first];
    bool fresh = vertex[instance->model.rows] == 0;
    if (fresh && take_resting_vertex(responses, vertex) == WDRO_UNBOUNDED) {
        return (Verdict){WDRO_UNBOUNDED, WDRO_INFINITY, false};
    }
    int rows = instance->model.rows;
    bool remembers = !duals->cheap_proofs && vertex[rows] != 0;
    if (remembers) {
        wdro_take_best_rival(&responses->rivals, responses->sample, vertex);
        wdro_copy(rows + 1, vertex, responses->start);
    }
    NormObjective objective = wdro_gain_at(&instance->ambiguity, responses->sample, price);
    objective.linear = wdro_dual_objective(duals, responses->sample);
    NormOutcome outcome = wdro_search_duals(duals, kind, objective, limits, vertex);
    if (remembers && kind != SEARCH_ASCENT &&
        wdro_dual_signature(rows, vertex) != wdro_dual_signature(rows, responses->start)) {
        wdro_add_rival(&responses->rivals, responses->start);
        wdro_add_rival(&responses->rivals, vertex);
    }
    Verdict verdict = {wdro_search_status(outcome), WDRO_INFINITY, true};
    if (verdict.status == WDRO_OPTIMAL) {
        verdict.doubt = wdro_max(outcome.bound - outcome.value, 0);
    } else if (verdict.status == WDRO_INFEASIBLE && !fresh) {
        take_resting_vertex(responses, vertex); /* any vertex gives a valid cut */
    }
    return verdict;
}

static void add_response(Responses *responses, const double *vertex, double weight, double *cut) {
    Separator *separator = responses->duals->separator;
    const Model *model = &separator->instance->model;
    int n = model->first;
    double price = separator->master->trial.point[n];
    cut[n] -= weight * wdro_respond(separator, vertex, price, responses->sample);
    cut[n + 1] += weight * wdro_dual_offset(model, vertex, separator->reduced_costs);
    for (int r = 0; r <= model->rows; r++) {
        if (vertex[r] != 0) {
            wdro_add_shift(model, r, weight * vertex[r], responses->sample, cut);
        }
    }
}

static bool goes_on(wdro_status status) {
    return status == WDRO_OPTIMAL || status == WDRO_INFEASIBLE;
}

/* Makes the group's cut, which is NaN if one of its samples has no vertex yet. */
static void respond_in_group(Responses *responses, int group, SearchKind kind, const Effort *effort,
                             Verdict *total) {
    const Instance *instance = responses->duals->separator->instance;
    const SampleSet *samples = &instance->samples;
    ProofLimits limits = {.absolute = effort->allowance,
                          .enough = WDRO_INFINITY,
                          .by_table = instance->settings.norm_max == WDRO_NORM_MAX_ENUMERATE,
                          .many = samples->count > 1,
                          .stop = effort->stop};
    int size = wdro_point_size(&instance->model);
    double *cut = responses->cuts + wdro_at(group, size);
    wdro_fill(size, 0, cut);
    int end = wdro_group_start(group + 1, responses->groups, samples->count);
    for (int i = wdro_group_start(group, responses->groups, samples->count); i < end; i++) {
        double *vertex = wdro_nth_dual(responses, responses->vertices, i);
        wdro_get_sample(samples, i, responses->sample);
        Verdict verdict = {WDRO_LIMIT, WDRO_INFINITY, false};
        if (i % RESPONSES_POLL_INTERVAL != 0 || !wdro_should_stop(effort->abandon)) {
            verdict = search_response(responses, kind, &limits, vertex);
        }
        total->status = verdict.status == WDRO_OPTIMAL ? total->status : verdict.status;
        total->doubt += samples->weights[i] * verdict.doubt;
        if (!goes_on(verdict.status)) {
            return;
        }
        add_response(responses, vertex, responses->groups * samples->weights[i], cut);
        cut[size - 1] = vertex[instance->model.rows] != 0 ? cut[size - 1] : NAN;
    }
}

static Verdict respond_in_all_groups(Responses *responses, SearchKind kind, const Effort *effort) {
    Verdict verdict = {WDRO_OPTIMAL, 0, kind != SEARCH_ASCENT};
    wdro_rivals_aim(&responses->rivals);
    for (int group = 0; group < responses->groups && goes_on(verdict.status); group++) {
        respond_in_group(responses, group, kind, effort, &verdict);
    }
    return verdict;
}

/* The share of the budget that the last responses take. */
static double mean_transport(const Responses *responses) {
    const Model *model = &responses->duals->separator->instance->model;
    double sum = 0;
    for (int group = 0; group < responses->groups; group++) {
        sum -= responses->cuts[wdro_at(group, wdro_point_size(model)) + (size_t)model->first];
    }
    return sum / responses->groups;
}

static void submit_response_cuts(const Responses *responses, const double *cuts) {
    Master *master = responses->duals->separator->master;
    int size = wdro_point_size(master->model);
    for (int group = 0; group < responses->groups; group++, cuts += size) {
        if (!isnan(cuts[size - 1])) {
            wdro_master_add_cut(master, cuts, (CutOrigin){group, WDRO_NONE, WDRO_NONE});
        }
    }
}

/* Steep cuts that the trial point hardly violates mark a kink, and are needed as they are. */
static bool price_is_far_too_low(const Responses *responses) {
    const Master *master = responses->duals->separator->master;
    const double *point = master->trial.point;
    int size = wdro_point_size(master->model);
    double cost = wdro_first_stage_cost(master->model, point);
    for (int group = 0; group < responses->groups; group++) {
        cost += wdro_dot(size, responses->cuts + wdro_at(group, size), point) / responses->groups;
    }
    double center = wdro_master_objective(master, &master->center);
    return mean_transport(responses) > RESPONSES_MODERATE_TRANSPORT &&
           (isinf(center) || cost > center);
}

/* At order 2 and far below the best lambda, the moves are huge, and their cuts too steep for the
 * master. A higher lambda whose responses still exceed the budget cuts the same point off. */
static Verdict raise_to_moderate_moves(Responses *responses, const Effort *effort,
                                       Verdict verdict) {
    Master *master = responses->duals->separator->master;
    SearchKind kind = responses->duals->cheap_proofs ? SEARCH_PROOF : SEARCH_ASCENT;
    while (goes_on(verdict.status) && price_is_far_too_low(responses)) {
        double price = master->trial.point[master->model->first];
        double *spare = responses->earlier_cuts;
        responses->earlier_cuts = responses->cuts;
        responses->cuts = spare;
        wdro_master_set_price(master, 4 * price);
        verdict = respond_in_all_groups(responses, kind, effort);
        if (goes_on(verdict.status) && mean_transport(responses) < 1) { /* too far */
            wdro_master_set_price(master, price);
            submit_response_cuts(responses, responses->earlier_cuts);
            wdro_master_set_price(master, 4 * price);
        }
    }
    return verdict;
}

Verdict wdro_judge_responses(Responses *responses, const Effort *effort) {
    const Instance *instance = responses->duals->separator->instance;
    SearchKind kind = effort->proof ? SEARCH_PROOF : SEARCH_ASCENT;
    if (instance->settings.norm_max == WDRO_NORM_MAX_ADMM && !effort->final) {
        kind = effort->proof ? SEARCH_ADMM : SEARCH_ASCENT;
    } else if (responses->duals->cheap_proofs) {
        kind = SEARCH_PROOF;
    }
    wdro_dual_set_aim(responses->duals);
    wdro_status status = cover_endless_moves(responses);
    if (status != WDRO_OPTIMAL) {
        return (Verdict){status, WDRO_INFINITY, false};
    }
    Verdict verdict = respond_in_all_groups(responses, kind, effort);
    if (instance->ambiguity.ball == BALL_ORDER_TWO && !effort->final) {
        verdict = raise_to_moderate_moves(responses, effort, verdict);
    }
    if (goes_on(verdict.status)) {
        submit_response_cuts(responses, responses->cuts);
    }
    return verdict;
}
