/* Why a problem with uncertain rows has no optimum, decided by solving its relatives (two_stage.h).
 *
 * It is unbounded if it is feasible and either its second stage is unbounded, or its cost falls
 * along some direction of x. */
#include "robust/api/solver.h"
#include "robust/benders/benders.h"

static void compile_view(wdro_solver *solver, AuxiliaryProblem auxiliary) {
    wdro_two_stage_compile(&solver->instance.model, &solver->instance.problem, auxiliary);
    wdro_recourse_load(&solver->recourse);
}

/* Runs a relative from solution->point, keeping only the count of iterations. */
static wdro_status run_view(wdro_solver *solver, AuxiliaryProblem auxiliary, bool fixed) {
    Solution *solution = &solver->solution;
    int iterations = solution->iterations;
    compile_view(solver, auxiliary);
    wdro_row_side_start(solver->rows, solution->point, fixed);
    wdro_solution_clear(solution, &solver->instance.model);
    solution->silent = true;
    wdro_norm_max method = solver->instance.settings.norm_max;
    solver->instance.settings.norm_max =
        WDRO_NORM_MAX_AUTO; /* a local search would prove nothing */
    wdro_benders_solve(solver->rows, auxiliary == PROBLEM_RECESSION ? GOAL_NEGATIVE : GOAL_FEASIBLE,
                       solution);
    solver->instance.settings.norm_max = method;
    solution->silent = false;
    solution->iterations = iterations;
    compile_view(solver, PROBLEM_ORIGINAL);
    return solution->status;
}

/* With x = 0 and no constants, the second stage is feasible, and unbounded only along its rays. */
static void find_recourse_ray(wdro_solver *solver, double *direction) {
    Recourse *recourse = &solver->recourse;
    const TwoStageLp *model = &solver->instance.model;
    compile_view(solver, PROBLEM_RECESSION);
    wdro_fill(wdro_point_size(model), 0, solver->solution.point);
    wdro_recourse_set_decision(recourse, solver->solution.point);
    for (int i = 0; i < solver->instance.samples.count; i++) {
        wdro_get_sample(&solver->instance.samples, i, recourse->workers->sample);
        if (wdro_solve_recourse(recourse, recourse->workers, NULL) == WDRO_UNBOUNDED) {
            wdro_recourse_ray(recourse, recourse->workers, direction + model->first);
            break;
        }
    }
    compile_view(solver, PROBLEM_ORIGINAL);
}

/* Completes a direction of x by the y that goes with it at the samples' mean. */
static void complete_direction(wdro_solver *solver, double *ray, Solution *solution) {
    const Instance *instance = &solver->instance;
    double value = 0;
    compile_view(solver, PROBLEM_RECESSION);
    wdro_mean_value_solve(&solver->mean_value, instance, solution->point, &value, solution);
    const double *optimum = wdro_mean_value_repair(&solver->mean_value, instance, 1e-6, ray);
    int known = optimum ? instance->model.first + instance->model.second : instance->model.first;
    wdro_copy(known, optimum ? optimum : ray, solution->direction);
    compile_view(solver, PROBLEM_ORIGINAL);
}

/* Whether the cost falls along a direction of x, which is then in solver->point. */
static bool find_descent(wdro_solver *solver) {
    Solution *solution = &solver->solution;
    int size = wdro_point_size(&solver->instance.model);
    wdro_copy(size, solver->rows->master.center.point, solver->point);
    wdro_fill(size - 1, 0, solution->point);
    run_view(solver, PROBLEM_RECESSION, false);
    bool descends = solution->upper < WDRO_NEGATIVE;
    for (int j = 0; j < size; j++) { /* the far point goes back, as the next start */
        double ray = solution->point[j];
        solution->point[j] = solver->point[j];
        solver->point[j] = ray;
    }
    return descends;
}

static void forget_bounds(wdro_solver *solver, wdro_status status) {
    int iterations = solver->solution.iterations;
    wdro_solution_clear(&solver->solution, &solver->instance.model);
    solver->solution.iterations = iterations;
    solver->solution.status = status;
}

static void confirm_unbounded(wdro_solver *solver, bool fixed) {
    Solution *solution = &solver->solution;
    bool diverges = solution->cause == WDRO_CAUSE_DIRECTION;
    if (diverges && !find_descent(solver)) {
        forget_bounds(solver, WDRO_LIMIT);
        wdro_row_side_start(solver->rows, solution->point, false);
        wdro_benders_solve(solver->rows, GOAL_FINITE_OPTIMUM, solution);
        return;
    }
    wdro_status feasibility = run_view(solver, PROBLEM_FEASIBILITY, fixed);
    if (feasibility == WDRO_INFEASIBLE) {
        return;
    }
    forget_bounds(solver, feasibility == WDRO_OPTIMAL ? WDRO_UNBOUNDED : feasibility);
    if (feasibility == WDRO_OPTIMAL && diverges) {
        complete_direction(solver, solver->point, solution);
    } else if (feasibility == WDRO_OPTIMAL) {
        find_recourse_ray(solver, solution->direction);
    }
    solution->cause = feasibility == WDRO_OPTIMAL ? WDRO_CAUSE_DIRECTION : WDRO_CAUSE_NONE;
}

/* Bounds on a parameter are no help if the samples themselves leave no feasible decision. */
static void blame_samples_first(wdro_solver *solver, bool fixed) {
    Solution *solution = &solver->solution;
    Ambiguity *ambiguity = &solver->instance.ambiguity;
    Ambiguity robust = *ambiguity;
    Solution found = *solution;
    int rows = solver->instance.problem.rows;
    for (int r = 0; r < rows; r++) {
        solver->involved[r] = solution->rows[r];
    }
    ambiguity->order = RADIUS_ZERO;
    ambiguity->bounded = false;
    if (run_view(solver, PROBLEM_FEASIBILITY, fixed) != WDRO_INFEASIBLE) {
        *solution = found;
        for (int r = 0; r < rows; r++) {
            solution->rows[r] = solver->involved[r];
        }
    }
    *ambiguity = robust;
}

void wdro_diagnose_rows(wdro_solver *solver, bool fixed) {
    Solution *solution = &solver->solution;
    if (solution->status == WDRO_UNBOUNDED) {
        confirm_unbounded(solver, fixed);
    }
    if (solution->status == WDRO_INFEASIBLE && solution->cause == WDRO_CAUSE_PARAMETER) {
        blame_samples_first(solver, fixed);
    }
}
