/* LP and MPS files as models: each is the model file that says the same. */
#define _POSIX_C_SOURCE 200809L

#include "support/allocator.h"
#include "support/test.h"
#include "support/transcript.h"

static Transcript heard;
static wdro_model model;

static void release(void) {
    wdro_model_free(&model);
}

static wdro_error try_model(const char *text, const char *first, const char *uncertain) {
    wdro_source source = transcript_source("f", text);
    wdro_model_options options = {.first = first, .uncertain = uncertain};
    release();
    return wdro_read_model_with(&source, &options, &model, transcript_start(&heard));
}

static const char expected[] =
    "first x[1,2]\nsecond y\nuncertain u v\n\n"
    "maximize\n  4 - x[1,2] + 2 y + 3 u y\n"
    "subject to\n  r: -v - 5 u x[1,2] + y <= 6\n"
    "bounds\n  0 <= v <= 9\nsupport\n  s: u + v <= 8\ninteger\n  x[1,2]\nend\n";

#define MPS(head, products)                                                                      \
    head "ROWS\n N c\n L r\n L s\nCOLUMNS\n x[1,2] c -1\n y c 2 r 1\n u s 1\n v r -1 s 1\nRHS\n" \
         " B c -4 r 6\n B s 8\nBOUNDS\n FR B u\n UP B v 9\n LI B x[1,2] 0\n" products "ENDATA"

static const char *const files[] = {
    "max\n -x[1,2] + 2 y + [ 6 y * u ]/2 + 4\nst\n r: y - v - [ 5 x[1,2]*u ] <= 6\n s: u + v <= 8\n"
    "bounds\n u free\n v <= 9\ngeneral\n x[1,2]\nend",
    MPS("OBJSENSE\n MAX\n", "QUADOBJ\n y u 3\nQCMATRIX r\n u x[1,2] -2.5\n x[1,2] u -2.5\n"),
    MPS("*SENSE:Maximize\n", "QMATRIX\n y u 3\n u y 3\nQSECTION r\n u x[1,2] -5\n")};

static const char *const first_patterns[] = {"x[1,*]", "x", "*2], x*"};

START_TEST(a_file_gives_its_model) {
    ck_assert_msg(try_model(files[_i], first_patterns[_i], "u,v") == WDRO_OK, "%s",
                  heard.messages.error);
    assert_one_warning(&heard,
                       "0 <= v <= 9, and 1 row of parameters alone; a lower bound is 0 by default");
    char text[400] = "";
    FILE *file = fmemopen(text, sizeof text, "w");
    ck_assert_int_eq(wdro_write_model(file, &model, NULL), WDRO_OK);
    fclose(file);
    ck_assert_str_eq(text, expected);
}
END_TEST

START_TEST(a_writers_own_variables_are_taken_out) {
    ck_assert_int_eq(try_model("min\n x + u + 3 Constant\nst\n r: x + Rgr + ONE_VAR_CONSTANT = 6\n"
                               "bounds\n Rgr <= 4\n Constant = 1\n 1 <= ONE_VAR_CONSTANT <= 1\nend",
                               "x", "u"),
                     WDRO_OK);
    const wdro_problem *problem = &model.problem;
    ck_assert(problem->second == 0 && problem->term_count == 4 && problem->terms[0].value == 3);
    ck_assert(problem->row_lower[0] == 1 && problem->row_upper[0] == 5);
}
END_TEST

static const struct {
    const char *first, *uncertain, *place, *words;
} refusals[] = {{NULL, NULL, "f: ", "--first 'x*,y' --uncertain"},
                {"x*", NULL, "f: ", "--uncertain"},
                {"x*", "u,w*", "f: ", "--uncertain 'w*' matches no variable"},
                {"*", "u", "f: ", "both --first and --uncertain match 'u'"},
                {"x*", "v", "f:", "the variables 'y' and 'u' are multiplied"},
                {"y", "u", "f:", "--relax-second-stage"},
                {"y", "x*", "f:", "'x[1,2]' is no variable"}};

START_TEST(wrong_options_are_explained) {
    for (int f = 0; f < 2; f++) {
        assert_refusal(try_model(files[f], refusals[_i].first, refusals[_i].uncertain), &heard,
                       refusals[_i].place, refusals[_i].words);
    }
}
END_TEST

START_TEST(a_model_file_takes_no_patterns) {
    assert_refusal(try_model(expected, "x*", "u"), &heard, "f: ", "apply to LP and MPS files");
}
END_TEST

START_TEST(every_allocation_may_fail) {
    wdro_error error = WDRO_ERROR_MEMORY;
    for (int successes = 0; error != WDRO_OK; successes++) {
        fail_allocation_after(successes);
        error = try_model(files[_i], "x", "u,v");
        ck_assert_int_eq(error, allocation_failed() ? WDRO_ERROR_MEMORY : WDRO_OK);
    }
    fail_allocation_after(-1);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, release);
    tcase_add_loop_test(tests, a_file_gives_its_model, 0, COUNT(files));
    tcase_add_loop_test(tests, wrong_options_are_explained, 0, COUNT(refusals));
    tcase_add_test(tests, a_writers_own_variables_are_taken_out);
    tcase_add_test(tests, a_model_file_takes_no_patterns);
    tcase_add_loop_test(tests, every_allocation_may_fail, 0, COUNT(files));
}
