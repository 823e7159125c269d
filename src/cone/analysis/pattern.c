/* Sorts a stage's entries into rows, and chooses which rows are nodes. */
#include "cone/analysis/pattern.h"

#include <limits.h>

/* Condensing a row makes its variables adjacent. That suits bounds and short rows. A row may be
 * kept if it has so many columns, or if it has one and this many times as many variables. */
enum { PATTERN_LONG_ROW = 3, PATTERN_BORDER_DISCOUNT = 4 };

PatternLimits wdro_pattern_limits(const StageShape *shape, size_t border, size_t coupling_entries) {
    PatternLimits most = {.border = border,
                          .columns = (size_t)shape->columns,
                          .zero_rows = (size_t)shape->zero_rows,
                          .cone_rows = (size_t)shape->cone_rows,
                          .cones = (size_t)shape->cones,
                          .given_entries = (size_t)shape->entries + coupling_entries};
    size_t variables = border + most.columns;
    most.inequality_rows = (size_t)shape->nonnegative_rows + most.cone_rows;
    most.rows = most.inequality_rows + most.zero_rows;
    most.cone_variables = wdro_min_size(most.given_entries, wdro_times(most.cones, variables));
    /* Turning a rotated cone gives each of its first two rows the entries of both. */
    most.entries = most.given_entries + most.cone_variables;
    most.optional_nodes = wdro_min_size(most.columns, (size_t)shape->nonnegative_rows + most.cones);
    most.nodes = variables + most.zero_rows + most.optional_nodes + most.cones;
    return most;
}

void wdro_pattern_carve_arrays(Pattern *pattern, Arena *arena, const PatternLimits *limits) {
    /* Sums of a few such counts must fit an int. */
    arena->exhausted = arena->exhausted || limits->entries > INT_MAX / 16 ||
                       limits->rows > INT_MAX / 16 || limits->nodes > INT_MAX / 16;
    pattern->row_of = WDRO_TAKE(arena, int, limits->rows);
    pattern->row_cone = WDRO_TAKE(arena, int, limits->rows);
    pattern->row_start = WDRO_TAKE(arena, int, limits->rows + 1);
    pattern->entry_node = WDRO_TAKE(arena, int, limits->entries);
    pattern->entry_of = WDRO_TAKE(arena, int, limits->given_entries);
    pattern->cones = WDRO_TAKE(arena, PatternCone, limits->cones);
    pattern->cone_variables = WDRO_TAKE(arena, int, limits->cone_variables);
    pattern->row_node = WDRO_TAKE(arena, int, limits->rows);
}

static void pattern_sort_rows(Pattern *pattern, const wdro_cone_problem *problem) {
    StageShape shape = wdro_stage_shape_of(problem);
    pattern->linear_rows = shape.nonnegative_rows;
    pattern->inequality_rows = shape.nonnegative_rows + shape.cone_rows;
    pattern->rows = problem->rows;
    pattern->cone_count = 0;
    int linear = 0, conic = pattern->linear_rows, zero = pattern->inequality_rows, row = 0;
    for (int k = 0; k < problem->cone_count; k++) {
        wdro_cone cone = problem->cones[k];
        int *next = cone.kind == WDRO_CONE_ZERO          ? &zero
                    : cone.kind == WDRO_CONE_NONNEGATIVE ? &linear
                                                         : &conic;
        int index = WDRO_NONE;
        if (next == &conic && cone.size > 0) {
            index = pattern->cone_count++;
            pattern->cones[index] = (PatternCone){
                .head = conic, .end = conic + cone.size, .rotated = cone.kind == WDRO_CONE_ROTATED};
        }
        for (int i = 0; i < cone.size; i++) {
            pattern->row_cone[*next] = index;
            pattern->row_of[row++] = (*next)++;
        }
    }
}

/* The program's entries as one list, B's and then T's, chained by variable. */
typedef struct {
    const wdro_entry *own, *coupling;
    int own_count;
    int *first, *next; /* [variables], [entries] */
} EntryChains;

static int pattern_entry_row(const Pattern *pattern, const EntryChains *chains, int e) {
    int own = chains->own_count;
    return pattern->row_of[e < own ? chains->own[e].row : chains->coupling[e - own].row];
}

/* Gives the variable a place in this row, unless it has one; row_start[row + 1] is the cursor. */
static void pattern_place(Pattern *pattern, int row, int variable, bool store) {
    int *last_variable = pattern->row_node;
    if (last_variable[row] != variable) {
        last_variable[row] = variable;
        if (store) {
            pattern->entry_node[pattern->row_start[row + 1]] = variable;
        }
        pattern->row_start[row + 1]++;
    }
}

/* Visits the entries by ascending variable, first to count those of each row and each cone, and
 * then to store them. A cone's `node` remembers its last variable meanwhile. */
static void pattern_distribute(Pattern *pattern, const EntryChains *chains, bool store) {
    for (int r = 0; r < pattern->rows; r++) {
        pattern->row_node[r] = WDRO_NONE;
    }
    for (int k = 0; k < pattern->cone_count; k++) {
        pattern->cones[k].node = WDRO_NONE;
    }
    for (int v = 0; v < pattern->variables; v++) {
        for (int e = chains->first[v], next = 0; e != WDRO_NONE; e = next) {
            int row = pattern_entry_row(pattern, chains, e);
            next = chains->next[e];
            pattern_place(pattern, row, v, store);
            if (store) {
                pattern->entry_of[e] = pattern->row_start[row + 1] - 1;
            }
            if (pattern->row_cone[row] == WDRO_NONE) {
                continue;
            }
            PatternCone *cone = &pattern->cones[pattern->row_cone[row]];
            if (cone->rotated && row <= cone->head + 1) {
                pattern_place(pattern, 2 * cone->head + 1 - row, v, store);
            }
            if (cone->node != v) {
                cone->node = v;
                if (store) {
                    pattern->cone_variables[cone->variables_end] = v;
                }
                cone->variables_end++;
            }
        }
    }
}

void wdro_pattern_arrange(Pattern *pattern, const wdro_cone_problem *problem,
                          const wdro_entry *coupling, int coupling_count, int *scratch) {
    pattern->columns = problem->columns;
    pattern->variables = pattern->border + pattern->columns;
    pattern_sort_rows(pattern, problem);

    int own = problem->entry_count;
    EntryChains chains = {problem->entries, coupling, own, scratch, pattern->entry_of};
    for (int v = 0; v < pattern->variables; v++) {
        chains.first[v] = WDRO_NONE;
    }
    for (int e = 0; e < own + coupling_count; e++) {
        int v = e < own ? pattern->border + problem->entries[e].column : pattern->entry_of[e];
        chains.next[e] = chains.first[v];
        chains.first[v] = e;
    }

    for (int r = 0; r <= pattern->rows; r++) {
        pattern->row_start[r] = 0;
    }
    pattern_distribute(pattern, &chains, false);
    pattern->entries = 0;
    for (int r = 0; r < pattern->rows; r++) {
        int count = pattern->row_start[r + 1];
        pattern->row_start[r + 1] = pattern->entries;
        pattern->entries += count;
    }
    for (int k = 0, start = 0; k < pattern->cone_count; k++) {
        int count = pattern->cones[k].variables_end;
        pattern->cones[k].variables = pattern->cones[k].variables_end = start;
        start += count;
    }
    pattern_distribute(pattern, &chains, true);
}

static bool pattern_is_long(const Pattern *pattern, const int *variables, int start, int end,
                            int length) {
    int own = (end - start) / PATTERN_BORDER_DISCOUNT >= length ? 1 : length;
    return end - start >= own && variables[end - own] >= pattern->border;
}

/* Numbers the nodes, keeping what has `length` columns or more. Returns how many that is. */
static size_t pattern_number_nodes(Pattern *pattern, int length) {
    int node = pattern->variables;
    for (int r = 0; r < pattern->rows; r++) {
        bool kept = r >= pattern->inequality_rows ||
                    (r < pattern->linear_rows &&
                     pattern_is_long(pattern, pattern->entry_node, pattern->row_start[r],
                                     pattern->row_start[r + 1], length));
        pattern->row_node[r] = kept ? node++ : WDRO_NONE;
    }
    for (int k = 0; k < pattern->cone_count; k++) {
        PatternCone *cone = &pattern->cones[k];
        bool kept = pattern_is_long(pattern, pattern->cone_variables, cone->variables,
                                    cone->variables_end, length);
        cone->node = kept ? node++ : WDRO_NONE;
    }
    pattern->kept_nodes = node;
    for (int k = 0; k < pattern->cone_count; k++) {
        if (pattern->cones[k].node == WDRO_NONE) {
            pattern->cones[k].node = node++;
        }
    }
    pattern->nodes = node;
    int equalities = pattern->rows - pattern->inequality_rows;
    return (size_t)(pattern->kept_nodes - pattern->variables - equalities);
}

void wdro_pattern_keep_rows(Pattern *pattern, size_t optional_nodes) {
    int length = PATTERN_LONG_ROW;
    while (pattern_number_nodes(pattern, length) > optional_nodes) {
        length += 1 + length / 4;
    }
}
