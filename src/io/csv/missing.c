/* Codes for missing values: given, declared by the file, or only customary. */
#include "io/csv/missing.h"

#include "io/text/number.h"

enum { TAIL_BYTES = 4096, LONGEST_REMARK = 1000 };

static bool is_customary(double value) {
    static const double either_sign[] = {999,     999.9, 999.99,  9999,   9999.9,
                                         9999.99, 99999, 99999.9, 999999, 9999999,
                                         32767,   1e20,  1e30,    1e35,   1e36};
    static const double negative[] = {99, 99.9, 99.99, 990, 9900, 9990, 8888, 7777, 32768};
    if (fabs(value) < 99) {
        return false;
    }
    for (size_t k = 0; k < sizeof either_sign / sizeof *either_sign; k++) {
        if (fabs(value) == either_sign[k] ||
            (k < sizeof negative / sizeof *negative && -value == negative[k])) {
            return true;
        }
    }
    return false;
}

int wdro_missing_code(const MissingCodes *codes, double value) {
    for (int k = 0; k < codes->count; k++) {
        if (codes->values[k] == value) {
            return k;
        }
    }
    return WDRO_NONE;
}

static bool add_code(MissingCodes *codes, double value, int line) {
    if (wdro_missing_code(codes, value) != WDRO_NONE || codes->count == MOST_CODES) {
        return codes->count < MOST_CODES;
    }
    codes->values[codes->count] = value;
    codes->lines[codes->count++] = line;
    return true;
}

/* ---- Remarks ---- */

static bool is_letter(char c) {
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

static bool speaks_of_missing(Span line) {
    static const char phrases[][16] = {"missing",   "nodata",      "no data",       "no_data",
                                       "no value",  "fill value",  "fill_value",    "fillvalue",
                                       "undefined", "unavailable", "not available", "null value",
                                       "fehlwert",  "fehlend",     "manquant"};
    char lower[LONGEST_REMARK + 1] = "";
    for (size_t i = 0; i < wdro_span_size(line) && i < LONGEST_REMARK; i++) {
        lower[i] = (char)(is_letter(line.start[i]) ? line.start[i] | 0x20 : line.start[i]);
    }
    for (size_t k = 0; k < sizeof phrases / sizeof *phrases; k++) {
        if (strstr(lower, phrases[k])) {
            return true;
        }
    }
    return false;
}

/* Whether the text before a number ends as "coded as" or "missing =" does. */
static bool introduces_code(Span before) {
    while (before.end > before.start && strchr(" \t\r\n#,;\"'(", before.end[-1])) {
        before.end--;
    }
    Span word = {before.end, before.end};
    while (word.start > before.start && is_letter(word.start[-1])) {
        word.start--;
    }
    return wdro_span_among(word, "as by with is are or value values code codes flag") ||
           (wdro_span_is(word, "to") && word.start - before.start >= 4 &&
            wdro_span_is((Span){word.start - 4, word.start}, "set ")) ||
           (!wdro_span_empty(before) && strchr("=:", before.end[-1]));
}

/* Whether the text after a number begins as "= missing" or "means no data" does. */
static bool explains_code(Span after) {
    Span word = wdro_span_word(&after);
    return wdro_span_among(word,
                           "= : means mean indicates denotes represents marks stands missing") ||
           (!wdro_span_empty(word) && *word.start == '=');
}

/* A remark may also hold years, counts and ranges. So a code must be a customary one, or else be
 * negative and be called one. Returns how many the line has. */
static int read_codes(MissingCodes *codes, const Text *text, Span line) {
    int found = 0;
    for (const char *at = line.start; at < line.end; at++) {
        Span rest = {at, line.end};
        bool negative = wdro_span_take(&rest, "-") || wdro_span_take(&rest, u8"\u2212");
        bool attached =
            at > line.start && (is_letter(at[-1]) || wdro_is_digit(at[-1]) || at[-1] == '.');
        if (attached || wdro_span_empty(rest) || !wdro_is_digit(*rest.start)) {
            continue;
        }
        double value = 0, with_comma = 0;
        const char *end = wdro_scan_number(rest, '.', &value);
        const char *comma_end = wdro_scan_number(rest, ',', &with_comma);
        double sign = negative ? -1 : 1;
        if (comma_end > end + 1 && is_customary(sign * with_comma)) {
            value = with_comma;
            end = comma_end;
        }
        Span after = {end, line.end};
        bool measure = wdro_span_take(&after, "%") || wdro_span_is(wdro_span_word(&after), "to");
        bool introduced =
            introduces_code((Span){text->all.start, at}) || explains_code((Span){end, line.end});
        if (!measure && (is_customary(sign * value) ||
                         (introduced && (negative ? value > 0 : is_customary(-value))))) {
            add_code(codes, sign * value, text->cursor.number);
            found++;
        }
        at = end - 1;
    }
    return found;
}

/* Below the header, a remark differs from a row with the cell "missing" by being a sentence. */
static bool is_sentence(Span line) {
    line = wdro_span_trim(line);
    bool comment = wdro_span_take(&line, "#");
    Span first = {line.start, line.start};
    while (first.end < line.end && !strchr(",;\t|", *first.end)) {
        first.end++;
    }
    Span rest = first;
    wdro_span_word(&rest);
    return comment ||
           (speaks_of_missing(first) && !wdro_span_empty(rest) && !wdro_is_digit(*first.start));
}

static void read_remarks(const Sheet *sheet, MissingCodes *codes) {
    Text text = sheet->text;
    /* Without a header, the sheet is on the line above the first row. */
    int header = text.cursor.number + (text.cursor.line.end == text.all.start);
    text.messages = NULL;
    text.cursor = (Cursor){.next = text.all.start};
    bool unfinished = false; /* the line above speaks of missing values, but has no code */
    for (Span line; wdro_text_next_line(&text, &line);) {
        int number = text.cursor.number;
        bool above = number < header || (number == header && wdro_is_decoration(line));
        bool may_declare = above || ((text.all.end - line.start < TAIL_BYTES ||
                                      (line.start < line.end && *line.start == '#')) &&
                                     number != header && is_sentence(line));
        bool speaks = may_declare && speaks_of_missing(line);
        unfinished =
            (speaks || (unfinished && above)) && read_codes(codes, &text, line) == 0 && speaks;
    }
}

bool wdro_find_missing_codes(Sheet *sheet, MissingCodes *codes) {
    codes->count = 0;
    for (int k = 0; k < sheet->options.missing_count; k++) {
        Span text = wdro_span_trim(wdro_span(sheet->options.missing[k]));
        double value = 0;
        bool numeric = !wdro_span_empty(text) && (wdro_scan_number(text, '.', &value) == text.end ||
                                                  wdro_scan_number(text, ',', &value) == text.end);
        if (numeric && !add_code(codes, value, 0)) {
            return wdro_text_fail_at(&sheet->text, WDRO_NOWHERE,
                                     "--missing takes at most %d numbers", MOST_CODES);
        }
    }
    read_remarks(sheet, codes);
    return true;
}

/* ---- Undeclared codes ---- */

int wdro_suspect_code(const double *values, int count, size_t stride) {
    double least = WDRO_INFINITY;
    double greatest = -WDRO_INFINITY;
    bool any = false;
    for (int i = 0; i < count; i++) {
        double value = values[(size_t)i * stride];
        bool code = is_customary(value);
        any = any || code;
        least = code || value > least ? least : value;
        greatest = code || value < greatest ? greatest : value;
    }
    for (int i = 0; any && i < count; i++) {
        double value = values[(size_t)i * stride];
        double distance = fmax(least - value, value - greatest);
        /* Where every value is a code, the distance is infinite; but one alone proves little. */
        if (is_customary(value) && distance > (greatest - least) / 2 &&
            distance > fabs(value) / 4 && (least <= greatest || (value < 0 && count > 1))) {
            return i;
        }
    }
    return WDRO_NONE;
}
