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
    double good_length,
        good_slope; /* the norms of a good move and of its slope, as a first guess */
    /* The caller sets the members above. */
    int sides;
    double longest;                /* no longer move needs a cell */
    double endless_slope;          /* the norm of the slopes of the sides without end */
    double bounds[ENVELOPE_CELLS]; /* on the moves whose length is in each cell */
    double tail, bound;            /* on the longer moves, and on all */
    /* The separable problem whose rule would lower that bound: its cost, the longest move on any
     * side, and what its payment exceeds that part of the bound by. */
    SeparableCost cost;
    double room, excess;
} Envelope;

/* Whether the transport cost is separable itself, so that one rule is all there is to find. */
bool wdro_is_separable(const Ambiguity *ambiguity);

void wdro_envelope_start(Envelope *envelope);

/* Lowers the bound by a rule that is feasible up to the last `room`, and chooses the next problem.
 * `scratch` has room for each side. Returns whether that problem is a new one. */
bool wdro_envelope_add(Envelope *envelope, const Rule *rule, SideRange *scratch);

#endif
