/* What the readers of LP and MPS files share. */
#include "io/program/program.h"

#include <stdlib.h>

void wdro_program_free(Program *program) {
    wdro_names_free(&program->row_names);
    wdro_names_free(&program->column_names);
    free(program->rows.items);
    free(program->columns.items);
    free(program->entries.items);
    free(program->products.items);
    free(program->rhs.name);
    free(program->ranges.name);
    free(program->bounds.name);
    *program = (Program){0};
}

void wdro_program_row_bounds(ProgramRow row, double *lower, double *upper) {
    double none = row.type == 'e' ? 0 : WDRO_INFINITY;
    double width = isnan(row.range) ? none : fabs(row.range);
    bool downward = row.type == 'l' || (row.type == 'e' && row.range < 0);
    double offset = downward ? -width : width;
    double other_end = isinf(offset) ? offset : row.rhs + offset;
    *lower = downward ? other_end : row.rhs;
    *upper = downward ? row.rhs : other_end;
}

int wdro_add_name(Text *text, Names *names, Span name, const char *kind) {
    if (wdro_span_size(name) > WDRO_MAX_NAME_BYTES) {
        wdro_text_fail(text, name.start, "this %s's name is over the limit of %d bytes", kind,
                       WDRO_MAX_NAME_BYTES);
        return WDRO_NONE;
    }
    int number = wdro_names_add(names, name);
    if (number >= WDRO_MAX_DIMENSION) {
        wdro_text_fail(text, NULL, "this %s is over the limit of %d", kind, WDRO_MAX_DIMENSION);
        return WDRO_NONE;
    }
    wdro_text_allocated(text, number != WDRO_NONE);
    return number;
}

int wdro_program_column(Program *program, Text *text, Span name, wdro_position position) {
    int column = wdro_add_name(text, &program->column_names, name, "column");
    ProgramColumn added = {.upper = WDRO_INFINITY, .position = position};
    return column < program->columns.count ||
                   wdro_text_allocated(text, WDRO_PUSH(program->columns, added))
               ? column
               : WDRO_NONE;
}

static bool has_room(const Program *program, Text *text) {
    return program->entries.count + program->products.count < WDRO_MAX_TERMS ||
           wdro_text_fail(text, NULL, "the matrix is over the limit of %d entries", WDRO_MAX_TERMS);
}

bool wdro_program_add_entry(Program *program, Text *text, wdro_entry entry) {
    return has_room(program, text) && wdro_text_allocated(text, WDRO_PUSH(program->entries, entry));
}

bool wdro_program_add_product(Program *program, Text *text, Product product) {
    return product.value == 0 || (has_room(program, text) &&
                                  wdro_text_allocated(text, WDRO_PUSH(program->products, product)));
}

void wdro_make_binary(ProgramColumn *column) {
    column->lower = fmax(column->lower, 0);
    column->upper = fmin(column->upper, 1);
    column->integer = column->has_lower = true;
}

bool wdro_program_finish(Program *program, Text *text, bool warn_of_repeats) {
    for (int j = 0; j < program->columns.count; j++) {
        ProgramColumn *column = &program->columns.items[j];
        if (column->semicontinuous) { /* the hull of 0 and the interval */
            column->lower = fmin(column->lower, 0);
            column->upper = fmax(column->upper, 0);
        }
        program->discrete += column->integer || column->semicontinuous;
    }
    wdro_entry repeated = wdro_merge_entries(&program->entries);
    if (repeated.row != WDRO_NONE) {
        const char *row = program->row_names.list.items[repeated.row];
        const char *column = program->column_names.list.items[repeated.column];
        if (!isfinite(repeated.value)) {
            return wdro_text_fail(text, NULL, "the entries of column '%s' in row '%s' overflow",
                                  column, row);
        }
        wdro_warn(warn_of_repeats ? text->messages : NULL, text->name, WDRO_NOWHERE,
                  "repeated entries, such as those of column '%s' in row '%s', are added up",
                  column, row);
    }
    return true;
}

wdro_error wdro_program_refuse_discrete(const Program *program, int column, const char *file,
                                        const char *advice, wdro_messages *messages) {
    const ProgramColumn *discrete = &program->columns.items[column];
    if (!discrete->integer && !discrete->semicontinuous) {
        return WDRO_OK;
    }
    return wdro_complain(messages, WDRO_ERROR_INPUT, file, discrete->discrete_at,
                         "variable '%s' is %s, and %s", program->column_names.list.items[column],
                         discrete->semicontinuous ? "semicontinuous" : "integer", advice);
}

wdro_error wdro_program_check_linear(const Program *program, const char *file,
                                     wdro_messages *messages) {
    if (program->products.count > 0) {
        const Product *product = program->products.items;
        char *const *names = program->column_names.list.items;
        return wdro_complain(messages, WDRO_ERROR_INPUT, file, product->position,
                             "the quadratic term '%s * %s' is not supported: this must be a linear "
                             "program",
                             names[product->left], names[product->right]);
    }
    if (program->maximize_comment.line > 0) {
        wdro_warn(messages, file, program->maximize_comment,
                  "this comment has no effect; to maximize, replace it by OBJSENSE MAX");
    }
    return WDRO_OK;
}
