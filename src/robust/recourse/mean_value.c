/* The LP at the mean of the samples, and the smallest conflict among its rows. */
#include "robust/recourse/mean_value.h"

void wdro_mean_value_carve(MeanValueProblem *mean_value, Arena *arena, const Instance *instance) {
    const Dimensions *dimensions = &instance->dimensions;
    const TwoStageLp *model = &instance->model;
    size_t dense = wdro_times((size_t)model->rows, (size_t)model->first);
    int technology_entries =
        dense < (size_t)dimensions->second.x_terms ? (int)dense : dimensions->second.x_terms;
    SimplexShape shape = {instance->problem.rows, model->first + model->second,
                          dimensions->first.x_terms + technology_entries +
                              dimensions->second.y_terms};
    mean_value->lp = wdro_simplex_carve(arena, shape);
    mean_value->entries = WDRO_TAKE(arena, wdro_entry, shape.entries);
    mean_value->cost = WDRO_TAKE(arena, double, shape.columns);
    mean_value->row_lower = WDRO_TAKE(arena, double, shape.rows);
    mean_value->row_upper = WDRO_TAKE(arena, double, shape.rows);
    mean_value->cut = WDRO_TAKE(arena, double, wdro_point_size(model));
}

static const double *mean_rhs(MeanValueProblem *mean_value, const Instance *instance, int row) {
    wdro_fill(wdro_point_size(&instance->model), 0, mean_value->cut);
    wdro_add_rhs(&instance->model, row, 1, instance->samples.mean, mean_value->cut);
    return mean_value->cut;
}

static void load_mean_value(MeanValueProblem *mean_value, const Instance *instance) {
    const TwoStageLp *model = &instance->model;
    int n = model->first;
    int rows = model->rows + model->first_rows;
    int count = 0;
    wdro_copy(rows, model->row_lower, mean_value->row_lower);
    wdro_copy(rows, model->row_upper, mean_value->row_upper);
    for (int r = 0; r < model->rows; r++) {
        const double *rhs = mean_rhs(mean_value, instance, r);
        mean_value->row_lower[r] += rhs[wdro_constant_index(model)];
        mean_value->row_upper[r] += rhs[wdro_constant_index(model)];
        for (int j = 0; j < n; j++) {
            if (rhs[j] != 0) {
                mean_value->entries[count++] = (wdro_entry){r, j, -rhs[j]};
            }
        }
    }
    for (int e = 0; e < model->recourse_entry_count; e++) {
        mean_value->entries[count] = model->recourse_entries[e];
        mean_value->entries[count++].column += n;
    }
    for (int e = 0; e < model->first_entry_count; e++) {
        mean_value->entries[count] = model->first_entries[e];
        mean_value->entries[count++].row += model->rows;
    }
    const double *uncertain = mean_rhs(mean_value, instance, model->rows);
    wdro_copy(n, model->cost, mean_value->cost);
    wdro_axpy(n, 1, uncertain, mean_value->cost);
    wdro_recourse_costs(model, instance->samples.mean, mean_value->cost + n);
    mean_value->constant = model->constant + uncertain[wdro_constant_index(model)];

    wdro_lp_problem lp = {.rows = rows,
                          .columns = n + model->second,
                          .entry_count = count,
                          .entries = mean_value->entries,
                          .cost = mean_value->cost,
                          .lower = model->lower,
                          .upper = model->upper,
                          .row_lower = mean_value->row_lower,
                          .row_upper = mean_value->row_upper};
    wdro_simplex_load(mean_value->lp, &lp, false);
    wdro_simplex_set_tolerances(mean_value->lp, MASTER_TOLERANCE, MASTER_TOLERANCE);
}

const double *wdro_mean_value_optimum(MeanValueProblem *mean_value, const Instance *instance,
                                      const Stop *stop) {
    load_mean_value(mean_value, instance);
    return wdro_simplex_solve(mean_value->lp, stop) == WDRO_OPTIMAL
               ? wdro_simplex_solution(mean_value->lp)->x
               : NULL;
}

static void enforce_row(MeanValueProblem *mean_value, int row, bool enforced) {
    wdro_simplex_set_row_bounds(mean_value->lp, row,
                                enforced ? mean_value->row_lower[row] : -WDRO_INFINITY,
                                enforced ? mean_value->row_upper[row] : WDRO_INFINITY);
}

/* If the LP is infeasible, narrows `involved` to the rows of its certificate. */
static bool narrow_conflict(MeanValueProblem *mean_value, const Stop *stop, bool *involved) {
    if (wdro_simplex_solve(mean_value->lp, stop) != WDRO_INFEASIBLE) {
        return false;
    }
    int rows = wdro_simplex_rows(mean_value->lp);
    const double *ray = wdro_simplex_solution(mean_value->lp)->ray;
    double largest = wdro_max_abs(rows, ray);
    for (int r = 0; r < rows; r++) {
        involved[r] = fabs(ray[r]) > LP_ROUNDING * largest;
    }
    for (int r = 0; r < rows; r++) {
        enforce_row(mean_value, r, involved[r]);
    }
    return true;
}

/* The first stage's own conflict if it has one. Then a deletion filter: a row stays only if the
 * others are feasible without it. */
void wdro_mean_value_explain(MeanValueProblem *mean_value, const Instance *instance,
                             Solution *solution) {
    const TwoStageLp *model = &instance->model;
    for (int r = 0; r < model->rows; r++) {
        enforce_row(mean_value, r, false);
    }
    solution->cause = WDRO_CAUSE_FIRST_STAGE;
    if (!narrow_conflict(mean_value, &instance->stop, solution->rows)) {
        for (int r = 0; r < model->rows; r++) {
            enforce_row(mean_value, r, true);
        }
        solution->cause = WDRO_CAUSE_RECOURSE;
        narrow_conflict(mean_value, &instance->stop, solution->rows);
    }
    for (int r = 0; r < model->rows + model->first_rows; r++) {
        if (solution->rows[r]) {
            enforce_row(mean_value, r, false);
            enforce_row(mean_value, r,
                        !narrow_conflict(mean_value, &instance->stop, solution->rows));
        }
    }
}

static void read_mean_value_point(const MeanValueProblem *mean_value, const TwoStageLp *model,
                                  double *point) {
    const SimplexSolution *optimum = wdro_simplex_solution(mean_value->lp);
    for (int j = 0; j < model->first; j++) {
        point[j] = wdro_clamp(optimum->x[j], mean_value->lower[j], mean_value->upper[j]);
    }
    point[wdro_threshold_index(model)] = point[wdro_lambda_index(model)] = 0;
    point[wdro_constant_index(model)] = 1;
}

wdro_status wdro_mean_value_solve(MeanValueProblem *mean_value, const Instance *instance,
                                  const Request *request, double *value, Solution *solution) {
    const TwoStageLp *model = &instance->model;
    load_mean_value(mean_value, instance);
    bool restricted = request && !request->fixed;
    mean_value->lower = restricted ? request->lower : model->lower;
    mean_value->upper = restricted ? request->upper : model->upper;
    for (int j = 0; j < model->first && restricted &&
                    (request->lower != model->lower || request->upper != model->upper);
         j++) {
        wdro_simplex_set_bounds(mean_value->lp, j, mean_value->lower[j], mean_value->upper[j]);
    }
    wdro_status status = wdro_simplex_solve(mean_value->lp, &instance->stop);
    const SimplexSolution *optimum = wdro_simplex_solution(mean_value->lp);
    if (status == WDRO_INFEASIBLE) {
        wdro_mean_value_explain(mean_value, instance, solution);
    } else if (status == WDRO_OPTIMAL || status == WDRO_UNBOUNDED) {
        read_mean_value_point(mean_value, model, solution->point);
        *value =
            status == WDRO_OPTIMAL ? optimum->objective + mean_value->constant : -WDRO_INFINITY;
    }
    return status;
}

wdro_status wdro_mean_value_restrict(MeanValueProblem *mean_value, const Instance *instance,
                                     const Request *request, double *point) {
    mean_value->lower = request->lower;
    mean_value->upper = request->upper;
    for (int j = 0; j < instance->model.first; j++) {
        wdro_simplex_set_bounds(mean_value->lp, j, request->lower[j], request->upper[j]);
    }
    wdro_status status = wdro_simplex_solve(mean_value->lp, &instance->stop);
    if (status == WDRO_OPTIMAL || status == WDRO_UNBOUNDED) {
        read_mean_value_point(mean_value, &instance->model, point);
    }
    return status;
}

const double *wdro_mean_value_repair(MeanValueProblem *mean_value, const Instance *instance,
                                     double distance, double *point) {
    const TwoStageLp *model = &instance->model;
    double slack = 0;
    bool pinned = true; /* each slack is first tried without moving what is on a bound */
    while (slack <= distance) {
        for (int j = 0; j < model->first; j++) {
            bool stays =
                pinned && (point[j] == mean_value->lower[j] || point[j] == mean_value->upper[j]);
            double move = stays ? 0 : slack;
            double lower = wdro_clamp(point[j] - move, mean_value->lower[j], mean_value->upper[j]);
            double upper = wdro_clamp(point[j] + move, mean_value->lower[j], mean_value->upper[j]);
            wdro_simplex_set_bounds(mean_value->lp, j, lower, upper);
        }
        wdro_status status = wdro_simplex_solve(mean_value->lp, NULL);
        if (status == WDRO_OPTIMAL || status == WDRO_UNBOUNDED) {
            const double *optimum = wdro_simplex_solution(mean_value->lp)->x;
            for (int j = 0; j < model->first; j++) {
                point[j] = wdro_clamp(optimum[j], mean_value->lower[j], mean_value->upper[j]);
            }
            return optimum;
        }
        pinned = slack == 0 || !pinned;
        slack = pinned ? wdro_max(4 * slack, MASTER_TOLERANCE) : slack;
    }
    return NULL;
}
