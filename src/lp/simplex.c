/* The resident program: its storage, and the changes that it takes between solves. */
#include "lp/state.h"

#include <limits.h>
#include <string.h>

#define SIMPLEX_TOLERANCE 1e-9

Simplex *wdro_simplex_carve(Arena *arena, SimplexShape shape) {
    Simplex *place = WDRO_TAKE(arena, Simplex, 1);
    size_t variables = (size_t)shape.columns + (size_t)shape.rows;
    Simplex lp = {.shape = shape};
    lp.by_row = wdro_packed_carve(arena, (size_t)shape.rows, (size_t)shape.entries);
    lp.by_column = wdro_packed_carve(arena, (size_t)shape.columns, (size_t)shape.entries);
    lp.given_cost = WDRO_TAKE(arena, double, shape.columns);
    lp.given_lower = WDRO_TAKE(arena, double, variables);
    lp.given_upper = WDRO_TAKE(arena, double, variables);
    lp.exponent = WDRO_TAKE(arena, signed char, variables);
    lp.cost = WDRO_TAKE(arena, double, variables);
    lp.lower = WDRO_TAKE(arena, double, variables);
    lp.upper = WDRO_TAKE(arena, double, variables);
    lp.status = WDRO_TAKE(arena, unsigned char, variables);
    lp.basic = WDRO_TAKE(arena, int, shape.rows);
    lp.inverse = wdro_basis_carve(arena, shape);
    lp.z = WDRO_TAKE(arena, double, variables);
    lp.d = WDRO_TAKE(arena, double, variables);
    lp.weight = WDRO_TAKE(arena, float, variables);
    lp.infeasible.words = WDRO_TAKE(arena, uint64_t, wdro_bitset_words(variables));
    lp.row = WDRO_TAKE(arena, double, variables);
    lp.row_nonzeros = WDRO_TAKE(arena, int, 2 * ((size_t)shape.columns + 1));
    lp.work = WDRO_TAKE(arena, double, shape.rows);
    arena->exhausted = arena->exhausted || variables >= INT_MAX / 2;
    if (!place || arena->exhausted) {
        return NULL;
    }
    lp.candidates = lp.row_nonzeros + shape.columns + 1;
    *place = lp;
    return place;
}

static void simplex_matrix_changed(Simplex *lp) {
    lp->columns_current = lp->inverse.valid = lp->inverse.strict = false;
    lp->costs_moved = lp->bounds_moved = true;
}

void wdro_simplex_load(Simplex *lp, const wdro_lp_problem *problem, bool equilibrate) {
    int m = lp->m = problem->rows, n = lp->n = problem->columns;
    wdro_packed_assemble(m, n, problem->entry_count, problem->entries, &lp->by_row, &lp->by_column);
    for (int v = 0; v < n + m; v++) {
        lp->exponent[v] = 0;
        lp->weight[v] = 1;
    }
    lp->cost_scale = 1;
    lp->scaled = equilibrate;
    lp->steepest_edge = true;
    if (equilibrate) {
        wdro_simplex_equilibrate(lp, problem);
    }
    for (int j = 0; j < n; j++) {
        wdro_simplex_set_bounds(lp, j, problem->lower[j], problem->upper[j]);
        bool nearer = fabs(problem->upper[j]) < fabs(problem->lower[j]);
        lp->status[j] = nearer ? AT_UPPER : AT_LOWER;
    }
    for (int i = 0; i < m; i++) {
        wdro_simplex_set_row_bounds(lp, i, problem->row_lower[i], problem->row_upper[i]);
        lp->status[n + i] = BASIC;
    }
    wdro_simplex_set_costs(lp, problem->cost);
    wdro_simplex_set_tolerances(lp, SIMPLEX_TOLERANCE, SIMPLEX_TOLERANCE);
    lp->max_iterations = WDRO_NONE;
    lp->poller = (Poller){.interval = POLL_INTERVAL};
    simplex_matrix_changed(lp);
}

void wdro_simplex_set_tolerances(Simplex *lp, double primal, double dual) {
    lp->given_primal_tolerance = primal;
    lp->given_dual_tolerance = dual;
}

void wdro_simplex_set_costs(Simplex *lp, const double *cost) {
    for (int j = 0; j < lp->n; j++) {
        lp->given_cost[j] = cost ? cost[j] : 0;
    }
    for (int j = 0; lp->scaled && j < lp->n; j++) {
        lp->given_cost[j] *= wdro_scale_of(lp, j) / lp->cost_scale;
    }
    lp->costs_moved = true;
}

/* Serves the row activities too, as the variables after the columns. */
void wdro_simplex_set_bounds(Simplex *lp, int column, double lower, double upper) {
    if (lp->scaled) {
        lower /= wdro_scale_of(lp, column);
        upper /= wdro_scale_of(lp, column);
    }
    lp->bounds_may_cross |= !(upper - lower >= 0);
    lp->given_lower[column] = lp->lower[column] = lower;
    lp->given_upper[column] = lp->upper[column] = upper;
}

void wdro_simplex_set_row_bounds(Simplex *lp, int row, double lower, double upper) {
    wdro_simplex_set_bounds(lp, lp->n + row, lower, upper);
}

int wdro_simplex_rows(const Simplex *lp) {
    return lp->m;
}

int wdro_simplex_entries(const Simplex *lp, int first_row) {
    return lp->by_row.start[lp->m] - lp->by_row.start[first_row];
}

double wdro_simplex_row_excess(const Simplex *lp, int row, const double *x) {
    double excess = -lp->given_upper[lp->n + row];
    for (int k = lp->by_row.start[row]; k < lp->by_row.start[row + 1]; k++) {
        excess += lp->by_row.value[k] * x[lp->by_row.index[k]];
    }
    return excess;
}

bool wdro_simplex_add_row(Simplex *lp, int count, const int *columns, const double *values,
                          double lower, double upper) {
    PackedLines *rows = &lp->by_row;
    int end = rows->start[lp->m], nonzeros = 0, variable = lp->n + lp->m;
    double largest = 0;
    for (int k = 0; k < count; k++) {
        nonzeros += values[k] != 0;
        largest = wdro_max(fabs(values[k]) * wdro_scale_of(lp, columns[k]), largest);
    }
    if (lp->m == lp->shape.rows || nonzeros > lp->shape.entries - end) {
        return false;
    }
    lp->exponent[variable] = wdro_exponent_near(lp->scaled ? largest : 1);
    for (int k = 0; k < count; k++) {
        if (values[k] == 0) {
            continue;
        }
        int at = end++;
        /* An insertion keeps the row sorted. */
        for (; at > rows->start[lp->m] && rows->index[at - 1] > columns[k]; at--) {
            rows->index[at] = rows->index[at - 1];
            rows->value[at] = rows->value[at - 1];
        }
        rows->index[at] = columns[k];
        rows->value[at] = values[k] * wdro_scale_of(lp, columns[k]) / wdro_scale_of(lp, variable);
    }
    rows->start[++lp->m] = end;
    lp->status[variable] = BASIC;
    lp->weight[variable] = 1;
    wdro_simplex_set_bounds(lp, variable, lower, upper);
    simplex_matrix_changed(lp);
    return true;
}

void wdro_simplex_remove_rows(Simplex *lp, const bool *drop) {
    PackedLines *rows = &lp->by_row;
    int kept = 0, end = 0;
    for (int i = 0; i < lp->m; i++) {
        if (drop[i]) {
            continue;
        }
        int first = rows->start[i], count = rows->start[i + 1] - first;
        memmove(rows->index + end, rows->index + first, (size_t)count * sizeof(int));
        memmove(rows->value + end, rows->value + first, (size_t)count * sizeof(double));
        int from = lp->n + i, to = lp->n + kept;
        lp->given_lower[to] = lp->given_lower[from];
        lp->given_upper[to] = lp->given_upper[from];
        lp->exponent[to] = lp->exponent[from];
        lp->status[to] = lp->status[from];
        lp->weight[to] = lp->weight[from];
        rows->start[kept++] = end;
        end += count;
    }
    rows->start[kept] = end;
    if (kept < lp->m) {
        lp->m = kept;
        simplex_matrix_changed(lp);
    }
}

void wdro_simplex_get_basis(const Simplex *lp, unsigned char *basis) {
    memcpy(basis, lp->status, (size_t)lp->n + (size_t)lp->m);
}

/* Factors are kept only if they are, bit for bit, those that this basis would get anyway. */
void wdro_simplex_set_basis(Simplex *lp, const unsigned char *basis) {
    BasisInverse *inverse = &lp->inverse;
    int variables = lp->n + lp->m;
    bool same = inverse->valid && inverse->updates == 0 && !inverse->strict;
    for (int v = 0; same && v < variables; v++) {
        same = (basis[v] == BASIC) == (lp->status[v] == BASIC);
    }
    memcpy(lp->status, basis, (size_t)variables);
    for (int v = 0; v < variables; v++) {
        lp->weight[v] = 1;
    }
    inverse->valid = same;
    inverse->strict = inverse->primal_current = lp->steepest_edge = false;
}
