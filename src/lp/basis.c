/* FTRAN and BTRAN: substitution through the block triangular form of factor.c, which visits only
 * the pivots that a nonzero has reached. Later pivots are kept in product form: each multiplies the
 * inverse by an elementary matrix, which differs from the identity in one column, its eta. */
#include "lp/state.h"

#include "base/simd.h"

/* Keeps rounding residue from filling sparse vectors. */
#define BASIS_NEGLIGIBLE 1e-20

/* v += factor * line. Entry k of v has the bit bits[k], or without `bits`, first_bit + k. */
WDRO_INLINE void basis_scatter(Bitset *nonzeros, const PackedLines *lines, int line, double factor,
                               double *v, const int *bits, int first_bit) {
    int first = lines->start[line], end = lines->start[line + 1];
    if (!wdro_bitset_afford(nonzeros, end - first)) {
        wdro_packed_add(lines, line, factor, v);
        return;
    }
    for (int k = first; k < end; k++) {
        int i = lines->index[k];
        v[i] += factor * lines->value[k];
        wdro_bitset_insert(nonzeros, bits ? bits[i] : first_bit + i);
    }
}

/* During FTRAN, an entry of lp->work whose pivot is still to come holds (B x - b)_i, for the x
 * found so far. That is also the value of a basic row activity, so those need no pivot. */
WDRO_INLINE void basis_add(Simplex *lp, int column, double factor) {
    BasisInverse *inverse = &lp->inverse;
    basis_scatter(&inverse->nonzeros, &lp->by_column, column, factor, lp->work,
                  inverse->bit + lp->n, 0);
}

void wdro_basis_begin(Simplex *lp, bool sparse) {
    wdro_bitset_reset(&lp->inverse.nonzeros, lp->inverse.order + lp->m, sparse ? lp->m : -1);
}

void wdro_basis_add_column(Simplex *lp, int variable, double factor) {
    if (variable < lp->n) {
        basis_add(lp, variable, -factor);
    } else {
        lp->work[variable - lp->n] += factor;
        wdro_bitset_insert(&lp->inverse.nonzeros, lp->inverse.bit[variable]);
    }
}

static void basis_solve_nucleus(Simplex *lp) {
    BasisInverse *inverse = &lp->inverse;
    const LuPivot *nucleus = inverse->pivots + inverse->nucleus_first;
    int order = inverse->lu.rank;
    double *right = inverse->scratch, *left = right + order;
    for (int k = 0; k < order; k++) {
        right[k] = -lp->work[nucleus[k].row];
    }
    wdro_lu_solve(&inverse->lu, right, left);
    for (int k = 0; k < order; k++) {
        if (fabs(left[k]) > BASIS_NEGLIGIBLE) {
            basis_add(lp, nucleus[k].column, left[k]);
            wdro_bitset_insert(&inverse->nonzeros, inverse->order + nucleus[k].row);
        }
    }
    for (int k = 0; k < order; k++) {
        lp->work[nucleus[k].row] = fabs(left[k]) > BASIS_NEGLIGIBLE ? left[k] : 0;
    }
}

void wdro_basis_solve(Simplex *lp) {
    BasisInverse *inverse = &lp->inverse;
    Bitset *nonzeros = &inverse->nonzeros;
    double *v = lp->work;
    int order = inverse->order;
    for (int step = 0; (step = wdro_bitset_next(nonzeros, step, order)) < order; step++) {
        if (step >= inverse->nucleus_first && step < inverse->nucleus_end) {
            basis_solve_nucleus(lp);
            step = inverse->nucleus_end - 1;
            continue;
        }
        LuPivot pivot = inverse->pivots[step];
        double x = -v[pivot.row] * pivot.inverse;
        if (fabs(x) > BASIS_NEGLIGIBLE) {
            basis_add(lp, pivot.column, x);
        }
        v[pivot.row] = x;
        wdro_bitset_insert(nonzeros, order + pivot.row);
    }
    for (int update = 0; update < inverse->updates; update++) {
        double x = v[inverse->eta_positions[update]];
        if (fabs(x) > BASIS_NEGLIGIBLE) {
            v[inverse->eta_positions[update]] = 0;
            basis_scatter(nonzeros, &inverse->etas, update, x, v, NULL, order);
        }
    }
}

/* Each eta changes one entry, to its product with lp->work. The masks skip most of the etas that
 * share no entry with it. */
static void basis_solve_etas_transposed(Simplex *lp, int position) {
    BasisInverse *inverse = &lp->inverse;
    bool masked = WDRO_HYPERSPARSE && inverse->eta_masks && position != WDRO_NONE;
    uint64_t met = masked && inverse->updates > 0 ? inverse->eta_masks[position] : UINT64_MAX;
    for (int update = inverse->updates - 1; update >= 0; update--) {
        if (!masked || met >> update % 64 & 1) {
            int i = inverse->eta_positions[update];
            lp->work[i] = wdro_packed_dot(&inverse->etas, update, lp->work);
            wdro_bitset_insert(&inverse->nonzeros, inverse->bit[lp->n + i]);
            met |= masked && lp->work[i] != 0 ? inverse->eta_masks[i] : 0;
        }
    }
}

/* y_i has been found. Its row of A is what the substitution needs for the basic columns, and what
 * the pivot row needs for the others, so one pass serves both. */
WDRO_INLINE void basis_add_row(Simplex *lp, int i, double y) {
    BasisInverse *inverse = &lp->inverse;
    lp->work[i] = 0;
    if (fabs(y) > BASIS_NEGLIGIBLE) {
        lp->row[lp->n + i] = -y;
        wdro_bitset_insert(&inverse->nonzeros, inverse->order + i);
        basis_scatter(&inverse->nonzeros, &lp->by_row, i, y, lp->row, inverse->bit, 0);
    }
}

static void basis_solve_nucleus_transposed(Simplex *lp) {
    BasisInverse *inverse = &lp->inverse;
    const LuPivot *nucleus = inverse->pivots + inverse->nucleus_first;
    int order = inverse->lu.rank;
    double *right = inverse->scratch, *left = right + order;
    for (int k = 0; k < order; k++) {
        right[k] = lp->work[nucleus[k].row] - lp->row[nucleus[k].column];
    }
    wdro_lu_solve_transposed(&inverse->lu, right, left);
    for (int k = 0; k < order; k++) {
        basis_add_row(lp, nucleus[k].row, left[k]);
    }
    for (int k = 0; k < order; k++) {
        if (lp->row[nucleus[k].column] != 0) {
            wdro_bitset_insert(&inverse->nonzeros, inverse->order + lp->m + nucleus[k].column);
        }
    }
}

void wdro_basis_solve_transposed(Simplex *lp, int position) {
    BasisInverse *inverse = &lp->inverse;
    Bitset *nonzeros = &inverse->nonzeros;
    int n = lp->n, m = lp->m, order = inverse->order;
    wdro_bitset_reset(
        nonzeros, order + m + n,
        position == WDRO_NONE || lp->rho_count > order / 4 + 8 ? -1 : order + m / 2 + n / 8);
    if (position != WDRO_NONE) {
        lp->work[position] = 1;
        wdro_bitset_insert(nonzeros, inverse->bit[n + position]);
    }
    basis_solve_etas_transposed(lp, position);
    for (int i = 0; (i = wdro_basis_next_entry(lp, i)) < m; i++) {
        if (lp->work[i] != 0 && inverse->bit[n + i] >= order) {
            basis_add_row(lp, i, -lp->work[i]);
        }
    }
    for (int step = order - 1; (step = wdro_bitset_previous(nonzeros, step)) >= 0; step--) {
        if (step >= inverse->nucleus_first && step < inverse->nucleus_end) {
            basis_solve_nucleus_transposed(lp);
            step = inverse->nucleus_first;
            continue;
        }
        LuPivot pivot = inverse->pivots[step];
        basis_add_row(lp, pivot.row, (lp->work[pivot.row] - lp->row[pivot.column]) * pivot.inverse);
        wdro_bitset_insert(nonzeros, order + m + pivot.column);
    }
}

/* Factoring is due when the updates have cost about as much as it would, with the basic solution
 * that follows it. The next pivot column must fit too. */
static bool basis_is_worn(const Simplex *lp, int eta_entries) {
    const BasisInverse *inverse = &lp->inverse;
    const SparseLu *lu = &inverse->lu;
    double multipliers = lu->multipliers.start[lu->rank - lu->block.order];
    double block = lu->block.order;
    double factor_work = 20.0 * (lu->rows.used + multipliers) + block * block * block / 8 +
                         10.0 * (lp->m + lp->n) + 4.0 * lp->by_row.start[lp->m];
    return inverse->updates == inverse->max_updates || inverse->wear > factor_work ||
           eta_entries > inverse->eta_capacity - lp->m;
}

/* With the pivot column a and the pivot a_p, the eta is -a / a_p, but 1 / a_p at p. */
void wdro_basis_exchange(Simplex *lp, int position, double pivot, int entering,
                         BasisStatus leaving_to) {
    BasisInverse *inverse = &lp->inverse;
    PackedVector eta = wdro_pivot_column(lp);
    int leaving = lp->basic[position], end = inverse->etas.start[inverse->updates] + eta.count;
    lp->status[leaving] = (unsigned char)leaving_to;
    lp->z[leaving] = leaving_to == AT_LOWER ? lp->lower[leaving] : lp->upper[leaving];
    lp->status[entering] = BASIC;
    lp->basic[position] = entering;
    if (basis_is_worn(lp, end)) {
        inverse->valid = false;
        return;
    }
    double reciprocal = 1 / pivot;
    for (int k = 0; k < eta.count; k++) {
        eta.value[k] = eta.index[k] == position ? reciprocal : -reciprocal * eta.value[k];
    }
    if (WDRO_HYPERSPARSE && inverse->eta_masks) {
        uint64_t mask = UINT64_C(1) << inverse->updates % 64;
        memset(inverse->eta_masks, 0, inverse->updates == 0 ? (size_t)lp->m * sizeof mask : 0);
        for (int k = 0; k < eta.count; k++) {
            inverse->eta_masks[eta.index[k]] |= mask;
        }
    }
    inverse->eta_positions[inverse->updates] = position;
    inverse->etas.start[++inverse->updates] = end;
    /* Each solve looks at every eta, and uses about the share that this column fills. */
    inverse->wear += (float)(inverse->updates + end * wdro_min(4.0 * eta.count / lp->m, 1));
}
