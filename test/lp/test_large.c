/* Programs large enough for sparse solves, many etas, partial pricing and long dual steps. Each is
 * built around a known optimum, which moves between warm solves. */
#include "lp/state.h"
#include "support/small_lp.h"
#include "support/test.h"

#include <stdlib.h>

enum { MOST_ROWS = 1500, MOST_COLUMNS = 3000, MOST_ENTRIES = 40000 };

static wdro_entry entries[MOST_ENTRIES];
static double cost[MOST_COLUMNS], lower[MOST_COLUMNS], upper[MOST_COLUMNS], x[MOST_COLUMNS];
static double row_lower[MOST_ROWS], row_upper[MOST_ROWS], y[MOST_ROWS];
static wdro_lp_problem problem;

/* Each column has `count` entries, in rows that lie within `width` of its own. */
static void draw_matrix(Random *random, int rows, int columns, int count, int width) {
    problem = (wdro_lp_problem){rows,  columns,   columns * count, entries, cost, lower,
                                upper, row_lower, row_upper,       0,       false};
    for (int k = 0; k < problem.entry_count; k++) {
        int row = (k / count + wdro_random_below(random, width)) % rows;
        entries[k] = (wdro_entry){row, k / count, wdro_random_uniform(random, -1, 2)};
    }
}

/* Redraws this share of the optimal x and y, and fits the data to them. Returns the optimum. */
static double plant(Random *random, double share) {
    for (int i = 0; i < problem.rows; i++) {
        y[i] = wdro_random_uniform(random, 0, 1) < share ? wdro_random_below(random, 3) : y[i];
        row_lower[i] = 0;
    }
    for (int j = 0; j < problem.columns; j++) {
        x[j] = wdro_random_uniform(random, 0, 1) < share ? wdro_random_below(random, 5) % 3 : x[j];
        upper[j] = 2;
        cost[j] = (1 - x[j]) * (1 + j % 7) / 8;
    }
    for (int k = 0; k < problem.entry_count; k++) {
        row_lower[entries[k].row] += entries[k].value * x[entries[k].column];
        cost[entries[k].column] += entries[k].value * y[entries[k].row];
    }
    for (int i = 0; i < problem.rows; i++) {
        row_lower[i] -= y[i] == 0;
        row_upper[i] = y[i] == 2 ? row_lower[i] : HUGE_VAL;
    }
    return wdro_dot(problem.columns, cost, x);
}

static Simplex *load(void **buffer) {
    Simplex *lp = small_lp_new_simplex(
        (SimplexShape){problem.rows, problem.columns, problem.entry_count}, buffer);
    wdro_simplex_load(lp, &problem, false);
    return lp;
}

START_TEST(planted_optima_are_found_cold_and_warm) {
    static const int shapes[][4] = {{1500, 3000, 2, 4}, {400, 900, 3, 30}, {12, 3000, 8, 12}};
    Random random = {1};
    draw_matrix(&random, shapes[_i][0], shapes[_i][1], shapes[_i][2], shapes[_i][3]);
    double optimum = plant(&random, 1);
    wdro_lp_solution solution = {0};
    ck_assert_int_eq(wdro_lp_solve(&problem, NULL, &solution, NULL), WDRO_OK);
    ck_assert_int_eq(solution.status, WDRO_OPTIMAL);
    assert_close(solution.objective, optimum, 1e-10);
    void *buffer = NULL;
    Simplex *lp = load(&buffer);
    for (int round = 0; round < 6; round++) {
        ck_assert_int_eq(wdro_simplex_solve(lp, NULL), WDRO_OPTIMAL);
        assert_close(wdro_simplex_solution(lp)->objective, optimum, 1e-8);
        optimum = plant(&random, round % 2 ? 0.3 : 0.01);
        wdro_simplex_set_costs(lp, cost);
        for (int i = 0; i < problem.rows; i++) {
            wdro_simplex_set_row_bounds(lp, i, row_lower[i], row_upper[i]);
        }
    }
    free(buffer);
}
END_TEST

static bool cancel_at_once(void *context) {
    (void)context;
    return true;
}

/* The basis is optimal, so the factorization is all the work there is. */
START_TEST(a_factorization_can_be_stopped) {
    static unsigned char basis[MOST_COLUMNS + MOST_ROWS];
    Random random = {2};
    draw_matrix(&random, 150, 300, _i ? 100 : 4, 150);
    double optimum = plant(&random, 1);
    void *buffer = NULL;
    Simplex *lp = load(&buffer);
    ck_assert_int_eq(wdro_simplex_solve(lp, NULL), WDRO_OPTIMAL);
    wdro_simplex_get_basis(lp, basis);
    wdro_simplex_load(lp, &problem, false);
    wdro_simplex_set_basis(lp, basis);
    ck_assert_int_eq(wdro_simplex_solve(lp, &(Stop){{.cancelled = cancel_at_once}, HUGE_VAL}),
                     WDRO_LIMIT);
    ck_assert_int_eq(wdro_simplex_solve(lp, NULL), WDRO_OPTIMAL);
    ck_assert_int_eq(wdro_simplex_solution(lp)->iterations, 0);
    assert_close(wdro_simplex_solution(lp)->objective, optimum, 1e-8);
    free(buffer);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, planted_optima_are_found_cold_and_warm, 0, 3);
    tcase_add_loop_test(tests, a_factorization_can_be_stopped, 0, 2);
}
