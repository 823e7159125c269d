/* What the program says, and with which exit code, when it cannot give an optimum. */
#include "support/shell.h"
#include "support/test.h"

#include <stdio.h>
#include <string.h>

/* Lines 1 to 6; a case adds its own from line 7 on. */
#define MODEL                                             \
    "first order spare\nsecond short\nuncertain demand\n" \
    "minimize order + spare + 3 short\nsubject to\nserve: order + short >= demand\n"
#define FILES "m.wdro s.csv"

static void put_inputs(void) {
    put_file("m.wdro", MODEL);
    put_file("s.csv", "demand\n10\n20\n30\n40\n");
    put_file("d.csv", "name,value\norder,20\nspare,0\n");
}

static const char *const misuses[][2] = {
    {"", "a command is needed"},
    {"slove " FILES, "did you mean 'solve'?"},
    {"solve " FILES, "--radius is needed"},
    {"solve m.wdro --radius 1", "expected 2 files, not 1"},
    {"solve " FILES " --raduis 1", "did you mean '--radius'?"},
    {"solve " FILES " --radius", "needs a value"},
    {"solve " FILES " --radius -1", "0 or more"},
    {"solve " FILES " --radius nan", "not 'nan'"},
    {"solve " FILES " --radius 1 --radius 2", "given twice"},
    {"solve " FILES " -r 1 --norm 0.5", "1 or more"},
    {"solve " FILES " -r 1 --order 3", "1|2|inf"},
    {"solve " FILES " -r 1 --tolerance 0", "between 0 and 1"},
    {"solve " FILES " -r 1 --threads 1.5", "whole number"},
    {"solve " FILES " -r 1 --folds 3", "only with --radius auto"},
    {"solve " FILES " -r 1 --draw 3", "only with --smps"},
    {"solve " FILES " -r 1 --decision d.csv", "does not apply to 'solve'"},
    {"solve " FILES " -r 1 --plot p.png", "writes SVG"},
    {"solve " FILES " -r 1 --worst-case ./s.csv", "is an input"},
    {"solve " FILES " -r 1 --trace t --save-decision t", "two results"},
    {"solve " FILES " -r 1 --trace - --json", "cannot both go to standard output"},
    {"solve - - -r 1", "only one file"},
    {"solve m.wdro none.csv -r 1", "none.csv: cannot open"},
    {"solve s.csv m.wdro -r 1", "s.csv:1:1: expected a keyword"},
    {"solve m.wdro d.csv -r 1", "d.csv:1:1: there is no column 'demand'"},
    {"solve " FILES " -r 1 --method static", "m.wdro:6:25: the static and moment methods"},
    {"evaluate " FILES, "--decision FILE is needed"},
    {"evaluate " FILES " --decision d.csv --norm 1", "only with --radius"},
    {"evaluate " FILES " --decision d.csv --radius auto", "give a number"},
    {"tune " FILES " --radius 1", "does not apply to 'tune'"},
    {"tune " FILES " --radii 1,x", "such as 0.1,0.3,1"},
    {"export " FILES " -r 1 --output p.mps", "FILE.cbf"},
    {"export " FILES " --output p.h --max-samples 3", "less than the 4 samples"}};

START_TEST(bad_usage_and_input_exit_with_2_and_print_no_result) {
    const Run *run = shell(2, "wdro %s", misuses[_i][0]);
    assert_holds(run->err, misuses[_i][1]);
    ck_assert_str_eq(run->out, "");
}
END_TEST

static const struct {
    const char *more, *command, *words[2];
} diagnoses[] = {
    {"low: order >= 5\nspare <= 9\norder + spare <= 4\n",
     "solve -r 1",
     {"m.wdro:7:1: infeasible", "rows 'low' and #4 (line 9) together"}},
    {"bounds\nspare <= -1\n", "solve -r 1", {"m.wdro:8:1: infeasible", "'spare', 0, is above"}},
    {"2 <= order <= 1\n", "solve -r 0", {"m.wdro:7:1: infeasible", "lower limit"}},
    {"bounds\norder <= 30\nshort <= 5\n", "solve -r 0", {"s.csv:5:1: infeasible", "sample 4"}},
    {"bounds\norder <= 30\nshort <= 5\n", "tune", {"s.csv:5:1: infeasible", "'serve'"}},
    {"bounds\nshort <= 5\n", "solve -r 1", {"'demand' can move", "bounds on 'demand' would help"}},
    {"never: short <= -1\n", "solve -r 0", {"infeasible", "'never'"}},
    {"bounds\nspare free\n", "solve -r 1", {"unbounded", "by lowering 'spare';"}},
    {"low: order >= 25\n", "evaluate --decision d.csv", {"m.wdro:7:1:", "breaks the first-stage"}},
    {"bounds\norder <= 5\n", "evaluate --decision d.csv -r 1", {"m.wdro:8:1:", "order = 20"}}};

START_TEST(no_optimum_is_explained_in_the_models_names) {
    char model[512];
    snprintf(model, sizeof model, MODEL "%s", diagnoses[_i].more);
    put_file("m.wdro", model);
    const Run *run = shell(3, "wdro %s " FILES " --json", diagnoses[_i].command);
    assert_holds(run->err, diagnoses[_i].words[0]);
    assert_holds(run->err, diagnoses[_i].words[1]);
    ck_assert(isnan(json_number(run->out, "objective")));
}
END_TEST

START_TEST(a_support_is_never_ignored_in_silence) {
    put_file("m.wdro", "first x\nuncertain demand\nminimize demand x\nbounds\ndemand <= 90\n");
    const Run *run = shell(2, "wdro solve " FILES " --radius 1 --method static");
    assert_holds(run->err, "cannot honour a support");
    put_file("m.wdro", MODEL "bounds\ndemand <= 35\n");
    run = shell(2, "wdro solve " FILES " --radius 1 --norm 1");
    assert_holds(run->err, "s.csv:5:1: 'demand' (column 1) is 40");
    assert_holds(shell(0, "wdro evaluate " FILES " --decision d.csv")->err, "s.csv:5:1: warning");
}
END_TEST

START_TEST(a_failed_write_is_an_error_and_spares_the_old_file) {
    const char *solve = "wdro solve data/material.wdro data/material.csv --radius 0.1";
    put_file("w.csv", "good");
    const Run *run = shell(1, "ulimit -f 4; %s --worst-case w.csv", solve);
    assert_holds(run->err, "w.csv: cannot write");
    assert_holds(run->out, "optimal");
    ck_assert_str_eq(shell(0, "cat w.csv; ls -A | grep tmp || true")->out, "good");
    assert_holds(shell(1, "%s --trace absent/t.csv", solve)->err, "absent/t.csv: cannot write");
    assert_holds(shell(1, "%s >&-", solve)->err, "cannot write to standard output");

    put_file("m.wdro", MODEL "order <= -1\n");
    run = shell(3, "wdro solve " FILES " -r 0 --save-decision w.csv");
    assert_holds(run->err, "'w.csv' is not written");
    ck_assert_str_eq(shell(0, "cat w.csv")->out, "good");
}
END_TEST

/* The sanitizers reserve more address space than any such cap allows. */
#ifndef WDRO_ARENA_GUARDS
START_TEST(the_program_ends_under_a_memory_cap) {
    const char *capped = "(ulimit -v 120000; unset OPENBLAS_NUM_THREADS; timeout -s KILL 60 wdro";
    assert_holds(shell(0, "%s solve " FILES " -r 1)", capped)->out, "optimal");
    assert_holds(shell(1, "yes 1 | %s solve m.wdro - -r 1)", capped)->err, "not enough memory");
}
END_TEST
#endif

START_TEST(a_file_on_standard_output_takes_the_reports_place) {
    const Run *run = shell(0, "wdro solve " FILES " -r 0 --save-decision - | "
                              "wdro evaluate " FILES " --decision - --json");
    assert_close(json_number(run->out, "objective"), 37.5, 1e-6);
}
END_TEST

/* Prints the options that some command's help has, and the page lacks. */
START_TEST(the_manual_names_every_option) {
    const char *const pages[] = {"command-line.md", "wdro.1"};
    for (int k = 0; k < COUNT(pages); k++) {
        const Run *run = shell(
            0,
            "for c in solve evaluate tune export lp cone convert; do wdro $c --help; done |"
            "awk '/^  --/ { print $1 }' | sort -u > all; tr -d '\\\\' < data/../docs/%s > page;"
            "grep -q radius all && for o in $(cat all); do grep -qe $o page || echo $o; done",
            pages[k]);
        ck_assert_str_eq(run->out, "");
    }
    assert_holds(shell(0, "wdro --help")->out, "usage: wdro COMMAND");
    assert_holds(shell(0, "wdro --version")->out, "wdro 1.");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_checked_fixture(tests, put_inputs, NULL);
    tcase_add_loop_test(tests, bad_usage_and_input_exit_with_2_and_print_no_result, 0,
                        COUNT(misuses));
    tcase_add_loop_test(tests, no_optimum_is_explained_in_the_models_names, 0, COUNT(diagnoses));
    tcase_add_test(tests, a_support_is_never_ignored_in_silence);
    tcase_add_test(tests, a_failed_write_is_an_error_and_spares_the_old_file);
    tcase_add_test(tests, a_file_on_standard_output_takes_the_reports_place);
#ifndef WDRO_ARENA_GUARDS
    tcase_add_test(tests, the_program_ends_under_a_memory_cap);
#endif
    tcase_add_test(tests, the_manual_names_every_option);
}
