/* The separation problem: the worst dual in P for a convex objective, by the norm maximizer. */
#ifndef WDRO_ROBUST_ORACLES_SEPARATION_H
#define WDRO_ROBUST_ORACLES_SEPARATION_H

#include "robust/oracles/feasibility_cuts.h"
#include "robust/recourse/dual_polyhedron.h"

typedef enum { SEARCH_ASCENT, SEARCH_ADMM, SEARCH_GLOBAL } SearchKind;

typedef struct {
    DualPolyhedron set;
    FeasibilityCuts *feasibility;
    wdro_norm_max method;
    double *ray; /* [rows + 1] scratch */
} Separation;

void wdro_separation_carve(Separation *separation, Arena *arena, FeasibilityCuts *feasibility);

/* Searches from dual[rows + 1], which is replaced if a vertex is found. NORMMAX_RAY means that the
 * point has been cut off. The objective's linear term is NULL or set.linear. */
NormOutcome wdro_search_duals(Separation *separation, SearchKind kind, NormObjective objective,
                              const ProofLimits *limits, double *dual);

/* What an outcome without a vertex means for the point; optimal if there is a vertex. */
wdro_status wdro_search_status(NormOutcome outcome);

#endif
