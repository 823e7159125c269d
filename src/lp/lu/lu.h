/* The sparse factorization K = L U, up to the order of rows and columns, and solves with it. */
#ifndef WDRO_LP_LU_LU_H
#define WDRO_LP_LU_LU_H

#include "lp/lu/line_pool.h"
#include "lp/lu/lu_dense.h"
#include "lp/lu/sparse.h"

typedef struct {
    LinePool rows;           /* the active rows; once pivotal, a row of U without its pivot */
    LinePool columns;        /* the pattern of the active columns */
    PackedLines multipliers; /* L: one line for each pivot before the block */
    LuPivot *pivots;         /* [order] */
    int *marks;              /* [order] scratch */
    DenseBlock block; /* the last pivots, if any were dense; it lies in the pool of the rows */
    int rank;
} SparseLu;

/* For matrices of at most this order, whose factors hold at most `capacity` entries each. */
SparseLu wdro_lu_carve(Arena *arena, int order, int capacity);

/* Factors the square matrix that the caller has put in lu->rows, without gaps. A pivot is at least
 * `threshold` times the largest entry of its row. If the matrix is singular, the rank falls short
 * of the order. False if the factors do not fit, or on a stop. work[order] is scratch. */
bool wdro_lu_factor(SparseLu *lu, double threshold, double *work, Poller *poller);

/* K x = b and K'x = b, at full rank. Both destroy b. */
void wdro_lu_solve(const SparseLu *lu, double *b, double *x);
void wdro_lu_solve_transposed(const SparseLu *lu, double *b, double *x);

#endif
