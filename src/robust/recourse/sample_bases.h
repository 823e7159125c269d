/* The general recourse LP at each sample, started from where that sample's last solve ended.
 *
 * While the samples share few bases, those are kept in a cache. Otherwise each sample keeps its
 * own. Either way a result does not depend on which thread computes it. */
#ifndef WDRO_ROBUST_RECOURSE_SAMPLE_BASES_H
#define WDRO_ROBUST_RECOURSE_SAMPLE_BASES_H

#include "base/build.h"
#include "robust/recourse/bunching.h"

typedef struct {
    const Recourse *recourse;
    const SampleSet *samples;
    bool cached;
    BasisCache cache;
    int misses;               /* simplex solves that the cache needed in this round */
    int *cached_basis;        /* [samples] */
    double *cache_values;     /* [workers * cache.capacity] scratch */
    double *moments;          /* [workers * cache.capacity] scratch: sums of weighted samples */
    bool stored;              /* `standings` is filled */
    unsigned char *standings; /* [samples * (rows + second)] */
} WarmStarts;

static inline bool wdro_uses_cache(const WarmStarts *starts) {
    return WDRO_FULL_BUILD && starts->cached;
}

void wdro_warm_starts_carve(WarmStarts *starts, Arena *arena, const Instance *instance,
                            const Recourse *recourse);

/* Forgets everything. Call it whenever the recourse has been loaded. */
void wdro_warm_starts_reset(WarmStarts *starts);

/* Call it before each round over the samples. */
void wdro_warm_starts_begin(WarmStarts *starts, const Stop *stop);

/* While `cached`: adds to `cut` those of the samples from .. to - 1 for which the cache has an
 * optimal basis, and marks the rest in missed[]. Different workers may do this at the same time. */
void wdro_add_cached_samples(WarmStarts *starts, int worker, int from, int to, double *cut,
                             bool *missed);

/* Solves sample i as wdro_solve_general does. Different workers may do this at the same time,
 * unless `cached`. */
wdro_status wdro_solve_sample(WarmStarts *starts, int worker, int i, const Stop *stop);

#endif
