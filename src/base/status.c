/* Names for errors and outcomes, and the test for time limits and cancellation. */
#include "base/status.h"

const char *wdro_version(void) {
    return WDRO_VERSION;
}

const char *wdro_status_name(wdro_status status) {
    static const char names[][20] = {"optimal",   "uncertified", "infeasible",
                                     "unbounded", "limit",       "numerical_trouble"};
    return (size_t)status < sizeof names / sizeof *names ? names[status] : "unknown";
}

const char *wdro_error_name(wdro_error error) {
    static const char names[][24] = {"no error",
                                     "invalid argument",
                                     "buffer too small",
                                     "out of memory",
                                     "unsupported combination",
                                     "invalid input",
                                     "input/output failure"};
    return (size_t)error < sizeof names / sizeof *names ? names[error] : "unknown";
}

wdro_fault wdro_fault_saying(const char *message) {
    return (wdro_fault){message, WDRO_NONE, WDRO_NONE, WDRO_NONE, WDRO_NONE, WDRO_NONE, WDRO_NONE};
}

wdro_error wdro_check_limits(double tolerance, int max_iterations, double time_limit,
                             const wdro_monitor *monitor, wdro_fault *fault) {
    if (!(tolerance > 0 && tolerance < 1)) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the tolerance must lie between 0 and 1");
    }
    if (max_iterations < 0) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the iteration limit must not be negative");
    }
    if (!(time_limit >= 0)) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the time limit must be 0 or more seconds");
    }
    if (isfinite(time_limit) && !monitor->clock) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "a time limit needs monitor.clock");
    }
    return WDRO_OK;
}

Stop wdro_stop_after(const wdro_monitor *monitor, double seconds) {
    bool timed = monitor->clock && isfinite(seconds);
    return (Stop){*monitor, timed ? monitor->clock(monitor->context) + seconds : WDRO_INFINITY};
}

bool wdro_should_stop(const Stop *stop) {
    if (!stop) {
        return false;
    }
    const wdro_monitor *monitor = &stop->monitor;
    return (monitor->cancelled && monitor->cancelled(monitor->context)) ||
           (isfinite(stop->deadline) && monitor->clock(monitor->context) >= stop->deadline);
}

static bool poll_limit_is_spent(void *context) {
    PollLimit *limit = context;
    return limit->polls-- <= 0 || wdro_should_stop(limit->stop);
}

Stop wdro_stop_after_polls(PollLimit *limit) {
    return (Stop){{.cancelled = poll_limit_is_spent, .context = limit}, WDRO_INFINITY};
}
