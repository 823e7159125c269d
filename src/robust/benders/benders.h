/* Benders decomposition: the paper's Algorithm 2, as a multicut L-shaped method with a trust
 * region.
 */
#ifndef WDRO_ROBUST_BENDERS_BENDERS_H
#define WDRO_ROBUST_BENDERS_BENDERS_H

#include "robust/benders/master.h"
#include "robust/benders/oracle.h"

/* Runs from the master's trial point, and improves the solution's bounds and incumbent. Unbounded
 * means that the second stage is, or with solution->cause = WDRO_CAUSE_DIRECTION that x seems to
 * diverge; neither shows that the problem is feasible. */
void wdro_benders_solve(const Instance *instance, const Request *request, Master *master,
                        Oracle oracle, Solution *solution);

#endif
