/* Matches parameters to a header: exactly if it can, and otherwise without regard to letter case
 * or to which of blank, '_', '-' and '.' stands between words. Last, wind[3] may be spelt
 * wind(3), wind_3 or wind3. */
#include "io/csv/columns.h"

#include "io/text/names.h"
#include "io/text/number.h"

#include <stdlib.h>

enum { HIGHEST_COLUMN_NUMBER = 999 }; /* a larger number, such as a year, is a heading */

static int find_request(const Columns *columns, Span name, Suggestion *suggestion) {
    for (int i = 0; i <= columns->parameters; i++) {
        Span known = wdro_span(columns->requests[i].name);
        if (wdro_span_equal(name, known)) {
            return i;
        }
        wdro_suggest(suggestion, known);
    }
    return WDRO_NONE;
}

static bool apply_mapping(Columns *columns, Text *text, const char *mapping) {
    const char *equals = mapping + strcspn(mapping, "=");
    Span name = wdro_span_trim((Span){mapping, equals});
    Span heading = wdro_span_trim(wdro_span(equals + (*equals == '=')));
    Suggestion suggestion = {.wanted = name};
    int index = find_request(columns, name, &suggestion);
    if (index == WDRO_NONE) {
        return wdro_text_fail_at(text, WDRO_NOWHERE,
                                 "--column %s: the model has no uncertain parameter '%.*s'%s",
                                 mapping, WDRO_SHOW(name), wdro_suggestion_text(&suggestion, ""));
    }
    Request *request = &columns->requests[index];
    if (request->mapped || wdro_span_empty(heading)) {
        return wdro_text_fail_at(text, WDRO_NOWHERE, "--column %s: give '%s' exactly one column",
                                 mapping, request->name);
    }
    int64_t number = 0;
    bool numbered =
        wdro_parse_integer(heading, &number) && number >= 1 && number <= HIGHEST_COLUMN_NUMBER;
    *request = (Request){request->name, heading, numbered ? (int)number - 1 : WDRO_NONE, true};
    return true;
}

bool wdro_columns_request(Columns *columns, Sheet *sheet, const wdro_model *model) {
    int parameters = model->problem.parameters;
    *columns = (Columns){.parameters = parameters};
    columns->requests = WDRO_NEW(Request, parameters + 1);
    columns->columns = WDRO_NEW(int, parameters + 1);
    columns->trial = WDRO_NEW(int, parameters + 1);
    if (!wdro_text_allocated(&sheet->text,
                             columns->requests && columns->columns && columns->trial)) {
        return false;
    }
    for (int i = 0; i <= parameters; i++) {
        const char *name = i < parameters ? model->parameter_names[i] : wdro_weight_heading(model);
        columns->requests[i] = (Request){name, wdro_span(name), WDRO_NONE, false};
    }
    for (int k = 0; k < sheet->options.mapping_count; k++) {
        if (!apply_mapping(columns, &sheet->text, sheet->options.mappings[k])) {
            return false;
        }
    }
    return !sheet->options.ignore_weights || !columns->requests[parameters].mapped ||
           wdro_text_fail_at(&sheet->text, WDRO_NOWHERE,
                             "--no-weights contradicts the --column for the weights; keep one");
}

void wdro_columns_free(Columns *columns) {
    free(columns->requests);
    free(columns->columns);
    free(columns->trial);
}

/* How loosely a heading may match, in the order of trial. */
typedef enum {
    MATCH_EXACT,
    MATCH_FOLDED,
    MATCH_MEMBER,      /* ship[1,2] as ship_1_2 */
    MATCH_JOINED_STEM, /* as ship1_2 */
    MATCH_JOINED,      /* as ship12 */
    MATCH_KINDS
} Match;

/* The distinct keys of some headings or requests, and the number of the one that has each. */
typedef struct {
    Match match;
    Names keys;
    WDRO_LIST(int) columns;
    HeadingKey key;
} Headings;

static Span key_of(Headings *headings, Span text, bool requested) {
    if (headings->match <= MATCH_FOLDED) {
        return headings->match == MATCH_FOLDED ? wdro_fold_heading(text, &headings->key) : text;
    }
    int joined = headings->match == MATCH_JOINED ? WDRO_MAX_NAME_BYTES
                                                 : headings->match == MATCH_JOINED_STEM;
    return wdro_member_key(text, requested ? joined : 0, &headings->key);
}

/* Whether it may be a member, as x[1] is, or x(1), x_1 and x_1_ of other programs. */
static bool is_indexed(const Request *request) {
    return !request->mapped && !wdro_span_empty(request->heading) &&
           strchr("])_0123456789", request->heading.end[-1]);
}

static bool add_heading(Headings *headings, Span text, bool requested, int column) {
    int key = wdro_names_add(&headings->keys, key_of(headings, text, requested));
    if (key != WDRO_NONE && key < headings->columns.count) {
        headings->columns.items[key] = COLUMN_AMBIGUOUS;
        return true;
    }
    return key != WDRO_NONE && WDRO_PUSH(headings->columns, column);
}

static int find_heading(Headings *headings, Span requested) {
    int key = wdro_names_find(&headings->keys, key_of(headings, requested, true));
    return key == WDRO_NONE || !headings->columns.items ? WDRO_NONE : headings->columns.items[key];
}

static void free_headings(Headings *headings) {
    wdro_names_free(&headings->keys);
    free(headings->columns.items);
}

/* Matches the open requests to the columns that none has taken. A column goes to one parameter,
 * unless the options ask for it. Returns how many parameters were matched. */
static int match_round(Columns *columns, Sheet *sheet, Match match, bool *taken) {
    Headings headings = {.match = match};
    Headings requested = {.match =
                              match}; /* d11 serves neither d[1,1] nor d[11] if there are both */
    bool indexed = true;
    for (int i = 0; indexed && i < sheet->cells.count; i++) {
        Span text = wdro_sheet_name(sheet, i);
        indexed = wdro_span_empty(text) || taken[i] || add_heading(&headings, text, false, i);
    }
    for (int i = 0; indexed && match >= MATCH_MEMBER && i < columns->parameters; i++) {
        indexed = add_heading(&requested, columns->requests[i].heading, true, i);
    }
    int matched = 0;
    int count = columns->parameters + !sheet->options.ignore_weights;
    for (int i = 0; wdro_text_allocated(&sheet->text, indexed) && i < count; i++) {
        const Request *request = &columns->requests[i];
        if (columns->trial[i] != WDRO_NONE || request->number != WDRO_NONE ||
            (match >= MATCH_MEMBER &&
             (!is_indexed(request) || find_heading(&requested, request->heading) != i))) {
            continue;
        }
        int column = find_heading(&headings, request->heading);
        bool may_share = request->mapped || (match == MATCH_EXACT && i < columns->parameters);
        if (column == WDRO_NONE || (column >= 0 && taken[column] && !may_share)) {
            continue;
        }
        columns->trial[i] = column;
        matched += i < columns->parameters;
        if (column >= 0) {
            taken[column] = true;
        }
    }
    free_headings(&headings);
    free_headings(&requested);
    return matched;
}

int wdro_match_headings(Columns *columns, Sheet *sheet) {
    bool *taken = WDRO_NEW(bool, sheet->cells.count);
    for (int i = 0; i <= columns->parameters; i++) {
        int number = columns->requests[i].number;
        columns->trial[i] = number < sheet->cells.count ? number : WDRO_NONE;
    }
    int matched = 0;
    if (wdro_text_allocated(&sheet->text, taken != NULL)) {
        for (Match match = MATCH_EXACT;
             match < MATCH_KINDS && (match <= MATCH_FOLDED || matched < columns->parameters);
             match++) {
            matched += match_round(columns, sheet, match, taken);
        }
    }
    free(taken);
    return matched;
}

static bool is_read(const Columns *columns, int column) {
    for (int i = 0; i <= columns->parameters; i++) {
        if (columns->trial[i] == column) {
            return true;
        }
    }
    return false;
}

static bool refuse_missing(const Columns *columns, Sheet *sheet, const Request *request) {
    Suggestion suggestion = {.wanted = request->heading};
    char found[320] = "";
    for (int i = 0; i < sheet->cells.count && i <= HIGHEST_COLUMN_NUMBER; i++) {
        Span text = sheet->cells.items[i].text;
        size_t used = strlen(found);
        if (used < sizeof found - 80) {
            snprintf(found + used, sizeof found - used, "%s'%.*s'", i > 0 ? ", " : "",
                     WDRO_SHOW(text));
        } else if (found[used - 1] != '.') {
            snprintf(found + used, sizeof found - used, ", ...");
        }
        if (!is_read(columns, i)) {
            wdro_suggest(&suggestion, text);
        }
    }
    return wdro_text_fail_at(&sheet->text, (wdro_position){sheet->line, 1},
                             "there is no column '%.*s' among %s; rename one, or give --column "
                             "%s=HEADER%s",
                             WDRO_SHOW(request->heading), found, request->name,
                             wdro_suggestion_text(&suggestion, ""));
}

/* A column that looks meant as weights should not be passed over in silence. */
static void warn_of_unread_weights(const Columns *columns, Sheet *sheet) {
    for (int i = 0; i < sheet->cells.count; i++) {
        Span text = sheet->cells.items[i].text;
        if (wdro_span_among(text, "weights prob probability probabilities") &&
            !is_read(columns, i)) {
            WDRO_TEXT_WARN(&sheet->text, text.start,
                           "the column '%.*s' is ignored; if it holds the samples' weights, give "
                           "--column weight=%.*s",
                           WDRO_SHOW(text), WDRO_SHOW(text));
            return;
        }
    }
}

bool wdro_accept_header(Columns *columns, Sheet *sheet) {
    wdro_match_headings(columns, sheet);
    for (int i = 0; i <= columns->parameters; i++) {
        const Request *request = &columns->requests[i];
        if (columns->trial[i] == COLUMN_AMBIGUOUS) {
            return wdro_text_fail_at(&sheet->text, (wdro_position){sheet->line, 1},
                                     "more than one column is headed '%.*s'; rename one, or give "
                                     "--column %s=NUMBER",
                                     WDRO_SHOW(request->heading), request->name);
        }
        if (columns->trial[i] == WDRO_NONE && (i < columns->parameters || request->mapped)) {
            return refuse_missing(columns, sheet, request);
        }
        columns->columns[i] = columns->trial[i];
    }
    if (columns->columns[columns->parameters] == WDRO_NONE && !sheet->options.ignore_weights) {
        warn_of_unread_weights(columns, sheet);
    }
    columns->width = sheet->cells.count;
    columns->corner = wdro_sheet_cell(sheet, 0);
    columns->has_header = true;
    if (wdro_sheet_has_row_names(sheet)) {
        for (int i = 0; i <= columns->parameters; i++) {
            columns->columns[i] +=
                columns->columns[i] != WDRO_NONE && columns->requests[i].number == WDRO_NONE;
        }
        columns->width++;
        columns->corner.end = columns->corner.start;
    }
    return sheet->text.error == WDRO_OK;
}
