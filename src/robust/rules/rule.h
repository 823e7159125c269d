/* A decision rule for one sample, and what the adversary can make it pay.
 *
 * The rule starts at a feasible y. To a move on one side of a parameter it answers with a sequence
 * of directions, each for some length and the cheapest first; the answers to different parameters
 * add up. Its cost along side s is then convex and piecewise linear, with the conjugate
 *
 *     deficit_s(sigma) = sum over its directions c of  length_c max(0, sigma - slope_c).
 *
 * Against a transport cost  kappa sum_k |move_k|^p,  the coordinates separate, and the rule pays
 *
 *     cost + sum_k max over k's sides and their slopes sigma of [ gain_s(sigma) - deficit_s(sigma)
 * ],
 *
 * where gain_s(sigma) is the most that sigma move - kappa move^p comes to on that side. */
#ifndef WDRO_ROBUST_RULES_RULE_H
#define WDRO_ROBUST_RULES_RULE_H

#include "base/vector.h"

/* The lengths of a move on one side. At most one side of a parameter starts beyond 0. */
typedef struct {
    double start, room;
} SideRange;

/* The transport cost kappa sum_k |move_k|^p, for a finite p. */
typedef struct {
    double p, kappa;
} SeparableCost;

/* One linear piece of a side's cost: slope * length - deficit. */
typedef struct {
    int side;
    double slope, deficit;
} RulePiece;

typedef struct {
    int parameters;
    double cost;       /* at the start; infinite if there is no rule */
    double mean_power; /* of sum_k |move_k|^p, under the adversary that the rule is best against */
    int count;
    RulePiece *pieces; /* in the order of their sides */

} Rule;

static inline double wdro_real_power(double base, double p) {
    return p == 1 ? base : p == 2 ? base * base : pow(base, p);
}

/* The length beyond the side's start that gains most at this slope; may be infinite. */
static inline double wdro_best_length(SeparableCost cost, SideRange range, double slope) {
    if (cost.p == 1 || cost.kappa == 0 || slope <= 0) {
        return slope > cost.kappa ? range.room : 0;
    }
    double length = wdro_real_power(slope / (cost.kappa * cost.p), 1 / (cost.p - 1));
    return wdro_clamp(length - range.start, 0, range.room);
}

static inline double wdro_side_gain(SeparableCost cost, SideRange range, double slope) {
    double length = wdro_best_length(cost, range, slope);
    if (length == 0 || isinf(length)) {
        return length;
    }
    return slope * length - cost.kappa * (wdro_real_power(range.start + length, cost.p) -
                                          wdro_real_power(range.start, cost.p));
}

/* What the rule pays, without the transport to the sides' starts. */
static inline double wdro_rule_payment(const Rule *rule, const SideRange *ranges,
                                       SeparableCost cost) {
    double payment = rule->cost;
    for (int c = 0; c < rule->count;) {
        double most = 0;
        for (int k = rule->pieces[c].side / 2; c < rule->count && rule->pieces[c].side / 2 == k;
             c++) {
            const RulePiece *piece = &rule->pieces[c];
            most = wdro_max(
                wdro_side_gain(cost, ranges[piece->side], piece->slope) - piece->deficit, most);
        }
        payment += most;
    }
    return payment;
}

#endif
