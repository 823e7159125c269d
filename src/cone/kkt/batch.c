/* The batches' numbers: their place in the pool, and their way in from the caller and back out. */
#include "cone/kkt/batch.h"

/* The arrays of a batch that have one item for each column, each row and each inequality row. */
enum { BATCH_COLUMN_ARRAYS = 5, BATCH_ROW_ARRAYS = 4, BATCH_INEQUALITY_ARRAYS = 4 };

/* So few blocks get no room for idle lanes: they are interleaved if sparsity leaves enough. */
enum { BATCH_FEW_BLOCKS = 40 };
/* With more nodes, a wide batch would not stay in the cache during a pass. */
enum { BATCH_LARGE_BLOCK = 1000 };

/* Of the mean weight. A lighter block's barrier would be too weak to keep the links from its
 * boundary, so it counts as this heavy, with smaller costs. */
#define BARRIER_WEIGHT_FLOOR 0.1

int wdro_most_lanes(int blocks) {
    return blocks > BATCH_FEW_BLOCKS ? BATCH_WIDE : blocks > 1 ? BATCH_NARROW : 1;
}

static size_t batch_block_doubles(const PartLimits *size, bool offset_varies, bool values_vary) {
    return 2 + BATCH_COLUMN_ARRAYS * size->columns + BATCH_ROW_ARRAYS * size->rows +
           BATCH_INEQUALITY_ARRAYS * size->inequality_rows + NT_SCALARS * size->cones +
           size->elimination + (offset_varies ? size->rows : 0) + (values_vary ? size->entries : 0);
}

/* The offsets and the matrix, padded so that what follows stays aligned. */
static size_t batch_shared_doubles(const PartLimits *size, size_t lanes) {
    return lanes * size->rows + (size->entries + lanes - 1) / lanes * lanes;
}

size_t wdro_pool_doubles(const PartLimits *limits, int blocks, bool offset_varies,
                         bool values_vary) {
    size_t lanes = blocks > BATCH_FEW_BLOCKS ? BATCH_WIDE : 1;
    size_t padded = ((size_t)blocks + lanes - 1) / lanes * lanes;
    size_t own = wdro_times(padded, batch_block_doubles(limits, offset_varies, values_vary));
    return own > SIZE_MAX / 2 ? SIZE_MAX : own + batch_shared_doubles(limits, lanes);
}

static void batch_use_lanes(Part *part, int lanes) {
    PartLimits size = {.columns = (size_t)part->columns,
                       .rows = (size_t)part->rows,
                       .inequality_rows = (size_t)part->inequality_rows,
                       .cones = (size_t)part->cone_count,
                       .entries = (size_t)part->entries,
                       .elimination = (size_t)part->factor_size +
                                      wdro_at(PART_FORWARD_VECTORS, part->pivot_count)};
    part->lanes = lanes;
    part->batches = part->blocks / lanes + (part->blocks % lanes > 0);
    part->batch_doubles =
        (size_t)lanes * batch_block_doubles(&size, part->offset_varies, part->values_vary);
    part->shared_doubles = batch_shared_doubles(&size, (size_t)lanes);
}

/* Interleaved blocks share their matrix, and leave nothing to a dense factorization. */
void wdro_pool_divide(Part *part, const PartLimits *limits) {
    size_t room = wdro_pool_doubles(limits, part->blocks, part->offset_varies, part->values_vary);
    int lanes = wdro_most_lanes(part->blocks);
    batch_use_lanes(part,
                    part->nodes > BATCH_LARGE_BLOCK ? wdro_min_int(lanes, BATCH_NARROW) : lanes);
    if (part->values_vary || part->sparse_pivots < part->pivot_count ||
        part->shared_doubles + (size_t)part->batches * part->batch_doubles > room) {
        batch_use_lanes(part, 1);
    }
}

static double *batch_take(double **next, int count, int lanes) {
    double *taken = *next;
    *next += wdro_at(count, lanes);
    return taken;
}

/* Batch `index`'s share of an array that holds `count` items for every batch. */
static double *batch_take_apart(const Part *part, int index, double **next, int count) {
    return batch_take(next, count, part->batches * part->lanes) +
           wdro_at(count, index * part->lanes);
}

/* The pool holds each batch's own numbers, then what all batches share, and last the arrays that
 * many solves never use: memory that is never touched costs neither time nor pages. */
void wdro_batch_locate(const Part *part, int index, Batch *batch) {
    int lanes = part->lanes, n = part->columns, m = part->rows, conic = part->inequality_rows;
    size_t busy = part->batch_doubles - wdro_at(2 * part->pivot_count + n + m, lanes);
    double *own = part->pool + (size_t)index * busy;
    double *shared = part->pool + (size_t)part->batches * busy,
           *rare = shared + part->shared_doubles;
    batch->part = part;
    batch->weight = batch_take(&own, 1, lanes);
    batch->barrier_ratio = batch_take(&own, 1, lanes);
    batch->offset = batch_take(part->offset_varies ? &own : &shared, m, lanes);
    batch->values = batch_take(part->values_vary ? &own : &shared, part->entries, 1);
    batch->cost = batch_take(&own, n, lanes);
    batch->x = batch_take(&own, n, lanes);
    batch->dx = batch_take(&own, n, lanes);
    batch->r_x = batch_take(&own, n, lanes);
    batch->s = batch_take(&own, conic, lanes);
    batch->z = batch_take(&own, m, lanes);
    batch->ds = batch_take(&own, conic, lanes);
    batch->dz = batch_take(&own, m, lanes);
    batch->r_z = batch_take(&own, m, lanes);
    batch->scaling = batch_take(&own, conic, lanes);
    batch->cone_scaling = batch_take(&own, NT_SCALARS * part->cone_count, lanes);
    batch->u = batch_take(&own, conic, lanes);
    batch->factor = batch_take(&own, part->factor_size, lanes);
    batch->right_side = batch_take(&own, part->pivot_count, lanes);
    batch->tau_column = batch_take_apart(part, index, &rare, part->pivot_count);
    batch->tau_row = batch_take_apart(part, index, &rare, part->pivot_count);
    batch->best_x = batch_take_apart(part, index, &rare, n);
    batch->best_z = batch_take_apart(part, index, &rare, m);
}

/* (a, b) to (a + b, a - b) / sqrt 2 maps the rotated cone to the ordinary one, and back. */
static void batch_turn(double *a, double *b) {
    double sum = *a + *b, difference = *a - *b;
    *a = sqrt(0.5) * sum;
    *b = sqrt(0.5) * difference;
}

static void batch_load_offset(Part *part, const Batch *batch, int lane, const double *offset,
                              double share) {
    int lanes = part->lanes;
    for (int r = 0; r < part->rows; r++) {
        LANE(batch->offset, part->row_of[r]) = offset[r];
    }
    for (const PartCone *cone = part->cones; cone < part->cones + part->cone_count; cone++) {
        if (cone->rotated) {
            batch_turn(&LANE(batch->offset, cone->head), &LANE(batch->offset, cone->head + 1));
        }
    }
    for (int r = 0; r < part->rows; r++) {
        part->offset_size[r] += share * fabs(LANE(batch->offset, r));
        part->offset_slack[r] += share * LANE(batch->offset, r);
    }
}

/* Sums the entries into their places; `varied`, if given, replaces the coupling's values. */
static void batch_load_values(Part *part, double *values, const BlockAngularProgram *program,
                              const double *varied, double share) {
    int own = program->block.entry_count;
    wdro_fill(part->entries, 0, values);
    for (int e = 0; e < own; e++) {
        values[part->entry_of[e]] += program->block.entries[e].value;
    }
    for (int e = 0; e < program->coupling_count; e++) {
        values[part->entry_of[own + e]] += varied ? varied[e] : program->coupling[e].value;
    }
    for (const PartCone *cone = part->cones; cone < part->cones + part->cone_count; cone++) {
        int start = part->row_start[cone->head], length = part->row_start[cone->head + 1] - start;
        for (int e = start; cone->rotated && e < start + length; e++) {
            batch_turn(&values[e], &values[e + length]);
        }
    }
    for (int e = 0; e < part->entries; e++) {
        part->entry_size[e] =
            copysign(fabs(part->entry_size[e]) + share * fabs(values[e]), values[e]);
    }
}

/* Fills one lane from `data`; what all blocks share is filled along with the first batch. */
static void batch_load_lane(Part *part, const Batch *batch, int position,
                            const BlockAngularProgram *program, const BlockData *data,
                            const double *cost) {
    int lanes = part->lanes, lane = position % lanes;
    bool idle = position >= part->blocks;
    double given = idle ? 1 : program->weights[position];
    double barrier_ratio = wdro_max(BARRIER_WEIGHT_FLOOR / (given * part->blocks), 1),
           weight = idle ? 0 : given * barrier_ratio;
    batch->weight[lane] = weight;
    batch->barrier_ratio[lane] = barrier_ratio;
    for (int j = 0; j < part->columns; j++) {
        LANE(batch->cost, j) = cost[j] / barrier_ratio;
        part->cost_size[j] += weight * fabs(LANE(batch->cost, j));
        part->cost_slack[j] += weight * LANE(batch->cost, j);
    }
    if (data->offset) {
        batch_load_offset(part, batch, lane, data->offset, weight);
    } else if (position < lanes) {
        batch_load_offset(part, batch, lane, program->block.offset, position == 0);
    }
    if (data->coupling || position == 0) {
        batch_load_values(part, batch->values, program, data->coupling,
                          data->coupling ? weight : 1);
    }
}

static void batch_clear_sizes(Part *part) {
    wdro_fill(part->entries, 0, part->entry_size);
    wdro_fill(part->rows, 0, part->offset_size);
    wdro_fill(part->columns, 0, part->cost_size);
    wdro_fill(part->rows, 0, part->offset_slack);
    wdro_fill(part->columns, 0, part->cost_slack);
}

void wdro_load_links(Part *link, const BlockAngularProgram *program) {
    double whole = 1;
    BlockAngularProgram alone = {.block = program->link, .weights = &whole};
    BlockData nothing_varies = {0};
    Batch batch;
    wdro_batch_locate(link, 0, &batch);
    batch_clear_sizes(link);
    batch_load_lane(link, &batch, 0, &alone, &nothing_varies, program->link.cost);
}

void wdro_load_blocks(Part *block, const BlockAngularProgram *program, const BlockData *room) {
    BlockData data = {room->cost, block->offset_varies ? room->offset : NULL,
                      block->values_vary ? room->coupling : NULL};
    batch_clear_sizes(block);
    for (int index = 0, position = 0; index < block->batches; index++) {
        Batch batch;
        wdro_batch_locate(block, index, &batch);
        for (int lane = 0; lane < block->lanes; lane++, position++) {
            /* An idle lane repeats the last block, without weight. */
            if (position < block->blocks) {
                program->describe(program->context, position, &data);
            }
            batch_load_lane(block, &batch, position, program, &data, data.cost);
        }
    }
}

void wdro_scale_data(const Part *part, double objective_scale) {
    int lanes = part->lanes;
    for (int index = 0; index < part->batches; index++) {
        Batch batch;
        wdro_batch_locate(part, index, &batch);
        for (int j = 0; j < part->columns; j++) {
            wdro_scale(lanes, objective_scale * part->column_scale[part->border + j],
                       LANES_AT(batch.cost, j));
        }
        for (int r = 0; (index == 0 || part->offset_varies) && r < part->rows; r++) {
            wdro_scale(lanes, part->row_scale[r], LANES_AT(batch.offset, r));
        }
        for (int r = 0; (index == 0 || part->values_vary) && r < part->rows; r++) {
            for (int e = part->row_start[r]; e < part->row_start[r + 1]; e++) {
                batch.values[e] *= part->row_scale[r] * part->column_scale[part->entry_node[e]];
            }
        }
    }
}

void wdro_scale_iterate(const Part *part, double objective_scale, bool back) {
    int lanes = part->lanes;
    for (int index = 0; index < part->batches; index++) {
        Batch batch;
        wdro_batch_locate(part, index, &batch);
        for (int j = 0; j < part->columns; j++) {
            double scale = part->column_scale[part->border + j];
            wdro_scale(lanes, back ? scale : 1 / scale, LANES_AT(batch.x, j));
        }
        for (int r = 0; r < part->rows; r++) {
            double scale = back ? 1 / part->row_scale[r] : part->row_scale[r];
            double dual = (back ? 1 / objective_scale : objective_scale) / scale;
            wdro_scale(lanes, dual, LANES_AT(batch.z, r));
            if (r < part->inequality_rows) {
                wdro_scale(lanes, scale, LANES_AT(batch.s, r));
            }
        }
    }
}

void wdro_unload(const Part *part, int block, const Readout *readout, double *x, double *z) {
    int lanes = part->lanes, lane = block % lanes;
    Batch batch;
    wdro_batch_locate(part, block / lanes, &batch);
    const double *own_x = readout->saved ? batch.best_x : batch.x;
    const double *own_z = readout->saved ? batch.best_z : batch.z;
    for (int j = 0; x && j < part->columns; j++) {
        x[j] = readout->x_factor * part->column_scale[part->border + j] * LANE(own_x, j);
    }
    for (int given = 0; z && given < part->rows; given++) {
        int r = part->row_of[given], k = part->row_cone[r];
        z[given] =
            readout->z_factor * batch.barrier_ratio[lane] * part->row_scale[r] * LANE(own_z, r);
        if (k != WDRO_NONE && part->cones[k].rotated && r == part->cones[k].head + 1) {
            batch_turn(&z[given - 1], &z[given]);
        }
    }
}
