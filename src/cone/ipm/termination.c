/* What an iterate proves: bounds on the optimum, a certificate of infeasibility, or a ray.
 *
 * If x misses its rows by r, the optimum is at most c'x + |z*|'|r| for the optimal multipliers z*:
 * that is what the residual is worth. The dual bound is widened likewise. */
#include "cone/ipm/ipm.h"

#include <float.h>

/* A run has stalled when so many iterations have set no record. */
enum { VERDICT_PATIENCE = 12 };

/* Relative to the objective's terms, a value below this counts as zero. */
#define VERDICT_ZERO 1e-12
/* The error at which a certificate is accepted, and the same when the run can go no further. */
#define VERDICT_CERTAIN 1e-10
#define VERDICT_CONVINCING 1e-7

/* The upper bound must also hold for these very links. If they fall just short of a kink, the
 * blocks have to make up the residual alone, perhaps with their dearest variable. That cannot be if
 * the residual is far below the slacks, which are about mu / z. */
static double verdict_repair_cost(const Ipm *ipm) {
    const Scales *scales = &ipm->arrow->scales;
    double residual = ipm->measured[TALLY_PRIMAL_RESIDUAL] - 32 * DBL_EPSILON * ipm->tau;
    double times_z =
        wdro_max(residual * scales->largest_cost * ipm->tau, ipm->measured[TALLY_PRIMAL_WORTH]);
    return ipm->arrow->block.blocks > 0 && times_z > 0.03 * ipm->mu ? scales->dearest * residual
                                                                    : 0;
}

/* Sets the bounds as if the iterate were feasible. Returns their gap over the wanted one. */
static double verdict_bounds(const Ipm *ipm, IpmVerdict *verdict) {
    IpmOutcome *outcome = &verdict->outcome;
    const double *measured = ipm->measured;
    double per_tau = 1 / (ipm->arrow->scales.objective * ipm->tau);
    double primal = ipm->constant + per_tau * measured[TALLY_COST];
    double dual = ipm->constant - per_tau * measured[TALLY_OFFSET];
    double cost_terms = per_tau * measured[TALLY_COST_TERMS];
    double offset_terms = per_tau * measured[TALLY_OFFSET_TERMS];
    double rounding = 2 * DBL_EPSILON * (cost_terms + offset_terms + fabs(ipm->constant));
    /* The multipliers are only near the optimal ones, hence the factor 2. */
    double upper = primal + 2 * per_tau * measured[TALLY_PRIMAL_WORTH] / ipm->tau + rounding;
    double lower = dual - 2 * per_tau * measured[TALLY_DUAL_WORTH] / ipm->tau - rounding;
    /* Where one side has no interior, the other's terms can grow without bound. */
    double terms = wdro_min(cost_terms, offset_terms) + fabs(ipm->constant) + ipm->unit;
    double wanted = wdro_max(ipm->options->tolerance * fabs(primal), VERDICT_ZERO * terms);
    verdict->only_residual = per_tau * measured[TALLY_GAP] / ipm->tau <= 0.3 * wanted;
    upper = wdro_max(primal + per_tau * verdict_repair_cost(ipm), upper);
    verdict->zero_enough = upper - lower <= 0.01 * ipm->options->tolerance * terms &&
                           fabs(primal) <= 1000 * (upper - lower);
    *outcome = (IpmOutcome){.objective = primal,
                            .lower_bound = wdro_min(lower, primal),
                            .upper_bound = wdro_max(upper, dual)};
    return isfinite(upper - lower + ipm->mu)
               ? (outcome->upper_bound - outcome->lower_bound) / wanted
               : WDRO_INFINITY;
}

/* |A'z| / -b'z: no feasible point is shorter than its reciprocal. Likewise for the dual. */
static double verdict_certificate(const Ipm *ipm, double error, TallyItem value, TallyItem terms) {
    double gain = -ipm->measured[value];
    return gain > VERDICT_ZERO * ipm->measured[terms] ? error / gain : WDRO_INFINITY;
}

/* A residual is small if it is within the tolerance of tau plus its equation's terms. Those terms
 * take a pass of their own, which is made only when they could matter. */
static IpmVerdict verdict_of(const Ipm *ipm) {
    IpmVerdict verdict = {.tau = ipm->tau, .farkas = WDRO_INFINITY, .ray = WDRO_INFINITY};
    double gap = verdict_bounds(ipm, &verdict);
    double allowed = ipm->options->tolerance * ipm->tau;
    const double *tally = ipm->measured;
    double residual = wdro_max(tally[TALLY_PRIMAL_RESIDUAL], tally[TALLY_DUAL_RESIDUAL]) / allowed;
    bool collapsing = ipm->kappa > ipm->tau && ipm->tau < 0.1; /* as it must for a certificate */
    if (collapsing || (residual > 1 && (gap <= 1 || ipm->careful))) {
        wdro_sweep(ipm->arrow, SWEEP_AUDIT);
        tally = ipm->arrow->tally;
    }
    if (collapsing) {
        verdict.farkas =
            verdict_certificate(ipm, tally[TALLY_FARKAS_ERROR], TALLY_OFFSET, TALLY_OFFSET_TERMS);
        verdict.ray =
            verdict_certificate(ipm, tally[TALLY_RAY_ERROR], TALLY_COST, TALLY_COST_TERMS);
    }
    double primal = tally[TALLY_PRIMAL_RESIDUAL] / allowed;
    double dual = tally[TALLY_DUAL_RESIDUAL] / allowed;
    verdict.distance = wdro_max(wdro_max(primal, dual), gap);
    if (!(primal <= 1 && isfinite(gap))) {
        verdict.outcome.upper_bound = WDRO_INFINITY;
    }
    if (!(dual <= 1 && isfinite(gap))) {
        verdict.outcome.lower_bound = -WDRO_INFINITY;
    }
    return verdict;
}

/* The best iterate is copied only once it is left behind, by retracing the step. */
static void verdict_track_best(Ipm *ipm) {
    IpmWorkspace *arrow = ipm->arrow;
    if (arrow->pass.step.primal == 0 || ipm->latest.distance < ipm->best.distance) {
        ipm->best = ipm->latest;
        arrow->readout.kept = false;
    } else if (!arrow->readout.kept) {
        wdro_sweep(arrow, SWEEP_KEEP);
        arrow->readout.kept = true;
    }
}

static bool verdict_has_stalled(Ipm *ipm) {
    const IpmVerdict *latest = &ipm->latest;
    double progress[4] = {latest->distance, latest->farkas, latest->ray, wdro_max(ipm->mu, 1e-14)};
    ipm->idle++;
    for (int i = 0; i < 4; i++) {
        if (progress[i] < 0.9 * ipm->records[i]) {
            ipm->records[i] = progress[i];
            ipm->idle = 0;
        }
    }
    return ipm->idle >= VERDICT_PATIENCE;
}

wdro_status wdro_ipm_give_up(const Ipm *ipm) {
    const IpmOutcome *best = &ipm->best.outcome;
    return ipm->best.zero_enough && isfinite(best->upper_bound - best->lower_bound) ? WDRO_OPTIMAL
           : ipm->latest.farkas <= VERDICT_CONVINCING ? WDRO_INFEASIBLE
           : ipm->latest.ray <= VERDICT_CONVINCING    ? WDRO_UNBOUNDED
                                                      : WDRO_NUMERICAL_TROUBLE;
}

wdro_status wdro_ipm_judge(Ipm *ipm) {
    ipm->latest = verdict_of(ipm);
    verdict_track_best(ipm);
    return ipm->latest.distance <= 1               ? WDRO_OPTIMAL
           : ipm->latest.farkas <= VERDICT_CERTAIN ? WDRO_INFEASIBLE
           : ipm->latest.ray <= VERDICT_CERTAIN    ? WDRO_UNBOUNDED
           : verdict_has_stalled(ipm)              ? wdro_ipm_give_up(ipm)
                                                   : WDRO_LIMIT;
}
