/* The scalars of a Newton step on the homogeneous embedding. Its vectors stay in the batches. */
#ifndef WDRO_CONE_KKT_NEWTON_H
#define WDRO_CONE_KKT_NEWTON_H

#include "base/simd.h"
#include "base/vector.h"

#include <stdbool.h>

/* One number for the primal side (x, s and the rows), and one for the dual (z and the columns). */
typedef struct {
    double primal, dual;
} PrimalDual;

static inline double wdro_smaller(PrimalDual pair) {
    return wdro_min(pair.primal, pair.dual);
}

static inline double wdro_larger(PrimalDual pair) {
    return wdro_max(pair.primal, pair.dual);
}

/* With the residuals r_z = A x + b tau - s and r_x = A'z - c tau, in the scaled program. */
typedef struct {
    double tau, kappa, mu;
    double cost, offset;             /* c'x, b'z */
    double cost_terms, offset_terms; /* |c|'|x|, |b|'|z| */
    double gap;                      /* s'z */
    PrimalDual residual;             /* max |r_z|, max |r_x| */
    PrimalDual weighted_residual;    /* |z|'|r_z|, |x|'|r_x| */
} Iterate;

typedef struct {
    double dtau, dkappa;
    double residual_weight; /* the share of the residuals that a full step removes */
    PrimalDual max_step;    /* inside the cones; the two differ only while tau is fixed */
} Direction;

/* factor.c says where each of these enters the matrix. */
typedef struct {
    double delta_x, delta_z, delta_stiff, noise;
} Regularization;

/* The first two replace the direction; the others add to it. */
typedef enum {
    RHS_PREDICTOR,  /* zero residuals and zero products s o z */
    RHS_CORRECTOR,  /* products of sigma mu, with the predictor's second-order term */
    RHS_CENTRALITY, /* brings outlying products at the trial step back near sigma mu */
    RHS_REFINEMENT  /* removes the direction's own errors */
} RhsKind;

typedef struct {
    RhsKind kind;
    double residual_weight; /* the share of the residuals to remove */
    double sigma_mu;
    double second_order_weight; /* for the corrector */
    double trial_step;          /* for centrality */
} Rhs;

/* Gondzio's correction: a product within a factor of 10 of sigma mu is left alone, another is moved
 * into that range, but a large one is not pulled hard. */
WDRO_INLINE double wdro_centrality_correction(double product, double sigma_mu) {
    return wdro_max(wdro_clamp(product, 0.1 * sigma_mu, 10 * sigma_mu) - product, -10 * sigma_mu);
}

#endif
