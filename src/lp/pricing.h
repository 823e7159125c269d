/* Partial pricing. Where lp->infeasible holds thousands of candidates, comparing them all would
 * cost far more than the pivot. So each iteration compares about as many as the last pivot had
 * nonzeros, going on round the set from where the last one stopped. */
#ifndef WDRO_LP_PRICING_H
#define WDRO_LP_PRICING_H

#include "lp/state.h"

enum { PRICING_LEAST_CANDIDATES = 200 };

typedef struct {
    int count;      /* of the indices */
    int start, end; /* where this iteration began, and where its present stretch ends */
    int next;
    int wanted; /* the caller counts this down for each true candidate */
} Pricing;

static inline void wdro_pricing_begin(const Simplex *lp, Pricing *pricing) {
    pricing->start = pricing->next = pricing->wanted > 0 ? 0 : pricing->next;
    pricing->end = pricing->count;
    pricing->wanted = PRICING_LEAST_CANDIDATES + lp->row_count + lp->column_count;
}

/* The next index to price, or WDRO_NONE. */
static inline int wdro_pricing_next(const Simplex *lp, Pricing *pricing) {
    while (!WDRO_FULL_BUILD || pricing->wanted > 0) {
        int index = wdro_bitset_next(&lp->infeasible, pricing->next, pricing->end);
        if (index < pricing->end) {
            pricing->next = index + 1;
            return index;
        }
        pricing->end = pricing->start;
        pricing->start = pricing->next = 0;
        if (pricing->end == 0) {
            break;
        }
    }
    return WDRO_NONE;
}

#endif
