/* Feasibility cuts. The second stage must be feasible wherever a sample can move, so along a ray of
 * the dual polyhedron, the dual function must not rise at any such place. */
#ifndef WDRO_ROBUST_ORACLES_FEASIBILITY_CUTS_H
#define WDRO_ROBUST_ORACLES_FEASIBILITY_CUTS_H

#include "robust/benders/oracle.h"
#include "robust/recourse/dual_function.h"

enum { FEASIBILITY_MAX_RAYS = 24 }; /* that one point is cut off by */

typedef struct {
    DualFunction *function;
    const double *point;
    CutSink *sink;
    int ray_count;                       /* rays that have cut off the point */
    uint32_t rays[FEASIBILITY_MAX_RAYS]; /* their hashes */
    /* [first + 2] duals: rays r for which C(x) r = 0 has been required. Each takes a dimension. */
    double *equality_rays;
    int equality_ray_count;
    double excess; /* how far the last ray's cut was from holding */
} FeasibilityCuts;

void wdro_feasibility_cuts_carve(FeasibilityCuts *cuts, Arena *arena, DualFunction *function);

/* Makes the request's x the recourse's decision. */
void wdro_feasibility_cuts_begin(FeasibilityCuts *cuts, const OracleRequest *request);

/* Adds the ray's cuts, and returns whether the point violates one. */
bool wdro_cut_by_ray(FeasibilityCuts *cuts, const double *ray);

#endif
