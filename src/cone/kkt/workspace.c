/* The sizes of a Kkt's arrays: for an analysed program, and at worst for a shape. */
#include "cone/kkt/workspace.h"

#include "cone/kkt/update.h"

#include <limits.h>

enum {
    /* So few blocks get no room for idle lanes: they are interleaved if sparsity leaves enough. */
    WORKSPACE_FEW_BLOCKS = 40,
    /* With more nodes, a wide batch would not stay in the cache during a pass. */
    WORKSPACE_LARGE_BLOCK = 1000,
    /* Fewer doubles than this are not worth their own sums and a thread's attention. */
    WORKSPACE_CHUNK_DOUBLES = 65536,
    /* From so many nodes on, the bound has room for the dense kernels' rectangles. */
    WORKSPACE_DENSE_LINKS = 32,
    WORKSPACE_DENSE_BLOCK = 128,
    WORKSPACE_LINE = 8 /* doubles in a cache line */
};

static int workspace_most_lanes(int blocks) {
    return blocks > WORKSPACE_FEW_BLOCKS ? BATCH_WIDE : blocks > 1 ? BATCH_NARROW : 1;
}

static int workspace_most_chunks(int blocks) {
    return WDRO_FULL_BUILD ? wdro_min_int(blocks / 8 + 1, KKT_MOST_CHUNKS) : 1;
}

/* A chunk's work must dwarf the adding of its sums. An even number suits two threads. */
static int workspace_chunks(const Kkt *kkt) {
    const BatchLayout *layout = &kkt->block.layout;
    size_t by_lane = wdro_border_sums_at(BORDER_SCHUR, (size_t)kkt->border.count);
    size_t overhead = 8 * by_lane * (size_t)layout->lanes + 2 * (size_t)kkt->border.schur_size;
    size_t worthwhile = wdro_pool_doubles(layout) / (WORKSPACE_CHUNK_DOUBLES + overhead);
    int most = wdro_min_int(layout->batches, workspace_most_chunks(layout->blocks));
    return worthwhile < 2 || most < 2   ? 1
           : worthwhile >= (size_t)most ? most
                                        : (int)worthwhile / 2 * 2;
}

static void workspace_carve_equilibration(Equilibration *scaling, Arena *arena,
                                          const Stage *stage) {
    const Pattern *pattern = &stage->pattern;
    scaling->pattern = pattern;
    scaling->row_scale = stage->row_scale;
    scaling->column_scale = stage->column_scale;
    scaling->entry_size = WDRO_TAKE(arena, double, pattern->entries);
    scaling->offset_size = WDRO_TAKE(arena, double, pattern->rows);
    scaling->cost_size = WDRO_TAKE(arena, double, pattern->columns);
    scaling->offset_slack = WDRO_TAKE(arena, double, pattern->rows);
    scaling->cost_slack = WDRO_TAKE(arena, double, pattern->columns);
    scaling->column_total = WDRO_TAKE(arena, double, pattern->variables);
    scaling->column_weight = WDRO_TAKE(arena, double, pattern->variables);
}

void wdro_load_scratch_carve(LoadScratch *scratch, Arena *arena, const Kkt *kkt,
                             const IpmShape *shape) {
    const Pattern *block = &kkt->block.pattern;
    workspace_carve_equilibration(&scratch->link, arena, &kkt->link);
    workspace_carve_equilibration(&scratch->block, arena, &kkt->block);
    BlockData *data = &scratch->room.data;
    data->cost = WDRO_TAKE(arena, double, block->columns);
    data->offset = shape->offset_varies ? WDRO_TAKE(arena, double, block->rows) : NULL;
    data->coupling =
        shape->coupling_varies ? WDRO_TAKE(arena, double, shape->coupling_entries) : NULL;
    data->entries =
        shape->varying_entries ? WDRO_TAKE(arena, double, shape->varying_entries) : NULL;
}

/* A block's begins with each lane's sums. */
StageScratch wdro_stage_scratch(const Kkt *kkt, const Stage *stage) {
    const Pattern *pattern = &stage->pattern;
    bool is_block = stage == &kkt->block;
    int lanes = stage->layout.lanes, gathered = WDRO_FULL_BUILD && is_block ? kkt->gathered : 0;
    size_t sums = is_block ? wdro_border_sums_at(BORDER_SCHUR, (size_t)kkt->border.count) : 0;
    int height = stage->symbolic.height, updated = !WDRO_FULL_BUILD        ? 0
                                                   : stage->symbolic.dense ? height
                                                                           : gathered;
    StageScratch scratch = {.work = sums * (size_t)lanes};
    scratch.spare = scratch.work + wdro_at(pattern->nodes, lanes);
    scratch.cone_work = scratch.spare + wdro_at(pattern->nodes, lanes);
    scratch.positions =
        scratch.cone_work + wdro_at(2 * (pattern->inequality_rows - pattern->linear_rows), lanes);
    scratch.tile = scratch.positions + (size_t)height / 2 + 1;
    scratch.panel = scratch.tile + wdro_at(wdro_update_tile_rows(updated),
                                           wdro_min_int(updated, UPDATE_TILE_COLUMNS));
    scratch.end = scratch.panel + wdro_at(UPDATE_PANEL_DEPTH, gathered);
    scratch.end += lanes > 1 ? (WORKSPACE_LINE - scratch.end % WORKSPACE_LINE) % WORKSPACE_LINE : 0;
    return scratch;
}

void wdro_sweep_scratch_carve(Kkt *kkt, Arena *arena) {
    kkt->sums =
        WDRO_TAKE(arena, double, wdro_times(wdro_sums_length(&kkt->border), (size_t)kkt->chunks));
    size_t blocks = wdro_times(wdro_stage_scratch(kkt, &kkt->block).end, (size_t)kkt->threads);
    kkt->scratch =
        WDRO_TAKE(arena, double, wdro_max_size(blocks, wdro_stage_scratch(kkt, &kkt->link).end));
}

static void workspace_use_lanes(Kkt *kkt, int lanes, bool gathers) {
    int widest = kkt->border.widest;
    wdro_stage_use_lanes(&kkt->link, 1);
    wdro_stage_use_lanes(&kkt->block, lanes);
    kkt->gathered = gathers && lanes > 1 && widest >= UPDATE_WIDE_BORDER ? widest : 0;
}

static void workspace_carve_stage(Stage *stage, Arena *arena) {
    stage->row_scale = WDRO_TAKE(arena, double, stage->pattern.rows);
    stage->column_scale = WDRO_TAKE(arena, double, stage->pattern.variables);
    stage->layout.pool = WDRO_TAKE(arena, double, wdro_pool_doubles(&stage->layout));
}

static void workspace_carve_numbers(Kkt *kkt, Arena *arena, const IpmShape *shape) {
    int mean_lanes = wdro_mean_costs_pay(&kkt->block.layout) ? kkt->block.layout.lanes : 0;
    workspace_carve_stage(&kkt->link, arena);
    workspace_carve_stage(&kkt->block, arena);
    kkt->border_values = WDRO_TAKE(arena, double, kkt->border.count);
    kkt->mean_cost_block.cost =
        WDRO_TAKE(arena, double, wdro_at(mean_lanes, kkt->block.pattern.columns));
    kkt->mean_cost_block.weight = WDRO_TAKE(arena, double, mean_lanes);

    Arena loading = {.size = arena->size, .used = arena->used};
    LoadScratch unused;
    wdro_load_scratch_carve(&unused, &loading, kkt, shape);
    kkt->load_scratch = arena->used;
    wdro_sweep_scratch_carve(kkt, arena);
    arena->used = wdro_max_size(arena->used, loading.used);
    arena->exhausted = arena->exhausted || loading.exhausted;
}

static bool workspace_fits(Kkt *kkt, const Arena *arena, const IpmShape *shape, size_t limit) {
    Arena trial = {.size = limit, .used = arena->used};
    workspace_carve_numbers(kkt, &trial, shape);
    return !trial.exhausted;
}

bool wdro_workspace_lay_out(Kkt *kkt, Arena *arena, const IpmShape *shape, Plan plan,
                            size_t limit) {
    Stage *block = &kkt->block;
    int lanes = block->symbolic.dense ? 1 : workspace_most_lanes(block->layout.blocks);
    lanes =
        block->pattern.nodes > WORKSPACE_LARGE_BLOCK ? wdro_min_int(lanes, BATCH_NARROW) : lanes;
    kkt->threads = 1;
    for (;; lanes = 1) {
        workspace_use_lanes(kkt, lanes, WDRO_FULL_BUILD && plan != PLAN_PLAIN);
        kkt->chunks = WDRO_FULL_BUILD ? workspace_chunks(kkt) : 1;
        if (workspace_fits(kkt, arena, shape, limit)) {
            break;
        }
        if (lanes == 1) {
            return false;
        }
    }
    kkt->threads = wdro_min_int(kkt->most_threads, kkt->chunks);
    while (WDRO_FULL_BUILD && kkt->threads > 1 && !workspace_fits(kkt, arena, shape, arena->size)) {
        kkt->threads--;
    }
    workspace_carve_numbers(kkt, arena, shape);
    return true;
}

void wdro_analysis_scratch_carve(AnalysisScratch *scratch, Arena *arena) {
    wdro_graph_carve(&scratch->graph, arena);
    wdro_ordering_carve(&scratch->ordering, arena, &scratch->graph);
    wdro_elimination_tree_carve(&scratch->tree, arena, scratch->graph.nodes);
}

/* Gives the stage the largest counts that PLAN_PLAIN can find: a factor that is dense in the
 * columns and the equalities. Takes the arrays of its analysis, and returns the bytes of their
 * scratch. */
static size_t workspace_assume_dense(Stage *stage, Arena *arena, const PatternLimits *most,
                                     size_t dense_from, size_t schur_nodes) {
    size_t own = most->columns + most->zero_rows, side = own + most->border;
    size_t indices = wdro_triangle(own) + own * most->border + most->cone_variables;
    size_t size = indices + most->cones;
    wdro_pattern_carve_arrays(&stage->pattern, arena, most);
    wdro_symbolic_carve(&stage->symbolic, arena, most);
    if (arena->exhausted || wdro_times(side, side) > INT_MAX / 4 * (size_t)3) {
        arena->exhausted = true;
        return 0;
    }
    wdro_arena_take(arena, indices, sizeof(int));
    if (WDRO_FULL_BUILD && own >= dense_from) { /* the other plans' rectangles, and their tile */
        size += wdro_triangle(own - 1);
        wdro_arena_take(arena, wdro_triangle(side), sizeof(int));
    }
    stage->pattern = (Pattern){.columns = (int)most->columns,
                               .variables = (int)(most->border + most->columns),
                               .linear_rows = (int)(most->inequality_rows - most->cone_rows),
                               .inequality_rows = (int)most->inequality_rows,
                               .rows = (int)most->rows,
                               .cone_count = (int)most->cones,
                               .entries = (int)most->entries,
                               .nodes = (int)most->nodes};
    stage->symbolic = (SymbolicFactor){
        .pivot_count = (int)(own + most->cones), .size = (int)size, .height = (int)side + 1};

    size_t variables = most->border + most->columns;
    size_t edges = wdro_min_size(most->given_entries, most->zero_rows * variables);
    AnalysisScratch scratch = {
        .graph = {.nodes = (int)(side + most->cones),
                  .cliques = (int)(most->inequality_rows + edges + 1),
                  .members = (int)(most->given_entries + edges + most->cones + schur_nodes)}};
    Arena room = wdro_arena_measuring();
    wdro_analysis_scratch_carve(&scratch, &room);
    return wdro_arena_bytes(&room);
}

size_t wdro_workspace_bound(Kkt *kkt, const IpmShape *shape) {
    size_t border = wdro_border_limit(shape, false);
    PatternLimits link = wdro_pattern_limits(&shape->link, 0, 0);
    PatternLimits block =
        wdro_pattern_limits(&shape->block, border, (size_t)shape->coupling_entries);
    Arena arena = wdro_arena_measuring();
    kkt->chunks = workspace_most_chunks(shape->blocks);
    wdro_border_carve(&kkt->border, &arena, shape, false);
    size_t link_scratch =
        workspace_assume_dense(&kkt->link, &arena, &link, WORKSPACE_DENSE_LINKS, border);
    size_t block_scratch =
        workspace_assume_dense(&kkt->block, &arena, &block, WORKSPACE_DENSE_BLOCK, 0);
    if (arena.exhausted) {
        return SIZE_MAX;
    }
    Arena analysis = arena;
    wdro_arena_take(&analysis, wdro_max_size(link_scratch, block_scratch), 1);

    int lanes = workspace_most_lanes(shape->blocks);
    kkt->border.count = kkt->border.widest = (int)border;
    kkt->border.schur_size = (int)wdro_triangle(border);
    kkt->link.layout = (BatchLayout){.blocks = 1};
    kkt->block.layout = (BatchLayout){.blocks = shape->blocks,
                                      .offset_varies = shape->offset_varies,
                                      .values_vary = wdro_values_vary(shape)};
    kkt->threads = wdro_min_int(wdro_max_int(shape->threads, 1), kkt->chunks);
    workspace_use_lanes(kkt, lanes, true);
    if (shape->blocks <=
        WORKSPACE_FEW_BLOCKS) { /* the pool of single lanes, and the others' scratch */
        wdro_stage_use_lanes(&kkt->block, 1);
        kkt->block.layout.lanes = lanes;
    }
    workspace_carve_numbers(kkt, &arena, shape);
    return arena.exhausted || analysis.exhausted ? SIZE_MAX
                                                 : wdro_max_size(arena.used, analysis.used);
}
