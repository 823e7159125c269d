/* Branch and bound against enumeration, and what integrality does to the other calls. */
#include "support/reference.h"
#include "support/test.h"

#include <stdlib.h>

/* The settings point into the case, so it must not move. */
typedef struct {
    Toy toy;
    bool integer[TOY_VARIABLES];
    wdro_settings settings;
} Case;

static void make_integer(Case *test, int count) {
    for (int j = 0; j < TOY_VARIABLES; j++) {
        test->integer[j] = j < count;
    }
    test->settings.integer = test->integer;
}

/* Most of x is integer, within a few whole numbers or none. */
static void draw_case(Case *test, Random *random, bool tame) {
    int uncertainty = wdro_random_below(random, 2) ? UNCERTAIN_ROWS : UNCERTAIN_COSTS;
    Toy *toy = &test->toy;
    do {
        *toy = random_toy(random, uncertainty, tame);
    } while (toy->first < 2);
    test->settings = random_ambiguity(toy, random, uncertainty);
    test->settings.radius *= wdro_random_below(random, 5) > 0;
    make_integer(test, toy->first - wdro_random_below(random, 2));
    for (int j = 0; j < toy->first && test->integer[j]; j++) {
        toy->lower[j] = fmax(toy->lower[j] - 0.5, -2);
        toy->upper[j] = fmin(toy->upper[j] + 0.5, 3.5);
    }
}

/* Sites with a price, a capacity and a share of a budget. Together they serve two demands, or
 * with uncertain costs supply two markets. */
static void draw_sites(Case *test, Random *random, int sites) {
    int uncertainty = wdro_random_below(random, 2) ? UNCERTAIN_ROWS : UNCERTAIN_COSTS;
    Toy *toy = &test->toy;
    *toy = toy_with(sites, 2, 2);
    int budget = toy_row(toy, -WDRO_INFINITY, 1.6 * sites);
    for (int k = 0; k < 2; k++) {
        int row = toy_row(toy, uncertainty == UNCERTAIN_ROWS ? 0 : 1.5 * sites, WDRO_INFINITY);
        toy_term(toy, row, sites + k, WDRO_NONE, 1);
        toy_term(toy, WDRO_OBJECTIVE, sites + k, WDRO_NONE, 2);
        if (uncertainty == UNCERTAIN_ROWS) {
            toy_term(toy, row, WDRO_NONE, k, -sites);
        } else {
            toy_term(toy, WDRO_OBJECTIVE, sites + k, k, 0.5);
        }
        for (int j = 0; j < sites; j++) {
            toy_term(toy, row, j, WDRO_NONE, wdro_random_uniform(random, 1, 5));
        }
    }
    for (int j = 0; j < sites; j++) {
        toy->upper[j] = 1;
        toy_term(toy, budget, j, WDRO_NONE, wdro_random_uniform(random, 2, 5));
        toy_term(toy, WDRO_OBJECTIVE, j, WDRO_NONE, wdro_random_uniform(random, 4, 7));
    }
    for (int i = 0; i < 4; i++) {
        toy_sample(
            toy, 1,
            (double[]){wdro_random_uniform(random, 1, 2), wdro_random_uniform(random, 1, 2)});
    }
    test->settings = random_ambiguity(toy, random, uncertainty);
    make_integer(test, sites);
}

/* The continuous problem at each integer point. */
static Reference enumerate(const Case *test) {
    wdro_settings continuous = test->settings;
    continuous.integer = NULL;
    Toy fixed = test->toy;
    double sense = fixed.maximize ? -1 : 1;
    Reference best = {WDRO_INFEASIBLE, sense * WDRO_INFINITY};
    for (int code = 0, rest = 0; rest == 0; code++) {
        rest = code;
        for (int j = 0; j < fixed.first && test->integer[j]; j++) {
            double least = ceil(test->toy.lower[j]);
            int values = (int)(floor(test->toy.upper[j]) - least) + 1;
            if (values <= 0) {
                return best;
            }
            fixed.lower[j] = fixed.upper[j] = least + rest % values;
            rest /= values;
        }
        wdro_result result = solve_toy(&fixed, &continuous).result;
        if (result.status == WDRO_OPTIMAL && sense * result.objective < sense * best.objective) {
            best = (Reference){WDRO_OPTIMAL, result.objective};
        } else if (result.status != WDRO_OPTIMAL && result.status != WDRO_INFEASIBLE) {
            return (Reference){result.status, NAN};
        }
    }
    return best;
}

/* The decision is exactly whole, and costs no more than the result says. */
static void assert_honest_decision(const Case *test, const wdro_result *result) {
    double sense = test->toy.maximize ? -1 : 1;
    double promised = test->toy.maximize ? -result->lower_bound : result->upper_bound;
    for (int j = 0; j < test->toy.first; j++) {
        ck_assert(!test->integer[j] || result->decision[j] == round(result->decision[j]));
    }
    wdro_solver *solver = toy_solver(&test->toy, &test->settings);
    wdro_result judged;
    ck_assert_int_eq(wdro_worst_case(solver, result->decision, &judged, NULL, NULL), WDRO_OK);
    ck_assert_int_eq(judged.status, WDRO_OPTIMAL);
    ck_assert_double_le(sense * judged.objective, promised + 1e-6 * fmax(1, fabs(promised)));
    wdro_destroy(solver);
}

static void assert_as_enumerated(const Case *test) {
    Reference expected = enumerate(test);
    Solved solved = solve_toy(&test->toy, &test->settings);
    ck_assert_int_lt(expected.status, WDRO_LIMIT);
    ck_assert_int_eq(solved.result.status, expected.status);
    if (expected.status == WDRO_OPTIMAL) {
        solved.result.decision = solved.decision;
        assert_close(solved.result.objective, expected.objective, 1e-6);
        assert_honest_decision(test, &solved.result);
    } else if (expected.status == WDRO_INFEASIBLE) {
        wdro_settings continuous = test->settings;
        continuous.integer = NULL;
        ck_assert_int_eq(solved.result.diagnosis.cause == WDRO_CAUSE_INTEGRALITY,
                         solve_toy(&test->toy, &continuous).result.status != WDRO_INFEASIBLE);
    }
}

START_TEST(random_models_agree_with_enumeration) {
    Random random = {(uint64_t)_i + 1};
    Case test;
    draw_case(&test, &random, _i % 3 != 0);
    assert_as_enumerated(&test);
}
END_TEST

START_TEST(deeper_trees_agree_with_enumeration) {
    Random random = {(uint64_t)_i + 1};
    Case test;
    draw_sites(&test, &random, 8);
    assert_as_enumerated(&test);
}
END_TEST

static wdro_result solve_in_least_workspace(const Case *test, double *decision) {
    wdro_problem problem = toy_problem(&test->toy);
    wdro_samples samples = toy_samples(&test->toy);
    wdro_solver *solver = NULL;
    wdro_result result;
    size_t bytes = 0;
    ck_assert(!wdro_least_workspace_size(&problem, samples.count, &test->settings, &bytes, NULL));
    void *buffer = malloc(bytes);
    ck_assert(!wdro_setup(&problem, samples.count, &test->settings, buffer, bytes, &solver, NULL));
    ck_assert(!wdro_set_samples(solver, &samples, NULL) && !wdro_solve(solver, &result, NULL));
    for (int j = 0; j < problem.first && result.decision; j++) {
        decision[j] = result.decision[j];
    }
    result.decision = result.decision ? decision : NULL;
    free(buffer);
    return result;
}

START_TEST(the_least_workspace_is_enough_for_binary_variables) {
    Random random = {(uint64_t)_i + 1};
    Case test;
    double decision[TOY_VARIABLES];
    draw_sites(&test, &random, 16);
    wdro_result result = solve_in_least_workspace(&test, decision);
    ck_assert_int_eq(result.status, WDRO_OPTIMAL);
    assert_close(result.objective, solve_toy(&test.toy, &test.settings).result.objective, 1e-6);
    assert_honest_decision(&test, &result);
}
END_TEST

/* minimize x  subject to  a x - b y = 1. The least x is the inverse of a modulo b, and
 * each branching gets only one step nearer to it. */
static void make_long_path(Case *test, double a, double b) {
    test->toy = toy_with(2, 0, 1);
    test->settings = wdro_default_settings();
    int row = toy_row(&test->toy, 1, 1);
    toy_term(&test->toy, row, 0, WDRO_NONE, a);
    toy_term(&test->toy, row, 1, WDRO_NONE, -b);
    toy_term(&test->toy, WDRO_OBJECTIVE, 0, 0, 1);
    toy_sample(&test->toy, 1, (double[]){1});
    make_integer(test, 2);
}

START_TEST(a_full_tree_leaves_bounds_that_hold) {
    Case test;
    double decision[2];
    make_long_path(&test, 5000, 5001);
    wdro_result result = solve_in_least_workspace(&test, decision);
    ck_assert_int_eq(result.status, WDRO_LIMIT);
    ck_assert(result.lower_bound > 1 && result.lower_bound <= 5000 && result.upper_bound >= 5000);
    result = solve_toy(&test.toy, &test.settings).result;
    ck_assert_int_eq(result.status, WDRO_OPTIMAL);
    assert_close(result.objective, 5000, 1e-7);
}
END_TEST

START_TEST(infeasibility_from_integrality_is_named) {
    Case test;
    make_long_path(&test, 6, 4);
    wdro_result result = solve_toy(&test.toy, &test.settings).result;
    ck_assert_int_eq(result.status, WDRO_INFEASIBLE);
    ck_assert_int_eq(result.diagnosis.cause, WDRO_CAUSE_INTEGRALITY);
    ck_assert_int_eq(result.diagnosis.variable, WDRO_NONE);

    make_long_path(&test, 3, 2);
    test.toy.lower[1] = 1.2;
    test.toy.upper[1] = 1.8;
    result = solve_toy(&test.toy, &test.settings).result;
    ck_assert_int_eq(result.diagnosis.cause, WDRO_CAUSE_INTEGRALITY);
    ck_assert_int_eq(result.diagnosis.variable, 1);
}
END_TEST

/* Buying at all costs 12, or 40, with  x <= M open.  Otherwise the mean shortfall costs 45. */
START_TEST(a_big_m_does_not_leak) {
    double fee = _i % 2 ? 12 : 40;
    Case test = {.toy = toy_with(2, 1, 1), .settings = wdro_default_settings()};
    Toy *toy = &test.toy;
    int link = toy_row(toy, -WDRO_INFINITY, 0);
    int demand = toy_row(toy, 0, WDRO_INFINITY);
    toy->upper[0] = 1;
    toy_term(toy, link, 1, WDRO_NONE, 1);
    toy_term(toy, link, 0, WDRO_NONE, -pow(10, 3 + (_i >> 1)));
    toy_term(toy, demand, 1, WDRO_NONE, 1);
    toy_term(toy, demand, 2, WDRO_NONE, 1);
    toy_term(toy, demand, WDRO_NONE, 0, -1);
    toy_term(toy, WDRO_OBJECTIVE, 0, WDRO_NONE, fee);
    toy_term(toy, WDRO_OBJECTIVE, 1, WDRO_NONE, 1);
    toy_term(toy, WDRO_OBJECTIVE, 2, WDRO_NONE, 3);
    toy_sample(toy, 1, (double[]){10});
    toy_sample(toy, 1, (double[]){20});
    make_integer(&test, 1);
    Solved solved = solve_toy(toy, &test.settings);
    ck_assert_int_eq(solved.result.status, WDRO_OPTIMAL);
    assert_close(solved.result.objective, fmin(fee + 20, 45), 1e-7);
    ck_assert_double_eq(solved.decision[0], fee == 12);
    assert_close(solved.decision[1], fee == 12 ? 20 : 0, 1e-7);
}
END_TEST

START_TEST(a_fractional_decision_is_rejected) {
    Case test = {.toy = newsvendor_toy(), .settings = wdro_default_settings()};
    make_integer(&test, 1);
    wdro_solver *solver = toy_solver(&test.toy, &test.settings);
    wdro_samples samples = toy_samples(&test.toy);
    wdro_evaluation evaluation;
    wdro_result result;
    ck_assert(!wdro_evaluate(solver, (double[]){12.5}, &samples, NULL, &evaluation, NULL));
    ck_assert_int_eq(evaluation.status, WDRO_INFEASIBLE);
    ck_assert_int_eq(evaluation.diagnosis.cause, WDRO_CAUSE_INTEGRALITY);
    ck_assert_int_eq(evaluation.diagnosis.variable, 0);
    ck_assert(!wdro_worst_case(solver, (double[]){12.5}, &result, NULL, NULL));
    ck_assert_int_eq(result.diagnosis.cause, WDRO_CAUSE_INTEGRALITY);
    ck_assert(!wdro_evaluate(solver, (double[]){12 + 5e-7}, &samples, NULL, &evaluation, NULL));
    ck_assert_int_eq(evaluation.status, WDRO_OPTIMAL);
    assert_close(evaluation.mean, 12 + 3 * 8 / 2.0, 1e-12);
    wdro_destroy(solver);
}
END_TEST

typedef struct {
    int polls_left, reports;
    double optimum, now;
    wdro_progress last;
} Watcher;

static bool cancel_after_polls(void *context) {
    return ((Watcher *)context)->polls_left-- <= 0;
}

static double ticking_clock(void *context) {
    return ((Watcher *)context)->now++;
}

static void check_progress(void *context, const wdro_progress *progress) {
    Watcher *watcher = context;
    ck_assert_double_le(progress->lower_bound, watcher->optimum * (1 + 1e-6));
    ck_assert_double_ge(progress->upper_bound, watcher->optimum * (1 - 1e-6));
    ck_assert(watcher->reports++ == 0 || progress->iteration >= watcher->last.iteration);
    watcher->last = *progress;
}

START_TEST(a_stopped_search_has_bounds_that_hold) {
    Random random = {(uint64_t)_i + 1};
    Case test;
    draw_sites(&test, &random, 10);
    double optimum = solve_toy(&test.toy, &test.settings).result.objective;
    int stopped = 0;
    wdro_status status = WDRO_LIMIT;
    for (int effort = 1; status == WDRO_LIMIT; effort += 1 + effort / 2) {
        Watcher watcher = {.polls_left = _i % 3 == 0 ? effort : INT32_MAX, .optimum = optimum};
        wdro_settings limited = test.settings;
        limited.monitor =
            (wdro_monitor){ticking_clock, cancel_after_polls, check_progress, &watcher};
        limited.time_limit = _i % 3 == 1 ? effort : WDRO_INFINITY;
        limited.max_iterations = _i % 3 == 2 ? effort : 0;
        Solved solved = solve_toy(&test.toy, &limited);
        status = solved.result.status;
        stopped += status == WDRO_LIMIT;
        check_progress(&watcher, &(wdro_progress){solved.result.nodes, solved.result.lower_bound,
                                                  solved.result.upper_bound});
        if (isfinite(solved.result.upper_bound)) {
            solved.result.decision = solved.decision;
            assert_honest_decision(&test, &solved.result);
        }
    }
    ck_assert_int_eq(status, WDRO_OPTIMAL);
    ck_assert_int_gt(stopped, 0);
}
END_TEST

START_TEST(a_solver_can_be_used_again_at_other_radii) {
    Random random = {(uint64_t)_i + 1};
    Case test;
    draw_sites(&test, &random, 8);
    wdro_solver *solver = toy_solver(&test.toy, &test.settings);
    for (int step = 0; step < 4; step++) {
        wdro_result result;
        test.settings.radius = step == 2 ? 0 : wdro_random_uniform(&random, 0.01, 1);
        ck_assert(!wdro_set_radius(solver, test.settings.radius, NULL));
        ck_assert(!wdro_solve(solver, &result, NULL));
        ck_assert_int_eq(result.status, WDRO_OPTIMAL);
        assert_close(result.objective, solve_toy(&test.toy, &test.settings).result.objective, 1e-6);
    }
    wdro_destroy(solver);
}
END_TEST

START_TEST(local_searches_alone_prove_only_the_lower_bound) {
    Random random = {(uint64_t)_i + 1};
    Case test;
    wdro_problem problem;
    do {
        draw_sites(&test, &random, 8);
        problem = toy_problem(&test.toy);
    } while (!wdro_has_uncertain_rows(&problem));
    double optimum = solve_toy(&test.toy, &test.settings).result.objective;
    test.settings.norm_max = WDRO_NORM_MAX_ADMM;
    Solved solved = solve_toy(&test.toy, &test.settings);
    ck_assert_int_eq(solved.result.status, WDRO_UNCERTIFIED);
    ck_assert_ptr_nonnull(solved.result.decision);
    ck_assert_double_le(solved.result.lower_bound, optimum * (1 + 1e-6));
    assert_close(solved.result.lower_bound, solved.result.objective, 1e-6);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, random_models_agree_with_enumeration, 0, seed_count(150));
    tcase_add_loop_test(tests, deeper_trees_agree_with_enumeration, 0, seed_count(20));
    tcase_add_loop_test(tests, the_least_workspace_is_enough_for_binary_variables, 0,
                        seed_count(10));
    tcase_add_test(tests, a_full_tree_leaves_bounds_that_hold);
    tcase_add_test(tests, infeasibility_from_integrality_is_named);
    tcase_add_loop_test(tests, a_big_m_does_not_leak, 0, 16);
    tcase_add_test(tests, a_fractional_decision_is_rejected);
    tcase_add_loop_test(tests, a_stopped_search_has_bounds_that_hold, 0, seed_count(12));
    tcase_add_loop_test(tests, a_solver_can_be_used_again_at_other_radii, 0, seed_count(10));
    tcase_add_loop_test(tests, local_searches_alone_prove_only_the_lower_bound, 0, seed_count(6));
}
