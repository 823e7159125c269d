/* Runs the interior-point method on the program for uncertain costs, and reads its solution. */
#include "robust/conic/conic.h"

/* In the model's units: how far an interior point's x may be moved to make it feasible. */
#define COST_SIDE_REPAIR_REACH 1e-5
/* The method's tolerance covers feasibility too, which must not be loosened along with the gap. */
#define COST_SIDE_LOOSEST_TOLERANCE 1e-6

static int shape_rows(const StageShape *shape) {
    return shape->zero_rows + shape->nonnegative_rows + shape->cone_rows;
}

void wdro_cost_side_carve(CostSide *side, Arena *arena, const Instance *instance, bool robust) {
    IpmShape shape = wdro_cost_program_shape(instance, robust);
    *side = (CostSide){.instance = instance};
    wdro_draft_carve(&side->draft, arena, &shape, instance->problem.rows);
    side->arrow = wdro_ipm_carve(arena, &shape);
    side->columns = WDRO_TAKE(arena, double, wdro_max_int(shape.link.columns, shape.block.columns));
    side->multipliers = WDRO_TAKE(arena, double, shape_rows(&shape.block));
    side->slope = WDRO_TAKE(arena, double, instance->model.parameters + 1);
}

static void describe_cost_block(const void *context, int block, const BlockData *data) {
    wdro_cost_block_costs(context, block, data->cost);
}

static void take_arrow_bounds(void *context, const wdro_progress *progress) {
    CostSide *side = context;
    side->answer->iterations = progress->iteration;
    side->answer->lower = progress->lower_bound;
    side->answer->upper = progress->upper_bound;
    wdro_report_progress(side->instance, side->answer);
}

static IpmOutcome run_cost_program(CostSide *side, const double *fixed, bool warm) {
    static const double whole = 1;
    const Instance *instance = side->instance;
    wdro_draft_clear(&side->draft, fixed);
    side->program = wdro_draft_cost_links(&side->draft, instance);
    wdro_draft_cost_block(&side->program, instance->samples.mean);
    BlockAngularProgram program = wdro_draft_program(&side->draft);
    program.blocks = wdro_cost_blocks(instance);
    program.weights = instance->ambiguity.pooled ? &whole : instance->samples.weights;
    program.describe = describe_cost_block;
    program.context = &side->program;
    IpmOptions options = {.tolerance =
                              wdro_min(instance->settings.tolerance, COST_SIDE_LOOSEST_TOLERANCE),
                          .max_iterations = instance->settings.max_iterations,
                          .warm = warm,
                          .stop = &instance->stop,
                          .report = take_arrow_bounds,
                          .context = side};
    return wdro_ipm_solve(side->arrow, &program, &options);
}

/* The certificate's x, and the mean of its y's, which keeps the rows as each of them does. */
static void read_direction(CostSide *side, bool fixed, Answer *answer) {
    const Model *model = &side->instance->model;
    answer->cause = WDRO_CAUSE_DIRECTION;
    wdro_ipm_link_solution(side->arrow, side->columns, NULL);
    wdro_copy(fixed ? 0 : model->first, side->columns, answer->direction);
    for (int i = 0; i < wdro_cost_blocks(side->instance); i++) {
        wdro_ipm_block_solution(side->arrow, i, side->columns, NULL);
        wdro_axpy(model->second, wdro_cost_block_weight(side->instance, i), side->columns,
                  answer->direction + model->first);
    }
}

/* The worst-case cost of using one feasible (x, y) for all samples. That cost is linear in xi, so
 * no ball adds more than its radius times the slope's norm. */
static double static_policy_cost(CostSide *side, const double *point, const double *y) {
    const Model *model = &side->instance->model;
    const Ambiguity *ambiguity = &side->instance->ambiguity;
    int d = model->parameters;
    double *slope = side->slope;
    wdro_fill(d + 1, 0, slope);
    for (int t = 0; t < model->cost_term_count; t++) {
        const Monomial *term = &model->cost_terms[t];
        slope[term->parameter] += term->value * y[term->variable];
    }
    for (int t = model->shift_start[model->rows]; t < model->shift_start[model->rows + 1]; t++) {
        slope[model->shift[t].parameter] += model->shift[t].value * point[model->shift[t].variable];
    }
    double cost = wdro_first_stage_cost(model, point) +
                  wdro_dot(d, slope, side->instance->samples.mean) +
                  wdro_dot(model->second, model->cost + model->first, y);
    for (int k = 0; k < d; k++) { /* R is upper triangular, so this can work in place */
        double mixed = ambiguity->root
                           ? wdro_dot(d - k, ambiguity->root + wdro_at(k, d) + k, slope + k)
                           : slope[k];
        slope[k] = ambiguity->step[k] * mixed;
    }
    double reach =
        ambiguity->ball == BALL_ORDER_ONE ? ambiguity->budget : ambiguity->ball != BALL_POINT;
    return cost + reach * wdro_norm(d, slope, wdro_exponent_value(ambiguity->dual));
}

/* The interior point's x meets the rows only to the tolerance, so it is moved onto them. After an
 * early end it may be far off, and then the static policy at the moved x gives the upper bound. */
static void read_decision(CostSide *side, Nominal *nominal, bool fixed, Answer *answer) {
    const Instance *instance = side->instance;
    int n = instance->model.first;
    if (!fixed) {
        wdro_ipm_link_solution(side->arrow, side->columns, NULL);
        for (int j = 0; j < n; j++) {
            answer->point[j] = isfinite(side->columns[j]) ? side->columns[j] : answer->point[j];
        }
    }
    const double *solution =
        wdro_nominal_repair(nominal, instance, COST_SIDE_REPAIR_REACH, answer->point);
    if (!solution) {
        answer->status = answer->status == WDRO_OPTIMAL ? WDRO_NUMERICAL_TROUBLE : answer->status;
        answer->upper = WDRO_INFINITY;
        solution = fixed ? NULL : wdro_nominal_repair(nominal, instance, 1e12, answer->point);
    }
    answer->decided = solution != NULL;
    if (solution && answer->status != WDRO_OPTIMAL) {
        answer->upper =
            wdro_min(answer->upper, static_policy_cost(side, answer->point, solution + n));
        answer->objective = answer->upper;
    }
}

void wdro_solve_cost_side(CostSide *side, Nominal *nominal, bool fixed, bool warm, Answer *answer) {
    side->answer = answer;
    IpmOutcome outcome = run_cost_program(side, fixed ? answer->point : NULL, warm);
    answer->status = outcome.status;
    answer->iterations = outcome.iterations;
    answer->lower = outcome.lower_bound;
    answer->upper = outcome.upper_bound;
    if (outcome.status == WDRO_UNBOUNDED) {
        read_direction(side, fixed, answer);
        return;
    }
    if (outcome.status == WDRO_INFEASIBLE) { /* the simplex method has found a feasible point */
        answer->status = WDRO_NUMERICAL_TROUBLE;
        answer->lower = -WDRO_INFINITY;
    }
    answer->objective = answer->status == WDRO_OPTIMAL ? outcome.objective : NAN;
    read_decision(side, nominal, fixed, answer);
}

/* By duality, y_i is optimal for the costs at the sample moved by minus the multipliers of t_i.
 * Returns the move's share of the budget. */
static double read_move(CostSide *side, int block, double *move) {
    const Ambiguity *ambiguity = &side->instance->ambiguity;
    int d = side->instance->model.parameters;
    wdro_ipm_block_solution(side->arrow, block, NULL, side->multipliers);
    for (int k = 0; k < d; k++) {
        move[k] = -wdro_norm_multiplier(side->program.norm, side->multipliers, k) /
                  side->program.slope_unit;
    }
    double length = wdro_norm(d, move, wdro_dual_exponent(wdro_exponent_value(ambiguity->dual)));
    if (ambiguity->ball == BALL_ORDER_INFINITY) {
        wdro_scale(d, 1 / wdro_max(length, 1), move);
        return 0;
    }
    double transport = ambiguity->ball == BALL_ORDER_TWO ? length * length : length;
    return wdro_cost_block_weight(side->instance, block) * transport / ambiguity->budget;
}

void wdro_cost_side_atoms(CostSide *side, wdro_distribution *worst) {
    const Instance *instance = side->instance;
    const Ambiguity *ambiguity = &instance->ambiguity;
    const SampleSet *samples = &instance->samples;
    int d = samples->parameters;
    bool moves = ambiguity->ball != BALL_POINT;
    double spent = 0; /* the tolerance lets it exceed 1 slightly */
    for (int i = 0; i < wdro_cost_blocks(instance) && moves; i++) {
        spent += read_move(side, i, side->slope);
    }
    double length = 1 / wdro_max(ambiguity->ball == BALL_ORDER_TWO ? sqrt(spent) : spent, 1);
    for (int i = 0; i < samples->count; i++) {
        double *atom = worst->values + wdro_at(i, d);
        wdro_get_sample(samples, i, side->slope);
        wdro_copy(d, ambiguity->root ? samples->mean : side->slope, atom);
        if (moves) {
            read_move(side, ambiguity->pooled ? 0 : i, side->slope);
            wdro_apply_move(ambiguity, length, side->slope, atom);
        }
        worst->weights[i] = samples->weights[i];
        worst->sources[i] = i;
    }
    worst->count = samples->count;
    worst->attained = true;
}
