/* Mehrotra's predictor-corrector method, on the homogeneous self-dual embedding
 *
 *     A'z = c tau,    A x + b tau = s,    c'x + b'z + kappa = 0,    s, z in K,    tau, kappa >= 0.
 *
 * A solution with tau > 0 is an optimum; one with kappa > 0 is a certificate of infeasibility or a
 * ray. The iterates follow the central path s o z = mu e, where a block's z is per unit of its
 * weight, so all blocks together count in mu as one. */
#include "cone/ipm/ipm.h"

#include "cone/ipm/predictor_corrector.h"
#include "cone/ipm/recovery.h"
#include "cone/ipm/step.h"
#include "cone/ipm/termination.h"

wdro_status wdro_ipm_iterate(Ipm *ipm, int iteration_limit) {
    wdro_ipm_take_step(ipm, (PrimalDual){0, 0}); /* for the residuals */
    for (;; ipm->iterations++) {
        wdro_status status = wdro_ipm_check_termination(ipm);
        if (status != WDRO_LIMIT || ipm->iterations >= iteration_limit ||
            wdro_kkt_stopped(ipm->kkt) || wdro_should_stop(ipm->options->stop)) {
            return status;
        }

        bool again = true;
        for (int attempt = 0; again && !wdro_kkt_stopped(ipm->kkt); attempt++) {
            wdro_ipm_factor(ipm);
            PrimalDual affine_step = wdro_ipm_predictor(ipm);
            Rhs corrector = wdro_ipm_centering(ipm, affine_step);
            wdro_kkt_solve(ipm->kkt, &ipm->iterate, corrector, &ipm->direction);
            wdro_ipm_correct_centrality(ipm, corrector.sigma_mu);
            again = !wdro_ipm_accept_direction(ipm, affine_step, attempt);
        }

        PrimalDual step = wdro_ipm_step_length(&ipm->direction);
        if (wdro_kkt_stopped(ipm->kkt) || !(wdro_smaller(step) > 0)) {
            return wdro_kkt_stopped(ipm->kkt) ? WDRO_LIMIT : WDRO_NUMERICAL_TROUBLE;
        }
        wdro_ipm_take_step(ipm, step);
    }
}
