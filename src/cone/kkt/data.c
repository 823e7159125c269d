/* The program's numbers, on their way into the batches and back out. */
#include "cone/kkt/stage.h"

/* Of the mean weight. A lighter block's barrier would be too weak to keep the linking variables
 * from its boundary, so it counts as this heavy, with smaller costs. */
#define BARRIER_WEIGHT_FLOOR 0.1

/* (a, b) to (a + b, a - b) / sqrt 2 maps the rotated cone to the ordinary one, and back. */
static void data_turn(double *a, double *b) {
    double sum = *a + *b, difference = *a - *b;
    *a = sqrt(0.5) * sum;
    *b = sqrt(0.5) * difference;
}

static void data_load_offset(const Stage *stage, Equilibration *sizes, const Batch *batch, int lane,
                             const double *offset, double share) {
    int lanes = stage->layout.lanes;
    for (int r = 0; r < stage->pattern.rows; r++) {
        LANE(batch->offset, stage->pattern.row_of[r]) = offset[r];
    }
    for (int r = 0; r < stage->pattern.rows; r++) {
        sizes->offset_size[r] += share * fabs(LANE(batch->offset, r));
        sizes->offset_slack[r] += share * LANE(batch->offset, r);
    }
}

/* Sums the entries into their places, which are `lanes` apart. */
static void data_load_values(const Stage *stage, Equilibration *sizes, double *values, int lanes,
                             const BlockAngularProgram *program, const BlockRoom *room,
                             double share) {
    const Pattern *pattern = &stage->pattern;
    int own = program->block.entry_count;
    for (int e = 0; e < pattern->entries; e++) {
        *LANES_AT(values, e) = 0;
    }
    for (int e = 0; e < own; e++) {
        int varying = e - room->first_varying;
        *LANES_AT(values, pattern->entry_of[e]) += varying >= 0 && varying < room->varying_entries
                                                       ? room->data.entries[varying]
                                                       : program->block.entries[e].value;
    }
    for (int e = 0; e < program->coupling_count; e++) {
        *LANES_AT(values, pattern->entry_of[own + e]) +=
            room->data.coupling ? room->data.coupling[e] : program->coupling[e].value;
    }
    double *size = sizes->entry_size;
    for (int e = 0; e < pattern->entries; e++) {
        size[e] =
            copysign(fabs(size[e]) + share * fabs(*LANES_AT(values, e)), *LANES_AT(values, e));
    }
}

/* Fills one lane from `data`; what all blocks share is filled along with the first batch. */
static void data_load_lane(const Stage *stage, Equilibration *sizes, const Batch *batch,
                           int position, const BlockAngularProgram *program, const BlockRoom *room,
                           const double *cost) {
    int lanes = stage->layout.lanes, lane = position % lanes;
    bool idle = position >= stage->layout.blocks;
    double given = idle ? 1 : program->weights[position];
    double barrier_ratio = wdro_max(BARRIER_WEIGHT_FLOOR / (given * stage->layout.blocks), 1),
           weight = idle ? 0 : given * barrier_ratio;
    batch->weight[lane] = weight;
    batch->barrier_ratio[lane] = barrier_ratio;
    for (int j = 0; j < stage->pattern.columns; j++) {
        LANE(batch->cost, j) = cost[j] / barrier_ratio;
        sizes->cost_size[j] += weight * fabs(LANE(batch->cost, j));
        sizes->cost_slack[j] += weight * LANE(batch->cost, j);
    }
    if (room->data.offset) {
        data_load_offset(stage, sizes, batch, lane, room->data.offset, weight);
    } else if (position < lanes) {
        data_load_offset(stage, sizes, batch, lane, program->block.offset, position == 0);
    }
    if (stage->layout.values_vary) {
        data_load_values(stage, sizes, batch->values + lane, lanes, program, room, weight);
    } else if (position == 0) {
        data_load_values(stage, sizes, batch->values, 1, program, room, 1);
    }
}

static void data_clear_sizes(const Stage *stage, Equilibration *sizes) {
    wdro_fill(stage->pattern.entries, 0, sizes->entry_size);
    wdro_fill(stage->pattern.rows, 0, sizes->offset_size);
    wdro_fill(stage->pattern.columns, 0, sizes->cost_size);
    wdro_fill(stage->pattern.rows, 0, sizes->offset_slack);
    wdro_fill(stage->pattern.columns, 0, sizes->cost_slack);
}

void wdro_load_links(const Stage *link, Equilibration *sizes, const BlockAngularProgram *program) {
    double whole = 1;
    BlockAngularProgram alone = {.block = program->link, .weights = &whole};
    BlockRoom nothing_varies = {0};
    Batch batch;
    wdro_batch_locate(link, 0, &batch);
    data_clear_sizes(link, sizes);
    data_load_lane(link, sizes, &batch, 0, &alone, &nothing_varies, program->link.cost);
}

void wdro_load_blocks(const Stage *block, Equilibration *sizes, const BlockAngularProgram *program,
                      const BlockRoom *room, Poll *poll) {
    data_clear_sizes(block, sizes);
    for (int index = 0, position = 0; index < block->layout.batches && !poll->stopped; index++) {
        Batch batch;
        wdro_batch_locate(block, index, &batch);
        for (int lane = 0; lane < block->layout.lanes; lane++, position++) {
            /* An idle lane repeats the last block, without weight. */
            if (position < block->layout.blocks) {
                program->describe(program->context, position, &room->data);
            }
            data_load_lane(block, sizes, &batch, position, program, room, room->data.cost);
            wdro_poll_after(poll, (size_t)block->pattern.rows + (size_t)block->pattern.entries);
        }
    }
}

/* Turns the first two rows of each rotated cone, in an array with an item for each row. */
static void data_turn_rows(const Pattern *pattern, int lanes, double *rows) {
    for (int k = 0; k < pattern->cone_count; k++) {
        int head = pattern->cones[k].head;
        for (int lane = 0; pattern->cones[k].rotated && lane < lanes; lane++) {
            data_turn(&LANE(rows, head), &LANE(rows, head + 1));
        }
    }
}

/* Those two rows have the same pattern. */
static void data_turn_values(const Pattern *pattern, int lanes, double *values) {
    for (int k = 0; k < pattern->cone_count; k++) {
        int head = pattern->cones[k].head, length = lanes * wdro_row_length(pattern, head);
        double *first = LANES_AT(values, pattern->row_start[head]);
        for (int i = 0; pattern->cones[k].rotated && i < length; i++) {
            data_turn(first + i, first + length + i);
        }
    }
}

void wdro_scale_data(const Stage *stage, double objective_scale) {
    const Pattern *pattern = &stage->pattern;
    int lanes = stage->layout.lanes, value_lanes = stage->layout.values_vary ? lanes : 1;
    for (int index = 0; index < stage->layout.batches; index++) {
        Batch batch;
        wdro_batch_locate(stage, index, &batch);
        for (int j = 0; j < pattern->columns; j++) {
            wdro_scale(lanes, objective_scale * stage->column_scale[pattern->border + j],
                       LANES_AT(batch.cost, j));
        }
        if (index == 0 || stage->layout.offset_varies) {
            for (int r = 0; r < pattern->rows; r++) {
                wdro_scale(lanes, stage->row_scale[r], LANES_AT(batch.offset, r));
            }
            data_turn_rows(pattern, lanes, batch.offset);
        }
        if (index == 0 || stage->layout.values_vary) {
            for (int r = 0; r < pattern->rows; r++) {
                for (int e = pattern->row_start[r]; e < pattern->row_start[r + 1]; e++) {
                    wdro_scale(value_lanes,
                               stage->row_scale[r] * stage->column_scale[pattern->entry_node[e]],
                               batch.values + wdro_at(e, value_lanes));
                }
            }
            data_turn_values(pattern, value_lanes, batch.values);
        }
    }
}

void wdro_scale_iterate(const Stage *stage, double objective_scale, bool back) {
    const Pattern *pattern = &stage->pattern;
    int lanes = stage->layout.lanes;
    for (int index = 0; index < stage->layout.batches; index++) {
        Batch batch;
        wdro_batch_locate(stage, index, &batch);
        for (int j = 0; j < pattern->columns; j++) {
            double scale = stage->column_scale[pattern->border + j];
            wdro_scale(lanes, back ? scale : 1 / scale, LANES_AT(batch.x, j));
        }
        if (back) {
            data_turn_rows(pattern, lanes, batch.s);
            data_turn_rows(pattern, lanes, batch.z);
        }
        for (int r = 0; r < pattern->rows; r++) {
            double scale = back ? 1 / stage->row_scale[r] : stage->row_scale[r];
            double dual = (back ? 1 / objective_scale : objective_scale) / scale;
            wdro_scale(lanes, dual, LANES_AT(batch.z, r));
            if (r < pattern->inequality_rows) {
                wdro_scale(lanes, scale, LANES_AT(batch.s, r));
            }
        }
        if (!back) {
            data_turn_rows(pattern, lanes, batch.s);
            data_turn_rows(pattern, lanes, batch.z);
        }
    }
}

void wdro_unload(const Stage *stage, int block, const Readout *readout, double *x, double *z) {
    const Pattern *pattern = &stage->pattern;
    int lanes = stage->layout.lanes, lane = block % lanes;
    Batch batch;
    wdro_batch_locate(stage, block / lanes, &batch);
    const double *own_x = readout->saved ? batch.best_x : batch.x;
    const double *own_z = readout->saved ? batch.best_z : batch.z;
    for (int j = 0; x && j < stage->given_columns; j++) {
        x[j] = readout->x_factor * stage->column_scale[pattern->border + j] * LANE(own_x, j);
    }
    for (int given = 0; z && given < stage->given_rows; given++) {
        int r = pattern->row_of[given], k = pattern->row_cone[r];
        z[given] = readout->z_factor * batch.barrier_ratio[lane] * LANE(own_z, r);
        if (k != WDRO_NONE && pattern->cones[k].rotated && r == pattern->cones[k].head + 1) {
            data_turn(&z[given - 1], &z[given]);
        }
    }
    for (int given = 0; z && given < stage->given_rows; given++) {
        z[given] *= stage->row_scale[pattern->row_of[given]];
    }
}
