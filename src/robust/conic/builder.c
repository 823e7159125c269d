/* Appends columns, cones and entries, and writes the two stages as cone rows. */
#include "robust/conic/builder.h"

static void carve_draft_part(DraftPart *part, Arena *arena, const StageShape *shape) {
    size_t linear_rows = (size_t)shape->zero_rows + (size_t)shape->nonnegative_rows;
    part->entries = WDRO_TAKE(arena, wdro_entry, shape->entries);
    part->offset = WDRO_TAKE(arena, double, linear_rows + (size_t)shape->cone_rows);
    part->cost = WDRO_TAKE(arena, double, shape->columns);
    /* Neighbouring linear rows of one kind share a cone. */
    size_t runs = 2 * (size_t)shape->zero_rows + 2 * (size_t)shape->cones + 1;
    part->cones = WDRO_TAKE(arena, wdro_cone, runs);
}

void wdro_draft_carve(Draft *draft, Arena *arena, const IpmShape *shape, int model_rows) {
    *draft = (Draft){0};
    carve_draft_part(&draft->link, arena, &shape->link);
    carve_draft_part(&draft->block, arena, &shape->block);
    draft->coupling = WDRO_TAKE(arena, wdro_entry, shape->coupling_entries);
    draft->first_row = WDRO_TAKE(arena, int, model_rows);
}

void wdro_draft_clear(Draft *draft, const double *fixed) {
    draft->link.shape = draft->block.shape = (StageShape){0};
    draft->link.rows = draft->link.cone_count = draft->block.rows = draft->block.cone_count = 0;
    draft->coupling_count = 0;
    draft->constant = 0;
    draft->in_block = false;
    draft->fixed = fixed;
}

void wdro_draft_enter(Draft *draft, bool block) {
    draft->in_block = block && !draft->flat;
}

static DraftPart *open_part(Draft *draft) {
    return draft->in_block ? &draft->block : &draft->link;
}

int wdro_draft_columns(Draft *draft, int count) {
    DraftPart *part = open_part(draft);
    int first = part->shape.columns;
    part->shape.columns += count;
    if (part->cost) {
        wdro_fill(count, 0, part->cost + first);
    }
    return draft->in_block ? DRAFT_BLOCK + first : first;
}

int wdro_draft_cone(Draft *draft, wdro_cone_kind kind, int size) {
    DraftPart *part = open_part(draft);
    int first = part->rows;
    if (size == 0) {
        return first;
    }
    bool linear = kind == WDRO_CONE_ZERO || kind == WDRO_CONE_NONNEGATIVE;
    bool continues = linear && part->cone_count > 0 && part->last_kind == kind;
    part->rows += size;
    part->cone_count += !continues;
    part->last_kind = kind;
    part->shape.zero_rows += kind == WDRO_CONE_ZERO ? size : 0;
    part->shape.nonnegative_rows += kind == WDRO_CONE_NONNEGATIVE ? size : 0;
    part->shape.cone_rows += linear ? 0 : size;
    part->shape.cones += !linear;
    if (part->offset) {
        wdro_cone *cone = &part->cones[part->cone_count - 1];
        *cone = (wdro_cone){kind, continues ? cone->size + size : size};
        wdro_fill(size, 0, part->offset + first);
    }
    return first;
}

void wdro_draft_add(Draft *draft, int row, int column, double value) {
    DraftPart *part = open_part(draft);
    if (column == DRAFT_ONE) {
        if (part->offset) {
            part->offset[row] += value;
        }
    } else if (value != 0) {
        bool couples = draft->in_block && column < DRAFT_BLOCK;
        int at = couples ? draft->coupling_count++ : part->shape.entries++;
        wdro_entry *entries = couples ? draft->coupling : part->entries;
        if (entries) {
            entries[at] = (wdro_entry){row, column % DRAFT_BLOCK, value};
        }
    }
}

void wdro_draft_add_cost(Draft *draft, int column, double value) {
    DraftPart *part = column >= DRAFT_BLOCK ? &draft->block : &draft->link;
    if (column == DRAFT_ONE) {
        draft->constant += value;
    } else if (part->cost) {
        part->cost[column % DRAFT_BLOCK] += value;
    }
}

int wdro_draft_point_column(const Draft *draft, const Model *model, int entry, double *value) {
    if (entry < model->first && draft->fixed) {
        *value *= draft->fixed[entry];
    }
    return entry < model->first && !draft->fixed ? entry : DRAFT_ONE;
}

/* The rows  v - lower >= 0  and  upper - v >= 0,  or  v - lower = 0,  for a v that is 0 so far. */
static int draft_interval(Draft *draft, Interval bounds) {
    int first = open_part(draft)->rows;
    bool equal = bounds.lower == bounds.upper;
    if (isfinite(bounds.lower)) {
        int row = wdro_draft_cone(draft, equal ? WDRO_CONE_ZERO : WDRO_CONE_NONNEGATIVE, 1);
        wdro_draft_add(draft, row, DRAFT_ONE, -bounds.lower);
    }
    if (isfinite(bounds.upper) && !equal) {
        wdro_draft_add(draft, wdro_draft_cone(draft, WDRO_CONE_NONNEGATIVE, 1), DRAFT_ONE,
                       bounds.upper);
    }
    return first;
}

static void add_to_interval(Draft *draft, int row, Interval bounds, int column, double value) {
    if (isfinite(bounds.lower)) {
        wdro_draft_add(draft, row++, column, value);
    }
    if (isfinite(bounds.upper) && bounds.lower != bounds.upper) {
        wdro_draft_add(draft, row, column, -value);
    }
}

static int draft_variables(Draft *draft, const Model *model, int from, int count) {
    int first = wdro_draft_columns(draft, count);
    for (int j = 0; j < count; j++) {
        Interval bounds = {model->lower[from + j], model->upper[from + j]};
        add_to_interval(draft, draft_interval(draft, bounds), bounds, first + j, 1);
    }
    return first;
}

static void draft_model_rows(Draft *draft, const Model *model, int from, int count) {
    for (int r = from; r < from + count; r++) {
        int row = draft_interval(draft, (Interval){model->row_lower[r], model->row_upper[r]});
        if (draft->first_row) {
            draft->first_row[r] = row;
        }
    }
}

static void add_to_model_row(Draft *draft, const Model *model, int r, int column, double value) {
    Interval bounds = {model->row_lower[r], model->row_upper[r]};
    add_to_interval(draft, draft->first_row ? draft->first_row[r] : 0, bounds, column, value);
}

void wdro_draft_first_stage(Draft *draft, const Model *model) {
    if (draft->fixed) {
        draft->constant += wdro_first_stage_cost(model, draft->fixed);
        return;
    }
    draft_variables(draft, model, 0, model->first);
    draft_model_rows(draft, model, model->rows, model->first_rows);
    for (int e = 0; e < model->first_entry_count; e++) {
        const wdro_entry *entry = &model->first_entries[e];
        add_to_model_row(draft, model, model->rows + entry->row, entry->column, entry->value);
    }
    for (int j = 0; j < model->first; j++) {
        wdro_draft_add_cost(draft, j, model->cost[j]);
    }
    draft->constant += model->constant;
}

int wdro_draft_second_stage(Draft *draft, const Model *model, const double *sample) {
    int y = draft_variables(draft, model, model->first, model->second);
    draft_model_rows(draft, model, 0, model->rows);
    for (int e = 0; e < model->recourse_entry_count; e++) {
        const wdro_entry *entry = &model->recourse_entries[e];
        add_to_model_row(draft, model, entry->row, y + entry->column, entry->value);
    }
    for (int r = 0; r < model->rows; r++) {
        for (int t = model->shift_start[r]; t < model->shift_start[r + 1]; t++) {
            double value = -model->shift[t].value * sample[model->shift[t].parameter];
            int column = wdro_draft_point_column(draft, model, model->shift[t].variable, &value);
            add_to_model_row(draft, model, r, column, value);
        }
    }
    return y;
}

void wdro_draft_uncertain_cost(Draft *draft, const Model *model, const double *sample) {
    for (int t = model->shift_start[model->rows]; t < model->shift_start[model->rows + 1]; t++) {
        double value = model->shift[t].value * sample[model->shift[t].parameter];
        int column = wdro_draft_point_column(draft, model, model->shift[t].variable, &value);
        wdro_draft_add_cost(draft, column, value);
    }
}

void wdro_add_stage_shape(StageShape *shape, const StageCount *stage, int variables, int entries) {
    shape->columns += variables;
    shape->entries += entries + stage->variable_sides.equalities + stage->variable_sides.sides;
    shape->zero_rows += stage->variable_sides.equalities + stage->row_sides.equalities;
    shape->nonnegative_rows += stage->variable_sides.sides + stage->row_sides.sides;
}

static wdro_cone_problem part_as_problem(const DraftPart *part) {
    return (wdro_cone_problem){.rows = part->rows,
                               .columns = part->shape.columns,
                               .entry_count = part->shape.entries,
                               .cone_count = part->cone_count,
                               .entries = part->entries,
                               .offset = part->offset,
                               .cost = part->cost,
                               .cones = part->cones};
}

BlockAngularProgram wdro_draft_program(const Draft *draft) {
    BlockAngularProgram program = {.link = part_as_problem(&draft->link),
                                   .block = part_as_problem(&draft->block),
                                   .coupling_count = draft->coupling_count,
                                   .coupling = draft->coupling};
    program.link.constant = draft->constant;
    return program;
}
