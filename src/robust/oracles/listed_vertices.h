/* The separation problem of every sample at once, where all the vertices of P are listed.
 *
 * Often a vertex's payment is affine in the sample. Without bounds, its gain is the same at every
 * sample. At order 1 under norm 1 in a box, a coordinate whose slope t exceeds lambda goes to its
 * bound u, and pays t xi + (u - xi) (t - lambda) = lambda xi + u (t - lambda). A sample's global
 * maximum then takes one short product for each vertex. */
#ifndef WDRO_ROBUST_ORACLES_LISTED_VERTICES_H
#define WDRO_ROBUST_ORACLES_LISTED_VERTICES_H

#include "robust/recourse/dual_polyhedron.h"

/* Sets each vertex's payment at the recourse's decision and this lambda. Returns how many vertices
 * can be the best at some sample, or 0 if this method does not apply. */
int wdro_price_listed_vertices(DualPolyhedron *set, double lambda);

/* The best of those `count` vertices at a sample, as a dual. */
const double *wdro_best_listed_vertex(const DualPolyhedron *set, int count, const double *sample);

#endif
