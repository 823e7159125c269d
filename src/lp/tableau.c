/* The basic solution z, its reduced costs d, and single rows and columns of the simplex tableau,
 * which is the inverse of B times [A -I]. */
#include "lp/state.h"

#define TABLEAU_REFINED 1e-4 /* a residual this small beside the tolerance is left alone */

void wdro_tableau_add_column(const Simplex *lp, int variable, double factor, double *v) {
    if (variable < lp->n) {
        wdro_packed_add(&lp->by_column, variable, factor, v);
    } else {
        v[variable - lp->n] -= factor;
    }
}

void wdro_tableau_column(Simplex *lp, int variable) {
    wdro_fill(lp->m, 0, lp->column);
    wdro_tableau_add_column(lp, variable, 1, lp->column);
    wdro_basis_solve(lp, lp->column);
}

static bool tableau_can_move(const Simplex *lp, int variable) {
    return (lp->status[variable] != BASIC) & (lp->lower[variable] < lp->upper[variable]);
}

/* Lists the nonzero entries of v. Here and below, writing always and counting sometimes spares a
 * branch that no processor can predict. */
static int tableau_list_nonzeros(int count, const double *v, int *list) {
    int size = 0;
    for (int k = 0; k < count; k++) {
        list[size] = k;
        size += v[k] != 0;
    }
    return size;
}

void wdro_tableau_row(Simplex *lp, int position) {
    int n = lp->n, size = 0;
    wdro_fill(lp->m, 0, lp->rho);
    lp->rho[position] = 1;
    wdro_basis_solve_transposed(lp, lp->rho);
    wdro_fill(n, 0, lp->row);
    int rows = tableau_list_nonzeros(lp->m, lp->rho, lp->row_nonzeros);
    for (int k = 0; k < rows; k++) {
        int i = lp->row_nonzeros[k];
        wdro_packed_add(&lp->by_row, i, lp->rho[i], lp->row);
        lp->row[n + i] = -lp->rho[i];
        lp->row_nonzeros[size] = n + i;
        size += tableau_can_move(lp, n + i);
    }
    int end = size + tableau_list_nonzeros(n, lp->row, lp->row_nonzeros + size);
    for (int k = size; k < end; k++) {
        int j = lp->row_nonzeros[size] = lp->row_nonzeros[k];
        size += tableau_can_move(lp, j);
    }
    lp->row_count = size;
}

bool wdro_tableau_agrees(const Simplex *lp, int position, int entering) {
    double by_column = lp->column[position];
    double by_row = entering < lp->n ? lp->row[entering] : -lp->rho[entering - lp->n];
    double tolerance = lp->inverse.updates > 0 ? 1e-8 : 1e-2;
    return fabs(by_row - by_column) < tolerance * fabs(by_column);
}

void wdro_tableau_step_primal(Simplex *lp, double step) {
    for (int i = 0; i < lp->m; i++) {
        lp->z[lp->basic[i]] -= step * lp->column[i];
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

/* Puts each nonbasic variable on the bound that it stands at, or on another if that one is gone. */
static void tableau_place_nonbasic(Simplex *lp) {
    for (int v = 0, count = lp->n + lp->m; v < count; v++) {
        const double places[] = {0, lp->lower[v], lp->upper[v], -HUGE_VAL};
        lp->z[v] = places[lp->status[v]];
        if (isinf(lp->z[v])) {
            BasisStatus rest = places[AT_UPPER] < HUGE_VAL ? AT_UPPER : FREE_AT_ZERO;
            rest = places[AT_LOWER] > -HUGE_VAL ? AT_LOWER : rest;
            lp->status[v] = (unsigned char)rest;
            lp->z[v] = rest == FREE_AT_ZERO ? 0 : places[rest];
        }
    }
}

/* lp->column = [A -I] z. Returns its largest magnitude. */
static double tableau_primal_residual(Simplex *lp) {
    for (int i = 0; i < lp->m; i++) {
        lp->column[i] = -lp->z[lp->n + i];
    }
    for (int k = 0, count = tableau_list_nonzeros(lp->n, lp->z, lp->row_nonzeros); k < count; k++) {
        wdro_packed_add(&lp->by_column, lp->row_nonzeros[k], lp->z[lp->row_nonzeros[k]],
                        lp->column);
    }
    return wdro_max_abs(lp->m, lp->column);
}

double wdro_tableau_refine_primal(Simplex *lp) {
    double residual = tableau_primal_residual(lp);
    if (residual <= TABLEAU_REFINED * lp->primal_tolerance) {
        return residual;
    }
    wdro_basis_solve(lp, lp->column);
    wdro_tableau_step_primal(lp, 1);
    return residual / (1 + wdro_max_abs(lp->n + lp->m, lp->z));
}

/* A correction from z_B = 0 gives the solution; a second one refines it. */
double wdro_tableau_primal_values(Simplex *lp) {
    tableau_place_nonbasic(lp);
    tableau_primal_residual(lp);
    wdro_basis_solve(lp, lp->column);
    wdro_tableau_step_primal(lp, 1);
    return wdro_tableau_refine_primal(lp);
}

/* Changes y so that the basic reduced costs, given in lp->column, vanish. Leaves there what
 * rounding has left of them. */
static void tableau_correct_duals(Simplex *lp) {
    wdro_basis_solve_transposed(lp, lp->column);
    for (int k = 0, count = tableau_list_nonzeros(lp->m, lp->column, lp->row_nonzeros); k < count;
         k++) {
        int i = lp->row_nonzeros[k];
        wdro_packed_add(&lp->by_row, i, -lp->column[i], lp->d);
        lp->d[lp->n + i] += lp->column[i];
    }
    for (int i = 0; i < lp->m; i++) {
        lp->column[i] = lp->d[lp->basic[i]];
    }
}

double wdro_tableau_dual_values(Simplex *lp) {
    wdro_copy(lp->n + lp->m, lp->cost, lp->d);
    for (int i = 0; i < lp->m; i++) {
        lp->column[i] = lp->cost[lp->basic[i]];
    }
    tableau_correct_duals(lp);
    double residual = wdro_max_abs(lp->m, lp->column);
    if (residual > TABLEAU_REFINED * lp->dual_tolerance) {
        tableau_correct_duals(lp);
        residual /= 1 + wdro_max_abs(lp->m, lp->d + lp->n);
    }
    for (int i = 0; i < lp->m; i++) {
        lp->d[lp->basic[i]] = 0;
    }
    lp->duals_current = true;
    return residual;
}

bool wdro_tableau_rebuild(Simplex *lp) {
    if (!wdro_basis_factor(lp)) {
        return false;
    }
    wdro_tableau_dual_values(lp);
    wdro_tableau_primal_values(lp);
    return true;
}
