/* wdro cone: the cone program of a CBF file. */
#include "cli/commands/commands.h"
#include "cli/console.h"
#include "cli/report/engine_report.h"
#include "wdro_formats.h"

#include <stdlib.h>

/* Spreads the multipliers of the problem's rows, in place, over the file's constraints and
 * variables. As for a linear program, each is the derivative of the objective by its bound. */
static void spread_duals(const wdro_cbf *cbf, wdro_cone_solution *solution) {
    double sense = cbf->problem.maximize && solution->status != WDRO_INFEASIBLE ? -1 : 1;
    int row = cbf->problem.rows;
    for (int i = cbf->constraints + cbf->problem.columns - 1; i >= 0; i--) {
        solution->duals[i] =
            cbf->signs[i] != 0 ? sense * cbf->signs[i] * solution->duals[--row] : 0;
    }
}

static int solve_and_report(const Options *options, const wdro_cbf *cbf,
                            wdro_cone_solution *solution) {
    int m = cbf->constraints;
    int n = cbf->problem.columns;
    Watch watch;
    wdro_fault fault = {0};
    wdro_cone_settings settings = cone_settings(options, watch_start(&watch, options));
    wdro_error error = wdro_cone_solve(&cbf->problem, &settings, solution, &fault);
    size_t bytes = 0;
    if (error == WDRO_ERROR_MEMORY &&
        wdro_cone_workspace_size(&cbf->problem, &bytes, NULL) == WDRO_OK) {
        watch_pause(&watch);
        return fail_workspace(options->files[0], bytes);
    }
    spread_duals(cbf, solution);
    EngineReport report = {.method = "interior point",
                           .status = solution->status,
                           .objective = solution->objective,
                           .primal_residual = solution->primal_residual,
                           .dual_residual = solution->dual_residual,
                           .gap = solution->gap,
                           .iterations = solution->iterations,
                           .relaxed = cbf->relaxed,
                           .x = {n, NULL, 'x', solution->x},
                           .ray = {n, NULL, 'x', solution->ray},
                           .duals = {m, NULL, 'c', solution->duals},
                           .reduced_costs = {n, NULL, 'x', solution->duals + m}};
    return report_engine(&watch, error, &fault, &report);
}

int run_cone(const Options *options) {
    wdro_messages messages = console_messages();
    wdro_source source;
    wdro_cbf cbf;
    wdro_error error = wdro_source_load(options->files[0], &source, &messages);
    if (error == WDRO_OK) {
        error = wdro_read_cbf(&source, options->relax, &cbf, &messages);
        wdro_source_free(&source);
    }
    if (error != WDRO_OK) {
        return report_error(error, &messages);
    }
    size_t n = (size_t)cbf.problem.columns;
    double *storage = WDRO_NEW(double, 3 * n + (size_t)cbf.constraints);
    int code =
        storage ? solve_and_report(options, &cbf,
                                   &(wdro_cone_solution){
                                       .x = storage, .ray = storage + n, .duals = storage + 2 * n})
                : fail_memory();
    free(storage);
    wdro_cbf_free(&cbf);
    return code;
}
