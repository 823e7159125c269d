/* The recourse LP, split into rows with a closed form and a general rest. */
#include "robust/recourse/recourse.h"

#include "base/union_find.h"

/* So few rows have few bases, and are better solved as a whole. */
enum { RECOURSE_FEW_ROWS = 8 };
/* A right-hand side with no more terms is summed term by term. */
enum { RECOURSE_FEW_TERMS = 16 };

void wdro_recourse_carve(Recourse *recourse, Arena *arena, const Instance *instance, int workers,
                         bool borrows) {
    const TwoStageLp *model = &instance->model;
    SimplexShape shape = {model->rows, model->second, instance->dimensions.second.y_terms};
    *recourse = (Recourse){.model = model, .worker_count = workers};
    recourse->simple = WDRO_TAKE(arena, SimpleRow, shape.rows + 1);
    recourse->general_rows = WDRO_TAKE(arena, int, shape.rows);
    recourse->row_position = WDRO_TAKE(arena, int, shape.rows);
    recourse->column_position = WDRO_TAKE(arena, int, shape.columns);
    recourse->components =
        WDRO_TAKE(arena, int, shape.rows > RECOURSE_FEW_ROWS ? shape.rows + shape.columns : 0);
    recourse->map =
        WDRO_TAKE(arena, double, wdro_times((size_t)shape.rows + 1, (size_t)model->parameters + 1));
    recourse->entries = WDRO_TAKE(arena, wdro_entry, shape.entries);
    recourse->cost = WDRO_TAKE(arena, double, shape.columns);
    recourse->lower = WDRO_TAKE(arena, double, shape.columns);
    recourse->upper = WDRO_TAKE(arena, double, shape.columns);
    recourse->row_lower = WDRO_TAKE(arena, double, shape.rows);
    recourse->row_upper = WDRO_TAKE(arena, double, shape.rows);
    recourse->workers = WDRO_TAKE(arena, RecourseWorker, workers);
    for (int w = 0; w < workers; w++) {
        RecourseWorker worker = {.lp = borrows ? NULL : wdro_simplex_carve(arena, shape)};
        worker.sample = WDRO_TAKE(arena, double, model->parameters + 1);
        worker.rhs = WDRO_TAKE(arena, double, shape.rows);
        worker.dual = WDRO_TAKE(arena, double, shape.rows + 1);
        worker.cost = WDRO_TAKE(arena, double, shape.columns);
        if (recourse->workers) {
            recourse->workers[w] = worker;
        }
    }
}

static void disqualify(SimpleRow *row) {
    row->low = WDRO_INFINITY;
    row->high = -WDRO_INFINITY;
}

/* The interval that a row's own sides give its dual. */
static SimpleRow simple_candidate(const TwoStageLp *model, int r) {
    double lower = model->row_lower[r];
    double upper = model->row_upper[r];
    SimpleRow row = {r, isfinite(upper) ? -WDRO_INFINITY : 0, isfinite(lower) ? WDRO_INFINITY : 0,
                     isfinite(lower)   ? lower
                     : isfinite(upper) ? upper
                                       : 0};
    if ((isfinite(upper - lower) && lower != upper) || model->cost_term_count > 0) {
        disqualify(&row);
    }
    return row;
}

/* The one bound of a y in a simple row. */
static double only_bound(const TwoStageLp *model, int j) {
    double lower = model->lower[model->first + j];
    return isfinite(lower) ? lower : model->upper[model->first + j];
}

/* A y with one bound and one entry w keeps its reduced cost z - w p on one side of 0. */
static void narrow_simple_row(const TwoStageLp *model, const wdro_entry *entry, int appearances,
                              SimpleRow *row) {
    int j = model->first + entry->column;
    bool from_below = isfinite(model->lower[j]) != 0;
    if (appearances > 1 || from_below == (isfinite(model->upper[j]) != 0)) {
        disqualify(row);
        return;
    }
    if (from_below == (entry->value > 0)) {
        row->high = wdro_min(row->high, model->cost[j] / entry->value);
    } else {
        row->low = wdro_max(row->low, model->cost[j] / entry->value);
    }
    row->offset -= entry->value * only_bound(model, entry->column);
}

static void split_rows(Recourse *recourse) {
    const TwoStageLp *model = recourse->model;
    int *appearances = recourse->column_position;
    for (int j = 0; j < model->second; j++) {
        appearances[j] = 0;
    }
    for (int e = 0; e < model->recourse_entry_count; e++) {
        appearances[model->recourse_entries[e].column]++;
    }
    for (int r = 0; r < model->rows; r++) {
        recourse->simple[r] = simple_candidate(model, r);
    }
    for (int e = 0; e < model->recourse_entry_count; e++) {
        const wdro_entry *entry = &model->recourse_entries[e];
        narrow_simple_row(model, entry, appearances[entry->column], &recourse->simple[entry->row]);
    }
    for (int r = 0; r < model->rows; r++) {
        SimpleRow row = recourse->simple[r];
        if (row.low <= row.high && isfinite(row.high - row.low)) {
            recourse->row_position[r] = WDRO_NONE;
            recourse->simple[recourse->simple_count++] = row;
        } else {
            int at = recourse->row_position[r] = recourse->general.rows++;
            recourse->general_rows[at] = r;
            recourse->row_lower[at] = model->row_lower[r];
            recourse->row_upper[at] = model->row_upper[r];
        }
    }
}

/* Returns what the y's of the simple rows cost at their bounds. */
static double split_columns(Recourse *recourse) {
    const TwoStageLp *model = recourse->model;
    wdro_lp_problem *general = &recourse->general;
    double resting_cost = 0;
    for (int e = 0; e < model->recourse_entry_count; e++) {
        const wdro_entry *entry = &model->recourse_entries[e];
        if (recourse->row_position[entry->row] == WDRO_NONE) {
            recourse->column_position[entry->column] = WDRO_NONE;
        }
    }
    for (int j = 0; j < model->second; j++) {
        if (recourse->column_position[j] == WDRO_NONE) {
            resting_cost += model->cost[model->first + j] * only_bound(model, j);
        } else {
            int at = recourse->column_position[j] = general->columns++;
            recourse->cost[at] = model->cost[model->first + j];
            recourse->lower[at] = model->lower[model->first + j];
            recourse->upper[at] = model->upper[model->first + j];
        }
    }
    for (int e = 0; e < model->recourse_entry_count; e++) {
        const wdro_entry *entry = &model->recourse_entries[e];
        if (recourse->row_position[entry->row] != WDRO_NONE) {
            recourse->entries[general->entry_count++] =
                (wdro_entry){recourse->row_position[entry->row],
                             recourse->column_position[entry->column], entry->value};
        }
    }
    return resting_cost;
}

static void find_components(Recourse *recourse) {
    const wdro_lp_problem *general = &recourse->general;
    int *components = recourse->components;
    wdro_sets_reset(general->rows + general->columns, components);
    for (int e = 0; e < general->entry_count; e++) {
        wdro_sets_union(components, general->entries[e].row,
                        general->rows + general->entries[e].column);
    }
    /* A column in no row has a constant cost, which any component can take. */
    recourse->component_count = 0;
    for (int member = 0; member < general->rows + general->columns; member++) {
        bool is_first = components[member] == member && member < general->rows;
        components[member] =
            is_first ? recourse->component_count++
                     : components[components[member] == member ? 0 : components[member]];
    }
}

void wdro_recourse_load(Recourse *recourse) {
    recourse->general = (wdro_lp_problem){.entries = recourse->entries,
                                          .cost = recourse->cost,
                                          .lower = recourse->lower,
                                          .upper = recourse->upper,
                                          .row_lower = recourse->row_lower,
                                          .row_upper = recourse->row_upper};
    recourse->simple_count = 0;
    split_rows(recourse);
    double resting_cost = split_columns(recourse);
    /* What a violation saves grows with the dearest way to avoid it. */
    double dearest = wdro_max_abs(recourse->general.columns, recourse->cost);
    recourse->tolerance = FEASIBILITY_TOLERANCE * wdro_clamp(100 / (dearest + 1), 1e-4, 1);
    recourse->component_count = recourse->general.rows + recourse->general.columns > 0;
    if (WDRO_FULL_BUILD && recourse->general.rows > RECOURSE_FEW_ROWS &&
        recourse->model->cost_term_count == 0) {
        find_components(recourse);
    }
    recourse->simple[recourse->simple_count++] =
        (SimpleRow){recourse->model->rows, 1, 1, resting_cost};
    for (int w = 0; w < recourse->worker_count; w++) {
        wdro_simplex_load(recourse->workers[w].lp, &recourse->general, false);
    }
}

void wdro_recourse_set_decision(Recourse *recourse, const double *point) {
    wdro_rhs_map(recourse->model, point, recourse->map);
}

void wdro_dual_slope(const Recourse *recourse, const double *dual, double *slope) {
    int d = recourse->model->parameters;
    wdro_fill(d, 0, slope);
    for (int r = 0; r <= recourse->model->rows; r++) {
        if (dual[r] != 0) {
            wdro_axpy(d, dual[r], recourse->map + wdro_at(r, d + 1), slope);
        }
    }
}

/* The same as wdro_rhs_at, from only the parameters that the row's terms name. */
static double sparse_rhs_at(const Recourse *recourse, int row, const double *sample) {
    const TwoStageLp *model = recourse->model;
    const Monomial *first = model->rhs + model->rhs_start[row];
    const double *map = recourse->map + wdro_at(row, model->parameters + 1);
    double sum = map[model->parameters] * sample[model->parameters];
    for (const Monomial *term = first; term < model->rhs + model->rhs_start[row + 1]; term++) {
        bool counted = term->parameter == model->parameters;
        for (const Monomial *earlier = first; earlier < term && !counted; earlier++) {
            counted = earlier->parameter == term->parameter;
        }
        sum += counted ? 0 : map[term->parameter] * sample[term->parameter];
    }
    return sum;
}

void wdro_general_rhs(const Recourse *recourse, RecourseWorker *worker) {
    const TwoStageLp *model = recourse->model;
    if (!WDRO_FULL_BUILD || model->parameters <= RECOURSE_FEW_TERMS) {
        for (int r = 0; r < recourse->general.rows; r++) {
            worker->rhs[r] = wdro_rhs_at(recourse, recourse->general_rows[r], worker->sample);
        }
        return;
    }
    for (int r = 0; r < recourse->general.rows; r++) {
        int row = recourse->general_rows[r];
        bool sparse = model->rhs_start[row + 1] - model->rhs_start[row] <= RECOURSE_FEW_TERMS;
        worker->rhs[r] = sparse ? sparse_rhs_at(recourse, row, worker->sample)
                                : wdro_rhs_at(recourse, row, worker->sample);
    }
}

wdro_status wdro_solve_general(const Recourse *recourse, RecourseWorker *worker, const Stop *stop) {
    const TwoStageLp *model = recourse->model;
    int rows = recourse->general.rows;
    for (int r = 0; r < rows; r++) {
        wdro_simplex_set_row_bounds(worker->lp, r, recourse->row_lower[r] + worker->rhs[r],
                                    recourse->row_upper[r] + worker->rhs[r]);
    }
    if (model->cost_term_count > 0) { /* then no row is simple, and the columns are y's own */
        wdro_recourse_costs(model, worker->sample, worker->cost);
        wdro_simplex_set_costs(worker->lp, worker->cost);
    }
    /* A far-out sample carries more rounding than the tolerance allows for. */
    double rounding = SUM_ROUNDING * wdro_max_abs(rows, worker->rhs);
    wdro_simplex_set_tolerances(worker->lp, wdro_max(recourse->tolerance, rounding),
                                wdro_max(recourse->tolerance, FEASIBILITY_TOLERANCE));
    LpResiduals residuals;
    wdro_status status = WDRO_FULL_BUILD && recourse->audited
                             ? wdro_simplex_solve_audited(worker->lp, LP_ROUNDING, stop, &residuals)
                             : wdro_simplex_solve(worker->lp, stop);
    const SimplexSolution *solution = wdro_simplex_solution(worker->lp);
    if (status == WDRO_OPTIMAL) {
        worker->value = solution->objective;
        for (int r = 0; r < rows; r++) {
            worker->dual[recourse->general_rows[r]] = solution->row_duals[r];
        }
    } else if (status == WDRO_INFEASIBLE) {
        double largest = wdro_max_abs(rows, solution->ray);
        wdro_fill(model->rows + 1, 0, worker->dual);
        for (int r = 0; r < rows && largest > 0; r++) {
            worker->dual[recourse->general_rows[r]] = solution->ray[r] / largest;
        }
    }
    return status;
}

void wdro_add_simple_rows(const Recourse *recourse, RecourseWorker *worker) {
    for (int s = 0; s < recourse->simple_count; s++) {
        const SimpleRow *row = &recourse->simple[s];
        double excess = wdro_rhs_at(recourse, row->row, worker->sample) + row->offset;
        worker->dual[row->row] = excess > 0 ? row->high : row->low;
        worker->value += worker->dual[row->row] * excess;
    }
}

wdro_status wdro_solve_recourse(const Recourse *recourse, RecourseWorker *worker,
                                const Stop *stop) {
    worker->value = 0;
    if (recourse->component_count > 0) {
        wdro_general_rhs(recourse, worker);
        wdro_status status = wdro_solve_general(recourse, worker, stop);
        if (status != WDRO_OPTIMAL) {
            return status;
        }
    }
    wdro_add_simple_rows(recourse, worker);
    return WDRO_OPTIMAL;
}

wdro_status wdro_solve_leniently(Recourse *recourse, RecourseWorker *worker, const Stop *stop) {
    double tolerance = recourse->tolerance;
    wdro_status status = wdro_solve_recourse(recourse, worker, stop);
    if (status == WDRO_INFEASIBLE || status == WDRO_UNBOUNDED) {
        recourse->tolerance = DECISION_TOLERANCE;
        status = wdro_solve_recourse(recourse, worker, stop);
        recourse->tolerance = tolerance;
    }
    return status;
}

void wdro_recourse_ray(const Recourse *recourse, const RecourseWorker *worker, double *direction) {
    const double *ray = wdro_simplex_solution(worker->lp)->ray;
    for (int j = 0; j < recourse->model->second; j++) {
        int column = recourse->column_position[j];
        direction[j] = column == WDRO_NONE ? 0 : ray[column];
    }
}
