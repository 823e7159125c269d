/* The LP format: one program as each writer spells it, and what is refused. */
#include "support/allocator.h"
#include "support/test.h"
#include "support/transcript.h"
#include "wdro_formats.h"

#include <string.h>

static Transcript heard;
static wdro_mps mps;

static void release(void) {
    wdro_mps_free(&mps);
}

static wdro_error try_text(const char *text) {
    wdro_source source = transcript_source("f", text);
    release();
    return wdro_read_mps(&source, true, &mps, transcript_start(&heard));
}

/* maximize 3 a - b + 2 c + 7  subject to  a + 2 b <= 10, -1 <= b - c <= 4;  a <= 5, b free, c
 * binary */
static const char *const spellings[] = {
    /* PuLP: variables may be named like keywords. */
    "\\* shop *\\\nMaximize\nOBJ: 3 end - bin + 2\n gen + 7\nSubject To\n_C1: end + 2 bin <= 10\n"
    "_C2: -1 <= bin - gen <= 4\nBounds\n bin free\n end <= 5\nBinaries\ngen\nEnd\n",
    /* Pyomo */
    "max \no:\n+3 x(1_a)\n-1 b\n+2 c\n+7\n\ns.t.\n\nc_u_r(1)_:\n+1 x(1_a)\n+2 b\n<= 10\n\n"
    "r:\n4 >=\n+1 b\n-1 c\n>= -1\n\nbounds\n   0 <= x(1_a) <= 5\n   -inf <= b <= +inf\n"
    "   0 <= c <= 1\nbinary\n  c\nend\n",
    /* JuMP */
    "maximize\nobj: 7 + 3 _1a - 1 b + 2.0e0 c\nsubject to\nc1: 1 _1a + 2 b <= 10\n"
    "c2: -1 <= 1 b - 1 c <= 4\nBounds\n0 <= _1a <= 5\nb free\n-infinity <= c <= "
    "9\nBinary\nc\nEnd\n",
    /* HiGHS */
    "\\ a comment\nmax\n obj: +3 a -1 b +2 gen +7 \nst\n r0: +1 a +2 b <= +10\n"
    " r1: -1 <= +1 b -1 gen <= +4\nbounds\n a <= 5\n b free\nbin\n gen\ngen\nsemi\nend\n",
    /* Gurobi: labels may repeat. */
    "Maximize\n  3 x[0,a-b] - x[1] + 2 c + 7\nSubject To\n cap-1[a:b]: x[0,a-b]\n   + 2 x[1] <= "
    "10\n"
    "Lazy Constraints\n cap-1[a:b]: -1 <= x[1] - c <= 4\nBounds\n x[0,a-b] <= 5\n x[1] >= -1e+30\n"
    "Generals\nBinaries\n c\nSOS\nGeneral Constraints\nEnd\n",
    /* by hand */
    "MAXIMISE 2a+a-b+2*c+7 \\ profit\r\nST\r\na+2b+1=<11 two:0<b-c+1<5\r\nBOUND\r\n5>=a\r\n"
    "b>=-Inf\r\nc<1\r\nINTEGERS c\r\nEND"};

START_TEST(every_spelling_gives_the_same_program) {
    ck_assert_msg(try_text(spellings[_i]) == WDRO_OK, "%s", heard.messages.error);
    const wdro_lp_problem *problem = &mps.problem;
    ck_assert(problem->rows == 2 && problem->columns == 3 && problem->entry_count == 4);
    ck_assert(problem->maximize && problem->constant == 7 && mps.relaxed == 1);
    const double cost[] = {3, -1, 2}, lower[] = {0, -INFINITY, 0}, upper[] = {5, INFINITY, 1};
    for (int j = 0; j < 3; j++) {
        ck_assert(problem->cost[j] == cost[j] && problem->lower[j] == lower[j] &&
                  problem->upper[j] == upper[j]);
    }
    const wdro_entry entries[] = {{0, 0, 1}, {0, 1, 2}, {1, 1, 1}, {1, 2, -1}};
    for (int k = 0; k < COUNT(entries); k++) {
        wdro_entry entry = problem->entries[k];
        ck_assert(entry.row == entries[k].row && entry.column == entries[k].column &&
                  entry.value == entries[k].value);
    }
    ck_assert(problem->row_lower[0] == -INFINITY && problem->row_upper[0] == 10);
    ck_assert(problem->row_lower[1] == -1 && problem->row_upper[1] == 4);
    ck_assert_str_ne(mps.row_names[0], mps.row_names[1]);
    ck_assert_str_eq(heard.warnings, "");
}
END_TEST

START_TEST(sums_may_be_empty) {
    ck_assert_int_eq(
        try_text("min\n obj:\nst\n a: >= 1\n b: 0 >= -2\n - x <= +inf\nbounds\n x <= -3\nend"),
        WDRO_OK);
    const wdro_lp_problem *problem = &mps.problem;
    ck_assert(problem->rows == 3 && problem->entry_count == 1 && problem->entries[0].row == 2);
    ck_assert(problem->row_lower[0] == 1 && problem->row_lower[1] == -2);
    ck_assert(problem->row_lower[2] == -INFINITY && problem->row_upper[2] == INFINITY);
    ck_assert(problem->lower[0] == 0 && problem->upper[0] == -3);
}
END_TEST

#define START "min\n x\nst\n"

static const struct {
    const char *text, *place, *words;
} refusals[] = {{START " x >= 1\n", "f:4:", "cut short"},
                {START " x y >= 1\nend", "f:4:4:", "not 'y'"},
                {START " x >= y\nend", "f:4:7:", "variables go on the left"},
                {START " x >= 2 y\n + z <= 3\nend", "f:4:9:", "variables go on the left"},
                {START " 1 <= x >= 2\nend", "f:4:2:", "a range reads"},
                {START " 2 <= x <= 1\nend", "f:4:2:", "lower end"},
                {START " x >= inf\nend", "f:4:2:", "no finite value"},
                {START " 1e999 x >= 1\nend", "f:4:2:", "too large"},
                {START " nan x >= 1\nend", "f:4:2:", "finite number"},
                {START " b = 1 -> x >= 1\nend", "f:4:2:", "indicator"},
                {START " [ x * y ] >= 1\nend", "f:4:4:", "quadratic term 'x * y'"},
                {START "bounds\n x + y <= 1\nend", "f:5:4:", "in this bound"},
                {START "SOS\n s: S1:: x:1\nend", "f:4:1:", "SOS section is not supported"},
                {START "end\n x >= 1\n", "f:5:2:", "after 'End'"},
                {"Maximize multi-objectives\n", "f:1:1:", "several objectives"},
                {"max: 3 x + 2 y;\nc1: x + y <= 4;\n", "f:1:1:", "lp_solve"}};

START_TEST(a_mistake_is_named_with_its_place) {
    assert_refusal(try_text(refusals[_i].text), &heard, refusals[_i].place, refusals[_i].words);
}
END_TEST

START_TEST(every_allocation_may_fail) {
    int successes = 0;
    for (fail_allocation_after(0); try_text(spellings[0]) != WDRO_OK;
         fail_allocation_after(++successes)) {
        ck_assert(allocation_failed() && strstr(heard.messages.error, "not enough memory"));
    }
    ck_assert(successes > 10 && !allocation_failed());
    fail_allocation_after(-1);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, release);
    tcase_add_loop_test(tests, every_spelling_gives_the_same_program, 0, COUNT(spellings));
    tcase_add_test(tests, sums_may_be_empty);
    tcase_add_loop_test(tests, a_mistake_is_named_with_its_place, 0, COUNT(refusals));
    tcase_add_test(tests, every_allocation_may_fail);
}
