/* Row and column scales that bring a program's numbers near 1.
 *
 * The scales minimize the sum of the squared logarithms of the scaled entries (Curtis and Reid),
 * with the offsets as one more column and the costs as one more row. A change of units shifts that
 * minimum by just as much, so the scaled program does not depend on the units. Until the end, all
 * sizes and scales here are logarithms. */
#include "cone/kkt/pattern.h"

enum { BALANCE_MATRIX_PASSES = 3, BALANCE_PASSES = 10 };

typedef struct {
    double offset_scale, cost_scale;
    double data_weight; /* of an offset or a cost, where an entry has 1 */
    double floor;       /* a smaller scaled number counts as this: it may be rounding noise */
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

static double balance_entry(const Part *part, int row, int e) {
    return part->entry_size[e] + part->row_scale[row] + part->column_scale[part->entry_node[e]];
}

static double balance_offset(const Part *part, int row, const Balance *balance) {
    return part->offset_size[row] + part->row_scale[row] + balance->offset_scale;
}

static double balance_cost(const Part *part, int column, const Balance *balance) {
    return part->cost_size[column] + part->column_scale[part->border + column] +
           balance->cost_scale;
}

/* Centres each row; those of one cone move together. */
static void balance_rows(Part *part, const Balance *balance) {
    for (int first = 0, end = 0; first < part->rows; first = end) {
        end = wdro_part_group_end(part, first);
        BalanceMean mean = {0};
        for (int r = first; r < end; r++) {
            for (int e = part->row_start[r]; e < part->row_start[r + 1]; e++) {
                balance_add(&mean, balance_entry(part, r, e), 1, balance);
            }
            balance_add(&mean, balance_offset(part, r, balance), balance->data_weight, balance);
        }
        for (int r = first; r < end; r++) {
            part->row_scale[r] -= balance_mean(mean);
        }
    }
}

static void balance_add_to_column(Part *part, int v, double size, double weight,
                                  const Balance *balance) {
    BalanceMean mean = {part->column_total[v], part->column_weight[v]};
    balance_add(&mean, size, weight, balance);
    part->column_total[v] = mean.total;
    part->column_weight[v] = mean.weight;
}

static void balance_sum_columns(Part *part, const Balance *balance) {
    wdro_fill(part->variables, 0, part->column_total);
    wdro_fill(part->variables, 0, part->column_weight);
    for (int r = 0; r < part->rows; r++) {
        /* A bound follows its column anyway, and would only slow it down. */
        double weight = !wdro_part_is_bound(part, r)            ? 1
                        : part->offset_size[r] > -WDRO_INFINITY ? balance->data_weight
                                                                : 0;
        for (int e = part->row_start[r]; e < part->row_start[r + 1]; e++) {
            balance_add_to_column(part, part->entry_node[e], balance_entry(part, r, e), weight,
                                  balance);
        }
    }
    for (int j = 0; j < part->columns; j++) {
        balance_add_to_column(part, part->border + j, balance_cost(part, j, balance),
                              balance->data_weight, balance);
    }
}

static void balance_move_columns(Part *part) {
    for (int v = part->border; v < part->variables; v++) {
        part->column_scale[v] -=
            balance_mean((BalanceMean){part->column_total[v], part->column_weight[v]});
    }
}

static void balance_share_border(const Part *link, Part *block, const Border *border) {
    for (int j = 0; j < border->count; j++) {
        block->column_scale[j] = link->column_scale[border->column[j]];
    }
}

static void balance_columns(Part *link, Part *block, const Border *border, const Balance *balance) {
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

static void balance_data(Part *const parts[2], Balance *balance) {
    BalanceMean offsets = {0}, costs = {0};
    for (int p = 0; p < 2; p++) {
        for (int r = 0; r < parts[p]->rows; r++) {
            balance_add(&offsets, balance_offset(parts[p], r, balance), 1, balance);
        }
        for (int j = 0; j < parts[p]->columns; j++) {
            balance_add(&costs, balance_cost(parts[p], j, balance), 1, balance);
        }
    }
    balance->offset_scale -= balance_mean(offsets);
    balance->cost_scale -= balance_mean(costs);
}

static void balance_repeat(Part *const parts[2], const Border *border, int passes,
                           Balance *balance) {
    for (int pass = 0; pass < passes; pass++) {
        balance_data(parts, balance);
        balance_rows(parts[0], balance);
        balance_rows(parts[1], balance);
        balance_columns(parts[0], parts[1], border, balance);
    }
    balance_data(parts, balance);
}

static Scales balance_scales(Part *const parts[2], const Balance *balance) {
    double offset = 0, cost = 0, max_cost = 0;
    for (int p = 0; p < 2; p++) {
        for (int r = 0; r < parts[p]->rows; r++) {
            offset = wdro_max(balance_offset(parts[p], r, balance), offset);
        }
        for (int j = 0; j < parts[p]->columns; j++) {
            cost = wdro_max(balance_cost(parts[p], j, balance), cost);
            max_cost =
                wdro_max(balance_cost(parts[p], j, balance) + parts[p]->cost_slack[j], max_cost);
        }
    }
    return (Scales){exp2(balance->offset_scale + balance->cost_scale), exp2(offset), exp2(cost),
                    exp2(max_cost), 0};
}

Scales wdro_equilibrate(Part *link, Part *block, const Border *border, unsigned outliers) {
    Part *const parts[2] = {link, block};
    for (int p = 0; p < 2; p++) {
        wdro_mark_idle_data(parts[p]);
        balance_take_logarithms(parts[p]->entries, parts[p]->entry_size);
        balance_take_logarithms(parts[p]->rows, parts[p]->offset_size);
        balance_take_logarithms(parts[p]->columns, parts[p]->cost_size);
        wdro_fill(parts[p]->rows, 0, parts[p]->row_scale);
        wdro_fill(parts[p]->variables, 0, parts[p]->column_scale);
    }
    /* The matrix alone shows which data are outliers; then the data join in; at last they fade. */
    Balance balance = {.data_weight = 0, .floor = -WDRO_INFINITY};
    balance_repeat(parts, border, BALANCE_MATRIX_PASSES, &balance);
    outliers = wdro_trim_data(parts, outliers);
    balance.data_weight = 1;
    balance_repeat(parts, border, BALANCE_PASSES, &balance);
    balance.data_weight = 0.1;
    balance.floor = -4;
    balance_repeat(parts, border, BALANCE_PASSES, &balance);
    Scales scales = balance_scales(parts, &balance);
    scales.outliers = outliers;
    wdro_clip_outliers(link);
    wdro_clip_outliers(block);
    balance_share_border(link, block, border);

    /* The offsets' scale is the same as larger rows with smaller columns. */
    for (int p = 0; p < 2; p++) {
        for (int r = 0; r < parts[p]->rows; r++) {
            parts[p]->row_scale[r] = exp2(parts[p]->row_scale[r] + balance.offset_scale);
        }
        for (int v = 0; v < parts[p]->variables; v++) {
            parts[p]->column_scale[v] = exp2(parts[p]->column_scale[v] - balance.offset_scale);
        }
    }
    return scales;
}
