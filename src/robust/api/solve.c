/* Solving, at the optimum or at a given decision, and the result in the problem's own terms. */
#include "base/build.h"
#include "robust/api/solver.h"
#include "robust/benders/benders.h"
#include "robust/decomposition/worst_case.h"

/* In the model's units: how far a decision may be moved to make the mean-value problem feasible. */
#define SOLVE_REPAIR_REACH 2e-6

static bool find_crossed_bounds(const TwoStageLp *model, Solution *solution) {
    for (int j = 0; j < model->first + model->second && !solution->cause; j++) {
        if (model->lower[j] > model->upper[j]) {
            solution->cause = WDRO_CAUSE_BOUNDS;
            solution->variable = j;
        }
    }
    for (int r = 0; r < model->rows + model->first_rows && !solution->cause; r++) {
        if (model->row_lower[r] > model->row_upper[r]) {
            solution->cause = WDRO_CAUSE_BOUNDS;
            solution->rows[r] = true;
        }
    }
    return solution->cause != WDRO_CAUSE_NONE;
}

/* Solves the mean-value problem, and returns whether that leaves anything to do. */
static bool begin_solve(wdro_solver *solver, double *jensen_bound) {
    Instance *instance = &solver->instance;
    Solution *solution = &solver->solution;
    solver->resumable = solver->solved = false;
    wdro_ambiguity_fit(&instance->ambiguity, &instance->settings, &instance->model,
                       &instance->samples);
    wdro_solution_clear(solution, &instance->model);
    solution->status = find_crossed_bounds(&instance->model, solution)
                           ? WDRO_INFEASIBLE
                           : wdro_mean_value_solve(&solver->mean_value, instance, solution->point,
                                                   jensen_bound, solution);
    return solution->status == WDRO_OPTIMAL || solution->status == WDRO_UNBOUNDED;
}

/* Moves the start to Corollary 1's decision. */
static wdro_error start_from_corollary(wdro_solver *solver, wdro_fault *fault) {
    Solution *solution = &solver->solution;
    wdro_error error = wdro_collect_generators(solver->all, fault);
    if (!error && wdro_all_vertices_solve(solver->all, solution) &&
        wdro_mean_value_repair(&solver->mean_value, &solver->instance, SOLVE_REPAIR_REACH,
                               solution->point)) {
        wdro_master_start_at(&solver->rows->master, solution->point);
    }
    return error;
}

/* Without the samples' spread, the mean-value problem's x may have run to a bound that stands for
 * "none". */
static void start_near_origin(wdro_solver *solver) {
    const Instance *instance = &solver->instance;
    int n = instance->model.first;
    if (wdro_max_abs(n, solver->solution.point) > DIVERGENCE_NORM) {
        wdro_fill(n, 0, solver->point);
        if (wdro_mean_value_repair(&solver->mean_value, instance, DIVERGENCE_NORM, solver->point)) {
            wdro_copy(n, solver->point, solver->solution.point);
        }
    }
}

static wdro_error solve_row_side(wdro_solver *solver, bool resume, wdro_fault *fault) {
    const Instance *instance = &solver->instance;
    Solution *solution = &solver->solution;
    bool enumerates = WDRO_FULL_BUILD && solver->all && instance->ambiguity.order != RADIUS_ZERO;
    start_near_origin(solver);
    if (resume && !enumerates && instance->ambiguity.order == ORDER_ONE) {
        wdro_row_side_resume(solver->rows);
    } else {
        wdro_row_side_start(solver->rows,
                            resume ? solver->rows->master.center.point : solution->point, false);
    }
    wdro_error error = enumerates ? start_from_corollary(solver, fault) : WDRO_OK;
    if (error) {
        return error;
    }
    wdro_benders_solve(solver->rows, GOAL_OPTIMUM, solution);
    wdro_diagnose_rows(solver, false);
    if (solution->status == WDRO_OPTIMAL || solution->status == WDRO_UNCERTIFIED) {
        int listed = enumerates ? wdro_all_vertices_count(solver->all) : 0;
        solution->extreme_points =
            wdro_max_int(listed, wdro_count_extreme_points(solver->rows, solution->point));
    }
    return WDRO_OK;
}

wdro_error wdro_find_optimum(wdro_solver *solver, wdro_fault *fault) {
    const Instance *instance = &solver->instance;
    Solution *solution = &solver->solution;
    bool resume = solver->resumable && instance->settings.radius > 0;
    double jensen_bound = -WDRO_INFINITY;
    if (!begin_solve(solver, &jensen_bound)) {
        return WDRO_OK;
    }
    wdro_error error = WDRO_OK;
    if (solver->costs) {
        wdro_conic_solve(solver->costs, &solver->mean_value, false, resume, solution);
    } else {
        solution->lower = instance->model.cost_term_count == 0 ? jensen_bound : -WDRO_INFINITY;
        error = solve_row_side(solver, resume, fault);
    }
    solver->solved =
        !error && (solution->status == WDRO_OPTIMAL || solution->status == WDRO_UNCERTIFIED);
    solver->resumable = solver->solved && instance->settings.radius > 0;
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
        double noise = 1e-6 * wdro_max_abs(variables, solution->direction);
        for (int j = 0; j < variables; j++) {
            bool moves = fabs(solution->direction[j]) > noise;
            solver->direction[j] = moves ? solution->direction[j] * model->scaling.variable[j] : 0;
        }
        diagnosis.direction = solver->direction;
    }
    return diagnosis;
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
                          .norm = wdro_exponent_value(wdro_round_exponent(instance->settings.norm)),
                          .iterations = solution->iterations,
                          .extreme_points = solution->extreme_points,
                          .diagnosis = report_diagnosis(solver)};
    Ambiguity kind = wdro_ambiguity_kind(instance->ambiguity.problem, &instance->settings);
    result.radius_is_idle = wdro_uses_lipschitz(&kind) && !instance->dimensions.uncertain_slopes;
    if (solution->decided) {
        for (int j = 0; j < model->first; j++) {
            solver->decision[j] = solution->point[j] * model->scaling.variable[j] + 0.0;
        }
        result.decision = solver->decision;
        result.first_stage_cost =
            wdro_first_stage_cost(model, solution->point) * model->scaling.cost + 0.0;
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

wdro_error wdro_solve(wdro_solver *solver, wdro_result *result, wdro_fault *fault) {
    wdro_error error = begin_call(solver, result, fault);
    error = error ? error : wdro_find_optimum(solver, fault);
    if (!error) {
        *result = report_result(solver);
    }
    return error;
}

static void solve_at_decision(wdro_solver *solver) {
    const Instance *instance = &solver->instance;
    Solution *solution = &solver->solution;
    double jensen_bound = 0;
    if (!begin_solve(solver, &jensen_bound)) {
        return;
    }
    wdro_copy(wdro_point_size(&instance->model), solver->point, solution->point);
    if (solver->rows) {
        wdro_row_side_start(solver->rows, solution->point, true);
        wdro_benders_solve(solver->rows, GOAL_FINITE_OPTIMUM, solution);
        wdro_diagnose_rows(solver, true);
    } else if (wdro_mean_value_repair(&solver->mean_value, instance, SOLVE_REPAIR_REACH,
                                      solution->point)) {
        wdro_conic_solve(solver->costs, &solver->mean_value, true, false, solution);
    } else {
        solution->status = WDRO_INFEASIBLE;
        wdro_mean_value_explain(&solver->mean_value, instance, solution);
    }
}

/* Then the multipliers of that solve give the worst case already. */
static bool is_last_cost_side_optimum(const wdro_solver *solver) {
    bool same = solver->costs && solver->solved;
    for (int j = 0; j < solver->instance.model.first; j++) {
        same = same && solver->point[j] == solver->solution.point[j];
    }
    return same;
}

static void find_atoms(wdro_solver *solver, wdro_distribution *worst) {
    if (solver->costs) {
        wdro_conic_worst_case(solver->costs, worst);
    } else {
        wdro_status status = wdro_decomposition_worst_case(solver->rows, &solver->solution, worst);
        solver->solution.status = status == WDRO_OPTIMAL ? solver->solution.status : status;
        worst->count = status == WDRO_OPTIMAL ? worst->count : 0;
    }
    for (int a = 0; a < worst->count; a++) {
        worst->sources[a] = solver->instance.samples.sources[worst->sources[a]];
    }
}

wdro_error wdro_worst_case(wdro_solver *solver, const double *decision, wdro_result *result,
                           wdro_distribution *worst, wdro_fault *fault) {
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
    } else if (!is_last_cost_side_optimum(solver)) {
        solve_at_decision(solver);
    }
    if (worst) {
        worst->count = 0;
        worst->attained = false;
    }
    bool finite = solution->status == WDRO_OPTIMAL || solution->status == WDRO_UNCERTIFIED;
    if (finite && solver->rows) {
        solution->extreme_points = wdro_count_extreme_points(solver->rows, solution->point);
    }
    if (finite && worst) {
        find_atoms(solver, worst);
    }
    *result = report_result(solver);
    result->diagnosis = broken.cause ? broken : result->diagnosis;
    return WDRO_OK;
}
