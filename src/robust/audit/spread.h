/* How far apart a problem's numbers are. The formulations' tolerances are absolute,
 * so beside one large number they take the others for rounding. */
#ifndef WDRO_ROBUST_AUDIT_SPREAD_H
#define WDRO_ROBUST_AUDIT_SPREAD_H

#include "robust/problem/instance.h"

/* Above this spread, a tolerance of 1e-9 beside the largest number can reach 1e-4 of the least. */
#define WIDE_SPREAD 1e5

/* small[parameters] and large[parameters] = each parameter's magnitudes in the ambiguity set: at
 * the samples, this far from them, and at the support's bounds. */
void wdro_parameter_sizes(const Instance *instance, double radius, double *small, double *large);

/* The least and the largest magnitude of the coefficients, costs and bounds, leaving out zeros. */
typedef struct {
    Interval written, scaled;      /* scaling can hide one large number by sharing it out */
    double largest_uncertain_term; /* scaled */
} Spread;

/* A decision, if not NULL, counts too. */
Spread wdro_measure_spread(const Instance *instance, const double *small, const double *large,
                           const double *point);

static inline bool wdro_is_wide(const Spread *spread) {
    return spread->written.upper > WIDE_SPREAD * spread->written.lower ||
           spread->scaled.upper > WIDE_SPREAD * spread->scaled.lower;
}

#endif
