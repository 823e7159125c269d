/* Lays out the workspace, takes a program in, and reads its solution out. */
#include "base/random.h"
#include "cone/kkt/sweep.h"

/* With fewer batches, iterating on the mean costs first takes about the time that it saves. */
enum { MEAN_COST_LEAST_BATCHES = 4 };

/* For one lane: work, spare and cone_work. */
static size_t load_scratch_length(size_t nodes, size_t cone_rows) {
    return 2 * nodes + 2 * cone_rows;
}

Kkt *wdro_kkt_carve(Arena *arena, const IpmShape *shape) {
    Kkt *home = WDRO_TAKE(arena, Kkt, 1), kkt = {.threads = wdro_max_int(shape->threads, 1)};
    PartLimits link = wdro_link_limits(shape), block = wdro_block_limits(shape);
    size_t sums = wdro_sums_length(block.border);
    wdro_part_carve(arena, &link, &kkt.link);
    wdro_part_carve(arena, &block, &kkt.block);
    kkt.border.column = WDRO_TAKE(arena, int, block.border);
    kkt.border.position = WDRO_TAKE(arena, int, link.columns);
    kkt.described.cost = WDRO_TAKE(arena, double, block.columns);
    kkt.described.offset = WDRO_TAKE(arena, double, shape->offset_varies ? block.rows : 0);
    kkt.described.coupling =
        WDRO_TAKE(arena, double, shape->coupling_varies ? shape->coupling_entries : 0);
    kkt.border.values = WDRO_TAKE(arena, double, block.border);
    kkt.sums = WDRO_TAKE(arena, double, wdro_times(sums, (size_t)wdro_most_chunks(shape->blocks)));
    kkt.link_scratch = WDRO_TAKE(arena, double, load_scratch_length(link.nodes, link.cone_rows));
    kkt.thread_doubles = wdro_times((size_t)wdro_most_lanes(shape->blocks),
                                    sums + load_scratch_length(block.nodes, block.cone_rows));
    kkt.threads = wdro_min_int(kkt.threads, wdro_most_chunks(shape->blocks));
    kkt.block_scratch =
        WDRO_TAKE(arena, double, wdro_times(kkt.thread_doubles, (size_t)kkt.threads));
    size_t lanes = shape->blocks > 1 ? (size_t)wdro_most_lanes(shape->blocks) : 0;
    kkt.mean_cost_block.cost = WDRO_TAKE(arena, double, wdro_times(lanes, block.columns));
    kkt.mean_cost_block.weight = WDRO_TAKE(arena, double, lanes);
    kkt.link.pool = WDRO_TAKE(arena, double, wdro_pool_doubles(&link, 1, false, false));
    kkt.block.pool = WDRO_TAKE(
        arena, double,
        wdro_pool_doubles(&block, shape->blocks, shape->offset_varies, shape->coupling_varies));
    if (!home || arena->exhausted) {
        return NULL;
    }
    *home = kkt;
    home->input.border = &home->border;
    return home;
}

static uint64_t load_hash(uint64_t hash, int a, int b) {
    return wdro_mix_bits(hash + 1 + ((uint64_t)(uint32_t)a << 32 | (uint32_t)b));
}

static uint64_t load_hash_entries(uint64_t hash, int count, const wdro_entry *entries) {
    for (int e = 0; e < count; e++) {
        hash = load_hash(hash, entries[e].row, entries[e].column);
    }
    return load_hash(hash, count, WDRO_NONE);
}

static uint64_t load_hash_problem(uint64_t hash, const wdro_cone_problem *problem) {
    hash = load_hash(hash, problem->columns, problem->cone_count);
    for (int k = 0; k < problem->cone_count; k++) {
        hash = load_hash(hash, (int)problem->cones[k].kind, problem->cones[k].size);
    }
    return load_hash_entries(hash, problem->entry_count, problem->entries);
}

static uint64_t load_pattern(const BlockAngularProgram *program) {
    uint64_t hash =
        load_hash(0, program->blocks, 2 * program->offset_varies + program->coupling_varies);
    hash = load_hash_problem(load_hash_problem(hash, &program->link), &program->block);
    return load_hash_entries(hash, program->coupling_count, program->coupling);
}

/* The limits are the program's own, so a roomier workspace does not change the answer. */
static void load_analyse(Kkt *kkt, const BlockAngularProgram *program) {
    IpmShape shape = wdro_ipm_shape_of(program, 1);
    PartLimits link = wdro_link_limits(&shape), block = wdro_block_limits(&shape);
    Border none = {0};
    wdro_border_find(&kkt->border, program);

    wdro_part_arrange(&kkt->link, &program->link, NULL, 0, &none);
    wdro_part_order(&kkt->link, &link, &kkt->border);
    kkt->link.blocks = 1;
    wdro_pool_divide(&kkt->link, &link);

    wdro_part_arrange(&kkt->block, &program->block, program->coupling, program->coupling_count,
                      &kkt->border);
    wdro_part_order(&kkt->block, &block, &none);
    kkt->block.blocks = program->blocks;
    kkt->block.offset_varies = program->offset_varies;
    kkt->block.values_vary = program->coupling_varies;
    wdro_pool_divide(&kkt->block, &block);
}

ScaledProgram wdro_kkt_load(Kkt *kkt, const BlockAngularProgram *program, bool warm,
                            unsigned outliers) {
    BlockAngularProgram links_alone = {.link = program->link};
    program = program->blocks > 0 ? program : &links_alone;
    uint64_t pattern = WDRO_FULL_BUILD ? load_pattern(program) : 0;
    warm = WDRO_FULL_BUILD && warm && pattern == kkt->pattern;
    if (warm) {
        wdro_scale_iterate(&kkt->link, kkt->scales.objective, true);
        wdro_scale_iterate(&kkt->block, kkt->scales.objective, true);
    } else {
        load_analyse(kkt, program);
    }
    kkt->pattern = pattern;
    wdro_load_links(&kkt->link, program);
    wdro_load_blocks(&kkt->block, program, &kkt->described);
    kkt->scales = wdro_equilibrate(&kkt->link, &kkt->block, &kkt->border, outliers);
    wdro_scale_data(&kkt->link, kkt->scales.objective);
    wdro_scale_data(&kkt->block, kkt->scales.objective);
    if (warm) {
        wdro_scale_iterate(&kkt->link, kkt->scales.objective, false);
        wdro_scale_iterate(&kkt->block, kkt->scales.objective, false);
    }
    const Part *link = &kkt->link, *block = &kkt->block;
    kkt->degree = 1 + link->linear_rows + link->cone_count + block->linear_rows + block->cone_count;
    return (ScaledProgram){kkt->scales, block->blocks, kkt->degree, warm,
                           block->columns > 0 && !block->offset_varies && !block->values_vary &&
                               block->batches >= MEAN_COST_LEAST_BATCHES};
}

void wdro_kkt_read(const Kkt *kkt, int block, const Readout *readout, double *x, double *z) {
    wdro_unload(block == WDRO_NONE ? &kkt->link : &kkt->block, wdro_max_int(block, 0), readout, x,
                z);
}
