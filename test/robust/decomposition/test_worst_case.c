/* The worst-case distribution: its distance and its cost are recomputed by separate LPs. */
#include "support/reference.h"
#include "support/test.h"

enum { MOST_ATOMS = WDRO_MAX_ATOMS(TOY_SAMPLES) };

typedef struct {
    double values[MOST_ATOMS * TOY_PARAMETERS], weights[MOST_ATOMS];
    int sources[MOST_ATOMS];
    wdro_distribution distribution;
    wdro_result result;
} Worst;

static void find_worst(const Toy *toy, const wdro_settings *settings, const double *decision,
                       Worst *worst) {
    wdro_solver *solver = toy_solver(toy, settings);
    worst->distribution =
        (wdro_distribution){worst->values, worst->weights, worst->sources, 0, false};
    ck_assert_int_eq(wdro_worst_case(solver, decision, &worst->result, &worst->distribution, NULL),
                     WDRO_OK);
    wdro_destroy(solver);
}

static void assert_in_ball(const Toy *toy, const wdro_settings *settings, const Worst *worst) {
    double masses[TOY_SAMPLES] = {0};
    double total = 0;
    for (int a = 0; a < worst->distribution.count; a++) {
        ck_assert(worst->weights[a] > 0);
        masses[worst->sources[a]] += worst->weights[a];
        for (int k = 0; k < toy->parameters; k++) {
            double value = worst->values[a * toy->parameters + k];
            ck_assert(value >= toy->support_lower[k] && value <= toy->support_upper[k]);
        }
    }
    for (int i = 0; i < toy->samples; i++) {
        total += toy->weights[i];
    }
    for (int i = 0; i < toy->samples; i++) {
        assert_close(masses[i], toy->weights[i] / total, 1e-12);
    }
    ck_assert_double_le(wasserstein_distance(toy, settings, &worst->distribution),
                        settings->radius * (1 + 1e-8));
}

/* With uncertain costs, an atom may lie on the edge of where the second stage is bounded, and
 * rounding may put it outside. A box on y then shows how far: a real slope would lower the cost. */
static double atom_cost(const Toy *toy, const double *decision, const double *atom) {
    Reference cost = cost_at(toy, decision, atom);
    if (cost.status == WDRO_UNBOUNDED) {
        Toy boxed = *toy;
        for (int j = toy->first; j < toy->first + toy->second; j++) {
            boxed.lower[j] = fmax(toy->lower[j], -50);
            boxed.upper[j] = fmin(toy->upper[j], 50);
        }
        cost = cost_at(&boxed, decision, atom);
    }
    ck_assert_int_eq(cost.status, WDRO_OPTIMAL);
    return cost.objective;
}

/* wdro_evaluate must agree. */
static double expected_cost(const Toy *toy, const double *decision, const Worst *worst) {
    double cost = 0;
    for (int a = 0; a < worst->distribution.count; a++) {
        const double *atom = worst->values + (size_t)a * (size_t)toy->parameters;
        cost += worst->weights[a] * atom_cost(toy, decision, atom);
    }
    wdro_problem problem = toy_problem(toy);
    wdro_samples atoms = {worst->distribution.count, worst->values, worst->weights};
    wdro_solver *solver = NULL;
    wdro_evaluation evaluation;
    ck_assert_int_eq(wdro_create(&problem, 1, NULL, &solver, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_evaluate(solver, decision, &atoms, NULL, &evaluation, NULL), WDRO_OK);
    wdro_destroy(solver);
    ck_assert_int_eq(evaluation.status, WDRO_OPTIMAL);
    assert_close(evaluation.mean, cost, 3e-7);
    return cost;
}

static double checked_worst_cost(const Toy *toy, const wdro_settings *settings,
                                 const double *decision) {
    Worst worst;
    find_worst(toy, settings, decision, &worst);
    ck_assert_msg(worst.result.status == WDRO_OPTIMAL, "%s", wdro_status_name(worst.result.status));
    assert_in_ball(toy, settings, &worst);
    assert_close(expected_cost(toy, decision, &worst), worst.result.objective, 5e-7);
    return worst.result.objective;
}

START_TEST(at_the_optimum_it_is_in_the_ball_and_costs_the_objective) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 2, _i % 4 < 2);
    wdro_settings settings = random_ambiguity(&toy, &random, 1 + _i % 2);
    toy.weights[0] = toy.samples > 1 && _i % 7 == 0 ? 0 : toy.weights[0];
    Solved solved = solve_toy(&toy, &settings);
    if (solved.result.status == WDRO_OPTIMAL) {
        assert_close(checked_worst_cost(&toy, &settings, solved.decision), solved.result.objective,
                     3e-7);
    }
}
END_TEST

START_TEST(another_decision_does_no_better) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 2, true);
    wdro_settings settings = random_ambiguity(&toy, &random, 1 + _i % 2);
    double optimum = solve_toy(&toy, &settings).result.objective;
    wdro_settings other = settings;
    other.radius *= _i % 3 * 4;
    double loss = checked_worst_cost(&toy, &settings, solve_toy(&toy, &other).decision) - optimum;
    ck_assert_double_ge(toy.maximize ? -loss : loss, -3e-7 * fmax(1, fabs(optimum)));
}
END_TEST

/* With x = 15 a sample is short already, and any move of it costs 3 a unit. With x = 25 none is, so
 * that rate is only approached, by ever less mass going ever farther: Theorem 4 fails. */
START_TEST(the_supremum_is_attained_only_if_a_sample_has_the_steepest_slope) {
    Toy toy = newsvendor_toy();
    wdro_settings settings = wdro_default_settings();
    settings.radius = 2;
    Worst worst;
    find_worst(&toy, &settings, (double[]){15}, &worst);
    ck_assert(worst.distribution.attained);
    ck_assert_int_eq(worst.distribution.count, 2);
    assert_close(worst.values[1], 24, 1e-12);
    assert_close(worst.result.objective, 15 + 7.5 + 6, 1e-9);

    find_worst(&toy, &settings, (double[]){25}, &worst);
    ck_assert(!worst.distribution.attained);
    ck_assert_int_eq(worst.distribution.count, 3);
    assert_close(checked_worst_cost(&toy, &settings, (double[]){25}), 25 + 6, 1e-9);

    toy.support_upper[0] = 30; /* 0.2 of the mass goes from 20 to 30, and is 5 short */
    find_worst(&toy, &settings, (double[]){25}, &worst);
    ck_assert(worst.distribution.attained);
    assert_close(checked_worst_cost(&toy, &settings, (double[]){25}), 25 + 3, 1e-7);
}
END_TEST

START_TEST(the_moment_models_worst_case_is_one_point) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, UNCERTAIN_COSTS, true);
    wdro_settings settings = wdro_default_settings();
    settings.method = WDRO_METHOD_MOMENT;
    settings.radius = 0.7;
    Solved solved = solve_toy(&toy, &settings);
    Worst worst;
    find_worst(&toy, &settings, solved.decision, &worst);
    for (int e = 0; e < worst.distribution.count * toy.parameters; e++) {
        ck_assert_double_eq(worst.values[e], worst.values[e % toy.parameters]);
    }
    assert_close(expected_cost(&toy, solved.decision, &worst), solved.result.objective, 5e-7);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, at_the_optimum_it_is_in_the_ball_and_costs_the_objective, 0,
                        seed_count(160));
    tcase_add_loop_test(tests, another_decision_does_no_better, 0, seed_count(60));
    tcase_add_test(tests, the_supremum_is_attained_only_if_a_sample_has_the_steepest_slope);
    tcase_add_loop_test(tests, the_moment_models_worst_case_is_one_point, 0, seed_count(10));
}
