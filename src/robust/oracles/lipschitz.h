/* Cuts on L(x) = max over p in P of |C(x) p|, the Lipschitz constant of the second-stage cost.
 *
 * At order 1 without bounds, the worst case is the samples' mean cost plus budget L(x). Each vertex
 * p stands for the paper's cone |C(x) p| <= L, which the master gets as tangents.
 *
 * With a support, only its recession directions count, and the tangents bound lambda. */
#ifndef WDRO_ROBUST_ORACLES_LIPSCHITZ_H
#define WDRO_ROBUST_ORACLES_LIPSCHITZ_H

#include "base/random.h"
#include "robust/oracles/separation.h"

typedef struct {
    Separation *separation;
    DualFunction *function;
    CutSink *sink; /* of the call that is running */
    int theta;     /* the master's; WDRO_NONE for lambda */
    int capacity, count;
    double *vertices; /* [capacity + 1] duals; the last is scratch */
    double *norms;    /* [capacity] |C p| at the current decision */
    bool *binding;    /* [capacity] the lower bound rests on it */
    double bound;     /* proven at the current decision; may be infinite */
    Random random;
} Lipschitz;

void wdro_lipschitz_carve(Lipschitz *lipschitz, Arena *arena, Separation *separation);
void wdro_lipschitz_reset(Lipschitz *lipschitz, int theta);

static inline double *wdro_pool_vertex(const Lipschitz *lipschitz, int slot) {
    int rows = lipschitz->function->instance->model.rows;
    return lipschitz->vertices + wdro_at(slot, rows + 1);
}

/* Searches P at the point, and adds the tangents that cut it off most. */
OracleResult wdro_separate_lipschitz(Lipschitz *lipschitz, const OracleRequest *request);

/* Keeps the cut  lambda >= the vertex's slope along function->move,  if the point violates it. */
bool wdro_cut_on_lambda(DualFunction *function, const double *vertex, const OracleRequest *request);

/* Marks the vertices whose cuts had multipliers in the master's last solve. */
void wdro_mark_binding(Lipschitz *lipschitz, const CutSink *sink);

/* The known vertex with the largest norm at the recourse's current decision, or WDRO_NONE. */
int wdro_steepest_vertex(Lipschitz *lipschitz);

#endif
