/* The sweeps over the linking variables and all blocks.
 *
 * The batches are divided into chunks by the program's size alone. Each chunk has its own sums, and
 * these are added in order, so the result has the same bits at any number of threads. */
#include "cone/kkt/sweep.h"

#include <string.h>

#ifdef _OPENMP
#include <omp.h>
#endif

/* The seconds that threads may cost before one works alone: more than it takes to start them. */
#define SWEEP_THREAD_DEBT 2e-3

/* Whether to make a pass that may be skipped. */
static bool sweep_wants(const Batch *batch, unsigned sweep, unsigned pass) {
    size_t numbers = (size_t)batch->pattern->rows + (size_t)batch->pattern->entries +
                     (size_t)batch->symbolic->size;
    return sweep & pass && !wdro_poll_after(batch->poll, numbers * (size_t)batch->lanes);
}

static void sweep_visit(const Batch *batch, unsigned sweep) {
    if (sweep & SWEEP_RESET) {
        wdro_batch_reset(batch);
    }
    if (sweep & SWEEP_ADD_AXIS) {
        wdro_batch_add_axis(batch);
    }
    if (sweep & SWEEP_STEP) {
        wdro_batch_take_step(batch);
    }
    if (sweep & SWEEP_SAVE_BEST) {
        wdro_batch_save_best(batch);
    }
    if (sweep_wants(batch, sweep, SWEEP_RESIDUALS)) {
        wdro_batch_residuals(batch);
    }
    if (sweep_wants(batch, sweep, SWEEP_RELATIVE_RESIDUALS)) {
        wdro_batch_relative_residuals(batch);
    }
    if (sweep_wants(batch, sweep, SWEEP_FACTOR)) {
        wdro_batch_assemble(batch);
    }
    if (sweep_wants(batch, sweep, SWEEP_FACTOR)) {
        wdro_batch_factor(batch);
    }
    if (sweep_wants(batch, sweep, SWEEP_COMPLEMENTARITY)) {
        wdro_batch_complementarity(batch);
    }
    if (sweep_wants(batch, sweep, SWEEP_FORWARD)) {
        wdro_batch_forward(batch);
    }
    if (sweep_wants(batch, sweep, SWEEP_BACKWARD)) {
        wdro_batch_backward(batch);
    }
}

static Batch sweep_lend(const Kkt *kkt, const Stage *stage, int thread, Poll *poll) {
    StageScratch scratch = wdro_stage_scratch(kkt, stage);
    double *memory = kkt->scratch + (size_t)thread * scratch.end;
    return (Batch){.input = &kkt->input,
                   .work = memory + scratch.work,
                   .spare = memory + scratch.spare,
                   .cone_work = memory + scratch.cone_work,
                   .positions = (void *)(memory + scratch.positions),
                   .tile = memory + scratch.tile,
                   .panel = kkt->gathered > 0 ? memory + scratch.panel : NULL,
                   .sums = memory,
                   .poll = poll};
}

/* Adds the sums `other` to `total`; their items are `step` apart, and `width` wide. */
static void sweep_combine(size_t length, size_t step, int width, const double *other,
                          double *total) {
    for (size_t i = 0; i < length; i++, other += step, total += step) {
        for (int k = 0; k < width; k++) {
            total[k] = i < SUM_MAXIMA ? wdro_max(other[k], total[k]) : other[k] + total[k];
        }
    }
}

/* Where share k begins when `count` things are divided into `shares`. */
static int sweep_share_start(int count, int k, int shares) {
    return k * (count / shares) + wdro_min_int(k, count % shares);
}

/* Backward sweeps run from the end, where the forward ones have just left the data in the cache. */
static int sweep_in_order(unsigned sweep, int first, int end, int k) {
    return sweep & SWEEP_BACKWARD ? first + end - 1 - k : k;
}

static bool sweep_uses_mean_costs(const Kkt *kkt) {
    return WDRO_FULL_BUILD && kkt->mean_cost_block.active;
}

static void sweep_chunk(const Kkt *kkt, unsigned sweep, int chunk, int chunks, size_t length,
                        Batch *batch) {
    const Stage *block = &kkt->block;
    size_t lanes = (size_t)block->layout.lanes;
    size_t by_lane =
        wdro_min_size(length, wdro_border_sums_at(BORDER_SCHUR, (size_t)kkt->border.count));
    double *total = kkt->sums + (size_t)chunk * length;
    batch->schur = total + by_lane;
    memset(batch->sums, 0, by_lane * lanes * sizeof(double));
    memset(batch->schur, 0, (length - by_lane) * sizeof(double));
    int first = sweep_share_start(block->layout.batches, chunk, chunks);
    int end = sweep_uses_mean_costs(kkt)
                  ? 1
                  : sweep_share_start(block->layout.batches, chunk + 1, chunks);
    for (int k = first; k < end; k++) {
        wdro_batch_locate(block, sweep_in_order(sweep, first, end, k), batch);
        if (sweep_uses_mean_costs(kkt)) {
            batch->cost = kkt->mean_cost_block.cost;
            batch->weight = kkt->mean_cost_block.weight;
        }
        sweep_visit(batch, sweep);
    }
    for (int left = block->layout.lanes; left > 1; left -= left / 2) {
        sweep_combine(by_lane, lanes, left / 2, batch->sums + left - left / 2, batch->sums);
    }
    for (size_t i = 0; i < by_lane; i++) {
        total[i] = batch->sums[i * lanes];
    }
}

/* Thread 0 is the caller's, and the only one that may ask whether to stop. */
static void sweep_share(Kkt *kkt, unsigned sweep, int chunks, size_t length, int thread,
                        int threads, bool *stopped) {
    Poll own = {0}, *poll = thread == 0 ? &kkt->poll : &own;
    Batch batch = sweep_lend(kkt, &kkt->block, thread, poll);
    int first = sweep_share_start(chunks, thread, threads);
    int end = sweep_share_start(chunks, thread + 1, threads);
    poll->shared = stopped;
    for (int k = first; k < end; k++) {
        sweep_chunk(kkt, sweep, sweep_in_order(sweep, first, end, k), chunks, length, &batch);
    }
    poll->shared = NULL;
}

/* On a busy machine, waiting for a thread that has lost its core takes far longer than a sweep.
 * Once that has cost more than the threads have saved, one thread works on alone for a while. */
static void sweep_chunks(Kkt *kkt, unsigned sweep, int chunks, size_t length) {
#ifdef _OPENMP
    int threads = kkt->thread_credit < -SWEEP_THREAD_DEBT ? 1 : wdro_min_int(kkt->threads, chunks);
    double start = omp_get_wtime(), shares[KKT_MOST_CHUNKS];
    bool stopped = false;
    if (threads > 1 && !kkt->poll.stopped) {
#pragma omp parallel for schedule(static) num_threads(threads)
        for (int thread = 0; thread < threads; thread++) {
            double begun = omp_get_wtime();
            sweep_share(kkt, sweep, chunks, length, thread, threads, &stopped);
            shares[thread] = omp_get_wtime() - begun;
        }
        double alone = WDRO_INFINITY;
        for (int thread = 0; thread < threads; thread++) {
            alone = wdro_min(threads * shares[thread], alone);
        }
        kkt->thread_credit += alone - (omp_get_wtime() - start);
        return;
    }
    sweep_share(kkt, sweep, chunks, length, 0, 1, NULL);
    kkt->thread_credit += 0.05 * (omp_get_wtime() - start);
#else
    sweep_share(kkt, sweep, chunks, length, 0, 1, NULL);
#endif
}

static void sweep_blocks(Kkt *kkt, unsigned sweep) {
    size_t border = (size_t)kkt->border.count;
    size_t length = sweep & SWEEP_FACTOR     ? wdro_sums_length(&kkt->border)
                    : sweep & SWEEP_BACKWARD ? SUM_SCALARS
                                             : wdro_border_sums_at(BORDER_TAU_COLUMN, border);
    int chunks = WDRO_FULL_BUILD && !sweep_uses_mean_costs(kkt) ? kkt->chunks : 1;
    sweep_chunks(kkt, sweep, chunks, length);
    for (int chunk = 1; chunk < chunks; chunk++) {
        sweep_combine(length, 1, 1, kkt->sums + (size_t)chunk * length, kkt->sums);
    }
}

void wdro_sweep(Kkt *kkt, unsigned sweep) {
    Batch links = sweep_lend(kkt, &kkt->link, 0, &kkt->poll);
    wdro_batch_locate(&kkt->link, 0, &links);
    double link_sums[SUM_SCALARS] = {0};
    links.sums = link_sums;
    links.block_sums = kkt->sums;

    /* The linking stage steps and substitutes backward before the blocks; in all else it is last.
     */
    unsigned early = SWEEP_STEP | SWEEP_BACKWARD;
    sweep_visit(&links, sweep & early);
    const double *shown = sweep & SWEEP_BACKWARD          ? links.work
                          : sweep & SWEEP_COMPLEMENTARITY ? links.dx
                                                          : links.x;
    for (int j = 0; j < kkt->border.count; j++) {
        kkt->border_values[j] = shown[kkt->border.column[j]];
    }
    sweep_blocks(kkt, sweep);
    sweep_visit(&links, sweep & ~early);
    sweep_combine(SUM_SCALARS, 1, 1, link_sums, kkt->sums);
}
