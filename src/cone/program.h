/* A cone program with block-angular structure:
 *
 *     minimize    c'x + constant + sum_i w_i c_i'y_i
 *     subject to  A x + b  in K,       B y_i + T_i x + b_i  in K'   for each block i
 *
 * x holds the linking variables. A general cone program is the case of no blocks. */
#ifndef WDRO_CONE_PROGRAM_H
#define WDRO_CONE_PROGRAM_H

#include "base/arena.h"
#include "wdro_cone.h"

/* Where one block's own data is to be written. What does not vary is NULL. */
typedef struct {
    double *cost;     /* [block.columns] c_i */
    double *offset;   /* [block.rows] b_i */
    double *coupling; /* [coupling_count] the values of T_i's entries */
    double *entries;  /* [varying_entries] the values of those entries of B */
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
    int varying_entries; /* so many of B's entries, the last, differ from block to block */
} BlockAngularProgram;

/* The sizes of the linking stage, or of one block. */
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
    int varying_entries;
    size_t measured_bytes; /* from wdro_ipm_measure; with 0, there is room for dense factors */
} IpmShape;

static inline bool wdro_is_quadratic(wdro_cone cone) {
    return cone.kind == WDRO_CONE_SECOND_ORDER || cone.kind == WDRO_CONE_ROTATED;
}

StageShape wdro_stage_shape_of(const wdro_cone_problem *problem);

/* The least shape that the program fits. */
IpmShape wdro_ipm_shape_of(const BlockAngularProgram *program, int threads);

#endif
