/* What a model tells the solver, and the lifetime of a model and of a table of samples. */
#include "base/traps.h"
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
    wdro_strings_free(model->constant_names, model->constant_count);
    free(model->constant_values);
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

/* A hidden row reads t - argument >= lower, or <= upper. Its terms are adjacent and end with t's,
 * and the rows of an inner function come before those of the outer one. */
void wdro_complete_decision(const wdro_model *model, double *decision) {
    HOLD_TRAPS;
    const wdro_problem *problem = &model->problem;
    int first_hidden = problem->first - model->hidden_first;
    for (int j = first_hidden; j < problem->first; j++) {
        decision[j] = isfinite(problem->lower[j]) ? problem->lower[j] : problem->upper[j];
    }
    double others = 0;
    for (int k = 0; model->hidden_first > 0 && k < problem->term_count; k++) {
        wdro_term term = problem->terms[k];
        if (term.row < problem->rows - model->hidden_rows) {
            continue;
        }
        bool known = term.variable != WDRO_NONE && term.variable < problem->first;
        if (k + 1 < problem->term_count && problem->terms[k + 1].row == term.row) {
            others += known ? term.value * decision[term.variable] : 0;
            continue;
        }
        if (known) {
            bool maximum = isfinite(problem->row_lower[term.row]);
            double argument =
                (maximum ? problem->row_lower : problem->row_upper)[term.row] - others;
            double *t = &decision[term.variable];
            *t = isinf(*t) ? argument : (maximum ? fmax : fmin)(*t, argument);
        }
        others = 0;
    }
}

void wdro_table_free(wdro_table *table) {
    free((void *)table->samples.values);
    free((void *)table->samples.weights);
    free(table->lines);
    *table = (wdro_table){0};
}
