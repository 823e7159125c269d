/* The inverse of a basis. Ordering the nonbasic rows and the basic columns first,
 *
 *     B = [ K   0 ]
 *         [ S  -I ]
 *
 * so only the kernel K is factored, whose order is at most min(m, n); S is read from A itself.
 * Later pivots are kept in product form: each multiplies the inverse by one elementary matrix. */
#include "lp/state.h"

#include <limits.h>

#define BASIS_NEGLIGIBLE 1e-20 /* keeps rounding residue from filling sparse vectors */

enum { BASIS_MAX_UPDATES = 100 };

static int basis_capacity(double entries) {
    return (int)wdro_min(entries, INT_MAX / 2);
}

BasisInverse wdro_basis_carve(Arena *arena, SimplexShape shape) {
    BasisInverse inverse = {.valid = false};
    int order = wdro_min_int(shape.rows, shape.columns);
    /* A full kernel and one line on the move always fit in order * (order + 1) entries; as much
     * again holds a dense copy. Large sparse programs get a multiple of their own entries. */
    double full = (order + 1.0) * order * (order >= LU_SMALLEST_BLOCK ? 2 : 1);
    inverse.lu = wdro_lu_carve(
        arena, order, basis_capacity(wdro_min(full, 16.0 * shape.entries + 128.0 * order)));
    inverse.kernel_rows = WDRO_TAKE(arena, int, order);
    inverse.kernel_columns = WDRO_TAKE(arena, int, order);
    inverse.kernel_place = WDRO_TAKE(arena, int, shape.columns);
    inverse.right = WDRO_TAKE(arena, double, (size_t)order + 1);
    inverse.left = WDRO_TAKE(arena, double, (size_t)order + 1);
    /* Few columns mean a small kernel, which is cheaper to factor again than to update. */
    int full_etas = wdro_min_int(wdro_max_int(shape.columns / 2 - 2, 1), BASIS_MAX_UPDATES / 2);
    inverse.max_updates = wdro_min_int(2 * full_etas, BASIS_MAX_UPDATES);
    inverse.eta_capacity = basis_capacity((double)full_etas * shape.rows);
    inverse.etas =
        wdro_packed_carve(arena, (size_t)inverse.max_updates, (size_t)inverse.eta_capacity);
    inverse.eta_positions = WDRO_TAKE(arena, int, inverse.max_updates);
    return inverse;
}

/* Lists the kernel's rows and columns and returns its order. If the basis has too many or too few
 * variables, the last basic columns leave it, or the last nonbasic rows join it. */
static int basis_find_kernel(Simplex *lp) {
    BasisInverse *inverse = &lp->inverse;
    int order = 0, column = 0;
    for (int i = 0; i < lp->m; i++) {
        lp->basic[i] = lp->n + i;
        if (lp->status[lp->n + i] == BASIC) {
            continue;
        }
        while (column < lp->n && lp->status[column] != BASIC) {
            column++;
        }
        if (column == lp->n) {
            lp->status[lp->n + i] = BASIC;
        } else {
            inverse->kernel_rows[order] = i;
            inverse->kernel_columns[order++] = lp->basic[i] = column++;
        }
    }
    for (int j = 0; j < lp->n; j++) {
        inverse->kernel_place[j] = order;
        if (j >= column && lp->status[j] == BASIC) {
            lp->status[j] = AT_LOWER;
        }
    }
    for (int k = 0; k < order; k++) {
        inverse->kernel_place[inverse->kernel_columns[k]] = k;
    }
    return order;
}

static void basis_copy_kernel(Simplex *lp, int order) {
    BasisInverse *inverse = &lp->inverse;
    LinePool *rows = &inverse->lu.rows;
    wdro_pool_clear(rows, order);
    int used = 0;
    for (int place = 0; place < order; place++) {
        const int *start = &lp->by_row.start[inverse->kernel_rows[place]];
        int first = used;
        for (int k = start[0], end = start[1]; k < end; k++) {
            /* Written always and kept sometimes, to spare a branch; the pool has one spare. */
            rows->index[used] = inverse->kernel_place[lp->by_row.index[k]];
            rows->value[used] = lp->by_row.value[k];
            used += rows->index[used] < order;
        }
        rows->line[place] = (PoolLine){.start = first, .count = used - first, .room = used - first};
    }
    rows->used = used;
}

/* Keeps the part of a singular kernel that got pivots; its other rows become basic. */
static void basis_repair(Simplex *lp, int order) {
    const BasisInverse *inverse = &lp->inverse;
    const SparseLu *lu = &inverse->lu;
    for (int k = 0; k < lu->rank; k++) {
        inverse->kernel_rows[lu->pivots[k].row] = WDRO_NONE;
        inverse->kernel_columns[lu->pivots[k].column] = WDRO_NONE;
    }
    for (int k = 0; k < order; k++) {
        if (inverse->kernel_rows[k] != WDRO_NONE) {
            lp->status[lp->n + inverse->kernel_rows[k]] = BASIC;
            lp->weight[lp->n + inverse->kernel_rows[k]] = 1;
        }
        if (inverse->kernel_columns[k] != WDRO_NONE) {
            lp->status[inverse->kernel_columns[k]] = AT_LOWER;
        }
    }
}

bool wdro_basis_factor(Simplex *lp) {
    BasisInverse *inverse = &lp->inverse;
    inverse->updates = inverse->etas.start[0] = 0;
    inverse->update_work = 0;
    for (;;) {
        int order = basis_find_kernel(lp);
        basis_copy_kernel(lp, order);
        inverse->valid = wdro_lu_factor(&inverse->lu, inverse->strict ? 0.9 : 0.1, inverse->left);
        if (!inverse->valid || inverse->lu.rank == order) {
            return inverse->valid;
        }
        basis_repair(lp, order);
    }
}

void wdro_basis_solve(Simplex *lp, double *v) {
    const BasisInverse *inverse = &lp->inverse;
    int order = inverse->lu.rank;
    for (int k = 0; k < order; k++) {
        inverse->right[k] = v[inverse->kernel_rows[k]];
    }
    wdro_lu_solve(&inverse->lu, inverse->right, inverse->left);
    wdro_scale(lp->m, -1, v);
    for (int k = 0; k < order; k++) {
        if (fabs(inverse->left[k]) > BASIS_NEGLIGIBLE) {
            wdro_packed_add(&lp->by_column, inverse->kernel_columns[k], inverse->left[k], v);
        }
    }
    for (int k = 0; k < order; k++) {
        v[inverse->kernel_rows[k]] = inverse->left[k];
    }
    const PackedLines *etas = &inverse->etas;
    for (int update = 0; update < inverse->updates; update++) {
        double value = v[inverse->eta_positions[update]];
        if (fabs(value) > BASIS_NEGLIGIBLE) {
            v[inverse->eta_positions[update]] = 0;
            wdro_packed_add(etas, update, value, v);
        }
    }
}

void wdro_basis_solve_transposed(Simplex *lp, double *v) {
    const BasisInverse *inverse = &lp->inverse;
    const PackedLines *etas = &inverse->etas;
    for (int update = inverse->updates - 1; update >= 0; update--) {
        v[inverse->eta_positions[update]] = wdro_packed_dot(etas, update, v);
    }
    int order = inverse->lu.rank;
    for (int k = 0; k < order; k++) {
        inverse->right[k] = v[inverse->kernel_rows[k]];
        v[inverse->kernel_rows[k]] = 0;
    }
    inverse->right[order] = 0; /* collects the nonbasic columns, unread */
    for (int i = 0; i < lp->m; i++) {
        double value = v[i];
        if (value != 0) {
            for (int k = lp->by_row.start[i]; k < lp->by_row.start[i + 1]; k++) {
                inverse->right[inverse->kernel_place[lp->by_row.index[k]]] +=
                    value * lp->by_row.value[k];
            }
            v[i] = -value;
        }
    }
    wdro_lu_solve_transposed(&inverse->lu, inverse->right, inverse->left);
    for (int k = 0; k < order; k++) {
        v[inverse->kernel_rows[k]] = inverse->left[k];
    }
}

/* Factoring is due when the updates have cost about as much as a factorization would. */
static bool basis_is_worn(const Simplex *lp) {
    const BasisInverse *inverse = &lp->inverse;
    const SparseLu *lu = &inverse->lu;
    double multipliers = lu->multipliers.start[lu->rank - lu->block.order - lu->triangular];
    double block = lu->block.order;
    double factor_work = 10.0 * (lu->rows.used + multipliers + lp->m) + block * block * block / 8 +
                         2.0 * lp->by_row.start[lp->m];
    return inverse->updates == inverse->max_updates || inverse->update_work > factor_work ||
           inverse->etas.start[inverse->updates] > inverse->eta_capacity - lp->m;
}

void wdro_basis_exchange(Simplex *lp, int position, int entering, BasisStatus leaving_to) {
    BasisInverse *inverse = &lp->inverse;
    int leaving = lp->basic[position];
    lp->status[leaving] = (unsigned char)leaving_to;
    lp->z[leaving] = leaving_to == AT_LOWER ? lp->lower[leaving] : lp->upper[leaving];
    lp->status[entering] = BASIC;
    lp->basic[position] = entering;
    if (basis_is_worn(lp)) {
        inverse->valid = false;
        return;
    }
    PackedLines *etas = &inverse->etas;
    int end = etas->start[inverse->updates];
    double reciprocal = 1 / lp->column[position];
    lp->column[position] = -1;
    for (int i = 0; i < lp->m; i++) {
        etas->index[end] = i;
        etas->value[end] = -reciprocal * lp->column[i];
        end += fabs(lp->column[i]) > BASIS_NEGLIGIBLE;
    }
    inverse->eta_positions[inverse->updates] = position;
    etas->start[++inverse->updates] = end;
    inverse->update_work += end;
}
