/* Where a table of labels and numbers starts and ends. */
#include "io/csv/data_table.h"

#include "io/text/names.h"

#include <stdlib.h>

enum { MOST_LINES_ABOVE = 500 };

/* A line under one delimiter. */
typedef struct {
    int width;
    bool wide;    /* a cell after the first is filled */
    bool numeric; /* with a number */
} Shape;

static Shape shape_of(Sheet *sheet, Span line) {
    Shape shape = {0, false, false};
    if (line.start && wdro_sheet_split(sheet, line)) {
        shape.width = sheet->cells.count;
        for (int i = 1; i < sheet->cells.count && !shape.numeric; i++) {
            shape.wide |= !wdro_span_empty(sheet->cells.items[i].text);
            shape.numeric = wdro_looks_numeric(sheet->cells.items[i].text);
        }
    }
    return shape;
}

/* The next line that holds anything; it starts at NULL at the end. */
static Span next_filled_line(Text *text) {
    Span line;
    while (wdro_text_next_line(text, &line)) {
        if (!wdro_is_blank_line(line) && !wdro_is_decoration(line)) {
            return line;
        }
    }
    return (Span){NULL, NULL};
}

static bool spans_lines(Span line) {
    bool open = false;
    for (; line.start < line.end; line.start++) {
        open ^= *line.start == '"';
    }
    return open;
}

/* Whether a line that the delimiter splits is a title all the same. Then the next line is the
 * header, so numbers start only below that; and the title differs from it in its shape. */
static bool is_title(Sheet *sheet, const Span lines[3], Shape first) {
    Shape second = shape_of(sheet, lines[1]);
    bool worded = second.wide && !second.numeric && !wdro_is_missing(wdro_sheet_cell(sheet, 1));
    bool prose = wdro_span_find(lines[0], ", ") && !wdro_span_find(lines[1], ", ");
    return worded && (first.width != second.width || prose) && shape_of(sheet, lines[2]).numeric;
}

/* Whether the first of three lines is a header under some delimiter, which the sheet then has. */
static bool heads_table(Sheet *sheet, const Span lines[3]) {
    for (Span each = wdro_sheet_delimiters(sheet); lines[1].start && !wdro_span_empty(each);
         each.start++) {
        sheet->delimiter = *each.start;
        bool blanks = *each.start == ' ';
        Shape header = shape_of(sheet, lines[0]);
        header.wide |=
            blanks && header.width == 1 && sheet->cells.items[0].quoted; /* as R writes it */
        Shape row = shape_of(sheet, lines[1]);
        bool fits =
            blanks ? row.numeric && (row.width == header.width || row.width == header.width + 1)
                   : row.width > 1 || spans_lines(lines[1]);
        if (header.wide && fits && !is_title(sheet, lines, header)) {
            return true;
        }
    }
    return false;
}

/* Leaves the sheet on the header. Without a delimiter, that is the first line of a single column.
 */
static Span find_header(Sheet *sheet) {
    Text *text = &sheet->text;
    Cursor start = text->cursor;
    for (Span line;
         text->cursor.number < MOST_LINES_ABOVE && (line = next_filled_line(text)).start;) {
        Cursor here = text->cursor;
        Span lines[3] = {line};
        lines[1] = next_filled_line(text);
        lines[2] = next_filled_line(text);
        text->cursor = here;
        if (heads_table(sheet, lines)) {
            return line;
        }
    }
    text->cursor = start;
    sheet->delimiter = '\t';
    return next_filled_line(text);
}

/* A sheet's table may start in a later column: so many are empty in the header and below it. */
static int find_margin(Sheet *sheet) {
    Cursor header = sheet->text.cursor;
    int margin = sheet->cells.count - 1;
    for (Span line = header.line; line.start && margin > 0 && wdro_sheet_split(sheet, line);
         line = next_filled_line(&sheet->text)) {
        int empty = 0;
        while (empty < margin && wdro_span_empty(wdro_sheet_cell(sheet, empty))) {
            empty++;
        }
        margin = empty;
    }
    sheet->text.cursor = header;
    return wdro_sheet_split(sheet, header.line) ? margin : 0;
}

static void drop_margin(DataTable *table) {
    Sheet *sheet = &table->sheet;
    if (table->margin > 0 && sheet->cells.count > table->margin) {
        sheet->cells.count -= table->margin;
        memmove(sheet->cells.items, sheet->cells.items + table->margin,
                (size_t)sheet->cells.count * sizeof(Cell));
    }
}

static bool add_heading(DataTable *table, Span heading) {
    char *copy = wdro_span_copy(heading);
    if (!wdro_text_allocated(&table->sheet.text, copy && WDRO_PUSH(table->headings, copy))) {
        free(copy);
        return false;
    }
    return true;
}

void wdro_data_table_open(DataTable *table, const wdro_source *source, wdro_messages *messages) {
    *table = (DataTable){.header_line = 0};
    Sheet *sheet = &table->sheet;
    Span header =
        wdro_sheet_open(sheet, source, NULL, messages) ? find_header(sheet) : (Span){NULL, NULL};
    if (!header.start || !wdro_sheet_split(sheet, header)) {
        wdro_text_fail(&sheet->text, NULL, "the table has no header");
        return;
    }
    table->header_line = sheet->line;
    bool row_names = wdro_sheet_has_row_names(sheet);
    table->margin = find_margin(sheet);
    drop_margin(table);
    if (wdro_looks_numeric(wdro_sheet_cell(sheet, 0))) {
        WDRO_TEXT_WARN(&sheet->text, header.start,
                       "this row is taken as the header; if it holds data, add one above it");
    }
    bool added = !row_names || add_heading(table, wdro_span(""));
    for (int i = 0; added && i < sheet->cells.count; i++) {
        added = add_heading(table, wdro_sheet_name(sheet, i));
    }
}

wdro_error wdro_data_table_close(DataTable *table) {
    wdro_strings_free(table->headings.items, table->headings.count);
    free(table->selected);
    return wdro_sheet_close(&table->sheet);
}

int wdro_data_table_column(DataTable *table, Span heading, int first, bool required) {
    Text *text = &table->sheet.text;
    wdro_position position = {table->header_line, 1};
    Suggestion suggestion = {.wanted = heading};
    HeadingKey wanted, offered;
    for (int folded = 0; folded < 2; folded++) {
        Span key = folded ? wdro_fold_heading(heading, &wanted) : heading;
        int found = WDRO_NONE;
        for (int i = first; i < table->headings.count; i++) {
            Span other = wdro_span(table->headings.items[i]);
            wdro_suggest(&suggestion, other);
            if (!wdro_span_equal(key, folded ? wdro_fold_heading(other, &offered) : other)) {
                continue;
            }
            if (found != WDRO_NONE) {
                wdro_text_fail_at(text, position,
                                  "more than one column is headed '%.*s'; rename one",
                                  WDRO_SHOW(heading));
                return WDRO_NONE;
            }
            found = i;
        }
        if (found != WDRO_NONE) {
            return found;
        }
    }
    if (required) {
        wdro_text_fail_at(text, position,
                          "there is no column '%.*s'%s; rename one, or name it in the model: from "
                          "\"FILE\" column \"HEADING\"%s",
                          WDRO_SHOW(heading), first > 0 ? " after the labels" : "",
                          wdro_suggestion_text(&suggestion, ""));
    }
    return WDRO_NONE;
}

bool wdro_data_table_select(DataTable *table, int first, int end) {
    if (table->sheet.text.error != WDRO_OK) {
        return false;
    }
    table->sheet.columns = table->selected = WDRO_NEW(int, end - first);
    for (int i = first; table->selected && i < end; i++) {
        table->selected[table->sheet.column_count++] = i;
    }
    return wdro_text_allocated(&table->sheet.text, table->selected != NULL);
}

static bool holds_units(const Sheet *sheet) {
    int units = 0;
    for (int i = 0; i < sheet->cells.count; i++) {
        Span text = sheet->cells.items[i].text;
        units += !wdro_span_empty(text) && strchr("([", *text.start) &&
                 strchr(")]", text.end[-1]) && !wdro_looks_numeric(text);
    }
    return units == wdro_sheet_filled(sheet);
}

bool wdro_data_table_next_row(DataTable *table) {
    Sheet *sheet = &table->sheet;
    int width = table->headings.count;
    for (bool after_blank = false; wdro_sheet_next_row(sheet); after_blank = true) {
        drop_margin(table);
        int filled = wdro_sheet_filled(sheet);
        Span label = wdro_sheet_cell(sheet, 0);
        if (filled == 0) {
            continue;
        }
        if (wdro_is_total(label) || holds_units(sheet) ||
            (after_blank && filled == 1 && width > 1 && !wdro_span_empty(label))) {
            WDRO_TEXT_WARN(&sheet->text, label.start,
                           "this row holds a total, units or a remark, and is not read");
            continue;
        }
        for (int i = width; i < sheet->cells.count; i++) {
            if (!wdro_span_empty(sheet->cells.items[i].text)) {
                return wdro_text_fail(&sheet->text, sheet->cells.items[i].text.start,
                                      "this row has more cells than the header's %d; quote any "
                                      "that holds the delimiter",
                                      width);
            }
        }
        return true;
    }
    return false;
}
