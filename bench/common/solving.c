/* The public API for a benchmark, where any failure ends the run. */
#include "common/solving.h"

#include "common/support.h"

#include <time.h>

static void require_read(wdro_error error, const wdro_messages *messages) {
    if (error != WDRO_OK) {
        fail("%s", messages->error);
    }
}

static void require(wdro_error error, const wdro_fault *fault) {
    if (error != WDRO_OK) {
        fail("%s: %s", wdro_error_name(error), fault->message);
    }
}

static void require_optimal(wdro_status status, const char *task) {
    if (status != WDRO_OPTIMAL) {
        fail("%s ended as %s", task, wdro_status_name(status));
    }
}

wdro_model load_model(const char *path) {
    return load_model_with(path, NULL);
}

wdro_model load_model_with(const char *path, const wdro_model_options *options) {
    wdro_messages messages = {0};
    wdro_source source;
    wdro_model model;
    require_read(wdro_source_load(path, &source, &messages), &messages);
    require_read(wdro_read_model_with(&source, options, &model, &messages), &messages);
    wdro_source_free(&source);
    return model;
}

wdro_table load_samples(const char *path, const wdro_model *model,
                        const wdro_csv_options *options) {
    wdro_messages messages = {0};
    wdro_source source;
    wdro_table table;
    require_read(wdro_source_load(path, &source, &messages), &messages);
    require_read(wdro_read_samples(&source, model, options, &table, &messages), &messages);
    wdro_source_free(&source);
    return table;
}

static double read_clock(void *context) {
    (void)context;
    return seconds_now();
}

wdro_settings settings_at(double radius) {
    wdro_settings settings = wdro_default_settings();
    settings.radius = radius;
    settings.monitor.clock = read_clock;
    return settings;
}

wdro_solver *create_solver(const wdro_problem *problem, const wdro_samples *samples,
                           const wdro_settings *settings) {
    wdro_fault fault;
    wdro_solver *solver;
    require(wdro_create(problem, samples->count, settings, &solver, &fault), &fault);
    require(wdro_set_samples(solver, samples, &fault), &fault);
    return solver;
}

wdro_result solve_at(wdro_solver *solver, double radius) {
    wdro_fault fault;
    wdro_result result;
    require(wdro_set_radius(solver, radius, &fault), &fault);
    require(wdro_solve(solver, &result, &fault), &fault);
    require_optimal(result.status, "a solve");
    return result;
}

double tuned_radius(wdro_solver *solver, const wdro_samples *samples, const double *radii,
                    int count) {
    wdro_tune_settings settings = wdro_default_tune_settings();
    settings.radii = radii;
    settings.radius_count = count;
    wdro_fault fault;
    wdro_tuning tuning;
    require(wdro_tune(solver, samples, &settings, &tuning, &fault), &fault);
    for (int k = 0; k < tuning.count; k++) {
        require_optimal(tuning.points[k].status, "a fold's solve");
    }
    return tuning.points[tuning.chosen].radius;
}

double mean_cost(wdro_solver *solver, const double *decision, const wdro_samples *samples) {
    wdro_fault fault;
    wdro_evaluation evaluation;
    require(wdro_evaluate(solver, decision, samples, NULL, &evaluation, &fault), &fault);
    require_optimal(evaluation.status, "an evaluation");
    return evaluation.mean;
}

double worst_case_cost(wdro_solver *solver, const double *decision) {
    wdro_fault fault;
    wdro_result result;
    require(wdro_worst_case(solver, decision, &result, NULL, &fault), &fault);
    require_optimal(result.status, "a decision's worst case");
    return result.objective;
}

Run run_once(const wdro_problem *problem, const wdro_samples *samples,
             const wdro_settings *settings) {
    if (problem->first > MAX_DECISIONS) {
        fail("a model has more than %d first-stage variables", MAX_DECISIONS);
    }
    Run run;
    wdro_fault fault;
    clock_t ticks = clock();
    double start = seconds_now();
    require(wdro_solve_once(problem, samples, settings, run.decision, &run.result, &fault), &fault);
    run.seconds = seconds_now() - start;
    run.processor_seconds = (double)(clock() - ticks) / CLOCKS_PER_SEC;
    run.decided = run.result.decision != NULL;
    run.result.decision = NULL;
    bool limited = isfinite(settings->time_limit) || settings->max_iterations > 0;
    if (run.result.status != WDRO_UNCERTIFIED && !limited) {
        require_optimal(run.result.status, "a solve");
    }
    return run;
}

double relative_gap(const wdro_result *result) {
    return (result->upper_bound - result->lower_bound) / fabs(result->objective);
}
