/* A model as the text of a model file. */
#include "wdro_io.h"

#include "io/text/memory.h"
#include "io/text/number.h"

#include <stdlib.h>

enum { LINE_WIDTH = 80 }; /* a line breaks at the first chance beyond this */

typedef struct {
    FILE *file;
    const wdro_model *model;
    /* The terms of row r, the objective being row -1, are order[starts[r + 1] .. starts[r + 2]). */
    int *starts, *order;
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

static void sort_terms_by_row(Writer *writer) {
    const wdro_problem *problem = &writer->model->problem;
    for (int k = 0; k < problem->term_count; k++) {
        writer->starts[problem->terms[k].row + 1]++;
    }
    for (int r = 1; r <= problem->rows + 1; r++) {
        writer->starts[r] += writer->starts[r - 1];
    }
    for (int k = problem->term_count - 1; k >= 0; k--) {
        writer->order[--writer->starts[problem->terms[k].row + 1]] = k;
    }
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
        const wdro_term *term = &writer->model->problem.terms[writer->order[k]];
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

static void put_rows(Writer *writer) {
    const wdro_model *model = writer->model;
    put(writer, model->problem.rows > 0 ? "subject to\n" : "");
    for (int row = 0; row < model->problem.rows; row++) {
        double lower = model->problem.row_lower[row];
        double upper = model->problem.row_upper[row];
        put(writer, "  ");
        if (model->row_names[row]) {
            put(writer, model->row_names[row]);
            put(writer, ": ");
        }
        open_range(writer, lower, upper, isfinite(lower));
        put_sum(writer, row);
        close_range(writer, lower, upper);
    }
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
    put_rows(writer);
    const char *heading = "bounds\n";
    put_bounds(writer, model->variable_names, problem->lower, problem->upper,
               problem->first + problem->second, 0, &heading);
    put_bounds(writer, model->parameter_names, problem->support_lower, problem->support_upper,
               problem->parameters, -WDRO_INFINITY, &heading);
    put(writer, "end\n");
}

wdro_error wdro_write_model(FILE *file, const wdro_model *model, const char *comment) {
    Writer writer = {file, model, WDRO_NEW(int, model->problem.rows + 2),
                     WDRO_NEW(int, model->problem.term_count), 0};
    bool allocated = writer.starts && writer.order;
    if (allocated) {
        if (comment) {
            fprintf(file, "# %.*s\n", (int)strcspn(comment, "\r\n"), comment);
        }
        sort_terms_by_row(&writer);
        put_model(&writer);
    }
    free(writer.starts);
    free(writer.order);
    return allocated ? WDRO_OK : WDRO_ERROR_MEMORY;
}
