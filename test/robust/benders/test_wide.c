/* Dispatch models wide enough for tenders and for rows that become bounds, against their extensive
 * form, and against a solver whose workspace is too small for either. */
#include "base/random.h"
#include "support/models.h"
#include "support/test.h"
#include "wdro_lp.h"

#include <stdlib.h>

enum { PLANTS = 4, HOURS = 7, UNITS = PLANTS * HOURS, SAMPLES = 6 };
enum { PLAN = 0, RESERVE = UNITS, FIRST = 2 * UNITS };
enum { UP = FIRST, DOWN = UP + UNITS, SHED = DOWN + UNITS, LEVEL = SHED + HOURS };
enum { VARIABLES = LEVEL + HOURS, SECOND = VARIABLES - FIRST, ROWS = 2 * UNITS + 3 * HOURS };
enum { TERMS = 20 * ROWS, ONE = WDRO_NONE };

static wdro_term terms[TERMS];
static double lower[VARIABLES], upper[VARIABLES], row_lower[ROWS], row_upper[ROWS];
static double winds[SAMPLES * HOURS];
static wdro_problem problem;

static int add_row(double low, double high) {
    row_lower[problem.rows] = low;
    row_upper[problem.rows] = high;
    return problem.rows++;
}

static void add_term(int row, int variable, int parameter, double value) {
    terms[problem.term_count++] = (wdro_term){row, variable, parameter, value};
}

/* Some calls are written as >= rows, and some would pay to go up and down at once. */
static void add_unit(Random *random, int unit, int balance) {
    double cost = wdro_random_uniform(random, 10, 30), size = 1 + unit % 3;
    double sign = unit % 2 ? 1 : -1, refund = unit % 5 == 0 ? 1.5 : 0.7;
    int call = add_row(sign > 0 ? -HUGE_VAL : 0, sign > 0 ? 0 : HUGE_VAL);
    int room = add_row(-HUGE_VAL, 30);
    const wdro_term own[] = {{WDRO_OBJECTIVE, PLAN + unit, ONE, size * cost},
                             {WDRO_OBJECTIVE, RESERVE + unit, ONE, 0.1 * cost},
                             {WDRO_OBJECTIVE, UP + unit, ONE, 1.2 * cost},
                             {WDRO_OBJECTIVE, DOWN + unit, ONE, -2 * refund * cost},
                             {room, PLAN + unit, ONE, size},
                             {room, RESERVE + unit, ONE, 1},
                             {call, UP + unit, ONE, sign},
                             {call, DOWN + unit, ONE, 3 * sign},
                             {call, RESERVE + unit, ONE, -sign},
                             {balance, PLAN + unit, ONE, size},
                             {balance, UP + unit, ONE, 1},
                             {balance, DOWN + unit, ONE, -2}};
    for (int k = 0; k < COUNT(own); k++) {
        terms[problem.term_count++] = own[k];
    }
}

/* Wind cannot be spilled and little load can be shed, so many decisions are infeasible. */
static void draw_model(int seed) {
    Random random = {(uint64_t)seed};
    problem = (wdro_problem){.first = FIRST,
                             .second = SECOND,
                             .parameters = HOURS,
                             .terms = terms,
                             .lower = lower,
                             .upper = upper,
                             .row_lower = row_lower,
                             .row_upper = row_upper};
    for (int j = 0; j < VARIABLES; j++) {
        upper[j] = j >= LEVEL && j % 2 ? 6 : HUGE_VAL;
    }
    for (int hour = 0; hour < HOURS; hour++) {
        int balance = add_row(70, 70);
        for (int plant = 0; plant < PLANTS; plant++) {
            add_unit(&random, hour * PLANTS + plant, balance);
        }
        add_term(balance, WDRO_NONE, hour, 1);
        add_term(balance, SHED + hour, ONE, 1);
        add_term(balance, LEVEL + hour, ONE, -1);
        if (seed % 2) {
            add_term(balance, LEVEL + (hour + 1) % HOURS, ONE, 0.9);
        }
        add_term(WDRO_OBJECTIVE, SHED + hour, ONE, 90);
        add_term(add_row(-4, HUGE_VAL), SHED + hour, ONE, -2);
        int full = add_row(1, 4);
        add_term(full, LEVEL + hour, ONE, 1);
        add_term(full, WDRO_NONE, hour, -0.1);
    }
    for (int k = 0; k < SAMPLES * HOURS; k++) {
        winds[k] = wdro_random_uniform(&random, 0, 30);
    }
}

/* Each sample has a copy of every row. */
static double extensive_optimum(void) {
    enum { COLUMNS = FIRST + SAMPLES * SECOND };
    static wdro_entry entries[SAMPLES * TERMS];
    static double cost[COLUMNS], low[COLUMNS], high[COLUMNS], sides[2][SAMPLES * ROWS];
    wdro_lp_problem lp = {SAMPLES * ROWS, COLUMNS,  0,        entries, cost, low,
                          high,           sides[0], sides[1], 0,       false};
    for (int j = 0; j < COLUMNS; j++) {
        cost[j] = 0;
        high[j] = upper[j < FIRST ? j : FIRST + (j - FIRST) % SECOND];
    }
    for (int r = 0; r < lp.rows; r++) {
        sides[0][r] = row_lower[r % ROWS];
        sides[1][r] = row_upper[r % ROWS];
    }
    for (int k = 0; k < SAMPLES * problem.term_count; k++) {
        int i = k % SAMPLES;
        wdro_term term = terms[k / SAMPLES];
        int row = i * ROWS + term.row, j = term.variable + (term.variable < FIRST ? 0 : i * SECOND);
        if (term.row == WDRO_OBJECTIVE) {
            cost[j] += term.value / SAMPLES;
        } else if (term.variable == WDRO_NONE) {
            sides[0][row] -= term.value * winds[i * HOURS + term.parameter];
            sides[1][row] -= term.value * winds[i * HOURS + term.parameter];
        } else {
            entries[lp.entry_count++] = (wdro_entry){row, j, term.value};
        }
    }
    wdro_lp_solution solution = {0};
    ck_assert_int_eq(wdro_lp_solve(&lp, NULL, &solution, NULL), WDRO_OK);
    ck_assert_int_eq(solution.status, WDRO_OPTIMAL);
    return solution.objective;
}

static double optimum_in(size_t bytes, const wdro_settings *settings) {
    void *buffer = malloc(bytes);
    wdro_solver *solver = NULL;
    wdro_result result;
    wdro_samples samples = {.count = SAMPLES, .values = winds};
    ck_assert_int_eq(wdro_setup(&problem, SAMPLES, settings, buffer, bytes, &solver, NULL),
                     WDRO_OK);
    ck_assert_int_eq(wdro_set_samples(solver, &samples, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    ck_assert_int_eq(result.status, WDRO_OPTIMAL);
    free(buffer);
    return result.objective;
}

START_TEST(the_optimum_is_that_of_the_extensive_form) {
    draw_model(_i);
    wdro_settings settings = wdro_default_settings();
    size_t ample = 0, least = 0;
    ck_assert_int_eq(wdro_workspace_size(&problem, SAMPLES, &settings, &ample, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_least_workspace_size(&problem, SAMPLES, &settings, &least, NULL),
                     WDRO_OK);
    double optimum = extensive_optimum();
    assert_close(optimum_in(ample, &settings), optimum, 2 * settings.tolerance);
    assert_close(optimum_in(least, &settings), optimum, 2 * settings.tolerance);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_optimum_is_that_of_the_extensive_form, 0, seed_count(8));
}
