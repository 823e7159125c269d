/* The MPS reader: what each section means, the two layouts, and what it refuses. */
#include "support/allocator.h"
#include "support/test.h"
#include "support/transcript.h"
#include "wdro_formats.h"

#include <string.h>

#define INF WDRO_INFINITY

/* Seven lines that declare the row r and the column x. */
#define START "NAME\nROWS\n N c\n L r\nCOLUMNS\n x c 1\n x r 2\n"

static Transcript heard;

static wdro_error try_text(const char *text, bool relax, wdro_mps *mps) {
    wdro_source source = transcript_source("f", text);
    return wdro_read_mps(&source, relax, mps, transcript_start(&heard));
}

static wdro_mps read_text(const char *text) {
    wdro_mps mps;
    ck_assert_msg(try_text(text, true, &mps) == WDRO_OK, "%s", heard.messages.error);
    return mps;
}

/* Each is: maximize 3 x - y + 5 subject to 1 <= 2 x + y <= 4, x <= 7, y free. */
static const char *const spellings[] = {
    "NAME          FIXED\nOBJSENSE\n    MAX\nROWS\n N  COST\n L  R\nCOLUMNS\n"
    "    X         COST               3.0   R                  2.0\n"
    "    Y         COST              -1.0   R                  1.0\nRHS\n"
    "    RHS       COST              -5.0   R                  4.0\nRANGES\n"
    "    RNG       R                  3.0\nBOUNDS\n UP BND       X                  7.0\n"
    " FR BND       Y\nENDATA\n",
    /* blanks in names, an unnamed vector, comments, serial numbers, CRLF */
    "NAME          TWO WORDS\r\nOBJSENSE\r\n    MAX\r\nROWS\r\n N  MY COST\r\n"
    " L  R   1     $ a remark\r\nCOLUMNS\r\n* a comment\r\n\r\n"
    "    X 1       MY COST            3.0   R   1              2.0           00000010\r\n"
    "    \xC3\x9C 2       MY COST           -1.0   R   1              1.0\r\nRHS\r\n"
    "              MY COST           -5.0   R   1              4.0\r\nRANGES\r\n"
    "    RNG 1     R   1              3.0   $ a remark\r\nBOUNDS\r\n"
    " UP           X 1                7.0\r\n FR           \xC3\x9C 2\r\nENDATA",
    /* free: long names, tabs, lower case, Fortran exponents */
    "name\nobjsense maximize\nrows\n\tn\tthe_objective\n\tl\tr[1,2]\ncolumns\n"
    "\tx_is_a_long_name\tthe_objective\t.3D1\tr[1,2]\t+2.\n\ty the_objective -1 r[1,2] 10d-1\n"
    "rhs\n\tthe_objective -5 r[1,2] 4E0\nranges\n\tr[1,2] -3\nbounds\n\tup x_is_a_long_name 7\n"
    "\tlo y -1e30\nendata\n",
    /* nothing indented, with vectors called like their sections */
    "NAME\nROWS\nN c\nG r\nCOLUMNS\nx c 3 r 2\ny c -1 r 1\nRHS\nRHS c -5\nRHS r 1\nRANGES\n"
    "RANGES r 3\nBOUNDS\nUP BOUNDS x 7\nMI BOUNDS y\nOBJSENSE\nMAX\nENDATA\n",
    /* the objective among other N rows, an interrupted column, and everything indented */
    " OBJSENSE\n MAX\n OBJNAME\n c\n ROWS\n N before\n E r\n N c\n N after\n COLUMNS\n"
    " x before 9 c 3\n y c -1 r 1\n x r 2 after 9 $ a remark\n RHS\n B before 8 c -5\n B r 4\n"
    " B r 4\n RANGES\n S r -3\n BOUNDS\n UP B x 7\n FR B y 0\n ENDATA\nsome closing words\n"};

START_TEST(every_spelling_gives_the_same_program) {
    wdro_mps mps = read_text(spellings[_i]);
    const wdro_lp_problem *lp = &mps.problem;
    ck_assert(lp->rows == 1 && lp->columns == 2 && lp->entry_count == 2 && lp->maximize);
    ck_assert(lp->cost[0] == 3 && lp->cost[1] == -1 && lp->constant == 5);
    for (int k = 0; k < 2; k++) {
        ck_assert(lp->entries[k].row == 0 && lp->entries[k].value == 2 - lp->entries[k].column);
    }
    ck_assert(lp->row_lower[0] == 1 && lp->row_upper[0] == 4);
    ck_assert(lp->lower[0] == 0 && lp->upper[0] == 7);
    ck_assert(lp->lower[1] == -INF && lp->upper[1] == INF);
    ck_assert_int_eq(heard.warning_count, 0);
    wdro_mps_free(&mps);
}
END_TEST

START_TEST(fixed_names_keep_their_blanks) {
    wdro_mps mps = read_text(spellings[1]);
    ck_assert_str_eq(mps.row_names[0], "R   1");
    ck_assert_str_eq(mps.column_names[1], "\xC3\x9C 2");
    wdro_mps_free(&mps);
}
END_TEST

static const struct {
    const char *type, *rhs, *range;
    double lower, upper;
} rows[] = {
    {"L", "4", "", -INF, 4},      {"G", "4", "", 4, INF},           {"E", "4", "", 4, 4},
    {"L", "4", "r 3", 1, 4},      {"L", "4", "r -3", 1, 4},         {"G", "4", "r 3", 4, 7},
    {"G", "4", "r -3", 4, 7},     {"E", "4", "r 3", 4, 7},          {"E", "4", "r -3", 1, 4},
    {"L", "4", "r 0", 4, 4},      {"E", "4", "r 1e30", 4, INF},     {"E", "4", "r -inf", -INF, 4},
    {"L", "1e30", "", -INF, INF}, {"G", "-Infinity", "", -INF, INF}};

START_TEST(ranges_follow_the_row_type) {
    char text[200];
    snprintf(text, sizeof text, "ROWS\n %s r\nCOLUMNS\n x r 1\nRHS\n r %s\nRANGES\n %s\nENDATA",
             rows[_i].type, rows[_i].rhs, rows[_i].range);
    wdro_mps mps = read_text(text);
    assert_close(mps.problem.row_lower[0], rows[_i].lower, 0);
    assert_close(mps.problem.row_upper[0], rows[_i].upper, 0);
    wdro_mps_free(&mps);
}
END_TEST

static const struct {
    const char *cards;
    double lower, upper;
    int relaxed, warnings;
} bounds[] = {{"", 0, INF, 0, 0},
              {"UP B x 3", 0, 3, 0, 0},
              {"UP B x 0", 0, 0, 0, 0},
              {"UP B x -3", -INF, -3, 0, 1},
              {"LO B x 0\n UP B x -3", 0, -3, 0, 0},
              {"UP B x -3\n LO B x -5", -5, -3, 0, 0},
              {"UP B x 1e20", 0, INF, 0, 0},
              {"UP B x 1e999", 0, INF, 0, 0},
              {"LO x -2", -2, INF, 0, 0},
              {"FX B x -2", -2, -2, 0, 0},
              {"FR x", -INF, INF, 0, 0},
              {"FR x 0", -INF, INF, 0, 0},
              {"MI B x", -INF, INF, 0, 0},
              {"UP B x 3\n MI B x", -INF, 3, 0, 0},
              {"LO B x 1\n UP B x 3\n PL B x", 1, INF, 0, 0},
              {"BV B x", 0, 1, 1, 0},
              {"BV B x 1", 0, 1, 1, 0},
              {"LI B x 2", 2, INF, 1, 0},
              {"UI B x 9", 0, 9, 1, 0},
              {"SC B x 9\n LO B x 2", 0, 9, 1, 0},
              {"FX B x 0\n BV B x", 0, 0, 1, 0},
              {"BV B x\n UP B x 0", 0, 0, 1, 0},
              {"FR B x\n BV B x", 0, 1, 1, 0},
              {"SC B x 0", 0, 0, 1, 1},
              {"SI B x 9\n LO B x 2", 0, 9, 1, 0},
              {"UP B x 3 $at most", 0, 3, 0, 0},
              {"UP B x 3\n UP B spare 4", 0, 3, 0, 1},
              {"UP x 3\n UP spare 4", 0, 3, 0, 1},
              {"UP B x 3\nSOS\nQUADOBJ", 0, 3, 0, 0},
              {"SC B x", 0, INF, 1, 0},
              {"UP B x 3\n UP OTHER x 4\n LO OTHER x 1", 0, 3, 0, 1}};

START_TEST(every_bound_type_is_read) {
    char text[200];
    snprintf(text, sizeof text, START "BOUNDS\n %s\nENDATA", bounds[_i].cards);
    wdro_mps mps = read_text(text);
    assert_close(mps.problem.lower[0], bounds[_i].lower, 0);
    assert_close(mps.problem.upper[0], bounds[_i].upper, 0);
    ck_assert_int_eq(mps.relaxed, bounds[_i].relaxed);
    ck_assert_int_eq(heard.warning_count, bounds[_i].warnings);
    wdro_mps_free(&mps);
}
END_TEST

START_TEST(marked_columns_without_bounds_are_binary) {
    wdro_mps mps = read_text(START " M 'MARKER' 'INTORG'\n a r 1\n b r 1\n M 'MARKER' 'INTEND'\n"
                                   " z r 1\nBOUNDS\n LO B b 2\nENDATA");
    const double *upper = mps.problem.upper;
    ck_assert(upper[0] == INF && upper[1] == 1 && upper[2] == INF && upper[3] == INF);
    ck_assert_int_eq(mps.relaxed, 2);
    assert_one_warning(&heard, "'a'");
    wdro_mps_free(&mps);
}
END_TEST

START_TEST(only_the_first_right_hand_side_counts) {
    wdro_mps mps = read_text(START "RHS\n A r 1\n B r 2\n c 3\nENDATA");
    ck_assert(mps.problem.row_upper[0] == 1 && mps.problem.constant == 0);
    assert_one_warning(&heard, "f:10:2: warning: only the first vector of RHS");
    wdro_mps_free(&mps);
}
END_TEST

START_TEST(repeated_entries_add_up) {
    wdro_mps mps = read_text(START " x r 3\nENDATA");
    ck_assert(mps.problem.entry_count == 1 && mps.problem.entries[0].value == 5);
    assert_one_warning(&heard, "column 'x' in row 'r'");
    wdro_mps_free(&mps);
}
END_TEST

START_TEST(a_sense_in_a_comment_is_warned_of) {
    wdro_mps mps = read_text("*SENSE:Maximize\n" START "ENDATA");
    ck_assert(!mps.problem.maximize);
    assert_one_warning(&heard, "replace it by OBJSENSE MAX");
    wdro_mps_free(&mps);
    mps = read_text("OBJSENSE MAX\n" START "ENDATA");
    ck_assert(mps.problem.maximize && heard.warning_count == 0);
    wdro_mps_free(&mps);
}
END_TEST

START_TEST(a_failed_layout_leaves_no_warning) {
    wdro_mps mps = read_text("ROWS\n L  R\nCOLUMNS\n    X         R         1\nRHS\n"
                             "    A         R         1\n    B         R         2\n"
                             "BOUNDS\n UP MY BND    X         1\nENDATA");
    assert_one_warning(&heard, "'B'");
    wdro_mps_free(&mps);
}
END_TEST

static const struct {
    const char *text, *place, *words;
} refusals[] = {
    {"", "f:", "no data"},
    {"hello x\n", "f:1:1:", "starts with NAME"},
    {START, "f:7:", "without ENDATA"},
    {"NAME\nROWS\n N c\nENDATA", "f:4:", "no COLUMNS"},
    {"NAME\n N c\n", "f:2:2:", "expected ROWS"},
    {START "BOUND\nENDATA", "f:8:1:", "did you mean 'BOUNDS'"},
    {"ROWS\n X r\n", "f:2:2:", "N|L|G|E"},
    {"ROWS\n L r\n G r\n", "f:3:4:", "'r' is declared twice"},
    {"ROWS\n L limit\nCOLUMNS\n x limt 1\n", "f:4:4:", "did you mean 'limit'"},
    {START " y r\n", "f:8:2:", "column row value"},
    {START " y r 1 c 1 r 1\n", "f:8:2:", "column row value"},
    {START " y r 1,5\n", "f:8:6:", "'1,5'"},
    {START " y r nan\n", "f:8:6:", "finite number"},
    {START " y r inf\n", "f:8:6:", "finite number"},
    {START " y r 1e999\n", "f:8:6:", "finite number"},
    {START " y r 1e308\n y r 1e308\nENDATA", "f:10:", "overflow"},
    {START "RHS\n B r 1\n B r 2\n", "f:10:4:", "two different values"},
    {START "RHS\n B r -1e30\n", "f:9:4:", "infinite"},
    {START "RHS\n B r inf\nRANGES\n B r 1\n", "f:11:4:", "infinite"},
    {START "RHS\n B c inf\n", "f:9:6:", "finite number"},
    {START "BOUNDS\n XX B x 1\n", "f:9:2:", "UP|LO"},
    {START "BOUNDS\n UP B x\n", "f:9:2:", "value"},
    {"ROWS\n N a 2 1 0 0\n N b 1 1 0 0\nCOLUMNS\nENDATA", "f:3:4:", "different priorities"},
    {START "SOS\n S1 SOS s 1\n", "f:8:1:", "SOS section is not supported"},
    {START "QUADOBJ\n x y 1\n y x 1\n", "f:10:1:", "mirror image"},
    {START "BOUNDS\n LO B x 1e30\n", "f:9:7:", "infinite"},
    {START "BOUNDS\n BV B x\nENDATA", "f:9:7:", "'x' is integer"},
    {START "BOUNDS\n SC B x 1\nENDATA", "f:9:7:", "'x' is semicontinuous"},
    {START " M 'MARKER' 'INTORG'\n n r 1\nENDATA", "f:9:2:", "'n' is integer"},
    {START " M 'MARKER' 'SOSORG'\n", "f:8:13:", "'SOSORG' is not supported"},
    {START "QUADOBJ\n x x 1\nENDATA", "f:9:2:", "quadratic term 'x * x'"},
    {START "CSECTION k 0 QUAD\n x\nENDATA", "f:8:1:", "CSECTION section is not supported"},
    {START "ENDATA\nNAME\nQUADOBJ\n x x 1\nENDATA", "f:10:1:", "QUADOBJ section follows ENDATA"},
    {"OBJSENSE\n UP\n", "f:2:2:", "MIN or MAX"},
    {"OBJNAME r\n" START "ENDATA", "f:1:9:", "not a row of type N"},
    /* The fixed reading comes further, so the error is its own. */
    {"ROWS\n L  R 1\nCOLUMNS\n    X 1       R 1       abc\n", "f:4:25:", "'abc'"}};

START_TEST(bad_files_are_refused_at_their_fault) {
    wdro_mps mps;
    wdro_error error = try_text(refusals[_i].text, false, &mps);
    assert_refusal(error, &heard, refusals[_i].place, refusals[_i].words);
    ck_assert(!mps.problem.cost && !mps.row_names);
}
END_TEST

/* Each has the costs 6 and -2, and the row 1 x + 1 $y <= 5. */
static const char *const dialects[] = {
    "ROWS\n N c $the cost\n L r\nCOLUMNS\n x c 6 r 1 $first\n $y c -2 $second\n $y r 1\n"
    "RHS\n B r 5 $five\nENDATA",
    "ROWS\n N c 0 2 1e-06 0\n N d 0 -1 1e-06 0\n L r\nCOLUMNS\n x c 3 r 1\n $y d 2 r 1\n"
    "RHS\n B r 5\nENDATA",
    "ROWS\n N  c\n L  r\nCOLUMNS\n"
    "    x         c                    6   r                    1   a remark\n"
    "    $y        c                   -2                            1 2 3\n"
    "    $y        r                    1\nRHS\n    B         r                    5\nENDATA"};

START_TEST(remarks_and_weighted_objectives_are_read) {
    wdro_mps mps = read_text(dialects[_i]);
    ck_assert(mps.problem.columns == 2 && mps.problem.rows == 1 && mps.problem.entry_count == 2);
    ck_assert(mps.problem.cost[0] == 6 && mps.problem.cost[1] == -2 &&
              mps.problem.row_upper[0] == 5);
    ck_assert_str_eq(heard.warnings, "");
    wdro_mps_free(&mps);
}
END_TEST

START_TEST(a_name_has_a_limit) {
    char text[400];
    wdro_mps mps;
    snprintf(text, sizeof text, "ROWS\n L %0*d\n", WDRO_MAX_NAME_BYTES + 1, 0);
    assert_refusal(try_text(text, false, &mps), &heard, "f:2:4:", "limit of 255");
}
END_TEST

START_TEST(every_allocation_may_fail) {
    const char *text = _i < COUNT(spellings) ? spellings[_i] : START " x r 3\nENDATA";
    for (int successes = 0;; successes++) {
        wdro_mps mps;
        fail_allocation_after(successes);
        wdro_error error = try_text(text, true, &mps);
        wdro_mps_free(&mps);
        ck_assert_int_eq(error, allocation_failed() ? WDRO_ERROR_MEMORY : WDRO_OK);
        if (error == WDRO_OK) {
            break;
        }
    }
    fail_allocation_after(-1);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_spelling_gives_the_same_program, 0, COUNT(spellings));
    tcase_add_test(tests, fixed_names_keep_their_blanks);
    tcase_add_loop_test(tests, ranges_follow_the_row_type, 0, COUNT(rows));
    tcase_add_loop_test(tests, every_bound_type_is_read, 0, COUNT(bounds));
    tcase_add_test(tests, marked_columns_without_bounds_are_binary);
    tcase_add_test(tests, only_the_first_right_hand_side_counts);
    tcase_add_test(tests, repeated_entries_add_up);
    tcase_add_test(tests, a_sense_in_a_comment_is_warned_of);
    tcase_add_test(tests, a_failed_layout_leaves_no_warning);
    tcase_add_loop_test(tests, bad_files_are_refused_at_their_fault, 0, COUNT(refusals));
    tcase_add_loop_test(tests, remarks_and_weighted_objectives_are_read, 0, COUNT(dialects));
    tcase_add_test(tests, a_name_has_a_limit);
    tcase_add_loop_test(tests, every_allocation_may_fail, 0, COUNT(spellings) + 1);
}
