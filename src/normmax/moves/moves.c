/* The best move: that of the box if it keeps the rows, and else that of a search with them. */
#include "normmax/moves/moves.h"

/* A move may miss a row by this share of its length. */
#define MOVE_ROUNDING 1e-12
/* A price this far above a slope covers it, whatever the rounding. */
#define MOVE_PRICE_MARGIN 1e-9

MoveSet wdro_move_set_carve(Arena *arena, int dimension, int rows, int entries, bool searched) {
    MoveSet set = {.dimension = dimension, .rows = rows, .entry_count = entries};
    set.entries = WDRO_TAKE(arena, wdro_entry, entries);
    set.start = WDRO_TAKE(arena, int, rows + 2);
    set.below = WDRO_TAKE(arena, double, rows);
    set.above = WDRO_TAKE(arena, double, rows);
    set.multipliers = WDRO_TAKE(arena, double, rows);
    set.slope = WDRO_TAKE(arena, double, dimension);
    set.move = WDRO_TAKE(arena, double, dimension);
    set.shifted = WDRO_TAKE(arena, double, dimension);
    set.trial = WDRO_TAKE(arena, double, dimension);
    set.keys = WDRO_TAKE(arena, double, dimension);
    set.tails = WDRO_TAKE(arena, double, dimension);
    set.gamma = WDRO_TAKE(arena, double, rows);
    set.kept_gamma = WDRO_TAKE(arena, double, rows);
    set.subgradient = WDRO_TAKE(arena, double, rows);
    set.shift = WDRO_TAKE(arena, double, dimension);
    set.mean = WDRO_TAKE(arena, double, dimension);
    set.order = WDRO_TAKE(arena, int, dimension);
    if (rows > 0 && searched) {
        set.program = wdro_move_program_carve(arena, dimension, rows, entries);
        set.active = wdro_active_set_carve(arena, dimension, rows);
    }
    return set;
}

static bool move_keeps_rows(const NormObjective *gain, const double *move, double length) {
    for (int r = 0; r < gain->moves->rows; r++) {
        double activity = wdro_move_activity(gain->moves, r, move);
        if (fabs(activity) > wdro_row_room(gain, r, activity) + MOVE_ROUNDING * length) {
            return false;
        }
    }
    return true;
}

/* Any multipliers give a bound, and those of the last move often a good one. */
static double lagrangian_move_bound(const NormObjective *gain) {
    MoveSet *set = gain->moves;
    double worth = wdro_price_rows(gain, set->multipliers, set->slope, set->shifted);
    BestMove relaxed = wdro_box_move(gain, set->shifted, set->trial);
    return worth + relaxed.bound;
}

BestMove wdro_find_move(const NormObjective *gain, const double *slope, double cutoff,
                        double *move) {
    MoveSet *set = gain->moves;
    wdro_copy(set->dimension, slope, set->slope);
    BestMove best = wdro_box_move(gain, set->slope, move);
    if (set->rows == 0) {
        return best;
    }
    if (isfinite(best.bound) && move_keeps_rows(gain, move, best.length)) {
        wdro_fill(set->rows, 0, set->multipliers);
        return best;
    }
    double bound = best.bound;
    if (cutoff > 0 && bound > cutoff) {
        bound = wdro_min(lagrangian_move_bound(gain), bound);
    }
    if (bound <= cutoff) {
        wdro_fill(set->dimension, 0, move);
        return (BestMove){.bound = bound};
    }
    double by_active_set = 0;
    if (WDRO_FULL_BUILD && gain->exponent == 2 && wdro_active_set_move(gain, set->slope, move)) {
        best = wdro_evaluate_move(gain, set->slope, move);
        best.bound = wdro_max(lagrangian_move_bound(gain), best.gain);
        double terms = wdro_max_abs(set->dimension, set->slope) * (1 + best.length);
        by_active_set = move_keeps_rows(gain, move, best.length) ? best.gain : -HUGE_VAL;
        if (best.bound - by_active_set <= MOVE_GAP * terms) {
            return best;
        }
    }
    best = wdro_solve_move_program(gain, set->slope, cutoff, move);
    bound = wdro_min(best.bound, bound);
    if (WDRO_FULL_BUILD && by_active_set > best.gain) { /* it lacked only the proof */
        wdro_active_set_move(gain, set->slope, move);
        best = wdro_evaluate_move(gain, set->slope, move);
    }
    best.bound = wdro_max(bound, best.gain);
    return best;
}

double wdro_farthest_support_move(const NormObjective *gain, const double *slope, double *move) {
    const MoveSet *set = gain->moves;
    if (isinf(gain->order)) {
        wdro_find_move(gain, slope, -HUGE_VAL, move);
        return 0;
    }
    NormObjective linear = *gain;
    linear.order = 1;
    linear.exponent = HUGE_VAL;
    NormObjective recession = wdro_recession_gain(linear);
    double steepest = wdro_find_move(&recession, slope, -HUGE_VAL, move).gain;
    linear.price = steepest * (1 + MOVE_PRICE_MARGIN);
    wdro_find_move(&linear, set->slope, -HUGE_VAL, move);
    return steepest;
}
