/* Vertices of P that a local search has been seen to miss, kept as starts for all samples.
 *
 * A sample's own vertex leads the ascent to one local maximum. Without this memory, the same vertex
 * would have to be found by a global search again each time that it takes the lead. */
#ifndef WDRO_ROBUST_ORACLES_VERTEX_POOL_H
#define WDRO_ROBUST_ORACLES_VERTEX_POOL_H

#include "robust/recourse/dual_function.h"

typedef struct {
    DualFunction *function;
    int capacity, count;
    double lambda; /* at which `values` hold; set it to NAN when the decision changes */
    uint32_t clock;
    double *vertices; /* [capacity] duals */
    double *values;   /* [capacity + 1] samples: a value is its product with the sample */
    uint32_t *hashes, *last_used; /* [capacity] */
} VertexPool;

void wdro_vertex_pool_carve(VertexPool *pool, Arena *arena, DualFunction *function, int capacity);

void wdro_vertex_pool_add(VertexPool *pool, const double *vertex);

/* If a pooled vertex pays more at this sample than this one does, the two change places. */
void wdro_take_best_vertex(VertexPool *pool, const double *sample, double lambda, double *vertex);

#endif
