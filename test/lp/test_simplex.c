/* The resident program: every outcome after every kind of change comes with its proof. */
#include "base/vector.h"
#include "support/small_lp.h"
#include "support/test.h"

#include <stdlib.h>
#include <string.h>

enum { SIZE = SMALL_LP_SIZE };

static SmallLp program;
static Simplex *simplex;
static void *buffer;

static void carve(void) {
    simplex = small_lp_new_simplex((SimplexShape){SIZE, SIZE, SIZE * SIZE}, &buffer);
}

static void release(void) {
    free(buffer);
}

static void load(bool equilibrate) {
    wdro_lp_problem problem = small_lp_problem(&program);
    wdro_simplex_load(simplex, &problem, equilibrate);
}

static wdro_status solve_and_prove(void) {
    wdro_status status = wdro_simplex_solve(simplex, NULL);
    small_lp_assert_proven(&program, status, wdro_simplex_solution(simplex));
    return status;
}

static void send_bounds(void) {
    for (int j = 0; j < program.columns; j++) {
        wdro_simplex_set_bounds(simplex, j, program.lower[j], program.upper[j]);
    }
    for (int i = 0; i < program.rows; i++) {
        wdro_simplex_set_row_bounds(simplex, i, program.row_lower[i], program.row_upper[i]);
    }
}

/* Adds program.a[program.rows] >= lower, with the columns in descending order. */
static void add_row(double lower) {
    int columns[SIZE], i = program.rows++;
    double values[SIZE];
    for (int k = 0; k < program.columns; k++) {
        columns[k] = program.columns - 1 - k;
        values[k] = program.a[i][columns[k]];
    }
    program.row_lower[i] = lower;
    program.row_upper[i] = HUGE_VAL;
    ck_assert(wdro_simplex_add_row(simplex, program.columns, columns, values, lower, HUGE_VAL));
}

static void remove_rows(const bool *drop) {
    int kept = 0;
    for (int i = 0; i < program.rows; i++) {
        if (!drop[i]) {
            wdro_copy(program.columns, program.a[i], program.a[kept]);
            program.row_lower[kept] = program.row_lower[i];
            program.row_upper[kept++] = program.row_upper[i];
        }
    }
    program.rows = kept;
    wdro_simplex_remove_rows(simplex, drop);
    ck_assert_int_eq(wdro_simplex_rows(simplex), kept);
}

static void remove_basic_rows(void) {
    unsigned char basis[2 * SIZE];
    bool drop[SIZE] = {false};
    wdro_simplex_get_basis(simplex, basis);
    for (int i = 0; i < program.rows; i++) {
        drop[i] = basis[program.columns + i] == BASIC;
    }
    remove_rows(drop);
}

static void change_at_random(Random *random) {
    int change = wdro_random_below(random, 5);
    unsigned char basis[2 * SIZE];
    bool drop[SIZE];
    for (int k = 0; k < 2 * SIZE; k++) {
        basis[k] = (unsigned char)wdro_random_below(random, 4);
        drop[k / 2] = wdro_random_below(random, 5) == 0;
    }
    if (change == 0) {
        small_lp_shift_bounds(&program, random);
        send_bounds();
    } else if (change == 1) {
        small_lp_redraw_costs(&program, random);
        wdro_simplex_set_costs(simplex, program.cost);
    } else if (change == 2) {
        wdro_simplex_set_basis(simplex, basis); /* singular, and of the wrong size */
    } else if (change == 3 && program.rows < SIZE) {
        for (int j = 0; j < program.columns; j++) {
            program.a[program.rows][j] = wdro_random_below(random, 5) - 2;
        }
        add_row(-2);
    } else {
        remove_rows(drop);
    }
}

START_TEST(any_sequence_of_changes_is_solved) {
    int seen[WDRO_NUMERICAL_TROUBLE + 1] = {0};
    Random random = {1};
    for (int trial = 0; trial < 400; trial++) {
        int limit = trial % 3 == 0 ? SIZE : 10;
        int rows = wdro_random_below(&random, limit), columns = wdro_random_below(&random, limit);
        double optimum = small_lp_plant(&program, &random, rows, columns);
        load(trial % 2);
        ck_assert_int_eq(solve_and_prove(), WDRO_OPTIMAL);
        assert_close(wdro_simplex_solution(simplex)->objective, optimum, 1e-9);
        for (int step = 0; step < 10; step++) {
            change_at_random(&random);
            seen[solve_and_prove()]++;
        }
    }
    ck_assert(seen[WDRO_OPTIMAL] > 300 && seen[WDRO_INFEASIBLE] > 300 &&
              seen[WDRO_UNBOUNDED] > 300);
}
END_TEST

START_TEST(an_optimal_basis_needs_no_pivot) {
    Random random = {2};
    unsigned char basis[2 * SIZE];
    small_lp_plant(&program, &random, 30, 40);
    load(false);
    solve_and_prove();
    ck_assert_int_gt(wdro_simplex_solution(simplex)->iterations, 0);
    wdro_simplex_get_basis(simplex, basis);
    load(false);
    wdro_simplex_set_basis(simplex, basis);
    solve_and_prove();
    ck_assert_int_eq(wdro_simplex_solution(simplex)->iterations, 0);
    remove_basic_rows();
    solve_and_prove();
    ck_assert_int_eq(wdro_simplex_solution(simplex)->iterations, 0);
}
END_TEST

/* x, then the row duals, then the iteration count. */
static void solve_from(const unsigned char *basis, double *outcome) {
    const SimplexSolution *solution = wdro_simplex_solution(simplex);
    wdro_simplex_set_basis(simplex, basis);
    solve_and_prove();
    wdro_copy(program.columns, solution->x, outcome);
    wdro_copy(program.rows, solution->row_duals, outcome + program.columns);
    outcome[program.columns + program.rows] = solution->iterations;
}

START_TEST(set_basis_forgets_the_past) {
    Random random = {3};
    for (int trial = 0; trial < 100; trial++) {
        unsigned char basis[2 * SIZE];
        double first[2 * SIZE], second[2 * SIZE];
        small_lp_plant(&program, &random, 2 + trial % 25, 30);
        load(false);
        solve_and_prove();
        wdro_simplex_get_basis(simplex, basis);
        if (trial % 2) {
            small_lp_shift_bounds(&program, &random);
            send_bounds();
        }
        solve_from(basis, first);
        for (int detour = 0; detour < trial % 3; detour++) {
            wdro_simplex_set_costs(simplex, program.a[detour]);
            wdro_simplex_solve(simplex, NULL);
            wdro_simplex_set_costs(simplex, program.cost);
        }
        solve_from(basis, second);
        ck_assert_mem_eq(first, second,
                         (size_t)(program.columns + program.rows + 1) * sizeof(double));
    }
}
END_TEST

/* Kelley's method on the squared distance to a point. Its last cuts are nearly parallel. */
START_TEST(cutting_planes_close_a_tiny_gap) {
    int n = 2 + _i;
    double x[SIZE] = {0}, best = HUGE_VAL, bound = -HUGE_VAL;
    program = (SmallLp){.columns = n + 1};
    wdro_fill(n, -1, program.lower);
    wdro_fill(n + 1, 1, program.upper);
    program.lower[n] = -HUGE_VAL;
    program.upper[n] = HUGE_VAL;
    program.cost[n] = 1;
    load(false);
    wdro_simplex_set_tolerances(simplex, 1e-11, 1e-11);
    for (int round = 0; round < 2000 && best - bound > 1e-10; round++) {
        double *cut = program.a[program.rows], value = 1;
        for (int j = 0; j < n; j++) {
            double offset = x[j] - sin(j + 1);
            value += offset * offset;
            cut[j] = -2 * offset;
        }
        cut[n] = 1;
        add_row(value + wdro_dot(n, cut, x));
        ck_assert_int_eq(solve_and_prove(), WDRO_OPTIMAL);
        best = fmin(best, value);
        bound = wdro_simplex_solution(simplex)->objective;
        wdro_copy(n, wdro_simplex_solution(simplex)->x, x);
        if (program.rows == SIZE) {
            remove_basic_rows();
        }
    }
    assert_close(bound, 1, 1e-10);
}
END_TEST

/* Beale's and Kuhn's programs, on which the textbook pivot rule returns to its first basis. */
START_TEST(cycling_examples_terminate) {
    static const double rows[2][4][4] = {
        {{-0.75, 20, -0.5, 6}, {0.25, -8, -1, 9}, {0.5, -12, -0.5, 3}, {0, 0, 1, 0}},
        {{-2, -3, 1, 12}, {-2, -9, 1, 9}, {1.0 / 3, 1, -1.0 / 3, -2}, {2, 3, -1, -12}}};
    program = (SmallLp){.rows = 3, .columns = 4, .row_upper = {0, 0, 1 + _i}};
    wdro_copy(4, rows[_i][0], program.cost);
    for (int i = 0; i < 3; i++) {
        wdro_copy(4, rows[_i][i + 1], program.a[i]);
    }
    wdro_fill(4, HUGE_VAL, program.upper);
    wdro_fill(3, -HUGE_VAL, program.row_lower);
    load(false);
    ck_assert_int_eq(solve_and_prove(), WDRO_OPTIMAL);
    assert_close(wdro_simplex_solution(simplex)->objective, _i == 0 ? -1.25 : -2, 1e-12);
}
END_TEST

/* A cone's apex, where every pivot is degenerate: for the primal method, and transposed for the
 * dual. */
START_TEST(a_fully_degenerate_vertex_is_left_or_proven) {
    Random random = {4};
    for (int trial = 0; trial < 40; trial++) {
        bool primal = trial % 2;
        small_lp_plant(&program, &random, SIZE, SIZE);
        small_lp_redraw_costs(&program, &random);
        for (int k = 0; k < SIZE; k++) {
            program.row_lower[k] = primal ? 0 : program.cost[k];
            program.cost[k] = primal ? program.cost[k] : 0;
            program.lower[k] = 0;
            program.upper[k] = program.row_upper[k] = HUGE_VAL;
        }
        load(false);
        solve_and_prove();
        ck_assert_int_lt(wdro_simplex_solution(simplex)->iterations, 20L * SIZE);
    }
}
END_TEST

START_TEST(crossing_bounds_are_infeasible_until_they_part) {
    Random random = {5};
    small_lp_plant(&program, &random, 4, 5);
    load(false);
    wdro_simplex_set_row_bounds(simplex, 2, 1, 0);
    ck_assert_int_eq(wdro_simplex_solve(simplex, NULL), WDRO_INFEASIBLE);
    ck_assert_double_eq(wdro_max_abs(4, wdro_simplex_solution(simplex)->ray), 0);
    send_bounds();
    ck_assert_int_eq(solve_and_prove(), WDRO_OPTIMAL);
}
END_TEST

START_TEST(a_row_that_does_not_fit_is_refused) {
    void *own = NULL;
    Simplex *lp = small_lp_new_simplex((SimplexShape){2, 2, 3}, &own);
    const int columns[] = {0, 1};
    const double ones[] = {1, 1}, zeros[] = {0, 0};
    wdro_simplex_load(
        lp, &(wdro_lp_problem){.columns = 2, .cost = ones, .lower = zeros, .upper = ones}, false);
    ck_assert(wdro_simplex_add_row(lp, 2, columns, ones, 1, 2));
    ck_assert(!wdro_simplex_add_row(lp, 2, columns, ones, 2, 2));
    ck_assert(wdro_simplex_add_row(lp, 1, columns, ones, 0, 1));
    ck_assert(!wdro_simplex_add_row(lp, 0, columns, ones, 2, 2));
    ck_assert_int_eq(wdro_simplex_solve(lp, NULL), WDRO_OPTIMAL);
    assert_close(wdro_simplex_solution(lp)->objective, 1, 1e-15);
    free(own);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, carve, release);
    tcase_add_test(tests, any_sequence_of_changes_is_solved);
    tcase_add_test(tests, an_optimal_basis_needs_no_pivot);
    tcase_add_test(tests, set_basis_forgets_the_past);
    tcase_add_loop_test(tests, cutting_planes_close_a_tiny_gap, 0, 4);
    tcase_add_loop_test(tests, cycling_examples_terminate, 0, 2);
    tcase_add_test(tests, a_fully_degenerate_vertex_is_left_or_proven);
    tcase_add_test(tests, crossing_bounds_are_infeasible_until_they_part);
    tcase_add_test(tests, a_row_that_does_not_fit_is_refused);
}
