/* The calls of wdro.h: what they refuse, and what they keep. */
#include "base/features.h"
#include "support/models.h"
#include "support/test.h"

#include <string.h>

static wdro_fault refusal(const Toy *toy, const wdro_settings *settings, wdro_error expected) {
    wdro_problem problem = toy_problem(toy);
    wdro_samples samples = toy_samples(toy);
    wdro_result result;
    wdro_fault fault = {0};
    double decision[TOY_VARIABLES];
    ck_assert_int_eq(wdro_solve_once(&problem, &samples, settings, decision, &result, &fault),
                     expected);
    ck_assert_ptr_nonnull(fault.message);
    return fault;
}

START_TEST(a_bad_term_is_named) {
    const wdro_term bad[] = {{1, 0, WDRO_NONE, 1}, {-2, 0, WDRO_NONE, 1},  {0, 2, WDRO_NONE, 1},
                             {0, 0, 1, 1},         {0, 0, WDRO_NONE, NAN}, {0, 0, 0, WDRO_INFINITY},
                             {0, 1, 0, 1}};
    for (int b = 0; b < COUNT(bad); b++) {
        Toy toy = newsvendor_toy();
        toy.terms[toy.term_count++] = bad[b];
        ck_assert_int_eq(refusal(&toy, NULL, WDRO_ERROR_ARGUMENT).term, toy.term_count - 1);
    }
}
END_TEST

START_TEST(bad_bounds_and_dimensions_are_named) {
    Toy toy = newsvendor_toy();
    toy.row_upper[0] = NAN;
    ck_assert_int_eq(refusal(&toy, NULL, WDRO_ERROR_ARGUMENT).row, 0);
    toy = newsvendor_toy();
    toy.lower[1] = WDRO_INFINITY;
    ck_assert_int_eq(refusal(&toy, NULL, WDRO_ERROR_ARGUMENT).variable, 1);
    toy = newsvendor_toy();
    toy.support_lower[0] = 2;
    toy.support_upper[0] = 1;
    ck_assert_int_eq(refusal(&toy, NULL, WDRO_ERROR_ARGUMENT).parameter, 0);
    toy = newsvendor_toy();
    toy.second = -1;
    refusal(&toy, NULL, WDRO_ERROR_ARGUMENT);
}
END_TEST

START_TEST(a_bad_sample_is_named) {
    const double bad[][2] = {{1, NAN}, {1, WDRO_INFINITY}, {-1, 5}, {NAN, 5}, {1, 101}};
    for (int b = 0; b < COUNT(bad); b++) {
        Toy toy = newsvendor_toy();
        toy.support_upper[0] = 100;
        toy_sample(&toy, bad[b][0], &bad[b][1]);
        ck_assert_int_eq(refusal(&toy, NULL, WDRO_ERROR_ARGUMENT).sample, 2);
    }
    Toy toy = newsvendor_toy();
    toy.weights[0] = toy.weights[1] = 0;
    refusal(&toy, NULL, WDRO_ERROR_ARGUMENT);
    toy.samples = 0;
    refusal(&toy, NULL, WDRO_ERROR_ARGUMENT);
}
END_TEST

START_TEST(bad_settings_are_refused) {
    Toy toy = newsvendor_toy();
    wdro_settings bad[18];
    for (int b = 0; b < COUNT(bad); b++) {
        bad[b] = wdro_default_settings();
    }
    bad[0].radius = -1;
    bad[1].radius = NAN;
    bad[2].radius = WDRO_INFINITY;
    bad[3].norm = 0.5;
    bad[4].norm = NAN;
    bad[5].order = 3;
    bad[6].tolerance = 0;
    bad[7].threads = 0;
    bad[8].method = (wdro_method)3;
    bad[9].norm_max = (wdro_norm_max)3;
    bad[10].time_limit = 1; /* without a clock */
    bad[11].max_cuts = -1;
    bad[12].extreme_point_count = 1;
    bad[13].max_iterations = -1;
    bad[14].cvar_level = 1;
    bad[15].cvar_level = NAN;
    bad[16].cvar_weight = 1.5;
    bad[17].cvar_weight = -1;
    for (int b = 0; b < (WDRO_WITH_CVAR ? COUNT(bad) : 14); b++) {
        refusal(&toy, &bad[b], WDRO_ERROR_ARGUMENT);
    }
}
END_TEST

START_TEST(combinations_without_an_exact_method_are_refused_with_advice) {
    Toy toy = newsvendor_toy();
    wdro_settings settings = wdro_default_settings();
    settings.radius = 1;
    settings.method = WDRO_METHOD_STATIC;
    ck_assert_int_eq(refusal(&toy, &settings, WDRO_ERROR_UNSUPPORTED).term, 4);

    toy.terms[4].value = 0; /* the demand */
    settings.cvar_level = settings.cvar_weight = 0.5;
    refusal(&toy, &settings, WDRO_ERROR_UNSUPPORTED);
}
END_TEST

START_TEST(null_arguments_are_errors) {
    Toy toy = newsvendor_toy();
    wdro_problem problem = toy_problem(&toy);
    wdro_solver *solver = NULL;
    wdro_result result;
    size_t bytes = 0;
    ck_assert_int_eq(wdro_workspace_size(NULL, 1, NULL, &bytes, NULL), WDRO_ERROR_ARGUMENT);
    ck_assert_int_eq(wdro_workspace_size(&problem, 0, NULL, &bytes, NULL), WDRO_ERROR_ARGUMENT);
    ck_assert_int_eq(wdro_setup(&problem, 1, NULL, NULL, 1 << 20, &solver, NULL),
                     WDRO_ERROR_BUFFER);
    ck_assert_int_eq(wdro_solve(NULL, &result, NULL), WDRO_ERROR_ARGUMENT);
    ck_assert_int_eq(wdro_create(&problem, 2, NULL, &solver, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_ERROR_ARGUMENT); /* no samples yet */
    ck_assert_int_eq(wdro_set_samples(solver, NULL, NULL), WDRO_ERROR_ARGUMENT);
    wdro_destroy(solver);
    wdro_destroy(NULL);
}
END_TEST

START_TEST(new_samples_need_no_new_setup_and_bad_ones_change_nothing) {
    Toy toy = newsvendor_toy();
    wdro_solver *solver = toy_solver(&toy, NULL);
    wdro_result result;
    wdro_samples too_many = {3, (double[]){1, 2, 3}, NULL};
    wdro_samples broken = {2, (double[]){1, NAN}, NULL};
    wdro_samples other = {1, (double[]){7e5}, NULL};
    ck_assert_int_eq(wdro_set_samples(solver, &too_many, NULL), WDRO_ERROR_BUFFER);
    ck_assert_int_eq(wdro_set_samples(solver, &broken, NULL), WDRO_ERROR_ARGUMENT);
    ck_assert_int_eq(wdro_set_radius(solver, -1, NULL), WDRO_ERROR_ARGUMENT);
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    assert_close(result.objective, 20, 1e-9);
    ck_assert_int_eq(wdro_set_samples(solver, &other, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    assert_close(result.decision[0], 7e5, 1e-9);
    assert_close(result.first_stage_cost, 7e5, 1e-9);
    wdro_destroy(solver);
}
END_TEST

/* The newsvendor's dual is the interval from 0 to 3. */
START_TEST(supplied_extreme_points_are_checked_and_completed) {
    Toy toy = newsvendor_toy();
    wdro_settings settings = wdro_default_settings();
    settings.radius = 2;
    settings.norm_max = WDRO_NORM_MAX_ENUMERATE;
    settings.extreme_points = (double[]){0, 3, 3.5};
    for (settings.extreme_point_count = 1; settings.extreme_point_count <= 2;
         settings.extreme_point_count++) {
        wdro_result result = solve_toy(&toy, &settings).result;
        ck_assert_int_eq(result.status, WDRO_OPTIMAL);
        assert_close(result.objective, 26, 1e-7);
    }
    ck_assert_ptr_nonnull(
        strstr(refusal(&toy, &settings, WDRO_ERROR_ARGUMENT).message, "dual feasible"));
}
END_TEST

START_TEST(an_irrational_norm_is_rounded_and_reported) {
    Toy toy = newsvendor_toy();
    wdro_settings settings = wdro_default_settings();
    settings.norm = 1.75;
    ck_assert_double_eq(solve_toy(&toy, &settings).result.norm, 1.75);
    settings.norm = acos(-1);
    assert_close(solve_toy(&toy, &settings).result.norm, 355.0 / 113, 1e-15);
}
END_TEST

/* Each of the stages, the rows and the parameters may be absent. */
START_TEST(empty_shapes_solve) {
    Toy toy = toy_with(_i & 1, _i >> 1 & 1, _i >> 2 & 1);
    toy_sample(&toy, 1, (double[]){2});
    toy_term(&toy, WDRO_OBJECTIVE, WDRO_NONE, toy.parameters ? 0 : WDRO_NONE, 5);
    for (int j = 0; j < toy.first + toy.second; j++) {
        toy.lower[j] = 1;
        toy_term(&toy, WDRO_OBJECTIVE, j, WDRO_NONE, 1);
    }
    wdro_settings settings = wdro_default_settings();
    settings.radius = 0.5;
    wdro_result result = solve_toy(&toy, &settings).result;
    ck_assert_int_eq(result.status, WDRO_OPTIMAL);
    assert_close(result.objective, toy.first + toy.second + (toy.parameters ? 12.5 : 5), 1e-7);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_bad_term_is_named);
    tcase_add_test(tests, bad_bounds_and_dimensions_are_named);
    tcase_add_test(tests, a_bad_sample_is_named);
    tcase_add_test(tests, bad_settings_are_refused);
    tcase_add_test(tests, combinations_without_an_exact_method_are_refused_with_advice);
    tcase_add_test(tests, null_arguments_are_errors);
    tcase_add_test(tests, new_samples_need_no_new_setup_and_bad_ones_change_nothing);
    tcase_add_test(tests, supplied_extreme_points_are_checked_and_completed);
    tcase_add_test(tests, an_irrational_norm_is_rounded_and_reported);
    tcase_add_loop_test(tests, empty_shapes_solve, 0, 8);
}
