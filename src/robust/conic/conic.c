/* Runs the interior-point method on the program for uncertain costs, and reads its solution. */
#include "robust/conic/conic.h"

#include "robust/conic/polish.h"

/* In the model's units: how far an interior point's x may be moved to make it feasible. */
#define CONIC_REPAIR_DISTANCE 1e-5
/* The method's tolerance covers feasibility too, which must not be loosened along with the gap. */
#define CONIC_LOOSEST_TOLERANCE 1e-6

static int shape_rows(const StageShape *shape) {
    return shape->zero_rows + shape->nonnegative_rows + shape->cone_rows;
}

void wdro_conic_carve(ConicReformulation *conic, Arena *arena, const Instance *instance,
                      bool robust) {
    IpmShape shape = wdro_cost_program_shape(instance, robust);
    *conic = (ConicReformulation){.instance = instance};
    if (wdro_is_risk_averse(&instance->settings)) {
        wdro_add_risk_shape(&shape, instance, robust);
        conic->risk = WDRO_TAKE(arena, RiskBlock, 1);
        double *costs = WDRO_TAKE(arena, double, WDRO_MAX_ATOMS(instance->samples.capacity));
        if (conic->risk) {
            conic->risk->costs = costs;
        }
    }
    wdro_builder_carve(&conic->builder, arena, &shape, instance->problem.rows);
    shape.measured_bytes =
        WDRO_FULL_BUILD ? wdro_times((size_t)instance->engine_kilobytes, 1024) : 0;
    conic->ipm = wdro_ipm_carve(arena, &shape);
    conic->columns =
        WDRO_TAKE(arena, double, wdro_max_int(shape.link.columns, shape.block.columns));
    int link_rows =
        WDRO_WITH_INTEGERS && wdro_count_integers(instance) > 0 ? shape_rows(&shape.link) : 0;
    conic->multipliers =
        WDRO_TAKE(arena, double, wdro_max_int(shape_rows(&shape.block), link_rows));
    conic->slope = WDRO_TAKE(arena, double, instance->model.parameters + 1);
}

static void describe_cost_block(const void *context, int block, const BlockData *data) {
    wdro_cost_block_costs(context, block, data->cost);
}

static BlockAngularProgram build_sample_blocks(ConicReformulation *conic) {
    BlockAngularProgram program;
    if (wdro_has_threshold(&conic->instance->model)) {
        wdro_build_risk_links(conic->risk, &conic->program);
        wdro_build_risk_block(conic->risk, conic->columns);
        program = wdro_built_program(&conic->builder);
        wdro_vary_risk_blocks(conic->risk, &program);
        return program;
    }
    wdro_build_cost_block(&conic->program, conic->instance->samples.mean);
    program = wdro_built_program(&conic->builder);
    program.describe = describe_cost_block;
    program.context = &conic->program;
    return program;
}

static void take_ipm_bounds(void *context, const wdro_progress *progress) {
    ConicReformulation *conic = context;
    conic->solution->iterations = progress->iteration;
    conic->solution->lower = progress->lower_bound;
    conic->solution->upper = progress->upper_bound;
    wdro_report_progress(conic->instance, conic->request, conic->solution);
}

BlockAngularProgram wdro_conic_program(ConicReformulation *conic, const Request *request,
                                       const double *fixed) {
    static const double whole = 1;
    const Instance *instance = conic->instance;
    wdro_builder_clear(&conic->builder, fixed);
    conic->builder.lower = request->lower;
    conic->builder.upper = request->upper;
    conic->program = wdro_build_cost_links(&conic->builder, instance);
    BlockAngularProgram program = build_sample_blocks(conic);
    program.blocks = wdro_cost_blocks(instance);
    program.weights = instance->ambiguity.static_policy ? &whole : instance->samples.weights;
    return program;
}

static double conic_tolerance(const ConicReformulation *conic) {
    double tolerance = wdro_min(conic->instance->settings.tolerance, CONIC_LOOSEST_TOLERANCE);
    return wdro_may_exit_early(conic->request)
               ? wdro_min(tolerance, conic->request->early->tolerance)
               : tolerance;
}

/* After the builder has been given penalties near the bounds. The first run's lower bound stays,
 * and its answer is found again if they were misplaced. These short runs are not reported or
 * stopped. */
static IpmOutcome run_penalized(ConicReformulation *conic, BlockAngularProgram program,
                                const Polish *polish, IpmOutcome first) {
    IpmOptions options = {.tolerance = conic_tolerance(conic) / 8, .warm = true};
    program.link.constant = conic->builder.constant;
    IpmOutcome outcome = wdro_ipm_solve(conic->ipm, &program, &options);
    if (outcome.status == WDRO_OPTIMAL && outcome.upper_bound - first.lower_bound <= polish->gap) {
        outcome.lower_bound = wdro_min(first.lower_bound, outcome.objective);
    } else {
        program = wdro_conic_program(conic, conic->request, NULL);
        outcome = wdro_ipm_solve(conic->ipm, &program,
                                 &(IpmOptions){.tolerance = conic_tolerance(conic)});
    }
    outcome.iterations = first.iterations;
    return outcome;
}

/* Sets polish->gap if the decision is to be polished. */
static IpmOutcome run_cost_program(ConicReformulation *conic, const double *fixed, Polish *polish) {
    const Instance *instance = conic->instance;
    const Request *request = conic->request;
    BlockAngularProgram program = wdro_conic_program(conic, conic->request, fixed);
    IpmOptions options = {.tolerance = conic_tolerance(conic),
                          .max_iterations = instance->settings.max_iterations,
                          .warm = request->warm,
                          .stop = &instance->stop,
                          .report = take_ipm_bounds,
                          .context = conic};
    IpmOutcome outcome = wdro_ipm_solve(conic->ipm, &program, &options);
    if (!WDRO_FULL_BUILD || outcome.status != WDRO_OPTIMAL || fixed || request->silent ||
        wdro_may_exit_early(request)) {
        return outcome;
    }
    polish->gap = wdro_max(wdro_allowed_gap(instance, outcome.objective),
                           outcome.upper_bound - outcome.lower_bound);
    wdro_ipm_link_solution(conic->ipm, conic->columns, NULL);
    return wdro_penalize_near_bounds(polish, conic->columns, &outcome, &conic->builder)
               ? run_penalized(conic, program, polish, outcome)
               : outcome;
}

/* The certificate's x, and the mean of its y's, which keeps the rows as each of them does. */
static void read_direction(ConicReformulation *conic, bool fixed, Solution *solution) {
    const TwoStageLp *model = &conic->instance->model;
    solution->cause = WDRO_CAUSE_DIRECTION;
    wdro_ipm_link_solution(conic->ipm, conic->columns, NULL);
    wdro_copy(fixed ? 0 : model->first, conic->columns, solution->direction);
    for (int i = 0; i < wdro_cost_blocks(conic->instance); i++) {
        wdro_ipm_block_solution(conic->ipm, i, conic->columns, NULL);
        wdro_axpy(model->second, wdro_cost_block_weight(conic->instance, i), conic->columns,
                  solution->direction + model->first);
    }
}

/* What the risk measure adds to the samples' mean of slope'xi, at most: tau is taken at that mean.
 */
static double linear_risk_premium(const Instance *instance, const double *slope) {
    const SampleSet *samples = &instance->samples;
    double excess = 0;
    for (int i = 0; i < samples->count; i++) {
        double cost = 0;
        for (int k = 0; k < samples->parameters; k++) {
            cost += slope[k] *
                    (samples->values[wdro_at(k, samples->capacity) + (size_t)i] - samples->mean[k]);
        }
        excess += samples->weights[i] * wdro_max(cost, 0);
    }
    return excess * (wdro_tail_factor(&instance->settings) -
                     wdro_piece_factor(&instance->settings, PIECE_BODY));
}

/* The worst-case cost of using one feasible (x, y) for all samples. That cost is linear in xi, so
 * no ball adds more than its radius times the slope's norm. */
static double static_policy_cost(ConicReformulation *conic, const double *point, const double *y) {
    const TwoStageLp *model = &conic->instance->model;
    const Ambiguity *ambiguity = &conic->instance->ambiguity;
    int d = model->parameters;
    double *slope = conic->slope;
    wdro_fill(d + 1, 0, slope);
    for (int t = 0; t < model->cost_term_count; t++) {
        const Monomial *term = &model->cost_terms[t];
        slope[term->parameter] += term->value * y[term->variable];
    }
    for (int t = model->rhs_start[model->rows]; t < model->rhs_start[model->rows + 1]; t++) {
        slope[model->rhs[t].parameter] += model->rhs[t].value * point[model->rhs[t].variable];
    }
    double cost = wdro_first_stage_cost(model, point) +
                  wdro_dot(d, slope, conic->instance->samples.mean) +
                  wdro_dot(model->second, model->cost + model->first, y);
    if (wdro_has_threshold(model)) {
        cost += linear_risk_premium(conic->instance, slope);
        wdro_scale(d, wdro_piece_factor(&conic->instance->settings, PIECE_TAIL), slope);
    }
    for (int k = 0; k < d; k++) { /* R is upper triangular, so this can work in place */
        double mixed = ambiguity->root
                           ? wdro_dot(d - k, ambiguity->root + wdro_at(k, d) + k, slope + k)
                           : slope[k];
        slope[k] = ambiguity->step[k] * mixed;
    }

    return cost +
           wdro_longest_move(ambiguity, 1) * wdro_norm(d, slope, wdro_slope_exponent(ambiguity));
}

/* The interior point's x meets the rows only to the tolerance, so it is moved onto them. After an
 * early end it may be far off, and then the static policy at the moved x gives the upper bound. */
static void read_decision(ConicReformulation *conic, MeanValueProblem *mean_value, bool fixed,
                          Solution *solution) {
    const Instance *instance = conic->instance;
    int n = instance->model.first;
    if (!fixed) {
        wdro_ipm_link_solution(conic->ipm, conic->columns, NULL);
        for (int j = 0; j < n; j++) {
            solution->point[j] =
                isfinite(conic->columns[j]) ? conic->columns[j] : solution->point[j];
        }
    }
    if (wdro_has_threshold(&instance->model)) {
        wdro_ipm_link_solution(conic->ipm, conic->columns, NULL);
        solution->point[wdro_threshold_index(&instance->model)] =
            conic->columns[conic->risk->threshold];
    }
    if (WDRO_FULL_BUILD && conic->program.lambda != WDRO_NONE) { /* for the price of the radius */
        wdro_ipm_link_solution(conic->ipm, conic->columns, NULL);
        solution->point[wdro_lambda_index(&instance->model)] =
            conic->columns[conic->program.lambda] * conic->program.slope_unit *
            wdro_tail_factor(&instance->settings);
    }
    const double *optimum =
        wdro_mean_value_repair(mean_value, instance, CONIC_REPAIR_DISTANCE, solution->point);
    if (!optimum) {
        solution->status =
            solution->status == WDRO_OPTIMAL ? WDRO_NUMERICAL_TROUBLE : solution->status;
        solution->upper = WDRO_INFINITY;
        optimum = fixed
                      ? NULL
                      : wdro_mean_value_repair(mean_value, instance, LONGEST_STEP, solution->point);
    }
    solution->decided = optimum != NULL;
    if (optimum && solution->status != WDRO_OPTIMAL) {
        solution->upper =
            wdro_min(solution->upper, static_policy_cost(conic, solution->point, optimum + n));
        solution->objective = solution->upper;
    }
}

void wdro_conic_solve(ConicReformulation *conic, MeanValueProblem *mean_value,
                      const Request *request, Solution *solution) {
    bool fixed = request->fixed;
    conic->request = request;
    conic->solution = solution;
    Polish polish = {conic->instance, mean_value, 0};
    IpmOutcome outcome = run_cost_program(conic, fixed ? solution->point : NULL, &polish);
    wdro_progress reported = {.lower_bound = solution->lower, .upper_bound = solution->upper};
    solution->status = outcome.status;
    solution->iterations = outcome.iterations;
    solution->lower = outcome.lower_bound;
    solution->upper = outcome.upper_bound;
    if (outcome.status == WDRO_UNBOUNDED) {
        read_direction(conic, fixed, solution);
        return;
    }
    if (outcome.status == WDRO_INFEASIBLE) { /* the simplex method has found a feasible point */
        solution->status = WDRO_NUMERICAL_TROUBLE;
        solution->lower = -WDRO_INFINITY;
    }
    solution->objective = solution->status == WDRO_OPTIMAL ? outcome.objective : NAN;
    read_decision(conic, mean_value, fixed, solution);
    if (WDRO_FULL_BUILD && polish.gap > 0 && solution->status == WDRO_OPTIMAL) {
        wdro_copy(conic->instance->model.first, solution->point, conic->columns);
        wdro_snap_to_bounds(&polish, conic->columns, solution);
        if (solution->upper != reported.upper_bound || solution->lower != reported.lower_bound) {
            solution->iterations++; /* the polish counts as one */
            wdro_report_progress(conic->instance, request, solution);
        }
    }
}

static int count_sides(const double *lower, const double *upper, int count) {
    int rows = 0;
    for (int k = 0; k < count; k++) {
        rows += (isfinite(lower[k]) != 0) + (isfinite(upper[k]) && lower[k] != upper[k]);
    }
    return rows;
}

/* The links' first rows, A x + b, are the bounds on x and the first-stage rows. With multipliers z,
 * the objective is at least the dual's value plus z'(A x + b), even where x breaks those rows. */
void wdro_conic_cut(ConicReformulation *conic, double dual_value, double *cut) {
    const TwoStageLp *model = &conic->instance->model;
    const BuilderStage *link = &conic->builder.link;
    int rows = count_sides(conic->builder.lower, conic->builder.upper, model->first) +
               count_sides(model->row_lower + model->rows, model->row_upper + model->rows,
                           model->first_rows);
    wdro_ipm_link_solution(conic->ipm, NULL, conic->multipliers);
    wdro_fill(wdro_point_size(model), 0, cut);
    cut[wdro_constant_index(model)] = dual_value + wdro_dot(rows, conic->multipliers, link->offset);
    for (int e = 0; e < link->shape.entries; e++) {
        const wdro_entry *entry = &link->entries[e];
        if (entry->row < rows) {
            cut[entry->column] += conic->multipliers[entry->row] * entry->value;
        }
    }
}

/* By duality, y_i is optimal for the costs at the sample moved by minus the multipliers of t_i.
 * Returns the move's share of the budget. */
static double read_move(ConicReformulation *conic, int block, double *move) {
    const Ambiguity *ambiguity = &conic->instance->ambiguity;
    int d = conic->instance->model.parameters;
    wdro_ipm_block_solution(conic->ipm, block, NULL, conic->multipliers);
    for (int k = 0; k < d; k++) {
        move[k] = -wdro_norm_multiplier(conic->program.norm, conic->multipliers, k) /
                  conic->program.slope_unit;
    }
    double length = wdro_norm(d, move, wdro_move_exponent(ambiguity));
    if (!wdro_has_lambda(ambiguity)) {
        wdro_scale(d, 1 / wdro_max(length, 1), move);
        return 0;
    }
    double transport = wdro_transport_cost(ambiguity, length);
    return wdro_cost_block_weight(conic->instance, block) * transport / ambiguity->budget;
}

void wdro_conic_worst_case(ConicReformulation *conic, wdro_distribution *worst) {
    const Instance *instance = conic->instance;
    const Ambiguity *ambiguity = &instance->ambiguity;
    const SampleSet *samples = &instance->samples;
    int d = samples->parameters;
    bool moves = wdro_has_radius(ambiguity);
    double spent = 0; /* the tolerance lets it exceed 1 slightly */
    for (int i = 0; i < wdro_cost_blocks(instance) && moves; i++) {
        spent += read_move(conic, i, conic->slope);
    }
    double length = 1 / wdro_max(wdro_has_quadratic_transport(ambiguity) ? sqrt(spent) : spent, 1);
    for (int i = 0; i < samples->count; i++) {
        double *atom = worst->values + wdro_at(i, d);
        wdro_get_sample(samples, i, conic->slope);
        wdro_copy(d, ambiguity->root ? samples->mean : conic->slope, atom);
        if (moves) {
            read_move(conic, ambiguity->static_policy ? 0 : i, conic->slope);
            wdro_apply_move(ambiguity, length, conic->slope, atom);
        }
        worst->weights[i] = samples->weights[i];
        worst->sources[i] = i;
    }
    worst->count = samples->count;
    worst->attained = true;
}
