/* From an interior point to a decision that a person would write down.
 *
 * The iterate stays about mu / z from a bound with the multiplier z, which is far if z is small.
 * Moving x onto the bound costs at most the distance times the dearest way to make up for it, and
 * the upper bound is charged for that. Where the gap has no room, a penalty on leaving those bounds
 * and a warm second run bring x near enough. */
#ifndef WDRO_ROBUST_CONIC_POLISH_H
#define WDRO_ROBUST_CONIC_POLISH_H

#include "robust/conic/builder.h"
#include "robust/recourse/mean_value.h"

typedef struct {
    const Instance *instance;
    MeanValueProblem *mean_value;
    double gap; /* the widest that is allowed */
} Polish;

/* If x is near bounds that it cannot afford to move onto, and a second run is cheap: adds the
 * penalties to the builder's objective, and returns true. */
bool wdro_penalize_near_bounds(const Polish *polish, const double *x, const IpmOutcome *outcome,
                               ConeBuilder *builder);

/* The solution's point becomes x, on as many of the bounds that it is near as the gap allows. */
void wdro_snap_to_bounds(const Polish *polish, const double *x, Solution *solution);

#endif
