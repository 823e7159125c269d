/* Samples and decisions as CSV, at full precision. */
#include "io/csv/sheet.h"
#include "io/text/number.h"

/* Quotes a name if it must, and keeps a spreadsheet from running it as a formula. */
static void write_name(FILE *file, const char *name) {
    bool guarded = name[0] != '\0' &&
                   (strchr("=+-@", name[0]) || wdro_without_guard(wdro_span(name)).start != name);
    bool quoted = guarded || strpbrk(name, WDRO_DELIMITERS "\"#\r\n") != NULL;
    fputs(quoted ? "\"" : "", file);
    fputs(guarded ? "'" : "", file);
    for (; *name; name++) {
        if (*name == '"') {
            fputc('"', file);
        }
        fputc(*name, file);
    }
    fputs(quoted ? "\"" : "", file);
}

static bool has_parameter(const wdro_model *model, const char *name) {
    for (int i = 0; i < model->problem.parameters; i++) {
        if (wdro_span_is(wdro_span(model->parameter_names[i]), name)) {
            return true;
        }
    }
    return false;
}

const char *wdro_weight_heading(const wdro_model *model) {
    return has_parameter(model, "weight") ? "sample weight" : "weight";
}

void wdro_write_samples(FILE *file, const wdro_model *model, const wdro_samples *samples,
                        const int *sources) {
    int parameters = model->problem.parameters;
    if (sources) {
        fputs(has_parameter(model, "sample") ? "source sample," : "sample,", file);
    }
    if (samples->weights) {
        fprintf(file, "%s,", wdro_weight_heading(model));
    }
    for (int k = 0; k < parameters; k++) {
        write_name(file, model->parameter_names[k]);
        fputc(k + 1 < parameters ? ',' : '\n', file);
    }
    const double *value = samples->values;
    for (int i = 0; i < samples->count && !ferror(file); i++) {
        if (sources) {
            fprintf(file, "%d,", sources[i] + 1);
        }
        if (samples->weights) {
            fprintf(file, "%s,", wdro_number_text(samples->weights[i]).text);
        }
        for (int k = 0; k < parameters; k++) {
            fputs(wdro_number_text(*value++).text, file);
            fputc(k + 1 < parameters ? ',' : '\n', file);
        }
    }
}

void wdro_write_decision(FILE *file, const wdro_model *model, const double *decision) {
    fputs("name,value\n", file);
    for (int i = 0; i < model->problem.first - model->hidden_first; i++) {
        write_name(file, model->variable_names[i]);
        fprintf(file, ",%s\n", wdro_number_text(decision[i]).text);
    }
}
