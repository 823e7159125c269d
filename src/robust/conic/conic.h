/* Solves a problem whose rows are certain: one cone program, by the interior-point method. */
#ifndef WDRO_ROBUST_CONIC_CONIC_H
#define WDRO_ROBUST_CONIC_CONIC_H

#include "robust/conic/reformulation.h"
#include "robust/recourse/mean_value.h"

typedef struct {
    const Instance *instance;
    Draft draft;
    CostProgram program;
    IpmWorkspace *arrow;
    Answer *answer;                /* of the solve that is running */
    double *columns, *multipliers; /* scratch, for the links or one block */
    double *slope;                 /* [parameters + 1] scratch */
} CostSide;

void wdro_cost_side_carve(CostSide *side, Arena *arena, const Instance *instance, bool robust);

/* The nominal problem must have been solved and be feasible. With `fixed`, x stays at
 * answer->point. With `warm`, only a positive radius has changed since the last optimum. */
void wdro_solve_cost_side(CostSide *side, Nominal *nominal, bool fixed, bool warm, Answer *answer);

/* After an optimal solve: the samples, each moved as the multipliers of its norm say. */
void wdro_cost_side_atoms(CostSide *side, wdro_distribution *worst);

#endif
