/* Solving, at the optimum or at a given decision, and the result in the problem's own terms. */
#include "base/build.h"
#include "robust/api/solver.h"
#include "robust/benders/benders.h"
#include "robust/decomposition/worst_case.h"

/* In the model's units: how far a decision may be moved to make the nominal problem feasible. */
#define SOLVE_REPAIR_REACH 2e-6

static bool find_crossed_bounds(const Model *model, Answer *answer) {
    for (int j = 0; j < model->first + model->second && !answer->cause; j++) {
        if (model->lower[j] > model->upper[j]) {
            answer->cause = WDRO_CAUSE_BOUNDS;
            answer->variable = j;
        }
    }
    for (int r = 0; r < model->rows + model->first_rows && !answer->cause; r++) {
        if (model->row_lower[r] > model->row_upper[r]) {
            answer->cause = WDRO_CAUSE_BOUNDS;
            answer->rows[r] = true;
        }
    }
    return answer->cause != WDRO_CAUSE_NONE;
}

/* Solves the nominal problem, and returns whether that leaves anything to do. */
static bool begin_solve(wdro_solver *solver, double *nominal_value) {
    Instance *instance = &solver->instance;
    Answer *answer = &solver->answer;
    solver->resumable = solver->solved = false;
    wdro_ambiguity_fit(&instance->ambiguity, &instance->settings, &instance->model,
                       &instance->samples);
    wdro_answer_clear(answer, &instance->model);
    answer->status =
        find_crossed_bounds(&instance->model, answer)
            ? WDRO_INFEASIBLE
            : wdro_nominal_solve(&solver->nominal, instance, answer->point, nominal_value, answer);
    return answer->status == WDRO_OPTIMAL || answer->status == WDRO_UNBOUNDED;
}

/* Moves the start to Corollary 1's decision. */
static wdro_error start_from_corollary(wdro_solver *solver, wdro_fault *fault) {
    Answer *answer = &solver->answer;
    wdro_error error = wdro_collect_generators(solver->corollary, fault);
    if (!error && wdro_solve_corollary(solver->corollary, answer) &&
        wdro_nominal_repair(&solver->nominal, &solver->instance, SOLVE_REPAIR_REACH,
                            answer->point)) {
        wdro_master_start_at(&solver->rows->master, answer->point);
    }
    return error;
}

/* Without the samples' spread, the nominal x may have run to a bound that stands for "none". */
static void start_near_origin(wdro_solver *solver) {
    const Instance *instance = &solver->instance;
    int n = instance->model.first;
    if (wdro_max_abs(n, solver->answer.point) > WDRO_FAR) {
        wdro_fill(n, 0, solver->point);
        if (wdro_nominal_repair(&solver->nominal, instance, WDRO_FAR, solver->point)) {
            wdro_copy(n, solver->point, solver->answer.point);
        }
    }
}

static wdro_error solve_row_side(wdro_solver *solver, bool resume, wdro_fault *fault) {
    const Instance *instance = &solver->instance;
    Answer *answer = &solver->answer;
    bool enumerates =
        WDRO_FULL_BUILD && solver->corollary && instance->ambiguity.ball != BALL_POINT;
    start_near_origin(solver);
    if (resume && !enumerates && instance->ambiguity.ball == BALL_ORDER_ONE) {
        wdro_row_side_resume(solver->rows);
    } else {
        wdro_row_side_start(solver->rows,
                            resume ? solver->rows->master.center.point : answer->point, false);
    }
    wdro_error error = enumerates ? start_from_corollary(solver, fault) : WDRO_OK;
    if (error) {
        return error;
    }
    wdro_generate(solver->rows, GOAL_OPTIMUM, answer);
    wdro_diagnose_rows(solver, false);
    if (answer->status == WDRO_OPTIMAL || answer->status == WDRO_UNCERTIFIED) {
        int listed = enumerates ? wdro_corollary_vertices(solver->corollary) : 0;
        answer->extreme_points =
            wdro_max_int(listed, wdro_count_extreme_points(solver->rows, answer->point));
    }
    return WDRO_OK;
}

wdro_error wdro_find_optimum(wdro_solver *solver, wdro_fault *fault) {
    const Instance *instance = &solver->instance;
    Answer *answer = &solver->answer;
    bool resume = solver->resumable && instance->settings.radius > 0;
    double nominal_value = -WDRO_INFINITY;
    if (!begin_solve(solver, &nominal_value)) {
        return WDRO_OK;
    }
    wdro_error error = WDRO_OK;
    if (solver->costs) {
        wdro_solve_cost_side(solver->costs, &solver->nominal, false, resume, answer);
    } else {
        answer->lower = instance->model.cost_term_count == 0 ? nominal_value : -WDRO_INFINITY;
        error = solve_row_side(solver, resume, fault);
    }
    solver->solved =
        !error && (answer->status == WDRO_OPTIMAL || answer->status == WDRO_UNCERTIFIED);
    solver->resumable = solver->solved && instance->settings.radius > 0;
    return error;
}

static wdro_diagnosis report_diagnosis(wdro_solver *solver) {
    const Model *model = &solver->instance.model;
    const Answer *answer = &solver->answer;
    wdro_diagnosis diagnosis = {answer->cause,    WDRO_NONE, answer->parameter,
                                answer->variable, NULL,      NULL};
    if (answer->sample != WDRO_NONE) {
        diagnosis.sample = solver->instance.samples.sources[answer->sample];
    }
    if (answer->status == WDRO_INFEASIBLE) {
        for (int r = 0; r < solver->instance.problem.rows; r++) {
            solver->involved[r] = answer->rows[model->position[r]];
        }
        diagnosis.rows = solver->involved;
    } else if (answer->status == WDRO_UNBOUNDED) {
        int variables = model->first + model->second;
        double noise = 1e-6 * wdro_max_abs(variables, answer->direction);
        for (int j = 0; j < variables; j++) {
            bool moves = fabs(answer->direction[j]) > noise;
            solver->direction[j] = moves ? answer->direction[j] * model->units.variable[j] : 0;
        }
        diagnosis.direction = solver->direction;
    }
    return diagnosis;
}

static wdro_result report_result(wdro_solver *solver) {
    const Instance *instance = &solver->instance;
    const Model *model = &instance->model;
    Answer *answer = &solver->answer;
    if (answer->status == WDRO_INFEASIBLE || answer->status == WDRO_UNBOUNDED) {
        answer->lower = answer->upper =
            answer->status == WDRO_INFEASIBLE ? WDRO_INFINITY : -WDRO_INFINITY;
        answer->objective = NAN;
        answer->decided = false;
    }
    wdro_progress bounds = wdro_answer_bounds(answer, model);
    wdro_result result = {.status = answer->status,
                          .objective = answer->objective * model->units.cost + 0.0,
                          .lower_bound = bounds.lower_bound,
                          .upper_bound = bounds.upper_bound,
                          .first_stage_cost = NAN,
                          .norm = wdro_exponent_value(wdro_round_exponent(instance->settings.norm)),
                          .iterations = answer->iterations,
                          .extreme_points = answer->extreme_points,
                          .diagnosis = report_diagnosis(solver)};
    Ambiguity kind = wdro_ambiguity_kind(instance->ambiguity.problem, &instance->settings);
    result.radius_is_idle = wdro_uses_lipschitz(&kind) && !instance->census.uncertain_slopes;
    if (answer->decided) {
        for (int j = 0; j < model->first; j++) {
            solver->decision[j] = answer->point[j] * model->units.variable[j] + 0.0;
        }
        result.decision = solver->decision;
        result.first_stage_cost =
            wdro_first_stage_cost(model, answer->point) * model->units.cost + 0.0;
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
    Answer *answer = &solver->answer;
    double nominal_value = 0;
    if (!begin_solve(solver, &nominal_value)) {
        return;
    }
    wdro_copy(wdro_point_size(&instance->model), solver->point, answer->point);
    if (solver->rows) {
        wdro_row_side_start(solver->rows, answer->point, true);
        wdro_generate(solver->rows, GOAL_FINITE_OPTIMUM, answer);
        wdro_diagnose_rows(solver, true);
    } else if (wdro_nominal_repair(&solver->nominal, instance, SOLVE_REPAIR_REACH, answer->point)) {
        wdro_solve_cost_side(solver->costs, &solver->nominal, true, false, answer);
    } else {
        answer->status = WDRO_INFEASIBLE;
        wdro_nominal_explain(&solver->nominal, instance, answer);
    }
}

/* Then the multipliers of that solve give the worst case already. */
static bool is_last_cost_side_optimum(const wdro_solver *solver) {
    bool same = solver->costs && solver->solved;
    for (int j = 0; j < solver->instance.model.first; j++) {
        same = same && solver->point[j] == solver->answer.point[j];
    }
    return same;
}

static void find_atoms(wdro_solver *solver, wdro_distribution *worst) {
    if (solver->costs) {
        wdro_cost_side_atoms(solver->costs, worst);
    } else {
        wdro_status status = wdro_row_side_atoms(solver->rows, &solver->answer, worst);
        solver->answer.status = status == WDRO_OPTIMAL ? solver->answer.status : status;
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
    Answer *answer = &solver->answer;
    if (broken.cause) {
        wdro_answer_clear(answer, &solver->instance.model);
        answer->status = WDRO_INFEASIBLE;
        solver->solved = false;
    } else if (!is_last_cost_side_optimum(solver)) {
        solve_at_decision(solver);
    }
    if (worst) {
        worst->count = 0;
        worst->attained = false;
    }
    bool finite = answer->status == WDRO_OPTIMAL || answer->status == WDRO_UNCERTIFIED;
    if (finite && solver->rows) {
        answer->extreme_points = wdro_count_extreme_points(solver->rows, answer->point);
    }
    if (finite && worst) {
        find_atoms(solver, worst);
    }
    *result = report_result(solver);
    result->diagnosis = broken.cause ? broken : result->diagnosis;
    return WDRO_OK;
}
