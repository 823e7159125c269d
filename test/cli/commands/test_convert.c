/* wdro convert: the two files say what the three did, and are written whole or not at all. */
#include "support/shell.h"
#include "support/test.h"
#include "wdro_formats.h"

#include <string.h>

#define BAKERY "data/bakery.cor data/bakery.tim data/bakery.sto"

/* A range, every kind of bound and of random entry, and names that a model file cannot hold. */
static void put_awkward_problem(void) {
    put_file("p.cor", "OBJSENSE MAX\nROWS\n N c\n L 1st\n E a-b\n G a+b\n E spare\nCOLUMNS\n"
                      " 1x c 0.1 1st 1\n 1x a-b 3\n end c -1 a+b 1e-7\n =y c 2 a-b 1\n"
                      " z a+b -1\n w c 1\nRHS\n b c 5 1st 9\nRANGES\n r a-b -2\n"
                      "BOUNDS\n FR b end\n MI b =y\n UP b =y -1\n FX b z 4\nENDATA\n");
    put_file("p.tim", "PERIODS\n 1x 1st one\n =y a-b two\nENDATA\n");
    put_file("p.sto", "INDEP DISCRETE\n b a-b 1 0.25\n b a-b 2 0.75\n 1x a+b 0.1 0.3\n"
                      " 1x a+b 1e-9 0.7\n =y c 7 1\n UP b w 3 1\nENDATA\n");
}

static wdro_source load(const char *path) {
    wdro_source source;
    ck_assert_int_eq(wdro_source_load(path, &source, NULL), WDRO_OK);
    return source;
}

/* A row's value, or the objective's, where the variables and the parameters are all different. */
static double row_value(const wdro_problem *problem, int row) {
    double sum = 0;
    for (int k = 0; k < problem->term_count; k++) {
        wdro_term term = problem->terms[k];
        if (term.row == row) {
            sum += term.value * exp(term.variable + 1) * sqrt(term.parameter + 2);
        }
    }
    return sum;
}

static void assert_same(const double *actual, const double *expected, int count) {
    for (int k = 0; k < count; k++) {
        assert_close(actual[k], expected[k], 0);
    }
}

static void assert_same_problem(const wdro_problem *copy, const wdro_problem *problem) {
    ck_assert(copy->first == problem->first && copy->second == problem->second);
    ck_assert(copy->rows == problem->rows && copy->parameters == problem->parameters);
    ck_assert(copy->maximize == problem->maximize);
    assert_same(copy->lower, problem->lower, problem->first + problem->second);
    assert_same(copy->upper, problem->upper, problem->first + problem->second);
    assert_same(copy->row_lower, problem->row_lower, problem->rows);
    assert_same(copy->row_upper, problem->row_upper, problem->rows);
    for (int row = WDRO_OBJECTIVE; row < problem->rows; row++) {
        assert_close(row_value(copy, row), row_value(problem, row), 1e-14);
    }
}

START_TEST(the_files_read_back_as_the_same_problem) {
    put_awkward_problem();
    const Run *run = shell(0, "wdro convert p.cor p.tim p.sto --json --output %s",
                           _i ? "q.wdro --draw 7 --seed 3" : "q");
    assert_close(json_number(run->out, "samples"), _i ? 7 : 4, 0);
    assert_close(json_number(run->out, "renamed"), 9, 0);
    assert_holds(run->err, "changed 9 names");

    wdro_source files[] = {load("p.cor"), load("p.tim"), load("p.sto"), load("q.wdro"),
                           load("q.csv")};
    wdro_smps_options options = {.draws = _i ? 7 : 0, .seed = 3};
    wdro_model model, copy;
    wdro_table table, copied;
    ck_assert(!wdro_read_smps(&files[0], &files[1], &files[2], &options, &model, &table, NULL));
    ck_assert(!wdro_read_model(&files[3], &copy, NULL));
    ck_assert(!wdro_read_samples(&files[4], &copy, NULL, &copied, NULL));
    assert_same_problem(&copy.problem, &model.problem);
    ck_assert_int_eq(copied.samples.count, table.samples.count);
    assert_same(copied.samples.values, table.samples.values,
                table.samples.count * model.problem.parameters);
    ck_assert((copied.samples.weights == NULL) == (table.samples.weights == NULL));
    for (int i = 0; table.samples.weights && i < table.samples.count; i++) {
        assert_close(copied.samples.weights[i], table.samples.weights[i], 1e-15);
    }

    for (int k = 0; k < COUNT(files); k++) {
        wdro_source_free(&files[k]);
    }
    wdro_model_free(&model);
    wdro_model_free(&copy);
    wdro_table_free(&table);
    wdro_table_free(&copied);
}
END_TEST

START_TEST(the_files_solve_to_the_same_optimum) {
    const char *radius = _i ? "0.05" : "0";
    double direct = json_number(
        shell(0, "wdro solve --smps " BAKERY " --radius %s --json", radius)->out, "objective");
    shell(0, "wdro convert " BAKERY " -o q");
    const Run *run = shell(0, "wdro solve q.wdro q.csv --radius %s --json", radius);
    assert_close(json_number(run->out, "objective"), direct, 1e-7);
}
END_TEST

START_TEST(the_output_must_name_a_pair_of_files) {
    const char *const outputs[] = {"", "-o -", "-o data/", "-o .", "-o .csv"};
    assert_holds(shell(2, "wdro convert " BAKERY " %s", outputs[_i])->err, "--output NAME");
}
END_TEST

START_TEST(a_failure_leaves_the_older_pair) {
    static const struct {
        int code;
        const char *command, *words;
    } failures[] = {
        {1, "ulimit -f 4; wdro convert " BAKERY " -o q --draw 9999", "q.csv: cannot write"},
        {1, "ulimit -f 1; wdro convert long.cor data/bakery.tim data/bakery.sto -o q",
         "q.wdro: cannot write"},
        {2, "wdro convert data/bakery.cor data/bakery.tim q.csv -o q", "'q.csv' is an input"},
        {2, "wdro convert " BAKERY " -o q --draw 2000000000", "over the limit"},
        {2, "wdro convert data/bakery.tim data/bakery.cor data/bakery.sto -o q", "bakery.tim:2:1"}};
    shell(0, "{ sed '/^RHS/,$d' data/bakery.cor; seq -f ' y%%g COST 1' 300; echo ENDATA; }"
             " >long.cor; echo old >q.wdro; echo older >q.csv");
    assert_holds(shell(failures[_i].code, "%s", failures[_i].command)->err, failures[_i].words);
    ck_assert_str_eq(shell(0, "cat q.wdro q.csv; find . -name '*.tmp'")->out, "old\nolder\n");
}
END_TEST

/* The worst case raises the mean demand of 20 by the radius, and each unit short costs 5. */
START_TEST(an_lp_file_solves_as_its_model_file_does) {
    put_file("p.lp", "min\n 6 buy + 5 short(1)\nst\n buy + short(1) - d(1) >= 0\nend\n");
    put_file("s.csv", "d(1)\n10\n-999\n30\n");
    assert_holds(shell(2, "wdro solve p.lp s.csv -r 0")->err, "--first");
    shell(0, "wdro convert p.lp --first buy --uncertain 'd*' --output q");
    const Run *run =
        shell(0, "wdro solve %s s.csv -r 2 --norm 1 --missing -999 --skip-missing --json",
              _i ? "q.wdro" : "p.lp --first buy --uncertain d");
    assert_close(json_number(run->out, "objective"), 110, 1e-6);
}
END_TEST

START_TEST(tables_are_found_beside_the_model_and_never_replaced) {
    shell(0, "mkdir plan; printf 'shop,price\\na,3\\nb,4\\n' > plan/t.csv");
    put_file("plan/m.wdro", "set S from \"t.csv\"\nconst price[S] from \"t.csv\"\nconst fee = 1\n"
                            "first x[S]\nuncertain d[S]\nmaximize\n"
                            "sum(price[s] min(x[s], d[s]) - fee abs(x[s] - 1) for s in S)\n");
    put_file("s.csv", "d_a,d_b\n5,6\n");
    const Run *run =
        shell(0, "wdro solve plan/m.wdro s.csv -r 0 --const fee=2 --json --save-decision x.csv");
    assert_close(json_number(run->out, "objective"), 39 - 18, 1e-6);
    ck_assert_ptr_null(strchr(run->out, '#'));
    run = shell(0, "wdro evaluate plan/m.wdro s.csv --decision x.csv --json");
    assert_close(json_number(run->out, "objective"), 39 - 9, 1e-6);
    assert_holds(shell(2, "wdro solve plan/m.wdro s.csv -r 0 --save-decision plan/t.csv")->err,
                 "is an input");
}
END_TEST

/* Nothing covers a shortfall, so x must meet the greatest demand in the support. */
START_TEST(the_samples_can_be_the_support) {
    put_file("m.wdro", "first x\nuncertain d\nminimize x\nsubject to\n x >= d\n");
    put_file("s.csv", "d,weight\n3,1\n7,2\n50,0\n");
    assert_holds(shell(3, "wdro solve m.wdro s.csv -r 1")->err, "--support samples");
    const Run *run = shell(0, "wdro solve m.wdro s.csv -r 100 --support samples --json");
    assert_close(json_number(run->out, "objective"), 7, 1e-6);
    put_file("p.cor", "min\n x\nst\n a: x >= 0\n b: x - y >= 0\nend\n");
    put_file("p.tim", "PERIODS\n x a one\n y b two\nENDATA\n");
    put_file("p.sto", "INDEP DISCRETE\n RHS b 3 0.5\n RHS b 8 0.5\nENDATA\n");
    run = shell(0, "wdro solve --smps p.cor p.tim p.sto -r 1 --support samples --json");
    assert_close(json_number(run->out, "objective"), 8, 1e-6);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, the_samples_can_be_the_support);
    tcase_add_loop_test(tests, an_lp_file_solves_as_its_model_file_does, 0, 2);
    tcase_add_test(tests, tables_are_found_beside_the_model_and_never_replaced);
    tcase_add_loop_test(tests, the_files_read_back_as_the_same_problem, 0, 2);
    tcase_add_loop_test(tests, the_files_solve_to_the_same_optimum, 0, 2);
    tcase_add_loop_test(tests, the_output_must_name_a_pair_of_files, 0, 5);
    tcase_add_loop_test(tests, a_failure_leaves_the_older_pair, 0, 5);
}
