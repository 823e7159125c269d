/* The sweeps over the linking variables and all blocks.
 *
 * The batches are divided into chunks by the program's size alone. Each chunk has its own sums, and
 * these are added in order, so the result has the same bits at any number of threads. */
#include "cone/kkt/sweep.h"

#ifdef _OPENMP
#include <omp.h>
#endif

/* Fewer doubles than this are not worth their own sums and a thread's attention. */
enum { SWEEP_CHUNK_DOUBLES = 65536 };

/* The seconds that threads may cost before one works alone: more than it takes to start them. */
#define SWEEP_THREAD_DEBT 2e-3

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
    if (sweep & SWEEP_RESIDUALS) {
        wdro_batch_residuals(batch);
    }
    if (sweep & SWEEP_RELATIVE_RESIDUALS) {
        wdro_batch_relative_residuals(batch);
    }
    if (sweep & SWEEP_FACTOR) {
        wdro_batch_factor(batch);
    }
    if (sweep & SWEEP_COMPLEMENTARITY) {
        wdro_batch_complementarity(batch);
    }
    if (sweep & SWEEP_FORWARD) {
        wdro_batch_forward(batch);
    }
    if (sweep & SWEEP_BACKWARD) {
        wdro_batch_backward(batch);
    }
}

static Batch sweep_lend(const Kkt *kkt, const Part *part, double *scratch) {
    size_t nodes = wdro_at(part->nodes, part->lanes);
    return (Batch){.input = &kkt->input,
                   .work = scratch,
                   .spare = scratch + nodes,
                   .cone_work = scratch + 2 * nodes};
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

static void sweep_chunk(const Kkt *kkt, unsigned sweep, int chunk, int chunks, size_t length,
                        double *sums) {
    const Part *part = &kkt->block;
    size_t lanes = (size_t)part->lanes;
    Batch batch = sweep_lend(kkt, part, sums + length * lanes);
    batch.sums = sums;
    for (size_t i = 0; i < length * lanes; i++) {
        sums[i] = 0;
    }
    int first = sweep_share_start(part->batches, chunk, chunks);
    int end = kkt->mean_cost_block.active ? 1 : sweep_share_start(part->batches, chunk + 1, chunks);
    for (int k = first; k < end; k++) {
        wdro_batch_locate(part, sweep_in_order(sweep, first, end, k), &batch);
        if (kkt->mean_cost_block.active) {
            batch.cost = kkt->mean_cost_block.cost;
            batch.weight = kkt->mean_cost_block.weight;
        }
        sweep_visit(&batch, sweep);
    }
    for (int left = part->lanes; left > 1; left -= left / 2) {
        sweep_combine(length, lanes, left / 2, sums + left - left / 2, sums);
    }
    for (size_t i = 0; i < length; i++) {
        kkt->sums[(size_t)chunk * length + i] = sums[i * lanes];
    }
}

/* A chunk's work must dwarf the summing of its sums. An even number suits two threads. */
static int sweep_chunk_count(const Part *part) {
    size_t sums = wdro_sums_length((size_t)part->border) * (size_t)part->lanes;
    size_t worthwhile =
        (size_t)part->batches * part->batch_doubles / (SWEEP_CHUNK_DOUBLES + 8 * sums);
    int most = wdro_min_int(wdro_max_int(part->batches, 1), wdro_most_chunks(part->blocks));
    return worthwhile >= (size_t)most ? most : worthwhile < 2 ? 1 : (int)worthwhile / 2 * 2;
}

static void sweep_share(const Kkt *kkt, unsigned sweep, int chunks, size_t length, int thread,
                        int threads) {
    int first = sweep_share_start(chunks, thread, threads);
    int end = sweep_share_start(chunks, thread + 1, threads);
    for (int k = first; k < end; k++) {
        sweep_chunk(kkt, sweep, sweep_in_order(sweep, first, end, k), chunks, length,
                    kkt->block_scratch + (size_t)thread * kkt->thread_doubles);
    }
}

/* On a busy machine, waiting for a thread that has lost its core takes far longer than a sweep.
 * Once that has cost more than the threads have saved, one thread works on alone for a while. */
static void sweep_chunks(Kkt *kkt, unsigned sweep, int chunks, size_t length) {
#ifdef _OPENMP
    int threads = kkt->thread_credit < -SWEEP_THREAD_DEBT ? 1 : wdro_min_int(kkt->threads, chunks);
    double start = omp_get_wtime(), shares[SWEEP_MOST_CHUNKS];
    if (threads > 1) {
#pragma omp parallel for schedule(static) num_threads(threads)
        for (int thread = 0; thread < threads; thread++) {
            double begun = omp_get_wtime();
            sweep_share(kkt, sweep, chunks, length, thread, threads);
            shares[thread] = omp_get_wtime() - begun;
        }
        double alone = WDRO_INFINITY;
        for (int thread = 0; thread < threads; thread++) {
            alone = wdro_min(threads * shares[thread], alone);
        }
        kkt->thread_credit += alone - (omp_get_wtime() - start);
        return;
    }
    sweep_share(kkt, sweep, chunks, length, 0, 1);
    kkt->thread_credit += 0.05 * (omp_get_wtime() - start);
#else
    sweep_share(kkt, sweep, chunks, length, 0, 1);
#endif
}

static void sweep_blocks(Kkt *kkt, unsigned sweep) {
    const Part *part = &kkt->block;
    size_t border = (size_t)part->border;
    size_t length = sweep & SWEEP_FACTOR     ? wdro_sums_length(border)
                    : sweep & SWEEP_BACKWARD ? SUM_SCALARS
                                             : wdro_border_sums_at(BORDER_TAU_COLUMN, border);
    int chunks = kkt->mean_cost_block.active ? 1 : sweep_chunk_count(part);
    sweep_chunks(kkt, sweep, chunks, length);
    for (int chunk = 1; chunk < chunks; chunk++) {
        sweep_combine(length, 1, 1, kkt->sums + (size_t)chunk * length, kkt->sums);
    }
}

void wdro_sweep(Kkt *kkt, unsigned sweep) {
    Batch links = sweep_lend(kkt, &kkt->link, kkt->link_scratch);
    wdro_batch_locate(&kkt->link, 0, &links);
    double link_sums[SUM_SCALARS] = {0};
    links.sums = link_sums;
    links.block_sums = kkt->sums;

    /* The links step and substitute backward before the blocks; in all else they come last. */
    unsigned early = SWEEP_STEP | SWEEP_BACKWARD;
    sweep_visit(&links, sweep & early);
    const double *shown = sweep & SWEEP_BACKWARD          ? links.work
                          : sweep & SWEEP_COMPLEMENTARITY ? links.dx
                                                          : links.x;
    for (int j = 0; j < kkt->border.count; j++) {
        kkt->border.values[j] = shown[kkt->border.column[j]];
    }
    sweep_blocks(kkt, sweep);
    sweep_visit(&links, sweep & ~early);
    sweep_combine(SUM_SCALARS, 1, 1, link_sums, kkt->sums);
}
