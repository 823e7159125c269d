/* The double nearest to digits * 10^exponent, and the digits that name a double.
 *
 * Nearly all numbers in files are converted by one exact multiplication or division. The rest go
 * to strtod, rewritten without a decimal mark so that the locale has no say. */
#include "io/text/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WORD_DIGITS = 19,        /* so many digits fit 64 bits */
    EXACT_POWERS = 22,       /* 10^22 is the last power of ten that is a double */
    DECIDING_DIGITS = 780,   /* beyond these, only whether any digit is nonzero affects rounding */
    HUGE_EXPONENT = 99999999 /* no line has enough digits to make up for this */
};

typedef struct {
    Span digits;      /* with the mark among them */
    uint64_t integer; /* their value, if there are at most WORD_DIGITS significant ones */
    ptrdiff_t significant, exponent;
} Decimal;

static double convert_slowly(const Decimal *decimal) {
    char text[DECIDING_DIGITS + 32];
    int size = 0;
    for (const char *at = decimal->digits.start; at < decimal->digits.end; at++) {
        if (!wdro_is_digit(*at) || (size == 0 && *at == '0')) {
            continue;
        }
        if (size < DECIDING_DIGITS) {
            text[size++] = *at;
        } else if (*at != '0') {
            text[size - 1] = '1';
        }
    }
    snprintf(text + size, sizeof text - (size_t)size, "e%td",
             decimal->exponent + decimal->significant - size);
    return strtod(text, NULL);
}

#if defined(__SIZEOF_INT128__)
enum { WORD_POWERS_OF_FIVE = 27 };

/* integer / 10^k as a quotient of 63 or 64 bits by 5^k, whose last bit records any remainder, so
 * that converting it rounds as the exact quotient would. */
static double divide_exactly(uint64_t integer, int k) {
    __extension__ typedef unsigned __int128 Wide;
    uint64_t divisor = 1;
    for (int i = 0; i < k; i++) {
        divisor *= 5;
    }
    int shift = 63 + __builtin_clzll(integer) - __builtin_clzll(divisor);
    Wide dividend = (Wide)integer << shift;
    uint64_t quotient = (uint64_t)(dividend / divisor);
    return ldexp((double)(quotient | ((Wide)quotient * divisor != dividend)), -shift - k);
}
#endif

static double convert(const Decimal *decimal) {
    static const double powers[EXACT_POWERS + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    ptrdiff_t exponent = decimal->exponent;
    if (decimal->significant == 0) {
        return 0;
    }
    if (decimal->significant > WORD_DIGITS) {
        return convert_slowly(decimal);
    }
    if (decimal->integer <= UINT64_C(1) << 53 && labs(exponent) <= EXACT_POWERS) {
        double integer = (double)decimal->integer;
        return exponent < 0 ? integer / powers[-exponent] : integer * powers[exponent];
    }
#if defined(__SIZEOF_INT128__)
    if (exponent <= 0 && exponent >= -WORD_POWERS_OF_FIVE) {
        return divide_exactly(decimal->integer, (int)-exponent);
    }
#endif
    return convert_slowly(decimal);
}

static const char *scan_digits(const char *at, const char *end, Decimal *decimal) {
    uint64_t integer = decimal->integer;
    while (decimal->significant == 0 && at < end && *at == '0') {
        at++;
    }
    const char *first = at;
    for (; at < end && wdro_is_digit(*at); at++) {
        integer = 10 * integer + (uint64_t)(*at - '0');
    }
    decimal->integer = integer;
    decimal->significant += at - first;
    return at;
}

/* Takes a sign off the front, and says whether it was a minus. */
static bool take_sign(Span *span) {
    bool negative = span->start < span->end && *span->start == '-';
    span->start += negative || (span->start < span->end && *span->start == '+');
    return negative;
}

static const char *scan_exponent(const char *at, const char *end, Decimal *decimal) {
    if (at == end || (*at != 'e' && *at != 'E')) {
        return at;
    }
    Span rest = {at + 1, end};
    bool negative = take_sign(&rest);
    ptrdiff_t exponent = 0;
    for (; rest.start < end && wdro_is_digit(*rest.start); at = ++rest.start) {
        exponent = exponent > HUGE_EXPONENT ? exponent : 10 * exponent + (*rest.start - '0');
    }
    decimal->exponent += negative ? -exponent : exponent;
    return at;
}

const char *wdro_scan_number(Span span, char mark, double *value) {
    Span rest = span;
    bool negative = take_sign(&rest);
    Decimal decimal = {.digits = rest};
    const char *at = scan_digits(rest.start, rest.end, &decimal);
    bool marked = at < rest.end && *at == mark;
    if (marked) {
        const char *fraction = at + 1;
        at = scan_digits(fraction, rest.end, &decimal);
        decimal.exponent = fraction - at;
    }
    if (at - rest.start == marked) {
        return span.start;
    }
    decimal.digits.end = at;
    at = scan_exponent(at, rest.end, &decimal);
    double magnitude = convert(&decimal);
    *value = negative ? -magnitude : magnitude;
    return at;
}

bool wdro_parse_number(Span span, double *value) {
    const char *stop = wdro_scan_number(span, '.', value);
    return stop != span.start && stop == span.end && isfinite(*value);
}

bool wdro_parse_integer(Span span, int64_t *value) {
    bool negative = take_sign(&span);
    Decimal decimal = {.digits = span};
    if (wdro_span_empty(span) || scan_digits(span.start, span.end, &decimal) != span.end ||
        decimal.significant >= WORD_DIGITS) {
        return false;
    }
    *value = negative ? -(int64_t)decimal.integer : (int64_t)decimal.integer;
    return true;
}

NumberText wdro_rounded_text(double value, int digits) {
    NumberText local;
    NumberText number = {""};
    snprintf(local.text, sizeof local.text, "%.*g", digits,
             value == 0 || isnan(value) ? fabs(value) : value);
    /* Whatever bytes the locale used for its decimal mark become one point. */
    size_t size = 0;
    for (const char *at = local.text; *at; at++) {
        if (wdro_is_digit(*at) || strchr("+-einfa", *at)) {
            number.text[size++] = *at;
        } else if (size > 0 && number.text[size - 1] != '.') {
            number.text[size++] = '.';
        }
    }
    return number;
}

NumberText wdro_number_text(double value) {
    for (int digits = 15; digits < 17; digits++) {
        NumberText number = wdro_rounded_text(value, digits);
        double again = 0;
        if (wdro_parse_number(wdro_span(number.text), &again) && again == value) {
            return number;
        }
    }
    return wdro_rounded_text(value, 17);
}
