/* A convex relaxation of the bilinear program, by reformulation and linearization (RLT).
 *
 * Each delta_k is a mixture of a few breakpoints b_j, with weights mu_j. The products mu_j v of a
 * weight and the columns v get new columns, which obey the program's rows and add up to v. Then
 * delta_k t_k is the linear sum of the b_j (mu_j t_k). By duality this is a decision rule, in which
 * y answers each parameter's move on its own. Only the columns within a depth of t_k are
 * multiplied, so only the y's near parameter k's rows answer it. Depth 0 gives McCormick's
 * envelopes. */
#ifndef WDRO_ROBUST_JOINT_RLT_H
#define WDRO_ROBUST_JOINT_RLT_H

#include "robust/joint/bilinear.h"

enum { MAX_BREAKPOINTS = 8 };

/* A corner of a polygon below the curve (delta, |delta|^q); or, as a ray, an endless edge. */
typedef struct {
    double move, height;
    bool ray;
    int weight, slope; /* the columns mu and mu t_k */
} Breakpoint;

typedef struct {
    int count;
    Breakpoint points[MAX_BREAKPOINTS];
} Mixture;

typedef struct {
    Bilinear *program;
    Mixture *mixtures;  /* [parameters] empty where the product is linear */
    bool saturated;     /* a greater depth would add nothing */
    bool *near;         /* by column: it is multiplied */
    signed char *state; /* by row */
    int *column_copy, *row_copy, *sum_row;
} Rlt;

/* Room for the program with a relaxation of depth 0 at least. */
OuterSize wdro_rlt_room(const Instance *instance);

void wdro_rlt_carve(Rlt *rlt, Arena *arena, Bilinear *program);

/* Appends the relaxation for the bounds that the LP has. It is exact around the move `known`.
 * False if it does not fit. */
bool wdro_rlt_build(Rlt *rlt, int depth, const double *known);

/* How much the relaxation's point makes of the product delta_k t_k; or, for a ray, its slope. */
double wdro_rlt_product(const Rlt *rlt, int k, const double *point);

#endif
