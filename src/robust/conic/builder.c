/* Appends columns, cones and entries, and writes the two stages as cone rows. */
#include "robust/conic/builder.h"

static void carve_builder_stage(BuilderStage *stage, Arena *arena, const StageShape *shape) {
    size_t linear_rows = (size_t)shape->zero_rows + (size_t)shape->nonnegative_rows;
    stage->entries = WDRO_TAKE(arena, wdro_entry, shape->entries);
    stage->offset = WDRO_TAKE(arena, double, linear_rows + (size_t)shape->cone_rows);
    stage->cost = WDRO_TAKE(arena, double, shape->columns);
    /* Neighbouring linear rows of one kind share a cone. */
    size_t runs = 2 * (size_t)shape->zero_rows + 2 * (size_t)shape->cones + 1;
    stage->cones = WDRO_TAKE(arena, wdro_cone, runs);
}

void wdro_builder_carve(ConeBuilder *builder, Arena *arena, const IpmShape *shape, int model_rows) {
    *builder = (ConeBuilder){0};
    carve_builder_stage(&builder->link, arena, &shape->link);
    carve_builder_stage(&builder->block, arena, &shape->block);
    builder->coupling = WDRO_TAKE(arena, wdro_entry, shape->coupling_entries);
    builder->first_row = WDRO_TAKE(arena, int, model_rows);
}

void wdro_builder_clear(ConeBuilder *builder, const double *fixed) {
    builder->link.shape = builder->block.shape = (StageShape){0};
    builder->link.rows = builder->link.cone_count = builder->block.rows =
        builder->block.cone_count = 0;
    builder->coupling_count = 0;
    builder->constant = 0;
    builder->in_block = false;
    builder->fixed = fixed;
    builder->lower = builder->upper = NULL;
}

void wdro_builder_enter(ConeBuilder *builder, bool block) {
    builder->in_block = block && !builder->flat;
}

static BuilderStage *open_stage(ConeBuilder *builder) {
    return builder->in_block ? &builder->block : &builder->link;
}

int wdro_build_columns(ConeBuilder *builder, int count) {
    BuilderStage *stage = open_stage(builder);
    int first = stage->shape.columns;
    stage->shape.columns += count;
    if (stage->cost) {
        wdro_fill(count, 0, stage->cost + first);
    }
    return builder->in_block ? COLUMN_BLOCK + first : first;
}

int wdro_build_cone(ConeBuilder *builder, wdro_cone_kind kind, int size) {
    BuilderStage *stage = open_stage(builder);
    int first = stage->rows;
    if (size == 0) {
        return first;
    }
    bool linear = kind == WDRO_CONE_ZERO || kind == WDRO_CONE_NONNEGATIVE;
    bool continues = linear && stage->cone_count > 0 && stage->last_kind == kind;
    stage->rows += size;
    stage->cone_count += !continues;
    stage->last_kind = kind;
    stage->shape.zero_rows += kind == WDRO_CONE_ZERO ? size : 0;
    stage->shape.nonnegative_rows += kind == WDRO_CONE_NONNEGATIVE ? size : 0;
    stage->shape.cone_rows += linear ? 0 : size;
    stage->shape.cones += !linear;
    if (stage->offset) {
        wdro_cone *cone = &stage->cones[stage->cone_count - 1];
        *cone = (wdro_cone){kind, continues ? cone->size + size : size};
        wdro_fill(size, 0, stage->offset + first);
    }
    return first;
}

void wdro_build_entry(ConeBuilder *builder, int row, int column, double value) {
    BuilderStage *stage = open_stage(builder);
    if (column == COLUMN_ONE) {
        if (stage->offset) {
            stage->offset[row] += value;
        }
    } else if (value != 0) {
        bool couples = builder->in_block && column < COLUMN_BLOCK;
        int at = couples ? builder->coupling_count++ : stage->shape.entries++;
        wdro_entry *entries = couples ? builder->coupling : stage->entries;
        if (entries) {
            entries[at] = (wdro_entry){row, column % COLUMN_BLOCK, value};
        }
    }
}

void wdro_build_cost(ConeBuilder *builder, int column, double value) {
    BuilderStage *stage = column >= COLUMN_BLOCK ? &builder->block : &builder->link;
    if (column == COLUMN_ONE) {
        builder->constant += value;
    } else if (stage->cost) {
        stage->cost[column % COLUMN_BLOCK] += value;
    }
}

int wdro_point_column(const ConeBuilder *builder, const TwoStageLp *model, int entry,
                      double *value) {
    if (entry < model->first && builder->fixed) {
        *value *= builder->fixed[entry];
    }
    return entry < model->first && !builder->fixed ? entry : COLUMN_ONE;
}

/* The rows  v - lower >= 0  and  upper - v >= 0,  or  v - lower = 0,  for a v that is 0 so far. */
static int build_interval(ConeBuilder *builder, Interval bounds) {
    int first = open_stage(builder)->rows;
    bool equal = bounds.lower == bounds.upper;
    if (isfinite(bounds.lower)) {
        int row = wdro_build_cone(builder, equal ? WDRO_CONE_ZERO : WDRO_CONE_NONNEGATIVE, 1);
        wdro_build_entry(builder, row, COLUMN_ONE, -bounds.lower);
    }
    if (isfinite(bounds.upper) && !equal) {
        wdro_build_entry(builder, wdro_build_cone(builder, WDRO_CONE_NONNEGATIVE, 1), COLUMN_ONE,
                         bounds.upper);
    }
    return first;
}

static void add_to_interval(ConeBuilder *builder, int row, Interval bounds, int column,
                            double value) {
    if (isfinite(bounds.lower)) {
        wdro_build_entry(builder, row++, column, value);
    }
    if (isfinite(bounds.upper) && bounds.lower != bounds.upper) {
        wdro_build_entry(builder, row, column, -value);
    }
}

static int build_variables(ConeBuilder *builder, const double *lower, const double *upper,
                           int count) {
    int first = wdro_build_columns(builder, count);
    for (int j = 0; j < count; j++) {
        Interval bounds = {lower[j], upper[j]};
        add_to_interval(builder, build_interval(builder, bounds), bounds, first + j, 1);
    }
    return first;
}

static void build_model_rows(ConeBuilder *builder, const TwoStageLp *model, int from, int count) {
    for (int r = from; r < from + count; r++) {
        int row = build_interval(builder, (Interval){model->row_lower[r], model->row_upper[r]});
        if (builder->first_row) {
            builder->first_row[r] = row;
        }
    }
}

static void add_to_model_row(ConeBuilder *builder, const TwoStageLp *model, int r, int column,
                             double value) {
    Interval bounds = {model->row_lower[r], model->row_upper[r]};
    add_to_interval(builder, builder->first_row ? builder->first_row[r] : 0, bounds, column, value);
}

void wdro_build_first_stage(ConeBuilder *builder, const TwoStageLp *model) {
    if (builder->fixed) {
        builder->constant += wdro_first_stage_cost(model, builder->fixed);
        return;
    }
    build_variables(builder, builder->lower ? builder->lower : model->lower,
                    builder->upper ? builder->upper : model->upper, model->first);
    build_model_rows(builder, model, model->rows, model->first_rows);
    for (int e = 0; e < model->first_entry_count; e++) {
        const wdro_entry *entry = &model->first_entries[e];
        add_to_model_row(builder, model, model->rows + entry->row, entry->column, entry->value);
    }
    for (int j = 0; j < model->first; j++) {
        wdro_build_cost(builder, j, model->cost[j]);
    }
    builder->constant += model->constant;
}

int wdro_build_second_stage(ConeBuilder *builder, const TwoStageLp *model, const double *sample) {
    int y = build_variables(builder, model->lower + model->first, model->upper + model->first,
                            model->second);
    build_model_rows(builder, model, 0, model->rows);
    for (int e = 0; e < model->recourse_entry_count; e++) {
        const wdro_entry *entry = &model->recourse_entries[e];
        add_to_model_row(builder, model, entry->row, y + entry->column, entry->value);
    }
    for (int r = 0; r < model->rows; r++) {
        for (int t = model->rhs_start[r]; t < model->rhs_start[r + 1]; t++) {
            double value = -model->rhs[t].value * sample[model->rhs[t].parameter];
            int column = wdro_point_column(builder, model, model->rhs[t].variable, &value);
            add_to_model_row(builder, model, r, column, value);
        }
    }
    return y;
}

void wdro_build_uncertain_cost(ConeBuilder *builder, const TwoStageLp *model,
                               const double *sample) {
    for (int t = model->rhs_start[model->rows]; t < model->rhs_start[model->rows + 1]; t++) {
        double value = model->rhs[t].value * sample[model->rhs[t].parameter];
        int column = wdro_point_column(builder, model, model->rhs[t].variable, &value);
        wdro_build_cost(builder, column, value);
    }
}

void wdro_add_stage_shape(StageShape *shape, const StageCount *stage, int variables, int entries) {
    shape->columns += variables;
    shape->entries += entries + stage->variable_sides.equalities + stage->variable_sides.sides;
    shape->zero_rows += stage->variable_sides.equalities + stage->row_sides.equalities;
    shape->nonnegative_rows += stage->variable_sides.sides + stage->row_sides.sides;
}

static wdro_cone_problem stage_as_problem(const BuilderStage *stage) {
    return (wdro_cone_problem){.rows = stage->rows,
                               .columns = stage->shape.columns,
                               .entry_count = stage->shape.entries,
                               .cone_count = stage->cone_count,
                               .entries = stage->entries,
                               .offset = stage->offset,
                               .cost = stage->cost,
                               .cones = stage->cones};
}

BlockAngularProgram wdro_built_program(const ConeBuilder *builder) {
    BlockAngularProgram program = {.link = stage_as_problem(&builder->link),
                                   .block = stage_as_problem(&builder->block),
                                   .coupling_count = builder->coupling_count,
                                   .coupling = builder->coupling};
    program.link.constant = builder->constant;
    return program;
}
