/* Kelley's method on one sample's payment. */
#include "robust/extended/payment.h"

void wdro_payment_carve(Payment *payment, Arena *arena, Forms *forms) {
    const Instance *instance = forms->instance;
    int d = instance->problem.parameters;
    int tangents = instance->ambiguity.order == RADIUS_ZERO ? 1 : 200 + 100 * d;
    *payment =
        (Payment){forms, .radius = wdro_wide_datum(forms, forms->radius),
                  .allowance = WDRO_INFINITY, .longest_move = wdro_min(4 * forms->radius, 1e100)};
    wdro_dictionary_carve(&payment->lp, arena, forms->x, forms->point_size,
                          forms->inequalities + forms->x + tangents, &forms->work);
    payment->solution = WDRO_TAKE(arena, Wide, forms->width);
    payment->row = WDRO_TAKE(arena, Wide, forms->width);
    payment->slope = WDRO_TAKE(arena, Wide, d);
    payment->move = WDRO_TAKE(arena, Wide, d);
    payment->rounded = WDRO_TAKE(arena, double, d);
}

void wdro_payment_begin(Payment *payment, const Wide *point, bool second_stage) {
    Forms *forms = payment->forms;
    wdro_dictionary_reset(&payment->lp, point);
    wdro_may_work(&forms->work, forms->x * (forms->width / 16.0));
    /* The bounds go first, which gives the usual slack basis. */
    for (int i = forms->inequalities - 1; i >= 0 && second_stage; i--) {
        if (wdro_is_in_stage(forms, i, true)) {
            wdro_forms_clear(forms);
            wdro_forms_add_slack(forms, i, wdro_wide(1));
            wdro_dictionary_add(&payment->lp, forms->value, i);
        }
    }
    wdro_forms_clear(forms);
}

/* Moves only the steepest coordinate, or all of them, by 1. */
static Wide move_by_signs(Payment *payment, bool all) {
    int d = payment->forms->instance->problem.parameters;
    const Wide *slope = payment->slope;
    int steepest = 0;
    for (int k = 1; k < d && !all; k++) {
        Wide size = wdro_wide_signed(slope[k].sign, slope[k]);
        Wide best = wdro_wide_signed(slope[steepest].sign, slope[steepest]);
        steepest = wdro_wide_compare(size, best) > 0 ? k : steepest;
    }
    for (int k = 0; k < d; k++) {
        payment->move[k] = wdro_wide(all || k == steepest ? slope[k].sign : 0);
    }
    return wdro_wide_dot(d, slope, payment->move);
}

Wide wdro_steepest_move(Payment *payment) {
    const Instance *instance = payment->forms->instance;
    int d = instance->problem.parameters;
    double exponent = wdro_slope_exponent(&instance->ambiguity);
    int nonzeros = 0;
    for (int k = 0; k < d; k++) {
        payment->rounded[k] = wdro_wide_round(payment->slope[k]);
        nonzeros += payment->slope[k].sign != 0;
    }
    if (exponent == 1 || isinf(exponent) || nonzeros <= 1) {
        return move_by_signs(payment, exponent == 1);
    }
    wdro_norm_gradient(d, payment->rounded, exponent, payment->rounded);
    for (int k = 0; k < d; k++) {
        payment->move[k] = wdro_wide(payment->rounded[k]);
    }
    return wdro_wide_dot(d, payment->slope, payment->move);
}

/* The tangent  [s - a] - length t'move + transport lambda >= 0.  The bracket is left out for a move
 * without end. */
typedef struct {
    bool endless;
    Wide length, transport;
} Tangent;

static void write_tangent(Payment *payment, Tangent tangent) {
    const Forms *forms = payment->forms;
    wdro_wide_clear(forms->width, payment->row);
    if (!tangent.endless) {
        payment->row[0] = wdro_wide(1);
        wdro_wide_axpy(forms->width, wdro_wide(-1), forms->value, payment->row);
    }
    for (int k = 0; k < forms->instance->problem.parameters && tangent.length.sign != 0; k++) {
        Wide step = wdro_wide_multiply(tangent.length, payment->move[k]);
        wdro_wide_axpy(forms->width, wdro_wide_signed(-1, step), wdro_slope_form(forms, k),
                       payment->row);
    }
    payment->row[forms->x + forms->lambda] = tangent.transport;
}

/* At order 2 the best length is norm / (2 lambda), unless that is too long. A ray of the LP has
 * lambda = 0, and takes a length at which its value turns from a to -a. */
static Wide length_at_order_two(const Payment *payment, Wide value, Wide norm, bool ray) {
    Wide lambda = payment->solution[payment->forms->x + payment->forms->lambda];
    Wide longest = wdro_wide(payment->longest_move);
    if (ray) {
        return wdro_wide_divide(wdro_wide_multiply(wdro_wide(-2), value), norm);
    }
    lambda = wdro_wide_add(lambda, lambda);
    return wdro_wide_compare(norm, wdro_wide_multiply(lambda, longest)) >= 0
               ? longest
               : wdro_wide_divide(norm, lambda);
}

/* Sets the upper bound at the LP's solution, and writes the tangent there. Returns whether the
 * solution violates it by enough. */
static bool find_tangent(Payment *payment, WassersteinOrder order, bool priced, bool ray) {
    Forms *forms = payment->forms;
    int d = forms->instance->problem.parameters;
    payment->upper = wdro_wide_dot(forms->width, forms->value, payment->solution);
    payment->least_lambda = (Wide){0};
    for (int k = 0; k < d && order != RADIUS_ZERO; k++) {
        payment->slope[k] =
            wdro_wide_dot(forms->width, wdro_slope_form(forms, k), payment->solution);
    }
    Wide norm = order == RADIUS_ZERO ? (Wide){0} : wdro_steepest_move(payment);
    if (norm.sign == 0) {
        return false;
    }
    wdro_may_work(&forms->work, 20 + (d + 1.0) * forms->width);
    Tangent tangent = {.length = payment->radius};
    if (order == ORDER_ONE) {
        if (ray || !priced) { /* the slope must vanish, and the axes say so in a few steps */
            move_by_signs(payment, false);
        }
        tangent = (Tangent){true, wdro_wide(1), wdro_wide(priced)};
        payment->least_lambda = norm;
    } else if (order == ORDER_TWO) {
        tangent.length = length_at_order_two(payment, payment->upper, norm, ray);
        tangent.transport = wdro_wide_multiply(tangent.length, tangent.length);
        payment->least_lambda =
            wdro_wide_divide(norm, wdro_wide_add(tangent.length, tangent.length));
    }
    Wide gain = wdro_wide_multiply(tangent.length, norm);
    wdro_wide_axpy(1,
                   wdro_wide(order == ORDER_ONE   ? 0
                             : order == ORDER_TWO ? 0.5
                                                  : 1),
                   &gain, &payment->upper);
    write_tangent(payment, tangent);
    Wide slack = wdro_wide_dot(forms->width, payment->row, payment->solution);
    if (ray) { /* it is believed only if it falls with its true gain */
        return slack.sign < 0 && !(order == ORDER_INFINITY && payment->upper.sign < 0);
    }
    double unit = order == ORDER_ONE ? forms->radius : 1;
    payment->largest_gain = wdro_max(payment->largest_gain, unit * wdro_wide_round(gain));
    double allowance = priced ? wdro_min(payment->allowance, 1e-3 * payment->largest_gain)
                       : wdro_gain_is_curved_norm(&forms->instance->ambiguity)
                           ? 0.1 * WIDE_SMOOTH_FEASIBILITY * payment->largest_gain
                           : 0;
    return unit * wdro_wide_round(slack) < -allowance;
}

wdro_status wdro_solve_payment(Payment *payment, WassersteinOrder order, bool priced) {
    Forms *forms = payment->forms;
    int label = forms->inequalities;
    order = order == ORDER_TWO && !priced ? ORDER_ONE : order;
    if (order != RADIUS_ZERO) {
        wdro_forms_add_support(forms);
        wdro_take_slopes_in_move(forms);
    }
    for (int column = forms->gamma; column < forms->x; column++) {
        wdro_wide_clear(forms->width, payment->row);
        payment->row[column] = wdro_wide(1);
        wdro_dictionary_add(&payment->lp, payment->row, label++);
    }
    payment->largest_gain = 0;
    write_tangent(payment, (Tangent){0});
    while (wdro_dictionary_add(&payment->lp, payment->row, label++)) {
        wdro_status status = wdro_dictionary_solve(&payment->lp);
        if (status != WDRO_OPTIMAL && status != WDRO_UNBOUNDED) {
            return status;
        }
        wdro_dictionary_point(&payment->lp, status == WDRO_UNBOUNDED, payment->solution);
        if (!find_tangent(payment, order, priced, status == WDRO_UNBOUNDED) ||
            (status == WDRO_OPTIMAL && payment->lp.rows == payment->lp.capacity)) {
            return status;
        }
    }
    return WDRO_LIMIT;
}
