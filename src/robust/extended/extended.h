/* The whole problem once more, in extended precision and in the user's units.
 *
 * It is Benders' method in its plainest form, with branch and bound around it if x is integer. It
 * shares no arithmetic with the formulations and has no tolerance that depends on a scale, but it
 * is a thousand times slower. The audit calls it where double precision cannot be trusted. */
#ifndef WDRO_ROBUST_EXTENDED_EXTENDED_H
#define WDRO_ROBUST_EXTENDED_EXTENDED_H

#include "robust/problem/solution.h"

typedef struct {
    Arena room;          /* for everything that it needs */
    double work;         /* the most products of wide numbers */
    double radius;       /* to which the instance's ambiguity set is fitted */
    const double *fixed; /* [first] a decision in the model's units, or NULL to find the best */
    /* What the solution says now, if that is plausible. It stays if it is confirmed, unless it has
     * a decision to improve: it may hold a smaller conflict, or a given decision's multipliers. */
    wdro_status claim;
} ExtendedRequest;

/* A low estimate: a few rounds for each variable, in which each sample sums each term. */
static inline double wdro_least_extended_work(const Instance *instance, bool fixed) {
    return 4.0 * (fixed ? 1 : instance->problem.first + 2) * (instance->problem.term_count + 20) *
           instance->samples.count;
}

/* Optimal, infeasible or unbounded, and then it has replaced the solution, if not NULL. Otherwise
 * it has run out of room, work or time, and leaves the solution alone; `bounds` hold in either
 * case. */
wdro_status wdro_solve_extended(const Instance *instance, const ExtendedRequest *request,
                                Solution *solution, Interval *bounds);

#endif
