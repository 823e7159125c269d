/* The risk measure of a list of costs, and the value at risk of a solution. */
#include "robust/api/solver.h"

/* Under `maximize`, the worst values are the lowest. */
static double value_at_risk_of(const Instance *instance, double *costs, const double *weights,
                               int count) {
    double sense = instance->problem.maximize ? -1 : 1;
    wdro_scale(count, sense, costs);
    double quantile = wdro_quantile(costs, weights, count, instance->settings.cvar_level);
    wdro_scale(count, sense, costs);
    return sense * quantile + 0.0;
}

static double risk_term(const Instance *instance, double cost, double value_at_risk) {
    bool in_tail = instance->problem.maximize ? cost < value_at_risk : cost > value_at_risk;
    double factor = wdro_piece_factor(&instance->settings, in_tail ? PIECE_TAIL : PIECE_BODY);
    return wdro_piece_value(factor, cost, value_at_risk);
}

void wdro_make_risk_terms(const Instance *instance, const wdro_samples *samples, double *costs) {
    double value_at_risk = value_at_risk_of(instance, costs, samples->weights, samples->count);
    for (int i = 0; i < samples->count; i++) {
        costs[i] = isfinite(costs[i]) ? risk_term(instance, costs[i], value_at_risk) : costs[i];
    }
}

void wdro_evaluate_risk(const Instance *instance, const wdro_samples *samples, double *costs,
                        wdro_evaluation *evaluation) {
    double total = wdro_total_weight(samples, (Selection){0});
    Average average = {0};
    evaluation->value_at_risk = value_at_risk_of(instance, costs, samples->weights, samples->count);
    for (int i = 0; i < samples->count; i++) {
        double weight = wdro_selected_weight(samples, (Selection){0}, i) / total;
        if (weight > 0 && isfinite(costs[i])) {
            wdro_average_in(&average, weight,
                            risk_term(instance, costs[i], evaluation->value_at_risk));
        }
    }
    evaluation->risk = wdro_average_mean(&average);
}

/* At radius 0, any tau between two neighbouring costs may be optimal, so the quantile is taken. */
double wdro_solution_value_at_risk(wdro_solver *solver) {
    const Instance *instance = &solver->instance;
    const TwoStageLp *model = &instance->model;
    const double *point = solver->solution.point;
    double first_stage_cost = wdro_first_stage_cost(model, point);
    if (wdro_has_radius(&instance->ambiguity)) {
        return wdro_has_threshold(model) && isfinite(solver->solution.upper)
                   ? (first_stage_cost + point[wdro_threshold_index(model)]) * model->scaling.cost
                   : NAN;
    }
    Recourse *recourse = &solver->formulation.recourse;
    double *costs = solver->tune.saa_costs;
    wdro_recourse_set_decision(recourse, point);
    for (int i = 0; i < instance->samples.count; i++) {
        wdro_get_sample(&instance->samples, i, recourse->workers->sample);
        if (wdro_solve_leniently(recourse, recourse->workers, &instance->stop) != WDRO_OPTIMAL) {
            return NAN;
        }
        costs[i] = (first_stage_cost + recourse->workers->value) * model->scaling.cost;
    }
    return value_at_risk_of(instance, costs, instance->samples.weights, instance->samples.count);
}
