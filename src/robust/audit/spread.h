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

/* Whether the coefficients, costs and bounds are more than WIDE_SPREAD apart, with or without
 * scaling, which can hide one large number by sharing it out. A decision, if not NULL, counts too.
 */
bool wdro_has_wide_spread(const Instance *instance, const double *small, const double *large,
                          const double *point);

#endif
