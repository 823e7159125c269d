/* wdro convert: any model as a flat model file NAME.wdro, and the samples of SMPS as NAME.csv. */
#include "cli/commands/commands.h"
#include "cli/console.h"
#include "cli/inputs.h"
#include "cli/report/layout.h"
#include "cli/report/result_files.h"
#include "io/write/json.h"
#include "io/write/output.h"

#include <string.h>

typedef struct {
    char model[FILENAME_MAX], samples[FILENAME_MAX];
} Paths;

/* The name may come with either extension. False if it is no name for a pair of files. */
static bool choose_paths(const char *name, Paths *paths) {
    bool extended = has_extension(name, ".wdro") || has_extension(name, ".csv");
    size_t size = extended ? (size_t)(strrchr(name, '.') - name) : strlen(name);
    if (size == 0 || size + sizeof ".wdro" > FILENAME_MAX || name[size - 1] == '/' ||
        name[size - 1] == '.' || strcmp(name, "-") == 0) {
        return false;
    }
    snprintf(paths->model, sizeof paths->model, "%.*s.wdro", (int)size, name);
    snprintf(paths->samples, sizeof paths->samples, "%.*s.csv", (int)size, name);
    return true;
}

static int check_paths(const Options *options, const Paths *paths) {
    Options each = *options;
    each.output = paths->model;
    int code = check_result_files(&each);
    each.output = paths->samples;
    return code != 0 || !options->smps ? code : check_result_files(&each);
}

/* The two belong together, so both are written out before either replaces an older file. */
static int write_pair(const Paths *paths, const wdro_model *model, const wdro_samples *samples) {
    wdro_messages messages = console_messages();
    Output first = {0}, second = {0};
    wdro_error error = wdro_output_open(&first, paths->model, &messages);
    if (error == WDRO_OK) {
        if (wdro_write_model(first.file, model, "Converted from SMPS.") != WDRO_OK) {
            wdro_output_discard(&first);
            return fail_memory();
        }
        bool written = fflush(first.file) == 0 && !ferror(first.file);
        error = written ? wdro_output_open(&second, paths->samples, &messages)
                        : wdro_output_commit(&first, &messages); /* which says why it fails */
    }
    if (error == WDRO_OK) {
        wdro_write_samples(second.file, model, samples, NULL);
        error = wdro_output_commit(&second, &messages);
    }
    if (error == WDRO_OK) {
        error = wdro_output_commit(&first, &messages);
    }
    wdro_output_discard(&first);
    return report_error(error, &messages);
}

static wdro_error write_model(FILE *file, const void *model) {
    return wdro_write_model(file, model, NULL);
}

/* Without samples, `samples` is 0. */
static void print_json(const Paths *paths, const wdro_problem *problem, int samples, int renamed) {
    Json json = {.file = stdout};
    wdro_json_open(&json, NULL, '{');
    wdro_json_string(&json, "model_file", paths->model);
    wdro_json_number(&json, "first", problem->first);
    wdro_json_number(&json, "second", problem->second);
    wdro_json_number(&json, "rows", problem->rows);
    wdro_json_number(&json, "parameters", problem->parameters);
    if (samples > 0) {
        wdro_json_string(&json, "samples_file", paths->samples);
        wdro_json_number(&json, "samples", samples);
    }
    wdro_json_number(&json, "renamed", renamed);
    wdro_json_close(&json, '}');
}

static void print_text(const Paths *paths, const wdro_problem *problem, int samples) {
    print_field("model file", "%s", paths->model);
    if (samples > 0) {
        print_field("samples file", "%s", paths->samples);
    }
    print_field("variables", "%d first-stage, %d second-stage", problem->first, problem->second);
    print_field("rows", "%d", problem->rows);
    print_field("parameters", "%d", problem->parameters);
    if (samples > 0) {
        print_field("samples", "%d", samples);
    }
}

static int convert(const Options *options, const Paths *paths, wdro_model *model,
                   const wdro_samples *samples) {
    int renamed = 0;
    if (wdro_model_legalize_names(model, &renamed) != WDRO_OK) {
        return fail_memory();
    }
    int code = options->smps ? write_pair(paths, model, samples)
                             : write_file(paths->model, write_model, model);
    if (code != 0) {
        return code;
    }
    if (renamed > 0) {
        note(options, "changed %d name%s that a model file cannot hold", renamed, plural(renamed));
    }
    if (options->json) {
        print_json(paths, &model->problem, samples->count, renamed);
    } else {
        print_text(paths, &model->problem, samples->count);
    }
    return EXIT_DONE;
}

int run_convert(const Options *options) {
    Paths paths;
    if (!options->output || !choose_paths(options->output, &paths)) {
        return fail_usage(
            options->command,
            "convert needs --output NAME, to write NAME.wdro and, from SMPS, NAME.csv");
    }
    wdro_model model = {0};
    wdro_table table = {0};
    int code = check_paths(options, &paths);
    if (code == 0) {
        code = options->smps ? load_model_and_samples(options, &model, &table)
                             : load_model(options, &model);
    }
    if (code == 0) {
        code = convert(options, &paths, &model, &table.samples);
    }
    wdro_model_free(&model);
    wdro_table_free(&table);
    return code;
}
