/* The public call on tiny programs of degenerate shapes, and what it refuses. */
#include "support/planted_cones.h"
#include "support/test.h"

#include <stdlib.h>

#define ZERO WDRO_CONE_ZERO
#define NONNEGATIVE WDRO_CONE_NONNEGATIVE
#define SECOND_ORDER WDRO_CONE_SECOND_ORDER
#define ROTATED WDRO_CONE_ROTATED

enum { MOST = 4 };

/* Each row holds the coefficients of x and y, and then the offset. */
typedef struct {
    const char *name;
    wdro_status status;
    double optimum;
    double cost[2];
    wdro_cone cones[2];
    double rows[MOST][3];
} Tiny;

static const Tiny tiny[] = {
    {"no rows", WDRO_OPTIMAL, 0, {0, 0}, {{ZERO, 0}}, {{0}}},
    {"no rows, but a cost", WDRO_UNBOUNDED, 0, {0, 1}, {{ZERO, 0}}, {{0}}},
    {"only equalities", WDRO_OPTIMAL, 4, {1, 2}, {{ZERO, 2}}, {{1, 1, -3}, {1, -1, -1}}},
    {"repeated equalities", WDRO_OPTIMAL, 3, {1, 1}, {{ZERO, 2}}, {{1, 1, -3}, {2, 2, -6}}},
    {"equalities in conflict", WDRO_INFEASIBLE, 0, {1, 1}, {{ZERO, 2}}, {{1, 1, -3}, {2, 2, -5}}},
    {"a free line", WDRO_UNBOUNDED, 0, {1, 2}, {{ZERO, 1}}, {{1, 1, -3}}},
    {"a faint ray", WDRO_UNBOUNDED, 0, {1, -1.00001}, {{NONNEGATIVE, 2}}, {{1, -1, 3}, {1, 0, 0}}},
    {"zero matrix", WDRO_OPTIMAL, 0, {0, 0}, {{ZERO, 1}, {NONNEGATIVE, 1}}, {{0}, {0, 0, 1}}},
    {"zero matrix, bad offset", WDRO_INFEASIBLE, 0, {0, 0}, {{NONNEGATIVE, 1}}, {{0, 0, -1}}},
    {"zero objective", WDRO_OPTIMAL, 0, {0, 0}, {{SECOND_ORDER, 2}}, {{1, 0, -1}, {0, 1, 5}}},
    {"cone of one", WDRO_OPTIMAL, 2, {1, 0}, {{SECOND_ORDER, 1}}, {{1, 0, -2}}},
    {"rotated cone of two", WDRO_OPTIMAL, 3, {1, 1}, {{ROTATED, 2}}, {{1, 0, -1}, {0, 1, -2}}},
    {"hyperbola", WDRO_OPTIMAL, 4, {1, 2}, {{ROTATED, 3}}, {{1, 0, 0}, {0, 1, 0}, {0, 0, 2}}},
    {"the apex", WDRO_OPTIMAL, 0, {1, 0.5}, {{SECOND_ORDER, 2}}, {{1, 0, 0}, {0, 1, 0}}},
    {"a disc and a line that barely meets it",
     WDRO_OPTIMAL,
     -0.01,
     {0, 1},
     {{SECOND_ORDER, 3}, {NONNEGATIVE, 1}},
     {{0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {1, 0, -0.99994999874993750}}},
    {"a disc and a line that barely misses it",
     WDRO_INFEASIBLE,
     0,
     {0, 1},
     {{SECOND_ORDER, 3}, {NONNEGATIVE, 1}},
     {{0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {1, 0, -1.000001}}},
    {"infeasible, with a ray",
     WDRO_INFEASIBLE,
     0,
     {0, 1},
     {{NONNEGATIVE, 2}},
     {{1, 0, -2}, {-1, 0, 1}}},
    {"a huge bound that binds",
     WDRO_OPTIMAL,
     -1e14,
     {-1, 0},
     {{NONNEGATIVE, 3}},
     {{-1, 1, 1}, {0, 1, -1}, {0, -1, 1e14}}},
    {"a huge penalty that is paid",
     WDRO_OPTIMAL,
     1e14,
     {1, 1e14},
     {{NONNEGATIVE, 4}},
     {{1, 1, -2}, {-1, 0, 1}, {1, 0, 0}, {0, 1, 0}}},
};

static ConeProgram write_out(const Tiny *shape) {
    int rows = shape->cones[0].size + shape->cones[1].size;
    ConeProgram program = empty_cone_program(rows, 2, 2 * rows);
    for (int k = 0; k < 2 && shape->cones[k].size > 0; k++) {
        add_cone(&program, shape->cones[k].kind, shape->cones[k].size);
    }
    for (int j = 0; j < 2; j++) {
        program.cost[j] = shape->cost[j];
        for (int r = 0; r < rows; r++) {
            program.offset[r] = shape->rows[r][2];
            if (shape->rows[r][j] != 0) {
                add_cone_entry(&program, r, j, shape->rows[r][j]);
            }
        }
    }
    return program;
}

START_TEST(degenerate_shapes_are_solved) {
    const Tiny *shape = &tiny[_i];
    ConeProgram program = write_out(shape);
    double x[2], ray[2], z[MOST];
    wdro_cone_solution solution = {.x = x, .duals = z, .ray = ray};
    ck_assert_int_eq(wdro_cone_solve(&program.problem, NULL, &solution, NULL), WDRO_OK);
    ck_assert_msg(solution.status == shape->status, "%s: %s", shape->name,
                  wdro_status_name(solution.status));
    if (shape->status == WDRO_OPTIMAL) {
        assert_close(solution.objective, shape->optimum, 1e-7);
    } else if (shape->status == WDRO_INFEASIBLE) {
        ck_assert_double_le(dual_violation(&program.problem, z, 0), 1e-7);
    } else {
        ck_assert_double_le(primal_violation(&program.problem, ray, 0), 1e-8);
        ck_assert_double_le(primal_violation(&program.problem, x, 1), 1e-7);
    }
    free_cone_program(&program);
}
END_TEST

START_TEST(a_program_may_have_no_columns) {
    double offset[] = {1, 2};
    wdro_cone cone = {SECOND_ORDER, 2};
    wdro_cone_problem problem = {.constant = 7};
    wdro_cone_solution solution = {0};
    ck_assert_int_eq(wdro_cone_solve(&problem, NULL, &solution, NULL), WDRO_OK);
    ck_assert_int_eq(solution.status, WDRO_OPTIMAL);
    assert_close(solution.objective, 7, 0);
    problem = (wdro_cone_problem){.rows = 2, .cone_count = 1, .offset = offset, .cones = &cone};
    ck_assert_int_eq(wdro_cone_solve(&problem, NULL, &solution, NULL), WDRO_OK);
    ck_assert_int_eq(solution.status, WDRO_INFEASIBLE);
}
END_TEST

static ConeProgram sample(void) {
    Random random = {1};
    return plant_cone_program(&random, (ConeRecipe){12, 3, 20, 8, 3, 5, 3}, WDRO_OPTIMAL);
}

/* Asserts that the program is refused, and then makes it whole again. */
static wdro_fault refusal(ConeProgram *program, const wdro_cone_settings *settings) {
    wdro_cone_solution solution = {0};
    wdro_fault fault = {0};
    ck_assert_int_eq(wdro_cone_solve(&program->problem, settings, &solution, &fault),
                     WDRO_ERROR_ARGUMENT);
    ck_assert_ptr_nonnull(fault.message);
    free_cone_program(program);
    *program = sample();
    return fault;
}

START_TEST(bad_input_is_refused_with_its_place) {
    ConeProgram program = sample();
    program.entries[5].value = NAN;
    ck_assert_int_eq(refusal(&program, NULL).term, 5);
    program.entries[6].column = 12;
    ck_assert_int_eq(refusal(&program, NULL).term, 6);
    program.cost[3] = HUGE_VAL;
    ck_assert_int_eq(refusal(&program, NULL).variable, 3);
    program.offset[4] = NAN;
    ck_assert_int_eq(refusal(&program, NULL).row, 4);
    program.cones[0] = (wdro_cone){ROTATED, 1};
    ck_assert_int_eq(refusal(&program, NULL).row, 0);
    program.cones[0].kind = (wdro_cone_kind)9;
    ck_assert_int_eq(refusal(&program, NULL).row, 0);
    program.cones[0].size++;
    refusal(&program, NULL);
    program.problem.cone_count--;
    refusal(&program, NULL);
    program.problem.columns = -1;
    refusal(&program, NULL);
    program.problem.offset = NULL;
    refusal(&program, NULL);
    program.problem.constant = NAN;
    refusal(&program, NULL);
    refusal(&program, &(wdro_cone_settings){.tolerance = NAN, .time_limit = WDRO_INFINITY});
    ck_assert_int_eq(wdro_cone_solve(&program.problem, NULL, NULL, NULL), WDRO_ERROR_ARGUMENT);
    ck_assert_int_eq(wdro_cone_workspace_size(NULL, &(size_t){0}, NULL), WDRO_ERROR_ARGUMENT);
    free_cone_program(&program);
}
END_TEST

START_TEST(the_workspace_size_is_exact_at_any_address) {
    ConeProgram program = sample();
    wdro_cone_solution solution = {0};
    size_t bytes = 0;
    ck_assert_int_eq(wdro_cone_workspace_size(&program.problem, &bytes, NULL), WDRO_OK);
    char *buffer = malloc(bytes + 1);
    for (size_t less = 0; less < bytes; less += 7) {
        ck_assert_int_eq(wdro_cone_solve_in(&program.problem, NULL, buffer, less, &solution, NULL),
                         WDRO_ERROR_BUFFER);
    }
    ck_assert_int_eq(wdro_cone_solve_in(&program.problem, NULL, buffer + 1, bytes, &solution, NULL),
                     WDRO_OK);
    assert_close(solution.objective, program.optimum, 1e-7);
    free(buffer);
    free_cone_program(&program);
}
END_TEST

static void count_iteration(void *context, const wdro_progress *progress) {
    ck_assert_int_eq(progress->iteration, ++*(int *)context);
    ck_assert_double_le(progress->lower_bound, progress->upper_bound);
}

static bool after_three(void *context) {
    return *(int *)context >= 3;
}

START_TEST(limits_end_a_solve_and_say_so) {
    ConeProgram program = sample();
    wdro_cone_solution solution = {0};
    wdro_cone_settings settings = wdro_cone_default_settings();
    int reported = 0;
    settings.monitor = (wdro_monitor){NULL, after_three, count_iteration, &reported};
    ck_assert_int_eq(wdro_cone_solve(&program.problem, &settings, &solution, NULL), WDRO_OK);
    ck_assert_int_eq(solution.status, WDRO_LIMIT);
    ck_assert_int_eq(solution.iterations, 3);

    settings = wdro_cone_default_settings();
    settings.max_iterations = 2;
    ck_assert_int_eq(wdro_cone_solve(&program.problem, &settings, &solution, NULL), WDRO_OK);
    ck_assert_int_eq(solution.status, WDRO_LIMIT);
    ck_assert_int_eq(solution.iterations, 2);
    free_cone_program(&program);
}
END_TEST

START_TEST(a_tolerance_out_of_reach_gives_the_best_iterate) {
    ConeProgram program = sample();
    wdro_cone_solution solution = {0};
    wdro_cone_settings settings = wdro_cone_default_settings();
    settings.tolerance = 1e-18;
    ck_assert_int_eq(wdro_cone_solve(&program.problem, &settings, &solution, NULL), WDRO_OK);
    ck_assert_int_eq(solution.status, WDRO_NUMERICAL_TROUBLE);
    assert_close(solution.objective, program.optimum, 1e-8);
    ck_assert_double_le(solution.primal_residual, 1e-9);
    free_cone_program(&program);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, degenerate_shapes_are_solved, 0, sizeof tiny / sizeof *tiny);
    tcase_add_test(tests, a_program_may_have_no_columns);
    tcase_add_test(tests, bad_input_is_refused_with_its_place);
    tcase_add_test(tests, the_workspace_size_is_exact_at_any_address);
    tcase_add_test(tests, limits_end_a_solve_and_say_so);
    tcase_add_test(tests, a_tolerance_out_of_reach_gives_the_best_iterate);
}
