/* The general recourse LP, without the rows that only bound their variables. The dual simplex
 * method passes a bound with a flip, where a row takes a pivot. There are two such kinds of row:
 *
 *   - a row with one entry, such as y <= x;
 *   - a y + b y' <= g, where y and y' are the two parts of a difference: both start at 0, their
 *     other entries are opposite, and their costs add up to 0 or more. One of them is then 0 at an
 *     optimum, so the row says y <= g / a and y' <= g / b. */
#ifndef WDRO_ROBUST_RECOURSE_BOUND_ROWS_H
#define WDRO_ROBUST_RECOURSE_BOUND_ROWS_H

#include "lp/lu/sparse.h"
#include "robust/recourse/recourse.h"

typedef struct {
    Simplex *lp;
    double *rhs;   /* [reduced.general.rows] */
    bool answered; /* the last optimum is this LP's, and not the general one's */
} BoundRowsWorker;

typedef struct {
    Recourse reduced; /* its general LP has the same columns, and the other rows */
    BoundRowsWorker *workers;
    int bound_count;
    wdro_entry *bounds; /* [bound_count] the entries of the rows left out; a column has only one */
    /* The storage behind `reduced`, and scratch. */
    wdro_entry *entries;
    int *model_rows;
    double *row_lower, *row_upper;
    PackedLines by_row, by_column;
    bool *is_bounded; /* [columns] */
} BoundRows;

/* NULL where they are not worth their memory, and while measuring. */
BoundRows *wdro_bound_rows_carve(Arena *arena, const Instance *instance, int workers);

/* Call it whenever the recourse has been loaded. False if too few rows would go. */
bool wdro_bound_rows_load(BoundRows *rows, const Recourse *recourse);

/* As wdro_solve_general, from and to a basis of the reduced LP, which has room for one of the
 * general LP. */
wdro_status wdro_solve_with_bounds(const BoundRows *rows, const Recourse *recourse, int worker,
                                   unsigned char *basis, const Stop *stop);

#endif
