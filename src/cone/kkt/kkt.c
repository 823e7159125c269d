/* The operations of an iteration: each is a sweep or two, and the equations for tau and kappa. */
#include "cone/kkt/sweep.h"

/* No step is longer than 1, so a longest step beyond the reciprocal of this means nothing. */
#define KKT_LEAST_RATE 0.5

static void kkt_read_residuals(const Kkt *kkt, Iterate *iterate) {
    const double *sums = kkt->sums;
    iterate->cost = sums[SUM_COST];
    iterate->offset = sums[SUM_OFFSET];
    iterate->cost_terms = sums[SUM_COST_TERMS];
    iterate->offset_terms = sums[SUM_OFFSET_TERMS];
    iterate->gap = sums[SUM_GAP];
    iterate->residual = (PrimalDual){sums[MAX_PRIMAL_RESIDUAL], sums[MAX_DUAL_RESIDUAL]};
    iterate->weighted_residual = (PrimalDual){sums[SUM_WEIGHTED_PRIMAL], sums[SUM_WEIGHTED_DUAL]};
    iterate->mu = (iterate->gap + iterate->tau * iterate->kappa) / kkt->degree;
}

/* Makes the passes `before`, factors, and substitutes forward for the predictor. */
static void kkt_factor_after(Kkt *kkt, unsigned before, const Iterate *iterate,
                             Regularization regularization, bool tau_fixed) {
    kkt->input.regularization = regularization;
    kkt->input.tau_fixed = tau_fixed;
    kkt->input.shifted = iterate->tau >= iterate->kappa;
    kkt->input.rhs = (Rhs){.kind = RHS_PREDICTOR, .residual_weight = 1};
    wdro_sweep(kkt, before | SWEEP_FACTOR | SWEEP_FORWARD);
    kkt->tau_denominator = kkt->sums[SUM_TAU_DENOMINATOR];
    kkt->tau_numerator = kkt->sums[SUM_TAU_NUMERATOR];
}

/* Moves tau and kappa. Returns the passes that move the rest and update the residuals. */
static unsigned kkt_begin_step(Kkt *kkt, const Direction *direction, PrimalDual step,
                               Iterate *iterate) {
    double common = wdro_smaller(step);
    iterate->tau += common * direction->dtau;
    iterate->kappa += common * direction->dkappa;
    kkt->input.tau = iterate->tau;
    kkt->input.step = step;
    return common > 0 ? SWEEP_STEP | SWEEP_RESIDUALS : SWEEP_RESIDUALS;
}

bool wdro_kkt_stopped(const Kkt *kkt) {
    return kkt->poll.stopped;
}

void wdro_kkt_update_residuals(Kkt *kkt, Iterate *iterate) {
    wdro_kkt_take_step(kkt, &(Direction){0}, (PrimalDual){0, 0}, iterate);
}

void wdro_kkt_factor(Kkt *kkt, const Iterate *iterate, Regularization regularization,
                     bool tau_fixed) {
    kkt_factor_after(kkt, 0, iterate, regularization, tau_fixed);
}

void wdro_kkt_take_step(Kkt *kkt, const Direction *direction, PrimalDual step, Iterate *iterate) {
    wdro_sweep(kkt, kkt_begin_step(kkt, direction, step, iterate));
    kkt_read_residuals(kkt, iterate);
}

void wdro_kkt_take_step_and_factor(Kkt *kkt, const Direction *direction, PrimalDual step,
                                   Iterate *iterate, Regularization regularization,
                                   bool tau_fixed) {
    unsigned passes = kkt_begin_step(kkt, direction, step, iterate);
    kkt_factor_after(kkt, passes, iterate, regularization, tau_fixed);
    kkt_read_residuals(kkt, iterate);
}

static void kkt_forward(Kkt *kkt, Rhs rhs) {
    kkt->input.rhs = rhs;
    wdro_sweep(kkt, SWEEP_COMPLEMENTARITY | SWEEP_FORWARD);
    kkt->tau_numerator = kkt->sums[SUM_TAU_NUMERATOR];
}

/* Substitutes backward, and adds `sign` times the solve to the direction. */
static void kkt_backward(Kkt *kkt, const Iterate *iterate, double sign, Direction *direction) {
    double tau = iterate->tau, kappa = iterate->kappa, theta = kkt->input.theta;
    kkt->input.sign = sign;
    wdro_sweep(kkt, SWEEP_BACKWARD);
    direction->dtau += sign * theta * tau;
    direction->dkappa += sign * (kkt->u_tau / tau - theta * kappa);
    double rate =
        wdro_max(wdro_max(-direction->dtau / tau, -direction->dkappa / kappa), KKT_LEAST_RATE);
    PrimalDual longest = {1 / wdro_max(rate, kkt->sums[MAX_PRIMAL_RATE]),
                          1 / wdro_max(rate, kkt->sums[MAX_DUAL_RATE])};
    double common = wdro_smaller(longest);
    direction->max_step = kkt->input.tau_fixed ? longest : (PrimalDual){common, common};
}

/* The change that a solve wants in tau kappa: complementarity.c, for one more product. */
static double kkt_u_tau(const Iterate *iterate, const Rhs *rhs, const Direction *direction) {
    double tau = iterate->tau, kappa = iterate->kappa, trial = rhs->trial_step;
    if (rhs->kind == RHS_CENTRALITY) {
        double product = (tau + trial * direction->dtau) * (kappa + trial * direction->dkappa);
        return wdro_centrality_correction(product, rhs->sigma_mu);
    }
    return rhs->kind == RHS_PREDICTOR ? -tau * kappa
           : rhs->kind == RHS_CORRECTOR
               ? rhs->sigma_mu - tau * kappa -
                     rhs->second_order_weight * direction->dtau * direction->dkappa
               : 0;
}

/* theta = dtau / tau, from the equation in forward.c. */
static double kkt_theta(const Kkt *kkt, const Iterate *iterate) {
    const SweepInput *input = &kkt->input;
    double product = iterate->tau * iterate->kappa, all_products = iterate->gap + product;
    double r_tau = iterate->cost + iterate->offset + iterate->kappa;
    double residual = input->shifted ? all_products : iterate->tau * r_tau;
    /* The predictor has u = -z, and no sweep adds up its s'u. */
    double s_u = input->shifted && input->rhs.kind == RHS_PREDICTOR ? -iterate->gap : 0;
    double denominator = kkt->tau_denominator + (input->shifted ? all_products : product);
    return (kkt->tau_numerator + s_u + kkt->u_tau + input->rhs.residual_weight * residual) /
           wdro_max(denominator, product);
}

void wdro_kkt_solve(Kkt *kkt, const Iterate *iterate, Rhs rhs, Direction *direction) {
    /* The factorization, and the search for errors, have made the other kinds' forward sweeps. */
    if (rhs.kind == RHS_CORRECTOR || rhs.kind == RHS_CENTRALITY) {
        kkt_forward(kkt, rhs);
    }
    kkt->u_tau = kkt_u_tau(iterate, &rhs, direction);
    kkt->input.theta = kkt->input.tau_fixed ? 0 : kkt_theta(kkt, iterate);
    if (rhs.kind == RHS_PREDICTOR || rhs.kind == RHS_CORRECTOR) {
        *direction = (Direction){.residual_weight = rhs.residual_weight};
    }
    kkt_backward(kkt, iterate, 1, direction);
}

void wdro_kkt_undo_solve(Kkt *kkt, const Iterate *iterate, Direction *direction) {
    kkt_backward(kkt, iterate, -1, direction);
}

PrimalDual wdro_kkt_direction_errors(Kkt *kkt, const Direction *direction) {
    kkt->input.dtau = direction->dtau;
    kkt->input.direction_weight = direction->residual_weight;
    kkt_forward(kkt, (Rhs){.kind = RHS_REFINEMENT});
    return (PrimalDual){kkt->sums[MAX_PRIMAL_RESIDUAL], kkt->sums[MAX_DUAL_RESIDUAL]};
}

void wdro_kkt_save_previous(Kkt *kkt) {
    wdro_sweep(kkt, SWEEP_SAVE_BEST);
}

RelativeResiduals wdro_kkt_relative_residuals(Kkt *kkt, double tolerance, bool program_units) {
    const double *sums = kkt->sums;
    kkt->input.tolerance = tolerance;
    kkt->input.objective_scale = program_units ? kkt->scales.objective : 0;
    wdro_sweep(kkt, SWEEP_RELATIVE_RESIDUALS);
    return (RelativeResiduals){{sums[MAX_PRIMAL_RESIDUAL], sums[MAX_DUAL_RESIDUAL]},
                               sums[MAX_RAY_ERROR],
                               sums[MAX_FARKAS_ERROR]};
}
