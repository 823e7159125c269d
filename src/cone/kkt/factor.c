/* The factorization M = L diag(pivots) L' of one batch's Newton matrix, by outer products.
 *
 * M is quasidefinite, so in any order the variables' pivots are positive and the rows' negative:
 * this is Cholesky's method with known signs. Each pivot grows by `noise` times the updates that
 * made it, so that rounding cannot break it; `peak` sums their magnitudes for each node. A block
 * stops at its border, whose Schur complement goes to the linking stage. */
#include "base/dense.h"
#include "cone/kkt/update.h"

enum { FACTOR_SHORT_COLUMN = 8 }; /* its work is counted with the rest of the sweep */

static inline double factor_sign(const Batch *batch, const Pivot *pivot) {
    return pivot->node < batch->pattern->variables ? 1 : -1;
}

/* Divides one entry of a column by its pivot, and notes what it takes from its node's diagonal. */
WDRO_INLINE void factor_multiplier(int lanes, const double *reciprocal, const double *entry,
                                   double *peak, double *multiplier) {
    EACH_LANE {
        multiplier[lane] = reciprocal[lane] * entry[lane];
        peak[lane] += fabs(multiplier[lane] * entry[lane]);
    }
}

/* Subtracts the column's outer product from the later columns of its first `own` nodes. */
WDRO_INLINE void factor_update_columns(const Batch *batch, int lanes, const Pivot *pivot, int own,
                                       const double *reciprocal, double *peak) {
    const SymbolicFactor *symbolic = batch->symbolic;
    const int *nodes = symbolic->indices + pivot->indices, count = pivot->count;
    double *column = LANES_AT(batch->factor, pivot->slot + 1);
    int *positions = batch->positions, supernode = WDRO_NONE;
    for (int i = 0; i < own; i++) {
        int k = symbolic->rank[nodes[i]];
        const Pivot target = symbolic->pivots[k];
        if (supernode != target.indices + target.count) {
            supernode = target.indices + target.count;
            update_find_positions(symbolic, k, count - i - 1, nodes + i + 1, positions + i + 1);
        }
        positions[i] = target.indices - 1; /* the diagonal */
        double multiplier[BATCH_WIDE];
        factor_multiplier(lanes, reciprocal, LANES_AT(column, i), LANES_AT(peak, nodes[i]),
                          multiplier);
        for (int j = i, shift = target.slot + 1 - target.indices; j < count; j++) {
            double *entry = LANES_AT(batch->factor, shift + positions[j]);
            EACH_LANE {
                entry[lane] -= multiplier[lane] * LANE(column, j);
            }
        }
        EACH_LANE {
            LANE(column, i) = multiplier[lane];
        }
    }
}

/* Eliminates one column. `schur` collects the updates of its panel's border nodes. */
WDRO_INLINE void factor_column(const Batch *batch, int lanes, const Pivot *pivot,
                               PanelUpdate *schur, double *peak) {
    double *diagonal = LANES_AT(batch->factor, pivot->slot), reciprocal[BATCH_WIDE];
    double noise = batch->input->regularization.noise, sign = -schur->sign;
    EACH_LANE {
        reciprocal[lane] = sign / (fabs(diagonal[lane]) + noise * LANE(peak, pivot->node));
        diagonal[lane] = reciprocal[lane];
    }
    int own = pivot->count - schur->count;
    factor_update_columns(batch, lanes, pivot, own, reciprocal, peak);
    if (schur->count == 0) {
        return;
    }
    double *border = LANES_AT(diagonal, 1 + own), scale[BATCH_WIDE];
    EACH_LANE {
        scale[lane] = -reciprocal[lane] * batch->weight[lane];
    }
    update_schur_in_turn(batch, lanes, schur, border, scale, pivot->width == 1);
    for (int i = 0; i < schur->count; i++) {
        factor_multiplier(lanes, reciprocal, LANES_AT(border, i), LANES_AT(peak, schur->nodes[i]),
                          scale);
        EACH_LANE {
            LANE(border, i) = scale[lane];
        }
    }
}

WDRO_INLINE void factor_sparse_panel(const Batch *batch, int lanes, const Pivot *pivot,
                                     PanelUpdate *schur, double *peak) {
    const int *end = batch->symbolic->indices + pivot->indices + pivot->count;
    int border = 0;
    while (border < pivot->count && end[-1 - border] < batch->pattern->border) {
        border++;
    }
    schur->count = border;
    schur->nodes = end - border;
    schur->sign = -factor_sign(batch, pivot);
    for (int c = 0; c < pivot->width; c++) {
        factor_column(batch, lanes, pivot + c, schur, peak);
        if (pivot->count > FACTOR_SHORT_COLUMN &&
            wdro_poll_after(batch->poll, wdro_at(pivot->count, pivot->count) * (size_t)lanes / 2)) {
            return;
        }
    }
}

static void factor_dense_panel(const Batch *batch, const Pivot *pivot, double *peak) {
    int width = pivot->width, height = pivot->count + 1;
    double *panel = batch->factor + pivot->slot, *least = batch->work;
    double sign = factor_sign(batch, pivot);
    for (int c = 0; c < width; c++) {
        least[c] = batch->input->regularization.noise *
                   (peak[pivot[c].node] + fabs(batch->factor[pivot[c].slot]));
    }
    wdro_panel_factor(height, width, sign, least, panel, batch->input->library);
    PanelUpdate update = {.count = height - width,
                          .depth = width,
                          .stride = height,
                          .nodes = batch->symbolic->indices + pivot[width - 1].indices,
                          .u = panel + width,
                          .sign = -sign,
                          .weight = batch->weight[0],
                          .peak = peak};
    wdro_update_by_panel(batch, &update);
    wdro_panel_normalize(height, width, sign, panel);
}

WDRO_INLINE void factor_batch(const Batch *batch, int lanes) {
    const SymbolicFactor *symbolic = batch->symbolic;
    double *peak = batch->spare;
    PanelUpdate schur = {0};
    batch_clear(lanes, symbolic->nodes, peak);
    if (batch->block_sums) {
        batch_exchange(batch, lanes, BORDER_PEAK, peak);
    }
    for (int k = 0; k < symbolic->pivot_count && !batch->poll->stopped;
         k += symbolic->pivots[k].width) {
        if (lanes == 1 && wdro_column_is_dense(&symbolic->pivots[k])) {
            factor_dense_panel(batch, &symbolic->pivots[k], peak);
        } else {
            factor_sparse_panel(batch, lanes, &symbolic->pivots[k], &schur, peak);
        }
    }
    if (!batch->block_sums) {
        batch_exchange(batch, lanes, BORDER_PEAK, peak);
    }
}
BATCH_KERNEL(wdro_batch_factor, factor_batch)
