/* Writes the program for uncertain costs into a builder. */
#include "robust/conic/reformulation.h"

static bool side_is_bounded(const Instance *instance, int side) {
    return wdro_is_bounded(&instance->ambiguity, side / 2, wdro_side_sign(side));
}

static int support_sides(const Instance *instance) {
    return WDRO_WITH_ANY_SUPPORT ? 2 * instance->settings.support.rows : 0;
}

static bool is_support_equality(const Instance *instance, int r) {
    return instance->settings.support.lower[r] == instance->settings.support.upper[r];
}

/* Each finite side of a support row has a multiplier. An equality has one, which is free. */
static bool row_side_is_priced(const Instance *instance, int side) {
    const wdro_support_rows *rows = &instance->settings.support;
    int r = side / 2;
    return side % 2 ? isfinite(rows->lower[r]) && !is_support_equality(instance, r)
                    : isfinite(rows->upper[r]);
}

/* Subtracts A'multipliers from the slope. Their columns start at `column`. */
static void build_row_multipliers(Reformulation *program, int column) {
    for (int side = 0; side < support_sides(program->instance); side++) {
        const MoveSet *moves = &program->instance->ambiguity.support->moves;
        if (!row_side_is_priced(program->instance, side)) {
            continue;
        }
        for (int e = moves->start[side / 2]; e < moves->start[side / 2 + 1]; e++) {
            wdro_build_norm_entry(program->builder, program->norm, moves->entries[e].column, column,
                                  -wdro_side_sign(side) * moves->entries[e].value);
        }
        column++;
    }
}

/* The columns and rows of the gain, around a slope t that is 0 so far. The last column that comes
 * before the norm's own is the one that is paid for. Returns the first multiplier of a row. */
static int build_gain(Reformulation *program) {
    ConeBuilder *builder = program->builder;
    const Ambiguity *ambiguity = &program->instance->ambiguity;
    int d = program->instance->problem.parameters;
    for (int side = 0; side < 2 * d; side++) {
        if (side_is_bounded(program->instance, side)) {
            int row = wdro_build_cone(builder, WDRO_CONE_NONNEGATIVE, 1);
            wdro_build_entry(builder, row, wdro_build_columns(builder, 1), 1);
        }
    }
    int multipliers = wdro_build_columns(builder, 0);
    for (int side = 0; side < support_sides(program->instance); side++) {
        if (row_side_is_priced(program->instance, side)) {
            int column = wdro_build_columns(builder, 1);
            if (!is_support_equality(program->instance, side / 2)) {
                wdro_build_entry(builder, wdro_build_cone(builder, WDRO_CONE_NONNEGATIVE, 1),
                                 column, 1);
            }
        }
    }
    int bound =
        wdro_has_linear_transport(ambiguity) ? program->lambda : wdro_build_columns(builder, 1);
    if (wdro_has_quadratic_transport(ambiguity)) { /* 2 (2 lambda) gain >= bound^2 */
        int gain = bound;
        int row = wdro_build_cone(builder, WDRO_CONE_ROTATED, 3);
        bound = wdro_build_columns(builder, 1);
        wdro_build_entry(builder, row, program->lambda, 2);
        wdro_build_entry(builder, row + 1, gain, 1);
        wdro_build_entry(builder, row + 2, bound, 1);
    }
    program->norm = wdro_build_norm(builder, ambiguity->dual, d, bound);
    for (int side = 0, column = program->sides; side < 2 * d; side++) {
        if (side_is_bounded(program->instance, side)) {
            wdro_build_norm_entry(builder, program->norm, side / 2, column++,
                                  -wdro_side_sign(side));
        }
    }
    return multipliers;
}

/* Adds the slope of the objective's term  value * column * xi_k. */
static void build_slope(Reformulation *program, int k, int column, double value) {
    const Ambiguity *ambiguity = &program->instance->ambiguity;
    int d = program->instance->model.parameters;
    value *= ambiguity->step[k] / program->slope_unit;
    for (int l = ambiguity->root ? 0 : k; l <= k; l++) {
        double share = ambiguity->root ? ambiguity->root[wdro_at(l, d) + (size_t)k] : 1;
        wdro_build_norm_entry(program->builder, program->norm, l, column, share * value);
    }
}

IpmShape wdro_cost_program_shape(const Instance *instance, bool robust) {
    const Dimensions *dimensions = &instance->dimensions;
    ConeBuilder counter = {0};
    Reformulation program = {instance, &counter, .lambda = wdro_build_columns(&counter, 1)};
    wdro_builder_enter(&counter, true);
    program.sides = wdro_build_columns(&counter, 0);
    double slope_entries = 0; /* of one term */
    if (robust) {
        build_gain(&program);
        slope_entries = program.norm.mirror == WDRO_NONE ? 1 : 2;
        slope_entries *=
            instance->settings.method == WDRO_METHOD_MOMENT ? instance->model.parameters : 1;
    }
    int x_terms = dimensions->objective_terms - dimensions->cost_terms;
    IpmShape shape = {.link = counter.link.shape,
                      .block = counter.block.shape,
                      .coupling_entries = counter.coupling_count + dimensions->second.x_entries +
                                          (int)wdro_min(slope_entries * x_terms, 1 << 30),
                      .blocks = instance->ambiguity.static_policy ? 1 : instance->samples.capacity,
                      .threads = instance->settings.threads};
    int support_terms =
        support_sides(instance) > 0 ? 2 * instance->settings.support.entry_count : 0;
    int y_entries =
        (int)wdro_min(slope_entries * (dimensions->cost_terms + support_terms), 1 << 30);
    wdro_add_stage_shape(&shape.link, &dimensions->first, instance->model.first,
                         dimensions->first.x_entries);
    wdro_add_stage_shape(&shape.block, &dimensions->second, instance->model.second,
                         dimensions->second.y_entries + y_entries);
    if (WDRO_WITH_INTEGERS) { /* branching bounds a variable on both sides, or fixes it */
        int integers = wdro_count_integers(instance);
        shape.link.zero_rows += integers;
        shape.link.nonnegative_rows += 2 * integers;
        shape.link.entries += 2 * integers;
    }
    return shape;
}

Reformulation wdro_build_cost_links(ConeBuilder *builder, const Instance *instance) {
    const Ambiguity *ambiguity = &instance->ambiguity;
    Reformulation program = {instance, builder, wdro_has_radius(ambiguity), .lambda = WDRO_NONE};
    program.slope_unit = wdro_typical_slope(ambiguity, &instance->model);
    wdro_build_first_stage(builder, &instance->model);
    wdro_build_uncertain_cost(builder, &instance->model, instance->samples.mean);
    if (wdro_has_lambda(ambiguity)) {
        program.lambda = wdro_build_columns(builder, 1);
        wdro_build_cost(builder, program.lambda, program.slope_unit * ambiguity->budget);
    }
    return program;
}

void wdro_build_cost_block(Reformulation *program, const double *sample) {
    ConeBuilder *builder = program->builder;
    const TwoStageLp *model = &program->instance->model;
    wdro_builder_enter(builder, true);
    program->y = wdro_build_second_stage(builder, model, sample);
    program->sides = program->y + model->second;
    if (program->has_gain) {
        build_row_multipliers(program, build_gain(program));
        for (int t = 0; t < model->cost_term_count; t++) {
            const Monomial *term = &model->cost_terms[t];
            build_slope(program, term->parameter, program->y + term->variable, term->value);
        }
        for (int t = model->rhs_start[model->rows]; t < model->rhs_start[model->rows + 1]; t++) {
            double value = model->rhs[t].value;
            int column = wdro_point_column(builder, model, model->rhs[t].variable, &value);
            build_slope(program, model->rhs[t].parameter, column, value);
        }
    }
    program->end = wdro_build_columns(builder, 0);
}

static double block_parameter(const Instance *instance, int block, int k) {
    const SampleSet *samples = &instance->samples;
    return instance->ambiguity.static_policy
               ? samples->mean[k]
               : samples->values[wdro_at(k, samples->capacity) + (size_t)block];
}

void wdro_cost_block_costs(const Reformulation *program, int block, double *cost) {
    const Instance *instance = program->instance;
    const TwoStageLp *model = &instance->model;
    const Ambiguity *ambiguity = &instance->ambiguity;
    wdro_fill(program->end - program->y, 0, cost);
    wdro_copy(model->second, model->cost + model->first, cost);
    for (int t = 0; t < model->cost_term_count; t++) {
        const Monomial *term = &model->cost_terms[t];
        cost[term->variable] += term->value * block_parameter(instance, block, term->parameter);
    }
    int column = model->second;
    /* Room far beyond the longest move would only spoil the program's scale. CVaR may move any part
     * of a sample, but one below the tolerance does not count. */
    double part = wdro_has_threshold(model) ? instance->settings.tolerance : 1;
    double useful =
        2 * wdro_longest_move(ambiguity, part * wdro_cost_block_weight(instance, block));
    for (int side = 0; side < 2 * model->parameters && program->has_gain; side++) {
        if (side_is_bounded(instance, side)) {
            double value = block_parameter(instance, block, side / 2);
            double room = wdro_distance_to_bound(ambiguity, side / 2, value, wdro_side_sign(side));
            cost[column++] = program->slope_unit * wdro_min(room, useful);
        }
    }
    for (int side = 0; side < support_sides(instance) && program->has_gain; side++) {
        if (row_side_is_priced(instance, side)) {
            double room =
                wdro_distance_to_row(ambiguity->support, side / 2, instance->samples.values + block,
                                     instance->samples.capacity, wdro_side_sign(side));
            cost[column++] = program->slope_unit * wdro_min(room, useful);
        }
    }
    if (program->has_gain && !wdro_has_linear_transport(ambiguity)) {
        cost[column] = program->slope_unit;
    }
}
