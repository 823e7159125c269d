/* Judging a decision on samples, and choosing the radius by doing so. */
#include "support/reference.h"
#include "support/test.h"

static wdro_evaluation evaluate_toy(const Toy *toy, const double *decision, double *costs) {
    wdro_problem problem = toy_problem(toy);
    wdro_samples samples = toy_samples(toy);
    wdro_solver *solver = NULL;
    wdro_evaluation evaluation;
    ck_assert_int_eq(wdro_create(&problem, 1, NULL, &solver, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_evaluate(solver, decision, &samples, costs, &evaluation, NULL), WDRO_OK);
    wdro_destroy(solver);
    return evaluation;
}

START_TEST(each_samples_cost_is_its_own_lp) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 3, _i % 2);
    Solved solved = solve_toy(&toy, NULL);
    for (int e = 0; e < toy.samples * toy.parameters; e++) {
        toy.values[e] = wdro_random_uniform(&random, -3, 3);
    }
    double costs[TOY_SAMPLES];
    wdro_evaluation evaluation = evaluate_toy(&toy, solved.decision, costs);
    for (int i = 0; i < toy.samples && solved.result.status == WDRO_OPTIMAL; i++) {
        Reference expected =
            cost_at(&toy, solved.decision, toy.values + (size_t)i * (size_t)toy.parameters);
        double infinite =
            (expected.status == WDRO_INFEASIBLE) != toy.maximize ? WDRO_INFINITY : -WDRO_INFINITY;
        assert_close(costs[i], expected.status == WDRO_OPTIMAL ? expected.objective : infinite,
                     1e-7);
        ck_assert(expected.status == WDRO_OPTIMAL || evaluation.status != WDRO_OPTIMAL);
    }
}
END_TEST

START_TEST(statistics_cover_the_feasible_samples) {
    Toy toy = newsvendor_toy();
    toy.upper[1] = 20;
    toy_sample(&toy, 1, (double[]){50});
    toy_sample(&toy, 0, (double[]){60});
    toy_sample(&toy, 1, (double[]){30});
    wdro_evaluation evaluation = evaluate_toy(&toy, (double[]){10}, NULL); /* costs 10, 40 and 70 */
    ck_assert_int_eq(evaluation.status, WDRO_INFEASIBLE);
    ck_assert(evaluation.infeasible == 1 && evaluation.unbounded == 0 &&
              evaluation.diagnosis.sample == 2);
    assert_close(evaluation.first_stage_cost, 10, 1e-12);
    assert_close(evaluation.mean, 40, 1e-12);
    assert_close(evaluation.standard_error, 30 / sqrt(3), 1e-12);
}
END_TEST

START_TEST(a_far_sample_of_tiny_weight_may_come_first) {
    Toy toy = newsvendor_toy();
    toy.values[0] = 1e20;
    toy.weights[0] = 1e-20;
    assert_close(evaluate_toy(&toy, (double[]){0}, NULL).mean, 3 + 3 * 20, 1e-12);
}
END_TEST

START_TEST(a_decision_may_be_rounded_but_not_wrong) {
    Toy toy = newsvendor_toy();
    toy_term(&toy, toy_row(&toy, -WDRO_INFINITY, 40), 0, WDRO_NONE, 3);
    ck_assert_int_eq(evaluate_toy(&toy, (double[]){13.333334}, NULL).status, WDRO_OPTIMAL);
    ck_assert_int_eq(evaluate_toy(&toy, (double[]){13.34}, NULL).diagnosis.cause,
                     WDRO_CAUSE_FIRST_STAGE);
    ck_assert_int_eq(evaluate_toy(&toy, (double[]){-1}, NULL).diagnosis.cause, WDRO_CAUSE_BOUNDS);

    wdro_result result;
    wdro_solver *solver = toy_solver(&toy, NULL);
    ck_assert_int_eq(wdro_worst_case(solver, (double[]){NAN}, &result, NULL, NULL),
                     WDRO_ERROR_ARGUMENT);
    ck_assert_int_eq(wdro_worst_case(solver, (double[]){14}, &result, NULL, NULL), WDRO_OK);
    ck_assert(result.status == WDRO_INFEASIBLE && result.diagnosis.rows[1]);
    wdro_destroy(solver);
}
END_TEST

START_TEST(quantiles_are_the_least_costs_with_enough_weight) {
    const double costs[] = {5, WDRO_INFINITY, -1e308, 3, 1e308, 3, NAN, 4};
    const double weights[] = {1, 9, 1, 2, 0, 2, 9, 4};
    ck_assert_double_eq(wdro_quantile(costs, weights, COUNT(costs), 0), -1e308);
    ck_assert_double_eq(wdro_quantile(costs, weights, COUNT(costs), 0.5), 3);
    ck_assert_double_eq(wdro_quantile(costs, weights, COUNT(costs), 0.51), 4);
    ck_assert_double_eq(wdro_quantile(costs, weights, COUNT(costs), 1), 5);
    ck_assert_double_eq(wdro_quantile(costs, NULL, COUNT(costs), 1), 1e308);
    ck_assert(isnan(wdro_quantile(costs + 1, NULL, 1, 0.5)) &&
              isnan(wdro_quantile(costs, NULL, 1, 2)));
}
END_TEST

static wdro_tuning tune_toy(const Toy *toy, const wdro_settings *settings,
                            const wdro_tune_settings *tuning_settings) {
    wdro_solver *solver = toy_solver(toy, settings);
    wdro_samples samples = toy_samples(toy);
    wdro_tuning tuning;
    ck_assert_int_eq(wdro_tune(solver, &samples, tuning_settings, &tuning, NULL), WDRO_OK);
    wdro_result left;
    wdro_settings chosen = *settings;
    chosen.radius = tuning.points[tuning.chosen].radius;
    ck_assert_int_eq(wdro_solve(solver, &left, NULL), WDRO_OK);
    assert_close(left.objective, solve_toy(toy, &chosen).result.objective, 1e-7);
    wdro_destroy(solver);
    return tuning;
}

static Toy newsvendor_with_demands(int count, double growth) {
    Toy toy = newsvendor_toy();
    toy.samples = 0;
    for (int i = 0; i < count; i++) {
        toy_sample(&toy, 1, (double[]){10 + fmod(7.3 * i, 11) + growth * i});
    }
    return toy;
}

START_TEST(held_out_costs_are_those_of_separate_solves) {
    Toy toy = newsvendor_with_demands(12, 1);
    wdro_settings settings = wdro_default_settings();
    settings.order = WDRO_INFINITY;
    wdro_tune_settings plan = {
        .folds = 3, .contiguous = true, .radius_count = 3, .radii = (double[]){2, 0.5, 2}};
    wdro_tuning tuning = tune_toy(&toy, &settings, &plan);
    ck_assert(tuning.count == 3 && tuning.folds == 3 && tuning.points[1].radius == 0.5);
    for (int p = 0; p < tuning.count; p++) {
        double mean = 0;
        settings.radius = tuning.points[p].radius;
        for (int fold = 0; fold < 3; fold++) {
            Toy training = toy;
            Toy held_out = toy;
            for (int i = 0; i < toy.samples; i++) {
                (i / 4 == fold ? &training : &held_out)->weights[i] = 0;
            }
            mean +=
                evaluate_toy(&held_out, solve_toy(&training, &settings).decision, NULL).mean / 3;
        }
        assert_close(tuning.points[p].cost, mean, 1e-7);
        assert_close(tuning.points[p].gain, tuning.points[0].cost - mean, 1e-7);
        ck_assert_double_le(tuning.points[tuning.chosen].cost, mean + 1e-6);
    }
}
END_TEST

START_TEST(the_seed_fixes_the_folds_and_the_grid_follows_the_data) {
    Toy toy = newsvendor_with_demands(15, 0);
    wdro_settings settings = wdro_default_settings();
    wdro_tune_settings plan = wdro_default_tune_settings();
    wdro_tuning first = tune_toy(&toy, &settings, &plan);
    ck_assert_int_eq(first.chosen, 0); /* every radius gives the same decision */
    ck_assert_double_eq(tune_toy(&toy, &settings, NULL).points[0].cost, first.points[0].cost);
    plan.seed++;
    ck_assert_double_ne(tune_toy(&toy, &settings, &plan).points[0].cost, first.points[0].cost);
    for (int i = 0; i < toy.samples; i++) {
        toy.values[i] *= 1000;
    }
    assert_close(tune_toy(&toy, &settings, NULL).points[3].radius, 1000 * first.points[3].radius,
                 1e-12);
}
END_TEST

/* Without a shortfall, radius 0 orders the largest demand seen, and the held-out largest breaks it.
 */
START_TEST(a_radius_that_keeps_held_out_samples_feasible_wins) {
    Toy toy = newsvendor_with_demands(10, 0);
    toy.upper[1] = 0;
    wdro_settings settings = wdro_default_settings();
    settings.order = WDRO_INFINITY;
    wdro_tuning tuning = tune_toy(&toy, &settings, NULL);
    ck_assert(tuning.points[0].infeasible > 0 && tuning.points[tuning.chosen].infeasible == 0);
    ck_assert_int_gt(tuning.points[tuning.chosen - 1].infeasible, 0);

    settings.order = 1;
    tuning = tune_toy(&toy, &settings, NULL);
    ck_assert(tuning.chosen == 0 && tuning.points[1].status == WDRO_INFEASIBLE &&
              isnan(tuning.points[1].cost));
}
END_TEST

START_TEST(bad_plans_are_refused) {
    Toy toy = newsvendor_toy();
    wdro_solver *solver = toy_solver(&toy, NULL);
    wdro_samples samples = toy_samples(&toy);
    wdro_tuning tuning;
    const wdro_tune_settings bad[] = {{.folds = 1},
                                      {.folds = 65},
                                      {.folds = 2, .radius_count = 1},
                                      {.folds = 2, .radius_count = 1, .radii = (double[]){-1}}};
    for (int b = 0; b < COUNT(bad); b++) {
        ck_assert_int_eq(wdro_tune(solver, &samples, &bad[b], &tuning, NULL), WDRO_ERROR_ARGUMENT);
    }
    samples.count = 1;
    ck_assert_int_eq(wdro_tune(solver, &samples, NULL, &tuning, NULL), WDRO_ERROR_ARGUMENT);
    wdro_destroy(solver);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_samples_cost_is_its_own_lp, 0, seed_count(60));
    tcase_add_test(tests, statistics_cover_the_feasible_samples);
    tcase_add_test(tests, a_far_sample_of_tiny_weight_may_come_first);
    tcase_add_test(tests, a_decision_may_be_rounded_but_not_wrong);
    tcase_add_test(tests, quantiles_are_the_least_costs_with_enough_weight);
    tcase_add_test(tests, held_out_costs_are_those_of_separate_solves);
    tcase_add_test(tests, the_seed_fixes_the_folds_and_the_grid_follows_the_data);
    tcase_add_test(tests, a_radius_that_keeps_held_out_samples_feasible_wins);
    tcase_add_test(tests, bad_plans_are_refused);
}
