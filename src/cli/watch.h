/* The program's side of wdro_monitor: the clock, Ctrl-C, the progress line and the trace. */
#ifndef WDRO_CLI_WATCH_H
#define WDRO_CLI_WATCH_H

#include "cli/options.h"
#include "io/text/memory.h"

typedef struct {
    const Options *options;
    double start, last_drawn; /* on the clock */
    double deadline;          /* seconds from the start; if positive, the monitor cancels then */
    bool terminal;            /* a progress line is wanted */
    bool drawn;               /* one is on the screen */
    char activity[96];        /* what it says */
    bool counts_nodes;        /* progress is that of branch and bound */
    bool muted;               /* iterations are neither shown nor recorded */
    /* With --trace or --plot, one item for each iteration. */
    WDRO_LIST(double) iterations, lower_bounds, upper_bounds, seconds;
    bool trace_failed; /* for want of memory */
} Watch;

/* Starts the clock and catches Ctrl-C. The watch must not move while the monitor is in use. The
 * monitor cancels once --time-limit has passed, so that the limit spans all of a command's calls.
 */
wdro_monitor watch_start(Watch *watch, const Options *options);
/* Wipes the progress line, as anything that prints must first, and gives the seconds so far. */
double watch_pause(Watch *watch);
/* Frees the trace. */
void watch_free(Watch *watch);

/* For wdro_tune_settings.progress. */
void watch_tuning(void *context, int solves_done, int solves);

/* Whether Ctrl-C or the time limit has ended the work. */
bool watch_cancelled(const Watch *watch);
/* Why a solve ended with WDRO_LIMIT: a clause such as "the time limit was reached". */
const char *watch_limit_reason(const Watch *watch);

#endif
