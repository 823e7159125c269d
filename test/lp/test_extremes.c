/* Small programs with one number that is 1e4 to 1e15 times the others, against exact arithmetic. */
#include "support/exact_lp.h"
#include "support/models.h"
#include "support/small_lp.h"
#include "support/test.h"

#include <float.h>

enum { BATCH = 1000, SIZE = 8 };
typedef enum { HUGE_COST, HUGE_BOUND, HUGE_ROW_BOUND, HUGE_ENTRY, TINY_ENTRY, KINDS } Kind;

static SmallLp program;
static SmallLpAnswer answer;

/* Moves one bound out to the number, or shifts the pair by it. */
static void plant_in_bounds(Random *random, double number, double *lower, double *upper) {
    bool shift = wdro_random_below(random, 2) && isfinite(number > 0 ? *lower : *upper);
    *lower = shift ? *lower + number : number < 0 ? number : *lower;
    *upper = shift ? *upper + number : number > 0 ? number : *upper;
}

static void draw_program(int seed) {
    Random random = {(uint64_t)seed};
    int m = 1 + wdro_random_below(&random, SIZE), n = 1 + wdro_random_below(&random, SIZE);
    small_lp_plant(&program, &random, m, n);
    if (seed % 3 > 0) {
        (seed % 3 == 1 ? small_lp_shift_bounds : small_lp_redraw_costs)(&program, &random);
    }
    double number = round(pow(10, wdro_random_uniform(&random, 4, 15)));
    number *= wdro_random_below(&random, 2) ? 1 : -1;
    int i = wdro_random_below(&random, m), j = wdro_random_below(&random, n);
    switch ((Kind)(seed % KINDS)) {
    case HUGE_COST:
        program.cost[j] = number;
        break;
    case HUGE_BOUND:
        plant_in_bounds(&random, number, &program.lower[j], &program.upper[j]);
        break;
    case HUGE_ROW_BOUND:
        plant_in_bounds(&random, number, &program.row_lower[i], &program.row_upper[i]);
        break;
    default:
        program.a[i][j] = seed % KINDS == HUGE_ENTRY ? number : 1 / number;
    }
}

static wdro_status solve_reference(double *optimum) {
    static ProductEntry entries[SIZE * SIZE];
    wdro_lp_problem p = small_lp_problem(&program);
    for (int k = 0; k < p.entry_count; k++) {
        entries[k] = (ProductEntry){p.entries[k].row, p.entries[k].column, p.entries[k].value, 1};
    }
    return solve_exactly(&(ExactLp){p.rows, p.columns, p.entry_count, entries, p.cost, p.lower,
                                    p.upper, p.row_lower, p.row_upper},
                         optimum);
}

/* By what share of its own terms a row is violated, or a reduced cost points at an absent bound. */
static double worst_error(bool dual) {
    long double worst = 0;
    for (int k = 0; k < (dual ? program.columns : program.rows); k++) {
        long double sum = dual ? program.cost[k] : 0, size = fabsl(sum);
        for (int l = 0; l < (dual ? program.rows : program.columns); l++) {
            long double term = dual ? -(long double)program.a[l][k] * answer.y[l]
                                    : (long double)program.a[k][l] * answer.x[l];
            sum += term;
            size += fabsl(term);
        }
        bool unpriced = dual && isinf(sum > 0 ? program.lower[k] : program.upper[k]);
        long double error = dual ? unpriced * fabsl(sum)
                                 : fmaxl(program.row_lower[k] - sum, sum - program.row_upper[k]);
        worst = error > 0 ? fmaxl(worst, error / size) : worst;
    }
    return (double)worst;
}

/* Some programs are infeasible or unbounded by less than the tolerance, and a few change their
 * optimum with the last bits of an entry. An answer that differs must show that this is why. */
static void assert_ill_posed(int seed, wdro_status status, wdro_status exact) {
    double error = worst_error(exact == WDRO_UNBOUNDED);
    error = exact == WDRO_OPTIMAL ? fmax(error, worst_error(true)) : error;
    ck_assert_msg(status != WDRO_INFEASIBLE && (status == WDRO_OPTIMAL || exact != WDRO_OPTIMAL) &&
                      error > 0 && error <= (exact == WDRO_OPTIMAL ? 10 * DBL_EPSILON : 1e-8),
                  "seed %d: %s, but exactly %s; the error is %g", seed, wdro_status_name(status),
                  wdro_status_name(exact), error);
}

START_TEST(no_answer_is_wrong) {
    int seen[WDRO_NUMERICAL_TROUBLE + 1] = {0}, ill_posed = 0;
    for (int seed = _i * BATCH; seed < (_i + 1) * BATCH; seed++) {
        double optimum = 0;
        draw_program(seed);
        wdro_status status = small_lp_solve(&program, &answer), exact = solve_reference(&optimum);
        bool close = fabs(answer.solution.objective - optimum) <= 1e-7 * (1 + fabs(optimum));
        seen[status]++;
        if (status != WDRO_NUMERICAL_TROUBLE &&
            (status != exact || (status == WDRO_OPTIMAL && !close))) {
            assert_ill_posed(seed, status, exact);
            ill_posed++;
        }
    }
    ck_assert(seen[WDRO_OPTIMAL] > 400 && seen[WDRO_INFEASIBLE] > 50 && seen[WDRO_UNBOUNDED] > 20);
    ck_assert_int_le(seen[WDRO_NUMERICAL_TROUBLE], BATCH / 1000);
    ck_assert_int_le(ill_posed, BATCH / 100);
}
END_TEST

/* x - y <= 1 and x - y >= 2 differ by a trillionth of their terms. */
START_TEST(large_terms_hide_no_conflict) {
    program = (SmallLp){.rows = 2,
                        .columns = 2,
                        .a = {{1, -1}, {1, -1}},
                        .cost = {1},
                        .lower = {1e12},
                        .upper = {HUGE_VAL, HUGE_VAL},
                        .row_lower = {-HUGE_VAL, 2},
                        .row_upper = {1, HUGE_VAL}};
    ck_assert_int_eq(small_lp_solve(&program, &answer), WDRO_INFEASIBLE);
}
END_TEST

/* Supplies that add up to the demand in decimal, and not in binary. */
START_TEST(rounded_data_are_not_refuted) {
    double unit = pow(10, 3 * _i);
    program = (SmallLp){.rows = 1,
                        .columns = 2,
                        .a = {{1, 1}},
                        .cost = {1, 1},
                        .upper = {unit + 0.1, unit + 0.7},
                        .row_lower = {nextafter(2 * unit + 0.8, HUGE_VAL)},
                        .row_upper = {HUGE_VAL}};
    ck_assert_int_eq(small_lp_solve(&program, &answer), WDRO_OPTIMAL);
    assert_close(answer.solution.objective, 2 * unit + 0.8, 1e-14);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, large_terms_hide_no_conflict);
    tcase_add_loop_test(tests, rounded_data_are_not_refuted, 0, 5);
    tcase_add_loop_test(tests, no_answer_is_wrong, 0, seed_count(3));
}
