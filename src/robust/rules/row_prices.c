/* Polyak's subgradient step, and where that overshoots, the crossing of two tangents. */
#include "robust/rules/row_prices.h"

void wdro_row_prices_carve(RowPrices *prices, Arena *arena, const Instance *instance) {
    int rows = instance->settings.support.rows;
    *prices = (RowPrices){.ambiguity = &instance->ambiguity, .rows = rows};
    PricedPoint *points[] = {&prices->trial, &prices->best, &prices->other};
    for (int n = 0; n < 3; n++) {
        points[n]->gamma = WDRO_TAKE(arena, double, rows);
        points[n]->subgradient = WDRO_TAKE(arena, double, rows);
    }
    prices->shift = WDRO_TAKE(arena, double, instance->model.parameters);
}

void wdro_row_prices_start(RowPrices *prices, const double *sample) {
    const MoveSet *moves = &prices->ambiguity->support->moves;
    wdro_gain_at(prices->ambiguity, sample, 0); /* for the rows' room */
    for (int r = 0; r < prices->rows; r++) {
        double gamma = moves->multipliers[r];
        prices->best.gamma[r] = isfinite(gamma > 0 ? moves->above[r] : moves->below[r]) ? gamma : 0;
    }
}

void wdro_row_prices_restart(RowPrices *prices) {
    wdro_copy(prices->rows, prices->best.gamma, prices->trial.gamma);
    prices->best.bound = prices->other.bound = WDRO_INFINITY;
    prices->share = 1;
    prices->interpolated = false;
}

void wdro_apply_row_prices(RowPrices *prices, const SideRange *ranges, RuleLp *lp) {
    NormObjective gain = {.moves = &prices->ambiguity->support->moves};
    wdro_fill(lp->rule.parameters, 0, prices->shift);
    lp->offset = wdro_price_rows(&gain, prices->trial.gamma, prices->shift, prices->shift);
    for (int side = 0; side < 2 * lp->rule.parameters; side++) {
        lp->shifts[side] = wdro_side_sign(side) * prices->shift[side / 2];
        lp->offset += lp->shifts[side] * ranges[side].start;
    }
}

/* The slope of a point's tangent, on the way from the best prices to the other's. */
static double slope_toward(const RowPrices *prices, const PricedPoint *at,
                           const PricedPoint *other) {
    double slope = 0;
    for (int r = 0; r < prices->rows; r++) {
        slope += at->subgradient[r] * (other->gamma[r] - prices->best.gamma[r]);
    }
    return slope;
}

static void swap_priced_points(PricedPoint *a, PricedPoint *b) {
    PricedPoint held = *a;
    *a = *b;
    *b = held;
}

static void record_trial(RowPrices *prices, double bound, const double *move) {
    const MoveSet *moves = &prices->ambiguity->support->moves;
    PricedPoint *trial = &prices->trial;
    trial->bound = bound;
    for (int r = 0; r < prices->rows; r++) {
        double activity = wdro_move_activity(moves, r, move);
        double low = trial->gamma[r] > 0 ? moves->above[r] : -moves->below[r];
        double high = trial->gamma[r] < 0 ? -moves->below[r] : moves->above[r];
        trial->subgradient[r] = wdro_clamp(activity, low, high) - activity;
    }
    if (bound < prices->best.bound) {
        swap_priced_points(trial, &prices->best);
    }
    if (isfinite(trial->bound) && slope_toward(prices, &prices->best, trial) < 0) {
        swap_priced_points(trial, &prices->other);
    }
}

bool wdro_improve_row_prices(RowPrices *prices, double bound, const double *move, double target,
                             double precision) {
    const MoveSet *moves = &prices->ambiguity->support->moves;
    const PricedPoint *best = &prices->best;
    const PricedPoint *other = &prices->other;
    record_trial(prices, bound, move);
    if (isinf(best->bound) || best->bound <= target) {
        return false;
    }
    double fall = isfinite(other->bound) ? -slope_toward(prices, best, other) : 0;
    double rise = fall > 0 ? slope_toward(prices, other, other) : 0;
    prices->interpolated = rise > 0 && (prices->rows == 1 || !prices->interpolated);
    if (prices->interpolated) {
        double at = wdro_clamp((best->bound - other->bound + rise) / (fall + rise), 0, 1);
        for (int r = 0; r < prices->rows; r++) {
            prices->trial.gamma[r] = best->gamma[r] + at * (other->gamma[r] - best->gamma[r]);
        }
        prices->share /= 2;
        return at * fall > precision / 2 || prices->rows > 1;
    }
    double square = wdro_dot(prices->rows, best->subgradient, best->subgradient);
    double decrease = prices->share * (best->bound - target + precision);
    for (int r = 0; r < prices->rows && square > 0; r++) {
        double gamma = best->gamma[r] - decrease / square * best->subgradient[r];
        prices->trial.gamma[r] =
            isfinite(gamma > 0 ? moves->above[r] : moves->below[r]) ? gamma : 0;
    }
    return square > ZERO_TOLERANCE && decrease > precision / 2;
}
