/* Schoolbook arithmetic in base 2^32. Results are truncated. */
#include "robust/extended/wide.h"

#include <float.h>
#include <math.h>

/* A sum that loses this many leading digits is taken for 0. */
enum { WIDE_CANCELLED_DIGITS = 8 };

/* From WIDE_DIGITS + 1 digits, of which the first stands at `exponent`. */
static Wide normalize_wide(int sign, int exponent, const uint32_t *digits) {
    Wide result = {0};
    int zeros = 0;
    while (zeros <= WIDE_CANCELLED_DIGITS && digits[zeros] == 0) {
        zeros++;
    }
    if (zeros <= WIDE_CANCELLED_DIGITS) {
        result.sign = (short)sign;
        result.exponent = exponent - zeros;
        for (int i = 0; i < WIDE_DIGITS && zeros + i <= WIDE_DIGITS; i++) {
            result.digits[i] = digits[zeros + i];
        }
    }
    return result;
}

Wide wdro_wide(double value) {
    uint32_t digits[WIDE_DIGITS + 1] = {0};
    int bits = 0;
    value = fmax(fmin(value, DBL_MAX), -DBL_MAX);
    frexp(value, &bits);
    int exponent = (int)floor(bits / 32.0);
    double rest = ldexp(fabs(value), -32 * exponent);
    for (int i = 0; i < 3; i++) {
        digits[i] = (uint32_t)rest;
        rest = (rest - digits[i]) * 0x1p32;
    }
    return normalize_wide(value > 0 ? 1 : -1, exponent, digits);
}

double wdro_wide_round(Wide a) {
    double sum = a.digits[0] + (a.digits[1] + a.digits[2] * 0x1p-32) * 0x1p-32;
    return a.sign == 0 ? 0 : a.sign * ldexp(sum, 32 * a.exponent);
}

Wide wdro_wide_as_written(double value) {
    double size = fabs(value);
    if (size * 8 == floor(size * 8)) {
        return wdro_wide(value);
    }
    /* The convergents p / q of the continued fraction are the best fractions of their size. */
    double p[2] = {1, floor(size)};
    double q[2] = {0, 1};
    double rest = size - p[1];
    while (p[1] * q[1] < 1e12) {
        if (fabs(p[1] / q[1] - size) <= 0x1p-51 * size) {
            return wdro_wide_divide(wdro_wide(copysign(p[1], value)), wdro_wide(q[1]));
        }
        double whole = floor(1 / rest);
        double next[2] = {whole * p[1] + p[0], whole * q[1] + q[0]};
        rest = 1 / rest - whole;
        p[0] = p[1], p[1] = next[0];
        q[0] = q[1], q[1] = next[1];
    }
    double power = 1;
    while (power < 1e22 && size * power < 1e14) { /* higher powers of ten are not exact */
        power *= 10;
    }
    double digits = round(value * power);
    Wide binary = wdro_wide(value);
    binary.rounded = true;
    return digits / power == value ? wdro_wide_divide(wdro_wide(digits), wdro_wide(power)) : binary;
}

static int is_smaller_in_size(const Wide *a, const Wide *b) {
    int i = 0;
    while (i < WIDE_DIGITS - 1 && a->digits[i] == b->digits[i]) {
        i++;
    }
    return a->exponent != b->exponent ? a->exponent < b->exponent : a->digits[i] < b->digits[i];
}

Wide wdro_wide_add(Wide a, Wide b) {
    if (a.sign == 0 || b.sign == 0) {
        return a.sign == 0 ? b : a;
    }
    const Wide *large = is_smaller_in_size(&a, &b) ? &b : &a;
    const Wide *small = large == &a ? &b : &a;
    int shift = large->exponent - small->exponent;
    /* To subtract, add the complement and 1, and drop the last carry. */
    uint32_t complement = a.sign == b.sign ? 0 : UINT32_MAX;
    uint64_t carry = complement & 1;
    uint32_t digits[WIDE_DIGITS + 1];
    for (int i = WIDE_DIGITS - 1; i >= 0; i--) {
        carry +=
            (uint64_t)large->digits[i] + ((i >= shift ? small->digits[i - shift] : 0) ^ complement);
        digits[i + 1] = (uint32_t)carry;
        carry >>= 32;
    }
    digits[0] = complement ? 0 : (uint32_t)carry;
    Wide sum = normalize_wide(large->sign, large->exponent + 1, digits);
    sum.rounded = a.rounded || b.rounded;
    bool noise =
        sum.rounded && fabs(wdro_wide_round(sum)) < 0x1p-48 * fabs(wdro_wide_round(*large));
    return noise ? (Wide){0} : sum;
}

Wide wdro_wide_subtract(Wide a, Wide b) {
    return wdro_wide_add(a, wdro_wide_signed(-1, b));
}

Wide wdro_wide_multiply(Wide a, Wide b) {
    uint32_t digits[WIDE_DIGITS + 1] = {0};
    for (int i = WIDE_DIGITS - 1; i >= 0 && a.sign * b.sign != 0; i--) {
        uint64_t carry = 0;
        for (int j = WIDE_DIGITS - 1 - i; j >= 0 && a.digits[i] != 0; j--) {
            carry += (uint64_t)a.digits[i] * b.digits[j] + digits[i + j + 1];
            digits[i + j + 1] = (uint32_t)carry;
            carry >>= 32;
        }
        digits[i] = (uint32_t)carry;
    }
    Wide product = normalize_wide(a.sign * b.sign, a.exponent + b.exponent + 1, digits);
    product.rounded = a.rounded || b.rounded;
    return product;
}

/* Each of Newton's steps  r = r (2 - b r)  doubles the correct digits of the reciprocal. */
Wide wdro_wide_divide(Wide a, Wide b) {
    a.exponent -= b.exponent;
    b.exponent = 0;
    Wide two = wdro_wide(2);
    Wide reciprocal = wdro_wide(1 / wdro_wide_round(b));
    for (int bits = 50; bits < 32 * WIDE_DIGITS; bits *= 2) {
        Wide correction = wdro_wide_subtract(two, wdro_wide_multiply(b, reciprocal));
        reciprocal = wdro_wide_multiply(reciprocal, correction);
    }
    return wdro_wide_multiply(a, reciprocal);
}

int wdro_wide_compare(Wide a, Wide b) {
    return wdro_wide_subtract(a, b).sign;
}

Wide wdro_wide_max(Wide a, Wide b) {
    return wdro_wide_compare(a, b) < 0 ? b : a;
}

void wdro_wide_clear(int count, Wide *x) {
    for (int i = 0; i < count; i++) {
        x[i] = (Wide){0};
    }
}

void wdro_wide_axpy(int count, Wide factor, const Wide *x, Wide *y) {
    for (int i = 0; i < count && factor.sign != 0; i++) {
        if (x[i].sign != 0) {
            y[i] = wdro_wide_add(y[i], wdro_wide_multiply(factor, x[i]));
        }
    }
}

void wdro_wide_scale(int count, Wide factor, Wide *x) {
    for (int i = 0; i < count; i++) {
        if (x[i].sign != 0) {
            x[i] = wdro_wide_multiply(factor, x[i]);
        }
    }
}

Wide wdro_wide_dot(int count, const Wide *x, const Wide *y) {
    Wide sum = {0};
    for (int i = 0; i < count; i++) {
        if (x[i].sign * y[i].sign != 0) {
            sum = wdro_wide_add(sum, wdro_wide_multiply(x[i], y[i]));
        }
    }
    return sum;
}
