/* The auxiliary problems (two_stage.h) decide it. A problem is unbounded if it is feasible, and
 * either its second stage is unbounded, or its cost falls along some direction of x. */
#include "robust/decomposition/diagnose.h"

#include <string.h>

static void compile_auxiliary(const Diagnosis *diagnosis, AuxiliaryProblem auxiliary) {
    wdro_two_stage_compile(&diagnosis->instance->model, &diagnosis->instance->problem, auxiliary);
    wdro_recourse_load(diagnosis->decomposition->function.recourse);
}

/* Solves an auxiliary problem from solution->point, keeping only the count of iterations. */
static wdro_status solve_auxiliary(const Diagnosis *diagnosis, AuxiliaryProblem auxiliary) {
    const TwoStageLp *model = &diagnosis->instance->model;
    Solution *solution = diagnosis->solution;
    bool recession = auxiliary == PROBLEM_RECESSION;
    Request request = {.lower = recession ? model->lower : diagnosis->request->lower,
                       .upper = recession ? model->upper : diagnosis->request->upper,
                       .fixed = diagnosis->request->fixed,
                       .goal = recession ? GOAL_NEGATIVE : GOAL_FEASIBLE,
                       .prove = true,
                       .silent = true};
    int iterations = solution->iterations;
    compile_auxiliary(diagnosis, auxiliary);
    wdro_decomposition_start(diagnosis->decomposition, &request, solution->point);
    wdro_solution_clear(solution, model);
    wdro_decomposition_run(diagnosis->decomposition, &request, solution);
    solution->iterations = iterations;
    compile_auxiliary(diagnosis, PROBLEM_ORIGINAL);
    return solution->status;
}

/* With x = 0 and no constants, the second stage is feasible, and unbounded only along its rays. */
static void find_recourse_ray(const Diagnosis *diagnosis) {
    const Instance *instance = diagnosis->instance;
    Recourse *recourse = diagnosis->decomposition->function.recourse;
    Solution *solution = diagnosis->solution;
    compile_auxiliary(diagnosis, PROBLEM_RECESSION);
    wdro_fill(wdro_point_size(&instance->model), 0, solution->point);
    wdro_recourse_set_decision(recourse, solution->point);
    for (int i = 0; i < instance->samples.count; i++) {
        wdro_get_sample(&instance->samples, i, recourse->workers->sample);
        if (wdro_solve_recourse(recourse, recourse->workers, NULL) == WDRO_UNBOUNDED) {
            wdro_recourse_ray(recourse, recourse->workers,
                              solution->direction + instance->model.first);
            break;
        }
    }
    compile_auxiliary(diagnosis, PROBLEM_ORIGINAL);
}

/* Completes the direction of x in diagnosis->point by the y that goes with it at the mean. */
static void complete_direction(const Diagnosis *diagnosis) {
    const Instance *instance = diagnosis->instance;
    double *ray = diagnosis->point;
    double value = 0;
    compile_auxiliary(diagnosis, PROBLEM_RECESSION);
    wdro_mean_value_solve(diagnosis->mean_value, instance, NULL, &value, diagnosis->solution);
    const double *both =
        wdro_mean_value_repair(diagnosis->mean_value, instance, DECISION_TOLERANCE, ray);
    wdro_copy(instance->model.first + (both ? instance->model.second : 0), both ? both : ray,
              diagnosis->solution->direction);
    compile_auxiliary(diagnosis, PROBLEM_ORIGINAL);
}

/* Whether the cost falls along a direction of x, which is then in diagnosis->point. */
static bool find_descent(const Diagnosis *diagnosis) {
    Solution *solution = diagnosis->solution;
    int size = wdro_point_size(&diagnosis->instance->model);
    wdro_copy(size, diagnosis->decomposition->master.pool.center.point, diagnosis->point);
    wdro_fill(size - 1, 0, solution->point);
    solve_auxiliary(diagnosis, PROBLEM_RECESSION);
    for (int j = 0; j < size; j++) { /* the far point goes back, as the next start */
        double ray = solution->point[j];
        solution->point[j] = diagnosis->point[j];
        diagnosis->point[j] = ray;
    }
    return solution->upper < -DESCENT_TOLERANCE;
}

static void forget_bounds(const Diagnosis *diagnosis, wdro_status status) {
    Solution *solution = diagnosis->solution;
    int iterations = solution->iterations;
    wdro_solution_clear(solution, &diagnosis->instance->model);
    solution->iterations = iterations;
    solution->status = status;
}

static void confirm_unbounded(const Diagnosis *diagnosis) {
    Solution *solution = diagnosis->solution;
    bool diverges = solution->cause == WDRO_CAUSE_DIRECTION;
    if (diverges && !find_descent(diagnosis)) {
        Request finite = *diagnosis->request;
        finite.goal = GOAL_FINITE_OPTIMUM;
        forget_bounds(diagnosis, WDRO_LIMIT);
        wdro_decomposition_start(diagnosis->decomposition, &finite, solution->point);
        wdro_decomposition_run(diagnosis->decomposition, &finite, solution);
        return;
    }
    wdro_status feasibility = solve_auxiliary(diagnosis, PROBLEM_FEASIBILITY);
    if (feasibility == WDRO_INFEASIBLE) {
        return;
    }
    forget_bounds(diagnosis, feasibility == WDRO_OPTIMAL ? WDRO_UNBOUNDED : feasibility);
    if (feasibility == WDRO_OPTIMAL && diverges) {
        complete_direction(diagnosis);
    } else if (feasibility == WDRO_OPTIMAL) {
        find_recourse_ray(diagnosis);
    }
    solution->cause = feasibility == WDRO_OPTIMAL ? WDRO_CAUSE_DIRECTION : WDRO_CAUSE_NONE;
}

/* Bounds on a parameter are no help if the samples themselves leave no feasible decision. */
static void blame_samples_first(const Diagnosis *diagnosis) {
    Instance *instance = diagnosis->instance;
    Solution *solution = diagnosis->solution;
    Solution found = *solution;
    size_t bytes = (size_t)instance->problem.rows * sizeof(bool);
    memcpy(diagnosis->rows, solution->rows, bytes);
    wdro_set_instance_radius(instance, 0);
    if (solve_auxiliary(diagnosis, PROBLEM_FEASIBILITY) != WDRO_INFEASIBLE) {
        *solution = found;
        memcpy(solution->rows, diagnosis->rows, bytes);
    }
}

void wdro_diagnose(const Diagnosis *diagnosis) {
    const Solution *solution = diagnosis->solution;
    if (solution->status == WDRO_UNBOUNDED) {
        confirm_unbounded(diagnosis);
    }
    if (solution->status == WDRO_INFEASIBLE && solution->cause == WDRO_CAUSE_PARAMETER) {
        blame_samples_first(diagnosis);
    }
}
