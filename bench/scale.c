/* How time and memory grow with the samples, the threads, the radii and the proof's dimension. */
#define _DEFAULT_SOURCE /* for wait4 */
#include "common/instance.h"
#include "common/report.h"
#include "common/solving.h"
#include "gaps.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { REPEATS = 3, SWEEP_RADII = 20 };

typedef struct {
    const char *instance;
    int samples;
    double radius;
} Case;

static const char *program; /* the path of the command line */

/* ---- Through the command line ---- */

typedef struct {
    double seconds, megabytes;        /* of the whole process */
    double solve_seconds, iterations; /* as it reports them */
} Process;

static double json_number(const char *json, const char *key) {
    const char *found = strstr(json, text("\"%s\":", key).chars);
    if (!found) {
        fail("there is no %s in %s", key, json);
    }
    return strtod(strchr(found, ':') + 1, NULL);
}

static Process run_process(const char *model, const char *samples, double radius) {
    FILE *output = tmpfile();
    double start = seconds_now();
    pid_t child = output ? fork() : -1;
    if (child == 0) {
        dup2(fileno(output), STDOUT_FILENO);
        execl(program, program, "solve", model, samples, "--radius", text("%g", radius).chars,
              "--threads", "1", "--json", "--quiet", (char *)NULL);
        _exit(EXIT_FAILURE);
    }
    int status;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status != 0) {
        fail("%s did not solve %s on %s", program, model, samples);
    }
    Process process = {.seconds = seconds_now() - start,
                       .megabytes = (double)usage.ru_maxrss * 1024 / 1e6};
    char json[4096];
    rewind(output);
    json[fread(json, 1, sizeof json - 1, output)] = '\0';
    fclose(output);
    process.solve_seconds = json_number(json, "seconds");
    process.iterations = json_number(json, "iterations");
    return process;
}

static int compare_seconds(const void *left, const void *right) {
    double a = ((const Process *)left)->seconds, b = ((const Process *)right)->seconds;
    return (a > b) - (a < b);
}

static Process median_process(const Case *which, const char *folder) {
    const Instance *instance = find_instance(which->instance);
    Text samples = write_samples(instance, which->samples, folder);
    Process runs[REPEATS];
    for (int k = 0; k < REPEATS; k++) {
        runs[k] = run_process(instance->model, samples.chars, which->radius);
    }
    qsort(runs, REPEATS, sizeof *runs, compare_seconds);
    return runs[REPEATS / 2];
}

static void write_size(Report *report) {
    static const Case cases[] = {
        {"material", 1000, 0.21},    {"material", 10000, 0.21},    {"material", 100000, 0.21},
        {"material", 1000000, 0.21}, {"portfolio", 100, 0.001},    {"portfolio", 1000, 0.001},
        {"portfolio", 10000, 0.001}, {"portfolio", 100000, 0.001}, {"portfolio", 20000, 0.001}};
    paragraph(report, "## Samples\n\nThe whole `wdro solve` process on one thread, reading the CSV "
                      "file included. Growth is against a tenth of the samples.");
    table_begin(report, "scale_size",
                "model|N|seconds|growth|peak MB|growth|solve seconds|iterations|"
                "µs per iteration and sample");
    Process last = {0};
    for (int k = 0; k < COUNT(cases); k++) {
        Process now = median_process(&cases[k], report->folder);
        bool tenfold = k > 0 && cases[k].samples == 10 * cases[k - 1].samples;
        table_row(report, "%s|%d|%.3g|%s|%.1f|%s|%.3g|%.0f|%.3g", cases[k].instance,
                  cases[k].samples, now.seconds,
                  tenfold ? text("%.1fx", now.seconds / last.seconds).chars : "", now.megabytes,
                  tenfold ? text("%.1fx", now.megabytes / last.megabytes).chars : "",
                  now.solve_seconds, now.iterations,
                  1e6 * now.solve_seconds / now.iterations / cases[k].samples);
        last = now;
    }
    table_end(report);
}

/* ---- Through the library ---- */

typedef struct {
    wdro_model model;
    wdro_table table;
} Data;

/* `model` replaces the instance's own, unless it is NULL. */
static Data load_case(const Case *which, const char *model, const char *folder) {
    const Instance *instance = find_instance(which->instance);
    Data data = {.model = load_model(model ? model : instance->model)};
    data.table =
        load_samples(write_samples(instance, which->samples, folder).chars, &data.model, NULL);
    return data;
}

static void free_case(Data *data) {
    wdro_table_free(&data->table);
    wdro_model_free(&data->model);
}

static Run run_case(const Data *data, const wdro_settings *settings) {
    return run_once(&data->model.problem, &data->table.samples, settings);
}

static void write_threads(Report *report) {
    static const Case cases[] = {{"portfolio", 20000, 0.001},
                                 {"transport", 5000, 0.5},
                                 {"material", 1000000, 0.21},
                                 {"blending", 20000, 0.2}};
    paragraph(report, "## Threads\n\nSeconds of set-up and solve.");
    table_begin(report, "scale_threads", "model|N|one thread|two threads|speed-up|same answer");
    for (int k = 0; k < COUNT(cases); k++) {
        Data data = load_case(&cases[k], NULL, report->folder);
        wdro_settings settings = settings_at(cases[k].radius);
        double seconds[2][REPEATS], objective[2];
        for (int turn = 0; turn < 2 * REPEATS; turn++) {
            settings.threads = 1 + turn % 2;
            Run run = run_case(&data, &settings);
            seconds[turn % 2][turn / 2] = run.seconds;
            objective[turn % 2] = run.result.objective;
        }
        double one = median(seconds[0], REPEATS), two = median(seconds[1], REPEATS);
        table_row(report, "%s|%d|%.3g|%.3g|%.2fx|%s", cases[k].instance, cases[k].samples, one, two,
                  one / two, objective[0] == objective[1] ? "to the last bit" : "no");
        free_case(&data);
    }
    table_end(report);
}

/* The seconds for radii from a tenth of `middle` to ten times it, with one solver or with twenty.
 */
static double sweep(const Data *data, double middle, bool warm, double *objectives) {
    wdro_solver *solver = NULL;
    double start = seconds_now();
    for (int k = 0; k < SWEEP_RADII; k++) {
        wdro_settings settings = settings_at(middle * pow(10, 2.0 * k / (SWEEP_RADII - 1) - 1));
        if (!solver) {
            solver = create_solver(&data->model.problem, &data->table.samples, &settings);
        }
        objectives[k] = solve_at(solver, settings.radius).objective;
        if (!warm || k == SWEEP_RADII - 1) {
            wdro_destroy(solver);
            solver = NULL;
        }
    }
    return seconds_now() - start;
}

static void write_sweep(Report *report) {
    static const Case cases[] = {{"portfolio", 3000, 0.001},
                                 {"transport", 1000, 0.5},
                                 {"material", 10000, 0.21},
                                 {"orders20", 1000, 0.5},
                                 {"blending", 1000, 0.2}};
    paragraph(report,
              "## A sweep of %d radii\n\nSeconds for radii that rise a hundredfold, each "
              "solved from nothing (cold) or from the one before (warm).",
              SWEEP_RADII);
    table_begin(report, "scale_sweep", "model|N|cold|warm|speed-up|objectives differ by");
    for (int k = 0; k < COUNT(cases); k++) {
        Data data = load_case(&cases[k], NULL, report->folder);
        double seconds[2][REPEATS], objectives[2][SWEEP_RADII], difference = 0;
        for (int turn = 0; turn < 2 * REPEATS; turn++) {
            seconds[turn % 2][turn / 2] =
                sweep(&data, cases[k].radius, turn % 2, objectives[turn % 2]);
        }
        for (int r = 0; r < SWEEP_RADII; r++) {
            difference = fmax(difference, fabs(objectives[1][r] / objectives[0][r] - 1));
        }
        double cold = median(seconds[0], REPEATS), warm = median(seconds[1], REPEATS);
        table_row(report, "%s|%d|%.3g|%.3g|%.1fx|%.0e", cases[k].instance, cases[k].samples, cold,
                  warm, cold / warm, difference);
        free_case(&data);
    }
    table_end(report);
}

#define OUTCOME_COLUMNS "radius|status|seconds|iterations|extreme points|gap"

static Text outcome(const Case *which, const char *model, const char *folder, double norm,
                    double time_limit) {
    Data data = load_case(which, model, folder);
    wdro_settings settings = settings_at(which->radius);
    settings.norm = norm;
    settings.time_limit = time_limit;
    Run run = run_case(&data, &settings);
    free_case(&data);
    return text("%g|%s|%.3g|%d|%d|%.1e", which->radius, wdro_status_name(run.result.status),
                run.seconds, run.result.iterations, run.result.extreme_points,
                relative_gap(&run.result));
}

static void write_proof(Report *report) {
    static const int products[] = {20, 30, 40, 100};
    const Case orders = {"orders20", 100, 0.5};
    paragraph(report,
              "## The proof's reach\n\nRandom order models with 20 factors and 100 samples. "
              "The time limit is 120 s, and 10 s at 100 products.");
    table_begin(report, "scale_proof", "products|seed|" OUTCOME_COLUMNS);
    for (int k = 0; k < COUNT(products); k++) {
        for (int seed = 1; seed <= 3; seed++) {
            Text model = write_orders_model(products[k], seed, report->folder);
            double limit = products[k] < 100 ? 120 : 10;
            table_row(report, "%d|%d|%s", products[k], seed,
                      outcome(&orders, model.chars, report->folder, 2, limit).chars);
        }
    }
    table_end(report);
}

static void write_support(Report *report) {
    static const Case cases[] = {{"newsvendor20", 100, 5},   {"newsvendor20", 100, 50},
                                 {"newsvendor20", 100, 500}, {"blending_box", 100, 0.2},
                                 {"blending_box", 100, 2},   {"blending_box", 100, 10}};
    paragraph(report, "## Bounded support\n\nUncertain rows, 100 samples, the ground 1-norm, and a "
                      "time limit of 120 s.");
    table_begin(report, "scale_support", "model|" OUTCOME_COLUMNS);
    for (int k = 0; k < COUNT(cases); k++) {
        table_row(report, "%s|%s", cases[k].instance,
                  outcome(&cases[k], NULL, report->folder, 1, 120).chars);
    }
    table_end(report);
}

int main(int argc, char **argv) {
    static const Section sections[] = {{"size", write_size},       {"threads", write_threads},
                                       {"sweep", write_sweep},     {"proof", write_proof},
                                       {"support", write_support}, {"gaps", write_gaps}};
    if (argc == 2 && strcmp(argv[1], "--machine") == 0) {
        puts(describe_machine().chars);
    } else if (argc >= 3) {
        program = argv[1];
        write_report(argv[2], "scale", "how it scales", sections, COUNT(sections), argv + 3);
    } else {
        fail("usage: scale WDRO FOLDER [SECTION...]\n       scale --machine");
    }
    return EXIT_SUCCESS;
}
