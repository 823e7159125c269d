/* wdro lp: the linear program of an MPS or LP file, by either engine. */
#include "cli/commands/commands.h"
#include "cli/commands/lp_as_cone.h"
#include "cli/console.h"
#include "cli/report/engine_report.h"
#include "wdro_formats.h"

#include <stdlib.h>
#include <string.h>

static wdro_error solve_lp(const Options *options, wdro_monitor monitor,
                           const wdro_lp_problem *problem, wdro_lp_solution *solution,
                           wdro_fault *fault) {
    if (options->lp_solver == LP_SOLVER_IPM) {
        wdro_cone_settings settings = cone_settings(options, monitor);
        return solve_lp_as_cone(problem, &settings, solution, fault);
    }
    wdro_lp_settings settings = wdro_lp_default_settings();
    settings.tolerance = engine_tolerance(options, settings.tolerance);
    settings.max_iterations = options->settings.max_iterations;
    settings.monitor = monitor;
    return wdro_lp_solve(problem, &settings, solution, fault);
}

/* A proof of infeasibility y has the column multipliers -A'y: it does not involve the cost. */
static void complete_proof(const wdro_lp_problem *problem, const wdro_lp_solution *solution) {
    memset(solution->reduced_costs, 0, (size_t)problem->columns * sizeof(double));
    for (int k = 0; k < problem->entry_count; k++) {
        wdro_entry entry = problem->entries[k];
        solution->reduced_costs[entry.column] -= entry.value * solution->row_duals[entry.row];
    }
}

static const char *crossed_column(const wdro_mps *mps) {
    for (int j = 0; j < mps->problem.columns; j++) {
        if (mps->problem.lower[j] > mps->problem.upper[j]) {
            return mps->column_names[j];
        }
    }
    return NULL;
}

static int solve_and_report(const Options *options, const wdro_mps *mps,
                            wdro_lp_solution *solution) {
    int m = mps->problem.rows;
    int n = mps->problem.columns;
    Watch watch;
    wdro_fault fault = {0};
    wdro_error error =
        solve_lp(options, watch_start(&watch, options), &mps->problem, solution, &fault);
    if (error == WDRO_OK && solution->status == WDRO_INFEASIBLE) {
        complete_proof(&mps->problem, solution);
    }
    EngineReport report = {.method =
                               options->lp_solver == LP_SOLVER_IPM ? "interior point" : "simplex",
                           .status = solution->status,
                           .objective = solution->objective,
                           .primal_residual = solution->primal_residual,
                           .dual_residual = solution->dual_residual,
                           .gap = solution->gap,
                           .iterations = solution->iterations,
                           .relaxed = mps->relaxed,
                           .x = {n, mps->column_names, 'x', solution->x},
                           .ray = {n, mps->column_names, 'x', solution->ray},
                           .duals = {m, mps->row_names, 'c', solution->row_duals},
                           .reduced_costs = {n, mps->column_names, 'x', solution->reduced_costs},
                           .crossed_bounds = crossed_column(mps)};
    return report_engine(&watch, error, &fault, &report);
}

int run_lp(const Options *options) {
    wdro_messages messages = console_messages();
    wdro_source source;
    wdro_mps mps;
    wdro_error error = wdro_source_load(options->files[0], &source, &messages);
    if (error == WDRO_OK) {
        error = wdro_read_mps(&source, options->relax, &mps, &messages);
        wdro_source_free(&source);
    }
    if (error != WDRO_OK) {
        return report_error(error, &messages);
    }
    size_t n = (size_t)mps.problem.columns;
    double *storage = WDRO_NEW(double, 3 * n + (size_t)mps.problem.rows);
    int code = storage ? solve_and_report(options, &mps,
                                          &(wdro_lp_solution){.x = storage,
                                                              .ray = storage + n,
                                                              .reduced_costs = storage + 2 * n,
                                                              .row_duals = storage + 3 * n})
                       : fail_memory();
    free(storage);
    wdro_mps_free(&mps);
    return code;
}
