/* The separation oracle of Benders decomposition.
 *
 * The objective is c'x + budget lambda + a weighted sum of convex functions of (x, lambda), each of
 * which the master knows as an epigraph variable theta. An oracle reads a point, hands cuts to a
 * sink, and returns an upper bound on the objective at that x. It never touches the master. */
#ifndef WDRO_ROBUST_BENDERS_ORACLE_H
#define WDRO_ROBUST_BENDERS_ORACLE_H

#include "robust/benders/cut_sink.h"

#include "base/status.h"

typedef enum {
    EFFORT_LOCAL,    /* a quick search for cuts */
    EFFORT_THOROUGH, /* local searches from many starts */
    EFFORT_GLOBAL    /* the global maximum, and so an upper bound */
} Effort;

typedef struct {
    const double *point; /* a point (two_stage.h) */
    CutSink *sink;
    Effort effort;
    bool final;           /* a bound at this very point is wanted, not cuts towards a better one */
    bool countered;       /* the point is the last one, with the oracle's own lambda */
    double gap_tolerance; /* how much of the objective a global search may leave open */
    double
        gap_wanted; /* a wider gap that will do for now, from an anytime oracle; may be infinite */
    double center_value; /* the least objective seen so far; may be infinite */
    const Stop *stop;    /* ends a global search early, with a looser bound */
    const Stop *abandon; /* ends the whole call */
} OracleRequest;

typedef struct {
    /* Optimal: the point has a finite cost, as far as is known. Infeasible: it was cut off.
     * Unbounded: the second stage is. Otherwise the work was stopped or failed. */
    wdro_status status;
    double value;  /* what the cuts say of the objective less its first-stage part */
    double bound;  /* the same from above; may be infinite */
    bool exact;    /* more effort at this point would bring nothing */
    double lambda; /* if positive, a counter-proposal: there is no result, so ask again here */
} OracleResult;

/* The result of a call that found no value. */
static inline OracleResult wdro_oracle_status(wdro_status status) {
    return (OracleResult){status, -WDRO_INFINITY, WDRO_INFINITY, false, 0};
}

/* Whether there were cuts to go on with. */
static inline bool wdro_has_separated(wdro_status status) {
    return status == WDRO_OPTIMAL || status == WDRO_INFEASIBLE;
}

typedef struct {
    OracleResult (*separate)(void *context, const OracleRequest *request);
    /* The lower bound has risen, and rests on the sink's binding cuts. */
    void (*bound_improved)(void *context, const CutSink *sink);
    void *context;
    /* It gives loose upper bounds for little work, and tighter ones each time it is asked again. */
    bool anytime;
} Oracle;

#endif
