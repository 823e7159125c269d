/* A cluster's cut is the mean of its samples' larger pieces, which is affine in (x, tau, lambda).
 */
#include "robust/payments/payment_cuts.h"

#include "robust/oracles/sample_average.h"

enum { PAYMENTS_LAST_LEVEL = 40, PAYMENTS_MODERATE_TRANSPORT = 64, PAYMENTS_MARKUP_STEP = 8 };
/* A local search may leave open this share of what the last step changed. */
#define PAYMENTS_LOCAL_SHARE 0.003
#define PAYMENTS_FIRST_MARKUP 0.1

static double local_tolerance(const Payments *payments, const OracleRequest *request) {
    double change = fabs(payments->last_value - request->center_value);
    double loose =
        request->effort == EFFORT_LOCAL ? PAYMENTS_LOCAL_SHARE * change : request->gap_wanted / 8;
    return wdro_max(request->gap_tolerance, isfinite(loose) ? loose : request->gap_tolerance + 1);
}

static bool gap_will_do(const OracleRequest *request, OracleResult result) {
    return result.exact ||
           (isfinite(result.bound) && result.bound - result.value <= request->gap_wanted);
}

/* Each level leaves a bound on all samples, so a stop in a later one loses little. Those of a joint
 * model start afresh, so the ones that have fallen short twice are left out. */
static OracleResult bound_by_levels(Payments *payments, const OracleRequest *request,
                                    OracleResult result) {
    int last = request->final && !payments->marks_up ? PAYMENTS_LAST_LEVEL : payments->deepest;
    bool resumes = wdro_moves_jointly(&payments->instance->ambiguity) && !request->final;
    int first = resumes ? payments->deepest - 1 : LEVEL_FIRST_BOUND;
    for (int level = first; level <= last && result.status == WDRO_OPTIMAL; level++) {
        bool owed = level == LEVEL_FIRST_BOUND && request->final;
        bool hopeless = isinf(result.bound) && level > payments->deepest + 1;
        if (gap_will_do(request, result) || hopeless ||
            (!owed && wdro_should_stop(request->stop))) {
            break;
        }
        result = wdro_search_payments(payments, request, level,
                                      wdro_min(request->gap_wanted, LONGEST_STEP));
    }
    return result;
}

OracleResult wdro_search_payments_at(Payments *payments, const OracleRequest *request,
                                     double lambda) {
    bool quick =
        request->effort == EFFORT_LOCAL || (request->final && wdro_should_stop(request->stop));
    payments->lambda = lambda;
    OracleResult result =
        wdro_search_payments(payments, request, quick ? LEVEL_LOCAL : LEVEL_THOROUGH,
                             local_tolerance(payments, request));
    result.exact =
        result.exact || (request->effort == EFFORT_THOROUGH && result.status == WDRO_OPTIMAL);
    return request->effort == EFFORT_GLOBAL ? bound_by_levels(payments, request, result) : result;
}

/* Returns the moves' mean transport. Without a sink, that is all that it does. */
static double submit_payment_cuts(Payments *payments, const double *point, CutSink *sink) {
    const Instance *instance = payments->instance;
    const TwoStageLp *model = &instance->model;
    const SampleSet *samples = &instance->samples;
    int lambda = wdro_lambda_index(model);
    double *cut = payments->cut;
    double tau = wdro_has_threshold(model) ? point[wdro_threshold_index(model)] : 0;
    double transport = 0;
    for (int cluster = 0, i = 0; cluster < payments->clusters; cluster++) {
        wdro_fill(wdro_point_size(model), 0, cut);
        for (; i < wdro_cluster_start(cluster + 1, payments->clusters, samples->count); i++) {
            double value = 0;
            int piece = wdro_larger_piece(payments, i, tau, &value);
            const double *own = wdro_payment_of(payments, piece, i)->cut;
            double factor = wdro_piece_factor(&instance->settings, piece);
            double weight = payments->clusters * samples->weights[i];
            double slope = cut[lambda] + (factor > 0 ? weight * own[lambda] : 0);
            wdro_axpy(wdro_point_size(model), weight * factor, own, cut);
            cut[lambda] = slope; /* the piece's price is lambda / factor */
            cut[wdro_threshold_index(model)] += weight * (1 - factor);
        }
        transport -= cut[lambda] / payments->clusters;
        if (sink) {
            wdro_add_optimality_cut(sink, cut, cluster, WDRO_NONE);
        }
    }
    return transport;
}

/* Keeps the cut  lambda >= factor * slope  if the point violates it, and returns a lambda that does
 * not; or else 0. Under a curved norm the payments may rise infinitely fast at the least lambda, so
 * the proposal lies as far above that as the point's is below. */
static double cut_on_recession(Payments *payments, const OracleRequest *request) {
    const Instance *instance = payments->instance;
    int lambda = wdro_lambda_index(&instance->model);
    double factor = wdro_tail_factor(&instance->settings);
    double least = factor * payments->steepest.slope;
    double exponent = wdro_move_exponent(&instance->ambiguity);
    if (!(least > request->point[lambda] + wdro_cut_tolerance(request->sink))) {
        return 0;
    }
    wdro_copy(wdro_point_size(&instance->model), payments->steepest.cut, payments->cut);
    wdro_scale(wdro_point_size(&instance->model), factor, payments->cut);
    payments->cut[lambda] = -1;
    wdro_keep_cut(request->sink, payments->cut, WDRO_NONE);
    return exponent > 1 && isfinite(exponent) ? 2 * least - request->point[lambda] : least;
}

/* Any lambda gives an upper bound, and the relaxation of an endless move may need a higher one than
 * the move itself. The first try costs half of the gap that is wanted. */
static double bound_at_markup(Payments *payments, const OracleRequest *request, double lambda) {
    double budget = payments->instance->ambiguity.budget;
    double markup = wdro_min(request->gap_wanted / (2 * budget), PAYMENTS_FIRST_MARKUP * lambda);
    payments->marks_up = true;
    markup += FEASIBILITY_TOLERANCE * lambda;
    while (markup < FAR_BOUND * lambda) {
        OracleResult result = wdro_search_payments_at(payments, request, lambda + markup);
        if (result.lambda == 0 && (result.status != WDRO_OPTIMAL || isfinite(result.bound))) {
            return budget * (lambda + markup) + result.bound;
        }
        markup *= PAYMENTS_MARKUP_STEP;
    }
    return WDRO_INFINITY;
}

/* At a sample whose own costs leave the second stage unbounded, the adversary must move at any
 * price. If the budget does not cover that, the worst case is minus infinity. */
static bool lambda_diverges(Payments *payments, const double *point) {
    const Instance *instance = payments->instance;
    const Ambiguity *ambiguity = &instance->ambiguity;
    return wdro_moves_jointly(ambiguity) &&
           payments->lambda * FEASIBILITY_TOLERANCE >
               wdro_typical_slope(ambiguity, &instance->model) *
                   wdro_tail_factor(&instance->settings) &&
           submit_payment_cuts(payments, point, NULL) > ambiguity->budget;
}

static OracleResult begin_decision(Payments *payments, const OracleRequest *request) {
    const Instance *instance = payments->instance;
    OracleResult result = wdro_oracle_status(WDRO_OPTIMAL);
    payments->steepest.slope = 0;
    if (wdro_moves_jointly(&instance->ambiguity)) {
        result.status = wdro_joint_set_decision(payments->joint, request->abandon);
        wdro_copy_recession(&instance->model, &payments->joint->steepest, &payments->steepest);
        result.lambda = result.status == WDRO_OPTIMAL ? cut_on_recession(payments, request) : 0;
    } else if (WDRO_WITH_MOVED_SAMPLES && !wdro_samples_rest(instance)) {
        result = wdro_moved_samples_begin(payments->moved, request);
    } else if (payments->feasibility->function->recourse->component_count > 0) {
        wdro_sample_bases_begin(payments->bases, request->abandon);
    }
    return result;
}

OracleResult wdro_separate_payments(Payments *payments, const OracleRequest *request) {
    const Instance *instance = payments->instance;
    double lambda = request->point[wdro_lambda_index(&instance->model)];
    OracleResult result =
        request->countered ? wdro_oracle_status(WDRO_OPTIMAL) : begin_decision(payments, request);
    if (result.status != WDRO_OPTIMAL || result.lambda > 0) {
        return result;
    }
    OracleRequest own = *request;
    own.effort = payments->marks_up && own.effort == EFFORT_GLOBAL ? EFFORT_THOROUGH : own.effort;
    result = wdro_search_payments_at(payments, &own, lambda);
    if (result.status != WDRO_OPTIMAL) {
        result.lambda = result.lambda > 0 ? cut_on_recession(payments, request) : 0;
        return result;
    }
    if (lambda_diverges(payments, request->point)) {
        return wdro_oracle_status(WDRO_UNBOUNDED);
    }
    /* At order 2 and far below the best lambda, the cuts are too steep for the master. */
    if (wdro_has_quadratic_transport(&instance->ambiguity) && isinf(request->center_value) &&
        submit_payment_cuts(payments, request->point, NULL) > PAYMENTS_MODERATE_TRANSPORT) {
        result.lambda = 4 * lambda;
        return result;
    }
    submit_payment_cuts(payments, request->point, request->sink);
    result.value += instance->ambiguity.budget * lambda;
    result.bound += instance->ambiguity.budget * lambda;
    payments->last_value = wdro_first_stage_cost(&instance->model, request->point) + result.value;
    if (request->effort == EFFORT_GLOBAL) {
        if (isinf(result.bound) && lambda > 0 && wdro_moves_jointly(&instance->ambiguity)) {
            result.bound = bound_at_markup(payments, request, lambda);
            result.exact = false;
        }
        result.exact = result.exact || payments->deepest == PAYMENTS_LAST_LEVEL;
        payments->deepest += !gap_will_do(request, result);
    }
    return result;
}
