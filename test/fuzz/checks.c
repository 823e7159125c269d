/* What every reader promises, whatever its input. */
#define _POSIX_C_SOURCE 200809L

#include "fuzz/checks.h"

#include <stdlib.h>
#include <string.h>

#define SOURCE_NAME "input"

void broken(const char *condition, const char *file, int line) {
    fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, condition);
    abort();
}

wdro_source fuzz_source(const uint8_t *data, size_t size) {
    return (wdro_source){SOURCE_NAME, (const char *)data, size};
}

static void check_message(void *context, const char *text) {
    (void)context;
    require(strncmp(text, SOURCE_NAME ":", strlen(SOURCE_NAME ":")) == 0);
    for (; *text; text++) {
        require((unsigned char)*text >= ' ');
    }
}

wdro_messages fuzz_messages(void) {
    return (wdro_messages){.warn = check_message};
}

bool accepted(wdro_error error, const wdro_messages *messages) {
    if (error != WDRO_OK) {
        require(error == WDRO_ERROR_INPUT);
        check_message(NULL, messages->error);
    }
    return error == WDRO_OK;
}

void page_open(Page *page) {
    page->file = open_memstream(&page->bytes, &page->size);
    require(page->file);
}

wdro_source page_close(Page *page) {
    require(fclose(page->file) == 0);
    return (wdro_source){SOURCE_NAME, page->bytes, page->size};
}

static bool within(int index, int least, int count) {
    return index >= least && index < count;
}

void check_finite(const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        require(isfinite(values[i]));
    }
}

void check_bounds(const double *lower, const double *upper, int count) {
    for (int i = 0; i < count; i++) {
        require(lower[i] < WDRO_INFINITY && upper[i] > -WDRO_INFINITY);
    }
}

void check_entries(const wdro_entry *entries, int count, int rows, int columns) {
    for (int k = 0; k < count; k++) {
        require(within(entries[k].row, 0, rows) && within(entries[k].column, 0, columns));
        require(isfinite(entries[k].value));
    }
}

void check_table(const wdro_table *table, int parameters) {
    const wdro_samples *samples = &table->samples;
    bool has_mass = !samples->weights;
    require(samples->count > 0);
    check_finite(samples->values, (size_t)samples->count * (size_t)parameters);
    for (int i = 0; samples->weights && i < samples->count; i++) {
        require(samples->weights[i] >= 0 && isfinite(samples->weights[i]));
        has_mass = has_mass || samples->weights[i] > 0;
    }
    require(has_mass);
}

static void check_problem(const wdro_problem *problem) {
    int variables = problem->first + problem->second;
    check_bounds(problem->lower, problem->upper, variables);
    check_bounds(problem->row_lower, problem->row_upper, problem->rows);
    check_bounds(problem->support_lower, problem->support_upper, problem->parameters);
    for (int k = 0; k < problem->term_count; k++) {
        wdro_term term = problem->terms[k];
        require(within(term.row, WDRO_OBJECTIVE, problem->rows) && isfinite(term.value));
        require(within(term.variable, WDRO_NONE, variables));
        require(within(term.parameter, WDRO_NONE, problem->parameters));
        require(term.row == WDRO_OBJECTIVE || term.parameter == WDRO_NONE ||
                term.variable < problem->first);
    }
}

void check_model(wdro_model *model) {
    const wdro_problem *problem = &model->problem;
    check_problem(problem);
    check_entries(model->support.entries, model->support.entry_count, model->support.rows,
                  problem->parameters);
    Page page;
    page_open(&page);
    require(wdro_model_legalize_names(model, NULL) == WDRO_OK);
    require(wdro_write_model(page.file, model, NULL) == WDRO_OK);
    wdro_source source = page_close(&page);
    wdro_messages messages = fuzz_messages();
    wdro_model copy;
    if (wdro_read_model_with(&source, NULL, &copy, &messages) != WDRO_OK) {
        fprintf(stderr, "%s\n", page.bytes);
        broken(messages.error, __FILE__, __LINE__);
    }
    require(copy.problem.first == problem->first && copy.problem.second == problem->second);
    require(copy.problem.parameters == problem->parameters);
    require(copy.problem.rows == problem->rows && copy.support.rows == model->support.rows);
    for (int j = 0; j < problem->first + problem->second; j++) {
        require(strcmp(copy.variable_names[j], model->variable_names[j]) == 0);
        require(j >= problem->first ||
                (copy.integer && copy.integer[j]) == (model->integer && model->integer[j]));
        require(copy.problem.lower[j] == problem->lower[j]);
        require(copy.problem.upper[j] == problem->upper[j]);
    }
    wdro_model_free(&copy);
    free(page.bytes);
}
