/* The solver against other ways to the same optimum, on seeded random models. */
#include "base/features.h"
#include "support/reference.h"
#include "support/test.h"

static void assert_same_outcome(Solved solved, Reference expected) {
    ck_assert_msg(solved.result.status == expected.status, "%s, expected %s",
                  wdro_status_name(solved.result.status), wdro_status_name(expected.status));
    if (expected.status == WDRO_OPTIMAL) {
        assert_close(solved.result.objective, expected.objective, 3e-7);
    }
}

static Reference as_reference(Solved solved) {
    ck_assert_msg(solved.result.status < WDRO_LIMIT, "%s", wdro_status_name(solved.result.status));
    return (Reference){solved.result.status, solved.result.objective};
}

START_TEST(radius_zero_is_the_extensive_form) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 3, _i % 4 == 0);
    wdro_settings settings = wdro_default_settings();
    assert_same_outcome(solve_toy(&toy, &settings), extensive_optimum(&toy, &settings, NULL));
}
END_TEST

START_TEST(polyhedral_sets_match_an_lp_over_all_places) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, UNCERTAIN_ROWS, _i % 5 == 0);
    wdro_settings settings = wdro_default_settings();
    settings.radius = pow(10, wdro_random_uniform(&random, -2, 0.5));
    settings.order = _i % 2 ? 1 : WDRO_INFINITY;
    settings.norm = _i % 4 < 2 ? 1 : WDRO_INFINITY;
    if (settings.norm == settings.order && wdro_random_below(&random, 3) > 0) {
        bound_toy_parameters(&toy, &random, false);
    }
    Solved solved = solve_toy(&toy, &settings);
    assert_same_outcome(solved, extensive_optimum(&toy, &settings, NULL));
    if (solved.result.status == WDRO_OPTIMAL) {
        assert_same_outcome(solved, extensive_optimum(&toy, &settings, solved.decision));
    }
}
END_TEST

/* Order 2 has no LP, but it lies between the two orders that do. */
START_TEST(big_penalties_at_every_order) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, UNCERTAIN_ROWS, true);
    for (int t = 0; t < toy.term_count; t++) {
        wdro_term *term = &toy.terms[t];
        bool penalty = term->variable >= toy.first && isinf(toy.upper[term->variable]);
        term->value *= term->row == WDRO_OBJECTIVE && penalty ? 1e6 : 1;
    }
    wdro_settings settings = wdro_default_settings();
    settings.radius = pow(10, wdro_random_uniform(&random, -2, 0));
    settings.norm = 1;
    double costs[3];
    for (int o = 0; o < 3; o++) {
        settings.order = o == 0 ? WDRO_INFINITY : 3 - o;
        Solved solved = solve_toy(&toy, &settings);
        ck_assert_int_eq(solved.result.status, WDRO_OPTIMAL);
        if (settings.order != 2) {
            assert_same_outcome(solved, extensive_optimum(&toy, &settings, NULL));
        }
        costs[o] = toy.maximize ? -solved.result.objective : solved.result.objective;
        ck_assert(o == 0 || costs[o - 1] <= costs[o] + 3e-7 * fmax(1, fabs(costs[o])));
    }
}
END_TEST

/* Five items, each with  sold <= ordered  and  sold <= demand.  The solver cuts them one by one. */
START_TEST(a_second_stage_that_falls_into_parts) {
    Random random = {(uint64_t)_i};
    Toy toy = toy_with(5, 6, 3);
    int shelf = toy_row(&toy, -WDRO_INFINITY, 12);
    for (int item = 0; item < 5; item++) {
        int ordered = toy_row(&toy, -WDRO_INFINITY, 0);
        int wanted = toy_row(&toy, -WDRO_INFINITY, 3);
        toy_term(&toy, shelf, item, WDRO_NONE, 1);
        toy_term(&toy, WDRO_OBJECTIVE, item, WDRO_NONE, 1);
        toy_term(&toy, WDRO_OBJECTIVE, 5 + item, WDRO_NONE, wdro_random_uniform(&random, -4, -1));
        toy_term(&toy, ordered, 5 + item, WDRO_NONE, 1);
        toy_term(&toy, ordered, item, WDRO_NONE, -1);
        toy_term(&toy, wanted, 5 + item, WDRO_NONE, 1);
        toy_term(&toy, wanted, WDRO_NONE, item % 3, wdro_random_uniform(&random, -2, 2));
        toy.lower[5 + item] = _i % 2 ? 1 : 0; /* a least sale makes small orders infeasible */
    }
    toy.lower[10] = 2;
    toy_term(&toy, WDRO_OBJECTIVE, 10, WDRO_NONE, 1);
    while (toy.samples < 12) {
        toy_sample(&toy, 1,
                   (double[]){wdro_random_uniform(&random, -1, 1),
                              wdro_random_uniform(&random, -1, 1),
                              wdro_random_uniform(&random, -1, 1)});
    }
    wdro_settings settings = wdro_default_settings();
    assert_same_outcome(solve_toy(&toy, &settings), extensive_optimum(&toy, &settings, NULL));
}
END_TEST

START_TEST(algorithm_2_matches_corollary_1) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, UNCERTAIN_ROWS, _i % 2);
    wdro_settings settings = random_ambiguity(&toy, &random, UNCERTAIN_ROWS);
    Reference generated = as_reference(solve_toy(&toy, &settings));
    settings.norm_max = WDRO_NORM_MAX_ENUMERATE;
    assert_same_outcome(solve_toy(&toy, &settings), generated);
}
END_TEST

/* A toy has so few vertices that every round would be a proof by their table. */
START_TEST(branch_and_bound_matches_the_table_of_vertices) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, UNCERTAIN_ROWS, _i % 2);
    wdro_settings settings = random_ambiguity(&toy, &random, UNCERTAIN_ROWS);
    Reference listed = as_reference(solve_toy(&toy, &settings));
    settings.max_vertices = 1;
    assert_same_outcome(solve_toy(&toy, &settings), listed);
}
END_TEST

/* A local search can only miss bad cases, so its value is never above the true one. */
START_TEST(admm_alone_is_uncertified_and_its_lower_bound_holds) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, UNCERTAIN_ROWS, true);
    wdro_settings settings = random_ambiguity(&toy, &random, UNCERTAIN_ROWS);
    Reference proven = as_reference(solve_toy(&toy, &settings));
    settings.norm_max = WDRO_NORM_MAX_ADMM;
    wdro_result local = solve_toy(&toy, &settings).result;
    ck_assert_int_eq(local.status, WDRO_UNCERTIFIED);
    double excess =
        toy.maximize ? proven.objective - local.upper_bound : local.lower_bound - proven.objective;
    ck_assert_double_le(excess, 1e-7 * fmax(1, fabs(proven.objective)));
}
END_TEST

/* Uncertain costs of x can also be written as a row that defines a free y. The two forms share no
 * formulation, and this covers the norms and orders that no LP can. */
START_TEST(both_formulations_agree_where_both_apply) {
    Random random = {(uint64_t)_i};
    Toy costs = random_toy(&random, UNCERTAIN_COSTS, _i % 2);
    wdro_settings settings = random_ambiguity(&costs, &random, UNCERTAIN_ROWS);
    Toy rows = costs;
    int y = rows.first + rows.second++;
    int definition = toy_row(&rows, 0, 0);
    for (int t = 0; t < costs.term_count; t++) {
        if (costs.terms[t].parameter != WDRO_NONE && costs.terms[t].variable >= costs.first) {
            costs.terms[t].value = rows.terms[t].value = 0;
        } else if (costs.terms[t].parameter != WDRO_NONE) {
            rows.terms[t].row = definition;
        }
    }
    rows.lower[y] = -WDRO_INFINITY;
    toy_term(&rows, definition, y, WDRO_NONE, -1);
    toy_term(&rows, WDRO_OBJECTIVE, y, WDRO_NONE, 1);
    assert_same_outcome(solve_toy(&rows, &settings), as_reference(solve_toy(&costs, &settings)));
}
END_TEST

START_TEST(the_exported_program_has_the_same_optimum) {
    Random random = {(uint64_t)_i};
    int uncertainty = 1 + _i % 2;
    Toy toy = random_toy(&random, uncertainty, _i % 4 < 2);
    wdro_settings settings = wdro_default_settings();
    if (uncertainty == UNCERTAIN_COSTS) {
        settings = random_ambiguity(&toy, &random, uncertainty);
    } else {
        settings.radius = _i % 5 * 0.3;
        settings.norm = 1 + _i % 3;
        settings.norm_max = _i % 7 == 0 ? WDRO_NORM_MAX_ENUMERATE : WDRO_NORM_MAX_AUTO;
    }
    wdro_solver *solver = toy_solver(&toy, &settings);
    wdro_result result;
    wdro_cone_problem *program = NULL;
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    ck_assert_int_le(result.status, _i % 4 < 2 ? WDRO_OPTIMAL : WDRO_UNBOUNDED);
    if (result.status == WDRO_OPTIMAL) {
        wdro_cone_solution solution = {0};
        ck_assert_int_eq(wdro_export(solver, &program, NULL), WDRO_OK);
        ck_assert_int_eq(wdro_cone_solve(program, NULL, &solution, NULL), WDRO_OK);
        ck_assert_int_eq(solution.status, WDRO_OPTIMAL);
        assert_close(solution.objective, result.objective, 1e-6);
    }
    wdro_export_free(program);
    wdro_destroy(solver);
}
END_TEST

START_TEST(a_sweep_of_radii_matches_fresh_solves) {
    static const double factors[] = {1, 3, 0, 0.5, 0.51, 20, 1};
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 2, _i % 4 < 2);
    wdro_settings settings = random_ambiguity(&toy, &random, 1 + _i % 2);
    wdro_solver *solver = toy_solver(&toy, &settings);
    double radius = settings.radius;
    for (int f = 0; f < COUNT(factors); f++) {
        wdro_result result;
        settings.radius = radius * factors[f];
        ck_assert_int_eq(wdro_set_radius(solver, settings.radius, NULL), WDRO_OK);
        ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
        assert_same_outcome(keep_result(&toy, &result), as_reference(solve_toy(&toy, &settings)));
    }
    wdro_destroy(solver);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, radius_zero_is_the_extensive_form, 0, seed_count(90));
    tcase_add_loop_test(tests, polyhedral_sets_match_an_lp_over_all_places, 0, seed_count(160));
    tcase_add_loop_test(tests, big_penalties_at_every_order, 0, seed_count(40));
    if (WDRO_WITH_EXTENDED) { /* double precision leaves these two gaps at about 1e-6 */
        tcase_add_loop_test(tests, big_penalties_at_every_order, 261, 262);
        tcase_add_loop_test(tests, big_penalties_at_every_order, 782, 783);
    }
    tcase_add_loop_test(tests, branch_and_bound_matches_the_table_of_vertices, 7546, 7547);
    tcase_add_loop_test(tests, a_second_stage_that_falls_into_parts, 0, seed_count(6));
    tcase_add_loop_test(tests, algorithm_2_matches_corollary_1, 0, seed_count(60));
    tcase_add_loop_test(tests, branch_and_bound_matches_the_table_of_vertices, 0, seed_count(100));
    tcase_add_loop_test(tests, admm_alone_is_uncertified_and_its_lower_bound_holds, 0,
                        seed_count(20));
    tcase_add_loop_test(tests, both_formulations_agree_where_both_apply, 0, seed_count(60));
    tcase_add_loop_test(tests, the_exported_program_has_the_same_optimum, 0, seed_count(60));
    tcase_add_loop_test(tests, a_sweep_of_radii_matches_fresh_solves, 0, seed_count(40));
}
