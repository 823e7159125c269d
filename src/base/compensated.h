/* A sum of products in twice the working precision: each product and each addition yields its own
 * rounding error exactly, and those are summed apart. */
#ifndef WDRO_BASE_COMPENSATED_H
#define WDRO_BASE_COMPENSATED_H

#include <math.h>

typedef struct {
    double rounded, error;
    double size; /* the sum of the terms' magnitudes, beside which the sum is judged */
} CompensatedSum;

static inline void wdro_sum_add(CompensatedSum *sum, double a, double b) {
    double term = a * b, total = sum->rounded + term, added = total - sum->rounded;
    sum->error += fma(a, b, -term) + ((sum->rounded - (total - added)) + (term - added));
    sum->rounded = total;
    sum->size += fabs(term);
}

/* An infinite term leaves no meaningful error. */
static inline double wdro_sum_value(CompensatedSum sum) {
    return isfinite(sum.rounded) ? sum.rounded + sum.error : sum.rounded;
}

#endif
