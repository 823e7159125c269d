/* One search of P for each sample, started from that sample's last vertex. */
#include "robust/oracles/moved_samples.h"

enum {
    MOVED_OVERSPENT = 8,
    MOVED_POLL_INTERVAL = 16,
    MOVED_MODERATE_TRANSPORT = 64,
    MOVED_SURPRISE = 4
};

void wdro_moved_samples_carve(MovedSamples *moved, Arena *arena, Separation *separation,
                              SampleAverage *average) {
    int max_thetas = average->max_thetas;
    DualFunction *function = separation->set.function;
    const Instance *instance = function->instance;
    const TwoStageLp *model = &instance->model;
    size_t length = (size_t)model->rows + 1;
    *moved =
        (MovedSamples){.separation = separation, .function = function, .layout.average = average};
    moved->vertices =
        WDRO_TAKE(arena, double, wdro_times((size_t)instance->samples.capacity, length));
    wdro_least_lambda_carve(&moved->least, arena, separation);
    wdro_sample_search_carve(&moved->search, arena, separation, &average->bases);
    if (wdro_has_room_for_rules(instance)) {
        moved->gaps = WDRO_TAKE(arena, double, instance->samples.capacity);
        moved->layout.parameter_blocks = WDRO_TAKE(arena, int, model->parameters);
    }
    moved->cuts = WDRO_TAKE(arena, double, wdro_at(max_thetas, wdro_point_size(model)));
    moved->earlier_cuts = WDRO_TAKE(arena, double, wdro_at(max_thetas, wdro_point_size(model)));
}

void wdro_moved_samples_reset(MovedSamples *moved) {
    const Instance *instance = moved->function->instance;
    int length = instance->model.rows + 1;
    wdro_sample_search_reset(&moved->search);
    moved->depth = DEPTH_BEST_RULE;
    moved->fresh = true;
    const Ambiguity *ambiguity = &instance->ambiguity;
    wdro_lay_out_thetas(&moved->layout, WDRO_WITH_RULES && wdro_is_separable(ambiguity) &&
                                            wdro_support_row_count(ambiguity) == 0);
    for (int i = 0; i < instance->samples.count; i++) {
        wdro_fill(length, 0, wdro_nth_dual(moved, moved->vertices, i));
    }
    wdro_least_lambda_reset(&moved->least);
}

static int theta_count(const MovedSamples *moved) {
    return moved->layout.clusters * moved->layout.blocks;
}

/* Writes the cuts of the present vertices, and returns their value at the point. */
static double make_moved_cuts(MovedSamples *moved, const OracleRequest *request) {
    int size = wdro_point_size(&moved->function->instance->model);
    double value = 0;
    /* Only where this takes long beside a deadline is it worth losing the searches' work. */
    const Stop *stop = WDRO_FULL_BUILD ? NULL : request->abandon;
    if (!wdro_write_moved_cuts(&moved->layout, moved->vertices, moved->lambda, moved->cuts, stop)) {
        return NAN;
    }
    for (int theta = 0; theta < theta_count(moved); theta++) {
        value += wdro_dot(size, moved->cuts + wdro_at(theta, size), request->point);
    }
    return value / moved->layout.clusters;
}

/* One depth for every sample whose gap is still open. The result's bound is the mean gap. */
static OracleResult search_samples(MovedSamples *moved, const OracleRequest *request, int depth) {
    const SampleSet *samples = &moved->function->instance->samples;
    bool goes_on =
        moved->gaps && depth > DEPTH_THOROUGH && depth < DEPTH_GLOBAL; /* from an earlier depth */
    SampleRequest one = {
        0, depth, moved->lambda, request->gap_tolerance, request->gap_wanted, request->stop};
    OracleResult total = {.status = WDRO_OPTIMAL, .exact = true};
    one.stop = request->final && depth <= DEPTH_KNOWN_RULE ? request->abandon : one.stop;
    for (int i = 0; i < samples->count && wdro_has_separated(total.status); i++) {
        double gap = goes_on ? moved->gaps[i] : WDRO_INFINITY;
        bool stopped =
            (moved->gaps || i % MOVED_POLL_INTERVAL == 0) && wdro_should_stop(request->abandon);
        OracleResult result = {.status = stopped && !goes_on ? WDRO_LIMIT : WDRO_OPTIMAL};
        if (!stopped && (isinf(gap) || gap > request->gap_wanted)) {
            one.sample = i;
            result = wdro_search_sample(&moved->search, &one,
                                        wdro_nth_dual(moved, moved->vertices, i), &gap);
        }
        if (result.status != WDRO_OPTIMAL && !(result.status == WDRO_LIMIT && goes_on)) {
            total.status = result.status;
        }
        total.exact = total.exact && (result.exact || gap <= request->gap_tolerance);
        total.bound += samples->weights[i] * gap;
        if (moved->gaps) {
            moved->gaps[i] = gap;
        }
    }
    return total;
}

/* If a thorough search finds the point far dearer than was thought, its bound would be of no use.
 */
static bool center_has_risen(MovedSamples *moved, const OracleRequest *request) {
    const Instance *instance = moved->function->instance;
    double value = wdro_first_stage_cost(&instance->model, request->point) +
                   instance->ambiguity.budget * moved->lambda + make_moved_cuts(moved, request);
    return value > request->center_value + MOVED_SURPRISE * request->gap_wanted;
}

/* Each depth leaves a bound on all samples, so a stop in a later one loses little. */
static OracleResult bound_samples(MovedSamples *moved, const OracleRequest *request) {
    OracleResult result =
        search_samples(moved, request,
                       request->final || isinf(request->gap_wanted) ? DEPTH_LOCAL : DEPTH_THOROUGH);
    if (result.status == WDRO_OPTIMAL && !request->final && center_has_risen(moved, request)) {
        return result;
    }
    for (int depth = DEPTH_KNOWN_RULE; result.status == WDRO_OPTIMAL;
         depth = depth == DEPTH_BEST_RULE ? moved->depth : depth + 1) {
        result = search_samples(moved, request, depth);
        bool enough =
            result.exact || (isfinite(result.bound) && result.bound <= request->gap_wanted);
        if (enough || wdro_should_stop(request->stop)) {
            break;
        }
        if (depth == moved->depth) {
            moved->depth = wdro_min_int(depth + 1, DEPTH_GLOBAL - 1);
            if (!request->final || request->gap_wanted > request->gap_tolerance) {
                break; /* it will be asked again, or a rough bound was all that was wanted */
            }
        }
    }
    result.exact = result.exact || result.bound <= request->gap_tolerance;
    return result;
}

/* The share of the budget that the last moves take. */
static double mean_transport(const MovedSamples *moved) {
    const TwoStageLp *model = &moved->function->instance->model;
    double sum = 0;
    for (int theta = 0; theta < theta_count(moved); theta++) {
        sum -=
            moved->cuts[wdro_at(theta, wdro_point_size(model)) + (size_t)wdro_lambda_index(model)];
    }
    return sum / moved->layout.clusters;
}

OracleResult wdro_search_moved_samples(MovedSamples *moved, const OracleRequest *request,
                                       double lambda) {
    const int depths[] = {DEPTH_LOCAL, DEPTH_THOROUGH, DEPTH_GLOBAL};
    moved->lambda = lambda;
    OracleResult result = request->effort == EFFORT_GLOBAL && wdro_has_rules(&moved->search)
                              ? bound_samples(moved, request)
                              : search_samples(moved, request, depths[request->effort]);
    result.exact = result.exact || request->effort == EFFORT_THOROUGH;
    if (wdro_has_separated(result.status)) {
        result.value =
            moved->function->instance->ambiguity.budget * lambda + make_moved_cuts(moved, request);
        result.bound += result.value;
    }
    bool stopped = !WDRO_FULL_BUILD && isnan(result.value) && wdro_should_stop(request->abandon);
    return stopped ? wdro_oracle_status(WDRO_LIMIT) : result;
}

/* Where the rules' recession slopes bound the Lipschitz constant by L, the best lambda for that
 * bound is L at order 1 and L / 2 at order 2. The search starts there, with a finite upper bound.
 */
static double first_lambda(MovedSamples *moved) {
    const Ambiguity *ambiguity = &moved->function->instance->ambiguity;
    bool known = moved->fresh && wdro_has_lambda(ambiguity) && wdro_has_rules(&moved->search);
    double lipschitz = known ? moved->search.primal->rules.lipschitz : 0;
    moved->fresh = false;
    return isfinite(lipschitz) ? lipschitz / wdro_transport_exponent(ambiguity) : 0;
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

/* At order 1 all moves set in at once, as lambda falls below their slopes. If they overspend the
 * budget by far, the point is judged at the steepest slope, where none pays. Returns that, or 0. */
static double resting_lambda(const MovedSamples *moved, const OracleRequest *request,
                             double value) {
    DualFunction *function = moved->function;
    const Instance *instance = function->instance;
    const Ambiguity *ambiguity = &instance->ambiguity;
    if (!wdro_has_support_gain(ambiguity) || !wdro_has_linear_transport(ambiguity) ||
        request->effort != EFFORT_LOCAL || moved->raised ||
        mean_transport(moved) <= MOVED_OVERSPENT * ambiguity->budget ||
        wdro_first_stage_cost(&instance->model, request->point) + value <= request->center_value) {
        return 0;
    }
    double steepest = moved->lambda;
    for (int i = 0; i < instance->samples.count; i++) {
        const double *slope =
            wdro_slope_in_move(function, wdro_nth_dual(moved, moved->vertices, i));
        steepest = wdro_max(
            wdro_norm(instance->model.parameters, slope, wdro_slope_exponent(ambiguity)), steepest);
    }
    return steepest * (1 + LP_ROUNDING);
}

/* If lambda has been raised too far, the cuts from before are needed to cut its old value off. */
static void submit_moved_cuts(const MovedSamples *moved, const OracleRequest *request) {
    const Instance *instance = moved->function->instance;
    int size = wdro_point_size(&instance->model);
    bool too_far = moved->raised && mean_transport(moved) < instance->ambiguity.budget;
    for (int theta = 0; theta < theta_count(moved); theta++) {
        const double *earlier = moved->earlier_cuts + wdro_at(theta, size);
        const double *cut = moved->cuts + wdro_at(theta, size);
        if (too_far && !isnan(earlier[size - 1]) &&
            earlier[wdro_lambda_index(&instance->model)] < 0) {
            wdro_keep_cut(request->sink, earlier, theta);
        }
        if (!isnan(cut[size - 1])) {
            wdro_add_optimality_cut(request->sink, cut, theta, WDRO_NONE);
        }
    }
}

OracleResult wdro_moved_samples_begin(MovedSamples *moved, const OracleRequest *request) {
    wdro_sample_search_begin(&moved->search, request->abandon);
    moved->raised = false;
    OracleResult result =
        wdro_separate_least_lambda(&moved->least, request, wdro_has_rules(&moved->search));
    if (result.status == WDRO_OPTIMAL) {
        result.lambda = wdro_max(first_lambda(moved), result.lambda);
    }
    result.lambda *= wdro_tail_factor(&moved->function->instance->settings);
    return result;
}

OracleResult wdro_separate_moved_samples(MovedSamples *moved, const OracleRequest *request) {
    double lambda = request->point[wdro_lambda_index(&moved->function->instance->model)];
    if (!request->countered) {
        OracleResult result = wdro_moved_samples_begin(moved, request);
        if (result.status != WDRO_OPTIMAL || result.lambda > 0) {
            return result;
        }
    }
    double *spare = moved->earlier_cuts;
    moved->earlier_cuts = moved->cuts;
    moved->cuts = spare;
    OracleResult result = wdro_search_moved_samples(moved, request, lambda);
    if (!wdro_has_separated(result.status)) {
        return result;
    }
    result.lambda = lambda_is_far_too_low(moved, request, result.value)
                        ? 4 * lambda
                        : resting_lambda(moved, request, result.value);
    if (result.lambda > 0) {
        moved->raised = true;
    } else {
        submit_moved_cuts(moved, request);
    }
    return result;
}
