/* Bounds on a sample's payment under any norm and order, from rules for separable costs.
 *
 * With S = sum_k |move_k|^p, the transport costs lambda psi(S), where psi(S) = S^(order / p). A
 * rule's payment G(kappa) against kappa S (rule.h) says that the second stage costs at most
 * G(kappa) + kappa S, for every kappa. What is left is a maximum over the one number S. */
#ifndef WDRO_ROBUST_RULES_ENVELOPE_H
#define WDRO_ROBUST_RULES_ENVELOPE_H

#include "robust/problem/ambiguity.h"
#include "robust/rules/rule.h"

enum { ENVELOPE_CELLS = 128 };

typedef struct {
    const Ambiguity *ambiguity;
    const SideRange *ranges;       /* [sides] */
    const double *recession_slope; /* [sides] */
    double lambda;
    double target, precision; /* a bound that is good enough, and a gain that is too small */
    double good_length,
        good_slope; /* the norms of a good move and of its slope, as a first guess */
    /* The caller sets the members above. */
    int sides;
    double longest;                /* no longer move needs a cell */
    double endless_slope;          /* the norm of the slopes of the sides without end */
    double bounds[ENVELOPE_CELLS]; /* on the moves whose length is in each cell */
    double lines[ENVELOPE_CELLS];  /* the least G of any rule, for the tangent at each cell's end */
    double tail, bound;            /* on the longer moves, and on all */
    /* The separable problem whose rule would lower that bound: its cost, the longest move on any
     * side, and what its payment exceeds that part of the bound by. */
    SeparableCost cost;
    double room, excess;
    bool tried[ENVELOPE_CELLS]; /* for a concave psi, the cells that have had a rule of their own */
    double low, high;           /* for a convex psi, the best kappa lies between these */
} Envelope;

/* Whether the transport cost is separable itself, so that one rule is all there is to find. */
bool wdro_is_separable(const Ambiguity *ambiguity);

/* `kappa` served a like problem, unless it is 0. */
void wdro_envelope_start(Envelope *envelope, double kappa);

/* Lowers the bound by a rule that is feasible up to the last `room`, and chooses the next problem.
 * `scratch` has room for each side. Returns whether that may gain more than the precision. */
bool wdro_envelope_add(Envelope *envelope, const Rule *rule, SideRange *scratch);

#endif
