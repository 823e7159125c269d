/* Step control: how far to go, when tau is held, and when the next factorization is made. */
#ifndef WDRO_CONE_IPM_STEP_H
#define WDRO_CONE_IPM_STEP_H

#include "cone/ipm/state.h"

/* Most of the way to the cones' boundary; 0 if the direction is not finite. */
PrimalDual wdro_ipm_step_length(const Direction *direction);

/* Moves the iterate and updates its residuals. While each block is in the cache it is factored too,
 * unless the new iterate is likely to be optimal. */
void wdro_ipm_take_step(Ipm *ipm, PrimalDual step);

/* Factors the Newton system, unless the step has done so. */
void wdro_ipm_factor(Ipm *ipm);

#endif
