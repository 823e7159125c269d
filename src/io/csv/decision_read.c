/* A decision file: a row "name,value" for each first-stage variable, in any order. */
#include "base/traps.h"
#include "io/csv/sheet.h"
#include "io/text/names.h"

#include <stdlib.h>

enum { MOST_TITLE_LINES = 500 };

typedef struct {
    Sheet sheet;
    Names variables;        /* of both stages, numbered as in the model */
    Names aliases;          /* x_1 and x1 for x[1] */
    WDRO_LIST(int) aliased; /* the variable of each; WDRO_NONE if it fits several */
    int name_column, value_column;
    int width; /* of the header, or else of the first row's names and values */
} DecisionReader;

static int variable_named(const DecisionReader *reader, Span name) {
    HeadingKey room;
    int variable = wdro_names_find(&reader->variables, name);
    int alias = variable == WDRO_NONE
                    ? wdro_names_find(&reader->aliases, wdro_member_key(name, 0, &room))
                    : WDRO_NONE;
    return alias == WDRO_NONE ? variable : reader->aliased.items[alias];
}

static int column_headed(const Sheet *sheet, const char *headings) {
    for (int i = 0; i < sheet->cells.count; i++) {
        if (wdro_span_among(sheet->cells.items[i].text, headings)) {
            return i;
        }
    }
    return WDRO_NONE;
}

/* Takes the columns from the row if it is the header, or a first row without one. */
static bool find_columns(DecisionReader *reader, bool *is_header) {
    Sheet *sheet = &reader->sheet;
    reader->name_column = column_headed(sheet, "name variable");
    reader->value_column = column_headed(sheet, "value");
    reader->width = sheet->cells.count;
    *is_header = reader->name_column != WDRO_NONE && reader->value_column != WDRO_NONE;
    if (*is_header) {
        return true;
    }
    reader->name_column = 0;
    reader->value_column = 1;
    reader->width = 2;
    Span name = wdro_sheet_name(sheet, 0);
    return sheet->cells.count >= 2 && variable_named(reader, name) != WDRO_NONE &&
           wdro_looks_numeric(wdro_sheet_cell(sheet, 1));
}

/* Leaves the sheet just before the first row of values. */
static bool find_rows(DecisionReader *reader) {
    Sheet *sheet = &reader->sheet;
    Cursor before = sheet->text.cursor;
    Span line;
    for (; before.number < MOST_TITLE_LINES && wdro_text_next_line(&sheet->text, &line);
         before = sheet->text.cursor) {
        for (Span each = wdro_sheet_delimiters(sheet); !wdro_span_empty(each); each.start++) {
            bool is_header = false;
            sheet->delimiter = *each.start;
            if (wdro_sheet_split(sheet, line) && find_columns(reader, &is_header)) {
                sheet->text.cursor = is_header ? sheet->text.cursor : before;
                return true;
            }
        }
    }
    return wdro_text_fail_at(&sheet->text, (wdro_position){1, 1},
                             "this is not a decision for the model; it needs the header "
                             "'name,value' and a row for each first-stage variable");
}

/* The first-stage variable that the row names, or WDRO_NONE after a failure. */
static int find_variable(DecisionReader *reader, const wdro_model *model) {
    Text *text = &reader->sheet.text;
    const char *at = wdro_sheet_cell(&reader->sheet, reader->name_column).start;
    Span name = wdro_sheet_name(&reader->sheet, reader->name_column);
    int variable = variable_named(reader, name);
    if (variable >= model->problem.first - model->hidden_first) {
        wdro_text_fail(text, at,
                       "'%.*s' is a second-stage variable, which is chosen later; remove this row",
                       WDRO_SHOW(name));
        return WDRO_NONE;
    }
    if (variable == WDRO_NONE) {
        Suggestion suggestion = {.wanted = name};
        for (int i = 0; i < model->problem.first - model->hidden_first; i++) {
            wdro_suggest(&suggestion, wdro_span(model->variable_names[i]));
        }
        wdro_text_fail(text, at, "the model has no first-stage variable '%.*s'%s", WDRO_SHOW(name),
                       wdro_suggestion_text(&suggestion, "; remove this row"));
    }
    return variable;
}

static bool read_row(DecisionReader *reader, const wdro_model *model, double *decision) {
    Sheet *sheet = &reader->sheet;
    for (int i = reader->width; i < sheet->cells.count; i++) {
        if (!wdro_span_empty(sheet->cells.items[i].text)) {
            return wdro_text_fail(&sheet->text, sheet->cells.items[i].text.start,
                                  "this row has more than %d cells; quote a value that holds the "
                                  "delimiter",
                                  reader->width);
        }
    }
    int variable = find_variable(reader, model);
    if (variable == WDRO_NONE) {
        return false;
    }
    const char *name = model->variable_names[variable];
    if (!isnan(decision[variable])) {
        return wdro_text_fail(&sheet->text, NULL, "'%s' already has a value; keep one row", name);
    }
    return wdro_sheet_number(sheet, reader->value_column, name, &decision[variable]);
}

static bool read_values(DecisionReader *reader, const wdro_model *model, double *decision) {
    Sheet *sheet = &reader->sheet;
    sheet->columns = &reader->value_column;
    sheet->column_count = 1;
    for (int i = 0; i < model->problem.first - model->hidden_first; i++) {
        decision[i] = NAN;
    }
    while (wdro_sheet_next_row(sheet)) {
        if (wdro_sheet_filled(sheet) > 0 && !read_row(reader, model, decision)) {
            return false;
        }
    }
    for (int i = 0; i < model->problem.first - model->hidden_first; i++) {
        if (isnan(decision[i])) {
            return wdro_text_fail(&sheet->text, NULL,
                                  "there is no value for '%s'; add a row for it",
                                  model->variable_names[i]);
        }
    }
    wdro_complete_decision(model, decision);
    return true;
}

static bool add_aliases(DecisionReader *reader, Span name, int variable) {
    for (int joined = 0; joined < 2 && wdro_span_find(name, "["); joined++) {
        HeadingKey room;
        int alias = wdro_names_add(&reader->aliases, wdro_member_key(name, joined, &room));
        if (alias == WDRO_NONE ||
            (alias == reader->aliased.count && !WDRO_PUSH(reader->aliased, variable))) {
            return false;
        }
        reader->aliased.items[alias] =
            reader->aliased.items[alias] == variable ? variable : WDRO_NONE;
    }
    return true;
}

static bool index_variables(DecisionReader *reader, const wdro_model *model) {
    bool indexed = true;
    for (int i = 0; indexed && i < model->problem.first + model->problem.second; i++) {
        Span name = wdro_span(model->variable_names[i]);
        indexed = wdro_names_add(&reader->variables, name) != WDRO_NONE &&
                  (i >= model->problem.first || add_aliases(reader, name, i));
    }
    return wdro_text_allocated(&reader->sheet.text, indexed);
}

wdro_error wdro_read_decision(const wdro_source *source, const wdro_model *model,
                              const wdro_csv_options *options, double *decision,
                              wdro_messages *messages) {
    HOLD_TRAPS;
    DecisionReader reader = {.name_column = 0};
    if (wdro_sheet_open(&reader.sheet, source, options, messages) &&
        index_variables(&reader, model) && find_rows(&reader)) {
        read_values(&reader, model, decision);
    }
    wdro_names_free(&reader.variables);
    wdro_names_free(&reader.aliases);
    free(reader.aliased.items);
    return wdro_sheet_close(&reader.sheet);
}
