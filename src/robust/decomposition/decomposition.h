/* The formulation for uncertain rows: a master, and the oracles that the ambiguity set calls for.
 *
 *     radius 0                     the sample average
 *     order 1 without bounds       the sample average and the Lipschitz constant
 *     any other set                the moved samples
 *
 * Under CVaR, the payments take the place of the sample average and of the moved samples. They also
 * serve any set when second-stage costs are uncertain too. */
#ifndef WDRO_ROBUST_DECOMPOSITION_DECOMPOSITION_H
#define WDRO_ROBUST_DECOMPOSITION_DECOMPOSITION_H

#include "robust/benders/master.h"
#include "robust/benders/oracle.h"
#include "robust/oracles/lipschitz.h"
#include "robust/oracles/moved_samples.h"
#include "robust/oracles/sample_average.h"
#include "robust/payments/payments.h"

typedef struct {
    const Instance *instance;
    Master master;
    DualFunction function;
    FeasibilityCuts feasibility;
    Separation separation;
    SampleAverage average;
    Lipschitz lipschitz;
    MovedSamples moved;
    Payments *payments; /* NULL if no radius would use them */
    DualHashSet hashes;
    bool average_only; /* the oracle leaves the radius out for now */
    bool is_new;       /* there has been no run since the start */
} Decomposition;

static inline bool wdro_uses_moved_samples(const Ambiguity *ambiguity) {
    return WDRO_WITH_MOVED_SAMPLES && wdro_has_radius(ambiguity) &&
           !wdro_is_lipschitz_penalty(ambiguity) && !wdro_moves_jointly(ambiguity);
}

/* `robust`: positive radii must be possible. */
void wdro_decomposition_carve(Decomposition *decomposition, Arena *arena, const Instance *instance,
                              Recourse *recourse, bool robust);

/* Drops all that was learnt, and makes `point` the first trial point. */
void wdro_decomposition_start(Decomposition *decomposition, const Request *request,
                              const double *point);

/* Keeps all cuts instead. They hold under any bounds on x, and at order 1 at any radius. */
void wdro_decomposition_resume(Decomposition *decomposition, const Request *request,
                               const double *point);

Oracle wdro_decomposition_oracle(Decomposition *decomposition);

/* Benders decomposition from the trial point; see benders.h. */
void wdro_decomposition_run(Decomposition *decomposition, const Request *request,
                            Solution *solution);

/* The distinct vertices of P that price the samples or their moves at this point. */
int wdro_count_extreme_points(Decomposition *decomposition, const double *point);

#endif
