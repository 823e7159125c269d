/* A host may run with floating-point traps, and gets its environment back from every call. */
#define _GNU_SOURCE
#include "support/scenario.h"
#include "support/test.h"

#include <fenv.h>
#include <stdlib.h>

#ifdef __GLIBC__
#define SET_TRAPS(which) (fedisableexcept(FE_ALL_EXCEPT), feenableexcept(which))
#else
#define SET_TRAPS(which) ((void)0) /* standard C has no way; the flags are still checked */
#endif

START_TEST(traps_change_no_answer) {
    const int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
    feclearexcept(FE_ALL_EXCEPT);
    SET_TRAPS(traps);
    Scenario scenario = scenario_load(_i);
    void *buffer = malloc(scenario.bytes);
    Findings trapping = scenario_run(&scenario, buffer);
    ck_assert_int_eq(fetestexcept(traps), 0);
    SET_TRAPS(0);
    Findings plain = scenario_run(&scenario, buffer);
    assert_same_findings(&trapping, &plain);
    free(buffer);
    wdro_model_free(&scenario.model);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, traps_change_no_answer, 0, SCENARIOS);
}
