/* Solves a general cone program until its answer passes the audit. */
#ifndef WDRO_CONE_ATTEMPTS_H
#define WDRO_CONE_ATTEMPTS_H

#include "cone/block_angular.h"

typedef struct {
    const wdro_cone_problem *given;
    wdro_cone_problem minimum; /* with `cost` in place of its own, and perhaps its cones rotated */
    double *cost;              /* [columns] */
    double *x, *z;             /* [columns], [rows] of the latest attempt */
    Arena room; /* the rest of the buffer, which the engine and the audit use in turn */
    double tolerance;
    bool seeks_point;   /* any feasible point will do */
    double least_error; /* of the point in the solution */
} ConeSolver;

/* Sets the solution's status, and what goes with it. The solution of a ray is only that ray. False
 * if the engine does not fit the room. */
bool wdro_cone_minimize(ConeSolver *solver, IpmOptions options, wdro_cone_solution *found);

#endif
