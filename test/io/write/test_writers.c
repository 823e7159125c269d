/* JSON and SVG, in which names stay text; and files that are written whole or not at all. */
#define _XOPEN_SOURCE 700

#include "io/write/json.h"
#include "io/write/output.h"
#include "support/test.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static char written[1 << 14];

static FILE *open_written(void) {
    return fmemopen(written, sizeof written, "w");
}

START_TEST(json_escapes_names_and_has_no_infinity) {
    Json json = {.file = open_written()};
    wdro_json_open(&json, NULL, '{');
    wdro_json_number(&json, "a\"\\\n\xFF\xC3\xA4", 0.1 + 0.2);
    wdro_json_open(&json, "list", '[');
    wdro_json_number(&json, NULL, INFINITY);
    wdro_json_bool(&json, NULL, true);
    wdro_json_close(&json, ']');
    wdro_json_named_numbers(&json, "none", 0, NULL, (double[]){0});
    wdro_json_close(&json, '}');
    fclose(json.file);
    ck_assert_str_eq(written, "{\n  \"a\\\"\\\\\\u000a\\ufffd\xC3\xA4\": 0.30000000000000004,\n"
                              "  \"list\": [\n    null,\n    true\n  ],\n  \"none\": {}\n}\n");
}
END_TEST

/* Draws one series, and gives the centres of its dots. The last dot is the legend's. */
static int draw(wdro_series series, bool log_x, double dots[][2]) {
    FILE *file = open_written();
    series.label = "<script>&\"\x01";
    wdro_write_chart(file, &(wdro_chart){series.label, "x", NULL, log_x, false, 1, &series});
    fclose(file);
    ck_assert(strstr(written, "</svg>") && strstr(written, "&#60;script&#62;&#38;&#34;?"));
    ck_assert(!strstr(written, "<script") && !strstr(written, "nan") && !strstr(written, "inf"));
    int count = 0;
    for (char *at = written; (at = strstr(at, "<circle cx=\"")) != NULL; count++) {
        dots[count][0] = strtod(at + strlen("<circle cx=\""), &at);
        dots[count][1] = strtod(at + strlen("\" cy=\""), &at);
    }
    return count - 1;
}

START_TEST(a_chart_puts_points_in_proportion) {
    double dots[8][2] = {{0}};
    const double x[] = {0, 0.01, 0.1, 10, 100};
    const double y[] = {5, 1, 2, 4, INFINITY};
    ck_assert_int_eq(draw((wdro_series){.count = 5, .x = x, .y = y}, true, dots), 4);
    ck_assert(dots[0][0] < dots[1][0] && dots[0][1] < dots[1][1]);
    assert_close((dots[3][0] - dots[2][0]) / (dots[2][0] - dots[1][0]), 2, 0.01);
    assert_close((dots[3][1] - dots[2][1]) / (dots[2][1] - dots[1][1]), 2, 0.01);
}
END_TEST

START_TEST(a_chart_takes_any_range) {
    double dots[8][2];
    const double ranges[][2] = {{0, 0}, {1, 1 + 1e-15}, {-1e300, 1e300}, {1e-310, 2e-310}};
    for (int k = 0; k < COUNT(ranges); k++) {
        wdro_series series = {.count = 2, .x = ranges[k], .y = ranges[k], .errors = ranges[k]};
        ck_assert_int_eq(draw(series, false, dots), 2);
    }
    ck_assert_int_eq(draw((wdro_series){.count = 0}, true, dots), 0);
}
END_TEST

static wdro_error write_text(const char *path, const char *text) {
    Output output;
    wdro_error error = wdro_output_open(&output, path, NULL);
    if (error != WDRO_OK) {
        return error;
    }
    fputs(text, output.file);
    return wdro_output_commit(&output, NULL);
}

static void assert_file_holds(const char *path, const char *text) {
    wdro_source source;
    ck_assert_int_eq(wdro_source_load(path, &source, NULL), WDRO_OK);
    ck_assert(source.size == strlen(text) && memcmp(source.bytes, text, source.size) == 0);
    wdro_source_free(&source);
}

/* Check's own files are exempt, since the limit is lifted before the next assertion. */
static wdro_error write_to_a_full_disk(const char *path, const char *text) {
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){2, usual.rlim_max});
    wdro_error error = write_text(path, text);
    setrlimit(RLIMIT_FSIZE, &usual);
    return error;
}

START_TEST(a_file_is_replaced_whole_or_not_at_all) {
    char folder[] = "/tmp/wdro-test-XXXXXX";
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
    ck_assert_int_eq(write_text("file", "good"), WDRO_OK);
    ck_assert(chmod("file", 0640) == 0 && symlink("file", "link") == 0);
    ck_assert_int_eq(write_to_a_full_disk("link", "broken"), WDRO_ERROR_IO);
    assert_file_holds("file", "good");

    struct stat status;
    ck_assert_int_eq(write_text("link", "better"), WDRO_OK);
    assert_file_holds("file", "better");
    ck_assert(stat("file", &status) == 0 && (status.st_mode & 0777) == 0640);
    ck_assert_int_eq(write_text("absent/file", ""), WDRO_ERROR_IO);
    ck_assert_int_eq(wdro_output_check(".", NULL), WDRO_ERROR_IO);
    /* No draft is left behind. */
    ck_assert(unlink("link") == 0 && unlink("file") == 0 && rmdir(folder) == 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, json_escapes_names_and_has_no_infinity);
    tcase_add_test(tests, a_chart_puts_points_in_proportion);
    tcase_add_test(tests, a_chart_takes_any_range);
    tcase_add_test(tests, a_file_is_replaced_whole_or_not_at_all);
}
