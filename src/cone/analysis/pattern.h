/* The sparsity pattern of one stage of a block-angular program: the linking variables with their
 * rows, or the matrix that all blocks share.
 *
 * Rows are stored in the order nonnegative, second-order, zero; a rotated cone is turned into an
 * ordinary one. The unknowns of the stage's Newton system are called nodes:
 *
 *     the border (the linking variables that a block touches) | its own columns | kept rows | cones
 *
 * The first two kinds are the variables. A row that is not kept is condensed into them. */
#ifndef WDRO_CONE_ANALYSIS_PATTERN_H
#define WDRO_CONE_ANALYSIS_PATTERN_H

#include "base/features.h"
#include "base/vector.h"
#include "cone/program.h"

typedef struct {
    int head, end;                /* its rows are head .. end-1 */
    int variables, variables_end; /* in Pattern.cone_variables */
    int node;                     /* of its rank-one term */
    bool rotated;
} PatternCone;

typedef struct {
    /* The matrix, by rows whose nodes ascend. */
    int border, columns, variables;
    int linear_rows, inequality_rows, rows;
    int cone_count, entries;
    int *row_of;     /* [rows] where each of the program's rows is stored */
    int *row_cone;   /* [rows] or WDRO_NONE */
    int *row_start;  /* [rows + 1] */
    int *entry_node; /* [entries] */
    int *entry_of;   /* where each of the program's entries is stored: B's, then T's */
    PatternCone *cones;
    int *cone_variables; /* ascending for each cone */

    int *row_node;  /* [rows] WDRO_NONE if condensed */
    int kept_nodes; /* later nodes are condensed cones, which are eliminated first */
    int nodes;
} Pattern;

/* Bounds on a pattern's counts that follow from its shape alone. */
typedef struct {
    size_t border, columns, zero_rows, cone_rows, inequality_rows, rows, cones;
    size_t given_entries, entries, cone_variables;
    size_t
        optional_nodes; /* inequalities and cones that are kept: more than columns would not pay */
    size_t nodes;
} PatternLimits;

static inline size_t wdro_triangle(size_t n) {
    return n * (n + 1) / 2;
}

static inline size_t wdro_min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t wdro_max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline void wdro_fill_int(int n, int value, int *items) {
    for (int i = 0; i < n; i++) {
        items[i] = value;
    }
}

static inline int wdro_row_length(const Pattern *pattern, int row) {
    return pattern->row_start[row + 1] - pattern->row_start[row];
}

/* The end of the rows that form one cone with this one. */
static inline int wdro_cone_end(const Pattern *pattern, int row) {
    return pattern->row_cone[row] == WDRO_NONE ? row + 1
                                               : pattern->cones[pattern->row_cone[row]].end;
}

/* Whether this is a linear row with one entry. */
static inline bool wdro_row_is_bound(const Pattern *pattern, int row) {
    return pattern->row_cone[row] == WDRO_NONE && wdro_row_length(pattern, row) == 1;
}

PatternLimits wdro_pattern_limits(const StageShape *shape, size_t border, size_t coupling_entries);
void wdro_pattern_carve_arrays(Pattern *pattern, Arena *arena, const PatternLimits *limits);

/* Lays out the problem's rows and entries. pattern->border must be set, and T's part of entry_of
 * must hold the coupling entries' nodes. `scratch` has an item for each variable. */
void wdro_pattern_arrange(Pattern *pattern, const wdro_cone_problem *problem,
                          const wdro_entry *coupling, int coupling_count, int *scratch);

/* Numbers the nodes. It keeps the equalities, and at most so many of the longest other rows and
 * cones. */
void wdro_pattern_keep_rows(Pattern *pattern, size_t optional_nodes);

#endif
