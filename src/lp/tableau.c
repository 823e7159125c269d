/* The basic solution z, its reduced costs d, and single rows and columns of the simplex tableau,
 * which is the inverse of B times [A -I]. */
#include "lp/state.h"

#include "base/simd.h"

/* A residual this small beside the tolerance is left alone. */
#define TABLEAU_REFINED 1e-4
/* Keeps rounding residue out of the etas. */
#define TABLEAU_NEGLIGIBLE 1e-20
/* A pivot's two values may differ by this share before the factors are renewed; and on fresh
 * factors, which have no remedy, before the pivot is refused. */
#define TABLEAU_DRIFT 1e-8
#define TABLEAU_FRESH_DRIFT 1e-2

/* Lists where the last solve may have left a nonzero among `count` values, whose bits start here.
 */
static int tableau_list(const Simplex *lp, int first_bit, int count, const double *values,
                        int *list) {
    const Bitset *nonzeros = &lp->inverse.nonzeros;
    return wdro_bitset_is_full(nonzeros) ? wdro_list_nonzeros(count, values, list)
                                         : wdro_list_members(nonzeros, first_bit, count, list);
}

void wdro_tableau_column(Simplex *lp, int variable) {
    PackedVector column = wdro_pivot_column(lp);
    column.count = 0;
    wdro_basis_begin(lp, !wdro_is_dense_pivot(lp));
    wdro_basis_add_column(lp, variable, 1);
    wdro_basis_solve(lp);
    int listed = tableau_list(lp, lp->inverse.order, lp->m, lp->work, column.index);
    for (int k = 0; k < listed; k++) {
        int i = column.index[k];
        if (fabs(lp->work[i]) > TABLEAU_NEGLIGIBLE) {
            column.index[column.count] = i;
            column.value[column.count++] = lp->work[i];
        }
        lp->work[i] = 0;
    }
    lp->column_count = column.count;
}

double wdro_tableau_entry(const Simplex *lp, int position) {
    const PackedVector column = wdro_pivot_column(lp);
    for (int k = 0; k < column.count; k++) {
        if (column.index[k] == position) {
            return column.value[k];
        }
    }
    return 0;
}

static void tableau_clear_row(Simplex *lp) {
    for (int k = 0; k < lp->row_count; k++) {
        lp->row[lp->row_nonzeros[k]] = 0;
    }
    lp->row_count = 0;
}

/* Of these variables, lists the nonbasic ones with an entry in the pivot row, and zeroes the rest.
 */
static void tableau_keep_entries(Simplex *lp, int count, const int *variables) {
    for (int first = 0; first < count; first += FILTER_STRETCH) {
        const int *items = variables + first;
        uint64_t verdicts = 0;
        for (int k = wdro_min_int(count - first, FILTER_STRETCH) - 1; k >= 0; k--) {
            bool nonbasic = lp->status[items[k]] != BASIC;
            verdicts = 2 * verdicts + (nonbasic & (lp->row[items[k]] != 0));
            lp->row[items[k]] *= nonbasic;
        }
        lp->row_count = wdro_append_passed(verdicts, items, lp->row_nonzeros, lp->row_count);
    }
}

void wdro_tableau_row(Simplex *lp, int position) {
    int n = lp->n, m = lp->m, order = lp->inverse.order, *list = lp->candidates;
    tableau_clear_row(lp);
    wdro_basis_solve_transposed(lp, position);
    for (int first = 0; first < m; first += n + 1) { /* as many rows as the list can hold */
        int count = tableau_list(lp, order + first, wdro_min_int(m - first, n + 1),
                                 lp->row + n + first, list);
        for (int k = 0; k < count; k++) {
            list[k] += n + first;
        }
        tableau_keep_entries(lp, count, list);
    }
    lp->rho_count = lp->row_count;
    tableau_keep_entries(lp, tableau_list(lp, order + m, n, lp->row, list), list);
}

bool wdro_tableau_agrees(const Simplex *lp, int entering, double pivot) {
    double tolerance = lp->inverse.updates > 0 ? TABLEAU_DRIFT : TABLEAU_FRESH_DRIFT;
    return fabs(lp->row[entering] - pivot) < tolerance * fabs(pivot);
}

void wdro_tableau_step_primal(Simplex *lp, double step) {
    const PackedVector column = wdro_pivot_column(lp);
    for (int k = 0; k < column.count; k++) {
        lp->z[lp->basic[column.index[k]]] -= step * column.value[k];
    }
}

void wdro_tableau_step_dual(Simplex *lp, int position, int entering) {
    double step = lp->d[entering] / lp->row[entering];
    for (int k = 0; k < lp->row_count; k++) {
        lp->d[lp->row_nonzeros[k]] -= step * lp->row[lp->row_nonzeros[k]];
    }
    lp->d[entering] = 0;
    lp->d[lp->basic[position]] = -step;
}

/* The value of a nonbasic variable whose bound is gone, or which has none; it moves to any other.
 */
static double tableau_find_bound(Simplex *lp, int v) {
    BasisStatus status = lp->upper[v] < HUGE_VAL ? AT_UPPER : FREE_AT_ZERO;
    status = lp->lower[v] > -HUGE_VAL ? AT_LOWER : status;
    lp->status[v] = (unsigned char)status;
    return status == AT_LOWER ? lp->lower[v] : status == AT_UPPER ? lp->upper[v] : 0;
}

static inline double tableau_place(const Simplex *lp, int v) {
    double place = lp->z[v], lower = lp->lower[v], upper = lp->upper[v];
    place = lp->status[v] == AT_LOWER ? lower : place;
    place = lp->status[v] == AT_UPPER ? upper : place;
    return lp->status[v] == FREE_AT_ZERO ? -HUGE_VAL : place;
}

/* moves[v] = how far each variable is from its place; infinite if it has none. */
WDRO_KERNEL static void tableau_find_moves(const Simplex *lp, double *restrict moves) {
    for (int v = 0, count = lp->n + lp->m; v < count; v++) {
        double move = tableau_place(lp, v) - lp->z[v];
        moves[v] = lp->status[v] == BASIC ? 0 : move;
    }
}

/* Makes [A -I] z the right-hand side, and returns its largest magnitude. */
static double tableau_primal_residual(Simplex *lp) {
    wdro_basis_begin(lp, false);
    wdro_copy(lp->m, lp->z + lp->n, lp->work);
    for (int k = 0, count = wdro_list_nonzeros(lp->n, lp->z, lp->candidates); k < count; k++) {
        wdro_packed_add(&lp->by_column, lp->candidates[k], -lp->z[lp->candidates[k]], lp->work);
    }
    return wdro_max_abs(lp->m, lp->work);
}

static void tableau_correct_primal(Simplex *lp) {
    wdro_basis_solve(lp);
    for (int i = 0, m = lp->m; (i = wdro_basis_next_entry(lp, i)) < m; i++) {
        lp->z[lp->basic[i]] -= lp->work[i];
        lp->work[i] = 0;
    }
}

double wdro_tableau_refine_primal(Simplex *lp) {
    double residual = tableau_primal_residual(lp);
    if (residual <= TABLEAU_REFINED * lp->primal_tolerance) {
        wdro_fill(lp->m, 0, lp->work);
        return residual;
    }
    tableau_correct_primal(lp);
    return residual / (1 + wdro_max_abs(lp->n + lp->m, lp->z));
}

/* Only the variables that move cost time, from the last solution or else from z = 0. */
void wdro_tableau_primal_values(Simplex *lp) {
    int variables = lp->n + lp->m, *moved = lp->candidates;
    if (!lp->inverse.primal_current) {
        wdro_fill(variables, 0, lp->z);
    }
    tableau_clear_row(lp);
    tableau_find_moves(lp, lp->row);
    int count = wdro_list_nonzeros(variables, lp->row, moved);
    wdro_basis_begin(lp, lp->inverse.primal_current);
    for (int k = 0; k < count; k++) {
        int v = moved[k];
        double place = tableau_place(lp, v);
        place = fabs(place) < HUGE_VAL ? place : tableau_find_bound(lp, v);
        wdro_basis_add_column(lp, v, place - lp->z[v]);
        lp->z[v] = place;
        lp->row[v] = 0;
    }
    tableau_correct_primal(lp);
    lp->inverse.primal_current = true;
}

/* Makes the basic reduced costs the right-hand side, and returns their largest magnitude. */
static double tableau_dual_residual(Simplex *lp) {
    for (int i = 0; i < lp->m; i++) {
        lp->work[i] = lp->d[lp->basic[i]];
    }
    return wdro_max_abs(lp->m, lp->work);
}

static void tableau_correct_duals(Simplex *lp) {
    tableau_clear_row(lp);
    wdro_basis_solve_transposed(lp, WDRO_NONE);
    wdro_axpy(lp->n + lp->m, -1, lp->row, lp->d);
    wdro_fill(lp->n + lp->m, 0, lp->row);
}

/* Given d = c - [A -I]'y for a y that is about right, makes the basic reduced costs vanish. */
static double tableau_finish_duals(Simplex *lp) {
    double residual = tableau_dual_residual(lp);
    if (residual > TABLEAU_REFINED * lp->dual_tolerance) {
        tableau_correct_duals(lp);
        residual /= 1 + wdro_max_abs(lp->m, lp->d + lp->n);
    }
    for (int i = 0; i < lp->m; i++) {
        lp->d[lp->basic[i]] = lp->work[i] = 0;
    }
    lp->inverse.duals_current = true;
    return residual;
}

double wdro_tableau_dual_values(Simplex *lp) {
    wdro_copy(lp->n + lp->m, lp->cost, lp->d);
    tableau_dual_residual(lp);
    tableau_correct_duals(lp);
    return tableau_finish_duals(lp);
}

/* The row activities cost nothing, so their reduced costs are y, which is zero on basic rows. */
double wdro_tableau_refine_dual(Simplex *lp) {
    const double *y = lp->d + lp->n;
    wdro_copy(lp->n, lp->cost, lp->d);
    for (int k = 0, count = wdro_list_nonzeros(lp->m, y, lp->candidates); k < count; k++) {
        wdro_packed_add(&lp->by_row, lp->candidates[k], -y[lp->candidates[k]], lp->d);
    }
    return tableau_finish_duals(lp);
}

WDRO_KERNEL static int tableau_count_dual_infeasible(const Simplex *lp) {
    int count = 0;
    for (int v = 0, end = lp->n + lp->m; v < end; v++) {
        count += wdro_is_dual_infeasible(lp, v);
    }
    return count;
}

bool wdro_tableau_is_dual_feasible(const Simplex *lp) {
    return tableau_count_dual_infeasible(lp) == 0;
}

/* Substitution alone is backward stable, so only a nucleus calls for refinement. */
bool wdro_tableau_rebuild(Simplex *lp) {
    if (!wdro_basis_factor(lp)) {
        return false;
    }
    lp->inverse.primal_current = false;
    wdro_tableau_dual_values(lp);
    wdro_tableau_primal_values(lp);
    if (lp->inverse.lu.rank > 0) {
        wdro_tableau_refine_primal(lp);
    }
    return true;
}
