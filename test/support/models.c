/* Builds, draws and solves small two-stage problems. */
#include "support/models.h"

#include "support/test.h"

#include <stdlib.h>
#include <string.h>

Toy toy_with(int first, int second, int parameters) {
    Toy toy = {.first = first, .second = second, .parameters = parameters};
    for (int j = 0; j < TOY_VARIABLES; j++) {
        toy.upper[j] = WDRO_INFINITY;
    }
    for (int k = 0; k < TOY_PARAMETERS; k++) {
        toy.support_lower[k] = -WDRO_INFINITY;
        toy.support_upper[k] = WDRO_INFINITY;
    }
    return toy;
}

int toy_row(Toy *toy, double lower, double upper) {
    ck_assert(toy->rows < TOY_ROWS);
    toy->row_lower[toy->rows] = lower;
    toy->row_upper[toy->rows] = upper;
    return toy->rows++;
}

void toy_term(Toy *toy, int row, int variable, int parameter, double value) {
    if (toy->term_count == TOY_TERMS) {
        ck_abort_msg("too many terms");
    }
    toy->terms[toy->term_count++] = (wdro_term){row, variable, parameter, value};
}

void toy_sample(Toy *toy, double weight, const double *values) {
    ck_assert(toy->samples < TOY_SAMPLES);
    for (int k = 0; k < toy->parameters; k++) {
        toy->values[toy->samples * toy->parameters + k] = values[k];
    }
    toy->weights[toy->samples++] = weight;
}

wdro_problem toy_problem(const Toy *toy) {
    return (wdro_problem){toy->first,      toy->second, toy->parameters,    toy->rows,
                          toy->term_count, toy->terms,  toy->row_lower,     toy->row_upper,
                          toy->lower,      toy->upper,  toy->support_lower, toy->support_upper,
                          toy->maximize};
}

wdro_samples toy_samples(const Toy *toy) {
    return (wdro_samples){toy->samples, toy->values, toy->weights};
}

Toy newsvendor_toy(void) {
    Toy toy = toy_with(1, 1, 1);
    int demand = toy_row(&toy, 0, WDRO_INFINITY);
    toy_term(&toy, WDRO_OBJECTIVE, 0, WDRO_NONE, 1);
    toy_term(&toy, WDRO_OBJECTIVE, 1, WDRO_NONE, 3);
    toy_term(&toy, demand, 0, WDRO_NONE, 1);
    toy_term(&toy, demand, 1, WDRO_NONE, 1);
    toy_term(&toy, demand, WDRO_NONE, 0, -1);
    toy_sample(&toy, 1, (double[TOY_PARAMETERS]){10});
    toy_sample(&toy, 1, (double[TOY_PARAMETERS]){20});
    return toy;
}

static bool chance(Random *random, double probability) {
    return wdro_random_uniform(random, 0, 1) < probability;
}

/* Multiples of a quarter, so that ties and degenerate vertices are common. */
static double coarse(Random *random, double lower, double upper) {
    return round(4 * wdro_random_uniform(random, lower, upper)) / 4;
}

/* An interval of any kind that holds `inside`. */
static void draw_interval(Random *random, double inside, bool compact, double *lower,
                          double *upper) {
    int kind = compact ? 3 * chance(random, 0.9) + 1 : wdro_random_below(random, 8);
    *lower = kind == 0 || kind == 2 ? -WDRO_INFINITY : inside - coarse(random, 0, 3);
    *upper = kind == 0 || kind >= 5 ? WDRO_INFINITY : inside + coarse(random, 0, 3);
    if (kind == 1) {
        *lower = *upper = inside;
    }
}

/* A row over `count` variables that holds at `point`, when the parameters are 0. */
static int draw_row(Toy *toy, Random *random, const double *point, int count) {
    int row = toy_row(toy, 0, 0);
    double activity = coarse(random, -1, 1);
    toy_term(toy, row, WDRO_NONE, WDRO_NONE, activity);
    for (int j = 0; j < count; j++) {
        double value = chance(random, 0.65) ? coarse(random, -2, 3) : 0;
        toy_term(toy, row, j, WDRO_NONE, value);
        activity += value * point[j];
    }
    draw_interval(random, activity, false, &toy->row_lower[row], &toy->row_upper[row]);
    return row;
}

static void draw_uncertain_terms(Toy *toy, Random *random, int row, int variables, double density) {
    for (int k = 0; k < toy->parameters; k++) {
        for (int j = WDRO_NONE; j < variables; j++) {
            if (chance(random, density)) {
                toy_term(toy, row, j, k, coarse(random, -1, 1));
            }
        }
    }
}

/* A dear y on each side lets a row hold whatever happens. */
static void add_penalties(Toy *toy, Random *random, int row) {
    for (int side = -1; side <= 1; side += 2) {
        if (isfinite(side > 0 ? toy->row_lower[row] : toy->row_upper[row])) {
            int j = toy->first + toy->second++;
            toy_term(toy, row, j, WDRO_NONE, side);
            toy_term(toy, WDRO_OBJECTIVE, j, WDRO_NONE, coarse(random, 3, 9));
        }
    }
}

static void draw_samples(Toy *toy, Random *random) {
    bool weighted = chance(random, 0.5);
    for (int count = 1 + wdro_random_below(random, 7); count > 0; count--) {
        double values[TOY_PARAMETERS];
        for (int k = 0; k < TOY_PARAMETERS; k++) {
            values[k] =
                chance(random, 0.3) ? coarse(random, -1, 1) : wdro_random_uniform(random, -1, 1);
        }
        toy_sample(toy, weighted ? wdro_random_uniform(random, 0.05, 2) : 1, values);
    }
}

Toy random_toy(Random *random, int uncertainty, bool tame) {
    int first = wdro_random_below(random, 5);
    int variables = first + wdro_random_below(random, 4) + (uncertainty != UNCERTAIN_ROWS);
    Toy toy = toy_with(first, variables - first, 1 + wdro_random_below(random, 3));
    double point[TOY_VARIABLES] = {0};
    for (int j = 0; j < variables; j++) {
        point[j] = coarse(random, -1, 3);
        draw_interval(random, point[j], tame || chance(random, 0.3), &toy.lower[j], &toy.upper[j]);
        toy_term(&toy, WDRO_OBJECTIVE, j, WDRO_NONE, coarse(random, -2, 3));
    }
    toy_term(&toy, WDRO_OBJECTIVE, WDRO_NONE, WDRO_NONE, coarse(random, -2, 2));
    for (int count = wdro_random_below(random, 3); count > 0; count--) {
        draw_row(&toy, random, point, first);
    }
    for (int count = 1 + wdro_random_below(random, 4); count > 0; count--) {
        int row = draw_row(&toy, random, point, variables);
        if (uncertainty & UNCERTAIN_ROWS) {
            toy_term(&toy, row, WDRO_NONE, wdro_random_below(random, toy.parameters), count == 1);
            draw_uncertain_terms(&toy, random, row, first, 0.3);
        }
        if (chance(random, uncertainty & UNCERTAIN_ROWS ? 0.6 + tame : 0.3)) {
            add_penalties(&toy, random, row);
        }
    }
    bool costs = uncertainty & UNCERTAIN_COSTS;
    draw_uncertain_terms(&toy, random, WDRO_OBJECTIVE, costs ? variables : first,
                         costs ? 0.5 : 0.15);
    draw_samples(&toy, random);
    toy.maximize = chance(random, 0.3);
    for (int t = 0; t < toy.term_count && toy.maximize; t++) {
        toy.terms[t].value *= toy.terms[t].row == WDRO_OBJECTIVE ? -1 : 1;
    }
    return toy;
}

void bound_toy_parameters(Toy *toy, Random *random, bool both_sides) {
    for (int k = 0; k < toy->parameters; k++) {
        double least = WDRO_INFINITY;
        double most = -WDRO_INFINITY;
        for (int i = 0; i < toy->samples; i++) {
            least = fmin(least, toy->values[i * toy->parameters + k]);
            most = fmax(most, toy->values[i * toy->parameters + k]);
        }
        bool below = both_sides || chance(random, 0.75);
        bool above = both_sides || chance(random, 0.75);
        toy->support_lower[k] = below ? least - coarse(random, 0, 1) : -WDRO_INFINITY;
        toy->support_upper[k] = above ? most + coarse(random, 0, 1) : WDRO_INFINITY;
    }
}

wdro_settings random_ambiguity(Toy *toy, Random *random, int uncertainty) {
    static const double norms[] = {1, 2, WDRO_INFINITY, 2, 1.5, 3};
    static const double orders[] = {1, 1, 2, WDRO_INFINITY};
    wdro_settings settings = wdro_default_settings();
    settings.radius = pow(10, wdro_random_uniform(random, -2, 0.5));
    settings.norm = norms[wdro_random_below(random, COUNT(norms))];
    settings.order = orders[wdro_random_below(random, COUNT(orders))];
    if (chance(random, 0.35)) {
        bound_toy_parameters(toy, random, false);
        bool splits = uncertainty & UNCERTAIN_ROWS && settings.order != 2 && chance(random, 0.4);
        settings.norm = splits ? settings.order : settings.norm;
    }
    return settings;
}

Solved keep_result(const Toy *toy, const wdro_result *result) {
    Solved solved = {.result = *result};
    if (result->decision) {
        memcpy(solved.decision, result->decision, (size_t)toy->first * sizeof(double));
    }
    if (result->diagnosis.direction) {
        memcpy(solved.direction, result->diagnosis.direction,
               (size_t)(toy->first + toy->second) * sizeof(double));
    }
    if (result->diagnosis.rows) {
        memcpy(solved.rows, result->diagnosis.rows, (size_t)toy->rows * sizeof(bool));
    }
    return solved;
}

wdro_solver *toy_solver(const Toy *toy, const wdro_settings *settings) {
    wdro_problem problem = toy_problem(toy);
    wdro_samples samples = toy_samples(toy);
    wdro_solver *solver = NULL;
    wdro_fault fault = {0};
    wdro_error error = wdro_create(&problem, toy->samples, settings, &solver, &fault);
    error = error ? error : wdro_set_samples(solver, &samples, &fault);
    ck_assert_msg(!error, "%s", fault.message);
    return solver;
}

Solved solve_toy(const Toy *toy, const wdro_settings *settings) {
    wdro_solver *solver = toy_solver(toy, settings);
    wdro_result result;
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    Solved solved = keep_result(toy, &result);
    wdro_destroy(solver);
    if (result.status == WDRO_OPTIMAL) {
        ck_assert(result.lower_bound <= result.upper_bound);
        assert_close(result.lower_bound, result.objective, 2e-7);
        assert_close(result.upper_bound, result.objective, 2e-7);
    }
    return solved;
}

int seed_count(int usual) {
    const char *effort = getenv("WDRO_TEST_EFFORT");
    return effort ? usual * (int)strtol(effort, NULL, 10) : usual;
}
