/* Block-angular programs that are built around an optimum, and the portfolio's. */
#include "support/planted_blocks.h"

#include "base/vector.h"
#include "support/test.h"

#include <stdlib.h>

static void describe(const void *context, int block, const BlockData *data) {
    const BlockCase *known = context;
    const BlockAngularProgram *program = &known->program;
    int columns = program->block.columns, rows = program->block.rows;
    wdro_copy(columns, known->costs + wdro_at(block, columns), data->cost);
    if (data->offset) {
        wdro_copy(rows, known->offsets + wdro_at(block, rows), data->offset);
    }
    if (data->coupling) {
        wdro_copy(program->coupling_count,
                  known->couplings + wdro_at(block, program->coupling_count), data->coupling);
    }
}

BlockCase *new_block_case(ConeProgram link, ConeProgram block, int couplings, int blocks) {
    BlockCase *made = cone_test_memory(1, sizeof *made);
    made->link = link;
    made->block = block;
    made->coupling = cone_test_memory(couplings, sizeof *made->coupling);
    made->weights = cone_test_memory(blocks, sizeof(double));
    made->costs = cone_test_memory(blocks * block.problem.columns, sizeof(double));
    made->offsets = cone_test_memory(blocks * block.problem.rows, sizeof(double));
    made->couplings = cone_test_memory(blocks * couplings, sizeof(double));
    made->program = (BlockAngularProgram){.link = link.problem,
                                          .block = block.problem,
                                          .coupling_count = couplings,
                                          .coupling = made->coupling,
                                          .blocks = blocks,
                                          .weights = made->weights,
                                          .describe = describe,
                                          .context = made};
    return made;
}

void free_block_case(BlockCase *block_case) {
    free_cone_program(&block_case->link);
    free_cone_program(&block_case->block);
    free(block_case->coupling);
    free(block_case->weights);
    free(block_case->costs);
    free(block_case->offsets);
    free(block_case->couplings);
    free(block_case);
}

static void draw_weights(Random *random, double decades, int count, double *weights) {
    double total = 0;
    for (int i = 0; i < count; i++) {
        weights[i] = pow(10, -wdro_random_uniform(random, 0, decades));
        total += weights[i];
    }
    wdro_scale(count, 1 / total, weights);
}

/* Draws a point and complementary slacks and multipliers; sets offset = s - A x and cost = A'z. */
static void plant_part(Random *random, const wdro_cone_problem *part, double *x, double *z,
                       double *offset, double *cost) {
    for (int j = 0; j < part->columns; j++) {
        x[j] = wdro_random_below(random, 7) - 3;
    }
    random_cone_points(random, part, false, offset, z);
    add_matrix_product(part->entry_count, part->entries, false, -1, x, offset);
    add_matrix_product(part->entry_count, part->entries, true, 1, z, cost);
}

/* Blocks with the same offsets share their point, and differ by a factor in their multipliers. */
static void plant_block(Random *random, BlockCase *made, int i, const double *x) {
    const BlockAngularProgram *program = &made->program;
    int columns = program->block.columns, rows = program->block.rows;
    double *y = cone_test_memory(columns, sizeof *y), *z = cone_test_memory(rows, sizeof *z);
    double *offset = made->offsets + wdro_at(i, rows), *cost = made->costs + wdro_at(i, columns);
    double *values = made->couplings + wdro_at(i, program->coupling_count);
    double factor = wdro_random_uniform(random, 0.5, 2);
    Random same = {1};
    plant_part(program->offset_varies ? random : &same, &program->block, y, z, offset, cost);
    wdro_scale(columns, factor, cost);
    for (int e = 0; e < program->coupling_count; e++) {
        wdro_entry entry = made->coupling[e];
        values[e] = program->coupling_varies ? wdro_random_uniform(random, -2, 2) : entry.value;
        offset[entry.row] -= values[e] * x[entry.column];
        made->link.cost[entry.column] += made->weights[i] * values[e] * factor * z[entry.row];
    }
    made->optimum += made->weights[i] * wdro_dot(columns, cost, y);
    free(y);
    free(z);
}

BlockCase *plant_block_program(Random *random, BlockRecipe recipe) {
    ConeProgram link = random_cone_matrix(random, recipe.link);
    ConeProgram block = random_cone_matrix(random, recipe.block);
    BlockCase *made = new_block_case(link, block, recipe.coupling_entries, recipe.blocks);
    made->program.offset_varies = recipe.offset_varies;
    made->program.coupling_varies = recipe.coupling_varies;
    for (int e = 0; e < recipe.coupling_entries; e++) {
        made->coupling[e].row = wdro_random_below(random, block.problem.rows);
        made->coupling[e].column = wdro_random_below(random, link.problem.columns);
        made->coupling[e].value = wdro_random_below(random, 2) ? 1 : -2;
    }
    draw_weights(random, recipe.weight_decades, recipe.blocks, made->weights);
    double *x = cone_test_memory(link.problem.columns, sizeof *x);
    double *z = cone_test_memory(link.problem.rows, sizeof *z);
    plant_part(random, &link.problem, x, z, link.offset, link.cost);
    for (int i = 0; i < recipe.blocks; i++) {
        plant_block(random, made, i, x);
    }
    wdro_copy(block.problem.rows, made->offsets, block.offset);
    made->optimum += wdro_dot(link.problem.columns, link.cost, x);
    free(x);
    free(z);
    return made;
}

/* A block's columns are the holdings y, the purchases and the sales. Its rows say that purchases
 * equal sales, that y = x + 0.998 bought - 1.002 sold, that all are nonnegative, and |y| <= lambda.
 */
BlockCase *portfolio_block_program(Random *random, int assets, int samples, double radius) {
    int n = assets, head = 1 + 4 * n;
    ConeProgram link = empty_cone_program(1 + n, n + 1, 2 * n);
    ConeProgram block = empty_cone_program(head + 1 + n, 3 * n, 9 * n);
    add_cone(&link, WDRO_CONE_ZERO, 1);
    add_cone(&link, WDRO_CONE_NONNEGATIVE, n);
    add_cone(&block, WDRO_CONE_ZERO, 1 + n);
    add_cone(&block, WDRO_CONE_NONNEGATIVE, 3 * n);
    add_cone(&block, WDRO_CONE_SECOND_ORDER, 1 + n);
    link.offset[0] = -1;
    link.cost[n] = radius;
    for (int j = 0; j < n; j++) {
        add_cone_entry(&link, 0, j, 1);
        add_cone_entry(&link, 1 + j, j, 1);
        add_cone_entry(&block, 0, n + j, 1);
        add_cone_entry(&block, 0, 2 * n + j, -1);
        add_cone_entry(&block, 1 + j, j, 1);
        add_cone_entry(&block, 1 + j, n + j, -0.998);
        add_cone_entry(&block, 1 + j, 2 * n + j, 1.002);
        add_cone_entry(&block, head + 1 + j, j, 1);
    }
    for (int j = 0; j < 3 * n; j++) {
        add_cone_entry(&block, 1 + n + j, j, 1);
    }
    BlockCase *made = new_block_case(link, block, n + 1, samples);
    for (int j = 0; j < n; j++) {
        made->coupling[j] = (wdro_entry){1 + j, j, -1};
    }
    made->coupling[n] = (wdro_entry){head, n, 1};
    draw_weights(random, 0, samples, made->weights);
    for (int i = 0; i < samples; i++) {
        for (int j = 0; j < n; j++) {
            made->costs[i * 3 * n + j] = -1 - 0.01 * wdro_random_normal(random);
        }
    }
    return made;
}

ConeProgram flatten_block_program(const BlockCase *block_case) {
    const BlockAngularProgram *program = &block_case->program;
    const wdro_cone_problem *link = &program->link, *block = &program->block;
    int blocks = program->blocks, couplings = program->coupling_count;
    ConeProgram flat = empty_cone_program(
        link->rows + blocks * block->rows, link->columns + blocks * block->columns,
        link->entry_count + blocks * (block->entry_count + couplings));
    flat.problem.constant = link->constant;
    append_cone_problem(&flat, link, 0, 0);
    wdro_copy(link->columns, link->cost, flat.cost);
    for (int i = 0; i < blocks; i++) {
        int row = link->rows + i * block->rows, column = link->columns + i * block->columns;
        append_cone_problem(&flat, block, row, column);
        BlockData data = {flat.cost + column, program->offset_varies ? flat.offset + row : NULL,
                          NULL, NULL};
        describe(block_case, i, &data);
        wdro_scale(block->columns, program->weights[i], data.cost);
        for (int e = 0; e < couplings; e++) {
            wdro_entry entry = program->coupling[e];
            add_cone_entry(&flat, row + entry.row, entry.column,
                           program->coupling_varies ? block_case->couplings[i * couplings + e]
                                                    : entry.value);
        }
    }
    return flat;
}

BlockSolver new_block_solver(const BlockAngularProgram *program, int threads) {
    IpmShape shape = wdro_ipm_shape_of(program, threads);
    return new_solver_of_shape(&shape);
}

BlockSolver new_solver_of_shape(const IpmShape *shape) {
    Arena arena = wdro_arena_measuring();
    wdro_ipm_carve(&arena, shape);
    size_t bytes = wdro_arena_bytes(&arena);
    BlockSolver solver = {malloc(bytes), NULL};
    arena = wdro_arena_over(solver.buffer, bytes);
    solver.workspace = wdro_ipm_carve(&arena, shape);
    if (!solver.workspace) {
        abort();
    }
    return solver;
}

void flatten_block_solution(const IpmWorkspace *workspace, const BlockAngularProgram *program,
                            double *x, double *z) {
    wdro_ipm_link_solution(workspace, x, z);
    x += program->link.columns;
    z += program->link.rows;
    for (int i = 0; i < program->blocks; i++) {
        wdro_ipm_block_solution(workspace, i, x, z);
        wdro_scale(program->block.rows, program->weights[i], z);
        x += program->block.columns;
        z += program->block.rows;
    }
}

static void check_solution(const IpmWorkspace *workspace, const BlockCase *given, double objective,
                           bool optimal) {
    ConeProgram flat = flatten_block_program(given);
    double *x = cone_test_memory(flat.problem.columns, sizeof *x);
    double *z = cone_test_memory(flat.problem.rows, sizeof *z);
    flatten_block_solution(workspace, &given->program, x, z);
    assert_close(wdro_dot(flat.problem.columns, flat.cost, x), objective, 1e-10);
    if (optimal) {
        ck_assert_double_le(primal_violation(&flat.problem, x, 1), 1e-5);
        ck_assert_double_le(dual_violation(&flat.problem, z, 1), 1e-5);
        assert_close(-wdro_dot(flat.problem.rows, flat.offset, z), objective, 1e-7);
    }
    free(x);
    free(z);
    free_cone_program(&flat);
}

void assert_block_objective(const IpmWorkspace *workspace, const BlockCase *given,
                            double objective) {
    check_solution(workspace, given, objective, false);
}

void assert_block_optimum(const IpmWorkspace *workspace, const BlockCase *given, double objective) {
    check_solution(workspace, given, objective, true);
}
