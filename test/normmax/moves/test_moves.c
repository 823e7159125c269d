/* The best move is feasible, earns what it says, and no feasible move earns more. */
#include "normmax/moves/drawn_moves.h"
#include "support/test.h"

enum { SEEDS = 40, RIVALS = 300 };

static double earnings(const NormObjective *gain, const double *slope, const double *move) {
    int d = gain->moves->dimension;
    double length = wdro_norm(d, move, wdro_dual_exponent(gain->exponent));
    return wdro_dot(d, slope, move) -
           (isinf(gain->order) ? 0 : gain->price * pow(length, gain->order));
}

static bool is_feasible(const NormObjective *gain, const double *move, double slack) {
    const MoveSet *set = gain->moves;
    double length = wdro_norm(set->dimension, move, wdro_dual_exponent(gain->exponent));
    bool feasible = isfinite(gain->order) || length <= 1 + slack;
    for (int k = 0; k < set->dimension; k++) {
        feasible = feasible && move[k] <= gain->up[k] + slack && -move[k] <= gain->down[k] + slack;
    }
    for (int r = 0; r < set->rows; r++) {
        double activity = wdro_move_activity(set, r, move);
        feasible =
            feasible && activity <= set->above[r] + slack && -activity <= set->below[r] + slack;
    }
    return feasible;
}

/* The objective is concave, so a move that is not the best has better ones at every distance. */
static int check_rivals(const NormObjective *gain, const double *slope, const double *move,
                        double bound, Random *random) {
    int d = gain->moves->dimension;
    int checked = 0;
    for (int n = 0; n < RIVALS; n++) {
        double rival[DRAWN_DIMENSION] = {0};
        double reach = pow(10, wdro_random_uniform(random, -4, 0.5));
        for (int k = 0; k < d; k++) {
            double change = wdro_random_uniform(random, 0, d) < 2
                                ? wdro_random_uniform(random, -reach, reach)
                                : 0;
            rival[k] = wdro_clamp(move[k] + change, -gain->down[k], gain->up[k]);
        }
        if (isinf(gain->order)) {
            wdro_scale(
                d, (1 - 1e-15) / fmax(wdro_norm(d, rival, wdro_dual_exponent(gain->exponent)), 1),
                rival);
        }
        if (is_feasible(gain, rival, 0)) {
            ck_assert_double_le(earnings(gain, slope, rival), bound + 1e-9);
            checked++;
        }
    }
    return checked;
}

/* At order 1 the price is above the steepest recession slope. */
static void draw_price_and_slope(DrawnMoves *moves, Random *random, double *slope) {
    NormObjective *gain = &moves->gain;
    double move[DRAWN_DIMENSION] = {0};
    for (int k = 0; k < moves->set.dimension; k++) {
        slope[k] = wdro_random_uniform(random, 0, 1) < 0.1 ? 0 : wdro_random_uniform(random, -2, 2);
    }
    NormObjective recession = wdro_recession_gain(*gain);
    gain->price = isinf(gain->order) ? 0 : pow(10, wdro_random_uniform(random, -2, 0.3));
    gain->price += gain->order == 1 ? wdro_find_move(&recession, slope, -HUGE_VAL, move).bound : 0;
}

START_TEST(no_move_beats_the_best) {
    int checked = 0;
    for (int seed = 0; seed < SEEDS * COUNT(slope_exponents); seed++) {
        Random random = {(uint64_t)seed};
        DrawnMoves moves;
        double slope[DRAWN_DIMENSION] = {0};
        double move[DRAWN_DIMENSION] = {0};
        draw_moves(&moves, &random, seed % 10 ? 1 + seed % 6 : DRAWN_DIMENSION,
                   seed % 4 * (1 + seed % 3), 0.3);
        moves.gain.exponent = slope_exponents[seed / SEEDS];
        moves.gain.order = move_orders[_i];
        draw_price_and_slope(&moves, &random, slope);
        BestMove best = wdro_find_move(&moves.gain, slope, -HUGE_VAL, move);
        ck_assert(is_feasible(&moves.gain, move, 1e-9));
        assert_close(best.gain, earnings(&moves.gain, slope, move), 1e-10);
        assert_close(best.bound, best.gain, 2e-9 * (1 + best.length));
        checked += check_rivals(&moves.gain, slope, move, best.bound, &random);
        free(moves.memory);
    }
    ck_assert_int_gt(checked, SEEDS * COUNT(slope_exponents) * RIVALS / 4);
}
END_TEST

/* The three methods share no arithmetic. Rows that are far away leave the box's closed form. */
START_TEST(the_methods_agree) {
    int by_active_set = 0;
    for (int seed = 0; seed < SEEDS * COUNT(slope_exponents); seed++) {
        Random random = {(uint64_t)seed};
        DrawnMoves moves;
        double slope[DRAWN_DIMENSION] = {0};
        double move[DRAWN_DIMENSION] = {0};
        draw_moves(&moves, &random, 1 + seed % 12, 1 + seed % 5, 0.3);
        moves.gain.exponent = 2;
        moves.gain.order = move_orders[_i];
        draw_price_and_slope(&moves, &random, slope);
        slope[0] += slope[0] == 0 && moves.gain.order != 1;
        if (wdro_max_abs(moves.set.dimension, slope) > 0 &&
            wdro_active_set_move(&moves.gain, slope, move)) {
            double earned = earnings(&moves.gain, slope, move);
            assert_close(wdro_solve_move_program(&moves.gain, slope, -HUGE_VAL, move).gain, earned,
                         1e-8);
            by_active_set++;
        }
        wdro_fill(moves.set.rows, HUGE_VAL, moves.set.above);
        wdro_fill(moves.set.rows, HUGE_VAL, moves.set.below);
        moves.gain.exponent = slope_exponents[seed / SEEDS];
        draw_price_and_slope(&moves, &random, slope);
        if (wdro_max_abs(moves.set.dimension, slope) > 0) {
            double earned = wdro_box_move(&moves.gain, slope, move).gain;
            assert_close(wdro_solve_move_program(&moves.gain, slope, -HUGE_VAL, move).gain, earned,
                         1e-8);
        }
        free(moves.memory);
    }
    ck_assert_int_gt(by_active_set, SEEDS * COUNT(slope_exponents) * 97 / 100);
}
END_TEST

/* m1 <= m2 with both free upward: the steepest recession direction of the slope (1, 0) is (1, 1).
 */
START_TEST(too_low_a_price_gives_no_bound) {
    Random random = {1};
    DrawnMoves moves;
    double move[2];
    const double slope[] = {1, 0};
    draw_moves(&moves, &random, 2, 1, 0);
    moves.up[0] = moves.up[1] = moves.set.below[0] = HUGE_VAL;
    moves.set.entries[0].value = 0.5;
    moves.set.entries[1].value = -0.5;
    moves.set.above[0] = 0;
    moves.gain.exponent = slope_exponents[_i];
    moves.gain.order = 1;
    NormObjective recession = wdro_recession_gain(moves.gain);
    double steepest = pow(2, 1 / moves.gain.exponent - 1);
    assert_close(wdro_find_move(&recession, slope, -HUGE_VAL, move).gain, steepest, 1e-9);
    moves.gain.price = 1.001 * steepest;
    assert_close(wdro_find_move(&moves.gain, slope, -HUGE_VAL, move).bound, 0, 1e-9);
    moves.gain.price = 0.999 * steepest;
    ck_assert(isinf(wdro_find_move(&moves.gain, slope, -HUGE_VAL, move).bound));
    ck_assert(is_feasible(&moves.gain, move, 1e-9));
    free(moves.memory);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, no_move_beats_the_best, 0, COUNT(move_orders));
    tcase_add_loop_test(tests, the_methods_agree, 0, COUNT(move_orders));
    tcase_add_loop_test(tests, too_low_a_price_gives_no_bound, 0, COUNT(slope_exponents));
}
