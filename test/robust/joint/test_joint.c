/* Uncertain second-stage costs and uncertain rows in one model. */
#include "support/test.h"
#include "support/worst.h"

#include <string.h>

static bool is_cost_term(const Toy *toy, const wdro_term *term) {
    return term->variable >= toy->first && term->parameter != WDRO_NONE;
}

/* Parameter 0 is a price, and the others are quantities, unless they are to be `shared`. */
static Toy joint_toy(Random *random, bool tame, bool shared) {
    for (;;) {
        Toy toy = random_toy(random, UNCERTAIN_ROWS | UNCERTAIN_COSTS, tame);
        bool costs = false;
        bool rows = false;
        for (wdro_term *term = toy.terms; term < toy.terms + toy.term_count; term++) {
            bool in_row = term->row != WDRO_OBJECTIVE && term->parameter != WDRO_NONE;
            bool misplaced = term->parameter == 0 ? in_row : is_cost_term(&toy, term);
            term->value = misplaced && !shared ? 0 : term->value;
            costs = costs || (is_cost_term(&toy, term) && term->value != 0);
            rows = rows || (in_row && term->value != 0);
        }
        if (costs && rows) {
            return toy;
        }
    }
}

static wdro_settings any_ball(Random *random) {
    static const double norms[] = {1, 2, WDRO_INFINITY, 2, 1.5, 3};
    static const double orders[] = {1, 2, WDRO_INFINITY};
    wdro_settings settings = wdro_default_settings();
    settings.radius = pow(10, wdro_random_uniform(random, -1.5, 0.3));
    settings.norm = norms[wdro_random_below(random, COUNT(norms))];
    settings.order = orders[wdro_random_below(random, COUNT(orders))];
    if (wdro_random_below(random, 3) == 0) {
        settings.cvar_level = 0.7;
        settings.cvar_weight = wdro_random_below(random, 2) ? 1 : 0.4;
    }
    return settings;
}

START_TEST(under_polyhedral_norms_the_optimum_is_the_extensive_forms) {
    Random random = {(uint64_t)_i};
    Toy toy = joint_toy(&random, _i % 2, false);
    bound_toy_parameters(&toy, &random, true);
    wdro_settings settings = any_ball(&random);
    settings.norm = settings.order = _i % 3 ? 1 : WDRO_INFINITY;
    Reference expected = extensive_optimum(&toy, &settings, NULL);
    Solved solved = solve_toy(&toy, &settings);
    if (expected.status == WDRO_OPTIMAL && solved.result.status == WDRO_UNBOUNDED) {
        ck_assert(settings.cvar_weight ==
                  1); /* which overlooks a sample that costs minus infinity */
        return;
    }
    ck_assert_int_eq(solved.result.status, expected.status);
    if (expected.status == WDRO_OPTIMAL) {
        assert_close(solved.result.objective, expected.objective, 3e-7);
    }
}
END_TEST

enum { GRID = 6, GRID_POINTS = GRID * GRID * GRID };

/* The decision's costs, as a minimizer sees them, on a grid over the support or near the samples.
 */
typedef struct {
    int count;
    double values[GRID_POINTS + TOY_SAMPLES][TOY_PARAMETERS], costs[GRID_POINTS + TOY_SAMPLES];
} Grid;

static void fill_grid(const Toy *toy, const double *decision, Grid *grid) {
    int points = (int)pow(GRID, toy->parameters);
    grid->count = points + toy->samples;
    for (int p = 0; p < grid->count; p++) {
        for (int k = 0, code = p; k < toy->parameters; k++, code /= GRID) {
            double lower = fmax(toy->support_lower[k], -3);
            double upper = fmin(toy->support_upper[k], 3);
            grid->values[p][k] = p < points ? lower + (upper - lower) * (code % GRID) / (GRID - 1)
                                            : toy->values[(p - points) * toy->parameters + k];
        }
        Reference cost = cost_at(toy, decision, grid->values[p]);
        grid->costs[p] = cost.status == WDRO_OPTIMAL ? (toy->maximize ? -1 : 1) * cost.objective
                                                     : -WDRO_INFINITY;
    }
}

/* The risk when each sample goes to its best grid point at this price; minus infinity if that
 * leaves the ball. */
static double grid_risk(const Toy *toy, const wdro_settings *settings, const Grid *grid,
                        double price) {
    double costs[TOY_SAMPLES] = {0};
    double weights[TOY_SAMPLES] = {0};
    double total = 0;
    double spent = 0;
    for (int i = 0; i < toy->samples; i++) {
        total += toy->weights[i];
    }
    for (int i = 0; i < toy->samples; i++) {
        double best = -WDRO_INFINITY;
        double paid = 0;
        for (int p = 0; p < grid->count; p++) {
            double transport =
                pow(ground_distance(toy, settings->norm, i, grid->values[p]) / settings->radius,
                    settings->order);
            if (grid->costs[p] - price * transport > best) {
                best = grid->costs[p] - price * transport;
                paid = transport;
                costs[i] = (toy->maximize ? -1 : 1) * grid->costs[p];
            }
        }
        weights[i] = toy->weights[i] / total;
        spent += weights[i] * paid;
    }
    return spent <= 1 ? (toy->maximize ? -1 : 1) *
                            risk_measure(toy, settings, costs, weights, toy->samples)
                      : -WDRO_INFINITY;
}

static void assert_no_grid_point_beats(const Toy *toy, const wdro_settings *settings,
                                       const Solved *solved) {
    static Grid grid;
    double upper = toy->maximize ? -solved->result.lower_bound : solved->result.upper_bound;
    fill_grid(toy, solved->decision, &grid);
    for (int step = -40; step < 20; step++) {
        ck_assert_double_le(grid_risk(toy, settings, &grid, pow(1.3, step)),
                            upper + 1e-7 * (1 + fabs(upper)));
    }
}

/* A distribution shows that the objective is not too high, and the grid that it is not too low.
 * Another decision must not do better. */
START_TEST(under_any_norm_and_order_the_objective_is_the_worst_case) {
    Random random = {(uint64_t)_i + 1000};
    Toy toy = joint_toy(&random, true, _i % 3 == 0);
    bound_toy_parameters(&toy, &random, true);
    wdro_settings settings = any_ball(&random);
    Solved solved = solve_toy(&toy, &settings);
    ck_assert_msg(solved.result.status == WDRO_OPTIMAL, "%s, %.10g to %.10g, order %g norm %g",
                  wdro_status_name(solved.result.status), solved.result.lower_bound,
                  solved.result.upper_bound, settings.order, settings.norm);
    assert_close(checked_worst_cost(&toy, &settings, solved.decision), solved.result.objective,
                 3e-7);
    assert_no_grid_point_beats(&toy, &settings, &solved);
    Solved average = solve_toy(&toy, NULL);
    double loss = checked_worst_cost(&toy, &settings, average.decision) - solved.result.objective;
    ck_assert_double_ge(toy.maximize ? -loss : loss, -3e-7 * (1 + fabs(solved.result.objective)));
}
END_TEST

/* The y's with uncertain costs are bounded, so the worst case is finite. */
START_TEST(without_bounds_the_gap_is_proven_and_small) {
    Random random = {(uint64_t)_i + 2000};
    Toy toy = joint_toy(&random, true, false);
    if (_i % 2) {
        bound_toy_parameters(&toy, &random, false);
    }
    wdro_settings settings = any_ball(&random);
    settings.tolerance = 1e-3;
    wdro_solver *solver = toy_solver(&toy, &settings);
    wdro_result result;
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    Solved solved = keep_result(&toy, &result);
    wdro_destroy(solver);
    ck_assert_msg(result.status == WDRO_OPTIMAL, "%s, %.10g to %.10g, order %g norm %g",
                  wdro_status_name(result.status), result.lower_bound, result.upper_bound,
                  settings.order, settings.norm);
    assert_no_grid_point_beats(&toy, &settings, &solved);
    Worst worst;
    find_worst(&toy, &settings, solved.decision, &worst);
    ck_assert_int_eq(worst.result.status, WDRO_OPTIMAL);
    assert_in_ball(&toy, &settings, &worst);
    assert_close(risk_under(&toy, &settings, solved.decision, &worst), result.objective, 4e-3);
}
END_TEST

START_TEST(prices_that_their_bounds_fix_leave_the_model_with_uncertain_rows) {
    Random random = {(uint64_t)_i + 3000};
    Toy toy = joint_toy(&random, true, false);
    bound_toy_parameters(&toy, &random, true);
    wdro_settings settings = any_ball(&random);
    toy.support_lower[0] = toy.support_upper[0] = 0.5;
    for (int i = 0; i < toy.samples; i++) {
        toy.values[(size_t)i * (size_t)toy.parameters] = 0.5;
    }
    Toy rows_only = toy;
    for (wdro_term *term = rows_only.terms; term < rows_only.terms + toy.term_count; term++) {
        *term = is_cost_term(&toy, term)
                    ? (wdro_term){term->row, term->variable, WDRO_NONE, term->value * 0.5}
                    : *term;
    }
    assert_close(solve_toy(&toy, &settings).result.objective,
                 solve_toy(&rows_only, &settings).result.objective, 3e-7);
}
END_TEST

/* Buy x at 1, and the shortfall at a price. The demands are 10 and 20, and the price 3. */
static Toy priced_newsvendor(void) {
    Toy toy = toy_with(1, 1, 2);
    int row = toy_row(&toy, 0, WDRO_INFINITY);
    toy_term(&toy, WDRO_OBJECTIVE, 0, WDRO_NONE, 1);
    toy_term(&toy, WDRO_OBJECTIVE, 1, 1, 1);
    toy_term(&toy, row, 0, WDRO_NONE, 1);
    toy_term(&toy, row, 1, WDRO_NONE, 1);
    toy_term(&toy, row, WDRO_NONE, 0, -1);
    toy_sample(&toy, 1, (double[]){10, 3});
    toy_sample(&toy, 1, (double[]){20, 3});
    return toy;
}

START_TEST(a_product_that_outgrows_the_transport_names_a_parameter_to_bound) {
    Toy toy = priced_newsvendor();
    wdro_settings settings = wdro_default_settings();
    settings.radius = 1;
    wdro_result result = solve_toy(&toy, &settings).result;
    ck_assert_int_eq(result.status, WDRO_INFEASIBLE);
    ck_assert_int_eq(result.diagnosis.cause, WDRO_CAUSE_PARAMETER);
    ck_assert_int_eq(result.diagnosis.parameter, 0);

    toy.support_upper[1] = 5; /* a sliver of mass gets that price, and an endless demand */
    settings.norm = 1;
    assert_close(solve_toy(&toy, &settings).result.objective, 25, 1e-7);
}
END_TEST

/* The shortfall is bought at a price that equals the demand, so it costs the square. */
START_TEST(a_parameter_in_both_places_needs_a_bound_at_order_1_only) {
    Toy toy = priced_newsvendor();
    toy.upper[0] = 0;
    toy.terms[1].parameter = 0;
    wdro_settings settings = wdro_default_settings();
    settings.radius = 1;
    wdro_result result = solve_toy(&toy, &settings).result;
    ck_assert(result.status == WDRO_INFEASIBLE && result.diagnosis.parameter == 0);
    settings.order = 2; /* the root mean square grows by the radius */
    assert_close(solve_toy(&toy, &settings).result.objective, pow(sqrt(250) + 1, 2), 2e-7);
}
END_TEST

START_TEST(a_row_of_the_support_never_costs_more_and_holds_at_the_atoms) {
    Toy toy = priced_newsvendor();
    toy.support_lower[0] = toy.support_lower[1] = 0;
    toy.support_upper[0] = toy.support_upper[1] = 40;
    wdro_settings settings = wdro_default_settings();
    settings.radius = 3;
    settings.order = _i == 2 ? WDRO_INFINITY : _i + 1;
    double decision = 12;
    double free_cost = checked_worst_cost(&toy, &settings, &decision);
    settings.support = (wdro_support_rows){1, 2, (wdro_entry[]){{0, 0, 1}, {0, 1, 2}},
                                           (double[]){-WDRO_INFINITY}, (double[]){27}};
    ck_assert_double_lt(checked_worst_cost(&toy, &settings, &decision), free_cost - 1);
    Worst worst;
    find_worst(&toy, &settings, &decision, &worst);
    for (int a = 0; a < 2 * worst.distribution.count; a += 2) {
        ck_assert_double_le(worst.values[a] + 2 * worst.values[a + 1], 27 + 1e-7);
    }
}
END_TEST

START_TEST(the_least_workspace_of_radius_0_refuses_a_radius_and_that_of_a_radius_solves) {
    static char buffer[1 << 21];
    Toy toy = priced_newsvendor();
    toy.support_upper[0] = toy.support_upper[1] = 40;
    wdro_problem problem = toy_problem(&toy);
    wdro_samples samples = toy_samples(&toy);
    wdro_settings settings = wdro_default_settings();
    settings.norm = 1;
    settings.radius = _i;
    settings.cvar_level = settings.cvar_weight = _i == 2 ? 0.5 : 0;
    memset(buffer, 0xff, sizeof buffer); /* NaNs */
    size_t bytes = 0;
    wdro_solver *solver = NULL;
    wdro_result result;
    ck_assert_int_eq(wdro_least_workspace_size(&problem, 2, &settings, &bytes, NULL), WDRO_OK);
    ck_assert_uint_le(bytes, sizeof buffer);
    ck_assert_int_eq(wdro_setup(&problem, 2, &settings, buffer, bytes, &solver, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_set_samples(solver, &samples, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_set_radius(solver, fmax(_i, 1), NULL), _i ? WDRO_OK : WDRO_ERROR_BUFFER);
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    assert_close(result.objective, solve_toy(&toy, &settings).result.objective, 1e-7);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, under_polyhedral_norms_the_optimum_is_the_extensive_forms, 0,
                        seed_count(100));
    tcase_add_loop_test(tests, under_any_norm_and_order_the_objective_is_the_worst_case, 0,
                        seed_count(15));
    tcase_add_loop_test(tests, without_bounds_the_gap_is_proven_and_small, 0, seed_count(15));
    tcase_add_loop_test(tests, prices_that_their_bounds_fix_leave_the_model_with_uncertain_rows, 0,
                        seed_count(15));
    tcase_add_test(tests, a_parameter_in_both_places_needs_a_bound_at_order_1_only);
    tcase_add_test(tests, a_product_that_outgrows_the_transport_names_a_parameter_to_bound);
    tcase_add_loop_test(tests, a_row_of_the_support_never_costs_more_and_holds_at_the_atoms, 0, 3);
    tcase_add_loop_test(
        tests, the_least_workspace_of_radius_0_refuses_a_radius_and_that_of_a_radius_solves, 0, 3);
}
