/* Solves a problem whose rows are certain: one cone program, by the interior-point method. */
#ifndef WDRO_ROBUST_CONIC_CONIC_H
#define WDRO_ROBUST_CONIC_CONIC_H

#include "robust/conic/risk_block.h"
#include "robust/recourse/mean_value.h"
#include "robust/recourse/recourse.h"

typedef struct {
    const Instance *instance;
    ConeBuilder builder;
    Reformulation program;
    RiskBlock *risk; /* under CVaR */
    IpmWorkspace *ipm;
    const Request *request;
    Solution *solution;            /* of the solve that is running */
    double *columns, *multipliers; /* scratch, for the links or one block */
    double *slope;                 /* [parameters + 1] scratch */
} ConicReformulation;

void wdro_conic_carve(ConicReformulation *conic, Arena *arena, const Instance *instance,
                      bool robust);

/* Writes the program within the request's bounds, or with x held at `fixed` if that is not NULL. */
BlockAngularProgram wdro_conic_program(ConicReformulation *conic, const Request *request,
                                       const double *fixed);

/* The mean-value problem must have been solved and be feasible. A fixed decision is taken from
 * solution->point. */
void wdro_conic_solve(ConicReformulation *conic, MeanValueProblem *mean_value,
                      const Request *request, Solution *solution);

/* After an optimal solve with this lower bound: a cut on the whole objective, which holds under any
 * bounds on x and gives that lower bound under the request's. */
void wdro_conic_cut(ConicReformulation *conic, double dual_value, double *cut);

/* After an optimal solve: the samples, each moved as the multipliers of its norm say. */
void wdro_conic_worst_case(ConicReformulation *conic, wdro_distribution *worst);

/* The same under CVaR, where a sample's tail and body move apart. */
void wdro_conic_risk_worst_case(ConicReformulation *conic, Recourse *recourse,
                                const Solution *solution, wdro_distribution *worst);

#endif
