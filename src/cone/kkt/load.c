/* Takes a program in, and reads its solution out. */
#include "base/dense.h"
#include "base/random.h"
#include "cone/analysis/auxiliary.h"
#include "cone/kkt/analyse.h"

/* With shorter columns and fewer border nodes, no product is large enough for the library. */
enum { LOAD_LIBRARY_ORDER = 32 };

Kkt *wdro_kkt_carve(Arena *arena, const IpmShape *shape) {
    size_t bytes = wdro_workspace_bound(&(Kkt){0}, shape);
    bytes = shape->measured_bytes > 0 ? wdro_min_size(bytes, shape->measured_bytes) : bytes;
    Kkt *kkt = WDRO_TAKE(arena, Kkt, 1);
    unsigned char *buffer = WDRO_TAKE(arena, unsigned char, bytes);
    if (!kkt || !buffer) {
        return NULL;
    }
    *kkt = (Kkt){.buffer = buffer, .bytes = bytes, .most_threads = wdro_max_int(shape->threads, 1)};
    return kkt;
}

static BlockAngularProgram load_without_idle_block(const BlockAngularProgram *program) {
    return program->blocks > 0 ? *program : (BlockAngularProgram){.link = program->link};
}

size_t wdro_kkt_measure(const BlockAngularProgram *given, int threads, Arena scratch) {
    BlockAngularProgram program = load_without_idle_block(given);
    Kkt kkt = {
        .buffer = scratch.base, .bytes = scratch.size, .most_threads = wdro_max_int(threads, 1)};
    return scratch.base ? wdro_kkt_analyse(&kkt, &program, true) : 0;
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
    uint64_t hash = load_hash(0, program->blocks,
                              4 * program->varying_entries + 2 * program->offset_varies +
                                  program->coupling_varies);
    hash = load_hash_problem(load_hash_problem(hash, &program->link), &program->block);
    return load_hash_entries(hash, program->coupling_count, program->coupling);
}

/* Takes the iterate to the program's units, and rewrites the program as the analysis did. */
static void load_keep_pattern(Kkt *kkt, BlockAngularProgram *program) {
    wdro_scale_iterate(&kkt->link, kkt->scales.objective, true);
    wdro_scale_iterate(&kkt->block, kkt->scales.objective, true);
    if (kkt->has_auxiliaries) {
        Arena arena = {.base = kkt->buffer, .size = kkt->bytes};
        wdro_add_auxiliary_variables(program, &arena);
    }
}

static bool load_new_pattern(Kkt *kkt, BlockAngularProgram *program) {
    kkt->link.given_columns = program->link.columns;
    kkt->link.given_rows = program->link.rows;
    kkt->block.given_columns = program->block.columns;
    kkt->block.given_rows = program->block.rows;
    if (wdro_kkt_analyse(kkt, program, false) == 0) {
        return false;
    }
    kkt->input = (SweepInput){.border = &kkt->border, .border_values = kkt->border_values};
    return true;
}

static bool load_numbers(Kkt *kkt, const BlockAngularProgram *given,
                         const BlockAngularProgram *program, ScalingRequest scaling) {
    IpmShape shape = wdro_ipm_shape_of(given, 1);
    Arena arena = {.base = kkt->buffer, .size = kkt->bytes, .used = kkt->load_scratch};
    LoadScratch scratch = {
        .room = {.first_varying = given->block.entry_count - given->varying_entries,
                 .varying_entries = given->varying_entries}};
    wdro_load_scratch_carve(&scratch, &arena, kkt, &shape);
    /* A block's description leaves these as they are in the auxiliary columns and rows. */
    wdro_fill(program->block.columns, 0, scratch.room.data.cost);
    wdro_fill(shape.offset_varies ? program->block.rows : 0, 0, scratch.room.data.offset);
    wdro_load_links(&kkt->link, &scratch.link, program);
    wdro_load_blocks(&kkt->block, &scratch.block, program, &scratch.room, &kkt->poll);
    kkt->scales = wdro_equilibrate(&scratch.link, &scratch.block, &kkt->border, scaling,
                                   given->link.columns, &kkt->poll);
    arena.used = kkt->load_scratch;
    wdro_sweep_scratch_carve(kkt, &arena);
    if (kkt->poll.stopped) {
        return false;
    }
    wdro_scale_data(&kkt->link, kkt->scales.objective);
    wdro_scale_data(&kkt->block, kkt->scales.objective);
    return true;
}

ScaledProgram wdro_kkt_load(Kkt *kkt, const BlockAngularProgram *given, bool warm,
                            ScalingRequest scaling, const Stop *stop) {
    BlockAngularProgram plain = load_without_idle_block(given), program = plain;
    uint64_t pattern = WDRO_FULL_BUILD ? load_pattern(&program) : 0;
    warm = WDRO_FULL_BUILD && warm && kkt->loaded && pattern == kkt->pattern;
    kkt->pattern = pattern;
    kkt->poll = (Poll){.stop = stop};
    if (warm) {
        load_keep_pattern(kkt, &program);
    }
    kkt->loaded =
        (warm || load_new_pattern(kkt, &program)) && load_numbers(kkt, &plain, &program, scaling);
    if (!kkt->loaded) {
        return (ScaledProgram){0};
    }
    if (warm) {
        wdro_scale_iterate(&kkt->link, kkt->scales.objective, false);
        wdro_scale_iterate(&kkt->block, kkt->scales.objective, false);
    }
    const Pattern *link = &kkt->link.pattern, *block = &kkt->block.pattern;
    const BatchLayout *layout = &kkt->block.layout;
    int order = wdro_max_int(kkt->link.symbolic.height, kkt->block.symbolic.height);
    kkt->input.library =
        WDRO_FULL_BUILD && order >= LOAD_LIBRARY_ORDER && wdro_dense_library_fits(kkt->threads);
    kkt->degree = 1 + link->linear_rows + link->cone_count + block->linear_rows + block->cone_count;
    return (ScaledProgram){.loaded = true,
                           .scales = kkt->scales,
                           .blocks = layout->blocks,
                           .degree = kkt->degree,
                           .warm = warm,
                           .mean_costs_pay = block->columns > 0 && wdro_mean_costs_pay(layout)};
}

void wdro_kkt_read(const Kkt *kkt, int block, const Readout *readout, double *x, double *z) {
    const Stage *stage = block == WDRO_NONE ? &kkt->link : &kkt->block;
    if (kkt->loaded) {
        wdro_unload(stage, wdro_max_int(block, 0), readout, x, z);
    } else {
        wdro_fill(x ? stage->given_columns : 0, 0, x);
        wdro_fill(z ? stage->given_rows : 0, 0, z);
    }
}
