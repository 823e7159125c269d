/* The first basis of a solve from scratch. */
#include "lp/state.h"
#include "support/small_lp.h"
#include "support/test.h"

#include <stdlib.h>

enum { SIZE = 24, TRIALS = 100 };

static SmallLp program;

static void plant_and_load(Simplex *simplex, Random *random, int trial) {
    small_lp_plant(&program, random, 1 + trial % SIZE, SIZE);
    wdro_lp_problem problem = small_lp_problem(&program);
    wdro_simplex_load(simplex, &problem, false);
}

START_TEST(free_columns_make_a_basis_that_needs_no_repair) {
    void *buffer = NULL;
    Simplex *simplex = small_lp_new_simplex((SimplexShape){SIZE, SIZE, SIZE * SIZE}, &buffer);
    Random random = {1};
    int entered = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        plant_and_load(simplex, &random, trial);
        wdro_crash_free_columns(simplex);
        int basic = 0;
        for (int j = 0; j < SIZE; j++) {
            if (simplex->status[j] == BASIC) {
                ck_assert(isinf(program.lower[j]) && isinf(program.upper[j]));
                basic++;
            }
        }
        ck_assert(wdro_basis_factor(simplex));
        ck_assert_int_eq(simplex->inverse.order, basic);
        entered += basic;
    }
    ck_assert_int_ge(entered, TRIALS / 2);
    free(buffer);
}
END_TEST

static void assert_points_at_a_bound(double multiplier, double lower, double upper) {
    ck_assert(fabs(multiplier) <= 1e-9 || isfinite(multiplier > 0 ? lower : upper));
}

START_TEST(phase_one_ends_dual_feasible) {
    void *buffer = NULL;
    Simplex *simplex = small_lp_new_simplex((SimplexShape){SIZE, SIZE, SIZE * SIZE}, &buffer);
    Random random = {2};
    for (int trial = 0; trial < TRIALS; trial++) {
        plant_and_load(simplex, &random, trial);
        wdro_pose_phase_one(simplex);
        ck_assert_int_eq(wdro_simplex_solve(simplex, NULL), WDRO_OPTIMAL);
        const SimplexSolution *found = wdro_simplex_solution(simplex);
        for (int j = 0; j < program.columns; j++) {
            assert_points_at_a_bound(found->reduced_costs[j], program.lower[j], program.upper[j]);
        }
        for (int i = 0; i < program.rows; i++) {
            assert_points_at_a_bound(found->row_duals[i], program.row_lower[i],
                                     program.row_upper[i]);
        }
    }
    free(buffer);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, free_columns_make_a_basis_that_needs_no_repair);
    tcase_add_test(tests, phase_one_ends_dual_feasible);
}
