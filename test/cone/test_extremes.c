/* Programs with one number that is 1e4 to 1e15 times the others. Their outcomes are planted in
 * integers, or follow from algebra, so the reference is exact. */
#include "base/vector.h"
#include "support/models.h"
#include "support/planted_cones.h"
#include "support/test.h"

#include <stdlib.h>

enum { LONGEST = 64 };

typedef enum {
    IDLE_BOUND,     /* on every variable */
    BINDING_BOUND,  /* a new variable runs to it, for a gain of any size */
    UNPAID_PENALTY, /* for relaxing any row */
    PAID_PENALTY,   /* a new variable is held at 1 against it */
    BIG_M,        /* a new variable is at most M times another, which is at most 1 and has a cost */
    HUGE_SLACK,   /* a copy of a row, moved far out */
    FAR_PARABOLA, /* a new variable is at least M, and its square is paid for */
    FAR_MINIMUM,  /* t + 2 M y, for t >= y^2 */
    EXTREMES
} Extreme;

static void add_row(ConeProgram *program, wdro_cone_kind kind, int size) {
    add_cone(program, kind, size);
    program->problem.rows += size;
}

/* a u + b v + offset >= 0 */
static void add_inequality(ConeProgram *program, int u, double a, int v, double b, double offset) {
    int row = program->problem.rows;
    add_row(program, WDRO_CONE_NONNEGATIVE, 1);
    add_cone_entry(program, row, u, a);
    if (b != 0) {
        add_cone_entry(program, row, v, b);
    }
    program->offset[row] = offset;
}

static int add_variable(ConeProgram *program, double cost) {
    program->cost[program->problem.columns] = cost;
    return program->problem.columns++;
}

/* t >= y^2, in either of the two usual ways. */
static void add_parabola(ConeProgram *program, int t, int y, bool rotated) {
    int row = program->problem.rows;
    add_row(program, rotated ? WDRO_CONE_ROTATED : WDRO_CONE_SECOND_ORDER, 3);
    add_cone_entry(program, row, t, 1);
    add_cone_entry(program, row + 2, y, rotated ? 1 : 2);
    if (rotated) {
        program->offset[row + 1] = 0.5;
    } else {
        add_cone_entry(program, row + 1, t, 1);
        program->offset[row] = 1;
        program->offset[row + 1] = -1;
    }
}

/* Adds two variables u and v with an optimum of their own, and returns it. */
static double add_pair(Random *random, ConeProgram *program, Extreme extreme, double huge) {
    double root = round(sqrt(huge)),
           gain = pow(10, -wdro_random_below(random, (int)log10(huge) + 1));
    int u = add_variable(program, 0), v = add_variable(program, 0);
    double *cost = program->cost + u;
    if (extreme == FAR_PARABOLA || extreme == FAR_MINIMUM) {
        add_parabola(program, u, v, wdro_random_below(random, 2));
        cost[0] = 1;
        cost[1] = extreme == FAR_MINIMUM ? 2 * root : 0;
        add_inequality(program, v, 1, u, 0, extreme == FAR_MINIMUM ? 2 * root : -root);
        return extreme == FAR_MINIMUM ? -root * root : root * root;
    }
    add_inequality(program, u, 1, v, 0, 0);
    add_inequality(program, v, 1, u, 0, 0);
    add_inequality(program, v, -1, u, 0, 1);
    if (extreme == PAID_PENALTY) {
        add_inequality(program, u, 1, v, 1, -2);
        cost[0] = huge;
        cost[1] = 1;
        return huge + 1;
    }
    add_inequality(program, u, -1, v, extreme == BIG_M ? huge : 1, extreme == BIG_M ? 0 : huge);
    cost[0] = -gain;
    cost[1] = 0.5;
    return extreme == BIG_M ? 0.5 - gain * huge : -gain * huge + wdro_min(0.5 - gain, 0);
}

static void relax_rows(ConeProgram *program, double huge) {
    int cones = program->problem.cone_count;
    for (int k = 0, row = 0; k < cones; row += program->cones[k++].size) {
        if (program->cones[k].kind != WDRO_CONE_ZERO) {
            int relief = add_variable(program, huge);
            add_cone_entry(program, row, relief, 1);
            add_inequality(program, relief, 1, 0, 0, 0);
        }
    }
}

/* The planted x and z are small, so a huge bound or penalty changes no optimum. Bounds would end a
 * ray and penalties an infeasibility, so those programs get neither. */
static ConeProgram draw(Random *random, wdro_status status, Extreme extreme) {
    int n = 1 + wdro_random_below(random, 6);
    ConeRecipe recipe = {n,
                         wdro_random_below(random, n),
                         1 + wdro_random_below(random, 2 * n),
                         n,
                         wdro_random_below(random, 2),
                         4,
                         1 + wdro_random_below(random, 3)};
    ConeProgram base = plant_cone_program(random, recipe, status);
    ConeProgram program = empty_cone_program(LONGEST, LONGEST, base.problem.entry_count + LONGEST);
    append_cone_problem(&program, &base.problem, 0, 0);
    wdro_copy(n, base.cost, program.cost);
    program.problem.rows = base.problem.rows;
    program.problem.columns = n;
    program.optimum = base.optimum;
    double huge = round(pow(10, wdro_random_uniform(random, 4, 15)));
    if (extreme == IDLE_BOUND && status != WDRO_UNBOUNDED) {
        for (int side = 0; side < 2 * n; side++) {
            add_inequality(&program, side / 2, side % 2 ? 1 : -1, 0, 0, huge);
        }
    } else if (extreme == UNPAID_PENALTY && status != WDRO_INFEASIBLE) {
        relax_rows(&program, huge);
    } else if (extreme == HUGE_SLACK && status != WDRO_UNBOUNDED) {
        add_inequality(&program, 0, 3, n - 1, -2, huge);
    } else if (extreme != IDLE_BOUND && extreme != UNPAID_PENALTY && extreme != HUGE_SLACK) {
        program.optimum += add_pair(random, &program, extreme, huge);
    }
    free_cone_program(&base);
    return program;
}

START_TEST(no_answer_is_wrong) {
    static const wdro_status planted[] = {WDRO_OPTIMAL, WDRO_INFEASIBLE, WDRO_OPTIMAL,
                                          WDRO_UNBOUNDED};
    int trials = seed_count(120), troubles = 0;
    for (int trial = 0; trial < trials; trial++) {
        Random random = {(uint64_t)(trial * EXTREMES + _i)};
        wdro_status status = planted[trial % 4];
        ConeProgram program = draw(&random, status, (Extreme)_i);
        const wdro_cone_problem *problem = &program.problem;
        double z[LONGEST], ray[LONGEST];
        wdro_cone_solution solution = {.duals = z, .ray = ray};
        ck_assert_int_eq(wdro_cone_solve(problem, NULL, &solution, NULL), WDRO_OK);
        troubles += solution.status == WDRO_NUMERICAL_TROUBLE;
        ck_assert_msg(solution.status == status || solution.status == WDRO_NUMERICAL_TROUBLE,
                      "trial %d is %s", trial, wdro_status_name(solution.status));
        if (solution.status == WDRO_OPTIMAL) {
            assert_close(solution.objective, program.optimum, 1e-7);
        } else if (solution.status == WDRO_INFEASIBLE) {
            assert_close(wdro_dot(problem->rows, problem->offset, z), -1, 1e-7);
            ck_assert_double_le(dual_violation(problem, z, 0),
                                1e-6 * wdro_max_abs(problem->rows, z));
        } else if (solution.status == WDRO_UNBOUNDED) {
            assert_close(wdro_dot(problem->columns, problem->cost, ray), -1, 1e-7);
            ck_assert_double_le(primal_violation(problem, ray, 0),
                                1e-6 * wdro_max_abs(problem->columns, ray));
        }
        free_cone_program(&program);
    }
    ck_assert_int_le(troubles, _i >= FAR_PARABOLA ? trials / 8 : 1 + trials / 100);
}
END_TEST

static wdro_cone_solution solve_parabola(bool rotated, double cost_t, double cost_y,
                                         double least_y) {
    ConeProgram program = empty_cone_program(4, 2, 4);
    program.problem.rows = 0;
    program.cost[0] = cost_t;
    program.cost[1] = cost_y;
    add_parabola(&program, 0, 1, rotated);
    if (isfinite(least_y)) {
        add_inequality(&program, 1, 1, 0, 0, -least_y);
    }
    wdro_cone_solution solution = {0};
    ck_assert_int_eq(wdro_cone_solve(&program.problem, NULL, &solution, NULL), WDRO_OK);
    free_cone_program(&program);
    return solution;
}

/* Both come within 1e-9 of having a certificate. */
START_TEST(a_far_parabola_is_solved) {
    wdro_cone_solution above = solve_parabola(_i, 1, 0, 4e4);
    ck_assert_int_eq(above.status, WDRO_OPTIMAL);
    assert_close(above.objective, 1.6e9, 1e-7);
    wdro_cone_solution lowest = solve_parabola(_i, 1, 2e6, -WDRO_INFINITY);
    ck_assert_int_eq(lowest.status, WDRO_OPTIMAL);
    assert_close(lowest.objective, -1e12, 1e-7);
}
END_TEST

/* A row whose repeated entries cancel may have any multiplier, which must excuse no other row. */
START_TEST(cancelling_entries_make_no_certificate) {
    static const int trials[] = {1842, 2664, 2760, 3226};
    Random random = {(uint64_t)(trials[_i] * EXTREMES + FAR_PARABOLA)};
    ConeProgram program = draw(&random, WDRO_OPTIMAL, FAR_PARABOLA);
    wdro_cone_solution solution = {0};
    ck_assert_int_eq(wdro_cone_solve(&program.problem, NULL, &solution, NULL), WDRO_OK);
    ck_assert_int_ne(solution.status, WDRO_INFEASIBLE);
    free_cone_program(&program);
}
END_TEST

/* y grows without limit, but along no ray. */
START_TEST(an_endless_parabola_is_not_called_solved) {
    ck_assert_int_eq(solve_parabola(_i, 0, -1, 2).status, WDRO_NUMERICAL_TROUBLE);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, no_answer_is_wrong, 0, EXTREMES);
    tcase_add_loop_test(tests, a_far_parabola_is_solved, 0, 2);
    tcase_add_loop_test(tests, cancelling_entries_make_no_certificate, 0, 4);
    tcase_add_loop_test(tests, an_endless_parabola_is_not_called_solved, 0, 2);
}
