/* The ambiguity sets: which are solvable, their units, and the adversary's best response. */
#include "robust/problem/ambiguity.h"

#include "base/vector.h"

/* A norm with numerator n takes up to 2 log2(n) cones for each parameter. */
enum { EXPONENT_MAX_NUMERATOR = 1024 };
/* Fractions this close are the same one. */
#define EXPONENT_ROUNDING 1e-15

Exponent wdro_round_exponent(double exponent) {
    Exponent best = {1, 0};
    double best_error = 1 / exponent; /* norms are close when their reciprocal exponents are */
    for (int n = 1; n <= EXPONENT_MAX_NUMERATOR && best_error > EXPONENT_ROUNDING; n++) {
        int denominator = (int)floor(n / exponent + 0.5);
        double error = fabs((double)denominator / n - 1 / exponent);
        if (error < best_error - EXPONENT_ROUNDING) {
            best = (Exponent){n, denominator};
            best_error = error;
        }
    }
    return best;
}

double wdro_exponent_value(Exponent exponent) {
    return exponent.denominator ? (double)exponent.numerator / exponent.denominator : WDRO_INFINITY;
}

Ambiguity wdro_ambiguity_kind(const wdro_problem *problem, const wdro_settings *settings) {
    Ambiguity kind = {.problem = problem, .order = ORDER_INFINITY, .budget = 1};
    kind.bounded = wdro_first_bounded_parameter(problem) != WDRO_NONE || settings->support.rows > 0;
    /* A static policy's cost is linear in xi, so every order moves the mean by the radius. */
    kind.static_policy = settings->method != WDRO_METHOD_WASSERSTEIN;
    if (!kind.static_policy && isfinite(settings->order)) {
        kind.order = settings->order == 1 ? ORDER_ONE : ORDER_TWO;
    }
    Exponent norm = wdro_round_exponent(settings->norm);
    kind.dual = (Exponent){norm.numerator, norm.numerator - norm.denominator};
    if (problem->parameters <= 1) { /* all norms agree, so take the one that works with bounds */
        kind.dual = (Exponent){1, kind.order == ORDER_INFINITY ? 1 : 0};
    }
    return kind;
}

void wdro_ambiguity_carve(Ambiguity *ambiguity, Arena *arena, const wdro_problem *problem,
                          const wdro_settings *settings) {
    size_t d = (size_t)problem->parameters;
    *ambiguity = wdro_ambiguity_kind(problem, settings);
    ambiguity->step = WDRO_TAKE(arena, double, d);
    ambiguity->up = WDRO_TAKE(arena, double, d + 1);
    ambiguity->down = WDRO_TAKE(arena, double, d + 1);
    if (settings->method == WDRO_METHOD_MOMENT) {
        ambiguity->root = WDRO_TAKE(arena, double, wdro_times(d, d));
    }
}

wdro_error wdro_check_ambiguity(const wdro_problem *problem, const Dimensions *dimensions,
                                const wdro_settings *settings, wdro_fault *fault) {
    Ambiguity kind = wdro_ambiguity_kind(problem, settings);
    bool uncertain_rows = dimensions->uncertain_row_term != WDRO_NONE;
    bool robust = settings->radius > 0;
    wdro_fault found = wdro_fault_saying(NULL);
    if (kind.static_policy && uncertain_rows) {
        found.message = "the static and moment methods are for uncertain costs, and this row is "
                        "uncertain; use method wasserstein";
        found.term = dimensions->uncertain_row_term;
    } else if (settings->method == WDRO_METHOD_MOMENT &&
               (settings->norm != 2 || settings->order != 1)) {
        found.message = "the moment method has no norm or order; leave them out, or use "
                        "method wasserstein";
    } else if (kind.static_policy && wdro_is_risk_averse(settings)) {
        found.message = "the static and moment methods are for the mean, and not for CVaR; use "
                        "method wasserstein";
    } else if (robust && kind.bounded && kind.static_policy) {
        found.message = "the static and moment methods cannot honour a support; use method "
                        "wasserstein, or remove the bounds on parameters and the support's rows";
        found.parameter = wdro_first_bounded_parameter(problem);
    }
    return found.message ? wdro_fail_with(fault, WDRO_ERROR_UNSUPPORTED, found) : WDRO_OK;
}

static double steepest_term(const Ambiguity *ambiguity, const Monomial *terms, int count) {
    double steepest = 0;
    for (int t = 0; t < count; t++) {
        if (terms[t].parameter < ambiguity->problem->parameters) {
            double slope = fabs(terms[t].value) * ambiguity->step[terms[t].parameter];
            steepest = wdro_max(steepest, slope);
        }
    }
    return steepest;
}

double wdro_typical_slope(const Ambiguity *ambiguity, const TwoStageLp *model) {
    double slope = wdro_max(steepest_term(ambiguity, model->rhs, model->rhs_start[model->rows + 1]),
                            steepest_term(ambiguity, model->cost_terms, model->cost_term_count));
    return slope > 0 ? slope : 1;
}

void wdro_ambiguity_fit(Ambiguity *ambiguity, const wdro_settings *settings, double radius,
                        const TwoStageLp *model, const SampleSet *samples) {
    int d = model->parameters;
    Ambiguity kind = wdro_ambiguity_kind(ambiguity->problem, settings);
    bool movable = radius > 0 && d > 0;
    ambiguity->order = movable ? kind.order : RADIUS_ZERO;
    ambiguity->bounded = movable && kind.bounded;
    for (int k = 0; k < d; k++) {
        ambiguity->step[k] = settings->standardize && !ambiguity->root ? samples->deviation[k] : 1;
    }
    if (ambiguity->root) {
        wdro_covariance_root(samples, ambiguity->root, ambiguity->up);
    }
    /* Order 1 takes a step that gives slopes near 1 at every radius, so its cuts can be kept. */
    bool order_one = ambiguity->order == ORDER_ONE;
    double length = order_one ? 1 / wdro_typical_slope(ambiguity, model) : radius;
    wdro_scale(d, length, ambiguity->step);
    ambiguity->budget = order_one ? radius / length : ambiguity->order == ORDER_TWO;
    if (wdro_has_support_gain(ambiguity)) {
        wdro_support_fit(ambiguity->support, ambiguity->step);
    }
}

bool wdro_gain_is_curved_norm(const Ambiguity *ambiguity) {
    double q = wdro_slope_exponent(ambiguity);
    return ambiguity->order == ORDER_INFINITY && !ambiguity->bounded && q > 1 && isfinite(q);
}

double wdro_slope_exponent(const Ambiguity *ambiguity) {
    return wdro_exponent_value(ambiguity->dual);
}

double wdro_move_exponent(const Ambiguity *ambiguity) {
    return wdro_dual_exponent(wdro_slope_exponent(ambiguity));
}

double wdro_transport_cost(const Ambiguity *ambiguity, double length) {
    return ambiguity->order == ORDER_ONE   ? length
           : ambiguity->order == ORDER_TWO ? length * length
                                           : 0;
}

double wdro_longest_move(const Ambiguity *ambiguity, double mass) {
    return ambiguity->order == ORDER_ONE   ? ambiguity->budget / mass
           : ambiguity->order == ORDER_TWO ? 1 / sqrt(mass)
                                           : ambiguity->order == ORDER_INFINITY;
}

double wdro_distance_to_bound(const Ambiguity *ambiguity, int k, double value, int sign) {
    double step = ambiguity->step[k];
    double slack = wdro_support_slack(ambiguity->problem, k, value, sign);
    if (wdro_support_row_count(ambiguity) > 0) {
        const Support *support = ambiguity->support;
        slack = wdro_max(sign > 0 ? support->upper[k] - value : value - support->lower[k], 0);
    }
    return step > 0 ? slack / step : 0;
}

bool wdro_is_bounded(const Ambiguity *ambiguity, int k, int sign) {
    return ambiguity->bounded && isfinite(wdro_support_slack(ambiguity->problem, k, 0, sign));
}

bool wdro_is_recession_direction(const Ambiguity *ambiguity, int k, int sign) {
    return wdro_has_lambda(ambiguity) && isinf(wdro_distance_to_bound(ambiguity, k, 0, sign)) &&
           (!wdro_has_support_gain(ambiguity) || ambiguity->support->recedes[2 * k + (sign < 0)]);
}

/* The sample's entries are `stride` apart. */
static NormObjective support_gain(const Ambiguity *ambiguity, const double *sample, int stride,
                                  double lambda) {
    Support *support = ambiguity->support;
    for (int k = 0; k < ambiguity->problem->parameters; k++) {
        ambiguity->up[k] = wdro_distance_to_bound(ambiguity, k, sample[wdro_at(k, stride)], 1);
        ambiguity->down[k] = wdro_distance_to_bound(ambiguity, k, sample[wdro_at(k, stride)], -1);
    }
    for (int r = 0; r < support->moves.rows; r++) {
        support->moves.above[r] = wdro_distance_to_row(support, r, sample, stride, 1);
        support->moves.below[r] = wdro_distance_to_row(support, r, sample, stride, -1);
    }
    return (NormObjective){.kind = GAIN_SUPPORT,
                           .exponent = wdro_slope_exponent(ambiguity),
                           .up = ambiguity->up,
                           .down = ambiguity->down,
                           .price = lambda,
                           .order = ambiguity->order == ORDER_ONE   ? 1
                                    : ambiguity->order == ORDER_TWO ? 2
                                                                    : WDRO_INFINITY,
                           .moves = &support->moves};
}

NormObjective wdro_recession_slope_gain(const Ambiguity *ambiguity) {
    const double origin = 0; /* every point has the same recession directions */
    return wdro_recession_gain(support_gain(ambiguity, &origin, 0, 0));
}

double wdro_steepest_recession_direction(const Ambiguity *ambiguity, const double *slope,
                                         double *move) {
    int d = ambiguity->problem->parameters;
    if (wdro_has_support_gain(ambiguity)) {
        NormObjective gain = wdro_recession_slope_gain(ambiguity);
        return wdro_find_move(&gain, slope, -WDRO_INFINITY, move).gain;
    }
    for (int k = 0; k < d; k++) {
        move[k] = wdro_is_recession_direction(ambiguity, k, slope[k] > 0 ? 1 : -1) ? slope[k] : 0;
    }
    return wdro_norm_gradient(d, move, wdro_exponent_value(ambiguity->dual), move);
}

NormObjective wdro_gain_at(const Ambiguity *ambiguity, const double *sample, double lambda) {
    if (wdro_has_support_gain(ambiguity)) {
        return lambda >= ambiguity->support->lipschitz
                   ? (NormObjective){.kind = GAIN_NORM, .exponent = 1}
                   : support_gain(ambiguity, sample, 1, lambda);
    }
    NormObjective gain = {.kind = GAIN_NORM, .exponent = wdro_exponent_value(ambiguity->dual)};
    bool per_sample = ambiguity->order == ORDER_INFINITY;
    gain.weight = per_sample ? 1 : 0;
    if (ambiguity->order == ORDER_TWO) { /* max of s |t| - lambda s^2 over the length s */
        gain.kind = GAIN_SQUARE;
        gain.weight = 1 / (4 * lambda);
    } else if (ambiguity->bounded) {
        for (int k = 0; k < ambiguity->problem->parameters; k++) {
            double up = wdro_distance_to_bound(ambiguity, k, sample[k], 1);
            double down = wdro_distance_to_bound(ambiguity, k, sample[k], -1);
            ambiguity->up[k] = per_sample ? wdro_min(up, 1) : isfinite(up) ? up : 0;
            ambiguity->down[k] = per_sample ? wdro_min(down, 1) : isfinite(down) ? down : 0;
        }
        gain.kind = GAIN_BOX;
        gain.up = ambiguity->up;
        gain.down = ambiguity->down;
        gain.price = per_sample ? 0 : lambda;
    }
    return gain;
}

double wdro_best_move(const Ambiguity *ambiguity, const NormObjective *gain, const double *slope,
                      double *move) {
    int d = ambiguity->problem->parameters;
    if (wdro_gain_has_support(gain)) {
        return wdro_move_cost(gain, wdro_find_move(gain, slope, -WDRO_INFINITY, move).length);
    }
    if (gain->kind == GAIN_BOX) {
        for (int k = 0; k < d; k++) {
            double to_bound = slope[k] > 0 ? gain->up[k] : -gain->down[k];
            move[k] = fabs(slope[k]) > gain->price ? to_bound : 0;
        }
        return ambiguity->order == ORDER_ONE ? wdro_norm(d, move, 1) : 0;
    }
    double steepness = wdro_norm_gradient(d, slope, gain->exponent, move);
    double length = gain->kind == GAIN_SQUARE ? 2 * gain->weight * steepness : gain->weight;
    wdro_scale(d, length, move);
    return gain->kind == GAIN_SQUARE ? length * length : 0;
}

void wdro_farthest_move(const Ambiguity *ambiguity, const double *sample, const double *slope,
                        double *move) {
    wdro_fill(ambiguity->problem->parameters, 0, move);
    if (wdro_has_support_gain(ambiguity)) {
        NormObjective gain = support_gain(ambiguity, sample, 1, 0);
        wdro_farthest_support_move(&gain, slope, move);
    } else if (ambiguity->order == ORDER_INFINITY || ambiguity->bounded) {
        NormObjective gain = wdro_gain_at(ambiguity, sample, 0);
        wdro_best_move(ambiguity, &gain, slope, move);
    }
}

void wdro_apply_move(const Ambiguity *ambiguity, double length, const double *move,
                     double *sample) {
    int d = ambiguity->problem->parameters;
    for (int k = 0; k < d; k++) {
        double displacement = ambiguity->root ? 0 : move[k];
        for (int l = 0; ambiguity->root && l <= k; l++) {
            displacement += ambiguity->root[wdro_at(l, d) + (size_t)k] * move[l];
        }
        sample[k] += length * ambiguity->step[k] * displacement;
    }
    if (ambiguity->bounded) {
        wdro_project_onto_support(ambiguity->problem, sample);
    }
}
