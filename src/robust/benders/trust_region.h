/* Step control, after Linderoth and Wright's trust region and Ben-Ameur and Neto's in-out rule.
 *
 * The best point so far is the stability center, and the master stays in a box around it. Where the
 * model has been too hopeful, the next trial point is only part of the way to the master's: a cut
 * there either cuts that off as well, or finds a better center. */
#ifndef WDRO_ROBUST_BENDERS_TRUST_REGION_H
#define WDRO_ROBUST_BENDERS_TRUST_REGION_H

#include "robust/benders/master.h"

typedef struct {
    Master *master;
    double radius;        /* the box's half-width */
    double least_share;   /* of the present gap, that a step should be predicted to close */
    double in_out_weight; /* the share of the master's step that is taken */
    double model_value;   /* what the master predicted for the trial point */
} TrustRegion;

/* Around the master's trial point. */
TrustRegion wdro_trust_region_start(Master *master);

static inline double wdro_center_value(const Master *master) {
    return wdro_master_objective(master, &master->pool.center);
}

/* Once the trial point has its cuts: a serious step makes it the center, and a null step leaves the
 * center where it is. Returns whether the step is serious. */
bool wdro_serious_or_null_step(TrustRegion *region);

/* Whether the master predicts a decrease that matters, and that cuts could confirm or refute. */
bool wdro_predicts_decrease(const Master *master, double allowed_gap);

/* After a solve of the master: widens the region, and returns true, if it allows only steps that
 * are small beside the gap to this lower bound. */
bool wdro_widen_trust_region(TrustRegion *region, double lower_bound, double allowed_gap);

/* Moves the trial point from the master's minimizer towards the center. */
void wdro_take_in_out_point(TrustRegion *region);

#endif
