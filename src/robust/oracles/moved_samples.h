/* Cuts on the adversary's best responses to the price lambda, one for each sample:
 *
 *     max over p in P and moves of  offset(p) + p'g(x, moved sample) - lambda transport.
 *
 * For fixed p and move this is affine in (x, lambda), which gives the cut. Orders 2 and infinity
 * and bounded supports are solved this way. Each group of samples is one of the master's levels. */
#ifndef WDRO_ROBUST_ORACLES_MOVED_SAMPLES_H
#define WDRO_ROBUST_ORACLES_MOVED_SAMPLES_H

#include "robust/oracles/vertex_pool.h"
#include "robust/recourse/dual_polyhedron.h"

typedef struct {
    DualPolyhedron *duals;
    int max_thetas, clusters;
    double *vertices;      /* [samples] duals: the best one known, or all 0 */
    double *side_vertices; /* [2 * parameters] duals: the steepest in each recession direction */
    double least_price;    /* their largest slope */
    int steepest_side;     /* where that is; WDRO_NONE if no slope is positive */
    double *cuts, *earlier_cuts; /* [max_thetas] cuts, at the last lambda and the one before */
    VertexPool pool;
    double *sample, *start; /* scratch: a sample, and a dual */
} MovedSamples;

void wdro_moved_samples_carve(MovedSamples *moved, Arena *arena, DualPolyhedron *duals,
                              int max_thetas);

/* Each level then costs 1 / groups. */
void wdro_moved_samples_reset(MovedSamples *moved);

static inline double *wdro_nth_dual(const MovedSamples *moved, double *duals, int index) {
    return duals + wdro_at(index, moved->duals->separator->instance->model.rows + 1);
}

/* Finds each sample's response at the trial point, and adds the cuts. If the trial point's lambda
 * is so low that the responses are infinite or huge, it is raised first. */
OracleResult wdro_separate_moved_samples(MovedSamples *moved, const OracleRequest *request);

#endif
