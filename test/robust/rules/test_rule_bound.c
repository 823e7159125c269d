/* The decision rules' bound on a sample's payment, against the exact search of the dual polyhedron.
 */
#include "robust/api/solver.h"
#include "support/models.h"
#include "support/test.h"

#include <stdlib.h>

enum { MODELS = 150, MANY_ROUNDS = 1000, MANY_NODES = 2000, RULE_BYTES = 1 << 24 };

/* A solved toy, with rules of its own at the optimal decision. */
typedef struct {
    wdro_solver *solver;
    MovedSamples *moved;
    RuleSearch rules;
    void *buffer;
    double lambda;
} Fixture;

static wdro_settings any_ambiguity(Toy *toy, Random *random, int seed) {
    static const double norms[] = {1, 2, WDRO_INFINITY, 1.5, 3};
    static const double orders[] = {1, 2, WDRO_INFINITY};
    wdro_settings settings = wdro_default_settings();
    settings.radius = pow(10, wdro_random_uniform(random, -1.5, 0.5));
    settings.order = orders[seed % COUNT(orders)];
    settings.norm = seed % 2 ? settings.order : norms[wdro_random_below(random, COUNT(norms))];
    if (settings.order == 1 || wdro_random_below(random, 2)) {
        bound_toy_parameters(toy, random, settings.order == 1 && settings.norm != 1);
    }
    return settings;
}

/* False if there is no optimum, or no moves are searched for it. */
static bool set_up(Fixture *fixture, const Toy *toy, const wdro_settings *settings) {
    wdro_result result;
    wdro_solver *solver = fixture->solver = toy_solver(toy, settings);
    fixture->buffer = malloc(RULE_BYTES);
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    Decomposition *decomposition = solver->formulation.decomposition;
    if (result.status != WDRO_OPTIMAL || !decomposition ||
        !wdro_uses_moved_samples(&solver->instance.ambiguity)) {
        return false;
    }
    Arena arena = wdro_arena_over(fixture->buffer, RULE_BYTES);
    wdro_rule_search_carve(&fixture->rules, &arena, &solver->instance,
                           &solver->formulation.recourse);
    ck_assert(!arena.exhausted);
    fixture->moved = &decomposition->moved;
    fixture->lambda =
        1.01 * solver->solution.point[wdro_lambda_index(&solver->instance.model)] + 0.01;
    wdro_recourse_set_decision(&solver->formulation.recourse, solver->solution.point);
    wdro_sample_search_begin(&fixture->moved->search, NULL);
    ck_assert(wdro_rule_search_set_decision(&fixture->rules, NULL));
    return true;
}

static void tear_down(Fixture *fixture) {
    wdro_destroy(fixture->solver);
    free(fixture->buffer);
}

static double exact_payment(Fixture *fixture, int i) {
    double vertex[TOY_ROWS + 1] = {0};
    double sample[TOY_PARAMETERS + 1];
    double gap = WDRO_INFINITY;
    SampleRequest request = {
        .sample = i, .depth = DEPTH_GLOBAL, .lambda = fixture->lambda, .gap_tolerance = 1e-9};
    ck_assert_int_eq(wdro_search_sample(&fixture->moved->search, &request, vertex, &gap).status,
                     WDRO_OPTIMAL);
    ck_assert_double_le(gap, 1e-8);
    wdro_get_sample(&fixture->solver->instance.samples, i, sample);
    double transport =
        wdro_worst_perturbation(fixture->moved->function, vertex, fixture->lambda, sample);
    return wdro_dual_value(fixture->moved->function, vertex, sample) - fixture->lambda * transport;
}

/* The target is out of reach, so it cannot be what stops the bound from falling too far. */
static double rule_bound(Fixture *fixture, int i, double exact, int nodes) {
    wdro_rule_search_start(&fixture->rules, i, fixture->lambda, 0, 0);
    while (nodes-- > 0 &&
           wdro_rule_search_step(&fixture->rules, exact - 1e-7, 0, MANY_ROUNDS, NULL)) {
    }
    return wdro_rule_search_bound(&fixture->rules);
}

static double scale_of(double value) {
    return fmax(1, fabs(value));
}

START_TEST(no_rule_pays_less_than_the_worst_case) {
    int models = 0;
    int finite = 0;
    for (int seed = MODELS * _i; seed < MODELS * (_i + 1); seed++) {
        Random random = {(uint64_t)seed};
        Toy toy = random_toy(&random, UNCERTAIN_ROWS, seed % 4 > 0);
        wdro_settings settings = any_ambiguity(&toy, &random, seed);
        Fixture fixture;
        if (set_up(&fixture, &toy, &settings)) {
            double exact = exact_payment(&fixture, 0);
            double root = rule_bound(&fixture, 0, exact, 1);
            double branched = rule_bound(&fixture, 0, exact, 20);
            ck_assert_msg(fmin(root, branched) >= exact - 1e-8 * scale_of(exact),
                          "seed %d: %.12g and %.12g are below %.12g", seed, root, branched, exact);
            models++;
            finite += isfinite(root) != 0;
        }
        tear_down(&fixture);
    }
    ck_assert_int_ge(models, MODELS * 2 / 3);
    ck_assert_int_ge(finite, models * 9 / 10);
}
END_TEST

/* The row is the narrowest range of the parameters' sum that holds the samples. */
START_TEST(a_row_of_the_support_lowers_the_bound_but_not_below_the_worst_case) {
    int lowered = 0;
    for (int seed = 0; seed < MODELS; seed++) {
        Random random = {(uint64_t)seed};
        Toy toy = random_toy(&random, UNCERTAIN_ROWS, true);
        wdro_settings settings = any_ambiguity(&toy, &random, seed);
        wdro_entry entries[TOY_PARAMETERS];
        double ends[] = {WDRO_INFINITY, -WDRO_INFINITY};
        for (int i = 0; i < toy.samples; i++) {
            double sum = 0;
            for (int k = 0; k < toy.parameters; k++) {
                entries[k] = (wdro_entry){0, k, 1};
                sum += toy.values[i * toy.parameters + k];
            }
            ends[0] = fmin(sum, ends[0]);
            ends[1] = fmax(sum, ends[1]);
        }
        settings.support = (wdro_support_rows){1, toy.parameters, entries, ends, ends + 1};
        Fixture fixture;
        ck_assert(set_up(&fixture, &toy, &settings));
        double exact = exact_payment(&fixture, 0);
        double priced = fmin(rule_bound(&fixture, 0, exact, 1), rule_bound(&fixture, 0, exact, 10));
        ck_assert_msg(priced >= exact - 1e-8 * scale_of(exact), "seed %d: %.12g is below %.12g",
                      seed, priced, exact);
        ends[0] -= 100; /* the solver reads them anew, and keeps its box */
        ends[1] += 100;
        lowered += priced < exact_payment(&fixture, 0) - 1e-6 * scale_of(exact);
        tear_down(&fixture);
    }
    ck_assert_int_ge(lowered, MODELS / 10);
}
END_TEST

START_TEST(branching_closes_the_gap_where_moves_are_all_or_nothing) {
    int models = 0;
    for (int seed = MODELS * _i; seed < MODELS * (_i + 1); seed++) {
        Random random = {(uint64_t)seed};
        Toy toy = random_toy(&random, UNCERTAIN_ROWS, true);
        wdro_settings settings = wdro_default_settings();
        settings.radius = wdro_random_uniform(&random, 0.1, 2);
        settings.norm = settings.order = seed % 2 ? 1 : WDRO_INFINITY;
        bound_toy_parameters(&toy, &random, true);
        Fixture fixture;
        if (set_up(&fixture, &toy, &settings)) {
            double exact = exact_payment(&fixture, 0);
            assert_close(rule_bound(&fixture, 0, exact, MANY_NODES), exact, 1e-6);
            models++;
        }
        tear_down(&fixture);
    }
    ck_assert_int_ge(models, MODELS * 9 / 10);
}
END_TEST

/* Each product has a demand, a shortage, a surplus, and a limited stock that is cheaper to use. */
static Toy simple_recourse_toy(Random *random) {
    enum { PRODUCTS = TOY_PARAMETERS, SAMPLES = 5 };
    Toy toy = toy_with(PRODUCTS, 3 * PRODUCTS, PRODUCTS);
    for (int k = 0; k < PRODUCTS; k++) {
        int row = toy_row(&toy, 0, 0);
        const double costs[] = {1, wdro_random_uniform(random, 4, 9),
                                wdro_random_uniform(random, 0, 2), 2};
        for (int kind = 0; kind < 4; kind++) {
            toy_term(&toy, row, kind * PRODUCTS + k, WDRO_NONE, kind == 2 ? -1 : 1);
            toy_term(&toy, WDRO_OBJECTIVE, kind * PRODUCTS + k, WDRO_NONE, costs[kind]);
        }
        toy_term(&toy, row, WDRO_NONE, k, -1);
        toy.upper[3 * PRODUCTS + k] = wdro_random_uniform(random, 0, 1);
    }
    for (int i = 0; i < SAMPLES; i++) {
        double demands[PRODUCTS];
        for (int k = 0; k < PRODUCTS; k++) {
            demands[k] = wdro_random_uniform(random, 2, 6);
        }
        toy_sample(&toy, 1, demands);
    }
    return toy;
}

START_TEST(the_rule_is_exact_for_simple_recourse) {
    static const double orders[] = {1, 2, WDRO_INFINITY};
    Random random = {(uint64_t)_i};
    Toy toy = simple_recourse_toy(&random);
    wdro_settings settings = wdro_default_settings();
    settings.radius = wdro_random_uniform(&random, 0.1, 2);
    settings.norm = settings.order = orders[_i % COUNT(orders)];
    if (settings.order == 1 || _i % 2) {
        bound_toy_parameters(&toy, &random, true);
    }
    Fixture fixture;
    ck_assert(set_up(&fixture, &toy, &settings));
    for (int i = 0; i < toy.samples; i++) {
        double exact = exact_payment(&fixture, i);
        assert_close(rule_bound(&fixture, i, exact, 1), exact, 1e-7);
    }
    tear_down(&fixture);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_row_of_the_support_lowers_the_bound_but_not_below_the_worst_case);
    tcase_add_loop_test(tests, no_rule_pays_less_than_the_worst_case, 0, seed_count(4));
    tcase_add_loop_test(tests, branching_closes_the_gap_where_moves_are_all_or_nothing, 0,
                        seed_count(1));
    tcase_add_loop_test(tests, the_rule_is_exact_for_simple_recourse, 0, seed_count(60));
}
