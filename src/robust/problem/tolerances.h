/* The tolerances of the robust solver. All apply to the scaled problem, whose numbers are near 1.
 * They follow from two choices: what counts as rounding, and what counts as feasible. */
#ifndef WDRO_ROBUST_PROBLEM_TOLERANCES_H
#define WDRO_ROBUST_PROBLEM_TOLERANCES_H

/* What a short sum leaves of terms that cancel, relative to them: about 50 ulps. */
#define SUM_ROUNDING 1e-14
/* A quantity of order 1 that went through a few such sums is 0 if it is below this. */
#define ZERO_TOLERANCE 1e-13
/* The relative rounding in the solution of a well-conditioned LP. Closer values are ties. */
#define LP_ROUNDING 1e-12

/* How far a row or a reduced cost may be violated: far above rounding, and two digits below the
 * default gap of 1e-7. */
#define FEASIBILITY_TOLERANCE 1e-9
/* The same for the LPs that choose x, whose solutions must pass the second stage's test. */
#define MASTER_TOLERANCE 1e-10
/* A feasibility cut is kept once it is violated by this much. It lies between the two, so that the
 * master can enforce the cut, and a point that is not cut off is feasible. */
#define FEASIBILITY_CUT_TOLERANCE 4e-10

/* How far a decision from outside may miss a row, since it may have been printed and read back. An
 * ill-conditioned second stage gets as much. */
#define DECISION_TOLERANCE 1e-6
/* The tolerance of the feasibility cuts at such a decision. */
#define DECISION_CUT_TOLERANCE 1e-7

/* A value this near to a whole number stands for it, in the problem's own units. No objective
 * depends on that: it is computed at the whole number. */
#define INTEGER_TOLERANCE DECISION_TOLERANCE

/* A bound beyond this is so far that it would magnify the rounding in its multiplier. */
#define FAR_BOUND 1e3
/* An x this large may be diverging. */
#define DIVERGENCE_NORM 1e4
/* No step is longer than this, at which LP_ROUNDING reaches 1. */
#define LONGEST_STEP 1e12
/* Along a direction of length 1, a cost must fall by this much to count as falling. */
#define DESCENT_TOLERANCE 1e-8

#endif
