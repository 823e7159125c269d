/* The paper's Corollary 1: with all vertices p and rays r of P at hand, order 1 is one cone
 * program,
 *
 *     minimize  c'x + budget L + sum_i w_i s_i
 *     subject to  s_i >= offset(p) + p'g(x, xi_i),   |C(x) p| <= L     for each vertex,
 *                   0 >= offset(r) + r'g(x, xi_i),    C(x) r = 0       for each ray.
 *
 * With only some of them it is a relaxation. Either way it gives a lower bound and a decision,
 * which Benders decomposition then proves or improves. */
#ifndef WDRO_ROBUST_DECOMPOSITION_ALL_VERTICES_H
#define WDRO_ROBUST_DECOMPOSITION_ALL_VERTICES_H

#include "robust/conic/builder.h"
#include "robust/recourse/dual_polyhedron.h"

typedef struct {
    DualPolyhedron *duals;
    int capacity, count;
    double *generators; /* [capacity] duals: vertices and rays */
    ConeBuilder builder;
    IpmWorkspace *ipm;
    double *links;          /* the solution */
    const Request *request; /* of the solve that is running */
    Solution *solution;
} AllVertices;

void wdro_all_vertices_carve(AllVertices *all, Arena *arena, DualPolyhedron *duals);

/* Takes the caller's extreme points, or else enumerates them. If they are too many for the program,
 * or on a stop, the count is 0. */
wdro_error wdro_collect_generators(AllVertices *all, wdro_fault *fault);

int wdro_all_vertices_count(const AllVertices *all);

/* If it finds an optimum, this sets solution->point and raises the lower bound. */
bool wdro_all_vertices_solve(AllVertices *all, const Request *request, Solution *solution);

/* Writes |C(x) p| <= the column `bound` for a vertex p, or C(x) r = 0 for a ray r. */
void wdro_build_slope_limit(ConeBuilder *builder, DualFunction *function, const double *dual,
                            int bound);

#endif
