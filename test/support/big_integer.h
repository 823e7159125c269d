/* Integers of some thousand bits, for exact references. An overflow aborts. */
#ifndef WDRO_TEST_BIG_INTEGER_H
#define WDRO_TEST_BIG_INTEGER_H

#include <stdint.h>

enum { BIG_DIGITS = 126 };

/* All zero bytes are the number 0. */
typedef struct {
    int sign, length;
    uint32_t digits[BIG_DIGITS]; /* the lowest first */
} Big;

/* In all of these, the result may be an argument. */

/* result = value * 2^shift, which must be an integer. */
void big_from_double(Big *result, double value, int shift);
void big_copy(Big *result, const Big *a);
/* result = a + sign * b */
void big_add(Big *result, const Big *a, int sign, const Big *b);
void big_multiply(Big *result, const Big *a, const Big *b);
/* quotient = a / |b|, rounded towards 0, and remainder = |a| mod |b|. Either may be NULL. */
void big_divide(Big *quotient, Big *remainder, const Big *a, const Big *b);
/* divisor = the greatest common divisor of itself and a */
void big_gcd(Big *divisor, const Big *a);
double big_ratio(const Big *a, const Big *b);

#endif
