/* The iteration of the interior-point method. */
#ifndef WDRO_CONE_IPM_IPM_H
#define WDRO_CONE_IPM_IPM_H

#include "cone/ipm/state.h"

/* Iterates from the start that is set, until ipm->iterations reaches the limit at the latest. */
wdro_status wdro_ipm_iterate(Ipm *ipm, int iteration_limit);

#endif
