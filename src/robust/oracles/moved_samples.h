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
    DualSet *duals;
    int max_levels, groups;
    double *vertices;            /* [samples] duals: the best one known, or all 0 */
    double *side_vertices;       /* [2 * parameters] duals: the steepest in each move without end */
    double least_price;          /* their largest slope */
    int steepest_side;           /* where that is; WDRO_NONE if no slope is positive */
    double *cuts, *earlier_cuts; /* [max_levels] cuts, at the last lambda and the one before */
    Rivals rivals;
    double *sample, *start; /* scratch: a sample, and a dual */
} Responses;

void wdro_responses_carve(Responses *responses, Arena *arena, DualSet *duals, int max_levels);

/* Each level then costs 1 / groups. */
void wdro_responses_reset(Responses *responses);

static inline double *wdro_nth_dual(const Responses *responses, double *duals, int index) {
    return duals + wdro_at(index, responses->duals->separator->instance->model.rows + 1);
}

/* Finds each sample's response at the trial point, and adds the cuts. If the trial point's lambda
 * is so low that the responses are infinite or huge, it is raised first. */
Verdict wdro_judge_responses(Responses *responses, const Effort *effort);

#endif
