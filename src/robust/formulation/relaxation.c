/* A node's problem by the master's cuts, and by either formulation. */
#include "robust/formulation/relaxation.h"

#include "robust/benders/node.h"

/* Where the bounds leave no interior, multipliers can be huge. Such a cut is mostly rounding. */
#define STEEPEST_CONIC_CUT DIVERGENCE_NORM

void wdro_relaxation_carve(Relaxation *relaxation, Arena *arena, Formulation *formulation) {
    const Instance *instance = formulation->instance;
    *relaxation = (Relaxation){.formulation = formulation};
    wdro_solution_carve(&relaxation->solution, arena, &instance->model);
    relaxation->reduced_costs = WDRO_TAKE(arena, double, instance->model.first);
    if (instance->dimensions.uncertain_row_term == WDRO_NONE) {
        Master measured;
        relaxation->master = WDRO_TAKE(arena, Master, 1);
        wdro_master_carve(relaxation->master ? relaxation->master : &measured, arena, instance, 1);
        relaxation->cut = WDRO_TAKE(arena, double, wdro_point_size(&instance->model));
    } else if (formulation->decomposition) {
        relaxation->master = &formulation->decomposition->master;
    }
}

/* The master's one theta is the objective less its first-stage part. */
static void keep_conic_cut(Relaxation *relaxation) {
    const TwoStageLp *model = &relaxation->formulation->instance->model;
    CutPool *pool = &relaxation->master->pool;
    double *cut = relaxation->cut;
    if (!WDRO_WITH_CONIC || relaxation->solution.status != WDRO_OPTIMAL) {
        return;
    }
    wdro_conic_cut(relaxation->formulation->conic, relaxation->solution.lower, cut);
    wdro_axpy(model->first, -1, model->cost, cut);
    cut[wdro_constant_index(model)] -= model->constant;
    if (!pool->has_cut[0] || wdro_max_abs(model->first, cut) < STEEPEST_CONIC_CUT) {
        wdro_copy(wdro_point_size(model), relaxation->solution.point, pool->trial.point);
        wdro_evaluate_trial(pool);
        wdro_add_optimality_cut(pool, cut, 0, WDRO_NONE);
    }
}

wdro_error wdro_relaxation_start(Relaxation *relaxation, const Request *request,
                                 wdro_fault *fault) {
    Master *master = relaxation->master;
    Solution *solution = &relaxation->solution;
    wdro_error error = wdro_formulation_solve(relaxation->formulation, request, solution, fault);
    if (!error && wdro_refines_exactly(relaxation) && isfinite(solution->lower)) {
        wdro_master_reset(master, request, 1);
        master->cost[wdro_theta_column(master->pool.model, 0)] = 1;
        wdro_master_start_at(master, request, solution->point);
        keep_conic_cut(relaxation);
    }
    return error;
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
        keep_conic_cut(relaxation);
    }
}

static void run_benders_from_point(Relaxation *relaxation, const Request *request) {
    Decomposition *decomposition = relaxation->formulation->decomposition;
    Solution *solution = &relaxation->solution;
    double *lambda = solution->point + wdro_lambda_index(&decomposition->instance->model);
    *lambda = *lambda > 0 ? *lambda : decomposition->master.lambda_unit;
    wdro_decomposition_resume(decomposition, request, solution->point);
    wdro_decomposition_run(decomposition, request, solution);
}

/* Returns whether that settled the node's LP. */
static bool solve_node_master(Relaxation *relaxation, const Request *request) {
    const Instance *instance = relaxation->formulation->instance;
    Master *master = relaxation->master;
    Solution *solution = &relaxation->solution;
    wdro_solution_clear(solution, &instance->model);
    solution->status =
        wdro_master_solve_node(master, request, &instance->stop, relaxation->reduced_costs);
    if (solution->status == WDRO_OPTIMAL) {
        solution->lower = master->bound;
        wdro_copy(wdro_point_size(&instance->model), master->pool.trial.point, solution->point);
    }
    return solution->status == WDRO_OPTIMAL || solution->status == WDRO_INFEASIBLE;
}

void wdro_relaxation_bound(Relaxation *relaxation, const Request *request) {
    Solution *solution = &relaxation->solution;
    if (solve_node_master(relaxation, request)) {
        return;
    }
    if (wdro_refines_exactly(relaxation)) {
        solve_conic_node(relaxation, request);
    } else if (start_from_mean_value(relaxation, request)) {
        run_benders_from_point(relaxation, request);
    }
    wdro_fill(relaxation->formulation->instance->model.first, 0, relaxation->reduced_costs);
    solution->status = wdro_has_converged(solution->status) ? WDRO_OPTIMAL : solution->status;
}

/* The cone program's own point is kept, since the master's may be anywhere on a flat cut. */
static void refine_conic_node(Relaxation *relaxation, const Request *request) {
    const Instance *instance = relaxation->formulation->instance;
    Solution *solution = &relaxation->solution;
    solve_conic_node(relaxation, request);
    if (solution->status == WDRO_OPTIMAL && solution->lower < request->early->cutoff) {
        wdro_status status = wdro_master_solve_node(relaxation->master, request, &instance->stop,
                                                    relaxation->reduced_costs);
        double bound = relaxation->master->bound;
        if (status == WDRO_OPTIMAL &&
            bound >= solution->lower - wdro_allowed_gap(instance, bound) / 4) {
            solution->lower = bound;
        } else {
            wdro_fill(instance->model.first, 0, relaxation->reduced_costs);
        }
    }
}

void wdro_relaxation_refine(Relaxation *relaxation, const Request *request) {
    Solution *solution = &relaxation->solution;
    if (wdro_refines_exactly(relaxation)) {
        refine_conic_node(relaxation, request);
        return;
    }
    Request cuts = *request;
    cuts.goal = GOAL_CUTS;
    wdro_decomposition_run(relaxation->formulation->decomposition, &cuts, solution);
    if (relaxation->master->pool.added > 0) {
        wdro_relaxation_bound(relaxation, request);
    }
    solution->iterations++;
}

bool wdro_relaxation_solve(Relaxation *relaxation, const Request *request) {
    Solution *solution = &relaxation->solution;
    if (!solve_node_master(relaxation, request)) {
        start_from_mean_value(relaxation, request);
    }
    if (solution->status != WDRO_OPTIMAL || solution->lower >= request->early->cutoff) {
        return true;
    }
    if (wdro_refines_exactly(relaxation)) {
        solve_conic_node(relaxation, request);
        return true;
    }
    run_benders_from_point(relaxation, request);
    return request->prove || solution->status == WDRO_OPTIMAL;
}
