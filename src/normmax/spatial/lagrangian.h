/* A separable bound on GAIN_SUPPORT, so that secants apply to it.
 *
 * Multipliers gamma on the rows and nu on the move's length L leave one problem for each
 * coordinate:
 *
 *     gain(t) <= gamma'room + max over L of [ nu (L / unit)^p - price L^order ] + sum_k h_k(t_k),
 *     h_k(t_k) = max over the bounds on m_k of  (t_k - (A'gamma)_k) m_k - nu |m_k / unit|^p.
 *
 * Where the cost is convex in L^p, the best multipliers leave no gap at one t. Otherwise nu is the
 * slope of the cost's secant, and L is one more range to branch on. */
#ifndef WDRO_NORMMAX_SPATIAL_LAGRANGIAN_H
#define WDRO_NORMMAX_SPATIAL_LAGRANGIAN_H

#include "normmax/spatial/secant.h"

typedef struct {
    Secants *secants;
    const NormObjective *gain;
    double p;
    double low, high;         /* the range of L that branching has left */
    double shortest, longest; /* its part that holds the best move, for the current ranges of t */
    double entered_length;    /* of the best move for the slope that the box was entered with */
    bool confined;            /* that lies outside L's range */
    bool conic;               /* the bound is that of wdro_lagrangian_fit_cone */
    double nu, unit, kept_nu, kept_unit;
    bool far_end;  /* under the maximum norm, the bound is the larger of two, one for each end */
    int solutions; /* how many LP solutions `mean` holds */
    double *gamma, *kept_gamma, *subgradient; /* [rows] */
    double *shift;                            /* [dimension] -A'gamma */
    double *mean;                             /* [axes] */
} Lagrangian;

Lagrangian wdro_lagrangian_start(Secants *secants, const NormObjective *gain);

/* Enters a box of ranges, with the multipliers of the best move for the slope t[dimension]. If that
 * lies outside the box, a slope inside takes its place. */
void wdro_lagrangian_enter(Lagrangian *relaxation, double *t);

static inline bool wdro_lagrangian_has_two_ends(const Lagrangian *relaxation) {
    return isinf(relaxation->p) && relaxation->shortest < relaxation->longest;
}

/* Fits the secants, with a rate of 1. False if a move can be endless, so that there are none. */
bool wdro_lagrangian_fit(Lagrangian *relaxation);

/* At order 1, a slope whose norm is the price gains the same at every L, which no secant in L can
 * show. But while no bound stops the move, the gain is at most L (|t| - price), which is linear in
 * L. This fits the secants to that, at one end of L's range. False if it does not apply. */
bool wdro_lagrangian_fit_cone(Lagrangian *relaxation, bool far_end);

/* Takes note of the LP's solution t[axes], whose bound lies `excess` above the incumbent, and
 * changes the multipliers by Polyak's subgradient step. False if there is nothing to change. */
bool wdro_lagrangian_step(Lagrangian *relaxation, const double *t, double excess);

/* Keeps the multipliers as the best so far; and goes back to those, with a new fit. */
void wdro_lagrangian_keep(Lagrangian *relaxation);
void wdro_lagrangian_restore(Lagrangian *relaxation);

/* Where to divide the box. The axis after the last is L. */
SecantSplit wdro_lagrangian_split(Lagrangian *relaxation, double excess);

#endif
