/* The rows of the bilinear program: dual feasibility, the slopes, the support and the norm. */
#include "robust/joint/bilinear.h"

static const Interval WHOLE_LINE = {-WDRO_INFINITY, WDRO_INFINITY};
static const Interval NONNEGATIVE = {0, WDRO_INFINITY};

OuterSize wdro_bilinear_size(const Instance *instance) {
    const Dimensions *dimensions = &instance->dimensions;
    const TwoStageLp *model = &instance->model;
    const wdro_support_rows *support = &instance->settings.support;
    int d = model->parameters;
    int ranged = dimensions->second.row_sides.two_sided;
    int two_sided = ranged + dimensions->second.variable_sides.two_sided;
    return (OuterSize){.rows = model->second + ranged + d + 2 * support->rows + 1,
                       .columns = model->rows + 3 + 3 * d + two_sided,
                       .entries = dimensions->second.y_terms + dimensions->cost_terms +
                                  dimensions->rhs_terms + model->second + two_sided + ranged +
                                  2 * (d + support->entry_count + support->rows) + 1,
                       .cones = d + 1};
}

void wdro_bilinear_carve(Bilinear *program, Arena *arena, DualFunction *function, OuterSize room) {
    const Instance *instance = function->instance;
    int d = instance->model.parameters;
    int columns = wdro_bilinear_size(instance).columns;
    *program = (Bilinear){.instance = instance, .function = function, .one = instance->model.rows};
    program->moves = program->one + 1;
    program->slopes = program->moves + d;
    program->shares = program->slopes + d;
    program->length = program->shares + d;
    wdro_outer_carve(&program->lp, arena, room);
    program->places = WDRO_TAKE(arena, unsigned char, d);
    program->sample = WDRO_TAKE(arena, double, d + 1);
    program->linear = WDRO_TAKE(arena, double, columns);
    program->offsets = WDRO_TAKE(arena, double, columns);
    program->box = WDRO_TAKE(arena, Interval, 2 * d);
}

/* The slope of g_row in the move of parameter k. */
static double rhs_slope(const Bilinear *program, int row, int k) {
    const Instance *instance = program->instance;
    return instance->ambiguity.step[k] *
           program->function->recourse
               ->map[wdro_at(row, instance->model.parameters + 1) + (size_t)k];
}

void wdro_bilinear_set_decision(Bilinear *program) {
    const TwoStageLp *model = &program->instance->model;
    const wdro_support_rows *support = &program->instance->settings.support;
    for (int k = 0; k < model->parameters; k++) {
        program->places[k] = 0;
        for (int r = 0; r < model->rows; r++) {
            program->places[k] |= rhs_slope(program, r, k) != 0 ? IN_ROWS : 0;
        }
    }
    for (int t = 0; t < model->cost_term_count; t++) {
        program->places[model->cost_terms[t].parameter] |= IN_COSTS;
    }
    for (int e = 0; e < support->entry_count; e++) {
        program->places[support->entries[e].column] |= IN_SUPPORT_ROWS;
    }
}

/* A multiplier of these bounds is paid on the one nearer to 0. */
static double nearer_bound(Interval bounds) {
    double nearer = fabs(bounds.upper) < fabs(bounds.lower) ? bounds.upper : bounds.lower;
    return isfinite(nearer) ? nearer : 0;
}

static bool has_two_sides(Interval bounds) {
    return isfinite(bounds.upper - bounds.lower) && bounds.lower < bounds.upper;
}

/* The sign that the multiplier must have to press on that bound. */
static Interval multiplier_sign(Interval bounds) {
    double paid = nearer_bound(bounds);
    return (Interval){paid == bounds.upper ? -WDRO_INFINITY : 0,
                      paid == bounds.lower ? WDRO_INFINITY : 0};
}

/* The row of a multiplier's sign. It may take the other sign if it pays for the distance to the
 * other bound. */
static int add_sign_row(Bilinear *program, Interval bounds) {
    int row = wdro_outer_row(&program->lp, multiplier_sign(bounds));
    if (has_two_sides(bounds)) {
        int other = wdro_outer_column(&program->lp, NONNEGATIVE);
        wdro_outer_entry(&program->lp, row, other, nearer_bound(bounds) == bounds.lower ? 1 : -1);
        program->offsets[other] = bounds.lower - bounds.upper;
    }
    return row;
}

static Interval second_stage_bounds(const TwoStageLp *model, int j) {
    return (Interval){model->lower[model->first + j], model->upper[model->first + j]};
}

/* Adds a term to y_j's reduced cost, which is row j. */
static void add_to_reduced_cost(Bilinear *program, int j, int column, double value) {
    wdro_outer_entry(&program->lp, j, column, value);
    program->offsets[column] +=
        value * nearer_bound(second_stage_bounds(&program->instance->model, j));
}

static void add_dual_feasibility(Bilinear *program) {
    const TwoStageLp *model = &program->instance->model;
    double *costs = program->function->reduced_costs;
    wdro_recourse_costs(model, program->sample, costs);
    for (int j = 0; j < model->second; j++) {
        add_sign_row(program, second_stage_bounds(model, j));
        add_to_reduced_cost(program, j, program->one, costs[j]);
    }
    for (int e = 0; e < model->recourse_entry_count; e++) {
        const wdro_entry *entry = &model->recourse_entries[e];
        add_to_reduced_cost(program, entry->column, entry->row, -entry->value);
    }
    for (int t = 0; t < model->cost_term_count; t++) {
        const Monomial *term = &model->cost_terms[t];
        add_to_reduced_cost(program, term->variable, program->moves + term->parameter,
                            term->value * program->instance->ambiguity.step[term->parameter]);
    }
    for (int r = 0; r < model->rows; r++) {
        Interval bounds = {model->row_lower[r], model->row_upper[r]};
        program->offsets[r] += nearer_bound(bounds);
        if (has_two_sides(bounds)) {
            wdro_outer_entry(&program->lp, add_sign_row(program, bounds), r, 1);
        }
    }
}

static void add_slope_rows(Bilinear *program) {
    const TwoStageLp *model = &program->instance->model;
    for (int k = 0; k < model->parameters; k++) {
        if (program->places[k] & IN_ROWS) {
            int row = wdro_outer_row(&program->lp, (Interval){0, 0});
            wdro_outer_entry(&program->lp, row, program->slopes + k, -1);
            for (int r = 0; r < model->rows; r++) {
                wdro_outer_entry(&program->lp, row, r, rhs_slope(program, r, k));
            }
        }
    }
}

/* sign * (row - bound) <= 0, scaled to a largest entry of 1. A sample that misses the row by
 * rounding counts as on it. */
static void add_support_side(Bilinear *program, int r, double bound, int sign) {
    const wdro_support_rows *support = &program->instance->settings.support;
    const double *step = program->instance->ambiguity.step;
    double largest = 0;
    double slack = sign * bound;
    for (int e = 0; e < support->entry_count; e++) {
        const wdro_entry *entry = &support->entries[e];
        if (entry->row == r) {
            largest = wdro_max(largest, fabs(entry->value * step[entry->column]));
            slack -= sign * entry->value * program->sample[entry->column];
        }
    }
    if (!isfinite(bound) || largest == 0) {
        return;
    }
    int row = wdro_outer_row(&program->lp, NONNEGATIVE);
    wdro_outer_entry(&program->lp, row, program->one, wdro_max(slack, 0) / largest);
    for (int e = 0; e < support->entry_count; e++) {
        const wdro_entry *entry = &support->entries[e];
        if (entry->row == r) {
            wdro_outer_entry(&program->lp, row, program->moves + entry->column,
                             -sign * entry->value * step[entry->column] / largest);
        }
    }
}

PowerCone wdro_share_cone(const Bilinear *program, int k, int value) {
    bool maximum = isinf(program->exponent);
    bool any_ratio = program->scale == program->one && program->transport == program->length;
    return (PowerCone){.bound = maximum ? program->length : program->shares + k,
                       .scale = program->scale,
                       .value = value,
                       .factor = 1,
                       .power = maximum ? 1 : program->exponent,
                       .widest = any_ratio ? WDRO_INFINITY : 1};
}

/* |delta|_q <= length  says that the shares |delta_k|^q / length^(q-1) add up to at most the
 * length. Where the transport cost is the q-th power, or the length is at most 1, they need no
 * division. */
static void add_transport(Bilinear *program) {
    OuterLp *lp = &program->lp;
    const Ambiguity *ambiguity = &program->instance->ambiguity;
    bool square = wdro_has_quadratic_transport(ambiguity);
    bool additive = !wdro_has_lambda(ambiguity) || program->exponent == (square ? 2 : 1);
    program->scale = additive ? program->one : program->length;
    program->transport =
        wdro_has_lambda(ambiguity) && (additive || !square) ? program->length : program->length + 1;
    lp->upper[program->length] = wdro_has_lambda(ambiguity) ? WDRO_INFINITY : 1;
    if (square && !additive) {
        wdro_outer_cone(lp, (PowerCone){program->transport, program->one, program->length, 1, 2,
                                        WDRO_INFINITY, 0});
    }
    int sum = wdro_outer_row(lp, NONNEGATIVE);
    wdro_outer_entry(lp, sum, program->length, 1);
    bool box_is_ball = !wdro_has_lambda(ambiguity) && isinf(program->exponent);
    for (int k = 0; k < program->instance->model.parameters && !box_is_ball; k++) {
        wdro_outer_entry(lp, sum, program->shares + k, -1);
        wdro_outer_cone(lp, wdro_share_cone(program, k, program->moves + k));
    }
}

void wdro_bilinear_build(Bilinear *program, double lambda, bool priced) {
    const Instance *instance = program->instance;
    const TwoStageLp *model = &instance->model;
    const wdro_support_rows *support = &instance->settings.support;
    OuterLp *lp = &program->lp;
    program->lambda = lambda;
    program->exponent = wdro_move_exponent(&instance->ambiguity);
    program->transport = program->length;
    wdro_outer_truncate(lp, (OuterSize){0});
    for (int r = 0; r < model->rows; r++) {
        Interval bounds = {model->row_lower[r], model->row_upper[r]};
        wdro_outer_column(lp, has_two_sides(bounds) ? WHOLE_LINE : multiplier_sign(bounds));
    }
    wdro_outer_column(lp, (Interval){1, 1});
    while (lp->size.columns < program->length + 2) {
        wdro_outer_column(lp, NONNEGATIVE);
    }
    wdro_fill(wdro_bilinear_size(instance).columns, 0, program->offsets);
    add_dual_feasibility(program);
    add_slope_rows(program);
    program->dual_rows = lp->size.rows;
    for (int r = 0; r < support->rows; r++) {
        add_support_side(program, r, support->lower ? support->lower[r] : -WDRO_INFINITY, -1);
        add_support_side(program, r, support->upper ? support->upper[r] : WDRO_INFINITY, 1);
    }
    if (priced) {
        add_transport(program);
    }
    program->size = lp->size;
    wdro_copy(lp->size.columns, program->offsets, program->linear);
    for (int r = 0; r <= model->rows; r++) {
        program->linear[r] += wdro_rhs_at(program->function->recourse, r, program->sample);
    }
    for (int k = 0; k < model->parameters; k++) {
        program->linear[program->moves + k] += rhs_slope(program, model->rows, k);
    }
    wdro_bilinear_restore(program);
}

void wdro_bilinear_restore(Bilinear *program) {
    OuterLp *lp = &program->lp;
    wdro_outer_truncate(lp, program->size);
    for (int j = 0; j < lp->size.columns; j++) {
        lp->cost[j] = -program->linear[j];
    }
    lp->cost[program->transport] += program->lambda;
    for (int b = 0; b < 2 * program->instance->model.parameters; b++) {
        lp->lower[program->moves + b] = program->box[b].lower;
        lp->upper[program->moves + b] = program->box[b].upper;
    }
}

bool wdro_has_curved_cones(const Bilinear *program) {
    return program->size.cones > 0 && program->lp.cones->power > 1;
}

void wdro_bilinear_hint(Bilinear *program, const double *move) {
    double length = wdro_norm(program->instance->model.parameters, move, program->exponent);
    for (int c = 0; c < program->size.cones; c++) {
        PowerCone *cone = &program->lp.cones[c];
        double value = cone->value == program->length ? length : move[cone->value - program->moves];
        cone->hint = cone->scale == program->one || length == 0 ? value : value / length;
    }
}

double wdro_move_length(const Bilinear *program, const double *point) {
    return wdro_norm(program->instance->model.parameters, point + program->moves,
                     program->exponent);
}

double wdro_bilinear_value(const Bilinear *program, const double *point) {
    const Instance *instance = program->instance;
    double transport = wdro_transport_cost(&instance->ambiguity, wdro_move_length(program, point));
    return wdro_dot(program->size.columns, program->linear, point) +
           wdro_dot(instance->model.parameters, point + program->moves, point + program->slopes) -
           program->lambda * transport;
}

void wdro_bilinear_sample(const Bilinear *program, const double *point, double *sample) {
    wdro_copy(program->instance->model.parameters + 1, program->sample, sample);
    wdro_apply_move(&program->instance->ambiguity, 1, point + program->moves, sample);
}

void wdro_bilinear_cut(const Bilinear *program, const double *point, const double *sample,
                       double *cut) {
    const TwoStageLp *model = &program->instance->model;
    wdro_dual_rhs(model, point, sample, cut);
    cut[wdro_constant_index(model)] += wdro_dot(program->size.columns, program->offsets, point);
    cut[wdro_lambda_index(model)] =
        -wdro_transport_cost(&program->instance->ambiguity, wdro_move_length(program, point));
}
