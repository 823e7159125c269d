/* The model reader and writer: what expressions multiply out to, and what is refused, and where. */
#define _POSIX_C_SOURCE 200809L

#include "support/allocator.h"
#include "support/test.h"
#include "support/transcript.h"

#include <stdlib.h>
#include <string.h>

/* Lines 1 to 3, and 1 to 5. */
#define NAMES "first x1 x2\nsecond y\nuncertain price u\n"
#define ROWS NAMES "minimize price y + u x1\nsubject to\n"

static Transcript heard;

static wdro_error try_model(const char *text, wdro_model *model) {
    wdro_source source = transcript_source("m", text);
    return wdro_read_model(&source, model, transcript_start(&heard));
}

static wdro_model read_model(const char *text) {
    wdro_model model;
    ck_assert_msg(try_model(text, &model) == WDRO_OK, "%s", heard.messages.error);
    return model;
}

/* A row's terms at x1 = 2, x2 = 3, y = 5, price = 7 and u = 11. */
static double row_value(const wdro_problem *problem, int row) {
    static const double variables[] = {2, 3, 5};
    static const double parameters[] = {7, 11};
    double sum = 0;
    for (int k = 0; k < problem->term_count; k++) {
        wdro_term term = problem->terms[k];
        sum += (term.row == row) * term.value *
               (term.variable == WDRO_NONE ? 1 : variables[term.variable]) *
               (term.parameter == WDRO_NONE ? 1 : parameters[term.parameter]);
    }
    return sum;
}

static const struct {
    const char *text;
    double value;
} objectives[] = {{"2 x1 + 3 x2 - y", 4 + 9 - 5},
                  {"2x1 + x2*3 + 10", 4 + 9 + 10},
                  {"(2 + price) x1", 9 * 2},
                  {"(1 + u)(x1 - 2 y) / 4", 12 * -8 / 4.0},
                  {"1/2 x1 + x2/2/3", 1 + 0.5},
                  {"-(-x1 - (x2 - -y))", 2 + 3 + 5},
                  {"3 (price - 2 (u + 1)) y", 3 * (7 - 24) * 5},
                  {"x1 price + price x1 + u", 28 + 11},
                  {"1e2 x1 + .5 x2 + 5. y + 2E-1", 200 + 1.5 + 25 + 0.2},
                  {"x1\n  + x2 # a remark\n\n  - 2\n y", 2 + 3 - 10},
                  {"cost: x1 + x2", 5},
                  {u8"2 \u00D7 x1 \u2212 x2\u00A0+ y", 4 - 3 + 5},
                  {"", 0}};

START_TEST(expressions_multiply_out) {
    char text[256];
    snprintf(text, sizeof text, NAMES "minimize %s\nend\n", objectives[_i].text);
    wdro_model model = read_model(text);
    assert_close(row_value(&model.problem, WDRO_OBJECTIVE), objectives[_i].value, 1e-15);
    wdro_model_free(&model);
}
END_TEST

/* How far the row is above its lower limit, and below its upper one. */
static const struct {
    const char *text;
    double above, below;
} rows[] = {{"x1 + y >= 3 + u", -7, INFINITY},
            {"r: x1 + 1 =< x2 + 10", INFINITY, 10},
            {"4 > x1", INFINITY, 2},
            {"x1 == 2 x2", -4, 4},
            {"1 <= x1 + y + 1 <= 10", 7, 2},
            {"10 >= x1 >= -inf", INFINITY, 8},
            {"x1 +\n  x2 >=\n  (1\n + u)", -7, INFINITY},
            {"min: x1 => 1;", 1, INFINITY},
            {u8"x1 \u2264 5", INFINITY, 3},
            {"-1 <= 0 x1", 1, INFINITY}};

START_TEST(both_sides_make_one_row) {
    char text[256];
    snprintf(text, sizeof text, ROWS "%s\n", rows[_i].text);
    wdro_model model = read_model(text);
    ck_assert_int_eq(model.problem.rows, 1);
    double value = row_value(&model.problem, 0);
    assert_close(value - model.problem.row_lower[0], rows[_i].above, 0);
    assert_close(model.problem.row_upper[0] - value, rows[_i].below, 0);
    wdro_model_free(&model);
}
END_TEST

static const char full_model[] = u8"SECOND y\nFirst x1, gr\u00F6\u00DFe\r\nuncertain price\n"
                                 "first ship[1,2]\nuncertain u\nMaximise\n price y + u x1 - 0.1\n"
                                 "S.T.\n a: x1 + ship[1,2] / 3 <= 4\n -1 <= y - u x1 <= 2\n y = 1\n"
                                 "BOUNDS\n -5 <= y <= 500\n x1 free\n ship[1,2] = 2\n"
                                 " price >= 0\n -inf <= u <= 1e30\nEnd\n";

START_TEST(declarations_and_bounds_are_kept) {
    const double lower[] = {-INFINITY, 0, 2, -5};
    const double upper[] = {INFINITY, INFINITY, 2, 500};
    wdro_model model = read_model(full_model);
    const wdro_problem *problem = &model.problem;
    ck_assert(problem->first == 3 && problem->second == 1 && problem->parameters == 2);
    ck_assert(problem->maximize && heard.warning_count == 0);
    ck_assert_str_eq(model.variable_names[1], u8"gr\u00F6\u00DFe");
    ck_assert_str_eq(model.variable_names[3], "y");
    ck_assert_str_eq(model.row_names[0], "a");
    ck_assert_ptr_null(model.row_names[1]);
    for (int j = 0; j < 4; j++) {
        ck_assert(problem->lower[j] == lower[j] && problem->upper[j] == upper[j]);
    }
    ck_assert(problem->support_lower[0] == 0 && problem->support_upper[0] == INFINITY);
    ck_assert(problem->support_lower[1] == -INFINITY && problem->support_upper[1] == INFINITY);
    ck_assert(model.row_positions[1].line == 10 && model.parameter_positions[0].line == 16);
    wdro_model_free(&model);
}
END_TEST

static const struct {
    const char *text, *place, *words;
} refusals[] = {{"", "m:1:1:", "empty"},
                {"frist x\n", "m:1:1:", "did you mean 'first'?"},
                {"first x x\n", "m:1:9:", "already declared"},
                {"first 2x\n", "m:1:7:", "expected a name"},
                {"first x end\n", "m:1:9:", "keyword"},
                {"first x\nuncertain u\n", "m:2:1:", "no objective"},
                {"first x\nmin x\n", "m:2:1:", "no parameters"},
                {NAMES "min prize y\n", "m:4:5:", "did you mean 'price'?"},
                {NAMES "min x1 x2\n", "m:4:8:", "the variables 'x1' and 'x2'"},
                {NAMES "min (1 + u) price\n", "m:4:13:", "'u' and 'price'"},
                {NAMES "min x1 / u\n", "m:4:10:", "only a number can be a divisor"},
                {NAMES "min x1 / (1 - 1)\n", "m:4:10:", "division by zero"},
                {NAMES "min x1^2\n", "m:4:7:", "no powers"},
                {NAMES "min 1,5 x1\n", "m:4:6:", "without commas"},
                {NAMES "min 1 000 x1\n", "m:4:7:", "two numbers"},
                {NAMES "min 1e999 x1\n", "m:4:5:", "too large"},
                {NAMES "min 1e300 * 1e300 x1\n", "m:4:19:", "overflows"},
                {NAMES "min nan x1\n", "m:4:5:", "unknown name 'nan'"},
                {NAMES "min (x1 + y\n", "m:4:5:", "not closed"},
                {NAMES "min x1\nx1 + y >= 1\n", "m:5:1:", "'subject to'"},
                {NAMES "min x1\nsubjet to\n", "m:5:1:", "did you mean 'subject to'?"},
                {NAMES "min x1\nmax y\n", "m:5:1:", "second objective"},
                {"first e1\nuncertain u\nmin 2e1 + u\n", "m:3:5:", "or a multiple of 'e1'"},
                {ROWS "u y >= 1\n", "m:6:1:", "recourse matrix must be fixed"},
                {ROWS "x1 + x2\n y >= 1\n", "m:6:6:", "join them by an operator"},
                {ROWS "x1 >=\n", "m:6:4:", "expected a finite number"},
                {ROWS "x1 <= y <= x2\n", "m:6:1:", "a range reads"},
                {ROWS "x1 >= inf\n", "m:6:1:", "no finite value"},
                {ROWS "a: x1 >= 1\na: y >= 1\n", "m:7:1:", "labelled 'a' too"},
                {ROWS "integers\n x1\n", "m:6:1:", "wdro_read_model_with"},
                {ROWS "bounds\n x1 + x2 <= 1\n", "m:7:2:", "under 'subject to'"},
                {ROWS "bounds\n 2 <= u <= 1\n", "m:7:2:", "no possible value"},
                {ROWS "end\nx1 <= 1\n", "m:7:1:", "after 'end'"},
                {u8"first \u00E4 \u00F6 ?\n", "m:1:11:", "unexpected character '?'"},
                {"PK\3\4", "m:1:1:", "zip archive"}};

START_TEST(a_mistake_is_named_with_its_place) {
    wdro_model model;
    wdro_error error = try_model(refusals[_i].text, &model);
    assert_refusal(error, &heard, refusals[_i].place, refusals[_i].words);
    ck_assert(model.problem.terms == NULL && model.variable_names == NULL);
}
END_TEST

START_TEST(doubtful_statements_draw_warnings) {
    wdro_model model = read_model(NAMES "min price y\n");
    assert_one_warning(&heard, "m:3:17: warning: 'u' is in neither");
    wdro_model_free(&model);
    model = read_model(ROWS "bounds\n x1 <= 1\n x1 <= 2\n");
    assert_one_warning(&heard, "m:8:2: warning: this replaces an earlier bound");
    wdro_model_free(&model);
}
END_TEST

START_TEST(terms_that_cancel_leave_no_trace) {
    wdro_model model = read_model(ROWS "x1 + 0.1 y + 0.2 y - 0.3 y + u <= 1 + u\n");
    ck_assert_int_eq(model.problem.term_count, 2 + 1);
    wdro_model_free(&model);
}
END_TEST

static wdro_error try_repeated(const char *opening, int times, const char *closing) {
    char text[2048] = NAMES "min u price";
    char *at = strrchr(text, 'p');
    for (int k = 0; k < 2 * times + 1; k++) {
        at = stpcpy(at, k < times ? opening : k == times ? "y" : closing);
    }
    wdro_model model;
    wdro_error error = try_model(text, &model);
    wdro_model_free(&model);
    return error;
}

START_TEST(limits_are_exact) {
    ck_assert_int_eq(try_repeated("(", WDRO_MAX_NESTING, ")"), WDRO_OK);
    assert_refusal(try_repeated("(", WDRO_MAX_NESTING + 1, ")"), &heard, "m:4:", "limit of 100");
    assert_refusal(try_repeated("y", WDRO_MAX_NAME_BYTES - 1, ""), &heard, "m:4:", "unknown name");
    assert_refusal(try_repeated("y", WDRO_MAX_NAME_BYTES, ""), &heard, "m:4:", "limit of 255");
}
END_TEST

/* For free. */
static char *text_of(const wdro_model *model) {
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    ck_assert_int_eq(wdro_write_model(file, model, "a comment\nof one line"), WDRO_OK);
    fclose(file);
    return text;
}

static void assert_same_numbers(const double *a, const double *b, int count) {
    for (int i = 0; i < count; i++) {
        assert_close(a[i], b[i], 0);
    }
}

static void assert_reads_back(const wdro_model *model) {
    char *text = text_of(model);
    wdro_model copy = read_model(text);
    const wdro_problem *a = &model->problem;
    const wdro_problem *b = &copy.problem;
    ck_assert(a->first == b->first && a->second == b->second && a->parameters == b->parameters &&
              a->rows == b->rows && a->term_count == b->term_count && a->maximize == b->maximize);
    for (int k = 0; k < a->term_count; k++) {
        int matches = 0;
        for (const wdro_term *term = b->terms; term < b->terms + b->term_count; term++) {
            matches += term->row == a->terms[k].row && term->variable == a->terms[k].variable &&
                       term->parameter == a->terms[k].parameter && term->value == a->terms[k].value;
        }
        ck_assert_int_eq(matches, 1);
    }
    assert_same_numbers(a->row_lower, b->row_lower, a->rows);
    assert_same_numbers(a->row_upper, b->row_upper, a->rows);
    assert_same_numbers(a->lower, b->lower, a->first + a->second);
    assert_same_numbers(a->upper, b->upper, a->first + a->second);
    assert_same_numbers(a->support_lower, b->support_lower, a->parameters);
    assert_same_numbers(a->support_upper, b->support_upper, a->parameters);
    wdro_model_free(&copy);
    free(text);
}

START_TEST(a_written_model_reads_back) {
    wdro_model model = read_model(full_model);
    assert_reads_back(&model);
    wdro_model_free(&model);

    wdro_source source;
    ck_assert_int_eq(wdro_source_load("data/blending.wdro", &source, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_read_model_with(&source, NULL, &model, NULL), WDRO_OK);
    assert_reads_back(&model);
    wdro_model_free(&model);
    wdro_source_free(&source);
}
END_TEST

START_TEST(any_names_are_made_legal) {
    const char *const names[] = {"a b", "a_b", "1-st", "END"};
    const char *const legal[] = {"a_b_2", "a_b", "_1_st", "_END"};
    wdro_model model = read_model(full_model);
    for (int j = 0; j < COUNT(names); j++) {
        free(model.variable_names[j]);
        model.variable_names[j] = strdup(names[j]);
    }
    int renamed = 0;
    ck_assert_int_eq(wdro_model_legalize_names(&model, &renamed), WDRO_OK);
    ck_assert_int_eq(renamed, 3);
    for (int j = 0; j < COUNT(names); j++) {
        ck_assert_str_eq(model.variable_names[j], legal[j]);
    }
    assert_reads_back(&model);
    wdro_model_free(&model);
}
END_TEST

START_TEST(reading_a_model_survives_each_failed_allocation) {
    int successes = 0;
    wdro_model model;
    for (fail_allocation_after(0); try_model(full_model, &model) != WDRO_OK;
         fail_allocation_after(++successes)) {
        ck_assert(allocation_failed() && strstr(heard.messages.error, "not enough memory"));
    }
    ck_assert(successes > 10 && !allocation_failed());
    fail_allocation_after(-1);
    wdro_model_free(&model);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, expressions_multiply_out, 0, COUNT(objectives));
    tcase_add_loop_test(tests, both_sides_make_one_row, 0, COUNT(rows));
    tcase_add_test(tests, declarations_and_bounds_are_kept);
    tcase_add_loop_test(tests, a_mistake_is_named_with_its_place, 0, COUNT(refusals));
    tcase_add_test(tests, doubtful_statements_draw_warnings);
    tcase_add_test(tests, terms_that_cancel_leave_no_trace);
    tcase_add_test(tests, limits_are_exact);
    tcase_add_test(tests, a_written_model_reads_back);
    tcase_add_test(tests, any_names_are_made_legal);
    tcase_add_test(tests, reading_a_model_survives_each_failed_allocation);
}
