/* The rows of a samples file, from its header down to the end of its first table. */
#include "io/csv/columns.h"

#include "base/traps.h"
#include "io/csv/missing.h"
#include "io/csv/support_check.h"
#include "io/text/number.h"

#include <stdlib.h>

typedef struct {
    Sheet sheet;
    Columns columns;
    MissingCodes codes;
    WDRO_LIST(double) values, weights;
    WDRO_LIST(int) lines;
    int skipped, first_skipped_line, summaries;
    int first_width;  /* cells in the first row of data */
    bool after_blank; /* the row above was blank */
    bool dated;       /* the last row of data began with a digit */
    bool warned_of_short_row;
    unsigned char *percent_use; /* [parameters] bits: seen with a percent sign, and without */
    SupportCheck support;
} Reader;

typedef enum { ROW_DATA, ROW_SKIPPED, ROW_ENDS_TABLE } RowKind;

static bool starts_with_word(const Sheet *sheet, Span text) {
    return !wdro_span_empty(text) && !wdro_is_digit(*text.start) && !wdro_looks_numeric(text) &&
           !wdro_sheet_is_missing(sheet, text);
}

/* A lone "" is how a one-column file writes a missing value. */
static bool is_blank_row(const Sheet *sheet) {
    return wdro_sheet_filled(sheet) == 0 &&
           (sheet->cells.count > 1 || !sheet->cells.items[0].quoted);
}

/* What the cells under the parameters hold. */
typedef struct {
    int numbers, words, bracketed;
} Contents;

static Contents contents_of(const Sheet *sheet) {
    Contents contents = {0, 0, 0};
    for (int i = 0; i < sheet->column_count && contents.numbers == 0; i++) {
        Span text = wdro_sheet_cell(sheet, sheet->columns[i]);
        bool number = wdro_looks_numeric(text);
        bool word = !number && starts_with_word(sheet, text);
        contents.numbers += number;
        contents.words += word;
        contents.bracketed += word && strchr("([", text.start[0]) && strchr(")]", text.end[-1]);
    }
    return contents;
}

/* Whether the row is a title or a remark: one cell of words, where the data has none. */
static bool is_remark(const Reader *reader) {
    const Sheet *sheet = &reader->sheet;
    Span first = wdro_sheet_cell(sheet, 0);
    if (!starts_with_word(sheet, first)) {
        return false;
    }
    if (sheet->cells.count != reader->first_width) {
        return true;
    }
    return wdro_sheet_filled(sheet) == 1 && reader->dated && reader->first_width > 1;
}

static bool is_header(Reader *reader) {
    return wdro_match_headings(&reader->columns, &reader->sheet) > 0;
}

/* Whether a remark is the last of the table: a header, or nothing, comes before any more data. */
static bool table_ends_here(Reader *reader) {
    Sheet *sheet = &reader->sheet;
    Cursor here = sheet->text.cursor;
    bool ends = true;
    Span line;
    while (wdro_text_next_line(&sheet->text, &line) && wdro_sheet_split(sheet, line)) {
        Contents contents = contents_of(sheet);
        if (contents.numbers > 0 || (contents.words > 0 && !is_remark(reader))) {
            ends = contents.numbers == 0;
            break;
        }
    }
    sheet->text.cursor = here;
    return wdro_sheet_split(sheet, here.line) && ends;
}

static bool is_sentence(Span text) {
    wdro_span_word(&text);
    return !wdro_span_empty(text);
}

/* Classifies a row that has no number under any parameter. */
static RowKind classify_text_row(Reader *reader, Contents contents) {
    Sheet *sheet = &reader->sheet;
    if (reader->lines.count + reader->skipped == 0) {
        bool units = contents.bracketed > 0 && contents.bracketed == contents.words;
        return units ? ROW_SKIPPED : ROW_DATA;
    }
    bool remark = is_remark(reader);
    if (reader->after_blank ? remark || contents.words > 0 : is_header(reader)) {
        return ROW_ENDS_TABLE;
    }
    bool prose = wdro_sheet_filled(sheet) == 1 && is_sentence(wdro_sheet_cell(sheet, 0)) &&
                 starts_with_word(sheet, wdro_sheet_cell(sheet, 0));
    bool one_line = sheet->line == sheet->text.cursor.number;
    return (remark || (prose && reader->dated)) && one_line && table_ends_here(reader)
               ? ROW_ENDS_TABLE
               : ROW_DATA;
}

/* Whether the row is a spreadsheet's total. An average is one only among dated rows, since it may
 * also be a scenario's name. */
static bool is_summary(const Reader *reader) {
    Span label = wdro_sheet_cell(&reader->sheet, 0);
    if (wdro_span_empty(label) || *label.start <= '9' || reader->lines.count == 0) {
        return false;
    }
    label.end -= label.end[-1] == ':';
    return wdro_is_total(label) ||
           (reader->dated && wdro_span_among(label, "average mean median min max std stdev count"));
}

/* Whether the row starts as the header does: then it heads another table, even with numbers. */
static bool repeats_corner(const Reader *reader) {
    Span corner = reader->columns.corner;
    return reader->lines.count > 0 && starts_with_word(&reader->sheet, corner) &&
           wdro_span_equal(wdro_sheet_cell(&reader->sheet, 0), corner);
}

static RowKind classify_row(Reader *reader) {
    Sheet *sheet = &reader->sheet;
    Span first = wdro_sheet_cell(sheet, sheet->columns[0]);
    bool plain = !wdro_span_empty(first) && wdro_is_digit(first.end[-1]) && *first.start <= '9' &&
                 *first.start != '#' && *first.start != '(';
    if (!plain && is_blank_row(sheet)) {
        reader->after_blank = true;
        return ROW_SKIPPED;
    }
    Contents contents = plain ? (Contents){1, 0, 0} : contents_of(sheet);
    RowKind kind = contents.numbers == 0 ? classify_text_row(reader, contents) : ROW_DATA;
    kind = reader->after_blank && repeats_corner(reader) ? ROW_ENDS_TABLE : kind;
    wdro_position position = {sheet->line, 1};
    if (kind == ROW_ENDS_TABLE) {
        wdro_warn(sheet->text.messages, sheet->text.name, position,
                  "the table ends above this line, and the rest of the file is not read; "
                  "--header-line N reads another table");
    } else if (kind == ROW_SKIPPED) {
        wdro_warn(sheet->text.messages, sheet->text.name, position,
                  "this row holds units, and is not read as a sample");
    } else if (is_summary(reader)) {
        wdro_warn(reader->summaries++ == 0 ? sheet->text.messages : NULL, sheet->text.name,
                  position,
                  "this row holds a total or a statistic; such rows are not read as samples");
        return ROW_SKIPPED;
    }
    return kind;
}

/* A cell too many or too few would shift values into the wrong columns. */
static bool check_width(Reader *reader) {
    Sheet *sheet = &reader->sheet;
    int cells = sheet->cells.count;
    int width = reader->columns.width;
    reader->first_width = reader->first_width > 0 ? reader->first_width : cells;
    if (cells == width) {
        return true;
    }
    bool padded = cells > width;
    for (int i = width; i < cells; i++) {
        padded = padded && wdro_span_empty(sheet->cells.items[i].text);
    }
    /* Padding is harmless, unless it may be a last empty cell that an extra one pushed out. */
    int last_read = 0;
    for (int i = 0; i <= sheet->column_count; i++) {
        last_read = reader->columns.columns[i] > last_read ? reader->columns.columns[i] : last_read;
    }
    if (padded && (cells == reader->first_width || last_read == width - 1)) {
        return true;
    }
    const char *other = reader->columns.has_header ? "the header" : "the first row";
    if (cells > width || sheet->delimiter == ' ') {
        return wdro_text_fail(
            &sheet->text, wdro_sheet_cell(sheet, cells > width ? width : cells).start,
            "this row has %d cell%s, but %s has %d; give each row one cell for each "
            "column, and quote any that holds the delimiter",
            cells, cells == 1 ? "" : "s", other, width);
    }
    if (cells > last_read && !reader->warned_of_short_row) {
        reader->warned_of_short_row = true;
        WDRO_TEXT_WARN(&sheet->text, wdro_sheet_cell(sheet, cells).start,
                       "this row has %d cells, but %s has %d; the last ones are taken as empty",
                       cells, other, width);
    }
    return true;
}

/* The first request whose value the row lacks, or WDRO_NONE. */
static int first_missing(const Reader *reader) {
    for (int i = 0; i <= reader->columns.parameters; i++) {
        int column = reader->columns.columns[i];
        if (column == WDRO_NONE) {
            continue;
        }
        Span text = wdro_sheet_cell(&reader->sheet, column);
        if (wdro_sheet_is_missing(&reader->sheet, text)) {
            return i;
        }
    }
    return WDRO_NONE;
}

/* `declared_at` is the line that makes the cell's number a code, or 0. */
static bool pass_over_missing(Reader *reader, int request, int declared_at) {
    Sheet *sheet = &reader->sheet;
    int column = reader->columns.columns[request];
    bool cut = sheet->cells.count < reader->first_width;
    if (wdro_sheet_filled(sheet) == 1 && (is_remark(reader) || (cut && reader->after_blank))) {
        return wdro_text_fail(&sheet->text, NULL,
                              "this looks like the title of another table; remove this line if the "
                              "rows below are samples too, or else remove them all");
    }
    reader->after_blank = false;
    if (reader->skipped++ == 0) {
        reader->first_skipped_line = sheet->line;
    }
    char reason[48] = "";
    if (declared_at > 0) {
        snprintf(reason, sizeof reason, ", by the code on line %d", declared_at);
    }
    return sheet->options.skip_missing ||
           wdro_text_fail(&sheet->text, wdro_sheet_cell(sheet, column).start,
                          "the value of '%s' (column %d) is missing%s; fill it in, or give "
                          "--skip-missing to drop such rows",
                          reader->columns.requests[request].name, column + 1, reason);
}

static void watch_percent_signs(Reader *reader, int parameter, Span text, double value) {
    unsigned char *use = &reader->percent_use[parameter];
    if (value != 0 && *use != 3 && (*use |= text.end[-1] == '%' ? 1 : 2) == 3) {
        WDRO_TEXT_WARN(
            &reader->sheet.text, text.start,
            "only some values of '%s' have a percent sign; 5%% is read as 0.05, and 5 as 5",
            reader->columns.requests[parameter].name);
    }
}

static bool add_weight(Reader *reader, int column, double weight) {
    Sheet *sheet = &reader->sheet;
    if (weight < 0) {
        return wdro_text_fail(&sheet->text, wdro_sheet_cell(sheet, column).start,
                              "a weight must not be negative; correct it, or give --no-weights if "
                              "this column is something else");
    }
    return wdro_text_allocated(&sheet->text, WDRO_PUSH(reader->weights, weight));
}

/* `row` holds the values, and then any weight. */
static bool add_sample(Reader *reader, const double *row) {
    Sheet *sheet = &reader->sheet;
    int parameters = reader->columns.parameters;
    int weights = reader->columns.columns[parameters];
    bool added = wdro_text_allocated(&sheet->text, WDRO_PUSH(reader->lines, sheet->line));
    reader->values.count += parameters;
    for (int i = 0; i < parameters; i++) {
        watch_percent_signs(reader, i, sheet->cells.items[sheet->columns[i]].text, row[i]);
    }
    return added &&
           wdro_check_sample_in_support(&reader->support, sheet, row, reader->lines.count) &&
           (weights == WDRO_NONE || add_weight(reader, weights, row[parameters]));
}

static bool read_sample(Reader *reader) {
    Sheet *sheet = &reader->sheet;
    const Columns *columns = &reader->columns;
    if (!check_width(reader)) {
        return false;
    }
    int missing = first_missing(reader);
    if (missing != WDRO_NONE) {
        return pass_over_missing(reader, missing, 0);
    }
    Span label = wdro_sheet_cell(sheet, 0);
    reader->after_blank = false;
    reader->dated = !wdro_span_empty(label) && *label.start <= '9';
    if (!wdro_text_allocated(&sheet->text, WDRO_RESERVE(reader->values, columns->parameters + 1))) {
        return false;
    }
    double *row = reader->values.items + reader->values.count;
    for (int i = 0; i <= columns->parameters && columns->columns[i] != WDRO_NONE; i++) {
        if (!wdro_sheet_number(sheet, columns->columns[i], columns->requests[i].name, &row[i])) {
            return false;
        }
        int code = wdro_missing_code(&reader->codes, row[i]);
        if (code != WDRO_NONE) {
            return pass_over_missing(reader, i, reader->codes.lines[code]);
        }
    }
    return add_sample(reader, row);
}

static bool read_rows(Reader *reader) {
    Sheet *sheet = &reader->sheet;
    sheet->columns = reader->columns.columns;
    sheet->column_count = reader->columns.parameters;
    reader->percent_use = WDRO_NEW(unsigned char, sheet->column_count);
    reader->support.sums = WDRO_NEW(double, 2 * reader->support.model->support.rows);
    bool allocated = wdro_text_allocated(&sheet->text, reader->percent_use && reader->support.sums);
    while (allocated && wdro_sheet_next_row(sheet)) {
        RowKind kind = classify_row(reader);
        if (kind == ROW_ENDS_TABLE || (kind == ROW_DATA && !read_sample(reader))) {
            break;
        }
    }
    return sheet->text.error == WDRO_OK;
}

static void warn_of_undeclared_code(const Reader *reader) {
    const Text *text = &reader->sheet.text;
    size_t stride = (size_t)reader->columns.parameters;
    for (size_t k = 0; k < stride; k++) {
        int sample = wdro_suspect_code(reader->values.items + k, reader->lines.count, stride);
        if (sample != WDRO_NONE) {
            NumberText code = wdro_number_text(reader->values.items[(size_t)sample * stride + k]);
            wdro_warn(text->messages, text->name, (wdro_position){reader->lines.items[sample], 1},
                      "'%s' is %s here, far from its other values; if that means \"missing\", give "
                      "--missing %s",
                      reader->columns.requests[k].name, code.text, code.text);
            return;
        }
    }
}

static bool check_table(Reader *reader) {
    Text *text = &reader->sheet.text;
    if (reader->lines.count == 0) {
        return wdro_text_fail(text, NULL, "there are no samples: %s",
                              reader->skipped > 0 ? "every row lacks a value; fill some in"
                                                  : "add a row of numbers under the header");
    }
    double heaviest = reader->weights.count == 0;
    for (int i = 0; i < reader->weights.count; i++) {
        heaviest = fmax(heaviest, reader->weights.items[i]);
    }
    if (heaviest == 0) {
        return wdro_text_fail_at(text, (wdro_position){reader->lines.items[0], 1},
                                 "every weight is 0; make at least one positive");
    }
    warn_of_undeclared_code(reader);
    if (reader->skipped > 0) {
        wdro_warn(text->messages, text->name, (wdro_position){reader->first_skipped_line, 1},
                  "dropped %d row%s with a missing value, from this one on, and kept %d",
                  reader->skipped, reader->skipped == 1 ? "" : "s", reader->lines.count);
    }
    return true;
}

wdro_error wdro_read_samples(const wdro_source *source, const wdro_model *model,
                             const wdro_csv_options *options, wdro_table *table,
                             wdro_messages *messages) {
    HOLD_TRAPS;
    *table = (wdro_table){0};
    if (model->problem.parameters < 1) {
        return wdro_complain(messages, WDRO_ERROR_ARGUMENT, source->name, WDRO_NOWHERE,
                             "the model has no uncertain parameters to read");
    }
    Reader reader = {.support.model = model};
    bool read = wdro_sheet_open(&reader.sheet, source, options, messages) &&
                wdro_columns_request(&reader.columns, &reader.sheet, model) &&
                wdro_find_table(&reader.columns, &reader.sheet) &&
                wdro_find_missing_codes(&reader.sheet, &reader.codes) && read_rows(&reader) &&
                check_table(&reader);
    *table = (wdro_table){{reader.lines.count, reader.values.items, reader.weights.items},
                          source->name,
                          reader.lines.items,
                          reader.skipped};
    if (!read) {
        wdro_table_free(table);
    }
    free(reader.percent_use);
    free(reader.support.sums);
    wdro_columns_free(&reader.columns);
    return wdro_sheet_close(&reader.sheet);
}
