/* The sparsity pattern of one part of a block-arrow program, and the room that it can need. */
#include "cone/kkt/pattern.h"

#include <limits.h>

/* Interleaved blocks are vectorized already, so dense kernels pay off later for them. */
enum { PART_DENSE_LINKS = 32, PART_DENSE_BLOCK = 128 };

static size_t part_least(size_t a, size_t b) {
    return a < b ? a : b;
}

static PartLimits part_limits(const StageShape *shape, size_t border, size_t coupling_entries,
                              size_t dense_from) {
    PartLimits most = {.border = border,
                       .columns = (size_t)shape->columns,
                       .cone_rows = (size_t)shape->cone_rows,
                       .cones = (size_t)shape->cones,
                       .given_entries = (size_t)shape->entries + coupling_entries,
                       .dense_from = dense_from};
    size_t variables = border + most.columns, own = most.columns + (size_t)shape->zero_rows;
    most.inequality_rows = (size_t)shape->nonnegative_rows + most.cone_rows;
    most.rows = most.inequality_rows + (size_t)shape->zero_rows;
    most.support = part_least(most.given_entries, wdro_times(most.cones, variables));
    /* Turning a rotated cone gives each of its first two rows the entries of both. */
    most.entries = most.given_entries + most.support;
    most.optional_nodes = part_least(most.columns, (size_t)shape->nonnegative_rows + most.cones);
    most.graph_nodes = border + own + most.optional_nodes;
    most.nodes = most.graph_nodes + most.cones;

    /* Without optional nodes, the factor is at worst dense in the columns and the equalities. */
    size_t square = wdro_times(most.graph_nodes, most.graph_nodes);
    if (square > INT_MAX / 2 * (size_t)3 || most.entries > INT_MAX / 8 || most.rows > INT_MAX / 8) {
        most.indices = SIZE_MAX; /* no arena grants this */
        return most;
    }
    size_t sparse = wdro_triangle(own) + own * border;
    size_t factor = own >= dense_from ? (own + border) * (own + border) : sparse;
    most.indices = sparse + most.support + (own >= dense_from ? most.graph_nodes : 0);
    most.elimination =
        factor + most.support + most.cones + PART_FORWARD_VECTORS * (own + most.cones);
    if (most.elimination > INT_MAX) {
        most.indices = SIZE_MAX;
    }
    return most;
}

PartLimits wdro_link_limits(const IpmShape *shape) {
    return part_limits(&shape->link, 0, 0, PART_DENSE_LINKS);
}

PartLimits wdro_block_limits(const IpmShape *shape) {
    size_t coupling = (size_t)shape->coupling_entries;
    return part_limits(&shape->block, part_least((size_t)shape->link.columns, coupling), coupling,
                       PART_DENSE_BLOCK);
}

void wdro_part_carve(Arena *arena, const PartLimits *limits, Part *part) {
    size_t variables = limits->border + limits->columns, graph = limits->graph_nodes;
    part->row_of = WDRO_TAKE(arena, int, limits->rows);
    part->row_cone = WDRO_TAKE(arena, int, limits->rows);
    part->row_start = WDRO_TAKE(arena, int, limits->rows + 1);
    part->entry_node = WDRO_TAKE(arena, int, limits->entries);
    part->entry_of = WDRO_TAKE(arena, int, limits->given_entries);
    part->cones = WDRO_TAKE(arena, PartCone, limits->cones);
    part->support = WDRO_TAKE(arena, int, limits->support);
    part->support_slot = WDRO_TAKE(arena, int, limits->support);
    part->row_node = WDRO_TAKE(arena, int, limits->rows);
    part->pivots = WDRO_TAKE(arena, PartPivot, limits->nodes - limits->border);
    part->indices = WDRO_TAKE(arena, int, limits->indices);
    part->slots = WDRO_TAKE(arena, int, wdro_triangle(graph));
    part->graph = WDRO_TAKE(arena, uint64_t, wdro_times(graph, graph / 64 + 1));
    part->degree = WDRO_TAKE(arena, int, limits->nodes);
    part->row_scale = WDRO_TAKE(arena, double, limits->rows);
    part->column_scale = WDRO_TAKE(arena, double, variables);
    part->entry_size = WDRO_TAKE(arena, double, limits->entries);
    part->offset_size = WDRO_TAKE(arena, double, limits->rows);
    part->cost_size = WDRO_TAKE(arena, double, limits->columns);
    part->offset_slack = WDRO_TAKE(arena, double, limits->rows);
    part->cost_slack = WDRO_TAKE(arena, double, limits->columns);
    part->column_total = WDRO_TAKE(arena, double, variables);
    part->column_weight = WDRO_TAKE(arena, double, variables);
}

static StageShape part_shape_of(const wdro_cone_problem *problem) {
    StageShape shape = {.columns = problem->columns, .entries = problem->entry_count};
    for (int k = 0; k < problem->cone_count; k++) {
        wdro_cone cone = problem->cones[k];
        if (cone.kind == WDRO_CONE_ZERO) {
            shape.zero_rows += cone.size;
        } else if (cone.kind == WDRO_CONE_NONNEGATIVE) {
            shape.nonnegative_rows += cone.size;
        } else if (cone.size > 0) {
            shape.cone_rows += cone.size;
            shape.cones++;
        }
    }
    return shape;
}

IpmShape wdro_ipm_shape_of(const BlockAngularProgram *program, int threads) {
    return (IpmShape){.link = part_shape_of(&program->link),
                      .block = part_shape_of(&program->block),
                      .coupling_entries = program->coupling_count,
                      .blocks = program->blocks,
                      .offset_varies = program->offset_varies,
                      .coupling_varies = program->coupling_varies,
                      .threads = threads};
}

void wdro_border_find(Border *border, const BlockAngularProgram *program) {
    for (int j = 0; j < program->link.columns; j++) {
        border->position[j] = WDRO_NONE;
    }
    for (int e = 0; e < program->coupling_count; e++) {
        border->position[program->coupling[e].column] = 0;
    }
    border->count = 0;
    for (int j = 0; j < program->link.columns; j++) {
        if (border->position[j] != WDRO_NONE) {
            border->position[j] = border->count;
            border->column[border->count++] = j;
        }
    }
}

static void part_sort_rows(Part *part, const wdro_cone_problem *problem) {
    StageShape shape = part_shape_of(problem);
    part->linear_rows = shape.nonnegative_rows;
    part->inequality_rows = shape.nonnegative_rows + shape.cone_rows;
    part->rows = problem->rows;
    part->cone_count = 0;
    int linear = 0, conic = part->linear_rows, zero = part->inequality_rows, row = 0;
    for (int k = 0; k < problem->cone_count; k++) {
        wdro_cone cone = problem->cones[k];
        int *next = cone.kind == WDRO_CONE_ZERO          ? &zero
                    : cone.kind == WDRO_CONE_NONNEGATIVE ? &linear
                                                         : &conic;
        int index = WDRO_NONE;
        if (next == &conic && cone.size > 0) {
            index = part->cone_count++;
            part->cones[index] = (PartCone){
                .head = conic, .end = conic + cone.size, .rotated = cone.kind == WDRO_CONE_ROTATED};
        }
        for (int i = 0; i < cone.size; i++) {
            part->row_cone[*next] = index;
            part->row_of[row++] = (*next)++;
        }
    }
}

/* The caller's entries as one list, B's and then T's, chained by variable. */
typedef struct {
    const wdro_entry *own, *coupling;
    int own_count;
    int *first, *next; /* [variables], [entries] */
} EntryChains;

static int part_entry_row(const Part *part, const EntryChains *chains, int e) {
    int own = chains->own_count;
    return part->row_of[e < own ? chains->own[e].row : chains->coupling[e - own].row];
}

/* Gives the variable a place in this row, unless it has one; row_start[row + 1] is the cursor. */
static void part_place(Part *part, int row, int variable, bool store) {
    int *last_variable = part->row_node;
    if (last_variable[row] != variable) {
        last_variable[row] = variable;
        if (store) {
            part->entry_node[part->row_start[row + 1]] = variable;
        }
        part->row_start[row + 1]++;
    }
}

/* Visits the entries by ascending variable, first to count those of each row and each cone, and
 * then to store them. A cone's `node` remembers its last variable meanwhile. */
static void part_distribute(Part *part, const EntryChains *chains, bool store) {
    for (int r = 0; r < part->rows; r++) {
        part->row_node[r] = WDRO_NONE;
    }
    for (int k = 0; k < part->cone_count; k++) {
        part->cones[k].node = WDRO_NONE;
    }
    for (int v = 0; v < part->variables; v++) {
        for (int e = chains->first[v], next = 0; e != WDRO_NONE; e = next) {
            int row = part_entry_row(part, chains, e);
            next = chains->next[e];
            part_place(part, row, v, store);
            if (store) {
                part->entry_of[e] = part->row_start[row + 1] - 1;
            }
            if (part->row_cone[row] == WDRO_NONE) {
                continue;
            }
            PartCone *cone = &part->cones[part->row_cone[row]];
            if (cone->rotated && row <= cone->head + 1) {
                part_place(part, 2 * cone->head + 1 - row, v, store);
            }
            if (cone->node != v) {
                cone->node = v;
                if (store) {
                    part->support[cone->support_end] = v;
                }
                cone->support_end++;
            }
        }
    }
}

void wdro_part_arrange(Part *part, const wdro_cone_problem *problem, const wdro_entry *coupling,
                       int coupling_count, const Border *border) {
    part->border = border->count;
    part->columns = problem->columns;
    part->variables = part->border + part->columns;
    part_sort_rows(part, problem);

    int own = problem->entry_count;
    EntryChains chains = {problem->entries, coupling, own, part->degree, part->entry_of};
    for (int v = 0; v < part->variables; v++) {
        chains.first[v] = WDRO_NONE;
    }
    for (int e = 0; e < own + coupling_count; e++) {
        int v = e < own ? part->border + problem->entries[e].column
                        : border->position[coupling[e - own].column];
        chains.next[e] = chains.first[v];
        chains.first[v] = e;
    }

    for (int r = 0; r <= part->rows; r++) {
        part->row_start[r] = 0;
    }
    part_distribute(part, &chains, false);
    part->entries = 0;
    for (int r = 0; r < part->rows; r++) {
        int count = part->row_start[r + 1];
        part->row_start[r + 1] = part->entries;
        part->entries += count;
    }
    for (int k = 0, start = 0; k < part->cone_count; k++) {
        int count = part->cones[k].support_end;
        part->cones[k].support = part->cones[k].support_end = start;
        start += count;
    }
    part_distribute(part, &chains, true);
}
