/* Stages that a dense factor would not fit: their memory, their answers, and stopping them. */
#include "base/vector.h"
#include "support/planted_blocks.h"
#include "support/test.h"

#include <stdlib.h>

typedef enum {
    LONG_BLOCK,     /* a chain of rows, on few linking variables */
    LONG_CONE_ROWS, /* the same, and a cone whose rows are long sums */
    WIDE_COUPLING,  /* few rows, each on many linking variables */
    SEPARATE_ROWS,  /* each row has its own variables */
    STRUCTURES
} Structure;

enum { FEW = 20, CONE_ROWS = 4 };

/* Buy x >= 0 now and y >= 0 later, so that each row has y_r + 0.4 y_r+1 + its x's >= a demand. */
static BlockCase *cover_demands(Structure structure, int size, int blocks) {
    Random random = {(uint64_t)size};
    int links = structure >= WIDE_COUPLING ? size : FEW,
        m = structure == WIDE_COUPLING ? FEW : size;
    int norm = structure == LONG_CONE_ROWS;
    ConeProgram link = empty_cone_program(links, links, links);
    ConeProgram block = empty_cone_program(2 * m + norm * (1 + CONE_ROWS), m + norm, 4 * m + 1);
    add_cone(&link, WDRO_CONE_NONNEGATIVE, links);
    for (int j = 0; j < links; j++) {
        add_cone_entry(&link, j, j, 1);
        link.cost[j] = wdro_random_uniform(&random, 1, 2) * wdro_max_int(m / links, 1);
    }
    add_cone(&block, WDRO_CONE_NONNEGATIVE, 2 * m);
    for (int r = 0; r < m; r++) {
        add_cone_entry(&block, r, r, 1);
        add_cone_entry(&block, m + r, r, 1);
        block.offset[r] = -wdro_random_uniform(&random, 5, 10);
        if (structure != SEPARATE_ROWS) {
            add_cone_entry(&block, r, (r + 1) % m, 0.4);
        }
        if (norm) {
            add_cone_entry(&block, 2 * m + 1 + r % CONE_ROWS, r, 0.5);
        }
    }
    if (norm) {
        add_cone(&block, WDRO_CONE_SECOND_ORDER, 1 + CONE_ROWS);
        add_cone_entry(&block, 2 * m, m, 1);
    }
    BlockCase *made = new_block_case(link, block, size, blocks);
    for (int e = 0; e < size; e++) {
        made->coupling[e] = (wdro_entry){e % m, e % links, wdro_random_uniform(&random, 0.5, 1.5)};
    }
    wdro_fill(blocks, 1.0 / blocks, made->weights);
    for (int at = 0; at < blocks * (m + norm); at++) {
        made->costs[at] = wdro_random_uniform(&random, 0.5, 3);
    }
    return made;
}

static BlockSolver measured_solver(const BlockAngularProgram *program, size_t bytes) {
    IpmShape shape = wdro_ipm_shape_of(program, 1);
    shape.measured_bytes = bytes;
    return new_solver_of_shape(&shape);
}

START_TEST(the_measured_workspace_holds_a_solve) {
    BlockCase *made = cover_demands((Structure)_i, 600, 10);
    size_t bytes = wdro_ipm_measure(&made->program, 1, NULL);
    BlockSolver solver = measured_solver(&made->program, bytes);
    IpmOutcome outcome =
        wdro_ipm_solve(solver.workspace, &made->program, &(IpmOptions){.tolerance = 1e-8});
    ck_assert_int_eq(outcome.status, WDRO_OPTIMAL);
    assert_block_optimum(solver.workspace, made, outcome.objective);

    made->link.cost[0] *= 0.9; /* a warm start rewrites the program in place */
    outcome = wdro_ipm_solve(solver.workspace, &made->program,
                             &(IpmOptions){.tolerance = 1e-8, .warm = true});
    ck_assert_int_eq(outcome.status, WDRO_OPTIMAL);
    assert_block_optimum(solver.workspace, made, outcome.objective);
    free(solver.buffer);

    solver = measured_solver(&made->program, bytes / 8);
    outcome = wdro_ipm_solve(solver.workspace, &made->program, &(IpmOptions){.tolerance = 1e-8});
    ck_assert(outcome.status == WDRO_LIMIT && outcome.out_of_room);
    free(solver.buffer);
    free_block_case(made);
}
END_TEST

START_TEST(memory_is_linear_in_a_stage) {
    BlockCase *small = cover_demands((Structure)_i, 2000, 50);
    BlockCase *large = cover_demands((Structure)_i, 20000, 50);
    size_t bytes = wdro_ipm_measure(&large->program, 1, NULL);
    ck_assert_uint_gt(bytes, 0);
    ck_assert_uint_le(bytes, 12 * wdro_ipm_measure(&small->program, 1, NULL));
    free_block_case(small);
    free_block_case(large);
}
END_TEST

START_TEST(a_general_program_may_have_any_number_of_columns) {
    BlockCase *made = cover_demands(LONG_BLOCK, 30000, 2);
    ConeProgram flat = flatten_block_program(made);
    size_t bytes = 0;
    ck_assert_int_eq(wdro_cone_workspace_size(&flat.problem, &bytes, NULL), WDRO_OK);
    ck_assert_uint_le(bytes, 2000 * (size_t)flat.problem.columns);
    void *buffer = malloc(bytes);
    wdro_cone_solution solution = {0};
    wdro_cone_settings settings = wdro_cone_default_settings();
    settings.max_iterations = 1;
    ck_assert_int_eq(
        wdro_cone_solve_in(&flat.problem, &settings, buffer, bytes / 2, &solution, NULL),
        WDRO_ERROR_BUFFER);
    ck_assert_int_eq(wdro_cone_solve_in(&flat.problem, &settings, buffer, bytes, &solution, NULL),
                     WDRO_OK);
    ck_assert_int_eq(solution.iterations, 1);
    free(buffer);
    free_cone_program(&flat);
    free_block_case(made);
}
END_TEST

/* Scaling a block's column and its cost alike changes no optimum. */
static void describe_scaled(const void *context, int block, const BlockData *data) {
    const BlockCase *known = context;
    const wdro_cone_problem *problem = &known->program.block;
    known->program.describe(context, block, data);
    for (int j = 0; j < problem->columns; j++) {
        data->cost[j] *= 1 + (block + j) % 3;
    }
    for (int e = 0; e < problem->entry_count; e++) {
        data->entries[e] =
            problem->entries[e].value * (1 + (block + problem->entries[e].column) % 3);
    }
}

START_TEST(entries_may_vary_from_block_to_block) {
    BlockCase *made = cover_demands((Structure)_i, 100, 50);
    BlockAngularProgram scaled = made->program;
    scaled.varying_entries = scaled.block.entry_count;
    scaled.describe = describe_scaled;
    BlockSolver solver = new_block_solver(&scaled, 1);
    IpmOutcome same =
        wdro_ipm_solve(solver.workspace, &made->program, &(IpmOptions){.tolerance = 1e-8});
    IpmOutcome varied = wdro_ipm_solve(solver.workspace, &scaled, &(IpmOptions){.tolerance = 1e-8});
    ck_assert(same.status == WDRO_OPTIMAL && varied.status == WDRO_OPTIMAL);
    assert_close(varied.objective, same.objective, 2e-8);
    free(solver.buffer);
    free_block_case(made);
}
END_TEST

static bool count_down(void *polls) {
    return --*(int *)polls == 0; /* only once, as a flag that the caller clears would */
}

/* The polls fall in the analysis, in factorizations and in solves. */
START_TEST(a_solve_may_be_stopped_at_any_poll) {
    BlockCase *made = cover_demands((Structure)_i, 1500, 16);
    BlockSolver solver = new_block_solver(&made->program, 1 + _i % 2);
    int polls = 0, with_iterate = 0;
    Stop stop = {{.cancelled = count_down, .context = &polls}, WDRO_INFINITY};
    IpmOptions options = {.tolerance = 1e-8, .stop = &stop};
    IpmOutcome whole = wdro_ipm_solve(solver.workspace, &made->program, &options);
    int total = -polls;
    ck_assert_int_eq(whole.status, WDRO_OPTIMAL);
    ck_assert_int_gt(total, whole.iterations);
    for (int k = 1; k < total; k += 1 + wdro_min_int(k, total - k) / 2) {
        polls = k;
        IpmOutcome outcome = wdro_ipm_solve(solver.workspace, &made->program, &options);
        ck_assert(polls > 0 ||
                  (outcome.status == WDRO_LIMIT && polls == 0 && !outcome.out_of_room));
        ck_assert_double_le(outcome.lower_bound, whole.upper_bound);
        ck_assert_double_ge(outcome.upper_bound, whole.lower_bound);
        if (!isnan(outcome.objective)) {
            assert_block_objective(solver.workspace, made, outcome.objective);
            with_iterate++;
        }
    }
    ck_assert_int_gt(with_iterate, 0);
    free(solver.buffer);
    free_block_case(made);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_measured_workspace_holds_a_solve, 0, STRUCTURES);
    tcase_add_loop_test(tests, memory_is_linear_in_a_stage, 0, STRUCTURES);
    tcase_add_test(tests, a_general_program_may_have_any_number_of_columns);
    tcase_add_loop_test(tests, entries_may_vary_from_block_to_block, 0, STRUCTURES);
    tcase_add_loop_test(tests, a_solve_may_be_stopped_at_any_poll, 0, STRUCTURES);
}
