/* What the public call refuses: bad data, short buffers, work past its limits, false proofs. */
#include "lp/certify.h"
#include "support/small_lp.h"
#include "support/test.h"

#include <stdlib.h>

static SmallLp program;
static wdro_lp_problem problem;
static wdro_lp_settings settings;
static wdro_lp_solution solution;
static double optimum;

static void plant(void) {
    Random random = {7};
    optimum = small_lp_plant(&program, &random, 30, 30);
    problem = small_lp_problem(&program);
    settings = wdro_lp_default_settings();
}

static wdro_fault refusal(void) {
    wdro_fault fault = {0};
    ck_assert_int_eq(wdro_lp_solve(&problem, &settings, &solution, &fault), WDRO_ERROR_ARGUMENT);
    ck_assert_ptr_nonnull(fault.message);
    plant();
    return fault;
}

static wdro_status solve(void) {
    ck_assert_int_eq(wdro_lp_solve(&problem, &settings, &solution, NULL), WDRO_OK);
    return solution.status;
}

START_TEST(bad_data_is_refused_with_its_place) {
    program.entries[5].value = NAN;
    ck_assert_int_eq(refusal().term, 5);
    program.entries[6].row = problem.rows;
    ck_assert_int_eq(refusal().term, 6);
    program.entries[7].column = -1;
    ck_assert_int_eq(refusal().term, 7);
    program.cost[3] = HUGE_VAL;
    ck_assert_int_eq(refusal().variable, 3);
    program.lower[4] = HUGE_VAL;
    ck_assert_int_eq(refusal().variable, 4);
    program.row_upper[2] = NAN;
    ck_assert_int_eq(refusal().row, 2);
    problem.rows = -1;
    refusal();
    problem.upper = NULL;
    refusal();
    problem.constant = NAN;
    refusal();
    settings.tolerance = 0;
    refusal();
    settings.time_limit = 1; /* without a clock */
    refusal();
    ck_assert_int_eq(wdro_lp_solve(NULL, NULL, &solution, NULL), WDRO_ERROR_ARGUMENT);
    ck_assert_int_eq(wdro_lp_solve(&problem, NULL, NULL, NULL), WDRO_ERROR_ARGUMENT);
    ck_assert_int_eq(wdro_lp_workspace_size(&problem, NULL, NULL), WDRO_ERROR_ARGUMENT);
}
END_TEST

START_TEST(the_stated_size_fits_at_any_address_and_less_does_not) {
    size_t bytes = 0;
    ck_assert_int_eq(wdro_lp_workspace_size(&problem, &bytes, NULL), WDRO_OK);
    for (size_t offset = 0; offset < 64; offset += 9) {
        unsigned char *buffer = malloc(bytes + offset);
        ck_assert_int_eq(wdro_lp_solve_in(&problem, NULL, buffer + offset, bytes, &solution, NULL),
                         WDRO_OK);
        assert_close(solution.objective, optimum, 1e-9);
        free(buffer);
    }
    for (size_t less = bytes - 1; less > 0; less = less * 7 / 8) {
        void *buffer = malloc(less);
        ck_assert_int_eq(wdro_lp_solve_in(&problem, NULL, buffer, less, &solution, NULL),
                         WDRO_ERROR_BUFFER);
        free(buffer);
    }
}
END_TEST

static void count_reports(void *context, const wdro_progress *progress) {
    int *reports = context;
    ck_assert_int_eq(progress->iteration, ++*reports);
}

/* One second passes with each report. */
static double report_clock(void *context) {
    return *(int *)context;
}

static bool cancel_after_two(void *context) {
    return *(int *)context >= 2;
}

/* Says yes only once, as a flag that is cleared on reading would. */
static bool cancel_once(void *context) {
    return ++*(int *)context == 1;
}

START_TEST(one_cancellation_ends_every_attempt) {
    int calls = 0;
    settings.monitor = (wdro_monitor){.cancelled = cancel_once, .context = &calls};
    ck_assert_int_eq(solve(), WDRO_LIMIT);
    ck_assert_int_eq(solution.iterations, 0);
}
END_TEST

START_TEST(limits_stop_the_solve) {
    int reports = 0;
    settings.max_iterations = 3;
    ck_assert_int_eq(solve(), WDRO_LIMIT);
    ck_assert_int_eq(solution.iterations, 3);
    settings.max_iterations = 0;
    settings.time_limit = 4;
    settings.monitor = (wdro_monitor){report_clock, NULL, count_reports, &reports};
    ck_assert_int_eq(solve(), WDRO_LIMIT);
    ck_assert_int_eq(solution.iterations, 4);
    reports = 0;
    settings.monitor.cancelled = cancel_after_two;
    ck_assert_int_eq(solve(), WDRO_LIMIT);
    ck_assert_int_eq(solution.iterations, 2);
}
END_TEST

/* min x - y with x + y >= 2, x >= 0, 0 <= y <= 1: the optimum is (1, 1), with the dual 1. */
START_TEST(false_claims_fail_their_checks) {
    program = (SmallLp){.rows = 1,
                        .columns = 2,
                        .a = {{1, 1}},
                        .cost = {1, -1},
                        .upper = {HUGE_VAL, 1},
                        .row_lower = {2},
                        .row_upper = {HUGE_VAL}};
    void *buffer = NULL;
    Simplex *lp = small_lp_new_simplex((SimplexShape){1, 2, 2}, &buffer);
    problem = small_lp_problem(&program);
    wdro_simplex_load(lp, &problem, false);
    wdro_simplex_solve(lp, NULL);
    const double best[] = {1, 1}, worse[] = {2, 1}, outside[] = {0, 1}, one = 1, two = 2;
    LpResiduals exact = wdro_lp_residuals(lp, best, &one);
    ck_assert_double_eq(exact.primal + exact.dual + exact.gap, 0);
    ck_assert_double_gt(wdro_lp_residuals(lp, worse, &one).gap, 0.1);
    ck_assert_double_gt(wdro_lp_residuals(lp, outside, &one).primal, 0.1);
    ck_assert_double_gt(wdro_lp_residuals(lp, best, &two).dual, 0.1);
    ck_assert_double_gt(wdro_lp_residuals(lp, (double[]){NAN, 1}, &one).primal, 0.1);

    ck_assert(!wdro_lp_proves_infeasible(lp, &one));
    ck_assert(!wdro_lp_proves_unbounded(lp, outside));
    wdro_simplex_set_bounds(lp, 0, 0, 0.5);
    ck_assert(wdro_lp_proves_infeasible(lp, &one));
    wdro_simplex_set_bounds(lp, 1, 0, HUGE_VAL);
    ck_assert(wdro_lp_proves_unbounded(lp, outside));
    wdro_simplex_set_row_bounds(lp, 0, 2, 3);
    ck_assert(!wdro_lp_proves_unbounded(lp, outside));
    free(buffer);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, plant, NULL);
    tcase_add_test(tests, bad_data_is_refused_with_its_place);
    tcase_add_test(tests, the_stated_size_fits_at_any_address_and_less_does_not);
    tcase_add_test(tests, limits_stop_the_solve);
    tcase_add_test(tests, one_cancellation_ends_every_attempt);
    tcase_add_test(tests, false_claims_fail_their_checks);
}
