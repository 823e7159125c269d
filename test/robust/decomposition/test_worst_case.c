/* The worst-case distribution: its distance and its cost are recomputed by separate LPs. */
#include "support/test.h"
#include "support/worst.h"

START_TEST(at_the_optimum_it_is_in_the_ball_and_costs_the_objective) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 2, _i % 4 < 2);
    wdro_settings settings = random_ambiguity(&toy, &random, 1 + _i % 2);
    toy.weights[0] = toy.samples > 1 && _i % 7 == 0 ? 0 : toy.weights[0];
    Solved solved = solve_toy(&toy, &settings);
    ck_assert_int_le(solved.result.status, _i % 4 < 2 ? WDRO_OPTIMAL : WDRO_UNBOUNDED);
    if (solved.result.status == WDRO_OPTIMAL) {
        assert_close(checked_worst_cost(&toy, &settings, solved.decision), solved.result.objective,
                     3e-7);
    }
}
END_TEST

/* Without a table, a local search may keep a vertex that a higher lambda has made a poor one. */
START_TEST(at_order_2_it_is_found_without_a_vertex_table) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, UNCERTAIN_ROWS, _i % 4 < 2);
    wdro_settings settings = wdro_default_settings();
    settings.radius = pow(10, wdro_random_uniform(&random, -2, 0.5));
    settings.order = 2;
    settings.max_vertices = 1;
    Solved solved = solve_toy(&toy, &settings);
    ck_assert_int_le(solved.result.status, _i % 4 < 2 ? WDRO_OPTIMAL : WDRO_UNBOUNDED);
    if (solved.result.status == WDRO_OPTIMAL) {
        checked_worst_cost(&toy, &settings, solved.decision);
    }
}
END_TEST

START_TEST(another_decision_does_no_better) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 2, true);
    wdro_settings settings = random_ambiguity(&toy, &random, 1 + _i % 2);
    double optimum = solve_toy(&toy, &settings).result.objective;
    wdro_settings other = settings;
    other.radius *= _i % 3 * 4;
    double loss = checked_worst_cost(&toy, &settings, solve_toy(&toy, &other).decision) - optimum;
    ck_assert_double_ge(toy.maximize ? -loss : loss, -3e-7 * fmax(1, fabs(optimum)));
}
END_TEST

/* With x = 15 a sample is short already, and any move of it costs 3 a unit. With x = 25 none is, so
 * that rate is only approached, by ever less mass going ever farther: Theorem 4 fails. */
START_TEST(the_supremum_is_attained_only_if_a_sample_has_the_steepest_slope) {
    Toy toy = newsvendor_toy();
    wdro_settings settings = wdro_default_settings();
    settings.radius = 2;
    Worst worst;
    find_worst(&toy, &settings, (double[]){15}, &worst);
    ck_assert(worst.distribution.attained);
    ck_assert_int_eq(worst.distribution.count, 2);
    assert_close(worst.values[1], 24, 1e-12);
    assert_close(worst.result.objective, 15 + 7.5 + 6, 1e-9);

    find_worst(&toy, &settings, (double[]){25}, &worst);
    ck_assert(!worst.distribution.attained);
    ck_assert_int_eq(worst.distribution.count, 3);
    assert_close(checked_worst_cost(&toy, &settings, (double[]){25}), 25 + 6, 1e-9);

    toy.support_upper[0] = 30; /* 0.2 of the mass goes from 20 to 30, and is 5 short */
    find_worst(&toy, &settings, (double[]){25}, &worst);
    ck_assert(worst.distribution.attained);
    assert_close(checked_worst_cost(&toy, &settings, (double[]){25}), 25 + 3, 1e-7);
}
END_TEST

START_TEST(the_moment_models_worst_case_is_one_point) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, UNCERTAIN_COSTS, true);
    wdro_settings settings = wdro_default_settings();
    settings.method = WDRO_METHOD_MOMENT;
    settings.radius = 0.7;
    Solved solved = solve_toy(&toy, &settings);
    Worst worst;
    find_worst(&toy, &settings, solved.decision, &worst);
    for (int e = 0; e < worst.distribution.count * toy.parameters; e++) {
        ck_assert_double_eq(worst.values[e], worst.values[e % toy.parameters]);
    }
    assert_close(risk_under(&toy, &settings, solved.decision, &worst), solved.result.objective,
                 5e-7);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, at_the_optimum_it_is_in_the_ball_and_costs_the_objective, 0,
                        seed_count(160));
    tcase_add_loop_test(tests, at_order_2_it_is_found_without_a_vertex_table, 0, seed_count(160));
    tcase_add_loop_test(tests, another_decision_does_no_better, 0, seed_count(60));
    tcase_add_test(tests, the_supremum_is_attained_only_if_a_sample_has_the_steepest_slope);
    tcase_add_loop_test(tests, the_moment_models_worst_case_is_one_point, 0, seed_count(10));
}
