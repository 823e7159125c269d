/* Constraint generation: the paper's Algorithm 2, with a trust region and a proof. */
#ifndef WDRO_ROBUST_BENDERS_BENDERS_H
#define WDRO_ROBUST_BENDERS_BENDERS_H

#include "robust/decomposition/decomposition.h"

/* What a run is to find out. */
typedef enum {
    GOAL_OPTIMUM,        /* it may end as unbounded, on the mere suspicion that x runs off */
    GOAL_FINITE_OPTIMUM, /* x is known not to run off */
    GOAL_FEASIBLE,       /* any decision with a finite cost */
    GOAL_NEGATIVE        /* any decision with a negative cost, or the proof that there is none */
} Goal;

/* In the model's units, an x this large may be running off. */
#define DIVERGENCE_NORM 1e4
/* Costs above this are rounding, not negative. */
#define WDRO_NEGATIVE (-1e-8)

/* Runs from the side's trial point, and improves the solution's bounds and decision. Unbounded
 * means that the second stage is, or with solution->cause = WDRO_CAUSE_DIRECTION that x seems to
 * run off; neither shows that the problem is feasible. */
void wdro_benders_solve(Decomposition *decomposition, Goal goal, Solution *solution);

#endif
