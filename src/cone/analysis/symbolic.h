/* The pattern of the factor L in M = L diag(pivots) L', and where its values are stored.
 *
 * A supernode is a run of columns with one pattern below it; they share one list of nodes. It is
 * cut into panels of at most DENSE_PANEL columns with pivots of one sign. */
#ifndef WDRO_CONE_ANALYSIS_SYMBOLIC_H
#define WDRO_CONE_ANALYSIS_SYMBOLIC_H

#include "base/poll.h"
#include "cone/analysis/graph.h"

/* One column of L. A slot is a position in a block's factor. */
typedef struct {
    int node;
    int slot;           /* of the diagonal; the column's values follow it */
    int indices, count; /* the nodes of those values, by rank, in SymbolicFactor.indices */
    /* Its panel: the columns from this one on, those before it, and whether it is a rectangle. */
    unsigned char width, earlier;
    bool dense;
} Pivot;

typedef struct {
    int nodes, pivot_count;
    int size, index_count; /* of the slots, and of the indices */
    int height;            /* the longest column, with its diagonal */
    bool dense;            /* wide panels are stored as rectangles, for the dense kernels */
    int *rank;             /* [nodes] the place in the order of elimination; the border is last */
    Pivot *pivots;
    int *indices;
} SymbolicFactor;

static inline bool wdro_column_is_dense(const Pivot *pivot) {
    return WDRO_FULL_BUILD && pivot->dense;
}

/* Where a node of column k is in `indices`, at `from` or later. The ranks in a column are distinct
 * and ascend, which leaves nothing to search in a full one. */
static inline int wdro_find_index(const SymbolicFactor *symbolic, int k, int from, int node) {
    if (symbolic->indices[from] == node) {
        return from;
    }
    const Pivot *pivot = &symbolic->pivots[k];
    int rank = symbolic->rank[node], end = pivot->indices + pivot->count;
    int low = wdro_max_int(from, end - (symbolic->nodes - rank));
    int high = wdro_min_int(end, pivot->indices + rank - k) - 1;
    while (low < high && symbolic->indices[low] != node) {
        int middle = low + (high - low + 1) / 2;
        if (symbolic->rank[symbolic->indices[middle]] > rank) {
            high = middle - 1;
        } else {
            low = middle;
        }
    }
    return low;
}

/* The slot of M[a, b], where not both are in the border. */
static inline int wdro_find_slot(const SymbolicFactor *symbolic, int a, int b) {
    if (a == b) {
        return symbolic->pivots[symbolic->rank[a]].slot;
    }
    int k = wdro_min_int(symbolic->rank[a], symbolic->rank[b]);
    const Pivot *pivot = &symbolic->pivots[k];
    int later = pivot->node == a ? b : a;
    return pivot->slot + 1 + wdro_find_index(symbolic, k, pivot->indices, later) - pivot->indices;
}

/* Scratch for the analysis; all are indexed by rank. */
typedef struct {
    int *order;  /* the nodes */
    int *parent; /* in the elimination tree; a root has `nodes` */
    int *count;  /* the entries below the diagonal; later, those below a supernode */
    int *top;    /* the last column of its supernode */
    int *mark;
    int tail; /* from this rank on, the order is kept as it is */
} EliminationTree;

void wdro_symbolic_carve(SymbolicFactor *symbolic, Arena *arena, const PatternLimits *limits);
void wdro_elimination_tree_carve(EliminationTree *tree, Arena *arena, int nodes);

/* When a factor uses the dense kernels. */
typedef enum { DENSE_NEVER, DENSE_IF_LONG, DENSE_ALWAYS } DenseChoice;

/* Finds the factor of the graph in tree->order, and takes its indices from the arena. That is
 * exhausted if they do not fit. Nothing is valid if the poll stops it. */
void wdro_symbolic_factor(SymbolicFactor *symbolic, const Pattern *pattern, const Graph *graph,
                          const EliminationTree *tree, DenseChoice choice, Arena *arena,
                          Poll *poll);

#endif
