/* New numbers for a solver that is set up, as a controller has at each step. */
#include "base/traps.h"
#include "robust/api/solver.h"

static bool sides_fit(SideCount sides, SideCount room, bool conic) {
    /* Only a cone program gives an equality other memory than a pair of sides. */
    return sides.two_sided <= room.two_sided &&
           (!conic || (sides.equalities <= room.equalities && sides.sides <= room.sides));
}

static bool stage_fits(const StageCount *stage, const StageCount *room, bool conic) {
    return stage->rows == room->rows && sides_fit(stage->row_sides, room->row_sides, conic) &&
           sides_fit(stage->variable_sides, room->variable_sides, conic) &&
           stage->x_terms <= room->x_terms && stage->y_terms <= room->y_terms &&
           (!conic || (stage->x_entries <= room->x_entries && stage->y_entries <= room->y_entries));
}

/* The workspace was laid out for the counts at set-up, which stay the solver's own. */
static const char *update_defect(const wdro_solver *solver, const wdro_problem *problem,
                                 const Dimensions *counts) {
    const Instance *instance = &solver->instance;
    const Dimensions *room = &instance->dimensions;
    bool conic = !solver->formulation.decomposition || solver->formulation.all_vertices;
    if (problem->first != instance->problem.first || problem->second != instance->problem.second ||
        problem->parameters != instance->problem.parameters ||
        problem->rows != instance->problem.rows ||
        problem->term_count != instance->problem.term_count ||
        problem->maximize != instance->problem.maximize) {
        return "an update must keep the problem's dimensions and its sense";
    }
    if (counts->support_sides != room->support_sides) {
        return "an update must keep the number of finite bounds on the parameters";
    }
    bool fits = stage_fits(&counts->first, &room->first, conic) &&
                stage_fits(&counts->second, &room->second, conic) &&
                counts->rhs_terms <= room->rhs_terms && counts->cost_terms <= room->cost_terms &&
                counts->objective_terms <= room->objective_terms &&
                (counts->uncertain_row_term == WDRO_NONE || room->uncertain_row_term != WDRO_NONE);
    return fits ? NULL
                : "the update needs memory that the set-up did not: set the solver up with every "
                  "term nonzero, and with bounds that are finite and apart wherever they may be";
}

static wdro_error check_update(wdro_solver *solver, const wdro_problem *problem,
                               const wdro_samples *samples, wdro_fault *fault) {
    Instance *instance = &solver->instance;
    Dimensions counts;
    solver->refused = true;
    wdro_error error = wdro_measure_problem(problem, &counts, fault);
    if (error) {
        return error;
    }
    const char *defect = update_defect(solver, problem, &counts);
    if (defect) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, defect);
    }
    solver->refused = false;
    instance->problem = *problem;
    instance->dimensions.uncertain_slopes = counts.uncertain_slopes;
    if (WDRO_WITH_ANY_SUPPORT && instance->ambiguity.support) {
        wdro_support_load(instance->ambiguity.support);
    }
    return wdro_check_own_samples(solver, samples, fault);
}

wdro_error wdro_update(wdro_solver *solver, const wdro_problem *problem,
                       const wdro_samples *samples, wdro_fault *fault) {
    HOLD_TRAPS;
    if (!solver) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the solver is NULL");
    }
    Instance *instance = &solver->instance;
    bool has_units = instance->samples.count > 0;
    bool has_optimum = solver->solved || solver->updated;
    instance->samples.count = 0;
    solver->resumable = solver->solved = solver->updated = false;
    wdro_error error = check_update(solver, problem, samples, fault);
    if (error) {
        return error;
    }
    double *sizes = solver->scratch;
    wdro_measure_parameters(samples, problem->parameters, instance->samples.mean, sizes);
    if (!has_units || !wdro_scaling_suits(&instance->model.scaling, problem, sizes)) {
        wdro_load_samples(solver, samples, (Selection){0});
        return WDRO_OK;
    }
    wdro_two_stage_compile(&instance->model, &instance->problem, PROBLEM_ORIGINAL);
    wdro_recourse_load(&solver->formulation.recourse);
    wdro_sample_set_load(&instance->samples, samples, (Selection){0});
    solver->updated = has_optimum;
    return WDRO_OK;
}
