/* An engine's outcome for a person or as JSON: the solution and its residuals, or the certificate
 * that there is none. */
#include "cli/report/engine_report.h"

#include "cli/console.h"
#include "cli/report/layout.h"
#include "io/write/json.h"

enum { NAME_ROOM = WDRO_MAX_NAME_BYTES + 1 };

double engine_tolerance(const Options *options, double standard) {
    return options->tolerance_given ? options->settings.tolerance : standard;
}

wdro_cone_settings cone_settings(const Options *options, wdro_monitor monitor) {
    wdro_cone_settings settings = wdro_cone_default_settings();
    settings.tolerance = engine_tolerance(options, settings.tolerance);
    settings.max_iterations = options->settings.max_iterations;
    settings.monitor = monitor;
    return settings;
}

static const char *name_of(const NamedVector *vector, int i, char room[NAME_ROOM]) {
    if (vector->names) {
        return vector->names[i];
    }
    snprintf(room, NAME_ROOM, "%c%d", vector->letter, i);
    return room;
}

static bool has_iterate(const EngineReport *report) {
    return report->status != WDRO_INFEASIBLE && report->status != WDRO_UNBOUNDED;
}

/* ---- JSON ---- */

static void write_vector(Json *json, const char *key, const NamedVector *vector, bool known) {
    char room[NAME_ROOM];
    if (!known) {
        wdro_json_string(json, key, NULL);
        return;
    }
    wdro_json_open(json, key, '{');
    for (int i = 0; i < vector->count; i++) {
        wdro_json_number(json, name_of(vector, i, room), vector->values[i]);
    }
    wdro_json_close(json, '}');
}

static void write_certificate(Json *json, const EngineReport *report) {
    if (has_iterate(report)) {
        wdro_json_string(json, "certificate", NULL);
        return;
    }
    wdro_json_open(json, "certificate", '{');
    if (report->status == WDRO_UNBOUNDED) {
        write_vector(json, "ray", &report->ray, true);
    } else {
        write_vector(json, "rows", &report->duals, true);
        write_vector(json, "columns", &report->reduced_costs, true);
        wdro_json_string(json, "crossed_bounds", report->crossed_bounds);
    }
    wdro_json_close(json, '}');
}

static void print_json(const EngineReport *report, double seconds) {
    Json json = {.file = stdout};
    bool known = has_iterate(report);
    wdro_json_open(&json, NULL, '{');
    wdro_json_string(&json, "status", wdro_status_name(report->status));
    wdro_json_number(&json, "objective", known ? report->objective : NAN);
    wdro_json_number(&json, "primal_residual", known ? report->primal_residual : NAN);
    wdro_json_number(&json, "dual_residual", known ? report->dual_residual : NAN);
    wdro_json_number(&json, "gap", known ? report->gap : NAN);
    wdro_json_number(&json, "iterations", report->iterations);
    wdro_json_number(&json, "seconds", seconds);
    wdro_json_number(&json, "relaxed", report->relaxed);
    write_vector(&json, "decision", &report->x, report->status != WDRO_INFEASIBLE);
    write_vector(&json, "duals", &report->duals, known);
    write_vector(&json, "reduced_costs", &report->reduced_costs, known);
    write_certificate(&json, report);
    wdro_json_close(&json, '}');
}

/* ---- Text ---- */

static void print_vector(const char *title, const NamedVector *vector) {
    char room[NAME_ROOM];
    int zeros = 0;
    printf("\n%s\n", title);
    for (int i = 0; i < vector->count; i++) {
        if (vector->values[i] == 0) {
            zeros++;
        } else {
            fputs("  ", stdout);
            print_name(name_of(vector, i, room), 20);
            printf(" %s\n", wdro_rounded_text(vector->values[i], 10).text);
        }
    }
    if (zeros > 0) {
        printf("  (%d of %d at 0)\n", zeros, vector->count);
    }
}

static void print_text(const EngineReport *report, double seconds) {
    print_field("status", "%s", wdro_status_name(report->status));
    if (has_iterate(report)) {
        print_field("objective", "%s", wdro_rounded_text(report->objective, 10).text);
        print_field("primal residual", "%.1e", report->primal_residual);
        print_field("dual residual", "%.1e", report->dual_residual);
        print_field("gap", "%.1e", report->gap);
    }
    print_field("iterations", "%d (%s)", report->iterations, report->method);
    print_time(seconds);
    if (report->status == WDRO_UNBOUNDED) {
        print_vector("a feasible point", &report->x);
        print_vector("a direction of endless improvement", &report->ray);
    } else if (has_iterate(report)) {
        print_vector(report->status == WDRO_OPTIMAL ? "solution" : "the iterate at the stop",
                     &report->x);
    } else if (!report->crossed_bounds) {
        print_vector("proof: multipliers of the rows", &report->duals);
        print_vector("proof: multipliers of the columns", &report->reduced_costs);
    }
}

/* ---- The cause ---- */

/* Names the largest items, leaving out those that are rounding noise beside them. */
static const char *name_largest(const NamedVector *vector, Listing *listing) {
    char room[NAME_ROOM];
    double largest = 0;
    for (int i = 0; i < vector->count; i++) {
        largest = fmax(largest, fabs(vector->values[i]));
    }
    for (int i = 0; i < vector->count; i++) {
        if (fabs(vector->values[i]) > 1e-6 * largest) {
            listing_add(listing, "%s", name_of(vector, i, room));
        }
    }
    return listing_text(listing);
}

static void explain(const Watch *watch, const EngineReport *report) {
    Listing listing = {0};
    if (report->status == WDRO_INFEASIBLE && report->crossed_bounds) {
        fail(WDRO_OK, "infeasible: the lower bound of '%s' is above its upper bound",
             report->crossed_bounds);
    } else if (report->status == WDRO_INFEASIBLE) {
        fail(WDRO_OK, "infeasible: no allowed values of the variables satisfy %s",
             name_largest(&report->duals, &listing));
    } else if (report->status == WDRO_UNBOUNDED) {
        fail(WDRO_OK, "unbounded: the objective improves without end along %s",
             name_largest(&report->ray, &listing));
    } else if (report->status == WDRO_LIMIT) {
        fail(WDRO_OK, "not solved: %s", watch_limit_reason(watch));
    } else if (report->status == WDRO_NUMERICAL_TROUBLE) {
        fail(WDRO_OK, "not solved: the residuals stopped falling before they met the tolerance");
    }
}

int report_engine(Watch *watch, wdro_error error, const wdro_fault *fault,
                  const EngineReport *report) {
    const Options *options = watch->options;
    double seconds = watch_pause(watch);
    if (error != WDRO_OK) {
        return fail_at(error, options->files[0], WDRO_NOWHERE, "%s",
                       fault->message ? fault->message : wdro_error_name(error));
    }
    if (report->relaxed > 0) {
        note(options, "this is the continuous relaxation of %d variable%s", report->relaxed,
             plural(report->relaxed));
    }
    if (options->json) {
        print_json(report, seconds);
    } else {
        print_text(report, seconds);
    }
    explain(watch, report);
    return exit_code_of(report->status);
}
