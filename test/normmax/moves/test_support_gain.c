/* The global maximum with GAIN_SUPPORT, against the best move at every vertex. */
#include "normmax/moves/drawn_moves.h"
#include "support/polyhedra.h"
#include "support/test.h"

enum { SEEDS = 12, MOST_POLLS = 2000 };

static BestMove move_at(const Instance *instance, const NormObjective *gain, const double *point) {
    double slope[DRAWN_DIMENSION] = {0};
    for (int j = 0; j < instance->set.columns; j++) {
        wdro_axpy(instance->dimension, point[j], instance->map + wdro_at(j, instance->dimension),
                  slope);
    }
    return wdro_find_move(gain, slope, -HUGE_VAL, slope);
}

static double best_vertex(const Instance *instance, const NormObjective *gain,
                          const Corners *corners) {
    double most = -HUGE_VAL;
    for (int v = 0; v < corners->vertex_count; v++) {
        const double *vertex = corners->vertices[v];
        double linear = gain->linear ? wdro_dot(instance->set.columns, gain->linear, vertex) : 0;
        most = fmax(linear + move_at(instance, gain, vertex).gain, most);
    }
    return most;
}

static bool polls_are_spent(void *context) {
    return ++*(int *)context > MOST_POLLS;
}

/* Returns whether the maximum was proven. */
static bool check_proof(Instance *instance, const NormObjective *gain, const Corners *corners) {
    double maximum = best_vertex(instance, gain, corners);
    int polls = 0;
    Stop stop = {{.cancelled = polls_are_spent, .context = &polls}, HUGE_VAL};
    ProofLimits limits = {.absolute = 1e-7, .enough = HUGE_VAL, .stop = &stop};
    wdro_fill(instance->set.columns, 0, instance->point);
    NormOutcome outcome = wdro_normmax_global(instance->search, gain, instance->point, &limits);
    ck_assert(outcome.status == NORMMAX_PROVEN || outcome.status == NORMMAX_LOCAL);
    ck_assert(instance_holds(instance, instance->point, 1));
    ck_assert_double_le(outcome.value, maximum + 1e-8);
    ck_assert_double_ge(outcome.bound, maximum - 1e-8);
    return outcome.status == NORMMAX_PROVEN;
}

/* Without a table, so that branch and bound does the work. It cannot close a plateau that
 * only varying multipliers explain, which one recession gain here has. */
START_TEST(branch_and_bound_matches_brute_force) {
    const Family families[] = {FAMILY_BOX, FAMILY_POLYTOPE, FAMILY_DEGENERATE, FAMILY_PRODUCT};
    int tried = 0;
    int open = 0;
    for (int seed = 0; seed < SEEDS * COUNT(slope_exponents); seed++) {
        Instance *instance = instance_of_family(families[seed % 4], seed);
        const Corners *corners = brute_corners(instance);
        DrawnMoves moves;
        draw_moves(&moves, &instance->random, instance->dimension, seed % 3,
                   seed % 5 < 2 ? 0.3 : 0);
        instance_draw_objective(instance, GAIN_NORM, 2, true);
        instance_load(instance, 0);
        NormObjective gain = moves.gain;
        gain.exponent = slope_exponents[seed / SEEDS];
        gain.order = move_orders[_i];
        gain.linear = instance->linear;
        gain.price = isinf(gain.order) ? 0 : wdro_random_uniform(&instance->random, 0.2, 2);
        if (gain.order == 1 && corners->vertex_count > 0) {
            NormObjective recession = wdro_recession_gain(gain);
            gain.price += best_vertex(instance, &recession, corners);
            open += !check_proof(instance, &recession, corners);
        }
        if (corners->vertex_count > 0) {
            open += !check_proof(instance, &gain, corners);
            tried++;
        }
        free(moves.memory);
        instance_free(instance);
    }
    ck_assert_int_gt(tried, SEEDS * COUNT(slope_exponents) * 3 / 4);
    ck_assert_int_le(open, 1);
}
END_TEST

/* A ray ends the search if some move gains along it, and not otherwise. */
START_TEST(a_ray_is_an_escape_only_if_a_move_can_follow_it) {
    for (int blocked = 0; blocked < 2; blocked++) {
        Instance *instance = instance_box(1, 2, 1);
        DrawnMoves moves;
        draw_moves(&moves, &instance->random, 2, 1, 0);
        instance->upper[0] = HUGE_VAL;
        instance->map[0] = instance->map[1] = moves.up[0] = moves.up[1] = 1;
        instance->linear[0] = -0.5;
        moves.set.entries[0].value = moves.set.entries[1].value = 0.5;
        moves.set.above[0] = blocked ? 0.2 : 0.3; /* m1 + m2 is at most twice that */
        instance_load(instance, 8);
        NormObjective gain = moves.gain;
        gain.exponent = 2;
        gain.order = move_orders[_i];
        gain.price = isfinite(gain.order);
        gain.linear = instance->linear;
        ProofLimits limits = tight_limits();
        NormOutcome outcome =
            wdro_normmax_global(instance->search, &gain, instance->point, &limits);
        ck_assert_int_eq(outcome.status, blocked ? NORMMAX_PROVEN : NORMMAX_RAY);
        free(moves.memory);
        instance_free(instance);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, branch_and_bound_matches_brute_force, 0, COUNT(move_orders));
    tcase_add_loop_test(tests, a_ray_is_an_escape_only_if_a_move_can_follow_it, 0,
                        COUNT(move_orders));
}
