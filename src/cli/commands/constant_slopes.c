/* The model is read again with one constant changed, which gives its slopes; and once more with all
 * the constants so far changed, which must give the numbers that their slopes predict. */
#include "cli/commands/constant_slopes.h"

#include "cli/console.h"
#include "cli/inputs.h"
#include "cli/report/layout.h"

#include <math.h>
#include <stdlib.h>

/* Beyond these, reading the model twice for each constant would take long. */
enum { MOST_CONSTANTS = 512, MOST_TERMS_READ = 1 << 22 };
static const double SLOPE_ROUNDING = 1e-10;

static double number_of(const wdro_problem *problem, int array, int index) {
    const double *values = wdro_problem_array(problem, array).values;
    return values ? values[index] : problem->terms[index].value;
}

static bool same_numbers(const double *a, const double *b, int count) {
    return count == 0 || memcmp(a, b, (size_t)count * sizeof *a) == 0;
}

/* An update changes neither the places of the terms nor the support's rows. */
static bool has_same_shape(const wdro_model *a, const wdro_model *b) {
    const wdro_problem *p = &a->problem;
    const wdro_problem *q = &b->problem;
    bool same = p->first == q->first && p->second == q->second && p->rows == q->rows &&
                p->parameters == q->parameters && p->term_count == q->term_count &&
                a->support.rows == b->support.rows &&
                a->support.entry_count == b->support.entry_count &&
                same_numbers(a->support.lower, b->support.lower, a->support.rows) &&
                same_numbers(a->support.upper, b->support.upper, a->support.rows);
    for (int t = 0; same && t < p->term_count; t++) {
        same = p->terms[t].row == q->terms[t].row && p->terms[t].variable == q->terms[t].variable &&
               p->terms[t].parameter == q->terms[t].parameter;
    }
    for (int e = 0; same && e < a->support.entry_count; e++) {
        same = a->support.entries[e].value == b->support.entries[e].value;
    }
    return same;
}

typedef struct {
    const Job *job;
    HeaderExtras *extras;
    wdro_constant changes[MOST_CONSTANTS]; /* the constants that were taken, and the one in hand */
    double values[MOST_CONSTANTS];         /* by constant: the changed value */
    int taken;
    bool out_of_memory;
} Probe;

/* Reads the model with the changes from `from` on, the last of which is that in hand. */
static bool read_changed(const Probe *probe, int from, wdro_model *changed) {
    return reload_model(probe->job->options, probe->changes + from, probe->taken + 1 - from,
                        changed) &&
           has_same_shape(&probe->job->model, changed);
}

static bool add_slopes(Probe *probe, int constant, const wdro_problem *changed) {
    const wdro_model *model = &probe->job->model;
    double step = probe->values[constant] - model->constant_values[constant];
    for (int array = 0; array < PROBLEM_ARRAYS; array++) {
        for (int i = 0; i < wdro_problem_array(changed, array).count; i++) {
            double before = number_of(&model->problem, array, i);
            double after = number_of(changed, array, i);
            if (after == before) {
                continue;
            }
            double slope = strtod(wdro_rounded_text((after - before) / step, 13).text, NULL);
            if (!isfinite(after - before)) {
                return false;
            }
            probe->out_of_memory |=
                !WDRO_PUSH(probe->extras->slopes, (ConstantSlope){constant, array, i, slope});
        }
    }
    return true;
}

/* Takes the predicted changes out of `changed`, which must then be the problem itself. */
static bool slopes_predict(const Probe *probe, wdro_problem *changed) {
    const wdro_model *model = &probe->job->model;
    for (int s = 0; s < probe->extras->slopes.count; s++) {
        ConstantSlope slope = probe->extras->slopes.items[s];
        const double *values = wdro_problem_array(changed, slope.array).values;
        double *number =
            (double *)(values ? &values[slope.index] : &changed->terms[slope.index].value);
        double change =
            slope.slope * (probe->values[slope.constant] - model->constant_values[slope.constant]);
        double before = number_of(&model->problem, slope.array, slope.index);
        bool back =
            fabs(*number - change - before) <= SLOPE_ROUNDING * (fabs(change) + fabs(before));
        *number = back ? before : *number - change;
    }
    for (int array = 0; array < PROBLEM_ARRAYS; array++) {
        for (int i = 0; i < wdro_problem_array(changed, array).count; i++) {
            if (number_of(changed, array, i) != number_of(&model->problem, array, i)) {
                return false;
            }
        }
    }
    return true;
}

/* Returns whether the constant is affine, or has no part in the problem. */
static bool try_constant(Probe *probe, int constant) {
    const wdro_model *model = &probe->job->model;
    double value = model->constant_values[constant];
    double size = value != 0 ? value : 1;
    int known = probe->extras->slopes.count;
    wdro_model changed = {0};
    probe->changes[probe->taken] =
        (wdro_constant){model->constant_names[constant], 1, &probe->values[constant]};
    probe->values[constant] = value + 0.625 * size;
    bool affine = isfinite(value) && read_changed(probe, probe->taken, &changed) &&
                  add_slopes(probe, constant, &changed.problem);
    wdro_model_free(&changed);
    if (affine && probe->extras->slopes.count > known) {
        probe->values[constant] = value - (0.25 + 0.125 / (constant + 1)) * size;
        affine = read_changed(probe, 0, &changed) && slopes_predict(probe, &changed.problem);
        probe->taken += affine;
        wdro_model_free(&changed);
    }
    probe->extras->slopes.count = affine ? probe->extras->slopes.count : known;
    return affine;
}

bool find_constant_slopes(const Job *job, HeaderExtras *extras) {
    const wdro_model *model = &job->model;
    Probe probe = {.job = job, .extras = extras};
    Listing left_out = {0};
    if (model->constant_count > MOST_CONSTANTS ||
        (double)model->constant_count * model->problem.term_count > MOST_TERMS_READ) {
        note(job->options, "the model has too many constants for the header to offer them");
        return true;
    }
    for (int constant = 0; constant < model->constant_count; constant++) {
        if (!try_constant(&probe, constant)) {
            listing_add(&left_out, "'%.*s'", WDRO_SHOW(wdro_span(model->constant_names[constant])));
        }
    }
    if (left_out.count > 0) {
        note(job->options,
             "the header cannot change %s: a constant must not shape the model, and its numbers "
             "must be linear in it together with the constants declared before it",
             listing_text(&left_out));
    }
    return !probe.out_of_memory;
}
