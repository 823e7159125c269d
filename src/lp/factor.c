/* Factors a basis. Its rows and columns are ordered so that it is block triangular:
 *
 *         [ T1            ]   row singletons
 *     B = [ *   N         ]   the nucleus
 *         [ *   *  T2     ]   column singletons
 *         [ *   *  *   -I ]   the basic row activities
 *
 * T1 and T2 are lower triangular, so only N needs elimination, and it is often empty. All the other
 * entries are read from A itself. The first three blocks are the kernel: the nonbasic rows by the
 * basic columns, of order at most min(m, n). */
#include "lp/state.h"

#include <limits.h>

/* The least share of its row's largest entry that a pivot has: for sparsity, and when strict. */
#define FACTOR_THRESHOLD 0.1
#define FACTOR_STRICT_THRESHOLD 0.9

enum {
    FACTOR_FULL_ETAS = 50,  /* the dense etas that there is room for */
    FACTOR_MASKED_ETAS = 8, /* with room for this many, the masks take that of one */
    FACTOR_ROWS_PER_UPDATE = 32,
    FACTOR_DONE = INT_MIN / 2 /* a count that stays negative: the line is outside the nucleus */
};

static int factor_capacity(double entries) {
    return (int)wdro_min(entries, INT_MAX / 2);
}

/* Few columns mean a small kernel, which is cheaper to factor again than to update. Many rows make
 * a factorization dear, and sparse etas can then be many. */
static void factor_carve_etas(Arena *arena, SimplexShape shape, BasisInverse *inverse) {
    int full = wdro_min_int(wdro_max_int(shape.columns / 2 - 2, 1), FACTOR_FULL_ETAS);
    bool masked = WDRO_HYPERSPARSE && full >= FACTOR_MASKED_ETAS;
    inverse->max_updates = 2 * full + (masked ? shape.rows / FACTOR_ROWS_PER_UPDATE : 0);
    /* A build without masks must not take more memory, since the other one sizes its buffer. */
    inverse->eta_capacity =
        factor_capacity((full + 0.5 - (full >= FACTOR_MASKED_ETAS)) * shape.rows);
    inverse->etas =
        wdro_packed_carve(arena, (size_t)inverse->max_updates, (size_t)inverse->eta_capacity);
    inverse->eta_positions = WDRO_TAKE(arena, int, inverse->max_updates);
    inverse->eta_masks = masked ? WDRO_TAKE(arena, uint64_t, shape.rows) : NULL;
}

BasisInverse wdro_basis_carve(Arena *arena, SimplexShape shape) {
    BasisInverse inverse = {.valid = false};
    int order = wdro_min_int(shape.rows, shape.columns);
    size_t variables = (size_t)shape.columns + (size_t)shape.rows;
    /* A full nucleus and one line on the move always fit in order * (order + 1) entries; as much
     * again holds a dense copy. Large sparse programs get a multiple of their own entries. */
    double full = (order + 1.0) * order * (order >= LU_SMALLEST_BLOCK ? 2 : 1);
    inverse.lu = wdro_lu_carve(
        arena, order, factor_capacity(wdro_min(full, 16.0 * shape.entries + 128.0 * order)));
    inverse.pivots = WDRO_TAKE(arena, LuPivot, order);
    inverse.scratch = WDRO_TAKE(arena, double, 2 * (size_t)order);
    inverse.nonzeros.words =
        WDRO_TAKE(arena, uint64_t, wdro_bitset_words(variables + (size_t)order));
    inverse.bit = WDRO_TAKE(arena, int, variables);
    factor_carve_etas(arena, shape, &inverse);
    return inverse;
}

/* Until the order is known, `bit` counts each line's entries among the lines that have no pivot,
 * and `basic` is the exclusive or of a row's columns, which names the last one left. */

/* Counts the kernel's rows and returns its order. If the basis has too many or too few variables,
 * the last basic columns leave it, or the last nonbasic rows join it. */
static int factor_count_kernel(Simplex *lp) {
    const PackedLines columns = lp->by_column;
    unsigned char *status = lp->status;
    int n = lp->n, m = lp->m, rows = 0, order = 0;
    int *count = lp->inverse.bit, *last = lp->basic, *list = lp->candidates;
    for (int i = 0; i < m; i++) {
        count[n + i] = status[n + i] == BASIC ? FACTOR_DONE : 0;
        rows += status[n + i] != BASIC;
        last[i] = 0;
    }
    for (int j = 0; j < n; j++) {
        count[j] = FACTOR_DONE;
    }
    int listed = wdro_list_zero_bytes(n, status, list); /* BASIC is 0 */
    for (; order < listed && order < rows; order++) {
        int j = list[order];
        count[j] = 0;
        for (int k = columns.start[j], end = columns.start[j + 1]; k < end; k++) {
            count[n + columns.index[k]]++;
            last[columns.index[k]] ^= j;
        }
    }
    while (listed > order) {
        status[list[--listed]] = AT_LOWER;
    }
    for (int v = n + m - 1; rows > order; v--) {
        rows -= status[v] != BASIC;
        status[v] = BASIC;
        count[v] = FACTOR_DONE;
    }
    return order;
}

/* Pivots on the rows that have one column left, and returns how many there were. */
static int factor_row_singletons(Simplex *lp) {
    const PackedLines columns = lp->by_column;
    int *count = lp->inverse.bit + lp->n, *last = lp->basic, *queue = lp->candidates;
    int queued = 0, taken = 0;
    for (int i = 0, m = lp->m; i < m; i++) {
        queue[queued] = i;
        queued += count[i] == 1;
    }
    for (int next = 0; next < queued; next++) {
        int row = queue[next], j = last[row];
        double pivot = count[row] == 1 ? columns.value[wdro_packed_find(&columns, j, row)] : 0;
        if (fabs(pivot) > LU_SMALLEST_PIVOT) {
            lp->inverse.pivots[taken++] = (LuPivot){row, j, 1 / pivot};
            count[row] = lp->inverse.bit[j] = FACTOR_DONE;
            for (int k = columns.start[j], end = columns.start[j + 1]; k < end; k++) {
                int i = queue[queued] = columns.index[k];
                last[i] ^= j;
                queued += --count[i] == 1;
            }
        }
    }
    return taken;
}

/* The same for the columns, whose pivots come last. Returns the first of them. */
static int factor_column_singletons(Simplex *lp) {
    const PackedLines columns = lp->by_column, rows = lp->by_row;
    int n = lp->n, *count = lp->inverse.bit, *queue = lp->candidates;
    int queued = 0, first = lp->inverse.order;
    for (int j = 0; j < n; j++) {
        for (int k = columns.start[j]; count[j] >= 0 && k < columns.start[j + 1]; k++) {
            count[j] += count[n + columns.index[k]] >= 0;
        }
        queue[queued] = j;
        queued += count[j] == 1;
    }
    for (int next = 0; next < queued; next++) {
        int j = queue[next], at = columns.start[j];
        while (count[j] == 1 && count[n + columns.index[at]] < 0) {
            at++;
        }
        if (count[j] == 1 && fabs(columns.value[at]) > LU_SMALLEST_PIVOT) {
            int row = columns.index[at];
            lp->inverse.pivots[--first] = (LuPivot){row, j, 1 / columns.value[at]};
            count[j] = count[n + row] = FACTOR_DONE;
            for (int k = rows.start[row], end = rows.start[row + 1]; k < end; k++) {
                queue[queued] = rows.index[k];
                queued += --count[rows.index[k]] == 1;
            }
        }
    }
    return first;
}

/* Pairs the nucleus's rows and columns as they come, and numbers the bits and the positions. */
static void factor_number(Simplex *lp) {
    BasisInverse *inverse = &lp->inverse;
    int n = lp->n, m = lp->m, order = inverse->order, *bit = inverse->bit, *basic = lp->basic;
    for (int step = inverse->nucleus_first, i = 0, j = 0; step < inverse->nucleus_end; step++) {
        while (bit[n + i] < 0) {
            i++;
        }
        while (bit[j] < 0) {
            j++;
        }
        inverse->pivots[step] = (LuPivot){i++, j++, 0};
    }
    for (int j = 0; j < n; j++) {
        bit[j] = order + m + j;
    }
    for (int i = 0; i < m; i++) {
        bit[n + i] = order + i;
        basic[i] = n + i;
    }
    for (int step = 0; step < order; step++) {
        LuPivot pivot = inverse->pivots[step];
        bit[n + pivot.row] = bit[pivot.column] = step;
        basic[pivot.row] = pivot.column;
    }
}

static void factor_copy_nucleus(Simplex *lp) {
    BasisInverse *inverse = &lp->inverse;
    LinePool *rows = &inverse->lu.rows;
    int first = inverse->nucleus_first, order = inverse->nucleus_end - first, used = 0;
    wdro_pool_clear(rows, order);
    for (int place = 0; place < order; place++) {
        const int *start = &lp->by_row.start[inverse->pivots[first + place].row];
        int before = used;
        for (int k = start[0], end = start[1]; k < end; k++) {
            /* Written always and kept sometimes, to spare a branch; the pool has one spare. */
            int column = rows->index[used] = inverse->bit[lp->by_row.index[k]] - first;
            rows->value[used] = lp->by_row.value[k];
            used += (unsigned)column < (unsigned)order;
        }
        rows->line[place] =
            (PoolLine){.start = before, .count = used - before, .room = used - before};
    }
    rows->used = used;
}

/* Keeps the part of a singular nucleus that got pivots; its other rows become basic. */
static void factor_repair(Simplex *lp) {
    const SparseLu *lu = &lp->inverse.lu;
    LuPivot *nucleus = lp->inverse.pivots + lp->inverse.nucleus_first;
    for (int k = 0; k < lu->rank; k++) {
        nucleus[lu->pivots[k].row].row = nucleus[lu->pivots[k].column].column = WDRO_NONE;
    }
    for (int k = 0; k < lu->rows.lines; k++) {
        if (nucleus[k].row != WDRO_NONE) {
            lp->status[lp->n + nucleus[k].row] = BASIC;
            lp->weight[lp->n + nucleus[k].row] = 1;
        }
        if (nucleus[k].column != WDRO_NONE) {
            lp->status[nucleus[k].column] = AT_LOWER;
        }
    }
}

bool wdro_basis_factor(Simplex *lp) {
    BasisInverse *inverse = &lp->inverse;
    double threshold = inverse->strict ? FACTOR_STRICT_THRESHOLD : FACTOR_THRESHOLD;
    inverse->updates = inverse->etas.start[0] = 0;
    inverse->wear = 0;
    for (;;) {
        inverse->nucleus_end = inverse->order = factor_count_kernel(lp);
        inverse->nucleus_first = factor_row_singletons(lp);
        if (inverse->nucleus_first < inverse->order) {
            inverse->nucleus_end = factor_column_singletons(lp);
        }
        factor_number(lp);
        factor_copy_nucleus(lp);
        inverse->valid = wdro_lu_factor(&inverse->lu, threshold, inverse->scratch, &lp->poller);
        if (!inverse->valid || inverse->lu.rank == inverse->lu.rows.lines) {
            return inverse->valid;
        }
        factor_repair(lp);
    }
}
