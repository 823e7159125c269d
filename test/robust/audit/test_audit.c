/* Models that double precision alone gets wrong, each with the value that algebra gives. */
#include "base/features.h"
#include "support/models.h"
#include "support/test.h"
#include "wdro_io.h"

#include <string.h>

static const struct {
    const char *model, *samples;
    double radius, norm, order;
    wdro_status status;
    double optimum;
} cases[] = {
    /* A sample of 1e6, at radius 0. */
    {"first x1 x2\nuncertain p1\nminimize\n1.375 x1 + 3.375 x2\nsubject to\n1.125 x1 - 1.625 p1 x1 "
     "+ 2.625 x2 - 1.75 p1 >= 6.015625\nbounds\nx1 free",
     "p1\n-0.25\n1000000", 0, 1, 1, WDRO_OPTIMAL, 7.8112980769230775},
    {"first x1 x2\nsecond y1\nuncertain p1\nminimize\n3 x1\nsubject to\n6 <= 2 x1 - 2 p1 x2 <= "
     "9\n4 <= 3 x2 - 2 y1 - p1 <= 10\nbounds\ny1 free",
     "p1\n1000000", 0, INFINITY, INFINITY, WDRO_OPTIMAL, 9.0},
    {"first x1\nsecond y1 y2\nuncertain p1\nmaximize\n- 10 y2\nsubject to\n- 2 x1 + 3 y1 - p1 >= "
     "-4\n2 p1 x1 - 3 y1 + y2 + p1 = 5\nbounds\n0 <= x1 <= 0",
     "p1\n1000000", 0.125, INFINITY, 1, WDRO_OPTIMAL, -11.25},
    {"first x1\nsecond y1 y2\nuncertain p1\nminimize\n13 y2\nsubject to\np1 x1 + 2 y1 - 2 p1 <= "
     "2\n- x1 + y1 + y2 - 2 p1 >= -15\nbounds\np1 >= -2",
     "p1\n100000000", 1, 1, 1, WDRO_OPTIMAL, 1949999824.5},
    {"first x1 x2\nsecond y1\nuncertain p1\nminimize\n0 x1\nsubject to\np1 x1 - x2 + y1 >= -9\n- 3 "
     "x1 - 2 p1 x2 = 1\nbounds\nx1 >= -4",
     "p1\n1000000000", 1, 1, 1, WDRO_OPTIMAL, 0.0},
    /* Penalties. */
    {"second y1 y2 y3\nuncertain p1\nmaximize\n- 2 y1 - 30000000 y3\nsubject to\n- 3 y2 - y3 <= "
     "7\n- y1 - y2 <= 3\n- y2 - 2 p1 <= 8",
     "p1\n-3", 0.5, 3, 1, WDRO_OPTIMAL, 0.0},
    {"second y1 y2\nuncertain p1\nminimize\n3.375 y1 + 30000000000 y2\nsubject to\n- 22.5 y1 <= "
     "4.3125\n- 7.5 y1 - 0.1 y2 - 0.1125 p1 <= 4\nbounds\n-inf <= y1 <= 2",
     "p1\n-0", 1, INFINITY, INFINITY, WDRO_OPTIMAL, -0.646875},
    {"first x\nsecond y\nuncertain p\nminimize\n0.175 x + 1e8 y\nsubject to\n-11.25 p x + 0.1 y + "
     "p >= -2",
     "p\n3.75\n-2.25", 0, 2, 1, WDRO_OPTIMAL, 0.001728395061728395},
    {"second y1 y2 y3\nuncertain p1\nminimize\n- y1 + 100000000 y2 + 300000000 y3\nsubject to\n3 "
     "y1 + y2 >= -6\n-2 <= y3 <= 0\nbounds\np1 >= -2",
     "p1\n5", 1, 1, 1, WDRO_UNBOUNDED, 0},
    /* An infimum that is not attained. */
    {"first x\nsecond y\nuncertain d\nminimize\n1 + 1000 y\nsubject to\nx + y >= d", "d\n4", 1, 2,
     2, WDRO_OPTIMAL, 1.0},
    /* Far bounds. */
    {"first x\nuncertain p\nminimize\np x + 1\nbounds\nx <= 1e12", "p\n2\n3\n4", 1, 2, 1,
     WDRO_OPTIMAL, 1.0},
    {"first x\nsecond y\nuncertain p\nminimize\n2 x + p y + 1\nsubject to\nx + y >= 0\nbounds\nx "
     "<= 1e15\ny <= 1e15",
     "p\n2\n3\n4", 0.5, 2, 1, WDRO_OPTIMAL, 1.0},
    /* Far bounds on the support. */
    {"first x\nsecond y\nuncertain d\nminimize\nx + 3 y\nsubject to\nx + y >= d\nx <= 10\ny <= "
     "20\nbounds\n-1e10 <= d <= 32",
     "d\n12\n20\n25", 1, 1, 1, WDRO_INFEASIBLE, 0},
    {"first x1\nsecond y1\nuncertain p1\nminimize\n12 y1\nsubject to\n- x1 - y1 + p1 <= "
     "-2\nbounds\n-inf <= p1 <= 100000000000",
     "p1\n1", 1, 1, 1, WDRO_OPTIMAL, 0.0},
    {"second y1 y2\nuncertain p1\nminimize\n5 y2\nsubject to\ny1 - y2 - p1 = -5.625\nbounds\np1 >= "
     "-1000000000000",
     "p1\n2.75", 0.125, 1, 1, WDRO_OPTIMAL, 15.0},
    /* A big-M. */
    {"first x1\nsecond y1 y2\nuncertain p1 p2\nmaximize\n0 x1\nsubject to\ny1 + 2 p1 >= 3\n- 3 x1 "
     "+ p2 x1 - y2 <= -2\n- 10000000 x1 + y2 <= 0",
     "p1,p2\n0,5", 0.125, 1, 1, WDRO_INFEASIBLE, 0},
};

typedef struct {
    wdro_model model;
    wdro_table table;
    wdro_solver *solver;
} Loaded;

static void load_sources(Loaded *loaded, const wdro_source *model, const wdro_source *samples,
                         const wdro_settings *settings) {
    ck_assert(!wdro_read_model(model, &loaded->model, NULL));
    ck_assert(!wdro_read_samples(samples, &loaded->model, NULL, &loaded->table, NULL));
    const wdro_samples *own = &loaded->table.samples;
    ck_assert(!wdro_create(&loaded->model.problem, own->count, settings, &loaded->solver, NULL));
    ck_assert(!wdro_set_samples(loaded->solver, own, NULL));
}

static void load(Loaded *loaded, const char *model, const char *samples,
                 const wdro_settings *settings) {
    load_sources(loaded, &(wdro_source){"model", model, strlen(model)},
                 &(wdro_source){"samples", samples, strlen(samples)}, settings);
}

static void unload(Loaded *loaded) {
    wdro_destroy(loaded->solver);
    wdro_table_free(&loaded->table);
    wdro_model_free(&loaded->model);
}

static wdro_settings ball(double radius, double norm, double order) {
    wdro_settings settings = wdro_default_settings();
    settings.radius = radius;
    settings.norm = norm;
    settings.order = order;
    return settings;
}

static void assert_optimum(const wdro_result *result, double optimum) {
    ck_assert_int_eq(result->status, WDRO_OPTIMAL);
    assert_close(result->objective, optimum, 1e-7);
    assert_close(result->lower_bound, optimum, 1e-7);
    assert_close(result->upper_bound, optimum, 1e-7);
}

START_TEST(one_extreme_number) {
    wdro_settings settings = ball(cases[_i].radius, cases[_i].norm, cases[_i].order);
    Loaded loaded;
    wdro_result result;
    load(&loaded, cases[_i].model, cases[_i].samples, &settings);
    ck_assert(!wdro_solve(loaded.solver, &result, NULL));
    ck_assert_int_eq(result.status, cases[_i].status);
    if (result.status == WDRO_OPTIMAL) {
        assert_optimum(&result, cases[_i].optimum);
        ck_assert(!wdro_worst_case(loaded.solver, result.decision, &result, NULL, NULL));
        assert_optimum(&result, cases[_i].optimum);
    } else {
        ck_assert_int_ne(result.diagnosis.cause, WDRO_CAUSE_NONE);
    }
    unload(&loaded);
}
END_TEST

/* x_0 >= 1 and x_j >= 2 x_(j-1), at the cost of the last. */
START_TEST(a_chain_of_doubling_rows) {
    enum { LINKS = 30 };
    wdro_term terms[2 * LINKS + 1] = {{WDRO_OBJECTIVE, LINKS, WDRO_NONE, 1}};
    double lower[LINKS + 1] = {1};
    double zeros[LINKS] = {0};
    double decision[LINKS + 1];
    for (int r = 0; r < LINKS; r++) {
        terms[2 * r + 1] = (wdro_term){r, r + 1, WDRO_NONE, 1};
        terms[2 * r + 2] = (wdro_term){r, r, WDRO_NONE, -2};
    }
    wdro_problem problem = {.first = LINKS + 1,
                            .rows = LINKS,
                            .term_count = COUNT(terms),
                            .terms = terms,
                            .row_lower = zeros,
                            .lower = lower};
    wdro_result result;
    ck_assert(
        !wdro_solve_once(&problem, &(wdro_samples){.count = 1}, NULL, decision, &result, NULL));
    assert_optimum(&result, 0x1p30);
}
END_TEST

/* Both problems have an optimum, which no double can hold. */
START_TEST(an_objective_that_overflows_is_not_optimal) {
    Toy toy = newsvendor_toy();
    wdro_settings settings = ball(1e308, 2, (double[]){1, 2, INFINITY}[_i % 3]);
    toy.upper[0] = 100;
    if (_i >= 3) { /* the shortfall is fixed, and its price is uncertain */
        toy.terms[4] = (wdro_term){WDRO_OBJECTIVE, 1, 0, 5};
        toy.lower[1] = 1;
    }
    wdro_result result = solve_toy(&toy, &settings).result;
    ck_assert_int_eq(result.status, WDRO_NUMERICAL_TROUBLE);
    ck_assert(!WDRO_WITH_EXTENDED || result.lower_bound < WDRO_INFINITY);
}
END_TEST

/* At x = 4 the second row needs y >= 0.125 - 68 - 52 p, which is also the steepest piece. */
START_TEST(a_given_decision_beside_a_huge_sample) {
    wdro_settings settings = ball(0.01, 1, 1);
    Loaded loaded;
    load(&loaded,
         "first x\nsecond y\nuncertain p\nminimize\n3.375 y\nsubject to\n2.5 y + 0.5 p >= 2\n"
         "2.125 x + 1.625 p x + 0.125 y >= 0.015625",
         "p,weight\n-2,2\n1e9,4", &settings);
    double costs[2];
    wdro_evaluation evaluation;
    wdro_result result;
    ck_assert(!wdro_evaluate(loaded.solver, (double[]){4}, &loaded.table.samples, costs,
                             &evaluation, NULL));
    assert_close(costs[0], 3.375 * 36.125, 1e-9);
    assert_close(costs[1], 0, 1e-9);
    ck_assert(!wdro_worst_case(loaded.solver, (double[]){4}, &result, NULL, NULL));
    assert_optimum(&result, 3.375 * (36.125 / 3 + 0.01 * 52));
    unload(&loaded);
}
END_TEST

/* 0.1 + 0.2 exceeds 0.3 in binary, and three thirds fall short of 1. */
START_TEST(numbers_mean_what_was_written) {
    wdro_settings settings = ball(0, 2, 1);
    Loaded loaded;
    wdro_result result;
    load(&loaded,
         "first a b c\nuncertain p\nminimize\n1e9 a + b + (p - 2) c\nsubject to\na + b <= 0.3\n"
         "bounds\na >= 0.1\nb >= 0.2",
         "p\n0\n1\n5", &settings);
    ck_assert(!wdro_solve(loaded.solver, &result, NULL));
    assert_optimum(&result, 1e8 + 0.2);
    unload(&loaded);
}
END_TEST

/* Without room for extended precision, the answer is right or says that it is not. */
START_TEST(an_open_gap_is_never_optimal) {
    wdro_settings settings = ball(1, 2, 1);
    static unsigned char buffer[1 << 16];
    Loaded loaded;
    size_t bytes = 0;
    wdro_solver *bare = NULL;
    wdro_result result;
    load(&loaded, "first x\nuncertain p\nminimize\np x + 1\nbounds\nx <= 1e12", "p\n2\n3\n4",
         &settings);
    ck_assert(!wdro_workspace_size(&loaded.model.problem, 3, &settings, &bytes, NULL));
    ck_assert_uint_le(bytes, sizeof buffer);
    ck_assert(!wdro_setup(&loaded.model.problem, 3, &settings, buffer, bytes, &bare, NULL));
    ck_assert(!wdro_set_samples(bare, &loaded.table.samples, NULL) &&
              !wdro_solve(bare, &result, NULL));
    ck_assert(result.lower_bound <= 1 && result.upper_bound >= 1);
    ck_assert_int_eq(result.status, result.upper_bound - result.lower_bound <= 1e-7
                                        ? WDRO_OPTIMAL
                                        : WDRO_NUMERICAL_TROUBLE);
    unload(&loaded);
}
END_TEST

START_TEST(a_variable_at_its_bound_is_at_its_bound) {
    wdro_settings settings = ball(0.001 * _i, 2, 1);
    wdro_source model;
    wdro_source samples;
    Loaded loaded;
    wdro_result result;
    ck_assert(!wdro_source_load("data/portfolio.wdro", &model, NULL));
    ck_assert(!wdro_source_load("data/portfolio.csv", &samples, NULL));
    load_sources(&loaded, &model, &samples, &settings);
    ck_assert(!wdro_solve(loaded.solver, &result, NULL));
    ck_assert_int_eq(result.status, WDRO_OPTIMAL);
    for (int j = 0; j < 4; j++) {
        assert_close(result.decision[j], j == 1, 0);
    }
    unload(&loaded);
    wdro_source_free(&model);
    wdro_source_free(&samples);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, an_open_gap_is_never_optimal);
    tcase_add_loop_test(tests, an_objective_that_overflows_is_not_optimal, 0,
                        WDRO_WITH_EXTENDED ? 6 : 3);
    if (WDRO_WITH_EXTENDED) {
        tcase_add_loop_test(tests, one_extreme_number, 0, COUNT(cases));
        tcase_add_test(tests, a_chain_of_doubling_rows);
        tcase_add_test(tests, a_given_decision_beside_a_huge_sample);
        tcase_add_test(tests, numbers_mean_what_was_written);
        tcase_add_loop_test(tests, a_variable_at_its_bound_is_at_its_bound, 0, 2);
    }
}
