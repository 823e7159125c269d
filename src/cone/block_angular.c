/* A solve: one run of the interior-point method, and up to two more if it fails. */
#include "cone/block_angular.h"

#include "cone/ipm/ipm.h"
#include "cone/ipm/start.h"
#include "cone/ipm/termination.h"

#ifndef WDRO_NO_MALLOC
#include <stdlib.h>
#endif

enum {
    IPM_DEFAULT_ITERATIONS = 300,
    /* For each entry, row and column, an analysis gets so many bytes at first. It takes more only
     * for the indices of a factor with much fill. */
    IPM_ANALYSIS_BYTES = 256,
    IPM_ANALYSIS_ATTEMPTS = 3,
    IPM_SOME_BYTES = 512 /* enough to be aligned as a large workspace is */
};

/* On delta_x in a second run, since the regularization can hide a faint ray. */
#define IPM_RETRY_DELTA_FACTOR 1e-3

struct IpmWorkspace {
    Kkt *kkt;
    Readout readout;
    double optimal_tau; /* tau, if the iterate is the last program's optimum; otherwise 0 */
};

IpmWorkspace *wdro_ipm_carve(Arena *arena, const IpmShape *shape) {
    IpmWorkspace *workspace = WDRO_TAKE(arena, IpmWorkspace, 1);
    Kkt *kkt = wdro_kkt_carve(arena, shape);
    if (!workspace || !kkt) {
        return NULL;
    }
    *workspace = (IpmWorkspace){.kkt = kkt};
    return workspace;
}

size_t wdro_ipm_measure(const BlockAngularProgram *program, int threads, const Arena *scratch) {
    if (scratch) {
        return wdro_kkt_measure(program, threads, *scratch);
    }
    size_t measured = 0;
#ifndef WDRO_NO_MALLOC
    size_t items = (size_t)program->coupling_count + (size_t)program->link.entry_count +
                   (size_t)program->block.entry_count + (size_t)program->link.rows +
                   (size_t)program->block.rows + (size_t)program->link.columns +
                   (size_t)program->block.columns + 1;
    size_t bytes = wdro_times(items, IPM_ANALYSIS_BYTES);
    for (int attempt = 0; measured == 0 && attempt < IPM_ANALYSIS_ATTEMPTS; attempt++) {
        void *buffer = malloc(bytes);
        measured = wdro_kkt_measure(program, threads, wdro_arena_over(buffer, bytes));
        free(buffer);
        bytes = wdro_times(bytes, 4);
    }
#endif
    return measured;
}

size_t wdro_ipm_bytes_within(const Arena *arena) {
    Arena rest = {.size = arena->size, .used = arena->used};
    wdro_ipm_carve(&rest,
                   &(IpmShape){.link.columns = IPM_SOME_BYTES, .measured_bytes = IPM_SOME_BYTES});
    return arena->exhausted || rest.exhausted ? 1
                                              : (rest.size - rest.used + IPM_SOME_BYTES) / 8 * 8;
}

/* The answer is a certificate with b'z = -1, a ray with c'x = -1, or the best iterate. */
static IpmOutcome ipm_conclude(IpmWorkspace *workspace, const Ipm *ipm, wdro_status status) {
    IpmOutcome outcome = ipm->best.outcome;
    double objective_scale = ipm->program.scales.objective;
    workspace->readout =
        (Readout){ipm->best_is_saved, 1 / ipm->best.tau, 1 / (ipm->best.tau * objective_scale)};
    if (status == WDRO_INFEASIBLE) {
        workspace->readout = (Readout){.z_factor = -1 / ipm->iterate.offset};
        /* If that is false, x / tau is on its way to a solution that is far out. */
        workspace->readout.x_factor = ipm->program.blocks == 0 ? 1 / ipm->iterate.tau : 0;
        outcome.objective = outcome.lower_bound = outcome.upper_bound = WDRO_INFINITY;
    } else if (status == WDRO_UNBOUNDED) {
        workspace->readout = (Readout){.x_factor = -objective_scale / ipm->iterate.cost};
        outcome.objective = outcome.lower_bound = -WDRO_INFINITY;
        outcome.upper_bound = WDRO_INFINITY;
    }
    workspace->optimal_tau = status == WDRO_OPTIMAL && !ipm->best_is_saved ? ipm->best.tau : 0;
    outcome.status = status;
    outcome.iterations = ipm->iterations;
    return outcome;
}

/* `ipm` is a copy, so each run starts afresh. */
static IpmOutcome ipm_run(IpmWorkspace *workspace, Ipm ipm, double optimal_tau) {
    if (!ipm.program.loaded) {
        IpmOutcome outcome = wdro_ipm_unknown_outcome();
        outcome.iterations = ipm.iterations;
        outcome.out_of_room = !wdro_kkt_stopped(ipm.kkt);
        return outcome;
    }
    int limit = ipm.options->max_iterations;
    wdro_ipm_start(&ipm, optimal_tau);
    wdro_status status = wdro_ipm_iterate(&ipm, limit > 0 ? limit : IPM_DEFAULT_ITERATIONS);
    return ipm_conclude(workspace, &ipm,
                        status == WDRO_NUMERICAL_TROUBLE ? wdro_ipm_final_status(&ipm) : status);
}

/* The scaling presumes that a huge bound is slack and a huge penalty unpaid. If one of them binds,
 * the solution is so large that the program can seem to have none. */
static unsigned ipm_suspected_outliers(wdro_status status) {
    return status == WDRO_UNBOUNDED           ? OUTLYING_OFFSETS
           : status == WDRO_INFEASIBLE        ? OUTLYING_COSTS
           : status == WDRO_NUMERICAL_TROUBLE ? OUTLYING_OFFSETS | OUTLYING_COSTS
                                              : 0;
}

IpmOutcome wdro_ipm_solve(IpmWorkspace *workspace, const BlockAngularProgram *program,
                          const IpmOptions *options) {
    Ipm ipm = {.kkt = workspace->kkt, .options = options, .constant = program->link.constant};
    ScalingRequest scaling = {options->outliers_bind ? 0 : OUTLYING_OFFSETS | OUTLYING_COSTS,
                              options->around};
    ipm.program = wdro_kkt_load(ipm.kkt, program, options->warm && workspace->optimal_tau > 0,
                                scaling, options->stop);
    ipm.unit = ipm.program.loaded ? 1 / ipm.program.scales.objective : 0;
    ipm.refine = program->blocks == 0; /* there the factorization is the dear part */
    ipm.delta_factor = 1;
    IpmOutcome outcome = ipm_run(workspace, ipm, ipm.program.warm ? workspace->optimal_tau : 0);

    ipm.refine = true;
    if (outcome.status == WDRO_NUMERICAL_TROUBLE) {
        ipm.iterations = outcome.iterations;
        ipm.delta_factor = IPM_RETRY_DELTA_FACTOR;
        outcome = ipm_run(workspace, ipm, 0);
    }
    unsigned outliers = ipm.program.scales.outliers;
    unsigned suspected = ipm_suspected_outliers(outcome.status);
    if (outliers & suspected) {
        ipm.program =
            wdro_kkt_load(ipm.kkt, program, false,
                          (ScalingRequest){.outliers = outliers & ~suspected}, options->stop);
        ipm.iterations = outcome.iterations;
        ipm.delta_factor = 1;
        outcome = ipm_run(workspace, ipm, 0);
    }
    return outcome;
}

void wdro_ipm_link_solution(const IpmWorkspace *workspace, double *x, double *z) {
    wdro_kkt_read(workspace->kkt, WDRO_NONE, &workspace->readout, x, z);
}

void wdro_ipm_block_solution(const IpmWorkspace *workspace, int block, double *y, double *z) {
    wdro_kkt_read(workspace->kkt, block, &workspace->readout, y, z);
}
