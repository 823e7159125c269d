/* Every start adds a multiple of the cold point to an earlier iterate: to zero, to the last
 * program's optimum, or to an iterate of the program with the blocks' mean costs. The embedding is
 * homogeneous, so that raises the residuals and mu in the proportion that a cold run keeps. */
#include "cone/ipm/start.h"

#include "cone/ipm/ipm.h"

enum { MEAN_COST_ITERATIONS = 20 };

/* As shares of the costs' spread: the mu at which the mean block hands over, and the part of the
 * cold point that then gives the blocks room to differ. */
#define MEAN_COST_HANDOVER 0.15
#define MEAN_COST_RETREAT 0.3
/* Of the largest cost. Blocks that are all alike must still hand over before the optimum. */
#define MEAN_COST_LEAST_SPREAD 1e-5

/* A warm start goes back to about twice the mu at which a cold run has the same residuals. */
static void start_from_optimum(Ipm *ipm, double tau) {
    const Scales *scales = &ipm->program.scales;
    Iterate old = {.tau = tau};
    wdro_kkt_update_residuals(ipm->kkt, &old);
    if (wdro_kkt_stopped(ipm->kkt)) {
        ipm->iterate.tau = tau;
        return;
    }
    double gap = old.gap + old.weighted_residual.primal + old.weighted_residual.dual;
    double mu = wdro_max(gap / ipm->program.degree, 0.2 * wdro_larger(old.residual) * tau);
    double size = sqrt(scales->largest_offset * scales->largest_cost);
    ipm->iterate.tau = tau;
    wdro_kkt_add_cold_point(ipm->kkt, 2 * mu / (tau * size), &ipm->iterate);
    ipm->direction.max_step = (PrimalDual){1, 1}; /* as after a full step: tau has settled */
}

/* While mu dwarfs the differences between their costs, all blocks take the same path. One block
 * with the mean costs walks that part for them, and its iterations are not counted. */
static void start_from_mean_costs(Ipm *ipm) {
    const Scales *scales = &ipm->program.scales;
    double largest = scales->largest_cost;
    double spread =
        wdro_clamp(wdro_kkt_use_mean_costs(ipm->kkt), MEAN_COST_LEAST_SPREAD * largest, largest);
    int counted = ipm->iterations;
    wdro_kkt_set_cold_point(ipm->kkt, &ipm->iterate);
    ipm->handover_mu = MEAN_COST_HANDOVER * spread * scales->largest_offset;
    wdro_ipm_iterate(ipm, counted + MEAN_COST_ITERATIONS);
    ipm->handover_mu = 0;
    ipm->iterations = counted;
    wdro_kkt_add_cold_point(ipm->kkt, MEAN_COST_RETREAT * ipm->iterate.tau * spread / largest,
                            &ipm->iterate);
    wdro_kkt_use_own_costs(ipm->kkt);
}

void wdro_ipm_start(Ipm *ipm, double optimal_tau) {
    ipm->latest.distance = WDRO_INFINITY;
    wdro_fill(IPM_PROGRESS_MEASURES, WDRO_INFINITY, ipm->least);
    if (WDRO_FULL_BUILD && optimal_tau > 0) {
        start_from_optimum(ipm, optimal_tau);
    } else if (WDRO_FULL_BUILD && ipm->program.mean_costs_pay && !ipm->refine) {
        start_from_mean_costs(ipm);
    } else {
        wdro_kkt_set_cold_point(ipm->kkt, &ipm->iterate);
    }
}
