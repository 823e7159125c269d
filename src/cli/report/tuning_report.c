/* Each radius's held-out cost beside that of the sample average, and which one was chosen. */
#include "cli/report/tuning_report.h"

#include "cli/report/layout.h"

static const char *held_out(const Job *job) {
    if (job->options->cvar_given) {
        return "held-out risk";
    }
    return job->model.problem.maximize ? "held-out value" : "held-out cost";
}

static void print_point(const Job *job, int index) {
    const wdro_tune_point *point = &job->tuning.points[index];
    printf("%12s", index == 0 ? "0 (SAA)" : wdro_rounded_text(point->radius, 6).text);
    if (isnan(point->cost)) {
        printf(" %15s", point->status == WDRO_OPTIMAL ? "none" : wdro_status_name(point->status));
    } else {
        printf(" %15s %11s", wdro_rounded_text(point->cost, 7).text,
               wdro_rounded_text(point->standard_error, 3).text);
    }
    if (index > 0 && !isnan(point->gain)) {
        printf(" %12s %11s", wdro_rounded_text(point->gain, 3).text,
               wdro_rounded_text(point->gain_error, 3).text);
    }
    if (point->infeasible > 0) {
        printf("  (%d sample%s infeasible)", point->infeasible, plural(point->infeasible));
    }
    puts(index == job->tuning.chosen ? "  <- chosen" : "");
}

static void print_verdict(const wdro_tuning *tuning) {
    if (tuning->chosen == WDRO_NONE) {
        puts("No radius was solved on every fold, so radius 0 is used.");
        return;
    }
    const wdro_tune_point *chosen = &tuning->points[tuning->chosen];
    if (tuning->chosen == 0) {
        puts("The sample average (SAA, radius 0) wins: no other radius did better on held-out "
             "samples.");
        return;
    }
    printf("Radius %s does best on held-out samples", wdro_rounded_text(chosen->radius, 6).text);
    bool doubtful =
        chosen->infeasible == tuning->points[0].infeasible && chosen->gain < 2 * chosen->gain_error;
    puts(doubtful ? ", but its gain on SAA is within two standard errors." : ".");
    if (tuning->chosen == tuning->count - 1 && tuning->count > 2) {
        puts("It is the largest that was tried; --radii can try larger ones.");
    }
}

void print_tuning(const Job *job) {
    printf("%d-fold cross-validation, in %s folds\n\n", job->tuning.folds,
           job->options->tuning.contiguous ? "contiguous" : "shuffled");
    printf("%12s %15s %11s %12s %11s\n", "radius", held_out(job), "std. error", "gain on SAA",
           "std. error");
    for (int k = 0; k < job->tuning.count; k++) {
        print_point(job, k);
    }
    putchar('\n');
    print_verdict(&job->tuning);
    putchar('\n');
}

void write_tuning(Json *json, const Job *job) {
    wdro_json_open(json, "tuning", '{');
    wdro_json_number(json, "folds", job->tuning.folds);
    wdro_json_bool(json, "saa_wins", job->tuning.chosen == 0);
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
        wdro_json_close(json, '}');
    }
    wdro_json_close(json, ']');
    wdro_json_close(json, '}');
}

void draw_tuning(FILE *file, const Job *job) {
    const wdro_tuning *tuning = &job->tuning;
    double radii[WDRO_MAX_RADII];
    double costs[WDRO_MAX_RADII];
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
    wdro_write_chart(
        file, &(wdro_chart){.title = job->model.file,
                            .x_label = "radius (bars: the standard error of the gain on SAA)",
                            .y_label = held_out(job),
                            .log_x = true,
                            .series_count = 3,
                            .series = series});
}
