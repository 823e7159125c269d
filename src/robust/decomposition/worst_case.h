/* The worst-case distribution for uncertain rows. */
#ifndef WDRO_ROBUST_DECOMPOSITION_WORST_CASE_H
#define WDRO_ROBUST_DECOMPOSITION_WORST_CASE_H

#include "robust/decomposition/decomposition.h"

/* After an optimal run at a fixed decision. Sources are indices into the sample set. Returns
 * optimal, or why it had to give up. */
wdro_status wdro_decomposition_worst_case(Decomposition *decomposition, const Solution *solution,
                                          wdro_distribution *worst);

#endif
