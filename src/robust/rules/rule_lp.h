/* The LP for the best rule against a separable transport cost (rule.h).
 *
 *     minimize    z'w + sum_c length_c cost_c + sum_k t_k
 *     subject to  W w + sum_c length_c column_c = g,   w within its bounds   (directions.h)
 *                 the lengths of each side add up to its room,
 *                 t_k >= gain_s(sigma) - deficit_s(sigma)   for each slope sigma of k's sides,  t
 * >= 0.
 *
 * This restricted master holds some of the directions. Each of its solutions is a rule, and so an
 * upper bound. Its duals are a point of the dual polyhedron and, for each side, the probabilities
 * with which the adversary meets each slope. */
#ifndef WDRO_ROBUST_RULES_RULE_LP_H
#define WDRO_ROBUST_RULES_RULE_LP_H

#include "robust/rules/directions.h"
#include "robust/rules/rule.h"

/* A direction in the restricted master, with its place in the basis. */
typedef struct {
    int direction;
    unsigned char status, slope_status; /* of its length, and of the row for its slope */
    unsigned char age;                  /* solves since either was of use */
} RuleColumn;

/* Where a solve ended, and the next one starts. */
typedef struct {
    double kappa; /* that it was optimal for; 0 if unknown */
    int count;
    RuleColumn *columns;     /* sorted by side */
    unsigned char *statuses; /* of w and t, then of the rows before the slopes' */
} RuleBasis;

typedef struct {
    const double *sample; /* after the moves at which the sides start */
    const SideRange *ranges;
    SeparableCost cost;
    double target;    /* a payment that is good enough */
    double precision; /* a gain that is not worth a few more rounds */
    int rounds;       /* the most rounds of pricing */
    const Stop *stop;
} RuleRequest;

typedef struct {
    Directions directions;
    Simplex *lp;
    SimplexShape shape;
    int capacity; /* of a basis, in columns */
    Rule rule;    /* the last solution */
    int entry_count;
    /* [sides] of the adversary's moves: the probability of any, their mean length, and its mean
     * deviation */
    double *probability, *mean_move, *spread;
    /* A linear function that is added to the cost (row_prices.h). */
    double *shifts; /* [sides] its slopes */
    double offset;
    /* The LP as it is loaded. */
    int *side_start; /* [sides + 1] a side's first column in the basis */
    int *slope_row;  /* [capacity] or WDRO_NONE if an earlier column has that slope */
    double *lengths; /* [sides] what the lengths add up to */
    RuleColumn *spare;
    wdro_entry *entries;
    double *cost, *lower, *upper, *row_lower, *row_upper;
    unsigned char *statuses;
} RuleLp;

void wdro_rule_lp_carve(RuleLp *lp, Arena *arena, const Instance *instance,
                        const Recourse *recourse);

/* A basis without directions, but for the recession directions. */
void wdro_clear_rule_basis(const RuleLp *lp, RuleBasis *basis);

/* The length of a basis's statuses. */
static inline size_t wdro_rule_status_count(const RuleLp *lp) {
    SimplexShape standard = wdro_standard_shape(lp->directions.instance);
    return (size_t)standard.columns + (size_t)standard.rows + 3 * (size_t)lp->rule.parameters;
}

/* Solves the restricted master from the basis, and sets all of `lp` from `rule` on. Returns its
 * value, or infinity if it has none. */
double wdro_solve_restricted_master(RuleLp *lp, const RuleRequest *request, RuleBasis *basis);

/* The reduced cost of a direction at the last solution. */
double wdro_direction_reduced_cost(const RuleLp *lp, const RuleRequest *request,
                                   const RuleBasis *basis, int direction);

/* The probability that the adversary meets at least this slope, on that side. */
double wdro_slope_probability(const RuleLp *lp, const RuleBasis *basis, int side, double slope);

/* Drops the directions that have long been idle, and takes added[side], unless that is WDRO_NONE or
 * there is no room. Returns how many it took. */
int wdro_exchange_directions(RuleLp *lp, RuleBasis *basis, const int *added);

#endif
