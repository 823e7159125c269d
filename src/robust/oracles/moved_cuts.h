/* The cuts of moved samples, summed over clusters and split by blocks of rows.
 *
 * If the transport cost is a sum over parameters, and none of them stands in two blocks, each block
 * pays on its own. Its own theta then lets the master combine the best cut of every block, which
 * summed cuts would need exponentially many rounds for. */
#ifndef WDRO_ROBUST_ORACLES_MOVED_CUTS_H
#define WDRO_ROBUST_ORACLES_MOVED_CUTS_H

#include "robust/oracles/sample_average.h"

typedef struct {
    const SampleAverage *average; /* whose thetas are taken over where they can be */
    int clusters, blocks;
    int *parameter_blocks; /* [parameters]; NULL if there is no room, and so only one block */
} ThetaLayout;

/* Call it after the sample average's reset. */
void wdro_lay_out_thetas(ThetaLayout *layout, bool separable);

/* Moves each sample as its vertex likes best at this lambda, and writes cuts[clusters * blocks].
 * Those of a cluster are NaN if one of its samples has no vertex yet. False on a stop. */
bool wdro_write_moved_cuts(const ThetaLayout *layout, const double *vertices, double lambda,
                           double *cuts, const Stop *stop);

#endif
