/* The LP of branch-and-Benders-cut. Cuts hold whatever the bounds on x, so the master within a
 * node's bounds is a relaxation of that node, with no call of the oracle. */
#ifndef WDRO_ROBUST_BENDERS_NODE_H
#define WDRO_ROBUST_BENDERS_NODE_H

#include "robust/benders/master.h"

/* Minimizes within the request's bounds, without a trust region. If that is optimal, it sets
 * master->bound, the trial point and reduced_costs[first]. Optimal and infeasible can be relied on;
 * anything else calls for wdro_benders_solve. */
wdro_status wdro_master_solve_node(Master *master, const Request *request, const Stop *stop,
                                   double *reduced_costs);

#endif
