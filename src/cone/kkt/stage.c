/* Where a batch's numbers are in its stage's pool. */
#include "cone/kkt/stage.h"

/* The arrays of a batch that have one item for each column, row, inequality row and pivot. */
enum {
    STAGE_COLUMN_ARRAYS = 5,
    STAGE_ROW_ARRAYS = 4,
    STAGE_INEQUALITY_ARRAYS = 4,
    STAGE_PIVOT_ARRAYS = 3
};

void wdro_stage_use_lanes(Stage *stage, int lanes) {
    const Pattern *pattern = &stage->pattern;
    BatchLayout *layout = &stage->layout;
    size_t rows = (size_t)pattern->rows, entries = (size_t)pattern->entries, width = (size_t)lanes;
    size_t own = 2 + wdro_at(STAGE_COLUMN_ARRAYS, pattern->columns) + STAGE_ROW_ARRAYS * rows +
                 wdro_at(STAGE_INEQUALITY_ARRAYS, pattern->inequality_rows) +
                 wdro_at(NT_SCALARS, pattern->cone_count) + (size_t)stage->symbolic.size +
                 wdro_at(STAGE_PIVOT_ARRAYS, stage->symbolic.pivot_count) +
                 (layout->offset_varies ? rows : 0) + (layout->values_vary ? entries : 0);
    layout->lanes = lanes;
    layout->batches = layout->blocks / lanes + (layout->blocks % lanes > 0);
    layout->batch_doubles = wdro_times(width, own);
    /* The offsets and the matrix, padded so that what follows stays aligned. */
    layout->shared_doubles = width * rows + (entries + width - 1) / width * width;
}

size_t wdro_pool_doubles(const BatchLayout *layout) {
    size_t own = wdro_times((size_t)layout->batches, layout->batch_doubles);
    return own > SIZE_MAX / 2 ? SIZE_MAX : own + layout->shared_doubles;
}

static double *stage_take(double **next, int count, int lanes) {
    double *taken = *next;
    *next += wdro_at(count, lanes);
    return taken;
}

/* Batch `index`'s share of an array that holds `count` items for every batch. */
static double *stage_take_apart(const Stage *stage, int index, double **next, int count) {
    return stage_take(next, count, stage->layout.batches * stage->layout.lanes) +
           wdro_at(count, index * stage->layout.lanes);
}

/* The pool holds each batch's own numbers, then what all batches share, and last the arrays that
 * many solves never use: memory that is never touched costs neither time nor pages. */
void wdro_batch_locate(const Stage *stage, int index, Batch *batch) {
    int lanes = stage->layout.lanes, n = stage->pattern.columns, m = stage->pattern.rows,
        conic = stage->pattern.inequality_rows;
    size_t busy =
        stage->layout.batch_doubles - wdro_at(2 * stage->symbolic.pivot_count + n + m, lanes);
    double *own = stage->layout.pool + (size_t)index * busy;
    double *shared = stage->layout.pool + (size_t)stage->layout.batches * busy,
           *rare = shared + stage->layout.shared_doubles;
    batch->pattern = &stage->pattern;
    batch->symbolic = &stage->symbolic;
    batch->lanes = lanes;
    batch->row_scale = stage->row_scale;
    batch->column_scale = stage->column_scale;
    batch->values_vary = stage->layout.values_vary;
    batch->weight = stage_take(&own, 1, lanes);
    batch->barrier_ratio = stage_take(&own, 1, lanes);
    batch->offset = stage_take(stage->layout.offset_varies ? &own : &shared, m, lanes);
    batch->values = stage_take(stage->layout.values_vary ? &own : &shared, stage->pattern.entries,
                               stage->layout.values_vary ? lanes : 1);
    batch->cost = stage_take(&own, n, lanes);
    batch->x = stage_take(&own, n, lanes);
    batch->dx = stage_take(&own, n, lanes);
    batch->r_x = stage_take(&own, n, lanes);
    batch->s = stage_take(&own, conic, lanes);
    batch->z = stage_take(&own, m, lanes);
    batch->ds = stage_take(&own, conic, lanes);
    batch->dz = stage_take(&own, m, lanes);
    batch->r_z = stage_take(&own, m, lanes);
    batch->scaling = stage_take(&own, conic, lanes);
    batch->cone_scaling = stage_take(&own, NT_SCALARS * stage->pattern.cone_count, lanes);
    batch->u = stage_take(&own, conic, lanes);
    batch->factor = stage_take(&own, stage->symbolic.size, lanes);
    batch->right_side = stage_take(&own, stage->symbolic.pivot_count, lanes);
    batch->tau_column = stage_take_apart(stage, index, &rare, stage->symbolic.pivot_count);
    batch->tau_row = stage_take_apart(stage, index, &rare, stage->symbolic.pivot_count);
    batch->best_x = stage_take_apart(stage, index, &rare, n);
    batch->best_z = stage_take_apart(stage, index, &rare, m);
}
