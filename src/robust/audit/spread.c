/* One pass over the terms and the bounds, and a glance at the samples. */
#include "robust/audit/spread.h"

enum { SPREAD_GLANCE = 16 }; /* samples */

static void widen_spread(Interval *range, double value) {
    if (value != 0 && isfinite(value)) {
        *range =
            (Interval){wdro_min(range->lower, fabs(value)), wdro_max(range->upper, fabs(value))};
    }
}

/* The lower quartile of a few of the parameter's magnitudes, leaving out zeros. */
static double small_parameter(const SampleSet *samples, int k) {
    double sorted[SPREAD_GLANCE] = {0};
    int count = 0;
    for (int i = 0; i < samples->count; i += 1 + samples->count / SPREAD_GLANCE) {
        double size = fabs(samples->values[wdro_at(k, samples->capacity) + (size_t)i]);
        int at = count;
        for (; size > 0 && at > 0 && sorted[at - 1] > size; at--) {
            sorted[at] = sorted[at - 1];
        }
        sorted[at] = size;
        count += size > 0;
    }
    return sorted[count / 4];
}

static double large_parameter(const Instance *instance, double radius, int k) {
    const SampleSet *samples = &instance->samples;
    Interval support = wdro_support_interval(&instance->problem, k);
    bool standardized = instance->settings.standardize || instance->ambiguity.root;
    Interval range = {0, fabs(samples->mean[k]) + samples->deviation[k] +
                             radius * (standardized ? samples->deviation[k] : 1)};
    /* Only with uncertain rows can a tiny mass do harm far away. */
    if (radius > 0 && isfinite(instance->settings.order) &&
        instance->dimensions.uncertain_row_term != WDRO_NONE) {
        widen_spread(&range, support.lower);
        widen_spread(&range, support.upper);
    }
    return range.upper;
}

void wdro_parameter_sizes(const Instance *instance, double radius, double *small, double *large) {
    for (int k = 0; k < instance->problem.parameters; k++) {
        bool sampled = instance->samples.count > 0; /* if not, the units have left a mean */
        small[k] = small_parameter(&instance->samples, k);
        large[k] = sampled ? large_parameter(instance, radius, k) : fabs(instance->samples.mean[k]);
    }
}

static void count_in_spread(Spread *spread, double scaled, double unit) {
    widen_spread(&spread->scaled, scaled);
    widen_spread(&spread->written, scaled * unit);
}

Spread wdro_measure_spread(const Instance *instance, const double *small, const double *large,
                           const double *point) {
    const wdro_problem *problem = &instance->problem;
    const TwoStageLp *model = &instance->model;
    const Scaling *scaling = &model->scaling;
    Spread spread = {{WDRO_INFINITY, 0}, {1, 1}, 0};
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        int k = term->parameter;
        double unit = (term->row == WDRO_OBJECTIVE ? scaling->cost : scaling->row[term->row]) /
                      (term->variable == WDRO_NONE ? 1 : scaling->variable[term->variable]);
        count_in_spread(&spread, term->value / unit * (k == WDRO_NONE ? 1 : small[k]), unit);
        if (k != WDRO_NONE) {
            double largest = fabs(term->value / unit) * large[k];
            count_in_spread(&spread, largest, unit);
            spread.largest_uncertain_term = wdro_max(spread.largest_uncertain_term, largest);
        }
    }
    for (int r = 0; r < problem->rows; r++) {
        count_in_spread(&spread, model->row_lower[model->position[r]], scaling->row[r]);
        count_in_spread(&spread, model->row_upper[model->position[r]], scaling->row[r]);
    }
    for (int j = 0; j < problem->first + problem->second; j++) {
        count_in_spread(&spread, model->lower[j], scaling->variable[j]);
        count_in_spread(&spread, model->upper[j], scaling->variable[j]);
    }
    widen_spread(&spread.scaled, point ? wdro_max(wdro_max_abs(problem->first, point), 1) : 1);
    return spread;
}
