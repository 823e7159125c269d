/* A block-arrow program as the interior-point method sees it: scaled, divided into packs, and
 * worked on by sweeps over all of them. */
#ifndef WDRO_CONE_KKT_KKT_H
#define WDRO_CONE_KKT_KKT_H

#include "cone/kkt/batch.h"

/* The passes of pack.h. One sweep can make several, in this order, while a pack is in the cache. */
typedef enum {
    SWEEP_RESET = 1 << 0,
    SWEEP_LIFT = 1 << 1,
    SWEEP_ADVANCE = 1 << 2,
    SWEEP_KEEP = 1 << 3,
    SWEEP_MEASURE = 1 << 4,
    SWEEP_AUDIT = 1 << 5,
    SWEEP_FACTOR = 1 << 6,
    SWEEP_AIM = 1 << 7,
    SWEEP_FORWARD = 1 << 8,
    SWEEP_BACKWARD = 1 << 9
} Sweep;

/* While it is active, sweeps visit only the first pack, with these numbers in place of its own. */
typedef struct {
    bool active;
    double *cost, *weight;
} StandIn;

struct IpmWorkspace {
    Part link, block;
    Border border;
    BlockData described; /* room for one block's data */
    Scales scales;
    uint64_t pattern;   /* a hash of the pattern that the parts hold */
    double optimal_tau; /* tau, if the iterate is the last program's optimum; otherwise 0 */
    Readout readout;
    StandIn stand_in;

    Pass pass;
    double *tally;         /* of the whole program, after a sweep */
    double *block_tally;   /* of all blocks */
    double *chunk_tallies; /* of each run of packs */
    double *link_scratch, *block_scratch;
    size_t thread_doubles; /* one thread's share of block_scratch */
    int threads;
    double thread_credit; /* the seconds that threads have saved; negative if they have cost */
};

/* Analyses, loads and scales the program. Returns whether the iterate is the optimum of the last
 * program, carried over to this one's scales; that is tried only if `warm`. `outliers` is as
 * in wdro_equilibrate. */
bool wdro_system_load(IpmWorkspace *arrow, const BlockAngularProgram *program, bool warm,
                      unsigned *outliers);

/* Makes these passes over the links and every block, with the numbers in arrow->pass. */
void wdro_sweep(IpmWorkspace *arrow, unsigned sweep);

#endif
