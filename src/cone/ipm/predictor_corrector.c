/* One step of the interior-point method: Mehrotra's predictor and corrector, Gondzio's centrality
 * correctors, and iterative refinement. All of them are solves with one factorization. */
#include "cone/ipm/ipm.h"

#include <float.h>

enum { STEP_CENTRALITY_ROUNDS = 2, STEP_REFINEMENTS = 8, STEP_RETRIES = 2 };

/* The share of the way to the cones' boundary that a step goes. */
#define STEP_FRACTION 0.99
/* A direction's errors may be this share of the residuals; ten times as much calls for care. */
#define STEP_HARMLESS 1e-3
/* With errors of this share after refinement, the system is factored again. */
#define STEP_HARMFUL 0.2

/* The longest step that both sides can take. */
static double step_reach(const Ipm *ipm) {
    return wdro_shorter(ipm->longest);
}

/* An error in the residuals that is small beside them, or beside mu, does no harm. */
static double step_harm(const Ipm *ipm, double primal_error, double dual_error) {
    double floor = 0.01 * ipm->mu / (ipm->tau + ipm->kappa);
    return wdro_max(primal_error / (ipm->measured[TALLY_PRIMAL_RESIDUAL] + floor),
                    dual_error / (ipm->measured[TALLY_DUAL_RESIDUAL] + floor));
}

/* A free variable is treated like one that is far from its bounds, z / s = mu / x^2, and an
 * equality like a tight inequality, s / z = mu / z^2, only much more so. A fixed delta_z would hide
 * an infeasibility of its own size. */
static void step_regularize(Ipm *ipm, double mu) {
    double typical_x =
        ipm->measured[TALLY_COST_TERMS] / (ipm->arrow->scales.largest_cost * ipm->degree);
    double size = ipm->tau + ipm->kappa + typical_x;
    ipm->arrow->pass.delta_x =
        ipm->delta_factor * wdro_clamp(1e-4 * mu / (size * size), 1e-10, 1e-7) + ipm->delta_loose;
    ipm->arrow->pass.delta_z = wdro_clamp(1e-5 * mu, 1e-20, 1e-9) + ipm->arrow->pass.delta_stiff;
}

/* Once tau has settled, an optimum is near, and holding tau saves two of the four forward
 * substitutions. It also parts the primal equations from the dual ones, so that each side can take
 * its own step. Any sign of trouble lets it go again. */
static bool step_has_settled(const Ipm *ipm) {
    return !ipm->careful && step_reach(ipm) > 0.2 && ipm->kappa < 0.1 * ipm->tau &&
           fabs(ipm->dtau) < 0.1 * ipm->tau;
}

/* Makes these passes and, in the same sweep, factors and starts the affine solve. */
static void step_factor(Ipm *ipm, unsigned before, double mu) {
    IpmWorkspace *arrow = ipm->arrow;
    step_regularize(ipm, mu);
    arrow->pass.tau_fixed = step_has_settled(ipm);
    arrow->pass.aim = AIM_AFFINE;
    arrow->pass.reduction = 1;
    arrow->pass.shifted = ipm->tau >= ipm->kappa;
    wdro_sweep(arrow, before | SWEEP_FACTOR | SWEEP_FORWARD);
    ipm->tau_pivot = arrow->tally[TALLY_TAU_PIVOT];
    ipm->affine_drive = arrow->tally[TALLY_TAU_DRIVE];
}

/* Whether the step just measured failed to remove the share of the residuals that it promised. */
static bool step_broke_its_promise(const Ipm *ipm) {
    const Pass *pass = &ipm->arrow->pass;
    const double *now = ipm->arrow->tally, *before = ipm->measured;
    double primal = (1 - pass->step.primal * pass->promised) * before[TALLY_PRIMAL_RESIDUAL];
    double dual = (1 - pass->step.dual * pass->promised) * before[TALLY_DUAL_RESIDUAL];
    return step_harm(ipm, now[TALLY_PRIMAL_RESIDUAL] - primal, now[TALLY_DUAL_RESIDUAL] - dual) >
           10 * STEP_HARMLESS;
}

void wdro_ipm_advance(Ipm *ipm) {
    IpmWorkspace *arrow = ipm->arrow;
    double step = wdro_shorter(arrow->pass.step), left = 1 - step * arrow->pass.promised;
    unsigned passes = step > 0 ? SWEEP_ADVANCE | SWEEP_MEASURE : SWEEP_MEASURE;
    ipm->tau += step * ipm->dtau;
    ipm->kappa += step * ipm->dkappa;
    arrow->pass.tau = ipm->tau;
    arrow->pass.noise = 2 * DBL_EPSILON;
    ipm->factored = left * ipm->latest.distance > 1;
    if (ipm->factored) {
        step_factor(ipm, passes, left * ipm->mu);
    } else {
        wdro_sweep(arrow, passes);
    }
    ipm->careful = ipm->careful || (step > 0 && step_broke_its_promise(ipm));
    wdro_copy(TALLY_SCALARS, arrow->tally, ipm->measured);
    ipm->mu = (ipm->measured[TALLY_GAP] + ipm->tau * ipm->kappa) / ipm->degree;
}

/* The first half of a solve. Returns its share in the equation for tau. */
static double step_solve_forward(Ipm *ipm, Aim aim, double reduction) {
    Pass *pass = &ipm->arrow->pass;
    pass->aim = aim;
    pass->reduction = reduction;
    pass->dtau = ipm->dtau;
    wdro_sweep(ipm->arrow, SWEEP_AIM | SWEEP_FORWARD);
    return ipm->arrow->tally[TALLY_TAU_DRIVE];
}

/* Substitutes backward, and adds `sign` times the solve to the direction. */
static void step_apply_solve(Ipm *ipm, double sign) {
    Pass *pass = &ipm->arrow->pass;
    pass->sign = sign;
    wdro_sweep(ipm->arrow, SWEEP_BACKWARD);
    ipm->dtau += sign * pass->theta * ipm->tau;
    ipm->dkappa += sign * (ipm->u_tau / ipm->tau - pass->theta * ipm->kappa);
    double rate = wdro_max(wdro_max(-ipm->dtau / ipm->tau, -ipm->dkappa / ipm->kappa), 0.5);
    Steps longest = {1 / wdro_max(rate, ipm->arrow->tally[TALLY_PRIMAL_RATE]),
                     1 / wdro_max(rate, ipm->arrow->tally[TALLY_DUAL_RATE])};
    double common = wdro_shorter(longest);
    ipm->longest = pass->tau_fixed ? longest : (Steps){common, common};
}

/* Completes a solve that wants tau kappa to change by u_tau; forward.c has the equation. */
static void step_finish_solve(Ipm *ipm, double drive, double u_tau) {
    Pass *pass = &ipm->arrow->pass;
    const double *measured = ipm->measured;
    double product = ipm->tau * ipm->kappa, all_products = measured[TALLY_GAP] + product;
    double r_tau = measured[TALLY_COST] + measured[TALLY_OFFSET] + ipm->kappa;
    double residual = pass->shifted ? all_products : ipm->tau * r_tau;
    double pivot = ipm->tau_pivot + (pass->shifted ? all_products : product);
    pass->theta = pass->tau_fixed
                      ? 0
                      : (drive + u_tau + pass->reduction * residual) / wdro_max(pivot, product);
    ipm->u_tau = u_tau;
    if (pass->aim == AIM_AFFINE || pass->aim == AIM_MEHROTRA) {
        ipm->dtau = ipm->dkappa = 0;
        pass->promised = pass->reduction;
    }
    step_apply_solve(ipm, 1);
}

static void step_predict(Ipm *ipm) {
    if (!ipm->factored) {
        step_factor(ipm, 0, ipm->mu);
    }
    double s_u = ipm->arrow->pass.shifted ? -ipm->measured[TALLY_GAP] : 0;
    step_finish_solve(ipm, ipm->affine_drive + s_u, -ipm->tau * ipm->kappa);
}

/* The shorter the affine step, the more centring; a very short one is a poor guide to curvature. */
static void step_correct(Ipm *ipm) {
    Pass *pass = &ipm->arrow->pass;
    double affine = 0.5 * (wdro_min(ipm->longest.primal, 1) + wdro_min(ipm->longest.dual, 1));
    double sigma = (1 - affine) * (1 - affine) * (1 - affine);
    double reduction = 1 - sigma;
    if (ipm->latest.only_residual) { /* a smaller mu would only cost accuracy */
        sigma = wdro_max(sigma, 0.3);
        reduction = 1;
    }
    pass->target = sigma * ipm->mu;
    pass->trial = affine < 0.1 ? affine : 1;
    double u_tau = pass->target - ipm->tau * ipm->kappa - pass->trial * ipm->dtau * ipm->dkappa;
    step_finish_solve(ipm, step_solve_forward(ipm, AIM_MEHROTRA, reduction), u_tau);
}

/* The few products that block a longer step are moved back to the others. */
static void step_correct_centrality(Ipm *ipm) {
    Pass *pass = &ipm->arrow->pass;
    /* Small blocks are factored for the price of two solves, so only a very short step pays. */
    double long_enough = ipm->arrow->block.blocks > 1 ? 0.3 : 0.7;
    for (int round = 0; round < STEP_CENTRALITY_ROUNDS && step_reach(ipm) < long_enough; round++) {
        double reach = step_reach(ipm), trial = wdro_min(1.5 * reach + 0.1, 1);
        double product = (ipm->tau + trial * ipm->dtau) * (ipm->kappa + trial * ipm->dkappa);
        pass->trial = trial;
        step_finish_solve(ipm, step_solve_forward(ipm, AIM_CENTRALITY, 0),
                          wdro_toward_target(product, pass->target));
        if (step_reach(ipm) < reach) {
            step_apply_solve(ipm, -1);
        }
        if (step_reach(ipm) < reach + 0.1 * (trial - reach)) {
            return;
        }
    }
}

/* Returns the harm that is left, whose errors are then in the tally. */
static double step_refine(Ipm *ipm) {
    const double *errors = ipm->arrow->tally;
    double last = WDRO_INFINITY;
    for (int round = 0;; round++) {
        double drive = step_solve_forward(ipm, AIM_REFINEMENT, 0);
        double harm = step_harm(ipm, errors[TALLY_PRIMAL_RESIDUAL], errors[TALLY_DUAL_RESIDUAL]);
        if (harm <= STEP_HARMLESS || !(harm < 0.8 * last) || round == STEP_REFINEMENTS) {
            return harm;
        }
        last = harm;
        step_finish_solve(ipm, drive, 0);
    }
}

/* Errors that refinement cannot remove come from huge weights that drown the rest of M: dual ones
 * from tight rows, primal ones from loose variables. Capping those weights moves the errors to the
 * other side, where they fade with the direction. False if neither cap would help. */
static bool step_cap_weights(Ipm *ipm) {
    Pass *pass = &ipm->arrow->pass;
    double primal = ipm->arrow->tally[TALLY_PRIMAL_RESIDUAL];
    double dual = ipm->arrow->tally[TALLY_DUAL_RESIDUAL];
    if (pass->shifted && dual > 100 * primal && pass->delta_stiff < 1e-9) {
        pass->delta_stiff = wdro_max(100 * pass->delta_stiff, 1e-12);
        return true;
    }
    if (primal > 3 * dual && pass->delta_x < 1e-6) {
        ipm->delta_loose = 30 * pass->delta_x;
        return true;
    }
    return false;
}

/* False if the direction is poor, and the regularization has been changed for another try. */
static bool step_find_direction(Ipm *ipm) {
    step_predict(ipm);
    bool plausible =
        step_reach(ipm) > 1e-4; /* near the central path no true predictor is shorter */
    step_correct(ipm);
    if (WDRO_FULL_BUILD) {
        step_correct_centrality(ipm);
    }
    double harm = ipm->careful ? step_refine(ipm) : 0;
    if (plausible && harm > STEP_HARMFUL && step_cap_weights(ipm)) {
        return false;
    }
    bool sound = plausible && harm < 10 && isfinite(ipm->dtau + ipm->dkappa);
    ipm->arrow->pass.noise *= sound ? 1 : 100;
    return sound;
}

bool wdro_ipm_find_step(Ipm *ipm) {
    for (int retry = 0; !step_find_direction(ipm) && retry < STEP_RETRIES; retry++) {
        ipm->factored = false;
        ipm->careful = true;
    }
    ipm->arrow->pass.step = (Steps){wdro_min(STEP_FRACTION * ipm->longest.primal, 1),
                                    wdro_min(STEP_FRACTION * ipm->longest.dual, 1)};
    return step_reach(ipm) > 0 && isfinite(ipm->dtau + ipm->dkappa);
}
