/* The scalars of one run of the interior-point method. The vectors are in the Kkt. */
#ifndef WDRO_CONE_IPM_STATE_H
#define WDRO_CONE_IPM_STATE_H

#include "base/features.h"
#include "cone/block_angular.h"
#include "cone/kkt/kkt.h"

/* What an iterate proves, in the program's units. */
typedef struct {
    IpmOutcome outcome;
    double tau;
    double distance;    /* from optimality: 1 is the tolerance */
    bool only_residual; /* s'z is small enough: only its residuals keep it from being optimal */
    bool zero_enough;   /* its objective is about zero, and its gap small beside the terms */
    double farkas, ray; /* its errors as a certificate of infeasibility, and as a ray */
} IterateQuality;

static inline IpmOutcome wdro_ipm_unknown_outcome(void) {
    return (IpmOutcome){.status = WDRO_LIMIT,
                        .objective = NAN,
                        .lower_bound = -WDRO_INFINITY,
                        .upper_bound = WDRO_INFINITY};
}

enum { IPM_PROGRESS_MEASURES = 4 }; /* distance, farkas, ray and mu */

typedef struct {
    Kkt *kkt;
    const IpmOptions *options;
    ScaledProgram program;
    double constant;
    double unit; /* of the objective: a typical cost times a typical offset */
    int iterations;

    Iterate iterate;
    Direction direction;
    PrimalDual step; /* that led to the iterate; 0 at the start */
    bool factored;   /* at this iterate, and no solve has been made yet */

    /* recovery.c */
    Regularization regularization;
    double delta_factor; /* on delta_x */
    double delta_loose;  /* added to delta_x */
    bool refine;         /* every direction gets iterative refinement */

    /* termination.c */
    double handover_mu; /* if positive, the run only looks for a start, and ends at this mu */
    IterateQuality latest, best;
    bool best_is_saved; /* otherwise it is the current iterate */
    double least[IPM_PROGRESS_MEASURES];
    int stalled_iterations; /* since one of those fell */
} Ipm;

#endif
