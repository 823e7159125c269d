/* A linear function above the gain on a box of ranges low <= t <= high. */
#ifndef WDRO_NORMMAX_SPATIAL_SECANT_H
#define WDRO_NORMMAX_SPATIAL_SECANT_H

#include "normmax/search.h"

/* How far a split moves from the middle of a range toward the LP's solution. */
#define SECANT_PULL 0.4
/* The simplex cannot tell apart the ends of a range narrower than this share of the widest. */
#define SECANT_NARROWEST 1e-11

/* gain(t) = factor (sum of h_k(t_k))^power, where each h_k is convex: a term of GAIN_BOX, or
 * |t_k / unit|^exponent. */
typedef struct {
    const NormObjective *objective;
    double exponent, unit, factor, power;
    int count;          /* of the axes in play */
    int *axis;          /* [count] their coordinates; the arrays below are in this order */
    double *low, *high; /* [count] */
    double *slopes;     /* [count] the secants of the h_k */
    double *heights;    /* [count] their values at 0 */
    double least, most; /* the range of their sum s; or what bisection has left of it */
    double tangent_at;  /* the s at which the tangent to a concave power touches */
    double rate, base;  /* factor s^power <= base + rate s */
} Secants;

/* Where to divide a box. */
typedef struct {
    int axis; /* WDRO_NONE if nothing can be gained */
    double at;
} SecantSplit;

/* The largest end of a range, or 1 if that is 0 or infinite. */
static inline double wdro_secants_widest(const Secants *secants) {
    double widest = wdro_max(wdro_max_abs(secants->count, secants->low),
                             wdro_max_abs(secants->count, secants->high));
    return widest > 0 && isfinite(widest) ? widest : 1;
}

/* Sets the form of the gain, given the axes and their widest ranges. */
void wdro_secants_begin(Secants *secants, const NormObjective *objective, double exponent);

/* Fits the secants to the current ranges, each of which must have an end. */
void wdro_secants_fit(Secants *secants);

/* The sum of the secants at t[count]. */
double wdro_secants_sum(const Secants *secants, const double *t);

/* Moves the tangent toward the sum at t[count]. */
void wdro_secants_move_tangent(Secants *secants, const double *t);

/* The split that does most to close the gap at t[count]: that of the secants, or if `shrink`, that
 * of the line over the power, which only a smaller box closes. */
SecantSplit wdro_secants_split(const Secants *secants, const double *t, bool shrink);

#endif
