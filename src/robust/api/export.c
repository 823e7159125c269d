/* The robust problem as one flat cone program: the extensive form, with a y for each sample. With
 * uncertain rows, it also bounds the Lipschitz constant by the vertices and rays that were found.
 */
#include "robust/api/solver.h"

#ifndef WDRO_NO_MALLOC
#include <stdlib.h>

static void draft_found_cones(Draft *draft, wdro_solver *solver, int bound) {
    Separator *separator = &solver->rows->separator;
    Lipschitz *lipschitz = &solver->rows->lipschitz;
    int length = solver->instance.model.rows + 1;
    wdro_recourse_set_decision(&solver->recourse, solver->answer.point);
    int steepest = wdro_steepest_vertex(lipschitz);
    for (int v = 0; v < lipschitz->count; v++) {
        if (lipschitz->binding[v] || v == steepest) {
            wdro_draft_slope_limit(draft, separator, wdro_pool_vertex(lipschitz, v), bound);
        }
    }
    for (int r = 0; r < separator->level_ray_count; r++) {
        wdro_draft_slope_limit(draft, separator, separator->level_rays + wdro_at(r, length), bound);
    }
    for (int v = 0; solver->corollary && v < solver->corollary->count; v++) {
        wdro_draft_slope_limit(draft, separator, solver->corollary->generators + wdro_at(v, length),
                               bound);
    }
}

/* False if the program is too large to count. */
static bool draft_extensive_form(Draft *draft, wdro_solver *solver) {
    Instance *instance = &solver->instance;
    Ball ball = instance->ambiguity.ball;
    double *sample = solver->recourse.workers->sample;
    draft->flat = true;
    CostProgram program = wdro_draft_cost_links(draft, instance);
    if (solver->rows && ball != BALL_POINT) {
        draft_found_cones(draft, solver, program.price);
        instance->ambiguity.ball = BALL_POINT; /* the blocks are those of radius 0 */
    }
    bool fits = true;
    for (int i = 0; i < wdro_cost_blocks(instance) && fits; i++) {
        wdro_get_sample(&instance->samples, i, sample);
        wdro_draft_cost_block(&program, sample);
        if (draft->link.cost) {
            double *cost = draft->link.cost + program.y;
            wdro_cost_block_costs(&program, i, cost);
            wdro_scale(program.end - program.y, wdro_cost_block_weight(instance, i), cost);
        }
        fits = (draft->link.rows | draft->link.shape.entries | draft->link.shape.columns) <
               DRAFT_BLOCK / 2;
    }
    instance->ambiguity.ball = ball;
    return fits;
}

/* Puts x and the objective back into the problem's units. */
static wdro_cone_problem restore_units(Draft *draft, const Model *model) {
    DraftPart *part = &draft->link;
    for (int e = 0; e < part->shape.entries; e++) {
        int column = part->entries[e].column;
        part->entries[e].value /= column < model->first ? model->units.variable[column] : 1;
    }
    for (int j = 0; j < part->shape.columns; j++) {
        part->cost[j] *= model->units.cost / (j < model->first ? model->units.variable[j] : 1);
    }
    wdro_cone_problem program = wdro_draft_program(draft).link;
    program.constant *= model->units.cost;
    program.maximize = model->units.cost < 0;
    return program;
}

static wdro_error check_exportable(wdro_solver *solver, wdro_fault *fault) {
    Instance *instance = &solver->instance;
    if (instance->samples.count == 0) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT,
                         "the solver has no samples; call wdro_set_samples");
    }
    wdro_ambiguity_fit(&instance->ambiguity, &instance->settings, &instance->model,
                       &instance->samples);
    if (solver->rows && wdro_uses_responses(&instance->ambiguity)) {
        return wdro_fail(
            fault, WDRO_ERROR_UNSUPPORTED,
            "with uncertain rows, only order 1 without bounds on parameters is one cone "
            "program of reasonable size; use order 1 and remove the bounds, or use radius 0");
    }
    if (solver->rows && instance->ambiguity.ball != BALL_POINT && !solver->solved) {
        return wdro_fail(
            fault, WDRO_ERROR_ARGUMENT,
            "with uncertain rows, the program needs the cones of a solve that found the optimum");
    }
    return WDRO_OK;
}

wdro_error wdro_export(wdro_solver *solver, wdro_cone_problem **program, wdro_fault *fault) {
    if (!solver || !program) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT,
                         "the solver or the place for the program is NULL");
    }
    *program = NULL;
    wdro_error error = check_exportable(solver, fault);
    if (error) {
        return error;
    }
    Draft draft = {0};
    Arena arena = wdro_arena_measuring();
    bool fits = draft_extensive_form(&draft, solver);
    IpmShape shape = {.link = draft.link.shape};
    wdro_draft_carve(&draft, &arena, &shape, solver->instance.problem.rows);
    size_t bytes = wdro_arena_bytes(&arena);
    /* The arrays follow the program in one allocation. */
    *program = fits && !arena.exhausted ? malloc(sizeof **program + bytes) : NULL;
    if (!*program) {
        return wdro_fail(fault, WDRO_ERROR_MEMORY, "there is not enough memory for the program");
    }
    arena = wdro_arena_over(*program + 1, bytes);
    wdro_draft_carve(&draft, &arena, &shape, solver->instance.problem.rows);
    draft_extensive_form(&draft, solver);
    **program = restore_units(&draft, &solver->instance.model);
    return WDRO_OK;
}

void wdro_export_free(wdro_cone_problem *program) {
    free(program);
}
#endif
