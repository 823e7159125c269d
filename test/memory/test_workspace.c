/* The workspace is known beforehand and never exceeded, whatever it holds and wherever it lies. */
#include "support/scenario.h"
#include "support/test.h"

#include <stdlib.h>
#include <string.h>

enum { FENCE = 128, PAINT = 0x5a, EVERY_WORD_UP_TO = 48 * 1024 };

/* Room for `bytes` at `offset` from an aligned address, between two painted fences. */
static unsigned char *fenced(size_t bytes, size_t offset) {
    unsigned char *block = malloc(FENCE + offset + bytes + FENCE);
    if (!block) {
        abort();
    }
    unsigned char *buffer = block + FENCE + offset;
    memset(buffer - FENCE, PAINT, FENCE);
    memset(buffer + bytes, PAINT, FENCE);
    return buffer;
}

/* Frees it, and says whether the fences still stood. */
static bool release(unsigned char *buffer, size_t bytes, size_t offset) {
    bool intact = true;
    for (size_t k = 0; k < FENCE; k++) {
        intact = intact && (buffer - FENCE)[k] == PAINT && buffer[bytes + k] == PAINT;
    }
    free(buffer - FENCE - offset);
    return intact;
}

static Findings run_fenced(const Scenario *scenario, size_t offset, int content) {
    unsigned char *buffer = fenced(scenario->bytes, offset);
    memset(buffer, content, scenario->bytes);
    Findings findings = scenario_run(scenario, buffer);
    ck_assert(release(buffer, scenario->bytes, offset));
    return findings;
}

/* Bytes of 0xff are NaN as doubles and -1 as integers; 0x7f gives huge values of both. */
START_TEST(neither_address_nor_content_matters) {
    Scenario scenario = scenario_load(_i);
    Findings clean = run_fenced(&scenario, 0, 0);
    Findings invalid = run_fenced(&scenario, 1, 0xff), huge = run_fenced(&scenario, 43, 0x7f);
    assert_same_findings(&invalid, &clean);
    assert_same_findings(&huge, &clean);
    wdro_model_free(&scenario.model);
}
END_TEST

/* Arrays take whole words, so steps of one word make each of them the first that does not fit. A
 * workspace of megabytes is shrunk in longer steps, once its last arrays have had their turn. */
START_TEST(every_smaller_buffer_is_refused) {
    Scenario scenario = scenario_load(_i);
    ck_assert_int_eq(wdro_least_workspace_size(&scenario.model.problem, SCENARIO_SAMPLES,
                                               &scenario.settings, &scenario.bytes, NULL),
                     WDRO_OK);
    for (size_t missing = 1; missing <= scenario.bytes;
         missing += missing < EVERY_WORD_UP_TO ? sizeof(double) : missing / 16) {
        size_t bytes = scenario.bytes - missing;
        unsigned char *buffer = fenced(bytes, 0);
        wdro_solver *solver;
        wdro_error error = wdro_setup(&scenario.model.problem, SCENARIO_SAMPLES, &scenario.settings,
                                      buffer, bytes, &solver, NULL);
        if (!release(buffer, bytes, 0) || error != WDRO_ERROR_BUFFER) {
            ck_abort_msg("%zu of %zu bytes: %s", bytes, scenario.bytes, wdro_error_name(error));
        }
    }
    wdro_model_free(&scenario.model);
}
END_TEST

START_TEST(the_least_buffer_gives_the_same_optimum) {
    Scenario scenario = scenario_load(_i);
    size_t most = scenario.bytes;
    Findings roomy = run_fenced(&scenario, 0, 0);
    ck_assert_int_eq(wdro_least_workspace_size(&scenario.model.problem, SCENARIO_SAMPLES,
                                               &scenario.settings, &scenario.bytes, NULL),
                     WDRO_OK);
    ck_assert_uint_le(scenario.bytes, most);
    Findings least = run_fenced(&scenario, 0, 0xff);
    ck_assert_int_eq(least.status, roomy.status);
    ck_assert_double_eq_tol(least.upper_bound, roomy.upper_bound, 2e-7 * fabs(roomy.upper_bound));
    wdro_model_free(&scenario.model);
}
END_TEST

/* Pools far too small for 20 products: whatever the status, the bounds must enclose the optimum. */
START_TEST(full_pools_leave_valid_bounds) {
    static const int pools[][2] = {{2, 0}, {8, 0}, {24, 0}, {0, 1}, {0, 4}, {4, 2}};
    Scenario scenario = scenario_load(SCENARIO_ORDERS);
    Findings roomy = run_fenced(&scenario, 0, 0);
    ck_assert_int_eq(roomy.status, WDRO_OPTIMAL);
    double rounding = 1e-9 * roomy.upper_bound;
    scenario.settings.max_iterations = 60;
    for (size_t k = 0; k < sizeof pools / sizeof *pools; k++) {
        scenario.settings.max_cuts = pools[k][0];
        scenario.settings.max_vertices = pools[k][1];
        scenario_measure(&scenario);
        Findings tight = run_fenced(&scenario, 0, 0xff);
        ck_assert_int_eq(tight.error, WDRO_OK);
        ck_assert(tight.status == WDRO_OPTIMAL || tight.status == WDRO_LIMIT);
        ck_assert_double_le(tight.lower_bound, roomy.upper_bound + rounding);
        ck_assert_double_ge(tight.upper_bound, roomy.lower_bound - rounding);
        ck_assert_double_finite(tight.upper_bound);
    }
    wdro_model_free(&scenario.model);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, neither_address_nor_content_matters, 0, SCENARIOS);
    tcase_add_loop_test(tests, every_smaller_buffer_is_refused, 0, SCENARIOS);
    tcase_add_loop_test(tests, the_least_buffer_gives_the_same_optimum, 0, SCENARIOS);
    tcase_add_test(tests, full_pools_leave_valid_bounds);
}
