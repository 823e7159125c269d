/* The public calls that read a model, from a model file or from an LP or MPS file. */
#include "base/traps.h"
#include "io/import/as_model.h"
#include "io/import/program_read.h"
#include "io/language/model_file.h"

static wdro_error refuse(const wdro_source *source, wdro_messages *messages, const char *reason) {
    return wdro_complain(messages, WDRO_ERROR_INPUT, source->name, WDRO_NOWHERE, "%s", reason);
}

static const char ADVICE[] =
    "this is an LP or MPS file; name its first-stage variables, and those that stand for the "
    "parameters, as in: --first 'x*,y' --uncertain 'demand*'";

/* A model file may begin with its objective too, though hardly any does. */
static wdro_error read_model_file(const wdro_source *source, const wdro_model_options *options,
                                  wdro_model *model, wdro_messages *messages) {
    wdro_error error = wdro_read_model_file(source, options, model, messages);
    Format format = FORMAT_OTHER;
    if (error == WDRO_ERROR_INPUT) {
        wdro_detect_format(source, &format, NULL);
    }
    const char *dot = source->name ? strrchr(source->name, '.') : NULL;
    bool named_so = dot && wdro_span_is(wdro_span(dot), ".wdro");
    return format == FORMAT_OTHER || (format == FORMAT_LP && named_so)
               ? error
               : refuse(source, messages, ADVICE);
}

wdro_error wdro_read_model(const wdro_source *source, wdro_model *model, wdro_messages *messages) {
    *model = (wdro_model){0};
    return read_model_file(source, NULL, model, messages);
}

wdro_error wdro_read_model_with(const wdro_source *source, const wdro_model_options *options,
                                wdro_model *model, wdro_messages *messages) {
    HOLD_TRAPS;
    wdro_model_options chosen = options ? *options : (wdro_model_options){0};
    *model = (wdro_model){0};
    if (!chosen.first && !chosen.uncertain) {
        return read_model_file(source, &chosen, model, messages);
    }
    Format format = FORMAT_OTHER;
    wdro_error error = wdro_detect_format(source, &format, messages);
    if (error != WDRO_OK) {
        return error;
    }
    if (format == FORMAT_OTHER) {
        return refuse(source, messages,
                      "--first and --uncertain apply to LP and MPS files, which start with "
                      "Minimize, Maximize, NAME or ROWS; a model file declares these itself");
    }
    if (!chosen.uncertain || chosen.uncertain[strspn(chosen.uncertain, ", ")] == '\0') {
        return refuse(source, messages, ADVICE);
    }
    if (chosen.constant_count > 0) {
        return refuse(source, messages,
                      "--const does not apply to an LP or MPS file, which has no constants");
    }
    return wdro_read_program_as_model(source, &chosen, model, messages);
}
