/* The decision, its second stages, the worst case, the trace and the plots as files. */
#define _POSIX_C_SOURCE 200809L

#include "cli/report/result_files.h"

#include "cli/console.h"
#include "cli/report/plots.h"
#include "cli/report/second_stages.h"
#include "cli/report/tuning_report.h"
#include "io/text/number.h"
#include "io/write/output.h"

#include <sys/stat.h>

enum { RESULT_FILES = 9 };

typedef struct {
    const char *paths[RESULT_FILES]; /* NULL where not asked for */
} Results;

static Results results_of(const Options *options) {
    return (Results){{options->save_decision, options->worst_case, options->recourse,
                      options->duals, options->trace, options->plot, options->plot_costs,
                      options->plot_moves, options->output}};
}

static bool is_standard_output(const char *path) {
    return path && (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0);
}

bool output_is_taken(const Options *options) {
    Results results = results_of(options);
    bool taken = false;
    for (int k = 0; k < RESULT_FILES; k++) {
        taken = taken || is_standard_output(results.paths[k]);
    }
    return taken;
}

/* Whether writing `path` would destroy `other`. A device such as /dev/null loses nothing. */
static bool replaces(const char *path, const char *other) {
    struct stat status;
    struct stat other_status;
    if (!other || is_standard_output(path)) {
        return false;
    }
    if (stat(path, &status) != 0) {
        return strcmp(path, other) == 0;
    }
    return S_ISREG(status.st_mode) && stat(other, &other_status) == 0 &&
           status.st_dev == other_status.st_dev && status.st_ino == other_status.st_ino;
}

bool is_result_file(const Options *options, const char *path) {
    Results results = results_of(options);
    bool found = false;
    for (int k = 0; k < RESULT_FILES; k++) {
        found = found || (results.paths[k] && replaces(results.paths[k], path));
    }
    return found;
}

static int check_result_file(const Options *options, const Results *results, int index) {
    const char *path = results->paths[index];
    for (int k = 0; k <= options->file_count; k++) {
        if (replaces(path, k < options->file_count ? options->files[k] : options->decision)) {
            return fail_usage(options->command, "'%s' is an input; write to another file", path);
        }
    }
    for (int k = 0; k < index; k++) {
        const char *other = results->paths[k];
        if (replaces(path, other) || (is_standard_output(path) && is_standard_output(other))) {
            return fail_usage(options->command, "two results would go to '%s'; name another file",
                              path);
        }
    }
    wdro_messages messages = console_messages();
    return report_error(wdro_output_check(path, &messages), &messages);
}

int check_result_files(const Options *options) {
    if (options->json && output_is_taken(options)) {
        return fail_usage(options->command,
                          "--json and a file cannot both go to standard output; name the file");
    }
    Results results = results_of(options);
    int code = 0;
    for (int k = 0; code == 0 && k < RESULT_FILES; k++) {
        code = results.paths[k] ? check_result_file(options, &results, k) : 0;
    }
    return code;
}

int write_file(const char *path, wdro_error (*write)(FILE *file, const void *content),
               const void *content) {
    wdro_messages messages = console_messages();
    Output output;
    wdro_error error = wdro_output_open(&output, path, &messages);
    if (error != WDRO_OK) {
        return report_error(error, &messages);
    }
    if (write(output.file, content) != WDRO_OK) {
        wdro_output_discard(&output);
        return fail_memory();
    }
    return report_error(wdro_output_commit(&output, &messages), &messages);
}

static wdro_error write_decision(FILE *file, const void *content) {
    const Job *job = content;
    wdro_write_decision(file, &job->model, job->decision);
    return WDRO_OK;
}

static wdro_error write_worst_case(FILE *file, const void *content) {
    const Job *job = content;
    wdro_samples atoms = {job->worst.count, job->worst.values, job->worst.weights};
    wdro_write_samples(file, &job->model, &atoms, job->worst.sources);
    return WDRO_OK;
}

static wdro_error write_trace(FILE *file, const void *content) {
    const Watch *watch = &((const Job *)content)->watch;
    fputs("iteration,lower_bound,upper_bound,seconds\n", file);
    for (int k = 0; k < watch->seconds.count; k++) {
        fprintf(file, "%.0f,%s,%s,%.6f\n", watch->iterations.items[k],
                wdro_number_text(watch->lower_bounds.items[k]).text,
                wdro_number_text(watch->upper_bounds.items[k]).text, watch->seconds.items[k]);
    }
    return watch->trace_failed ? WDRO_ERROR_MEMORY : WDRO_OK;
}

static wdro_error write_recourse(FILE *file, const void *content) {
    return write_second_stages(file, content, TABLE_RECOURSE);
}

static wdro_error write_duals(FILE *file, const void *content) {
    return write_second_stages(file, content, TABLE_DUALS);
}

static wdro_error write_plot(FILE *file, const void *content) {
    const Job *job = content;
    unsigned command = job->options->command->bit;
    return command == COMMAND_TUNE       ? draw_tuning(file, job)
           : command == COMMAND_EVALUATE ? draw_costs(file, job)
                                         : draw_bounds(file, job);
}

static wdro_error write_costs_plot(FILE *file, const void *content) {
    return draw_costs(file, content);
}

static wdro_error write_moves_plot(FILE *file, const void *content) {
    return draw_moves(file, content);
}

int write_result_files(const Job *job) {
    const Options *options = job->options;
    const char *decision = job->result.decision ? NULL : "decision";
    const char *worst_case = job->worst.count ? NULL : "worst case";
    const char *cost = isnan(job->evaluation.mean) ? "sample's cost" : NULL;
    const char *move = job->model.problem.parameters > 0 ? worst_case : "parameter";
    const struct {
        const char *path;
        wdro_error (*write)(FILE *file, const void *content);
        const char *lacking; /* what there is none of, or NULL */
    } files[] = {
        {options->save_decision, write_decision, decision},
        {options->worst_case, write_worst_case, worst_case},
        {options->recourse, write_recourse, decision},
        {options->duals, write_duals, decision},
        {options->trace, write_trace, NULL},
        {options->plot, write_plot, options->command->bit == COMMAND_EVALUATE ? cost : NULL},
        {options->plot_costs, write_costs_plot, cost},
        {options->plot_moves, write_moves_plot, move}};
    int code = 0;
    for (size_t k = 0; k < sizeof files / sizeof *files; k++) {
        if (files[k].path && files[k].lacking) {
            fail(WDRO_OK, "'%s' is not written, since no %s was found", files[k].path,
                 files[k].lacking);
        } else if (files[k].path && write_file(files[k].path, files[k].write, job) != 0) {
            code = EXIT_SYSTEM;
        }
    }
    return code;
}
