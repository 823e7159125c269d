/* The interior-point method for a block-angular cone program. An iteration's time and memory are
 * linear in the number of blocks. */
#ifndef WDRO_CONE_BLOCK_ANGULAR_H
#define WDRO_CONE_BLOCK_ANGULAR_H

#include "base/status.h"
#include "cone/program.h"

typedef struct {
    double tolerance;   /* see IpmOutcome */
    int max_iterations; /* 0: the default limit */
    bool warm;          /* start near the last optimum, of a program with these dimensions */
    const Stop *stop;
    /* After each iteration, if not NULL: the bounds so far, as in IpmOutcome. */
    void (*report)(void *context, const wdro_progress *progress);
    void *context;
    bool
        program_units; /* residuals must be within the tolerance in those too, not only as scaled */
    /* For another attempt, after an answer has failed its audit. */
    double certificate_tolerance; /* 0: the default */
    bool outliers_bind;           /* huge bounds and penalties set the scales too */
    const double
        *around; /* if not NULL, with outliers_bind and no blocks: an x of the solution's size */
} IpmOptions;

/* The bounds are the dual and the primal objective value, each widened by what its residual can be
 * worth; one is infinite unless its iterate is feasible to the tolerance. Optimal means
 * upper_bound - lower_bound <= tolerance * |objective|, or, where the objective is about zero, a
 * gap that is tiny beside its terms. None of this depends on units. */
typedef struct {
    wdro_status status; /* unbounded: there is a ray; the caller decides feasibility */
    double objective, lower_bound, upper_bound;
    int iterations;
    bool out_of_room; /* the program is larger than what was measured; the status is WDRO_LIMIT */
} IpmOutcome;

typedef struct IpmWorkspace IpmWorkspace;

/* Below this, a workspace with room for dense factors is not worth shrinking. */
enum { IPM_WORTH_MEASURING = 1 << 24 };

/* For IpmShape.measured_bytes: what the program's arrays and factors take, by a symbolic analysis.
 * That runs in `scratch`, and needs less room than its answer. With NULL it allocates its own,
 * unless the build has no malloc. Returns 0 if there is not enough room. */
size_t wdro_ipm_measure(const BlockAngularProgram *program, int threads, const Arena *scratch);

/* The largest measured_bytes whose workspace the arena still holds; at least 1. */
size_t wdro_ipm_bytes_within(const Arena *arena);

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
