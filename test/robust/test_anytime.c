/* Solves that are stopped, on a model too large for the exact search. The clock counts its own
 * readings, so nothing here depends on the machine. */
#include "base/features.h"
#include "base/vector.h"
#include "support/models.h"
#include "support/test.h"
#include "wdro_io.h"

#include <stdlib.h>
#include <string.h>

enum { PERIODS = 10, PARAMETERS = 2 * PERIODS, SAMPLES = 12, MAX_REPORTS = 400 };
#define ROUGH_GAP 0.05
#define TICK 1e-5 /* seconds for each reading of the clock */

/* Two products share overtime and carry stock, so every demand's slope depends on many others. */
static const char LOT_SIZING[] =
    "set T = 1..10\nset P = 1..2\nfirst make[P, T]\nsecond stock[P, T] late[P, T] rush[P, T]\n"
    "uncertain demand[P, T]\nminimize\n"
    "  sum((2 + p / 2) make[p, t] + 0.4 stock[p, t] + (1 + t * t / 4) late[p, t] + 7 rush[p, t] "
    "for p in P, t in T)\n"
    "subject to\n"
    "  stock[p, 1] - late[p, 1] = make[p, 1] + rush[p, 1] - demand[p, 1] for p in P\n"
    "  stock[p, t] - late[p, t] = stock[p, t - 1] - late[p, t - 1] + make[p, t] + rush[p, t] - "
    "demand[p, t] for p in P, t in T if t > 1\n"
    "  sum(rush[p, t] for p in P) <= 9 for t in T\n"
    "  sum(make[p, t] for p in P) <= 46 for t in T\n"
    "bounds\n  0 <= demand[p, t] <= 45 for p in P, t in T\nend\n";

typedef struct {
    wdro_model model;
    double values[SAMPLES * PARAMETERS];
    wdro_samples samples;
    wdro_settings settings;
    double ticks;
    int reports;
    wdro_progress progress[MAX_REPORTS];
} Plant;

static double tick(void *context) {
    return TICK * ++((Plant *)context)->ticks;
}

static void record(void *context, const wdro_progress *progress) {
    Plant *plant = context;
    if (plant->reports < MAX_REPORTS) {
        plant->progress[plant->reports++] = *progress;
    }
}

static const struct {
    double order, norm, radius;
} SETS[] = {{1, 1, 20},
            {WDRO_INFINITY, WDRO_INFINITY, 2},
            {2, 2, 6},
            {1, 2, 6},
            {1, WDRO_INFINITY, 2},
            {WDRO_INFINITY, 2, 6},
            {2, 1, 10}};

static Plant *open_plant(int set) {
    Plant *plant = calloc(1, sizeof *plant);
    wdro_source source = {"lot sizing", LOT_SIZING, strlen(LOT_SIZING)};
    ck_assert_int_eq(wdro_read_model(&source, &plant->model, NULL), WDRO_OK);
    Random random = {7};
    for (int k = 0; k < SAMPLES * PARAMETERS; k++) {
        plant->values[k] = wdro_random_uniform(&random, 10, 30);
    }
    plant->samples = (wdro_samples){SAMPLES, plant->values, NULL};
    plant->settings = wdro_default_settings();
    plant->settings.order = SETS[set].order;
    plant->settings.norm = SETS[set].norm;
    plant->settings.radius = SETS[set].radius;
    plant->settings.monitor = (wdro_monitor){tick, NULL, record, plant};
    return plant;
}

static void close_plant(Plant *plant) {
    wdro_model_free(&plant->model);
    free(plant);
}

static wdro_result solve_plant(Plant *plant, wdro_settings settings, double *decision) {
    wdro_result result;
    plant->reports = 0;
    ck_assert_int_eq(
        wdro_solve_once(&plant->model.problem, &plant->samples, &settings, decision, &result, NULL),
        WDRO_OK);
    return result;
}

static wdro_result solve_at_radius_zero(Plant *plant) {
    double decision[PARAMETERS];
    wdro_settings settings = plant->settings;
    settings.radius = 0;
    wdro_result result = solve_plant(plant, settings, decision);
    ck_assert_int_eq(result.status, WDRO_OPTIMAL);
    return result;
}

START_TEST(the_bounds_start_from_the_sample_average_and_close_steadily) {
    Plant *plant = open_plant(_i);
    double decision[PARAMETERS];
    wdro_result average = solve_at_radius_zero(plant);
    plant->settings.tolerance = ROUGH_GAP;
    wdro_result result = solve_plant(plant, plant->settings, decision);
    ck_assert_int_eq(result.status, WDRO_OPTIMAL);
    ck_assert_int_gt(plant->reports, 3);
    int with_upper_bound = 0;
    for (int r = 1; r < plant->reports; r++) {
        const wdro_progress *now = &plant->progress[r];
        ck_assert_double_ge(now->lower_bound, now[-1].lower_bound);
        ck_assert_double_le(now->upper_bound, now[-1].upper_bound);
        if (isfinite(now->upper_bound)) {
            ck_assert_double_ge(now->lower_bound, (1 - ROUGH_GAP) * average.objective);
            with_upper_bound++;
        }
    }
    ck_assert_int_ge(with_upper_bound, 2);
    close_plant(plant);
}
END_TEST

START_TEST(soon_after_radius_zero_there_is_a_decision_with_bounds) {
    Plant *plant = open_plant(_i);
    double decision[PARAMETERS];
    wdro_result average = solve_at_radius_zero(plant);
    plant->settings.max_iterations = average.iterations + 3;
    wdro_result early = solve_plant(plant, plant->settings, decision);
    ck_assert_int_eq(early.status, WDRO_LIMIT);
    ck_assert_ptr_nonnull(early.decision);
    ck_assert_double_ge(early.lower_bound, average.lower_bound * (1 - 1e-6));
    ck_assert_double_finite(early.upper_bound);
    plant->settings.max_iterations = 0;
    plant->settings.tolerance = ROUGH_GAP;
    wdro_result late = solve_plant(plant, plant->settings, decision);
    ck_assert_double_le(early.lower_bound, late.upper_bound);
    ck_assert_double_ge(early.upper_bound, late.lower_bound);
    close_plant(plant);
}
END_TEST

static double transport_distance(const Plant *plant, const wdro_distribution *worst) {
    double order = plant->settings.order;
    double total = 0;
    for (int a = 0; a < worst->count; a++) {
        double move[PARAMETERS];
        for (int k = 0; k < PARAMETERS; k++) {
            move[k] = worst->values[a * PARAMETERS + k] -
                      plant->values[worst->sources[a] * PARAMETERS + k];
        }
        double length = wdro_norm(PARAMETERS, move, plant->settings.norm);
        total = isinf(order) ? fmax(total, length) : total + worst->weights[a] * pow(length, order);
    }
    return isinf(order) ? total : pow(total, 1 / order);
}

static bool has_small_gap(void *context) {
    const Plant *plant = context;
    const wdro_progress *last = &plant->progress[plant->reports - (plant->reports > 0)];
    return plant->reports > 0 && last->upper_bound < 1.08 * last->lower_bound;
}

START_TEST(a_cancelled_solve_gives_the_worst_distribution_that_it_found) {
    Plant *plant = open_plant(_i);
    double values[WDRO_MAX_ATOMS(SAMPLES) * PARAMETERS];
    double weights[WDRO_MAX_ATOMS(SAMPLES)];
    int sources[WDRO_MAX_ATOMS(SAMPLES)];
    double decision[PARAMETERS];
    wdro_distribution worst = {.values = values, .weights = weights, .sources = sources};
    wdro_solver *solver = NULL;
    wdro_result result;
    wdro_evaluation there;
    plant->settings.monitor.cancelled = has_small_gap;
    ck_assert_int_eq(wdro_create(&plant->model.problem, SAMPLES, &plant->settings, &solver, NULL),
                     WDRO_OK);
    ck_assert_int_eq(wdro_set_samples(solver, &plant->samples, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    ck_assert_int_eq(result.status, WDRO_LIMIT);
    memcpy(decision, result.decision, sizeof decision);
    ck_assert_int_eq(wdro_worst_case(solver, decision, &result, &worst, NULL), WDRO_OK);
    ck_assert_int_ge(worst.count, SAMPLES);
    ck_assert_double_le(transport_distance(plant, &worst), plant->settings.radius * (1 + 1e-9));
    plant->reports = 0;
    wdro_samples atoms = {worst.count, values, weights};
    ck_assert_int_eq(wdro_evaluate(solver, decision, &atoms, NULL, &there, NULL), WDRO_OK);
    ck_assert_double_le(there.mean, result.upper_bound * (1 + 1e-9));
    ck_assert_double_ge(there.mean, 0.97 * result.lower_bound);
    wdro_destroy(solver);
    close_plant(plant);
}
END_TEST

/* The least buffer has no room for rules, so there the exact search alone finds the optimum. */
START_TEST(rules_and_the_exact_search_agree) {
    Plant *plant = open_plant(_i);
    double decision[PARAMETERS];
    plant->samples.count = 2;
    plant->settings.radius /= 4;
    wdro_result with_rules = solve_plant(plant, plant->settings, decision);
    size_t bytes = 0;
    wdro_solver *solver = NULL;
    wdro_result exact;
    ck_assert_int_eq(
        wdro_least_workspace_size(&plant->model.problem, 2, &plant->settings, &bytes, NULL),
        WDRO_OK);
    void *buffer = malloc(bytes);
    ck_assert_int_eq(
        wdro_setup(&plant->model.problem, 2, &plant->settings, buffer, bytes, &solver, NULL),
        WDRO_OK);
    ck_assert_int_eq(wdro_set_samples(solver, &plant->samples, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_worst_case(solver, decision, &exact, NULL, NULL), WDRO_OK);
    ck_assert_int_eq(with_rules.status, WDRO_OPTIMAL);
    ck_assert_int_eq(exact.status, WDRO_OPTIMAL);
    assert_close(with_rules.objective, exact.objective, 3e-7);
    free(buffer);
    close_plant(plant);
}
END_TEST

START_TEST(tuning_under_a_time_limit_chooses_a_radius) {
    Plant *plant = open_plant(0);
    plant->settings.time_limit = 1e9;
    solve_at_radius_zero(plant);
    plant->settings.time_limit = TICK * plant->ticks * 150;
    wdro_solver *solver = NULL;
    wdro_tuning tuning;
    wdro_result result;
    ck_assert_int_eq(wdro_create(&plant->model.problem, SAMPLES, &plant->settings, &solver, NULL),
                     WDRO_OK);
    plant->ticks = 0;
    ck_assert_int_eq(wdro_tune(solver, &plant->samples, NULL, &tuning, NULL), WDRO_OK);
    ck_assert_double_lt(TICK * plant->ticks, 0.8 * plant->settings.time_limit);
    int judged = 0;
    for (int p = 0; p < tuning.count; p++) {
        judged += isfinite(tuning.points[p].cost) != 0;
    }
    ck_assert_int_ge(judged, 3);
    ck_assert_int_lt(judged, tuning.count);
    ck_assert_double_finite(tuning.points[tuning.count - 1].cost);
    ck_assert_int_ne(tuning.chosen, WDRO_NONE);
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    ck_assert_ptr_nonnull(result.decision);
    wdro_destroy(solver);
    close_plant(plant);
}
END_TEST

void add_tests(TCase *tests) {
    if (WDRO_WITH_RULES) {
        tcase_add_loop_test(tests, a_cancelled_solve_gives_the_worst_distribution_that_it_found, 0,
                            COUNT(SETS));
        tcase_add_loop_test(tests, the_bounds_start_from_the_sample_average_and_close_steadily, 0,
                            COUNT(SETS));
        tcase_add_loop_test(tests, soon_after_radius_zero_there_is_a_decision_with_bounds, 0,
                            COUNT(SETS));
    }
    tcase_add_loop_test(tests, rules_and_the_exact_search_agree, 0, 2);
    tcase_add_test(tests, tuning_under_a_time_limit_chooses_a_radius);
}
