/* Chooses the radius by k-fold cross-validation. Each fold is solved for rising radii, so that each
 * solve starts from the last. CVaR is no sum over samples, so there each radius is solved on all
 * folds in turn, and the held-out costs are ranked together. */
#include "base/random.h"
#include "base/traps.h"
#include "robust/api/solver.h"

enum { TUNE_DEFAULT_RADII = 11 };
/* The share of a time limit that tuning takes. The rest is for the solve that usually follows. */
#define TUNE_TIME_SHARE 0.7
/* A solve at a positive radius is worth starting with this multiple of radius 0's time. */
#define TUNE_LEAST_TIME 4

typedef struct {
    wdro_solver *solver;
    const wdro_samples *samples;
    bool rolling;
    wdro_tuning *tuning;
    double total_weight;
    int solves;
    double deadline;                                      /* of the whole */
    Average costs[WDRO_MAX_RADII], gains[WDRO_MAX_RADII]; /* at each radius */
} Tuner;

static const wdro_tune_settings tune_defaults = {.folds = 5, .seed = 1};

wdro_tune_settings wdro_default_tune_settings(void) {
    return tune_defaults;
}

static int count_weighted(const wdro_samples *samples) {
    int count = 0;
    for (int i = 0; i < samples->count; i++) {
        count += wdro_selected_weight(samples, (Selection){0}, i) > 0;
    }
    return count;
}

static const char *tune_defect(const wdro_samples *samples, const wdro_tune_settings *settings) {
    if (settings->folds < 2 || settings->folds > WDRO_MAX_FOLDS) {
        return "the number of folds must be from 2 to 64";
    }
    if ((unsigned)settings->choose > WDRO_CHOOSE_CAUTIOUS) {
        return "the way to choose the radius is unknown";
    }
    if (count_weighted(samples) < 2) {
        return "choosing a radius takes at least two samples of positive weight";
    }
    if (settings->radius_count < 0 || settings->radius_count >= WDRO_MAX_RADII ||
        (settings->radius_count > 0 && !settings->radii)) {
        return "there must be from 0 to 63 radii, and their array";
    }
    for (int r = 0; r < settings->radius_count; r++) {
        if (!(settings->radii[r] >= 0 && isfinite(settings->radii[r]))) {
            return "a radius is negative or not finite";
        }
    }
    return NULL;
}

/* Keeps the points sorted and distinct. */
static void insert_radius(wdro_tuning *tuning, double radius) {
    int at = 0;
    while (at < tuning->count && tuning->points[at].radius < radius) {
        at++;
    }
    if (at < tuning->count && tuning->points[at].radius == radius) {
        return;
    }
    for (int p = tuning->count++; p > at; p--) {
        tuning->points[p] = tuning->points[p - 1];
    }
    tuning->points[at] = (wdro_tune_point){.radius = radius + 0.0, .status = WDRO_OPTIMAL};
}

/* How far a typical sample is from the mean, in the ambiguity set's own measure. */
static double sample_spread(wdro_solver *solver) {
    const Instance *instance = &solver->instance;
    double *deviations = solver->scratch;
    bool standardized = instance->settings.standardize || instance->ambiguity.root;
    for (int k = 0; k < instance->samples.parameters; k++) {
        double deviation = instance->samples.deviation[k];
        deviations[k] = standardized ? deviation > 0 : deviation;
    }
    double spread = wdro_norm(instance->samples.parameters, deviations, instance->settings.norm);
    return spread > 0 ? spread : 1;
}

/* The round numbers 1, 2, 5, 10, ... from about a thousandth of the spread to the spread or more.
 */
static void insert_default_radii(wdro_tuning *tuning, double spread) {
    static const double digits[] = {1, 2, 5};
    int last = (int)ceil(3 * log10(spread) - FEASIBILITY_TOLERANCE);
    for (int step = last - TUNE_DEFAULT_RADII + 1; step <= last; step++) {
        int decade = (int)floor(step / 3.0);
        double digit = digits[step - 3 * decade];
        insert_radius(tuning, decade < 0 ? digit / pow(10, -decade) : digit * pow(10, decade));
    }
}

/* Equal shares of the samples with weight, in runs; then shuffled (Fisher and Yates), unless they
 * are to be contiguous. A sample without weight counts in no fold. */
static void assign_folds(const Tuner *tuner, const wdro_tune_settings *settings) {
    unsigned char *fold = tuner->solver->tune.fold;
    int count = tuner->solver->instance.samples.count;
    const int *sources = tuner->solver->instance.samples.sources;
    Random random = {settings->seed};
    for (int i = 0; i < tuner->samples->count; i++) {
        fold[i] = 0;
    }
    for (int i = 0; i < count; i++) {
        int other = settings->contiguous ? i : wdro_random_below(&random, i + 1);
        fold[sources[i]] = fold[sources[other]];
        fold[sources[other]] = (unsigned char)((int64_t)i * tuner->tuning->folds / count);
    }
}

typedef struct {
    Selection training, held_out;
} Split;

/* Rolling folds cut the samples into one run more than there are folds. Fold k trains on the runs
 * up to k, and holds out the next. */
static Split split_samples(const Tuner *tuner, int fold) {
    enum { EARLIER, NEXT, LATER };
    unsigned char *marks = tuner->solver->tune.fold;
    if (!tuner->rolling) {
        return (Split){{marks, fold, true}, {marks, fold, false}};
    }
    int count = count_weighted(tuner->samples);
    for (int i = 0, rank = 0; i < tuner->samples->count; i++) {
        int64_t run = (int64_t)rank * (tuner->tuning->folds + 1) / count;
        marks[i] = run <= fold ? EARLIER : run == fold + 1 ? NEXT : LATER;
        rank += wdro_selected_weight(tuner->samples, (Selection){0}, i) > 0;
    }
    return (Split){{marks, EARLIER, false}, {marks, NEXT, false}};
}

/* Counts held-out sample i's term of the risk measure, at the radius with this index. */
static void score_sample(Tuner *tuner, int index, int i, double cost) {
    wdro_solver *solver = tuner->solver;
    double weight = wdro_selected_weight(tuner->samples, (Selection){0}, i) / tuner->total_weight;
    double sense = solver->instance.problem.maximize ? -1 : 1;
    if (index == 0) {
        solver->tune.saa_costs[i] = cost;
    }
    if (isfinite(cost)) {
        wdro_average_in(&tuner->costs[index], weight, cost);
    }
    if (isfinite(cost) && isfinite(solver->tune.saa_costs[i])) {
        double gain = sense * (solver->tune.saa_costs[i] - cost);
        wdro_average_in(&tuner->gains[index], weight,
                        fabs(gain) > LP_ROUNDING * fabs(cost) ? gain : 0);
    }
}

/* Costs the solver's decision on the held-out samples. */
static void score_fold(Tuner *tuner, Selection held_out, int index) {
    wdro_solver *solver = tuner->solver;
    wdro_tune_point *point = &tuner->tuning->points[index];
    wdro_copy(wdro_point_size(&solver->instance.model), solver->solution.point, solver->point);
    wdro_begin_evaluation(solver, solver->point);
    for (int i = 0; i < tuner->samples->count; i++) {
        if (wdro_selected_weight(tuner->samples, held_out, i) == 0) {
            continue;
        }
        double cost = NAN;
        wdro_status status = wdro_sample_cost(solver, tuner->samples, i, &cost);
        point->infeasible += status == WDRO_INFEASIBLE;
        point->status =
            status == WDRO_OPTIMAL || status == WDRO_INFEASIBLE ? point->status : status;
        if (wdro_is_risk_averse(&solver->instance.settings)) {
            solver->tune.costs[i] = cost;
        } else {
            score_sample(tuner, index, i, cost);
        }
    }
}

static double seconds_left(const Tuner *tuner) {
    const wdro_monitor *monitor = &tuner->solver->instance.settings.monitor;
    return isfinite(tuner->deadline) ? tuner->deadline - monitor->clock(monitor->context)
                                     : WDRO_INFINITY;
}

/* An equal share of the time for each solve that is left, and one to spare. Radius 0 may take its
 * whole fold's. */
static double seconds_for(const Tuner *tuner, int fold, int index) {
    const wdro_tuning *tuning = tuner->tuning;
    bool by_radius = wdro_is_risk_averse(&tuner->solver->instance.settings);
    int solves = 0;
    for (int p = 0; p < tuning->count; p++) {
        int later_folds = tuning->folds - fold - (p < index);
        int left = by_radius && p != index ? (p > index) * tuning->folds : later_folds;
        solves += tuning->points[p].status == WDRO_OPTIMAL && (index > 0 || p == 0) ? left : 0;
    }
    return seconds_left(tuner) / (solves + 1);
}

/* Gives up the radii that there is no time for, evenly over the grid and keeping the largest. */
static void thin_radii(Tuner *tuner, double seconds_at_zero) {
    wdro_tuning *tuning = tuner->tuning;
    double affordable =
        (seconds_left(tuner) / (tuning->folds * seconds_at_zero) - 1) / TUNE_LEAST_TIME;
    double stride = ceil((tuning->count - 1) / wdro_max(affordable, 1));
    for (int p = 1; p < tuning->count && (stride > 1 || affordable < 1); p++) {
        bool kept = affordable >= 1 && (tuning->count - 1 - p) % (int)stride == 0;
        tuning->points[p].status = kept ? WDRO_OPTIMAL : WDRO_LIMIT;
    }
}

/* Tuning needs decisions, not proofs. A solve that runs out of its time counts with the best
 * decision that it has, and the next one goes on from there. */
static wdro_error solve_fold(Tuner *tuner, int fold, int index, wdro_fault *fault) {
    wdro_solver *solver = tuner->solver;
    wdro_tune_point *point = &tuner->tuning->points[index];
    Request request = wdro_default_request(&solver->instance);
    request.radius = point->radius;
    request.prove = false;
    request.silent = true; /* the monitor's progress is that of one solve */
    double before = seconds_left(tuner);
    solver->instance.stop = wdro_stop_after(&solver->instance.settings.monitor,
                                            wdro_max(seconds_for(tuner, fold, index), 0));
    wdro_error error = wdro_find_optimum(solver, request, fault);
    solver->instance.stop.deadline = tuner->deadline;
    const Solution *solution = &solver->solution;
    bool stopped = solution->status == WDRO_LIMIT && solution->decided && isfinite(before) &&
                   !wdro_should_stop(&solver->instance.stop);
    point->status =
        wdro_has_converged(solution->status) || stopped ? WDRO_OPTIMAL : solution->status;
    point->stopped += stopped;
    if (stopped && index > 0 && solver->formulation.decomposition && !solver->search) {
        solver->resumable = solver->upheld;
    }
    if (fold == 0 && index == 0 && isfinite(before)) {
        thin_radii(tuner, wdro_max(before - seconds_left(tuner), FEASIBILITY_TOLERANCE));
    }
    return error;
}

/* Solves one fold at the radii with the indices from `from` to before `to`. */
static wdro_error run_fold(Tuner *tuner, int fold, int from, int to,
                           const wdro_tune_settings *settings, wdro_fault *fault) {
    wdro_solver *solver = tuner->solver;
    wdro_tuning *tuning = tuner->tuning;
    Split split = split_samples(tuner, fold);
    wdro_load_samples(solver, tuner->samples, split.training);
    for (int p = from; p < to; p++) {
        wdro_tune_point *point = &tuning->points[p];
        wdro_error error =
            point->status == WDRO_OPTIMAL ? solve_fold(tuner, fold, p, fault) : WDRO_OK;
        if (error) {
            return error;
        }
        if (point->status == WDRO_OPTIMAL) {
            score_fold(tuner, split.held_out, p);
        }
        if (settings->progress) {
            settings->progress(solver->instance.settings.monitor.context, ++tuner->solves,
                               tuning->folds * tuning->count);
        }
    }
    return WDRO_OK;
}

/* An infeasible sample outweighs any cost. Differences within the solves' accuracy are ties. */
static bool is_better(const wdro_solver *solver, const wdro_tune_point *point,
                      const wdro_tune_point *best) {
    double sense = solver->instance.problem.maximize ? -1 : 1;
    double tie = 10 * solver->instance.settings.tolerance * fabs(best->cost);
    return point->infeasible != best->infeasible ? point->infeasible < best->infeasible
                                                 : sense * (best->cost - point->cost) > tie;
}

static void find_best_radius(const Tuner *tuner) {
    wdro_tuning *tuning = tuner->tuning;
    const Average nothing = {0};
    for (int p = 0; p < tuning->count; p++) {
        wdro_tune_point *point = &tuning->points[p];
        bool valid = point->status == WDRO_OPTIMAL;
        bool compared = valid && tuning->points[0].status == WDRO_OPTIMAL;
        const Average *costs = valid ? &tuner->costs[p] : &nothing;
        const Average *gains = compared ? &tuner->gains[p] : &nothing;
        point->cost = wdro_average_mean(costs);
        point->standard_error = wdro_standard_error(costs);
        point->gain = wdro_average_mean(gains);
        point->gain_error = wdro_standard_error(gains);
        if (valid && (tuning->best == WDRO_NONE ||
                      is_better(tuner->solver, point, &tuning->points[tuning->best]))) {
            tuning->best = p;
        }
    }
}

/* The one-standard-error rule. All radii meet the same samples, so most of a cost's own error is
 * common to them; what tells them apart is the error of the gain, which is paired. */
static int cautious_choice(const wdro_tuning *tuning) {
    const wdro_tune_point *best = &tuning->points[tuning->best];
    double error = isnan(best->gain_error) ? best->standard_error : best->gain_error;
    for (int p = 0; p < tuning->best; p++) {
        const wdro_tune_point *point = &tuning->points[p];
        if (point->status == WDRO_OPTIMAL && point->infeasible == best->infeasible &&
            !(fabs(point->cost - best->cost) > error)) { /* one sample has no error to go by */
            return p;
        }
    }
    return tuning->best;
}

static void choose_radius(const Tuner *tuner, wdro_choice choose) {
    wdro_tuning *tuning = tuner->tuning;
    find_best_radius(tuner);
    tuning->chosen = tuning->best;
    if (tuning->best > 0) {
        const wdro_tune_point *best = &tuning->points[tuning->best];
        tuning->within_noise = !isnan(best->gain) && !(best->gain >= 2 * best->gain_error) &&
                               best->infeasible == tuning->points[0].infeasible;
        tuning->chosen = choose == WDRO_CHOOSE_CAUTIOUS ? cautious_choice(tuning) : tuning->best;
    }
}

static wdro_error run_folds(Tuner *tuner, int from, int to, const wdro_tune_settings *settings,
                            wdro_fault *fault) {
    wdro_error error = WDRO_OK;
    for (int fold = 0; fold < tuner->tuning->folds && !error; fold++) {
        error = run_fold(tuner, fold, from, to, settings, fault);
    }
    return error;
}

static wdro_error cross_validate(Tuner *tuner, const wdro_tune_settings *settings,
                                 wdro_fault *fault) {
    wdro_solver *solver = tuner->solver;
    Instance *instance = &solver->instance;
    wdro_fill(tuner->samples->count, NAN, solver->tune.saa_costs);
    assign_folds(tuner, settings);
    tuner->deadline = wdro_stop_after(&instance->settings.monitor,
                                      TUNE_TIME_SHARE * instance->settings.time_limit)
                          .deadline;
    if (!wdro_is_risk_averse(&instance->settings)) {
        return run_folds(tuner, 0, tuner->tuning->count, settings, fault);
    }
    wdro_error error = WDRO_OK;
    for (int p = 0; p < tuner->tuning->count && !error; p++) {
        wdro_fill(tuner->samples->count, NAN, solver->tune.costs);
        error = run_folds(tuner, p, p + 1, settings, fault);
        wdro_make_risk_terms(instance, tuner->samples, solver->tune.costs);
        for (int i = 0; i < tuner->samples->count; i++) {
            score_sample(tuner, p, i, solver->tune.costs[i]);
        }
    }
    return error;
}

wdro_error wdro_tune(wdro_solver *solver, const wdro_samples *samples,
                     const wdro_tune_settings *settings, wdro_tuning *tuning, wdro_fault *fault) {
    HOLD_TRAPS;
    settings = settings ? settings : &tune_defaults;
    wdro_error error = wdro_check_own_samples(solver, samples, fault);
    if (error) {
        return error;
    }
    const char *defect =
        tuning ? tune_defect(samples, settings) : "there is no place for the result";
    if (defect) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, defect);
    }
    double radius = solver->instance.settings.radius;
    error = wdro_set_radius(solver, 1, fault);
    if (error) {
        return error;
    }
    wdro_load_samples(solver, samples, (Selection){0});
    tuning->count = 0;
    tuning->chosen = tuning->best = WDRO_NONE;
    tuning->within_noise = false;
    tuning->folds =
        wdro_min_int(settings->folds, solver->instance.samples.count - settings->rolling);
    insert_radius(tuning, 0);
    for (int r = 0; r < settings->radius_count; r++) {
        insert_radius(tuning, settings->radii[r]);
    }
    if (settings->radius_count == 0) {
        insert_default_radii(tuning, sample_spread(solver));
    }
    Tuner tuner = {.solver = solver,
                   .samples = samples,
                   .rolling = settings->rolling,
                   .tuning = tuning,
                   .total_weight = wdro_total_weight(samples, (Selection){0})};
    error = cross_validate(&tuner, settings, fault);
    if (!error) {
        choose_radius(&tuner, settings->choose);
    }
    wdro_load_samples(solver, samples, (Selection){0});
    solver->instance.settings.radius =
        tuning->chosen == WDRO_NONE ? radius : tuning->points[tuning->chosen].radius;
    return error;
}
