/* The master minimizes theta over (theta, x, tau, lambda), below the oracle's cuts. While it is
 * unbounded, the oracle is asked about its ray, and either cuts that off or confirms it. */
#include "robust/extended/extended.h"

#include "robust/extended/wide_oracle.h"

#include <string.h>

enum { EXTENDED_MAX_DEPTH = 128, EXTENDED_MAX_REFINEMENTS = 64, EXTENDED_PLAIN_ROUNDS = 24 };

/* x_j >= bound (side 1) or x_j <= bound (side -1). */
typedef struct {
    int variable, side;
    double bound;
    bool last; /* its sibling is done */
} WideBranch;

typedef struct {
    const Instance *instance;
    const double *fixed;
    double leeway; /* how far x may be from the fixed decision, relative to it */
    WideOracle oracle;
    Dictionary master;
    Wide one;
    int cut_count, max_cuts, refinements, rounds;
    Wide *cuts;         /* [max_cuts * master.width] as the master's forms */
    CutSource *sources; /* [max_cuts] */
    Wide *trial, *form; /* [master.width] the master's point or ray, and scratch */
    Wide *incumbent;    /* a point */
    bool decided, along_ray;
    double lower, upper, root_bound; /* `lower` covers the nodes that are closed */
    int depth;
    WideBranch *path;   /* [EXTENDED_MAX_DEPTH] */
    CutSource conflict; /* of the nodes that are infeasible */
} Extended;

/* ---- The master ---- */

/* Labels: the problem's inequalities, then lambda >= 0, the branches and the cuts. */
static int first_cut_label(const Extended *run) {
    return run->oracle.forms.inequalities + 1 + EXTENDED_MAX_DEPTH;
}

/* Adds  theta >= cut'point  (theta 1), or  cut'point >= 0  (theta 0). */
static bool add_wide_cut(Extended *run, int theta, const Wide *cut, CutSource source) {
    if (run->cut_count == run->max_cuts) {
        return false;
    }
    Wide *form = run->cuts + wdro_at(run->cut_count, run->master.width);
    form[0] = wdro_wide(theta);
    for (int j = 1; j < run->master.width; j++) {
        form[j] = wdro_wide_signed(theta ? -1 : 1, cut[j - 1]);
    }
    run->sources[run->cut_count] = source;
    return wdro_dictionary_add(&run->master, form, first_cut_label(run) + run->cut_count++);
}

static bool take_wide_feasibility_cut(void *context, const Wide *cut, CutSource source) {
    return add_wide_cut(context, 0, cut, source);
}

static void bound_wide_column(Extended *run, int j, int side, Wide bound, int label) {
    wdro_wide_clear(run->master.width, run->form);
    run->form[1 + j] = wdro_wide(side);
    run->form[run->master.width - 1] = wdro_wide_signed(-side, bound);
    wdro_dictionary_add(&run->master, run->form, label);
}

static void add_wide_branch(Extended *run, int level) {
    const WideBranch *branch = &run->path[level];
    bound_wide_column(run, branch->variable, branch->side, wdro_wide(branch->bound),
                      run->oracle.forms.inequalities + 1 + level);
}

static void load_wide_master(Extended *run) {
    const Instance *instance = run->instance;
    Forms *forms = &run->oracle.forms;
    wdro_dictionary_reset(&run->master, &run->one);
    bound_wide_column(run, forms->lambda, 1, (Wide){0}, forms->inequalities);
    for (int i = 0; run->fixed && i < 2 * instance->problem.first; i++) {
        double x = run->fixed[i / 2] * instance->model.scaling.variable[i / 2];
        int side = i % 2 ? -1 : 1;
        /* Unless it is plainly exact, x stands for the numbers that round to it. */
        double leeway = wdro_max(run->leeway, 1024 * x == floor(1024 * x) ? 0 : 0x1p-50);
        Wide bound = wdro_wide_add(wdro_wide_datum(forms, x), wdro_wide(-side * leeway * fabs(x)));
        bound_wide_column(run, i / 2, side, bound, 2 * instance->problem.rows + i);
    }
    for (int i = forms->inequalities - 1; !run->fixed && i >= 0; i--) {
        if (wdro_is_in_stage(forms, i, false)) {
            wdro_forms_clear(forms);
            wdro_forms_add_slack(forms, i, run->one);
            wdro_dictionary_add(&run->master, forms->value + forms->x - 1, i);
        }
    }
    for (int level = 0; level < run->depth; level++) {
        add_wide_branch(run, level);
    }
    for (int c = 0; c < run->cut_count; c++) {
        wdro_dictionary_add(&run->master, run->cuts + wdro_at(c, run->master.width),
                            first_cut_label(run) + c);
    }
}

/* A parameter's move is blamed before a sample, and a sample before the rows alone. */
static void note_wide_conflict(Extended *run) {
    for (int j = 0; j <= run->master.variables; j++) {
        int label = wdro_dictionary_conflict(&run->master, j);
        if (label >= first_cut_label(run)) {
            CutSource source = run->sources[label - first_cut_label(run)];
            source.rows |= run->conflict.rows;
            run->conflict.rows = source.rows;
            run->conflict = run->conflict.parameter == WDRO_NONE ? source : run->conflict;
        } else if (label >= 0 && label < 2 * run->instance->problem.rows) {
            run->conflict.rows |= UINT64_C(1) << label / 2 % 64;
        }
    }
}

/* ---- The search ---- */

/* A tenth of the tolerance. Near an objective of 0, only a gap far below that is closed. */
static bool closes_wide_gap(const Extended *run, double lower) {
    const Instance *instance = run->instance;
    double size =
        wdro_max(fabs(run->upper), 1e-6 * wdro_min(fabs(instance->model.scaling.cost), 1));
    return run->decided && run->upper - lower <= 0.1 * instance->settings.tolerance * size;
}

/* Asks the oracle about the trial. Unbounded if that proves the problem to be so. */
static wdro_status examine_wide_trial(Extended *run) {
    WideOracle *oracle = &run->oracle;
    int cuts = run->cut_count;
    wdro_status status = wdro_wide_separate(oracle, run->trial + 1);
    if (status != WDRO_OPTIMAL) {
        return status == WDRO_INFEASIBLE ? WDRO_OPTIMAL : status;
    }
    if (run->along_ray && oracle->upper.sign < 0) {
        return WDRO_UNBOUNDED;
    }
    if (!run->along_ray && wdro_wide_round(oracle->upper) < run->upper) {
        run->upper = wdro_wide_round(oracle->upper);
        run->decided = true;
        memcpy(run->incumbent, run->trial + 1, (size_t)oracle->forms.point_size * sizeof(Wide));
    }
    /* If the cut falls well short of the upper bound, the payments need more accuracy. */
    Wide height = wdro_wide_dot(oracle->forms.point_size, oracle->cut, run->trial + 1);
    Wide violation = wdro_wide_subtract(height, run->trial[0]);
    Wide shortfall = wdro_wide_subtract(oracle->upper, height);
    if (shortfall.sign > 0 && wdro_wide_compare(shortfall, violation) > 0) {
        oracle->payment.allowance = wdro_wide_round(shortfall) / 16;
        oracle->payment.longest_move *= oracle->lambda_was_low ? 4 : 1;
        run->refinements += run->cut_count == cuts;
    }
    bool going = run->refinements < EXTENDED_MAX_REFINEMENTS &&
                 add_wide_cut(run, 1, oracle->cut, (CutSource){WDRO_NONE, WDRO_NONE, 0});
    return going ? WDRO_OPTIMAL : WDRO_LIMIT;
}

/* Finds an integer x_j that the trial leaves fractional, and the nearer side of it. */
static bool find_wide_branch(const Extended *run, WideBranch *branch) {
    const bool *integer = run->fixed ? NULL : run->instance->settings.integer;
    for (int j = 0; integer && j < run->instance->problem.first; j++) {
        double nearest = round(wdro_wide_round(run->trial[1 + j]));
        int side = wdro_wide_compare(wdro_wide(nearest), run->trial[1 + j]);
        if (integer[j] && side != 0) {
            *branch = (WideBranch){j, side, nearest, false};
            return true;
        }
    }
    return false;
}

/* Kelley's points approach a smooth optimum from outside, and slowly. So if a few rounds have not
 * found a vertex, every other trial lies near the incumbent (in-out separation). */
static void damp_wide_trial(Extended *run) {
    const bool *integer = run->instance->settings.integer;
    bool damped = run->decided && !run->along_ray && run->rounds++ >= EXTENDED_PLAIN_ROUNDS &&
                  run->rounds % 2 == 0;
    for (int j = 0; integer && j < run->instance->problem.first; j++) {
        damped =
            damped && (!integer[j] || !wdro_wide_compare(run->trial[1 + j], run->incumbent[j]));
    }
    if (damped) {
        wdro_wide_scale(run->master.width, wdro_wide(0.25), run->trial);
        wdro_wide_axpy(run->master.width - 1, wdro_wide(0.75), run->incumbent, run->trial + 1);
        run->trial[0] = wdro_wide_add(run->trial[0], wdro_wide(0.75 * run->upper));
    }
}

/* Dives until a node is closed: optimal then. */
static wdro_status dive_in_wide(Extended *run) {
    wdro_status outcome = WDRO_OPTIMAL;
    load_wide_master(run);
    while (outcome == WDRO_OPTIMAL) {
        wdro_status status = wdro_dictionary_solve(&run->master);
        if (status == WDRO_INFEASIBLE) {
            note_wide_conflict(run);
            return WDRO_OPTIMAL;
        }
        if (status == WDRO_LIMIT) {
            return status;
        }
        run->along_ray = status == WDRO_UNBOUNDED && run->decided;
        wdro_dictionary_point(&run->master, run->along_ray, run->trial);
        double bound = status == WDRO_OPTIMAL ? wdro_wide_round(run->trial[0]) : -WDRO_INFINITY;
        run->root_bound = run->depth == 0 ? bound : run->root_bound;
        WideBranch branch;
        if (closes_wide_gap(run, bound)) {
            run->lower = wdro_min(run->lower, bound);
            return WDRO_OPTIMAL;
        }
        if (run->along_ray || !find_wide_branch(run, &branch)) {
            damp_wide_trial(run);
            outcome = examine_wide_trial(run);
        } else if (run->depth < EXTENDED_MAX_DEPTH) {
            run->path[run->depth] = branch;
            add_wide_branch(run, run->depth++);
        } else {
            outcome = WDRO_LIMIT;
        }
    }
    return outcome;
}

/* Depth-first branch and bound. Without integers it is one dive. */
static wdro_status search_in_wide(Extended *run) {
    run->conflict = (CutSource){WDRO_NONE, WDRO_NONE, 0};
    for (;;) {
        wdro_status status = dive_in_wide(run);
        while (run->depth > 0 && run->path[run->depth - 1].last) {
            run->depth--;
        }
        if (status != WDRO_OPTIMAL || run->depth == 0) {
            return status == WDRO_OPTIMAL && !run->decided ? WDRO_INFEASIBLE : status;
        }
        WideBranch *branch = &run->path[run->depth - 1];
        *branch = (WideBranch){branch->variable, -branch->side, branch->bound - branch->side, true};
    }
}

/* ---- The solution, in the model's units ---- */

static void report_wide_conflict(const Extended *run, Solution *solution) {
    const CutSource *conflict = &run->conflict;
    solution->cause = conflict->parameter != WDRO_NONE ? WDRO_CAUSE_PARAMETER
                      : conflict->sample != WDRO_NONE  ? WDRO_CAUSE_SAMPLE
                                                       : WDRO_CAUSE_FIRST_STAGE;
    solution->sample = conflict->sample;
    solution->parameter = conflict->parameter;
    for (int r = 0; r < run->instance->problem.rows; r++) {
        solution->rows[run->instance->model.position[r]] = conflict->rows >> r % 64 & 1;
    }
}

/* The ray's x, or else none; and the mean of the y's that go with it, or a y that falls alone. */
static void report_wide_direction(Extended *run, Solution *solution) {
    const Instance *instance = run->instance;
    Forms *forms = &run->oracle.forms;
    Payment *payment = &run->oracle.payment;
    int n = instance->problem.first;
    int count = instance->ambiguity.static_policy ? 1 : instance->samples.count;
    wdro_wide_clear(run->along_ray ? 0 : run->master.width, run->trial);
    for (int i = 0; i < count; i++) {
        double weight = wdro_wide_round(wdro_forms_set_sample(forms, i));
        wdro_payment_begin(payment, run->trial + 1, true);
        wdro_forms_add_objective(forms, run->one);
        wdro_status status = wdro_solve_payment(
            payment, run->oracle.by_generators ? RADIUS_ZERO : instance->ambiguity.order, true);
        for (int j = 1; j < forms->gamma && (status == WDRO_OPTIMAL || status == WDRO_UNBOUNDED);
             j++) {
            solution->direction[n + j - 1] += weight * wdro_wide_round(payment->solution[j]);
        }
    }
    for (int j = 0; j < n + instance->problem.second; j++) {
        double step = j < n ? wdro_wide_round(run->trial[1 + j]) : solution->direction[j];
        solution->direction[j] = step / instance->model.scaling.variable[j];
    }
    solution->cause = WDRO_CAUSE_DIRECTION;
}

static void report_wide_solution(Extended *run, wdro_status status, Interval bounds,
                                 Solution *solution) {
    const TwoStageLp *model = &run->instance->model;
    Solution before = *solution;
    wdro_solution_clear(solution, model);
    solution->iterations = before.iterations;
    solution->extreme_points = before.extreme_points;
    solution->nodes = before.nodes;
    solution->status = status;
    if (status == WDRO_INFEASIBLE) {
        report_wide_conflict(run, solution);
    } else if (status == WDRO_UNBOUNDED) {
        report_wide_direction(run, solution);
    } else {
        for (int j = 0; j < model->first; j++) {
            solution->point[j] =
                run->fixed ? run->fixed[j]
                           : wdro_wide_round(run->incumbent[j]) / model->scaling.variable[j];
        }
        double tau = wdro_wide_round(run->incumbent[model->first]) / fabs(model->scaling.cost);
        solution->point[wdro_threshold_index(model)] =
            tau - wdro_first_stage_cost(model, solution->point);
        solution->point[wdro_lambda_index(model)] = 0; /* without CVaR, it takes tau's place */
        solution->point[wdro_constant_index(model)] = 1;
        solution->decided = true;
        solution->lower = bounds.lower;
        solution->objective = solution->upper = bounds.upper;
    }
}

static bool create_extended(Extended *run, const ExtendedRequest *request, bool lenient) {
    Arena arena = request->room;
    int n = run->instance->problem.first;
    Forms forms = {run->instance, request->radius, lenient,
                   .work = {request->work, &run->instance->stop}};
    if (!wdro_wide_oracle_create(&run->oracle, &arena, forms)) {
        return false;
    }
    run->oracle.take_cut = take_wide_feasibility_cut;
    run->oracle.context = run;
    int width = run->oracle.forms.point_size + 1;
    run->trial = WDRO_TAKE(&arena, Wide, width);
    run->form = WDRO_TAKE(&arena, Wide, width);
    run->incumbent = WDRO_TAKE(&arena, Wide, width - 1);
    run->path = WDRO_TAKE(&arena, WideBranch, EXTENDED_MAX_DEPTH);
    /* The cuts get what is left: a row of the master, a copy, and less than that for the rest. */
    double rows = (double)(arena.size - arena.used) / (2.0 * (width + 2) * sizeof(Wide));
    run->max_cuts = (int)wdro_clamp(rows - first_cut_label(run) - width, 0, 1000 + 200.0 * n);
    run->cuts = WDRO_TAKE(&arena, Wide, wdro_at(run->max_cuts, width));
    run->sources = WDRO_TAKE(&arena, CutSource, run->max_cuts);
    wdro_dictionary_carve(&run->master, &arena, width - 1, 1, first_cut_label(run) + run->max_cuts,
                          &run->oracle.forms.work);
    return !arena.exhausted;
}

static wdro_status run_extended(Extended *run, const Instance *instance,
                                const ExtendedRequest *request, bool lenient) {
    *run = (Extended){instance,
                      request->fixed,
                      .one = wdro_wide(1),
                      .lower = WDRO_INFINITY,
                      .upper = WDRO_INFINITY,
                      .root_bound = -WDRO_INFINITY};
    wdro_status status = create_extended(run, request, lenient) ? search_in_wide(run) : WDRO_LIMIT;
    /* A decision may have been rounded, to a double or to fewer digits. */
    while (status == WDRO_INFEASIBLE && run->fixed && run->leeway < 0.1 * DECISION_TOLERANCE) {
        run->leeway = wdro_max(1000 * run->leeway, LP_ROUNDING);
        status = search_in_wide(run);
    }
    return status;
}

wdro_status wdro_solve_extended(const Instance *instance, const ExtendedRequest *request,
                                Solution *solution, Interval *bounds) {
    Extended run;
    wdro_status status = run_extended(&run, instance, request, false);
    /* Rows that were meant to balance may miss by the rounding in their data. */
    if ((status == WDRO_INFEASIBLE || status == WDRO_UNBOUNDED) && status != request->claim) {
        status = run_extended(&run, instance, request, true);
    }
    double unit = fabs(instance->model.scaling.cost);
    double lower = status == WDRO_OPTIMAL      ? wdro_min(run.lower, run.upper)
                   : status == WDRO_INFEASIBLE ? WDRO_INFINITY
                                               : wdro_min(run.root_bound, run.upper);
    *bounds =
        (Interval){lower / unit, status == WDRO_UNBOUNDED ? -WDRO_INFINITY : run.upper / unit};
    if (solution && status != WDRO_LIMIT) {
        bool same_cost =
            fabs(solution->upper - bounds->upper) <= wdro_allowed_gap(instance, bounds->upper);
        if (status != request->claim || (status == WDRO_OPTIMAL && !(run.fixed && same_cost))) {
            report_wide_solution(&run, status, *bounds, solution);
        }
    }
    return status;
}
