/* What a Kkt holds. Private to this folder.
 *
 * Its arrays are laid out anew for each pattern, in one buffer: first the analysis, and then the
 * numbers, whose sizes come from it. */
#ifndef WDRO_CONE_KKT_WORKSPACE_H
#define WDRO_CONE_KKT_WORKSPACE_H

#include "cone/analysis/ordering.h"
#include "cone/kkt/stage.h"

enum { KKT_MOST_CHUNKS = 32 };

/* While it is active, sweeps visit only the first batch, with these numbers in place of its own. */
typedef struct {
    bool active;
    double *cost, *weight;
} MeanCostBlock;

/* With few batches, iterating on the mean costs first takes about the time that it saves. */
static inline bool wdro_mean_costs_pay(const BatchLayout *layout) {
    return WDRO_FULL_BUILD && !layout->offset_varies && !layout->values_vary &&
           layout->blocks > 3 * layout->lanes;
}

static inline bool wdro_values_vary(const IpmShape *shape) {
    return shape->coupling_varies || shape->varying_entries > 0;
}

/* One thread's scratch for a stage: where each of the Batch's lent arrays starts, in doubles. */
typedef struct {
    size_t work, spare, cone_work, positions, tile, panel, end;
} StageScratch;

struct Kkt {
    unsigned char *buffer;
    size_t bytes;
    int most_threads;

    bool loaded, has_auxiliaries;
    uint64_t pattern; /* a hash of the pattern that is loaded */
    Stage link, block;
    Border border;
    Scales scales;
    double degree;
    MeanCostBlock mean_cost_block;

    /* The equation for dtau: see forward.c. */
    double tau_denominator, tau_numerator; /* p'K^-1 q, and p'K^-1 g of the last forward sweep */
    double u_tau;                          /* of the last solve */

    SweepInput input;
    Poll poll;
    int chunks, threads;
    double thread_credit; /* the seconds that threads have saved; negative if they have cost */
    double *sums;         /* of each chunk; after a sweep, the first are of the whole program */
    double *border_values;
    int gathered;        /* the most border nodes that go into a panel */
    double *scratch;     /* for each thread; the stages take turns */
    size_t load_scratch; /* where in the buffer the sums and the scratch start */
};

static inline size_t wdro_sums_length(const Border *border) {
    return wdro_border_sums_at(BORDER_SCHUR, (size_t)border->count) + (size_t)border->schur_size;
}

StageScratch wdro_stage_scratch(const Kkt *kkt, const Stage *stage);

/* What is needed only while the numbers are loaded. */
typedef struct {
    Equilibration link, block;
    BlockRoom room;
} LoadScratch;

void wdro_load_scratch_carve(LoadScratch *scratch, Arena *arena, const Kkt *kkt,
                             const IpmShape *shape);

/* Then the same memory holds the sums and the threads' scratch. */
void wdro_sweep_scratch_carve(Kkt *kkt, Arena *arena);

/* What the analysis may use to make the factors sparse and fast. Each plan has less than the one
 * before, and the last fits the bound for any pattern. */
typedef enum { PLAN_AUXILIARIES, PLAN_KEPT_ROWS, PLAN_DENSE_KERNELS, PLAN_PLAIN } Plan;

/* The bytes that are enough for any program of this shape; SIZE_MAX if there are too many. It
 * spoils the Kkt's layout. */
size_t wdro_workspace_bound(Kkt *kkt, const IpmShape *shape);

/* Chooses the lanes and the chunks of an analysed program, and takes the arrays of its numbers.
 * False if with one thread they end beyond `limit`. If the arena holds fewer threads' scratch than
 * kkt->most_threads, there are fewer threads. */
bool wdro_workspace_lay_out(Kkt *kkt, Arena *arena, const IpmShape *shape, Plan plan, size_t limit);

/* The scratch of one stage's analysis. */
typedef struct {
    Graph graph;
    Ordering ordering;
    EliminationTree tree;
} AnalysisScratch;

/* The graph must have its counts. */
void wdro_analysis_scratch_carve(AnalysisScratch *scratch, Arena *arena);

#endif
