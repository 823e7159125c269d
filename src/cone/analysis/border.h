/* The linking variables that the blocks touch, and the pattern of the blocks' Schur complement.
 *
 * A connected block makes all of those variables adjacent. A block that falls into independent
 * components makes one clique for each, and then a variable has a node in each of its cliques. */
#ifndef WDRO_CONE_ANALYSIS_BORDER_H
#define WDRO_CONE_ANALYSIS_BORDER_H

#include "cone/analysis/pattern.h"

typedef struct {
    int count, cliques;
    int widest;        /* the nodes of the largest clique */
    int *column;       /* [count] each node's linking variable; they ascend in a clique */
    int *clique_start; /* [cliques + 1] */
    int schur_size;
    int *schur_row; /* [count] for a <= b in one clique, entry (a, b) is at schur_row[a] + b */
} Border;

/* The most nodes that a border can have. */
static inline size_t wdro_border_limit(const IpmShape *shape, bool split) {
    size_t entries = (size_t)shape->coupling_entries;
    return split ? entries : wdro_min_size(entries, (size_t)shape->link.columns);
}

void wdro_border_carve(Border *border, Arena *arena, const IpmShape *shape, bool split);

/* Finds the border, and node_of [coupling_count]. With `split`, it has several cliques if they are
 * much sparser than one. Exhausts `scratch` if it is too small, or the border too large. */
void wdro_border_find(Border *border, const BlockAngularProgram *program, bool split,
                      Arena *scratch, int *node_of);

#endif
