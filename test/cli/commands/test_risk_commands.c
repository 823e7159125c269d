/* CVaR and joint models, from the options to the reports and the files. */
#include "support/shell.h"
#include "support/test.h"

#include <string.h>

#define FARM "data/wind_farm.wdro data/wind_farm.csv "
#define MEASURE "--cvar-weight 0.5 --cvar 0.9 "

START_TEST(the_parts_add_up_and_the_worst_case_has_that_risk) {
    const Run *run =
        shell(0, "wdro solve " FARM MEASURE
                 "--radius 5 --norm 1 --save-decision x.csv --worst-case worst.csv --json");
    double objective = json_number(run->out, "objective");
    double value_at_risk = json_number(run->out, "value_at_risk");
    assert_close(
        json_number(run->out, "first_stage_cost") + json_number(run->out, "mean_recourse_cost") -
            json_number(run->out, "risk_premium") - json_number(run->out, "price_of_robustness"),
        objective, 1e-9);
    run =
        shell(0, "wdro evaluate data/wind_farm.wdro worst.csv " MEASURE "--decision x.csv --json");
    assert_close(json_number(run->out, "objective"), objective, 5e-7);
    ck_assert(json_number(run->out, "0.05") <= value_at_risk + 1e-3 &&
              value_at_risk <= json_number(run->out, "0.25") + 1e-3);
}
END_TEST

START_TEST(the_report_names_the_measure_only_if_there_is_one) {
    const Run *run = shell(0, "wdro solve " FARM MEASURE "--radius 0");
    assert_holds(run->out, "0.5 mean + 0.5 CVaR at level 0.9");
    assert_holds(run->out, "value at risk");
    ck_assert_ptr_null(strstr(shell(0, "wdro solve " FARM "--radius 0 --json")->out, "risk"));
    assert_holds(shell(0, "wdro tune " FARM "--cvar 0.8 --radii 1 --folds 2 --norm 1")->out,
                 "held-out risk");
}
END_TEST

START_TEST(the_header_holds_the_measure) {
    const Run *run = shell(0, "wdro export " FARM MEASURE
                              "--radius 5 --output farm.h > /dev/null && grep cvar farm.h");
    assert_holds(run->out, "settings.cvar_level = 0.9");
    assert_holds(run->out, "settings.cvar_weight = 0.5");
}
END_TEST

START_TEST(a_bad_measure_is_refused) {
    assert_holds(shell(2, "wdro solve " FARM "--radius 0 --cvar 95")->err, "such as 0.95");
    assert_holds(shell(2, "wdro solve " FARM "--radius 0 --cvar 0.9 --cvar-weight 2")->err,
                 "from 0 to 1");
    assert_holds(shell(2, "wdro solve " FARM "--radius 0 --cvar-weight 0.5")->err, "with --cvar");
}
END_TEST

START_TEST(a_cost_that_grows_as_a_square_is_explained) {
    put_file(
        "m.wdro",
        "first x\nsecond y\nuncertain demand\nmin 50 x + demand y\nst\nserve: x + y >= demand\n");
    put_file("m.csv", "demand\n10\n20\n");
    assert_close(json_number(shell(0, "wdro solve m.wdro m.csv --radius 1 --order inf --json")->out,
                             "objective"),
                 (121 + 441) / 2.0, 1e-7);
    assert_holds(shell(0, "! wdro solve m.wdro m.csv --radius 1")->err,
                 "outgrows the transport cost");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, the_parts_add_up_and_the_worst_case_has_that_risk);
    tcase_add_test(tests, the_report_names_the_measure_only_if_there_is_one);
    tcase_add_test(tests, the_header_holds_the_measure);
    tcase_add_test(tests, a_cost_that_grows_as_a_square_is_explained);
    tcase_add_test(tests, a_bad_measure_is_refused);
}
