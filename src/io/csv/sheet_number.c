/* A number as a spreadsheet shows it: 1,234.5 or 1.234,5 or 1 234,5; -4.06%, (12) and $3.
 *
 * One decimal mark holds for a whole file. Most cells fit only one; 1,234 and 1.234 fit both, and
 * are settled by the other cells or not at all. */
#include "io/csv/sheet.h"

#include "io/text/number.h"

typedef struct {
    bool negative;
    int power;    /* of ten, from a percent sign or a suffix */
    Span figures; /* digits, separators and exponent */
} BareNumber;

bool wdro_is_missing(Span text) {
    return wdro_span_empty(text) ||
           wdro_span_among(text, u8"NA N/A N/E N/D N.A N.D. N.E. K.A. (NA) NaT undefined : N.A. "
                                 u8"<NA> NaN -NaN null none nil missing ND . .. ... - "
                                 u8"-- \u2013 \u2014 ? \\N #N/A #NA #NV #NULL! #DIV/0! #VALUE! "
                                 u8"#REF! #NUM! #NAME?");
}

bool wdro_sheet_is_missing(const Sheet *sheet, Span text) {
    for (int k = 0; k < sheet->options.missing_count; k++) {
        if (wdro_span_is(text, sheet->options.missing[k])) {
            return true;
        }
    }
    return (wdro_span_empty(text) || !wdro_is_digit(text.end[-1])) && wdro_is_missing(text);
}

static bool take_prefix(Span *text, const char *choices) {
    for (Span rest = wdro_span(choices); !wdro_span_empty(rest);) {
        Span choice = wdro_span_word(&rest);
        size_t size = wdro_span_size(choice);
        if (wdro_span_size(*text) >= size && memcmp(text->start, choice.start, size) == 0) {
            text->start += size;
            return true;
        }
    }
    return false;
}

static bool take_suffix(Span *text, const char *choices) {
    for (Span rest = wdro_span(choices); !wdro_span_empty(rest);) {
        Span choice = wdro_span_word(&rest);
        size_t size = wdro_span_size(choice);
        if (wdro_span_size(*text) > size && memcmp(text->end - size, choice.start, size) == 0) {
            *text = wdro_span_trim((Span){text->start, text->end - size});
            return true;
        }
    }
    return false;
}

static const char MINUS_SIGNS[] = u8"- \u2212 \u2013 \u2010 \u2011 \u2012";
static const char CURRENCIES[] = u8"$ \u20AC \u00A3 \u00A5 \u20B9";

static bool take_currency(Span *text) {
    bool found = take_prefix(text, CURRENCIES);
    *text = wdro_span_trim(*text);
    return found;
}

/* Strips a sign in any one of its forms, a currency, and a percent sign or K, M or B. */
static BareNumber strip_affixes(Span text) {
    BareNumber bare = {0};
    bool priced = take_currency(&text);
    if (wdro_span_size(text) > 2 && text.start[0] == '(' && text.end[-1] == ')') {
        text = wdro_span_trim((Span){text.start + 1, text.end - 1});
        bare.negative = true;
    } else if (!wdro_span_take(&text, "+")) {
        bare.negative = take_prefix(&text, MINUS_SIGNS) || take_suffix(&text, MINUS_SIGNS);
    }
    if (!priced && !take_currency(&text) && !wdro_span_empty(text) &&
        !wdro_is_digit(text.end[-1])) {
        take_suffix(&text, CURRENCIES);
    }
    const char *suffixes = "%KMB";
    const char *suffix = wdro_span_size(text) > 1 ? strchr(suffixes, text.end[-1]) : NULL;
    if (suffix) {
        bare.power = suffix == suffixes ? -2 : 3 * (int)(suffix - suffixes);
        text = wdro_span_trim((Span){text.start, text.end - 1});
    }
    bare.figures = text;
    return bare;
}

static Span take_digits(Span *text) {
    Span digits = {text->start, text->start};
    while (digits.end < text->end && wdro_is_digit(*digits.end)) {
        digits.end++;
    }
    text->start = digits.end;
    return digits;
}

static bool take_separator(Span *text, char mark) {
    if (wdro_span_empty(*text) || *text->start == mark) {
        return false;
    }
    const char *after = text->start;
    uint32_t c = wdro_next_character(&after, text->end);
    bool separates = c == ',' || c == '.' || c == '\'' || c == 0x2019 || c == ' ' ||
                     (c >= 0x80 && wdro_is_blank(c));
    text->start = separates ? after : text->start;
    return separates;
}

enum { MOST_FIGURES = 400 };

typedef struct {
    char text[MOST_FIGURES + 32];
    size_t size;
} Figures;

static void append(Figures *figures, Span digits) {
    memcpy(figures->text + figures->size, digits.start, wdro_span_size(digits));
    figures->size += wdro_span_size(digits);
}

/* The digits before the mark: in threes if they are grouped, or as in India in twos and a three. */
static bool take_whole_part(Span *text, char mark, Figures *figures) {
    Span group = take_digits(text);
    append(figures, group);
    bool may_group = !wdro_span_empty(group) && wdro_span_size(group) <= 3 && *group.start != '0';
    bool complete = true;
    for (char last = 0; !wdro_span_empty(*text);) {
        char separator = *text->start;
        if (!take_separator(text, mark)) {
            break;
        }
        group = take_digits(text);
        complete = wdro_span_size(group) == 3;
        bool indian = separator == ',' && wdro_span_size(group) == 2;
        if (!may_group || (last && last != separator) || !(complete || indian)) {
            return false;
        }
        last = separator;
        append(figures, group);
    }
    return complete;
}

/* The number's value if `mark` is the decimal mark; false if it is no number that way. */
static bool value_under(BareNumber bare, char mark, double *value) {
    Span text = bare.figures;
    Figures figures;
    figures.size = 0;
    if (wdro_span_size(text) > MOST_FIGURES || !take_whole_part(&text, mark, &figures)) {
        return false;
    }
    int64_t power = bare.power;
    if (!wdro_span_empty(text) && *text.start == mark) {
        text.start++;
        Span fraction = take_digits(&text);
        append(&figures, fraction);
        power -= (int64_t)wdro_span_size(fraction);
    }
    if (!wdro_span_empty(text)) {
        int64_t exponent = 0;
        bool lettered = take_prefix(&text, "e E d D");
        bool negative = take_prefix(&text, MINUS_SIGNS);
        if (!lettered || !wdro_parse_integer(text, &exponent) ||
            (negative && !wdro_is_digit(*text.start))) {
            return false;
        }
        power += negative ? -exponent : exponent;
    }
    snprintf(figures.text + figures.size, sizeof figures.text - figures.size, "e%lld",
             (long long)power);
    bool valid = wdro_parse_number(wdro_span(figures.text), value);
    *value = bare.negative ? -*value : *value;
    return valid;
}

enum { FITS_POINT = 1, FITS_COMMA = 2, FITS_BOTH = 3 };

static int marks_that_fit(Span text) {
    BareNumber bare = strip_affixes(text);
    double value = 0;
    return (value_under(bare, '.', &value) ? FITS_POINT : 0) |
           (value_under(bare, ',', &value) ? FITS_COMMA : 0);
}

bool wdro_looks_numeric(Span text) {
    double value = 0;
    return wdro_parse_number(text, &value) || marks_that_fit(text) != 0;
}

static bool holds(Span text, char c) {
    return memchr(text.start, c, wdro_span_size(text)) != NULL;
}

/* Takes the mark from this cell of the current row, if only one fits it. */
static bool learn_mark_from(Sheet *sheet, Span text) {
    int fits = holds(text, '.') || holds(text, ',') ? marks_that_fit(text) : 0;
    if (fits != FITS_POINT && fits != FITS_COMMA) {
        return false;
    }
    sheet->mark = fits == FITS_POINT ? '.' : ',';
    sheet->mark_line = sheet->line;
    return true;
}

/* Looks through the rows from the current one on, in the columns that are read or in all. */
static bool look_for_mark(Sheet *sheet, bool all_columns) {
    Sheet ahead = *sheet;
    ahead.text.messages = NULL;
    ahead.cells.items = NULL;
    ahead.cells.count = ahead.cells.capacity = 0;
    ahead.text.converted = NULL;
    for (const Sheet *row = sheet; !ahead.mark && (row == sheet || wdro_sheet_next_row(&ahead));
         row = &ahead) {
        int count = all_columns ? row->cells.count : row->column_count;
        for (int i = 0; i < count && !ahead.mark; i++) {
            learn_mark_from(&ahead, wdro_sheet_cell(row, all_columns ? i : row->columns[i]));
        }
    }
    sheet->mark = ahead.mark;
    sheet->mark_line = ahead.mark_line;
    return wdro_text_allocated(&sheet->text, wdro_sheet_close(&ahead) != WDRO_ERROR_MEMORY) &&
           sheet->mark != 0;
}

/* Finds the file's decimal mark, on meeting its first number with a point or a comma. */
static bool settle_mark(Sheet *sheet, Span text) {
    /* Between commas, only a quoted cell could hold a decimal comma. */
    bool open = sheet->delimiter != ',' || holds(sheet->text.all, '"');
    if (marks_that_fit(text) == 0 || learn_mark_from(sheet, text) ||
        (open && look_for_mark(sheet, false))) {
        return true;
    }
    /* Semicolons come from the countries that write 1.234 for 1234. Elsewhere it is a fraction. */
    if (holds(text, '.') && sheet->delimiter != ';') {
        sheet->mark = '.';
        return true;
    }
    return look_for_mark(sheet, true) ||
           wdro_text_fail(
               &sheet->text, text.start,
               "'%.*s' is ambiguous: its %s may mark decimals or thousands, and no other "
               "number shows which; give --decimal point or --decimal comma",
               WDRO_SHOW(text), holds(text, '.') ? "point" : "comma");
}

static bool refuse(Sheet *sheet, int column, const char *name) {
    Text *file = &sheet->text;
    Span text = wdro_sheet_cell(sheet, column);
    if (wdro_is_missing(text)) {
        return wdro_text_fail(file, text.start,
                              "the value of '%s' (column %d) is missing; fill it in", name,
                              column + 1);
    }
    if (marks_that_fit(text) == 0) {
        return wdro_text_fail(file, text.start,
                              "the value of '%s' (column %d) is '%.*s', which is not a finite "
                              "number; correct it, or remove the row",
                              name, column + 1, WDRO_SHOW(text));
    }
    const char *mark = sheet->mark == ',' ? "comma" : "point";
    if (sheet->mark_line == 0) {
        return wdro_text_fail(file, text.start,
                              "'%.*s' is no number with a decimal %s; correct it, or see --decimal",
                              WDRO_SHOW(text), mark);
    }
    return wdro_text_fail(file, text.start,
                          "'%.*s' is no number with a decimal %s, which line %d uses; write all "
                          "numbers the same way",
                          WDRO_SHOW(text), mark, sheet->mark_line);
}

/* Says once what was made of a number that could have been meant otherwise. */
static void warn_of_reading(Sheet *sheet, Span text, BareNumber bare, double value) {
    bool usual = sheet->delimiter == (sheet->mark == '.' ? ',' : ';');
    if (!sheet->warned_of_grouping && sheet->mark_line > 0 && !usual &&
        holds(text, sheet->mark == '.' ? ',' : '.') && marks_that_fit(text) == FITS_BOTH) {
        sheet->warned_of_grouping = true;
        WDRO_TEXT_WARN(&sheet->text, text.start,
                       "'%.*s' is read as %s, going by the decimal mark on line %d",
                       WDRO_SHOW(text), wdro_number_text(value).text, sheet->mark_line);
    }
    if (!sheet->warned_of_suffix && bare.power > 0) {
        sheet->warned_of_suffix = true;
        WDRO_TEXT_WARN(&sheet->text, text.start,
                       "'%.*s' is read as %s: K, M and B are thousands, millions and billions",
                       WDRO_SHOW(text), wdro_number_text(value).text);
    }
}

bool wdro_sheet_number(Sheet *sheet, int column, const char *name, double *value) {
    Span text = wdro_sheet_cell(sheet, column);
    if (!sheet->mark && (holds(text, '.') || holds(text, ',')) && !settle_mark(sheet, text)) {
        return false;
    }
    char mark = (char)(sheet->mark ? sheet->mark : '.');
    if (!wdro_span_empty(text) && wdro_scan_number(text, mark, value) == text.end &&
        isfinite(*value)) {
        return true;
    }
    BareNumber bare = strip_affixes(text);
    if (!value_under(bare, mark, value)) {
        return refuse(sheet, column, name);
    }
    warn_of_reading(sheet, text, bare, *value);
    return true;
}
