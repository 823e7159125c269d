/* wdro export: the robust problem as one cone program in CBF, or the model as C data. */
#include "cli/commands/commands.h"
#include "cli/commands/export_header.h"
#include "cli/commands/run_job.h"
#include "cli/console.h"
#include "cli/report/explain.h"
#include "cli/report/layout.h"
#include "cli/report/result_files.h"
#include "io/write/json.h"
#include "wdro_formats.h"

/* A size of what was written. */
typedef struct {
    const char *key, *label;
    double value;
} Size;

static void report(const Job *job, const Size sizes[2]) {
    const Options *options = job->options;
    if (options->json) {
        Json json = {.file = stdout};
        wdro_json_open(&json, NULL, '{');
        wdro_json_string(&json, "output", options->output);
        wdro_json_number(&json, "radius", job->radius);
        wdro_json_number(&json, "samples", job->table.samples.count);
        wdro_json_number(&json, sizes[0].key, sizes[0].value);
        wdro_json_number(&json, sizes[1].key, sizes[1].value);
        wdro_json_close(&json, '}');
    } else if (!output_is_taken(options)) {
        print_field("written", "%s", options->output);
        print_amount("radius", job->radius);
        print_field(sizes[0].label, "%.0f", sizes[0].value);
        print_field(sizes[1].label, "%.0f", sizes[1].value);
    }
}

typedef struct {
    wdro_cone_problem *program;
    char comment[160];
} Program;

static wdro_error write_program(FILE *file, const void *content) {
    const Program *exported = content;
    return wdro_write_cbf(file, exported->program, exported->comment);
}

static int export_program(Job *job) {
    /* With uncertain rows, the program holds the cones that a solve finds. */
    bool needs_solve = job->radius > 0 && wdro_has_uncertain_rows(&job->model.problem);
    int code = needs_solve ? explain_fault(job, job_solve(job)) : 0;
    if (code != 0) {
        return code;
    }
    explain_settings(job);
    int outcome = explain_status(job, job->result.status, &job->result.diagnosis);
    if (outcome != EXIT_DONE) {
        fail(WDRO_OK, "'%s' is not written, since it needs the cones of a finished solve",
             job->options->output);
        return outcome;
    }
    Program exported = {NULL, ""};
    snprintf(exported.comment, sizeof exported.comment,
             "Written by wdro %s, for %d samples at radius %s. The first %d variables are the "
             "decision.",
             wdro_version(), job->table.samples.count, wdro_number_text(job->radius).text,
             job->model.problem.first);
    code = explain_fault(job, wdro_export(job->solver, &exported.program, &job->fault));
    if (code != 0) {
        return code;
    }
    code = write_file(job->options->output, write_program, &exported);
    if (code == 0) {
        report(job, (Size[]){{"variables", "variables", exported.program->columns},
                             {"constraints", "constraints", exported.program->rows}});
    }
    wdro_export_free(exported.program);
    return code;
}

static int export_job(Job *job) {
    return has_extension(job->options->output, ".h") ? export_header(job) : export_program(job);
}

int run_export(const Options *options) {
    return run_job(options, export_job);
}
