/* One part of a block-arrow program: the links, or the pattern that all blocks share.
 *
 * Rows are stored in the order nonnegative, second-order, zero; a rotated cone is turned into an
 * ordinary one. The unknowns of the part's Newton system are called nodes:
 *
 *     the border (the links that a block touches) | the part's columns | kept rows | cones
 *
 * The first two kinds are the variables. A row that is not kept is condensed into them. */
#ifndef WDRO_CONE_KKT_PATTERN_H
#define WDRO_CONE_KKT_PATTERN_H

#include "base/build.h"
#include "base/simd.h"
#include "base/vector.h"
#include "cone/kkt/kkt.h"

#include <stdint.h>

typedef struct {
    int head, end;            /* its rows are head .. end-1 */
    int support, support_end; /* its variables, in Part.support */
    int node, diagonal;       /* the node of its rank-one term, and that node's slot */
    bool rotated;
} PartCone;

/* One column of the factor L. */
typedef struct {
    int node;
    int slot;           /* of the diagonal; the column's values follow it */
    int indices, count; /* the nodes of those values, in Part.indices */
} PartPivot;

typedef struct {
    /* The matrix, by rows whose nodes ascend. */
    int border, columns, variables;
    int linear_rows, inequality_rows, rows;
    int cone_count, entries;
    int *row_of;     /* [rows] where each of the caller's rows is stored */
    int *row_cone;   /* [rows] or WDRO_NONE */
    int *row_start;  /* [rows + 1] */
    int *entry_node; /* [entries] */
    int *entry_of;   /* where each of the caller's entries is stored: B's, then T's */
    PartCone *cones;
    int *support, *support_slot; /* each cone's variables, and where they meet its node */

    /* The elimination. A slot is a position in a block's factor. */
    int *row_node;   /* [rows] WDRO_NONE if condensed */
    int graph_nodes; /* later nodes are cones that are eliminated first */
    int nodes, pivot_count, factor_size;
    int sparse_pivots; /* the remaining ones form a dense matrix */
    PartPivot *pivots;
    int *indices;
    int *slots;      /* the lower triangle of the graph's nodes; the border's own are in a tally */
    uint64_t *graph; /* adjacency bits */
    int *degree;     /* [nodes] */

    /* Stored entry = row_scale * the caller's entry * column_scale. */
    double *row_scale, *column_scale;             /* [rows], [variables] */
    double *entry_size, *offset_size, *cost_size; /* mean magnitudes; an entry keeps a sign */
    double *offset_slack, *cost_slack;    /* signed means, which outliers.c turns into its cuts */
    double *column_total, *column_weight; /* [variables] for the equilibration */

    /* The numbers: `lanes` blocks are interleaved in each batch. */
    int blocks, lanes, batches;
    bool offset_varies, values_vary;
    size_t batch_doubles, shared_doubles;
    double *pool;
} Part;

/* Bounds on a part's sizes that follow from the shape alone. */
typedef struct {
    size_t border, columns, inequality_rows, rows, cone_rows, cones;
    size_t given_entries, entries, support;
    size_t optional_nodes, graph_nodes, nodes;
    size_t indices;
    size_t elimination; /* doubles for one block's factor and its forward-solved vectors */
    size_t dense_from;  /* the fewest pivots worth a dense factorization */
} PartLimits;

enum { PART_FORWARD_VECTORS = 3 };

static inline size_t wdro_triangle(size_t n) {
    return n * (n + 1) / 2;
}

/* The slots of node a with the nodes 0 .. a. */
static inline int *wdro_part_slots(const Part *part, int a) {
    return part->slots + wdro_triangle((size_t)a);
}

/* The end of the rows that must share the scale of this one. */
static inline int wdro_part_group_end(const Part *part, int row) {
    return part->row_cone[row] == WDRO_NONE ? row + 1 : part->cones[part->row_cone[row]].end;
}

/* Whether this is a linear row with one entry. */
static inline bool wdro_part_is_bound(const Part *part, int row) {
    return part->row_cone[row] == WDRO_NONE && part->row_start[row + 1] == part->row_start[row] + 1;
}

/* The links that the blocks touch. */
typedef struct {
    int count;
    int *column;    /* [count] ascending */
    int *position;  /* [link columns] the inverse, or WDRO_NONE */
    double *values; /* [count] what a pass shows the blocks: x, dx or solved nodes */
} Border;

PartLimits wdro_link_limits(const IpmShape *shape);
PartLimits wdro_block_limits(const IpmShape *shape);

/* Takes every array but the pool. */
void wdro_part_carve(Arena *arena, const PartLimits *limits, Part *part);

void wdro_border_find(Border *border, const BlockAngularProgram *program);

/* Lays out the problem's rows and entries, with the coupling entries in the border's columns. */
void wdro_part_arrange(Part *part, const wdro_cone_problem *problem, const wdro_entry *coupling,
                       int coupling_count, const Border *border);

/* Chooses the nodes and their order, and finds the factor's pattern. The columns of `filled` are
 * all adjacent: the blocks' Schur complements land there. */
void wdro_part_order(Part *part, const PartLimits *limits, const Border *filled);

/* Sets both parts' scales from their typical magnitudes, which it spoils. `outliers` says which
 * kinds to set aside. */
Scales wdro_equilibrate(Part *link, Part *block, const Border *border, unsigned outliers);

/* outliers.c, for the equilibration: before it takes logarithms, once it has balanced the matrix
 * alone, and before it takes powers. */
void wdro_mark_idle_data(Part *part);
unsigned wdro_trim_data(Part *const parts[2], unsigned outliers);
void wdro_clip_outliers(Part *part);

#endif
