/* The support: the set of values that the parameters can take, in the problem's own units. */
#ifndef WDRO_ROBUST_PROBLEM_SUPPORT_H
#define WDRO_ROBUST_PROBLEM_SUPPORT_H

#include "base/vector.h"
#include "robust/problem/dimensions.h"

/* Side 2k is parameter k going up, and side 2k + 1 is it going down. */
static inline int wdro_side_sign(int side) {
    return side % 2 ? -1 : 1;
}

/* The first parameter that has a bound, or WDRO_NONE. */
static inline int wdro_first_bounded_parameter(const wdro_problem *problem) {
    for (int k = 0; k < problem->parameters; k++) {
        Interval support = wdro_support_interval(problem, k);
        if (isfinite(support.lower) || isfinite(support.upper)) {
            return k;
        }
    }
    return WDRO_NONE;
}

/* How far parameter k is from its upper bound (sign 1) or its lower one (-1); may be infinite. */
static inline double wdro_support_slack(const wdro_problem *problem, int k, double value,
                                        int sign) {
    Interval support = wdro_support_interval(problem, k);
    return wdro_max(sign > 0 ? support.upper - value : value - support.lower, 0);
}

static inline void wdro_project_onto_support(const wdro_problem *problem, double *sample) {
    for (int k = 0; k < problem->parameters; k++) {
        Interval support = wdro_support_interval(problem, k);
        sample[k] = wdro_clamp(sample[k], support.lower, support.upper);
    }
}

#endif
