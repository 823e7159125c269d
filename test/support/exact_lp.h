/* A small linear program, solved without rounding. It shares no code with the product. */
#ifndef WDRO_TEST_EXACT_LP_H
#define WDRO_TEST_EXACT_LP_H

#include "wdro_base.h"

/* The entry value * factor. Column WDRO_NONE is the constant 1. Repeated entries add up. */
typedef struct {
    int row, column;
    double value, factor;
} ProductEntry;

/* Minimize cost'x, with lower <= x <= upper and row_lower <= A x <= row_upper. */
typedef struct {
    int rows, columns, entry_count;
    const ProductEntry *entries;
    const double *cost, *lower, *upper, *row_lower, *row_upper;
} ExactLp;

/* Optimal, infeasible or unbounded. Only the optimum's last conversion is rounded. */
wdro_status solve_exactly(const ExactLp *lp, double *optimum);

#endif
