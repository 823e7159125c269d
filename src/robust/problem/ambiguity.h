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
#include "robust/problem/support.h"
#include "robust/problem/two_stage.h"

typedef enum { RADIUS_ZERO, ORDER_ONE, ORDER_TWO, ORDER_INFINITY } WassersteinOrder;

/* The exponent numerator / denominator, at least 1; a denominator of 0 is infinity. */
typedef struct {
    int numerator, denominator;
} Exponent;

typedef struct {
    const wdro_problem *problem;
    WassersteinOrder order;
    bool bounded; /* the support restricts the moves */
    bool joint; /* second-stage costs and rows are both uncertain; set when the solver is carved */
    bool static_policy; /* one y serves all samples, so only their mean matters */
    Exponent dual;      /* of the ground norm's dual, which measures slopes */
    double budget;
    double *step;      /* [parameters] */
    double *root;      /* [parameters * parameters] R, for the moment set; else NULL */
    double *up, *down; /* [parameters + 1] scratch */
    Support *support;  /* NULL if the problem's own bounds say enough */
} Ambiguity;

/* Whether the samples move, and their best moves come from ambiguity->support. */
static inline bool wdro_has_support_gain(const Ambiguity *ambiguity) {
    return WDRO_WITH_ANY_SUPPORT && ambiguity->bounded && ambiguity->support;
}

/* How many rows of the support restrict the moves. */
static inline int wdro_support_row_count(const Ambiguity *ambiguity) {
    return wdro_has_support_gain(ambiguity) ? ambiguity->support->moves.rows : 0;
}

/* The kind of set that the settings ask for at a positive radius, without its arrays. */
Ambiguity wdro_ambiguity_kind(const wdro_problem *problem, const wdro_settings *settings);

/* Whether a positive radius needs best moves from a Support: the rows are uncertain, and the best
 * move cannot be found for each coordinate alone. */
static inline bool wdro_searches_support(const wdro_problem *problem, const Dimensions *dimensions,
                                         const wdro_settings *settings) {
    Ambiguity kind = wdro_ambiguity_kind(problem, settings);
    bool splits = kind.order == ORDER_ONE ? kind.dual.denominator == 0
                                          : kind.order == ORDER_INFINITY &&
                                                kind.dual.numerator == kind.dual.denominator;
    return dimensions->uncertain_row_term != WDRO_NONE && kind.bounded &&
           (settings->support.rows > 0 || !splits);
}

void wdro_ambiguity_carve(Ambiguity *ambiguity, Arena *arena, const wdro_problem *problem,
                          const wdro_settings *settings);

/* Refuses the combinations that have no exact method. */
wdro_error wdro_check_ambiguity(const wdro_problem *problem, const Dimensions *dimensions,
                                const wdro_settings *settings, wdro_fault *fault);

/* Fits the set to a radius, the samples and the model's units. */
void wdro_ambiguity_fit(Ambiguity *ambiguity, const wdro_settings *settings, double radius,
                        const TwoStageLp *model, const SampleSet *samples);

/* Whether the samples can move at all. */
static inline bool wdro_has_radius(const Ambiguity *ambiguity) {
    return ambiguity->order != RADIUS_ZERO;
}

/* Whether they share a budget, which lambda prices. If not, each move has its own limit. */
static inline bool wdro_has_lambda(const Ambiguity *ambiguity) {
    return ambiguity->order == ORDER_ONE || ambiguity->order == ORDER_TWO;
}

/* Whether transport costs the length of the move. Then lambda must cover the cost's slope in every
 * recession direction, and a cut holds at every radius. */
static inline bool wdro_has_linear_transport(const Ambiguity *ambiguity) {
    return ambiguity->order == ORDER_ONE;
}

/* Whether it costs the square. Then moves grow without end as lambda falls to 0. */
static inline bool wdro_has_quadratic_transport(const Ambiguity *ambiguity) {
    return ambiguity->order == ORDER_TWO;
}

/* Whether moves change the second stage's costs and its rows. */
static inline bool wdro_moves_jointly(const Ambiguity *ambiguity) {
    return WDRO_WITH_JOINT && ambiguity->joint && wdro_has_radius(ambiguity);
}

/* Whether the worst case is the samples' mean cost plus the budget times a Lipschitz constant. */
static inline bool wdro_is_lipschitz_penalty(const Ambiguity *ambiguity) {
    return ambiguity->order == ORDER_ONE && !ambiguity->bounded && !wdro_moves_jointly(ambiguity);
}

/* Whether the gain depends on the sample that moves, and not on the slope alone. */
static inline bool wdro_gain_varies(const Ambiguity *ambiguity) {
    return ambiguity->bounded;
}

/* Whether the gain is a norm that is not polyhedral. */
bool wdro_gain_is_curved_norm(const Ambiguity *ambiguity);

/* The exponents of the ground norm, which measures moves, and of its dual, which measures slopes.
 */
double wdro_move_exponent(const Ambiguity *ambiguity);
double wdro_slope_exponent(const Ambiguity *ambiguity);

/* The power of the length that transport costs; infinite without lambda. */
static inline double wdro_transport_exponent(const Ambiguity *ambiguity) {
    return ambiguity->order == ORDER_ONE ? 1 : ambiguity->order == ORDER_TWO ? 2 : WDRO_INFINITY;
}

/* What a move of this length takes of the budget, for each unit of mass; 0 without lambda. */
double wdro_transport_cost(const Ambiguity *ambiguity, double length);

/* The farthest that this much mass can move. */
double wdro_longest_move(const Ambiguity *ambiguity, double mass);

/* The fraction nearest a ground norm, as used throughout. */
Exponent wdro_round_exponent(double exponent);
double wdro_exponent_value(Exponent exponent);

/* The largest slope that one term has in the move: the natural size of lambda. */
double wdro_typical_slope(const Ambiguity *ambiguity, const TwoStageLp *model);

/* How far parameter k may move from `value`, up (sign 1) or down (sign -1), within a box around the
 * support; may be infinite. */
double wdro_distance_to_bound(const Ambiguity *ambiguity, int k, double value, int sign);

/* Whether parameter k alone can move that way without end, given enough of the budget. */
bool wdro_is_recession_direction(const Ambiguity *ambiguity, int k, int sign);

/* At order 1: the steepest slope among the recession directions, and such a move of length 1. */
double wdro_steepest_recession_direction(const Ambiguity *ambiguity, const double *slope,
                                         double *move);

/* With a support gain: that slope, as a function of the cost's. It uses the scratch. */
NormObjective wdro_recession_slope_gain(const Ambiguity *ambiguity);

/* The gain of moving `sample` at this lambda, for uncertain rows. It leaves out the directions in
 * which order 1 can move without end; lambda must cover the slope in those. It uses the scratch. */
NormObjective wdro_gain_at(const Ambiguity *ambiguity, const double *sample, double lambda);

/* The move that earns that gain for the slope t, and its transport cost. `move` may be `slope`. */
double wdro_best_move(const Ambiguity *ambiguity, const NormObjective *gain, const double *slope,
                      double *move);

/* sample += the displacement of `length` times the move, kept inside the support. */
void wdro_apply_move(const Ambiguity *ambiguity, double length, const double *move, double *sample);

/* Whether the support has a bound on parameter k, on that side. */
bool wdro_is_bounded(const Ambiguity *ambiguity, int k, int sign);

/* Sets `move` to the one that raises a function with this slope most, among those that the samples
 * can make however small their mass. It is 0 in the recession directions. */
void wdro_farthest_move(const Ambiguity *ambiguity, const double *sample, const double *slope,
                        double *move);

#endif
