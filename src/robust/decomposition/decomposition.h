/* Everything that a problem with uncertain rows is solved with. The ambiguity set decides which
 * parts make the master's cuts:
 *
 *     radius 0                     the expectation
 *     order 1 without bounds       the expectation and the Lipschitz constant
 *     any other set                the responses */
#ifndef WDRO_ROBUST_DECOMPOSITION_DECOMPOSITION_H
#define WDRO_ROBUST_DECOMPOSITION_DECOMPOSITION_H

#include "robust/oracles/lipschitz.h"
#include "robust/oracles/moved_samples.h"
#include "robust/oracles/sample_average.h"

typedef struct {
    const Instance *instance;
    Master master;
    Separator separator;
    SampleAverage average;
    DualPolyhedron duals;
    Lipschitz lipschitz;
    MovedSamples moved;
    DualHashSet hashes;
} Decomposition;

static inline bool wdro_uses_lipschitz(const Ambiguity *ambiguity) {
    return ambiguity->order == ORDER_ONE && !ambiguity->bounded;
}

static inline bool wdro_uses_moved_samples(const Ambiguity *ambiguity) {
    return ambiguity->order != RADIUS_ZERO && !wdro_uses_lipschitz(ambiguity);
}

/* `robust`: positive radii must be possible. */
void wdro_decomposition_carve(Decomposition *decomposition, Arena *arena, const Instance *instance,
                              Recourse *recourse, bool robust);

/* Drops all that was learnt, and makes `point` the trial point. If `fixed`, x stays there. */
void wdro_row_side_start(Decomposition *decomposition, const double *point, bool fixed);

/* Goes on from the last center with all cuts, which stay valid when an order-1 radius changes. */
void wdro_row_side_resume(Decomposition *decomposition);

/* Judges the trial point. With `again`, it has been judged before with less effort. */
OracleResult wdro_judge_trial(Decomposition *decomposition, const OracleRequest *request,
                              bool again);

/* The distinct vertices of P that price the samples or their moves at this point. */
int wdro_count_extreme_points(Decomposition *decomposition, const double *point);

#endif
