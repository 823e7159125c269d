/* All that an oracle sees of the master: where its cuts go.
 *
 * A cut is laid out like a point (two_stage.h), so its value there is their product. An optimality
 * cut says theta >= cut, and a feasibility cut 0 >= cut. */
#ifndef WDRO_ROBUST_BENDERS_CUT_SINK_H
#define WDRO_ROBUST_BENDERS_CUT_SINK_H

#include "wdro_base.h"

typedef struct CutPool CutSink;

/* Where a cut came from. An index that does not apply is WDRO_NONE. */
typedef struct {
    int theta;     /* the epigraph variable; WDRO_NONE for a feasibility cut */
    int source;    /* a feasibility cut's sample, or a norm cut's extreme point */
    int parameter; /* the parameter whose perturbation makes the second stage infeasible */
} CutOrigin;

/* The cut is kept if it raises what is known of theta at the point being separated. */
void wdro_add_optimality_cut(CutSink *sink, const double *cut, int theta, int source);

/* A cut from a ray of the dual polyhedron, or with a NULL ray on lambda. With `equality` it says
 * cut = 0. Returns whether the point violates it. */
bool wdro_add_feasibility_cut(CutSink *sink, const double *cut, CutOrigin origin, const double *ray,
                              bool equality);

/* Keeps a cut of either kind that belongs to a point which a counter-proposal leaves behind. */
void wdro_keep_cut(CutSink *sink, const double *cut, int theta);

void wdro_remove_cuts(CutSink *sink, int theta, int source);

/* How far a point may violate a cut from a ray, and any other cut. */
double wdro_ray_tolerance(const CutSink *sink);
double wdro_cut_tolerance(const CutSink *sink);

/* Sets binding[source] for this theta's cuts that had a multiplier in the master's last solve. */
void wdro_mark_binding_cuts(const CutSink *sink, int theta, bool *binding);

#endif
