/* The global maximum against brute force, for every gain and norm. */
#include "base/vector.h"
#include "normmax/outcomes.h"
#include "support/test.h"

enum { SEEDS = 75 };

static void check_all_objectives(Instance *instance, const Corners *corners, int capacity) {
    instance_load(instance, capacity);
    for (int index = 0; index < OBJECTIVES; index++) {
        draw_objective(instance, index);
        ProofLimits limits = tight_limits();
        limits.many = capacity > 0;
        NormOutcome outcome = prove(instance, limits);
        check_outcome(instance, outcome, brute_maximum(instance, corners));
        ck_assert_int_ne(outcome.status, NORMMAX_LOCAL);
    }
}

START_TEST(proofs_match_brute_force) {
    for (int seed = 0; seed < SEEDS; seed++) {
        Instance *instance = instance_of_family((Family)_i, seed);
        const Corners *corners = brute_corners(instance);
        check_all_objectives(instance, corners, 0);
        check_all_objectives(instance, corners, 500);
        instance_free(instance);
    }
}
END_TEST

/* Removes the ray from each row of C, which leaves C r zero only up to rounding. */
static double project_out(Instance *instance, const double *ray) {
    int d = instance->dimension;
    double largest = 0;
    for (int k = 0; k < d; k++) {
        double overlap = 0;
        for (int j = 0; j < instance->set.columns; j++) {
            overlap += instance->map[j * d + k] * ray[j];
        }
        for (int j = 0; j < instance->set.columns; j++) {
            instance->map[j * d + k] -= overlap * ray[j];
            largest = fmax(largest, fabs(instance->map[j * d + k]));
        }
    }
    return largest;
}

START_TEST(rays_that_the_map_annuls_are_ignored) {
    int tried = 0;
    for (int seed = 0; seed < 10 * SEEDS; seed++) {
        Instance *instance = instance_of_family(FAMILY_UNBOUNDED, seed);
        const Corners *corners = brute_corners(instance);
        if (corners->ray_count == 1 + corners->line_count && corners->line_count < 2 &&
            project_out(instance, corners->rays[0]) > 1e-3) {
            check_all_objectives(instance, corners, seed % 2 * 500);
            tried++;
        }
        instance_free(instance);
    }
    ck_assert_int_gt(tried, SEEDS / 2);
}
END_TEST

/* On { 0 <= p2 <= p1 + 1 }, f = -w p1 + w |p2| is level along the ray (1, 1). */
START_TEST(a_level_ray_is_no_escape) {
    for (int index = 0; index < EXPONENTS; index++) {
        Instance *instance = instance_box(2, 1, index);
        instance->upper[0] = instance->upper[1] = HUGE_VAL;
        instance_add_row(instance, (const double[]){-1, 1}, -HUGE_VAL, 1);
        instance_draw_objective(instance, GAIN_NORM, exponents[index], true);
        instance->map[0] = instance->linear[1] = 0;
        instance->map[1] = 1 + 1e-10;
        instance->linear[0] = -instance->objective.weight;
        instance_load(instance, _i * 8);
        NormOutcome outcome = prove(instance, tight_limits());
        ck_assert_int_eq(outcome.status, NORMMAX_PROVEN);
        check_outcome(instance, outcome, instance->objective.weight);
        instance_free(instance);
    }
}
END_TEST

START_TEST(the_maximum_scales_with_the_map) {
    static const double factors[] = {0, 1e-12, 1e-4, 1e5, 1e12};
    for (int seed = 0; seed < SEEDS; seed++) {
        Instance *instance = instance_of_family(seed % 2 ? FAMILY_POLYTOPE : FAMILY_BOX, seed);
        instance_draw_objective(instance, GAIN_NORM, exponents[seed % EXPONENTS], false);
        double maximum = brute_maximum(instance, brute_corners(instance));
        for (int e = 0; e < instance->set.columns * instance->dimension; e++) {
            instance->map[e] *= factors[_i];
        }
        instance_load(instance, 0);
        NormOutcome outcome = prove(instance, (ProofLimits){.relative = 1e-8, .enough = HUGE_VAL});
        ck_assert_int_eq(outcome.status, NORMMAX_PROVEN);
        ck_assert_double_le(fabs(outcome.value - factors[_i] * maximum),
                            2e-8 * factors[_i] * maximum);
        instance_free(instance);
    }
}
END_TEST

/* Rewrites the problem in other units: each column and each row gets its own. */
static void change_units(Instance *instance) {
    int d = instance->dimension;
    for (int j = 0; j < instance->set.columns; j++) {
        double unit = pow(10, wdro_random_uniform(&instance->random, -2, 2));
        instance->lower[j] /= unit;
        instance->upper[j] /= unit;
        instance->linear[j] *= unit;
        wdro_scale(d, unit, instance->map + wdro_at(j, d));
        for (int e = 0; e < instance->set.entry_count; e++) {
            instance->entries[e].value *= instance->entries[e].column == j ? unit : 1;
        }
    }
    for (int i = 0; i < instance->set.rows; i++) {
        double unit = pow(10, wdro_random_uniform(&instance->random, -6, 6));
        instance->row_lower[i] *= unit;
        instance->row_upper[i] *= unit;
        for (int e = 0; e < instance->set.entry_count; e++) {
            instance->entries[e].value *= instance->entries[e].row == i ? unit : 1;
        }
    }
}

START_TEST(the_maximum_ignores_units) {
    for (int seed = 0; seed < 4 * SEEDS; seed++) {
        Instance *instance = instance_of_family(_i ? FAMILY_POLYTOPE : FAMILY_BOX, seed);
        draw_objective(instance, seed / 2 % OBJECTIVES);
        double maximum = brute_maximum(instance, brute_corners(instance));
        change_units(instance);
        instance_load(instance, 0);
        NormOutcome outcome = prove(instance, tight_limits());
        assert_close(outcome.value, maximum, 2e-8);
        assert_close(outcome.bound, maximum, 2e-8);
        instance_free(instance);
    }
}
END_TEST

/* P grows a million times and the objective's slopes shrink to match. */
START_TEST(a_large_polyhedron_has_the_same_rays) {
    for (int seed = 0; seed < 6 * SEEDS; seed++) {
        Instance *instance = instance_of_family(FAMILY_UNBOUNDED, seed);
        int n = instance->set.columns;
        instance_draw_objective(instance, seed % 4 ? GAIN_NORM : GAIN_BOX, 1, true);
        double maximum = brute_maximum(instance, brute_corners(instance));
        wdro_scale(n, 1e6, instance->upper);
        wdro_scale(instance->set.rows, 1e6, instance->row_lower);
        wdro_scale(instance->set.rows, 1e6, instance->row_upper);
        wdro_scale(n, 1e-6, instance->linear);
        wdro_scale(n * instance->dimension, 1e-6, instance->map);
        instance_load(instance, 0);
        NormOutcome outcome = prove(instance, tight_limits());
        if (isinf(maximum)) {
            ck_assert_int_eq(outcome.status, maximum > 0 ? NORMMAX_RAY : NORMMAX_EMPTY);
        } else {
            assert_close(outcome.bound, maximum, 2e-8);
        }
        instance_free(instance);
    }
}
END_TEST

START_TEST(extreme_prices_and_weights_are_exact) {
    static const double extremes[] = {0, 1e-6, 1e6, 1e30};
    for (int seed = 0; seed < SEEDS; seed++) {
        Instance *instance = instance_of_family((Family)(seed % FAMILY_COUNT), seed / 3);
        const Corners *corners = brute_corners(instance);
        instance_load(instance, 0);
        for (int kind = GAIN_NORM; kind <= GAIN_BOX; kind++) {
            instance_draw_objective(instance, (GainKind)kind, 1 + seed % 2, true);
            instance->objective.price = extremes[_i];
            instance->objective.weight = fmin(extremes[_i], 1e6);
            NormOutcome outcome = prove(instance, tight_limits());
            check_outcome(instance, outcome, brute_maximum(instance, corners));
            ck_assert_int_ne(outcome.status, NORMMAX_LOCAL);
        }
        instance_free(instance);
    }
}
END_TEST

static bool count_down(void *context) {
    return (*(int *)context)-- <= 0;
}

/* Cancels the proof at its `checks`-th look at the clock. */
static NormOutcome prove_briefly(Instance *instance, int checks) {
    Stop stop = {{.cancelled = count_down, .context = &checks}, HUGE_VAL};
    ProofLimits limits = tight_limits();
    limits.stop = &stop;
    return prove(instance, limits);
}

START_TEST(bounds_hold_after_a_stop) {
    int stopped = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        Instance *instance = instance_of_family((Family)_i, seed);
        const Corners *corners = brute_corners(instance);
        instance_load(instance, 0);
        for (int index = 0; index < OBJECTIVES; index++) {
            draw_objective(instance, index);
            NormOutcome outcome = prove_briefly(instance, seed % 7);
            check_outcome(instance, outcome, brute_maximum(instance, corners));
            ck_assert(outcome.bound < HUGE_VAL || corners->ray_count > 0);
            stopped += outcome.status == NORMMAX_LOCAL;
        }
        instance_free(instance);
    }
    ck_assert_int_gt(stopped, SEEDS / 2);
}
END_TEST

/* The semidefinite bound is within sqrt(pi / 2) of the 2-norm's maximum; the others are looser. */
START_TEST(a_stopped_search_of_a_large_box_is_not_far_off) {
    Instance *instance = instance_box(MOST_COLUMNS, MOST_COORDINATES, _i);
    instance_draw_objective(instance, GAIN_NORM, exponents[_i], false);
    instance_load(instance, 0);
    NormOutcome first = prove_briefly(instance, 0);
    NormOutcome later = prove_briefly(instance, 20);
    ck_assert_int_eq(later.status, NORMMAX_LOCAL);
    check_outcome(instance, later, later.value);
    ck_assert_double_ge(first.bound, later.value);
    ck_assert_double_le(later.bound, (exponents[_i] == 2 ? 1.26 : 1.5) * later.value);
    instance_free(instance);
}
END_TEST

START_TEST(stopped_sign_fixing_keeps_a_bound) {
    Instance *instance = instance_box(32, 20, 0);
    instance_draw_objective(instance, GAIN_BOX, 1, true);
    instance_load(instance, 0);
    NormOutcome first = prove_briefly(instance, 0);
    NormOutcome later = prove_briefly(instance, 70);
    ck_assert_int_eq(first.status, NORMMAX_LOCAL);
    ck_assert(first.bound >= later.value && first.bound < 4 * later.value);
    instance_free(instance);
}
END_TEST

START_TEST(enough_ends_the_search_only_above_it) {
    for (int seed = 0; seed < SEEDS; seed++) {
        Instance *instance = instance_of_family(seed % 2 ? FAMILY_POLYTOPE : FAMILY_PRODUCT, seed);
        draw_objective(instance, seed % OBJECTIVES);
        double maximum = brute_maximum(instance, brute_corners(instance));
        ProofLimits limits = tight_limits();
        instance_load(instance, 0);
        limits.enough = maximum - 1e-4;
        NormOutcome outcome = prove(instance, limits);
        check_outcome(instance, outcome, maximum);
        ck_assert_double_gt(outcome.value, limits.enough);
        limits.enough = maximum + 1e-4;
        ck_assert_int_eq(prove(instance, limits).status, NORMMAX_PROVEN);
        instance_free(instance);
    }
}
END_TEST

START_TEST(by_table_gives_up_without_one) {
    Instance *instance = instance_box(8, 3, 0);
    ProofLimits limits = tight_limits();
    limits.by_table = true;
    instance_load(instance, 255 + _i);
    NormOutcome outcome = prove(instance, limits);
    ck_assert_int_eq(outcome.status, _i ? NORMMAX_PROVEN : NORMMAX_LOCAL);
    check_outcome(instance, outcome, brute_box_maximum(instance));
    instance_free(instance);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, proofs_match_brute_force, 0, FAMILY_COUNT);
    tcase_add_test(tests, rays_that_the_map_annuls_are_ignored);
    tcase_add_loop_test(tests, a_level_ray_is_no_escape, 0, 2);
    tcase_add_loop_test(tests, the_maximum_scales_with_the_map, 0, 5);
    tcase_add_loop_test(tests, the_maximum_ignores_units, 0, 2);
    tcase_add_test(tests, a_large_polyhedron_has_the_same_rays);
    tcase_add_loop_test(tests, extreme_prices_and_weights_are_exact, 0, 4);
    tcase_add_loop_test(tests, bounds_hold_after_a_stop, FAMILY_POLYTOPE, FAMILY_COUNT);
    tcase_add_loop_test(tests, a_stopped_search_of_a_large_box_is_not_far_off, 0, 4);
    tcase_add_test(tests, stopped_sign_fixing_keeps_a_bound);
    tcase_add_test(tests, enough_ends_the_search_only_above_it);
    tcase_add_loop_test(tests, by_table_gives_up_without_one, 0, 2);
}
