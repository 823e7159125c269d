/* Solving, at the optimum or at a given decision, and the result in the problem's own terms. */
#include "base/traps.h"
#include "robust/api/solver.h"

static void audit_last_solve(wdro_solver *solver, const Request *request) {
    Audit audit = {&solver->instance, wdro_spare_room, solver, solver->scratch,
                   solver->formulation.recourse.workers->sample};
    solver->upheld = wdro_audit_solution(&audit, request, &solver->solution);
}

wdro_error wdro_find_optimum(wdro_solver *solver, Request request, wdro_fault *fault) {
    request.warm = solver->resumable && request.radius > 0;
    request.nearby = solver->updated;
    request.warm |= request.nearby && !solver->formulation.decomposition;
    solver->updated = false;
    wdro_error error =
        WDRO_WITH_INTEGERS && solver->search
            ? wdro_solve_integer(solver->search, &request, &solver->solution, fault)
            : wdro_formulation_solve(&solver->formulation, &request, &solver->solution, fault);
    Solution *solution = &solver->solution;
    double own_bound = solution->iterations > 0 ? solution->lower : -WDRO_INFINITY;
    if (!error) {
        audit_last_solve(solver, &request);
    }
    /* The formulation's cuts describe the optimum if they reach it, whoever has proven it. */
    solver->solved =
        !error && wdro_has_converged(solution->status) &&
        (solver->upheld || fabs(solution->upper - own_bound) <=
                               wdro_reported_tolerance(&solver->instance, solution->upper));
    solver->resumable = solver->solved && solver->upheld && request.radius > 0;
    return error;
}

static wdro_diagnosis report_diagnosis(wdro_solver *solver) {
    const TwoStageLp *model = &solver->instance.model;
    const Solution *solution = &solver->solution;
    wdro_diagnosis diagnosis = {solution->cause,    WDRO_NONE, solution->parameter,
                                solution->variable, NULL,      NULL};
    if (solution->sample != WDRO_NONE) {
        diagnosis.sample = solver->instance.samples.sources[solution->sample];
    }
    if (solution->status == WDRO_INFEASIBLE) {
        for (int r = 0; r < solver->instance.problem.rows; r++) {
            solver->involved[r] = solution->rows[model->position[r]];
        }
        diagnosis.rows = solver->involved;
    } else if (solution->status == WDRO_UNBOUNDED) {
        int variables = model->first + model->second;
        double noise = DECISION_TOLERANCE * wdro_max_abs(variables, solution->direction);
        for (int j = 0; j < variables; j++) {
            bool moves = fabs(solution->direction[j]) > noise;
            solver->direction[j] = moves ? solution->direction[j] * model->scaling.variable[j] : 0;
        }
        diagnosis.direction = solver->direction;
    }
    return diagnosis;
}

/* Where the worst case is a Lipschitz penalty, the master has no lambda: it is the Lipschitz
 * constant. After branch and bound, the vertex that gives it may be gone. */
static double final_lambda(wdro_solver *solver) {
    const Instance *instance = &solver->instance;
    Decomposition *decomposition = solver->formulation.decomposition;
    if (!decomposition || !wdro_is_lipschitz_penalty(&instance->ambiguity)) {
        return solver->solution.point[wdro_lambda_index(&instance->model)];
    }
    wdro_recourse_set_decision(&solver->formulation.recourse, solver->solution.point);
    int steepest = solver->search ? WDRO_NONE : wdro_steepest_vertex(&decomposition->lipschitz);
    return steepest == WDRO_NONE
               ? NAN
               : decomposition->lipschitz.norms[steepest] * wdro_tail_factor(&instance->settings);
}

/* The objective holds  budget * lambda,  and the budget grows as radius^order. By the envelope
 * theorem, that term's derivative is the objective's. */
static double radius_price_of(wdro_solver *solver) {
    const Instance *instance = &solver->instance;
    const Ambiguity *ambiguity = &instance->ambiguity;
    if (!wdro_has_converged(solver->solution.status) || !solver->upheld ||
        !wdro_has_lambda(ambiguity)) {
        return NAN;
    }
    double slope =
        wdro_transport_exponent(ambiguity) * ambiguity->budget / instance->settings.radius;
    return slope * final_lambda(solver) * instance->model.scaling.cost + 0.0;
}

static wdro_result report_result(wdro_solver *solver) {
    const Instance *instance = &solver->instance;
    const TwoStageLp *model = &instance->model;
    Solution *solution = &solver->solution;
    if (solution->status == WDRO_INFEASIBLE || solution->status == WDRO_UNBOUNDED) {
        solution->lower = solution->upper =
            solution->status == WDRO_INFEASIBLE ? WDRO_INFINITY : -WDRO_INFINITY;
        solution->objective = NAN;
        solution->decided = false;
    }
    wdro_progress bounds = wdro_solution_bounds(solution, model);
    wdro_result result = {.status = solution->status,
                          .objective = solution->objective * model->scaling.cost + 0.0,
                          .lower_bound = bounds.lower_bound,
                          .upper_bound = bounds.upper_bound,
                          .first_stage_cost = NAN,
                          .value_at_risk = NAN,
                          .norm = wdro_exponent_value(wdro_round_exponent(instance->settings.norm)),
                          .iterations = solution->iterations,
                          .extreme_points = solution->extreme_points,
                          .diagnosis = report_diagnosis(solver),
                          .nodes = solution->nodes,
                          .radius_price = WDRO_FULL_BUILD ? radius_price_of(solver) : NAN};
    Ambiguity kind = wdro_ambiguity_kind(instance->ambiguity.problem, &instance->settings);
    const Decomposition *parts = solver->formulation.decomposition;
    result.radius_is_idle =
        !instance->dimensions.uncertain_slopes &&
        (wdro_is_lipschitz_penalty(&kind) || (parts && parts->moved.least.bounds_are_idle));
    if (solution->decided) {
        for (int j = 0; j < model->first; j++) {
            solver->decision[j] = solution->point[j] * model->scaling.variable[j] + 0.0;
        }
        result.decision = solver->decision;
        solver->has_decision = true;
        result.first_stage_cost =
            wdro_first_stage_cost(model, solution->point) * model->scaling.cost + 0.0;
        if (wdro_reports_value_at_risk(&instance->settings)) {
            result.value_at_risk = wdro_solution_value_at_risk(solver);
        }
    }
    return result;
}

static wdro_error begin_call(wdro_solver *solver, const wdro_result *result, wdro_fault *fault) {
    if (!solver || !result) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the solver or the result is NULL");
    }
    Instance *instance = &solver->instance;
    if (instance->samples.count == 0) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT,
                         "the solver has no samples; call wdro_set_samples");
    }
    instance->stop = wdro_stop_after(&instance->settings.monitor, instance->settings.time_limit);
    return WDRO_OK;
}

/* A controller must act by its deadline, and what it did last is better than nothing. */
static void fall_back_on_last_decision(wdro_solver *solver) {
    Solution *solution = &solver->solution;
    wdro_diagnosis broken;
    if (solution->status == WDRO_LIMIT && !solution->decided && solver->has_decision &&
        !wdro_take_decision(solver, solver->decision, &broken, NULL) && !broken.cause) {
        wdro_copy(wdro_point_size(&solver->instance.model), solver->point, solution->point);
        solution->decided = true;
        solution->upper = WDRO_INFINITY;
        solution->objective = NAN;
    }
}

wdro_error wdro_solve(wdro_solver *solver, wdro_result *result, wdro_fault *fault) {
    HOLD_TRAPS;
    wdro_error error = begin_call(solver, result, fault);
    error =
        error ? error : wdro_find_optimum(solver, wdro_default_request(&solver->instance), fault);
    if (!error) {
        fall_back_on_last_decision(solver);
        *result = report_result(solver);
    }
    return error;
}

static void solve_at_decision(wdro_solver *solver) {
    Request request = wdro_default_request(&solver->instance);
    request.lower = request.upper = solver->point;
    request.fixed = true;
    request.goal = GOAL_FINITE_OPTIMUM;
    solver->resumable = solver->solved = solver->updated = false;
    wdro_formulation_solve(&solver->formulation, &request, &solver->solution, NULL);
    audit_last_solve(solver, &request);
}

/* With no time for another solve, what a stopped one has found at this decision has to do. */
static bool knows_worst_case(const wdro_solver *solver) {
    const Solution *solution = &solver->solution;
    bool stopped = solution->status == WDRO_LIMIT && solution->decided &&
                   (solver->formulation.decomposition || !solver->search) &&
                   wdro_should_stop(&solver->instance.stop);
    bool same = solver->upheld && (stopped || (solver->solved && !solver->search &&
                                               wdro_optimum_has_worst_case(&solver->formulation)));
    for (int j = 0; j < solver->instance.model.first; j++) {
        same = same && solver->point[j] == solution->point[j];
    }
    return same;
}

/* A stopped solve's multipliers may point anywhere. */
static bool lies_in_support(const wdro_solver *solver, const wdro_distribution *worst) {
    const Support *support = solver->instance.ambiguity.support;
    wdro_samples atoms = {worst->count, worst->values, worst->weights};
    return wdro_check_samples(&solver->instance.problem, &atoms, true, NULL) == WDRO_OK &&
           !(WDRO_WITH_ANY_SUPPORT && support && wdro_check_samples_in_rows(support, &atoms, NULL));
}

/* After a limit it is the worst distribution found, and gets a short grace. */
static void find_atoms(wdro_solver *solver, wdro_distribution *worst) {
    Solution *solution = &solver->solution;
    bool stopped = solution->status == WDRO_LIMIT;
    if (stopped) {
        solver->instance.stop = wdro_grace(&solver->instance);
    }
    wdro_status status = solver->upheld
                             ? wdro_formulation_worst_case(&solver->formulation, solution, worst)
                             : WDRO_NUMERICAL_TROUBLE;
    solution->status = status == WDRO_OPTIMAL || stopped ? solution->status : status;
    if (status != WDRO_OPTIMAL || (stopped && !lies_in_support(solver, worst))) {
        worst->count = 0;
    }
    worst->attained = worst->attained && !stopped;
    for (int a = 0; a < worst->count; a++) {
        worst->sources[a] = solver->instance.samples.sources[worst->sources[a]];
    }
}

wdro_error wdro_worst_case(wdro_solver *solver, const double *decision, wdro_result *result,
                           wdro_distribution *worst, wdro_fault *fault) {
    HOLD_TRAPS;
    wdro_diagnosis broken;
    wdro_error error = begin_call(solver, result, fault);
    error = error ? error : wdro_take_decision(solver, decision, &broken, fault);
    if (error) {
        return error;
    }
    if (worst && (!worst->weights || !worst->sources ||
                  (!worst->values && solver->instance.problem.parameters > 0))) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the distribution has no storage");
    }
    Solution *solution = &solver->solution;
    if (broken.cause) {
        wdro_solution_clear(solution, &solver->instance.model);
        solution->status = WDRO_INFEASIBLE;
        solver->solved = false;
    } else if (!knows_worst_case(solver)) {
        solve_at_decision(solver);
    }
    if (worst) {
        worst->count = 0;
        worst->attained = false;
    }
    if (worst &&
        (wdro_has_converged(solution->status) ||
         (solution->status == WDRO_LIMIT && solution->decided && solution->iterations > 0))) {
        find_atoms(solver, worst);
    }
    *result = report_result(solver);
    result->diagnosis = broken.cause ? broken : result->diagnosis;
    return WDRO_OK;
}
