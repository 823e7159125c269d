/* Sums the samples' payments, and their cuts. */
#include "robust/extended/wide_oracle.h"

#include <string.h>

/* The state of one separation. */
typedef struct {
    WideOracle *oracle;
    Wide *point;
    int sample;
    Wide least_lambda; /* at which the upper bounds hold */
    /* The sample's largest payment so far: optimal once there is one, and else why not. */
    wdro_status status;
    Wide lower, upper;
} WideRound;

bool wdro_wide_oracle_create(WideOracle *oracle, Arena *arena, Forms settings) {
    const Instance *instance = settings.instance;
    const Dimensions *dimensions = &instance->dimensions;
    Forms *forms = &oracle->forms;
    *oracle =
        (WideOracle){settings, .piece_count = wdro_is_risk_averse(&instance->settings) ? 2 : 1};
    for (int p = 0; p < oracle->piece_count; p++) {
        oracle->factors[p] = wdro_wide_datum(forms, wdro_piece_factor(&instance->settings, p));
    }
    oracle->by_generators =
        instance->ambiguity.order != RADIUS_ZERO && dimensions->uncertain_row_term != WDRO_NONE;
    wdro_forms_create(forms, arena);
    wdro_payment_carve(&oracle->payment, arena, forms);
    oracle->cut = WDRO_TAKE(arena, Wide, forms->point_size);
    oracle->sample_cut = WDRO_TAKE(arena, Wide, forms->point_size);
    if (!arena->exhausted && oracle->by_generators) {
        wdro_wide_clear(instance->problem.parameters, forms->sample);
        if (dimensions->uncertain_cost_term != WDRO_NONE ||
            !wdro_enumerate_generators(&oracle->generators, arena, forms)) {
            return false;
        }
        oracle->functions = WDRO_TAKE(
            arena, Wide, wdro_at(oracle->generators.count, instance->problem.parameters + 2));
    }
    return !arena->exhausted;
}

/* ---- The generators' functions ---- */

static Wide *generator_function(const WideOracle *oracle, int g) {
    return oracle->functions + wdro_at(g, oracle->forms.instance->problem.parameters + 2);
}

static void take_slopes_at(const Forms *forms, const Wide *point, Wide *slopes) {
    for (int k = 0; k < forms->instance->problem.parameters; k++) {
        slopes[k] = wdro_wide_dot(forms->point_size, wdro_slope_form(forms, k) + forms->x, point);
    }
}

static void evaluate_generators(WideOracle *oracle, const Wide *point) {
    Forms *forms = &oracle->forms;
    int d = forms->instance->problem.parameters;
    wdro_wide_clear(d, forms->sample);
    for (int g = 0; g < oracle->generators.count; g++) {
        Wide *function = generator_function(oracle, g);
        wdro_forms_clear(forms);
        wdro_add_generator(&oracle->generators, g, wdro_wide(1));
        take_slopes_at(forms, point, function);
        function[d] = wdro_wide_dot(forms->point_size, forms->value + forms->x, point);
        wdro_take_slopes_in_move(forms);
        take_slopes_at(forms, point, oracle->payment.slope);
        function[d + 1] = wdro_steepest_move(&oracle->payment);
    }
}

/* The value of `scale` times generator g at the sample, and its gain if the support were the whole
 * space. False if that gain is infinite, or needs too long a move. */
static bool bound_generator(WideOracle *oracle, int g, Wide scale, Wide lambda, Wide *value,
                            Wide *gain) {
    const Instance *instance = oracle->forms.instance;
    WassersteinOrder order = instance->ambiguity.order;
    int d = instance->problem.parameters;
    const Wide *function = generator_function(oracle, g);
    Wide norm = wdro_wide_multiply(scale, function[d + 1]);
    *value = wdro_wide_multiply(
        scale, wdro_wide_add(function[d], wdro_wide_dot(d, function, oracle->forms.sample)));
    *gain = order == ORDER_INFINITY ? wdro_wide_multiply(oracle->payment.radius, norm) : (Wide){0};
    wdro_may_work(&oracle->forms.work, d + (order == ORDER_TWO ? 15 : 4));
    if (order == ORDER_TWO && lambda.sign > 0) {
        *gain = wdro_wide_divide(wdro_wide_multiply(norm, norm),
                                 wdro_wide_multiply(wdro_wide(4), lambda));
        return true;
    }
    return order == ORDER_INFINITY || wdro_wide_compare(norm, lambda) <= 0;
}

/* ---- Feasibility ---- */

static uint64_t row_bit(const Forms *forms, int inequality) {
    bool is_row = inequality >= 0 && inequality < 2 * forms->instance->problem.rows;
    return is_row ? UINT64_C(1) << inequality / 2 % 64 : 0;
}

static CutSource source_of_ray(const WideRound *round, int g, bool moved) {
    const Generators *list = &round->oracle->generators;
    const Wide *slopes = generator_function(round->oracle, g);
    CutSource source = {round->sample, WDRO_NONE, 0};
    double steepest = 0;
    for (int k = 0; k < list->forms->instance->problem.parameters && moved; k++) {
        source.parameter = fabs(wdro_wide_round(slopes[k])) > steepest ? k : source.parameter;
        steepest = wdro_max(steepest, fabs(wdro_wide_round(slopes[k])));
    }
    for (int e = 1; e < list->length; e++) {
        source.rows |= list->patterns[g] >> e & 1 ? row_bit(list->forms, list->inequalities[e]) : 0;
    }
    return source;
}

/* Ray g must not be positive anywhere that the sample can go. */
static wdro_status check_dual_ray(WideRound *round, int g) {
    WideOracle *oracle = round->oracle;
    Payment *payment = &oracle->payment;
    WassersteinOrder order = oracle->forms.instance->ambiguity.order;
    Wide value;
    Wide gain;
    bool finite = bound_generator(oracle, g, wdro_wide(1), (Wide){0}, &value, &gain);
    bool moved = value.sign <= 0;
    /* At a finite order, every sample can go everywhere. */
    bool checked = order != ORDER_INFINITY && round->sample > 0;
    if (moved && (checked || (finite && wdro_wide_add(value, gain).sign <= 0))) {
        return WDRO_OPTIMAL;
    }
    wdro_payment_begin(payment, round->point, false);
    wdro_add_generator(&oracle->generators, g, wdro_wide(1));
    wdro_status status = wdro_solve_payment(payment, moved ? order : RADIUS_ZERO, false);
    if (status != WDRO_OPTIMAL && status != WDRO_INFEASIBLE) {
        return WDRO_LIMIT;
    }
    Wide excess = payment->upper;
    if (wdro_gain_is_curved_norm(&oracle->forms.instance->ambiguity)) {
        wdro_wide_axpy(1, wdro_wide(-WIDE_SMOOTH_FEASIBILITY), &gain, &excess);
    }
    if (status == WDRO_OPTIMAL && excess.sign <= 0) {
        return WDRO_OPTIMAL;
    }
    wdro_wide_clear(oracle->forms.point_size, oracle->sample_cut);
    wdro_wide_axpy(oracle->forms.point_size, wdro_wide(status == WDRO_OPTIMAL ? -1 : 1),
                   wdro_dictionary_cut(&payment->lp, status), oracle->sample_cut);
    return oracle->take_cut(oracle->context, oracle->sample_cut, source_of_ray(round, g, moved))
               ? WDRO_INFEASIBLE
               : WDRO_LIMIT;
}

/* Hands over the cut of an infeasible payment. Optimal if a higher lambda has met it. */
static wdro_status cut_off_point(WideRound *round) {
    WideOracle *oracle = round->oracle;
    const Forms *forms = &oracle->forms;
    const Dictionary *lp = &oracle->payment.lp;
    const Wide *cut = wdro_dictionary_cut(lp, WDRO_INFEASIBLE);
    CutSource source = {round->sample, WDRO_NONE, 0};
    for (int j = 0; j <= lp->variables; j++) {
        source.rows |= row_bit(forms, wdro_dictionary_conflict(lp, j));
    }
    if (!oracle->take_cut(oracle->context, cut, source)) {
        return WDRO_LIMIT;
    }
    if (cut[forms->lambda].sign <= 0) {
        return WDRO_INFEASIBLE;
    }
    Wide lack = wdro_wide_dot(forms->point_size, cut, round->point);
    round->point[forms->lambda] =
        wdro_wide_subtract(round->point[forms->lambda], wdro_wide_divide(lack, cut[forms->lambda]));
    return WDRO_OPTIMAL;
}

/* ---- Payments ---- */

/* Raises the sample's payment to that of the piece with this factor at vertex g; or with WDRO_NONE,
 * over its own y. */
static void offer_payment(WideRound *round, Wide factor, int g) {
    WideOracle *oracle = round->oracle;
    Forms *forms = &oracle->forms;
    Payment *payment = &oracle->payment;
    wdro_status status = WDRO_INFEASIBLE;
    while (status == WDRO_INFEASIBLE) {
        wdro_payment_begin(payment, round->point, g == WDRO_NONE);
        if (g == WDRO_NONE) {
            wdro_forms_add_objective(forms, factor);
        } else {
            wdro_add_generator(&oracle->generators, g, factor);
        }
        forms->value[forms->x + forms->lambda - 1] = wdro_wide_subtract(wdro_wide(1), factor);
        status = wdro_solve_payment(payment, forms->instance->ambiguity.order, true);
        wdro_status repair = status == WDRO_INFEASIBLE ? cut_off_point(round) : WDRO_OPTIMAL;
        if (status == WDRO_LIMIT || repair != WDRO_OPTIMAL) {
            round->status = status == WDRO_LIMIT ? status : repair;
            return;
        }
    }
    bool first = round->status == WDRO_UNBOUNDED;
    if (status == WDRO_OPTIMAL) {
        if (first || wdro_wide_compare(payment->solution[0], round->lower) > 0) {
            round->lower = payment->solution[0];
            memcpy(oracle->sample_cut, wdro_dictionary_cut(&payment->lp, status),
                   (size_t)forms->point_size * sizeof(Wide));
        }
        round->upper = first ? payment->upper : wdro_wide_max(round->upper, payment->upper);
        round->least_lambda = wdro_wide_max(round->least_lambda, payment->least_lambda);
        round->status = WDRO_OPTIMAL;
    }
}

static bool has_no_failure(wdro_status status) {
    return status == WDRO_OPTIMAL || status == WDRO_UNBOUNDED;
}

/* The vertex that pays most without the support goes first. After it, few others can pay more. */
static void offer_vertices(WideRound *round, Wide factor) {
    WideOracle *oracle = round->oracle;
    const Wide *lambda = &round->point[oracle->forms.lambda];
    int best = WDRO_NONE;
    Wide most = {0};
    for (int pass = 0; pass < 2; pass++) {
        for (int g = 0; g < oracle->generators.count && has_no_failure(round->status); g++) {
            if (!wdro_is_dual_vertex(&oracle->generators, g) || (pass == 1 && g == best)) {
                continue;
            }
            Wide bound;
            Wide gain;
            bool finite = bound_generator(oracle, g, factor, *lambda, &bound, &gain);
            bound = wdro_wide_add(bound, gain);
            wdro_wide_axpy(1, wdro_wide_subtract(wdro_wide(1), factor), lambda - 1, &bound);
            if (pass == 0 && (best == WDRO_NONE || wdro_wide_compare(bound, most) > 0)) {
                best = g;
                most = bound;
            } else if (pass == 1 && (!finite || wdro_wide_compare(bound, round->upper) > 0)) {
                offer_payment(round, factor, g);
            }
        }
        if (pass == 0 && best != WDRO_NONE) {
            offer_payment(round, factor, best);
        }
    }
}

static wdro_status solve_wide_sample(WideRound *round) {
    WideOracle *oracle = round->oracle;
    round->status = WDRO_UNBOUNDED;
    for (int g = 0; g < oracle->generators.count && has_no_failure(round->status); g++) {
        wdro_status status =
            wdro_is_dual_vertex(&oracle->generators, g) ? WDRO_OPTIMAL : check_dual_ray(round, g);
        round->status = status == WDRO_OPTIMAL ? round->status : status;
    }
    for (int p = 0; p < oracle->piece_count && has_no_failure(round->status); p++) {
        if (oracle->by_generators) {
            offer_vertices(round, oracle->factors[p]);
        } else {
            offer_payment(round, oracle->factors[p], WDRO_NONE);
        }
    }
    return wdro_may_work(&oracle->forms.work, 0) ? round->status : WDRO_LIMIT;
}

wdro_status wdro_wide_separate(WideOracle *oracle, Wide *point) {
    Forms *forms = &oracle->forms;
    const Ambiguity *ambiguity = &forms->instance->ambiguity;
    int count = ambiguity->static_policy ? 1 : forms->instance->samples.count;
    WideRound round = {oracle, point, .status = WDRO_OPTIMAL};
    wdro_status status = WDRO_OPTIMAL;
    Wide total = {0};
    oracle->upper = total;
    wdro_wide_clear(forms->point_size, oracle->cut);
    if (oracle->by_generators) {
        evaluate_generators(oracle, point);
    }
    for (; round.sample < count && has_no_failure(status); round.sample++) {
        Wide weight = wdro_forms_set_sample(forms, round.sample);
        if (solve_wide_sample(&round) == WDRO_OPTIMAL) {
            wdro_wide_axpy(forms->point_size, weight, oracle->sample_cut, oracle->cut);
            wdro_wide_axpy(1, weight, &round.upper, &oracle->upper);
            total = wdro_wide_add(total, weight);
        } else {
            status = forms->work.left < 0 ? WDRO_LIMIT : round.status;
        }
    }
    if (status == WDRO_OPTIMAL) {
        Wide radius = oracle->payment.radius;
        Wide budget = ambiguity->order == ORDER_ONE   ? radius
                      : ambiguity->order == ORDER_TWO ? wdro_wide_multiply(radius, radius)
                                                      : (Wide){0};
        Wide lambda = wdro_wide_max(round.least_lambda, point[forms->lambda]);
        oracle->lambda_was_low = wdro_wide_compare(lambda, point[forms->lambda]) > 0;
        wdro_wide_scale(forms->point_size, wdro_wide_divide(wdro_wide(1), total), oracle->cut);
        oracle->cut[forms->lambda] = wdro_wide_add(oracle->cut[forms->lambda], budget);
        oracle->upper = wdro_wide_divide(oracle->upper, total);
        wdro_wide_axpy(1, budget, &lambda, &oracle->upper);
    }
    return status;
}
