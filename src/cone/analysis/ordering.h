/* A fill-reducing order of elimination for a stage's nodes. The border is never eliminated. */
#ifndef WDRO_CONE_ANALYSIS_ORDERING_H
#define WDRO_CONE_ANALYSIS_ORDERING_H

#include "base/poll.h"
#include "cone/analysis/graph.h"

#include <stddef.h>

typedef struct {
    Graph *graph;
    const Pattern *pattern;
    int members;          /* in use; the rest of graph->member is free */
    int *degree;          /* [nodes] an upper bound on the number of neighbours */
    unsigned char *state; /* [nodes] */
    int *mark;            /* [nodes] the last clique that it was added to */
    int *outside, base;   /* [cliques + nodes] base + its members outside the newest clique */
    /* Doubly linked lists of the candidates with each key. */
    int *head, *next, *previous;
    int least_key;
} Ordering;

void wdro_ordering_carve(Ordering *ordering, Arena *arena, Graph *graph);

/* Fills order [nodes - border], unless the poll stops it. The graph is spoilt. Returns where
 * its tail begins: the nodes that are dense, or were left when the rest had become so. */
int wdro_order(Ordering *ordering, const Pattern *pattern, const Border *schur, Poll *poll,
               int *order);

#endif
