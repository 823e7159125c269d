/* What an iterate proves: bounds on the optimum, a certificate of infeasibility, or a ray.
 *
 * If x misses its rows by r, the optimum is at most c'x + |z*|'|r| for the optimal multipliers z*.
 * That is the weighted residual, and the dual bound is widened likewise. */
#include "cone/ipm/termination.h"

#include <float.h>

/* A run has stalled when, for so many iterations, no measure has fallen to this share of its least.
 */
enum { STALL_ITERATIONS = 12 };
#define STALL_PROGRESS 0.9
/* A smaller mu is rounding, and no progress. */
#define STALL_LEAST_MU 1e-14

/* Relative to the objective's terms, a value below this counts as zero. */
#define OBJECTIVE_ZERO 1e-12
/* The error at which a certificate is accepted, and the same when the run can go no further. */
#define CERTIFICATE_TOLERANCE 1e-10
#define CERTIFICATE_FINAL_TOLERANCE 1e-7
/* tau starts at 1, and must fall below this on the way to a certificate. */
#define COLLAPSED_TAU 0.1
/* A residual below this share of its row's slack cannot take the row across a kink. */
#define SLACK_SHARE 0.03

/* The upper bound must also hold for these very linking variables. If they fall just short of a
 * kink, the blocks have to make up the residual alone, perhaps with their dearest variable. That
 * cannot be if the residual is far below the slacks, which are about mu / z. */
static double termination_repair_cost(const Ipm *ipm) {
    const Scales *scales = &ipm->program.scales;
    const Iterate *iterate = &ipm->iterate;
    double residual = iterate->residual.primal - 32 * DBL_EPSILON * iterate->tau;
    double times_z =
        wdro_max(residual * scales->largest_cost * iterate->tau, iterate->weighted_residual.primal);
    return ipm->program.blocks > 0 && times_z > SLACK_SHARE * iterate->mu
               ? scales->max_cost * residual
               : 0;
}

/* Sets the bounds as if the iterate were feasible. Returns their gap over the wanted one. */
static double termination_bounds(const Ipm *ipm, IterateQuality *quality) {
    const Iterate *iterate = &ipm->iterate;
    double tau = iterate->tau, per_tau = 1 / (ipm->program.scales.objective * tau);
    double tolerance = ipm->options->tolerance;
    double primal = ipm->constant + per_tau * iterate->cost;
    double dual = ipm->constant - per_tau * iterate->offset;
    double cost_terms = per_tau * iterate->cost_terms;
    double offset_terms = per_tau * iterate->offset_terms;
    double rounding = 2 * DBL_EPSILON * (cost_terms + offset_terms + fabs(ipm->constant));
    /* The multipliers are only near the optimal ones, hence the factor 2. */
    double upper = primal + 2 * per_tau * iterate->weighted_residual.primal / tau + rounding;
    double lower = dual - 2 * per_tau * iterate->weighted_residual.dual / tau - rounding;
    upper = wdro_max(primal + per_tau * termination_repair_cost(ipm), upper);

    /* Where one side has no interior, the other's terms can grow without bound. */
    double terms = wdro_min(cost_terms, offset_terms) + fabs(ipm->constant) + ipm->unit;
    double wanted = wdro_max(tolerance * fabs(primal), OBJECTIVE_ZERO * terms);
    quality->only_residual = per_tau * iterate->gap / tau <= 0.3 * wanted;
    quality->zero_enough =
        upper - lower <= 0.01 * tolerance * terms && fabs(primal) <= 1000 * (upper - lower);
    quality->outcome = (IpmOutcome){.objective = primal,
                                    .lower_bound = wdro_min(lower, primal),
                                    .upper_bound = wdro_max(upper, dual)};
    return isfinite(upper - lower + iterate->mu)
               ? (quality->outcome.upper_bound - quality->outcome.lower_bound) / wanted
               : WDRO_INFINITY;
}

/* |A'z| / -b'z: no feasible point is shorter than its reciprocal. Likewise for the dual. */
static double termination_certificate(double error, double value, double terms) {
    return -value > OBJECTIVE_ZERO * terms ? error / -value : WDRO_INFINITY;
}

/* A residual is small if it is within the tolerance of tau plus its equation's terms. Those terms
 * take a sweep of their own, which is made only when they could matter. */
static IterateQuality termination_quality(const Ipm *ipm) {
    const Iterate *iterate = &ipm->iterate;
    IterateQuality quality = {.tau = iterate->tau, .farkas = WDRO_INFINITY, .ray = WDRO_INFINITY};
    double gap = termination_bounds(ipm, &quality);
    double allowed = ipm->options->tolerance * iterate->tau;
    bool collapsing = iterate->kappa > iterate->tau && iterate->tau < COLLAPSED_TAU;
    RelativeResiduals relative = {.excess = iterate->residual};
    bool units = ipm->options->program_units;
    if (collapsing || units ||
        (wdro_larger(iterate->residual) > allowed && (gap <= 1 || ipm->refine))) {
        relative = wdro_kkt_relative_residuals(ipm->kkt, ipm->options->tolerance, units);
    }
    if (collapsing) {
        quality.farkas =
            termination_certificate(relative.farkas_error, iterate->offset, iterate->offset_terms);
        quality.ray =
            termination_certificate(relative.ray_error, iterate->cost, iterate->cost_terms);
    }
    double primal = relative.excess.primal / allowed, dual = relative.excess.dual / allowed;
    quality.distance = wdro_max(wdro_max(primal, dual), gap);
    if (!(primal <= 1 && isfinite(gap))) {
        quality.outcome.upper_bound = WDRO_INFINITY;
    }
    if (!(dual <= 1 && isfinite(gap))) {
        quality.outcome.lower_bound = -WDRO_INFINITY;
    }
    return quality;
}

/* The best iterate is copied only once it is left behind, by retracing the step. */
static void termination_track_best(Ipm *ipm) {
    if (ipm->step.primal == 0 || ipm->latest.distance < ipm->best.distance) {
        ipm->best = ipm->latest;
        ipm->best_is_saved = false;
    } else if (!ipm->best_is_saved) {
        wdro_kkt_save_previous(ipm->kkt);
        ipm->best_is_saved = true;
    }
}

static void termination_report(const Ipm *ipm) {
    const IpmOutcome *outcome = &ipm->latest.outcome;
    if (ipm->options->report && ipm->step.primal > 0) {
        wdro_progress progress = {ipm->iterations, outcome->lower_bound, outcome->upper_bound};
        ipm->options->report(ipm->options->context, &progress);
    }
}

static bool termination_has_stalled(Ipm *ipm) {
    const IterateQuality *latest = &ipm->latest;
    double measures[IPM_PROGRESS_MEASURES] = {latest->distance, latest->farkas, latest->ray,
                                              wdro_max(ipm->iterate.mu, STALL_LEAST_MU)};
    ipm->stalled_iterations++;
    for (int i = 0; i < IPM_PROGRESS_MEASURES; i++) {
        if (measures[i] < STALL_PROGRESS * ipm->least[i]) {
            ipm->least[i] = measures[i];
            ipm->stalled_iterations = 0;
        }
    }
    return ipm->stalled_iterations >= STALL_ITERATIONS;
}

wdro_status wdro_ipm_check_termination(Ipm *ipm) {
    double tau = ipm->iterate.tau;
    if (WDRO_FULL_BUILD && ipm->handover_mu > 0) {
        bool arrived = ipm->iterate.mu < ipm->handover_mu * tau * tau || tau < COLLAPSED_TAU;
        return arrived ? WDRO_OPTIMAL : WDRO_LIMIT;
    }
    ipm->latest = termination_quality(ipm);
    if (wdro_kkt_stopped(ipm->kkt)) { /* the residuals are incomplete */
        ipm->latest = (IterateQuality){
            .outcome = wdro_ipm_unknown_outcome(), .tau = tau, .distance = WDRO_INFINITY};
        termination_track_best(ipm);
        return WDRO_LIMIT;
    }
    termination_track_best(ipm);
    termination_report(ipm);
    double given = ipm->options->certificate_tolerance;
    double certain = given > 0 ? given : CERTIFICATE_TOLERANCE;
    return ipm->latest.distance <= 1       ? WDRO_OPTIMAL
           : ipm->latest.farkas <= certain ? WDRO_INFEASIBLE
           : ipm->latest.ray <= certain    ? WDRO_UNBOUNDED
           : termination_has_stalled(ipm)  ? WDRO_NUMERICAL_TROUBLE
                                           : WDRO_LIMIT;
}

wdro_status wdro_ipm_final_status(const Ipm *ipm) {
    const IpmOutcome *best = &ipm->best.outcome;
    return ipm->best.zero_enough && isfinite(best->upper_bound - best->lower_bound) ? WDRO_OPTIMAL
           : ipm->latest.farkas <= CERTIFICATE_FINAL_TOLERANCE ? WDRO_INFEASIBLE
           : ipm->latest.ray <= CERTIFICATE_FINAL_TOLERANCE    ? WDRO_UNBOUNDED
                                                               : WDRO_NUMERICAL_TROUBLE;
}
