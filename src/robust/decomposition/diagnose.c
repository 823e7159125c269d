/* Why a problem with uncertain rows has no optimum, decided by solving its relatives (model.h).
 *
 * It is unbounded if it is feasible and either its second stage is unbounded, or its cost falls
 * along some direction of x. */
#include "robust/api/solver.h"
#include "robust/benders/benders.h"

static void compile_view(wdro_solver *solver, View view) {
    wdro_model_compile(&solver->instance.model, &solver->instance.problem, view);
    wdro_recourse_load(&solver->recourse);
}

/* Runs a relative from answer->point, keeping only the count of iterations. */
static wdro_status run_view(wdro_solver *solver, View view, bool fixed) {
    Answer *answer = &solver->answer;
    int iterations = answer->iterations;
    compile_view(solver, view);
    wdro_row_side_start(solver->rows, answer->point, fixed);
    wdro_answer_clear(answer, &solver->instance.model);
    answer->silent = true;
    wdro_norm_max method = solver->instance.settings.norm_max;
    solver->instance.settings.norm_max =
        WDRO_NORM_MAX_AUTO; /* a local search would prove nothing */
    wdro_generate(solver->rows, view == VIEW_RECESSION ? GOAL_NEGATIVE : GOAL_FEASIBLE, answer);
    solver->instance.settings.norm_max = method;
    answer->silent = false;
    answer->iterations = iterations;
    compile_view(solver, VIEW_ORIGINAL);
    return answer->status;
}

/* With x = 0 and no constants, the second stage is feasible, and unbounded only along its rays. */
static void find_recourse_ray(wdro_solver *solver, double *direction) {
    Recourse *recourse = &solver->recourse;
    const Model *model = &solver->instance.model;
    compile_view(solver, VIEW_RECESSION);
    wdro_fill(wdro_point_size(model), 0, solver->answer.point);
    wdro_recourse_set_decision(recourse, solver->answer.point);
    for (int i = 0; i < solver->instance.samples.count; i++) {
        wdro_get_sample(&solver->instance.samples, i, recourse->workers->sample);
        if (wdro_solve_recourse(recourse, recourse->workers, NULL) == WDRO_UNBOUNDED) {
            wdro_recourse_ray(recourse, recourse->workers, direction + model->first);
            break;
        }
    }
    compile_view(solver, VIEW_ORIGINAL);
}

/* Completes a direction of x by the y that goes with it at the samples' mean. */
static void complete_direction(wdro_solver *solver, double *ray, Answer *answer) {
    const Instance *instance = &solver->instance;
    double value = 0;
    compile_view(solver, VIEW_RECESSION);
    wdro_nominal_solve(&solver->nominal, instance, answer->point, &value, answer);
    const double *solution = wdro_nominal_repair(&solver->nominal, instance, 1e-6, ray);
    int known = solution ? instance->model.first + instance->model.second : instance->model.first;
    wdro_copy(known, solution ? solution : ray, answer->direction);
    compile_view(solver, VIEW_ORIGINAL);
}

/* Whether the cost falls along a direction of x, which is then in solver->point. */
static bool find_descent(wdro_solver *solver) {
    Answer *answer = &solver->answer;
    int size = wdro_point_size(&solver->instance.model);
    wdro_copy(size, solver->rows->master.center.point, solver->point);
    wdro_fill(size - 1, 0, answer->point);
    run_view(solver, VIEW_RECESSION, false);
    bool descends = answer->upper < WDRO_NEGATIVE;
    for (int j = 0; j < size; j++) { /* the far point goes back, as the next start */
        double ray = answer->point[j];
        answer->point[j] = solver->point[j];
        solver->point[j] = ray;
    }
    return descends;
}

static void forget_bounds(wdro_solver *solver, wdro_status status) {
    int iterations = solver->answer.iterations;
    wdro_answer_clear(&solver->answer, &solver->instance.model);
    solver->answer.iterations = iterations;
    solver->answer.status = status;
}

static void confirm_unbounded(wdro_solver *solver, bool fixed) {
    Answer *answer = &solver->answer;
    bool runs_off = answer->cause == WDRO_CAUSE_DIRECTION;
    if (runs_off && !find_descent(solver)) {
        forget_bounds(solver, WDRO_LIMIT);
        wdro_row_side_start(solver->rows, answer->point, false);
        wdro_generate(solver->rows, GOAL_FINITE_OPTIMUM, answer);
        return;
    }
    wdro_status feasibility = run_view(solver, VIEW_FEASIBILITY, fixed);
    if (feasibility == WDRO_INFEASIBLE) {
        return;
    }
    forget_bounds(solver, feasibility == WDRO_OPTIMAL ? WDRO_UNBOUNDED : feasibility);
    if (feasibility == WDRO_OPTIMAL && runs_off) {
        complete_direction(solver, solver->point, answer);
    } else if (feasibility == WDRO_OPTIMAL) {
        find_recourse_ray(solver, answer->direction);
    }
    answer->cause = feasibility == WDRO_OPTIMAL ? WDRO_CAUSE_DIRECTION : WDRO_CAUSE_NONE;
}

/* Bounds on a parameter are no help if the samples themselves leave no feasible decision. */
static void blame_samples_first(wdro_solver *solver, bool fixed) {
    Answer *answer = &solver->answer;
    Ambiguity *ambiguity = &solver->instance.ambiguity;
    Ambiguity robust = *ambiguity;
    Answer found = *answer;
    int rows = solver->instance.problem.rows;
    for (int r = 0; r < rows; r++) {
        solver->involved[r] = answer->rows[r];
    }
    ambiguity->ball = BALL_POINT;
    ambiguity->bounded = false;
    if (run_view(solver, VIEW_FEASIBILITY, fixed) != WDRO_INFEASIBLE) {
        *answer = found;
        for (int r = 0; r < rows; r++) {
            answer->rows[r] = solver->involved[r];
        }
    }
    *ambiguity = robust;
}

void wdro_diagnose_rows(wdro_solver *solver, bool fixed) {
    Answer *answer = &solver->answer;
    if (answer->status == WDRO_UNBOUNDED) {
        confirm_unbounded(solver, fixed);
    }
    if (answer->status == WDRO_INFEASIBLE && answer->cause == WDRO_CAUSE_PARAMETER) {
        blame_samples_first(solver, fixed);
    }
}
