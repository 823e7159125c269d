/* The lifetime of a model and of a table of samples. */
#include "io/text/names.h"
#include "wdro_io.h"

#include <stdlib.h>

void wdro_model_free(wdro_model *model) {
    const wdro_problem *problem = &model->problem;
    wdro_strings_free(model->variable_names, problem->first + problem->second);
    wdro_strings_free(model->parameter_names, problem->parameters);
    wdro_strings_free(model->row_names, problem->rows);
    free((void *)problem->terms);
    free((void *)problem->row_lower);
    free((void *)problem->row_upper);
    free((void *)problem->lower);
    free((void *)problem->upper);
    free((void *)problem->support_lower);
    free((void *)problem->support_upper);
    free(model->term_positions);
    free(model->row_positions);
    free(model->variable_positions);
    free(model->parameter_positions);
    free(model->integer);
    free((void *)model->support.entries);
    free((void *)model->support.lower);
    free((void *)model->support.upper);
    wdro_strings_free(model->support_names, model->support.rows);
    free(model->support_positions);
    *model = (wdro_model){0};
}

void wdro_model_settings(const wdro_model *model, wdro_settings *settings) {
    settings->integer = model->integer;
    settings->support = model->support;
}

void wdro_table_free(wdro_table *table) {
    free((void *)table->samples.values);
    free((void *)table->samples.weights);
    free(table->lines);
    *table = (wdro_table){0};
}
