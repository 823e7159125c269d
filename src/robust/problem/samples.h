/* The empirical distribution: the samples of positive weight, with their first two moments. */
#ifndef WDRO_ROBUST_PROBLEM_SAMPLES_H
#define WDRO_ROBUST_PROBLEM_SAMPLES_H

#include "base/arena.h"
#include "wdro.h"

typedef struct {
    int parameters, capacity, count;
    double *values;    /* [parameters * capacity] one parameter after another, for vector loads */
    double *weights;   /* [capacity] with sum 1 */
    int *sources;      /* [capacity] each sample's index among the caller's */
    double *mean;      /* [parameters + 1] as a sample (two_stage.h) */
    double *deviation; /* [parameters] the standard deviation, with divisor N */
} SampleSet;

/* The samples i with fold[i] == index, or with `inverse` all the others. No folds: all samples. */
typedef struct {
    const unsigned char *fold;
    int index;
    bool inverse;
} Selection;

void wdro_sample_set_carve(SampleSet *set, Arena *arena, int parameters, int capacity);

/* Finite values and weights, some of them positive; with `in_support`, within the bounds too. */
wdro_error wdro_check_samples(const wdro_problem *problem, const wdro_samples *samples,
                              bool in_support, wdro_fault *fault);

/* The caller's weight of sample i, or 0 if it is not selected. */
static inline double wdro_selected_weight(const wdro_samples *samples, Selection selection, int i) {
    bool selected = !selection.fold || (selection.fold[i] == selection.index) != selection.inverse;
    double weight = samples->weights ? samples->weights[i] : 1;
    return selected ? weight : 0;
}

double wdro_total_weight(const wdro_samples *samples, Selection selection);

void wdro_sample_set_load(SampleSet *set, const wdro_samples *samples, Selection selection);

/* mean[parameters + 1] as a sample; sizes[parameters] = the mean absolute values, with 1 for 0. */
void wdro_measure_parameters(const wdro_samples *samples, int parameters, double *mean,
                             double *sizes);

/* sample[parameters + 1] = (xi_i, 1) */
static inline void wdro_get_sample(const SampleSet *set, int i, double *sample) {
    for (int k = 0; k < set->parameters; k++) {
        sample[k] = set->values[(size_t)k * (size_t)set->capacity + (size_t)i];
    }
    sample[set->parameters] = 1;
}

/* root[parameters * parameters] = R, by rows, with R'R the covariance, which may be singular. */
void wdro_covariance_root(const SampleSet *set, double *root, double *scratch);

#endif
