/* Where the interior-point method starts. The cold point has x = 0, tau = 1, and s and z on their
 * cones' axes. Every start adds a multiple of it to an earlier iterate: to zero, to the last
 * program's optimum, or to an iterate of the program with the blocks' mean costs. The embedding is
 * homogeneous, so that raises the residuals and mu in the proportion that a cold run keeps. */
#include "cone/ipm/ipm.h"

enum {
    START_LEAST_PACKS = 4, /* with fewer, the stand-in costs about what it saves */
    START_MOST_ITERATIONS = 20
};

/* As shares of the costs' spread: the level of mu at which the stand-in hands over, and the part of
 * the cold point that then gives the blocks room to differ. */
#define START_HANDOVER 0.15
#define START_RETREAT 0.3

static void start_add_cold_point(Ipm *ipm, unsigned before, double multiple) {
    IpmWorkspace *arrow = ipm->arrow;
    /* From a start that is smaller than the data, the residuals would lag behind mu to the end. */
    arrow->pass.lift_s = multiple * arrow->scales.largest_offset;
    arrow->pass.lift_z = multiple * arrow->scales.largest_cost;
    wdro_sweep(arrow, before | SWEEP_LIFT);
    ipm->tau += multiple;
    ipm->kappa += arrow->pass.lift_s * arrow->scales.largest_cost;
    ipm->mu = ipm->tau * ipm->kappa;
    arrow->pass.step = (Steps){0, 0};
}

/* A warm start goes back as far as the change in the data is worth. */
static void start_from_optimum(Ipm *ipm) {
    IpmWorkspace *arrow = ipm->arrow;
    const double *tally = arrow->tally;
    arrow->pass.tau = ipm->tau = arrow->optimal_tau;
    wdro_sweep(arrow, SWEEP_MEASURE);
    double worth = tally[TALLY_GAP] + tally[TALLY_PRIMAL_WORTH] + tally[TALLY_DUAL_WORTH];
    double residual = wdro_max(tally[TALLY_PRIMAL_RESIDUAL], tally[TALLY_DUAL_RESIDUAL]);
    double mu = wdro_max(worth / ipm->degree, 0.2 * residual * ipm->tau);
    double size = sqrt(arrow->scales.largest_offset * arrow->scales.largest_cost);
    start_add_cold_point(ipm, 0, 2 * mu / (ipm->tau * size));
    ipm->longest = (Steps){1, 1}; /* as after a full step, so tau counts as settled */
}

/* Gives the stand-in the blocks' whole weight and their mean cost in column j. Returns that cost's
 * standard deviation. */
static double start_pool_column(const Part *block, int j, const StandIn *stand_in) {
    int lanes = block->lanes;
    double weight = 0, sum = 0, squares = 0;
    for (int index = 0; index < block->packs; index++) {
        Pack pack;
        wdro_pack_locate(block, index, &pack);
        for (int lane = 0; lane < lanes; lane++) {
            double weighted = pack.weight[lane] * LANE(pack.cost, j);
            weight += pack.weight[lane];
            sum += weighted;
            squares += weighted * LANE(pack.cost, j);
        }
    }
    double mean = sum / weight;
    wdro_fill(lanes, weight / lanes, stand_in->weight);
    wdro_fill(lanes, mean, LANES_AT(stand_in->cost, j));
    return sqrt(wdro_max(squares / weight - mean * mean, 0));
}

static void start_copy_first_pack(const Part *block) {
    Pack first, pack;
    wdro_pack_locate(block, 0, &first);
    for (int index = 1; index < block->packs; index++) {
        wdro_pack_locate(block, index, &pack);
        wdro_copy(block->columns * block->lanes, first.x, pack.x);
        wdro_copy(block->inequality_rows * block->lanes, first.s, pack.s);
        wdro_copy(block->rows * block->lanes, first.z, pack.z);
    }
}

/* Iterates until mu has come down to the goal, or tau collapses towards a certificate. */
static void start_descend(Ipm *ipm, double goal) {
    for (int iteration = 0;; iteration++) {
        wdro_ipm_advance(ipm);
        bool arrived = ipm->mu < goal * ipm->tau * ipm->tau || ipm->tau < 0.1;
        if (arrived || iteration == START_MOST_ITERATIONS || wdro_should_stop(ipm->options->stop) ||
            !wdro_ipm_find_step(ipm)) {
            return;
        }
    }
}

/* While mu dwarfs the differences between their costs, all blocks take the same path. One pack
 * with the mean costs walks that part for them. */
static void start_from_mean_costs(Ipm *ipm) {
    IpmWorkspace *arrow = ipm->arrow;
    double largest = arrow->scales.largest_cost, spread = 0;
    for (int j = 0; j < arrow->block.columns; j++) {
        spread = wdro_max(start_pool_column(&arrow->block, j, &arrow->stand_in), spread);
    }
    spread = wdro_clamp(spread, 1e-5 * largest, largest);
    arrow->stand_in.active = true;
    start_add_cold_point(ipm, SWEEP_RESET, 1);
    start_descend(ipm, START_HANDOVER * spread * arrow->scales.largest_offset);
    start_add_cold_point(ipm, 0, START_RETREAT * ipm->tau * spread / largest);
    arrow->stand_in.active = false;
    start_copy_first_pack(&arrow->block);
}

void wdro_ipm_start(Ipm *ipm, bool warm) {
    IpmWorkspace *arrow = ipm->arrow;
    const Part *link = &arrow->link, *block = &arrow->block;
    ipm->degree = 1 + link->linear_rows + link->cone_count + block->linear_rows + block->cone_count;
    ipm->tau = ipm->kappa = 0;
    ipm->latest.distance = WDRO_INFINITY;
    wdro_fill(4, WDRO_INFINITY, ipm->records);
    arrow->pass = (Pass){.tolerance = ipm->options->tolerance, .border = &arrow->border};
    bool only_costs_vary = block->columns > 0 && !block->offset_varies && !block->values_vary;
    if (WDRO_FULL_BUILD && warm) {
        start_from_optimum(ipm);
    } else if (WDRO_FULL_BUILD && only_costs_vary && block->packs >= START_LEAST_PACKS &&
               !ipm->careful) {
        start_from_mean_costs(ipm);
    } else {
        start_add_cold_point(ipm, SWEEP_RESET, 1);
    }
}
