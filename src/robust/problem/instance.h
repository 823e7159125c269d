/* A problem with its samples and settings, ready for a formulation. */
#ifndef WDRO_ROBUST_PROBLEM_INSTANCE_H
#define WDRO_ROBUST_PROBLEM_INSTANCE_H

#include "base/features.h"
#include "base/status.h"
#include "base/vector.h"
#include "robust/problem/ambiguity.h"

/* How much of the optional memory a solver does without, so as to fit its buffer. Each step beyond
 * ECONOMY_TABLES halves the tables that only save time. */
enum { ECONOMY_NONE, ECONOMY_TABLES, ECONOMY_UTMOST = 24 };

typedef struct {
    wdro_problem problem;
    wdro_settings settings;
    Dimensions dimensions;
    TwoStageLp model;
    SampleSet samples;
    Ambiguity ambiguity;
    Stop stop;
    int economy;
    int engine_kilobytes; /* for the cone program's solver; with 0, it has room for dense factors */
} Instance;

static inline void wdro_set_instance_radius(Instance *instance, double radius) {
    wdro_ambiguity_fit(&instance->ambiguity, &instance->settings, radius, &instance->model,
                       &instance->samples);
}

static inline bool wdro_is_integer(const Instance *instance, int variable) {
    return instance->settings.integer && instance->settings.integer[variable];
}

static inline int wdro_count_integers(const Instance *instance) {
    int count = 0;
    for (int j = 0; j < instance->problem.first && instance->settings.integer; j++) {
        count += instance->settings.integer[j];
    }
    return count;
}

/* The entries that a table gets, of those that it could use. */
static inline int wdro_table_size(const Instance *instance, int useful) {
    return useful >> wdro_max_int(instance->economy - ECONOMY_TABLES, 0);
}

/* The widest gap that counts as closed, at an objective value. */
static inline double wdro_allowed_gap(const Instance *instance, double value) {
    return isfinite(value) ? wdro_max(instance->settings.tolerance * fabs(value), ZERO_TOLERANCE)
                           : 0;
}

/* Work that a stopped solve still owes gets a tenth of the time limit, and at most these seconds.
 */
#define GRACE_SECONDS 0.15

static inline Stop wdro_grace(const Instance *instance) {
    const wdro_settings *settings = &instance->settings;
    wdro_monitor clock_only = {.clock = settings->monitor.clock,
                               .context = settings->monitor.context};
    return wdro_stop_after(&clock_only, wdro_min(0.1 * settings->time_limit, GRACE_SECONDS));
}

#endif
