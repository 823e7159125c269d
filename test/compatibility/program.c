/* A program for version 1.0.0, in the common part of C99 and C++. It must keep compiling without a
 * warning and keep its answers, so it never changes. The two headers are that version's export. */
#include "material.h"
#include "portfolio.h"
#include "wdro_formats.h"

#include <stdlib.h>
#include <string.h>

#define EXPECT(condition) expect(condition, #condition)

static void expect(bool holds, const char *what) {
    if (!holds) {
        printf("not so: %s\n", what);
        exit(1);
    }
}

static bool near(double value, double expected) {
    return fabs(value - expected) <= 1e-6 * fabs(expected);
}

static void count_progress(void *context, const wdro_progress *progress) {
    *(int *)context += progress->iteration >= 0;
}

static double solve_exported(const wdro_problem *problem, const wdro_samples *samples,
                             wdro_settings settings, void *buffer, size_t bytes) {
    int reports = 0;
    wdro_monitor monitor = {NULL, NULL, count_progress, &reports};
    wdro_fault fault = {NULL, 0, 0, 0, 0, 0, 0};
    wdro_solver *solver = NULL;
    wdro_result result;
    wdro_evaluation evaluation;
    settings.monitor = monitor;
    EXPECT(!wdro_setup(problem, samples->count, &settings, buffer, bytes, &solver, &fault));
    EXPECT(!wdro_set_samples(solver, samples, &fault) && !wdro_solve(solver, &result, &fault));
    EXPECT(result.status == WDRO_OPTIMAL && reports > 0);
    EXPECT(!wdro_evaluate(solver, result.decision, samples, NULL, &evaluation, &fault));
    EXPECT(evaluation.status == WDRO_OPTIMAL && evaluation.mean != result.objective);
    return result.objective;
}

static wdro_source text(const char *bytes) {
    wdro_source source = {"text", bytes, strlen(bytes)};
    return source;
}

/* Order x at 1, and pay 3 for each unit short. The worst case adds 3 times the radius. */
static void solve_from_text(void) {
    wdro_source file = text("first x\nsecond y\nuncertain d\nminimize\nx + 3 y\n"
                            "subject to\nx + y >= d\n");
    wdro_source csv = text("d\n10\n20\n");
    wdro_messages messages = {"", {0, 0}, NULL, NULL};
    wdro_model model;
    wdro_table table;
    EXPECT(!wdro_read_model(&file, &model, &messages));
    EXPECT(!wdro_read_samples(&csv, &model, NULL, &table, &messages));

    double values[WDRO_MAX_ATOMS(2)];
    double weights[WDRO_MAX_ATOMS(2)];
    int sources[WDRO_MAX_ATOMS(2)];
    wdro_distribution worst = {values, weights, sources, 0, false};
    wdro_tune_settings plan = wdro_default_tune_settings();
    wdro_tuning tuning;
    wdro_solver *solver = NULL;
    wdro_result result;
    EXPECT(!wdro_create(&model.problem, 2, NULL, &solver, NULL));
    EXPECT(!wdro_tune(solver, &table.samples, &plan, &tuning, NULL) && tuning.folds == 2);
    EXPECT(!wdro_set_radius(solver, 0.5, NULL) && !wdro_solve(solver, &result, NULL));
    EXPECT(!wdro_worst_case(solver, result.decision, &result, &worst, NULL));
    EXPECT(near(result.objective, 21.5) && worst.count >= 2 && worst.attained);
    wdro_destroy(solver);
    wdro_table_free(&table);
    wdro_model_free(&model);
}

/* min x subject to x >= 3, by either engine. */
static void solve_by_engines(void) {
    static wdro_lp_solution lp_solution;
    static wdro_cone_solution cone_solution;
    const wdro_entry entry = {0, 0, 1};
    const wdro_cone cone = {WDRO_CONE_NONNEGATIVE, 1};
    const double zero = 0;
    const double one = 1;
    const double three = 3;
    const double offset = -3;
    const double none = WDRO_INFINITY;
    const wdro_lp_problem lp = {1, 1, 1, &entry, &one, &zero, &none, &three, &none, 0, false};
    const wdro_cone_problem program = {1, 1, 1, 1, &entry, &offset, &one, &cone, 0, false};
    wdro_lp_settings lp_settings = wdro_lp_default_settings();
    wdro_cone_settings cone_settings = wdro_cone_default_settings();
    EXPECT(!wdro_lp_solve(&lp, &lp_settings, &lp_solution, NULL));
    EXPECT(!wdro_cone_solve(&program, &cone_settings, &cone_solution, NULL));
    EXPECT(near(lp_solution.objective, 3) && near(cone_solution.objective, 3));
}

int main(void) {
    static unsigned char material_buffer[MATERIAL_WORKSPACE_BYTES];
    static unsigned char portfolio_buffer[PORTFOLIO_WORKSPACE_BYTES];
    EXPECT(near(solve_exported(&material_problem, &material_samples, material_settings(),
                               material_buffer, sizeof material_buffer),
                675.273886));
    EXPECT(near(solve_exported(&portfolio_problem, &portfolio_samples, portfolio_settings(),
                               portfolio_buffer, sizeof portfolio_buffer),
                2.00884728));
    EXPECT(material_first_names[0] && material_parameter_names[0]);
    EXPECT(portfolio_first_names[0] && portfolio_parameter_names[0]);
    solve_from_text();
    solve_by_engines();
    EXPECT(WDRO_NUMERICAL_TROUBLE == 5 && WDRO_ERROR_IO == 6 && WDRO_CAUSE_DIRECTION == 6);
    return 0;
}
