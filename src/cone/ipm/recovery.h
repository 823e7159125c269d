/* Keeping directions accurate: regularization, iterative refinement, and factoring again. */
#ifndef WDRO_CONE_IPM_RECOVERY_H
#define WDRO_CONE_IPM_RECOVERY_H

#include "cone/ipm/state.h"

/* The regularization for a factorization at this iterate. */
Regularization wdro_ipm_regularize(Ipm *ipm, const Iterate *iterate);

/* What was added to the pivots for a failed direction holds for one iteration only. */
void wdro_ipm_reset_pivot_noise(Ipm *ipm);

/* Refines the direction, if refinement is on. False if it stays poor: then the regularization has
 * been changed for another attempt. */
bool wdro_ipm_accept_direction(Ipm *ipm, PrimalDual affine_step, int attempt);

/* Turns refinement on if the residuals fell by less than the step length predicts. */
void wdro_ipm_check_residual_decrease(Ipm *ipm, const Iterate *before);

#endif
