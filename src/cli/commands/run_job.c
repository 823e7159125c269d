/* What solve, evaluate, tune and export do before and after their own work. */
#include "cli/commands/run_job.h"

#include "cli/report/explain.h"
#include "cli/report/result_files.h"

int run_job(const Options *options, int (*work)(Job *job)) {
    int code = check_result_files(options);
    if (code != 0) {
        return code;
    }
    Job job;
    code = job_load(&job, options);
    if (code == 0) {
        code = explain_fault(&job, job_start(&job));
    }
    if (code == 0) {
        code = work(&job);
    }
    job_free(&job);
    return code;
}
