/* When a run ends, and with what status. */
#ifndef WDRO_CONE_IPM_TERMINATION_H
#define WDRO_CONE_IPM_TERMINATION_H

#include "cone/ipm/state.h"

/* Finds what the iterate proves, reports it, and remembers the best. WDRO_LIMIT means that nothing
 * is decided yet. */
wdro_status wdro_ipm_check_termination(Ipm *ipm);

/* The status of a run that can go no further. */
wdro_status wdro_ipm_final_status(const Ipm *ipm);

#endif
