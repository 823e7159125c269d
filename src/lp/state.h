/* What the parts of the simplex method share.
 *
 * The variables are z = (x, r): the n columns, then the m row activities. The program reads
 *
 *     minimize c'z   subject to   [A  -I] z = 0,   lower <= z <= upper
 *
 * A basis B is m columns of [A -I]. With B'y = c_B the reduced costs are d = c - [A -I]'y, so the
 * reduced cost of a row's activity is that row's dual. */
#ifndef WDRO_LP_STATE_H
#define WDRO_LP_STATE_H

#include "base/random.h"
#include "base/vector.h"
#include "lp/lu/lu.h"
#include "lp/simplex.h"

/* The inverse of B: a factored kernel, and one elementary matrix for each pivot since. */
typedef struct {
    SparseLu lu;
    int *kernel_rows, *kernel_columns; /* [order] the nonbasic rows, and the basic columns */
    int *kernel_place;                 /* [n] a column's place in the kernel, or the order */
    double *right, *left;              /* [order + 1] scratch */
    PackedLines etas;                  /* the one column in which each differs from the identity */
    int *eta_positions;                /* [max_updates] which column that is */
    int updates, max_updates, eta_capacity;
    double update_work; /* the entries of `etas`, summed over the pivots since the factorization */
    bool valid;
    bool strict; /* accuracy was lost once, so pivots are chosen for size rather than sparsity */
} BasisInverse;

struct Simplex {
    SimplexShape shape;
    int m, n;

    /* The program, scaled: a variable is the caller's divided by its scale, a power of two. */
    PackedLines by_row, by_column;
    double *given_cost;                /* [n] */
    double *given_lower, *given_upper; /* [n + m] */
    float *scale;                      /* [n + m] */
    double cost_scale, given_primal_tolerance, given_dual_tolerance;
    bool scaled, columns_current;

    /* The program being solved: the given one, unless shifted or perturbed. */
    double *cost, *lower, *upper; /* [n + m] */
    double primal_tolerance, dual_tolerance, perturbation;
    bool costs_moved, bounds_moved;

    /* The basis and its solution. */
    unsigned char *status; /* [n + m] */
    int *basic;            /* [m] the variable at each position of B */
    BasisInverse inverse;
    double *z, *d; /* [n + m] */
    float *weight; /* [n + m] squared edge lengths: dual for basic variables, primal for others */
    bool duals_current;

    /* One iteration. */
    double *rho;       /* [m] the leaving position's row of the inverse of B */
    double *row;       /* [n + m] rho'[A -I], at the variables in `row_nonzeros` */
    int *row_nonzeros; /* [n + m] */
    int row_count;     /* counts the nonbasic variables that can move and have an entry in `row` */
    double *column;    /* [m] the inverse of B times the entering column */
    double *ray;       /* [n] */

    Random random;
    const Stop *stop;
    int max_iterations; /* WDRO_NONE: a limit that grows with the program */
    int poll_mask;      /* `stop` is consulted at the iterations that have all these bits set */
    int stalled;        /* consecutive pivots that left the objective where it was */
    SimplexSolution solution;
};

/* basis.c: solves with B. Vectors are [m], by row on one side and by position on the other. */

BasisInverse wdro_basis_carve(Arena *arena, SimplexShape shape);
/* Factors the basis in `status`, after repairing it if need be. False if there is no room. */
bool wdro_basis_factor(Simplex *lp);
void wdro_basis_solve(Simplex *lp, double *v);
void wdro_basis_solve_transposed(Simplex *lp, double *v);
/* Puts `entering`, whose solved column is lp->column, at this position. The inverse stops being
 * valid when factoring afresh is due. */
void wdro_basis_exchange(Simplex *lp, int position, int entering, BasisStatus leaving_to);

/* tableau.c: the basic solution, and single rows and columns of the tableau. */

/* v += factor * a variable's column of [A -I] */
void wdro_tableau_add_column(const Simplex *lp, int variable, double factor, double *v);
void wdro_tableau_column(Simplex *lp, int variable);
void wdro_tableau_row(Simplex *lp, int position);
/* Whether the pivot is the same number in lp->row and in lp->column. */
bool wdro_tableau_agrees(const Simplex *lp, int position, int entering);
/* Moves the basic variables by -step * lp->column. */
void wdro_tableau_step_primal(Simplex *lp, double step);
/* Moves the reduced costs along lp->row until the entering one is zero. */
void wdro_tableau_step_dual(Simplex *lp, int position, int entering);
/* Computes z, or d, from the basis. Each returns the relative residual that it had to refine. */
double wdro_tableau_primal_values(Simplex *lp);
double wdro_tableau_dual_values(Simplex *lp);
/* The refinement alone, for a z that pivots have kept up to date. */
double wdro_tableau_refine_primal(Simplex *lp);
/* Factors B and computes both. False if there is no room. */
bool wdro_tableau_rebuild(Simplex *lp);

/* scaling.c: chooses the scales and applies them to lp->by_row. */
void wdro_simplex_equilibrate(Simplex *lp, const wdro_lp_problem *problem);
/* The power of two nearest to a positive size; 1 for 0. */
float wdro_simplex_scale_near(double size);

/* crash.c. Both are for a program that has just been loaded. */

/* Makes free columns basic, as they will be in the end, where that needs no elimination. */
void wdro_crash_free_columns(Simplex *lp);
/* Replaces the bounds by ones under which an optimal basis is dual feasible for the old bounds, if
 * any basis is. */
void wdro_pose_phase_one(Simplex *lp);

/* dual.c and primal.c. Either may move costs or bounds; its outcome is the moved program's. */
wdro_status wdro_dual_simplex(Simplex *lp);
wdro_status wdro_primal_simplex(Simplex *lp);

/* degeneracy.c */
bool wdro_simplex_must_stop(const Simplex *lp);
/* A small random amount by which to move a cost or a bound of this size. */
double wdro_perturbation(Simplex *lp, double size, double tolerance);
/* Counts a pivot. True when so many in a row were degenerate that it is time to perturb. */
bool wdro_simplex_count_pivot(Simplex *lp, bool degenerate);

/* The size up to which an entry of a solved vector of this length is taken for rounding error. */
static inline double wdro_drop_tolerance(double length) {
    return wdro_min(1e-11 + 1e-14 * length, 1e-6);
}

/* How far a variable lies outside its bounds; not positive if it is inside. */
static inline double wdro_bound_violation(const Simplex *lp, int variable) {
    return wdro_max(lp->lower[variable] - lp->z[variable], lp->z[variable] - lp->upper[variable]);
}

/* Whether the objective falls, faster than the tolerance allows, as a variable leaves its place.
 * Few do, so the test is one branch at the end. */
static inline bool wdro_is_dual_infeasible(const Simplex *lp, int variable) {
    int status = lp->status[variable];
    bool rising = (lp->d[variable] < -lp->dual_tolerance) & (status != AT_UPPER);
    bool falling = (lp->d[variable] > lp->dual_tolerance) & (status != AT_LOWER);
    return (rising | falling) & (lp->lower[variable] < lp->upper[variable]);
}

#endif
