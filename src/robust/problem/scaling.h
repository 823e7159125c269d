/* Units in which a problem's numbers are near 1, whichever ones it was written in. */
#ifndef WDRO_ROBUST_PROBLEM_SCALING_H
#define WDRO_ROBUST_PROBLEM_SCALING_H

#include "base/arena.h"
#include "wdro.h"

/* A quantity in the problem = its unit * the quantity in the model. All are powers of two, so
 * converting is exact. */
typedef struct {
    double *row;             /* [rows + 1] the objective last */
    double *variable;        /* [first + second + 1] the constant 1 last */
    double cost;             /* the objective's unit; negative under `maximize` */
    float *term_logs;        /* [term_count] the logarithms of the coefficients, */
    float *demands, *limits; /* [rows] and of the constants that x = 0 misses, and meets */
    double *sums, *weights;  /* scratch, for the longer of `row` and `variable` */
} Scaling;

void wdro_scaling_carve(Scaling *scaling, Arena *arena, const wdro_problem *problem);

/* parameter_sizes[parameters] are typical magnitudes, all positive. */
void wdro_choose_scaling(Scaling *scaling, const wdro_problem *problem,
                         const double *parameter_sizes);

/* Whether the problem's numbers are still about as large as those that the units were chosen for.
 */
bool wdro_scaling_suits(const Scaling *scaling, const wdro_problem *problem,
                        const double *parameter_sizes);

/* Tolerances are absolute, so a solution or an objective that is small in these units would be
 * coarse. Given a typical (x, y) in them, this corrects that, and returns whether it had to. */
bool wdro_refine_scaling(Scaling *scaling, const wdro_problem *problem,
                         const double *parameter_sizes, const double *solution);

#endif
