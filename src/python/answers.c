/* A job's arrays and pictures, under the names that the package reads. */
#include "python/answers.h"

#include "base/vector.h"
#include "cli/console.h"
#include "cli/host.h"
#include "cli/report/explain.h"
#include "cli/report/moves.h"
#include "cli/report/plots.h"
#include "cli/report/tuning_report.h"

static void emit_list(const Exchange *exchange, const char *name, int count, char **texts) {
    for (int k = 0; k < count; k++) {
        emit_text(exchange, name, texts[k]);
    }
}

void emit_names(const Exchange *exchange, const wdro_model *model) {
    const wdro_problem *problem = &model->problem;
    emit_list(exchange, "first", problem->first - model->hidden_first, model->variable_names);
    emit_list(exchange, "second", problem->second - model->hidden_second,
              model->variable_names + problem->first);
    emit_list(exchange, "parameters", problem->parameters, model->parameter_names);
}

static bool emit_written(const Exchange *exchange, const char *name, const Job *job,
                         wdro_error (*write)(FILE *file, const Job *job)) {
    Capture capture;
    bool written = capture_open(&capture) && write(capture.file, job) == WDRO_OK;
    return capture_emit(&capture, exchange, name) && written;
}

int emit_result(const Exchange *exchange, const Job *job) {
    const wdro_samples *samples = &job->table.samples;
    size_t count = (size_t)samples->count;
    bool solved = !job->options->decision;
    emit_numbers(exchange, "bounds", 2,
                 (double[]){job->result.lower_bound, job->result.upper_bound});
    emit_numbers(exchange, "values", count * (size_t)job->model.problem.parameters,
                 samples->values);
    emit_numbers(exchange, "weights", count, samples->weights);
    emit_numbers(exchange, "costs", count, job->result.decision ? job->costs : NULL);
    bool whole =
        (job->tuning.count == 0 || emit_written(exchange, "plot tuning", job, draw_tuning)) &&
        (!solved || emit_written(exchange, "plot bounds", job, draw_bounds)) &&
        (isnan(job->evaluation.mean) || emit_written(exchange, "plot costs", job, draw_costs));
    return whole ? 0 : fail_memory();
}

typedef struct {
    const Exchange *exchange;
    Capture rows;
} Table;

static void emit_header(void *table, int count, char **names) {
    emit_list(((Table *)table)->exchange, "columns", count, names);
}

static bool capture_row(void *context, int sample, int count, const double *numbers) {
    (void)sample;
    const Table *table = context;
    const Host *host = current_host();
    return fwrite(numbers, sizeof *numbers, (size_t)count, table->rows.file) == (size_t)count &&
           !host->interrupted(host->context);
}

int emit_second_stages(const Exchange *exchange, const Job *job, StageTable table) {
    Table out = {.exchange = exchange};
    bool listed = capture_open(&out.rows) &&
                  list_second_stages(job, table, &(StageSink){emit_header, capture_row, &out}) == 0;
    return capture_emit(&out.rows, exchange, "rows") && listed ? 0 : fail_memory();
}

static wdro_error write_moves_alone(FILE *file, const Job *job) {
    Json json = {.file = file};
    wdro_json_open(&json, NULL, '{');
    write_moves(&json, job);
    wdro_json_bool(&json, "attained", job->worst.attained);
    wdro_json_close(&json, '}');
    return WDRO_OK;
}

int emit_worst_case(const Exchange *exchange, Job *job) {
    const wdro_distribution *worst = &job->worst;
    int parameters = job->model.problem.parameters;
    int code = explain_fault(job, job_worst_case(job, &job->result, true));
    if (code != 0 || worst->count == 0) {
        return code != 0 ? code : explain_status(job, job->result.status, &job->result.diagnosis);
    }
    emit_numbers(exchange, "values", wdro_at(worst->count, parameters), worst->values);
    emit_numbers(exchange, "weights", (size_t)worst->count, worst->weights);
    exchange->emit("sources", worst->sources, (size_t)worst->count * sizeof(int));
    bool whole = emit_written(exchange, "json", job, write_moves_alone) &&
                 (parameters == 0 || emit_written(exchange, "plot moves", job, draw_moves));
    return whole ? 0 : fail_memory();
}
