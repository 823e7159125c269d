/* What one sample pays at a decision x and a price lambda of transport:
 *
 *     max over moves of  [g_m + Q](x, moved sample) - lambda transport. */
#ifndef WDRO_ROBUST_ORACLES_PAYMENT_H
#define WDRO_ROBUST_ORACLES_PAYMENT_H

#include "base/status.h"

/* The first level of a search is local and gives no bound; each further one takes several times the
 * work of the one before. */
enum { LEVEL_LOCAL = -2, LEVEL_THOROUGH = -1, LEVEL_FIRST_BOUND = 0 };

typedef struct {
    int sample;
    double lambda;
    int level;
    double tolerance;       /* how much of the payment may be left open for now, */
    double final_tolerance; /* and in the end */
    const Stop *stop;
} PaymentRequest;

/* The best move that is known, which is the start of the next search. */
typedef struct {
    double value, bound;
    double *sample; /* [parameters + 1] after the move */
    double *cut; /* below the payment everywhere, and `value` here; lambda's entry is -transport */
    bool exhausted; /* no higher level can lower the bound */
} SamplePayment;

/* At order 1: the cost grows at this slope along a direction from a point, so the payment is
 * infinite unless lambda is at least as much. */
typedef struct {
    double slope;   /* 0 if there is none */
    double *cut;    /* the slope as a function of x */
    double *origin; /* [parameters + 1] a sample */
    double *move;   /* [parameters] of length 1 */
} Recession;

#endif
