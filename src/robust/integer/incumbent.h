/* Integer decisions, and their objective. The integer variables are fixed at exact whole numbers
 * before anything is computed, so a big-M cannot leak through the tolerance of integrality. */
#ifndef WDRO_ROBUST_INTEGER_INCUMBENT_H
#define WDRO_ROBUST_INTEGER_INCUMBENT_H

#include "robust/integer/search.h"

/* Optimizes the continuous variables, with the integer ones at the point's nearest whole numbers.
 * A better decision becomes the incumbent, or without a proof the candidate. The relaxation holds
 * the outcome. */
void wdro_try_decision(Search *search, const double *point, bool prove);

/* Bounds the candidate's objective from above, to a relative gap, within this many seconds. Returns
 * whether that was enough. */
bool wdro_prove_candidate(Search *search, double tolerance, double seconds);

#endif
