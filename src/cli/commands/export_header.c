/* The model as C data, with the least workspace that serves it well, and the flags that it needs.
 */
#include "cli/commands/export_header.h"

#include "cli/commands/constant_slopes.h"
#include "cli/console.h"
#include "cli/report/explain.h"
#include "cli/report/layout.h"
#include "cli/report/result_files.h"
#include "io/write/json.h"

#include <stdlib.h>

typedef struct {
    wdro_settings settings;
    wdro_c_data data;
    HeaderExtras extras;
    size_t sample_bytes, table_bytes, cut_bytes; /* of the workspace */
} ExportedHeader;

static wdro_error write_header(FILE *file, const void *content) {
    const ExportedHeader *header = content;
    wdro_write_c_header(file, &header->data, &header->extras);
    return WDRO_OK;
}

/* The least workspace has no table of vertices unless the settings ask for one, so a short one is
 * asked for. Listing the vertices can take more room than the list. */
static wdro_error create_exported_solver(Job *job, wdro_settings *settings, wdro_solver **solver) {
    bool chooses = settings->max_vertices == 0 && settings->norm_max == WDRO_NORM_MAX_AUTO &&
                   settings->radius > 0;
    int vertices = chooses ? wdro_count_vertices(job->solver) : 0;
    for (int room = vertices;; room += room / 4 + 1) {
        wdro_destroy(*solver);
        settings->max_vertices = chooses ? room : settings->max_vertices;
        wdro_error error = wdro_create(&job->model.problem, job->table.samples.count, settings,
                                       solver, &job->fault);
        error = error ? error : wdro_set_samples(*solver, &job->table.samples, &job->fault);
        if (error || vertices == 0 || room > 4 * vertices || wdro_count_vertices(*solver) > 0) {
            return error;
        }
    }
}

static wdro_error choose_build(Job *job, ExportedHeader *header) {
    wdro_solver *solver = NULL;
    wdro_error error = create_exported_solver(job, &header->settings, &solver);
    char *flags = header->extras.flags;
    for (int k = 0; !error && wdro_build_flag(solver, k); k++) {
        size_t used = strlen(flags);
        snprintf(flags + used, sizeof header->extras.flags - used, "%s%s", k > 0 ? " " : "",
                 wdro_build_flag(solver, k));
    }
    wdro_destroy(solver);
    return error;
}

/* What the workspace would lose with these settings and samples. */
static size_t bytes_saved(const ExportedHeader *header, wdro_settings settings, int samples) {
    size_t all = header->data.workspace_bytes;
    size_t bytes = all;
    wdro_least_workspace_size(&header->data.model->problem, samples, &settings, &bytes, NULL);
    return bytes < all ? all - bytes : 0;
}

static void itemize_workspace(ExportedHeader *header) {
    wdro_settings settings = header->settings;
    int samples = header->data.max_samples;
    settings.max_vertices = settings.norm_max == WDRO_NORM_MAX_AUTO ? 0 : 1;
    header->table_bytes = bytes_saved(header, settings, samples);
    settings.max_cuts = 1;
    header->cut_bytes = bytes_saved(header, settings, samples) - header->table_bytes;
    header->sample_bytes =
        bytes_saved(header, settings, 1) - header->table_bytes - header->cut_bytes;
}

static void report_header(const Job *job, const ExportedHeader *header) {
    const Options *options = job->options;
    size_t all = header->data.workspace_bytes;
    const struct {
        const char *key, *label;
        size_t value;
    } sizes[] = {{"max_samples", "room for samples", (size_t)header->data.max_samples},
                 {"workspace_bytes", "workspace bytes", all},
                 {"model_bytes", "  model and solvers",
                  all - header->sample_bytes - header->cut_bytes - header->table_bytes},
                 {"sample_bytes", "  samples", header->sample_bytes},
                 {"cut_bytes", "  pool of cuts", header->cut_bytes},
                 {"vertex_bytes", "  table of vertices", header->table_bytes}};
    if (options->json) {
        Json json = {.file = stdout};
        wdro_json_open(&json, NULL, '{');
        wdro_json_string(&json, "output", options->output);
        wdro_json_number(&json, "radius", job->radius);
        wdro_json_number(&json, "samples", job->table.samples.count);
        for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++) {
            wdro_json_number(&json, sizes[k].key, (double)sizes[k].value);
        }
        wdro_json_string(&json, "flags", header->extras.flags);
        wdro_json_close(&json, '}');
    } else if (!output_is_taken(options)) {
        print_field("written", "%s", options->output);
        print_amount("radius", job->radius);
        for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++) {
            if (sizes[k].value > 0) {
                print_field(sizes[k].label, "%zu", sizes[k].value);
            }
        }
        print_field("compile with", "%s", header->extras.flags);
    }
}

int export_header(Job *job) {
    const Options *options = job->options;
    int count = job->table.samples.count;
    if (options->max_samples > 0 && options->max_samples < count) {
        return fail_usage(options->command,
                          "--max-samples %d is less than the %d samples that the header will hold; "
                          "raise it, or give fewer samples",
                          options->max_samples, count);
    }
    const char *slash = strrchr(options->output, '/');
    const char *file_name = slash ? slash + 1 : options->output;
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)(strlen(file_name) - strlen(".h")), file_name);
    ExportedHeader header = {.settings = options->settings};
    wdro_model_settings(&job->model, &header.settings);
    header.settings.radius = job->radius;
    header.settings.time_limit = WDRO_INFINITY;
    header.data = (wdro_c_data){name,
                                &job->model,
                                &job->table.samples,
                                &header.settings,
                                options->max_samples > 0 ? options->max_samples : count,
                                0};
    wdro_error error = choose_build(job, &header);
    error = error ? error
                  : wdro_least_workspace_size(&job->model.problem, header.data.max_samples,
                                              &header.settings, &header.data.workspace_bytes,
                                              &job->fault);
    int code = explain_fault(job, error);
    if (code == 0) {
        code = find_constant_slopes(job, &header.extras)
                   ? write_file(options->output, write_header, &header)
                   : fail_memory();
    }
    if (code == 0) {
        itemize_workspace(&header);
        report_header(job, &header);
    }
    free(header.extras.slopes.items);
    return code;
}
