/* Runs one test file's cases under Check. */
#include "support/test.h"

#include "base/features.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void check_close(double actual, double expected, double tolerance, const char *name,
                 const char *file, int line) {
    ck_assert_msg(
        actual == expected ||
            (isfinite(expected) && fabs(actual - expected) <= tolerance * fmax(1, fabs(expected))),
        "%s:%d: %s is %.12g, expected %.12g", file, line, name, actual, expected);
}

/* A small build refuses some problems, and says which build they need. Those cases are skipped, so
 * long as at least half of them remain. */
static bool passes_in_small_build(SRunner *runner) {
    srunner_run_all(runner, CK_SILENT);
    TestResult **failures = srunner_failures(runner);
    int failed = srunner_ntests_failed(runner);
    int skipped = 0;
    for (int f = 0; f < failed; f++) {
        const char *message = tr_msg(failures[f]);
        if (strstr(message, "WDRO_SMALL") || strstr(message, "WDRO_WITH_")) {
            skipped++;
        } else {
            printf("%s:%d: %s\n", tr_lfile(failures[f]), tr_lno(failures[f]), message);
        }
    }
    free((void *)failures);
    int count = srunner_ntests_run(runner);
    printf("Checks: %d, Skipped: %d, Failures: %d\n", count, skipped, failed - skipped);
    return failed == skipped && 2 * skipped < count;
}

static bool passes_in_full_build(SRunner *runner) {
    srunner_run_all(runner, CK_ENV);
    return srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
}

int main(int argc, char **argv) {
    Suite *suite = suite_create(argc > 0 ? argv[0] : "wdro");
    TCase *tests = tcase_create("tests");
    tcase_set_timeout(tests, 300); /* only a guard against a hang */
    add_tests(tests);
    suite_add_tcase(suite, tests);

    SRunner *runner = srunner_create(suite);
    bool passed = WDRO_FULL_BUILD ? passes_in_full_build(runner) : passes_in_small_build(runner);
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
