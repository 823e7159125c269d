/* The cutting-plane LP in its box, and the lower bound that its duals prove. */
#include "robust/benders/cut_pool.h"

#define MASTER_DUAL_TOLERANCE 1e-10

/* Up to one cut for each column binds. The rest is memory of earlier rounds, of which a master in
 * two dimensions needs little. */
static int default_max_cuts(const TwoStageLp *model, int columns) {
    int rounds = model->first <= 2 ? 2 : wdro_min_int(columns / 2, 12);
    return columns * rounds + wdro_min_int(rounds, 4);
}

void wdro_master_carve(Master *master, Arena *arena, const Instance *instance, int max_thetas) {
    const TwoStageLp *model = &instance->model;
    int columns = model->first + 1 + max_thetas;
    int max_cuts = instance->settings.max_cuts > 0 ? instance->settings.max_cuts
                                                   : default_max_cuts(model, columns);
    int length = wdro_min_int(model->first, instance->dimensions.rhs_terms) + 2;
    double entries = (double)max_cuts * length + instance->dimensions.first.x_terms;
    *master = (Master){.model = model, .max_cuts = max_cuts};
    if (entries > 1 << 30) {
        arena->exhausted = true;
        return;
    }
    SimplexShape shape = {model->first_rows + max_cuts, columns, (int)entries};
    master->lp = wdro_simplex_carve(arena, shape);
    master->center.point = WDRO_TAKE(arena, double, wdro_point_size(model));
    master->center.theta = WDRO_TAKE(arena, double, max_thetas);
    master->trial.point = WDRO_TAKE(arena, double, wdro_point_size(model));
    master->trial.theta = WDRO_TAKE(arena, double, max_thetas);
    master->lower = WDRO_TAKE(arena, double, columns);
    master->upper = WDRO_TAKE(arena, double, columns);
    master->cost = WDRO_TAKE(arena, double, columns);
    master->cuts = WDRO_TAKE(arena, PooledCut, max_cuts);
    master->ray_rows = WDRO_TAKE(arena, unsigned char,
                                 wdro_times((size_t)max_cuts, (size_t)wdro_ray_rows_length(model)));
    master->drop = WDRO_TAKE(arena, bool, shape.rows);
    master->columns = WDRO_TAKE(arena, int, model->first + 2);
    master->values = WDRO_TAKE(arena, double, columns);
}

void wdro_master_reset(Master *master, int theta_count, const double *fixed) {
    const TwoStageLp *model = master->model;
    int n = model->first;
    master->theta_count = theta_count;
    master->own_rows = fixed ? 0 : model->first_rows;
    master->cut_count = 0;
    master->price_unit = 0;
    master->tolerance = 1e-10;
    /* A decision that comes from outside may have been rounded. */
    master->feasibility_tolerance = fixed ? 1e-7 : 4e-10;
    master->added = master->refused = 0;
    wdro_copy(n, fixed ? fixed : model->lower, master->lower);
    wdro_copy(n, fixed ? fixed : model->upper, master->upper);
    wdro_copy(n, model->cost, master->cost);
    /* A level rests at 0 until it has a cut. */
    wdro_fill(1 + theta_count, 0, master->lower + n);
    wdro_fill(1 + theta_count, 0, master->upper + n);
    wdro_fill(1 + theta_count, 0, master->cost + n);
    wdro_lp_problem lp = {.rows = master->own_rows,
                          .columns = n + 1 + theta_count,
                          .entry_count = fixed ? 0 : model->first_entry_count,
                          .entries = model->first_entries,
                          .lower = master->lower,
                          .upper = master->upper,
                          .row_lower = model->row_lower + model->rows,
                          .row_upper = model->row_upper + model->rows};
    wdro_simplex_load(master->lp, &lp, false);
}

void wdro_copy_model_point(const Master *master, const ModelPoint *from, ModelPoint *to) {
    wdro_copy(wdro_point_size(master->model), from->point, to->point);
    wdro_copy(master->theta_count, from->theta, to->theta);
    to->feasible = from->feasible;
}

void wdro_master_start_at(Master *master, const double *point) {
    wdro_copy(wdro_point_size(master->model), point, master->trial.point);
    wdro_estimate_trial(master);
    master->trial.feasible = true;
    wdro_copy_model_point(master, &master->trial, &master->center);
    master->center.feasible = false;
}

void wdro_master_set_price(Master *master, double lambda) {
    master->trial.point[master->model->first] = lambda;
    wdro_estimate_trial(master);
}

void wdro_master_shorten_step(Master *master, double share) {
    for (int j = 0; j <= master->model->first; j++) {
        double center = master->center.point[j];
        master->trial.point[j] = center + share * (master->trial.point[j] - center);
    }
    wdro_estimate_trial(master);
}

double wdro_master_objective(const Master *master, const ModelPoint *estimate) {
    int n = master->model->first;
    double value = master->model->constant + wdro_dot(n + 1, master->cost, estimate->point) +
                   wdro_dot(master->theta_count, master->cost + n + 1, estimate->theta);
    return estimate->feasible && isfinite(value) ? value : WDRO_INFINITY;
}

static Interval box_side(const Master *master, int j, double reach) {
    double center = master->center.point[j];
    Interval side = {center - reach, center + reach};
    if (j == master->model->first && master->price_unit > 0) {
        side = (Interval){center / 4, center * 4 + reach * master->price_unit};
    }
    return (Interval){wdro_clamp(side.lower, master->lower[j], master->upper[j]),
                      wdro_clamp(side.upper, master->lower[j], master->upper[j])};
}

/* The duals stay feasible without the box, if each reduced cost that pressed on the box presses on
 * the variable's true bound instead. */
static void read_master(Master *master, double reach, const SimplexSolution *solution) {
    int n = master->model->first;
    master->value = master->bound = solution->objective + master->model->constant;
    for (int j = 0; j <= n; j++) {
        Interval side = box_side(master, j, reach);
        double x = wdro_clamp(solution->x[j], side.lower, side.upper);
        double reduced_cost = solution->reduced_costs[j];
        double bound = reduced_cost > 0 ? master->lower[j] : master->upper[j];
        if (isfinite(bound) || fabs(reduced_cost) > MASTER_DUAL_TOLERANCE) {
            master->bound += wdro_min(reduced_cost * (bound - x), 0);
        }
        bool rounded_zero = fabs(x) < 1e-14 && side.lower <= 0 && side.upper >= 0;
        master->trial.point[j] = rounded_zero ? 0 : x;
    }
    for (int l = 0; l < master->theta_count; l++) {
        master->trial.theta[l] = solution->x[n + 1 + l];
        if (!wdro_theta_has_cut(master, l)) {
            master->trial.theta[l] = master->value = master->bound = -WDRO_INFINITY;
        }
    }
    master->trial.feasible = true;
}

wdro_status wdro_master_solve(Master *master, double reach, const Stop *stop) {
    for (int j = 0; j <= master->model->first; j++) {
        Interval side = box_side(master, j, reach);
        wdro_simplex_set_bounds(master->lp, j, side.lower, side.upper);
    }
    wdro_simplex_set_costs(master->lp, master->cost);
    wdro_simplex_set_tolerances(master->lp, master->tolerance, MASTER_DUAL_TOLERANCE);
    wdro_status status = wdro_simplex_solve(master->lp, stop);
    master->added = master->refused = 0;
    if (status == WDRO_OPTIMAL) {
        const SimplexSolution *solution = wdro_simplex_solution(master->lp);
        read_master(master, reach, solution);
        wdro_age_cuts(master, solution->row_duals);
    }
    return status;
}

wdro_status wdro_master_feasibility(Master *master, const Stop *stop) {
    for (int j = 0; j <= master->model->first; j++) {
        wdro_simplex_set_bounds(master->lp, j, master->lower[j], master->upper[j]);
    }
    wdro_simplex_set_costs(master->lp, NULL);
    return wdro_simplex_solve(master->lp, stop);
}
