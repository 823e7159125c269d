/* The sections that reach the solver through its settings: integer variables and support rows. */
#define _POSIX_C_SOURCE 200809L

#include "support/test.h"
#include "support/transcript.h"

#include <stdlib.h>

/* Lines 1 to 4. */
#define HEAD "first a b c\nsecond y\nuncertain u v\nminimize a + b + c + u y + v + 2\n"

static Transcript heard;
static wdro_model model;

static void release(void) {
    wdro_model_free(&model);
}

static wdro_error try_model(const char *text, wdro_relax relax) {
    wdro_source source = transcript_source("m", text);
    release();
    return wdro_read_model_with(&source, &(wdro_model_options){.relax = relax}, &model,
                                transcript_start(&heard));
}

static void read_model(const char *text, wdro_relax relax) {
    ck_assert_msg(try_model(text, relax) == WDRO_OK, "%s", heard.messages.error);
}

static void write_and_read_back(void) {
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    ck_assert_int_eq(wdro_write_model(file, &model, NULL), WDRO_OK);
    fclose(file);
    read_model(text, WDRO_RELAX_NONE);
    free(text);
}

START_TEST(both_sections_reach_the_settings) {
    read_model(HEAD "Binary\n a\ngeneral c\nsupport\n total: u + 2 v <= 5 - u\n 1 <= v - u <= 2\n"
                    "bounds\n -3 <= a <= 7\n",
               WDRO_RELAX_NONE);
    if (_i == 1) {
        write_and_read_back();
    }
    wdro_settings settings = wdro_default_settings();
    wdro_model_settings(&model, &settings);
    ck_assert(settings.integer[0] && !settings.integer[1] && settings.integer[2]);
    ck_assert(model.problem.lower[0] == 0 && model.problem.upper[0] == 1);
    ck_assert(model.problem.upper[2] == INFINITY && model.problem.rows == 0);
    const wdro_support_rows *support = &settings.support;
    const wdro_entry entries[] = {{0, 0, 2}, {0, 1, 2}, {1, 0, -1}, {1, 1, 1}};
    ck_assert(support->rows == 2 && support->entry_count == COUNT(entries));
    for (int k = 0; k < COUNT(entries); k++) {
        wdro_entry entry = support->entries[k];
        ck_assert(entry.row == entries[k].row && entry.column == entries[k].column);
        assert_close(entry.value, entries[k].value, 0);
    }
    ck_assert(support->lower[0] == -INFINITY && support->upper[0] == 5);
    ck_assert(support->lower[1] == 1 && support->upper[1] == 2);
    ck_assert_str_eq(model.support_names[0], "total");
}
END_TEST

START_TEST(either_stage_can_be_relaxed) {
    const char *text = HEAD "binary a y\n";
    assert_refusal(try_model(text, WDRO_RELAX_NONE), &heard, "m:5:10:", "--relax-second-stage");
    read_model(text, WDRO_RELAX_SECOND_STAGE);
    ck_assert(model.integer[0] && model.problem.upper[3] == 1);
    read_model(text, WDRO_RELAX_ALL);
    ck_assert(!model.integer && model.problem.upper[0] == 1);
    assert_refusal(try_model(HEAD "integer u\n", WDRO_RELAX_ALL), &heard, "m:5:9:", "'u'");
}
END_TEST

START_TEST(the_plain_call_never_drops_a_section) {
    wdro_source source = transcript_source("m", _i ? HEAD "integer a" : HEAD "support\nu + v <= 1");
    assert_refusal(wdro_read_model(&source, &model, transcript_start(&heard)), &heard,
                   "m:5:1:", "wdro_read_model_with");
}
END_TEST

START_TEST(the_keywords_yield_to_names_and_labels) {
    read_model("first binary,\n integer\nuncertain support\nminimize\nbinary + integer\n"
               "subject to\nbinary >= support\ngeneral:\n integer >= 1\nINTEGER binary\n"
               "Support\nsupport <= 4\n",
               WDRO_RELAX_NONE);
    if (_i == 1) {
        write_and_read_back();
    }
    ck_assert(model.problem.first == 2 && model.problem.rows == 2 && model.support.rows == 1);
    ck_assert(model.integer[0] && !model.integer[1]);
    ck_assert_str_eq(model.row_names[1], "general");
}
END_TEST

START_TEST(a_row_in_the_wrong_section_is_pointed_to_the_right_one) {
    read_model(HEAD "subject to\n u + v <= 1\n", WDRO_RELAX_NONE);
    assert_one_warning(&heard, "move it under 'support'");
    ck_assert(model.problem.rows == 1 && model.support.rows == 0);
    assert_refusal(try_model(HEAD "support\n u + a <= 1\n", WDRO_RELAX_NONE), &heard,
                   "m:6:6:", "under 'subject to'");
}
END_TEST

START_TEST(a_sample_must_satisfy_the_support_rows) {
    read_model(HEAD "support\n total: u + v <= 0.3\n", WDRO_RELAX_NONE);
    wdro_source source = transcript_source("s", "u,v\n0.1,0.2\n0.2,0.2\n");
    wdro_table table;
    assert_refusal(wdro_read_samples(&source, &model, NULL, &table, transcript_start(&heard)),
                   &heard, "s:3:1:", "'total' is 0.4 in sample 2");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, release);
    tcase_add_loop_test(tests, both_sections_reach_the_settings, 0, 2);
    tcase_add_test(tests, either_stage_can_be_relaxed);
    tcase_add_loop_test(tests, the_plain_call_never_drops_a_section, 0, 2);
    tcase_add_loop_test(tests, the_keywords_yield_to_names_and_labels, 0, 2);
    tcase_add_test(tests, a_row_in_the_wrong_section_is_pointed_to_the_right_one);
    tcase_add_test(tests, a_sample_must_satisfy_the_support_rows);
}
