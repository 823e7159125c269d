/* A local search for one sample's worst move, by warm solves of the second stage.
 *
 * The dual at a point has a best move, and the second stage at that move has a dual that pays at
 * least as much. Where this alternation stalls, one parameter is sent to an end of its range, or
 * back. */
#ifndef WDRO_ROBUST_ORACLES_LOCAL_SEARCH_H
#define WDRO_ROBUST_ORACLES_LOCAL_SEARCH_H

#include "robust/oracles/feasibility_cuts.h"

typedef struct {
    FeasibilityCuts *feasibility;
    const double *sample; /* [parameters + 1] */
    double lambda;
    const Stop *stop;
    wdro_status status;       /* once it is not optimal, the calls do nothing */
    double *vertex;           /* the best dual so far, or all 0 */
    double value;             /* what it pays */
    double *best;             /* [parameters + 1] where it moves the sample */
    double *trial, *gradient; /* [parameters + 1] scratch */
} LocalSearch;

void wdro_local_search_carve(LocalSearch *search, Arena *arena, FeasibilityCuts *feasibility);

/* Takes the value of search->vertex, which the caller has set with the members before it. */
void wdro_local_search_start(LocalSearch *search);

/* Alternates from the sample plus this move, or from the sample itself if that is NULL. */
void wdro_ascend_from_move(LocalSearch *search, const double *move);

/* Alternates from the best point, with parameter k moved by `length` instead. Returns whether that
 * led higher. With a k of WDRO_NONE, the start is the best point itself. */
bool wdro_ascend_from_best(LocalSearch *search, int k, double length);

#endif
