/* The samples are solved in batches, so that a large table never lies in memory. */
#include "cli/report/second_stages.h"

#include "base/vector.h"
#include "io/text/number.h"

#include <stdlib.h>

enum { BATCH_NUMBERS = 1 << 18 };

typedef struct {
    int width;       /* the numbers that the solver gives for a sample */
    bool *shown;     /* [width] */
    int size;        /* of a batch */
    double *costs;   /* [size] */
    double *numbers; /* [size * width] */
    double *row;     /* [width + 1] what is shown of one sample */
} Batch;

static void choose_columns(const wdro_model *model, StageTable table, bool *shown) {
    const wdro_problem *problem = &model->problem;
    for (int j = 0; table == TABLE_RECOURSE && j < problem->second - model->hidden_second; j++) {
        shown[j] = true;
    }
    for (int t = 0; table == TABLE_DUALS && t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        if (term->row != WDRO_OBJECTIVE && term->row < problem->rows - model->hidden_rows &&
            term->value != 0 &&
            (term->variable >= problem->first || term->parameter != WDRO_NONE)) {
            shown[term->row] = true;
        }
    }
}

/* A row without a label goes by its number, as in messages. */
static bool list_header(const wdro_model *model, StageTable table, const Batch *batch,
                        const StageSink *sink) {
    enum { NUMBER_BYTES = 16 };
    char *const *names =
        table == TABLE_DUALS ? model->row_names : model->variable_names + model->problem.first;
    char **header = WDRO_NEW(char *, batch->width + 1);
    char *numbers = wdro_allocate((size_t)batch->width, NUMBER_BYTES);
    bool allocated = header && numbers;
    if (allocated) {
        int count = table == TABLE_RECOURSE;
        header[0] = "cost";
        for (int k = 0; k < batch->width; k++) {
            char *number = numbers + wdro_at(k, NUMBER_BYTES);
            snprintf(number, NUMBER_BYTES, "#%d", k + 1);
            if (batch->shown[k]) {
                header[count++] = names[k] ? names[k] : number;
            }
        }
        sink->header(sink->context, count, header);
    }
    free((void *)header);
    free(numbers);
    return allocated;
}

/* Returns the row's length. */
static int fill_row(const Batch *batch, StageTable table, int i) {
    int count = table == TABLE_RECOURSE;
    batch->row[0] = batch->costs[i];
    for (int k = 0; k < batch->width; k++) {
        if (batch->shown[k]) {
            batch->row[count++] = batch->numbers[wdro_at(i, batch->width) + (size_t)k];
        }
    }
    return count;
}

static wdro_error list_rows(const Job *job, StageTable table, const Batch *batch,
                            const StageSink *sink) {
    const wdro_samples *all = &job->table.samples;
    for (int from = 0; from < all->count; from += batch->size) {
        wdro_samples samples = {wdro_min_int(batch->size, all->count - from),
                                all->values + wdro_at(from, job->model.problem.parameters), NULL};
        wdro_error error = wdro_second_stage(job->solver, job->decision, &samples, batch->costs,
                                             table == TABLE_RECOURSE ? batch->numbers : NULL,
                                             table == TABLE_DUALS ? batch->numbers : NULL, NULL);
        if (error != WDRO_OK) {
            return error;
        }
        for (int i = 0; i < samples.count; i++) {
            if (!sink->row(sink->context, from + i, fill_row(batch, table, i), batch->row)) {
                return WDRO_OK;
            }
        }
    }
    return WDRO_OK;
}

wdro_error list_second_stages(const Job *job, StageTable table, const StageSink *sink) {
    const wdro_problem *problem = &job->model.problem;
    Batch batch = {.width = table == TABLE_DUALS ? problem->rows : problem->second};
    batch.size = wdro_min_int(job->table.samples.count, 1 + BATCH_NUMBERS / (batch.width + 1));
    batch.shown = WDRO_NEW(bool, batch.width);
    batch.costs = WDRO_NEW(double, batch.size);
    batch.numbers = WDRO_NEW(double, wdro_at(batch.size, batch.width));
    batch.row = WDRO_NEW(double, batch.width + 1);
    wdro_error error = WDRO_ERROR_MEMORY;
    if (batch.shown && batch.costs && batch.numbers && batch.row) {
        choose_columns(&job->model, table, batch.shown);
        if (list_header(&job->model, table, &batch, sink)) {
            error = list_rows(job, table, &batch, sink);
        }
    }
    free(batch.shown);
    free(batch.costs);
    free(batch.numbers);
    free(batch.row);
    return error;
}

/* As that of a samples file with these parameters, which quotes the names that need it. */
static void write_header(void *file, int count, char **names) {
    const wdro_model columns = {.problem.parameters = count, .parameter_names = names};
    if (count > 0) {
        wdro_write_samples(file, &columns, &(wdro_samples){0}, &(int){0});
    } else {
        fputs("sample\n", file);
    }
}

static bool write_row(void *file, int sample, int count, const double *numbers) {
    fprintf(file, "%d", sample + 1);
    for (int k = 0; k < count; k++) {
        fprintf(file, ",%s", isnan(numbers[k]) ? "" : wdro_number_text(numbers[k]).text);
    }
    fputc('\n', file);
    return !ferror(file);
}

wdro_error write_second_stages(FILE *file, const Job *job, StageTable table) {
    return list_second_stages(job, table, &(StageSink){write_header, write_row, file});
}
