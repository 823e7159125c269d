/* A linear program that stays loaded while its costs, bounds and rows change:
 *
 *     minimize cost'x   subject to   row_lower <= A x <= row_upper,  lower <= x <= upper
 *
 * Each solve starts from the last basis: by the dual simplex method after a change of bounds or
 * rows, by the primal one after a change of costs. Everything here is in the caller's units. */
#ifndef WDRO_LP_SIMPLEX_H
#define WDRO_LP_SIMPLEX_H

#include "base/arena.h"
#include "base/status.h"
#include "wdro_lp.h"

typedef struct Simplex Simplex;

/* The largest program that a Simplex can hold. Any of these may be 0. */
typedef struct {
    int rows, columns, entries;
} SimplexShape;

/* Where a column, or a row's activity, stands in a basis. A free nonbasic one rests at zero. */
typedef enum { BASIC, AT_LOWER, AT_UPPER, FREE_AT_ZERO } BasisStatus;

/* The last solve's outcome. The arrays belong to the Simplex and hold until its next solve. */
typedef struct {
    double objective;
    const double *x;             /* [columns] */
    const double *activities;    /* [rows] A x */
    const double *row_duals;     /* [rows] >= 0 at a lower bound, <= 0 at an upper one */
    const double *reduced_costs; /* [columns] cost - A'row_duals, with the same signs */
    /* If unbounded, [columns]: a feasible direction with cost'ray < 0.
     * If infeasible, [rows]: a direction of the row duals along which the dual objective rises
     * without end. It is zero if one row's or column's own bounds cross. */
    const double *ray;
    int ray_variable; /* whose column or row of the tableau it is; rows count on from the columns */
    int iterations;
} SimplexSolution;

/* NULL while measuring, or if the arena is exhausted. */
Simplex *wdro_simplex_carve(Arena *arena, SimplexShape shape);

/* Copies a program that fits the shape, and starts from the slack basis. Its `constant` and
 * `maximize` are ignored; a NULL `cost` is zero. Without `equilibrate`, rows and columns keep the
 * caller's scale, and so do the tolerances. */
void wdro_simplex_load(Simplex *lp, const wdro_lp_problem *problem, bool equilibrate);

/* Absolute, on the scaled program; loading sets both to 1e-9. */
void wdro_simplex_set_tolerances(Simplex *lp, double primal, double dual);

void wdro_simplex_set_costs(Simplex *lp, const double *cost);
void wdro_simplex_set_bounds(Simplex *lp, int column, double lower, double upper);
void wdro_simplex_set_row_bounds(Simplex *lp, int row, double lower, double upper);

int wdro_simplex_rows(const Simplex *lp);
/* The entries of the rows from this one on. */
int wdro_simplex_entries(const Simplex *lp, int first_row);

/* By how much a row exceeds its upper bound at x[columns], if the LP is not equilibrated. */
double wdro_simplex_row_excess(const Simplex *lp, int row, const double *x);

/* Appends a basic row over distinct columns. False, with nothing changed, if there is no room. */
bool wdro_simplex_add_row(Simplex *lp, int count, const int *columns, const double *values,
                          double lower, double upper);

/* Removes the rows marked in drop[rows]; the others keep their order. The basis survives if all the
 * removed rows are basic, and is repaired otherwise. */
void wdro_simplex_remove_rows(Simplex *lp, const bool *drop);

/* A basis is [columns + rows] statuses, the columns first. After set_basis, the next solve depends
 * on the program and this basis alone, not on earlier solves. A singular basis is repaired. */
void wdro_simplex_get_basis(const Simplex *lp, unsigned char *basis);
void wdro_simplex_set_basis(Simplex *lp, const unsigned char *basis);

/* Unbounded means feasible too. An optimum is a basic solution of the unperturbed program. */
wdro_status wdro_simplex_solve(Simplex *lp, const Stop *stop);

typedef struct {
    double primal, dual, gap;
} LpResiduals;

/* The same for a program in which every entry counts, however small or large: a user's own data,
 * and not computed cuts. It costs about ten more passes over the matrix. The status has passed the
 * audit of certify.h, an optimum with residuals within `tolerance`, or else is a limit or trouble.
 */
wdro_status wdro_simplex_solve_audited(Simplex *lp, double tolerance, const Stop *stop,
                                       LpResiduals *residuals);

const SimplexSolution *wdro_simplex_solution(const Simplex *lp);

#endif
