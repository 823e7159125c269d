/* Finds the rows that are bounds, and recovers their duals from the reduced costs. */
#include "robust/recourse/bound_rows.h"

/* A smaller LP is left to bunching. One row in this many must go, to repay a second LP. */
enum { BOUND_ROWS_LEAST = 8, BOUND_ROWS_LEAST_SHARE = 8 };

BoundRows *wdro_bound_rows_carve(Arena *arena, const Instance *instance, int workers) {
    SimplexShape shape = {instance->model.rows, instance->model.second,
                          instance->dimensions.second.y_terms};
    if (!WDRO_FULL_BUILD || instance->economy > ECONOMY_NONE || shape.rows < BOUND_ROWS_LEAST) {
        return NULL;
    }
    BoundRows carved = {.bound_count = 0}, *rows = WDRO_TAKE(arena, BoundRows, 1);
    carved.workers = WDRO_TAKE(arena, BoundRowsWorker, workers);
    for (int w = 0; w < workers; w++) {
        BoundRowsWorker worker = {.lp = wdro_simplex_carve(arena, shape)};
        worker.rhs = WDRO_TAKE(arena, double, shape.rows);
        if (carved.workers) {
            carved.workers[w] = worker;
        }
    }
    carved.model_rows = WDRO_TAKE(arena, int, shape.rows);
    carved.row_lower = WDRO_TAKE(arena, double, shape.rows);
    carved.row_upper = WDRO_TAKE(arena, double, shape.rows);
    carved.bounds = WDRO_TAKE(arena, wdro_entry, shape.columns);
    carved.entries = WDRO_TAKE(arena, wdro_entry, shape.entries);
    carved.by_row = wdro_packed_carve(arena, (size_t)shape.rows, (size_t)shape.entries);
    carved.by_column = wdro_packed_carve(arena, (size_t)shape.columns, (size_t)shape.entries);
    carved.is_bounded = WDRO_TAKE(arena, bool, shape.columns);
    if (rows) {
        *rows = carved;
    }
    return rows;
}

/* The k > 0 for which column b is -k times column a outside this row; otherwise 0. */
static double bound_opposite_factor(const PackedLines *columns, int a, int b, int row) {
    int count = columns->start[a + 1] - columns->start[a];
    double factor = 0;
    if (count != columns->start[b + 1] - columns->start[b]) {
        return 0;
    }
    for (int k = columns->start[a], l = columns->start[b]; count-- > 0; k++, l++) {
        double own = columns->index[k] == row ? factor : -columns->value[l] / columns->value[k];
        if (columns->index[k] != columns->index[l] || own < 0 || (factor > 0 && own != factor)) {
            return 0;
        }
        factor = own;
    }
    return factor;
}

static bool bound_is_difference(const BoundRows *rows, const Recourse *recourse, int row) {
    const wdro_lp_problem *lp = &recourse->general;
    const int *column = rows->by_row.index + rows->by_row.start[row];
    const double *entry = rows->by_row.value + rows->by_row.start[row];
    double factor = bound_opposite_factor(&rows->by_column, column[0], column[1], row);
    return factor > 0 && recourse->model->cost_term_count == 0 &&
           (entry[0] > 0) == (entry[1] > 0) &&
           isinf(entry[0] > 0 ? lp->row_lower[row] : lp->row_upper[row]) &&
           lp->lower[column[0]] == 0 && lp->lower[column[1]] == 0 &&
           factor * lp->cost[column[0]] + lp->cost[column[1]] >= 0;
}

static bool bound_row_can_go(const BoundRows *rows, const Recourse *recourse, int row) {
    int first = rows->by_row.start[row], count = rows->by_row.start[row + 1] - first;
    const int *column = rows->by_row.index + first;
    return (count == 1 || (count == 2 && bound_is_difference(rows, recourse, row))) &&
           !rows->is_bounded[column[0]] && !rows->is_bounded[column[count - 1]];
}

bool wdro_bound_rows_load(BoundRows *rows, const Recourse *recourse) {
    const wdro_lp_problem *lp = &recourse->general;
    wdro_lp_problem *reduced = &rows->reduced.general;
    wdro_packed_assemble(lp->rows, lp->columns, lp->entry_count, lp->entries, &rows->by_row,
                         &rows->by_column);
    wdro_packed_transpose(lp->rows, lp->columns, &rows->by_row, &rows->by_column);
    for (int j = 0; j < lp->columns; j++) {
        rows->is_bounded[j] = false;
    }
    rows->reduced = *recourse;
    rows->reduced.general_rows = rows->model_rows;
    reduced->row_lower = rows->reduced.row_lower = rows->row_lower;
    reduced->row_upper = rows->reduced.row_upper = rows->row_upper;
    reduced->entries = rows->entries;
    reduced->rows = reduced->entry_count = rows->bound_count = 0;
    for (int r = 0; r < lp->rows; r++) {
        bool goes = bound_row_can_go(rows, recourse, r);
        for (int k = rows->by_row.start[r]; k < rows->by_row.start[r + 1]; k++) {
            wdro_entry entry = {goes ? r : reduced->rows, rows->by_row.index[k],
                                rows->by_row.value[k]};
            *(goes ? &rows->bounds[rows->bound_count++] : &rows->entries[reduced->entry_count++]) =
                entry;
            rows->is_bounded[entry.column] |= goes;
        }
        rows->model_rows[reduced->rows] = recourse->general_rows[r];
        rows->row_lower[reduced->rows] = lp->row_lower[r];
        rows->row_upper[reduced->rows] = lp->row_upper[r];
        reduced->rows += !goes;
    }
    if (lp->rows - reduced->rows <= lp->rows / BOUND_ROWS_LEAST_SHARE) {
        return false;
    }
    for (int w = 0; w < recourse->worker_count; w++) {
        wdro_simplex_load(rows->workers[w].lp, reduced, false);
    }
    return true;
}

/* What the row says of the entry's variable, on the side that `sign` points to. */
static double bound_from_row(const Recourse *recourse, const double *rhs, wdro_entry entry,
                             double sign) {
    const double *sides = sign * entry.value > 0 ? recourse->row_upper : recourse->row_lower;
    return (sides[entry.row] + rhs[entry.row]) / entry.value;
}

/* A reduced cost that presses on a row's bound is that row's dual, times its entry. */
static void bound_read_duals(const BoundRows *rows, const Recourse *recourse,
                             const SimplexSolution *optimum, RecourseWorker *worker) {
    for (int k = 0; k < rows->bound_count; k++) {
        worker->dual[recourse->general_rows[rows->bounds[k].row]] = 0;
    }
    for (int k = 0; k < rows->bound_count; k++) {
        wdro_entry entry = rows->bounds[k];
        double d = optimum->reduced_costs[entry.column], sign = d < 0 ? 1 : -1;
        double own = (d < 0 ? recourse->upper : recourse->lower)[entry.column];
        if (sign * bound_from_row(recourse, worker->rhs, entry, sign) < sign * own) {
            worker->dual[recourse->general_rows[entry.row]] += d / entry.value;
        }
    }
}

/* A certificate, or the judgement of bounds that cross by a rounding error, is left to the general
 * LP. It starts from the same basis, with the other rows basic. */
static wdro_status bound_solve_general(const BoundRows *rows, const Recourse *recourse,
                                       RecourseWorker *worker, unsigned char *basis,
                                       const Stop *stop) {
    unsigned char *of_rows = basis + recourse->general.columns;
    for (int r = recourse->general.rows - 1, i = rows->reduced.general.rows - 1; r >= 0; r--) {
        bool kept = i >= 0 && rows->model_rows[i] == recourse->general_rows[r];
        of_rows[r] = kept ? of_rows[i--] : (unsigned char)BASIC;
    }
    wdro_simplex_set_basis(worker->lp, basis);
    return wdro_solve_general(recourse, worker, stop);
}

wdro_status wdro_solve_with_bounds(const BoundRows *rows, const Recourse *recourse, int worker,
                                   unsigned char *basis, const Stop *stop) {
    RecourseWorker *chosen = &recourse->workers[worker], borrowed = *chosen;
    BoundRowsWorker *own = &rows->workers[worker];
    Recourse reduced = rows->reduced;
    reduced.tolerance = recourse->tolerance;
    borrowed.lp = own->lp;
    borrowed.rhs = own->rhs;
    for (int i = 0; i < reduced.general.rows; i++) {
        own->rhs[i] = chosen->rhs[recourse->row_position[rows->model_rows[i]]];
    }
    for (int k = 0; k < rows->bound_count; k++) {
        int j = rows->bounds[k].column;
        double lower = bound_from_row(recourse, chosen->rhs, rows->bounds[k], -1);
        double upper = bound_from_row(recourse, chosen->rhs, rows->bounds[k], 1);
        wdro_simplex_set_bounds(own->lp, j, wdro_max(lower, recourse->lower[j]),
                                wdro_min(upper, recourse->upper[j]));
    }
    wdro_simplex_set_basis(own->lp, basis);
    wdro_status status = wdro_solve_general(&reduced, &borrowed, stop);
    wdro_simplex_get_basis(own->lp, basis);
    own->answered = status == WDRO_OPTIMAL;
    if (own->answered) {
        chosen->value = borrowed.value;
        bound_read_duals(rows, recourse, wdro_simplex_solution(own->lp), chosen);
    } else if (status != WDRO_LIMIT) {
        status = bound_solve_general(rows, recourse, chosen, basis, stop);
        wdro_simplex_get_basis(own->lp, basis);
    }
    return status;
}
