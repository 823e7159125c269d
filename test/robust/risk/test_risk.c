/* CVaR with uncertain costs, and with uncertain rows. */
#include "support/test.h"
#include "support/worst.h"

static void draw_measure(Random *random, wdro_settings *settings) {
    static const double weights[] = {1, 0.5, 0.1};
    settings->cvar_level =
        wdro_random_below(random, 2) ? 0.5 : wdro_random_uniform(random, 0.05, 0.98);
    settings->cvar_weight = weights[wdro_random_below(random, COUNT(weights))];
}

static int kind_of(int seed) {
    return seed % 2 ? UNCERTAIN_ROWS : UNCERTAIN_COSTS;
}

START_TEST(under_polyhedral_norms_the_optimum_is_the_extensive_forms) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, kind_of(_i), _i % 5 > 0);
    wdro_settings settings = wdro_default_settings();
    settings.radius = _i % 7 ? pow(10, wdro_random_uniform(&random, -2, 0.5)) : 0;
    settings.order = wdro_random_below(&random, 3) ? 1 : WDRO_INFINITY;
    settings.norm = wdro_random_below(&random, 2) ? 1 : WDRO_INFINITY;
    if (settings.norm == settings.order && wdro_random_below(&random, 3)) {
        bound_toy_parameters(&toy, &random, false);
    }
    draw_measure(&random, &settings);
    Reference expected = extensive_optimum(&toy, &settings, NULL);
    Solved solved = solve_toy(&toy, &settings);
    ck_assert_int_eq(solved.result.status, expected.status);
    if (expected.status == WDRO_OPTIMAL) {
        assert_close(solved.result.objective, expected.objective, 3e-7);
    }
}
END_TEST

START_TEST(the_worst_case_is_in_the_ball_and_has_the_objective_as_its_risk) {
    Random random = {(uint64_t)_i + 1000};
    Toy toy = random_toy(&random, kind_of(_i), true);
    wdro_settings settings = random_ambiguity(&toy, &random, kind_of(_i));
    settings.radius *= _i % 9 > 0;
    draw_measure(&random, &settings);
    Solved solved = solve_toy(&toy, &settings);
    ck_assert_int_eq(solved.result.status, WDRO_OPTIMAL);
    Worst worst;
    find_worst(&toy, &settings, solved.decision, &worst);
    ck_assert_int_eq(worst.result.status, WDRO_OPTIMAL);
    assert_close(worst.result.objective, solved.result.objective, 3e-7);
    assert_close(risk_under(&toy, &settings, solved.decision, &worst), solved.result.objective,
                 2e-6);
    settings.radius = fmax(settings.radius, 1e-9);
    assert_in_ball(&toy, &settings, &worst);
}
END_TEST

START_TEST(level_0_is_the_mean_and_a_higher_level_never_costs_less) {
    Random random = {(uint64_t)_i + 2000};
    Toy toy = random_toy(&random, kind_of(_i), true);
    wdro_settings settings = random_ambiguity(&toy, &random, kind_of(_i));
    double sense = toy.maximize ? -1 : 1;
    double last = solve_toy(&toy, &settings).result.objective;
    settings.cvar_weight = _i % 3 ? 1 : 0.5;
    assert_close(solve_toy(&toy, &settings).result.objective, last, 0);
    settings.cvar_level = 1e-9;
    assert_close(solve_toy(&toy, &settings).result.objective, last, 1e-6);
    for (int step = 1; step <= 3; step++) {
        settings.cvar_level = 0.3 * step;
        double objective = solve_toy(&toy, &settings).result.objective;
        ck_assert_double_ge(sense * (objective - last), -3e-7 * (1 + fabs(last)));
        last = objective;
    }
}
END_TEST

START_TEST(the_exported_cone_program_has_the_same_optimum) {
    Random random = {(uint64_t)_i + 3000};
    Toy toy = random_toy(&random, kind_of(_i), true);
    wdro_settings settings = wdro_default_settings();
    settings.radius = _i % 5 ? 0.3 : 0;
    settings = kind_of(_i) == UNCERTAIN_COSTS ? random_ambiguity(&toy, &random, UNCERTAIN_COSTS)
                                              : settings;
    draw_measure(&random, &settings);
    wdro_solver *solver = toy_solver(&toy, &settings);
    wdro_result result;
    wdro_cone_problem *program = NULL;
    wdro_cone_solution solution = {0};
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_export(solver, &program, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_cone_solve(program, NULL, &solution, NULL), WDRO_OK);
    assert_close(solution.objective, result.objective, 1e-6);
    wdro_export_free(program);
    wdro_destroy(solver);
}
END_TEST

/* Ten demands 1 to 10, and nothing is bought ahead: the costs are 3 to 30. */
static Toy ten_demands(bool maximize) {
    Toy toy = newsvendor_toy();
    toy.samples = 0;
    toy.upper[0] = 0;
    for (int demand = 1; demand <= 10; demand++) {
        toy_sample(&toy, 1, (double[]){demand});
    }
    toy.maximize = maximize;
    for (int t = 0; t < toy.term_count && maximize; t++) {
        toy.terms[t].value *= toy.terms[t].row == WDRO_OBJECTIVE ? -1 : 1;
    }
    return toy;
}

START_TEST(the_value_at_risk_is_where_the_tail_begins) {
    Toy toy = ten_demands(_i);
    double sense = _i ? -1 : 1;
    wdro_settings settings = wdro_default_settings();
    ck_assert(isnan(solve_toy(&toy, &settings).result.value_at_risk));
    settings.cvar_level = 0.8;
    settings.cvar_weight = 1;
    wdro_result result = solve_toy(&toy, &settings).result;
    assert_close(result.objective, sense * 28.5, 1e-9);
    assert_close(result.value_at_risk, sense * 24, 1e-9);

    settings.cvar_level = 0.75;
    settings.order = WDRO_INFINITY;
    settings.radius = 1;
    assert_close(solve_toy(&toy, &settings).result.value_at_risk, sense * 27, 1e-6);
}
END_TEST

START_TEST(evaluation_ranks_the_costs_in_the_callers_array_or_its_own) {
    Toy toy = ten_demands(false);
    wdro_problem problem = toy_problem(&toy);
    wdro_samples samples = toy_samples(&toy);
    wdro_settings settings = wdro_default_settings();
    settings.cvar_level = 0.8;
    settings.cvar_weight = 0.5;
    wdro_solver *solver = NULL;
    wdro_evaluation evaluation;
    double costs[10];
    ck_assert_int_eq(wdro_create(&problem, _i ? 10 : 1, &settings, &solver, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_evaluate(solver, (double[]){0}, &samples, NULL, &evaluation, NULL),
                     WDRO_OK);
    ck_assert_int_eq(isnan(evaluation.risk) == 0, _i);
    ck_assert_int_eq(wdro_evaluate(solver, (double[]){0}, &samples, costs, &evaluation, NULL),
                     WDRO_OK);
    assert_close(evaluation.risk, 0.5 * 16.5 + 0.5 * 28.5, 1e-12);
    assert_close(evaluation.value_at_risk, 24, 1e-12);
    assert_close(costs[9], 30, 1e-12);
    wdro_destroy(solver);
}
END_TEST

/* With contiguous folds, each half is judged by the decision of the other. */
START_TEST(tuning_compares_the_risk_of_all_held_out_costs) {
    Toy toy = ten_demands(_i);
    toy.upper[0] = WDRO_INFINITY;
    wdro_samples samples = toy_samples(&toy);
    wdro_settings settings = wdro_default_settings();
    settings.order = WDRO_INFINITY;
    settings.cvar_level = 0.7;
    settings.cvar_weight = 0.8;
    wdro_tune_settings folds = {
        .folds = 2, .contiguous = true, .radius_count = 2, .radii = (double[]){2, 30}};
    wdro_tuning tuning;
    wdro_solver *solver = toy_solver(&toy, &settings);
    ck_assert_int_eq(wdro_tune(solver, &samples, &folds, &tuning, NULL), WDRO_OK);
    wdro_destroy(solver);
    ck_assert_int_eq(tuning.chosen, 1);
    for (int p = 0; p < tuning.count; p++) {
        double costs[10];
        double weights[10];
        settings.radius = tuning.points[p].radius;
        for (int i = 0; i < 10; i++) {
            Toy training = toy;
            for (int j = 0; j < 10; j++) {
                training.weights[j] = j / 5 != i / 5;
            }
            costs[i] =
                cost_at(&toy, solve_toy(&training, &settings).decision, &toy.values[i]).objective;
            weights[i] = 0.1;
        }
        assert_close(tuning.points[p].cost, risk_measure(&toy, &settings, costs, weights, 10),
                     1e-6);
    }
}
END_TEST

START_TEST(an_early_stop_leaves_bounds_on_the_risk) {
    Random random = {(uint64_t)_i + 4000};
    Toy toy = random_toy(&random, kind_of(_i), true);
    wdro_settings settings = random_ambiguity(&toy, &random, kind_of(_i));
    draw_measure(&random, &settings);
    double optimum = solve_toy(&toy, &settings).result.objective;
    settings.max_iterations = 1 + _i % 3;
    Solved stopped = solve_toy(&toy, &settings);
    Worst worst;
    find_worst(&toy, &settings, stopped.decision, &worst);
    if (kind_of(_i) == UNCERTAIN_ROWS) {
        assert_in_ball(&toy, &settings, &worst);
    }
    double slack = 3e-7 * (1 + fabs(optimum));
    ck_assert(stopped.result.lower_bound <= optimum + slack &&
              optimum - slack <= stopped.result.upper_bound);
}
END_TEST

START_TEST(the_radius_price_is_the_slope_of_the_worst_case) {
    Random random = {(uint64_t)_i + 5000};
    Toy toy = random_toy(&random, kind_of(_i), true);
    wdro_settings settings = random_ambiguity(&toy, &random, kind_of(_i));
    settings.order = 1;
    draw_measure(&random, &settings);
    Solved solved = solve_toy(&toy, &settings);
    double sense = toy.maximize ? -1 : 1;
    double radius = settings.radius;
    for (int side = -1; side <= 1; side += 2) { /* the worst case is concave in the radius */
        Worst worst;
        settings.radius = radius * (1 + 0.3 * side);
        find_worst(&toy, &settings, solved.decision, &worst);
        double tangent =
            solved.result.objective + solved.result.radius_price * (settings.radius - radius);
        ck_assert_double_le(sense * (worst.result.objective - tangent), 1e-5 * (1 + fabs(tangent)));
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, under_polyhedral_norms_the_optimum_is_the_extensive_forms, 0,
                        seed_count(200));
    tcase_add_loop_test(tests, the_worst_case_is_in_the_ball_and_has_the_objective_as_its_risk, 0,
                        seed_count(150));
    tcase_add_loop_test(tests, level_0_is_the_mean_and_a_higher_level_never_costs_less, 0,
                        seed_count(40));
    tcase_add_loop_test(tests, the_exported_cone_program_has_the_same_optimum, 0, seed_count(40));
    tcase_add_loop_test(tests, the_value_at_risk_is_where_the_tail_begins, 0, 2);
    tcase_add_loop_test(tests, evaluation_ranks_the_costs_in_the_callers_array_or_its_own, 0, 2);
    tcase_add_loop_test(tests, tuning_compares_the_risk_of_all_held_out_costs, 0, 2);
    tcase_add_loop_test(tests, the_radius_price_is_the_slope_of_the_worst_case, 0, seed_count(20));
    tcase_add_loop_test(tests, an_early_stop_leaves_bounds_on_the_risk, 0, seed_count(40));
}
