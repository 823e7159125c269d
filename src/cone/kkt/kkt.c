/* The workspace of a block-arrow program, and the sweeps over its packs.
 *
 * The packs are divided into chunks by the program's size alone. Each chunk has its own tally, and
 * these are added in order, so the result has the same bits at any number of threads. */
#include "cone/kkt/kkt.h"

#include "base/random.h"

#ifdef _OPENMP
#include <omp.h>
#endif

enum {
    SYSTEM_MOST_CHUNKS = 32,
    SYSTEM_CHUNK_DOUBLES = 65536 /* less than this is not worth a tally and a thread's attention */
};

/* The seconds that threads may cost before they are rested: more than it takes to start them. */
#define SYSTEM_THREAD_DEBT 2e-3

static int system_most_chunks(int blocks) {
    return wdro_min_int(blocks / 8 + 1, SYSTEM_MOST_CHUNKS);
}

static size_t system_tally_length(size_t border) {
    return wdro_tally_at(BORDER_SCHUR, border) + wdro_triangle(border);
}

/* For one lane: work, spare and cone_work. */
static size_t system_scratch_length(size_t nodes, size_t cone_rows) {
    return 2 * nodes + 2 * cone_rows;
}

IpmWorkspace *wdro_ipm_carve(Arena *arena, const IpmShape *shape) {
    IpmWorkspace *home = WDRO_TAKE(arena, IpmWorkspace, 1),
                 arrow = {.threads = wdro_max_int(shape->threads, 1)};
    PartLimits link = wdro_link_limits(shape), block = wdro_block_limits(shape);
    size_t tally = system_tally_length(block.border);
    wdro_part_carve(arena, &link, &arrow.link);
    wdro_part_carve(arena, &block, &arrow.block);
    arrow.border.column = WDRO_TAKE(arena, int, block.border);
    arrow.border.position = WDRO_TAKE(arena, int, link.columns);
    arrow.described.cost = WDRO_TAKE(arena, double, block.columns);
    arrow.described.offset = WDRO_TAKE(arena, double, shape->offset_varies ? block.rows : 0);
    arrow.described.coupling =
        WDRO_TAKE(arena, double, shape->coupling_varies ? shape->coupling_entries : 0);
    arrow.border.values = WDRO_TAKE(arena, double, block.border);
    arrow.tally = WDRO_TAKE(arena, double, TALLY_SCALARS);
    arrow.block_tally = WDRO_TAKE(arena, double, tally);
    arrow.chunk_tallies =
        WDRO_TAKE(arena, double, wdro_times(tally, (size_t)system_most_chunks(shape->blocks)));
    arrow.link_scratch =
        WDRO_TAKE(arena, double, system_scratch_length(link.nodes, link.cone_rows));
    arrow.thread_doubles = wdro_times((size_t)wdro_most_lanes(shape->blocks),
                                      tally + system_scratch_length(block.nodes, block.cone_rows));
    arrow.threads = wdro_min_int(arrow.threads, system_most_chunks(shape->blocks));
    arrow.block_scratch =
        WDRO_TAKE(arena, double, wdro_times(arrow.thread_doubles, (size_t)arrow.threads));
    size_t lanes = shape->blocks > 1 ? (size_t)wdro_most_lanes(shape->blocks) : 0;
    arrow.stand_in.cost = WDRO_TAKE(arena, double, wdro_times(lanes, block.columns));
    arrow.stand_in.weight = WDRO_TAKE(arena, double, lanes);
    arrow.link.pool = WDRO_TAKE(arena, double, wdro_pool_doubles(&link, 1, false, false));
    arrow.block.pool = WDRO_TAKE(
        arena, double,
        wdro_pool_doubles(&block, shape->blocks, shape->offset_varies, shape->coupling_varies));
    if (!home || arena->exhausted) {
        return NULL;
    }
    *home = arrow;
    return home;
}

static uint64_t system_hash(uint64_t hash, int a, int b) {
    return wdro_mix_bits(hash + 1 + ((uint64_t)(uint32_t)a << 32 | (uint32_t)b));
}

static uint64_t system_hash_entries(uint64_t hash, int count, const wdro_entry *entries) {
    for (int e = 0; e < count; e++) {
        hash = system_hash(hash, entries[e].row, entries[e].column);
    }
    return system_hash(hash, count, WDRO_NONE);
}

static uint64_t system_hash_problem(uint64_t hash, const wdro_cone_problem *problem) {
    hash = system_hash(hash, problem->columns, problem->cone_count);
    for (int k = 0; k < problem->cone_count; k++) {
        hash = system_hash(hash, (int)problem->cones[k].kind, problem->cones[k].size);
    }
    return system_hash_entries(hash, problem->entry_count, problem->entries);
}

static uint64_t system_pattern(const BlockAngularProgram *program) {
    uint64_t hash =
        system_hash(0, program->blocks, 2 * program->offset_varies + program->coupling_varies);
    hash = system_hash_problem(system_hash_problem(hash, &program->link), &program->block);
    return system_hash_entries(hash, program->coupling_count, program->coupling);
}

/* The limits are the program's own, so a roomier workspace does not change the answer. */
static void system_analyse(IpmWorkspace *arrow, const BlockAngularProgram *program) {
    IpmShape shape = wdro_ipm_shape_of(program, 1);
    PartLimits link = wdro_link_limits(&shape), block = wdro_block_limits(&shape);
    Border none = {0};
    wdro_border_find(&arrow->border, program);

    wdro_part_arrange(&arrow->link, &program->link, NULL, 0, &none);
    wdro_part_order(&arrow->link, &link, &arrow->border);
    arrow->link.blocks = 1;
    wdro_pool_divide(&arrow->link, &link);

    wdro_part_arrange(&arrow->block, &program->block, program->coupling, program->coupling_count,
                      &arrow->border);
    wdro_part_order(&arrow->block, &block, &none);
    arrow->block.blocks = program->blocks;
    arrow->block.offset_varies = program->offset_varies;
    arrow->block.values_vary = program->coupling_varies;
    wdro_pool_divide(&arrow->block, &block);
}

bool wdro_system_load(IpmWorkspace *arrow, const BlockAngularProgram *program, bool warm,
                      unsigned *outliers) {
    BlockAngularProgram links_alone = {.link = program->link};
    program = program->blocks > 0 ? program : &links_alone;
    uint64_t pattern = WDRO_FULL_BUILD ? system_pattern(program) : 0;
    warm = WDRO_FULL_BUILD && warm && arrow->optimal_tau > 0 && pattern == arrow->pattern;
    if (warm) {
        wdro_scale_iterate(&arrow->link, arrow->scales.objective, true);
        wdro_scale_iterate(&arrow->block, arrow->scales.objective, true);
    } else {
        system_analyse(arrow, program);
    }
    arrow->pattern = pattern;
    wdro_load_links(&arrow->link, program);
    wdro_load_blocks(&arrow->block, program, &arrow->described);
    arrow->scales = wdro_equilibrate(&arrow->link, &arrow->block, &arrow->border, outliers);
    wdro_scale_data(&arrow->link, arrow->scales.objective);
    wdro_scale_data(&arrow->block, arrow->scales.objective);
    if (warm) {
        wdro_scale_iterate(&arrow->link, arrow->scales.objective, false);
        wdro_scale_iterate(&arrow->block, arrow->scales.objective, false);
    }
    return warm;
}

static void system_visit(const Pack *pack, unsigned sweep) {
    if (sweep & SWEEP_RESET) {
        wdro_pack_reset(pack);
    }
    if (sweep & SWEEP_LIFT) {
        wdro_pack_lift(pack);
    }
    if (sweep & SWEEP_ADVANCE) {
        wdro_pack_advance(pack);
    }
    if (sweep & SWEEP_KEEP) {
        wdro_pack_keep(pack);
    }
    if (sweep & SWEEP_MEASURE) {
        wdro_pack_measure(pack);
    }
    if (sweep & SWEEP_AUDIT) {
        wdro_pack_audit(pack);
    }
    if (sweep & SWEEP_FACTOR) {
        wdro_pack_factor(pack);
    }
    if (sweep & SWEEP_AIM) {
        wdro_pack_aim(pack);
    }
    if (sweep & SWEEP_FORWARD) {
        wdro_pack_forward(pack);
    }
    if (sweep & SWEEP_BACKWARD) {
        wdro_pack_backward(pack);
    }
}

static Pack system_lend(const IpmWorkspace *arrow, const Part *part, double *scratch) {
    size_t nodes = wdro_at(part->nodes, part->lanes);
    return (Pack){.pass = &arrow->pass,
                  .work = scratch,
                  .spare = scratch + nodes,
                  .cone_work = scratch + 2 * nodes};
}

/* Adds the tally `other` to `total`; their items are `step` apart, and `width` wide. */
static void system_combine(size_t length, size_t step, int width, const double *other,
                           double *total) {
    for (size_t i = 0; i < length; i++, other += step, total += step) {
        for (int k = 0; k < width; k++) {
            total[k] = i < TALLY_MAXIMA ? wdro_max(other[k], total[k]) : other[k] + total[k];
        }
    }
}

/* Where share k begins when `count` things are divided into `shares`. */
static int system_share(int count, int k, int shares) {
    return k * (count / shares) + wdro_min_int(k, count % shares);
}

/* Backward sweeps run from the end, where the forward ones have just left the data in the cache. */
static int system_in_order(unsigned sweep, int first, int end, int k) {
    return sweep & SWEEP_BACKWARD ? first + end - 1 - k : k;
}

static void system_sweep_chunk(const IpmWorkspace *arrow, unsigned sweep, int chunk, int chunks,
                               size_t length, double *tally) {
    const Part *part = &arrow->block;
    size_t lanes = (size_t)part->lanes;
    Pack pack = system_lend(arrow, part, tally + length * lanes);
    pack.tally = tally;
    for (size_t i = 0; i < length * lanes; i++) {
        tally[i] = 0;
    }
    int first = system_share(part->packs, chunk, chunks);
    int end = arrow->stand_in.active ? 1 : system_share(part->packs, chunk + 1, chunks);
    for (int k = first; k < end; k++) {
        wdro_pack_locate(part, system_in_order(sweep, first, end, k), &pack);
        if (arrow->stand_in.active) {
            pack.cost = arrow->stand_in.cost;
            pack.weight = arrow->stand_in.weight;
        }
        system_visit(&pack, sweep);
    }
    for (int left = part->lanes; left > 1; left -= left / 2) {
        system_combine(length, lanes, left / 2, tally + left - left / 2, tally);
    }
    for (size_t i = 0; i < length; i++) {
        arrow->chunk_tallies[(size_t)chunk * length + i] = tally[i * lanes];
    }
}

/* A chunk's work must dwarf the summing of its tally. An even number suits two threads. */
static int system_chunks(const Part *part) {
    size_t tally = system_tally_length((size_t)part->border) * (size_t)part->lanes;
    size_t worthwhile =
        (size_t)part->packs * part->pack_doubles / (SYSTEM_CHUNK_DOUBLES + 8 * tally);
    int most = wdro_min_int(part->packs, system_most_chunks(part->blocks));
    return worthwhile >= (size_t)most ? most : worthwhile < 2 ? 1 : (int)worthwhile / 2 * 2;
}

static void system_sweep_share(const IpmWorkspace *arrow, unsigned sweep, int chunks, size_t length,
                               int thread, int threads) {
    int first = system_share(chunks, thread, threads);
    int end = system_share(chunks, thread + 1, threads);
    for (int k = first; k < end; k++) {
        system_sweep_chunk(arrow, sweep, system_in_order(sweep, first, end, k), chunks, length,
                           arrow->block_scratch + (size_t)thread * arrow->thread_doubles);
    }
}

/* On a busy machine, waiting for a thread that has lost its core takes far longer than a sweep.
 * Once that has cost more than the threads have saved, one thread works on alone for a while. */
static void system_sweep_chunks(IpmWorkspace *arrow, unsigned sweep, int chunks, size_t length) {
#ifdef _OPENMP
    int threads =
        arrow->thread_credit < -SYSTEM_THREAD_DEBT ? 1 : wdro_min_int(arrow->threads, chunks);
    double start = omp_get_wtime(), shares[SYSTEM_MOST_CHUNKS];
    if (threads > 1) {
#pragma omp parallel for schedule(static) num_threads(threads)
        for (int thread = 0; thread < threads; thread++) {
            double begun = omp_get_wtime();
            system_sweep_share(arrow, sweep, chunks, length, thread, threads);
            shares[thread] = omp_get_wtime() - begun;
        }
        double alone = WDRO_INFINITY;
        for (int thread = 0; thread < threads; thread++) {
            alone = wdro_min(threads * shares[thread], alone);
        }
        arrow->thread_credit += alone - (omp_get_wtime() - start);
        return;
    }
    system_sweep_share(arrow, sweep, chunks, length, 0, 1);
    arrow->thread_credit += 0.05 * (omp_get_wtime() - start);
#else
    system_sweep_share(arrow, sweep, chunks, length, 0, 1);
#endif
}

static void system_sweep_blocks(IpmWorkspace *arrow, unsigned sweep) {
    const Part *part = &arrow->block;
    size_t border = (size_t)part->border;
    size_t length = sweep & SWEEP_FACTOR     ? system_tally_length(border)
                    : sweep & SWEEP_BACKWARD ? TALLY_SCALARS
                                             : wdro_tally_at(BORDER_TAU_COLUMN, border);
    int chunks = arrow->stand_in.active ? 1 : system_chunks(part);
    system_sweep_chunks(arrow, sweep, chunks, length);
    for (size_t i = 0; i < length; i++) {
        arrow->block_tally[i] = 0;
    }
    for (int chunk = 0; chunk < chunks; chunk++) {
        system_combine(length, 1, 1, arrow->chunk_tallies + (size_t)chunk * length,
                       arrow->block_tally);
    }
}

void wdro_sweep(IpmWorkspace *arrow, unsigned sweep) {
    Pack links = system_lend(arrow, &arrow->link, arrow->link_scratch);
    wdro_pack_locate(&arrow->link, 0, &links);
    links.tally = arrow->tally;
    links.inflow = arrow->block_tally;
    wdro_fill(TALLY_SCALARS, 0, arrow->tally);

    /* The links step and substitute backward before the blocks; in all else they come last. */
    unsigned early = SWEEP_ADVANCE | SWEEP_BACKWARD;
    system_visit(&links, sweep & early);
    const double *shown = sweep & SWEEP_BACKWARD ? links.work
                          : sweep & SWEEP_AIM    ? links.dx
                                                 : links.x;
    for (int j = 0; j < arrow->border.count; j++) {
        arrow->border.values[j] = shown[arrow->border.column[j]];
    }
    system_sweep_blocks(arrow, sweep);
    system_visit(&links, sweep & ~early);
    system_combine(TALLY_SCALARS, 1, 1, arrow->block_tally, arrow->tally);
}

void wdro_ipm_link_solution(const IpmWorkspace *arrow, double *x, double *z) {
    wdro_unload(&arrow->link, 0, &arrow->readout, x, z);
}

void wdro_ipm_block_solution(const IpmWorkspace *arrow, int block, double *y, double *z) {
    wdro_unload(&arrow->block, block, &arrow->readout, y, z);
}
