/* Updates of low rank, as dense products that are scattered a tile at a time. */
#include "cone/kkt/update.h"

#include "base/dense.h"

/* The items first .. end-1 of an update's nodes. */
typedef struct {
    int first, end;
} UpdateRange;

WDRO_KERNEL static void update_scatter(int count, const int *positions, double factor,
                                       const double *values, double *restrict target) {
    if (count > 0 && positions[count - 1] - positions[0] == count - 1) {
        wdro_axpy(count, factor, values, target + positions[0]);
        return;
    }
    for (int j = 0; j < count; j++) {
        target[positions[j]] += factor * values[j];
    }
}

/* Adds the tile's part on and to the right of the diagonal. */
static void update_scatter_tile(const Batch *batch, const PanelUpdate *update, UpdateRange rows,
                                UpdateRange columns) {
    const SymbolicFactor *symbolic = batch->symbolic;
    int supernode = WDRO_NONE; /* the end of the indices that the positions are in */
    for (int i = rows.first; i < rows.end; i++) {
        int node = update->nodes[i], first = wdro_max_int(i + 1, columns.first);
        int count = columns.end - first;
        const double *values = batch->tile + wdro_at(i - rows.first, columns.end - columns.first) +
                               first - columns.first;
        double diagonal = i >= columns.first ? values[-1] : 0;
        if (update->peak) {
            update->peak[node] += diagonal;
        }
        if (node < batch->pattern->border) {
            double *row = batch->schur + batch->input->border->schur_row[node];
            row[node] += update->sign * update->weight * diagonal;
            update_scatter(count, update->nodes + first, update->sign * update->weight, values,
                           row);
            continue;
        }
        const Pivot *target = &symbolic->pivots[symbolic->rank[node]];
        if (supernode != target->indices + target->count) {
            supernode = target->indices + target->count;
            update_find_positions(symbolic, symbolic->rank[node], count, update->nodes + first,
                                  batch->positions + first);
        }
        batch->factor[target->slot] += update->sign * diagonal;
        update_scatter(count, batch->positions + first, update->sign, values,
                       batch->factor + (target->slot + 1 - target->indices));
    }
}

void wdro_update_by_panel(const Batch *batch, const PanelUpdate *update) {
    int count = update->count, height = wdro_update_tile_rows(count);
    for (int i = 0; i < count; i += height) {
        UpdateRange rows = {i, wdro_min_int(i + height, count)};
        for (int j = i; j < count; j += UPDATE_TILE_COLUMNS) {
            UpdateRange columns = {j, wdro_min_int(j + UPDATE_TILE_COLUMNS, count)};
            if (wdro_poll_after(batch->poll,
                                wdro_at(height * update->depth, columns.end - j) / 8)) {
                return;
            }
            wdro_dense_product(rows.end - i, columns.end - j, update->depth, update->u + i,
                               update->u + j, update->stride, batch->tile, batch->input->library);
            update_scatter_tile(batch, update, rows, columns);
        }
    }
}

void wdro_gather_lanes(const Batch *batch, PanelUpdate *update, const double *v,
                       const double *scale, bool last) {
    int lanes = batch->lanes;
    for (int lane = 0; lane < lanes; lane++) {
        double *row = batch->panel + wdro_at(update->depth++, update->count);
        double root = sqrt(fabs(scale[lane]));
        for (int j = 0; j < update->count; j++) {
            row[j] = root * LANE(v, j);
        }
    }
    if (last || update->depth + lanes > UPDATE_PANEL_DEPTH) {
        update->u = batch->panel;
        update->stride = update->count;
        update->weight = 1;
        wdro_update_by_panel(batch, update);
        update->depth = 0;
    }
}
