/* The state of one run of the interior-point method, apart from what the packs hold. */
#ifndef WDRO_CONE_IPM_IPM_H
#define WDRO_CONE_IPM_IPM_H

#include "cone/kkt/kkt.h"

/* What an iterate proves, in the program's units. */
typedef struct {
    IpmOutcome outcome;
    double tau;
    double distance;    /* from optimality: 1 is the tolerance */
    bool only_residual; /* s'z is small enough: only its residuals keep it from being optimal */
    bool zero_enough;   /* its objective is about zero, and its gap small beside the terms */
    double farkas, ray; /* its errors as a certificate of infeasibility, and as a ray */
} IpmVerdict;

typedef struct {
    IpmWorkspace *arrow;
    const IpmOptions *options;
    double constant;
    double unit;   /* of the objective: a typical cost times a typical offset */
    double degree; /* the number of products that mu is the mean of */

    /* The iterate. */
    double tau, kappa, mu;
    double measured[TALLY_SCALARS];
    bool factored;
    double tau_pivot, affine_drive; /* p'K^-1 q and p'K^-1 g, once factored: see forward.c */

    /* The direction. */
    double dtau, dkappa, u_tau;
    Steps longest;       /* along it, inside the cones */
    double delta_factor; /* on delta_x */
    double delta_loose;  /* added to delta_x */
    bool careful;        /* it is refined */

    IpmVerdict latest, best;
    double records[4]; /* the least distance, farkas, ray and mu so far */
    int idle;          /* iterations since a record fell */
} Ipm;

/* Sets the first iterate; near the last optimum, if `warm`. */
void wdro_ipm_start(Ipm *ipm, bool warm);

/* Takes the pending step, and measures the new iterate. Factors too, unless that is likely to be
 * wasted because the iterate is optimal. */
void wdro_ipm_advance(Ipm *ipm);

/* Mehrotra's predictor and corrector. Leaves the step pending; false if there is none. */
bool wdro_ipm_find_step(Ipm *ipm);

/* Judges the iterate, and remembers the best. WDRO_LIMIT means that nothing is decided yet. */
wdro_status wdro_ipm_judge(Ipm *ipm);

/* The status of a run that can go no further. */
wdro_status wdro_ipm_give_up(const Ipm *ipm);

#endif
