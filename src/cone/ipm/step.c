/* Step lengths, and the factorization that goes with a step. */
#include "cone/ipm/step.h"

#include "cone/ipm/recovery.h"

/* The share of the way to the cones' boundary that a step goes. */
#define STEP_FRACTION 0.99
/* tau has settled if the last step could be this long, */
#define SETTLED_STEP 0.2
/* and kappa and dtau are less than this share of it. */
#define SETTLED_SHARE 0.1

/* Once tau has settled, an optimum is near, and holding tau saves two of the four forward
 * substitutions. It also parts the primal equations from the dual ones, so that each side can take
 * its own step. Any sign of trouble lets it go again. */
static bool step_holds_tau(const Ipm *ipm, const Iterate *iterate) {
    return !ipm->refine && wdro_smaller(ipm->direction.max_step) > SETTLED_STEP &&
           iterate->kappa < SETTLED_SHARE * iterate->tau &&
           fabs(ipm->direction.dtau) < SETTLED_SHARE * iterate->tau;
}

PrimalDual wdro_ipm_step_length(const Direction *direction) {
    if (!(wdro_smaller(direction->max_step) > 0 && isfinite(direction->dtau + direction->dkappa))) {
        return (PrimalDual){0, 0};
    }
    return (PrimalDual){wdro_min(STEP_FRACTION * direction->max_step.primal, 1),
                        wdro_min(STEP_FRACTION * direction->max_step.dual, 1)};
}

void wdro_ipm_take_step(Ipm *ipm, PrimalDual step) {
    const Direction *direction = &ipm->direction;
    double alpha = wdro_smaller(step), remaining = 1 - alpha * direction->residual_weight;
    Iterate predicted = ipm->iterate;
    predicted.tau += alpha * direction->dtau;
    predicted.kappa += alpha * direction->dkappa;
    Iterate reference = predicted;
    predicted.mu *= remaining;

    ipm->step = step;
    wdro_ipm_reset_pivot_noise(ipm);
    ipm->factored = remaining * ipm->latest.distance > 1;
    if (ipm->factored) {
        wdro_kkt_take_step_and_factor(ipm->kkt, direction, step, &ipm->iterate,
                                      wdro_ipm_regularize(ipm, &predicted),
                                      step_holds_tau(ipm, &predicted));
    } else {
        wdro_kkt_take_step(ipm->kkt, direction, step, &ipm->iterate);
    }
    if (alpha > 0) {
        wdro_ipm_check_residual_decrease(ipm, &reference);
    }
}

void wdro_ipm_factor(Ipm *ipm) {
    if (!ipm->factored) {
        wdro_kkt_factor(ipm->kkt, &ipm->iterate, wdro_ipm_regularize(ipm, &ipm->iterate),
                        step_holds_tau(ipm, &ipm->iterate));
    }
}
