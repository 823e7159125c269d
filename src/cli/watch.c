/* Time, signals and progress. */
#define _POSIX_C_SOURCE 200809L

#include "cli/watch.h"

#include "cli/host.h"

#include <signal.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static const double FIRST_DRAWING = 0.5; /* seconds: a short solve shows no progress */
static const double REDRAWING = 0.1;

static volatile sig_atomic_t interrupted, interrupted_at;

/* The first signal asks the solver to stop. A later one ends the program, unless it is an echo of
 * the first, as when both a process and its group are signalled. */
static void on_signal(int number) {
    sig_atomic_t now = (sig_atomic_t)(time(NULL) % 3600);
    if (!interrupted) {
        interrupted_at = now;
        interrupted = 1;
    } else if ((now - interrupted_at + 3600) % 3600 > 1) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

static double read_clock(void *context) {
    (void)context;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double elapsed(const Watch *watch) {
    return read_clock(NULL) - watch->start;
}

static void draw(Watch *watch) {
    double seconds = elapsed(watch);
    if (seconds >= FIRST_DRAWING && seconds >= watch->last_drawn + REDRAWING) {
        fprintf(stderr, "\r%5.1f s  %-.71s\033[K", seconds, watch->activity);
        watch->last_drawn = seconds;
        watch->drawn = true;
    }
}

static bool out_of_time(const Watch *watch) {
    double limit = watch->options->settings.time_limit;
    return isfinite(limit) && elapsed(watch) >= limit;
}

static bool is_interrupted(void) {
    const Host *host = current_host();
    return host ? host->interrupted(host->context) : interrupted;
}

static bool is_cancelled(void *context) {
    Watch *watch = context;
    if (watch->terminal) {
        draw(watch);
    }
    return watch_cancelled(watch) || (watch->deadline > 0 && elapsed(watch) >= watch->deadline);
}

static void show_activity(Watch *watch) {
    if (watch->options->verbose) {
        fprintf(stderr, "%8.3f s  %s\n", elapsed(watch), watch->activity);
    } else if (watch->terminal) {
        draw(watch);
    }
}

static void describe_progress(Watch *watch, const wdro_progress *progress) {
    double lower = progress->lower_bound;
    double upper = progress->upper_bound;
    double gap = isinf(upper - lower) ? INFINITY : (upper - lower) / fmax(fabs(lower), fabs(upper));
    snprintf(watch->activity, sizeof watch->activity,
             "%s %-5d lower %-14.9g upper %-14.9g gap %.2g%%",
             watch->counts_nodes ? "node" : "iteration", progress->iteration, lower, upper,
             upper > lower ? 100 * gap : 0);
}

static void on_progress(void *context, const wdro_progress *progress) {
    Watch *watch = context;
    if (watch->muted) {
        return;
    }
    bool traced = watch->options->trace || watch->options->plot || current_host();
    if (traced && !watch->trace_failed) {
        watch->trace_failed = !WDRO_PUSH(watch->iterations, progress->iteration) ||
                              !WDRO_PUSH(watch->lower_bounds, progress->lower_bound) ||
                              !WDRO_PUSH(watch->upper_bounds, progress->upper_bound) ||
                              !WDRO_PUSH(watch->seconds, elapsed(watch));
    }
    if (watch->terminal || watch->options->verbose) {
        describe_progress(watch, progress);
        show_activity(watch);
    }
}

void watch_tuning(void *context, int solves_done, int solves) {
    Watch *watch = context;
    snprintf(watch->activity, sizeof watch->activity, "cross-validation: %d of %d solves",
             solves_done, solves);
    show_activity(watch);
}

wdro_monitor watch_start(Watch *watch, const Options *options) {
    *watch = (Watch){.options = options, .start = read_clock(NULL), .activity = "solving"};
    watch->terminal = !options->quiet && !options->verbose && isatty(STDERR_FILENO);
    if (!current_host()) {
        struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
        sigemptyset(&action.sa_mask);
        sigaction(SIGINT, &action, NULL);
        sigaction(SIGTERM, &action, NULL);
    }
    return (wdro_monitor){read_clock, is_cancelled, on_progress, watch};
}

double watch_pause(Watch *watch) {
    if (watch->drawn) {
        fputs("\r\033[K", stderr);
        watch->drawn = false;
    }
    return elapsed(watch);
}

void watch_free(Watch *watch) {
    free(watch->iterations.items);
    free(watch->lower_bounds.items);
    free(watch->upper_bounds.items);
    free(watch->seconds.items);
}

bool watch_cancelled(const Watch *watch) {
    return is_interrupted() || out_of_time(watch);
}

const char *watch_limit_reason(const Watch *watch) {
    if (is_interrupted()) {
        return "the run was interrupted";
    }
    return out_of_time(watch) ? "the time limit was reached"
                              : "the solver ran out of iterations or of room";
}
