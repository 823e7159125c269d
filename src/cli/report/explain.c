/* Faults, diagnoses and notices: the solver's indices turned into names and places. */
#include "cli/report/explain.h"

#include "cli/console.h"
#include "cli/report/layout.h"

static wdro_position position_of(const wdro_position *positions, int index) {
    return positions && index != WDRO_NONE ? positions[index] : WDRO_NOWHERE;
}

static wdro_position sample_position(const Job *job, int sample) {
    bool known = job->table.lines && sample != WDRO_NONE;
    return known ? (wdro_position){job->table.lines[sample], 1} : WDRO_NOWHERE;
}

/* A row goes by its label, or else by its line. */
static void list_row(Listing *listing, const wdro_model *model, int row) {
    if (model->row_names[row]) {
        listing_add(listing, "'%.*s'", WDRO_SHOW(wdro_span(model->row_names[row])));
    } else {
        listing_add(listing, "#%d (line %d)", row + 1, position_of(model->row_positions, row).line);
    }
}

/* ---- Faults ---- */

static bool starts_with_value(Span text) {
    Span word = wdro_span_word(&text);
    word.end -= !wdro_span_empty(word) && word.end[-1] == ',';
    return wdro_is_digit(*word.start) || wdro_span_among(word, "inf wasserstein auto");
}

/* The library's advice follows a semicolon and names settings, which are options here. */
static void put_as_options(const char *message, char *text, size_t size) {
    const char *advice = strchr(message, ';');
    size_t used = 0;
    *text = '\0';
    for (Span rest = wdro_span(message); !wdro_span_empty(rest) && used < size;) {
        Span word = wdro_span_word(&rest);
        bool setting = advice && word.start > advice &&
                       wdro_span_among(word, "radius norm order method norm-max") &&
                       starts_with_value(rest);
        used += (size_t)snprintf(text + used, size - used, "%s%s%.*s", used > 0 ? " " : "",
                                 setting ? "--" : "", (int)wdro_span_size(word), word.start);
    }
}

static void point_at_term(const wdro_model *model, int index) {
    if (index == WDRO_NONE || model->problem.terms[index].parameter == WDRO_NONE) {
        return;
    }
    wdro_term term = model->problem.terms[index];
    bool alone = term.variable == WDRO_NONE;
    Listing row = {0};
    if (term.row != WDRO_OBJECTIVE) {
        list_row(&row, model, term.row);
    }
    fail_at(WDRO_OK, model->file, position_of(model->term_positions, index),
            "note: the uncertain '%s' %s%s%s in %s%s", model->parameter_names[term.parameter],
            alone ? "stands" : "multiplies '", alone ? "" : model->variable_names[term.variable],
            alone ? "" : "'", row.count > 0 ? "row " : "the objective", listing_text(&row));
}

int explain_fault(Job *job, wdro_error error) {
    watch_pause(&job->watch);
    if (error == WDRO_OK) {
        return 0;
    }
    const wdro_model *model = &job->model;
    if (error == WDRO_ERROR_MEMORY && job->missing_bytes > 0) {
        return fail_workspace(model->file, job->missing_bytes);
    }
    const wdro_fault *fault = &job->fault;
    char text[512];
    put_as_options(fault->message, text, sizeof text);
    if (fault->sample != WDRO_NONE) {
        bool named = fault->parameter != WDRO_NONE;
        return fail_at(error, job->table.file, sample_position(job, fault->sample),
                       "sample %d%s%s: %s", fault->sample + 1, named ? ", " : "",
                       named ? model->parameter_names[fault->parameter] : "", text);
    }
    if (fault->term != WDRO_NONE) {
        int code = fail_at(error, model->file, position_of(model->term_positions, fault->term),
                           "%s", text);
        point_at_term(model, fault->term);
        point_at_term(model, fault->other_term);
        return code;
    }
    if (fault->parameter != WDRO_NONE) {
        return fail_at(error, model->file,
                       position_of(model->parameter_positions, fault->parameter), "'%s': %s",
                       model->parameter_names[fault->parameter], text);
    }
    if (fault->variable != WDRO_NONE) {
        return fail_at(error, model->file, position_of(model->variable_positions, fault->variable),
                       "'%s': %s", model->variable_names[fault->variable], text);
    }
    return fail_at(error, fault->row == WDRO_NONE ? NULL : model->file,
                   position_of(model->row_positions, fault->row), "%s", text);
}

/* ---- No optimum ---- */

/* The rows that a diagnosis involves. */
typedef struct {
    char text[sizeof(Listing) + 16]; /* "row 'a'" or "rows 'a' and 'b'" */
    wdro_position position;          /* of the first */
    int count;
} Conflict;

static Conflict conflict_of(const wdro_model *model, const wdro_diagnosis *diagnosis) {
    Conflict conflict = {.text = "the rows"};
    Listing listing = {0};
    for (int row = 0; diagnosis->rows && row < model->problem.rows; row++) {
        if (diagnosis->rows[row]) {
            if (listing.count == 0) {
                conflict.position = position_of(model->row_positions, row);
            }
            list_row(&listing, model, row);
        }
    }
    conflict.count = listing.count;
    if (listing.count > 0) {
        snprintf(conflict.text, sizeof conflict.text, "row%s %s", plural(listing.count),
                 listing_text(&listing));
    }
    return conflict;
}

static void explain_bounds(const Job *job, int variable) {
    const wdro_model *model = &job->model;
    const char *name = model->variable_names[variable];
    wdro_position position = position_of(model->variable_positions, variable);
    double lower = model->problem.lower[variable];
    double upper = model->problem.upper[variable];
    if (lower > upper) {
        fail_at(WDRO_OK, model->file, position,
                "infeasible: the lower bound of '%s', %s, is above its upper bound, %s%s", name,
                wdro_number_text(lower).text, wdro_number_text(upper).text,
                lower == 0 ? "; a variable is at least 0 unless it is given a lower bound" : "");
    } else {
        fail_at(WDRO_OK, model->file, position,
                "infeasible: the decision has %s = %s, outside the bounds %s and %s", name,
                wdro_number_text(job->decision[variable]).text, wdro_number_text(lower).text,
                wdro_number_text(upper).text);
    }
}

static void explain_integrality(const Job *job, int variable) {
    const wdro_model *model = &job->model;
    wdro_position position = position_of(model->variable_positions, variable);
    if (variable == WDRO_NONE) {
        fail_at(WDRO_OK, model->file, position,
                "infeasible: no decision with whole numbers for the integer variables is feasible, "
                "though fractional ones are; --relax finds the best of those");
    } else if (job->options->decision) {
        fail_at(WDRO_OK, model->file, position,
                "infeasible: the decision has %s = %s, but that variable is integer; --relax "
                "allows fractions",
                model->variable_names[variable], wdro_number_text(job->decision[variable]).text);
    } else {
        fail_at(
            WDRO_OK, model->file, position,
            "infeasible: '%s' is integer, but no whole number lies between its bounds %s and %s",
            model->variable_names[variable], wdro_number_text(model->problem.lower[variable]).text,
            wdro_number_text(model->problem.upper[variable]).text);
    }
}

static bool has_uncertain_recourse_costs(const wdro_problem *problem) {
    bool found = false;
    for (const wdro_term *term = problem->terms; term < problem->terms + problem->term_count;
         term++) {
        found = found || (term->variable >= problem->first && term->parameter != WDRO_NONE);
    }
    return found;
}

static void explain_parameter(const Job *job, int parameter, const char *rows) {
    const wdro_model *model = &job->model;
    const char *name = model->parameter_names[parameter];
    bool bounded = isfinite(model->problem.support_lower[parameter]) ||
                   isfinite(model->problem.support_upper[parameter]);
    const char *help = bounded ? "tighter bounds" : "bounds";
    bool open = isinf(model->problem.support_lower[parameter]) ||
                isinf(model->problem.support_upper[parameter]);
    bool may_outgrow =
        open && job->options->settings.order == 1 && has_uncertain_recourse_costs(&model->problem);
    fail_at(WDRO_OK, model->file, position_of(model->parameter_positions, parameter),
            "infeasible: within the ball, '%s' can move until no second stage satisfies %s%s, %s; "
            "%s on '%s' would help%s, or a second-stage variable that pays for the shortfall",
            name, rows,
            may_outgrow
                ? ", or until a price times a quantity outgrows the transport cost of order 1"
                : "",
            job->options->decision ? "under this decision" : "whatever the decision", help, name,
            open ? " (--support samples takes them from the data)" : "");
}

static void explain_infeasible(const Job *job, const wdro_diagnosis *diagnosis) {
    const char *file = job->model.file;
    bool given = job->options->decision != NULL;
    Conflict rows = conflict_of(&job->model, diagnosis);
    if (diagnosis->cause == WDRO_CAUSE_INTEGRALITY) {
        explain_integrality(job, diagnosis->variable);
    } else if (diagnosis->cause == WDRO_CAUSE_PARAMETER && diagnosis->parameter != WDRO_NONE) {
        explain_parameter(job, diagnosis->parameter, rows.text);
    } else if (diagnosis->cause == WDRO_CAUSE_SAMPLE && diagnosis->sample != WDRO_NONE) {
        fail_at(WDRO_OK, job->table.file, sample_position(job, diagnosis->sample),
                given ? "infeasible: at sample %d, no second stage satisfies %s under this decision"
                      : "infeasible: no decision leaves a feasible second stage at every sample; "
                        "see sample %d and %s",
                diagnosis->sample + 1, rows.text);
    } else if (diagnosis->variable != WDRO_NONE && diagnosis->cause != WDRO_CAUSE_RECOURSE) {
        explain_bounds(job, diagnosis->variable);
    } else if (diagnosis->cause == WDRO_CAUSE_BOUNDS) {
        fail_at(WDRO_OK, file, rows.position,
                "infeasible: the lower limit of %s is above its upper limit", rows.text);
    } else if (diagnosis->cause == WDRO_CAUSE_FIRST_STAGE) {
        fail_at(WDRO_OK, file, rows.position,
                given ? "infeasible: the decision breaks the first-stage %s%s"
                      : "infeasible: no decision within its bounds satisfies the first-stage %s%s",
                rows.text, rows.count > 1 && !given ? " together" : "");
    } else {
        fail_at(WDRO_OK, file, rows.position, "infeasible: no second stage satisfies %s, %s",
                rows.text, given ? "under this decision" : "whatever the decision");
    }
}

static void explain_unbounded(const Job *job, const wdro_diagnosis *diagnosis) {
    const wdro_model *model = &job->model;
    const double *direction = diagnosis->direction;
    int variables = direction ? model->problem.first + model->problem.second : 0;
    double largest = 0;
    for (int j = 0; j < variables; j++) {
        largest = fmax(largest, fabs(direction[j]));
    }
    Listing rising = {0};
    Listing falling = {0};
    for (int j = 0; j < variables; j++) {
        if (fabs(direction[j]) > 1e-6 * largest) { /* the rest is rounding */
            listing_add(direction[j] > 0 ? &rising : &falling, "'%.*s'",
                        WDRO_SHOW(wdro_span(model->variable_names[j])));
        }
    }
    char sample[32] = "";
    if (diagnosis->sample != WDRO_NONE) {
        snprintf(sample, sizeof sample, "at sample %d, ", diagnosis->sample + 1);
    }
    const char *lowering = rising.count > 0 ? ", while lowering " : " by lowering ";
    fail_at(WDRO_OK, model->file, WDRO_NOWHERE,
            "unbounded: %sthe objective improves without end%s%s%s%s; a row or a bound is missing",
            sample, rising.count > 0 ? " by raising " : "", listing_text(&rising),
            falling.count > 0 ? lowering : "", listing_text(&falling));
}

int explain_status(const Job *job, wdro_status status, const wdro_diagnosis *diagnosis) {
    if (status == WDRO_INFEASIBLE) {
        explain_infeasible(job, diagnosis);
    } else if (status == WDRO_UNBOUNDED) {
        explain_unbounded(job, diagnosis);
    } else if (status == WDRO_LIMIT) {
        fail(WDRO_OK, "stopped early: %s%s", watch_limit_reason(&job->watch),
             watch_cancelled(&job->watch)
                 ? ""
                 : "; see --max-iterations, --max-cuts and --max-vertices");
    } else if (status == WDRO_NUMERICAL_TROUBLE) {
        fail(WDRO_OK, "stopped early: the bounds hold, but double precision cannot close the gap "
                      "between them; a larger --tolerance or more even units may help");
    } else if (status == WDRO_UNCERTIFIED) {
        note(job->options,
             "the objective and the %s bound rest on a local search, and are not proven; "
             "--norm-max auto proves them",
             job->model.problem.maximize ? "lower" : "upper");
    }
    return exit_code_of(status);
}

/* ---- Settings ---- */

void explain_settings(const Job *job) {
    const Options *options = job->options;
    const wdro_settings *settings = &options->settings;
    const wdro_tuning *tuning = &job->tuning;
    bool solved_a_ball =
        job->radius > 0 ||
        (tuning->count > 1 && tuning->points[tuning->count - 1].status == WDRO_OPTIMAL);
    if (job->result.radius_is_idle && solved_a_ball && job->result.decision && !options->decision &&
        job->model.problem.first > 0) {
        note(options, "the radius cannot change this decision: only right-hand sides are "
                      "uncertain, and they are unbounded where the cost rises fastest, so every "
                      "radius gives the decision of "
                      "the sample average (SAA); bounds on both sides of the parameters (or "
                      "--support samples), "
                      "--order 2 or --order inf would change that");
    }
    if (job->radius > 0 && fabs(1 / job->result.norm - 1 / settings->norm) > 1e-14) {
        note(options, "--norm %s is rounded to %s, a fraction that second-order cones can express",
             wdro_number_text(settings->norm).text, wdro_number_text(job->result.norm).text);
    }
    if (settings->norm_max != WDRO_NORM_MAX_AUTO && !wdro_has_uncertain_rows(&job->model.problem)) {
        note(options, "--norm-max has no effect, since no row is uncertain");
    }
#ifndef _OPENMP
    if (settings->threads > 1) {
        note(options, "--threads has no effect, since this program was built without OpenMP");
    }
#endif
}
