/* The support's rows: their checks, their bounding box, and their form in the move. */
#include "robust/problem/support.h"

enum { SUPPORT_MAX_SIZE = 1 << 26 };

wdro_error wdro_check_support(const wdro_problem *problem, const wdro_support_rows *rows,
                              wdro_fault *fault) {
    if (rows->rows < 0 || rows->entry_count < 0 || rows->rows > SUPPORT_MAX_SIZE ||
        rows->entry_count > SUPPORT_MAX_SIZE) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT,
                         "the support's rows or entries number less than 0 or more than 2^26");
    }
    if ((rows->entry_count > 0 && !rows->entries) ||
        (rows->rows > 0 && (!rows->lower || !rows->upper))) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the support's entries or bounds are NULL");
    }
    for (int e = 0; e < rows->entry_count; e++) {
        wdro_entry entry = rows->entries[e];
        if (entry.row < 0 || entry.row >= rows->rows || entry.column < 0 ||
            entry.column >= problem->parameters || !isfinite(entry.value)) {
            return wdro_fail(fault, WDRO_ERROR_ARGUMENT,
                             "an entry of the support is out of range, or not finite");
        }
    }
    for (int r = 0; r < rows->rows; r++) {
        if (!(rows->lower[r] <= rows->upper[r]) || rows->lower[r] == WDRO_INFINITY ||
            rows->upper[r] == -WDRO_INFINITY) {
            return wdro_fail(fault, WDRO_ERROR_ARGUMENT,
                             "the bounds on a row of the support leave it no value");
        }
    }
    return WDRO_OK;
}

Support *wdro_support_carve(Arena *arena, const wdro_problem *problem,
                            const wdro_support_rows *rows, bool searched) {
    int d = problem->parameters;
    Support *place = WDRO_TAKE(arena, Support, 1);
    Support support = {.problem = problem, .rows = rows};
    support.moves = wdro_move_set_carve(arena, d, rows->rows, rows->entry_count, searched);
    support.coefficients = WDRO_TAKE(arena, double, rows->entry_count);
    support.row_units = WDRO_TAKE(arena, double, rows->rows);
    support.lower = WDRO_TAKE(arena, double, d);
    support.upper = WDRO_TAKE(arena, double, d);
    support.recedes = WDRO_TAKE(arena, bool, 2 * d);
    if (place) {
        *place = support;
    }
    return place;
}

/* A counting sort by row. */
static void sort_support_entries(Support *support) {
    const wdro_support_rows *rows = support->rows;
    int *start = support->moves.start;
    for (int r = 0; r < rows->rows + 2; r++) {
        start[r] = 0;
    }
    for (int e = 0; e < rows->entry_count; e++) {
        start[rows->entries[e].row + 2]++;
    }
    for (int r = 0; r < rows->rows; r++) {
        start[r + 2] += start[r + 1];
    }
    for (int e = 0; e < rows->entry_count; e++) {
        int place = start[rows->entries[e].row + 1]++;
        support->moves.entries[place] = rows->entries[e];
        support->coefficients[place] = rows->entries[e].value;
    }
}

/* Tightens each side of the box by one LP. A wrong end would cut the support, so each is audited,
 * and a side whose LP fails stays as it is. */
static void find_bounding_box(Support *support) {
    const wdro_support_rows *rows = support->rows;
    int d = support->problem->parameters;
    Simplex *lp = support->moves.program.simplex;
    double *cost = support->moves.slope;
    wdro_lp_problem polyhedron = {.rows = rows->rows,
                                  .columns = d,
                                  .entry_count = rows->entry_count,
                                  .entries = rows->entries,
                                  .lower = support->lower,
                                  .upper = support->upper,
                                  .row_lower = rows->lower,
                                  .row_upper = rows->upper};
    wdro_simplex_load(lp, &polyhedron, true);
    for (int side = 0; side < 2 * d; side++) {
        int k = side / 2;
        wdro_fill(d, 0, cost);
        cost[k] = -wdro_side_sign(side);
        wdro_simplex_set_costs(lp, cost);
        LpResiduals residuals;
        if (wdro_simplex_solve_audited(lp, FEASIBILITY_TOLERANCE, NULL, &residuals) ==
            WDRO_OPTIMAL) {
            double end = wdro_simplex_solution(lp)->x[k];
            (side % 2 ? support->lower : support->upper)[k] =
                wdro_clamp(end, support->lower[k], support->upper[k]);
        }
    }
}

/* An axis recedes if no bound and no row is in its way. */
static void find_receding_axes(Support *support) {
    const MoveSet *moves = &support->moves;
    double *sum = moves->slope; /* of a row's repeated entries */
    for (int side = 0; side < 2 * moves->dimension; side++) {
        support->recedes[side] = isinf((side % 2 ? support->lower : support->upper)[side / 2]);
    }
    wdro_fill(moves->dimension, 0, sum);
    for (int r = 0; r < moves->rows; r++) {
        for (int e = moves->start[r]; e < moves->start[r + 1]; e++) {
            sum[moves->entries[e].column] += support->coefficients[e];
        }
        for (int e = moves->start[r]; e < moves->start[r + 1]; e++) {
            int k = moves->entries[e].column;
            if (sum[k] != 0) {
                support->recedes[2 * k + (sum[k] < 0)] &= isinf(support->rows->upper[r]) != 0;
                support->recedes[2 * k + (sum[k] > 0)] &= isinf(support->rows->lower[r]) != 0;
            }
            sum[k] = 0;
        }
    }
}

void wdro_support_load(Support *support) {
    for (int k = 0; k < support->problem->parameters; k++) {
        Interval bounds = wdro_support_interval(support->problem, k);
        support->lower[k] = bounds.lower;
        support->upper[k] = bounds.upper;
    }
    sort_support_entries(support);
    if (support->moves.program.simplex) {
        find_bounding_box(support);
    }
    find_receding_axes(support);
}

void wdro_support_fit(Support *support, const double *step) {
    MoveSet *moves = &support->moves;
    support->lipschitz = WDRO_INFINITY;
    for (int r = 0; r < moves->rows; r++) {
        double unit = 0;
        for (int e = moves->start[r]; e < moves->start[r + 1]; e++) {
            moves->entries[e].value = support->coefficients[e] * step[moves->entries[e].column];
            unit += fabs(moves->entries[e].value);
        }
        support->row_units[r] = unit = unit > 0 ? unit : 1;
        for (int e = moves->start[r]; e < moves->start[r + 1]; e++) {
            moves->entries[e].value /= unit;
        }
        moves->multipliers[r] = 0;
    }
}

/* Row r at a sample. `size` gets the sum of its terms' sizes. */
static double support_activity(const Support *support, int r, const double *sample, int stride,
                               double *size) {
    const MoveSet *moves = &support->moves;
    double activity = 0;
    *size = 0;
    for (int e = moves->start[r]; e < moves->start[r + 1]; e++) {
        double term = support->coefficients[e] * sample[wdro_at(moves->entries[e].column, stride)];
        activity += term;
        *size += fabs(term);
    }
    return activity;
}

double wdro_distance_to_row(const Support *support, int r, const double *sample, int stride,
                            int sign) {
    const wdro_support_rows *rows = support->rows;
    double size;
    double activity = support_activity(support, r, sample, stride, &size);
    double slack = sign > 0 ? rows->upper[r] - activity : activity - rows->lower[r];
    bool tight = rows->lower[r] == rows->upper[r] || slack <= SUM_ROUNDING * size;
    return tight ? 0 : slack / support->row_units[r];
}

wdro_error wdro_check_samples_in_rows(const Support *support, const wdro_samples *samples,
                                      wdro_fault *fault) {
    for (int i = 0; i < samples->count; i++) {
        const double *sample = samples->values + wdro_at(i, support->problem->parameters);
        for (int r = 0; r < support->rows->rows; r++) {
            double size;
            double activity = support_activity(support, r, sample, 1, &size);
            if (!(wdro_max(activity - support->rows->upper[r],
                           support->rows->lower[r] - activity) <= DECISION_TOLERANCE * size)) {
                wdro_fault found = wdro_fault_saying("a sample breaks a row of the support");
                found.sample = i;
                return wdro_fail_with(fault, WDRO_ERROR_ARGUMENT, found);
            }
        }
    }
    return WDRO_OK;
}
