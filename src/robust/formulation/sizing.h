/* The room that the interior-point method needs for a large model's sparse factors. */
#ifndef WDRO_ROBUST_FORMULATION_SIZING_H
#define WDRO_ROBUST_FORMULATION_SIZING_H

#include "robust/problem/instance.h"

/* For Instance.engine_kilobytes, from a symbolic analysis. The instance needs only its problem,
 * settings and dimensions. The work is done in `scratch`, or with NULL in memory from malloc.
 * Returns 0 if there is no room for it, or no such program. */
int wdro_measure_engine(const Instance *checked, int max_samples, const Arena *scratch);

#endif
