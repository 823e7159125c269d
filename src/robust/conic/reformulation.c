/* Writes the program for uncertain costs into a draft. */
#include "robust/conic/reformulation.h"

static bool has_price(const Ambiguity *ambiguity) {
    return ambiguity->ball == BALL_ORDER_ONE || ambiguity->ball == BALL_ORDER_TWO;
}

/* Side 2k is parameter k's upper bound, and side 2k + 1 its lower one. */
static bool side_is_bounded(const Instance *instance, int side) {
    Interval support = wdro_support_interval(&instance->problem, side / 2);
    return instance->ambiguity.bounded && isfinite(side % 2 ? support.lower : support.upper);
}

/* The columns and rows of the gain, around a slope t that is 0 so far. The last column that comes
 * before the norm's own is the one that is paid for. */
static void draft_gain(CostProgram *program) {
    Draft *draft = program->draft;
    const Ambiguity *ambiguity = &program->instance->ambiguity;
    int d = program->instance->problem.parameters;
    for (int side = 0; side < 2 * d; side++) {
        if (side_is_bounded(program->instance, side)) {
            int row = wdro_draft_cone(draft, WDRO_CONE_NONNEGATIVE, 1);
            wdro_draft_add(draft, row, wdro_draft_columns(draft, 1), 1);
        }
    }
    int bound = ambiguity->ball == BALL_ORDER_ONE ? program->price : WDRO_NONE;
    if (ambiguity->ball != BALL_ORDER_ONE) {
        bound = wdro_draft_columns(draft, 1);
    }
    if (ambiguity->ball == BALL_ORDER_TWO) { /* 2 (2 lambda) gain >= bound^2 */
        int gain = bound;
        int row = wdro_draft_cone(draft, WDRO_CONE_ROTATED, 3);
        bound = wdro_draft_columns(draft, 1);
        wdro_draft_add(draft, row, program->price, 2);
        wdro_draft_add(draft, row + 1, gain, 1);
        wdro_draft_add(draft, row + 2, bound, 1);
    }
    program->norm = wdro_draft_norm(draft, ambiguity->dual, d, bound);
    for (int side = 0, column = program->sides; side < 2 * d; side++) {
        if (side_is_bounded(program->instance, side)) {
            wdro_draft_add_to_norm(draft, program->norm, side / 2, column++, side % 2 ? 1 : -1);
        }
    }
}

/* Adds the slope of the objective's term  value * column * xi_k. */
static void draft_slope(CostProgram *program, int k, int column, double value) {
    const Ambiguity *ambiguity = &program->instance->ambiguity;
    int d = program->instance->model.parameters;
    value *= ambiguity->step[k] / program->slope_unit;
    for (int l = ambiguity->root ? 0 : k; l <= k; l++) {
        double share = ambiguity->root ? ambiguity->root[wdro_at(l, d) + (size_t)k] : 1;
        wdro_draft_add_to_norm(program->draft, program->norm, l, column, share * value);
    }
}

IpmShape wdro_cost_program_shape(const Instance *instance, bool robust) {
    const Census *census = &instance->census;
    Draft counter = {0};
    CostProgram program = {instance, &counter, .price = wdro_draft_columns(&counter, 1)};
    wdro_draft_enter(&counter, true);
    program.sides = wdro_draft_columns(&counter, 0);
    double slope_entries = 0; /* of one term */
    if (robust) {
        draft_gain(&program);
        slope_entries = program.norm.mirror == WDRO_NONE ? 1 : 2;
        slope_entries *=
            instance->settings.method == WDRO_METHOD_MOMENT ? instance->model.parameters : 1;
    }
    int x_terms = census->objective_terms - census->cost_terms;
    IpmShape shape = {.link = counter.link.shape,
                      .block = counter.block.shape,
                      .coupling_entries = counter.coupling_count + census->second.x_entries +
                                          (int)wdro_min(slope_entries * x_terms, 1 << 30),
                      .blocks = instance->ambiguity.pooled ? 1 : instance->samples.capacity,
                      .threads = instance->settings.threads};
    int y_entries = (int)wdro_min(slope_entries * census->cost_terms, 1 << 30);
    wdro_add_stage_shape(&shape.link, &census->first, instance->model.first,
                         census->first.x_entries);
    wdro_add_stage_shape(&shape.block, &census->second, instance->model.second,
                         census->second.y_entries + y_entries);
    return shape;
}

CostProgram wdro_draft_cost_links(Draft *draft, const Instance *instance) {
    const Ambiguity *ambiguity = &instance->ambiguity;
    CostProgram program = {instance, draft, .price = WDRO_NONE};
    program.slope_unit = wdro_typical_slope(ambiguity, &instance->model);
    wdro_draft_first_stage(draft, &instance->model);
    wdro_draft_uncertain_cost(draft, &instance->model, instance->samples.mean);
    if (has_price(ambiguity)) {
        program.price = wdro_draft_columns(draft, 1);
        wdro_draft_add_cost(draft, program.price, program.slope_unit * ambiguity->budget);
    }
    return program;
}

void wdro_draft_cost_block(CostProgram *program, const double *sample) {
    Draft *draft = program->draft;
    const Model *model = &program->instance->model;
    wdro_draft_enter(draft, true);
    program->y = wdro_draft_second_stage(draft, model, sample);
    program->sides = program->y + model->second;
    if (program->instance->ambiguity.ball != BALL_POINT) {
        draft_gain(program);
        for (int t = 0; t < model->cost_term_count; t++) {
            const Monomial *term = &model->cost_terms[t];
            draft_slope(program, term->parameter, program->y + term->variable, term->value);
        }
        for (int t = model->shift_start[model->rows]; t < model->shift_start[model->rows + 1];
             t++) {
            double value = model->shift[t].value;
            int column = wdro_draft_point_column(draft, model, model->shift[t].variable, &value);
            draft_slope(program, model->shift[t].parameter, column, value);
        }
    }
    program->end = wdro_draft_columns(draft, 0);
}

static double block_parameter(const Instance *instance, int block, int k) {
    const SampleSet *samples = &instance->samples;
    return instance->ambiguity.pooled
               ? samples->mean[k]
               : samples->values[wdro_at(k, samples->capacity) + (size_t)block];
}

/* Twice the farthest that the budget can take a sample. Room beyond it changes nothing, and would
 * only spoil the program's scale. */
static double useful_room(const Ambiguity *ambiguity, double weight) {
    return ambiguity->ball == BALL_ORDER_ONE   ? 2 * ambiguity->budget / weight
           : ambiguity->ball == BALL_ORDER_TWO ? 2 / sqrt(weight)
                                               : 2;
}

void wdro_cost_block_costs(const CostProgram *program, int block, double *cost) {
    const Instance *instance = program->instance;
    const Model *model = &instance->model;
    const Ambiguity *ambiguity = &instance->ambiguity;
    wdro_fill(program->end - program->y, 0, cost);
    wdro_copy(model->second, model->cost + model->first, cost);
    for (int t = 0; t < model->cost_term_count; t++) {
        const Monomial *term = &model->cost_terms[t];
        cost[term->variable] += term->value * block_parameter(instance, block, term->parameter);
    }
    int column = model->second;
    for (int side = 0; side < 2 * model->parameters && ambiguity->bounded; side++) {
        if (side_is_bounded(instance, side)) {
            double value = block_parameter(instance, block, side / 2);
            double room = wdro_room_to_move(ambiguity, side / 2, value, side % 2 ? -1 : 1);
            double useful = useful_room(ambiguity, wdro_cost_block_weight(instance, block));
            cost[column++] = program->slope_unit * wdro_min(room, useful);
        }
    }
    if (ambiguity->ball == BALL_ORDER_TWO || ambiguity->ball == BALL_ORDER_INFINITY) {
        cost[column] = program->slope_unit;
    }
}
