/* However a solve is cut short, its bounds hold, and its decision is as good as they say. */
#include "support/models.h"
#include "support/test.h"

typedef struct {
    int polls_left, reports;
    double optimum, slack;
    double now;
    wdro_progress last;
} Watcher;

static bool cancel_after_polls(void *context) {
    Watcher *watcher = context;
    return watcher->polls_left-- <= 0;
}

static double ticking_clock(void *context) {
    Watcher *watcher = context;
    return watcher->now++;
}

static void assert_encloses(const Watcher *watcher, double lower, double upper) {
    ck_assert_msg(lower <= watcher->optimum + watcher->slack &&
                      upper >= watcher->optimum - watcher->slack,
                  "%.12g is not between %.12g and %.12g", watcher->optimum, lower, upper);
}

static void check_progress(void *context, const wdro_progress *progress) {
    Watcher *watcher = context;
    assert_encloses(watcher, progress->lower_bound, progress->upper_bound);
    ck_assert(watcher->reports == 0 || progress->iteration > watcher->last.iteration);
    watcher->last = *progress;
    watcher->reports++;
}

static Watcher watch_for(const Toy *toy, const wdro_settings *settings) {
    wdro_result full = solve_toy(toy, settings).result;
    ck_assert_int_eq(full.status, WDRO_OPTIMAL);
    return (Watcher){.optimum = full.objective, .slack = 2e-7 * fmax(1, fabs(full.objective))};
}

/* Returns whether the solve was cut short. */
static bool check_early_end(const Toy *toy, const wdro_settings *plain,
                            const wdro_settings *limited, const Watcher *watcher) {
    Solved solved = solve_toy(toy, limited);
    ck_assert(solved.result.status == WDRO_LIMIT || solved.result.status == WDRO_OPTIMAL);
    assert_encloses(watcher, solved.result.lower_bound, solved.result.upper_bound);
    double promised = toy->maximize ? -solved.result.lower_bound : solved.result.upper_bound;
    if (isfinite(promised)) {
        wdro_result judged;
        wdro_solver *solver = toy_solver(toy, plain);
        ck_assert_ptr_nonnull(solved.result.decision);
        ck_assert_int_eq(wdro_worst_case(solver, solved.decision, &judged, NULL, NULL), WDRO_OK);
        ck_assert_int_eq(judged.status, WDRO_OPTIMAL);
        ck_assert_double_le(toy->maximize ? -judged.objective : judged.objective,
                            promised + 2e-7 * fmax(1, fabs(promised)));
        wdro_destroy(solver);
    }
    return solved.result.status == WDRO_LIMIT;
}

START_TEST(cancelling_at_any_moment) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 2, true);
    wdro_settings plain = random_ambiguity(&toy, &random, 1 + _i % 2);
    Watcher watcher = watch_for(&toy, &plain);
    wdro_settings limited = plain;
    limited.monitor = (wdro_monitor){.cancelled = cancel_after_polls, .context = &watcher};
    int polls = 0;
    do {
        watcher.polls_left = polls;
        polls += 1 + polls / 3;
    } while (check_early_end(&toy, &plain, &limited, &watcher));
    ck_assert_int_gt(polls, 1);
}
END_TEST

START_TEST(limits_on_time_iterations_and_cuts) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 2, true);
    wdro_settings plain = random_ambiguity(&toy, &random, 1 + _i % 2);
    Watcher watcher = watch_for(&toy, &plain);
    for (int limit = 1; limit < 9; limit += 2) {
        wdro_settings limited = plain;
        limited.max_iterations = limit;
        check_early_end(&toy, &plain, &limited, &watcher);
        limited = plain;
        limited.max_cuts = limited.max_vertices = limit;
        check_early_end(&toy, &plain, &limited, &watcher);
        limited = plain;
        limited.time_limit = limit * limit;
        limited.monitor = (wdro_monitor){.clock = ticking_clock, .context = &watcher};
        check_early_end(&toy, &plain, &limited, &watcher);
    }
}
END_TEST

START_TEST(every_reported_pair_of_bounds_holds) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 2, true);
    wdro_settings settings = random_ambiguity(&toy, &random, 1 + _i % 2);
    settings.norm_max = _i % 4 == 0 ? WDRO_NORM_MAX_ENUMERATE : WDRO_NORM_MAX_AUTO;
    Watcher watcher = watch_for(&toy, &settings);
    settings.monitor = (wdro_monitor){.progress = check_progress, .context = &watcher};
    wdro_result result = solve_toy(&toy, &settings).result;
    ck_assert_int_eq(watcher.last.iteration, result.iterations);
    ck_assert(watcher.last.lower_bound == result.lower_bound &&
              watcher.last.upper_bound == result.upper_bound);
}
END_TEST

START_TEST(the_tolerance_sets_the_gap) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 2, true);
    wdro_settings settings = random_ambiguity(&toy, &random, 1 + _i % 2);
    Watcher watcher = watch_for(&toy, &settings);
    for (int digits = 1; digits <= 9; digits += 4) {
        wdro_result result;
        settings.tolerance = pow(10, -digits);
        wdro_solver *solver = toy_solver(&toy, &settings);
        ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
        ck_assert_int_eq(result.status, WDRO_OPTIMAL);
        assert_encloses(&watcher, result.lower_bound, result.upper_bound);
        ck_assert_double_le(result.upper_bound - result.lower_bound,
                            settings.tolerance * fmax(fabs(result.objective), 1));
        wdro_destroy(solver);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, cancelling_at_any_moment, 0, seed_count(24));
    tcase_add_loop_test(tests, limits_on_time_iterations_and_cuts, 0, seed_count(24));
    tcase_add_loop_test(tests, every_reported_pair_of_bounds_holds, 0, seed_count(40));
    tcase_add_loop_test(tests, the_tolerance_sets_the_gap, 0, seed_count(24));
}
