/* wdro solve and wdro tune: the robust decision, at a given radius or at a cross-validated one. */
#include "cli/commands/commands.h"
#include "cli/commands/run_job.h"
#include "cli/console.h"
#include "cli/report/decision_table.h"
#include "cli/report/explain.h"
#include "cli/report/layout.h"
#include "cli/report/moves.h"
#include "cli/report/report.h"
#include "cli/report/tuning_report.h"

static void print_text(const Job *job) {
    if (job->tuning.count > 0) {
        print_tuning(job);
    }
    print_objective(job);
    print_ball(job);
    print_field("samples", "%d", job->table.samples.count);
    print_field("iterations", "%d", job->result.iterations);
    if (job->result.extreme_points > 0) {
        print_field("extreme points", "%d", job->result.extreme_points);
    }
    print_time(job->seconds);
    print_decision(job);
    print_moves(job);
}

static void print_json(const Job *job) {
    Json json = open_report(job);
    if (job->tuning.count > 0) {
        write_tuning(&json, job);
    }
    wdro_json_close(&json, '}');
}

int solve_job(Job *job) {
    const Options *options = job->options;
    int code = explain_fault(job, job_solve(job));
    if (code == 0 && job->result.decision) {
        code = explain_fault(job, job_evaluate(job));
    }
    wdro_result worst = {.status = WDRO_OPTIMAL};
    if (code == 0 && wants_worst_case(options) && job->result.decision &&
        job->result.status != WDRO_NUMERICAL_TROUBLE) {
        code = explain_fault(job, job_worst_case(job, &worst, true));
    }
    if (code != 0) {
        return code;
    }
    print_report(job, print_text, print_json);
    code = conclude(job);
    bool worst_case_failed = code == EXIT_DONE && exit_code_of(worst.status) != EXIT_DONE;
    return worst_case_failed ? explain_status(job, worst.status, &worst.diagnosis) : code;
}

int run_solve(const Options *options) {
    return run_job(options, solve_job);
}
