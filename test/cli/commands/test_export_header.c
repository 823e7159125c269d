/* What an exported header says of names, constants and the build. */
#include "support/shell.h"
#include "support/test.h"

#include <string.h>

#define EXPORT "wdro export m.wdro s.csv --radius 1 --norm 1 --output m.h"

static void put_inputs(void) {
    put_file("m.wdro", "const stock = 4\nconst price = 2\nconst tax = 1.5\nconst yield = 0.8\n"
                       "first buy Buy\nsecond short\nuncertain demand\n"
                       "minimize price tax buy + 9 Buy + 7 short\nsubject to\n"
                       "serve: 2 stock + buy / yield + Buy + short >= demand\n"
                       "bounds\n0 <= demand <= 50\n");
    put_file("s.csv", "demand\n10\n20\n");
}

START_TEST(only_constants_that_are_linear_together_are_offered) {
    put_inputs();
    assert_holds(shell(0, EXPORT " --const stock=3")->err, "cannot change 'tax' and 'yield'");
    const char *header = shell(0, "cat m.h")->out;
    assert_holds(header, "M_CONSTANT_STOCK,\n    M_CONSTANT_PRICE,\n    M_CONSTANTS");
    assert_holds(header, "{\n    3.0,\n    2.0,\n}");
    assert_holds(header, "row_lower[0] += -2.0 * (constants[0]");
    assert_holds(header, ".value += 1.5 * (constants[1]");
}
END_TEST

START_TEST(names_that_differ_only_in_case_get_different_indices) {
    put_inputs();
    const char *header = shell(0, EXPORT " >/dev/null && cat m.h")->out;
    assert_holds(header, "M_VARIABLE_BUY = 0,\n    M_VARIABLE_BUY_at1 = 1,");
    assert_holds(header, "M_ROW_SERVE = 0");
}
END_TEST

START_TEST(the_report_itemizes_the_bytes_and_names_the_flags) {
    const char *json = shell(0, "wdro export data/battery.wdro data/battery.csv --radius 0.2 "
                                "--norm 1 --output m.h --json")
                           ->out;
    ck_assert_double_le(json_number(json, "workspace_bytes"), 65536);
    ck_assert_double_le(json_number(json, "sample_bytes"), 50 * 150);
    ck_assert_double_gt(json_number(json, "vertex_bytes"), 0);
    assert_holds(json, "-DWDRO_WITH_VERTEX_TABLE=1");
    json = shell(0, "wdro export data/commitment.wdro data/commitment.csv --radius 0 "
                    "--output m.h --json")
               ->out;
    assert_holds(json, "-DWDRO_WITH_INTEGERS=1");
    ck_assert_ptr_null(strstr(json, "VERTEX_TABLE"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, only_constants_that_are_linear_together_are_offered);
    tcase_add_test(tests, names_that_differ_only_in_case_get_different_indices);
    tcase_add_test(tests, the_report_itemizes_the_bytes_and_names_the_flags);
}
