/* When the stability center moves, and how far the next step may go. */
#include "robust/benders/trust_region.h"

/* The shares of the predicted decrease that make a step serious, and that let steps grow. */
#define STEP_SERIOUS_RATIO 1e-4
#define STEP_GOOD_RATIO 0.5
/* The share of the allowed gap below which a predicted decrease does not matter. */
#define STEP_NEGLIGIBLE_SHARE 0.4
/* The share of the present gap that a step should be predicted to close. */
#define STEP_LEAST_SHARE 0.3
/* The first radius, beside the start's largest entry. */
#define STEP_FIRST_RADIUS 0.1
/* Where a round is many pivots for each sample, their number grows with the step. So those two are
 * this much smaller for a second stage with more entries, while the samples stay in place. */
#define STEP_WARM_FACTOR 0.3
enum { STEP_WARM_ENTRIES = 100 };
#define STEP_LEAST_IN_OUT_WEIGHT 0.05

TrustRegion wdro_trust_region_start(Master *master) {
    const TwoStageLp *model = master->pool.model;
    double size = wdro_max(wdro_max_abs(model->first, master->pool.trial.point), 1);
    bool warm = WDRO_FULL_BUILD && model->recourse_entry_count > STEP_WARM_ENTRIES &&
                master->upper[wdro_lambda_index(model)] == 0;
    double factor = warm ? STEP_WARM_FACTOR : 1;
    return (TrustRegion){master, factor * STEP_FIRST_RADIUS * size, factor * STEP_LEAST_SHARE, 1,
                         -WDRO_INFINITY};
}

static double step_length(const Master *master) {
    const CutPool *pool = &master->pool;
    double length = 0;
    for (int j = 0; j < pool->model->first + (master->lambda_unit == 0); j++) {
        int at = j < pool->model->first ? j : wdro_lambda_index(pool->model);
        length = wdro_max(length, fabs(pool->trial.point[at] - pool->center.point[at]));
    }
    return length;
}

bool wdro_serious_or_null_step(TrustRegion *region) {
    Master *master = region->master;
    CutPool *pool = &master->pool;
    double center = wdro_center_value(master);
    double trial = wdro_master_objective(master, &pool->trial);
    double reduction_ratio = (center - trial) / (center - region->model_value);
    bool serious = !isfinite(center) || (trial < center && !(reduction_ratio < STEP_SERIOUS_RATIO));
    if (serious && (reduction_ratio >= STEP_GOOD_RATIO || pool->added == 0)) {
        region->radius *= step_length(master) >= 0.99 * region->radius ? 2 : 1;
        region->in_out_weight = wdro_min(1.5 * region->in_out_weight, 1);
    } else if (trial > center && isfinite(trial)) {
        region->in_out_weight = wdro_max(0.7 * region->in_out_weight, STEP_LEAST_IN_OUT_WEIGHT);
    }
    if (serious) {
        wdro_copy_model_point(pool, &pool->trial, &pool->center);
    }
    return serious;
}

bool wdro_predicts_decrease(const Master *master, double allowed_gap) {
    const CutPool *pool = &master->pool;
    double resolution = 0;
    for (int l = 0; l < pool->theta_count; l++) {
        resolution += 2 * pool->tolerance * master->cost[wdro_theta_column(pool->model, l)];
    }
    return wdro_center_value(master) - master->value >
           wdro_max(STEP_NEGLIGIBLE_SHARE * allowed_gap, resolution);
}

bool wdro_widen_trust_region(TrustRegion *region, double lower_bound, double allowed_gap) {
    const Master *master = region->master;
    double center = wdro_center_value(master);
    double gap = center - lower_bound;
    /* A gap that would take a huge region rests on some far bound, and says nothing. */
    bool gap_is_huge = !(gap < DIVERGENCE_NORM * (fabs(center) + 1));
    bool wide_enough = wdro_predicts_decrease(master, allowed_gap) &&
                       (gap_is_huge || center - master->value >= region->least_share * gap);
    bool bound_is_sharp = lower_bound >= master->value - 0.1 * allowed_gap;
    region->model_value = master->value;
    if (wide_enough || bound_is_sharp || region->radius >= LONGEST_STEP) {
        return false;
    }
    region->radius *= 4;
    return true;
}

void wdro_take_in_out_point(TrustRegion *region) {
    CutPool *pool = &region->master->pool;
    double weight = region->in_out_weight;
    if (weight == 1 || !pool->center.feasible) {
        return;
    }
    for (int j = 0; j <= wdro_lambda_index(pool->model); j++) {
        double center = pool->center.point[j];
        pool->trial.point[j] = center + weight * (pool->trial.point[j] - center);
    }
    wdro_evaluate_trial(pool);
    region->model_value += (1 - weight) * (wdro_center_value(region->master) - region->model_value);
}
