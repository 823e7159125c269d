/* wdro evaluate: a given decision's costs on samples, and with a radius its worst case. */
#include "cli/commands/commands.h"
#include "cli/commands/run_job.h"
#include "cli/console.h"
#include "cli/report/explain.h"
#include "cli/report/layout.h"
#include "cli/report/moves.h"
#include "cli/report/report.h"

static const struct {
    double level;
    const char *key, *label;
} QUANTILES[] = {{0, "0", "  least"},      {0.05, "0.05", "  5%"},  {0.25, "0.25", "  25%"},
                 {0.5, "0.5", "  median"}, {0.75, "0.75", "  75%"}, {0.95, "0.95", "  95%"},
                 {0.99, "0.99", "  99%"},  {1, "1", "  greatest"}};

enum { QUANTILE_COUNT = sizeof QUANTILES / sizeof *QUANTILES };

static double quantile(const Job *job, int k) {
    const wdro_samples *samples = &job->table.samples;
    return isnan(job->evaluation.mean)
               ? NAN
               : wdro_quantile(job->costs, samples->weights, samples->count, QUANTILES[k].level);
}

static void print_text(const Job *job) {
    const wdro_evaluation *evaluation = &job->evaluation;
    print_objective(job);
    if (has_ball(job->options)) {
        print_ball(job);
    }
    print_field("samples", "%d", job->table.samples.count);
    print_field("infeasible samples", "%d", evaluation->infeasible);
    if (evaluation->unbounded > 0) {
        print_field("unbounded samples", "%d", evaluation->unbounded);
    }
    print_time(job->seconds);
    if (isnan(evaluation->mean)) {
        return;
    }
    print("\ntotal %s on the samples%s\n", job->model.problem.maximize ? "value" : "cost",
          evaluation->infeasible + evaluation->unbounded == 0 ? "" : " that have one");
    print_amount("  mean", evaluation->mean);
    if (!isnan(evaluation->standard_error)) {
        print_field("  standard error", "%.3g", evaluation->standard_error);
    }
    for (int k = 0; k < QUANTILE_COUNT; k++) {
        print_amount(QUANTILES[k].label, quantile(job, k));
    }
    print_moves(job);
}

static void print_json(const Job *job) {
    Json json = open_report(job);
    wdro_json_number(&json, "mean", job->evaluation.mean);
    wdro_json_number(&json, "standard_error", job->evaluation.standard_error);
    wdro_json_open(&json, "quantiles", '{');
    for (int k = 0; k < QUANTILE_COUNT; k++) {
        wdro_json_number(&json, QUANTILES[k].key, quantile(job, k));
    }
    wdro_json_close(&json, '}');
    wdro_json_number(&json, "infeasible_samples", job->evaluation.infeasible);
    wdro_json_number(&json, "unbounded_samples", job->evaluation.unbounded);
    wdro_json_close(&json, '}');
}

/* Without a ball, the objective is the risk measure of the samples' costs. */
static wdro_result result_on_samples(const Job *job) {
    const wdro_evaluation *evaluation = &job->evaluation;
    bool complete = evaluation->status == WDRO_OPTIMAL;
    double risk = complete ? evaluation->risk : NAN;
    return (wdro_result){.status = evaluation->status,
                         .objective = risk,
                         .lower_bound = risk,
                         .upper_bound = risk,
                         .first_stage_cost = evaluation->first_stage_cost,
                         .norm = job->options->settings.norm,
                         .diagnosis = evaluation->diagnosis,
                         .value_at_risk = complete ? evaluation->value_at_risk : NAN,
                         .radius_price = NAN};
}

int evaluate_job(Job *job) {
    int code = explain_fault(job, job_evaluate(job));
    job->result = result_on_samples(job);
    if (code == 0 && has_ball(job->options)) {
        code =
            explain_fault(job, job_worst_case(job, &job->result, wants_worst_case(job->options)));
    }
    if (code != 0) {
        return code;
    }
    job->seconds = watch_pause(&job->watch);
    job->result.decision = job->decision;
    print_report(job, print_text, print_json);
    return conclude(job);
}

int run_evaluate(const Options *options) {
    return run_job(options, evaluate_job);
}
