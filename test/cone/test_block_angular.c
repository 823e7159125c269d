/* Block-angular programs: against the same programs without blocks, on threads, and warm-started.
 */
#include "base/vector.h"
#include "support/planted_blocks.h"
#include "support/test.h"

#include <stdlib.h>
#include <string.h>

static const IpmOptions usual = {.tolerance = 1e-8};

/* Solves the program, and checks the KKT conditions of its flattened form. */
static IpmOutcome solve_and_check(IpmWorkspace *workspace, const BlockCase *given,
                                  IpmOptions options) {
    IpmOutcome outcome = wdro_ipm_solve(workspace, &given->program, &options);
    ck_assert_int_eq(outcome.status, WDRO_OPTIMAL);
    assert_block_optimum(workspace, given, outcome.objective);
    return outcome;
}

static IpmOutcome solve_once(const BlockCase *given) {
    BlockSolver solver = new_block_solver(&given->program, 1);
    IpmOutcome outcome = solve_and_check(solver.workspace, given, usual);
    free(solver.buffer);
    return outcome;
}

/* The counts of blocks reach batches of every width, with and without idle lanes. */
static BlockCase *draw(Random *random, int trial) {
    static const int counts[] = {1, 2, 8, 13, 40, 41, 48, 100};
    int n = 1 + wdro_random_below(random, 6), m = 1 + wdro_random_below(random, 8);
    int cones = trial % 3;
    BlockRecipe recipe = {.link = {n, trial % 2, 2, n / 2, cones / 2, 4, 2},
                          .block = {m, m / 3, m, trial % 5 ? m : 0, cones, 5, 1 + trial % 4},
                          .coupling_entries = wdro_random_below(random, 9),
                          .blocks = counts[trial % 8],
                          .offset_varies = trial % 7 >= 2,
                          .coupling_varies = trial % 7 >= 5,
                          .weight_decades = trial % 11 < 3 ? 10 : 0};
    return plant_block_program(random, recipe);
}

static void assert_enclosed(void *optimum, const wdro_progress *progress) {
    ck_assert_double_le(progress->lower_bound, *(double *)optimum + 1e-12);
    ck_assert_double_ge(progress->upper_bound, *(double *)optimum - 1e-12);
}

START_TEST(the_bounds_of_every_iteration_enclose_the_optimum) {
    Random random = {1};
    for (int trial = 0; trial < 200; trial++) {
        BlockCase *planted = draw(&random, trial);
        BlockSolver solver = new_block_solver(&planted->program, 1);
        IpmOptions options = {1e-8, .report = assert_enclosed, .context = &planted->optimum};
        IpmOutcome outcome = solve_and_check(solver.workspace, planted, options);
        assert_close(outcome.lower_bound, planted->optimum, 2e-8);
        assert_close(outcome.upper_bound, planted->optimum, 2e-8);
        free(solver.buffer);
        free_block_case(planted);
    }
}
END_TEST

START_TEST(blocks_agree_with_one_factorization_of_the_whole) {
    Random random = {2};
    for (int samples = 1; samples < 60; samples += 11) {
        BlockCase *portfolio = portfolio_block_program(&random, 3, samples, 0.002);
        ConeProgram flat = flatten_block_program(portfolio);
        wdro_cone_solution whole = {0};
        ck_assert_int_eq(wdro_cone_solve(&flat.problem, NULL, &whole, NULL), WDRO_OK);
        ck_assert_int_eq(whole.status, WDRO_OPTIMAL);
        assert_close(solve_once(portfolio).objective, whole.objective, 2e-8);
        free_cone_program(&flat);
        free_block_case(portfolio);
    }
}
END_TEST

START_TEST(large_blocks_and_borders_are_factored_densely) {
    Random random = {3};
    BlockRecipe recipe = {
        {60, 10, 40, 30, 2, 8, 6}, {170, 50, 120, 60, 3, 20, 14}, 300, 3, true, false, 0};
    BlockCase *planted = plant_block_program(&random, recipe);
    assert_close(solve_once(planted).objective, planted->optimum, 2e-8);
    free_block_case(planted);
}
END_TEST

START_TEST(certificates_reach_across_the_blocks) {
    Random random = {4};
    BlockCase *portfolio = portfolio_block_program(&random, 3, 50, -0.001);
    BlockSolver solver = new_block_solver(&portfolio->program, 1);
    double x[4 + 50 * 9], z[4 + 50 * 17];
    for (int infeasible = 0; infeasible < 2; infeasible++) {
        ConeProgram flat = flatten_block_program(portfolio);
        ck_assert_int_eq(wdro_ipm_solve(solver.workspace, &portfolio->program, &usual).status,
                         infeasible ? WDRO_INFEASIBLE : WDRO_UNBOUNDED);
        flatten_block_solution(solver.workspace, &portfolio->program, x, z);
        const wdro_cone_problem *whole = &flat.problem;
        assert_close(infeasible ? wdro_dot(whole->rows, whole->offset, z)
                                : wdro_dot(whole->columns, whole->cost, x),
                     -1, 1e-9);
        ck_assert_double_le(
            infeasible ? dual_violation(whole, z, 0) : primal_violation(whole, x, 0), 1e-7);
        free_cone_program(&flat);
        portfolio->link.cost[3] = 0.001;
        portfolio->block.offset[4] = -2; /* hold twice the budget in the first asset */
    }
    free(solver.buffer);
    free_block_case(portfolio);
}
END_TEST

START_TEST(iterations_hardly_grow_with_the_blocks) {
    Random random = {5};
    for (int samples = 20; samples <= 2000; samples *= 10) {
        BlockCase *portfolio = portfolio_block_program(&random, 4, samples, 0.001);
        ck_assert_int_le(solve_once(portfolio).iterations, 22);
        free_block_case(portfolio);
    }
}
END_TEST

/* Blocks whose offsets may vary do not start from their mean costs. */
START_TEST(the_mean_costs_save_the_first_iterations) {
    Random random = {12};
    BlockCase *portfolio = portfolio_block_program(&random, 4, 500, 0.001);
    IpmOutcome with = solve_once(portfolio);
    portfolio->program.offset_varies = true;
    IpmOutcome without = solve_once(portfolio);
    assert_close(with.objective, without.objective, 2e-8);
    ck_assert_int_lt(with.iterations, without.iterations);
    free_block_case(portfolio);
}
END_TEST

/* Its cone alone is shifted, so it decides lambda, with a multiplier of 1 / weight. */
START_TEST(a_block_of_almost_no_weight_can_bind) {
    Random random = {11};
    BlockCase *portfolio = portfolio_block_program(&random, 4, 30, 0.01);
    portfolio->program.offset_varies = true;
    portfolio->offsets[1 + 4 * 4] = -3;
    portfolio->weights[1] += portfolio->weights[0];
    portfolio->weights[0] = 1e-15;
    ck_assert_int_le(solve_once(portfolio).iterations, 20);
    free_block_case(portfolio);
}
END_TEST

START_TEST(every_radius_is_solved) {
    Random random = {6};
    BlockCase *portfolio = portfolio_block_program(&random, 4, 50, 0);
    double last = -WDRO_INFINITY;
    for (int power = -9; power <= 3; power++) {
        portfolio->link.cost[4] = pow(10, power);
        IpmOutcome outcome = solve_once(portfolio);
        ck_assert_double_ge(outcome.upper_bound, last);
        last = outcome.lower_bound;
    }
    free_block_case(portfolio);
}
END_TEST

START_TEST(threads_give_the_same_bits) {
    Random random = {7};
    BlockCase *portfolio = portfolio_block_program(&random, 4, 1000, 0.001);
    double first[5 + 12] = {0};
    for (int threads = 1; threads <= 3; threads++) {
        BlockSolver solver = new_block_solver(&portfolio->program, threads);
        double found[5 + 12];
        ck_assert_int_eq(wdro_ipm_solve(solver.workspace, &portfolio->program, &usual).status,
                         WDRO_OPTIMAL);
        wdro_ipm_link_solution(solver.workspace, found, NULL);
        wdro_ipm_block_solution(solver.workspace, 999, found + 5, NULL);
        if (threads == 1) {
            memcpy(first, found, sizeof first);
        }
        ck_assert_mem_eq(found, first, sizeof first);
        free(solver.buffer);
    }
    free_block_case(portfolio);
}
END_TEST

START_TEST(warm_starts_shorten_a_sweep_of_radii) {
    Random random = {8};
    BlockCase *portfolio = portfolio_block_program(&random, 4, 100, 0);
    BlockSolver solver = new_block_solver(&portfolio->program, 1);
    int cold_total = 0, warm_total = 0;
    for (int k = 0; k < 20; k++) {
        portfolio->link.cost[4] = 1e-5 * pow(10, k / 6.0);
        IpmOutcome cold = solve_once(portfolio);
        IpmOutcome warm =
            solve_and_check(solver.workspace, portfolio, (IpmOptions){1e-8, .warm = true});
        assert_close(warm.objective, cold.objective, 2e-8);
        cold_total += cold.iterations;
        warm_total += warm.iterations;
    }
    ck_assert_double_le(warm_total, 0.7 * cold_total);
    free(solver.buffer);
    free_block_case(portfolio);
}
END_TEST

/* Other samples, then fewer of them, then fewer assets. */
START_TEST(a_workspace_serves_any_program_that_fits) {
    static const int assets[] = {5, 5, 5, 5, 2, 5}, samples[] = {70, 70, 41, 7, 70, 1};
    Random random = {9};
    BlockSolver solver = {0};
    for (int k = 0; k < 6; k++) {
        BlockCase *portfolio = portfolio_block_program(&random, assets[k], samples[k], 0.001);
        solver = k == 0 ? new_block_solver(&portfolio->program, 1) : solver;
        IpmOutcome reused =
            solve_and_check(solver.workspace, portfolio, (IpmOptions){1e-8, .warm = true});
        assert_close(reused.objective, solve_once(portfolio).objective, k == 1 ? 2e-8 : 0);
        free_block_case(portfolio);
    }
    free(solver.buffer);
}
END_TEST

START_TEST(the_workspace_is_linear_in_the_blocks) {
    Random random = {10};
    BlockCase *portfolio = portfolio_block_program(&random, 4, 20, 0.001);
    IpmShape shape = wdro_ipm_shape_of(&portfolio->program, 1);
    size_t last = 0;
    for (; shape.blocks <= 200000; shape.blocks += 1 + shape.blocks / 20) {
        Arena arena = wdro_arena_measuring();
        wdro_ipm_carve(&arena, &shape);
        ck_assert_uint_ge(wdro_arena_bytes(&arena), last);
        last = wdro_arena_bytes(&arena);
        ck_assert_uint_le(last, shape.blocks == 20 ? (size_t)108 * 1024
                                                   : 150000 + 4400 * (size_t)shape.blocks);
    }
    free_block_case(portfolio);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_bounds_of_every_iteration_enclose_the_optimum);
    tcase_add_test(tests, blocks_agree_with_one_factorization_of_the_whole);
    tcase_add_test(tests, large_blocks_and_borders_are_factored_densely);
    tcase_add_test(tests, certificates_reach_across_the_blocks);
    tcase_add_test(tests, iterations_hardly_grow_with_the_blocks);
    tcase_add_test(tests, the_mean_costs_save_the_first_iterations);
    tcase_add_test(tests, a_block_of_almost_no_weight_can_bind);
    tcase_add_test(tests, every_radius_is_solved);
    tcase_add_test(tests, threads_give_the_same_bits);
    tcase_add_test(tests, warm_starts_shorten_a_sweep_of_radii);
    tcase_add_test(tests, a_workspace_serves_any_program_that_fits);
    tcase_add_test(tests, the_workspace_is_linear_in_the_blocks);
}
