/* At order 1, a move along a recession direction of the support gains without end unless lambda is
 * at least its slope. This finds the steepest such slope over P, and cuts lambda off below it.
 *
 * On a box under the norm 1 the axes are enough, and each takes one LP. On any other support the
 * slope is a norm maximum, like the Lipschitz constant. */
#ifndef WDRO_ROBUST_ORACLES_LEAST_LAMBDA_H
#define WDRO_ROBUST_ORACLES_LEAST_LAMBDA_H

#include "robust/oracles/lipschitz.h"

typedef struct {
    Separation *separation;
    double *side_vertices;  /* [2 * parameters] duals: the steepest along each axis */
    Lipschitz *oblique;     /* in their place, for any other support */
    double slope;           /* the steepest that was found */
    const double *steepest; /* its vertex; NULL if no slope is positive */
    int proofs;             /* global searches so far; each may work twice as long as the last */
    bool bounds_are_idle;   /* no slope at all is steeper, so no move toward a bound ever pays */
} LeastLambda;

void wdro_least_lambda_carve(LeastLambda *least, Arena *arena, Separation *separation);
void wdro_least_lambda_reset(LeastLambda *least);

/* Searches at the decision that P has. If the point's lambda is too low, the result proposes one.
 * A global search may be left unfinished, since each sample's bound is infinite if lambda misses a
 * slope. `brief`: other searches take turns with this one. */
OracleResult wdro_separate_least_lambda(LeastLambda *least, const OracleRequest *request,
                                        bool brief);

#endif
