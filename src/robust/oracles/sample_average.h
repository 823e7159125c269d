/* Cuts on the samples' mean second-stage cost, sum_i w_i [ g_m + Q ](x, xi_i).
 *
 * The sum is split by groups of samples and by bands of rows, and each piece is one of the master's
 * levels. More pieces mean fewer iterations and a larger master; their number depends on the
 * dimension of x and not on the number of samples. */
#ifndef WDRO_ROBUST_ORACLES_SAMPLE_AVERAGE_H
#define WDRO_ROBUST_ORACLES_SAMPLE_AVERAGE_H

#include "robust/oracles/feasibility_cuts.h"
#include "robust/recourse/dual_hash.h"
#include "robust/recourse/sample_bases.h"
#include "robust/recourse/simple_recourse.h"

typedef struct {
    wdro_status status;
    int sample; /* the one that was not optimal */
} GroupOutcome;

typedef struct {
    Separator *separator;
    int max_levels, groups, bands; /* level = group * bands + band */
    RowPattern pattern;
    WarmStarts starts;
    double *cuts;           /* [max_levels] cuts */
    GroupOutcome *outcomes; /* [max_levels] */
    bool *missed;           /* [samples] by the cache, in this round */
} Expectation;

/* Where a group of samples starts; the last group ends where group `groups` would start. */
static inline int wdro_group_start(int group, int groups, int samples) {
    return (int)((int64_t)group * samples / groups);
}

void wdro_expectation_carve(Expectation *expectation, Arena *arena, Separator *separator,
                            int max_levels);

/* Call it whenever the recourse has been loaded. Each level then costs 1 / groups. */
void wdro_expectation_reset(Expectation *expectation);

/* Solves every sample at the trial point, and adds the cuts. */
Verdict wdro_judge_expectation(Expectation *expectation, const Stop *stop);

/* Adds each sample's optimal dual at the current decision. */
void wdro_tally_expectation(Expectation *expectation, Tally *tally);

#endif
