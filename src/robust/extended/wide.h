/* Floating-point numbers of about 120 decimal digits, in portable integer arithmetic.
 *
 * A sum that cancels to less than about 1e-70 of its terms is exactly 0. That leaves room for many
 * magnitudes above it and for much rounding below it, so an algorithm can test signs as it would in
 * exact arithmetic: without tolerances, and so without units. */
#ifndef WDRO_ROBUST_EXTENDED_WIDE_H
#define WDRO_ROBUST_EXTENDED_WIDE_H

#include <stdbool.h>
#include <stdint.h>

enum { WIDE_DIGITS = 14 };

/* sign * sum_i digits[i] 2^(32 (exponent - i)). The first digit is not 0, unless the sign is. */
typedef struct {
    int exponent;
    short sign;
    /* It comes from a datum that had been rounded to a double. Then a sum is 0 as soon as it
     * cancels to that rounding. */
    bool rounded;
    uint32_t digits[WIDE_DIGITS];
} Wide;

/* Exactly this value, if it is finite. */
Wide wdro_wide(double value);

/* The number that a user meant by this double: a decimal of up to 15 digits or a simple fraction,
 * if one rounds to it. Then 0.1 + 0.2 is 0.3, and three weights of 1/3 have the sum 1. Any other
 * is marked as rounded. */
Wide wdro_wide_as_written(double value);

double wdro_wide_round(Wide a);

Wide wdro_wide_add(Wide a, Wide b);
Wide wdro_wide_subtract(Wide a, Wide b);
Wide wdro_wide_multiply(Wide a, Wide b);
Wide wdro_wide_divide(Wide a, Wide b);

/* The sign of a - b. */
int wdro_wide_compare(Wide a, Wide b);
Wide wdro_wide_max(Wide a, Wide b);

static inline Wide wdro_wide_signed(int sign, Wide a) {
    a.sign = (short)(sign * a.sign);
    return a;
}

void wdro_wide_clear(int count, Wide *x);
/* y += factor * x */
void wdro_wide_axpy(int count, Wide factor, const Wide *x, Wide *y);
void wdro_wide_scale(int count, Wide factor, Wide *x);
Wide wdro_wide_dot(int count, const Wide *x, const Wide *y);

#endif
