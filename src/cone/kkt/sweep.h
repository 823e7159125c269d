/* What a Kkt holds, and the sweeps over its batches. Private to this folder. */
#ifndef WDRO_CONE_KKT_SWEEP_H
#define WDRO_CONE_KKT_SWEEP_H

#include "cone/kkt/batch.h"

/* The passes of batch.h. One sweep can make several, in this order, while a batch is in the cache.
 */
enum {
    SWEEP_RESET = 1 << 0,
    SWEEP_ADD_AXIS = 1 << 1,
    SWEEP_STEP = 1 << 2,
    SWEEP_SAVE_BEST = 1 << 3,
    SWEEP_RESIDUALS = 1 << 4,
    SWEEP_RELATIVE_RESIDUALS = 1 << 5,
    SWEEP_FACTOR = 1 << 6,
    SWEEP_COMPLEMENTARITY = 1 << 7,
    SWEEP_FORWARD = 1 << 8,
    SWEEP_BACKWARD = 1 << 9
};

enum { SWEEP_MOST_CHUNKS = 32 };

/* While it is active, sweeps visit only the first batch, with these numbers in place of its own. */
typedef struct {
    bool active;
    double *cost, *weight;
} MeanCostBlock;

struct Kkt {
    Part link, block;
    Border border;
    BlockData described; /* room for one block's data */
    Scales scales;
    double degree;
    uint64_t pattern; /* a hash of the pattern that is loaded */
    MeanCostBlock mean_cost_block;

    /* The equation for dtau: see forward.c. */
    double tau_denominator, tau_numerator; /* p'K^-1 q, and p'K^-1 g of the last forward sweep */
    double u_tau;                          /* of the last solve */

    SweepInput input;
    double *sums; /* of each chunk; after a sweep, the first are of the whole program */
    double *link_scratch, *block_scratch;
    size_t thread_doubles; /* one thread's share of block_scratch */
    int threads;
    double thread_credit; /* the seconds that threads have saved; negative if they have cost */
};

static inline int wdro_most_chunks(int blocks) {
    return wdro_min_int(blocks / 8 + 1, SWEEP_MOST_CHUNKS);
}

static inline size_t wdro_sums_length(size_t border) {
    return wdro_border_sums_at(BORDER_SCHUR, border) + wdro_triangle(border);
}

/* Makes these passes over the linking variables and every block, with kkt->input. */
void wdro_sweep(Kkt *kkt, unsigned sweep);

#endif
