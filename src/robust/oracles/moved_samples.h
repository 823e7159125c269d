/* Cuts on what each sample pays when the adversary moves it at the price lambda:
 *
 *     max over p in P and moves of  offset(p) + p'g(x, moved sample) - lambda transport.
 *
 * For fixed p and move this is affine in (x, lambda), which gives the cut. Orders 2 and infinity
 * and bounded supports are solved this way.  */
#ifndef WDRO_ROBUST_ORACLES_MOVED_SAMPLES_H
#define WDRO_ROBUST_ORACLES_MOVED_SAMPLES_H

#include "robust/oracles/least_lambda.h"
#include "robust/oracles/moved_cuts.h"
#include "robust/oracles/sample_search.h"

typedef struct {
    Separation *separation;
    DualFunction *function;
    ThetaLayout layout;
    double lambda;               /* of the last search */
    double *vertices;            /* [samples] duals: the best one known, or all 0 */
    double *cuts, *earlier_cuts; /* [thetas] cuts, at the last lambda and the one before */
    LeastLambda least;
    SampleSearch search;
    double *gaps; /* [samples] with rules: how much more than its vertex each may pay */
    int depth;    /* the deepest that an upper bound goes; it grows whenever that falls short */
    bool raised;  /* lambda was far too low at this x */
    bool fresh;   /* no lambda has been tried yet */
} MovedSamples;

void wdro_moved_samples_carve(MovedSamples *moved, Arena *arena, Separation *separation,
                              SampleAverage *average);

/* Each theta then costs 1 / clusters. */
void wdro_moved_samples_reset(MovedSamples *moved);

static inline double *wdro_nth_dual(const MovedSamples *moved, double *duals, int index) {
    return duals + wdro_at(index, moved->function->instance->model.rows + 1);
}

/* Finds each sample's worst vertex at the request's x and this lambda, and adds no cuts on theta.
 */
OracleResult wdro_search_moved_samples(MovedSamples *moved, const OracleRequest *request,
                                       double lambda);

/* The oracle's first step at a new x. It may propose a lambda, which must cover the recession
 * slopes of the risk measure's tail. */
OracleResult wdro_moved_samples_begin(MovedSamples *moved, const OracleRequest *request);

/* The oracle. If lambda is so low that the moves are infinite or huge, it proposes a higher one. */
OracleResult wdro_separate_moved_samples(MovedSamples *moved, const OracleRequest *request);

#endif
