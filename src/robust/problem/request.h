/* What one solve is asked for. Every formulation takes this, and gives back a Solution. */
#ifndef WDRO_ROBUST_PROBLEM_REQUEST_H
#define WDRO_ROBUST_PROBLEM_REQUEST_H

#include "base/features.h"
#include "wdro.h"

typedef enum {
    GOAL_OPTIMUM,        /* it may end as unbounded, on the mere suspicion that x diverges */
    GOAL_FINITE_OPTIMUM, /* x is known not to diverge */
    GOAL_CUTS,           /* only the cuts at the master's trial point */
    GOAL_FEASIBLE,       /* any decision with a finite cost */
    GOAL_NEGATIVE        /* any decision with a negative cost, or the proof that there is none */
} Goal;

/* What is enough for a solve that serves branch and bound. */
typedef struct {
    double cutoff;    /* a lower bound this high */
    double tolerance; /* a relative gap, in place of the settings' */
    int iterations;   /* if positive: so many, once there is a lower bound */
} EarlyExit;

typedef struct {
    const double *lower, *upper; /* [first] bounds on x, within the model's own */
    /* Both bounds are one decision, as a whole point (two_stage.h), whose cost is wanted. It may
     * have been rounded, so the first-stage rows are left out. */
    bool fixed;
    double radius;
    Goal goal;
    wdro_norm_max norm_max;
    bool warm;       /* the last solve found an optimum for these samples, at a positive radius */
    bool nearby;     /* the last solve found an optimum in these units, for other numbers */
    bool prove;      /* otherwise local searches will do, and the best status is WDRO_UNCERTIFIED */
    bool relaxation; /* of the problem that the monitor is told of, which gets only the lower bound
                      */
    bool silent;     /* the monitor is not told of the iterations */
    const EarlyExit *early; /* or NULL */
} Request;

static inline bool wdro_may_exit_early(const Request *request) {
    return WDRO_WITH_INTEGERS && request->early;
}

#endif
