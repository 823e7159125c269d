/* Finds the border's nodes and cliques. */
#include "cone/analysis/border.h"

#include "base/union_find.h"

#include <limits.h>

/* A node costs about as much work as this many entries of the Schur complement. */
enum { BORDER_NODE_COST = 16 };

void wdro_border_carve(Border *border, Arena *arena, const IpmShape *shape, bool split) {
    size_t most = wdro_border_limit(shape, split);
    border->column = WDRO_TAKE(arena, int, most);
    border->clique_start = WDRO_TAKE(arena, int, split ? most + 2 : 2);
    border->schur_row = WDRO_TAKE(arena, int, most);
}

/* `position` has an item for each linking variable. */
static void border_make_one_clique(Border *border, const BlockAngularProgram *program,
                                   int *position, int *node_of) {
    for (int j = 0; j < program->link.columns; j++) {
        position[j] = WDRO_NONE;
    }
    for (int e = 0; e < program->coupling_count; e++) {
        position[program->coupling[e].column] = 0;
    }
    border->count = 0;
    for (int j = 0; j < program->link.columns; j++) {
        if (position[j] != WDRO_NONE) {
            position[j] = border->count;
            border->column[border->count++] = j;
        }
    }
    for (int e = 0; e < program->coupling_count; e++) {
        node_of[e] = position[program->coupling[e].column];
    }
    border->cliques = 1;
    border->clique_start[0] = 0;
    border->clique_start[1] = border->count;
}

typedef struct {
    int *parent; /* [block rows] the components, as disjoint sets */
    int *size,
        *latest; /* [block rows] of a component: its nodes so far, and the last one's column */
    int *first, *next; /* the coupling entries, chained by column */
} BorderComponents;

/* Rows belong together if they share a column or a cone. */
static void border_join_rows(const wdro_cone_problem *block, int *some_row, int *parent) {
    wdro_sets_reset(block->rows, parent);
    for (int k = 0, head = 0; k < block->cone_count; head += block->cones[k++].size) {
        for (int i = 1; wdro_is_quadratic(block->cones[k]) && i < block->cones[k].size; i++) {
            parent[head + i] = head;
        }
    }
    for (int e = 0; e < block->entry_count; e++) {
        some_row[block->entries[e].column] = block->entries[e].row;
    }
    for (int e = 0; e < block->entry_count; e++) {
        wdro_sets_union(parent, some_row[block->entries[e].column], block->entries[e].row);
    }
}

/* Advances each component's `size` by its distinct columns. With a border, it stores them there. */
static void border_distribute(const BlockAngularProgram *program, const BorderComponents *sets,
                              Border *border, int *node_of) {
    for (int r = 0; r < program->block.rows; r++) {
        sets->latest[r] = WDRO_NONE;
    }
    for (int j = 0; j < program->link.columns; j++) {
        for (int e = sets->first[j]; e != WDRO_NONE; e = sets->next[e]) {
            int component = wdro_sets_find(sets->parent, program->coupling[e].row);
            sets->size[component] += sets->latest[component] != j;
            sets->latest[component] = j;
            if (border) {
                node_of[e] = sets->size[component] - 1;
                border->column[node_of[e]] = j;
            }
        }
    }
}

static void border_split(Border *border, const BlockAngularProgram *program, Arena *scratch,
                         int *first, int *node_of) {
    int rows = program->block.rows;
    BorderComponents sets = {.first = first};
    sets.parent = WDRO_TAKE(scratch, int, rows);
    sets.size = WDRO_TAKE(scratch, int, rows);
    sets.latest = WDRO_TAKE(scratch, int, rows);
    sets.next = WDRO_TAKE(scratch, int, program->coupling_count);
    int *some_row = WDRO_TAKE(scratch, int, program->block.columns);
    if (scratch->exhausted) {
        return;
    }
    border_join_rows(&program->block, some_row, sets.parent);
    wdro_fill_int(program->link.columns, WDRO_NONE, first);
    for (int e = 0; e < program->coupling_count; e++) {
        sets.next[e] = first[program->coupling[e].column];
        first[program->coupling[e].column] = e;
    }
    wdro_fill_int(rows, 0, sets.size);
    border_distribute(program, &sets, NULL, NULL);

    double cost = 0;
    for (int r = 0; r < rows; r++) {
        cost += sets.size[r] * (0.5 * sets.size[r] + BORDER_NODE_COST);
    }
    if (2 * cost >= 0.5 * border->count * border->count) {
        return;
    }
    border->count = border->cliques = 0;
    for (int r = 0; r < rows; r++) {
        int size = sets.size[r];
        sets.size[r] = border->count;
        border->count += size;
        border->cliques += size > 0;
        border->clique_start[border->cliques] = border->count;
    }
    border_distribute(program, &sets, border, node_of);
}

void wdro_border_find(Border *border, const BlockAngularProgram *program, bool split,
                      Arena *scratch, int *node_of) {
    int *by_column = WDRO_TAKE(scratch, int, program->link.columns);
    if (scratch->exhausted) {
        return;
    }
    border_make_one_clique(border, program, by_column, node_of);
    if (WDRO_FULL_BUILD && split && border->count > 4 * BORDER_NODE_COST) {
        border_split(border, program, scratch, by_column, node_of);
    }
    border->schur_size = border->widest = 0;
    for (int c = 0; c < border->cliques; c++) {
        int start = border->clique_start[c], end = border->clique_start[c + 1];
        border->widest = wdro_max_int(end - start, border->widest);
        for (int a = start; a < end && !scratch->exhausted; a++) {
            border->schur_row[a] = border->schur_size - a;
            border->schur_size += end - a;
            scratch->exhausted = border->schur_size > INT_MAX - border->count;
        }
    }
}
