/* Small problems that between them use every formulation. */
#include "support/scenario.h"

#include "base/random.h"
#include "support/test.h"

static const struct {
    const char *path;
    double centre, spread; /* of every parameter */
    double radius, norm, order;
    wdro_method method;
    wdro_norm_max norm_max;
} scenarios[SCENARIOS] = {
    [SCENARIO_ORDERS] = {"bench/models/orders20.wdro", 0, 2, 1, 2, 1, 0, 0},
    {"data/material.wdro", 0, 2, 0, 2, 1, 0, 0},
    {"data/material.wdro", 0, 2, 0.2, 2, 1, 0, WDRO_NORM_MAX_ENUMERATE},
    {"data/material.wdro", 0, 2, 0.2, 3, 2, 0, 0},
    {"data/material.wdro", 0, 2, 0.2, WDRO_INFINITY, WDRO_INFINITY, 0, 0},
    {"data/blending.wdro", 0, 2, 0.2, 2, 1, 0, 0},
    {"bench/models/newsvendor20.wdro", 50, 30, 20, 1, 1, 0, 0},
    {"data/portfolio.wdro", 0, 0.02, 0.001, 2, 1, 0, 0},
    {"data/portfolio.wdro", 0, 0.02, 0.001, 1.5, 2, 0, 0},
    {"data/portfolio.wdro", 0, 0.02, 0.001, 1, WDRO_INFINITY, 0, 0},
    {"data/portfolio.wdro", 0, 0.02, 0.001, 2, 1, WDRO_METHOD_STATIC, 0},
    {"data/portfolio.wdro", 0, 0.02, 0.5, 2, 1, WDRO_METHOD_MOMENT, 0},
};

void scenario_measure(Scenario *scenario) {
    ck_assert_int_eq(wdro_workspace_size(&scenario->model.problem, SCENARIO_SAMPLES,
                                         &scenario->settings, &scenario->bytes, NULL),
                     WDRO_OK);
}

Scenario scenario_load(int index) {
    Scenario scenario = {.settings = wdro_default_settings()};
    wdro_source source;
    ck_assert_int_eq(wdro_source_load(scenarios[index].path, &source, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_read_model_with(&source, NULL, &scenario.model, NULL), WDRO_OK);
    wdro_source_free(&source);
    scenario.settings.radius = scenarios[index].radius;
    scenario.settings.norm = scenarios[index].norm;
    scenario.settings.order = scenarios[index].order;
    scenario.settings.method = scenarios[index].method;
    scenario.settings.norm_max = scenarios[index].norm_max;
    scenario_measure(&scenario);
    Random random = {(uint64_t)index};
    for (int k = 0; k < SCENARIO_SAMPLES * SCENARIO_WIDTH; k++) {
        scenario.values[k] =
            scenarios[index].centre + scenarios[index].spread * wdro_random_uniform(&random, -1, 1);
    }
    return scenario;
}

static wdro_error judge(wdro_solver *solver, const double *decision, const wdro_samples *samples,
                        Findings *findings) {
    double values[WDRO_MAX_ATOMS(SCENARIO_SAMPLES) * SCENARIO_WIDTH];
    double weights[WDRO_MAX_ATOMS(SCENARIO_SAMPLES)];
    int sources[WDRO_MAX_ATOMS(SCENARIO_SAMPLES)];
    wdro_distribution worst = {.values = values, .weights = weights, .sources = sources};
    wdro_evaluation evaluation = {0};
    wdro_result result = {0};
    wdro_error error = wdro_evaluate(solver, decision, samples, NULL, &evaluation, NULL);
    error = error ? error : wdro_worst_case(solver, decision, &result, &worst, NULL);
    findings->mean = evaluation.mean;
    findings->worst_case = result.objective;
    return error;
}

Findings scenario_run(const Scenario *scenario, void *buffer) {
    wdro_samples samples = {.count = SCENARIO_SAMPLES, .values = scenario->values};
    wdro_solver *solver = NULL;
    wdro_result result = {0};
    wdro_error error = wdro_setup(&scenario->model.problem, samples.count, &scenario->settings,
                                  buffer, scenario->bytes, &solver, NULL);
    error = error ? error : wdro_set_samples(solver, &samples, NULL);
    error = error ? error : wdro_solve(solver, &result, NULL);
    Findings findings = {error, result.status, result.lower_bound, result.upper_bound, NAN, NAN};
    if (!error && result.decision) {
        findings.error = judge(solver, result.decision, &samples, &findings);
    }
    return findings;
}

void assert_same_findings(const Findings *actual, const Findings *expected) {
    ck_assert_int_eq(actual->error, WDRO_OK);
    ck_assert_int_eq(expected->error, WDRO_OK);
    ck_assert_int_eq(actual->status, WDRO_OPTIMAL);
    ck_assert_int_eq(expected->status, WDRO_OPTIMAL);
    assert_close(actual->lower_bound, expected->lower_bound, 0);
    assert_close(actual->upper_bound, expected->upper_bound, 0);
    assert_close(actual->worst_case, expected->worst_case, 0);
    assert_close(actual->mean, expected->mean, 0);
}
