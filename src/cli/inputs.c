/* From paths and options to the readers' calls. */
#include "cli/inputs.h"

#include "cli/console.h"
#include "wdro_formats.h"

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
        error = wdro_source_load(options->files[f], &files[f], &messages);
    }
    if (error == WDRO_OK) {
        error = wdro_read_smps(&files[0], &files[1], &files[2], &chosen, model, table, &messages);
    }
    for (int f = 0; f < MOST_FILES; f++) {
        wdro_source_free(&files[f]);
    }
    return report_error(error, &messages);
}

int load_model(const Options *options, wdro_model *model) {
    wdro_messages messages = console_messages();
    wdro_model_options chosen = {.relax = options->relax ? WDRO_RELAX_ALL : WDRO_RELAX_NONE};
    chosen.relax = options->relax_second_stage ? WDRO_RELAX_SECOND_STAGE : chosen.relax;
    wdro_source source;
    wdro_error error = wdro_source_load(options->files[0], &source, &messages);
    if (error == WDRO_OK) {
        error = wdro_read_model_with(&source, &chosen, model, &messages);
        wdro_source_free(&source);
    }
    return report_error(error, &messages);
}

static int load_samples(const Options *options, const wdro_model *model, wdro_table *table) {
    wdro_messages messages = console_messages();
    wdro_csv_options csv = options->csv;
    csv.ignore_support = !has_ball(options); /* a test set may stray; a ball's centre may not */
    wdro_source source;
    wdro_error error = wdro_source_load(options->files[1], &source, &messages);
    if (error == WDRO_OK) {
        error = wdro_read_samples(&source, model, &csv, table, &messages);
        wdro_source_free(&source);
    }
    return report_error(error, &messages);
}

int load_model_and_samples(const Options *options, wdro_model *model, wdro_table *table) {
    if (options->smps) {
        return load_smps(options, model, table);
    }
    int code = load_model(options, model);
    return code != 0 ? code : load_samples(options, model, table);
}

int load_decision(const Options *options, const wdro_model *model, double *decision) {
    wdro_messages messages = console_messages();
    wdro_source source;
    wdro_error error = wdro_source_load(options->decision, &source, &messages);
    if (error == WDRO_OK) {
        error = wdro_read_decision(&source, model, &options->csv, decision, &messages);
        wdro_source_free(&source);
    }
    return report_error(error, &messages);
}
