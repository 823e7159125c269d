/* An updated solver gives what a new one does. */
#include "support/models.h"
#include "support/test.h"

static wdro_result solve_after_update(wdro_solver *solver, const Toy *toy) {
    wdro_problem problem = toy_problem(toy);
    wdro_samples samples = toy_samples(toy);
    wdro_fault fault = {0};
    wdro_result result;
    ck_assert_msg(!wdro_update(solver, &problem, &samples, &fault), "%s", fault.message);
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    return result;
}

/* In turn: the constants and a sample; the bounds; the terms; the unit of cost. */
static void change_toy(Toy *toy, Random *random, int step) {
    for (int r = 0; r < toy->rows && step == 0; r++) {
        double shift = wdro_random_uniform(random, -0.25, 0.25);
        toy->row_lower[r] += shift;
        toy->row_upper[r] += shift;
    }
    for (int k = 0; k < toy->parameters && step == 0; k++) {
        toy->values[k] =
            (toy->values[k] + toy->values[(toy->samples - 1) * toy->parameters + k]) / 2;
    }
    for (int j = 0; j < toy->first + toy->second && step == 1; j++) {
        toy->upper[j] += toy->upper[j] > toy->lower[j] ? wdro_random_uniform(random, 0, 1) : 0;
    }
    for (int t = 0; t < toy->term_count && step >= 2; t++) {
        bool cost = toy->terms[t].row == WDRO_OBJECTIVE;
        toy->terms[t].value *= step == 2 ? wdro_random_uniform(random, 0.9, 1.1) : cost ? 1e6 : 1;
    }
}

START_TEST(updates_agree_with_new_solvers) {
    Random random = {(uint64_t)_i + 1};
    int uncertainty = 1 + _i % 3;
    Toy toy = random_toy(&random, uncertainty, true);
    wdro_settings settings = random_ambiguity(&toy, &random, uncertainty);
    bool integer[TOY_VARIABLES] = {true};
    settings.integer = _i % 5 == 0 ? integer : NULL;
    if (uncertainty == (UNCERTAIN_ROWS | UNCERTAIN_COSTS)) {
        settings.radius = 0;
    }
    wdro_solver *solver = toy_solver(&toy, &settings);
    solve_after_update(solver, &toy);
    for (int step = 0; step < 4; step++) {
        change_toy(&toy, &random, step);
        wdro_result updated = solve_after_update(solver, &toy);
        wdro_result fresh = solve_toy(&toy, &settings).result;
        ck_assert_int_eq(updated.status, fresh.status);
        if (fresh.status == WDRO_OPTIMAL) {
            double unit = step == 3 ? 1e6 : 1;
            assert_close(updated.objective / unit, fresh.objective / unit, 1e-6);
        }
    }
    wdro_destroy(solver);
}
END_TEST

START_TEST(an_update_that_needs_other_memory_is_refused) {
    Toy toy = newsvendor_toy();
    toy_term(&toy, WDRO_OBJECTIVE, 1, 0, 0);
    Toy changed = toy;
    changed.upper[1] = _i == 0 ? 50 : changed.upper[1];
    changed.terms[toy.term_count - 1].value = _i == 1;
    changed.support_upper[0] = _i == 2 ? 50 : WDRO_INFINITY;
    changed.term_count -= _i == 3;
    wdro_solver *solver = toy_solver(&toy, NULL);
    wdro_problem problem = toy_problem(&changed);
    wdro_samples samples = toy_samples(&toy);
    wdro_result result;
    ck_assert_int_eq(wdro_update(solver, &problem, &samples, NULL), WDRO_ERROR_ARGUMENT);
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_ERROR_ARGUMENT);
    ck_assert_int_eq(wdro_set_samples(solver, &samples, NULL), WDRO_ERROR_ARGUMENT);
    assert_close(solve_after_update(solver, &toy).objective, 20, 1e-7);
    wdro_destroy(solver);
}
END_TEST

static bool is_set(void *flag) {
    return *(bool *)flag;
}

START_TEST(a_missed_deadline_leaves_the_last_decision_if_it_is_allowed) {
    Toy toy = newsvendor_toy();
    bool late = false;
    wdro_settings settings = wdro_default_settings();
    settings.monitor = (wdro_monitor){.cancelled = is_set, .context = &late};
    toy.upper[0] = 30;
    wdro_solver *solver = toy_solver(&toy, &settings);
    assert_close(solve_after_update(solver, &toy).decision[0], 20, 1e-7);
    late = true;
    toy.values[1] = 25;
    wdro_result result = solve_after_update(solver, &toy);
    ck_assert_int_eq(result.status, WDRO_LIMIT);
    ck_assert(result.lower_bound <= 25 && result.upper_bound >= 25);
    assert_close(result.decision[0], 20, 1e-7);
    toy.upper[0] = 12;
    result = solve_after_update(solver, &toy);
    ck_assert(!result.decision || result.decision[0] <= 12);
    wdro_destroy(solver);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, updates_agree_with_new_solvers, 0, seed_count(90));
    tcase_add_loop_test(tests, an_update_that_needs_other_memory_is_refused, 0, 4);
    tcase_add_test(tests, a_missed_deadline_leaves_the_last_decision_if_it_is_allowed);
}
