/* The interior-point method for a cone program with block-arrow structure:
 *
 *     minimize    c'x + constant + sum_i w_i c_i'y_i
 *     subject to  A x + b  in K,       B y_i + T_i x + b_i  in K'   for each block i
 *
 * The links x are few and the blocks many, so an iteration's time and memory are linear in the
 * number of blocks. A general cone program is the case of no blocks. */
#ifndef WDRO_CONE_BLOCK_ANGULAR_H
#define WDRO_CONE_BLOCK_ANGULAR_H

#include "base/arena.h"
#include "base/status.h"
#include "wdro_cone.h"

/* Where one block's own data is to be written. What does not vary is NULL. */
typedef struct {
    double *cost;     /* [block.columns] c_i */
    double *offset;   /* [block.rows] b_i */
    double *coupling; /* [coupling_count] the values of T_i's entries */
} BlockData;

typedef struct {
    wdro_cone_problem link;  /* c, constant, A, b and K; always a minimum */
    wdro_cone_problem block; /* B and K'; b_i too, unless it varies; `cost` is not used */
    int coupling_count;
    const wdro_entry *coupling; /* T_i: block rows by link columns */
    bool offset_varies, coupling_varies;
    int blocks;
    const double *weights; /* [blocks] positive, with sum 1 */
    void (*describe)(const void *context, int block, const BlockData *data);
    const void *context;
} BlockAngularProgram;

/* The sizes of the links' part, or of one block. */
typedef struct {
    int columns, entries;
    int zero_rows, nonnegative_rows;
    int cone_rows, cones; /* second-order and rotated */
} StageShape;

/* All that the workspace depends on. It never shrinks when one of these grows. */
typedef struct {
    StageShape link, block;
    int coupling_entries, blocks;
    bool offset_varies, coupling_varies;
    int threads;
} IpmShape;

typedef struct {
    double tolerance;   /* see IpmOutcome */
    int max_iterations; /* 0: the default limit */
    bool warm;          /* start near the last optimum, of a program with these dimensions */
    const Stop *stop;
    /* After each iteration, if not NULL: the bounds so far, as in IpmOutcome. */
    void (*report)(void *context, const wdro_progress *progress);
    void *context;
} IpmOptions;

/* The bounds are the dual and the primal objective value, each widened by what its residual can be
 * worth; one is infinite unless its iterate is feasible to the tolerance. Optimal means
 * upper_bound - lower_bound <= tolerance * |objective|, or, where the objective is about zero, a
 * gap that is tiny beside its terms. None of this depends on units. */
typedef struct {
    wdro_status status; /* unbounded: there is a ray; the caller decides feasibility */
    double objective, lower_bound, upper_bound;
    int iterations;
} IpmOutcome;

typedef struct IpmWorkspace IpmWorkspace;

/* The least shape that the program fits. */
IpmShape wdro_ipm_shape_of(const BlockAngularProgram *program, int threads);

/* NULL while measuring, or if the arena is exhausted. */
IpmWorkspace *wdro_ipm_carve(Arena *arena, const IpmShape *shape);

/* Solves any program that fits the shape. The answer is the same at any number of threads. */
IpmOutcome wdro_ipm_solve(IpmWorkspace *workspace, const BlockAngularProgram *program,
                          const IpmOptions *options);

/* The best iterate, or the certificate, in the program's units; either array may be NULL.
 * A block's multipliers z_i are per unit of its weight: B'z_i = c_i, A'z + sum w_i T_i'z_i = c. */
void wdro_ipm_link_solution(const IpmWorkspace *workspace, double *x, double *z);
void wdro_ipm_block_solution(const IpmWorkspace *workspace, int block, double *y, double *z);

#endif
