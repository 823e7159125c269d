/* How fast the proven gap closes, beside RSOME's affine rule if the environment names it as RSOME.
 */
#define _POSIX_C_SOURCE 200809L /* for popen */
#include "gaps.h"

#include "common/instance.h"
#include "common/solving.h"

#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>

enum { GAP_SECONDS = 60 };

typedef struct {
    const char *model; /* in bench/models, with samples beside it unless it has a size */
    double products, periods;
    int samples;
    double radius, order, norm;
} GapCase;

/* The gap after one second and after ten. */
typedef struct {
    double start, gaps[2];
} Trace;

static double processor_seconds(void *context) {
    (void)context;
    return (double)clock() / CLOCKS_PER_SEC;
}

static void note_gap(void *context, const wdro_progress *progress) {
    Trace *trace = context;
    wdro_result bounds = {.lower_bound = progress->lower_bound,
                          .upper_bound = progress->upper_bound,
                          .objective = progress->upper_bound};
    double seconds = processor_seconds(NULL) - trace->start;
    for (int k = 0; k < 2; k++) {
        trace->gaps[k] = seconds <= (k ? 10 : 1) ? relative_gap(&bounds) : trace->gaps[k];
    }
}

static Text percent(double gap) {
    return isfinite(gap) ? text(gap < 1e-7 ? "0" : "%.2g%%", 100 * gap) : text("none");
}

static wdro_model load_gap_model(const GapCase *which) {
    const wdro_constant sizes[] = {{"products", 1, &which->products},
                                   {"periods", 1, &which->periods}};
    wdro_model_options options = {.constant_count = which->products > 0 ? 2 : 0,
                                  .constants = sizes};
    return load_model_with(text("bench/models/%s.wdro", which->model).chars, &options);
}

static wdro_table load_gap_samples(const GapCase *which, const wdro_model *model,
                                   const char *folder) {
    Text path = text("bench/models/%s.csv", which->model);
    if (which->products > 0) {
        Instance demands = *find_instance("lots");
        demands.parameters = model->problem.parameters;
        path = write_samples(&demands, which->samples, folder);
    }
    wdro_table table = load_samples(path.chars, model, NULL);
    table.samples.count = which->samples;
    return table;
}

static void write_numbers(FILE *file, int count, const double *numbers) {
    for (int k = 0; k < count; k++) {
        fprintf(file, "%.17g ", numbers[k]);
    }
    fputc('\n', file);
}

/* The layout is that of bench/peers/affine_rule.py. */
static void write_for_peer(const char *path, const GapCase *which, const wdro_problem *problem,
                           const wdro_samples *samples) {
    FILE *file = create_file(path);
    fprintf(file, "%d %.17g %g %d\n", problem->first, which->radius, which->norm, GAP_SECONDS);
    write_numbers(file, problem->first + problem->second, problem->lower);
    write_numbers(file, problem->first + problem->second, problem->upper);
    write_numbers(file, problem->rows, problem->row_lower);
    write_numbers(file, problem->rows, problem->row_upper);
    write_numbers(file, problem->parameters, problem->support_lower);
    write_numbers(file, problem->parameters, problem->support_upper);
    write_numbers(file, samples->count * problem->parameters, samples->values);
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        fprintf(file, "%d %d %d %.17g ", term->row, term->variable, term->parameter, term->value);
    }
    close_file(file);
}

/* Two cells: the objective and the seconds. */
static Text run_peer(const GapCase *which, const wdro_problem *problem, const wdro_samples *samples,
                     const char *folder) {
    const char *command = getenv("RSOME");
    if (!command || !*command || which->order != 1) {
        return text("not run|");
    }
    Text path = text("%s/instances/affine_rule.txt", folder);
    write_for_peer(path.chars, which, problem, samples);
    char line[128];
    FILE *output = popen(text("exec %s '%s'", command, path.chars).chars, "r");
    bool answered = output && fgets(line, sizeof line, output);
    int status = output ? pclose(output) : 0;
    if (!answered) {
        return WIFSIGNALED(status) ? text("none|over %d", GAP_SECONDS) : text("failed|");
    }
    char *rest = NULL;
    double objective = strtod(line, &rest);
    return text("%.7g|%.3g", objective, strtod(rest, NULL));
}

static void write_gap_row(Report *report, const GapCase *which) {
    wdro_model model = load_gap_model(which);
    wdro_table table = load_gap_samples(which, &model, report->folder);
    Trace trace = {processor_seconds(NULL), {INFINITY, INFINITY}};
    wdro_settings settings = settings_at(which->radius);
    settings.order = which->order;
    settings.norm = which->norm;
    settings.time_limit = GAP_SECONDS;
    settings.monitor = (wdro_monitor){processor_seconds, NULL, note_gap, &trace};
    wdro_solver *solver = create_solver(&model.problem, &table.samples, &settings);
    wdro_result result;
    wdro_fault fault;
    if (wdro_solve(solver, &result, &fault) != WDRO_OK) {
        fail("%s", fault.message);
    }
    double seconds = processor_seconds(NULL) - trace.start;
    table_row(report, "%s|%d|%d|%g|%g, %g|%s|%s|%s|%.3g|%.7g|%s", which->model,
              model.problem.parameters, which->samples, which->radius, which->order, which->norm,
              percent(trace.gaps[0]).chars, percent(trace.gaps[1]).chars,
              percent(relative_gap(&result)).chars, seconds, result.objective,
              run_peer(which, &model.problem, &table.samples, report->folder).chars);
    wdro_destroy(solver);
    wdro_table_free(&table);
    wdro_model_free(&model);
}

void write_gaps(Report *report) {
    static const GapCase cases[] = {
        {"lots", 2, 6, 10, 40, 1, 1},     {"lots", 5, 12, 50, 60, 1, 1},
        {"lots", 5, 12, 50, 16, 2, 2},    {"lots", 5, 12, 50, 4, INFINITY, INFINITY},
        {"network30", 0, 0, 2, 30, 1, 1}, {"network30", 0, 0, 200, 30, 1, 1},
        {"dispatch", 0, 0, 2, 100, 1, 1}, {"dispatch", 0, 0, 100, 100, 1, 1},
        {"dispatch", 0, 0, 100, 20, 1, 2}};
    paragraph(report,
              "## Gaps on large models\n\nUncertain rows with bounded support. Times are processor "
              "seconds on one thread, with a limit of %d. A gap of 0 is `optimal`.",
              GAP_SECONDS);
    table_begin(report, "scale_gaps",
                "model|parameters|N|radius|order, norm|gap at 1 s|at 10 s|at the "
                "end|seconds|objective|RSOME's objective|its seconds");
    for (int k = 0; k < COUNT(cases); k++) {
        write_gap_row(report, &cases[k]);
    }
    table_end(report);
}
