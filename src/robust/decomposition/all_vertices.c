/* Collects the extreme points, and solves Corollary 1 with one block s_i for each sample. */
#include "robust/decomposition/all_vertices.h"

/* Beyond these sizes of the program and of its solver, the rows are better generated as needed. */
#define ALL_VERTICES_MAX_BYTES 256e6
#define ALL_VERTICES_ENGINE_BYTES 140e6

static IpmShape all_vertices_shape(const Instance *instance, int generators) {
    int n = instance->model.first;
    int d = instance->model.parameters;
    ConeBuilder counter = {0};
    NormRows norm = wdro_build_norm(&counter, instance->ambiguity.dual, d, 0);
    StageShape one = counter.link.shape;
    one.entries +=
        (norm.mirror == WDRO_NONE ? 1 : 2) * wdro_min_int(n * d, instance->dimensions.rhs_terms);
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
    wdro_add_stage_shape(&shape.link, &instance->dimensions.first, n,
                         instance->dimensions.first.x_entries);
    return shape;
}

static bool all_vertices_fit(const Instance *instance, int generators) {
    const TwoStageLp *model = &instance->model;
    if (64.0 * generators * (model->first + 1) * (model->parameters + 1) > ALL_VERTICES_MAX_BYTES) {
        return false;
    }
    Arena arena = wdro_arena_measuring();
    IpmShape shape = all_vertices_shape(instance, generators);
    wdro_ipm_carve(&arena, &shape);
    return !arena.exhausted && (double)wdro_arena_bytes(&arena) <= ALL_VERTICES_ENGINE_BYTES;
}

void wdro_all_vertices_carve(AllVertices *all, Arena *arena, DualPolyhedron *duals) {
    const Instance *instance = duals->function->instance;
    int supplied = instance->settings.extreme_point_count;
    int capacity = supplied > 0 ? supplied : duals->table_capacity;
    while (capacity > 0 && !all_vertices_fit(instance, capacity)) {
        capacity = capacity * 3 / 4;
    }
    *all = (AllVertices){.duals = duals, .capacity = capacity};
    if (capacity > 0) {
        IpmShape shape = all_vertices_shape(instance, capacity);
        all->generators = WDRO_TAKE(arena, double, wdro_at(capacity, instance->model.rows + 1));
        wdro_builder_carve(&all->builder, arena, &shape, instance->problem.rows);
        all->ipm = wdro_ipm_carve(arena, &shape);
        all->links = WDRO_TAKE(arena, double, shape.link.columns);
    }
}

static double *generator_at(const AllVertices *all, int index) {
    return all->generators + wdro_at(index, all->duals->function->instance->model.rows + 1);
}

static wdro_error take_supplied_points(AllVertices *all, wdro_fault *fault) {
    DualFunction *function = all->duals->function;
    const Instance *instance = function->instance;
    const TwoStageLp *model = &instance->model;
    int count = wdro_min_int(instance->settings.extreme_point_count, all->capacity);
    for (int v = 0; v < count; v++) {
        const double *given =
            instance->settings.extreme_points + wdro_at(v, instance->problem.rows);
        double *dual = generator_at(all, v);
        for (int r = 0; r < instance->problem.rows; r++) {
            if (model->is_second[r]) {
                dual[model->position[r]] = given[r] * model->scaling.row[r] / model->scaling.cost;
            }
        }
        dual[model->rows] = 1;
        if (!(wdro_dual_defect(model, dual, function->reduced_costs) <= FEASIBILITY_TOLERANCE)) {
            wdro_fault found = wdro_fault_saying("a supplied extreme point is not dual feasible");
            found.sample = v;
            return wdro_fail_with(fault, WDRO_ERROR_ARGUMENT, found);
        }
    }
    all->count = count;
    return WDRO_OK;
}

wdro_error wdro_collect_generators(AllVertices *all, wdro_fault *fault) {
    DualPolyhedron *duals = all->duals;
    const Instance *instance = duals->function->instance;
    int m = instance->model.rows;
    all->count = 0;
    if (instance->settings.extreme_point_count > 0) {
        return take_supplied_points(all, fault);
    }
    const VertexTable *table = wdro_normmax_enumerate(duals->search, &instance->stop);
    if (!table && !wdro_should_stop(&instance->stop)) {
        return wdro_fail(
            fault, WDRO_ERROR_UNSUPPORTED,
            "the second stage has too many dual extreme points to list; use norm-max auto");
    }
    int total = table ? table->vertex_count + table->ray_count : 0;
    for (int v = 0; v < total && total <= all->capacity; v++) {
        bool ray = v >= table->vertex_count;
        const double *source =
            ray ? table->rays + wdro_at(v - table->vertex_count, duals->polyhedron.columns)
                : table->vertices + wdro_at(v, duals->polyhedron.columns);
        double largest = ray ? wdro_max_abs(m, source) : 1;
        if (largest > 0) {
            double *dual = generator_at(all, all->count++);
            wdro_copy(m, source, dual);
            wdro_scale(m, 1 / largest, dual);
            dual[m] = !ray;
        }
    }
    return WDRO_OK;
}

int wdro_all_vertices_count(const AllVertices *all) {
    int rows = all->duals->function->instance->model.rows;
    int vertices = 0;
    for (int v = 0; v < all->count; v++) {
        vertices += generator_at(all, v)[rows] != 0;
    }
    return vertices;
}

void wdro_build_slope_limit(ConeBuilder *builder, DualFunction *function, const double *dual,
                            int bound) {
    const TwoStageLp *model = &function->instance->model;
    int n = model->first;
    int d = model->parameters;
    NormRows rows = dual[model->rows] != 0
                        ? wdro_build_norm(builder, function->instance->ambiguity.dual, d, bound)
                        : (NormRows){wdro_build_cone(builder, WDRO_CONE_ZERO, d), WDRO_NONE};
    for (int k = 0; k < d; k++) {
        wdro_fill(d, 0, function->move);
        function->move[k] = 1;
        const double *slope = wdro_slope_cut(function, dual, function->move);
        for (int j = 0; j < wdro_point_size(model); j++) {
            /* Order 1 makes the largest slope 1, and far below that is rounding. */
            double value = fabs(slope[j]) > ZERO_TOLERANCE ? slope[j] : 0;
            wdro_build_norm_entry(builder, rows, k, j < n ? j : COLUMN_ONE, value);
        }
    }
}

/* Row v of a block is  s_i - offset - p'g(x, xi_i) >= 0,  without s_i for a ray. */
static void describe_vertex_block(const void *context, int block, const BlockData *data) {
    const AllVertices *all = context;
    DualFunction *function = all->duals->function;
    const TwoStageLp *model = &function->instance->model;
    int n = model->first;
    wdro_get_sample(&function->instance->samples, block, function->sample);
    data->cost[0] = 1;
    for (int v = 0; v < all->count; v++) {
        wdro_dual_rhs(model, generator_at(all, v), function->sample, function->cut);
        data->offset[v] = all->builder.block.offset[v] - function->cut[wdro_constant_index(model)];
        wdro_scale(n, -1, function->cut);
        wdro_copy(n, function->cut, data->coupling + wdro_at(v, n));
    }
}

static BlockAngularProgram build_all_vertices(AllVertices *all) {
    DualFunction *function = all->duals->function;
    const Instance *instance = function->instance;
    const TwoStageLp *model = &instance->model;
    ConeBuilder *builder = &all->builder;
    wdro_builder_clear(builder, NULL);
    wdro_build_first_stage(builder, model);
    int lipschitz = wdro_build_columns(builder, 1);
    wdro_build_cost(builder, lipschitz, instance->ambiguity.budget);
    for (int v = 0; v < all->count; v++) {
        wdro_build_slope_limit(builder, function, generator_at(all, v), lipschitz);
    }
    wdro_builder_enter(builder, true);
    int s = wdro_build_columns(builder, 1);
    wdro_build_cone(builder, WDRO_CONE_NONNEGATIVE, all->count);
    for (int v = 0; v < all->count; v++) {
        const double *dual = generator_at(all, v);
        wdro_build_entry(builder, v, s, dual[model->rows]);
        wdro_build_entry(builder, v, COLUMN_ONE,
                         -wdro_dual_offset(model, dual, function->reduced_costs));
        for (int j = 0; j < model->first; j++) {
            wdro_build_entry(builder, v, j, 1); /* a place for each block's own value */
        }
    }
    BlockAngularProgram program = wdro_built_program(builder);
    program.offset_varies = program.coupling_varies = true;
    program.blocks = instance->samples.count;
    program.weights = instance->samples.weights;
    program.describe = describe_vertex_block;
    program.context = all;
    return program;
}

/* The program's upper bound would hold only for a complete list. */
static void take_all_vertices_bound(void *context, const wdro_progress *progress) {
    AllVertices *all = context;
    all->solution->iterations = progress->iteration;
    all->solution->lower = wdro_max(all->solution->lower, progress->lower_bound);
    wdro_report_progress(all->duals->function->instance, all->request, all->solution);
}

bool wdro_all_vertices_solve(AllVertices *all, const Request *request, Solution *solution) {
    const Instance *instance = all->duals->function->instance;
    if (all->count == 0) {
        return false;
    }
    BlockAngularProgram program = build_all_vertices(all);
    IpmOptions options = {.tolerance = instance->settings.tolerance / 4,
                          .max_iterations = instance->settings.max_iterations,
                          .stop = &instance->stop,
                          .report = take_all_vertices_bound,
                          .context = all};
    all->request = request;
    all->solution = solution;
    IpmOutcome outcome = wdro_ipm_solve(all->ipm, &program, &options);
    if (outcome.status != WDRO_OPTIMAL) {
        return false;
    }
    solution->lower = wdro_max(solution->lower, outcome.lower_bound);
    wdro_ipm_link_solution(all->ipm, all->links, NULL);
    wdro_copy(instance->model.first, all->links, solution->point);
    return true;
}
