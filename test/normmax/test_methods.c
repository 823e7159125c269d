/* Each method of proof against another, on problems large enough to exercise it. */
#include "base/vector.h"
#include "normmax/outcomes.h"
#include "support/test.h"

enum { SEEDS = 75 };

/* Polytopes of hundreds of vertices, where boxes are narrowed and split many times. */
START_TEST(branch_and_bound_agrees_with_the_table) {
    for (int index = 0; index < OBJECTIVES; index++) {
        Instance *instance = instance_box(8, 6, 100 * _i + index);
        for (int i = 0; i < 8; i++) {
            double row[8];
            for (int j = 0; j < 8; j++) {
                row[j] = wdro_random_uniform(&instance->random, -0.5, 1.5);
            }
            instance_add_row(instance, row, -HUGE_VAL, 1);
        }
        draw_objective(instance, index);
        instance->objective.weight *= _i ? 0.1 : 1;
        ProofLimits limits = tight_limits();
        instance_load(instance, 0);
        NormOutcome searched = prove(instance, limits);
        ck_assert_int_eq(searched.status, NORMMAX_PROVEN);
        limits.by_table = true;
        instance_load(instance, 2000);
        NormOutcome listed = prove(instance, limits);
        ck_assert_int_eq(listed.status, NORMMAX_PROVEN);
        assert_close(searched.value, listed.value, 2e-8);
        ck_assert_double_ge(searched.bound, listed.value - 1e-9);
        instance_free(instance);
    }
}
END_TEST

/* The duals of a transport problem that must meet its demands: prices v_j <= u_i + cost_ij. All
 * prices can rise together, and the supply exceeds the worst total demand by `spare`. */
static Instance *transport_duals(int seed, double exponent, double spare) {
    enum { PLANTS = 3, MARKETS = 5 };
    Instance *instance = instance_box(PLANTS + MARKETS, MARKETS, seed);
    instance_draw_objective(instance, GAIN_NORM, exponent, true);
    double supply = instance->objective.weight * pow(MARKETS, 1 / exponent) + spare;
    wdro_fill(PLANTS + MARKETS, HUGE_VAL, instance->upper);
    wdro_fill((PLANTS + MARKETS) * MARKETS, 0, instance->map);
    for (int j = 0; j < MARKETS; j++) {
        instance->map[j * MARKETS + j] = 1;
        supply += instance->linear[j] = wdro_random_uniform(&instance->random, 0, 2);
        for (int i = 0; i < PLANTS; i++) {
            double row[PLANTS + MARKETS] = {0};
            row[j] = 1;
            row[MARKETS + i] = -1;
            instance_add_row(instance, row, -HUGE_VAL,
                             wdro_random_uniform(&instance->random, 0, 2));
        }
    }
    for (int i = 0; i < PLANTS; i++) {
        instance->linear[MARKETS + i] = -supply * i / 3; /* the first plant is closed */
    }
    return instance;
}

START_TEST(the_projection_agrees_with_the_table) {
    static const double spares[] = {1, 0, -1e-5};
    for (int seed = 0; seed < 12; seed++) {
        Instance *instance = transport_duals(seed, exponents[1 + seed % 3], spares[_i]);
        ProofLimits limits = tight_limits();
        instance_load(instance, 0);
        NormOutcome projected = prove(instance, limits);
        ck_assert_int_eq(projected.status, spares[_i] < 0 ? NORMMAX_RAY : NORMMAX_PROVEN);
        limits.by_table = true;
        instance_load(instance, 2000);
        NormOutcome listed = prove(instance, limits);
        ck_assert_int_eq(listed.status, projected.status);
        if (listed.status == NORMMAX_PROVEN) {
            assert_close(projected.value, listed.value, 2e-8);
            ck_assert_double_ge(projected.bound, listed.value - 1e-9);
        }
        instance_free(instance);
    }
}
END_TEST

/* Enough columns for the semidefinite bound, with flat and with tall maps. */
START_TEST(larger_boxes_match_brute_force) {
    for (int index = 0; index < OBJECTIVES; index++) {
        Instance *instance = instance_box(13 + index % 2, _i ? 9 : 3, 100 * _i + index);
        draw_objective(instance, index);
        for (int j = 0; j < instance->set.columns; j++) {
            instance->lower[j] = -0.7;
            instance->linear[j] *= 0.2;
        }
        instance_load(instance, 0);
        NormOutcome outcome = prove(instance, tight_limits());
        ck_assert_int_eq(outcome.status, NORMMAX_PROVEN);
        check_outcome(instance, outcome, brute_box_maximum(instance));
        instance_free(instance);
    }
}
END_TEST

/* Bounded support on a box, from prices that leave no flat piece to those that leave little else.
 */
START_TEST(sign_fixing_matches_brute_force) {
    int improved = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        Instance *instance = instance_box(10, 4 + seed % 6, seed);
        instance_draw_objective(instance, GAIN_BOX, 1, true);
        instance->objective.price = seed % 5;
        instance_load(instance, 0);
        double local =
            wdro_normmax_ascend(instance->search, &instance->objective, instance->point).value;
        NormOutcome outcome = prove(instance, tight_limits());
        ck_assert_int_eq(outcome.status, NORMMAX_PROVEN);
        check_outcome(instance, outcome, brute_box_maximum(instance));
        improved += outcome.value > local + 1e-6;
        instance_free(instance);
    }
    ck_assert_int_gt(improved, SEEDS / 5);
}
END_TEST

/* A redundant row sends the same box to branch and bound on the simplex. */
START_TEST(sign_searches_agree_with_branch_and_bound) {
    for (int index = 0; index < OBJECTIVES; index++) {
        Instance *instance = instance_box(index % 3 ? 20 : 30, 4, index);
        double ones[MOST_COLUMNS];
        draw_objective(instance, index);
        for (int j = 0; j < instance->set.columns; j++) {
            instance->lower[j] = -1;
            instance->linear[j] *= 0.3;
            ones[j] = 1;
        }
        instance_load(instance, 0);
        NormOutcome by_signs = prove(instance, tight_limits());
        instance_add_row(instance, ones, -HUGE_VAL, MOST_COLUMNS);
        instance_load(instance, 0);
        NormOutcome by_ranges = prove(instance, tight_limits());
        ck_assert_int_eq(by_signs.status, NORMMAX_PROVEN);
        ck_assert_int_eq(by_ranges.status, NORMMAX_PROVEN);
        assert_close(by_signs.value, by_ranges.value, 2e-8);
        instance_free(instance);
    }
}
END_TEST

/* An exponent just above 2 sends the same problem from the sphere decoder to the doll search. */
START_TEST(the_two_sign_searches_agree) {
    int improved = 0;
    for (int seed = 0; seed < 24; seed++) {
        Instance *instance = instance_box(17, 17, seed);
        instance_draw_objective(instance, seed % 2 ? GAIN_NORM : GAIN_SQUARE, 2, seed % 4 < 2);
        for (int j = 0; j < instance->set.columns; j++) {
            instance->lower[j] = seed % 3 ? -1 : 0;
        }
        instance_load(instance, 0);
        NormOutcome local =
            wdro_normmax_ascend(instance->search, &instance->objective, instance->point);
        NormOutcome decoded = prove(instance, tight_limits());
        instance->objective.exponent = 2 + 1e-12;
        assert_close(prove(instance, tight_limits()).value, decoded.value, 2e-8);
        improved += decoded.value > local.value + 1e-6;
        instance_free(instance);
    }
    ck_assert_int_gt(improved, 5);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, branch_and_bound_agrees_with_the_table, 0, 2);
    tcase_add_loop_test(tests, the_projection_agrees_with_the_table, 0, 3);
    tcase_add_test(tests, sign_fixing_matches_brute_force);
    tcase_add_loop_test(tests, larger_boxes_match_brute_force, 0, 2);
    tcase_add_test(tests, sign_searches_agree_with_branch_and_bound);
    tcase_add_test(tests, the_two_sign_searches_agree);
}
