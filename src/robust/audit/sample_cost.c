/* Three solves of rising cost, of which nearly every sample needs only the first. */
#include "robust/audit/sample_cost.h"

#include <float.h>

#define SAMPLE_COST_WORK 2e6 /* products of wide numbers */

static bool is_far_from_one(int count, const double *values) {
    double size = wdro_max_abs(count, values);
    return size > DIVERGENCE_NORM || (size > 0 && size < 1 / DIVERGENCE_NORM);
}

/* What the rounding in the right-hand sides is worth at the multipliers. */
static double sample_cost_rounding(const Recourse *recourse) {
    const RecourseWorker *worker = recourse->workers;
    int length = recourse->model->parameters + 1;
    double terms = 0;
    for (int r = 0; r <= recourse->model->rows; r++) {
        for (int k = 0; k < length; k++) {
            terms += fabs(worker->dual[r] * recourse->map[wdro_at(r, length) + (size_t)k] *
                          worker->sample[k]);
        }
    }
    return 4 * DBL_EPSILON * terms;
}

/* The same problem with this sample alone, at radius 0 and without a risk measure. */
static wdro_status extended_sample_cost(const Audit *audit, double *sample, const double *point,
                                        double *cost) {
    Instance alone = *audit->instance;
    double weight = 1;
    alone.samples = (SampleSet){.parameters = alone.problem.parameters,
                                .capacity = 1,
                                .count = 1,
                                .values = sample,
                                .weights = &weight};
    alone.ambiguity.order = RADIUS_ZERO;
    alone.ambiguity.static_policy = false;
    alone.settings.cvar_weight = 0;
    alone.stop = (Stop){.deadline = WDRO_INFINITY};
    ExtendedRequest request = {audit->room(audit->context), SAMPLE_COST_WORK, 0, point, WDRO_LIMIT};
    Interval bounds;
    wdro_status status = wdro_solve_extended(&alone, &request, NULL, &bounds);
    *cost = bounds.upper;
    return status;
}

wdro_status wdro_audited_sample_cost(const Audit *audit, Recourse *recourse, const double *point,
                                     double *cost) {
    const TwoStageLp *model = recourse->model;
    RecourseWorker *worker = recourse->workers;
    double first_stage_cost = wdro_first_stage_cost(model, point);
    wdro_status status = wdro_solve_leniently(recourse, worker, NULL);
    if (WDRO_WITH_EXTENDED &&
        (recourse->wide || is_far_from_one(recourse->general.rows, worker->rhs) ||
         wdro_max_abs(model->cost_term_count > 0 ? model->second : 0, worker->cost) >
             DIVERGENCE_NORM)) {
        recourse->audited = true;
        status = wdro_solve_recourse(recourse, worker, NULL);
        recourse->audited = false;
        double allowed = wdro_reported_tolerance(audit->instance, first_stage_cost + worker->value);
        wdro_status settled = status == WDRO_OPTIMAL && sample_cost_rounding(recourse) <= allowed
                                  ? WDRO_LIMIT
                                  : extended_sample_cost(audit, worker->sample, point, cost);
        if (status != WDRO_OPTIMAL && status != settled) { /* the decision may have been rounded */
            status = wdro_solve_leniently(recourse, worker, NULL);
        }
        if (settled == WDRO_OPTIMAL) {
            return settled;
        }
        status = settled == WDRO_LIMIT ? status : settled;
    }
    *cost = status == WDRO_OPTIMAL      ? first_stage_cost + worker->value
            : status == WDRO_INFEASIBLE ? WDRO_INFINITY
            : status == WDRO_UNBOUNDED  ? -WDRO_INFINITY
                                        : NAN;
    return status;
}
