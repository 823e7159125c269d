/* The public calls for a general cone program, which is a linking stage without blocks. */
#include "base/traps.h"
#include "base/vector.h"
#include "cone/attempts.h"
#include "cone/audit.h"
#include "cone/check.h"
#include "cone/rotate.h"

#include <stdint.h>

#ifndef WDRO_NO_MALLOC
#include <stdlib.h>
#endif

wdro_cone_settings wdro_cone_default_settings(void) {
    return (wdro_cone_settings){.tolerance = 1e-8, .time_limit = WDRO_INFINITY};
}

static ConeSolver cone_carve(Arena *arena, const wdro_cone_problem *problem) {
    ConeSolver solver = {.given = problem, .minimum = *problem};
    solver.minimum.cost = solver.cost = WDRO_TAKE(arena, double, problem->columns);
    solver.minimum.maximize = false;
    solver.x = WDRO_TAKE(arena, double, problem->columns);
    solver.z = WDRO_TAKE(arena, double, problem->rows);
    solver.room = *arena;
    return solver;
}

/* With `engine_bytes` of 0, there is room for dense factors. SIZE_MAX if it is too large. */
static size_t cone_bytes(const wdro_cone_problem *problem, size_t engine_bytes) {
    Arena engine = wdro_arena_measuring(), audit = cone_carve(&engine, problem).room;
    IpmShape shape = wdro_ipm_shape_of(&(BlockAngularProgram){.link = *problem}, 1);
    shape.measured_bytes = engine_bytes;
    wdro_ipm_carve(&engine, &shape);
    wdro_cone_audit_carve(&audit, problem);
    return engine.exhausted || audit.exhausted
               ? SIZE_MAX
               : wdro_arena_bytes(engine.used > audit.used ? &engine : &audit);
}

wdro_error wdro_cone_workspace_size(const wdro_cone_problem *problem, size_t *bytes,
                                    wdro_fault *fault) {
    HOLD_TRAPS;
    wdro_error error = wdro_check_cone_problem(problem, fault);
    if (error != WDRO_OK) {
        return error;
    }
    if (!bytes) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the place for the size is NULL");
    }
    size_t needed = cone_bytes(problem, 0);
    if (needed > IPM_WORTH_MEASURING) {
        BlockAngularProgram program = {.link = *problem};
        needed = cone_bytes(problem, wdro_ipm_measure(&program, 1, NULL));
    }
    if (needed == SIZE_MAX) {
        return wdro_fail(fault, WDRO_ERROR_MEMORY,
                         "the problem is too large for the interior-point method");
    }
    *bytes = needed;
    return WDRO_OK;
}

/* Passes a minimum's progress on in the problem's own sense. */
typedef struct {
    const wdro_monitor *monitor;
    bool maximize;
} ConeReporter;

static void cone_report(void *context, const wdro_progress *progress) {
    const ConeReporter *reporter = context;
    wdro_progress flipped = {progress->iteration, -progress->upper_bound, -progress->lower_bound};
    reporter->monitor->progress(reporter->monitor->context,
                                reporter->maximize ? &flipped : progress);
}

static bool cone_solve(ConeSolver *solver, const wdro_cone_settings *settings,
                       wdro_cone_solution *found) {
    const wdro_cone_problem *problem = solver->given;
    double sense = problem->maximize ? -1 : 1;
    Stop stop = wdro_stop_after(&settings->monitor, settings->time_limit);
    ConeReporter reporter = {&settings->monitor, problem->maximize};
    IpmOptions options = {.tolerance = settings->tolerance,
                          .max_iterations = settings->max_iterations,
                          .stop = &stop,
                          .report = settings->monitor.progress ? cone_report : NULL,
                          .context = &reporter,
                          .program_units = true};
    solver->tolerance = settings->tolerance;
    solver->minimum.constant *= sense;
    wdro_copy(problem->columns, problem->cost, solver->cost);
    wdro_scale(problem->columns, sense, solver->cost);
    bool fits = wdro_cone_minimize(solver, options, found);
    if (found->status == WDRO_UNBOUNDED) {
        /* A ray proves nothing until a feasible point is known. */
        wdro_fill(problem->columns, 0, solver->cost);
        solver->minimum.constant = 1;
        options.report = NULL;
        solver->seeks_point = true;
        wdro_cone_minimize(solver, options, found);
        found->status = found->status == WDRO_OPTIMAL ? WDRO_UNBOUNDED : found->status;
        if (found->status != WDRO_INFEASIBLE) {
            found->dual_objective = -sense * WDRO_INFINITY;
            found->objective = found->status == WDRO_UNBOUNDED ? found->dual_objective : NAN;
            found->dual_residual = WDRO_INFINITY;
            found->gap = found->status == WDRO_UNBOUNDED ? 0 : WDRO_INFINITY;
        }
    }
    if (found->status == WDRO_INFEASIBLE) {
        found->objective = found->dual_objective = sense * WDRO_INFINITY;
        found->primal_residual = WDRO_INFINITY;
        found->gap = 0;
    }
    if (found->status != WDRO_UNBOUNDED && found->ray) {
        wdro_fill(problem->columns, 0, found->ray);
    }
    return fits;
}

wdro_error wdro_cone_solve_in(const wdro_cone_problem *problem, const wdro_cone_settings *settings,
                              void *buffer, size_t bytes, wdro_cone_solution *solution,
                              wdro_fault *fault) {
    HOLD_TRAPS;
    wdro_cone_settings chosen = settings ? *settings : wdro_cone_default_settings();
    wdro_error error = wdro_check_cone_problem(problem, fault);
    if (error == WDRO_OK) {
        error = wdro_check_limits(chosen.tolerance, chosen.max_iterations, chosen.time_limit,
                                  &chosen.monitor, fault);
    }
    if (error != WDRO_OK) {
        return error;
    }
    if (!solution) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the solution is NULL");
    }
    /* Whether a large program's factors fit, only the engine finds out. */
    size_t bound = cone_bytes(problem, 0);
    bool may_fit =
        buffer && bytes >= (bound > IPM_WORTH_MEASURING ? cone_bytes(problem, 1) : bound);
    Arena arena = wdro_arena_over(buffer, bytes);
    ConeSolver solver = cone_carve(&arena, problem);
    *solution =
        (wdro_cone_solution){.x = solution->x, .duals = solution->duals, .ray = solution->ray};
    if (!may_fit || !cone_solve(&solver, &chosen, solution)) {
        return wdro_fail(fault, WDRO_ERROR_BUFFER, "the buffer is smaller than the workspace");
    }
    return WDRO_OK;
}

#ifndef WDRO_NO_MALLOC
/* Pages that are never touched cost nothing, so up to this size it does not pay to measure. */
#define CONE_CHEAP_BYTES ((size_t)1 << 28)

wdro_error wdro_cone_solve(const wdro_cone_problem *problem, const wdro_cone_settings *settings,
                           wdro_cone_solution *solution, wdro_fault *fault) {
    HOLD_TRAPS;
    wdro_error error = wdro_check_cone_problem(problem, fault);
    if (error != WDRO_OK) {
        return error;
    }
    Arena repair = wdro_arena_measuring(); /* a copy, and its entries in the engine */
    wdro_rotate_cones(&(wdro_cone_problem){.rows = problem->rows,
                                           .entry_count = problem->entry_count,
                                           .cone_count = problem->cone_count},
                      &repair);
    size_t bytes = cone_bytes(problem, 0), extra = 2 * wdro_arena_bytes(&repair);
    void *buffer = bytes <= CONE_CHEAP_BYTES ? malloc(bytes + extra) : NULL;
    if (!buffer) {
        error = wdro_cone_workspace_size(problem, &bytes, fault);
        buffer = error == WDRO_OK ? malloc(bytes + extra) : NULL;
    }
    if (!buffer) {
        return error != WDRO_OK ? error
                                : wdro_fail(fault, WDRO_ERROR_MEMORY,
                                            "there is not enough memory for the workspace");
    }
    error = wdro_cone_solve_in(problem, settings, buffer, bytes + extra, solution, fault);
    free(buffer);
    return error;
}
#endif
