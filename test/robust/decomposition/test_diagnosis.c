/* What the solver says when there is no optimum. */
#include "support/reference.h"
#include "support/test.h"

static Solved solve_at(const Toy *toy, double radius) {
    wdro_settings settings = wdro_default_settings();
    settings.radius = radius;
    return solve_toy(toy, &settings);
}

static int limit_on(Toy *toy, int variable, double lower, double upper) {
    int row = toy_row(toy, lower, upper);
    toy_term(toy, row, variable, WDRO_NONE, 1);
    return row;
}

static void assert_cause(const Solved *solved, wdro_status status, wdro_cause cause) {
    ck_assert_int_eq(solved->result.status, status);
    ck_assert_int_eq(solved->result.diagnosis.cause, cause);
    ck_assert_ptr_null(solved->result.decision);
    ck_assert(isnan(solved->result.objective));
}

START_TEST(crossed_bounds_name_their_variable_or_row) {
    Toy toy = newsvendor_toy();
    toy.upper[1] = -1;
    Solved solved = solve_at(&toy, 0);
    assert_cause(&solved, WDRO_INFEASIBLE, WDRO_CAUSE_BOUNDS);
    ck_assert_int_eq(solved.result.diagnosis.variable, 1);

    toy = newsvendor_toy();
    int row = limit_on(&toy, 0, 2, 1);
    solved = solve_at(&toy, 1);
    assert_cause(&solved, WDRO_INFEASIBLE, WDRO_CAUSE_BOUNDS);
    ck_assert(solved.rows[row] && !solved.rows[0]);
}
END_TEST

START_TEST(only_the_first_stage_rows_that_conflict_are_named) {
    Toy toy = newsvendor_toy();
    int bystander = limit_on(&toy, 0, 1, 100);
    int least = limit_on(&toy, 0, 30, WDRO_INFINITY);
    int most = limit_on(&toy, 0, -WDRO_INFINITY, 20);
    Solved solved = solve_at(&toy, 1);
    assert_cause(&solved, WDRO_INFEASIBLE, WDRO_CAUSE_FIRST_STAGE);
    ck_assert(solved.rows[least] && solved.rows[most] && !solved.rows[bystander] &&
              !solved.rows[0]);
}
END_TEST

/* The mean demand can be met, and the last sample's cannot. It is to blame at any radius. */
START_TEST(a_sample_that_no_decision_can_serve_is_named) {
    Toy toy = newsvendor_toy();
    toy.upper[0] = 25;
    toy.upper[1] = 5;
    toy_sample(&toy, 0, (double[]){1000});
    toy_sample(&toy, 1, (double[]){31});
    Solved solved = solve_at(&toy, _i);
    assert_cause(&solved, WDRO_INFEASIBLE, WDRO_CAUSE_SAMPLE);
    ck_assert_int_eq(solved.result.diagnosis.sample, 3);
    ck_assert(solved.rows[0]);
}
END_TEST

START_TEST(a_parameter_that_can_move_too_far_is_named_and_bounds_help) {
    Toy toy = newsvendor_toy();
    toy.upper[1] = 5;
    Solved solved = solve_at(&toy, 1e-9);
    assert_cause(&solved, WDRO_INFEASIBLE, WDRO_CAUSE_PARAMETER);
    ck_assert_int_eq(solved.result.diagnosis.parameter, 0);

    toy.support_upper[0] = 40;
    solved = solve_at(&toy, 1e-9);
    ck_assert_int_eq(solved.result.status, WDRO_OPTIMAL);
    assert_close(solved.decision[0], 35, 1e-9);
}
END_TEST

/* Each unit of x earns 1, and risks a slope of 3 in the parameter. */
START_TEST(a_large_enough_radius_bounds_an_unbounded_problem) {
    Toy toy = toy_with(1, 1, 1);
    int row = toy_row(&toy, 0, WDRO_INFINITY);
    toy_term(&toy, WDRO_OBJECTIVE, 0, WDRO_NONE, -1);
    toy_term(&toy, WDRO_OBJECTIVE, 1, WDRO_NONE, 3);
    toy_term(&toy, row, 1, WDRO_NONE, 1);
    toy_term(&toy, row, 0, 0, -1);
    toy_sample(&toy, 1, (double[]){-1});
    Solved solved = solve_at(&toy, 0.33);
    assert_cause(&solved, WDRO_UNBOUNDED, WDRO_CAUSE_DIRECTION);
    ck_assert(solved.direction[0] > 0);
    wdro_settings local = wdro_default_settings();
    local.radius = 0.33;
    local.norm_max = WDRO_NORM_MAX_ADMM;
    ck_assert_int_eq(solve_toy(&toy, &local).result.status, WDRO_UNBOUNDED);
    solved = solve_at(&toy, 0.34);
    ck_assert_int_eq(solved.result.status, WDRO_OPTIMAL);
    assert_close(solved.result.objective, 0, 1e-12);
}
END_TEST

/* The optimum is far beyond the model's own scale, but it exists. */
START_TEST(a_distant_optimum_is_not_taken_for_none) {
    Toy toy = newsvendor_toy();
    toy.terms[0].value = -1e-3;
    int excess = toy_row(&toy, 0, WDRO_INFINITY);
    toy_term(&toy, WDRO_OBJECTIVE, toy.first + toy.second, WDRO_NONE, 1);
    toy_term(&toy, excess, toy.first + toy.second++, WDRO_NONE, 1);
    toy_term(&toy, excess, 0, 0, -1);
    toy_term(&toy, excess, WDRO_NONE, WDRO_NONE, 1e8);
    toy.values[0] = -30;
    Solved solved = solve_at(&toy, 0);
    ck_assert_int_eq(solved.result.status, WDRO_OPTIMAL);
    assert_close(solved.result.objective, -1e-3 * 1e8 / 20, 1e-7);
}
END_TEST

/* The shortfall's bound is far beyond the model's scale, and the move is as far. */
START_TEST(a_far_bound_holds_when_a_move_reaches_it) {
    Toy toy = newsvendor_toy();
    toy.terms[0].value = 4;
    toy.upper[1] = 1e7;
    wdro_settings settings = wdro_default_settings();
    settings.order = WDRO_INFINITY;
    for (int far = 0; far < 2; far++) {
        settings.radius = far ? 1e7 : 1e6;
        Solved solved = solve_toy(&toy, &settings);
        ck_assert_int_eq(solved.result.status, WDRO_OPTIMAL);
        assert_close(solved.result.objective, 3 * (15 + settings.radius) + (far ? 20 : 0), 1e-7);
    }
}
END_TEST

START_TEST(an_unbounded_second_stage_needs_a_feasible_decision) {
    Toy toy = newsvendor_toy();
    toy_term(&toy, WDRO_OBJECTIVE, toy.first + toy.second++, WDRO_NONE, -1);
    Solved solved = solve_at(&toy, _i);
    assert_cause(&solved, WDRO_UNBOUNDED, WDRO_CAUSE_DIRECTION);
    ck_assert(solved.direction[0] == 0 && solved.direction[2] > 0);

    toy.upper[0] = 16;
    toy.upper[1] = 0;
    solved = solve_at(&toy, _i);
    assert_cause(&solved, WDRO_INFEASIBLE, WDRO_CAUSE_SAMPLE);
}
END_TEST

/* The rows that are not named can go, and the problem stays infeasible. */
START_TEST(the_named_rows_suffice_and_a_direction_keeps_the_bounds) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 2, false);
    wdro_settings settings = random_ambiguity(&toy, &random, 1 + _i % 2);
    Solved solved = solve_toy(&toy, &settings);
    bool failed = solved.result.status == WDRO_INFEASIBLE || solved.result.status == WDRO_UNBOUNDED;
    ck_assert(failed || solved.result.status == WDRO_OPTIMAL);
    ck_assert(failed == (solved.result.diagnosis.cause != WDRO_CAUSE_NONE));
    if (solved.result.status == WDRO_UNBOUNDED) {
        double largest = 0;
        for (int j = 0; j < toy.first + toy.second; j++) {
            double step = solved.direction[j];
            ck_assert(step == 0 || isinf(step > 0 ? toy.upper[j] : toy.lower[j]));
            largest = fmax(largest, fabs(step));
        }
        ck_assert(largest > 0);
    } else if (failed) {
        for (int r = 0; r < toy.rows; r++) {
            toy.row_lower[r] = solved.rows[r] ? toy.row_lower[r] : -WDRO_INFINITY;
            toy.row_upper[r] = solved.rows[r] ? toy.row_upper[r] : WDRO_INFINITY;
        }
        ck_assert_int_eq(solve_toy(&toy, &settings).result.status, WDRO_INFEASIBLE);
    }
}
END_TEST

START_TEST(the_radius_is_idle_if_only_right_hand_sides_are_uncertain) {
    Toy toy = newsvendor_toy();
    Solved solved = solve_at(&toy, 2);
    ck_assert(solved.result.radius_is_idle);
    assert_close(solved.decision[0], 20, 1e-9);
    assert_close(solved.result.objective, 20 + 2 * 3, 1e-9);

    toy.support_upper[0] = 21;
    ck_assert(!solve_at(&toy, 2).result.radius_is_idle);
    toy = newsvendor_toy();
    toy_term(&toy, 0, 0, 0, 0.01);
    ck_assert(!solve_at(&toy, 2).result.radius_is_idle);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, crossed_bounds_name_their_variable_or_row);
    tcase_add_test(tests, only_the_first_stage_rows_that_conflict_are_named);
    tcase_add_loop_test(tests, a_sample_that_no_decision_can_serve_is_named, 0, 2);
    tcase_add_test(tests, a_parameter_that_can_move_too_far_is_named_and_bounds_help);
    tcase_add_test(tests, a_large_enough_radius_bounds_an_unbounded_problem);
    tcase_add_test(tests, a_distant_optimum_is_not_taken_for_none);
    tcase_add_test(tests, a_far_bound_holds_when_a_move_reaches_it);
    tcase_add_loop_test(tests, an_unbounded_second_stage_needs_a_feasible_decision, 0, 2);
    tcase_add_loop_test(tests, the_named_rows_suffice_and_a_direction_keeps_the_bounds, 0,
                        seed_count(120));
    tcase_add_test(tests, the_radius_is_idle_if_only_right_hand_sides_are_uncertain);
}
