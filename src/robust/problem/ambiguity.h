/* The ambiguity set: where the adversary may move the samples, and what that costs it.
 *
 * A sample moves to xi + step * move (entry by entry; by R'move for the moment set), and
 *   order 1:         the mean of |move| is at most `budget`;
 *   order 2:         the mean of |move|^2 is at most `budget`;
 *   order infinity:  each |move| is at most 1.
 * Pricing the budget at lambda gives the dual that every formulation starts from:
 *
 *     worst case = min over lambda >= 0 of  budget lambda + sum_i w_i max over moves of
 *                                           [ cost at the moved sample - lambda transport ].
 *
 * Where the cost has the slope t in the move, the inner maximum gains a convex function of t. */
#ifndef WDRO_ROBUST_PROBLEM_AMBIGUITY_H
#define WDRO_ROBUST_PROBLEM_AMBIGUITY_H

#include "normmax/normmax.h"
#include "robust/problem/samples.h"
#include "robust/problem/two_stage.h"

typedef enum { RADIUS_ZERO, ORDER_ONE, ORDER_TWO, ORDER_INFINITY } WassersteinOrder;

/* The exponent numerator / denominator, at least 1; a denominator of 0 is infinity. */
typedef struct {
    int numerator, denominator;
} Exponent;

typedef struct {
    const wdro_problem *problem;
    WassersteinOrder order;
    bool bounded;       /* the support restricts the moves */
    bool static_policy; /* one y serves all samples, so only their mean matters */
    Exponent dual;      /* of the ground norm's dual, which measures slopes */
    double budget;
    double *step;      /* [parameters] */
    double *root;      /* [parameters * parameters] R, for the moment set; else NULL */
    double *up, *down; /* [parameters + 1] scratch */
} Ambiguity;

/* The kind of set that the settings ask for at a positive radius, without its arrays. */
Ambiguity wdro_ambiguity_kind(const wdro_problem *problem, const wdro_settings *settings);

void wdro_ambiguity_carve(Ambiguity *ambiguity, Arena *arena, const wdro_problem *problem,
                          const wdro_settings *settings);

/* Refuses the combinations that have no exact method. */
wdro_error wdro_check_ambiguity(const wdro_problem *problem, const Dimensions *dimensions,
                                const wdro_settings *settings, wdro_fault *fault);

/* Fits the set to the radius, the samples and the model's units. */
void wdro_ambiguity_fit(Ambiguity *ambiguity, const wdro_settings *settings,
                        const TwoStageLp *model, const SampleSet *samples);

/* The fraction nearest a ground norm, as used throughout. */
Exponent wdro_round_exponent(double exponent);
double wdro_exponent_value(Exponent exponent);

/* The largest slope that one term has in the move: the natural size of lambda. */
double wdro_typical_slope(const Ambiguity *ambiguity, const TwoStageLp *model);

/* How far parameter k may move from `value`, up (side 1) or down (side -1); may be infinite. */
double wdro_distance_to_bound(const Ambiguity *ambiguity, int k, double value, int side);

/* Whether parameter k can move to that side without end, given enough of the budget. */
bool wdro_is_recession_direction(const Ambiguity *ambiguity, int k, int side);

/* At order 1: the steepest slope among the recession directions, and such a move of length 1. */
double wdro_steepest_recession_direction(const Ambiguity *ambiguity, const double *slope,
                                         double *move);

/* The gain of moving `sample` at this price, for uncertain rows. It leaves out the directions in
 * which order 1 can move without end; lambda must cover the slope in those. It uses the scratch. */
NormObjective wdro_gain_at(const Ambiguity *ambiguity, const double *sample, double lambda);

/* The move that earns that gain for the slope t, and its transport cost. `move` may be `slope`. */
double wdro_best_move(const Ambiguity *ambiguity, const NormObjective *gain, const double *slope,
                      double *move);

/* sample += the displacement of `length` times the move, kept inside the support. */
void wdro_apply_move(const Ambiguity *ambiguity, double length, const double *move, double *sample);

#endif
