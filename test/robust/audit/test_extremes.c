/* One extreme number must not change a status or a bound. The reference is exact arithmetic. */
#include "base/vector.h"
#include "robust/problem/dimensions.h"
#include "support/extremes.h"
#include "support/reference.h"
#include "support/test.h"

enum { BATCH = 1000 };

/* As a minimum, which is infinite if there is none. */
static double exact_minimum(const Toy *toy, const wdro_settings *settings) {
    Reference exact = exact_optimum(toy, settings);
    return exact.status == WDRO_OPTIMAL      ? (toy->maximize ? -1 : 1) * exact.objective
           : exact.status == WDRO_INFEASIBLE ? WDRO_INFINITY
                                             : -WDRO_INFINITY;
}

/* The reference takes polyhedral sets only. Any other lies between two of those. */
static Interval enclose_minimum(const Toy *toy, const wdro_settings *settings) {
    wdro_settings inner = *settings;
    wdro_settings outer = *settings;
    bool bounded = false;
    for (int k = 0; k < toy->parameters; k++) {
        bounded = bounded || isfinite(toy->support_lower[k]) || isfinite(toy->support_upper[k]);
    }
    if (settings->norm != 1 && isfinite(settings->norm)) {
        inner.norm = 1;
        outer.norm = toy->parameters == 1 ? 1 : WDRO_INFINITY;
    }
    if (settings->order == 2) {
        inner.order = WDRO_INFINITY;
        inner.radius = bounded ? 0 : inner.radius;
        outer.order = 1;
        outer.norm = bounded ? 1 : outer.norm;
        outer.radius *= bounded ? toy->parameters : 1;
    }
    double least = exact_minimum(toy, &inner);
    bool same = settings->radius == 0 || (inner.norm == outer.norm && inner.order == outer.order);
    return (Interval){least, same ? least : exact_minimum(toy, &outer)};
}

static bool is_above(double value, double limit) {
    return !(value <= (isfinite(limit) ? limit + 2e-7 * fmax(1, fabs(limit)) : limit));
}

/* The objective must be the cost of a point that differs from the decision by rounding alone. */
static void check_decision(int seed, Toy toy, const wdro_settings *settings, const double *decision,
                           double upper) {
    for (int j = 0; j < toy.first; j++) {
        ck_assert_msg(decision[j] >= toy.lower[j] && decision[j] <= toy.upper[j], "seed %d", seed);
        double rounding = 1e-7 * fabs(decision[j]) + 1e-9;
        toy.lower[j] = fmax(toy.lower[j], decision[j] - rounding);
        toy.upper[j] = fmin(toy.upper[j], decision[j] + rounding);
    }
    double cost = enclose_minimum(&toy, settings).lower;
    ck_assert_msg(!is_above(cost, upper), "seed %d: the decision costs %.10g, not %.10g", seed,
                  cost, upper);
}

/* Returns whether the solver came to a conclusion. */
static bool check_extreme(int seed) {
    Extreme drawn = draw_extreme(seed);
    wdro_problem problem = toy_problem(&drawn.toy);
    wdro_samples samples = toy_samples(&drawn.toy);
    double decision[TOY_VARIABLES];
    wdro_result result;
    ck_assert(!wdro_solve_once(&problem, &samples, &drawn.settings, decision, &result, NULL));
    double lower = problem.maximize ? -result.upper_bound : result.lower_bound;
    double upper = problem.maximize ? -result.lower_bound : result.upper_bound;
    Interval exact = enclose_minimum(&drawn.toy, &drawn.settings);
    ck_assert_msg(!is_above(lower, exact.upper) && !is_above(-upper, -exact.lower),
                  "seed %d: %s with bounds %.10g to %.10g, but the minimum is %.10g to %.10g", seed,
                  wdro_status_name(result.status), lower, upper, exact.lower, exact.upper);
    if (result.status == WDRO_OPTIMAL) {
        ck_assert_msg(upper - lower <= 1e-7 * fmax(1, fabs(upper)), "seed %d: an open gap", seed);
        check_decision(seed, drawn.toy, &drawn.settings, decision, upper);
    }
    return result.status != WDRO_LIMIT && result.status != WDRO_NUMERICAL_TROUBLE;
}

START_TEST(no_answer_is_wrong_and_nearly_all_are_conclusive) {
    int inconclusive = 0;
    for (int seed = _i * BATCH; seed < (_i + 1) * BATCH; seed++) {
        inconclusive += !check_extreme(seed);
    }
    ck_assert_int_le(inconclusive, BATCH / 1000);
}
END_TEST

/* Each sample's cost at a decision on the grid, where ties and cancellations are common. */
START_TEST(each_samples_cost_is_exact) {
    for (int seed = _i * BATCH; seed < _i * BATCH + BATCH / 2; seed++) {
        Extreme drawn = draw_extreme(seed);
        Toy held = drawn.toy;
        wdro_samples samples = toy_samples(&drawn.toy);
        wdro_settings nominal = wdro_default_settings();
        wdro_solver *solver = toy_solver(&drawn.toy, &nominal);
        double costs[TOY_SAMPLES];
        wdro_evaluation evaluation;
        for (int j = 0; j < held.first; j++) {
            held.lower[j] = held.upper[j] =
                wdro_clamp((seed + j) % 3, held.lower[j], held.upper[j]);
        }
        ck_assert(!wdro_evaluate(solver, held.lower, &samples, costs, &evaluation, NULL));
        wdro_destroy(solver);
        held.samples = 1;
        for (int i = 0; i < samples.count && evaluation.diagnosis.cause != WDRO_CAUSE_FIRST_STAGE;
             i++) {
            wdro_copy(held.parameters, &samples.values[wdro_at(i, held.parameters)], held.values);
            double exact = exact_minimum(&held, &nominal);
            double cost = held.maximize ? -costs[i] : costs[i];
            ck_assert_msg(!is_above(cost, exact) && !is_above(exact, cost),
                          "seed %d, sample %d: %.10g, not %.10g", seed, i, cost, exact);
        }
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, no_answer_is_wrong_and_nearly_all_are_conclusive, 0, seed_count(1));
    tcase_add_loop_test(tests, each_samples_cost_is_exact, 0, seed_count(1));
}
