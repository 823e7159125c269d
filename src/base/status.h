/* Reporting a failed call, and deciding when a solve must stop. */
#ifndef WDRO_BASE_STATUS_H
#define WDRO_BASE_STATUS_H

#include "wdro_base.h"

/* A fault with this message and no place; the caller fills in the indices that apply. */
wdro_fault wdro_fault_saying(const char *message);

/* Stores `found` if the caller asked for it, and returns `error`. */
static inline wdro_error wdro_fail_with(wdro_fault *fault, wdro_error error, wdro_fault found) {
    if (fault) {
        *fault = found;
    }
    return error;
}

static inline wdro_error wdro_fail(wdro_fault *fault, wdro_error error, const char *message) {
    return wdro_fail_with(fault, error, wdro_fault_saying(message));
}

/* When to give up. A NULL Stop never stops. */
typedef struct {
    wdro_monitor monitor;
    double deadline; /* on the monitor's clock */
} Stop;

/* Checks the settings that every solver has. */
wdro_error wdro_check_limits(double tolerance, int max_iterations, double time_limit,
                             const wdro_monitor *monitor, wdro_fault *fault);

Stop wdro_stop_after(const wdro_monitor *monitor, double seconds);
bool wdro_should_stop(const Stop *stop);

/* A stop that also comes after a number of polls. Unlike a time limit, that is repeatable. */
typedef struct {
    const Stop *stop;
    double polls;
} PollLimit;

Stop wdro_stop_after_polls(PollLimit *limit);

#endif
