/* Boxes and polyhedra under every norm and order, against brute force and against each other. */
#include "support/reference.h"
#include "support/test.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 8, MOST_ATOMS = WDRO_MAX_ATOMS(TOY_SAMPLES), PLACES = 60, MOST_POLLS = 20000 };

static const double norms[] = {1, 2, WDRO_INFINITY, 2, 1.5, 3};
static const double orders[] = {1, 2, WDRO_INFINITY, 1};

typedef struct {
    int count;
    wdro_entry entries[MOST_ROWS * TOY_PARAMETERS];
    double lower[MOST_ROWS], upper[MOST_ROWS];
} Rows;

static void add_support_row(Rows *rows, int d, const double *normal, double lower, double upper) {
    for (int k = 0; k < d; k++) {
        rows->entries[rows->count * d + k] = (wdro_entry){rows->count, k, normal[k]};
    }
    rows->lower[rows->count] = lower;
    rows->upper[rows->count++] = upper;
}

static wdro_settings with_rows(wdro_settings settings, const Rows *rows, int d) {
    settings.support =
        (wdro_support_rows){rows->count, rows->count * d, rows->entries, rows->lower, rows->upper};
    return settings;
}

static double row_at(const Rows *rows, int d, int r, const double *point) {
    double sum = 0;
    for (int k = 0; k < d; k++) {
        sum += rows->entries[r * d + k].value * point[k];
    }
    return sum;
}

static const double *sample_of(const Toy *toy, int i) {
    return toy->values + (size_t)i * (size_t)toy->parameters;
}

/* A row that the samples keep. Often one of them lies on it. */
static void draw_support_row(Rows *rows, const Toy *toy, Random *random) {
    double normal[TOY_PARAMETERS];
    for (int k = 0; k < toy->parameters; k++) {
        normal[k] = wdro_random_below(random, 4) - 1;
    }
    int r = rows->count;
    add_support_row(rows, toy->parameters, normal, WDRO_INFINITY, -WDRO_INFINITY);
    for (int i = 0; i < toy->samples; i++) {
        double activity = row_at(rows, toy->parameters, r, sample_of(toy, i));
        rows->lower[r] = fmin(activity, rows->lower[r]);
        rows->upper[r] = fmax(activity, rows->upper[r]);
    }
    rows->upper[r] += wdro_random_below(random, 3) / 4.0;
    rows->lower[r] -=
        wdro_random_below(random, 2) ? WDRO_INFINITY : wdro_random_below(random, 3) / 4.0;
}

static wdro_settings draw_ball(Random *random) {
    wdro_settings settings = wdro_default_settings();
    settings.radius = pow(10, wdro_random_uniform(random, -1.5, 0.5));
    settings.norm = norms[wdro_random_below(random, COUNT(norms))];
    settings.order = orders[wdro_random_below(random, COUNT(orders))];
    return settings;
}

static bool is_in_support(const Toy *toy, const Rows *rows, const double *point, double slack) {
    bool inside = true;
    for (int k = 0; k < toy->parameters; k++) {
        inside = inside && point[k] >= toy->support_lower[k] && point[k] <= toy->support_upper[k];
        slack *= 1 + fabs(point[k]);
    }
    for (int r = 0; r < rows->count; r++) {
        double activity = row_at(rows, toy->parameters, r, point);
        inside = inside && activity >= rows->lower[r] - slack && activity <= rows->upper[r] + slack;
    }
    return inside;
}

/* The optimum as a cost: infinite if there is no feasible decision. */
static double optimal_cost(const Toy *toy, const wdro_settings *settings) {
    wdro_result result = solve_toy(toy, settings).result;
    ck_assert_msg(result.status < WDRO_LIMIT, "%s", wdro_status_name(result.status));
    return toy->maximize ? -result.lower_bound : result.upper_bound;
}

static void assert_same_cost(double actual, double expected) {
    if (actual != expected) {
        assert_close(actual, expected, 1e-6);
    }
}

static void move_bounds_to_rows(Toy *toy, Rows *rows) {
    for (int k = 0; k < toy->parameters; k++) {
        double normal[TOY_PARAMETERS] = {0};
        normal[k] = 1;
        add_support_row(rows, toy->parameters, normal, toy->support_lower[k],
                        toy->support_upper[k]);
        toy->support_lower[k] = -WDRO_INFINITY;
        toy->support_upper[k] = WDRO_INFINITY;
    }
}

START_TEST(a_box_written_as_rows_matches_the_extensive_form) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 2, _i % 4 < 2);
    wdro_settings settings = draw_ball(&random);
    settings.norm = settings.order = _i % 3 ? 1 : WDRO_INFINITY;
    bound_toy_parameters(&toy, &random, false);
    Reference expected = extensive_optimum(&toy, &settings, NULL);
    Rows rows = {0};
    move_bounds_to_rows(&toy, &rows);
    settings = with_rows(settings, &rows, toy.parameters);
    wdro_result result = solve_toy(&toy, &settings).result;
    ck_assert_int_eq(result.status, expected.status);
    if (expected.status == WDRO_OPTIMAL) {
        assert_close(result.objective, expected.objective, 5e-7);
    }
}
END_TEST

static void turn_pair(double *pair) {
    double first = pair[0];
    pair[0] = 0.6 * first + 0.8 * pair[1];
    pair[1] = 0.6 * pair[1] - 0.8 * first;
}

/* Writes the toy in parameters whose first two are rotated. */
static void rotate_parameters(Toy *toy, Rows *rows) {
    int d = toy->parameters;
    for (int i = 0; i < toy->samples; i++) {
        turn_pair(toy->values + (size_t)i * (size_t)d);
    }
    for (wdro_entry *row = rows->entries; row < rows->entries + (size_t)rows->count * (size_t)d;
         row += d) {
        double pair[] = {row[0].value, row[1].value};
        turn_pair(pair);
        row[0].value = pair[0];
        row[1].value = pair[1];
    }
    for (int t = toy->term_count - 1; t >= 0; t--) {
        wdro_term *term = &toy->terms[t];
        if (term->parameter == 0 || term->parameter == 1) {
            toy_term(toy, term->row, term->variable, 1 - term->parameter,
                     (term->parameter ? 0.8 : -0.8) * term->value);
            term->value *= 0.6;
        }
    }
}

/* The Euclidean norm does not see a rotation, which turns the box's axes into oblique directions.
 */
START_TEST(a_rotated_box_costs_what_the_box_does) {
    Random random = {(uint64_t)_i};
    Toy toy;
    do {
        toy = random_toy(&random, 1 + _i % 2, _i % 4 < 2);
    } while (toy.parameters < 2);
    wdro_settings settings = draw_ball(&random);
    settings.norm = 2;
    bound_toy_parameters(&toy, &random, false);
    double expected = optimal_cost(&toy, &settings);
    Rows rows = {0};
    move_bounds_to_rows(&toy, &rows);
    rotate_parameters(&toy, &rows);
    for (int r = 0; r < rows.count; r++) { /* for the rounding in a sample that lies on a bound */
        rows.lower[r] -= 1e-14;
        rows.upper[r] += 1e-14;
    }
    settings = with_rows(settings, &rows, toy.parameters);
    assert_same_cost(optimal_cost(&toy, &settings), expected);
}
END_TEST

START_TEST(each_bound_and_row_can_only_lower_the_cost) {
    Random random = {(uint64_t)_i};
    Toy toy = random_toy(&random, 1 + _i % 2, _i % 4 < 2);
    wdro_settings settings = draw_ball(&random);
    wdro_settings nominal = wdro_default_settings();
    double saa = optimal_cost(&toy, &nominal);
    double previous = optimal_cost(&toy, &settings);
    Rows rows = {0};
    for (int step = 0; step < 4; step++) {
        if (step == _i % 3) {
            bound_toy_parameters(&toy, &random, false);
        } else {
            draw_support_row(&rows, &toy, &random);
        }
        settings = with_rows(settings, &rows, toy.parameters);
        double cost = optimal_cost(&toy, &settings);
        double slack = isfinite(cost) ? 5e-7 * fmax(1, fabs(cost)) : 0;
        ck_assert_msg(saa <= cost + slack && cost - slack <= previous,
                      "%.10g is not between %.10g and %.10g", cost, saa, previous);
        previous = cost;
    }
}
END_TEST

typedef struct {
    Toy toy;
    Rows rows;
    wdro_settings settings;
} Drawn;

static void draw_polyhedral_toy(Drawn *drawn, Random *random, int uncertainty) {
    drawn->toy = random_toy(random, uncertainty, true);
    drawn->rows.count = 0;
    if (wdro_random_below(random, 4)) {
        bound_toy_parameters(&drawn->toy, random, wdro_random_below(random, 2));
    }
    for (int left = wdro_random_below(random, 3); left > 0; left--) {
        draw_support_row(&drawn->rows, &drawn->toy, random);
    }
    drawn->settings = with_rows(draw_ball(random), &drawn->rows, drawn->toy.parameters);
}

static double signed_cost(const Toy *toy, const double *decision, const double *point) {
    Reference cost = cost_at(toy, decision, point);
    ck_assert_int_eq(cost.status, WDRO_OPTIMAL);
    return toy->maximize ? -cost.objective : cost.objective;
}

/* The share of the budget that moving all the mass from sample i to the point would take. */
static double budget_share(const Drawn *drawn, int i, const double *point) {
    double norm = drawn->settings.norm;
    double sum = 0;
    for (int k = 0; k < drawn->toy.parameters; k++) {
        double length = fabs(point[k] - sample_of(&drawn->toy, i)[k]) / drawn->settings.radius;
        sum = isinf(norm) ? fmax(length, sum) : sum + pow(length, norm);
    }
    double length = isinf(norm) ? sum : pow(sum, 1 / norm);
    return isinf(drawn->settings.order) ? (length > 1 ? WDRO_INFINITY : 0)
                                        : pow(length, drawn->settings.order);
}

/* The worst cost of a distribution on random places of the support and on the given atoms, by a
 * ternary search for the budget's price. */
static double brute_worst_cost(const Drawn *drawn, const double *decision,
                               const wdro_distribution *atoms, Random *random) {
    const Toy *toy = &drawn->toy;
    int d = toy->parameters;
    static double places[PLACES + MOST_ATOMS + TOY_SAMPLES][TOY_PARAMETERS];
    static double costs[COUNT(places)];
    int count = 0;
    for (int n = 0; n < PLACES + atoms->count + toy->samples; n++) {
        int a = n % (atoms->count + toy->samples);
        const double *start = a < atoms->count ? atoms->values + (size_t)a * (size_t)d
                                               : sample_of(toy, a - atoms->count);
        double reach = a == n ? 0 : pow(10, wdro_random_uniform(random, -2, 1));
        for (int k = 0; k < d; k++) {
            double value = start[k] + reach * wdro_random_uniform(random, -1, 1);
            places[count][k] = fmin(fmax(value, toy->support_lower[k]), toy->support_upper[k]);
        }
        if (a == n || is_in_support(toy, &drawn->rows, places[count], 0)) {
            costs[count] = signed_cost(toy, decision, places[count]);
            count++;
        }
    }
    double ends[] = {-30, 30}; /* of the price's logarithm */
    double duals[2] = {0};
    for (int step = 0; step < 120; step++) {
        double at[] = {(2 * ends[0] + ends[1]) / 3, (ends[0] + 2 * ends[1]) / 3};
        for (int e = 0; e < 2; e++) {
            double price = exp(at[e]);
            double total = 0;
            duals[e] = 0;
            for (int i = 0; i < toy->samples; i++) {
                double most = -WDRO_INFINITY;
                for (int n = 0; n < count; n++) {
                    most = fmax(costs[n] - price * budget_share(drawn, i, places[n]), most);
                }
                duals[e] += toy->weights[i] * most;
                total += toy->weights[i];
            }
            duals[e] = duals[e] / total + (isinf(drawn->settings.order) ? 0 : price);
        }
        int worse = duals[1] > duals[0] + 1e-11;
        ends[worse] = at[worse];
    }
    return duals[0];
}

/* The distribution shows that the objective is no overestimate, and brute force finds no worse. */
START_TEST(the_worst_case_is_in_the_support_and_no_place_is_worse) {
    Random random = {(uint64_t)_i};
    static Drawn drawn;
    draw_polyhedral_toy(&drawn, &random, 1 + _i % 2);
    const Toy *toy = &drawn.toy;
    Solved solved = solve_toy(toy, &drawn.settings);
    ck_assert_int_eq(solved.result.status, WDRO_OPTIMAL);
    double values[MOST_ATOMS * TOY_PARAMETERS];
    double weights[MOST_ATOMS];
    int sources[MOST_ATOMS];
    wdro_distribution worst = {values, weights, sources, 0, false};
    wdro_result result;
    wdro_solver *solver = toy_solver(toy, &drawn.settings);
    ck_assert_int_eq(wdro_worst_case(solver, solved.decision, &result, &worst, NULL), WDRO_OK);
    wdro_destroy(solver);
    ck_assert_int_eq(result.status, WDRO_OPTIMAL);
    double objective = toy->maximize ? -solved.result.objective : solved.result.objective;
    double mean = 0;
    for (int a = 0; a < worst.count; a++) {
        const double *atom = values + (size_t)a * (size_t)toy->parameters;
        ck_assert(is_in_support(toy, &drawn.rows, atom, 1e-6));
        mean += weights[a] * signed_cost(toy, solved.decision, atom);
    }
    ck_assert_double_le(wasserstein_distance(toy, &drawn.settings, &worst),
                        drawn.settings.radius * (1 + 1e-8));
    assert_close(mean, objective, 1e-6);
    ck_assert_double_le(brute_worst_cost(&drawn, solved.decision, &worst, &random),
                        objective + 1e-6 * fmax(1, fabs(objective)));
}
END_TEST

static bool polls_are_spent(void *context) {
    return ++*(int *)context > MOST_POLLS;
}

/* Without room for the vertex table, branch and bound must bound the same optimum, and
 * nearly always closes the gap in little work. */
START_TEST(the_bounds_hold_without_the_vertex_table) {
    int closed = 0;
    int seeds = seed_count(40);
    for (int seed = 0; seed < seeds; seed++) {
        Random random = {(uint64_t)(seed + _i * seeds)};
        static Drawn drawn;
        draw_polyhedral_toy(&drawn, &random, UNCERTAIN_ROWS);
        if (drawn.settings.order == 1 && seed % 16 != 5) { /* endless moves make the proof slow */
            bound_toy_parameters(&drawn.toy, &random, true);
        }
        double optimum = solve_toy(&drawn.toy, &drawn.settings).result.objective;
        int polls = 0;
        drawn.settings.monitor = (wdro_monitor){.cancelled = polls_are_spent, .context = &polls};
        drawn.settings.max_vertices = 1;
        wdro_result result = solve_toy(&drawn.toy, &drawn.settings).result;
        double slack = 3e-7 * fmax(1, fabs(optimum));
        ck_assert(result.lower_bound <= optimum + slack && optimum - slack <= result.upper_bound);
        closed += result.status == WDRO_OPTIMAL;
    }
    ck_assert_int_ge(closed, seeds * 9 / 10);
}
END_TEST

/* Two products as in newsvendor_toy, whose surplus costs `holding`. Demands are at least 0. */
static Toy two_products(double holding) {
    Toy toy = toy_with(2, 4, 2);
    for (int k = 0; k < 2; k++) {
        int row = toy_row(&toy, 0, 0);
        toy_term(&toy, row, k, WDRO_NONE, 1);
        toy_term(&toy, row, 2 + k, WDRO_NONE, 1);
        toy_term(&toy, row, 4 + k, WDRO_NONE, -1);
        toy_term(&toy, row, WDRO_NONE, k, -1);
        toy_term(&toy, WDRO_OBJECTIVE, k, WDRO_NONE, 1);
        toy_term(&toy, WDRO_OBJECTIVE, 2 + k, WDRO_NONE, 3);
        toy_term(&toy, WDRO_OBJECTIVE, 4 + k, WDRO_NONE, holding);
        toy.support_lower[k] = 0;
    }
    toy_sample(&toy, 1, (const double[]){10, 20});
    toy_sample(&toy, 1, (const double[]){20, 10});
    toy_sample(&toy, 1, (const double[]){15, 15});
    return toy;
}

START_TEST(a_bound_that_no_move_meets_leaves_the_radius_idle) {
    wdro_settings settings = wdro_default_settings();
    settings.norm = norms[_i];
    Toy toy = two_products(1);
    double saa = optimal_cost(&toy, &settings);
    settings.radius = 2;
    wdro_result result = solve_toy(&toy, &settings).result;
    ck_assert(result.radius_is_idle);
    assert_close(result.objective, saa + 2 * 3 * pow(2, 1 - 1 / settings.norm), 2e-7);
    toy = two_products(5);
    ck_assert(!solve_toy(&toy, &settings).result.radius_is_idle);
    toy = two_products(1);
    toy.support_upper[0] = toy.support_upper[1] = 25;
    ck_assert(!solve_toy(&toy, &settings).result.radius_is_idle);
}
END_TEST

/* The demands add up to 30, so a move of length 1 raises one by 1 / sqrt(2) and lowers the other.
 */
START_TEST(an_equality_confines_the_moves_to_its_plane) {
    Toy toy = two_products(1);
    Rows rows = {0};
    toy.support_lower[0] = toy.support_lower[1] = -WDRO_INFINITY;
    add_support_row(&rows, 2, (const double[]){1, 1}, 30, 30);
    wdro_settings settings = with_rows(wdro_default_settings(), &rows, 2);
    double saa = optimal_cost(&toy, &settings);
    settings.radius = 2;
    assert_close(optimal_cost(&toy, &settings), saa + 2 * (3 + 1) / sqrt(2), 2e-7);
}
END_TEST

START_TEST(tuning_keeps_to_the_support) {
    Toy toy = two_products(1);
    Rows rows = {0};
    add_support_row(&rows, 2, (const double[]){1, 1}, -WDRO_INFINITY, 32);
    wdro_settings settings = with_rows(wdro_default_settings(), &rows, 2);
    settings.order = orders[_i];
    wdro_solver *solver = toy_solver(&toy, &settings);
    wdro_samples samples = toy_samples(&toy);
    wdro_tuning tuning;
    wdro_result result;
    ck_assert_int_eq(wdro_tune(solver, &samples, NULL, &tuning, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    wdro_destroy(solver);
    ck_assert_int_gt(tuning.count, 2);
    for (int r = 0; r < tuning.count; r++) {
        ck_assert_int_le(tuning.points[r].status, WDRO_UNCERTIFIED);
    }
    settings.radius = tuning.points[tuning.chosen].radius;
    assert_close(result.objective, optimal_cost(&toy, &settings), 3e-7);
}
END_TEST

START_TEST(bad_rows_and_stray_samples_are_errors) {
    Toy toy = two_products(1);
    Rows rows = {0};
    add_support_row(&rows, 2, (const double[]){1, 2}, -WDRO_INFINITY, 45);
    wdro_problem problem = toy_problem(&toy);
    wdro_samples samples = toy_samples(&toy);
    wdro_settings settings = with_rows(wdro_default_settings(), &rows, 2);
    wdro_solver *solver = NULL;
    wdro_fault fault;
    ck_assert_int_eq(wdro_create(&problem, 3, &settings, &solver, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_set_samples(solver, &samples, &fault), WDRO_ERROR_ARGUMENT);
    ck_assert(fault.sample == 0 && strstr(fault.message, "row of the support"));
    wdro_destroy(solver);
    for (int defect = 0; defect < 7; defect++) {
        Rows bad = rows;
        wdro_settings refused = with_rows(settings, &bad, 2);
        size_t bytes = 0;
        bad.entries[0].row = defect == 0;
        bad.entries[1].column += defect == 1;
        bad.entries[0].value = defect == 2 ? NAN : 1;
        bad.lower[0] = defect == 3 ? 46 : defect == 4 ? NAN : 0;
        refused.support.rows = defect == 5 ? -1 : 1;
        refused.support.upper = defect == 6 ? NULL : bad.upper;
        ck_assert_int_eq(wdro_workspace_size(&problem, 3, &refused, &bytes, &fault),
                         WDRO_ERROR_ARGUMENT);
        ck_assert(strstr(fault.message, "support"));
    }
}
END_TEST

START_TEST(the_least_buffer_for_radius_zero_refuses_a_radius) {
    Toy toy = two_products(1);
    wdro_problem problem = toy_problem(&toy);
    for (int radius = 0; radius < 2; radius++) {
        wdro_settings settings = wdro_default_settings();
        wdro_solver *solver = NULL;
        size_t bytes = 0;
        settings.radius = radius;
        ck_assert_int_eq(wdro_least_workspace_size(&problem, 3, &settings, &bytes, NULL), WDRO_OK);
        void *buffer = malloc(bytes);
        ck_assert_int_eq(wdro_setup(&problem, 3, &settings, buffer, bytes, &solver, NULL), WDRO_OK);
        ck_assert_int_eq(wdro_set_radius(solver, 2, NULL), radius ? WDRO_OK : WDRO_ERROR_BUFFER);
        free(buffer);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_box_written_as_rows_matches_the_extensive_form, 0,
                        seed_count(120));
    tcase_add_loop_test(tests, a_rotated_box_costs_what_the_box_does, 0, seed_count(400));
    tcase_add_loop_test(tests, each_bound_and_row_can_only_lower_the_cost, 0, seed_count(120));
    tcase_add_loop_test(tests, the_worst_case_is_in_the_support_and_no_place_is_worse, 0,
                        seed_count(120));
    tcase_add_loop_test(tests, the_bounds_hold_without_the_vertex_table, 0, 2);
    tcase_add_loop_test(tests, a_bound_that_no_move_meets_leaves_the_radius_idle, 0, COUNT(norms));
    tcase_add_test(tests, an_equality_confines_the_moves_to_its_plane);
    tcase_add_loop_test(tests, tuning_keeps_to_the_support, 0, 3);
    tcase_add_test(tests, bad_rows_and_stray_samples_are_errors);
    tcase_add_test(tests, the_least_buffer_for_radius_zero_refuses_a_radius);
}
