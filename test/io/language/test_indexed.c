/* Sets, constants, loops, tables and functions: an indexed model is the flat one written out. */
#define _POSIX_C_SOURCE 200809L

#include "support/allocator.h"
#include "support/test.h"
#include "support/transcript.h"

#include <stdlib.h>
#include <string.h>

static Transcript heard;
static wdro_model model;
static wdro_model_options options;
static const char *table; /* what every file holds */
static char table_path[64];

static wdro_error load_table(void *context, const char *path, wdro_source *source,
                             wdro_messages *messages) {
    (void)context;
    (void)messages;
    snprintf(table_path, sizeof table_path, "%s", path);
    *source = (wdro_source){"t", strdup(table), strlen(table)};
    return WDRO_OK;
}

static void reset(void) {
    wdro_model_free(&model);
    options = (wdro_model_options){.load_table = load_table};
}

static wdro_error try_named(const char *name, const char *text) {
    wdro_source source = transcript_source(name, text);
    wdro_model_free(&model);
    return wdro_read_model_with(&source, &options, &model, transcript_start(&heard));
}

/* The model, written flat; for free. */
static char *flat_text(const char *text) {
    ck_assert_msg(try_named("m", text) == WDRO_OK, "%s", heard.messages.error);
    char *flat = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&flat, &size);
    ck_assert_int_eq(wdro_model_legalize_names(&model, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_write_model(file, &model, NULL), WDRO_OK);
    fclose(file);
    return flat;
}

static void assert_same_model(const char *indexed, const char *flat) {
    char *expected = flat_text(flat);
    char *actual = flat_text(indexed);
    ck_assert_str_eq(actual, expected);
    free(expected);
    free(actual);
}

/* Lines 1 to 5. */
#define INDEXED "set T = 1..3\nset P = n s\nfirst x[T] z[P]\nsecond y\nuncertain u\n"
#define FLAT "first x[1] x[2] x[3] z[n] z[s]\nsecond y\nuncertain u\n"
#define ROWS "min u\nst\n"

/* What follows INDEXED, and FLAT. */
static const struct {
    const char *indexed, *flat;
} pairs[] = {
    {"min sum(t x[t] for t in T)", "min x[1] + 2 x[2] + 3 x[3]"},
    {"min -2 sum(u x[t] / t for t in 1..2) + sum(y for t in 2..1)", "min -2 u x[1] - u x[2]"},
    {"min sum(x[i] for i in T, j in 1..i if j != 2)", "min x[1] + x[2] + 2 x[3]"},
    {"min sum(sum(x[j] for j in i..3) for i in T)", "min x[1] + 2 x[2] + 3 x[3]"},
    {"min sum(x[t] for t in T if 1 < t <= 2 or (t == 3 and t >= 3))", "min x[2] + x[3]"},
    {"min sum(z[p] for p in P if p != n) + 2 z[\"n\"]", "min 2 z[n] + z[s]"},
    {"min sum(z[n] for n in P)", "min z[n] + z[s]"},
    {"const n = 2\nmin sum(z[p] for p in P if p = n) + x[n] + x[ 2 n - 1 ]",
     "min z[n] + x[2] + x[3]"},
    {"const k = 2\nmin x[k] + x[2 k - 1] + sum(y for t in k-1..k+1)", "min x[2] + x[3] + 3 y"},
    {"set L = t for t in T if t > 1\nmin sum(x[t] for t in T if t not in L) + sum(y for t in L)",
     "min x[1] + 2 y"},
    {"set A = P east\nmin sum(y for a in A) + sum(z[a] for a in A if a in P)",
     "min z[n] + z[s] + 3 y"},
    {"const c[P, 1..2] = 1, -2\n 3 (2 + 2)\nmin sum(c[p, t] x[t] for p in P for t in 1..2)",
     "min 4 x[1] + 2 x[2]"},
    {"const f[1] = 5\nconst f[t] = 2 f[t - 1] for t in 2..3\nmin f[3] y + max(1, -2) abs(-3)",
     "min 20 y + 3"},
    {"const k[T] = 3 1 2\nmin sum(t x[k[t]] for t in T)", "min 2 x[1] + 3 x[2] + x[3]"},
    {ROWS "up[t]: x[t] >= x[t - 1] for t in T if t > 1",
     ROWS "up[2]: x[2] >= x[1]\nup[3]: x[3] >= x[2]"},
    {ROWS "c: z[p] <= t for p in P, t in 1..1\nd[t + 1]: y >= t for t in 1..1",
     ROWS "c[n,1]: z[n] <= 1\nc[s,1]: z[s] <= 1\nd[2]: y >= 1"},
    {"const cap[T] = 4 inf 6\nmin u\nbounds\n1 <= x[t] <= cap[t] for t in T\nz free",
     "min u\nbounds\n1 <= x[1] <= 4\nx[2] >= 1\n1 <= x[3] <= 6\nz[n] z[s] free"},
    {"min u\nbounds\nx[t] free for t in T if t > 2\nbinary:\nz\ninteger x[1..2]",
     "min u\nbounds\nx[3] free\nz[n] <= 1\nz[s] <= 1\ninteger x[1] x[2] z[n] z[s]"},
    {"first g[1]\nsecond g[2..3] f[i, j] for i in P, j in P if i != j\nmin sum(g[t] for t in T)",
     "first g[1]\nsecond g[2] g[3] f[n,s] f[s,n]\nmin g[1] + g[2] + g[3]"},
    {ROWS "x[1]\n + y\n >= 1\n - u\nx[t]\n * 2 <= 1\n for t in T\n if t = 2\n-y <= 3",
     ROWS "x[1] + y >= 1 - u\n2 x[2] <= 1\n-y <= 3"},
    {"min\nmax(x[1] - u, y, 2) + abs(x[2] - 1)",
     "second max_1\nfirst abs_2\nmin max_1 + abs_2\nst\nmax_1 - x[1] + u >= 0\nmax_1 - y >= 0\n"
     "abs_2 - x[2] >= -1\nabs_2 + x[2] >= 1\nbounds\nmax_1 >= 2"},
    {ROWS "min(x[t] for t in 1..2, 9) >= 1",
     "first min_1\n" ROWS
     "min_1 >= 1\nmin_1 - x[1] <= 0\nmin_1 - x[2] <= 0\nbounds\n-inf <= min_1 <= 9"},
};

START_TEST(an_indexed_model_is_the_flat_one) {
    char indexed[512], flat[512];
    snprintf(indexed, sizeof indexed, INDEXED "%s", pairs[_i].indexed);
    snprintf(flat, sizeof flat, FLAT "%s", pairs[_i].flat);
    assert_same_model(indexed, flat);
}
END_TEST

START_TEST(labels_are_named_without_blanks) {
    const char *names[] = {"d[2024-01]", "d[New_York]", "d[007]", "d[1]"};
    ck_assert_int_eq(try_named("m",
                               "set D = 2024-01, \"New York\" 007 1.0\nfirst d[D]\nuncertain u\n"
                               "min u d[\"New York\"] + d[ 007 ]"),
                     WDRO_OK);
    for (int j = 0; j < COUNT(names); j++) {
        ck_assert_str_eq(model.variable_names[j], names[j]);
    }
    ck_assert(model.problem.terms[0].variable == 1 && model.problem.terms[1].variable == 2);
}
END_TEST

START_TEST(new_words_yield_to_declared_names) {
    assert_same_model(
        "first set const sum for in if abs from x[T] a..b x[01]\nuncertain u\n"
        "min sum(u + 1) + 2 abs + x[T] + a..b + x[01]\nst\nset + const >= 1\nfor <= if\n"
        "-in + from <= 2\nconst: in >= 1",
        "first set const sum for in if abs from x[T] a..b x[01]\nuncertain u\n"
        "min u * sum + 1 sum + 2 * abs + 1 x[T] + 1 a..b + 1 x[01]\nst\n1 set + const >= 1\n"
        "0 >= 1 for - if\n2 >= from - in\nconst: 1 <= in");
    ck_assert(model.problem.first == 11 && model.problem.rows == 4);
}
END_TEST

static const struct {
    const char *text, *place, *words;
} refusals[] = {
    {ROWS "x[t - 1] <= 1 for p in P, t in T", "m:8:1:", "index 0 is outside its set"},
    {ROWS "x[t - 1] <= 1 for p in P, t in T", "m:8:1:", "(at p = n, t = 1)"},
    {ROWS "x[t] <= 1", "m:8:1:", "'for t in SET' missing"},
    {"min sum(t in T) x[t]", "m:6:11:", "a loop follows"},
    {"first w[T][P]", "m:6:11:", "expected a name"},
    {"min x[1, 2]", "m:6:5:", "takes 1 index"},
    {"min x", "m:6:5:", "as in 'x[3]'"},
    {"min y[1]", "m:6:5:", "without an index"},
    {"min x[T]", "m:6:7:", "'T' is a set"},
    {"min x[1..2]", "m:6:7:", "a range cannot stand here"},
    {"min sum(x[t] for t in Q)", "m:6:23:", "unknown name 'Q'"},
    {"min sum(y for t in y)", "m:6:20:", "the name of a set"},
    {"min sum(y for t in 1..2.5)", "m:6:23:", "not at 2.5"},
    {"min sum(y for t in T, t in T)", "m:6:23:", "'t' already"},
    {"min sum(y for p in P if p != nn)", "m:6:30:", "unknown name 'nn'"},
    {"min sum(p y for p in P)", "m:6:9:", "is a label here"},
    {"min sum(y for t in T if y > 0)", "m:6:25:", "'y' has no value yet"},
    {"min sum(y / (t - 2) for t in T)", "m:6:13:", "division by zero (at t = 2)"},
    {"min x[t] for t in T", "m:6:10:", "sum("},
    {"min x[1", "m:6:6:", "'[' is not closed"},
    {"first w[P, Tt]", "m:6:12:", "did you mean 'T'?"},
    {"first x[3..4]", "m:6:7:", "'x[3]' is already declared"},
    {"set A = a b a", "m:6:13:", "'a' already"},
    {"set A = a?b", "m:6:10:", "unexpected character"},
    {"set A = {a, b}", "m:6:9:", "without braces"},
    {"const c[T] = 1 2", "m:6:7:", "3 members, but the list has 2"},
    {"const c[P] = 1 - 2", "m:6:16:", "in parentheses"},
    {"const c = y", "m:6:11:", "has no value yet"},
    {ROWS "c[0 t]: y >= t for t in T", "m:8:1:", "labelled 'c[0]' too"},
    {ROWS "y >= 1\n - u\n + x[1] <= 3", "m:9:2:", "may end the row above"},
    {"min -max(y, u)", "m:6:6:", "nonconvex"},
    {"max abs(y - u)", "m:6:5:", "nonconvex"},
    {ROWS "max(y, u) = 1", "m:8:1:", "nonconvex"},
    {"min max(min(y, u), 0)", "m:6:9:", "'min' of 'y' makes the model nonconvex"},
    {"min sum((2 - t) abs(x[t]) for t in T)", "m:6:17:", "'abs' of 'x[3]'"},
    {"min u max(y - 1, 0)", "m:6:7:", "such as 'u >= 0'"},
    {"min max(u y, 0)", "m:6:9:", "in max, min or abs"},
    {"min max(y for t in 1..0)", "m:6:5:", "no arguments"},
    {"min u\nsupport\nabs(u) <= 1", "m:8:1:", "only numbers"},
    /* None of these may take its memory, or its time. */
    {"first w[1..100000, 1..100000]", "m:6:7:", "10000000000 names"},
    {"min sum(y for i in 1..1e14)", "m:6:5:", "the limit of 20000000 terms"},
    {"min sum(sum(y for j in 1..i) for i in 1..1e6)", "m:6:5:", "the limit of 20000000 terms"},
    {"min sum(y for i in 1..1e6, j in 1..1e6 if i = -j)", "m:6:5:", "steps"},
    {ROWS "y >= i for i in 1..2e6", "m:8:1:", "2000000 rows"},
    {"const c[i] = i for i in 1..1e7", "m:6:7:", "10000000 constants"},
};

START_TEST(a_mistake_is_named_with_its_place) {
    char text[256];
    snprintf(text, sizeof text, INDEXED "%s\n", refusals[_i].text);
    assert_refusal(try_named("m", text), &heard, refusals[_i].place, refusals[_i].words);
}
END_TEST

START_TEST(a_bound_can_fix_the_sign_of_a_factor) {
    ck_assert_int_eq(try_named("m", INDEXED "min (u + 5) max(y - 1, 0)\nbounds\nu >= -5"), WDRO_OK);
    ck_assert(model.hidden_first == 0 && model.hidden_second == 1 && model.hidden_rows == 1);
    assert_refusal(try_named("m", INDEXED "min (u + 5) max(y - 1, 0)\nbounds\nu >= -6"), &heard,
                   "m:6:13:", "factor 'u'");
}
END_TEST

START_TEST(a_decision_file_leaves_out_hidden_variables) {
    ck_assert_int_eq(try_named("m", "first a b\nuncertain u\n"
                                    "min max(abs(a - 7) + b, 2 b) - min(a, b + 9) + max(u, a)"),
                     WDRO_OK);
    ck_assert(model.problem.first == 5 && model.hidden_first == 3 && model.hidden_second == 1);
    wdro_source source = transcript_source("d", "name,value\na,3\nb,1\n");
    double x[5];
    ck_assert_int_eq(wdro_read_decision(&source, &model, NULL, x, NULL), WDRO_OK);
    ck_assert(x[2] == 4 && x[3] == 5 && x[4] == 3);
    char text[64] = "";
    FILE *file = fmemopen(text, sizeof text, "w");
    wdro_write_decision(file, &model, x);
    fclose(file);
    ck_assert_str_eq(text, source.bytes);
}
END_TEST

/* ---- Tables and replaced constants ---- */

#define PRICED "first x[M]\nuncertain u\nmin u + sum(price[m] x[m] for m in M)"
#define COLUMN_MODEL "set M from \"t.csv\"\nconst price[M] from \"t.csv\"\n" PRICED
#define MATRIX_MODEL                                                                \
    "set P = n s\nconst c[P, 1..2] from \"t.csv\"\nfirst x[P, 1..2]\nuncertain u\n" \
    "min u + sum(c[p, t] x[p, t] for p in P, t in 1..2)"

static const char *const columns[] = {
    "market,other,price\nrome,0,1.5\nle mans,0,-2\n",
    "Prices, March\n\nMarket;Price\nrome;1,5\n\n\"le mans\";-2\nTotal;-0,5\n\nSource: us\n",
    ",market,price\n,(name),(EUR)\n,rome,1.5\n,le mans,-2\n",
    "# remark\n\"price\"\n\"rome\" 1.5\n\"le mans\" -2\n",
    "\xEF\xBB\xBF,price\r\n rome ,\"1.5\"\r\nle mans,(2)\r\n",
};

START_TEST(a_column_gives_a_set_and_a_constant) {
    table = columns[_i];
    assert_same_model(COLUMN_MODEL,
                      "first x[rome] x[le_mans]\nuncertain u\nmin u + 1.5 x[rome] - 2 x[le_mans]");
}
END_TEST

static const char *const matrices[] = {
    ",1,2\nn,1,2\ns,3,4\n",
    "plant\t02\t03\t01\ns\t4\tn/a\t3\nw\t\t\t\nn\t2\t0\t1\n",
    "plant,1,2\nN,1,2\nS,3,4\n",
    "p,t,c\nn,1,1\nn,2.0,2\ns,2,4\ns,1,3\n",
};

START_TEST(a_matrix_is_read_by_its_labels) {
    table = matrices[_i];
    assert_same_model(MATRIX_MODEL, "first x[n,1] x[n,2] x[s,1] x[s,2]\nuncertain u\n"
                                    "min u + x[n,1] + 2 x[n,2] + 3 x[s,1] + 4 x[s,2]");
}
END_TEST

START_TEST(a_default_fills_a_sparse_table) {
    table = "i,j,c\n1,2,5\n2,1,\n2,9,7\n";
    const char *text = "const c[1..2, 1..2] from \"t\" default -1\nfirst x[1..2]\nuncertain u\n"
                       "min u + sum(c[i, j] x[i] for i in 1..2, j in 1..2)";
    assert_same_model(text, "first x[1] x[2]\nuncertain u\nmin u + 4 x[1] - 2 x[2]");
    assert_one_warning(&heard, "t:4:1: warning: this row's labels");
}
END_TEST

START_TEST(a_decision_may_spell_members_as_a_header_does) {
    ck_assert_int_eq(try_named("m", "first x[1..2] z[1,a]\nuncertain u\nmin u"), WDRO_OK);
    wdro_source source = transcript_source("d", "x2,5\nx(1),4\nz[1,a],6\n");
    double x[3];
    ck_assert_int_eq(wdro_read_decision(&source, &model, NULL, x, NULL), WDRO_OK);
    ck_assert(x[0] == 4 && x[1] == 5 && x[2] == 6);
}
END_TEST

static const struct {
    const char *model, *table, *place, *words;
} bad_tables[] = {
    {COLUMN_MODEL, "m,prize\na,1\n", "t:1:1:", "did you mean 'prize'?"},
    {COLUMN_MODEL, "m,price\na,1\nb,NA\n", "t:3:3:", "'price[b]' (column 2) is missing"},
    {COLUMN_MODEL, "m,price\na,about 1\nb,2\n", "t:2:3:", "not a finite number"},
    {COLUMN_MODEL, "m,price\na,1\na,2\n", "t:3:3:", "a second value for 'price[a]'"},
    {COLUMN_MODEL, "m,price\na,1,5\n", "t:2:5:", "more cells"},
    {COLUMN_MODEL, "m,price\n", "t:1:1:", "no rows"},
    {MATRIX_MODEL, ",n,s\n1,1,2\n2,3,4\n", "m:2:23:", "no value for 'c[n,1]'"},
};

START_TEST(a_bad_table_is_refused_at_its_fault) {
    table = bad_tables[_i].table;
    assert_refusal(try_named("m", bad_tables[_i].model), &heard, bad_tables[_i].place,
                   bad_tables[_i].words);
}
END_TEST

START_TEST(paths_start_at_the_model) {
    table = columns[0];
    ck_assert_int_eq(try_named("plans/m.wdro", COLUMN_MODEL), WDRO_OK);
    ck_assert_str_eq(table_path, "plans/t.csv");
    options.folder = "/data";
    ck_assert_int_eq(try_named("plans/m.wdro", COLUMN_MODEL), WDRO_OK);
    ck_assert_str_eq(table_path, "/data/t.csv");
    wdro_model_free(&model);
    wdro_source source = transcript_source("m", COLUMN_MODEL);
    assert_refusal(wdro_read_model(&source, &model, transcript_start(&heard)), &heard,
                   "m:1:12:", "opens no files");
}
END_TEST

START_TEST(the_options_replace_constants) {
    const char *text = "const n = 1\nset M = 1..n\nconst price[M] from \"t.csv\"\n" PRICED;
    wdro_constant constants[] = {
        {"n", 1, (double[]){2}}, {"price", 2, (double[]){5, 6}}, {"price[2]", 1, (double[]){7}}};
    options.constants = constants;
    options.constant_count = 3;
    ck_assert_int_eq(try_named("m", text), WDRO_OK);
    ck_assert(model.problem.terms[1].value == 5 && model.problem.terms[2].value == 7);
    constants[1].count = 1;
    assert_refusal(try_named("m", text), &heard, "m:", "has 2 values, not 1");
    constants[1].count = 2;
    constants[2].name = "nn";
    assert_refusal(try_named("m", text), &heard, "m:", "no such constant; did you mean 'n'?");
}
END_TEST

START_TEST(every_allocation_may_fail) {
    const char *text =
        COLUMN_MODEL " + abs(x[rome] - u)\nst\nc: x[m] <= 1 for m in M\nsupport\nu <= 1\nbinary x";
    table = columns[0];
    int successes = 0;
    for (fail_allocation_after(0); try_named("m", text) != WDRO_OK;
         fail_allocation_after(++successes)) {
        ck_assert(allocation_failed() && strstr(heard.messages.error, "not enough memory"));
    }
    ck_assert(successes > 50 && !allocation_failed());
    fail_allocation_after(-1);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, reset, reset);
    tcase_add_loop_test(tests, an_indexed_model_is_the_flat_one, 0, COUNT(pairs));
    tcase_add_test(tests, labels_are_named_without_blanks);
    tcase_add_test(tests, new_words_yield_to_declared_names);
    tcase_add_loop_test(tests, a_mistake_is_named_with_its_place, 0, COUNT(refusals));
    tcase_add_test(tests, a_bound_can_fix_the_sign_of_a_factor);
    tcase_add_test(tests, a_decision_file_leaves_out_hidden_variables);
    tcase_add_loop_test(tests, a_column_gives_a_set_and_a_constant, 0, COUNT(columns));
    tcase_add_loop_test(tests, a_matrix_is_read_by_its_labels, 0, COUNT(matrices));
    tcase_add_loop_test(tests, a_bad_table_is_refused_at_its_fault, 0, COUNT(bad_tables));
    tcase_add_test(tests, a_default_fills_a_sparse_table);
    tcase_add_test(tests, a_decision_may_spell_members_as_a_header_does);
    tcase_add_test(tests, paths_start_at_the_model);
    tcase_add_test(tests, the_options_replace_constants);
    tcase_add_test(tests, every_allocation_may_fail);
}
