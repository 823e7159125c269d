/* The CBF reader and writer: the rows that a file's cones become, and what is refused. */
#define _POSIX_C_SOURCE 200809L

#include "support/allocator.h"
#include "support/test.h"
#include "support/transcript.h"
#include "wdro_formats.h"

#include <stdlib.h>
#include <string.h>

/* Four lines; and ten, which declare two variables and one constraint. */
#define HEAD "VER\n1\nOBJSENSE\nMIN\n"
#define START HEAD "VAR\n2 1\nF 2\nCON\n1 1\nL+ 1\n"

static Transcript heard;

static wdro_error try_text(const char *text, bool relax, wdro_cbf *cbf) {
    wdro_source source = transcript_source("f", text);
    return wdro_read_cbf(&source, relax, cbf, transcript_start(&heard));
}

static wdro_cbf read_text(const char *text) {
    wdro_cbf cbf;
    ck_assert_msg(try_text(text, true, &cbf) == WDRO_OK, "%s", heard.messages.error);
    return cbf;
}

/* Row `row` of A x + offset at x = (1, 10, 100, ...). */
static double row_value(const wdro_cone_problem *problem, int row) {
    double value = problem->offset[row];
    for (int k = 0; k < problem->entry_count; k++) {
        wdro_entry entry = problem->entries[k];
        value += entry.row == row ? entry.value * pow(10, entry.column) : 0;
    }
    return value;
}

static const char every_cone[] =
    "# a comment\r\nVER\r\n4\r\n\r\nPOWCONES\r\n0 0\r\nOBJSENSE\r\nMAX\r\n\r\nPSDVAR\r\n0\r\n"
    "VAR\n5 3\nL- 1\nF 1\nQR 3\n\nINT\n2\n0\n1\n\nCON\n6 5\nF 1\nL- 1\n\tL=\t1 \nQ 2\nL+ 1\n\n"
    "OBJACOORD\n2\n4 2.5\n0 -1\n\nOBJBCOORD\n7 # a remark\n\n"
    "ACOORD\n6\n5 4 6\n0 0 1\n1 1 2\n2 2 3\n3 3 4\n4 0 5\n\nBCOORD\n3\n0 9\n1 1e0\n5 -.5";

START_TEST(constraints_and_variables_become_rows) {
    const double values[] = {-21, 300, 4000, 5, 59999.5, -1, 100, 1000, 10000};
    const wdro_cone cones[] = {{WDRO_CONE_NONNEGATIVE, 1},  {WDRO_CONE_ZERO, 1},
                               {WDRO_CONE_SECOND_ORDER, 2}, {WDRO_CONE_NONNEGATIVE, 1},
                               {WDRO_CONE_NONNEGATIVE, 1},  {WDRO_CONE_ROTATED, 3}};
    const signed char signs[] = {0, -1, 1, 1, 1, 1, -1, 0, 1, 1, 1};
    wdro_cbf cbf = read_text(every_cone);
    const wdro_cone_problem *problem = &cbf.problem;
    ck_assert(problem->rows == COUNT(values) && problem->cone_count == COUNT(cones));
    for (int r = 0; r < problem->rows; r++) {
        assert_close(row_value(problem, r), values[r], 0);
    }
    ck_assert_mem_eq(problem->cones, cones, sizeof cones);
    ck_assert_mem_eq(cbf.signs, signs, sizeof signs);
    ck_assert(problem->columns == 5 && cbf.constraints == 6 && cbf.relaxed == 2);
    ck_assert(problem->maximize && problem->constant == 7);
    ck_assert(problem->cost[0] == -1 && problem->cost[1] == 0 && problem->cost[4] == 2.5);
    ck_assert_int_eq(heard.warning_count, 0);
    wdro_cbf_free(&cbf);
}
END_TEST

START_TEST(repeated_coordinates_add_up) {
    wdro_cbf cbf = read_text(START "ACOORD\n2\n0 1 2\n0 1 3\n");
    assert_close(row_value(&cbf.problem, 0), 50, 0);
    assert_one_warning(&heard, "added up");
    wdro_cbf_free(&cbf);
}
END_TEST

static wdro_cbf write_and_read(const wdro_cone_problem *problem) {
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    ck_assert_int_eq(wdro_write_cbf(file, problem, "one line\nVER"), WDRO_OK);
    ck_assert_int_eq(fclose(file), 0);
    wdro_cbf cbf = read_text(text);
    free(text);
    ck_assert_int_eq(heard.warning_count, 0);
    return cbf;
}

START_TEST(a_written_problem_reads_back_exactly) {
    const wdro_entry entries[] = {{6, 1, 0.25}, {0, 0, 1.0 / 3}, {6, 1, 0.5}, {2, 0, 1},
                                  {2, 0, -1},   {3, 1, 1e-300},  {4, 0, 0}};
    const wdro_cone cones[] = {{WDRO_CONE_ZERO, 1},
                               {WDRO_CONE_NONNEGATIVE, 0},
                               {WDRO_CONE_SECOND_ORDER, 1},
                               {WDRO_CONE_SECOND_ORDER, 2},
                               {WDRO_CONE_ROTATED, 3}};
    const double offset[] = {0, 0.1, 0, 0, -1e300, 0, 2};
    const double cost[] = {0, 0.1 + 0.2};
    wdro_cone_problem problem = {7,      2,    COUNT(entries), COUNT(cones), entries,
                                 offset, cost, cones,          -2.0 / 7,     true};
    wdro_cbf cbf = write_and_read(&problem);
    const wdro_cone_problem *found = &cbf.problem;
    ck_assert(found->rows == 7 && found->entry_count == 3 && found->cone_count == 4);
    for (int r = 0; r < found->rows; r++) {
        assert_close(row_value(found, r), row_value(&problem, r), 0);
    }
    ck_assert(found->cones[0].kind == WDRO_CONE_ZERO);
    ck_assert(found->cones[1].kind == WDRO_CONE_NONNEGATIVE);
    ck_assert_mem_eq(found->cones + 2, cones + 3, 2 * sizeof *cones);
    ck_assert(found->cost[1] == cost[1] && found->constant == problem.constant && found->maximize);
    wdro_cbf_free(&cbf);
}
END_TEST

START_TEST(an_empty_problem_reads_back) {
    wdro_cbf cbf = write_and_read(&(wdro_cone_problem){.constant = 3});
    ck_assert(cbf.problem.rows == 0 && cbf.problem.columns == 0 && cbf.problem.constant == 3);
    wdro_cbf_free(&cbf);
}
END_TEST

static const struct {
    const char *text, *place, *words;
} refusals[] = {{"# nothing\n", "f:", "no data"},
                {"NAME x\n", "f:1:1:", "starts with VER"},
                {"VER\n5\n", "f:2:1:", "limits of 1 to 4"},
                {"VER\n1\n", "f:2:", "no OBJSENSE"},
                {"VER\n1\nOBJSENSE\nUP\n", "f:4:1:", "MIN or MAX"},
                {HEAD "VAR\n3 1\nEXP 3\n", "f:7:1:", "cone 'EXP' is not supported"},
                {HEAD "CON\n3 1\n@0:POW 3\n", "f:7:1:", "cone '@0:POW' is not supported"},
                {HEAD "PSDVAR\n1\n3\n", "f:5:1:", "PSDVAR is not supported"},
                {HEAD "POW*CONES\n1 2\n", "f:5:1:", "POW*CONES is not supported"},
                {START "CHANGE\n", "f:11:1:", "CHANGE is not supported"},
                {START "INT\n1\n1\n", "f:13:1:", "x1 is integer"},
                {HEAD "VAR\n3 1\nF 2\n", "f:6:1:", "add up to 2"},
                {HEAD "VAR\n1 1\nQR 1\n", "f:7:4:", "limits of 2"},
                {HEAD "VAR\n2 2\nF 2\nCON\n", "f:8:1:", "fewer lines"},
                {HEAD "VAR\n2000000000 1\nF 2000000000\n", "f:6:1:", "limits of 0 to 1000000"},
                {HEAD "VAR\n-1 0\n", "f:6:1:", "limits"},
                {START "ACOORD\n99999999999\n", "f:12:1:", "limits"},
                {START "ACOORD\n20000000\n0 0 1\n", "f:13:", "ends inside ACOORD"},
                {START "ACOORD\n1\n0 2 1\n", "f:13:3:", "limits of 0 to 1"},
                {START "ACOORD\n1\n0 1\n", "f:13:4:", "lacks a finite number"},
                {START "ACOORD\n1\n0 1 nan\n", "f:13:5:", "'nan'"},
                {START "ACOORD\n1\n0 1 1 1\n", "f:13:7:", "end of this line"},
                {START "ACOORD\n1\n0 1 1\n0 0 1\n", "f:14:1:", "more lines"},
                {START "BCOORD\n2\n0 1e308\n0 1e308\n", "f:14:", "overflows"},
                {START "ACORD\n", "f:11:1:", "did you mean 'ACOORD'"},
                {START "VAR\n1 1\nF 1\n", "f:11:1:", "VAR appears twice"},
                {HEAD "BCOORD\n1\n0 1\n", "f:7:1:", "needs a CON item"}};

START_TEST(bad_files_are_refused_at_their_fault) {
    wdro_cbf cbf;
    wdro_error error = try_text(refusals[_i].text, false, &cbf);
    assert_refusal(error, &heard, refusals[_i].place, refusals[_i].words);
    ck_assert(!cbf.problem.cost && !cbf.signs);
}
END_TEST

START_TEST(every_allocation_may_fail) {
    wdro_error error = WDRO_ERROR_MEMORY;
    FILE *file = tmpfile();
    for (int successes = 0; error != WDRO_OK; successes++) {
        wdro_cbf cbf;
        fail_allocation_after(successes);
        error = try_text(every_cone, true, &cbf);
        error = error == WDRO_OK ? wdro_write_cbf(file, &cbf.problem, NULL) : error;
        wdro_cbf_free(&cbf);
        ck_assert_int_eq(error, allocation_failed() ? WDRO_ERROR_MEMORY : WDRO_OK);
    }
    fail_allocation_after(-1);
    fclose(file);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, constraints_and_variables_become_rows);
    tcase_add_test(tests, repeated_coordinates_add_up);
    tcase_add_test(tests, a_written_problem_reads_back_exactly);
    tcase_add_test(tests, an_empty_problem_reads_back);
    tcase_add_loop_test(tests, bad_files_are_refused_at_their_fault, 0, COUNT(refusals));
    tcase_add_test(tests, every_allocation_may_fail);
}
