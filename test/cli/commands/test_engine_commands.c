/* wdro lp and wdro cone: solutions, duals and certificates in the file's own terms. */
#include "support/shell.h"
#include "support/test.h"

#include <stdio.h>
#include <string.h>

#define ROWS "NAME\nROWS\n N c\n G r\n L s\nCOLUMNS\n"

static const char *const solvers[] = {"simplex", "ipm"};

static const Run *solve_mps(int code, const char *text, const char *options, int solver) {
    put_file("p.mps", text);
    return shell(code, "wdro lp p.mps --solver %s %s", solvers[solver], options);
}

static const Run *solve_cbf(int code, const char *text, const char *options) {
    put_file("p.cbf", text);
    return shell(code, "wdro cone p.cbf %s", options);
}

/* A number inside one of the JSON output's objects. */
static double member(const Run *run, const char *object, const char *key) {
    char opening[64];
    snprintf(opening, sizeof opening, "\"%s\": {", object);
    assert_holds(run->out, opening);
    return json_number(strstr(run->out, opening), key);
}

/* max 3x + 2y - 1 with x + y >= 1, x + 2y <= 7 and x <= 3 is at (3, 2). */
START_TEST(a_maximum_comes_with_its_derivatives) {
    const Run *run = solve_mps(0,
                               "OBJSENSE MAX\n" ROWS " x c 3 r 1\n x s 1\n y c 2 r 1\n y s 2\n"
                               "RHS\n b c 1 r 1\n b s 7\nBOUNDS\n UP b x 3\nENDATA\n",
                               "--json", _i);
    assert_holds(run->out, "\"status\": \"optimal\"");
    assert_close(json_number(run->out, "objective"), 12, 1e-7);
    assert_close(member(run, "decision", "x"), 3, 1e-6);
    assert_close(member(run, "decision", "y"), 2, 1e-6);
    assert_close(member(run, "duals", "r"), 0, 1e-6);
    assert_close(member(run, "duals", "s"), 1, 1e-6);
    assert_close(member(run, "reduced_costs", "x"), 2, 1e-6);
    assert_close(json_number(run->out, "primal_residual") + json_number(run->out, "gap"), 0, 1e-7);
    ck_assert(isnan(json_number(run->out, "certificate")));
    ck_assert_str_eq(run->err, "");
}
END_TEST

/* x + y >= 3 and x + 2y <= 1, under either sense. */
START_TEST(infeasibility_comes_with_a_proof) {
#define CLASH ROWS " x c 1 r 1\n x s 1\n y r 1 s 2\nRHS\n b r 3 s 1\nENDATA\n"
    const Run *run = solve_mps(3, _i < 2 ? CLASH : "OBJSENSE MAX\n" CLASH, "--json", _i % 2);
    double r = member(run, "rows", "r"), s = member(run, "rows", "s");
    ck_assert(r > 0 && s < 0 && 3 * r + s > 0 && r + s <= 1e-9 * r);
    assert_close(member(run, "columns", "y"), -(r + 2 * s), 1e-9);
    ck_assert(isnan(json_number(run->out, "objective")) &&
              isnan(json_number(run->out, "decision")));
    assert_holds(run->err, "infeasible: no allowed values of the variables satisfy r and s");
}
END_TEST

START_TEST(crossed_bounds_are_named) {
    const Run *run =
        solve_mps(3, ROWS " x c 1 r 1\nBOUNDS\n LO b x 2\n UP b x 1\nENDATA\n", "--json", _i);
    assert_holds(run->out, "\"crossed_bounds\": \"x\"");
    assert_holds(run->err, "the lower bound of 'x' is above");
}
END_TEST

/* min -x with x >= 1 and x - y <= 2. */
START_TEST(unboundedness_comes_with_a_point_and_a_ray) {
    const Run *run =
        solve_mps(3, ROWS " x c -1 r 1\n x s 1\n y s -1\nRHS\n b r 1 s 2\nENDATA\n", "--json", _i);
    double x = member(run, "decision", "x"), dx = member(run, "ray", "x");
    ck_assert(x >= 1 - 1e-7 && x - member(run, "decision", "y") <= 2 + 1e-7);
    ck_assert(dx > 0 && member(run, "ray", "y") >= dx * (1 - 1e-7));
    assert_holds(run->err, "unbounded: the objective improves without end along x and y");
}
END_TEST

START_TEST(a_program_may_be_empty) {
    const Run *run = solve_mps(0, "ROWS\n N c\nCOLUMNS\nRHS\n b c -4\nENDATA\n", "--json", _i);
    assert_close(json_number(run->out, "objective"), 4, 0);
    run = solve_cbf(0, "VER\n1\nOBJSENSE\nMAX\nOBJBCOORD\n4\n", "--json");
    assert_close(json_number(run->out, "objective"), 4, 0);
}
END_TEST

START_TEST(a_limit_is_no_optimum) {
    const char *const limits[] = {"--max-iterations 1", "--time-limit 0"};
    const Run *run = shell(4, "wdro lp data/workshop.mps --json --solver %s %s", solvers[_i % 2],
                           limits[_i / 2]);
    assert_holds(run->out, "\"status\": \"limit\"");
    assert_holds(run->err, _i / 2 ? "time limit" : "iterations");
}
END_TEST

START_TEST(integers_need_relax) {
    const char *mps = ROWS " x c -1 s 2\nRHS\n b s 1\nBOUNDS\n BV b x\nENDATA\n";
    const char *cbf = "VER\n1\nOBJSENSE\nMIN\nVAR\n1 1\nL+ 1\nINT\n1\n0\n";
    assert_holds(solve_mps(2, mps, "", 0)->err, "p.mps:11:7: variable 'x' is integer");
    assert_holds(solve_cbf(2, cbf, "")->err, "variable x0 is integer");
    assert_close(json_number(solve_mps(0, mps, "--relax --json", 0)->out, "objective"), -0.5,
                 1e-12);
    assert_close(json_number(solve_cbf(0, cbf, "--relax --json")->out, "relaxed"), 1, 0);
}
END_TEST

START_TEST(the_examples_read_from_a_pipe) {
    const Run *run = shell(0, "cat data/workshop.mps | wdro lp -");
    assert_holds(run->out, " 1750\n");
    assert_holds(run->out, "  TABLES ");
    run = shell(0, "cat data/depot.cbf | wdro cone - --json");
    assert_close(json_number(run->out, "objective"), sqrt(25 + 12 * sqrt(3)), 1e-7);
}
END_TEST

START_TEST(names_stay_text) {
    const char *text = ROWS " \"a\\\033 c 1 r 1\nRHS\n b r 1\nENDATA\n";
    assert_holds(solve_mps(0, text, "--json", 0)->out, "\"\\\"a\\\\\\u001b\": 1");
    assert_holds(solve_mps(0, text, "", 0)->out, "  \"a\\? ");
}
END_TEST

/* max x2 with 2 x0 x1 >= x2^2, a free row, x0 - 1 <= 0 and x1 - 2 = 0: sqrt(2 x0 x1). */
START_TEST(cone_duals_follow_the_files_own_rows) {
    const Run *run = solve_cbf(0,
                               "VER\n1\nOBJSENSE\nMAX\nVAR\n3 1\nQR 3\nCON\n3 3\nF 1\nL- 1\nL= 1\n"
                               "OBJACOORD\n1\n2 1\nACOORD\n3\n0 2 5\n1 0 1\n2 1 1\n"
                               "BCOORD\n2\n1 -1\n2 -2\n",
                               "--json");
    assert_close(json_number(run->out, "objective"), 2, 1e-7);
    assert_close(member(run, "duals", "c0"), 0, 0);
    assert_close(member(run, "duals", "c1"), 1, 1e-3);
    assert_close(member(run, "duals", "c2"), 0.5, 1e-3);
    assert_close(member(run, "reduced_costs", "x0"), -member(run, "duals", "c1"), 1e-7);
    assert_close(member(run, "reduced_costs", "x2"), 1, 1e-7);
}
END_TEST

/* x0 >= |x1|, x0 - 1 <= 0 and x1 - 2 >= 0. */
START_TEST(an_infeasible_cone_program_comes_with_a_proof) {
    const Run *run = solve_cbf(3,
                               "VER\n1\nOBJSENSE\nMAX\nVAR\n2 1\nQ 2\nCON\n2 2\nL- 1\nL+ 1\n"
                               "ACOORD\n2\n0 0 1\n1 1 1\nBCOORD\n2\n0 -1\n1 -2\n",
                               "--json");
    double y0 = member(run, "rows", "c0");
    double y1 = member(run, "rows", "c1");
    ck_assert(y1 > 0 && -y0 >= y1 * (1 - 1e-7) && -y0 - 2 * y1 < 0);
    assert_close(member(run, "columns", "x0"), -y0, 1e-7);
}
END_TEST

START_TEST(a_file_of_another_kind_is_refused) {
    assert_holds(shell(2, "wdro lp data/depot.cbf")->err, "data/depot.cbf:1:1: ");
    assert_holds(shell(2, "wdro cone data/workshop.mps")->err, "starts with VER");
    assert_holds(shell(2, "wdro lp absent.mps")->err, "absent.mps: ");
}
END_TEST

START_TEST(a_lost_report_is_an_error) {
    assert_holds(shell(1, "wdro lp data/workshop.mps >&-")->err, "cannot write");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_maximum_comes_with_its_derivatives, 0, 2);
    tcase_add_loop_test(tests, infeasibility_comes_with_a_proof, 0, 4);
    tcase_add_loop_test(tests, crossed_bounds_are_named, 0, 2);
    tcase_add_loop_test(tests, unboundedness_comes_with_a_point_and_a_ray, 0, 2);
    tcase_add_loop_test(tests, a_program_may_be_empty, 0, 2);
    tcase_add_loop_test(tests, a_limit_is_no_optimum, 0, 4);
    tcase_add_test(tests, integers_need_relax);
    tcase_add_test(tests, the_examples_read_from_a_pipe);
    tcase_add_test(tests, names_stay_text);
    tcase_add_test(tests, cone_duals_follow_the_files_own_rows);
    tcase_add_test(tests, an_infeasible_cone_program_comes_with_a_proof);
    tcase_add_test(tests, a_file_of_another_kind_is_refused);
    tcase_add_test(tests, a_lost_report_is_an_error);
}
