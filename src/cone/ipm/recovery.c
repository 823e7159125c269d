/* Near an optimum the weights z / s spread over twenty decades, and a solve loses most digits. */
#include "cone/ipm/recovery.h"

#include <float.h>

enum { RECOVERY_REFINEMENTS = 8, RECOVERY_RETRIES = 2 };

/* A direction's errors, as shares of the residuals that it is to remove. */
#define ERROR_HARMLESS 1e-3   /* refinement stops here */
#define ERROR_NOTICEABLE 1e-2 /* refinement is turned on */
#define ERROR_HARMFUL 0.2     /* if refinement leaves this, the weights are capped */
#define ERROR_USELESS 10      /* the factorization has failed */
/* Errors below this share of mu do no harm, however small the residuals are. */
#define ERROR_FLOOR 0.01
/* Refinement goes on while each round shrinks the error by this factor. */
#define REFINEMENT_PROGRESS 0.8
/* Near the central path no true predictor has a shorter step. */
#define LEAST_AFFINE_STEP 1e-4

/* delta = clamp(share * mu, least, most). The least keep the matrix quasidefinite in rounding; the
 * most are errors that refinement removes in a round or two. */
#define DELTA_X_SHARE 1e-4
#define DELTA_X_LEAST 1e-10
#define DELTA_X_MOST 1e-7
#define DELTA_Z_SHARE 1e-5
#define DELTA_Z_LEAST 1e-20
#define DELTA_Z_MOST 1e-9
/* The caps on weights grow from the first value until they pass the others. */
#define DELTA_STIFF_FIRST 1e-12
#define DELTA_STIFF_MOST 1e-9
#define DELTA_LOOSE_MOST 1e-6

static double recovery_relative_error(const Iterate *iterate, PrimalDual error) {
    double floor = ERROR_FLOOR * iterate->mu / (iterate->tau + iterate->kappa);
    return wdro_max(error.primal / (iterate->residual.primal + floor),
                    error.dual / (iterate->residual.dual + floor));
}

/* A free variable is treated like one that is far from its bounds, z / s = mu / x^2, and an
 * equality like a tight inequality, s / z = mu / z^2, only much more so. A fixed delta_z would hide
 * an infeasibility of its own size. */
Regularization wdro_ipm_regularize(Ipm *ipm, const Iterate *iterate) {
    Regularization *chosen = &ipm->regularization;
    double typical_x =
        iterate->cost_terms / (ipm->program.scales.largest_cost * ipm->program.degree);
    double size = iterate->tau + iterate->kappa + typical_x, mu = iterate->mu;
    double delta_x = wdro_clamp(DELTA_X_SHARE * mu / (size * size), DELTA_X_LEAST, DELTA_X_MOST);
    chosen->delta_x = ipm->delta_factor * delta_x + ipm->delta_loose;
    chosen->delta_z =
        wdro_clamp(DELTA_Z_SHARE * mu, DELTA_Z_LEAST, DELTA_Z_MOST) + chosen->delta_stiff;
    return *chosen;
}

void wdro_ipm_reset_pivot_noise(Ipm *ipm) {
    ipm->regularization.noise = 2 * DBL_EPSILON;
}

/* Iterative refinement. Returns the errors that are left. */
static PrimalDual recovery_refine(Ipm *ipm) {
    double last = WDRO_INFINITY;
    for (int round = 0;; round++) {
        PrimalDual errors = wdro_kkt_direction_errors(ipm->kkt, &ipm->direction);
        double relative = recovery_relative_error(&ipm->iterate, errors);
        if (relative <= ERROR_HARMLESS || !(relative < REFINEMENT_PROGRESS * last) ||
            round == RECOVERY_REFINEMENTS) {
            return errors;
        }
        last = relative;
        wdro_kkt_solve(ipm->kkt, &ipm->iterate, (Rhs){.kind = RHS_REFINEMENT}, &ipm->direction);
    }
}

/* Errors that refinement cannot remove come from huge weights that drown the rest of the matrix:
 * dual ones from tight rows, primal ones from loose variables. Capping those weights moves the
 * errors to the other side, where they fade with the direction. False if neither cap would help. */
static bool recovery_cap_weights(Ipm *ipm, PrimalDual errors) {
    Regularization *chosen = &ipm->regularization;
    bool near_optimum = ipm->iterate.tau >= ipm->iterate.kappa;
    if (near_optimum && errors.dual > 100 * errors.primal &&
        chosen->delta_stiff < DELTA_STIFF_MOST) {
        chosen->delta_stiff = wdro_max(100 * chosen->delta_stiff, DELTA_STIFF_FIRST);
        return true;
    }
    if (errors.primal > 3 * errors.dual && chosen->delta_x < DELTA_LOOSE_MOST) {
        ipm->delta_loose = 30 * chosen->delta_x;
        return true;
    }
    return false;
}

bool wdro_ipm_accept_direction(Ipm *ipm, PrimalDual affine_step, int attempt) {
    PrimalDual errors = ipm->refine ? recovery_refine(ipm) : (PrimalDual){0, 0};
    double relative = ipm->refine ? recovery_relative_error(&ipm->iterate, errors) : 0;
    bool plausible = wdro_smaller(affine_step) > LEAST_AFFINE_STEP;
    bool capped = plausible && relative > ERROR_HARMFUL && recovery_cap_weights(ipm, errors);
    if (!capped) {
        if (plausible && relative < ERROR_USELESS &&
            isfinite(ipm->direction.dtau + ipm->direction.dkappa)) {
            return true;
        }
        ipm->regularization.noise *= 100;
    }
    ipm->refine = true;
    return attempt == RECOVERY_RETRIES;
}

void wdro_ipm_check_residual_decrease(Ipm *ipm, const Iterate *before) {
    double weight = ipm->direction.residual_weight;
    PrimalDual now = ipm->iterate.residual;
    PrimalDual excess = {now.primal - (1 - ipm->step.primal * weight) * before->residual.primal,
                         now.dual - (1 - ipm->step.dual * weight) * before->residual.dual};
    ipm->refine = ipm->refine || recovery_relative_error(before, excess) > ERROR_NOTICEABLE;
}
