/* The first iterate. */
#ifndef WDRO_CONE_IPM_START_H
#define WDRO_CONE_IPM_START_H

#include "cone/ipm/state.h"

/* If `optimal_tau` is positive, the Kkt holds the last program's optimum, with that tau. */
void wdro_ipm_start(Ipm *ipm, double optimal_tau);

#endif
