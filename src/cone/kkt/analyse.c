/* The steps of the analysis in their order, and where each finds its memory. What lasts is taken
 * from the start of the buffer, and scratch from its end. */
#include "cone/kkt/analyse.h"

#include "cone/analysis/auxiliary.h"

enum { ANALYSE_LINE = 64 }; /* scratch starts on a cache line, as the buffer does */

typedef struct {
    Kkt *kkt;
    Plan plan;
    Arena arena;
    size_t peak; /* of the bytes in use */
} Analysis;

static void analyse_note_peak(Analysis *analysis, size_t bytes) {
    analysis->peak = wdro_max_size(bytes, analysis->peak);
}

static void analyse_patterns(Analysis *analysis, const BlockAngularProgram *program) {
    Kkt *kkt = analysis->kkt;
    Arena *arena = &analysis->arena;
    IpmShape shape = wdro_ipm_shape_of(program, 1);
    bool split = WDRO_FULL_BUILD && analysis->plan == PLAN_AUXILIARIES;
    PatternLimits link = wdro_pattern_limits(&shape.link, 0, 0);
    PatternLimits block = wdro_pattern_limits(&shape.block, wdro_border_limit(&shape, split),
                                              (size_t)shape.coupling_entries);
    wdro_border_carve(&kkt->border, arena, &shape, split);
    wdro_pattern_carve_arrays(&kkt->link.pattern, arena, &link);
    wdro_symbolic_carve(&kkt->link.symbolic, arena, &link);
    wdro_pattern_carve_arrays(&kkt->block.pattern, arena, &block);
    wdro_symbolic_carve(&kkt->block.symbolic, arena, &block);
    if (arena->exhausted) {
        return;
    }
    Arena scratch = *arena;
    wdro_border_find(&kkt->border, program, split, &scratch,
                     kkt->block.pattern.entry_of + program->block.entry_count);
    analyse_note_peak(analysis, scratch.used);
    arena->exhausted = scratch.exhausted;
    if (arena->exhausted) {
        return;
    }
    kkt->link.pattern.border = 0;
    kkt->block.pattern.border = kkt->border.count;
    wdro_pattern_arrange(&kkt->link.pattern, &program->link, NULL, 0, kkt->link.symbolic.rank);
    wdro_pattern_arrange(&kkt->block.pattern, &program->block, program->coupling,
                         program->coupling_count, kkt->block.symbolic.rank);
    bool keeps = analysis->plan <= PLAN_KEPT_ROWS;
    wdro_pattern_keep_rows(&kkt->link.pattern, keeps ? link.optional_nodes : 0);
    wdro_pattern_keep_rows(&kkt->block.pattern, keeps ? block.optional_nodes : 0);
}

static void analyse_factor(Analysis *analysis, Stage *stage, const Border *schur) {
    Arena *arena = &analysis->arena, whole = *arena, room = wdro_arena_measuring();
    Poll *poll = &analysis->kkt->poll;
    if (arena->exhausted || poll->stopped) {
        return;
    }
    AnalysisScratch scratch = {.graph = wdro_graph_count(&stage->pattern, schur)};
    wdro_analysis_scratch_carve(&scratch, &room);
    size_t bytes = wdro_arena_bytes(&room);
    if (room.exhausted || bytes > arena->size - arena->used) {
        arena->exhausted = true;
        return;
    }
    arena->size = (arena->size - room.used) / ANALYSE_LINE * ANALYSE_LINE;
    room = (Arena){.base = arena->base + arena->size, .size = room.used};
    wdro_analysis_scratch_carve(&scratch, &room);

    wdro_graph_build(&scratch.graph, &stage->pattern, schur);
    scratch.tree.tail =
        wdro_order(&scratch.ordering, &stage->pattern, schur, poll, scratch.tree.order);
    wdro_graph_build(&scratch.graph, &stage->pattern, schur);
    DenseChoice choice = !WDRO_FULL_BUILD || analysis->plan == PLAN_PLAIN ? DENSE_NEVER
                         : stage->layout.blocks > 1                       ? DENSE_IF_LONG
                                                                          : DENSE_ALWAYS;
    wdro_symbolic_factor(&stage->symbolic, &stage->pattern, &scratch.graph, &scratch.tree, choice,
                         arena, poll);
    arena->size = whole.size;
    analyse_note_peak(analysis, arena->used + bytes);
}

/* A program never uses more than the bound of its own shape, so a roomier workspace does not change
 * the answer. */
size_t wdro_kkt_analyse(Kkt *kkt, BlockAngularProgram *program, bool measuring) {
    IpmShape shape = wdro_ipm_shape_of(program, 1);
    size_t bound = wdro_min_size(wdro_workspace_bound(kkt, &shape), SIZE_MAX / 2);
    size_t room = wdro_min_size(bound, kkt->bytes);
    kkt->link.layout = (BatchLayout){.blocks = 1};
    kkt->block.layout = (BatchLayout){.blocks = program->blocks,
                                      .offset_varies = program->offset_varies,
                                      .values_vary = wdro_values_vary(&shape)};
    for (int plan = !WDRO_FULL_BUILD; plan <= PLAN_PLAIN && !kkt->poll.stopped; plan++) {
        Analysis analysis = {kkt, (Plan)plan, {.base = kkt->buffer, .size = room}, 0};
        Arena *arena = &analysis.arena;
        BlockAngularProgram planned = *program;
        kkt->has_auxiliaries = WDRO_FULL_BUILD && plan == PLAN_AUXILIARIES &&
                               wdro_add_auxiliary_variables(&planned, arena);
        analyse_note_peak(&analysis, arena->used);
        arena->used = kkt->has_auxiliaries ? arena->used : 0;
        analyse_patterns(&analysis, &planned);
        analyse_factor(&analysis, &kkt->link, &kkt->border);
        analyse_factor(&analysis, &kkt->block, NULL);
        if (kkt->poll.stopped || (arena->exhausted && measuring && room < bound)) {
            break;
        }
        if (arena->exhausted) {
            continue;
        }
        *arena = (Arena){.base = measuring ? NULL : arena->base,
                         .size = measuring ? SIZE_MAX / 2 : kkt->bytes,
                         .used = arena->used};
        if (wdro_workspace_lay_out(kkt, arena, &shape, (Plan)plan, measuring ? bound : room)) {
            *program = planned;
            analyse_note_peak(&analysis, arena->used);
            return analysis.peak;
        }
    }
    return 0;
}
