/* What goes into the pictures; io/write/chart.c draws it. */
#include "cli/report/plots.h"

#include "base/vector.h"
#include "cli/console.h"
#include "cli/report/layout.h"
#include "cli/report/moves.h"
#include "io/write/chart.h"

#include <stdlib.h>

enum { MOST_BINS = 40, MOST_POINTS = 2000, MOST_ARROWS = 400, LABEL_BYTES = 160 };

typedef struct {
    double least, most;
} Range;

#define EMPTY_RANGE ((Range){INFINITY, -INFINITY})

static void widen(Range *range, double value) {
    if (isfinite(value)) {
        *range = (Range){fmin(range->least, value), fmax(range->most, value)};
    }
}

/* ---- The bounds ---- */

/* Of the larger bound in size; between bounds of opposite signs, 1 or more. */
static double relative_gap(double lower, double upper) {
    return upper <= lower ? 0 : (upper - lower) / fmax(fabs(lower), fabs(upper));
}

static void describe_ending(const Job *job, char *text) {
    const wdro_result *result = &job->result;
    const char *status = wdro_status_name(result->status);
    double gap = relative_gap(result->lower_bound, result->upper_bound);
    if (exit_code_of(result->status) != EXIT_UNFINISHED) {
        snprintf(text, LABEL_BYTES, "status: %s", status);
    } else if (isfinite(gap)) {
        snprintf(text, LABEL_BYTES, "status: %s. Not converged: the gap is still %s%%", status,
                 wdro_rounded_text(100 * gap, 2).text);
    } else {
        snprintf(text, LABEL_BYTES, "status: %s. Not converged: the gap is still infinite", status);
    }
}

/* The first bounds may be far off, and would flatten the rest. The window holds the last finite
 * value of each bound, and all that lie within a few times their size. */
static Range bounds_window(int count, const double *lower, const double *upper) {
    Range last = EMPTY_RANGE;
    for (int side = 0; side < 2; side++) {
        const double *bounds = side ? upper : lower;
        int k = count - 1;
        while (k > 0 && !isfinite(bounds[k])) {
            k--;
        }
        widen(&last, bounds[k]);
    }
    double reach = 2 * fmax(fabs(last.least), fabs(last.most));
    return isfinite(reach) ? (Range){last.least - reach, last.most + reach} : (Range){0, 0};
}

static bool any_finite(int count, const double *values) {
    Range range = EMPTY_RANGE;
    for (int k = 0; k < count; k++) {
        widen(&range, values[k]);
    }
    return range.least <= range.most;
}

wdro_error draw_bounds(FILE *file, const Job *job) {
    const Watch *watch = &job->watch;
    int traced = watch->seconds.count;
    int stride = traced / MOST_POINTS + 1;
    int count = (traced + stride - 1) / stride + 1; /* the result comes last */
    double *x = watch->trace_failed ? NULL : wdro_allocate((size_t)count, 4 * sizeof(double));
    if (!x) {
        return WDRO_ERROR_MEMORY;
    }
    double *lower = x + count;
    double *upper = lower + count;
    double *gaps = upper + count;
    double tolerance = job->options->settings.tolerance;
    for (int k = 0; k < count; k++) {
        bool last = k == count - 1;
        int at = last ? traced - 1 : k * stride;
        x[k] = at < 0 ? 0 : watch->iterations.items[at];
        lower[k] = last ? job->result.lower_bound : watch->lower_bounds.items[at];
        upper[k] = last ? job->result.upper_bound : watch->upper_bounds.items[at];
        gaps[k] = relative_gap(lower[k], upper[k]);
        gaps[k] = gaps[k] == 0 ? tolerance / 1e4 : gaps[k]; /* below the window */
    }
    const wdro_series bounds[] = {
        {any_finite(count, upper) ? "upper bound" : "upper bound: none", count, x, upper, 0, 0},
        {any_finite(count, lower) ? "lower bound" : "lower bound: none", count, x, lower, 0, 0}};
    const wdro_series gap[] = {
        {any_finite(count, gaps) ? "gap" : "gap: infinite", count, x, gaps, NULL, false},
        {"tolerance", 2, (double[]){x[0], x[count - 1]}, (double[]){tolerance, tolerance}, 0,
         true}};
    char ending[LABEL_BYTES];
    describe_ending(job, ending);
    Range window = bounds_window(count, lower, upper);
    const Panel panels[] = {
        {{.title = job->model.file, .y_label = "objective", .series_count = 2, .series = bounds},
         .subtitle = ending,
         .marks = (Mark[]){MARK_BACK_LINE, MARK_LINE},
         .y_least = window.least,
         .y_most = window.most},
        {{NULL, watch->counts_nodes ? "node" : "iteration", "relative gap", false, true, 2, gap},
         .y_least = tolerance / 1e3,
         .y_most = 2}};
    wdro_write_panels(file, 2, panels);
    free(x);
    return WDRO_OK;
}

/* ---- The costs ---- */

static double counted_weight(const Job *job, int sample) {
    const double *weights = job->table.samples.weights;
    return !isfinite(job->costs[sample]) ? 0 : weights ? weights[sample] : 1;
}

/* Bins of equal width, about as many as the square root of the count. Returns how many. */
static int fill_bins(const Job *job, double *centers, double *shares) {
    int count = job->table.samples.count;
    Range range = EMPTY_RANGE;
    double total = 0;
    for (int i = 0; i < count; i++) {
        widen(&range, counted_weight(job, i) > 0 ? job->costs[i] : NAN);
        total += counted_weight(job, i);
    }
    double size = fmax(fabs(range.least), fabs(range.most));
    if (range.most - range.least <= 1e-9 * size) { /* one cost, in the middle one of some bins */
        double margin = size > 0 ? 0.01 * size : 1;
        range = (Range){range.least - margin, range.most + margin};
    }
    int bins = wdro_min_int(MOST_BINS - 1, wdro_max_int(9, (int)sqrt(count))) | 1;
    double width = range.most / bins - range.least / bins;
    for (int b = 0; b < bins; b++) {
        centers[b] = range.least + (b + 0.5) * width;
        shares[b] = 0;
    }
    for (int i = 0; i < count; i++) {
        if (counted_weight(job, i) > 0) {
            int b = (int)wdro_clamp(job->costs[i] / width - range.least / width, 0, bins - 1);
            shares[b] += 100 * (counted_weight(job, i) / total);
        }
    }
    return bins;
}

wdro_error draw_costs(FILE *file, const Job *job) {
    enum { RULES = 3 };
    const wdro_samples *samples = &job->table.samples;
    bool maximize = job->model.problem.maximize;
    bool cvar = job->options->cvar_given;
    double centers[MOST_BINS];
    double shares[MOST_BINS];
    wdro_series series[1 + RULES] = {
        {NULL, fill_bins(job, centers, shares), centers, shares, 0, 0}};
    double tail = wdro_quantile(job->costs, samples->weights, samples->count, maximize ? .05 : .95);
    const char *names[RULES] = {"mean",
                                cvar       ? "value at risk"
                                : maximize ? "5%"
                                           : "95%",
                                job->radius == 0 ? "objective"
                                : cvar           ? "worst-case risk"
                                                 : "worst-case mean"};
    const double values[RULES] = {job->evaluation.mean, cvar ? job->evaluation.value_at_risk : tail,
                                  job->radius > 0 || cvar ? job->result.objective : NAN};
    char labels[RULES][LABEL_BYTES];
    int count = 1;
    for (int k = 0; k < RULES; k++) {
        if (isfinite(values[k])) {
            snprintf(labels[k], LABEL_BYTES, "%s: %s", names[k],
                     wdro_rounded_text(values[k], 5).text);
            series[count++] = (wdro_series){labels[k], 1, &values[k], NULL, NULL, k == 1};
        }
    }
    char subtitle[LABEL_BYTES];
    int lacking = job->evaluation.infeasible + job->evaluation.unbounded;
    int used = snprintf(subtitle, sizeof subtitle, "the decision on %d sample%s", samples->count,
                        plural(samples->count));
    if (lacking > 0) {
        snprintf(subtitle + used, sizeof subtitle - (size_t)used,
                 "; not shown: %d whose second stage has no optimum", lacking);
    }
    wdro_write_panels(file, 1,
                      &(Panel){{job->model.file, maximize ? "total value" : "total cost",
                                "share of the samples, %", .series_count = count, series},
                               subtitle,
                               .marks = (Mark[]){MARK_BARS, MARK_RULE, MARK_RULE, MARK_RULE}});
    return WDRO_OK;
}

/* ---- The moves ---- */

/* The plane of the two parameters that move most. With only one, y is the sample's number. */
typedef struct {
    const Job *job;
    int parameters[2];
    Range ranges[2]; /* of the samples */
    double dots[2][MOST_POINTS], arrows[2][2 * MOST_ARROWS];
    int dot_count, arrow_count;
    int moved;      /* atoms that move visibly in this plane */
    bool shortened; /* some arrow would reach far beyond the samples */
} Plane;

static double coordinate(const Plane *plane, int axis, const double *point, int sample) {
    return plane->parameters[axis] == WDRO_NONE ? sample + 1 : point[plane->parameters[axis]];
}

static void place_samples(Plane *plane) {
    const wdro_samples *samples = &plane->job->table.samples;
    int stride = (samples->count - 1) / MOST_POINTS + 1;
    plane->ranges[0] = plane->ranges[1] = EMPTY_RANGE;
    for (int i = 0; i < samples->count; i++) {
        const double *sample = samples->values + wdro_at(i, plane->job->model.problem.parameters);
        for (int axis = 0; axis < 2; axis++) {
            widen(&plane->ranges[axis], coordinate(plane, axis, sample, i));
            if (i % stride == 0) {
                plane->dots[axis][plane->dot_count] = coordinate(plane, axis, sample, i);
            }
        }
        plane->dot_count += i % stride == 0;
    }
}

/* Counts the atoms that move, and gives each `stride`th of them an arrow. */
static void place_arrows(Plane *plane, int stride) {
    const Job *job = plane->job;
    plane->moved = plane->arrow_count = 0;
    for (int a = 0; a < job->worst.count; a++) {
        const double *atom = job->worst.values + wdro_at(a, job->model.problem.parameters);
        double from[2];
        double step[2];
        double length = 0; /* in spreads of the samples */
        for (int axis = 0; axis < 2; axis++) {
            double spread = plane->ranges[axis].most - plane->ranges[axis].least;
            from[axis] = coordinate(plane, axis, source_of_atom(job, a), job->worst.sources[a]);
            step[axis] = coordinate(plane, axis, atom, job->worst.sources[a]) - from[axis];
            spread = spread > 0 ? spread : fmax(fabs(from[axis]), job->radius);
            length = fmax(length, fabs(step[axis]) / spread);
        }
        if (length > 1e-4 && plane->moved++ % stride == 0 && plane->arrow_count < 2 * MOST_ARROWS) {
            for (int axis = 0; axis < 2; axis++) {
                plane->arrows[axis][plane->arrow_count] = from[axis];
                plane->arrows[axis][plane->arrow_count + 1] =
                    from[axis] + step[axis] / fmax(1, length / 2);
            }
            plane->arrow_count += 2;
            plane->shortened = plane->shortened || length > 2;
        }
    }
}

static void draw_plane(FILE *file, const Plane *plane, double share) {
    const Job *job = plane->job;
    char *const *names = job->model.parameter_names;
    bool thinned =
        plane->dot_count < job->table.samples.count || plane->arrow_count < 2 * plane->moved;
    char part[48] = "";
    if (job->model.problem.parameters > 2 && share > 0) {
        snprintf(part, sizeof part, ", with %.0f%% of its transport", 100 * share);
    }
    char subtitle[2 * LABEL_BYTES];
    snprintf(subtitle, sizeof subtitle, "radius %s: the worst case makes %d move%s here%s%s%s",
             wdro_rounded_text(job->radius, 6).text, plane->moved, plural(plane->moved), part,
             plane->shortened ? "; the longest are cut short" : "",
             thinned ? "; a selection is drawn" : "");
    const wdro_series series[] = {
        {"samples", plane->dot_count, plane->dots[0], plane->dots[1], NULL, false},
        {plane->moved ? "moves" : NULL, plane->arrow_count, plane->arrows[0], plane->arrows[1], 0,
         0}};
    const char *y_label =
        plane->parameters[1] == WDRO_NONE ? "sample" : names[plane->parameters[1]];
    wdro_write_panels(
        file, 1,
        &(Panel){{job->model.file, names[plane->parameters[0]], y_label, .series_count = 2, series},
                 subtitle,
                 .marks = (Mark[]){MARK_DOTS, MARK_ARROWS}});
}

wdro_error draw_moves(FILE *file, const Job *job) {
    Move *moves = rank_moves(job);
    Plane *plane = WDRO_NEW(Plane, 1);
    bool allocated = moves && plane;
    if (allocated) {
        bool two = job->model.problem.parameters > 1;
        plane->job = job;
        plane->parameters[0] = moves[0].parameter;
        plane->parameters[1] = two ? moves[1].parameter : WDRO_NONE;
        place_samples(plane);
        place_arrows(plane, 1);
        place_arrows(plane, wdro_max_int(plane->moved - 1, 0) / MOST_ARROWS + 1);
        draw_plane(file, plane, moves[0].share + (two ? moves[1].share : 0));
    }
    free(moves);
    free(plane);
    return allocated ? WDRO_OK : WDRO_ERROR_MEMORY;
}
