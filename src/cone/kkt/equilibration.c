/* Row and column scales that bring a program's numbers near 1.
 *
 * The scales minimize the sum of the squared logarithms of the scaled entries (Curtis and Reid),
 * with the offsets as one more column and the costs as one more row. A change of units shifts that
 * minimum by just as much, so the scaled program does not depend on the units. Until the end, all
 * sizes and scales here are logarithms. */
#include "cone/kkt/equilibration.h"

enum { BALANCE_MATRIX_PASSES = 3, BALANCE_PASSES = 10 };

typedef struct {
    double offset_scale, cost_scale;
    double data_weight; /* of an offset or a cost, where an entry has 1 */
    double floor;       /* a smaller scaled number counts as this: it may be rounding noise */
    Poll *poll;
} Balance;

typedef struct {
    double total, weight;
} BalanceMean;

static void balance_take_logarithms(int n, double *sizes) {
    for (int i = 0; i < n; i++) {
        sizes[i] = sizes[i] != 0 ? log2(fabs(sizes[i])) : -WDRO_INFINITY;
    }
}

static void balance_add(BalanceMean *mean, double size, double weight, const Balance *balance) {
    if (size > -WDRO_INFINITY) {
        mean->total += weight * wdro_max(size, balance->floor);
        mean->weight += weight;
    }
}

static double balance_mean(BalanceMean mean) {
    return mean.weight > 0 ? mean.total / mean.weight : 0;
}

static double balance_entry(const Equilibration *stage, int row, int e) {
    return stage->entry_size[e] + stage->row_scale[row] +
           stage->column_scale[stage->pattern->entry_node[e]];
}

static double balance_offset(const Equilibration *stage, int row, const Balance *balance) {
    return stage->offset_size[row] + stage->row_scale[row] + balance->offset_scale;
}

static double balance_cost(const Equilibration *stage, int column, const Balance *balance) {
    return stage->cost_size[column] + stage->column_scale[stage->pattern->border + column] +
           balance->cost_scale;
}

static void balance_add_row(BalanceMean *mean, const Equilibration *stage, int r,
                            const Balance *balance) {
    for (int e = stage->pattern->row_start[r]; e < stage->pattern->row_start[r + 1]; e++) {
        balance_add(mean, balance_entry(stage, r, e), 1, balance);
    }
    balance_add(mean, balance_offset(stage, r, balance), balance->data_weight, balance);
}

/* A rotated cone stays the same if its first row is multiplied by what its second is divided by. */
static void balance_rotated_cone(Equilibration *stage, int head, const Balance *balance) {
    BalanceMean first = {0}, second = {0};
    balance_add_row(&first, stage, head, balance);
    balance_add_row(&second, stage, head + 1, balance);
    double shift =
        balance_mean((BalanceMean){first.total - second.total, first.weight + second.weight});
    stage->row_scale[head] -= shift;
    stage->row_scale[head + 1] += shift;
}

/* Centres each row; those of one cone move together. */
static void balance_rows(Equilibration *stage, const Balance *balance) {
    const Pattern *pattern = stage->pattern;
    for (int first = 0, end = 0; first < pattern->rows; first = end) {
        end = wdro_cone_end(pattern, first);
        BalanceMean mean = {0};
        for (int r = first; r < end; r++) {
            balance_add_row(&mean, stage, r, balance);
        }
        for (int r = first; r < end; r++) {
            stage->row_scale[r] -= balance_mean(mean);
        }
        if (end > first + 1 && pattern->cones[pattern->row_cone[first]].rotated) {
            balance_rotated_cone(stage, first, balance);
        }
    }
}

static void balance_add_to_column(Equilibration *stage, int v, double size, double weight,
                                  const Balance *balance) {
    BalanceMean mean = {stage->column_total[v], stage->column_weight[v]};
    balance_add(&mean, size, weight, balance);
    stage->column_total[v] = mean.total;
    stage->column_weight[v] = mean.weight;
}

static void balance_sum_columns(Equilibration *stage, const Balance *balance) {
    wdro_fill(stage->pattern->variables, 0, stage->column_total);
    wdro_fill(stage->pattern->variables, 0, stage->column_weight);
    for (int r = 0; r < stage->pattern->rows; r++) {
        /* A bound follows its column anyway, and would only slow it down. */
        double weight = !wdro_row_is_bound(stage->pattern, r)    ? 1
                        : stage->offset_size[r] > -WDRO_INFINITY ? balance->data_weight
                                                                 : 0;
        for (int e = stage->pattern->row_start[r]; e < stage->pattern->row_start[r + 1]; e++) {
            balance_add_to_column(stage, stage->pattern->entry_node[e], balance_entry(stage, r, e),
                                  weight, balance);
        }
    }
    for (int j = 0; j < stage->pattern->columns; j++) {
        balance_add_to_column(stage, stage->pattern->border + j, balance_cost(stage, j, balance),
                              balance->data_weight, balance);
    }
}

static void balance_move_columns(Equilibration *stage) {
    for (int v = stage->pattern->border; v < stage->pattern->variables; v++) {
        stage->column_scale[v] -=
            balance_mean((BalanceMean){stage->column_total[v], stage->column_weight[v]});
    }
}

static void balance_share_border(const Equilibration *link, Equilibration *block,
                                 const Border *border) {
    for (int j = 0; j < border->count; j++) {
        block->column_scale[j] = link->column_scale[border->column[j]];
    }
}

static void balance_columns(Equilibration *link, Equilibration *block, const Border *border,
                            const Balance *balance) {
    balance_sum_columns(link, balance);
    balance_sum_columns(block, balance);
    for (int j = 0; j < border->count; j++) {
        link->column_total[border->column[j]] += block->column_total[j];
        link->column_weight[border->column[j]] += block->column_weight[j];
    }
    balance_move_columns(link);
    balance_move_columns(block);
    balance_share_border(link, block, border);
}

static void balance_data(Equilibration *const stages[2], Balance *balance) {
    BalanceMean offsets = {0}, costs = {0};
    for (int p = 0; p < 2; p++) {
        for (int r = 0; r < stages[p]->pattern->rows; r++) {
            balance_add(&offsets, balance_offset(stages[p], r, balance), 1, balance);
        }
        for (int j = 0; j < stages[p]->pattern->columns; j++) {
            balance_add(&costs, balance_cost(stages[p], j, balance), 1, balance);
        }
    }
    balance->offset_scale -= balance_mean(offsets);
    balance->cost_scale -= balance_mean(costs);
}

static void balance_repeat(Equilibration *const stages[2], const Border *border, int passes,
                           Balance *balance) {
    size_t work = 4 * ((size_t)stages[0]->pattern->entries + (size_t)stages[1]->pattern->entries);
    for (int pass = 0; pass < passes && !wdro_poll_after(balance->poll, work); pass++) {
        balance_data(stages, balance);
        balance_rows(stages[0], balance);
        balance_rows(stages[1], balance);
        balance_columns(stages[0], stages[1], border, balance);
    }
    balance_data(stages, balance);
}

static double balance_largest_in_row(const Equilibration *stage, int r, const Balance *balance) {
    double largest = balance_offset(stage, r, balance);
    for (int e = stage->pattern->row_start[r]; e < stage->pattern->row_start[r + 1]; e++) {
        largest = wdro_max(balance_entry(stage, r, e), largest);
    }
    return largest;
}

/* The data need not show that a solution is far out. Given its size, columns grow to it, and then
 * rows and the objective shrink until no term is above 1. */
static void balance_around(Equilibration *stage, int count, const double *x, Balance *balance) {
    const Pattern *pattern = stage->pattern;
    double cost = 0;
    for (int j = 0; j < pattern->columns; j++) {
        double size = j < count && isfinite(x[j]) && x[j] != 0 ? log2(fabs(x[j])) : -WDRO_INFINITY;
        stage->column_scale[j] = wdro_max(size + balance->offset_scale, stage->column_scale[j]);
        cost = wdro_max(balance_cost(stage, j, balance), cost);
    }
    balance->cost_scale -= cost;
    for (int first = 0, end = 0; first < pattern->rows; first = end) {
        end = wdro_cone_end(pattern, first);
        if (end > first + 1 && pattern->cones[pattern->row_cone[first]].rotated) {
            double tilt = balance_largest_in_row(stage, first, balance) -
                          balance_largest_in_row(stage, first + 1, balance);
            stage->row_scale[first] -= isfinite(tilt) ? tilt / 2 : 0;
            stage->row_scale[first + 1] += isfinite(tilt) ? tilt / 2 : 0;
        }
        double largest = 0;
        for (int r = first; r < end; r++) {
            largest = wdro_max(balance_largest_in_row(stage, r, balance), largest);
        }
        for (int r = first; r < end; r++) {
            stage->row_scale[r] -= largest;
        }
    }
}

static Scales balance_scales(Equilibration *const stages[2], const Balance *balance) {
    double offset = 0, cost = 0, max_cost = 0;
    for (int p = 0; p < 2; p++) {
        for (int r = 0; r < stages[p]->pattern->rows; r++) {
            offset = wdro_max(balance_offset(stages[p], r, balance), offset);
        }
        for (int j = 0; j < stages[p]->pattern->columns; j++) {
            cost = wdro_max(balance_cost(stages[p], j, balance), cost);
            max_cost =
                wdro_max(balance_cost(stages[p], j, balance) + stages[p]->cost_slack[j], max_cost);
        }
    }
    return (Scales){exp2(balance->offset_scale + balance->cost_scale), exp2(offset), exp2(cost),
                    exp2(max_cost), 0};
}

Scales wdro_equilibrate(Equilibration *link, Equilibration *block, const Border *border,
                        ScalingRequest request, int given_columns, Poll *poll) {
    Equilibration *const stages[2] = {link, block};
    for (int p = 0; p < 2; p++) {
        wdro_mark_idle_data(stages[p]);
        balance_take_logarithms(stages[p]->pattern->entries, stages[p]->entry_size);
        balance_take_logarithms(stages[p]->pattern->rows, stages[p]->offset_size);
        balance_take_logarithms(stages[p]->pattern->columns, stages[p]->cost_size);
        wdro_fill(stages[p]->pattern->rows, 0, stages[p]->row_scale);
        wdro_fill(stages[p]->pattern->variables, 0, stages[p]->column_scale);
    }
    /* The matrix alone shows which data are outliers; then the data join in; at last they fade. */
    Balance balance = {.data_weight = 0, .floor = -WDRO_INFINITY, .poll = poll};
    balance_repeat(stages, border, BALANCE_MATRIX_PASSES, &balance);
    unsigned outliers = wdro_trim_data(stages, request.outliers);
    balance.data_weight = 1;
    balance_repeat(stages, border, BALANCE_PASSES, &balance);
    balance.data_weight = 0.1;
    balance.floor = -4;
    balance_repeat(stages, border, BALANCE_PASSES, &balance);
    if (WDRO_FULL_BUILD && request.around) {
        balance_around(link, given_columns, request.around, &balance);
    }
    Scales scales = balance_scales(stages, &balance);
    scales.outliers = outliers;
    wdro_clip_outliers(link);
    wdro_clip_outliers(block);
    balance_share_border(link, block, border);

    /* The offsets' scale is the same as larger rows with smaller columns. */
    for (int p = 0; p < 2; p++) {
        for (int r = 0; r < stages[p]->pattern->rows; r++) {
            stages[p]->row_scale[r] = exp2(stages[p]->row_scale[r] + balance.offset_scale);
        }
        for (int v = 0; v < stages[p]->pattern->variables; v++) {
            stages[p]->column_scale[v] = exp2(stages[p]->column_scale[v] - balance.offset_scale);
        }
    }
    return scales;
}
