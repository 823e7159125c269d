/* The problems of test/cases, whose optima come from extensive forms that other solvers solved. */
#include "support/shell.h"
#include "support/test.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_CASES = 128, LINE_LENGTH = 256 };

/* Each is  group,arguments,status,objective,tolerance. */
static char lines[MOST_CASES][LINE_LENGTH];
static char folder[4096];

START_TEST(the_optimum_is_the_known_one) {
    ck_assert_ptr_nonnull(strtok(lines[_i], ","));
    const char *arguments = strtok(NULL, ",");
    const char *status = strtok(NULL, ",");
    double objective = strtod(strtok(NULL, ","), NULL);
    double tolerance = strtod(strtok(NULL, ","), NULL);
    const Run *run = shell(0, "ln -s '%s'/test/cases/* . && wdro %s --json", folder, arguments);
    assert_holds(run->out, status);
    ck_assert_msg(fabs(json_number(run->out, "objective") - objective) <= tolerance, "%s: %s",
                  arguments, run->out);
}
END_TEST

/* Without the table, the first case is empty and fails. */
void add_tests(TCase *tests) {
    FILE *table = getcwd(folder, sizeof folder) ? fopen("test/cases/expected.csv", "r") : NULL;
    int count = 0;
    bool has_header = table && fgets(lines[0], LINE_LENGTH, table);
    while (has_header && count < MOST_CASES && fgets(lines[count], LINE_LENGTH, table)) {
        count++;
    }
    if (table) {
        fclose(table);
    }
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, the_optimum_is_the_known_one, 0, count > 0 ? count : 1);
}
