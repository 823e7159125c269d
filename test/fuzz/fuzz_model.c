/* Any bytes as a model file. What follows a form feed, if there is one, is every table. */
#include "fuzz/checks.h"

#include <stdlib.h>
#include <string.h>

static wdro_error load_table(void *context, const char *path, wdro_source *source,
                             wdro_messages *messages) {
    (void)path;
    (void)messages;
    *source = *(const wdro_source *)context;
    char *copy = malloc(source->size + 1);
    require(copy);
    source->bytes = memcpy(copy, source->bytes, source->size);
    return WDRO_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *feed = memchr(data, '\f', size);
    wdro_source source = fuzz_source(data, feed ? (size_t)(feed - data) : size);
    wdro_source table = feed ? fuzz_source(feed + 1, size - source.size - 1) : source;
    /* A few bytes can ask for all that the limits allow, so lower those. */
    wdro_model_options options = {.load_table = load_table, .context = &table, .max_terms = 5000};
    wdro_messages messages = fuzz_messages();
    wdro_model model;
    if (accepted(wdro_read_model_with(&source, &options, &model, &messages), &messages)) {
        double *decision = calloc((size_t)model.problem.first + 1, sizeof *decision);
        require(decision);
        wdro_complete_decision(&model, decision);
        free(decision);
        check_model(&model);
    }
    wdro_model_free(&model);
    return 0;
}
