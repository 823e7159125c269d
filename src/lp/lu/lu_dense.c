/* Dense Gaussian elimination, in which each row in turn pivots on its largest entry. L has a unit
 * diagonal and is stored below U's. */
#include "lp/lu/lu_dense.h"

#include "base/features.h"
#include "base/simd.h"
#include "base/vector.h"

enum { BLOCK_LANES = 8 };

/* Separate partial sums let the compiler use vector instructions. */
static inline double block_dot(int count, const double *a, const double *b) {
    double sums[BLOCK_LANES] = {0}, sum = 0;
    int k = 0;
    for (; k + BLOCK_LANES <= count; k += BLOCK_LANES) {
        for (int lane = 0; lane < BLOCK_LANES; lane++) {
            sums[lane] += a[k + lane] * b[k + lane];
        }
    }
    for (int lane = 0; lane < BLOCK_LANES; lane++) {
        sum += sums[lane];
    }
    return sum + wdro_dot(count - k, a + k, b + k);
}

static inline double *block_row(const DenseBlock *block, int row) {
    return block->entries + wdro_at(row, block->order);
}

/* Exchanges two rows (stride 1) or two columns (stride `order`), and their names. */
static void block_swap(int order, size_t stride, double *a, double *b, int *a_name, int *b_name) {
    int name = *a_name;
    *a_name = *b_name;
    *b_name = name;
    for (size_t at = 0; at < (size_t)order * stride; at += stride) {
        double entry = a[at];
        a[at] = b[at];
        b[at] = entry;
    }
}

WDRO_KERNEL static void block_eliminate(const DenseBlock *block, int step, int rows) {
    const double *pivot_row = block_row(block, step);
    for (int i = step + 1; i < rows; i++) {
        double *row = block_row(block, i);
        row[step] *= block->pivots[step].inverse;
        if (row[step] != 0) {
            wdro_axpy(block->order - step - 1, -row[step], pivot_row + step + 1, row + step + 1);
        }
    }
}

int wdro_block_factor(const DenseBlock *block, Poller *poller) {
    LuPivot *pivots = block->pivots;
    int order = block->order, rank = order;
    for (int step = 0; step < rank;) {
        if (wdro_poll(poller, (rank - step) * (order - step))) {
            return WDRO_NONE;
        }
        double *row = block_row(block, step);
        int best = step;
        for (int j = step + 1; j < order; j++) {
            best = fabs(row[j]) > fabs(row[best]) ? j : best;
        }
        if (fabs(row[best]) > LU_SMALLEST_PIVOT) {
            block_swap(order, (size_t)order, block->entries + step, block->entries + best,
                       &pivots[step].column, &pivots[best].column);
            pivots[step].inverse = 1 / row[step];
            block_eliminate(block, step++, rank);
        } else { /* it depends on the rows above */
            rank--;
            block_swap(order, 1, row, block_row(block, rank), &pivots[step].row, &pivots[rank].row);
        }
    }
    return rank;
}

WDRO_KERNEL static void block_substitute(const DenseBlock *block, const double *b, double *x) {
    int order = block->order;
    double *t = block_row(block, order);
    for (int i = 0; i < order; i++) {
        t[i] = b[block->pivots[i].row] - block_dot(i, block_row(block, i), t);
    }
    for (int i = order - 1; i >= 0; i--) {
        t[i] -= block_dot(order - i - 1, block_row(block, i) + i + 1, t + i + 1);
        x[block->pivots[i].column] = t[i] *= block->pivots[i].inverse;
    }
}

WDRO_KERNEL static void block_substitute_transposed(const DenseBlock *block, const double *b,
                                                    double *x) {
    int order = block->order;
    double *t = block_row(block, order);
    for (int i = 0; i < order; i++) {
        t[i] = b[block->pivots[i].column];
    }
    for (int i = 0; i < order; i++) {
        t[i] *= block->pivots[i].inverse;
        wdro_axpy(order - i - 1, -t[i], block_row(block, i) + i + 1, t + i + 1);
    }
    for (int i = order - 1; i >= 0; i--) {
        x[block->pivots[i].row] = t[i];
        wdro_axpy(i, -t[i], block_row(block, i), t);
    }
}

void wdro_block_solve(const DenseBlock *block, const double *b, double *x) {
    if (WDRO_FULL_BUILD && block->order > 0) {
        block_substitute(block, b, x);
    }
}

void wdro_block_solve_transposed(const DenseBlock *block, const double *b, double *x) {
    if (WDRO_FULL_BUILD && block->order > 0) {
        block_substitute_transposed(block, b, x);
    }
}
