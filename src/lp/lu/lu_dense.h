/* The last block of a sparse elimination, once fill has made it dense. */
#ifndef WDRO_LP_LU_LU_DENSE_H
#define WDRO_LP_LU_LU_DENSE_H

#include "lp/lu/poller.h"

/* A pivot no larger than this counts as zero. */
#define LU_SMALLEST_PIVOT 1e-13

/* A smaller block gains nothing from dense storage. */
enum { LU_SMALLEST_BLOCK = 10 };

typedef struct {
    int row, column;
    double inverse; /* 1 / pivot */
} LuPivot;

typedef struct {
    int order;
    double *entries; /* [order + 1][order] the block by rows, then its factors; a scratch row */
    LuPivot *pivots; /* [order] the names that its rows and columns have in the whole matrix */
} DenseBlock;

/* Factors in place, reordering the names, and returns the rank; WDRO_NONE on a stop. */
int wdro_block_factor(const DenseBlock *block, Poller *poller);

/* The block's part of K x = b and of K'x = b. Both vectors are those of the whole matrix. */
void wdro_block_solve(const DenseBlock *block, const double *b, double *x);
void wdro_block_solve_transposed(const DenseBlock *block, const double *b, double *x);

#endif
