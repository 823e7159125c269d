/* Integer variables, from the files to the reports. */
#include "support/shell.h"
#include "support/test.h"

#include <string.h>

#define FACILITY "data/facility.wdro data/facility.csv"

/* The optima are those of HiGHS on the extensive forms. */
START_TEST(the_examples_are_solved_with_whole_decisions) {
    const Run *run = shell(0, "wdro solve " FACILITY " --radius 0 --json");
    assert_close(json_number(run->out, "objective"), 2264.103333, 1e-7);
    ck_assert_double_eq(json_number(run->out, "open[1]"), 1);
    ck_assert_double_eq(json_number(run->out, "open[2]"), 0);
    ck_assert_double_ge(json_number(run->out, "nodes"), 1);
    run = shell(0, "wdro solve data/commitment.wdro data/commitment.csv --radius 0 --json");
    assert_close(json_number(run->out, "objective"), 53450.33333, 1e-7);
}
END_TEST

START_TEST(the_relaxation_costs_less_and_has_no_nodes) {
    const Run *run = shell(0, "wdro solve " FACILITY " --radius 0 --relax --json");
    ck_assert_double_lt(json_number(run->out, "objective"), 2200);
    ck_assert_ptr_null(strstr(run->out, "nodes"));
}
END_TEST

START_TEST(progress_shows_the_nodes_and_the_gap) {
    const Run *run = shell(0, "wdro solve " FACILITY " --radius 0 --verbose");
    assert_holds(run->err, "node ");
    assert_holds(run->err, " gap ");
    assert_holds(run->out, "nodes");
}
END_TEST

static void put_crates(const char *rest) {
    shell(0,
          "printf 'first crates\\nsecond short\\nuncertain demand\\nminimize 6 crates + 3 short\\n"
          "subject to\\n6 crates + short >= demand\\n%s\\ninteger\\ncrates\\n' > m.wdro",
          rest);
    put_file("s.csv", "demand\n10\n20\n");
}

START_TEST(a_fractional_decision_is_refused_by_name) {
    put_crates("");
    put_file("d.csv", "name,value\ncrates,2.5\n");
    assert_holds(shell(3, "wdro evaluate m.wdro s.csv --decision d.csv")->err,
                 "crates = 2.5, but that variable is integer");
    shell(0, "wdro evaluate m.wdro s.csv --decision d.csv --relax");
}
END_TEST

START_TEST(integrality_is_named_as_the_cause) {
    put_crates("2 crates = 5");
    assert_holds(shell(3, "wdro solve m.wdro s.csv --radius 1")->err, "though fractional ones are");
    put_crates("bounds\\n1.2 <= crates <= 1.8");
    assert_holds(shell(3, "wdro solve m.wdro s.csv --radius 1")->err,
                 "'crates' is integer, but no whole number lies between its bounds 1.2 and 1.8");
}
END_TEST

/* Crates of 6 for a demand of 10 or 20: 3 crates cost 18 + 3, and 10/3 of them 20. */
START_TEST(smps_keeps_its_first_stage_integer) {
    put_file("c.cor", "NAME c\nROWS\n N cost\n L room\n G serve\nCOLUMNS\n m 'MARKER' 'INTORG'\n"
                      " crates cost 6 room 1\n crates serve 6\n m 'MARKER' 'INTEND'\n"
                      " short cost 3 serve 1\nRHS\n rhs room 9 serve 10\nBOUNDS\n"
                      " UP b crates 9\nENDATA\n");
    put_file("c.tim", "TIME c\nPERIODS\n crates room one\n short serve two\nENDATA\n");
    put_file("c.sto", "STOCH c\nINDEP DISCRETE\n rhs serve 10 two 0.5\n rhs serve 20 two 0.5\n"
                      "ENDATA\n");
    assert_close(json_number(shell(0, "wdro solve --smps c.cor c.tim c.sto --radius 0 --json")->out,
                             "objective"),
                 21, 1e-7);
    assert_close(
        json_number(shell(0, "wdro solve --smps c.cor c.tim c.sto --radius 0 --relax --json")->out,
                    "objective"),
        20, 1e-7);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, the_examples_are_solved_with_whole_decisions);
    tcase_add_test(tests, the_relaxation_costs_less_and_has_no_nodes);
    tcase_add_test(tests, progress_shows_the_nodes_and_the_gap);
    tcase_add_test(tests, a_fractional_decision_is_refused_by_name);
    tcase_add_test(tests, integrality_is_named_as_the_cause);
    tcase_add_test(tests, smps_keeps_its_first_stage_integer);
}
