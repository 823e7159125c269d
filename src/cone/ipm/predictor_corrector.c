/* Mehrotra's predictor and corrector, and Gondzio's centrality correctors. */
#include "cone/ipm/predictor_corrector.h"

/* A shorter affine step is a poor guide to curvature, so its second-order term is scaled down. */
#define SHORT_AFFINE_STEP 0.1
/* The least sigma while only the residuals are too large: a smaller mu would just cost accuracy. */
#define RESIDUAL_PHASE_SIGMA 0.3

/* Centrality is corrected after a step shorter than these. Small blocks are factored for the price
 * of two solves, so there only a very short step pays for another solve. */
#define SHORT_STEP 0.7
#define SHORT_STEP_WITH_BLOCKS 0.3
/* Another corrector follows if the step gained this share of what was tried. */
#define CENTRALITY_LEAST_GAIN 0.1
enum { CENTRALITY_CORRECTORS = WDRO_FULL_BUILD ? 2 : 0 };

PrimalDual wdro_ipm_predictor(Ipm *ipm) {
    Rhs rhs = {.kind = RHS_PREDICTOR, .residual_weight = 1};
    wdro_kkt_solve(ipm->kkt, &ipm->iterate, rhs, &ipm->direction);
    ipm->factored = false;
    return ipm->direction.max_step;
}

Rhs wdro_ipm_centering(const Ipm *ipm, PrimalDual affine_step) {
    double alpha = 0.5 * (wdro_min(affine_step.primal, 1) + wdro_min(affine_step.dual, 1));
    double sigma = (1 - alpha) * (1 - alpha) * (1 - alpha);
    double residual_weight = 1 - sigma; /* the residuals fall in step with mu */
    if (ipm->latest.only_residual) {
        sigma = wdro_max(sigma, RESIDUAL_PHASE_SIGMA);
        residual_weight = 1;
    }
    return (Rhs){.kind = RHS_CORRECTOR,
                 .residual_weight = residual_weight,
                 .sigma_mu = sigma * ipm->iterate.mu,
                 .second_order_weight = alpha < SHORT_AFFINE_STEP ? alpha : 1};
}

void wdro_ipm_correct_centrality(Ipm *ipm, double sigma_mu) {
    Direction *direction = &ipm->direction;
    double long_enough = ipm->program.blocks > 1 ? SHORT_STEP_WITH_BLOCKS : SHORT_STEP;
    double step = wdro_smaller(direction->max_step);
    for (int round = 0; round < CENTRALITY_CORRECTORS && step < long_enough; round++) {
        double trial = wdro_min(1.5 * step + 0.1, 1), before = step;
        Rhs rhs = {.kind = RHS_CENTRALITY, .sigma_mu = sigma_mu, .trial_step = trial};
        wdro_kkt_solve(ipm->kkt, &ipm->iterate, rhs, direction);
        step = wdro_smaller(direction->max_step);
        if (step < before) {
            wdro_kkt_undo_solve(ipm->kkt, &ipm->iterate, direction);
        }
        if (step < before + CENTRALITY_LEAST_GAIN * (trial - before)) {
            return;
        }
    }
}
