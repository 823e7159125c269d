/* The offsets and costs that must not set a program's scale.
 *
 * Users write x <= 1e9 for "no limit" and a cost of 1e9 for "never", and rounding leaves 1e-17 for
 * 0. Scaled to such numbers, the real ones would drown in the tolerances. So noise is ignored, and
 * a huge datum that can be idle at the optimum is cut down to the size of the others while the
 * scales are found. What was cut then comes off the scale of its row or column. */
#include "cone/kkt/equilibration.h"

/* Sizes are logarithms to base 2, relative to the matrix's entries. */
enum {
    OUTLIER_NOISE = -40, /* this far below both 1 and the largest datum, a datum counts as zero */
    OUTLIER_HUGE = 13,   /* an outlier is larger than this, */
    OUTLIER_GAP = 7      /* and this much larger than all that are none */
};

/* One stage's offsets, or its costs. */
typedef struct {
    int count;
    double *size;
    const double *scale;
    double *slack;
} OutlierData;

/* The column that this row keeps on one side of 0, or a negative number. */
static int outlier_signed_column(const Equilibration *stage, int row) {
    return wdro_row_is_bound(stage->pattern, row)
               ? stage->pattern->entry_node[stage->pattern->row_start[row]] - stage->pattern->border
               : WDRO_NONE;
}

/* An offset can be idle if it gives an inequality slack, a cost if it pushes toward a bound of 0.
 */
void wdro_mark_idle_data(Equilibration *stage) {
    double *idle = stage->column_total;
    wdro_fill(stage->pattern->columns, 0, idle);
    for (int r = 0; r < stage->pattern->linear_rows; r++) {
        int j = outlier_signed_column(stage, r);
        if (j >= 0 && stage->offset_size[r] == 0 &&
            stage->entry_size[stage->pattern->row_start[r]] * stage->cost_slack[j] > 0) {
            idle[j] = 1;
        }
    }
    wdro_copy(stage->pattern->columns, idle, stage->cost_slack);
    wdro_fill(stage->pattern->rows - stage->pattern->linear_rows, 0,
              stage->offset_slack + stage->pattern->linear_rows);
}

/* The largest scaled size that is at most `limit`, or that cannot be idle. */
static double outlier_largest(const OutlierData data[2], double limit) {
    double largest = -WDRO_INFINITY;
    for (const OutlierData *d = data; d < data + 2; d++) {
        for (int i = 0; i < d->count; i++) {
            double size = d->size[i] + d->scale[i];
            largest = size <= limit || !(d->slack[i] > 0) ? wdro_max(size, largest) : largest;
        }
    }
    return largest;
}

/* Drops the noise and, if `cutting`, cuts the outliers. Returns whether there were any. */
static bool outlier_trim(const OutlierData data[2], bool cutting) {
    double largest = outlier_largest(data, WDRO_INFINITY);
    double noise = wdro_min(largest, 0) + OUTLIER_NOISE;
    double ceiling = outlier_largest(data, OUTLIER_HUGE), below = -WDRO_INFINITY;
    while (ceiling > below) {
        below = ceiling;
        ceiling = outlier_largest(data, below + OUTLIER_GAP);
    }
    ceiling = cutting && ceiling >= noise ? ceiling : largest;
    for (const OutlierData *d = data; d < data + 2; d++) {
        for (int i = 0; i < d->count; i++) {
            double size = d->size[i] + d->scale[i];
            d->slack[i] = size > ceiling ? size - ceiling : 0;
            d->size[i] = size < noise ? -WDRO_INFINITY : d->size[i] - d->slack[i];
        }
    }
    return ceiling < largest;
}

unsigned wdro_trim_data(Equilibration *const stages[2], unsigned outliers) {
    OutlierData offsets[2], costs[2];
    for (int p = 0; p < 2; p++) {
        Equilibration *stage = stages[p];
        offsets[p] = (OutlierData){stage->pattern->rows, stage->offset_size, stage->row_scale,
                                   stage->offset_slack};
        costs[p] = (OutlierData){stage->pattern->columns, stage->cost_size,
                                 stage->column_scale + stage->pattern->border, stage->cost_slack};
    }
    return (outlier_trim(offsets, outliers & OUTLYING_OFFSETS) ? OUTLYING_OFFSETS : 0U) |
           (outlier_trim(costs, outliers & OUTLYING_COSTS) ? OUTLYING_COSTS : 0U);
}

void wdro_clip_outliers(Equilibration *stage) {
    wdro_axpy(stage->pattern->rows, -1, stage->offset_slack, stage->row_scale);
    wdro_axpy(stage->pattern->columns, -1, stage->cost_slack,
              stage->column_scale + stage->pattern->border);
    for (int r = 0; r < stage->pattern->linear_rows; r++) {
        int j = outlier_signed_column(stage, r);
        if (j >= 0 && stage->offset_size[r] == -WDRO_INFINITY) {
            stage->row_scale[r] += stage->cost_slack[j]; /* a bound of 0 follows its column */
        }
    }
}
