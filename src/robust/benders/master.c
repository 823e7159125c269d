/* The cutting-plane LP in its trust region, and the lower bound that its duals prove. */
#include "robust/benders/master.h"

enum { MASTER_MAX_RESTARTS = 3 };

void wdro_master_carve(Master *master, Arena *arena, const Instance *instance, int max_thetas) {
    int columns = wdro_theta_column(&instance->model, max_thetas) + wdro_max_tenders(instance);
    *master = (Master){0};
    wdro_cut_pool_carve(&master->pool, arena, instance, max_thetas);
    master->lower = WDRO_TAKE(arena, double, columns);
    master->upper = WDRO_TAKE(arena, double, columns);
    master->cost = WDRO_TAKE(arena, double, columns);
}

void wdro_master_reset(Master *master, const Request *request, int theta_count) {
    const TwoStageLp *model = master->pool.model;
    int n = model->first;
    bool fixed = request->fixed;
    wdro_cut_pool_reset(&master->pool, fixed ? 0 : model->first_rows, theta_count,
                        fixed ? DECISION_CUT_TOLERANCE : FEASIBILITY_CUT_TOLERANCE);
    master->lambda_unit = 0;
    wdro_copy(n, request->lower, master->lower);
    wdro_copy(n, request->upper, master->upper);
    wdro_copy(n, model->cost, master->cost);
    int tenders = wdro_tender_count(&master->pool);
    int others = wdro_theta_column(model, theta_count) + tenders - n;
    wdro_fill(others, 0, master->lower + n);
    wdro_fill(others, 0, master->upper + n);
    wdro_fill(others, 0, master->cost + n);
    if (wdro_has_threshold(model)) {
        master->lower[wdro_threshold_index(model)] = -WDRO_INFINITY;
        master->upper[wdro_threshold_index(model)] = WDRO_INFINITY;
    }
    wdro_lp_problem lp = {.rows = master->pool.first_row - tenders,
                          .columns = n + others,
                          .entry_count = fixed ? 0 : model->first_entry_count,
                          .entries = model->first_entries,
                          .lower = master->lower,
                          .upper = master->upper,
                          .row_lower = model->row_lower + model->rows,
                          .row_upper = model->row_upper + model->rows};
    wdro_simplex_load(master->pool.lp, &lp, false);
    if (tenders > 0) {
        wdro_define_tenders(master->pool.tenders, master->pool.lp);
    }
}

void wdro_master_start_at(Master *master, const Request *request, const double *point) {
    CutPool *pool = &master->pool;
    wdro_copy(pool->model->first, request->lower, master->lower);
    wdro_copy(pool->model->first, request->upper, master->upper);
    wdro_copy(wdro_point_size(pool->model), point, pool->trial.point);
    wdro_evaluate_trial(pool);
    pool->trial.feasible = true;
    wdro_copy_model_point(pool, &pool->trial, &pool->center);
    pool->center.feasible = false;
    master->restarts = 0;
}

double wdro_master_objective(const Master *master, const ModelPoint *at) {
    const TwoStageLp *model = master->pool.model;
    int thetas = wdro_theta_column(model, 0);
    double value = model->constant + wdro_dot(thetas, master->cost, at->point) +
                   wdro_dot(master->pool.theta_count, master->cost + thetas, at->theta);
    return at->feasible && isfinite(value) ? value : WDRO_INFINITY;
}

double wdro_master_rounding(const Master *master, const ModelPoint *at) {
    int thetas = wdro_theta_column(master->pool.model, 0);
    double terms = fabs(master->pool.model->constant);
    for (int j = 0; j < thetas + master->pool.theta_count; j++) {
        terms += fabs(master->cost[j] * (j < thetas ? at->point[j] : at->theta[j - thetas]));
    }
    return isfinite(terms) ? LP_ROUNDING * terms : 0;
}

/* A lambda that must stay positive moves by a factor. Tau is a cost, and must keep up with one. */
static Interval trust_interval(const Master *master, int j, double trust_radius) {
    double center = master->pool.center.point[j];
    Interval near = {center - trust_radius, center + trust_radius};
    if (j == wdro_lambda_index(master->pool.model) && master->lambda_unit > 0) {
        near = (Interval){center / 4, center * 4 + trust_radius * master->lambda_unit};
    } else if (wdro_has_threshold(master->pool.model) &&
               j == wdro_threshold_index(master->pool.model)) {
        double reach = trust_radius * (master->pool.model->first + 1 + fabs(center));
        near = (Interval){center - reach, center + reach};
    }
    return (Interval){wdro_clamp(near.lower, master->lower[j], master->upper[j]),
                      wdro_clamp(near.upper, master->lower[j], master->upper[j])};
}

/* The duals stay feasible without the trust region, so with reduced costs d
 *     bound = value + sum_j min(0, d_j (b_j - x_j)),
 * where b_j is the variable's own bound that d_j points to. */
static void read_master(Master *master, double trust_radius, const SimplexSolution *optimum) {
    CutPool *pool = &master->pool;
    master->value = master->bound = optimum->objective + pool->model->constant;
    for (int j = 0; j <= wdro_lambda_index(pool->model); j++) {
        Interval near = trust_interval(master, j, trust_radius);
        double x = wdro_clamp(optimum->x[j], near.lower, near.upper);
        double reduced_cost = optimum->reduced_costs[j];
        double bound = reduced_cost > 0 ? master->lower[j] : master->upper[j];
        if (isfinite(bound) || fabs(reduced_cost) > MASTER_TOLERANCE) {
            master->bound += wdro_min(reduced_cost * (bound - x), 0);
        } else if (fabs(x) > DIVERGENCE_NORM) { /* along a tail like 1 / x, half of this is left */
            master->bound -= 2 * fabs(reduced_cost * x);
        }
        bool rounded_zero = fabs(x) < SUM_ROUNDING && near.lower <= 0 && near.upper >= 0;
        pool->trial.point[j] = rounded_zero ? 0 : x;
    }
    for (int l = 0; l < pool->theta_count; l++) {
        pool->trial.theta[l] = optimum->x[wdro_theta_column(pool->model, l)];
        if (!pool->has_cut[l]) {
            pool->trial.theta[l] = master->value = master->bound = -WDRO_INFINITY;
        }
    }
    pool->trial.feasible = true;
}

static wdro_status solve_in_trust_region(Master *master, double trust_radius, const Stop *stop) {
    CutPool *pool = &master->pool;
    for (int j = 0; j <= wdro_lambda_index(pool->model); j++) {
        Interval near = trust_interval(master, j, trust_radius);
        wdro_simplex_set_bounds(pool->lp, j, near.lower, near.upper);
    }
    wdro_simplex_set_costs(pool->lp, master->cost);
    wdro_simplex_set_tolerances(pool->lp, pool->tolerance, MASTER_TOLERANCE);
    wdro_status status = wdro_simplex_solve(pool->lp, stop);
    for (int pass = 0; status == WDRO_OPTIMAL; pass++) {
        const SimplexSolution *optimum = wdro_simplex_solution(pool->lp);
        read_master(master, trust_radius, optimum);
        if (!(WDRO_WITH_INTEGERS && wdro_recall_cuts(pool, pass))) {
            wdro_age_cuts(pool, optimum->row_duals);
            break;
        }
        status = wdro_simplex_solve(pool->lp, stop);
    }
    pool->added = pool->refused = 0;
    return status;
}

/* Whether any point at all meets the rows and the feasibility cuts: optimal if so. */
static wdro_status solve_for_feasibility(Master *master, const Stop *stop) {
    for (int j = 0; j <= wdro_lambda_index(master->pool.model); j++) {
        wdro_simplex_set_bounds(master->pool.lp, j, master->lower[j], master->upper[j]);
    }
    wdro_simplex_set_costs(master->pool.lp, NULL);
    return wdro_simplex_solve(master->pool.lp, stop);
}

/* After an LP that was infeasible or failed. Only feasibility cuts can make the master infeasible,
 * so the others are dropped before that is believed. */
static wdro_status recover_master(Master *master, wdro_status status, double *trust_radius,
                                  const Stop *stop) {
    bool has_center = master->pool.center.feasible;
    bool too_narrow = status == WDRO_INFEASIBLE && !has_center;
    if (!too_narrow && master->restarts++ == MASTER_MAX_RESTARTS) {
        return WDRO_NUMERICAL_TROUBLE;
    }
    status = too_narrow ? solve_for_feasibility(master, stop) : WDRO_NUMERICAL_TROUBLE;
    if (status != WDRO_OPTIMAL) {
        wdro_remove_optimality_cuts(&master->pool);
        status = solve_for_feasibility(master, stop);
    }
    if (status != WDRO_OPTIMAL) {
        return status == WDRO_INFEASIBLE && has_center ? WDRO_NUMERICAL_TROUBLE : status;
    }
    status = solve_in_trust_region(master, *trust_radius, stop);
    while (status == WDRO_INFEASIBLE && *trust_radius < LONGEST_STEP) {
        *trust_radius *= 4;
        status = solve_in_trust_region(master, *trust_radius, stop);
    }
    return status == WDRO_OPTIMAL || status == WDRO_LIMIT ? status : WDRO_NUMERICAL_TROUBLE;
}

wdro_status wdro_master_solve(Master *master, double *trust_radius, const Stop *stop) {
    wdro_status status = solve_in_trust_region(master, *trust_radius, stop);
    bool done = status == WDRO_OPTIMAL || (status == WDRO_LIMIT && wdro_should_stop(stop));
    return done ? status : recover_master(master, status, trust_radius, stop);
}
