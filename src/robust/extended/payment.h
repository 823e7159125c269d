/* What one sample pays when its cost is linear in the move, with the value a and the slope t:
 *
 *     minimize over y and gamma >= 0   a + gamma'slack + gain(t + A'gamma)
 *
 * where slack + A move >= 0 is the support. The gain of the whole space (docs/method.md) is convex,
 * and Kelley's method replaces it by tangents. Under norms 1 and infinity it ends exactly. */
#ifndef WDRO_ROBUST_EXTENDED_PAYMENT_H
#define WDRO_ROBUST_EXTENDED_PAYMENT_H

#include "robust/extended/forms.h"

/* Tangents only approach a smooth ball. A ray may exceed 0 by this share of its gain over one. */
#define WIDE_SMOOTH_FEASIBILITY 1e-12

typedef struct {
    Forms *forms;
    Dictionary lp;
    Wide radius;
    double allowance;    /* how far the tangents may stay below the gain; */
    double largest_gain; /* never more than a thousandth of the largest that the solve has met */
    double longest_move; /* at order 2, where a small lambda asks for a huge one */
    /* After an optimum: the payment is at most `upper` if lambda is at least `least_lambda`. */
    Wide upper, least_lambda;
    Wide *solution, *row; /* [width] the LP's point or ray, and scratch */
    Wide *slope, *move;   /* [parameters] scratch */
    double *rounded;      /* [parameters] scratch */
} Payment;

void wdro_payment_carve(Payment *payment, Arena *arena, Forms *forms);

/* Starts an LP at this point. With `second_stage`, y must be feasible at the forms' sample;
 * without, the function must not hold y. It clears the forms. */
void wdro_payment_begin(Payment *payment, const Wide *point, bool second_stage);

/* Solves it for the function in the forms, which it uses up. Unless `priced`, transport is free.
 * The LP then has the cut. */
wdro_status wdro_solve_payment(Payment *payment, WassersteinOrder order, bool priced);

/* The dual norm of payment->slope. payment->move becomes a move of length 1 that attains it. Under
 * a smooth norm that length is a double's rounding from 1, as if the radius were. */
Wide wdro_steepest_move(Payment *payment);

#endif
