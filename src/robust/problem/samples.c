/* Checks and stores the samples, and computes their mean, deviation and covariance. */
#include "robust/problem/samples.h"

#include "base/status.h"
#include "base/vector.h"

void wdro_sample_set_carve(SampleSet *set, Arena *arena, int parameters, int capacity) {
    *set = (SampleSet){.parameters = parameters, .capacity = capacity};
    set->values = WDRO_TAKE(arena, double, wdro_times((size_t)parameters, (size_t)capacity));
    set->weights = WDRO_TAKE(arena, double, capacity);
    set->sources = WDRO_TAKE(arena, int, capacity);
    set->mean = WDRO_TAKE(arena, double, parameters + 1);
    set->deviation = WDRO_TAKE(arena, double, parameters);
}

static wdro_error fail_at_sample(wdro_fault *fault, const char *message, int i, int parameter) {
    wdro_fault found = wdro_fault_saying(message);
    found.sample = i;
    found.parameter = parameter;
    return wdro_fail_with(fault, WDRO_ERROR_ARGUMENT, found);
}

wdro_error wdro_check_samples(const wdro_problem *problem, const wdro_samples *samples,
                              bool in_support, wdro_fault *fault) {
    if (!samples || samples->count < 1 || (problem->parameters > 0 && !samples->values)) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "there are no samples");
    }
    const double *lower = in_support ? problem->support_lower : NULL;
    const double *upper = in_support ? problem->support_upper : NULL;
    double total = 0;
    for (int i = 0; i < samples->count; i++) {
        double weight = samples->weights ? samples->weights[i] : 1;
        if (!(weight >= 0 && isfinite(total + weight))) {
            return fail_at_sample(fault, "a weight is negative or not finite", i, WDRO_NONE);
        }
        total += weight;
        for (int k = 0; k < problem->parameters; k++) {
            double value = samples->values[wdro_at(i, problem->parameters) + (size_t)k];
            if (!isfinite(value)) {
                return fail_at_sample(fault, "a sample's value is not finite", i, k);
            }
            if (weight > 0 && ((lower && value < lower[k]) || (upper && value > upper[k]))) {
                return fail_at_sample(fault, "a sample lies outside its parameter's bounds", i, k);
            }
        }
    }
    return total > 0 ? WDRO_OK : wdro_fail(fault, WDRO_ERROR_ARGUMENT, "all weights are 0");
}

/* Differences from the first value keep a constant column's deviation exactly 0. */
static void compute_moments(SampleSet *set) {
    for (int k = 0; k < set->parameters; k++) {
        const double *values = set->values + wdro_at(k, set->capacity);
        double offset = 0;
        double variance = 0;
        for (int i = 0; i < set->count; i++) {
            offset += set->weights[i] * (values[i] - values[0]);
        }
        set->mean[k] = values[0] + offset;
        for (int i = 0; i < set->count; i++) {
            variance += set->weights[i] * (values[i] - set->mean[k]) * (values[i] - set->mean[k]);
        }
        set->deviation[k] = sqrt(variance);
    }
    set->mean[set->parameters] = 1;
}

double wdro_total_weight(const wdro_samples *samples, Selection selection) {
    double total = 0;
    for (int i = 0; i < samples->count; i++) {
        total += wdro_selected_weight(samples, selection, i);
    }
    return total;
}

void wdro_sample_set_load(SampleSet *set, const wdro_samples *samples, Selection selection) {
    double total = wdro_total_weight(samples, selection);
    set->count = 0;
    for (int i = 0; i < samples->count; i++) {
        double weight = wdro_selected_weight(samples, selection, i) / total;
        if (weight > 0) {
            for (int k = 0; k < set->parameters; k++) {
                set->values[wdro_at(k, set->capacity) + (size_t)set->count] =
                    samples->values[wdro_at(i, set->parameters) + (size_t)k];
            }
            set->weights[set->count] = weight;
            set->sources[set->count++] = i;
        }
    }
    compute_moments(set);
}

void wdro_measure_parameters(const wdro_samples *samples, int parameters, double *mean,
                             double *sizes) {
    double total = wdro_total_weight(samples, (Selection){0});
    wdro_fill(parameters, 0, mean);
    wdro_fill(parameters, 0, sizes);
    for (int i = 0; i < samples->count; i++) {
        double weight = wdro_selected_weight(samples, (Selection){0}, i) / total;
        for (int k = 0; k < parameters; k++) {
            double share = weight * samples->values[wdro_at(i, parameters) + (size_t)k];
            mean[k] += share;
            sizes[k] += fabs(share);
        }
    }
    for (int k = 0; k < parameters; k++) {
        sizes[k] = sizes[k] > 0 ? sizes[k] : 1;
    }
    mean[parameters] = 1;
}

/* R is the triangle of a QR factorization of the centred samples, built by rotating them in one at
 * a time. Unlike a Cholesky factor of the covariance, it needs no pivots and no rank decision. */
void wdro_covariance_root(const SampleSet *set, double *root, double *scratch) {
    int d = set->parameters;
    for (int k = 0; k < d; k++) {
        wdro_fill(d, 0, root + wdro_at(k, d));
    }
    for (int i = 0; i < set->count; i++) {
        wdro_get_sample(set, i, scratch);
        wdro_axpy(d, -1, set->mean, scratch);
        wdro_scale(d, sqrt(set->weights[i]), scratch);
        for (int k = 0; k < d; k++) {
            double *row = root + wdro_at(k, d);
            double length = wdro_norm(2, (double[]){row[k], scratch[k]}, 2);
            double cosine = length > 0 ? row[k] / length : 1;
            double sine = length > 0 ? scratch[k] / length : 0;
            for (int l = k; l < d; l++) {
                double rotated = cosine * row[l] + sine * scratch[l];
                scratch[l] = cosine * scratch[l] - sine * row[l];
                row[l] = rotated;
            }
        }
    }
}
