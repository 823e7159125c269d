/* Each radius's held-out cost beside that of the sample average, and which one was chosen. */
#include "cli/report/tuning_report.h"

#include "cli/report/layout.h"
#include "io/write/chart.h"

static const char *held_out(const Job *job) {
    if (job->options->cvar_given) {
        return "held-out risk";
    }
    return job->model.problem.maximize ? "held-out value" : "held-out cost";
}

static void print_point(const Job *job, int index) {
    const wdro_tune_point *point = &job->tuning.points[index];
    print("%12s", index == 0 ? "0 (SAA)" : wdro_rounded_text(point->radius, 6).text);
    if (isnan(point->cost)) {
        print(" %15s", point->status == WDRO_OPTIMAL ? "none" : wdro_status_name(point->status));
    } else {
        print(" %15s %11s", wdro_rounded_text(point->cost, 7).text,
              wdro_rounded_text(point->standard_error, 3).text);
    }
    if (index > 0 && !isnan(point->gain)) {
        print(" %12s %11s", wdro_rounded_text(point->gain, 3).text,
              wdro_rounded_text(point->gain_error, 3).text);
    }
    if (point->stopped > 0 && !isnan(point->cost)) {
        print("  (%d fold%s stopped early)", point->stopped, plural(point->stopped));
    }
    if (point->infeasible > 0) {
        print("  (%d sample%s infeasible)", point->infeasible, plural(point->infeasible));
    }
    print("%s\n", index == job->tuning.chosen ? "  <- chosen"
                  : index == job->tuning.best ? "  <- best"
                                              : "");
}

static void print_noise(const wdro_tuning *tuning) {
    const wdro_tune_point *best = &tuning->points[tuning->best];
    if (isnan(best->gain_error)) {
        print("Its gain on SAA may be noise: one held-out sample gives no standard error.\n");
    } else {
        print(
            "Its gain on SAA is within the noise: %s standard errors, where 2 would be evidence.\n",
            wdro_rounded_text(floor(10 * best->gain / best->gain_error) / 10, 2).text);
    }
}

static void print_verdict(const Job *job) {
    const wdro_tuning *tuning = &job->tuning;
    if (tuning->best == WDRO_NONE) {
        print("No radius was solved on every fold, so radius 0 is used.\n");
        return;
    }
    if (tuning->best == 0) {
        print("The sample average (SAA, radius 0) wins: no other radius did better on held-out "
              "samples.\n");
        return;
    }
    print("Radius %s does best on held-out samples.\n",
          wdro_rounded_text(tuning->points[tuning->best].radius, 6).text);
    if (tuning->within_noise) {
        print_noise(tuning);
    }
    if (job->options->tuning.choose == WDRO_CHOOSE_CAUTIOUS) {
        print("The smallest radius within one standard error of it is %s.\n",
              wdro_rounded_text(job->radius, 6).text);
    } else if (tuning->within_noise) {
        print("--choose cautious takes the smallest radius within one standard error of it.\n");
    }
    if (tuning->chosen == tuning->count - 1 && tuning->count > 2) {
        print("It is the largest that was tried; --radii can try larger ones.\n");
    }
}

void print_tuning(const Job *job) {
    print("%d-fold cross-validation, in %s folds\n\n", job->tuning.folds,
          job->options->tuning.rolling      ? "rolling"
          : job->options->tuning.contiguous ? "contiguous"
                                            : "shuffled");
    print("%12s %15s %11s %12s %11s\n", "radius", held_out(job), "std. error", "gain on SAA",
          "std. error");
    for (int k = 0; k < job->tuning.count; k++) {
        print_point(job, k);
    }
    print("\n");
    print_verdict(job);
    print("\n");
}

void write_tuning(Json *json, const Job *job) {
    wdro_json_open(json, "tuning", '{');
    wdro_json_number(json, "folds", job->tuning.folds);
    wdro_json_bool(json, "saa_wins", job->tuning.best == 0);
    int best = job->tuning.best;
    wdro_json_number(json, "best_radius",
                     best == WDRO_NONE ? NAN : job->tuning.points[best].radius);
    wdro_json_bool(json, "within_noise", job->tuning.within_noise);
    wdro_json_open(json, "radii", '[');
    for (int k = 0; k < job->tuning.count; k++) {
        const wdro_tune_point *point = &job->tuning.points[k];
        wdro_json_open(json, NULL, '{');
        wdro_json_number(json, "radius", point->radius);
        wdro_json_string(json, "status", wdro_status_name(point->status));
        wdro_json_number(json, "cost", point->cost);
        wdro_json_number(json, "standard_error", point->standard_error);
        wdro_json_number(json, "gain", point->gain);
        wdro_json_number(json, "gain_error", point->gain_error);
        wdro_json_number(json, "infeasible_samples", point->infeasible);
        wdro_json_number(json, "stopped_folds", point->stopped);
        wdro_json_close(json, '}');
    }
    wdro_json_close(json, ']');
    wdro_json_close(json, '}');
}

/* How far from SAA's cost the picture reaches. The largest radii may cost so much that they would
 * flatten the rest, so it is a few times the best gain, or else the least losses beyond it. */
static double tuning_reach(const wdro_tuning *tuning) {
    const wdro_tune_point *points = tuning->points;
    double reach = 0;
    int losses = 0;
    for (int k = 1; k < tuning->count; k++) {
        bool gains = points[k].gain > 0;
        losses = gains ? 0 : losses + (points[k].gain < 0);
        if (gains || losses == 1) {
            double size = fabs(points[k].cost - points[0].cost) + fmax(points[k].gain_error, 0);
            reach = fmax(reach, gains ? 3 * size : fmin(size, reach > 0 ? 2 * reach : size));
        }
    }
    return fmax(reach, points[0].standard_error / 2);
}

wdro_error draw_tuning(FILE *file, const Job *job) {
    const wdro_tuning *tuning = &job->tuning;
    double radii[WDRO_MAX_RADII];
    double costs[WDRO_MAX_RADII] = {0};
    double errors[WDRO_MAX_RADII];
    double baseline[WDRO_MAX_RADII];
    for (int k = 0; k < tuning->count; k++) {
        radii[k] = tuning->points[k].radius;
        costs[k] = tuning->points[k].cost;
        errors[k] = tuning->points[k].gain_error;
        baseline[k] = tuning->points[0].cost;
    }
    bool chosen = tuning->chosen != WDRO_NONE;
    int at = chosen ? tuning->chosen : 0;
    const wdro_series series[] = {{held_out(job), tuning->count, radii, costs, errors, false},
                                  {"chosen", chosen, &radii[at], &costs[at], NULL, false},
                                  {"SAA", tuning->count, radii, baseline, NULL, true}};
    double reach = tuning_reach(tuning);
    bool cut = false;
    for (int k = 0; k < tuning->count; k++) {
        cut = cut || (reach > 0 && fabs(costs[k] - costs[0]) > reach);
    }
    wdro_write_panels(file, 1,
                      &(Panel){{.title = job->model.file,
                                .x_label = "radius (bars: the standard error of the gain on SAA)",
                                .y_label = held_out(job),
                                .log_x = true,
                                .series_count = 3,
                                .series = series},
                               cut ? "triangles stand for points beyond the scale" : NULL,
                               (Mark[]){MARK_LINE, MARK_RING, MARK_LINE},
                               costs[0] - reach,
                               costs[0] + reach});
    return WDRO_OK;
}
