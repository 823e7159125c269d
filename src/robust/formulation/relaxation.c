/* A node's problem by the master's cuts, or by the cone program. */
#include "robust/formulation/relaxation.h"

#include "robust/benders/node.h"

void wdro_relaxation_carve(Relaxation *relaxation, Arena *arena, Formulation *formulation) {
    const Instance *instance = formulation->instance;
    relaxation->formulation = formulation;
    wdro_solution_carve(&relaxation->solution, arena, &instance->model);
    relaxation->reduced_costs = WDRO_TAKE(arena, double, instance->model.first);
}

/* The mean-value problem is a cheap proof of infeasibility, and otherwise gives a start. */
static bool start_from_mean_value(Relaxation *relaxation, const Request *request) {
    Formulation *formulation = relaxation->formulation;
    Solution *solution = &relaxation->solution;
    wdro_status status = wdro_mean_value_restrict(&formulation->mean_value, formulation->instance,
                                                  request, solution->point);
    solution->status = status == WDRO_UNBOUNDED ? WDRO_OPTIMAL : status;
    return solution->status == WDRO_OPTIMAL;
}

static void solve_conic_node(Relaxation *relaxation, const Request *request) {
    Formulation *formulation = relaxation->formulation;
    if (WDRO_WITH_CONIC && start_from_mean_value(relaxation, request)) {
        wdro_conic_solve(formulation->conic, &formulation->mean_value, request,
                         &relaxation->solution);
        wdro_conic_reduced_costs(formulation->conic, relaxation->reduced_costs);
    }
}

/* Returns whether that settled the node's LP. */
static bool solve_node_master(Relaxation *relaxation, const Request *request) {
    const Instance *instance = relaxation->formulation->instance;
    Master *master = &relaxation->formulation->decomposition->master;
    Solution *solution = &relaxation->solution;
    solution->status =
        wdro_master_solve_node(master, request, &instance->stop, relaxation->reduced_costs);
    if (solution->status == WDRO_OPTIMAL) {
        solution->lower = master->bound;
        wdro_copy(wdro_point_size(&instance->model), master->pool.trial.point, solution->point);
    }
    return solution->status == WDRO_OPTIMAL || solution->status == WDRO_INFEASIBLE;
}

static void run_benders_from_point(Relaxation *relaxation, const Request *request) {
    Decomposition *decomposition = relaxation->formulation->decomposition;
    Solution *solution = &relaxation->solution;
    double *lambda = solution->point + wdro_lambda_index(&decomposition->instance->model);
    *lambda = *lambda > 0 ? *lambda : decomposition->master.lambda_unit;
    wdro_decomposition_resume(decomposition, request, solution->point);
    wdro_decomposition_run(decomposition, request, solution);
}

void wdro_relaxation_bound(Relaxation *relaxation, const Request *request) {
    const TwoStageLp *model = &relaxation->formulation->instance->model;
    Solution *solution = &relaxation->solution;
    wdro_solution_clear(solution, model);
    if (!wdro_bounds_by_cuts(relaxation)) {
        solve_conic_node(relaxation, request);
    } else if (!solve_node_master(relaxation, request) &&
               start_from_mean_value(relaxation, request)) {
        run_benders_from_point(relaxation, request);
        wdro_fill(model->first, 0, relaxation->reduced_costs);
        solution->status = wdro_has_converged(solution->status) ? WDRO_OPTIMAL : solution->status;
    }
}

bool wdro_relaxation_cut(Relaxation *relaxation) {
    if (!wdro_bounds_by_cuts(relaxation)) {
        return false;
    }
    Decomposition *decomposition = relaxation->formulation->decomposition;
    wdro_decomposition_run(decomposition, &(Request){.goal = GOAL_CUTS}, &relaxation->solution);
    return decomposition->master.pool.added > 0;
}

bool wdro_relaxation_solve(Relaxation *relaxation, const Request *request) {
    Solution *solution = &relaxation->solution;
    wdro_solution_clear(solution, &relaxation->formulation->instance->model);
    if (!wdro_bounds_by_cuts(relaxation)) {
        solve_conic_node(relaxation, request);
        return true;
    }
    if (!solve_node_master(relaxation, request)) {
        start_from_mean_value(relaxation, request);
    }
    if (solution->status == WDRO_OPTIMAL && solution->lower < request->early->cutoff) {
        run_benders_from_point(relaxation, request);
    }
    return request->prove || solution->status == WDRO_OPTIMAL;
}
