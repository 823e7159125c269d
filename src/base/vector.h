/* Arithmetic on short dense vectors. */
#ifndef WDRO_BASE_VECTOR_H
#define WDRO_BASE_VECTOR_H

#include <math.h>
#include <stddef.h>

/* Where doubles are emulated, every comparison is a library call with its set-up. One shared copy
 * of these few saves 7 KB of a microcontroller's flash. */
#if defined(__GNUC__) && defined(__SOFTFP__) && defined(__OPTIMIZE_SIZE__)
#define WDRO_COMPARISON static __attribute__((noinline, unused))
WDRO_COMPARISON int wdro_is_finite(double x) {
    return isfinite(x);
}
WDRO_COMPARISON int wdro_is_infinite(double x) {
    return isinf(x);
}
#undef isfinite
#undef isinf
#define isfinite wdro_is_finite
#define isinf wdro_is_infinite
/* The library's pow takes 3 KB to round its last bit well. No base here is negative, and whole
 * powers stay as exact as their products. */
WDRO_COMPARISON double wdro_power(double x, double y) {
    double whole = 1;
    int factors = y >= 1 && y <= 32 ? (int)y : 0;
    for (int k = 0; k < factors; k++) {
        whole *= x;
    }
    return y == factors ? whole : whole * exp((y - factors) * log(x));
}
#define pow wdro_power
#define exp2(y) wdro_power(2, y)
#else
#define WDRO_COMPARISON static inline
#endif

/* Unlike fmin and fmax, these compile to one instruction; they do not skip a NaN. */
WDRO_COMPARISON double wdro_min(double a, double b) {
    return a < b ? a : b;
}

WDRO_COMPARISON double wdro_max(double a, double b) {
    return a > b ? a : b;
}

WDRO_COMPARISON double wdro_clamp(double value, double lower, double upper) {
    return wdro_min(wdro_max(value, lower), upper);
}

static inline int wdro_min_int(int a, int b) {
    return a < b ? a : b;
}

static inline int wdro_max_int(int a, int b) {
    return a > b ? a : b;
}

/* Where item `index` starts in an array of items that are `length` long. */
static inline size_t wdro_at(int index, int length) {
    return (size_t)index * (size_t)length;
}

static inline void wdro_fill(int n, double value, double *x) {
    for (int i = 0; i < n; i++) {
        x[i] = value;
    }
}

static inline void wdro_copy(int n, const double *from, double *to) {
    for (int i = 0; i < n; i++) {
        to[i] = from[i];
    }
}

static inline void wdro_scale(int n, double factor, double *x) {
    for (int i = 0; i < n; i++) {
        x[i] *= factor;
    }
}

/* y += a x */
static inline void wdro_axpy(int n, double a, const double *x, double *y) {
    for (int i = 0; i < n; i++) {
        y[i] += a * x[i];
    }
}

static inline double wdro_dot(int n, const double *x, const double *y) {
    double sum = 0;
    for (int i = 0; i < n; i++) {
        sum += x[i] * y[i];
    }
    return sum;
}

static inline double wdro_max_abs(int n, const double *x) {
    double largest = 0;
    for (int i = 0; i < n; i++) {
        largest = wdro_max(fabs(x[i]), largest);
    }
    return largest;
}

/* |t|_q, for q from 1 to infinity. */
double wdro_norm(int n, const double *t, double q);

/* The exponent of the dual norm: 1/p + 1/q = 1. */
double wdro_dual_exponent(double p);

/* A subgradient u of the q-norm at t: u't = |t|_q, and u has dual norm 1 (or is 0, if t is).
 * Returns |t|_q. u may be t. */
double wdro_norm_gradient(int n, const double *t, double q, double *u);

#endif
