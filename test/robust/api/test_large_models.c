/* The workspace of a model with uncertain costs and a long stage. */
#include "base/features.h"
#include "base/random.h"
#include "support/test.h"
#include "wdro.h"

#include <stdlib.h>

enum { MOST = 3000, PARAMETERS = 5, SAMPLES = 12 };

static wdro_term terms[8 * MOST];
static double row_lower[MOST], row_upper[MOST], lower[2 * MOST], upper[2 * MOST];

/* Row r is y_r + 0.4 y_r+1 + its share of x >= 10, and each y has an uncertain cost. */
static wdro_problem chain(int first, int rows) {
    int count = 0;
    for (int j = 0; j < first + rows; j++) {
        upper[j] = WDRO_INFINITY;
        terms[count++] = (wdro_term){WDRO_OBJECTIVE, j, WDRO_NONE,
                                     1 + j % 7 + (j < first ? (double)rows / first : 0)};
    }
    for (int r = 0; r < rows; r++) {
        row_lower[r] = 10;
        row_upper[r] = WDRO_INFINITY;
        terms[count++] = (wdro_term){r, first + r, WDRO_NONE, 1};
        terms[count++] = (wdro_term){r, first + (r + 1) % rows, WDRO_NONE, 0.4};
        terms[count++] = (wdro_term){WDRO_OBJECTIVE, first + r, r % PARAMETERS, 1};
    }
    for (int e = 0; e < (first > rows ? first : rows); e++) {
        terms[count++] = (wdro_term){e % rows, e % first, WDRO_NONE, 0.5};
    }
    return (wdro_problem){.first = first,
                          .second = rows,
                          .parameters = PARAMETERS,
                          .rows = rows,
                          .term_count = count,
                          .terms = terms,
                          .row_lower = row_lower,
                          .row_upper = row_upper,
                          .lower = lower,
                          .upper = upper};
}

static size_t size_of(wdro_problem problem, int samples) {
    size_t bytes = 0;
    ck_assert_int_eq(wdro_workspace_size(&problem, samples, NULL, &bytes, NULL), WDRO_OK);
    return bytes;
}

START_TEST(ten_times_a_stage_takes_at_most_fifteen_times_the_memory) {
    ck_assert_uint_le(size_of(chain(20, MOST), 100), 15 * size_of(chain(20, MOST / 10), 100));
    ck_assert_uint_le(size_of(chain(MOST, 20), 100), 15 * size_of(chain(MOST / 10, 20), 100));
}
END_TEST

/* The size is found for one program, and must hold those of the other calls too. */
START_TEST(the_stated_size_serves_every_radius_and_a_fixed_decision) {
    wdro_problem problem = _i ? chain(MOST, 20) : chain(20, 700);
    double values[SAMPLES * PARAMETERS];
    Random random = {1};
    for (int k = 0; k < SAMPLES * PARAMETERS; k++) {
        values[k] = wdro_random_uniform(&random, 0, 2);
    }
    size_t bytes = size_of(problem, SAMPLES);
    ck_assert_uint_le(bytes, 16 << 20);
    void *buffer = malloc(bytes);
    wdro_solver *solver = NULL;
    ck_assert_int_eq(wdro_setup(&problem, SAMPLES, NULL, buffer, bytes / 4, &solver, NULL),
                     WDRO_ERROR_BUFFER);
    ck_assert_int_eq(wdro_setup(&problem, SAMPLES, NULL, buffer, bytes, &solver, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_set_samples(solver, &(wdro_samples){SAMPLES, values, NULL}, NULL),
                     WDRO_OK);
    wdro_result nominal, robust, fixed;
    static double decision[MOST];
    ck_assert_int_eq(wdro_solve(solver, &nominal, NULL), WDRO_OK);
    ck_assert_int_eq(nominal.status, WDRO_OPTIMAL);
    for (int j = 0; j < problem.first; j++) {
        decision[j] = nominal.decision[j];
    }
    ck_assert_int_eq(wdro_set_radius(solver, 0.3, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_solve(solver, &robust, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_worst_case(solver, decision, &fixed, NULL, NULL), WDRO_OK);
    ck_assert(robust.status == WDRO_OPTIMAL && fixed.status == WDRO_OPTIMAL);
    ck_assert_double_le(nominal.lower_bound, robust.upper_bound);
    ck_assert_double_le(robust.lower_bound, fixed.upper_bound);
    free(buffer);
}
END_TEST

void add_tests(TCase *tests) {
    if (WDRO_FULL_BUILD) { /* a small build has room for dense factors only */
        tcase_add_test(tests, ten_times_a_stage_takes_at_most_fifteen_times_the_memory);
        tcase_add_loop_test(tests, the_stated_size_serves_every_radius_and_a_fixed_decision, 0, 2);
    }
}
