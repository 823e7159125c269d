/* What the master's LP asks of its pool of cuts. The rest of the pool's calls are in master.h. */
#ifndef WDRO_ROBUST_BENDERS_CUT_POOL_H
#define WDRO_ROBUST_BENDERS_CUT_POOL_H

#include "robust/benders/master.h"

static inline int wdro_ray_rows_length(const TwoStageLp *model) {
    return (model->rows + 7) / 8;
}

static inline bool wdro_theta_has_cut(const Master *master, int theta) {
    return isinf(master->upper[master->model->first + 1 + theta]);
}

/* Sets the trial point's levels to what the cuts say there. */
void wdro_estimate_trial(Master *master);

/* After a solve: counts how long each cut has been idle, and drops the stale ones. */
void wdro_age_cuts(Master *master, const double *row_duals);

#endif
