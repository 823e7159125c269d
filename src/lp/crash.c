/* A good first basis for a program that is solved from scratch. */
#include "lp/state.h"

#define CRASH_PIVOT_SHARE 0.5 /* of the largest entry in its column */
#define CRASH_FREE_WEIGHT 1e3 /* a free variable has no bound to excuse either sign */

/* The row, of those not yet `taken`, that has this column's largest entry, if that is large. */
static int crash_pivot_row(const Simplex *lp, int column, const double *taken) {
    const PackedLines *columns = &lp->by_column;
    int first = columns->start[column], end = columns->start[column + 1], best = WDRO_NONE;
    double least = CRASH_PIVOT_SHARE * wdro_max_abs(end - first, columns->value + first);
    for (int k = first; k < end; k++) {
        if (taken[columns->index[k]] == 0 && fabs(columns->value[k]) > least) {
            best = columns->index[k];
            least = fabs(columns->value[k]);
        }
    }
    return best;
}

/* Each pivots in a row where the earlier ones are zero, so the kernel is triangular. */
void wdro_crash_free_columns(Simplex *lp) {
    double *taken = lp->work;
    wdro_packed_transpose(lp->m, lp->n, &lp->by_row, &lp->by_column);
    lp->columns_current = true;
    wdro_fill(lp->m, 0, taken);
    for (int j = 0; j < lp->n; j++) {
        bool is_free = isinf(lp->given_lower[j]) && isinf(lp->given_upper[j]);
        int row = is_free ? crash_pivot_row(lp, j, taken) : WDRO_NONE;
        if (row == WDRO_NONE) {
            continue;
        }
        lp->status[j] = BASIC;
        lp->status[lp->n + row] = AT_LOWER;
        for (int k = lp->by_column.start[j]; k < lp->by_column.start[j + 1]; k++) {
            taken[lp->by_column.index[k]] = 1;
        }
    }
}

/* With each finite bound at 0 and each infinite one at +-1, the dual objective is minus the sum of
 * the reduced costs that point at an infinite bound. So an optimal basis makes that sum least. */
void wdro_pose_phase_one(Simplex *lp) {
    for (int v = 0; v < lp->n + lp->m; v++) {
        bool falls = isinf(lp->given_lower[v]), rises = isinf(lp->given_upper[v]);
        double distance = falls && rises ? CRASH_FREE_WEIGHT : 1;
        lp->given_lower[v] = falls ? -distance : 0;
        lp->given_upper[v] = rises ? distance : 0;
        if (falls != rises && lp->status[v] != BASIC) {
            lp->status[v] = rises ? AT_LOWER : AT_UPPER;
        }
    }
    lp->bounds_moved = true;
}
