/* The graph of a stage's Newton matrix, as a union of cliques. A condensed row is a clique, and an
 * edge is a clique of two, so the graph takes no more room than the program's matrix. */
#ifndef WDRO_CONE_ANALYSIS_GRAPH_H
#define WDRO_CONE_ANALYSIS_GRAPH_H

#include "cone/analysis/border.h"

typedef struct {
    int nodes, cliques, members;
    int *start,
        *size;   /* [cliques + nodes] of each clique, in `member`; the ordering adds cliques */
    int *member; /* [wdro_graph_room] nodes */
    int *list_start, *length; /* [nodes] of each node, in `list` */
    int *list;                /* [members] cliques */
} Graph;

/* An elimination never adds to the members, but it needs room to write a new clique. */
static inline size_t wdro_graph_room(const Graph *graph) {
    return (size_t)graph->members + (size_t)graph->members / 4 + (size_t)graph->nodes;
}

/* A graph with counts only. `schur` is the border whose cliques are added, or NULL. */
Graph wdro_graph_count(const Pattern *pattern, const Border *schur);

void wdro_graph_carve(Graph *graph, Arena *arena);
void wdro_graph_build(Graph *graph, const Pattern *pattern, const Border *schur);

#endif
