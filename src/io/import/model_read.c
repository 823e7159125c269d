/* The public calls that read a model. */
#include "io/language/model_file.h"

wdro_error wdro_read_model(const wdro_source *source, wdro_model *model, wdro_messages *messages) {
    *model = (wdro_model){0};
    return wdro_read_model_file(source, NULL, model, messages);
}

wdro_error wdro_read_model_with(const wdro_source *source, const wdro_model_options *options,
                                wdro_model *model, wdro_messages *messages) {
    *model = (wdro_model){0};
    return wdro_read_model_file(source, options ? options : &(wdro_model_options){0}, model,
                                messages);
}
