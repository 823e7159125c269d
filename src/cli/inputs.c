/* From paths and options to the readers' calls. */
#include "cli/inputs.h"

#include "cli/console.h"
#include "cli/host.h"
#include "cli/report/result_files.h"
#include "io/text/number.h"
#include "wdro_formats.h"

#include <stdlib.h>

static int load_smps(const Options *options, wdro_model *model, wdro_table *table) {
    wdro_messages messages = console_messages();
    wdro_smps_options chosen = {.relax = options->relax,
                                .draws = options->draw,
                                .seed = options->tuning.seed,
                                .keep_integers = true,
                                .relax_second_stage = options->relax_second_stage};
    wdro_source files[MOST_FILES] = {0};
    wdro_error error = WDRO_OK;
    for (int f = 0; f < MOST_FILES && error == WDRO_OK; f++) {
        error = load_source(options->files[f], &files[f], &messages);
    }
    if (error == WDRO_OK) {
        error = wdro_read_smps(&files[0], &files[1], &files[2], &chosen, model, table, &messages);
    }
    for (int f = 0; f < MOST_FILES; f++) {
        wdro_source_free(&files[f]);
    }
    return report_error(error, &messages);
}

static wdro_error load_table(void *options, const char *path, wdro_source *source,
                             wdro_messages *messages) {
    return is_result_file(options, path)
               ? wdro_complain(messages, WDRO_ERROR_INPUT, NULL, WDRO_NOWHERE,
                               "'%s' is an input; write to another file", path)
               : load_source(path, source, messages);
}

/* Those of --const. */
typedef struct {
    wdro_constant items[MOST_REPEATS];
    double values[MOST_REPEATS];
    int count;
} Constants;

static bool split_constants(const Options *options, Constants *constants) {
    for (int k = 0; k < options->constant_count; k++) {
        const char *equals = strrchr(options->constants[k], '=');
        if (!wdro_parse_number(wdro_span(equals + 1), &constants->values[k])) {
            constants->values[k] = WDRO_INFINITY;
        }
        char *name = wdro_span_copy((Span){options->constants[k], equals});
        if (!name) {
            return false;
        }
        constants->items[constants->count++] = (wdro_constant){name, 1, &constants->values[k]};
    }
    return true;
}

static wdro_error read_model(const Options *options, const wdro_constant *constants, int count,
                             wdro_model *model, wdro_messages *messages) {
    const Host *host = current_host();
    wdro_model_options chosen = {.relax = options->relax ? WDRO_RELAX_ALL : WDRO_RELAX_NONE,
                                 .constant_count = host ? host->constant_count : count,
                                 .constants = host ? host->constants : constants,
                                 .first = options->first,
                                 .uncertain = options->uncertain,
                                 .load_table = load_table,
                                 .context = (void *)options};
    chosen.relax = options->relax_second_stage ? WDRO_RELAX_SECOND_STAGE : chosen.relax;
    wdro_source source;
    wdro_error error = load_source(options->files[0], &source, messages);
    if (error == WDRO_OK) {
        error = wdro_read_model_with(&source, &chosen, model, messages);
        wdro_source_free(&source);
    }
    return error;
}

static void free_constants(Constants *constants) {
    for (int k = 0; k < constants->count; k++) {
        free((void *)constants->items[k].name);
    }
}

int load_model(const Options *options, wdro_model *model) {
    Constants constants = {.count = 0};
    wdro_messages messages = console_messages();
    int code =
        split_constants(options, &constants)
            ? report_error(read_model(options, constants.items, constants.count, model, &messages),
                           &messages)
            : fail_memory();
    free_constants(&constants);
    return code;
}

bool reload_model(const Options *options, const wdro_constant *changes, int count,
                  wdro_model *model) {
    Constants given = {.count = 0};
    wdro_constant *all = WDRO_NEW(wdro_constant, count + options->constant_count);
    bool read = all && split_constants(options, &given);
    int used = 0;
    for (; read && used < count; used++) {
        all[used] = changes[used];
    }
    for (int k = 0; read && k < given.count; k++) {
        bool changed = false;
        for (int c = 0; c < count; c++) {
            changed = changed || strcmp(changes[c].name, given.items[k].name) == 0;
        }
        all[used] = given.items[k];
        used += !changed;
    }
    read = read && read_model(options, all, used, model, NULL) == WDRO_OK;
    free_constants(&given);
    free(all);
    return read;
}

int load_samples(const Options *options, const wdro_model *model, wdro_table *table) {
    wdro_messages messages = console_messages();
    wdro_csv_options csv = options->csv;
    csv.ignore_support = !has_ball(options); /* a test set may stray; a ball's centre may not */
    wdro_source source;
    wdro_error error = load_source(options->files[1], &source, &messages);
    if (error == WDRO_OK) {
        const Host *host = current_host();
        error = host ? host->read_samples(host->context, &source, model, &csv, table, &messages)
                     : wdro_read_samples(&source, model, &csv, table, &messages);
        wdro_source_free(&source);
    }
    return report_error(error, &messages);
}

int load_model_and_samples(const Options *options, wdro_model *model, wdro_table *table) {
    int code = options->smps ? load_smps(options, model, table) : load_model(options, model);
    if (code == 0 && !options->smps) {
        code = load_samples(options, model, table);
    }
    if (code == 0 && options->sample_support) {
        wdro_model_bound_by_samples(model, &table->samples);
    }
    return code;
}

int load_decision(const Options *options, const wdro_model *model, double *decision) {
    wdro_messages messages = console_messages();
    wdro_source source;
    wdro_error error = load_source(options->decision, &source, &messages);
    if (error == WDRO_OK) {
        bool plain = current_host() && strcmp(options->decision, HOST_DECISION) == 0;
        error =
            wdro_read_decision(&source, model, plain ? NULL : &options->csv, decision, &messages);
        wdro_source_free(&source);
    }
    return report_error(error, &messages);
}
