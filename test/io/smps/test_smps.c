/* The SMPS reader: the model and the distribution that three files describe. */
#include "support/allocator.h"
#include "support/test.h"
#include "support/transcript.h"
#include "wdro_formats.h"

#include <string.h>

#define INF WDRO_INFINITY

/* minimize 2 x + 3 y + 4 z + 1 subject to a: x <= 9, b: 5 x + y >= 6, 5 <= d: z <= 7, z <= 8. */
#define COLUMNS                                                                                 \
    "ROWS\n N c\n L a\n N spare\n G b\n L d\nCOLUMNS\n x c 2 a 1\n x b 5 spare 1\n y c 3 b 1\n" \
    " z c 4 d 1\n"
#define CORE COLUMNS "RHS\n B c -1 a 9\n B b 6 d 7\nRANGES\n S d 2\nBOUNDS\n UP U z 8\nENDATA"
#define TIME "TIME\nPERIODS\n x a T1\n y b T2\nENDATA"
#define STOCH(sections) "STOCH\n" sections "\nENDATA"
#define COIN STOCH("INDEP DISCRETE\n B b 1 .5\n B b 2 .5")

static Transcript heard;
static wdro_model model;
static wdro_table table;

static void release(void) {
    wdro_model_free(&model);
    wdro_table_free(&table);
}

static wdro_error try_files(const char *core, const char *time, const char *stoch, int draws,
                            uint64_t seed) {
    wdro_source files[] = {transcript_source("cor", core), transcript_source("tim", time),
                           transcript_source("sto", stoch)};
    wdro_smps_options options = {.draws = draws, .seed = seed};
    release();
    return wdro_read_smps(&files[0], &files[1], &files[2], &options, &model, &table,
                          transcript_start(&heard));
}

static void read_files(const char *core, const char *time, const char *stoch, int draws) {
    ck_assert_msg(try_files(core, time, stoch, draws, 1) == WDRO_OK, "%s", heard.messages.error);
}

/* The coefficient of a variable, or for WDRO_NONE the constant, of a row in one sample. */
static double coefficient(int row, int variable, int sample) {
    const wdro_problem *problem = &model.problem;
    const double *xi = table.samples.values + (size_t)sample * (size_t)problem->parameters;
    double sum = 0;
    for (int k = 0; k < problem->term_count; k++) {
        wdro_term term = problem->terms[k];
        if (term.row == row && term.variable == variable) {
            sum += term.value * (term.parameter == WDRO_NONE ? 1 : xi[term.parameter]);
        }
    }
    return sum;
}

static void assert_row_bounds(int row, int sample, double lower, double upper) {
    double constant = coefficient(row, WDRO_NONE, sample);
    assert_close(model.problem.row_lower[row] - constant, lower, 0);
    assert_close(model.problem.row_upper[row] - constant, upper, 0);
}

START_TEST(each_kind_of_entry_becomes_a_parameter) {
    const char *names[] = {"x_in_b", "cost_x", "x_in_d", "cost_y", "rhs_d", "rhs_c", "upper_z"};
    read_files(CORE, TIME,
               STOCH("BLOCKS DISCRETE\n BL K T2 1\n x b 11 c 12\n x d 13\n y c 14\n B d 15\n"
                     " RHS c 16\n x spare 99\n UP U z 17"),
               0);
    const wdro_problem *problem = &model.problem;
    ck_assert(problem->first == 1 && problem->second == 2 && problem->rows == 4);
    ck_assert_int_eq(problem->parameters, COUNT(names));
    for (int p = 0; p < COUNT(names); p++) {
        ck_assert_str_eq(model.parameter_names[p], names[p]);
        assert_close(table.samples.values[p], 11 + p, 0);
        ck_assert(problem->support_lower[p] == -INF && problem->support_upper[p] == INF);
    }
    const double matrix[][3] = {{12, 14, 4}, {1, 0, 0}, {11, 1, 0}, {13, 0, 1}, {0, 0, 1}};
    for (int row = WDRO_OBJECTIVE; row < 4; row++) {
        for (int j = 0; j < 3; j++) {
            assert_close(coefficient(row, j, 0), matrix[row + 1][j], 0);
        }
    }
    assert_close(coefficient(WDRO_OBJECTIVE, WDRO_NONE, 0), -16, 0);
    assert_row_bounds(1, 0, 6, INF);
    assert_row_bounds(2, 0, 13, 15);
    assert_row_bounds(3, 0, -INF, 17);
    ck_assert(problem->lower[2] == 0 && problem->upper[2] == INF);
    ck_assert_int_eq(model.parameter_positions[3].line, 6);
}
END_TEST

START_TEST(random_bounds_become_rows) {
    read_files(CORE, TIME, STOCH("INDEP DISCRETE\n LO U y -1 T2 1\n FX U z 20 1"), 0);
    assert_row_bounds(3, 0, -1, INF);
    assert_row_bounds(4, 0, 20, 20);
    ck_assert(coefficient(3, 1, 0) == 1 && coefficient(4, 2, 0) == 1);
    ck_assert(model.problem.lower[1] == -INF && model.problem.upper[2] == INF);
}
END_TEST

/* Each is the same distribution of (rhs_b, x_in_b). */
static const char *const spellings[] = {
    STOCH("INDEP DISCRETE\n B b 6 T2 .25\n x b 5 T2 .5\n x b 10 T2 .5\n B b 3 T2 .75"),
    STOCH("INDEP DISCRETE ADD\n rhs b 0 .25\n rhs b -3 .75\n"
          "BLOCKS DISCRETE MULTIPLY\n BL K .5\n BL K .5\n x b 2"),
    STOCH("BLOCKS DISCRETE\n BL K T2 .125\n B b 6\n x b 5\n BL K T2 .125\n x b 10\n"
          " BL K T2 .375\n B b 3\n BL K T2 .375\n B b 3\n x b 10"),
    STOCH("SCENARIOS\n SC A 'ROOT' .125 T1\n B b 6\n SC B A .125 T2\n x b 10\n"
          " SC C ROOT .375 T2\n B b 3\n SC D B .375 T2\n B b 3"),
    STOCH("SCENARIOS     DISCRETE                REPLACE\n"
          " SC DAY 1     ROOT             0.125   T2\n    B         b                  6.0\n"
          " SC DAY 2     DAY 1            0.125   T2\n    x         b                 10.0\n"
          " SC DAY 3     DAY 1            0.375   T2\n    B         b                  3.0\n"
          " SC DAY 4     DAY 3            0.375   T2\n    x         b                 10.0")};

START_TEST(every_section_gives_the_same_scenarios) {
    const double values[] = {6, 5, 6, 10, 3, 5, 3, 10};
    const double weights[] = {0.125, 0.125, 0.375, 0.375};
    read_files(CORE, TIME, spellings[_i], 0);
    ck_assert(table.samples.count == 4 && model.problem.parameters == 2);
    for (int k = 0; k < COUNT(values); k++) {
        ck_assert_double_eq(table.samples.values[k], values[k]);
        ck_assert_double_eq(table.samples.weights[k / 2], weights[k / 2]);
    }
    ck_assert_int_eq(heard.warning_count, 0);
}
END_TEST

START_TEST(a_block_inherits_from_its_first_realization) {
    read_files(
        CORE, TIME,
        STOCH("BLOCKS DISCRETE\n BL K T2 .5\n B b 1\n BL K T2 .25\n B b 2 d 3\n BL K T2 .25"), 0);
    const double values[] = {1, 7, 2, 3, 1, 7};
    ck_assert_mem_eq(table.samples.values, values, sizeof values);
}
END_TEST

START_TEST(an_explicit_time_file_reorders_the_columns) {
    read_files(CORE,
               "TIME\nPERIODS EXPLICIT\n T1\n T2\nROWS\n a T1\n d T1\n b T2\n"
               "COLUMNS\n z T1\n y T2\n x T1\nENDATA",
               COIN, 0);
    ck_assert(model.problem.first == 2 && model.problem.second == 1);
    ck_assert_str_eq(model.variable_names[1], "z");
    ck_assert(model.problem.upper[1] == 8 && coefficient(WDRO_OBJECTIVE, 2, 0) == 3);
}
END_TEST

START_TEST(entries_that_never_vary_may_stand_anywhere) {
    read_files(CORE, TIME,
               STOCH("SCENARIOS\n SC A ROOT .5 T1\n B a 20 b 1\n y b 21 d 22\n x a 23\n UP U x 24\n"
                     " SC B A .5 T2\n B b 2"),
               0);
    ck_assert_int_eq(model.problem.parameters, 1);
    assert_row_bounds(0, 1, -INF, 20);
    ck_assert(coefficient(1, 1, 1) == 21 && coefficient(2, 1, 1) == 22);
    ck_assert(coefficient(0, 0, 1) == 23 && model.problem.upper[0] == 24);
}
END_TEST

START_TEST(probabilities_near_one_are_rescaled) {
    read_files(CORE, TIME, STOCH("INDEP DISCRETE\n B b 1 .33\n B b 2 .66"), 0);
    assert_close(table.samples.weights[0], 1.0 / 3, 1e-15);
    assert_one_warning(&heard, "sto:3:1: warning: the probabilities");
}
END_TEST

START_TEST(a_core_of_zeros_takes_any_name_for_its_right_hand_side) {
    read_files(COLUMNS "ENDATA", TIME, COIN, 0);
    assert_row_bounds(1, 1, 2, INF);
    assert_one_warning(&heard, "'B' is no column");
}
END_TEST

static const char three_laws[] =
    STOCH("INDEP NORMAL\n B b 10 T2 4\nINDEP UNIFORM MULTIPLY\n x b 1 3\n"
          "INDEP DISCRETE\n y c 9 0\n y c 0 .75\n y c 4 .25\n y c 9 0");

START_TEST(draws_have_the_stated_moments) {
    enum { DRAWS = 40000 };
    const double means[] = {10, 10, 1};
    const double variances[] = {4, 100.0 / 12, 3};
    read_files(CORE, TIME, three_laws, DRAWS);
    ck_assert(table.samples.count == DRAWS && !table.samples.weights);
    for (int p = 0; p < 3; p++) {
        for (int q = 0; q < 3; q++) {
            double mean = 0;
            double correlation = 0;
            for (const double *xi = table.samples.values; xi < table.samples.values + 3L * DRAWS;
                 xi += 3) {
                mean += (xi[p] - means[p]) / sqrt(variances[p]) / DRAWS;
                correlation += (xi[p] - means[p]) * (xi[q] - means[q]) /
                               sqrt(variances[p] * variances[q]) / DRAWS;
            }
            assert_close(mean, 0, 4 / sqrt(DRAWS));
            assert_close(correlation, p == q, 6 / sqrt(DRAWS));
        }
    }
}
END_TEST

START_TEST(the_seed_fixes_the_draws) {
    read_files(CORE, TIME, three_laws, 2);
    double first = table.samples.values[3];
    read_files(CORE, TIME, three_laws, 5);
    ck_assert(table.samples.values[3] == first);
    ck_assert_int_eq(try_files(CORE, TIME, three_laws, 5, 2), WDRO_OK);
    ck_assert(table.samples.values[3] != first);
    assert_refusal(try_files(CORE, TIME, three_laws, 2000000000, 1), &heard, "sto:", "limit");
}
END_TEST

/* Five independent entries with `outcomes` values each. */
static wdro_error try_product(int outcomes) {
    const char *entries[] = {"B b", "B d", "x b", "x d", "y c"};
    char text[4000] = "INDEP DISCRETE\n";
    size_t used = strlen(text);
    for (int k = 0; k < 5 * outcomes; k++) {
        used += (size_t)snprintf(text + used, sizeof text - used, " %s %d %g\n", entries[k % 5], k,
                                 1.0 / outcomes);
    }
    snprintf(text + used, sizeof text - used, "ENDATA");
    return try_files(CORE, TIME, text, 0, 1);
}

START_TEST(a_product_is_listed_up_to_its_limit) {
    ck_assert_int_eq(try_product(10), WDRO_OK);
    ck_assert(table.samples.count == WDRO_MAX_SCENARIOS);
    assert_refusal(try_product(11), &heard, "sto:", "161051 scenarios");
}
END_TEST

#define TWO(entry) STOCH("INDEP DISCRETE\n " entry " 1 .5\n " entry " 2 .5")

static const struct {
    const char *time, *stoch, *place, *words;
} refusals[] = {
    {"PERIODS\n x a T1\n y b T2\n z d T3\nENDATA", COIN, "tim:4:6:", "more than two stages"},
    {"PERIODS\n x a T1\nENDATA", COIN, "tim:3:", "two PERIODS"},
    {"PERIODS\n x a T1\n y b T1\n", COIN, "tim:3:6:", "declared twice"},
    {"PERIODS\n x a T1\n w b T2\n", COIN, "tim:3:2:", "no column of the core is named 'w'"},
    {"PERIODS\n y a T1\n x b T2\n", COIN, "tim:3:", "order of time"},
    {"PERIODS\n T1\n T2\nCOLUMNS\n x T1\nENDATA", COIN, "tim:6:", "'y' has no period"},
    {"PERIODS\n x a T1\n y d T2\nENDATA", COIN, "tim:", "row 'b' of the first period holds"},
    {TIME, TWO("y a"), "sto:", "row 'a' of the first period holds column 'y'"},
    {TIME, TWO("y b"), "sto:3:2:", "random recourse matrix"},
    {TIME, TWO("B a"), "sto:3:2:", "first period"},
    {TIME, TWO("x a"), "sto:3:2:", "first period"},
    {TIME, TWO("UP U x"), "sto:3:2:", "first period"},
    {TIME, STOCH("INDEP DISCRETE\n B b 1 T1 .5\n B b 2 T1 .5"), "sto:3:2:", "first period"},
    {TIME, STOCH("SCENARIOS\n SC A ROOT .5 T1\n SC B ROOT .5 T1\n x c 1"),
     "sto:5:2:", "first period"},
    {TIME, TWO("S d"), "sto:3:2:", "random RANGES"},
    {TIME, TWO("w b"), "sto:3:2:", "named 'w'"},
    {TIME, TWO("B e"), "sto:3:4:", "named 'e'"},
    {TIME, STOCH(""), "sto:", "no entry"},
    {TIME, STOCH(" B b 1 1"), "sto:2:2:", "expected INDEP"},
    {TIME, STOCH("INDEP GAMMA"), "sto:2:7:", "INDEP GAMMA is not supported"},
    {TIME, STOCH("BLOCKS MVNORMAL"), "sto:2:8:", "BLOCKS MVNORMAL is not supported"},
    {TIME, STOCH("CHANCE"), "sto:2:1:", "CHANCE section is not supported"},
    {TIME, three_laws, "sto:3:", "--draw"},
    {TIME, STOCH("INDEP NORMAL\n B b 1 -1"), "sto:3:8:", "variance"},
    {TIME, STOCH("INDEP UNIFORM\n B b 2 1"), "sto:3:8:", "upper end"},
    {TIME, STOCH("INDEP NORMAL\n B b 1 1\n B b 1 1"), "sto:4:", "from line 3"},
    {TIME, STOCH("INDEP DISCRETE\n B b 1 1\nBLOCKS\n BL K 1\n B b 1"), "sto:6:", "from line 3"},
    {TIME, STOCH("INDEP DISCRETE\n B b 1 .5"), "sto:3:", "sum to 0.5"},
    {TIME, STOCH("INDEP DISCRETE\n B b 1 -1"), "sto:3:8:", "negative"},
    {TIME, STOCH("INDEP DISCRETE\n B b 1"), "sto:3:2:", "probability"},
    {TIME, STOCH("INDEP DISCRETE MULTIPLY\n B b 1e308 1"), "sto:3:2:", "infinite"},
    {TIME, STOCH("BLOCKS\n BL K .5\n BL K .5\n UP U y 1"), "sto:5:2:", "infinite"},
    {TIME, STOCH("BLOCKS\n B b 1"), "sto:3:", "starts with BL"},
    {TIME, STOCH("BLOCKS\n BL K 1\n B b 1 b 2"), "sto:4:10:", "already has a value"},
    {TIME, STOCH("SCENARIOS\n SC A A 1 T2"), "sto:3:7:", "no earlier scenario is named 'A'"},
    {TIME, STOCH("SCENARIOS\n SC A ROOT .5\n SC A ROOT .5"), "sto:4:5:", "declared twice"}};

START_TEST(bad_files_are_refused_at_their_fault) {
    wdro_error error = try_files(CORE, refusals[_i].time, refusals[_i].stoch, 0, 1);
    assert_refusal(error, &heard, refusals[_i].place, refusals[_i].words);
    ck_assert(!model.problem.terms && !table.samples.values);
}
END_TEST

START_TEST(every_allocation_may_fail) {
    wdro_error error = WDRO_ERROR_MEMORY;
    for (int successes = 0; error != WDRO_OK; successes++) {
        fail_allocation_after(successes);
        error = try_files(CORE, TIME, spellings[_i], 0, 1);
        ck_assert_int_eq(error, allocation_failed() ? WDRO_ERROR_MEMORY : WDRO_OK);
    }
    fail_allocation_after(-1);
}
END_TEST

/* In each, the parameter takes the values 1 and 2. */
static const struct {
    const char *core, *time, *stoch, *parameter;
} dialects[] = {{CORE, "TIME\nPERIODS\n x a Stage 1\n y b Stage 2\nENDATA",
                 STOCH("INDEP DISCRETE\n B b 1 Stage 2 .5\n B b 2 Stage 2 .5 $a remark"), "rhs_b"},
                {CORE, TIME,
                 STOCH("SCENARIOS\n SC A ROOT .5 T2 -2.0\n B b 1\n SC C ROOT .5 T2 -2.0\n B b 2"),
                 "rhs_b"},
                {COLUMNS "BOUNDS\n UP d z 8\nENDATA", TIME,
                 STOCH("INDEP DISCRETE\n UP d z 1 T2 .5\n UP d z 2 T2 .5"), "upper_z"},
                {"Minimize\n c: 2 x + 3 y\nSubject To\n a: x <= 9\n b: 5 x + y >= 6\nEnd", TIME,
                 STOCH("INDEP DISCRETE\n RHS b 1 .5\n RHS b 2 .5"), "rhs_b"}};

START_TEST(dialects_are_read) {
    read_files(dialects[_i].core, dialects[_i].time, dialects[_i].stoch, 0);
    ck_assert(model.problem.first == 1 && model.problem.parameters == 1 &&
              table.samples.count == 2);
    ck_assert(table.samples.values[0] == 1 && table.samples.values[1] == 2);
    ck_assert_str_eq(model.parameter_names[0], dialects[_i].parameter);
    ck_assert_str_eq(heard.warnings, "");
}
END_TEST

static wdro_error try_integers(const char *core, wdro_smps_options options) {
    wdro_source files[] = {transcript_source("cor", core), transcript_source("tim", TIME),
                           transcript_source("sto", COIN)};
    release();
    return wdro_read_smps(&files[0], &files[1], &files[2], &options, &model, &table,
                          transcript_start(&heard));
}

START_TEST(integer_columns_are_kept_in_the_first_period_alone) {
    const char *first = COLUMNS "RHS\n B a 9\nBOUNDS\n UI U x 8\nENDATA";
    const char *both = COLUMNS "RHS\n B a 9\nBOUNDS\n UI U x 8\n BV U z\nENDATA";
    wdro_smps_options options = {0};
    assert_refusal(try_integers(first, options), &heard, "cor:15:7:", "'x' is integer");
    options.keep_integers = true;
    ck_assert(try_integers(first, options) == WDRO_OK && model.integer[0]);
    assert_refusal(try_integers(both, options), &heard, "cor:16:7:", "--relax-second-stage");
    options.relax_second_stage = true;
    ck_assert(try_integers(both, options) == WDRO_OK && model.integer[0]);
    options.relax = true;
    ck_assert(try_integers(both, options) == WDRO_OK && !model.integer);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, release);
    tcase_add_test(tests, each_kind_of_entry_becomes_a_parameter);
    tcase_add_test(tests, random_bounds_become_rows);
    tcase_add_loop_test(tests, dialects_are_read, 0, COUNT(dialects));
    tcase_add_test(tests, integer_columns_are_kept_in_the_first_period_alone);
    tcase_add_loop_test(tests, every_section_gives_the_same_scenarios, 0, COUNT(spellings));
    tcase_add_test(tests, a_block_inherits_from_its_first_realization);
    tcase_add_test(tests, an_explicit_time_file_reorders_the_columns);
    tcase_add_test(tests, entries_that_never_vary_may_stand_anywhere);
    tcase_add_test(tests, probabilities_near_one_are_rescaled);
    tcase_add_test(tests, a_core_of_zeros_takes_any_name_for_its_right_hand_side);
    tcase_add_test(tests, draws_have_the_stated_moments);
    tcase_add_test(tests, the_seed_fixes_the_draws);
    tcase_add_test(tests, a_product_is_listed_up_to_its_limit);
    tcase_add_loop_test(tests, bad_files_are_refused_at_their_fault, 0, COUNT(refusals));
    tcase_add_loop_test(tests, every_allocation_may_fail, 0, COUNT(spellings));
}
