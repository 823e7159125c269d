/* The robust problem as one flat cone program: the extensive form, with a y for each sample. With
 * uncertain rows, it also bounds the Lipschitz constant by the vertices and rays that were found.
 */
#include "base/traps.h"
#include "robust/api/solver.h"

#ifndef WDRO_NO_MALLOC
#include <stdlib.h>

static void build_found_cones(ConeBuilder *builder, wdro_solver *solver, int bound) {
    Decomposition *decomposition = solver->formulation.decomposition;
    const AllVertices *all = solver->formulation.all_vertices;
    const FeasibilityCuts *rays = &decomposition->feasibility;
    DualFunction *function = &decomposition->function;
    Lipschitz *lipschitz = &decomposition->lipschitz;
    int length = solver->instance.model.rows + 1;
    wdro_recourse_set_decision(&solver->formulation.recourse, solver->solution.point);
    int steepest = wdro_steepest_vertex(lipschitz);
    for (int v = 0; v < lipschitz->count; v++) {
        if (lipschitz->binding[v] || v == steepest) {
            wdro_build_slope_limit(builder, function, wdro_pool_vertex(lipschitz, v), bound);
        }
    }
    for (int r = 0; r < rays->equality_ray_count; r++) {
        wdro_build_slope_limit(builder, function, rays->equality_rays + wdro_at(r, length), bound);
    }
    for (int v = 0; all && v < all->count; v++) {
        wdro_build_slope_limit(builder, function, all->generators + wdro_at(v, length), bound);
    }
}

static void build_flat_block(Reformulation *program, int block, const double *sample) {
    wdro_build_cost_block(program, sample);
    if (program->builder->link.cost) {
        double *cost = program->builder->link.cost + program->y;
        wdro_cost_block_costs(program, block, cost);
        wdro_scale(program->end - program->y, wdro_cost_block_weight(program->instance, block),
                   cost);
    }
}

/* False if the program is too large to count. */
static bool build_extensive_form(ConeBuilder *builder, wdro_solver *solver) {
    Instance *instance = &solver->instance;

    double *sample = solver->scratch;
    builder->flat = true;
    Reformulation program = wdro_build_cost_links(builder, instance);
    if (solver->formulation.decomposition && wdro_has_radius(&instance->ambiguity)) {
        build_found_cones(builder, solver, program.lambda);
        program.has_gain = false; /* the blocks are those of radius 0 */
    }
    RiskBlock risk = {0};
    if (wdro_has_threshold(&instance->model)) {
        wdro_build_risk_links(&risk, &program);
    }
    bool fits = true;
    for (int i = 0; i < wdro_cost_blocks(instance) && fits; i++) {
        wdro_get_sample(&instance->samples, i, sample);
        if (wdro_has_threshold(&instance->model)) {
            wdro_build_flat_risk_block(&risk, i, sample);
        } else {
            build_flat_block(&program, i, sample);
        }
        fits = (builder->link.rows | builder->link.shape.entries | builder->link.shape.columns) <
               COLUMN_BLOCK / 2;
    }

    return fits;
}

/* Puts x and the objective back into the problem's units. */
static wdro_cone_problem restore_units(ConeBuilder *builder, const TwoStageLp *model) {
    BuilderStage *stage = &builder->link;
    for (int e = 0; e < stage->shape.entries; e++) {
        int column = stage->entries[e].column;
        stage->entries[e].value /= column < model->first ? model->scaling.variable[column] : 1;
    }
    for (int j = 0; j < stage->shape.columns; j++) {
        stage->cost[j] *= model->scaling.cost / (j < model->first ? model->scaling.variable[j] : 1);
    }
    wdro_cone_problem program = wdro_built_program(builder).link;
    program.constant *= model->scaling.cost;
    program.maximize = model->scaling.cost < 0;
    return program;
}

static wdro_error check_exportable(wdro_solver *solver, wdro_fault *fault) {
    Instance *instance = &solver->instance;
    if (instance->samples.count == 0) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT,
                         "the solver has no samples; call wdro_set_samples");
    }
    if (solver->search) {
        return wdro_fail(fault, WDRO_ERROR_UNSUPPORTED,
                         "a cone program has no integer variables; export the relaxation");
    }
    wdro_set_instance_radius(instance, instance->settings.radius);
    if (wdro_moves_jointly(&instance->ambiguity)) {
        return wdro_fail(fault, WDRO_ERROR_UNSUPPORTED,
                         "uncertain second-stage costs and uncertain rows together are one cone "
                         "program at radius 0 only");
    }
    if (solver->formulation.decomposition && wdro_uses_moved_samples(&instance->ambiguity)) {
        return wdro_fail(
            fault, WDRO_ERROR_UNSUPPORTED,
            "with uncertain rows, only order 1 without bounds on parameters is one cone "
            "program of reasonable size; use order 1 and remove the bounds, or use radius 0");
    }
    if (solver->formulation.decomposition && wdro_has_radius(&instance->ambiguity) &&
        !solver->solved) {
        return wdro_fail(
            fault, WDRO_ERROR_ARGUMENT,
            "with uncertain rows, the program needs the cones of a solve that found the optimum");
    }
    return WDRO_OK;
}

wdro_error wdro_export(wdro_solver *solver, wdro_cone_problem **program, wdro_fault *fault) {
    HOLD_TRAPS;
    if (!solver || !program) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT,
                         "the solver or the place for the program is NULL");
    }
    *program = NULL;
    wdro_error error = check_exportable(solver, fault);
    if (error) {
        return error;
    }
    ConeBuilder builder = {0};
    Arena arena = wdro_arena_measuring();
    bool fits = build_extensive_form(&builder, solver);
    IpmShape shape = {.link = builder.link.shape};
    wdro_builder_carve(&builder, &arena, &shape, solver->instance.problem.rows);
    size_t bytes = wdro_arena_bytes(&arena);
    /* The arrays follow the program in one allocation. */
    *program = fits && !arena.exhausted ? malloc(sizeof **program + bytes) : NULL;
    if (!*program) {
        return wdro_fail(fault, WDRO_ERROR_MEMORY, "there is not enough memory for the program");
    }
    arena = wdro_arena_over(*program + 1, bytes);
    wdro_builder_carve(&builder, &arena, &shape, solver->instance.problem.rows);
    build_extensive_form(&builder, solver);
    **program = restore_units(&builder, &solver->instance.model);
    return WDRO_OK;
}

void wdro_export_free(wdro_cone_problem *program) {
    free(program);
}
#endif
