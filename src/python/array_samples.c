/* Gathers the columns that the CSV reader chooses. */
#include "python/array_samples.h"

#include "io/text/memory.h"
#include "io/text/message.h"

#include <stdlib.h>

typedef struct {
    const double *values, *weights;
    size_t rows, columns;
    const double *places, *weight_place; /* the header's one sample; each may be NULL */
} Array;

static wdro_error refuse_memory(const wdro_source *source, wdro_messages *messages) {
    return wdro_complain(messages, WDRO_ERROR_MEMORY, source->name, WDRO_NOWHERE,
                         "there is not enough memory for the samples");
}

/* The column numbers are no values of the parameters, so the model is shown without its support. */
static wdro_error read_header(const wdro_source *source, const wdro_model *model,
                              const wdro_csv_options *options, wdro_table *header,
                              wdro_messages *messages) {
    int parameters = model->problem.parameters;
    double *bounds = wdro_allocate((size_t)parameters, 2 * sizeof(double));
    if (!bounds) {
        return refuse_memory(source, messages);
    }
    for (int k = 0; k < parameters; k++) {
        bounds[k] = -WDRO_INFINITY;
        bounds[parameters + k] = WDRO_INFINITY;
    }
    wdro_model unbounded = *model;
    unbounded.problem.support_lower = bounds;
    unbounded.problem.support_upper = bounds + parameters;
    unbounded.support.rows = unbounded.support.entry_count = 0;
    wdro_csv_options plain = {.delimiter = ',',
                              .decimal = '.',
                              .header_line = 1,
                              .ignore_weights = options->ignore_weights,
                              .mapping_count = options->mapping_count,
                              .mappings = options->mappings};
    wdro_error error = wdro_read_samples(source, &unbounded, &plain, header, messages);
    free(bounds);
    return error;
}

static double weight_of_row(const Array *array, size_t row) {
    if (array->weights) {
        return array->weights[row];
    }
    return array->weight_place ? array->values[row * array->columns + (size_t)*array->weight_place]
                               : 1;
}

static bool is_missing(const wdro_csv_options *options, double value) {
    return options->skip_missing && isnan(value);
}

/* The solver checks the values, and names the sample at fault. */
static bool gather(const Array *array, int parameters, const wdro_csv_options *options,
                   wdro_table *table) {
    bool weighted = array->weights || array->weight_place;
    double *values = wdro_allocate(array->rows, (size_t)parameters * sizeof(double));
    double *weights = weighted ? WDRO_NEW(double, array->rows) : NULL;
    table->samples = (wdro_samples){0, values, weights};
    if (!values || (weighted && !weights)) {
        return false;
    }
    for (size_t row = 0; row < array->rows; row++) {
        double *sample = values + (size_t)table->samples.count * (size_t)parameters;
        bool lacking = is_missing(options, weight_of_row(array, row));
        for (int k = 0; k < parameters; k++) {
            size_t column = array->places ? (size_t)array->places[k] : (size_t)k;
            sample[k] = array->values[row * array->columns + column];
            lacking = lacking || is_missing(options, sample[k]);
        }
        if (weighted) {
            weights[table->samples.count] = weight_of_row(array, row);
        }
        table->samples.count += !lacking;
        table->skipped += lacking;
    }
    return true;
}

wdro_error read_samples_or_array(const Exchange *exchange, const wdro_source *source,
                                 const wdro_model *model, const wdro_csv_options *options,
                                 wdro_table *table, wdro_messages *messages) {
    size_t count = 0;
    const double *shape = fetch_numbers(exchange, "shape", &count);
    if (!shape) {
        return wdro_read_samples(source, model, options, table, messages);
    }
    if (options->missing_count > 0 || options->header_line > 0) {
        return wdro_complain(messages, WDRO_ERROR_INPUT, source->name, WDRO_NOWHERE,
                             "--missing and --header-line apply only to CSV files; in an array, "
                             "a missing value is NaN");
    }
    wdro_table header = {0};
    wdro_error error =
        source->size > 0 ? read_header(source, model, options, &header, messages) : WDRO_OK;
    Array array = {fetch_numbers(exchange, "values", &count),
                   fetch_numbers(exchange, "weights", &count),
                   (size_t)shape[0],
                   (size_t)shape[1],
                   header.samples.values,
                   header.samples.weights};
    *table = (wdro_table){.file = source->name};
    if (error == WDRO_OK && !gather(&array, model->problem.parameters, options, table)) {
        error = refuse_memory(source, messages);
    }
    if (error == WDRO_OK && table->samples.count == 0) {
        error = wdro_complain(messages, WDRO_ERROR_INPUT, source->name, WDRO_NOWHERE,
                              "every row lacks a value, so there are no samples");
    }
    if (error == WDRO_OK && table->skipped > 0) {
        wdro_warn(messages, source->name, WDRO_NOWHERE,
                  "dropped %d of %zu rows for a missing value", table->skipped, array.rows);
    }
    wdro_table_free(&header);
    return error;
}
