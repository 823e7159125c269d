/* From the files on the command line to a solver, and the calls that the commands make of it. */
#include "cli/job.h"

#include "base/status.h"
#include "cli/console.h"
#include "cli/inputs.h"

#include <stdlib.h>
#include <string.h>

void job_reset(Job *job, const Options *options) {
    watch_free(&job->watch);
    free(job->decision);
    free(job->costs);
    free(job->worst.values);
    free(job->worst.weights);
    free(job->worst.sources);
    *job = (Job){
        .options = options,
        .model = job->model,
        .table = job->table,
        .solver = job->solver,
        .capacity = job->capacity,
        .has_samples = job->has_samples,
        .radius = options->settings.radius,
        .result = {.objective = NAN,
                   .first_stage_cost = NAN,
                   .value_at_risk = NAN,
                   .radius_price = NAN,
                   .norm = options->settings.norm},
        .evaluation = {.mean = NAN, .standard_error = NAN, .first_stage_cost = NAN, .risk = NAN}};
}

int job_prepare(Job *job) {
    job->decision = WDRO_NEW(double, job->model.problem.first);
    job->costs = WDRO_NEW(double, job->table.samples.count);
    if (!job->decision || !job->costs) {
        return fail_memory();
    }
    return job->options->decision ? load_decision(job->options, &job->model, job->decision) : 0;
}

int job_load(Job *job, const Options *options) {
    *job = (Job){0};
    job_reset(job, options);
    int code = load_model_and_samples(options, &job->model, &job->table);
    return code != 0 ? code : job_prepare(job);
}

void job_free(Job *job) {
    job_reset(job, job->options);
    wdro_destroy(job->solver);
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
    int needed = has_ball(options) ? samples->count : 1;
    wdro_error error = WDRO_OK;
    if (job->solver && needed <= job->capacity) {
        error = wdro_set_radius(job->solver, settings.radius, &job->fault);
    } else {
        wdro_destroy(job->solver);
        job->capacity = needed;
        job->has_samples = false;
        error = wdro_create(&job->model.problem, needed, &settings, &job->solver, &job->fault);
        if (error == WDRO_ERROR_MEMORY &&
            wdro_workspace_size(&job->model.problem, has_ball(options) ? samples->count : 1,
                                &settings, &job->missing_bytes, NULL) != WDRO_OK) {
            job->missing_bytes = 0;
        }
    }
    if (error == WDRO_OK && has_ball(options) && (options->radius_is_auto || !job->has_samples)) {
        error = options->radius_is_auto ? choose_radius(job)
                                        : wdro_set_samples(job->solver, samples, &job->fault);
        job->has_samples = error == WDRO_OK;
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

static bool allocate_atoms(Job *job) {
    size_t atoms = WDRO_MAX_ATOMS(job->table.samples.count);
    job->worst.values =
        wdro_allocate(atoms, (size_t)job->model.problem.parameters * sizeof(double));
    job->worst.weights = WDRO_NEW(double, atoms);
    job->worst.sources = WDRO_NEW(int, atoms);
    return job->worst.values && job->worst.weights && job->worst.sources;
}

wdro_error job_worst_case(Job *job, wdro_result *result, bool atoms) {
    if (atoms && !allocate_atoms(job)) {
        return wdro_fail(&job->fault, WDRO_ERROR_MEMORY, "there is not enough memory");
    }
    wdro_error error = wdro_worst_case(job->solver, job->decision, result,
                                       atoms ? &job->worst : NULL, &job->fault);
    job->worst_is_proven = error == WDRO_OK && result->status != WDRO_LIMIT;
    return error;
}

wdro_error job_evaluate(Job *job) {
    return wdro_evaluate(job->solver, job->decision, &job->table.samples, job->costs,
                         &job->evaluation, &job->fault);
}
