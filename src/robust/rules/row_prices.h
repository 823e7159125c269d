/* A rule is feasible on a box around the support. The support's rows enter by Lagrangian
 * relaxation: for any prices gamma, the payment is at most gamma'room plus that on the box, with
 * every slope lowered by A'gamma. That bound is convex in gamma, and this looks for its minimum. */
#ifndef WDRO_ROBUST_RULES_ROW_PRICES_H
#define WDRO_ROBUST_RULES_ROW_PRICES_H

#include "robust/rules/rule_lp.h"

/* Prices, with their bound and its subgradient. */
typedef struct {
    double *gamma, *subgradient; /* [rows] */
    double bound;
} PricedPoint;

typedef struct {
    const Ambiguity *ambiguity;
    int rows;
    PricedPoint trial, best, other; /* if it is known, the minimum lies between the last two */
    double share;                   /* of Polyak's step */
    bool interpolated;              /* the trial lies between those two */
    double *shift;                  /* [parameters] scratch */
} RowPrices;

void wdro_row_prices_carve(RowPrices *prices, Arena *arena, const Instance *instance);

/* Starts on a sample, from the multipliers of the last best move that was found. */
void wdro_row_prices_start(RowPrices *prices, const double *sample);

/* Goes on from the best prices so far, for a new bound. */
void wdro_row_prices_restart(RowPrices *prices);

/* Sets the LP's shifts and offset to those of the trial. */
void wdro_apply_row_prices(RowPrices *prices, const SideRange *ranges, RuleLp *lp);

/* Takes the trial's bound and the adversary's mean move, and chooses the next trial. False if none
 * promises to come nearer to the target by more than `precision`. */
bool wdro_improve_row_prices(RowPrices *prices, double bound, const double *move, double target,
                             double precision);

#endif
