/* The right-hand sides of an iteration, which all share one factorization. */
#ifndef WDRO_CONE_IPM_PREDICTOR_CORRECTOR_H
#define WDRO_CONE_IPM_PREDICTOR_CORRECTOR_H

#include "cone/ipm/state.h"

/* Solves for the affine-scaling direction, and returns the longest steps along it. */
PrimalDual wdro_ipm_predictor(Ipm *ipm);

/* Chooses the centering parameter sigma, and returns the corrector's right-hand side. */
Rhs wdro_ipm_centering(const Ipm *ipm, PrimalDual affine_step);

/* Gondzio's correctors: the few products that block a longer step are moved back to the others. */
void wdro_ipm_correct_centrality(Ipm *ipm, double sigma_mu);

#endif
