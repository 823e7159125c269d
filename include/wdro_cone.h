/* The interior-point method for second-order cone programs on its own:
 *
 *     minimize (or maximize)  cost'x + constant
 *     subject to              A x + offset  in  K_1 x K_2 x ...,   x free
 *
 * The cones take the rows in order. With multipliers z in the dual cones, a minimum has A'z = cost
 * and the value constant - offset'z; a maximum has A'z = -cost and the value constant + offset'z.
 *
 * All arrays are the caller's; the solver neither changes the problem nor keeps a pointer. */
#ifndef WDRO_CONE_H
#define WDRO_CONE_H

#include "wdro_base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    WDRO_CONE_ZERO = 0,     /* s = 0 */
    WDRO_CONE_NONNEGATIVE,  /* s >= 0 */
    WDRO_CONE_SECOND_ORDER, /* s_0 >= |(s_1, s_2, ...)| */
    WDRO_CONE_ROTATED       /* 2 s_0 s_1 >= |(s_2, s_3, ...)|^2, with s_0, s_1 >= 0 */
} wdro_cone_kind;

typedef struct {
    wdro_cone_kind kind;
    int size;
} wdro_cone;

typedef struct {
    int rows, columns, entry_count, cone_count;
    const wdro_entry *entries; /* [entry_count] A */
    const double *offset;      /* [rows] */
    const double *cost;        /* [columns] */
    const wdro_cone *cones;    /* [cone_count] whose sizes add up to rows */
    double constant;
    bool maximize;
} wdro_cone_problem;

typedef struct {
    double tolerance;   /* on the relative residuals and gap of wdro_cone_solution */
    int max_iterations; /* 0: the default limit */
    double time_limit;  /* seconds; WDRO_INFINITY for none */
    wdro_monitor monitor;
    uint64_t reserved[6];
} wdro_cone_settings;

/* The caller points the arrays at its own storage; any may be NULL. After a limit or numerical
 * trouble they hold the best iterate. */
typedef struct {
    double *x;     /* [columns] the solution; when unbounded, a feasible point */
    double *duals; /* [rows] z; when infeasible, z in the dual cones, A'z = 0, offset'z = -1 */
    double *ray;   /* [columns] when unbounded, a direction of endless improvement */
    wdro_status status;
    double objective, dual_objective;
    /* On the original data: each residual over the largest sum of |terms| in A x or in A'z, the gap
     * over the larger of |objective| and |cost'x|, and all of them over at least 1. */
    double primal_residual, dual_residual, gap;
    int iterations;
    uint64_t reserved[6];
} wdro_cone_solution;

WDRO_API wdro_cone_settings wdro_cone_default_settings(void);

/* The bytes that wdro_cone_solve_in needs for this problem. Above 16 MB they come from a symbolic
 * analysis, for which this call borrows memory from malloc if the build has it. */
WDRO_API wdro_error wdro_cone_workspace_size(const wdro_cone_problem *problem, size_t *bytes,
                                             wdro_fault *fault);

/* Solves inside `buffer`, which needs no alignment. NULL settings are the defaults. */
WDRO_API wdro_error wdro_cone_solve_in(const wdro_cone_problem *problem,
                                       const wdro_cone_settings *settings, void *buffer,
                                       size_t bytes, wdro_cone_solution *solution,
                                       wdro_fault *fault);

#ifndef WDRO_NO_MALLOC
/* The same, with a workspace that it allocates and frees. */
WDRO_API wdro_error wdro_cone_solve(const wdro_cone_problem *problem,
                                    const wdro_cone_settings *settings,
                                    wdro_cone_solution *solution, wdro_fault *fault);
#endif

#ifdef __cplusplus
}
#endif
#endif
