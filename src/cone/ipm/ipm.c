/* The primal-dual interior-point method, on the homogeneous self-dual embedding
 *
 *     A'z = c tau,    A x + b tau = s,    c'x + b'z + kappa = 0,    s, z in K,    tau, kappa >= 0.
 *
 * A solution with tau > 0 is an optimum; one with kappa > 0 is a certificate of infeasibility or a
 * ray. The iterates follow the path s o z = mu e, where a block's z is per unit of its weight, so
 * all blocks together count in mu as one. */
#include "cone/ipm/ipm.h"

enum { IPM_DEFAULT_ITERATIONS = 300 };

static void ipm_report(const Ipm *ipm, int iteration) {
    if (ipm->options->report && ipm->arrow->pass.step.primal > 0) {
        wdro_progress progress = {iteration, ipm->latest.outcome.lower_bound,
                                  ipm->latest.outcome.upper_bound};
        ipm->options->report(ipm->options->context, &progress);
    }
}

/* The answer is a certificate with b'z = -1, a ray with c'x = -1, or the best iterate. */
static IpmOutcome ipm_conclude(const Ipm *ipm, wdro_status status, int iterations) {
    IpmWorkspace *arrow = ipm->arrow;
    IpmOutcome outcome = ipm->best.outcome;
    arrow->readout.x_factor = 1 / ipm->best.tau;
    arrow->readout.z_factor = 1 / (ipm->best.tau * arrow->scales.objective);
    if (status == WDRO_INFEASIBLE) {
        arrow->readout = (Readout){.z_factor = -1 / ipm->measured[TALLY_OFFSET]};
        outcome.objective = outcome.lower_bound = outcome.upper_bound = WDRO_INFINITY;
    } else if (status == WDRO_UNBOUNDED) {
        arrow->readout =
            (Readout){.x_factor = -arrow->scales.objective / ipm->measured[TALLY_COST]};
        outcome.objective = outcome.lower_bound = -WDRO_INFINITY;
        outcome.upper_bound = WDRO_INFINITY;
    }
    arrow->optimal_tau = status == WDRO_OPTIMAL && !arrow->readout.kept ? ipm->best.tau : 0;
    outcome.status = status;
    outcome.iterations = iterations;
    return outcome;
}

static IpmOutcome ipm_run(Ipm ipm, bool warm, int iteration) {
    const IpmOptions *options = ipm.options;
    int limit = options->max_iterations > 0 ? options->max_iterations : IPM_DEFAULT_ITERATIONS;
    wdro_ipm_start(&ipm, warm);
    for (;; iteration++) {
        wdro_ipm_advance(&ipm);
        wdro_status status = wdro_ipm_judge(&ipm);
        ipm_report(&ipm, iteration);
        if (status != WDRO_LIMIT || iteration >= limit || wdro_should_stop(options->stop)) {
            return ipm_conclude(&ipm, status, iteration);
        }
        if (!wdro_ipm_find_step(&ipm)) {
            return ipm_conclude(&ipm, wdro_ipm_give_up(&ipm), iteration);
        }
    }
}

/* The scaling presumes that a huge bound is slack and a huge penalty unpaid. If one of them binds,
 * the solution is so large that the program can seem to have none. */
static unsigned ipm_suspects(wdro_status status) {
    return status == WDRO_UNBOUNDED           ? OUTLYING_OFFSETS
           : status == WDRO_INFEASIBLE        ? OUTLYING_COSTS
           : status == WDRO_NUMERICAL_TROUBLE ? OUTLYING_OFFSETS | OUTLYING_COSTS
                                              : 0;
}

IpmOutcome wdro_ipm_solve(IpmWorkspace *arrow, const BlockAngularProgram *program,
                          const IpmOptions *options) {
    Ipm ipm = {.arrow = arrow, .options = options, .constant = program->link.constant};
    unsigned outliers = OUTLYING_OFFSETS | OUTLYING_COSTS;
    bool warm = wdro_system_load(arrow, program, options->warm, &outliers) && WDRO_FULL_BUILD;
    ipm.unit = 1 / arrow->scales.objective;
    ipm.careful = program->blocks == 0; /* there the factorization is the dear part */
    ipm.delta_factor = 1;
    IpmOutcome outcome = ipm_run(ipm, warm, 0);
    ipm.careful = true;
    if (outcome.status == WDRO_NUMERICAL_TROUBLE) {
        Ipm again = ipm;
        again.delta_factor = 1e-3; /* the regularization can hide a faint ray */
        outcome = ipm_run(again, false, outcome.iterations);
    }
    if (outliers & ipm_suspects(outcome.status)) {
        outliers &= ~ipm_suspects(outcome.status);
        wdro_system_load(arrow, program, false, &outliers);
        outcome = ipm_run(ipm, false, outcome.iterations);
    }
    return outcome;
}
