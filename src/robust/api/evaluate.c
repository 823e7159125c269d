/* The cost of a given decision on given samples, and its statistics. */
#include "base/traps.h"
#include "robust/api/solver.h"
#include "robust/audit/decision.h"
#include "robust/audit/sample_cost.h"
#include "robust/audit/spread.h"

wdro_error wdro_take_decision(wdro_solver *solver, const double *decision,
                              wdro_diagnosis *diagnosis, wdro_fault *fault) {
    const TwoStageLp *model = &solver->instance.model;
    *diagnosis = (wdro_diagnosis){WDRO_CAUSE_NONE, WDRO_NONE, WDRO_NONE, WDRO_NONE, NULL, NULL};
    for (int j = model->first - 1; j >= 0; j--) {
        if (!decision || !isfinite(decision[j])) {
            wdro_fault found = wdro_fault_saying("the decision is missing or not finite");
            found.variable = j;
            return wdro_fail_with(fault, WDRO_ERROR_ARGUMENT, found);
        }
        bool integer = WDRO_WITH_INTEGERS && wdro_is_integer(&solver->instance, j);
        bool fractional = integer && fabs(decision[j] - round(decision[j])) > INTEGER_TOLERANCE;
        double value = integer && !fractional ? round(decision[j]) : decision[j];
        double x = solver->point[j] = value / model->scaling.variable[j];
        if (fractional) {
            diagnosis->cause = WDRO_CAUSE_INTEGRALITY;
            diagnosis->variable = j;
        }
        if (wdro_misses_interval(x, (Interval){model->lower[j], model->upper[j]}, fabs(x),
                                 model->scaling.variable[j], DECISION_TOLERANCE)) {
            diagnosis->cause = WDRO_CAUSE_BOUNDS;
            diagnosis->variable = j;
        }
    }
    solver->point[wdro_threshold_index(model)] = solver->point[wdro_lambda_index(model)] = 0;
    solver->point[wdro_constant_index(model)] = 1;
    if (wdro_find_broken_rows(&solver->instance, solver->point, DECISION_TOLERANCE,
                              solver->broken) &&
        !diagnosis->cause) {
        diagnosis->cause = WDRO_CAUSE_FIRST_STAGE;
    }
    diagnosis->rows = diagnosis->cause ? solver->broken : NULL;
    return WDRO_OK;
}

static Audit audit_of_evaluation(wdro_solver *solver) {
    return (Audit){&solver->instance, wdro_spare_room, solver, solver->scratch,
                   solver->formulation.recourse.workers->sample};
}

void wdro_begin_evaluation(wdro_solver *solver, const double *point) {
    Formulation *formulation = &solver->formulation;
    if (formulation->recourse.workers->lp == formulation->mean_value.lp) {
        wdro_recourse_load(&formulation->recourse);
    }
    wdro_recourse_set_decision(&formulation->recourse, point);
    if (WDRO_WITH_EXTENDED) {
        Audit audit = audit_of_evaluation(solver);
        wdro_parameter_sizes(&solver->instance, 0, audit.small, audit.large);
        Spread spread = wdro_measure_spread(&solver->instance, audit.small, audit.large, point);
        formulation->recourse.wide = wdro_is_wide(&spread);
    }
}

wdro_status wdro_sample_cost(wdro_solver *solver, const wdro_samples *samples, int i,
                             double *cost) {
    const TwoStageLp *model = &solver->instance.model;
    RecourseWorker *worker = solver->formulation.recourse.workers;
    for (int k = 0; k < model->parameters; k++) {
        worker->sample[k] = samples->values[wdro_at(i, model->parameters) + (size_t)k];
    }
    worker->sample[model->parameters] = 1;
    Audit audit = audit_of_evaluation(solver);
    wdro_status status =
        wdro_audited_sample_cost(&audit, &solver->formulation.recourse, solver->point, cost);
    *cost *= model->scaling.cost;
    return status;
}

/* From the certificate that the worker holds. */
static wdro_diagnosis diagnose_sample(wdro_solver *solver, wdro_status status, int i) {
    const TwoStageLp *model = &solver->instance.model;
    const RecourseWorker *worker = solver->formulation.recourse.workers;
    wdro_diagnosis diagnosis = {WDRO_CAUSE_NONE, i, WDRO_NONE, WDRO_NONE, NULL, NULL};
    if (status == WDRO_INFEASIBLE) {
        for (int r = 0; r < solver->instance.problem.rows; r++) {
            solver->broken[r] = model->is_second[r] &&
                                fabs(worker->dual[model->position[r]]) > FEASIBILITY_TOLERANCE;
        }
        diagnosis.cause = WDRO_CAUSE_SAMPLE;
        diagnosis.rows = solver->broken;
    } else if (status == WDRO_UNBOUNDED) {
        wdro_fill(model->first, 0, solver->unbounded_ray);
        wdro_recourse_ray(&solver->formulation.recourse, worker,
                          solver->unbounded_ray + model->first);
        for (int j = 0; j < model->first + model->second; j++) {
            solver->unbounded_ray[j] *= model->scaling.variable[j];
        }
        diagnosis.cause = WDRO_CAUSE_DIRECTION;
        diagnosis.direction = solver->unbounded_ray;
    }
    return diagnosis;
}

static void evaluate_samples(wdro_solver *solver, const wdro_samples *samples, double *costs,
                             wdro_evaluation *evaluation) {
    const wdro_settings *settings = &solver->instance.settings;
    Stop stop = wdro_stop_after(&settings->monitor, settings->time_limit);
    double total = wdro_total_weight(samples, (Selection){0});
    Average average = {0};
    wdro_begin_evaluation(solver, solver->point);
    for (int i = 0; i < samples->count; i++) {
        double cost = NAN;
        if (evaluation->status != WDRO_LIMIT && i % 256 == 255 && wdro_should_stop(&stop)) {
            evaluation->status = WDRO_LIMIT;
        }
        wdro_status status = evaluation->status == WDRO_LIMIT
                                 ? WDRO_LIMIT
                                 : wdro_sample_cost(solver, samples, i, &cost);
        double weight = wdro_selected_weight(samples, (Selection){0}, i) / total;
        if (costs) {
            costs[i] = cost;
        }
        if (weight > 0 && status == WDRO_OPTIMAL) {
            wdro_average_in(&average, weight, cost);
        } else if (weight > 0 && evaluation->status == WDRO_OPTIMAL) {
            evaluation->status = status;
            evaluation->diagnosis = diagnose_sample(solver, status, i);
        }
        evaluation->infeasible += weight > 0 && status == WDRO_INFEASIBLE;
        evaluation->unbounded += weight > 0 && status == WDRO_UNBOUNDED;
    }
    evaluation->mean = evaluation->status == WDRO_LIMIT ? NAN : wdro_average_mean(&average);
    evaluation->standard_error =
        evaluation->status == WDRO_LIMIT ? NAN : wdro_standard_error(&average);
}

wdro_error wdro_evaluate(wdro_solver *solver, const double *decision, const wdro_samples *samples,
                         double *costs, wdro_evaluation *evaluation, wdro_fault *fault) {
    HOLD_TRAPS;
    if (!solver || !evaluation) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the solver or the evaluation is NULL");
    }
    const Instance *instance = &solver->instance;
    wdro_error error = wdro_check_updated(solver, fault);
    error = error ? error : wdro_check_samples(&instance->problem, samples, false, fault);
    if (!error && instance->samples.count == 0) {
        wdro_compile_for(solver, samples);
    }
    error = error ? error : wdro_take_decision(solver, decision, &evaluation->diagnosis, fault);
    if (error) {
        return error;
    }
    evaluation->status = evaluation->diagnosis.cause ? WDRO_INFEASIBLE : WDRO_OPTIMAL;
    evaluation->infeasible = evaluation->unbounded = 0;
    evaluation->first_stage_cost =
        wdro_first_stage_cost(&instance->model, solver->point) * instance->model.scaling.cost + 0.0;
    bool ranks = wdro_reports_value_at_risk(&instance->settings);
    if (ranks && !costs && samples->count <= instance->samples.capacity) {
        costs = solver->tune.saa_costs;
    }
    evaluate_samples(solver, samples, costs, evaluation);
    evaluation->risk = wdro_is_risk_averse(&instance->settings) ? NAN : evaluation->mean;
    evaluation->value_at_risk = NAN;
    if (ranks && costs && !isnan(evaluation->mean)) {
        wdro_evaluate_risk(instance, samples, costs, evaluation);
    }
    return WDRO_OK;
}
