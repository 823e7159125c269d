/* The recourse LP's dual function  offset(p) + p'g(x, xi)  at the recourse's current decision. For
 * one dual p it is affine in xi and in x, which gives slopes, worst perturbations and cuts. */
#ifndef WDRO_ROBUST_RECOURSE_DUAL_FUNCTION_H
#define WDRO_ROBUST_RECOURSE_DUAL_FUNCTION_H

#include "robust/recourse/recourse.h"

/* The arrays hold the last results; callers may use them as scratch between calls. */
typedef struct {
    const Instance *instance;
    Recourse *recourse;
    double *cut;                   /* a cut */
    double *slope, *move, *sample; /* [parameters + 1] */
    double *reduced_costs;         /* [second] */
} DualFunction;

void wdro_dual_function_carve(DualFunction *function, Arena *arena, const Instance *instance,
                              Recourse *recourse);

double wdro_dual_value(DualFunction *function, const double *dual, const double *sample);

/* Sets and returns function->slope: the gradient in the move. */
const double *wdro_slope_in_move(DualFunction *function, const double *dual);

/* Moves the sample to where the dual gains most by it, and returns the transport cost. */
double wdro_worst_perturbation(DualFunction *function, const double *dual, double lambda,
                               double *sample);

/* Sets and returns function->cut: the slope along the move, as a function of x. */
double *wdro_slope_cut(DualFunction *function, const double *dual, const double *move);

#endif
