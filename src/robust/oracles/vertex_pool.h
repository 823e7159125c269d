/* Vertices of P that a local search has been seen to miss, kept as starts for all samples.
 *
 * A sample's own vertex leads the ascent to one local maximum. Without this memory, the same rival
 * would have to be found by a proof again each time that it takes the lead. */
#ifndef WDRO_ROBUST_ORACLES_VERTEX_POOL_H
#define WDRO_ROBUST_ORACLES_VERTEX_POOL_H

#include "robust/oracles/feasibility_cuts.h"

typedef struct {
    Separator *separator;
    int capacity, count;
    uint32_t clock;
    double *vertices; /* [capacity] duals */
    double *values;   /* [capacity + 1] samples: a value is its product with the sample */
    uint32_t *signatures, *last_used; /* [capacity] */
} Rivals;

void wdro_rivals_carve(Rivals *rivals, Arena *arena, Separator *separator, int capacity);

/* Call it whenever the trial point has changed. */
void wdro_rivals_aim(Rivals *rivals);

void wdro_add_rival(Rivals *rivals, const double *vertex);

/* If a rival pays more at this sample than the vertex does, the two change places. */
void wdro_take_best_rival(Rivals *rivals, const double *sample, double *vertex);

#endif
