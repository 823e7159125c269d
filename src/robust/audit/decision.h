/* A decision against the first stage, in the user's units. */
#ifndef WDRO_ROBUST_AUDIT_DECISION_H
#define WDRO_ROBUST_AUDIT_DECISION_H

#include "robust/problem/instance.h"

/* Whether a value misses its interval by more than `tolerance` times its terms. Terms near 0 count
 * as one `unit`, but never as more than 1 of the user's. */
static inline bool wdro_misses_interval(double value, Interval interval, double terms, double unit,
                                        double tolerance) {
    double slack = tolerance * wdro_max(terms, wdro_min(1, 1 / unit));
    return !(value >= interval.lower - slack && value <= interval.upper + slack);
}

/* Whether the point breaks a first-stage row. `broken` ([rows], or NULL) receives which. */
bool wdro_find_broken_rows(const Instance *instance, const double *point, double tolerance,
                           bool *broken);

/* Puts each x that only rounding keeps from a bound or a whole number onto it. False if the
 * decision breaks a row. */
bool wdro_clean_decision(const Instance *instance, double *point);

#endif
