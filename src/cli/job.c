/* From the files on the command line to a solver, and the calls that the commands make of it. */
#include "cli/job.h"

#include "cli/console.h"
#include "cli/inputs.h"

#include <stdlib.h>
#include <string.h>

static bool allocate_results(Job *job) {
    job->decision = WDRO_NEW(double, job->model.problem.first);
    if (!job->options->worst_case) {
        return job->decision != NULL;
    }
    size_t atoms = WDRO_MAX_ATOMS(job->table.samples.count);
    job->worst.values =
        wdro_allocate(atoms, (size_t)job->model.problem.parameters * sizeof(double));
    job->worst.weights = WDRO_NEW(double, atoms);
    job->worst.sources = WDRO_NEW(int, atoms);
    return job->decision && job->worst.values && job->worst.weights && job->worst.sources;
}

int job_load(Job *job, const Options *options) {
    *job = (Job){
        .options = options,
        .radius = options->settings.radius,
        .result = {.objective = NAN,
                   .first_stage_cost = NAN,
                   .value_at_risk = NAN,
                   .norm = options->settings.norm},
        .evaluation = {.mean = NAN, .standard_error = NAN, .first_stage_cost = NAN, .risk = NAN}};
    int code = load_model_and_samples(options, &job->model, &job->table);
    if (code != 0) {
        return code;
    }
    if (!allocate_results(job)) {
        return fail_memory();
    }
    return options->decision ? load_decision(options, &job->model, job->decision) : 0;
}

void job_free(Job *job) {
    wdro_destroy(job->solver);
    watch_free(&job->watch);
    free(job->decision);
    free(job->worst.values);
    free(job->worst.weights);
    free(job->worst.sources);
    wdro_table_free(&job->table);
    wdro_model_free(&job->model);
}

/* If every radius fails, the job goes on at radius 0, whose solve will say why. */
static wdro_error choose_radius(Job *job) {
    wdro_tune_settings settings = job->options->tuning;
    settings.progress = watch_tuning;
    job->watch.muted = true;
    wdro_error error =
        wdro_tune(job->solver, &job->table.samples, &settings, &job->tuning, &job->fault);
    job->watch.muted = false;
    if (error != WDRO_OK) {
        return error;
    }
    int chosen = job->tuning.chosen;
    job->radius = chosen == WDRO_NONE ? 0 : job->tuning.points[chosen].radius;
    return wdro_set_radius(job->solver, job->radius, &job->fault);
}

wdro_error job_start(Job *job) {
    const Options *options = job->options;
    const wdro_samples *samples = &job->table.samples;
    wdro_settings settings = options->settings;
    wdro_model_settings(&job->model, &settings);
    settings.monitor = watch_start(&job->watch, options);
    job->watch.counts_nodes = settings.integer && !options->decision;
    wdro_error error = wdro_create(&job->model.problem, has_ball(options) ? samples->count : 1,
                                   &settings, &job->solver, &job->fault);
    if (error == WDRO_OK && has_ball(options)) {
        error = options->radius_is_auto ? choose_radius(job)
                                        : wdro_set_samples(job->solver, samples, &job->fault);
    }
    return error;
}

wdro_error job_solve(Job *job) {
    wdro_result *result = &job->result;
    wdro_error error = wdro_solve(job->solver, result, &job->fault);
    job->seconds = watch_pause(&job->watch);
    job->watch.muted = true; /* the trace is of this solve alone */
    if (error != WDRO_OK || exit_code_of(result->status) == EXIT_NO_OPTIMUM) {
        result->decision = NULL;
    }
    if (result->decision) {
        memcpy(job->decision, result->decision, (size_t)job->model.problem.first * sizeof(double));
        result->decision = job->decision;
    }
    return error;
}

wdro_error job_worst_case(Job *job, wdro_result *result) {
    wdro_distribution *worst = job->options->worst_case ? &job->worst : NULL;
    return wdro_worst_case(job->solver, job->decision, result, worst, &job->fault);
}

wdro_error job_evaluate(Job *job, double *costs) {
    return wdro_evaluate(job->solver, job->decision, &job->table.samples, costs, &job->evaluation,
                         &job->fault);
}
