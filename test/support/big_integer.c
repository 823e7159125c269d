/* Schoolbook arithmetic in base 2^32. */
#include "support/big_integer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void finish(Big *number, int sign, int length) {
    while (length > 0 && number->digits[length - 1] == 0) {
        length--;
    }
    number->length = length;
    number->sign = length > 0 ? sign : 0;
}

static void need_digits(int count) {
    if (count > BIG_DIGITS) {
        abort();
    }
}

static uint32_t digit(const Big *a, int place) {
    return place >= 0 && place < a->length ? a->digits[place] : 0;
}

void big_from_double(Big *result, double value, int shift) {
    double rest = ldexp(fabs(value), shift);
    int length = 0;
    if (rest != floor(rest) || isinf(rest)) {
        abort();
    }
    while (rest > 0) {
        result->digits[length++] = (uint32_t)fmod(rest, 0x1p32);
        rest = floor(rest * 0x1p-32);
    }
    finish(result, value > 0 ? 1 : -1, length);
}

void big_copy(Big *result, const Big *a) {
    memmove(result->digits, a->digits, (size_t)a->length * sizeof *a->digits);
    result->sign = a->sign;
    result->length = a->length;
}

static int compare_magnitudes(const Big *a, const Big *b) {
    for (int i = (a->length > b->length ? a->length : b->length) - 1; i >= 0; i--) {
        if (digit(a, i) != digit(b, i)) {
            return digit(a, i) > digit(b, i) ? 1 : -1;
        }
    }
    return 0;
}

void big_add(Big *result, const Big *a, int sign, const Big *b) {
    int leading = compare_magnitudes(a, b) >= 0 ? a->sign : sign * b->sign;
    int length = (a->length > b->length ? a->length : b->length) + 1;
    int64_t of_a = (int64_t)leading * a->sign;
    int64_t of_b = (int64_t)leading * sign * b->sign;
    int64_t carry = 0;
    need_digits(length);
    for (int i = 0; i < length; i++) {
        carry += of_a * digit(a, i) + of_b * digit(b, i);
        result->digits[i] = (uint32_t)carry;
        carry = (carry - (uint32_t)carry) / (INT64_C(1) << 32);
    }
    finish(result, leading, length);
}

void big_multiply(Big *result, const Big *a, const Big *b) {
    Big product;
    int length = a->length + b->length;
    need_digits(length);
    memset(product.digits, 0, (size_t)length * sizeof *product.digits);
    for (int i = 0; i < a->length; i++) {
        uint64_t carry = 0;
        for (int j = 0; j < b->length; j++) {
            carry += (uint64_t)a->digits[i] * b->digits[j] + product.digits[i + j];
            product.digits[i + j] = (uint32_t)carry;
            carry >>= 32;
        }
        product.digits[i + b->length] = (uint32_t)carry;
    }
    finish(&product, a->sign * b->sign, length);
    big_copy(result, &product);
}

/* |a| / 2^(32 place), from the four digits around that place. */
static double magnitude_at(const Big *a, int place) {
    return 0x1p32 * digit(a, place + 1) + digit(a, place) + 0x1p-32 * digit(a, place - 1) +
           0x1p-64 * digit(a, place - 2);
}

/* rest -= factor * |b| * 2^(32 place), unless that makes it negative. Returns the factor, or 0. */
static uint32_t take_multiple(Big *rest, uint32_t factor, const Big *b, int place) {
    uint32_t difference[BIG_DIGITS + 1];
    uint64_t owed = 0;
    for (int i = 0; i <= b->length; i++) {
        owed += (uint64_t)factor * digit(b, i);
        difference[i] = digit(rest, place + i) - (uint32_t)owed;
        owed = (owed >> 32) + (digit(rest, place + i) < (uint32_t)owed);
    }
    for (int i = 0; owed == 0 && i <= b->length && place + i < rest->length; i++) {
        rest->digits[place + i] = difference[i];
    }
    return owed == 0 ? factor : 0;
}

void big_divide(Big *quotient, Big *remainder, const Big *a, const Big *b) {
    Big rest;
    Big whole;
    int length = a->length >= b->length ? a->length - b->length + 1 : 0;
    double divisor = magnitude_at(b, b->length - 1);
    big_copy(&rest, a);
    for (int place = length - 1; place >= 0; place--) {
        /* The estimate is the true digit, or one less. */
        double estimate = magnitude_at(&rest, place + b->length - 1) / divisor * (1 - 1e-14);
        whole.digits[place] = take_multiple(&rest, (uint32_t)estimate, b, place);
        whole.digits[place] += take_multiple(&rest, 1, b, place);
    }
    finish(&whole, a->sign, length);
    finish(&rest, 1, rest.length);
    if (quotient) {
        big_copy(quotient, &whole);
    }
    if (remainder) {
        big_copy(remainder, &rest);
    }
}

void big_gcd(Big *divisor, const Big *a) {
    Big other;
    Big *larger = &other;
    Big *smaller = divisor;
    big_copy(&other, a);
    while (smaller->sign != 0) {
        Big *rest = larger;
        big_divide(NULL, rest, larger, smaller);
        larger = smaller;
        smaller = rest;
    }
    big_copy(divisor, larger);
    divisor->sign = abs(divisor->sign);
}

double big_ratio(const Big *a, const Big *b) {
    double ratio = magnitude_at(a, a->length - 1) / magnitude_at(b, b->length - 1);
    return a->sign * b->sign * ldexp(ratio, 32 * (a->length - b->length));
}
