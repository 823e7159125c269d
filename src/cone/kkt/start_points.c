/* The pieces that ipm/start.c makes a first iterate from. */
#include "cone/kkt/sweep.h"

static void points_add_cold(Kkt *kkt, unsigned before, double multiple, Iterate *iterate) {
    /* From a start that is smaller than the data, the residuals would lag behind mu to the end. */
    kkt->input.axis_s = multiple * kkt->scales.largest_offset;
    kkt->input.axis_z = multiple * kkt->scales.largest_cost;
    wdro_sweep(kkt, before | SWEEP_ADD_AXIS);
    iterate->tau += multiple;
    iterate->kappa += kkt->input.axis_s * kkt->scales.largest_cost;
    iterate->mu = iterate->tau * iterate->kappa;
}

void wdro_kkt_set_cold_point(Kkt *kkt, Iterate *iterate) {
    *iterate = (Iterate){0};
    points_add_cold(kkt, SWEEP_RESET, 1, iterate);
}

void wdro_kkt_add_cold_point(Kkt *kkt, double multiple, Iterate *iterate) {
    points_add_cold(kkt, 0, multiple, iterate);
}

/* Gives the mean block the blocks' whole weight and their mean cost in column j. Returns that
 * cost's standard deviation. */
static double points_mean_cost(const Stage *block, int j, const MeanCostBlock *mean_block) {
    int lanes = block->layout.lanes;
    double weight = 0, sum = 0, squares = 0;
    for (int index = 0; index < block->layout.batches; index++) {
        Batch batch;
        wdro_batch_locate(block, index, &batch);
        for (int lane = 0; lane < lanes; lane++) {
            double weighted = batch.weight[lane] * LANE(batch.cost, j);
            weight += batch.weight[lane];
            sum += weighted;
            squares += weighted * LANE(batch.cost, j);
        }
    }
    double mean = sum / weight;
    wdro_fill(lanes, weight / lanes, mean_block->weight);
    wdro_fill(lanes, mean, LANES_AT(mean_block->cost, j));
    return sqrt(wdro_max(squares / weight - mean * mean, 0));
}

double wdro_kkt_use_mean_costs(Kkt *kkt) {
    double spread = 0;
    for (int j = 0; j < kkt->block.pattern.columns; j++) {
        spread = wdro_max(points_mean_cost(&kkt->block, j, &kkt->mean_cost_block), spread);
    }
    kkt->mean_cost_block.active = true;
    return spread;
}

void wdro_kkt_use_own_costs(Kkt *kkt) {
    const Stage *block = &kkt->block;
    Batch first, batch;
    wdro_batch_locate(block, 0, &first);
    for (int index = 1; index < block->layout.batches; index++) {
        wdro_batch_locate(block, index, &batch);
        wdro_copy(block->pattern.columns * block->layout.lanes, first.x, batch.x);
        wdro_copy(block->pattern.inequality_rows * block->layout.lanes, first.s, batch.s);
        wdro_copy(block->pattern.rows * block->layout.lanes, first.z, batch.z);
    }
    kkt->mean_cost_block.active = false;
}
