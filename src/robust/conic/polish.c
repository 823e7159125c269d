/* Identifies the active bounds by their distance. */
#include "robust/conic/polish.h"

/* The square root of the loosest gap: x is nearer to a bound, or else its multiplier is as small.
 */
#define POLISH_NEAR 1e-3
/* Times the dearest cost. */
#define POLISH_PENALTY 16
/* Samples times terms, up to which a second run takes no more than a few milliseconds. */
#define POLISH_LARGEST_PROGRAM 2e4

static double nearest_bound(const MeanValueProblem *mean_value, int j, double x) {
    return x - mean_value->lower[j] < mean_value->upper[j] - x ? mean_value->lower[j]
                                                               : mean_value->upper[j];
}

/* The distance to all bounds that are within `near`. */
static double distance_to_bounds(const Polish *polish, const double *x, double near) {
    double sum = 0;
    for (int j = 0; j < polish->instance->model.first; j++) {
        double distance = fabs(x[j] - nearest_bound(polish->mean_value, j, x[j]));
        sum += distance <= near ? distance : 0;
    }
    return sum;
}

static double dearest_cost(const Polish *polish) {
    const TwoStageLp *model = &polish->instance->model;
    return 1 + wdro_max_abs(model->first + model->second, polish->mean_value->cost);
}

/* How far x may move in all: onto the bounds, and then up to twice as far back onto the rows. */
static double affordable_distance(const Polish *polish, double lower, double upper) {
    return (polish->gap - (upper - lower)) / (3 * dearest_cost(polish));
}

bool wdro_penalize_near_bounds(const Polish *polish, const double *x, const IpmOutcome *outcome,
                               ConeBuilder *builder) {
    const Instance *instance = polish->instance;
    if ((double)instance->samples.count * instance->problem.term_count > POLISH_LARGEST_PROGRAM ||
        distance_to_bounds(polish, x, POLISH_NEAR) <=
            affordable_distance(polish, outcome->lower_bound, outcome->upper_bound)) {
        return false;
    }
    for (int j = 0; j < instance->model.first; j++) {
        double bound = nearest_bound(polish->mean_value, j, x[j]);
        if (fabs(x[j] - bound) <= POLISH_NEAR) {
            double penalty = (bound == polish->mean_value->lower[j] ? 1 : -1) * POLISH_PENALTY *
                             dearest_cost(polish);
            wdro_build_cost(builder, j, penalty);
            wdro_build_cost(builder, COLUMN_ONE, -penalty * bound);
        }
    }
    return true;
}

void wdro_snap_to_bounds(const Polish *polish, const double *x, Solution *solution) {
    int n = polish->instance->model.first;
    double *point = solution->point;
    double near = POLISH_NEAR;
    while (near > ZERO_TOLERANCE &&
           !(distance_to_bounds(polish, x, near) <=
             affordable_distance(polish, solution->lower, solution->upper))) {
        near /= 4;
    }
    double distance = distance_to_bounds(polish, x, near);
    for (int j = 0; j < n; j++) {
        double bound = nearest_bound(polish->mean_value, j, x[j]);
        point[j] = fabs(x[j] - bound) <= near ? bound : x[j];
    }
    bool repaired = distance > 0 && wdro_mean_value_repair(polish->mean_value, polish->instance,
                                                           4 * distance + MASTER_TOLERANCE, point);
    double charge = 0;
    for (int j = 0; j < n; j++) {
        charge += fabs(point[j] - x[j]);
    }
    charge *= dearest_cost(polish);
    if (repaired && solution->upper + charge - solution->lower <= polish->gap) {
        solution->upper += charge;
    } else {
        wdro_copy(n, x, point);
    }
}
