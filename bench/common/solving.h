/* The public API for a benchmark, where any failure ends the run. */
#ifndef WDRO_BENCH_SOLVING_H
#define WDRO_BENCH_SOLVING_H

#include "wdro_io.h"

wdro_model load_model(const char *path);
wdro_model load_model_with(const char *path, const wdro_model_options *options);
wdro_table load_samples(const char *path, const wdro_model *model, const wdro_csv_options *options);

/* The default settings at this radius, with a clock. */
wdro_settings settings_at(double radius);

/* A solver that holds these samples; wdro_destroy frees it. */
wdro_solver *create_solver(const wdro_problem *problem, const wdro_samples *samples,
                           const wdro_settings *settings);

/* Solves to optimality. */
wdro_result solve_at(wdro_solver *solver, double radius);

/* The radius that cross-validation on the samples picks from `radii` and 0. */
double tuned_radius(wdro_solver *solver, const wdro_samples *samples, const double *radii,
                    int count);

double mean_cost(wdro_solver *solver, const double *decision, const wdro_samples *samples);
double worst_case_cost(wdro_solver *solver, const double *decision);

enum { MAX_DECISIONS = 100 };

/* A solve from nothing. Its result's arrays are gone, but for the copy of the decision. */
typedef struct {
    wdro_result result;
    bool decided;
    double decision[MAX_DECISIONS];
    double seconds, processor_seconds; /* of set-up and solve */
} Run;

/* Only under a limit may it end without converging. */
Run run_once(const wdro_problem *problem, const wdro_samples *samples,
             const wdro_settings *settings);

double relative_gap(const wdro_result *result);

#endif
