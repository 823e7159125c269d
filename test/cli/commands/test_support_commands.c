/* One-sided and polyhedral supports, from the model file to the reports and the files. */
#include "support/shell.h"
#include "support/test.h"

#include <string.h>

/* Nothing can be stocked beyond 10, and each unit of a demand above that costs 3. */
#define MODEL                                                                                  \
    "first x1 x2\nsecond y1 y2\nuncertain d1 d2\nminimize x1 + x2 + 3 y1 + 3 y2\nsubject to\n" \
    "x1 + y1 >= d1\nx2 + y2 >= d2\nbounds\nx1 <= 10\nx2 <= 10\nd1 >= 0\nd2 >= 0\n"

static void put_models(void) {
    put_file("open.wdro", MODEL);
    put_file("budget.wdro", MODEL "support\nd1 + d2 <= 40\n");
    put_file("s.csv", "d1,d2\n10,20\n20,10\n15,15\n");
}

START_TEST(a_lower_bound_alone_leaves_the_radius_idle) {
    const Run *run = shell(0, "wdro solve open.wdro s.csv --radius 2 --json");
    assert_close(json_number(run->out, "objective"), 50 + 2 * 3 * sqrt(2), 2e-7);
    assert_holds(run->err, "bounds on both sides");
    ck_assert_ptr_null(strstr(shell(0, "wdro solve budget.wdro s.csv --radius 2")->err, "cannot"));
}
END_TEST

/* At this radius all the budget of 40 goes to one demand. */
START_TEST(the_worst_case_lies_in_the_support_and_costs_the_objective) {
    const Run *run = shell(0, "wdro solve budget.wdro s.csv --radius 100 --save-decision x.csv "
                              "--worst-case worst.csv --json");
    assert_close(json_number(run->out, "objective"), 110, 2e-7);
    run = shell(0, "wdro evaluate budget.wdro worst.csv --decision x.csv --json");
    assert_close(json_number(run->out, "objective"), 110, 5e-7);
    ck_assert_str_eq(run->err, "");
}
END_TEST

START_TEST(the_exported_header_keeps_the_rows) {
    put_file("main.c", "#include \"plan.h\"\n#include <stdio.h>\n"
                       "static char buffer[PLAN_WORKSPACE_BYTES];\n"
                       "int main(void) {\n"
                       "    wdro_settings settings = plan_settings();\n"
                       "    wdro_solver *solver; wdro_result result;\n"
                       "    if (wdro_setup(&plan_problem, PLAN_MAX_SAMPLES, &settings,\n"
                       "                   buffer, sizeof buffer, &solver, NULL) ||\n"
                       "        wdro_set_samples(solver, &plan_samples, NULL) ||\n"
                       "        wdro_solve(solver, &result, NULL)) return 1;\n"
                       "    printf(\"\\\"objective\\\": %.9g\", result.objective);\n"
                       "    return result.status != WDRO_OPTIMAL;\n"
                       "}\n");
    shell(0, "wdro export budget.wdro s.csv --radius 100 --output plan.h");
    const Run *run =
        shell(0, "here=$PWD; library=$(dirname \"$(readlink wdro)\")/libwdro.a; cd -P data/.. && "
                 "${COMPILE:-cc -Iinclude -fopenmp} -Werror $here/main.c \"$library\" "
                 "${LIBS:--llapacke -lopenblas -lm} -o $here/main && $here/main");
    assert_close(json_number(run->out, "objective"), 110, 2e-7);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_checked_fixture(tests, put_models, NULL);
    tcase_add_test(tests, a_lower_bound_alone_leaves_the_radius_idle);
    tcase_add_test(tests, the_worst_case_lies_in_the_support_and_costs_the_objective);
    tcase_add_test(tests, the_exported_header_keeps_the_rows);
}
