/* The general recourse LP at each sample, started from where that sample's last solve ended.
 *
 * While the samples share few bases, those are kept and tried in turn (bunching). Otherwise each
 * sample keeps its own. Either way a result does not depend on which thread computes it. */
#ifndef WDRO_ROBUST_RECOURSE_SAMPLE_BASES_H
#define WDRO_ROBUST_RECOURSE_SAMPLE_BASES_H

#include "robust/recourse/bound_rows.h"
#include "robust/recourse/bunching.h"

typedef struct {
    const Recourse *recourse;
    const SampleSet *samples;
    bool bunched;
    Bunches bunches;
    int misses;              /* simplex solves that bunching needed in this round */
    int *sample_bunch;       /* [samples] */
    double *bunch_values;    /* [workers * bunches.capacity] scratch */
    double *moments;         /* [workers * bunches.capacity] scratch: sums of weighted samples */
    BoundRows *bound_rows;   /* or NULL */
    bool reduced;            /* the samples' own bases are those of its smaller LP */
    bool stored;             /* `statuses` is filled */
    unsigned char *statuses; /* [samples * (rows + second)] */
} SampleBases;

static inline bool wdro_uses_bunching(const SampleBases *bases) {
    return WDRO_FULL_BUILD && bases->bunched;
}

void wdro_sample_bases_carve(SampleBases *bases, Arena *arena, const Instance *instance,
                             const Recourse *recourse);

/* Forgets everything. Call it whenever the recourse has been loaded. */
void wdro_sample_bases_reset(SampleBases *bases);

/* Call it before each round over the samples. */
void wdro_sample_bases_begin(SampleBases *bases, const Stop *stop);

/* While `bunched`: adds to `cut` those of the samples from .. to - 1 for which bunching has an
 * optimal basis, and marks the rest in missed[]. Different workers may do this at the same time. */
void wdro_add_bunched_samples(SampleBases *bases, int worker, int from, int to, double *cut,
                              bool *missed);

/* Solves sample i as wdro_solve_general does. Different workers may do this at the same time,
 * unless `bunched`. */
wdro_status wdro_solve_sample(SampleBases *bases, int worker, int i, const Stop *stop);

/* After an optimal solve without bunching: the general LP's y. */
const double *wdro_sample_response(const SampleBases *bases, int worker);

#endif
