/* Samples and decisions: one table as people save it, and what is refused rather than guessed. */
#define _POSIX_C_SOURCE 200809L

#include "support/allocator.h"
#include "support/test.h"
#include "support/transcript.h"

#include <stdlib.h>
#include <string.h>

static Transcript heard;
static wdro_model model;

static void read_the_model(void) {
    wdro_source source = transcript_source(
        "m", u8"first x order\nsecond y\nuncertain demand gr\u00F6\u00DFe\n"
             u8"min x + order + demand y + gr\u00F6\u00DFe\nbounds\n demand <= 1e7\n");
    ck_assert_int_eq(wdro_read_model(&source, &model, NULL), WDRO_OK);
}

static void free_the_model(void) {
    wdro_model_free(&model);
}

#define SIZE "gr\303\266\303\237e"
#define HEADER "demand," SIZE "\n"
#define DATED "date," HEADER "2024-01-01,1234.5,-0.25\n2024-01-02,7,0.5\n"

static wdro_error try_samples(const char *text, wdro_csv_options options, wdro_table *table) {
    wdro_source source = transcript_source("s", text);
    return wdro_read_samples(&source, &model, &options, table, transcript_start(&heard));
}

static void assert_the_table(wdro_error error, wdro_table *table) {
    const double values[] = {1234.5, -0.25, 7, 0.5};
    ck_assert_msg(error == WDRO_OK, "%s", heard.messages.error);
    ck_assert_int_eq(table->samples.count, 2);
    for (int k = 0; k < COUNT(values); k++) {
        assert_close(table->samples.values[k], values[k], 0);
    }
    wdro_table_free(table);
}

static const char *const by_header[] = {"demand=Adj Close"};
static const char *const by_number[] = {"demand=3", SIZE "=1"};

static const char *const missing[] = {"-999", "no reading"};

/* Each is the same table. `warning` is what the reader must say of it, if anything. */
static const struct {
    const char *text, *warning;
    wdro_csv_options options;
} spellings[] = {
    {.text = HEADER "1234.5,-0.25\n7,0.5\n"},
    {.text = "1234.5,-0.25\n7,.5"},
    {.text = "\xEF\xBB\xBF" HEADER "1.2345E+3,-25e-2\r\n+7,0.5\r\n"},
    {.text = "demand,gr\366\337e\r1234.5,-0.25\r7,0.5\r"},
    {.text =
         "id, GR\303\226\303\237E , \" Demand\",note\n1,-0.25,1234.5,\"a,\n\"\"b\"\n2,0.5,7,\n"},
    {.text = "sep=;\ndemand;" SIZE "\n1.234,5;-0,25\n7;0,5\n;\n"},
    {.text = "demand\t" SIZE "\n1 234,5\t\342\210\2220,25\n\n7\t0,5\n"},
    {.text = "  demand   " SIZE "\n  1234.5   -0.25\n       7     0.5\n"},
    {.text = "| demand | " SIZE " |\n|---|---|\n| 1234.5 | -0.25 |\n| 7 | 0.5 |\n"},
    {.text = HEADER "\"1,234.50\",-25%\n$7,50 %\n"},
    {.text = HEADER "1'234.5,(0.25)\n7,0.5\n"},
    {.text = HEADER "\"1234,5\",\"-0,25\"\n7,\"0,5\"\n"},
    {.text = "Sales, week 12\nMade on 3 May\n\n" DATED},
    {.text = "# demand " SIZE "\n1.2345e+03 -2.5e-01\n7.0e+00 5.0e-01\n"},
    {.text = "\"demand\" \"" SIZE "\"\n\"1\" 1234.5 -0.25\n\"2\" 7 0.5\n"},
    {.text = "demand\t" SIZE "\n1\t1234.5\t-0.25\n2\t7\t0.5\n"},
    {.text = "\"demand\",\"" SIZE "\"\n\"a\",1234.5,-0.25\n\"b\",7,0.5\n"},
    {.text = "No value is missing from 1999 on; the range is -0.25 to 7\n" DATED},
    {"A missing day is shown as -99.99 or -999.\n\n" DATED
     "2024-01-03,1,-99.990\n2024-01-04,-999,1\n",
     "dropped 2 rows",
     {.skip_missing = true}},
    {"# NODATA_value =\n# -1\n1234.5,-0.25\n-1,3\n7,0.5\n",
     "dropped 1 row",
     {.skip_missing = true}},
    {"Missing value code,-888\n-1 = no data\n" DATED "2024-01-03,1,-888\n2024-01-04,-1,1\n",
     "dropped 2 rows",
     {.skip_missing = true}},
    {DATED "2024-01-03,1,99999\n# 99999: missing\n", "dropped 1 row", {.skip_missing = true}},
    {HEADER "1234.5,-0.25\n-999.0,1\n1,No Reading\nn/e,1\n7,0.5\n",
     "dropped 3 rows",
     {.skip_missing = true, .missing_count = 2, .missing = missing}},
    {"4711,\"LAKE SIDE\",-5.0,40.1\nwind,sun,rain\n-0.25,0,1234.5\n0.5,0,7\n",
     "s:1:1: warning: this line is above",
     {.mapping_count = 2, .mappings = by_number}},
    {HEADER "1.2345K,-0.25\n7,0.5\n", "K, M and B", {0}},
    {HEADER "1234.5,-25%\n7,0.5\n", "only some values", {0}},
    {HEADER "(tons),(m)\n1234.5,-0.25\n7,0.5\n", "s:2:1: warning: this row holds units", {0}},
    {DATED "Total,1241.5,0.25\nMean,1,2\n", "s:4:1: warning: this row holds a total", {0}},
    {DATED "Source: our own books\n", "s:4:1: warning: the table ends", {0}},
    {DATED "\nAnnual\n," HEADER "2024,1,2\n", "s:5:1: warning: the table ends", {0}},
    {DATED "date," HEADER "2025-01-01,1,2\n", "s:4:1: warning: the table ends", {0}},
    {DATED "\ndate,2019,2020\n2025-01-01,1,2\n", "s:5:1: warning: the table ends", {0}},
    {"prob," HEADER "0.9,1234.5,-0.25\n0.1,7,0.5\n", "--column weight=prob", {0}},
    {HEADER "1234.5,-0.25\nNA,1\n1,\n.,null\n7,0.5\n", "dropped 3 rows", {.skip_missing = true}},
    {HEADER "1,2\n\n" HEADER "1234.5,-0.25\n7,0.5\n", NULL, {.header_line = 4}},
    {"demand:" SIZE "\n1234.5:-0.25\n7:0.5\n", NULL, {.delimiter = ':'}},
    {"weight," HEADER "-1,1234.5,-0.25\nheavy,7,0.5\n", NULL, {.ignore_weights = true}},
    {"demand,Adj Close," SIZE "\n0,1234.5,-0.25\n0,7,0.5\n",
     NULL,
     {.mapping_count = 1, .mappings = by_header}},
    {"-0.25,0,1234.5\n0.5,0,7\n", NULL, {.mapping_count = 2, .mappings = by_number}}};

START_TEST(every_spelling_gives_the_same_table) {
    wdro_table table;
    wdro_error error = try_samples(spellings[_i].text, spellings[_i].options, &table);
    ck_assert_ptr_null(table.samples.weights);
    assert_the_table(error, &table);
    if (spellings[_i].warning) {
        assert_one_warning(&heard, spellings[_i].warning);
    } else {
        ck_assert_str_eq(heard.warnings, "");
    }
}
END_TEST

START_TEST(a_customary_code_draws_a_warning_if_it_lies_far_out) {
    wdro_table table;
    ck_assert_int_eq(try_samples(HEADER "1,3\n2,-9900\n3,800\n", (wdro_csv_options){0}, &table),
                     WDRO_OK);
    assert_one_warning(&heard, "give --missing -9900");
    wdro_table_free(&table);
    ck_assert_int_eq(
        try_samples(HEADER "999,-99\n1020,-95\n870,-90\n", (wdro_csv_options){0}, &table), WDRO_OK);
    ck_assert_str_eq(heard.warnings, "");
    wdro_table_free(&table);
}
END_TEST

static const struct {
    const char *names, *header;
    bool found;
} members[] = {{"w[3] d[a,2]", "\"d[a,2]\",w[3]", true}, {"w[3] d[a,2]", "d[a,2],w3", true},
               {"w[3] d[a,2]", "d(a,2),W(3)", true},     {"w[3] d[a,2]", "d_a_2,w_3", true},
               {"w[3] d[1,2]", "d1_2,w.3.", true},       {"w_3_ d[1,2]", "d12,w[3]", true},
               {"d[1,11] d[11,1]", "d11_1,d1_11", true}, {"d[1,11] d[11,1]", "d111,d1_11", false}};

START_TEST(a_member_has_several_headings) {
    char text[100];
    snprintf(text, sizeof text, "first x\nuncertain %s\nmin x", members[_i].names);
    wdro_source source = transcript_source("m", text);
    wdro_model_free(&model);
    ck_assert_int_eq(wdro_read_model(&source, &model, NULL), WDRO_OK);
    snprintf(text, sizeof text, "%s\n-0.25,1234.5\n0.5,7\n", members[_i].header);
    wdro_table table;
    wdro_error error = try_samples(text, (wdro_csv_options){0}, &table);
    if (members[_i].found) {
        assert_the_table(error, &table);
    } else {
        assert_refusal(error, &heard, "s:1:1:", "no column 'd[11,1]'");
    }
}
END_TEST

/* The bits of _i choose UTF-32 or UTF-16, the byte order, and whether there is a mark. */
START_TEST(wide_encodings_give_the_same_table) {
    const char *latin = "demand\tgr\366\337e\r\n1234.5\t-0.25\r\n7\t0.5\r\n";
    size_t width = _i & 1 ? 4 : 2;
    char bytes[256];
    size_t size = 0;
    for (int k = _i & 4 ? -1 : 0; k < (int)strlen(latin); k++) {
        unsigned unit = k < 0 ? 0xFEFF : (unsigned char)latin[k];
        for (size_t b = 0; b < width; b++) {
            bytes[size++] = (char)(unit >> 8 * (_i & 2 ? width - 1 - b : b));
        }
    }
    wdro_table table;
    wdro_source source = {"s", bytes, size};
    assert_the_table(wdro_read_samples(&source, &model, NULL, &table, transcript_start(&heard)),
                     &table);
}
END_TEST

static const char *const misspelt[] = {"demnad=x"};

static const struct {
    const char *text, *place, *words;
    wdro_csv_options options;
} refusals[] = {
    {"hello\n", "s:1:1:", "neither a header", {0}},
    {"", "s:1:1:", "empty", {0}},
    {HEADER, "s:1:1:", "no samples", {0}},
    {"demnd," SIZE "\n1,2\n", "s:1:1:", "did you mean 'demnd'?", {0}},
    {"demand," HEADER "1,2,3\n", "s:1:1:", "more than one column", {0}},
    {"a,b\n1,2\n", "s:1:1:", "--column demand=HEADER", {0}},
    {"1,2,3\n4,5,6\n", "s:1:1:", "3 cells for 2", {0}},
    {HEADER "1,2\n3,NaN\n", "s:3:3:", "(column 2) is missing", {0}},
    {HEADER "1,2\n3\n", "s:3:2:", "--skip-missing", {0}},
    {HEADER "inf,2\n", "s:2:1:", "not a finite number", {0}},
    {HEADER "1,1e999\n", "s:2:3:", "not a finite number", {0}},
    {HEADER "1,2x\n", "s:2:3:", "not a finite number", {.skip_missing = true}},
    {HEADER "1,234.5,2\n", "s:2:9:", "3 cells, but the header has 2", {0}},
    {HEADER "\"1,234\",2\n", "s:2:2:", "--decimal", {0}},
    {"demand;" SIZE "\n1.234;2\n", "s:2:1:", "ambiguous", {0}},
    {"demand;" SIZE "\n1,5;2\n1.5;2\n", "s:3:1:", "which line 2 uses", {0}},
    {HEADER "1,\"2\n3,4\n", "s:2:3:", "quote is not closed", {0}},
    {HEADER "1,2\n2e7,2\n", "s:3:1:", "(column 1) is 2e7 in sample 2, outside", {0}},
    {"weight," HEADER "-1,1,2\n", "s:2:1:", "negative", {0}},
    {"weight," HEADER "0,1,2\n", "s:2:1:", "every weight is 0", {0}},
    {HEADER "NA,2\n", "s:", "every row lacks a value", {.skip_missing = true}},
    {DATED "Annual\n2024,1,2\n", "s:4:1:", "title of another table", {.skip_missing = true}},
    {DATED "\n2025\n1,1,2\n", "s:5:1:", "title of another table", {.skip_missing = true}},
    {HEADER "1,2\n", "s:", "did you mean 'demand'?", {.mapping_count = 1, .mappings = misspelt}},
    {"Missing: -99\n" HEADER "1,-99\n", "s:3:3:", "missing, by the code on line 1", {0}},
    {"\"name\",\"demand\",\"" SIZE "\"\n\"a\",1,5,2\n", "s:2:9:", "4 cells", {0}},
    {"\x1F\x8B\x08", "s:1:1:", "gzip", {0}}};

START_TEST(what_is_wrong_or_ambiguous_is_refused) {
    wdro_table table;
    wdro_error error = try_samples(refusals[_i].text, refusals[_i].options, &table);
    assert_refusal(error, &heard, refusals[_i].place, refusals[_i].words);
    ck_assert(table.samples.count == 0 && table.samples.values == NULL);
}
END_TEST

static double first_value(const char *text, wdro_csv_options options) {
    wdro_table table;
    ck_assert_msg(try_samples(text, options, &table) == WDRO_OK, "%s", heard.messages.error);
    double value = table.samples.values[0];
    wdro_table_free(&table);
    return value;
}

START_TEST(an_option_or_a_later_cell_settles_the_decimal_mark) {
    const char *ambiguous = HEADER "\"1,234\",2\n";
    assert_close(first_value(ambiguous, (wdro_csv_options){.decimal = '.'}), 1234, 0);
    assert_close(first_value(ambiguous, (wdro_csv_options){.decimal = ','}), 1.234, 0);
    assert_close(first_value(HEADER "\"1,234\",2\n3,4.5\n", (wdro_csv_options){0}), 1234, 0);
    assert_close(first_value(HEADER "\"1,234\",2\n3,\"4,5\"\n", (wdro_csv_options){0}), 1.234, 0);
}
END_TEST

START_TEST(samples_may_be_let_outside_the_support) {
    wdro_csv_options options = {.ignore_support = true};
    assert_close(first_value(HEADER "2e7,1\n3e7,1\n", options), 2e7, 0);
    assert_one_warning(&heard, "s:2:1: warning: 'demand' (column 1) is 2e7");
}
END_TEST

static void rename_to(char **name, const char *text) {
    free(*name);
    *name = strdup(text);
}

START_TEST(written_samples_read_back_under_any_names) {
    const char *const names[][2] = {{"=1+1", "a,\"b"}, {"weight", "sample"}, {"@x", "'-y"}};
    const double values[] = {0.1 + 0.2, -1e-300, 1.0 / 3, 1.234};
    const double weights[] = {0.125, 0};
    rename_to(&model.parameter_names[0], names[_i][0]);
    rename_to(&model.parameter_names[1], names[_i][1]);
    char text[512] = "";
    FILE *file = fmemopen(text, sizeof text, "w");
    wdro_write_samples(file, &model, &(wdro_samples){2, values, weights}, (int[]){4, 0});
    fclose(file);
    ck_assert_msg(!strstr(text, ",=") && !strstr(text, "\"=") && !strstr(text, "\"@"), "%s", text);
    ck_assert_ptr_nonnull(strstr(text, "\n5,0.125,"));

    wdro_table table;
    ck_assert_msg(try_samples(text, (wdro_csv_options){0}, &table) == WDRO_OK, "%s",
                  heard.messages.error);
    ck_assert_mem_eq(table.samples.values, values, sizeof values);
    ck_assert_mem_eq(table.samples.weights, weights, sizeof weights);
    ck_assert_int_eq(table.lines[1], 3);
    wdro_table_free(&table);
}
END_TEST

static wdro_error try_decision(const char *text, double *decision) {
    wdro_source source = transcript_source("d", text);
    return wdro_read_decision(&source, &model, NULL, decision, transcript_start(&heard));
}

START_TEST(decisions_are_read_by_name) {
    const char *const texts[] = {"name,value\nx,1.5\norder,-2\n", "order,-2\n\nx,1.5",
                                 "Plan\nValue;Name\n-2;order\n1,5;x\n", "x 1.5\norder -2\n"};
    for (int k = 0; k < COUNT(texts); k++) {
        double decision[2];
        ck_assert_msg(try_decision(texts[k], decision) == WDRO_OK, "%s", heard.messages.error);
        ck_assert(decision[0] == 1.5 && decision[1] == -2);
    }
    double decision[2] = {0};
    assert_refusal(try_decision("name,value\nx,1\n", decision), &heard, "d:", "for 'order'");
    assert_refusal(try_decision("x,1\nodrer,1\n", decision), &heard, "d:2:1:", "mean 'order'?");
    assert_refusal(try_decision("x,1\ny,1\n", decision), &heard, "d:2:1:", "second-stage");
    assert_refusal(try_decision("x,1\nx,1\n", decision), &heard, "d:2:1:", "already has");
    assert_refusal(try_decision("x,1\norder,2,5\n", decision), &heard, "d:2:9:", "more than 2");
    assert_refusal(try_decision("x,1\norder,nan\n", decision), &heard, "d:2:7:", "missing");
    assert_refusal(try_decision(DATED, decision), &heard, "d:1:1:", "not a decision");
}
END_TEST

START_TEST(a_written_decision_reads_back_under_any_names) {
    const double written[] = {1.0 / 3, -1234.567};
    rename_to(&model.variable_names[0], "-cmd|x");
    rename_to(&model.variable_names[1], "# a \"b\"");
    char text[256] = "";
    FILE *file = fmemopen(text, sizeof text, "w");
    wdro_write_decision(file, &model, written);
    fclose(file);
    ck_assert_ptr_nonnull(strstr(text, "\n\"'-cmd|x\","));
    double decision[2] = {0};
    ck_assert_msg(try_decision(text, decision) == WDRO_OK, "%s", heard.messages.error);
    ck_assert(decision[0] == written[0] && decision[1] == written[1]);
}
END_TEST

START_TEST(reading_samples_survives_each_failed_allocation) {
    const char *text = "T\366\nweight;demand;gr\366\337e\n1;1.234,5;-0,25\n2;7;0,5\n";
    wdro_table table;
    int successes = 0;
    for (fail_allocation_after(0); try_samples(text, (wdro_csv_options){0}, &table) != WDRO_OK;
         fail_allocation_after(++successes)) {
        ck_assert_msg(strstr(heard.messages.error, "enough memory"), "%s", heard.messages.error);
    }
    ck_assert(successes > 10 && !allocation_failed());
    fail_allocation_after(-1);
    assert_the_table(WDRO_OK, &table);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, read_the_model, free_the_model);
    tcase_add_loop_test(tests, every_spelling_gives_the_same_table, 0, COUNT(spellings));
    tcase_add_test(tests, a_customary_code_draws_a_warning_if_it_lies_far_out);
    tcase_add_loop_test(tests, a_member_has_several_headings, 0, COUNT(members));
    tcase_add_loop_test(tests, wide_encodings_give_the_same_table, 0, 8);
    tcase_add_loop_test(tests, what_is_wrong_or_ambiguous_is_refused, 0, COUNT(refusals));
    tcase_add_test(tests, an_option_or_a_later_cell_settles_the_decimal_mark);
    tcase_add_test(tests, samples_may_be_let_outside_the_support);
    tcase_add_loop_test(tests, written_samples_read_back_under_any_names, 0, 3);
    tcase_add_test(tests, decisions_are_read_by_name);
    tcase_add_test(tests, a_written_decision_reads_back_under_any_names);
    tcase_add_test(tests, reading_samples_survives_each_failed_allocation);
}
