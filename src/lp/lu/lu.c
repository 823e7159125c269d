/* Gaussian elimination on a sparse matrix. Markowitz's rule takes the pivot that can cause the
 * least fill, (row count - 1)(column count - 1), among those large enough to be stable. */
#include "lp/lu/lu.h"

#include "base/vector.h"

#define LU_DENSE_FILL 0.1     /* the share of the active block that the best pivot may touch */
#define LU_CANCELLATION 1e-14 /* a difference this small beside its terms is rounding error */

enum { LU_LINES_SEARCHED = 4, LU_PIVOT_WORK = 50, LU_PIVOTAL = WDRO_NONE - 1 };

typedef struct {
    int row, column;
    double fill, size; /* size: relative to the row's largest entry */
} LuCandidate;

SparseLu wdro_lu_carve(Arena *arena, int order, int capacity) {
    SparseLu lu = {.rank = 0};
    size_t triangle = wdro_times((size_t)order, (size_t)order - 1) / 2;
    lu.rows = wdro_pool_carve(arena, order, capacity, true);
    lu.columns = wdro_pool_carve(arena, order, capacity, false);
    lu.multipliers = wdro_packed_carve(arena, (size_t)order,
                                       triangle < (size_t)capacity ? triangle : (size_t)capacity);
    lu.pivots = WDRO_TAKE(arena, LuPivot, order);
    lu.marks = WDRO_TAKE(arena, int, order);
    return lu;
}

/* Takes the pivot out of its row, which becomes a row of U. */
static double lu_record_pivot(SparseLu *lu, int row, int column) {
    double inverse = 1 / wdro_pool_extract(&lu->rows, row, column);
    lu->pivots[lu->rank++] = (LuPivot){row, column, inverse};
    return inverse;
}

/* Builds the column patterns, and lists the rows and the columns by their counts. */
static void lu_list_lines(SparseLu *lu) {
    LinePool *rows = &lu->rows, *columns = &lu->columns;
    wdro_pool_clear(columns, rows->lines);
    for (int k = 0; k < rows->used; k++) {
        columns->line[rows->index[k]].room++;
    }
    for (int column = 0; column < rows->lines; column++) {
        columns->line[column].start = columns->used;
        columns->used += columns->line[column].room;
    }
    for (int row = 0; row < rows->lines; row++) {
        const PoolLine *line = &rows->line[row];
        for (int k = line->start; k < line->start + line->count; k++) {
            PoolLine *column = &columns->line[rows->index[k]];
            columns->index[column->start + column->count++] = row;
        }
        wdro_pool_list(rows, row);
    }
    for (int column = 0; column < rows->lines; column++) {
        wdro_pool_list(columns, column);
    }
}

/* Offers the entries of a row as pivots: all of them, or the one in `only_column`. */
static void lu_consider(const SparseLu *lu, int row, int only_column, double threshold,
                        LuCandidate *best) {
    const PoolLine *line = &lu->rows.line[row];
    double largest = wdro_max_abs(line->count, lu->rows.value + line->start);
    int first =
        only_column == WDRO_NONE ? line->start : wdro_pool_find(&lu->rows, row, only_column);
    int end = only_column == WDRO_NONE ? first + line->count : first + 1;
    for (int k = first; k < end; k++) {
        int column = lu->rows.index[k];
        double size = fabs(lu->rows.value[k]);
        double fill = (double)(line->count - 1) * (lu->columns.line[column].count - 1);
        if (size > LU_SMALLEST_PIVOT && size >= threshold * largest &&
            (fill < best->fill || (fill == best->fill && size > best->size * largest))) {
            *best = (LuCandidate){row, column, fill, size / largest};
        }
    }
}

/* Searches the shortest columns and rows. The row is WDRO_NONE if only zeros remain. */
static LuCandidate lu_choose_pivot(const SparseLu *lu, double threshold) {
    LuCandidate best = {WDRO_NONE, WDRO_NONE, HUGE_VAL, 0};
    int searched = 0;
    for (int count = 1; count <= lu->rows.lines - lu->rank; count++) {
        double least_fill = (double)(count - 1) * (count - 1);
        for (int row = lu->rows.first[count]; row != WDRO_NONE; row = lu->rows.line[row].next) {
            lu_consider(lu, row, WDRO_NONE, threshold, &best);
            if (best.row != WDRO_NONE &&
                (best.fill <= least_fill || ++searched >= LU_LINES_SEARCHED)) {
                return best;
            }
        }
        for (int column = lu->columns.first[count]; column != WDRO_NONE;
             column = lu->columns.line[column].next) {
            const int *rows = lu->columns.index + lu->columns.line[column].start;
            for (int k = 0; k < count; k++) {
                lu_consider(lu, rows[k], column, threshold, &best);
            }
            if (best.row != WDRO_NONE &&
                (best.fill <= least_fill || ++searched >= LU_LINES_SEARCHED)) {
                return best;
            }
        }
    }
    return best;
}

/* Appends the entries of -multiplier * pivot row that `row` does not have yet. */
static bool lu_fill_row(SparseLu *lu, int row, int pivot_row, double multiplier, int missing) {
    LinePool *rows = &lu->rows, *columns = &lu->columns;
    if (!wdro_pool_reserve(rows, row, missing)) {
        return false;
    }
    PoolLine *line = &rows->line[row];
    const PoolLine *source = &rows->line[pivot_row];
    for (int k = source->start; k < source->start + source->count; k++) {
        int column = rows->index[k];
        if (lu->marks[column] != row && rows->value[k] != 0) {
            if (!wdro_pool_reserve(columns, column, 1)) {
                return false;
            }
            columns->index[columns->line[column].start + columns->line[column].count++] = row;
            rows->index[line->start + line->count] = column;
            rows->value[line->start + line->count++] = -multiplier * rows->value[k];
        }
    }
    return true;
}

/* row -= multiplier * spread, where the row has entries. Marks them and returns how many. */
static int lu_update_row(SparseLu *lu, int row, double multiplier, const double *spread) {
    const int *index = lu->rows.index + lu->rows.line[row].start;
    double *value = lu->rows.value + lu->rows.line[row].start;
    int met = 0;
    for (int k = 0, count = lu->rows.line[row].count; k < count; k++) {
        double entry = spread[index[k]];
        double difference = value[k] - multiplier * entry;
        value[k] = fabs(difference) > LU_CANCELLATION * fabs(value[k]) ? difference : 0;
        lu->marks[index[k]] = row;
        met += entry != 0;
    }
    return met;
}

/* One step of elimination. `spread` is zero before and after; between, it holds the pivot row. */
static bool lu_eliminate(SparseLu *lu, int pivot_row, int pivot_column, double *spread) {
    LinePool *rows = &lu->rows, *columns = &lu->columns;
    const PoolLine *source = &rows->line[pivot_row];
    PoolLine *below = &columns->line[pivot_column];
    int *end = &lu->multipliers.start[lu->rank + 1];
    *end = end[-1];
    wdro_pool_unlist(rows, pivot_row);
    wdro_pool_unlist(columns, pivot_column);
    wdro_pool_extract(columns, pivot_column, pivot_row);
    double inverse = lu_record_pivot(lu, pivot_row, pivot_column);
    int nonzeros = 0;
    for (int k = source->start; k < source->start + source->count; k++) {
        wdro_pool_unlist(columns, rows->index[k]);
        wdro_pool_extract(columns, rows->index[k], pivot_row);
        lu->marks[rows->index[k]] = WDRO_NONE;
        spread[rows->index[k]] = rows->value[k];
        nonzeros += rows->value[k] != 0;
    }
    while (below->count > 0) {
        int row = columns->index[below->start + --below->count];
        wdro_pool_unlist(rows, row);
        double multiplier = inverse * wdro_pool_extract(rows, row, pivot_column);
        if (multiplier != 0) {
            int missing = nonzeros > 0 ? nonzeros - lu_update_row(lu, row, multiplier, spread) : 0;
            if (*end == rows->capacity ||
                (missing > 0 && !lu_fill_row(lu, row, pivot_row, multiplier, missing))) {
                return false;
            }
            lu->multipliers.index[*end] = row;
            lu->multipliers.value[(*end)++] = multiplier;
        }
        wdro_pool_list(rows, row);
    }
    for (int k = source->start; k < source->start + source->count; k++) {
        spread[rows->index[k]] = 0;
        wdro_pool_list(columns, rows->index[k]);
    }
    return true;
}

/* Copies the active rows and columns into a dense block. False if there is no room. */
static bool lu_gather_block(SparseLu *lu) {
    LinePool *rows = &lu->rows;
    int order = rows->lines - lu->rank, row_count = 0, column_count = 0;
    double *entries = wdro_pool_spare_values(rows, wdro_at(order + 1, order));
    if (!entries) {
        return false;
    }
    DenseBlock block = lu->block = (DenseBlock){order, entries, lu->pivots + lu->rank};
    for (int step = 0; step < lu->rank; step++) {
        rows->line[lu->pivots[step].row].next = LU_PIVOTAL;
        lu->columns.line[lu->pivots[step].column].next = LU_PIVOTAL;
    }
    for (int k = 0; k < rows->lines; k++) {
        if (rows->line[k].next != LU_PIVOTAL) {
            block.pivots[row_count++].row = k;
        }
        if (lu->columns.line[k].next != LU_PIVOTAL) {
            lu->marks[k] = column_count;
            block.pivots[column_count++].column = k;
        }
    }
    wdro_fill(order * order, 0, entries);
    for (int i = 0; i < order; i++) {
        const PoolLine *line = &rows->line[block.pivots[i].row];
        for (int k = line->start; k < line->start + line->count; k++) {
            entries[i * order + lu->marks[rows->index[k]]] = rows->value[k];
        }
    }
    return true;
}

bool wdro_lu_factor(SparseLu *lu, double threshold, double *work, Poller *poller) {
    int order = lu->rows.lines;
    lu->rank = lu->block.order = lu->multipliers.start[0] = 0;
    lu_list_lines(lu);
    wdro_fill(order, 0, work);
    while (lu->rank < order) {
        LuCandidate pivot = lu_choose_pivot(lu, threshold);
        int active = order - lu->rank;
        if (pivot.row == WDRO_NONE) {
            break;
        }
        bool dense = active >= LU_SMALLEST_BLOCK && pivot.fill >= LU_DENSE_FILL * active * active;
        if (WDRO_FULL_BUILD && dense && lu_gather_block(lu)) {
            int rank = wdro_block_factor(&lu->block, poller);
            lu->rank += wdro_max_int(rank, 0);
            return rank != WDRO_NONE;
        }
        if (wdro_poll(poller, (int)wdro_min(LU_PIVOT_WORK + pivot.fill, POLL_INTERVAL)) ||
            !lu_eliminate(lu, pivot.row, pivot.column, work)) {
            return false;
        }
    }
    return true;
}

void wdro_lu_solve(const SparseLu *lu, double *b, double *x) {
    int sparse = lu->rank - lu->block.order;
    for (int step = 0; step < sparse; step++) {
        double value = b[lu->pivots[step].row];
        if (value != 0) {
            const int *start = &lu->multipliers.start[step];
            wdro_packed_scatter(&lu->multipliers, start[0], start[1], -value, b);
        }
    }
    wdro_block_solve(&lu->block, b, x);
    for (int step = sparse - 1; step >= 0; step--) {
        const LuPivot *pivot = &lu->pivots[step];
        const PoolLine *line = &lu->rows.line[pivot->row];
        double sum = b[pivot->row];
        for (int k = line->start; k < line->start + line->count; k++) {
            sum -= lu->rows.value[k] * x[lu->rows.index[k]];
        }
        x[pivot->column] = sum * pivot->inverse;
    }
}

void wdro_lu_solve_transposed(const SparseLu *lu, double *b, double *x) {
    int sparse = lu->rank - lu->block.order;
    for (int step = 0; step < sparse; step++) {
        const LuPivot *pivot = &lu->pivots[step];
        double value = x[pivot->row] = b[pivot->column] * pivot->inverse;
        if (value != 0) {
            const PoolLine *line = &lu->rows.line[pivot->row];
            for (int k = line->start; k < line->start + line->count; k++) {
                b[lu->rows.index[k]] -= value * lu->rows.value[k];
            }
        }
    }
    wdro_block_solve_transposed(&lu->block, b, x);
    for (int step = sparse - 1; step >= 0; step--) {
        const int *start = &lu->multipliers.start[step];
        x[lu->pivots[step].row] -= wdro_packed_gather(&lu->multipliers, start[0], start[1], x);
    }
}
