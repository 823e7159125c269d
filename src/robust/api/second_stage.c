/* A decision's second stage at given samples, in the problem's own units and order. */
#include "base/traps.h"
#include "robust/api/solver.h"
#include "robust/recourse/primal_solution.h"

static void read_second_stage_values(wdro_solver *solver, double *values) {
    const TwoStageLp *model = &solver->instance.model;
    Recourse *recourse = &solver->formulation.recourse;
    wdro_recourse_primal(recourse, recourse->workers, values);
    for (int j = 0; j < model->second; j++) {
        values[j] = values[j] * model->scaling.variable[model->first + j] + 0.0;
    }
}

static void read_second_stage_duals(const wdro_solver *solver, double *duals) {
    const TwoStageLp *model = &solver->instance.model;
    const double *dual = solver->formulation.recourse.workers->dual;
    for (int r = 0; r < solver->instance.problem.rows; r++) {
        double unit = model->scaling.cost / model->scaling.row[r];
        duals[r] = model->is_second[r] ? dual[model->position[r]] * unit + 0.0 : 0;
    }
}

wdro_error wdro_second_stage(wdro_solver *solver, const double *decision,
                             const wdro_samples *samples, double *costs, double *values,
                             double *duals, wdro_fault *fault) {
    HOLD_TRAPS;
    if (!solver || !costs) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the solver or the costs are NULL");
    }
    const wdro_problem *problem = &solver->instance.problem;
    wdro_diagnosis broken;
    wdro_error error = wdro_check_samples(problem, samples, false, fault);
    if (!error && solver->instance.samples.count == 0) {
        wdro_compile_for(solver, samples);
    }
    error = error ? error : wdro_take_decision(solver, decision, &broken, fault);
    if (error) {
        return error;
    }
    wdro_begin_evaluation(solver, solver->point);
    for (int i = 0; i < samples->count; i++) {
        bool solved = wdro_sample_cost(solver, samples, i, &costs[i]) == WDRO_OPTIMAL;
        if (values) {
            wdro_fill(problem->second, NAN, values + wdro_at(i, problem->second));
        }
        if (duals) {
            wdro_fill(problem->rows, NAN, duals + wdro_at(i, problem->rows));
        }
        if (values && solved) {
            read_second_stage_values(solver, values + wdro_at(i, problem->second));
        }
        if (duals && solved) {
            read_second_stage_duals(solver, duals + wdro_at(i, problem->rows));
        }
    }
    return WDRO_OK;
}
