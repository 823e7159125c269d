/* A model as the text of a model file. */
#include "wdro_io.h"

#include "base/traps.h"
#include "io/text/memory.h"
#include "io/text/number.h"

#include <stdlib.h>

enum { LINE_WIDTH = 80 }; /* a line breaks at the first chance beyond this */

typedef struct {
    FILE *file;
    const wdro_model *model;
    /* Rows are numbered on into the support's, and the objective is row -1. The terms of row r are
     * terms[starts[r + 1] .. starts[r + 2]). */
    int *starts;
    wdro_term *terms;
    int column;
} Writer;

static void put(Writer *writer, const char *text) {
    fputs(text, writer->file);
    const char *line_end = strrchr(text, '\n');
    writer->column = line_end ? (int)strlen(line_end + 1) : writer->column + (int)strlen(text);
}

static void put_number(Writer *writer, double value) {
    put(writer, wdro_number_text(value).text);
}

/* Term k of the problem, or beyond those an entry of the support's rows. */
static wdro_term term_at(const wdro_model *model, int k) {
    const wdro_problem *problem = &model->problem;
    if (k < problem->term_count) {
        return problem->terms[k];
    }
    wdro_entry entry = model->support.entries[k - problem->term_count];
    return (wdro_term){problem->rows + entry.row, WDRO_NONE, entry.column, entry.value};
}

static void sort_terms_by_row(Writer *writer, int rows, int count) {
    for (int k = 0; k < count; k++) {
        writer->starts[term_at(writer->model, k).row + 1]++;
    }
    for (int r = 1; r <= rows + 1; r++) {
        writer->starts[r] += writer->starts[r - 1];
    }
    for (int k = count - 1; k >= 0; k--) {
        wdro_term term = term_at(writer->model, k);
        writer->terms[--writer->starts[term.row + 1]] = term;
    }
}

static bool any_has_stem(char *const *names, int count, const char *stem) {
    for (int i = 0; i < count; i++) {
        Span rest = wdro_span(names[i]);
        if (wdro_span_take(&rest, stem) && (wdro_span_empty(rest) || *rest.start == '[')) {
            return true;
        }
    }
    return false;
}

/* These keywords, of seven letters, yield to a declared name. Letter case counts only in names,
 * so some spelling with capitals is still free. */
static void put_keyword(Writer *writer, const char keyword[8]) {
    const wdro_model *model = writer->model;
    char word[8] = "";
    bool taken = true;
    for (unsigned capitals = 0; taken && capitals < 1U << 7; capitals++) {
        for (unsigned i = 0; i < 7; i++) {
            word[i] = (char)(capitals >> i & 1 ? keyword[i] - 'a' + 'A' : keyword[i]);
        }
        taken = any_has_stem(model->variable_names, model->problem.first + model->problem.second,
                             word) ||
                any_has_stem(model->parameter_names, model->problem.parameters, word);
    }
    put(writer, word);
    put(writer, "\n");
}

static void put_declaration(Writer *writer, const char *keyword, char *const *names, int count) {
    for (int i = 0; i < count; i++) {
        put(writer, writer->column == 0 ? keyword : "");
        put(writer, " ");
        put(writer, names[i]);
        put(writer, i + 1 == count || writer->column > LINE_WIDTH ? "\n" : "");
    }
}

static void put_term(Writer *writer, const wdro_term *term) {
    bool named = term->parameter != WDRO_NONE || term->variable != WDRO_NONE;
    if (!named || fabs(term->value) != 1) {
        put_number(writer, fabs(term->value));
        put(writer, named ? " " : "");
    }
    if (term->parameter != WDRO_NONE) {
        put(writer, writer->model->parameter_names[term->parameter]);
        put(writer, term->variable != WDRO_NONE ? " " : "");
    }
    if (term->variable != WDRO_NONE) {
        put(writer, writer->model->variable_names[term->variable]);
    }
}

static void put_sum(Writer *writer, int row) {
    int start = writer->starts[row + 1];
    int end = writer->starts[row + 2];
    put(writer, start == end ? "0" : "");
    for (int k = start; k < end; k++) {
        const wdro_term *term = &writer->terms[k];
        if (k == start) {
            put(writer, term->value < 0 ? "-" : "");
        } else {
            put(writer, term->value < 0 ? " -" : " +");
            put(writer, writer->column > LINE_WIDTH ? "\n    " : " ");
        }
        put_term(writer, term);
    }
}

/* A statement is put as: what opens a range, its body, and then the closing relation. */
static void open_range(Writer *writer, double lower, double upper, bool shows_lower) {
    if (shows_lower && lower != upper && isfinite(upper)) {
        put_number(writer, lower);
        put(writer, " <= ");
    }
}

static void close_range(Writer *writer, double lower, double upper) {
    if (lower == upper) {
        put(writer, " = ");
    } else {
        put(writer, isfinite(upper) ? " <= " : " >= ");
    }
    put_number(writer, isfinite(upper) ? upper : lower);
    put(writer, "\n");
}

static void put_rows(Writer *writer, char *const *labels, const double *lower, const double *upper,
                     int count, int first_row) {
    for (int r = 0; r < count; r++) {
        put(writer, "  ");
        if (labels && labels[r]) {
            put(writer, labels[r]);
            put(writer, ": ");
        }
        open_range(writer, lower[r], upper[r], isfinite(lower[r]));
        put_sum(writer, first_row + r);
        close_range(writer, lower[r], upper[r]);
    }
}

static void put_integers(Writer *writer) {
    const wdro_model *model = writer->model;
    put_keyword(writer, "integer");
    for (int j = 0; j < model->problem.first; j++) {
        if (model->integer[j]) {
            put(writer, writer->column > LINE_WIDTH ? "\n" : "");
            put(writer, writer->column == 0 ? "  " : " ");
            put(writer, model->variable_names[j]);
        }
    }
    put(writer, "\n");
}

/* Puts the bounds that differ from [usual_lower, infinity). `heading` goes before the first. */
static void put_bounds(Writer *writer, char *const *names, const double *lower, const double *upper,
                       int count, double usual_lower, const char **heading) {
    for (int i = 0; i < count; i++) {
        if (lower[i] == usual_lower && isinf(upper[i])) {
            continue;
        }
        put(writer, *heading);
        *heading = "";
        put(writer, "  ");
        open_range(writer, lower[i], upper[i], lower[i] != usual_lower);
        put(writer, names[i]);
        if (isinf(lower[i]) && isinf(upper[i])) {
            put(writer, " free\n");
        } else {
            close_range(writer, lower[i], upper[i]);
        }
    }
}

static void put_model(Writer *writer) {
    const wdro_model *model = writer->model;
    const wdro_problem *problem = &model->problem;
    put_declaration(writer, "first", model->variable_names, problem->first);
    put_declaration(writer, "second", model->variable_names + problem->first, problem->second);
    put_declaration(writer, "uncertain", model->parameter_names, problem->parameters);
    put(writer, problem->maximize ? "\nmaximize\n  " : "\nminimize\n  ");
    put_sum(writer, WDRO_OBJECTIVE);
    put(writer, "\n");
    put(writer, problem->rows > 0 ? "subject to\n" : "");
    put_rows(writer, model->row_names, problem->row_lower, problem->row_upper, problem->rows, 0);
    const char *heading = "bounds\n";
    put_bounds(writer, model->variable_names, problem->lower, problem->upper,
               problem->first + problem->second, 0, &heading);
    put_bounds(writer, model->parameter_names, problem->support_lower, problem->support_upper,
               problem->parameters, -WDRO_INFINITY, &heading);
    if (model->support.rows > 0) {
        put_keyword(writer, "support");
        put_rows(writer, model->support_names, model->support.lower, model->support.upper,
                 model->support.rows, problem->rows);
    }
    if (model->integer) {
        put_integers(writer);
    }
    put(writer, "end\n");
}

wdro_error wdro_write_model(FILE *file, const wdro_model *model, const char *comment) {
    HOLD_TRAPS;
    int rows = model->problem.rows + model->support.rows;
    int terms = model->problem.term_count + model->support.entry_count;
    Writer writer = {file, model, WDRO_NEW(int, rows + 2), WDRO_NEW(wdro_term, terms), 0};
    bool allocated = writer.starts && writer.terms;
    if (allocated) {
        if (comment) {
            fprintf(file, "# %.*s\n", (int)strcspn(comment, "\r\n"), comment);
        }
        sort_terms_by_row(&writer, rows, terms);
        put_model(&writer);
    }
    free(writer.starts);
    free(writer.terms);
    return allocated ? WDRO_OK : WDRO_ERROR_MEMORY;
}
