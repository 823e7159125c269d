/* A weighted mean and its standard error, updated one value at a time (West's recurrence). */
#ifndef WDRO_BASE_STATISTICS_H
#define WDRO_BASE_STATISTICS_H

#include <math.h>

typedef struct {
    double weight, squared_weight; /* sums */
    double mean, scatter;          /* scatter: the weighted sum of squared deviations */
} Average;

static inline void wdro_average_in(Average *average, double weight, double value) {
    double deviation = value - average->mean;
    double old_share = average->weight / (average->weight + weight);
    average->weight += weight;
    average->squared_weight += weight * weight;
    /* Adding a share of the deviation would cancel, after a huge value of tiny weight. */
    average->mean = old_share * average->mean + weight / average->weight * value;
    average->scatter += weight * old_share * deviation * deviation;
}

static inline double wdro_average_mean(const Average *average) {
    return average->weight > 0 ? average->mean : NAN;
}

/* Unequal weights count as (sum w)^2 / sum w^2 equal ones. NAN for a single value. */
static inline double wdro_standard_error(const Average *average) {
    double count = average->weight * average->weight / average->squared_weight;
    return count > 1 + 1e-12 ? sqrt(fabs(average->scatter) / average->weight / (count - 1)) : NAN;
}

#endif
