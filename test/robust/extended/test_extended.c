/* Extended precision against the formulations, on ordinary data, where both must be right. */
#include "robust/api/solver.h"
#include "robust/extended/wide.h"
#include "support/models.h"
#include "support/test.h"

START_TEST(small_terms_survive_beside_huge_ones) {
    Wide third = wdro_wide_divide(wdro_wide(1), wdro_wide(3));
    Wide huge = wdro_wide_multiply(wdro_wide(-1e25), wdro_wide(1e25));
    assert_close(wdro_wide_round(wdro_wide_subtract(wdro_wide_add(huge, third), huge)), 1.0 / 3, 0);
    ck_assert_int_eq(wdro_wide_compare(wdro_wide_multiply(third, wdro_wide(3)), wdro_wide(1)), 0);
    ck_assert_int_eq(wdro_wide_compare(wdro_wide(1.0 / 3), third), -1);
    ck_assert_int_eq(wdro_wide_compare(wdro_wide_as_written(1.0 / 3), third), 0);
    Wide sum = wdro_wide_add(wdro_wide_as_written(0.123456789012), wdro_wide_as_written(0.2));
    ck_assert_int_eq(wdro_wide_compare(sum, wdro_wide_as_written(0.323456789012)), 0);
}
END_TEST

typedef enum { PLAIN, STANDARDIZED, STATIC, MOMENT, CVAR, INTEGER, SUPPORT_ROW, VARIANTS } Variant;

static void vary(Toy *toy, wdro_settings *settings, Variant variant) {
    static const bool integer[TOY_VARIABLES] = {true, false, true};
    static const wdro_entry entries[] = {{0, 0, 1}, {0, 1, 1}};
    static const double lower = -2.25;
    static const double upper = 2;
    settings->standardize = variant == STANDARDIZED;
    settings->cvar_level = variant == CVAR ? 0.75 : 0;
    settings->cvar_weight = variant == CVAR ? toy->samples % 2 ? 1 : 0.5 : 0;
    settings->integer = variant == INTEGER ? integer : NULL;
    if (variant == SUPPORT_ROW) {
        int count = wdro_min_int(toy->parameters, 2);
        settings->support = (wdro_support_rows){1, count, entries, &lower, &upper};
    }
    if (variant == STATIC || variant == MOMENT) {
        wdro_fill(TOY_PARAMETERS, -WDRO_INFINITY, toy->support_lower);
        wdro_fill(TOY_PARAMETERS, WDRO_INFINITY, toy->support_upper);
        settings->method = variant == STATIC ? WDRO_METHOD_STATIC : WDRO_METHOD_MOMENT;
        settings->norm = variant == STATIC ? settings->norm : 2;
        settings->order = 1;
    }
}

START_TEST(every_kind_of_problem_has_the_formulations_optimum) {
    Random random = {(uint64_t)_i};
    Variant variant = (Variant)(_i % VARIANTS);
    int uncertainty = variant == STATIC || variant == MOMENT ? UNCERTAIN_COSTS : 1 + _i % 2;
    Toy toy = random_toy(&random, uncertainty, _i % 3 != 0 || variant == INTEGER);
    wdro_settings settings = random_ambiguity(&toy, &random, uncertainty);
    if (variant == SUPPORT_ROW) {
        bound_toy_parameters(&toy, &random, true);
    }
    vary(&toy, &settings, variant);
    wdro_solver *solver = toy_solver(&toy, &settings);
    wdro_result result;
    ck_assert(!wdro_solve(solver, &result, NULL));
    ck_assert_int_lt(result.status, WDRO_LIMIT);

    ExtendedRequest request = {wdro_spare_room(solver), 1e8, settings.radius, NULL, WDRO_LIMIT};
    Interval bounds;
    wdro_set_instance_radius(&solver->instance, settings.radius);
    ck_assert_int_eq(wdro_solve_extended(&solver->instance, &request, NULL, &bounds),
                     result.status);
    if (result.status == WDRO_OPTIMAL) {
        assert_close(bounds.lower * solver->instance.model.scaling.cost, result.objective, 2e-7);
        assert_close(bounds.upper * solver->instance.model.scaling.cost, result.objective, 2e-7);
    }
    wdro_destroy(solver);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, small_terms_survive_beside_huge_ones);
    tcase_add_loop_test(tests, every_kind_of_problem_has_the_formulations_optimum, 0,
                        seed_count(12 * VARIANTS));
}
