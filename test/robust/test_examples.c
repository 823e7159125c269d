/* The examples in data/, which are large enough for threads, the basis cache and real proofs. */
#include "support/models.h"
#include "support/test.h"
#include "wdro_io.h"

#include <stdio.h>
#include <stdlib.h>

#define INF WDRO_INFINITY
#define EXACT WDRO_METHOD_WASSERSTEIN

typedef struct {
    wdro_model model;
    wdro_table table;
} Example;

static Example load_example(const char *name) {
    Example example;
    wdro_source source;
    char path[64];
    snprintf(path, sizeof path, "data/%s.wdro", name);
    ck_assert_int_eq(wdro_source_load(path, &source, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_read_model_with(&source, NULL, &example.model, NULL), WDRO_OK);
    wdro_source_free(&source);
    snprintf(path, sizeof path, "data/%s.csv", name);
    ck_assert_int_eq(wdro_source_load(path, &source, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_read_samples(&source, &example.model, NULL, &example.table, NULL),
                     WDRO_OK);
    wdro_source_free(&source);
    return example;
}

static void free_example(Example *example) {
    wdro_table_free(&example->table);
    wdro_model_free(&example->model);
}

static wdro_result optimum_of(const wdro_problem *problem, const wdro_samples *samples,
                              const wdro_settings *settings) {
    wdro_result result;
    double decision[32];
    ck_assert_int_eq(wdro_solve_once(problem, samples, settings, decision, &result, NULL), WDRO_OK);
    ck_assert_int_eq(result.status, WDRO_OPTIMAL);
    result.decision = NULL;
    return result;
}

/* From extensive forms with all vertices listed, solved by ECOS. */
static const struct {
    const char *name;
    double radius, order, norm;
    wdro_method method;
    double optimum;
} known[] = {
    {"blending", 0.5, 1, 1, EXACT, 481.0910647},
    {"blending", 0.2, 1, 2, EXACT, 441.5327912},
    {"blending", 0.5, 1, INF, EXACT, 572.4782279},
    {"farmer", 0.1, 1, 2, EXACT, 52251.13324},
    {"farmer", 0, 1, 2, EXACT, 108390},
    {"material", 0.21, 1, 1, EXACT, 584.1568451},
    {"material", 0.21, 1, 2, EXACT, 599.0128625},
    {"material", 0, 1, 2, EXACT, 458.1224586},
    {"material", 0.21, 1, INF, EXACT, 646.9689643},
    {"mean_cvar", 0.01, 1, 1, EXACT, -1.457310594},
    {"mean_cvar", 0.02, 1, 1.5, EXACT, -1.246464995},
    {"mean_cvar", 0.01, 1, 2, EXACT, -1.35915111},
    {"mean_cvar", 0.02, 1, 3, EXACT, -1.009172908},
    {"mean_cvar", 0.01, 1, INF, EXACT, -1.064404804},
    {"mean_cvar", 0.02, 2, 1, EXACT, -1.468185883},
    {"mean_cvar", 0.02, 2, 2, EXACT, -1.381699521},
    {"mean_cvar", 0.02, INF, 2, EXACT, -1.481399376},
    {"mean_cvar", 0.02, INF, INF, EXACT, -1.354404804},
    {"newsvendor", 2, 1, 1, EXACT, 550.653},
    {"orders20", 0.5, 1, 1, EXACT, 3349.343154},
    {"orders20", 0.2, 1, 2, EXACT, 3061.58562},
    {"orders20", 0.5, 1, INF, EXACT, 4828.786954},
    {"transport", 0.5, 1, 1, EXACT, 839.2026684},
    {"transport", 1, 1, 1.5, EXACT, 861.9810524},
    {"transport", 0.3, 1, 2, WDRO_METHOD_MOMENT, 968.0585798},
    {"transport", 0.5, 1, 2, WDRO_METHOD_STATIC, 958.2677927},
    {"transport", 0.5, 1, 2, EXACT, 848.6416252},
    {"transport", 0, 1, 2, EXACT, 824.3114236},
    {"transport", 1, 1, 3, EXACT, 886.9561556},
    {"transport", 0.5, 1, INF, EXACT, 881.3114236},
    {"transport", 1, 2, 1, EXACT, 851.6942026},
    {"transport", 1, 2, 2, EXACT, 870.3012425},
    {"transport", 1, INF, 2, EXACT, 870.2218807},
    {"transport", 1, INF, INF, EXACT, 938.3114236},
};

START_TEST(optima_are_those_of_another_solver) {
    Example example = load_example(known[_i].name);
    wdro_settings settings = wdro_default_settings();
    settings.radius = known[_i].radius;
    settings.order = known[_i].order;
    settings.norm = known[_i].norm;
    settings.method = known[_i].method;
    wdro_result result = optimum_of(&example.model.problem, &example.table.samples, &settings);
    assert_close(result.lower_bound, known[_i].optimum, 3e-7);
    assert_close(result.upper_bound, known[_i].optimum, 3e-7);
    free_example(&example);
}
END_TEST

/* Mixtures of two of the example's samples. The caller frees the values. */
static double *mix_samples(const Example *example, int count) {
    int d = example->model.problem.parameters;
    const wdro_samples *few = &example->table.samples;
    double *values = calloc((size_t)count * (size_t)d, sizeof *values);
    Random random = {7};
    ck_assert_ptr_nonnull(values);
    for (int i = 0; i < count; i++) {
        int one = wdro_random_below(&random, few->count);
        int other = wdro_random_below(&random, few->count);
        double share = wdro_random_uniform(&random, 0, 1);
        for (int k = 0; k < d; k++) {
            values[i * d + k] =
                share * few->values[one * d + k] + (1 - share) * few->values[other * d + k];
        }
    }
    return values;
}

/* The solver's sums over groups and bases, against one LP for each sample. */
START_TEST(many_samples_cost_what_they_do_one_by_one_at_any_thread_count) {
    static const char *const names[] = {"blending", "orders20", "transport"};
    Example example = load_example(names[_i]);
    int count = _i == 2 ? 200 : 1500;
    double *values = mix_samples(&example, count);
    wdro_samples samples = {count, values, NULL};
    wdro_settings settings = wdro_default_settings();
    settings.threads = 3;
    wdro_solver *solver = NULL;
    wdro_result result;
    wdro_evaluation evaluation;
    ck_assert_int_eq(wdro_create(&example.model.problem, count, &settings, &solver, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_set_samples(solver, &samples, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_solve(solver, &result, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_evaluate(solver, result.decision, &samples, NULL, &evaluation, NULL),
                     WDRO_OK);
    assert_close(evaluation.mean, result.objective, 1e-7);
    wdro_result alone = optimum_of(&example.model.problem, &samples, NULL);
    ck_assert(alone.lower_bound == result.lower_bound && alone.upper_bound == result.upper_bound);
    wdro_destroy(solver);
    free(values);
    free_example(&example);
}
END_TEST

/* Twenty rows are too many for a table, so local searches make the cuts and proofs correct them. */
START_TEST(a_large_radius_converges_although_local_searches_miss_vertices) {
    Example example = load_example("orders20");
    example.table.samples.count = 20;
    wdro_settings settings = wdro_default_settings();
    settings.radius = 50;
    settings.max_iterations = 400;
    double order_one =
        optimum_of(&example.model.problem, &example.table.samples, &settings).objective;
    settings.order = 2;
    double order_two =
        optimum_of(&example.model.problem, &example.table.samples, &settings).objective;
    settings.order = INF;
    double order_inf =
        optimum_of(&example.model.problem, &example.table.samples, &settings).objective;
    ck_assert(order_inf < order_two && order_two < order_one);
    free_example(&example);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, optima_are_those_of_another_solver, 0, COUNT(known));
    tcase_add_loop_test(tests, many_samples_cost_what_they_do_one_by_one_at_any_thread_count, 0, 3);
    tcase_add_test(tests, a_large_radius_converges_although_local_searches_miss_vertices);
}
