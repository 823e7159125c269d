/* Where a file's first table starts, and what separates its cells.
 *
 * The header is the line that, under some delimiter, names the most parameters and has data below
 * it. If no line does, the table starts at the first line of numbers and is read by position. */
#include "io/csv/columns.h"

enum {
    MOST_LINES_ABOVE = 500, /* so far down the search goes */
    MOST_NUMERIC_ABOVE = 20 /* so many lines with numbers are a table, and no preamble */
};

/* A line under one delimiter. */
typedef struct {
    Cursor cursor; /* on the line */
    char delimiter;
    int score, width;
    bool comment, confirmed;
} Candidate;

/* A header may be a comment, as NumPy writes it. */
static Span uncommented(Span line) {
    Span rest = wdro_span_trim(line);
    bool comment =
        wdro_span_take(&rest, "#") && !wdro_span_empty(rest) && !strchr("\t;|,", *rest.start);
    return comment ? rest : line;
}

static bool split_as(Sheet *sheet, Span line, char delimiter) {
    sheet->delimiter = delimiter;
    return wdro_sheet_split(sheet, line);
}

static int count_numbers(const Sheet *sheet) {
    int numbers = 0;
    for (int i = 0; i < sheet->cells.count; i++) {
        numbers += wdro_looks_numeric(sheet->cells.items[i].text);
    }
    return numbers;
}

/* Whether the row is more like data than like a title. A sentence may well hold a number. */
static bool holds_data(const Sheet *sheet) {
    int numbers = count_numbers(sheet);
    return sheet->delimiter == ' '
               ? 2 * numbers >= sheet->cells.count && numbers > 0 &&
                     (numbers > 1 || wdro_is_digit(*sheet->cells.items[0].text.start) ||
                      sheet->cells.count == 1)
               : numbers > 0;
}

/* Whether the line has a number under one of the headings that the candidate matched. */
static bool confirms(const Columns *columns, Sheet *sheet, const Candidate *best, Span line) {
    bool strong = best->score > columns->parameters && best->delimiter != ' ' && !best->comment;
    if (wdro_is_decoration(line) || !split_as(sheet, line, best->delimiter) ||
        (!strong && sheet->cells.count != best->width)) {
        return false;
    }
    for (int i = 0; i < columns->parameters; i++) {
        int column = columns->columns[i];
        if (column == COLUMN_AMBIGUOUS
                ? count_numbers(sheet) > 0
                : column >= 0 && wdro_looks_numeric(wdro_sheet_cell(sheet, column))) {
            return true;
        }
    }
    return false;
}

/* How many parameters the row names, and one more if none is left without a column. */
static int score_row(Columns *columns, Sheet *sheet) {
    int matched = wdro_match_headings(columns, sheet);
    for (int i = 0; i < columns->parameters; i++) {
        if (columns->trial[i] == WDRO_NONE) {
            return matched;
        }
    }
    return matched > 0 ? columns->parameters + 1 : 0;
}

/* Tries the line under each delimiter. Returns whether it holds data under any. */
static bool consider(Columns *columns, Sheet *sheet, Span line, Candidate *best) {
    Span header = uncommented(line);
    bool comment = header.start != line.start;
    bool numeric = false;
    for (Span each = wdro_sheet_delimiters(sheet); !wdro_span_empty(each); each.start++) {
        if (!split_as(sheet, header, *each.start)) {
            break;
        }
        numeric = numeric || (!comment && holds_data(sheet));
        int score = score_row(columns, sheet);
        /* Titles come before the header, so a later line wins a tie. */
        bool later = best->cursor.number < sheet->line &&
                     (!comment || best->comment || best->delimiter == ' ');
        if (score > best->score || (score > 0 && score == best->score && later)) {
            *best = (Candidate){sheet->text.cursor, *each.start, score,
                                sheet->cells.count, comment,     false};
            memcpy(columns->columns, columns->trial, (size_t)columns->parameters * sizeof(int));
        }
    }
    return numeric;
}

static Candidate find_header(Columns *columns, Sheet *sheet) {
    Candidate best = {.score = 0};
    int numeric_lines = 0;
    int numeric_above = 0;
    Span line;
    while (!best.confirmed && numeric_lines < MOST_NUMERIC_ABOVE &&
           sheet->text.cursor.number < MOST_LINES_ABOVE &&
           wdro_text_next_line(&sheet->text, &line)) {
        best.confirmed = best.score > 0 && confirms(columns, sheet, &best, line);
        if (!best.confirmed && !wdro_span_empty(line)) {
            bool numeric = consider(columns, sheet, line, &best);
            numeric_above = best.cursor.number == sheet->line ? numeric_lines : numeric_above;
            numeric_lines += numeric;
        }
    }
    if (best.score > columns->parameters && numeric_above > 1) {
        wdro_warn(sheet->text.messages, sheet->text.name, (wdro_position){best.cursor.number, 1},
                  "this is taken as the header, so the numbers above it are not read");
    }
    return best;
}

static bool use_header(Columns *columns, Sheet *sheet, const Candidate *header) {
    sheet->text.cursor = header->cursor;
    return split_as(sheet, uncommented(header->cursor.line), header->delimiter) &&
           wdro_accept_header(columns, sheet);
}

/* Without headings to go by, the parameters come in order unless the options number them. */
static int position_of(const Columns *columns, int parameter) {
    int number = columns->requests[parameter].number;
    return number == WDRO_NONE && parameter < columns->parameters ? parameter : number;
}

static bool all_numbered(const Columns *columns) {
    for (int i = 0; i < columns->parameters; i++) {
        if (columns->requests[i].number == WDRO_NONE) {
            return false;
        }
    }
    return true;
}

/* Whether the row has the cells for reading by position, and no others unless they are numbered. */
static bool has_right_width(const Columns *columns, const Sheet *sheet) {
    int width = sheet->cells.count;
    if (all_numbered(columns)) {
        for (int i = 0; i <= columns->parameters; i++) {
            if (position_of(columns, i) >= width) {
                return false;
            }
        }
        return true;
    }
    while (width > columns->parameters && wdro_span_empty(sheet->cells.items[width - 1].text)) {
        width--;
    }
    return width == columns->parameters && sheet->options.mapping_count == 0;
}

/* The delimiter under which the line is most like a row of samples; the score is 0 if none. */
static Candidate best_delimiter(const Columns *columns, Sheet *sheet, Span line) {
    Candidate best = {.cursor = sheet->text.cursor};
    bool told = sheet->options.delimiter || sheet->options.decimal == ',';
    for (Span each = wdro_sheet_delimiters(sheet); !wdro_span_empty(each); each.start++) {
        if (!split_as(sheet, line, *each.start) || !holds_data(sheet)) {
            continue;
        }
        /* With no header to count the columns, a lone 1,5 may be two numbers. */
        if (!told && sheet->cells.count == 1 && !sheet->cells.items[0].quoted &&
            memchr(line.start, ',', wdro_span_size(line))) {
            continue;
        }
        bool fits = has_right_width(columns, sheet);
        bool clean = count_numbers(sheet) == wdro_sheet_filled(sheet);
        int score = 1 + 2 * fits + clean;
        if (score > best.score) {
            best = (Candidate){best.cursor, *each.start, score, sheet->cells.count, false, fits};
        }
    }
    return best;
}

/* Whether the split line above the numbers heads them, rather than being a title. */
static bool is_header_of(const Sheet *sheet, const Candidate *row) {
    if (row->delimiter == ' ') {
        return sheet->cells.count == row->width;
    }
    return wdro_sheet_filled(sheet) > 1 || row->width == 1;
}

static bool read_by_position(Columns *columns, Sheet *sheet, const Candidate *row) {
    if (!row->confirmed) {
        return wdro_text_fail_at(
            &sheet->text, (wdro_position){row->cursor.number, 1},
            "no header names the parameters ('%s'%s), and this row has %d cell%s for %d of them; "
            "add a header, or see --column NAME=NUMBER, --delimiter and --decimal",
            columns->requests[0].name, columns->parameters > 1 ? ", ..." : "", row->width,
            row->width == 1 ? "" : "s", columns->parameters);
    }
    for (int i = 0; i <= columns->parameters; i++) {
        columns->columns[i] = position_of(columns, i);
    }
    columns->width = row->width;
    sheet->delimiter = row->delimiter;
    sheet->text.cursor = row->cursor;
    sheet->text.cursor.next = row->cursor.line.start;
    sheet->text.cursor.number--;
    sheet->text.cursor.line = (Span){sheet->text.all.start, sheet->text.all.start};
    return true;
}

/* Whether the row, which has numbers, describes a site or a file: the next line is a header of
 * words alone, and numbers stand under that. */
static bool is_above_header(Sheet *sheet, const Candidate *row) {
    bool clean = split_as(sheet, row->cursor.line, row->delimiter) &&
                 count_numbers(sheet) == wdro_sheet_filled(sheet);
    Span line;
    bool above = wdro_text_next_line(&sheet->text, &line) && wdro_sheet_split(sheet, line) &&
                 sheet->cells.count > 1 && !(clean && sheet->cells.count == row->width);
    int width = sheet->cells.count;
    for (int i = 0; above && i < width; i++) {
        Span text = sheet->cells.items[i].text;
        above =
            !wdro_looks_numeric(text) && (!wdro_sheet_is_missing(sheet, text) ||
                                          (wdro_span_empty(text) && (i == 0 || i == width - 1)));
    }
    above = above && wdro_sheet_filled(sheet) > 1 && wdro_text_next_line(&sheet->text, &line) &&
            wdro_sheet_split(sheet, line) && sheet->cells.count == width &&
            count_numbers(sheet) > 0;
    sheet->text.cursor = row->cursor;
    return above;
}

/* Finds the first line of numbers, and goes by the header above it or else by position. */
static bool find_numbers(Columns *columns, Sheet *sheet, const Candidate *fallback) {
    Candidate above = {.score = 0};
    Span line;
    while (sheet->text.cursor.number < MOST_LINES_ABOVE &&
           wdro_text_next_line(&sheet->text, &line)) {
        if (wdro_is_blank_line(line) || wdro_is_decoration(line)) {
            continue;
        }
        Candidate row = best_delimiter(columns, sheet, line);
        if (row.score > 0 && is_above_header(sheet, &row)) {
            WDRO_TEXT_WARN(&sheet->text, NULL, "this line is above the header, and is not read");
            continue;
        }
        if (row.score == 0) {
            above = (Candidate){
                sheet->text.cursor, *wdro_sheet_delimiters(sheet).start, 1, 0, false, false};
            continue;
        }
        above.delimiter = row.delimiter;
        if (above.score > 0 && split_as(sheet, above.cursor.line, row.delimiter) &&
            is_header_of(sheet, &row)) {
            return use_header(columns, sheet, &above);
        }
        return row.confirmed || fallback->score == 0 ? read_by_position(columns, sheet, &row)
                                                     : use_header(columns, sheet, fallback);
    }
    if (fallback->score > 0) {
        return use_header(columns, sheet, fallback);
    }
    return wdro_text_fail_at(&sheet->text, (wdro_position){1, 1},
                             "found neither a header with '%.*s' nor a row of numbers; is this the "
                             "samples file? If so, see --header-line and --delimiter",
                             WDRO_SHOW(columns->requests[0].heading));
}

/* The header is on the given line. If it names no parameter, take the first delimiter that splits
 * it. */
static bool use_given_header(Columns *columns, Sheet *sheet) {
    Span line = {NULL, NULL};
    while (sheet->text.cursor.number < sheet->options.header_line) {
        if (!wdro_text_next_line(&sheet->text, &line)) {
            return wdro_text_fail(&sheet->text, NULL, "the file ends before --header-line %d",
                                  sheet->options.header_line);
        }
    }
    Candidate best = {sheet->text.cursor, *wdro_sheet_delimiters(sheet).start, 0, 1, false, false};
    consider(columns, sheet, line, &best);
    for (Span each = wdro_sheet_delimiters(sheet); best.score == 0 && !wdro_span_empty(each);
         each.start++) {
        if (split_as(sheet, line, *each.start) && best.width == 1 && sheet->cells.count > 1) {
            best.delimiter = *each.start;
            best.width = sheet->cells.count;
        }
    }
    return use_header(columns, sheet, &best);
}

bool wdro_find_table(Columns *columns, Sheet *sheet) {
    if (sheet->options.header_line > 0) {
        return use_given_header(columns, sheet);
    }
    Cursor start = sheet->text.cursor;
    Candidate header = find_header(columns, sheet);
    bool plain = header.score > columns->parameters && header.delimiter != ' ' && !header.comment;
    if (header.confirmed || plain) {
        return use_header(columns, sheet, &header);
    }
    sheet->text.cursor = start;
    return find_numbers(columns, sheet, &header);
}
