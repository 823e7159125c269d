/* Decimal numbers, against the C library's correctly rounded conversion. */
#include "base/random.h"
#include "io/text/number.h"
#include "support/test.h"

#include <stdio.h>
#include <stdlib.h>

static void assert_reads_as_strtod(const char *text) {
    double value = NAN;
    Span span = wdro_span(text);
    if (wdro_scan_number(span, '.', &value) != span.end || value != strtod(text, NULL)) {
        ck_abort_msg("%s is read as %.17g", text, value);
    }
}

START_TEST(random_digits_are_rounded_correctly) {
    Random random = {1};
    for (int trial = 0; trial < 100000; trial++) {
        char text[64];
        int digits = 1 + wdro_random_below(&random, 24);
        for (int k = 0; k <= digits; k++) {
            text[k] = (char)('0' + wdro_random_below(&random, 10));
        }
        text[wdro_random_below(&random, digits + 1)] = '.';
        int reach = trial % 8 == 0 ? 340 : 20;
        snprintf(text + digits + 1, 16, "e%d", wdro_random_below(&random, 2 * reach) - reach);
        assert_reads_as_strtod(text);
    }
}
END_TEST

START_TEST(ties_and_extremes_are_rounded_correctly) {
    const char *const texts[] = {
        "9007199254740993",         "9007199254740995",        "4503599627370496.5",
        "4503599627370497.5",       "2.4703282292062327e-324", "2.4703282292062328e-324",
        "1.7976931348623157e308",   "1.7976931348623159e308",  "0e999999999999999999999",
        "1e-999999999999999999999", "18446744073709551616"};
    for (int k = 0; k < COUNT(texts); k++) {
        assert_reads_as_strtod(texts[k]);
    }
    char beyond_a_tie[2000];
    snprintf(beyond_a_tie, sizeof beyond_a_tie, "9007199254740993.%01500d", 1);
    assert_reads_as_strtod(beyond_a_tie);
}
END_TEST

START_TEST(only_whole_finite_numbers_parse) {
    const char *const texts[] = {"", ".", "-", "e5", "1e", "1.2.3", "0x10", "inf", "nan", "1e999"};
    for (int k = 0; k < COUNT(texts); k++) {
        double value = 0;
        ck_assert_msg(!wdro_parse_number(wdro_span(texts[k]), &value), "%s", texts[k]);
    }
}
END_TEST

START_TEST(written_numbers_are_short_and_exact) {
    ck_assert_str_eq(wdro_number_text(0.1).text, "0.1");
    ck_assert_str_eq(wdro_number_text(-0.0).text, "0");
    ck_assert_str_eq(wdro_number_text(-INFINITY).text, "-inf");
    Random random = {2};
    for (int trial = 0; trial < 10000; trial++) {
        double value = ldexp(wdro_random_normal(&random), wdro_random_below(&random, 2080) - 1070);
        if (strtod(wdro_number_text(value).text, NULL) != value) {
            ck_abort_msg("%a is written as %s", value, wdro_number_text(value).text);
        }
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, random_digits_are_rounded_correctly);
    tcase_add_test(tests, ties_and_extremes_are_rounded_correctly);
    tcase_add_test(tests, only_whole_finite_numbers_parse);
    tcase_add_test(tests, written_numbers_are_short_and_exact);
}
