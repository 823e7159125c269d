/* A weighted quantile, by bisection on the value, so that it needs neither sorting nor memory. */
#include "base/traps.h"
#include "base/vector.h"
#include "wdro.h"

/* The finite costs on one side of a threshold: their weight, and the one nearest to it. */
typedef struct {
    double weight, nearest;
} CostsBeside;

static void split_costs(const double *costs, const double *weights, int count, double threshold,
                        CostsBeside *below, CostsBeside *above) {
    *below = (CostsBeside){0, -WDRO_INFINITY};
    *above = (CostsBeside){0, WDRO_INFINITY};
    for (int i = 0; i < count; i++) {
        double weight = weights ? weights[i] : 1;
        if (weight > 0 && isfinite(costs[i]) && costs[i] <= threshold) {
            *below = (CostsBeside){below->weight + weight, wdro_max(below->nearest, costs[i])};
        } else if (weight > 0 && isfinite(costs[i])) {
            *above = (CostsBeside){above->weight + weight, wdro_min(above->nearest, costs[i])};
        }
    }
}

double wdro_quantile(const double *costs, const double *weights, int count, double level) {
    HOLD_TRAPS;
    if (!costs || !(level >= 0 && level <= 1)) {
        return NAN;
    }
    CostsBeside below;
    CostsBeside above;
    split_costs(costs, weights, count, -WDRO_INFINITY, &below, &above);
    double low = above.nearest; /* the quantile is one of the costs from low to high */
    split_costs(costs, weights, count, WDRO_INFINITY, &below, &above);
    double high = below.nearest;
    double wanted = level * below.weight * (1 - 1e-14);
    while (low < high) {
        double middle = low / 2 + high / 2;
        split_costs(costs, weights, count, middle >= low && middle < high ? middle : low, &below,
                    &above);
        if (below.weight >= wanted) {
            high = below.nearest;
        } else {
            low = above.nearest;
        }
    }
    return isfinite(high) ? high : NAN;
}
