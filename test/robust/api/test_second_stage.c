/* The second stage and its duals meet the optimality conditions, in the problem's own terms. */
#include "support/models.h"
#include "support/test.h"

static const double SLACK = 1e-7;

/* A multiplier that would lower the cost needs a bound that is reached. */
static void assert_complementary(double value, double lower, double upper, double multiplier) {
    ck_assert(value >= lower - 10 * SLACK && value <= upper + 10 * SLACK);
    if (fabs(multiplier) > SLACK) {
        assert_close(value, multiplier > 0 ? lower : upper, 10 * SLACK);
    }
}

static void assert_optimal(const Toy *toy, const double *x, const double *sample, double cost,
                           const double *y, const double *duals) {
    double sense = toy->maximize ? -1 : 1;
    double objective = 0;
    double activities[TOY_ROWS] = {0};
    double reduced[TOY_VARIABLES] = {0};
    for (const wdro_term *term = toy->terms; term < toy->terms + toy->term_count; term++) {
        int j = term->variable;
        double factor = term->value * (term->parameter == WDRO_NONE ? 1 : sample[term->parameter]);
        double value = factor * (j == WDRO_NONE ? 1 : j < toy->first ? x[j] : y[j - toy->first]);
        *(term->row == WDRO_OBJECTIVE ? &objective : &activities[term->row]) += value;
        if (j >= toy->first) {
            reduced[j - toy->first] +=
                factor * (term->row == WDRO_OBJECTIVE ? 1 : -duals[term->row]);
        }
    }
    assert_close(cost, objective, SLACK);
    for (int r = 0; r < toy->rows; r++) {
        assert_complementary(activities[r], toy->row_lower[r], toy->row_upper[r], sense * duals[r]);
    }
    for (int j = 0; j < toy->second; j++) {
        assert_complementary(y[j], toy->lower[toy->first + j], toy->upper[toy->first + j],
                             sense * reduced[j]);
    }
}

/* Returns how many samples had an optimum. */
static int check_second_stages(const Toy *toy, const double *decision) {
    static double values[TOY_SAMPLES * TOY_VARIABLES];
    static double duals[TOY_SAMPLES * TOY_ROWS];
    double costs[TOY_SAMPLES];
    wdro_problem problem = toy_problem(toy);
    wdro_samples samples = toy_samples(toy);
    wdro_solver *solver = NULL;
    ck_assert_int_eq(wdro_create(&problem, 1, NULL, &solver, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_second_stage(solver, decision, &samples, costs, values, duals, NULL),
                     WDRO_OK);
    wdro_destroy(solver);
    int checked = 0;
    for (size_t i = 0; i < (size_t)toy->samples; i++) {
        const double *y = values + i * (size_t)toy->second;
        const double *prices = duals + i * (size_t)toy->rows;
        if (isfinite(costs[i])) {
            assert_optimal(toy, decision, toy->values + i * (size_t)toy->parameters, costs[i], y,
                           prices);
            checked++;
        } else {
            ck_assert(isinf(costs[i]) && (toy->second == 0 || isnan(*y)));
            ck_assert(toy->rows == 0 || isnan(*prices));
        }
    }
    return checked;
}

START_TEST(random_second_stages_are_optimal) {
    int checked = 0;
    for (int seed = 0; seed < seed_count(300); seed++) {
        Random random = {(uint64_t)seed};
        Toy toy = random_toy(&random, 1 + seed % 3, seed % 2);
        Solved solved = solve_toy(&toy, NULL);
        for (int e = 0; e < toy.samples * toy.parameters; e++) {
            toy.values[e] = wdro_random_uniform(&random, -3, 3);
        }
        checked += solved.result.decision ? check_second_stages(&toy, solved.decision) : 0;
    }
    ck_assert_int_ge(checked, 500);
}
END_TEST

/* Each row has variables of its own, with one bound each, and so a closed form. */
static Toy simple_recourse_toy(Random *random) {
    Toy toy = toy_with(0, 12, 1);
    for (int r = 0; r < 3; r++) {
        double bound = wdro_random_below(random, 5) - 2;
        int kind = wdro_random_below(random, 3);
        toy_row(&toy, kind == 0 ? -WDRO_INFINITY : bound, kind == 1 ? WDRO_INFINITY : bound);
        toy_term(&toy, r, WDRO_NONE, 0, r - 1.5);
        for (int j = 4 * r; j < 4 * r + 4; j++) {
            double sign = wdro_random_below(random, 2) ? 1 : -1;
            toy.lower[j] = sign > 0 ? wdro_random_below(random, 3) - 1 : -WDRO_INFINITY;
            toy.upper[j] = sign > 0 ? WDRO_INFINITY : wdro_random_below(random, 3) - 1;
            toy_term(&toy, r, j, WDRO_NONE, (j % 2 ? sign : -sign) * (1 + j % 3));
            toy_term(&toy, WDRO_OBJECTIVE, j, WDRO_NONE, sign * wdro_random_below(random, 4));
        }
    }
    for (int i = -4; i <= 4; i++) {
        toy_sample(&toy, 1, (double[]){2.0 * i});
    }
    return toy;
}

START_TEST(simple_recourse_is_optimal) {
    for (int seed = 0; seed < seed_count(200); seed++) {
        Toy toy = simple_recourse_toy(&(Random){(uint64_t)seed});
        ck_assert_int_eq(check_second_stages(&toy, (double[TOY_VARIABLES]){0}), toy.samples);
    }
}
END_TEST

START_TEST(a_shortfall_is_bought_at_its_price) {
    Toy toy = newsvendor_toy();
    wdro_samples samples = toy_samples(&toy);
    wdro_solver *solver = toy_solver(&toy, NULL);
    double costs[2];
    double numbers[2];
    const double order[] = {15};
    ck_assert_int_eq(wdro_second_stage(solver, order, &samples, costs, numbers, NULL, NULL), 0);
    ck_assert(costs[0] == 15 && costs[1] == 30 && numbers[0] == 0 && numbers[1] == 5);
    ck_assert_int_eq(wdro_second_stage(solver, order, &samples, costs, NULL, numbers, NULL), 0);
    ck_assert(numbers[0] == 0 && numbers[1] == 3);
    ck_assert_int_eq(wdro_second_stage(solver, order, &samples, NULL, NULL, NULL, NULL),
                     WDRO_ERROR_ARGUMENT);
    ck_assert_int_eq(wdro_second_stage(solver, NULL, &samples, costs, NULL, NULL, NULL),
                     WDRO_ERROR_ARGUMENT);
    wdro_destroy(solver);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, random_second_stages_are_optimal);
    tcase_add_test(tests, simple_recourse_is_optimal);
    tcase_add_test(tests, a_shortfall_is_bought_at_its_price);
}
