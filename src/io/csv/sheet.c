/* Rows and cells, quoted as in RFC 4180, under any delimiter. */
#include "io/csv/sheet.h"

#include "io/text/encoding.h"
#include "io/text/number.h"

#include <stdlib.h>

bool wdro_sheet_open(Sheet *sheet, const wdro_source *source, const wdro_csv_options *options,
                     wdro_messages *messages) {
    *sheet = (Sheet){.options = options ? *options : (wdro_csv_options){0}};
    sheet->mark = sheet->options.decimal;
    if (!wdro_text_open(&sheet->text, source, messages)) {
        return false;
    }
    if ((sheet->mark != 0 && sheet->mark != '.' && sheet->mark != ',') ||
        sheet->options.delimiter == '"' || sheet->options.header_line < 0) {
        sheet->text.error =
            wdro_complain(messages, WDRO_ERROR_ARGUMENT, source->name, WDRO_NOWHERE,
                          "the decimal mark, the delimiter or the header's line is invalid");
        return false;
    }
    return !wdro_span_empty(wdro_span_trim(sheet->text.all)) ||
           wdro_text_fail(&sheet->text, NULL, "the file is empty; it needs at least one row");
}

wdro_error wdro_sheet_close(Sheet *sheet) {
    free(sheet->cells.items);
    return wdro_text_close(&sheet->text);
}

Span wdro_sheet_delimiters(const Sheet *sheet) {
    const char *given = &sheet->options.delimiter;
    return *given ? (Span){given, given + 1} : wdro_span(WDRO_DELIMITERS);
}

static const char *skip_padding(const char *at, const char *end, char delimiter) {
    while (at < end && (*at == ' ' || (*at == '\t' && delimiter != '\t'))) {
        at++;
    }
    return at;
}

static const char *next_delimiter(const char *at, const char *end, char delimiter) {
    if (delimiter != ' ') {
        const char *found = memchr(at, delimiter, (size_t)(end - at));
        return found ? found : end;
    }
    while (at < end && *at != ' ' && *at != '\t') {
        at++;
    }
    return at;
}

static Span trimmed(Span text) {
    bool plain = !wdro_span_empty(text) && (signed char)text.start[0] > ' ' &&
                 (signed char)text.end[-1] > ' ';
    return plain ? text : wdro_span_trim(text);
}

/* The first quote that is not doubled, or NULL. */
static const char *closing_quote(const char *at, const char *end) {
    for (; at < end; at++) {
        if (*at == '"' && (++at == end || *at != '"')) {
            return at - 1;
        }
    }
    return NULL;
}

/* Takes the quoted cell that starts *rest, up to its delimiter. If `whole_rows`, it may go on over
 * more lines, and a stray quote is a failure. */
static bool take_quoted(Sheet *sheet, Span *rest, bool whole_rows, Cell *cell) {
    Span line = {rest->start + 1, rest->end};
    const char *quote = closing_quote(line.start, line.end);
    while (!quote && whole_rows && wdro_text_next_line(&sheet->text, &line)) {
        quote = closing_quote(line.start, line.end);
    }
    const char *end = quote ? next_delimiter(quote + 1, line.end, sheet->delimiter) : NULL;
    if (!quote || !wdro_span_empty(wdro_span_trim((Span){quote + 1, end}))) {
        return whole_rows && wdro_text_fail(&sheet->text, rest->start,
                                            "this quote is not closed at the end of its cell; add "
                                            "the closing quote, and double any inside");
    }
    *cell = (Cell){trimmed((Span){rest->start + 1, quote}), true};
    *rest = (Span){end, line.end};
    return true;
}

/* The commas of a name such as ship[1,2] or ship(1,2) do not end its cell. `end` is the first. */
static const char *end_of_member(Span rest, const char *end) {
    const char *open = rest.start;
    while (open < end && *open != '[' && *open != '(' && *open != ' ') {
        open++;
    }
    if (open == end || *open == ' ' || open == rest.start) {
        return end;
    }
    const char *close = open + 1;
    while (close < rest.end && close - open < WDRO_MAX_NAME_BYTES && !strchr("[]()\"", *close)) {
        close++;
    }
    bool closed = close > end && close < rest.end && *close == (*open == '[' ? ']' : ')');
    return closed && (close + 1 == rest.end || close[1] == ',') ? close + 1 : end;
}

static bool split(Sheet *sheet, Span rest, bool whole_rows) {
    sheet->cells.count = 0;
    sheet->line = sheet->text.cursor.number;
    for (;; rest.start++) {
        rest.start = skip_padding(rest.start, rest.end, sheet->delimiter);
        if (sheet->delimiter == ' ' && wdro_span_empty(rest) && sheet->cells.count > 0) {
            return true;
        }
        Cell cell = {rest, false};
        if (wdro_span_empty(rest) || *rest.start != '"' ||
            !take_quoted(sheet, &rest, whole_rows, &cell)) {
            const char *end = next_delimiter(rest.start, rest.end, sheet->delimiter);
            if (sheet->delimiter == ',' && end > rest.start && (unsigned char)*rest.start > '9') {
                end = end_of_member(rest, end);
            }
            cell = (Cell){trimmed((Span){rest.start, end}), false};
            rest.start = end;
        }
        if (sheet->cells.count == WDRO_MAX_DIMENSION) {
            return wdro_text_fail(&sheet->text, cell.text.start,
                                  "the row has more than the limit of %d cells",
                                  WDRO_MAX_DIMENSION);
        }
        if (!wdro_text_allocated(&sheet->text, WDRO_PUSH(sheet->cells, cell)) ||
            wdro_span_empty(rest)) {
            return sheet->text.error == WDRO_OK;
        }
    }
}

bool wdro_sheet_split(Sheet *sheet, Span line) {
    return split(sheet, line, false);
}

bool wdro_is_blank_line(Span line) {
    while (!wdro_span_empty(line) && strchr(WDRO_DELIMITERS, *line.start)) {
        line.start++;
    }
    return wdro_span_empty(wdro_span_trim(line));
}

bool wdro_is_total(Span label) {
    label.end -= !wdro_span_empty(label) && label.end[-1] == ':';
    return wdro_span_is(label, "grand total") ||
           wdro_span_among(label, "total totals subtotal sum summe gesamt");
}

bool wdro_is_decoration(Span line) {
    line = trimmed(line);
    if (wdro_span_take(&line, "#")) { /* but #N/A and #1 are cells */
        return wdro_span_empty(line) || *line.start == ' ' || *line.start == '#';
    }
    size_t strokes = 0;
    size_t longest = 0;
    for (; line.start < line.end && strchr("-=+|:,; \t", *line.start); line.start++) {
        strokes = *line.start == '-' || *line.start == '=' ? strokes + 1 : 0;
        longest = strokes > longest ? strokes : longest;
    }
    return wdro_span_empty(line) && longest >= 3;
}

bool wdro_sheet_next_row(Sheet *sheet) {
    Span line;
    while (wdro_text_next_line(&sheet->text, &line)) {
        bool overflowed_cell = wdro_span_size(line) > 3 && memcmp(line.start, "####", 4) == 0;
        if (overflowed_cell || !wdro_is_decoration(line)) {
            return split(sheet, line, true);
        }
    }
    return false;
}

Span wdro_sheet_cell(const Sheet *sheet, int column) {
    const char *end = sheet->text.cursor.line.end;
    return column < sheet->cells.count ? sheet->cells.items[column].text : (Span){end, end};
}

int wdro_sheet_filled(const Sheet *sheet) {
    int filled = 0;
    for (int i = 0; i < sheet->cells.count; i++) {
        filled += !wdro_span_empty(sheet->cells.items[i].text);
    }
    return filled;
}

/* R quotes the names, or else numbers the rows from 1; between blanks, a name may also be a word.
 */
static bool starts_with_row_name(const Sheet *sheet, int row) {
    Cell first = sheet->cells.items[0];
    int64_t number = 0;
    return first.quoted || (wdro_parse_integer(first.text, &number) && number == row) ||
           (sheet->delimiter == ' ' && !wdro_is_digit(first.text.end[-1]));
}

static bool may_split_a_number(const Sheet *sheet) {
    const Cell *cells = sheet->cells.items;
    int64_t part = 0;
    for (int i = 1; i < sheet->cells.count; i++) {
        if (!cells[i - 1].quoted && !cells[i].quoted &&
            wdro_parse_integer(cells[i - 1].text, &part) && !wdro_span_empty(cells[i].text) &&
            wdro_is_digit(*cells[i].text.start) &&
            (wdro_parse_integer(cells[i].text, &part) ||
             wdro_span_find(cells[i].text, ".") == cells[i].text.start + 3)) {
            return true;
        }
    }
    return false;
}

bool wdro_sheet_has_row_names(Sheet *sheet) {
    enum { ROWS_COMPARED = 20 };
    Cursor header = sheet->text.cursor;
    int width = sheet->cells.count;
    bool fits = !wdro_span_empty(sheet->cells.items[0].text);
    bool split_numbers = sheet->delimiter == ','; /* each row may instead hold 1,5 or 1,234.5 */
    int rows = 0;
    Span line;
    while (fits && rows < ROWS_COMPARED && wdro_text_next_line(&sheet->text, &line)) {
        if (wdro_is_blank_line(line) || wdro_is_decoration(line)) {
            continue;
        }
        fits = wdro_sheet_split(sheet, line) && sheet->cells.count == width + 1 &&
               !wdro_span_empty(sheet->cells.items[0].text) &&
               !wdro_span_empty(sheet->cells.items[width].text) &&
               starts_with_row_name(sheet, ++rows);
        split_numbers = split_numbers && fits && may_split_a_number(sheet);
    }
    sheet->text.cursor = header;
    return wdro_sheet_split(sheet, header.line) && fits && rows > 0 && !split_numbers;
}

Span wdro_fold_heading(Span text, HeadingKey *room) {
    char *key = room->bytes;
    bool between_words = false;
    while (!wdro_span_empty(text) && key + 5 < room->bytes + sizeof room->bytes) {
        uint32_t c = wdro_lower_case(wdro_next_character(&text.start, text.end));
        bool inner = key > room->bytes && !wdro_span_empty(text);
        bool gap = inner && (wdro_is_blank(c) || c == '_' || c == '-' || c == '.');
        if (!gap || !between_words) {
            key += wdro_encode(gap ? '_' : c, key);
        }
        between_words = gap;
    }
    return (Span){room->bytes, key};
}

Span wdro_member_key(Span text, int joined, HeadingKey *room) {
    char *key = room->bytes;
    bool gap = false;
    for (Span rest = wdro_fold_heading(text, room); rest.start < rest.end; rest.start++) {
        char c = *rest.start;
        if (strchr("[](),_.", c)) {
            gap = true;
            continue;
        }
        if (gap && joined-- <= 0) {
            *key++ = '_';
        }
        gap = false;
        *key++ = c;
    }
    return (Span){room->bytes, key};
}

Span wdro_without_guard(Span text) {
    if (wdro_span_size(text) > 1 && text.start[0] == '\'' && strchr("=+-@'", text.start[1])) {
        text.start++;
    }
    return text;
}

Span wdro_sheet_name(Sheet *sheet, int column) {
    Span text = wdro_without_guard(wdro_sheet_cell(sheet, column));
    if (column >= sheet->cells.count || !sheet->cells.items[column].quoted ||
        wdro_span_size(text) > sizeof sheet->name) {
        return text;
    }
    char *end = sheet->name;
    for (; text.start < text.end; text.start += *text.start == '"' ? 2 : 1) {
        *end++ = *text.start;
    }
    return (Span){sheet->name, end};
}
