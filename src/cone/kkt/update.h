/* What eliminated columns subtract from later ones, and from the Schur complement on the border. */
#ifndef WDRO_CONE_KKT_UPDATE_H
#define WDRO_CONE_KKT_UPDATE_H

#include "cone/kkt/batch.h"

enum {
    /* A product is formed in batch->tile, a piece of this size at a time, to stay in the cache. */
    UPDATE_TILE_ROWS = 64,
    UPDATE_TILE_COLUMNS = 512,
    /* The lanes of a few columns are gathered as up to so many rows of batch->panel, */
    UPDATE_PANEL_DEPTH = 4 * BATCH_WIDE,
    UPDATE_WIDE_BORDER = 16 /* if those columns have so many border nodes */
};

/* Half of a tile on the diagonal is wasted, so an update of few nodes has few rows in one. */
static inline int wdro_update_tile_rows(int nodes) {
    return wdro_min_int(8 + nodes / 32 * 8, UPDATE_TILE_ROWS);
}

/* M[nodes, nodes] += sign U'U in a batch of one, where U has `depth` rows that are `stride` apart.
 * The border's part goes to the Schur complement, times `weight`. Unless it is NULL, `peak` gains
 * the magnitudes of the changes to the diagonal. */
typedef struct {
    int count, depth, stride;
    const int *nodes; /* [count] by rank */
    const double *u;
    double sign, weight;
    double *peak;
} PanelUpdate;

void wdro_update_by_panel(const Batch *batch, const PanelUpdate *update);

/* Appends the rows sqrt |scale| v, one for each lane, to an update whose U is batch->panel. Applies
 * the update if it is then full, or the last. */
void wdro_gather_lanes(const Batch *batch, PanelUpdate *update, const double *v,
                       const double *scale, bool last);

/* Summed over the lanes, Schur[nodes, nodes] += scale v v'. The scales have one sign. An update of
 * a wide border may wait in `pending` until the last one with these nodes and that sign. */
WDRO_INLINE void update_schur_in_turn(const Batch *batch, int lanes, PanelUpdate *pending,
                                      const double *v, const double *scale, bool last) {
    if (WDRO_FULL_BUILD && lanes > 1 && pending->count >= UPDATE_WIDE_BORDER && batch->panel) {
        wdro_gather_lanes(batch, pending, v, scale, last);
        return;
    }
    for (int i = 0; i < pending->count; i++) {
        double *row = batch->schur + batch->input->border->schur_row[pending->nodes[i]];
        double multiple[BATCH_WIDE];
        EACH_LANE {
            multiple[lane] = scale[lane] * LANE(v, i);
        }
        for (int j = i; j < pending->count; j++) {
            row[pending->nodes[j]] += batch_sum_lanes(lanes, multiple, LANES_AT(v, j));
        }
    }
}

/* The same for a single update with positive scales. */
WDRO_INLINE void update_schur(const Batch *batch, int lanes, int count, const int *nodes,
                              const double *v, const double *scale) {
    PanelUpdate alone = {.count = count, .nodes = nodes, .sign = 1};
    update_schur_in_turn(batch, lanes, &alone, v, scale, true);
}

/* Finds these nodes of column k in the factor's indices. All columns of its supernode have them in
 * the same positions. */
WDRO_INLINE void update_find_positions(const SymbolicFactor *symbolic, int k, int count,
                                       const int *nodes, int *positions) {
    for (int j = 0, from = symbolic->pivots[k].indices; j < count; j++) {
        positions[j] = wdro_find_index(symbolic, k, from, nodes[j]);
        from = positions[j] + 1;
    }
}

#endif
