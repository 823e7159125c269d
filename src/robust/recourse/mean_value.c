/* The LP at the mean of the samples, and the smallest conflict among its rows. */
#include "robust/recourse/mean_value.h"

void wdro_nominal_carve(Nominal *nominal, Arena *arena, const Instance *instance) {
    const Census *census = &instance->census;
    const Model *model = &instance->model;
    size_t dense = wdro_times((size_t)model->rows, (size_t)model->first);
    int shifts = dense < (size_t)census->second.x_terms ? (int)dense : census->second.x_terms;
    SimplexShape shape = {instance->problem.rows, model->first + model->second,
                          census->first.x_terms + shifts + census->second.y_terms};
    nominal->lp = wdro_simplex_carve(arena, shape);
    nominal->entries = WDRO_TAKE(arena, wdro_entry, shape.entries);
    nominal->cost = WDRO_TAKE(arena, double, shape.columns);
    nominal->row_lower = WDRO_TAKE(arena, double, shape.rows);
    nominal->row_upper = WDRO_TAKE(arena, double, shape.rows);
    nominal->cut = WDRO_TAKE(arena, double, wdro_point_size(model));
}

static const double *mean_shift(Nominal *nominal, const Instance *instance, int row) {
    wdro_fill(wdro_point_size(&instance->model), 0, nominal->cut);
    wdro_add_shift(&instance->model, row, 1, instance->samples.mean, nominal->cut);
    return nominal->cut;
}

static void load_nominal(Nominal *nominal, const Instance *instance) {
    const Model *model = &instance->model;
    int n = model->first;
    int rows = model->rows + model->first_rows;
    int count = 0;
    wdro_copy(rows, model->row_lower, nominal->row_lower);
    wdro_copy(rows, model->row_upper, nominal->row_upper);
    for (int r = 0; r < model->rows; r++) {
        const double *shift = mean_shift(nominal, instance, r);
        nominal->row_lower[r] += shift[n + 1];
        nominal->row_upper[r] += shift[n + 1];
        for (int j = 0; j < n; j++) {
            if (shift[j] != 0) {
                nominal->entries[count++] = (wdro_entry){r, j, -shift[j]};
            }
        }
    }
    for (int e = 0; e < model->recourse_entry_count; e++) {
        nominal->entries[count] = model->recourse_entries[e];
        nominal->entries[count++].column += n;
    }
    for (int e = 0; e < model->first_entry_count; e++) {
        nominal->entries[count] = model->first_entries[e];
        nominal->entries[count++].row += model->rows;
    }
    const double *uncertain = mean_shift(nominal, instance, model->rows);
    wdro_copy(n, model->cost, nominal->cost);
    wdro_axpy(n, 1, uncertain, nominal->cost);
    wdro_recourse_costs(model, instance->samples.mean, nominal->cost + n);
    nominal->constant = model->constant + uncertain[n + 1];

    wdro_lp_problem lp = {.rows = rows,
                          .columns = n + model->second,
                          .entry_count = count,
                          .entries = nominal->entries,
                          .cost = nominal->cost,
                          .lower = model->lower,
                          .upper = model->upper,
                          .row_lower = nominal->row_lower,
                          .row_upper = nominal->row_upper};
    wdro_simplex_load(nominal->lp, &lp, false);
    wdro_simplex_set_tolerances(nominal->lp, 1e-10, 1e-10);
}

const double *wdro_nominal_optimum(Nominal *nominal, const Instance *instance, const Stop *stop) {
    load_nominal(nominal, instance);
    return wdro_simplex_solve(nominal->lp, stop) == WDRO_OPTIMAL
               ? wdro_simplex_solution(nominal->lp)->x
               : NULL;
}

static void enforce_row(Nominal *nominal, int row, bool enforced) {
    wdro_simplex_set_row_bounds(nominal->lp, row,
                                enforced ? nominal->row_lower[row] : -WDRO_INFINITY,
                                enforced ? nominal->row_upper[row] : WDRO_INFINITY);
}

/* If the LP is infeasible, narrows `involved` to the rows of its certificate. */
static bool narrow_conflict(Nominal *nominal, const Stop *stop, bool *involved) {
    if (wdro_simplex_solve(nominal->lp, stop) != WDRO_INFEASIBLE) {
        return false;
    }
    int rows = wdro_simplex_rows(nominal->lp);
    const double *ray = wdro_simplex_solution(nominal->lp)->ray;
    double largest = wdro_max_abs(rows, ray);
    for (int r = 0; r < rows; r++) {
        involved[r] = fabs(ray[r]) > 1e-12 * largest;
    }
    for (int r = 0; r < rows; r++) {
        enforce_row(nominal, r, involved[r]);
    }
    return true;
}

/* The first stage's own conflict if it has one. Then a deletion filter: a row stays only if the
 * others are feasible without it. */
void wdro_nominal_explain(Nominal *nominal, const Instance *instance, Answer *answer) {
    const Model *model = &instance->model;
    for (int r = 0; r < model->rows; r++) {
        enforce_row(nominal, r, false);
    }
    answer->cause = WDRO_CAUSE_FIRST_STAGE;
    if (!narrow_conflict(nominal, &instance->stop, answer->rows)) {
        for (int r = 0; r < model->rows; r++) {
            enforce_row(nominal, r, true);
        }
        answer->cause = WDRO_CAUSE_RECOURSE;
        narrow_conflict(nominal, &instance->stop, answer->rows);
    }
    for (int r = 0; r < model->rows + model->first_rows; r++) {
        if (answer->rows[r]) {
            enforce_row(nominal, r, false);
            enforce_row(nominal, r, !narrow_conflict(nominal, &instance->stop, answer->rows));
        }
    }
}

wdro_status wdro_nominal_solve(Nominal *nominal, const Instance *instance, double *point,
                               double *value, Answer *answer) {
    const Model *model = &instance->model;
    load_nominal(nominal, instance);
    wdro_status status = wdro_simplex_solve(nominal->lp, &instance->stop);
    const SimplexSolution *solution = wdro_simplex_solution(nominal->lp);
    if (status == WDRO_INFEASIBLE) {
        wdro_nominal_explain(nominal, instance, answer);
    } else if (status == WDRO_OPTIMAL || status == WDRO_UNBOUNDED) {
        for (int j = 0; j < model->first; j++) {
            point[j] = wdro_clamp(solution->x[j], model->lower[j], model->upper[j]);
        }
        point[model->first] = 0;
        point[model->first + 1] = 1;
        *value = status == WDRO_OPTIMAL ? solution->objective + nominal->constant : -WDRO_INFINITY;
    }
    return status;
}

const double *wdro_nominal_repair(Nominal *nominal, const Instance *instance, double reach,
                                  double *point) {
    const Model *model = &instance->model;
    double slack = 0;
    while (slack <= reach) {
        for (int j = 0; j < model->first; j++) {
            double lower = wdro_clamp(point[j] - slack, model->lower[j], model->upper[j]);
            double upper = wdro_clamp(point[j] + slack, model->lower[j], model->upper[j]);
            wdro_simplex_set_bounds(nominal->lp, j, lower, upper);
        }
        wdro_status status = wdro_simplex_solve(nominal->lp, NULL);
        if (status == WDRO_OPTIMAL || status == WDRO_UNBOUNDED) {
            const double *solution = wdro_simplex_solution(nominal->lp)->x;
            for (int j = 0; j < model->first; j++) {
                point[j] = wdro_clamp(solution[j], model->lower[j], model->upper[j]);
            }
            return solution;
        }
        slack = wdro_max(4 * slack, 1e-10);
    }
    return NULL;
}
