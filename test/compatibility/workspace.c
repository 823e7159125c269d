/* The workspace that version 1.0.0 asked for must stay enough, since firmware has it compiled in.
 *
 *     workspace record      prints the linked library's size for each case, or 0 if it refuses
 *     workspace SIZES       sets each case up in the size that this file gives, and solves it
 *
 * The recorded sizes belong to these very problems, so the generator must never change. */
#include "wdro.h"
#include "wdro_lp.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CASES = 900, MOST_LINES = 1500, MOST_TERMS = 40000, MOST_VALUES = 400 };

typedef struct {
    uint32_t seed;
    wdro_problem problem;
    wdro_settings settings;
    int samples;
    wdro_term terms[MOST_TERMS];
    double row_lower[MOST_LINES], row_upper[MOST_LINES], lower[MOST_LINES], upper[MOST_LINES];
    double support_lower[MOST_LINES], support_upper[MOST_LINES];
} Case;

static int draw(Case *c, int count) {
    c->seed = c->seed * 1664525U + 1013904223U;
    return (int)((c->seed >> 8) % (uint32_t)count);
}

/* From 0 to `most`, with every magnitude about as likely. */
static int draw_size(Case *c, int most) {
    return (int)pow(most + 2, draw(c, 1000) / 1000.0) - 1;
}

static void add_term(Case *c, int row, int variable, int parameter, double value) {
    wdro_term term = {row, variable, parameter, value};
    c->terms[c->problem.term_count++] = term;
}

/* A row that holds at 0. In the second stage, a penalty lets it hold at any parameters. */
static void add_row(Case *c, int variables, int width, bool second_stage) {
    wdro_problem *problem = &c->problem;
    int row = problem->rows++;
    int kind = draw(c, 4);
    c->row_lower[row] = kind == 0 ? -WDRO_INFINITY : kind == 3 ? 0 : -1;
    c->row_upper[row] = kind == 1 ? WDRO_INFINITY : kind == 3 ? 0 : 2;
    for (int e = 0; e < width && variables > 0; e++) {
        int j = draw(c, variables);
        add_term(c, row, j, WDRO_NONE, draw(c, 7) - 2.5);
    }
    for (int side = -1; side <= 1 && second_stage; side += 2) {
        if (isfinite(side > 0 ? c->row_lower[row] : c->row_upper[row])) {
            int j = problem->first + problem->second++;
            c->upper[j] = WDRO_INFINITY;
            add_term(c, row, j, WDRO_NONE, side);
            add_term(c, WDRO_OBJECTIVE, j, WDRO_NONE, 9);
        }
    }
}

/* Adds a parameter times one of the `variables` first variables, or times none. */
static void add_uncertain_term(Case *c, int row, int variables) {
    int j = draw(c, variables + 1) - 1;
    if (c->problem.parameters > 0) {
        add_term(c, row, j, draw(c, c->problem.parameters), 0.5);
    }
}

static void draw_problem(Case *c, int most) {
    wdro_problem *problem = &c->problem;
    problem->first = draw_size(c, most);
    problem->second = draw_size(c, most);
    problem->parameters = draw_size(c, most / 3 + 2);
    int variables = problem->first + problem->second;
    int width = 1 + draw_size(c, 30);
    int uncertain = draw(c, 7); /* 0 to 3: rows; 3 to 6: costs */
    for (int j = 0; j < variables; j++) {
        c->upper[j] = draw(c, 2) ? 4 : WDRO_INFINITY;
        add_term(c, WDRO_OBJECTIVE, j, WDRO_NONE, isfinite(c->upper[j]) ? -1 : 40);
        add_uncertain_term(c, WDRO_OBJECTIVE, uncertain >= 3 ? variables : problem->first);
    }
    for (int rows = draw_size(c, most / 2); rows > 0; rows--) {
        add_row(c, problem->first, width, false);
    }
    for (int rows = draw_size(c, most); rows > 0; rows--) {
        add_row(c, variables, width, true);
        if (uncertain <= 3) {
            add_uncertain_term(c, problem->rows - 1, problem->first);
        }
    }
}

static void draw_settings(Case *c, int most) {
    const double norms[] = {1, 2, 2, WDRO_INFINITY, 1.5, 3.7};
    const double orders[] = {1, 1, 2, WDRO_INFINITY};
    wdro_settings *settings = &c->settings;
    *settings = wdro_default_settings();
    settings->radius = draw(c, 5) ? 0.1 : 0;
    settings->norm = norms[draw(c, 6)];
    settings->order = orders[draw(c, 4)];
    settings->method = draw(c, 8) ? WDRO_METHOD_WASSERSTEIN : (wdro_method)(1 + draw(c, 2));
    settings->norm_max = draw(c, 6) ? WDRO_NORM_MAX_AUTO : (wdro_norm_max)(1 + draw(c, 2));
    settings->standardize = draw(c, 5) == 0;
    settings->threads = draw(c, 5) ? 1 : 2 + draw(c, 7);
    settings->max_cuts = draw(c, 6) ? 0 : 200;
    settings->max_vertices = draw(c, 6) ? 0 : 500;
    bool bounded = draw(c, 3) == 0;
    for (int k = 0; k < c->problem.parameters; k++) {
        c->support_lower[k] = bounded && draw(c, 4) ? -2 : -WDRO_INFINITY;
        c->support_upper[k] = bounded && draw(c, 4) ? 2 : WDRO_INFINITY;
    }
    if (settings->method == WDRO_METHOD_MOMENT) {
        settings->norm = 2;
        settings->order = 1;
    } else if (bounded && draw(c, 3)) {
        settings->norm = settings->order;
    }
    c->samples = 1 + draw_size(c, most < 10 ? 60 : 20000);
}

/* The first third are small enough to solve in a moment. */
static bool is_small(int index) {
    return index < CASES / 3;
}

static void draw_case(Case *c, int index) {
    int most = is_small(index) ? 5 : index % 2 ? 40 : 300;
    memset(c, 0, sizeof *c);
    c->seed = 2654435761U * (uint32_t)(index + 1);
    c->problem.terms = c->terms;
    c->problem.row_lower = c->row_lower;
    c->problem.row_upper = c->row_upper;
    c->problem.lower = c->lower;
    c->problem.upper = c->upper;
    c->problem.support_lower = c->support_lower;
    c->problem.support_upper = c->support_upper;
    draw_problem(c, most);
    draw_settings(c, most);
}

/* The sizes for the robust problem, and for an LP and a cone program of its certain terms. */
static void measure(const Case *c, size_t sizes[3]) {
    static wdro_entry entries[MOST_TERMS];
    const wdro_problem *problem = &c->problem;
    int count = 0;
    for (int t = 0; t < problem->term_count; t++) {
        wdro_entry entry = {c->terms[t].row, c->terms[t].variable, c->terms[t].value};
        entries[count] = entry;
        count += entry.row >= 0 && c->terms[t].parameter == WDRO_NONE;
    }
    int rows = problem->rows;
    int columns = problem->first + problem->second;
    const wdro_cone cones[] = {{WDRO_CONE_NONNEGATIVE, rows - rows / 3},
                               {WDRO_CONE_SECOND_ORDER, rows / 3}};
    wdro_lp_problem lp = {rows,     columns,      count,        entries, c->lower, c->lower,
                          c->upper, c->row_lower, c->row_upper, 0,       false};
    wdro_cone_problem cone = {rows,    columns,  count,    (rows > 0) + (rows > 2),
                              entries, c->lower, c->lower, cones,
                              0,       false};
    sizes[0] = sizes[1] = sizes[2] = 0;
    wdro_least_workspace_size(problem, c->samples, &c->settings, &sizes[0], NULL);
    wdro_lp_workspace_size(&lp, &sizes[1], NULL);
    wdro_cone_workspace_size(&cone, &sizes[2], NULL);
}

static bool solves_in(Case *c, size_t bytes) {
    double values[MOST_VALUES];
    for (int e = 0; e < MOST_VALUES; e++) {
        values[e] = draw(c, 201) / 100.0 - 1;
    }
    wdro_samples samples = {c->samples, values, NULL};
    wdro_solver *solver = NULL;
    wdro_result result;
    void *buffer = malloc(bytes);
    bool solved =
        !wdro_setup(&c->problem, c->samples, &c->settings, buffer, bytes, &solver, NULL) &&
        !wdro_set_samples(solver, &samples, NULL) && !wdro_solve(solver, &result, NULL) &&
        result.status <= WDRO_UNCERTIFIED;
    free(buffer);
    return solved;
}

static int count_faults(Case *c, int index, const size_t now[3], const size_t then[3]) {
    static const char *const kinds[] = {"robust", "lp", "cone"};
    int faults = 0;
#ifdef WDRO_SMALL /* its sizes were the same, but it has always refused these */
    if (c->settings.norm_max != WDRO_NORM_MAX_AUTO) {
        return 0;
    }
#endif
    for (int k = 0; k < 3; k++) {
        if (then[k] > 0 && (now[k] == 0 || now[k] > then[k])) {
            printf("case %d (first %d, second %d, parameters %d, rows %d, samples %d): the %s "
                   "workspace is %zu bytes, and was %zu\n",
                   index, c->problem.first, c->problem.second, c->problem.parameters,
                   c->problem.rows, c->samples, kinds[k], now[k], then[k]);
            faults++;
        }
    }
    if (faults == 0 && is_small(index) && then[0] > 0 && !solves_in(c, then[0])) {
        printf("case %d is not solved in its workspace\n", index);
        faults++;
    }
    return faults;
}

static bool read_sizes(FILE *file, size_t sizes[3]) {
    char line[100];
    char *at = fgets(line, sizeof line, file);
    for (int k = 0; k < 3 && at; k++) {
        sizes[k] = (size_t)strtoull(at, &at, 10);
    }
    return at != NULL;
}

int main(int argc, char **argv) {
    static Case c;
    bool recording = argc == 2 && strcmp(argv[1], "record") == 0;
    FILE *file = argc == 2 && !recording ? fopen(argv[1], "r") : NULL;
    int faults = 0;
    for (int index = 0; index < CASES; index++) {
        size_t now[3];
        size_t then[3];
        draw_case(&c, index);
        measure(&c, now);
        if (recording) {
            printf("%zu %zu %zu\n", now[0], now[1], now[2]);
        } else if (file && read_sizes(file, then)) {
            faults += count_faults(&c, index, now, then);
        } else {
            puts("the sizes cannot be read");
            faults++;
            break;
        }
    }
    if (file) {
        fclose(file);
    }
    return faults > 0;
}
