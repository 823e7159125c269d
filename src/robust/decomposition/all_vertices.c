/* Collects the extreme points, and solves Corollary 1 with one block s_i for each sample. */
#include "robust/decomposition/all_vertices.h"

/* Beyond this, the same rows are better generated as they are needed. */
#define COROLLARY_MAX_BYTES 256e6
#define COROLLARY_DUAL_TOLERANCE 1e-9

static IpmShape corollary_shape(const Instance *instance, int generators) {
    int n = instance->model.first;
    int d = instance->model.parameters;
    Draft counter = {0};
    NormRows norm = wdro_draft_norm(&counter, instance->ambiguity.dual, d, 0);
    StageShape one = counter.link.shape;
    one.entries +=
        (norm.mirror == WDRO_NONE ? 1 : 2) * wdro_min_int(n * d, instance->census.shift_terms);
    IpmShape shape = {
        .link = {generators * one.columns + 1, generators * one.entries, generators * d,
                 generators * one.nonnegative_rows, generators * one.cone_rows,
                 generators * one.cones},
        .block = {.columns = 1, .entries = generators, .nonnegative_rows = generators},
        .coupling_entries = generators * n,
        .blocks = instance->samples.capacity,
        .offset_varies = true,
        .coupling_varies = true,
        .threads = instance->settings.threads};
    wdro_add_stage_shape(&shape.link, &instance->census.first, n, instance->census.first.x_entries);
    return shape;
}

static bool corollary_fits(const Instance *instance, int generators) {
    const Model *model = &instance->model;
    if (64.0 * generators * (model->first + 1) * (model->parameters + 1) > COROLLARY_MAX_BYTES) {
        return false;
    }
    Arena arena = wdro_arena_measuring();
    IpmShape shape = corollary_shape(instance, generators);
    wdro_ipm_carve(&arena, &shape);
    return !arena.exhausted && (double)wdro_arena_bytes(&arena) <= COROLLARY_MAX_BYTES;
}

void wdro_corollary_carve(Corollary *corollary, Arena *arena, DualSet *duals) {
    const Instance *instance = duals->separator->instance;
    int supplied = instance->settings.extreme_point_count;
    int capacity = supplied > 0 ? supplied : duals->table_capacity;
    while (capacity > 0 && !corollary_fits(instance, capacity)) {
        capacity = capacity * 3 / 4;
    }
    *corollary = (Corollary){.duals = duals, .capacity = capacity};
    if (capacity > 0) {
        IpmShape shape = corollary_shape(instance, capacity);
        corollary->generators =
            WDRO_TAKE(arena, double, wdro_at(capacity, instance->model.rows + 1));
        wdro_draft_carve(&corollary->draft, arena, &shape, instance->problem.rows);
        corollary->arrow = wdro_ipm_carve(arena, &shape);
        corollary->links = WDRO_TAKE(arena, double, shape.link.columns);
    }
}

static double *generator_at(const Corollary *corollary, int index) {
    return corollary->generators +
           wdro_at(index, corollary->duals->separator->instance->model.rows + 1);
}

static wdro_error take_supplied_points(Corollary *corollary, wdro_fault *fault) {
    Separator *separator = corollary->duals->separator;
    const Instance *instance = separator->instance;
    const Model *model = &instance->model;
    int count = wdro_min_int(instance->settings.extreme_point_count, corollary->capacity);
    for (int v = 0; v < count; v++) {
        const double *given =
            instance->settings.extreme_points + wdro_at(v, instance->problem.rows);
        double *dual = generator_at(corollary, v);
        for (int r = 0; r < instance->problem.rows; r++) {
            if (model->is_second[r]) {
                dual[model->position[r]] = given[r] * model->units.row[r] / model->units.cost;
            }
        }
        dual[model->rows] = 1;
        if (!(wdro_dual_defect(model, dual, separator->reduced_costs) <=
              COROLLARY_DUAL_TOLERANCE)) {
            wdro_fault found = wdro_fault_saying("a supplied extreme point is not dual feasible");
            found.sample = v;
            return wdro_fail_with(fault, WDRO_ERROR_ARGUMENT, found);
        }
    }
    corollary->count = count;
    return WDRO_OK;
}

wdro_error wdro_collect_generators(Corollary *corollary, wdro_fault *fault) {
    DualSet *duals = corollary->duals;
    const Instance *instance = duals->separator->instance;
    int m = instance->model.rows;
    corollary->count = 0;
    if (instance->settings.extreme_point_count > 0) {
        return take_supplied_points(corollary, fault);
    }
    const VertexTable *table = wdro_normmax_enumerate(duals->search, &instance->stop);
    if (!table && !wdro_should_stop(&instance->stop)) {
        return wdro_fail(
            fault, WDRO_ERROR_UNSUPPORTED,
            "the second stage has too many dual extreme points to list; use norm-max auto");
    }
    int total = table ? table->vertex_count + table->ray_count : 0;
    for (int v = 0; v < total && total <= corollary->capacity; v++) {
        bool ray = v >= table->vertex_count;
        const double *source =
            ray ? table->rays + wdro_at(v - table->vertex_count, duals->polyhedron.columns)
                : table->vertices + wdro_at(v, duals->polyhedron.columns);
        double largest = ray ? wdro_max_abs(m, source) : 1;
        if (largest > 0) {
            double *dual = generator_at(corollary, corollary->count++);
            wdro_copy(m, source, dual);
            wdro_scale(m, 1 / largest, dual);
            dual[m] = !ray;
        }
    }
    return WDRO_OK;
}

int wdro_corollary_vertices(const Corollary *corollary) {
    int rows = corollary->duals->separator->instance->model.rows;
    int vertices = 0;
    for (int v = 0; v < corollary->count; v++) {
        vertices += generator_at(corollary, v)[rows] != 0;
    }
    return vertices;
}

void wdro_draft_slope_limit(Draft *draft, Separator *separator, const double *dual, int bound) {
    const Model *model = &separator->instance->model;
    int n = model->first;
    int d = model->parameters;
    NormRows rows = dual[model->rows] != 0
                        ? wdro_draft_norm(draft, separator->instance->ambiguity.dual, d, bound)
                        : (NormRows){wdro_draft_cone(draft, WDRO_CONE_ZERO, d), WDRO_NONE};
    for (int k = 0; k < d; k++) {
        wdro_fill(d, 0, separator->move);
        separator->move[k] = 1;
        const double *slope = wdro_slope_cut(separator, dual, separator->move);
        for (int j = 0; j < n + 2; j++) {
            /* Order 1 makes the largest slope 1, and far below that is rounding. */
            double value = fabs(slope[j]) > 1e-13 ? slope[j] : 0;
            wdro_draft_add_to_norm(draft, rows, k, j < n ? j : DRAFT_ONE, value);
        }
    }
}

/* Row v of a block is  s_i - offset - p'g(x, xi_i) >= 0,  without s_i for a ray. */
static void describe_corollary_block(const void *context, int block, const BlockData *data) {
    const Corollary *corollary = context;
    Separator *separator = corollary->duals->separator;
    const Model *model = &separator->instance->model;
    int n = model->first;
    wdro_get_sample(&separator->instance->samples, block, separator->sample);
    data->cost[0] = 1;
    for (int v = 0; v < corollary->count; v++) {
        wdro_dual_shift(model, generator_at(corollary, v), separator->sample, separator->cut);
        data->offset[v] = corollary->draft.block.offset[v] - separator->cut[n + 1];
        wdro_scale(n, -1, separator->cut);
        wdro_copy(n, separator->cut, data->coupling + wdro_at(v, n));
    }
}

static BlockAngularProgram draft_corollary(Corollary *corollary) {
    Separator *separator = corollary->duals->separator;
    const Instance *instance = separator->instance;
    const Model *model = &instance->model;
    Draft *draft = &corollary->draft;
    wdro_draft_clear(draft, NULL);
    wdro_draft_first_stage(draft, model);
    int lipschitz = wdro_draft_columns(draft, 1);
    wdro_draft_add_cost(draft, lipschitz, instance->ambiguity.budget);
    for (int v = 0; v < corollary->count; v++) {
        wdro_draft_slope_limit(draft, separator, generator_at(corollary, v), lipschitz);
    }
    wdro_draft_enter(draft, true);
    int s = wdro_draft_columns(draft, 1);
    wdro_draft_cone(draft, WDRO_CONE_NONNEGATIVE, corollary->count);
    for (int v = 0; v < corollary->count; v++) {
        const double *dual = generator_at(corollary, v);
        wdro_draft_add(draft, v, s, dual[model->rows]);
        wdro_draft_add(draft, v, DRAFT_ONE,
                       -wdro_dual_offset(model, dual, separator->reduced_costs));
        for (int j = 0; j < model->first; j++) {
            wdro_draft_add(draft, v, j, 1); /* a place for each block's own value */
        }
    }
    BlockAngularProgram program = wdro_draft_program(draft);
    program.offset_varies = program.coupling_varies = true;
    program.blocks = instance->samples.count;
    program.weights = instance->samples.weights;
    program.describe = describe_corollary_block;
    program.context = corollary;
    return program;
}

/* The program's upper bound would hold only for a complete list. */
static void take_corollary_bound(void *context, const wdro_progress *progress) {
    Corollary *corollary = context;
    corollary->answer->iterations = progress->iteration;
    corollary->answer->lower = wdro_max(corollary->answer->lower, progress->lower_bound);
    wdro_report_progress(corollary->duals->separator->instance, corollary->answer);
}

bool wdro_solve_corollary(Corollary *corollary, Answer *answer) {
    const Instance *instance = corollary->duals->separator->instance;
    if (corollary->count == 0) {
        return false;
    }
    BlockAngularProgram program = draft_corollary(corollary);
    IpmOptions options = {.tolerance = instance->settings.tolerance / 4,
                          .max_iterations = instance->settings.max_iterations,
                          .stop = &instance->stop,
                          .report = take_corollary_bound,
                          .context = corollary};
    corollary->answer = answer;
    IpmOutcome outcome = wdro_ipm_solve(corollary->arrow, &program, &options);
    if (outcome.status != WDRO_OPTIMAL) {
        return false;
    }
    answer->lower = wdro_max(answer->lower, outcome.lower_bound);
    wdro_ipm_link_solution(corollary->arrow, corollary->links, NULL);
    wdro_copy(instance->model.first, corollary->links, answer->point);
    return true;
}
