/* The bounded simplex method on its own:
 *
 *     minimize (or maximize)  cost'x + constant
 *     subject to              row_lower <= A x <= row_upper,  lower <= x <= upper
 *
 * All arrays are the caller's; the solver neither changes the problem nor keeps a pointer. */
#ifndef WDRO_LP_H
#define WDRO_LP_H

#include "wdro_base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    int rows, columns, entry_count;
    const wdro_entry *entries;           /* [entry_count] A */
    const double *cost;                  /* [columns] */
    const double *lower, *upper;         /* [columns] may be infinite */
    const double *row_lower, *row_upper; /* [rows] may be infinite, or equal */
    double constant;
    bool maximize;
} wdro_lp_problem;

typedef struct {
    double tolerance;   /* on the relative residuals and gap of wdro_lp_solution */
    int max_iterations; /* 0: a limit that grows with the problem */
    double time_limit;  /* seconds; WDRO_INFINITY for none */
    wdro_monitor monitor;
    uint64_t reserved[6];
} wdro_lp_settings;

/* The caller points the arrays at its own storage; any may be NULL. */
typedef struct {
    double *x;             /* [columns] the solution; when unbounded, a feasible point */
    double *row_duals;     /* [rows] d objective / d row bound; when infeasible, a Farkas proof */
    double *reduced_costs; /* [columns] cost - A'row_duals */
    double *ray;           /* [columns] when unbounded, a direction of endless improvement */
    wdro_status status;
    double objective;
    double primal_residual, dual_residual, gap; /* relative, measured on the original data */
    int iterations;
    uint64_t reserved[6];
} wdro_lp_solution;

WDRO_API wdro_lp_settings wdro_lp_default_settings(void);

/* The bytes that wdro_lp_solve_in needs for this problem. */
WDRO_API wdro_error wdro_lp_workspace_size(const wdro_lp_problem *problem, size_t *bytes,
                                           wdro_fault *fault);

/* Solves inside `buffer`, which needs no alignment. NULL settings are the defaults. */
WDRO_API wdro_error wdro_lp_solve_in(const wdro_lp_problem *problem,
                                     const wdro_lp_settings *settings, void *buffer, size_t bytes,
                                     wdro_lp_solution *solution, wdro_fault *fault);

#ifndef WDRO_NO_MALLOC
/* The same, with a workspace that it allocates and frees. */
WDRO_API wdro_error wdro_lp_solve(const wdro_lp_problem *problem, const wdro_lp_settings *settings,
                                  wdro_lp_solution *solution, wdro_fault *fault);
#endif

#ifdef __cplusplus
}
#endif
#endif
