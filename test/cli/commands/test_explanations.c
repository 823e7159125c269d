/* What a report tells beside the decision: second stages, prices, moves, tables and pictures. */
#include "support/shell.h"
#include "support/test.h"

#include <string.h>

/* On demands 10 to 40 the best order is 30. What is left over goes back for 0.25 a unit. */
static void put_vendor(void) {
    put_file("m.wdro", "first order\nsecond short back[1,2]\nuncertain demand\n"
                       "minimize order + 3 short - 0.25 back[1,2] + max(demand - 35, 0)\n"
                       "subject to\ncap: order <= 100\n"
                       "serve: order + short - back[1,2] >= demand\nback[1,2] <= 15\n");
    put_file("s.csv", "demand\n10\n20\n28\n40\n");
    put_file("x.csv", "name,value\norder,30\n");
}

START_TEST(the_second_stages_and_their_duals_are_written) {
    shell(0, "wdro evaluate m.wdro s.csv --decision x.csv --recourse y.csv --duals p.csv");
    ck_assert_str_eq(shell(0, "cat y.csv")->out, "sample,cost,short,\"back[1,2]\"\n1,26.25,0,15\n"
                                                 "2,27.5,0,10\n3,29.5,0,2\n4,65,10,0\n");
    ck_assert_str_eq(shell(0, "cat p.csv")->out,
                     "sample,serve,\"#3\"\n1,0,-0.25\n2,0.25,0\n3,0.25,0\n4,3,0\n");
    const Run *run = shell(0, "wdro solve m.wdro s.csv -r 1 --recourse - | wc -l");
    ck_assert_str_eq(run->out, "5\n");
    assert_holds(shell(2, "wdro solve m.wdro s.csv -r 1 --duals s.csv")->err, "is an input");
}
END_TEST

START_TEST(a_sample_without_a_second_stage_has_empty_cells) {
    shell(0, "printf 'bounds\\nshort <= 5\\n' >> m.wdro");
    const Run *run = shell(3, "wdro evaluate m.wdro s.csv --decision x.csv --recourse -");
    assert_holds(run->out, "\n3,29.5,0,2\n4,inf,,\n");
    put_file("m.wdro", "first x\nuncertain demand\nminimize demand x\nst\nx <= -1\n");
    assert_holds(shell(3, "wdro solve m.wdro s.csv -r 0 --duals p.csv")->err, "not written");
}
END_TEST

START_TEST(a_long_table_is_written_in_batches) {
    put_file("m.wdro", "first order\nsecond y[1..999]\nuncertain demand\n"
                       "minimize order + sum(k y[k] for k in 1..999)\nst\n"
                       "sum(y[k] for k in 1..999) >= demand\n");
    shell(0, "(echo demand; seq 600) > s.csv");
    const Run *run = shell(0, "wdro evaluate m.wdro s.csv --decision x.csv --recourse - | "
                              "awk -F, '$2 == $1 + 30 && $3 == $1 && NF == 1001' | wc -l");
    ck_assert_str_eq(run->out, "600\n");
}
END_TEST

#define MATERIAL "data/material.wdro data/material.csv"
#define PORTFOLIO "data/portfolio.wdro data/portfolio.csv"

static const struct {
    const char *job;
    double radius;
} priced[] = {{MATERIAL, 0.21},
              {MATERIAL " --order 2", 0.21},
              {MATERIAL " --order inf --standardize", 0.21},
              {PORTFOLIO, 0.001},
              {PORTFOLIO " --order 2 --norm 1", 0.001},
              {PORTFOLIO " --order inf", 0.001},
              {PORTFOLIO " --method moment", 0.1},
              {"data/newsvendor.wdro data/newsvendor.csv --norm 1", 0.7},
              {"data/farmer.wdro data/farmer.csv --norm 1", 0.07}};

static double objective_at(int index, double radius) {
    const Run *run =
        shell(0, "wdro evaluate %s --decision d.csv -r %.17g --json", priced[index].job, radius);
    return json_number(run->out, "objective");
}

/* The worst case is concave in the radius, or nearly so, and its slope lies between two secants. */
START_TEST(the_radius_price_is_the_slope_of_the_worst_case) {
    double radius = priced[_i].radius;
    const Run *run =
        shell(0, "wdro solve %s -r %.17g --json --save-decision d.csv", priced[_i].job, radius);
    double price = json_number(run->out, "radius_price");
    double objective = json_number(run->out, "objective");
    double below = (objective - objective_at(_i, 0.98 * radius)) / (0.02 * radius);
    double above = (objective_at(_i, 1.02 * radius) - objective) / (0.02 * radius);
    ck_assert(below != 0);
    ck_assert_double_ge(price, fmin(below, above) - 2e-3 * fabs(below));
    ck_assert_double_le(price, fmax(below, above) + 2e-3 * fabs(below));
}
END_TEST

START_TEST(the_report_names_what_the_worst_case_moves) {
    put_file("m.wdro", "second y\nuncertain calm wild\nminimize y\nst\ny >= calm - 4 wild + 100\n");
    put_file("s.csv", "calm,wild\n1,2\n3,5\n");
    const Run *run = shell(0, "wdro solve m.wdro s.csv -r 2 --norm 1 | tr -s ' '");
    assert_holds(run->out, "radius price 4 ");
    assert_holds(run->out, "share\n wild -2 2 100%\n");
    run = shell(0, "wdro solve m.wdro s.csv -r 2 --norm inf --json --plot-moves m.svg");
    assert_close(json_number(run->out, "radius_price"), 5, 1e-6);
    assert_close(json_number(run->out, "share"), 0.5, 1e-6);
    assert_holds(shell(0, "cat m.svg")->out, ">wild</text>");
    ck_assert(
        isnan(json_number(shell(0, "wdro solve m.wdro s.csv -r 0 --json")->out, "radius_price")));
}
END_TEST

START_TEST(a_long_decision_is_shown_in_tables) {
    put_file("m.wdro",
             "set P = north south west\nset T = 1..40\n"
             "first idle[T] ship[P, 1..4] plan[P, T] big[1..900]\nsecond y\nuncertain demand\n"
             "minimize y + sum(idle[t] for t in T) + sum(big[k] for k in 1..900) +\n"
             " sum(ship[p, k] for p in P, k in 1..4) + sum(plan[p, t] for p in P, t in T)\n"
             "st\ny >= demand\nbounds\nship[north, 2] >= 1.5\nship[west, 4] >= 20\n"
             "plan[p, t] >= 100 + t for p in P, t in T\nbig[k] >= k for k in 1..900\n");
    const Run *run = shell(0, "wdro solve m.wdro s.csv -r 0 | tr -s ' '");
    assert_holds(run->out, " idle: all 40 at 0\n");
    assert_holds(run->out, " ship: 10 of 12 at 0; the last index runs across\n 2 4\n"
                           " north 1.5 .\n west . 20\n");
    assert_holds(run->out, "runs down\n north south west\n 1 101 101 101\n");
    assert_holds(run->out, "\n big[1] 1 big[2] 2 ");
    assert_holds(run->out, " and 720 more; --save-decision");
    shell(0, "wdro solve m.wdro s.csv -r 0 | awk 'length > 104 || NR > 100 { exit 1 }'");
}
END_TEST

START_TEST(a_stopped_solve_does_not_look_converged) {
    shell(4, "wdro solve " MATERIAL " -r 0.21 --max-iterations 2 --plot b.svg");
    const Run *run = shell(0, "cat b.svg");
    assert_holds(run->out, "Not converged");
    assert_holds(run->out, "relative gap");
    shell(4, "wdro solve " MATERIAL " -r 0.21 --time-limit 0 --plot b.svg");
    assert_holds(shell(0, "cat b.svg")->out, "upper bound: none");
    shell(0, "wdro solve " MATERIAL " -r 0.21 --plot b.svg && ! grep 'Not conv\\|none<' b.svg");
}
END_TEST

START_TEST(the_costs_are_drawn_with_their_mean) {
    shell(0, "wdro evaluate m.wdro s.csv --decision x.csv --plot c.svg");
    assert_holds(shell(0, "cat c.svg")->out, "mean: 37.06");
    put_file("s.csv", "demand\n40\n");
    shell(0, "wdro solve m.wdro s.csv -r 1 --plot-costs c.svg --plot-moves m.svg");
    assert_holds(shell(0, "cat c.svg")->out, "worst-case mean: 49<");
    shell(1, "grep -i 'nan\\|inf' c.svg m.svg");
    assert_holds(shell(2, "wdro solve m.wdro s.csv -r 1 --plot-costs c.png")->err, ".svg");
}
END_TEST

START_TEST(the_largest_radii_do_not_flatten_the_tuning_plot) {
    shell(0, "wdro tune data/mean_cvar.wdro data/mean_cvar.csv --plot t.svg");
    put_file("m.wdro",
             "first x\nsecond y\nuncertain demand\nminimize x + 3 y\nst\nx + y >= demand\n");
    shell(0, "wdro tune m.wdro s.csv --order inf --radii 1,2,5,1e6 --plot t.svg");
    assert_holds(shell(0, "cat t.svg")->out, "beyond the scale");
    shell(1, "grep 'end\">[0-9]\\{4\\}' t.svg"); /* no tick of the y axis is in the thousands */
}
END_TEST

START_TEST(tuning_says_when_its_gain_is_noise) {
    const char *tune = "wdro tune data/mean_cvar.wdro data/mean_cvar.csv";
    const Run *run = shell(0, "%s", tune);
    assert_holds(run->out, "within the noise");
    run = shell(0, "%s --choose cautious --json", tune);
    assert_holds(run->out, "\"within_noise\": true");
    ck_assert(json_number(run->out, "radius") < json_number(run->out, "best_radius"));
    assert_holds(shell(0, "%s --rolling --folds 2 --radii 0.1", tune)->out, "in rolling folds");
    assert_holds(shell(2, "%s --rolling --seed 2", tune)->err, "--seed applies only");
    assert_holds(shell(2, "%s --choose boldly", tune)->err, "best|cautious");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_checked_fixture(tests, put_vendor, NULL);
    tcase_add_test(tests, the_second_stages_and_their_duals_are_written);
    tcase_add_test(tests, a_sample_without_a_second_stage_has_empty_cells);
    tcase_add_test(tests, a_long_table_is_written_in_batches);
    tcase_add_loop_test(tests, the_radius_price_is_the_slope_of_the_worst_case, 0, COUNT(priced));
    tcase_add_test(tests, the_report_names_what_the_worst_case_moves);
    tcase_add_test(tests, a_long_decision_is_shown_in_tables);
    tcase_add_test(tests, a_stopped_solve_does_not_look_converged);
    tcase_add_test(tests, the_costs_are_drawn_with_their_mean);
    tcase_add_test(tests, tuning_says_when_its_gain_is_noise);
    tcase_add_test(tests, the_largest_radii_do_not_flatten_the_tuning_plot);
}
