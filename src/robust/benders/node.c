/* The master as a node's LP. */
#include "robust/benders/node.h"

/* A lambda that must stay positive is tried no lower than this, in its unit. */
#define NODE_LEAST_LAMBDA 1e-3

/* Optimality cuts cannot make the master infeasible, so a certificate with one is rounding. */
static bool has_sound_certificate(const CutPool *pool) {
    const double *ray = wdro_simplex_solution(pool->lp)->ray;
    double noise = FEASIBILITY_TOLERANCE * wdro_max_abs(pool->first_row + pool->count, ray);
    for (int c = 0; c < pool->count; c++) {
        if (pool->cuts[c].origin.theta != WDRO_NONE && fabs(ray[pool->first_row + c]) > noise) {
            return false;
        }
    }
    return true;
}

static void read_node(Master *master, const SimplexSolution *optimum) {
    CutPool *pool = &master->pool;
    int lambda = wdro_lambda_index(pool->model);
    master->value = master->bound = optimum->objective + pool->model->constant;
    for (int j = 0; j <= lambda; j++) {
        pool->trial.point[j] = wdro_clamp(optimum->x[j], master->lower[j], master->upper[j]);
    }
    for (int l = 0; l < pool->theta_count; l++) {
        pool->trial.theta[l] = optimum->x[wdro_theta_column(pool->model, l)];
        if (!pool->has_cut[l]) {
            pool->trial.theta[l] = master->value = master->bound = -WDRO_INFINITY;
        }
    }
    pool->trial.feasible = true;
}

wdro_status wdro_master_solve_node(Master *master, const Request *request, const Stop *stop,
                                   double *reduced_costs) {
    CutPool *pool = &master->pool;
    int lambda = wdro_lambda_index(pool->model);
    wdro_copy(pool->model->first, request->lower, master->lower);
    wdro_copy(pool->model->first, request->upper, master->upper);
    for (int j = 0; j <= lambda; j++) {
        wdro_simplex_set_bounds(pool->lp, j, master->lower[j], master->upper[j]);
    }
    wdro_simplex_set_costs(pool->lp, master->cost);
    pool->tolerance = MASTER_TOLERANCE;
    wdro_simplex_set_tolerances(pool->lp, MASTER_TOLERANCE, MASTER_TOLERANCE);
    const SimplexSolution *optimum = NULL;
    int pass = 0;
    do {
        wdro_status status = wdro_simplex_solve(pool->lp, stop);
        if (status != WDRO_OPTIMAL) {
            bool doubtful = status == WDRO_INFEASIBLE && !has_sound_certificate(pool);
            return doubtful ? WDRO_NUMERICAL_TROUBLE : status;
        }
        optimum = wdro_simplex_solution(pool->lp);
        read_node(master, optimum);
        wdro_copy(pool->model->first, optimum->reduced_costs, reduced_costs);
    } while (master->bound < request->early->cutoff && wdro_recall_cuts(pool, pass++));
    wdro_age_cuts(pool, optimum->row_duals);
    pool->added = pool->refused = 0;
    pool->trial.point[lambda] =
        wdro_max(pool->trial.point[lambda], NODE_LEAST_LAMBDA * master->lambda_unit);
    return WDRO_OPTIMAL;
}
