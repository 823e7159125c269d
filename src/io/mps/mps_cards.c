/* The lines of an MPS or SMPS file as cards, in whichever layout makes sense of the file. */
#include "io/mps/mps_cards.h"

#include "io/program/program.h"
#include "io/text/number.h"

#include <stdlib.h>

/* ---- Fields ---- */

static bool parse_real(Span field, double *value) {
    char copy[WDRO_MAX_NAME_BYTES];
    size_t size = wdro_span_size(field);
    if (size == 0 || size > sizeof copy) {
        return false;
    }
    for (size_t i = 0; i < size; i++) {
        copy[i] = field.start[i];
        if (copy[i] == 'D' || copy[i] == 'd') {
            copy[i] = 'e';
        }
    }
    return wdro_scan_number((Span){copy, copy + size}, '.', value) == copy + size;
}

bool wdro_card_is_number(const Cards *cards, int field) {
    double value = 0;
    return field < cards->count && parse_real(cards->fields[field], &value);
}

bool wdro_card_number(Cards *cards, int field, double *value) {
    Span word = cards->fields[field];
    return (parse_real(word, value) && isfinite(*value)) ||
           wdro_text_fail(&cards->text, word.start,
                          "expected a finite number such as -1.5 or 2e3, but found '%.*s'",
                          WDRO_SHOW(word));
}

bool wdro_card_bound(Cards *cards, int field, double *value) {
    Span word = cards->fields[field];
    if (wdro_span_among(word, "inf +inf -inf infinity +infinity -infinity")) {
        *value = *word.start == '-' ? -WDRO_INFINITY : WDRO_INFINITY;
        return true;
    }
    if (parse_real(word, value) && fabs(*value) >= WDRO_INFINITE_BOUND) {
        *value = copysign(WDRO_INFINITY, *value);
        return true;
    }
    return wdro_card_number(cards, field, value);
}

int wdro_card_find(Cards *cards, int field, const Names *names, const char *kind) {
    Span name = cards->fields[field];
    int found = wdro_names_find(names, name);
    if (found == WDRO_NONE) {
        Suggestion suggestion = {.wanted = name};
        for (int i = 0; i < names->list.count; i++) {
            wdro_suggest(&suggestion, wdro_span(names->list.items[i]));
        }
        wdro_text_fail(&cards->text, name.start, "no %s is named '%.*s'%s", kind, WDRO_SHOW(name),
                       wdro_suggestion_text(&suggestion, "; declare it before it is used"));
    }
    return found;
}

int wdro_card_add(Cards *cards, int field, Names *names, const char *kind) {
    return wdro_add_name(&cards->text, names, cards->fields[field], kind);
}

void wdro_card_join(Cards *cards, int first, int last) {
    cards->fields[first].end = cards->fields[last].end;
    memmove(cards->fields + first + 1, cards->fields + last + 1,
            (size_t)(cards->count - last - 1) * sizeof *cards->fields);
    cards->count -= last - first;
}

void wdro_card_drop_remark(Cards *cards, int first, const Names *names) {
    for (int f = cards->count - 1; f >= first; f--) {
        if (*cards->fields[f].start == '$' && !wdro_names_has(names, cards->fields[f])) {
            cards->count = f;
        }
    }
}

bool wdro_card_in(const Cards *cards, const char *keywords) {
    return wdro_span_among(cards->section, keywords);
}

bool wdro_card_has_form(Cards *cards, bool fits, const char *form) {
    return fits || wdro_text_fail(&cards->text, cards->fields[0].start,
                                  "this line of the %.*s section should read: %s",
                                  WDRO_SHOW(cards->section), form);
}

/* ---- Cards ---- */

/* A lone dollar sign starts a comment. */
static void split_free(Cards *cards, Span line) {
    cards->count = 0;
    while (cards->count < MAX_CARD_FIELDS) {
        Span word = wdro_span_word(&line);
        if (wdro_span_empty(word) || (*word.start == '$' && wdro_span_size(word) == 1)) {
            return;
        }
        cards->fields[cards->count++] = word;
    }
}

/* A field may run on to the next one's column. A dollar sign at the start of field 3 or 5 starts a
 * comment, and what follows the last field, which ends in column 61, is a remark or a serial
 * number. */
static void split_fixed(Cards *cards, Span line) {
    static const int last_columns[] = {4, 14, 24, 39, 49, 61};
    const char *at = line.start;
    cards->count = 0;
    for (int f = 0, column = 0; f < 6; f++) {
        const char *start = at;
        for (; column < last_columns[f] && at < line.end; column++) {
            wdro_next_character(&at, line.end);
        }
        Span field = wdro_span_trim((Span){start, at});
        if (wdro_span_empty(field)) {
            continue;
        }
        if ((f == 2 || f == 4) && *field.start == '$') {
            return;
        }
        if (f == 5) { /* a number is never cut short */
            Span rest = {field.start, line.end};
            Span word = wdro_span_word(&rest);
            field.end = word.end > field.end ? word.end : field.end;
        }
        cards->fields[cards->count++] = wdro_span_trim(field);
    }
}

/* A keyword opens a section if it stands alone, or starts its line without the numbers of a data
 * card: free files do not always indent those, and RHS is a common name. */
static bool opens_section(const Cards *cards, bool indented) {
    Span word = cards->fields[0];
    if (indented && cards->count > 1 && !wdro_span_empty(cards->section)) {
        return false;
    }
    bool numeric = !wdro_span_empty(cards->section) && !wdro_span_is(word, "CSECTION") &&
                   wdro_card_is_number(cards, 2);
    return !numeric && (wdro_span_is(word, "ENDATA") || wdro_span_among(word, cards->keywords));
}

static bool next_card(Cards *cards) {
    Span line;
    while (wdro_text_next_line(&cards->text, &line)) {
        split_free(cards, line);
        if (cards->count == 0) {
            continue;
        }
        Span word = cards->fields[0];
        bool indented = word.start != line.start;
        if (wdro_span_is(word, "*SENSE:Maximize")) { /* all that PuLP says of a maximum */
            cards->maximize_comment = wdro_text_position(&cards->text, word.start);
        }
        if (*word.start == '*' && (!indented || wdro_span_size(word) == 1)) {
            continue;
        }
        cards->header = opens_section(cards, indented);
        if (cards->header) {
            cards->section = word;
        } else if (cards->fixed) {
            split_fixed(cards, line);
        }
        if (cards->count > 0) {
            return true;
        }
    }
    return false;
}

/* Only an objective's sense or name stands alone on a data card. */
static bool check_section(Cards *cards) {
    bool stray = wdro_span_empty(cards->section) ||
                 (cards->count == 1 && cards->fields[0].start == cards->text.cursor.line.start &&
                  !wdro_card_in(cards, "OBJSENSE OBJSENS OBJNAME"));
    if (cards->header || !stray) {
        return true;
    }
    Span keywords = wdro_span(cards->keywords);
    Span first = wdro_span_word(&keywords);
    Suggestion suggestion = {.wanted = cards->fields[0]};
    wdro_suggest(&suggestion, wdro_span("ENDATA"));
    for (Span word = first; !wdro_span_empty(word); word = wdro_span_word(&keywords)) {
        wdro_suggest(&suggestion, word);
    }
    return wdro_text_fail(&cards->text, cards->fields[0].start,
                          "'%.*s' is not a section of a file that starts with %.*s%s",
                          WDRO_SHOW(cards->fields[0]), WDRO_SHOW(first),
                          wdro_suggestion_text(&suggestion, ""));
}

/* Some files keep a quadratic objective after ENDATA; ignoring it would change the problem. */
static bool check_rest(Cards *cards) {
    while (next_card(cards)) {
        if (cards->header && !wdro_card_in(cards, "NAME ENDATA")) {
            return wdro_text_fail(&cards->text, cards->section.start,
                                  "a %.*s section follows ENDATA; remove one of them",
                                  WDRO_SHOW(cards->section));
        }
    }
    return cards->text.error == WDRO_OK;
}

static bool read_sections(Cards *cards, const CardReader *reader, void *state) {
    while (next_card(cards)) {
        if (cards->header && wdro_card_in(cards, "ENDATA")) {
            return reader->finish(cards, state) && check_rest(cards);
        }
        if (!check_section(cards) || !reader->read_card(cards, state)) {
            return false;
        }
    }
    return wdro_text_fail(&cards->text, NULL, "%s",
                          wdro_span_empty(cards->section)
                              ? "the file holds no data"
                              : "the file ends without ENDATA; it may have been cut short");
}

/* ---- The two layouts ---- */

/* One reading, whose messages are held back until it is known to be the right one. */
typedef struct {
    wdro_messages messages;
    WDRO_LIST(char *) warnings;
    Text *text; /* while it runs */
    int lines;  /* how far it came */
    wdro_error error;
} Reading;

static void hold_warning(void *context, const char *warning) {
    Reading *reading = context;
    char *copy = wdro_span_copy(wdro_span(warning));
    if (!wdro_text_allocated(reading->text, copy && WDRO_PUSH(reading->warnings, copy))) {
        free(copy);
    }
}

static void read_layout(const wdro_source *source, const CardReader *reader, void *state,
                        bool fixed, Reading *reading) {
    Cards cards = {.keywords = reader->keywords, .fixed = fixed, .section = wdro_span("")};
    *reading = (Reading){.messages = {.warn = hold_warning, .context = reading}};
    reading->text = &cards.text;
    if (wdro_text_open(&cards.text, source, &reading->messages)) {
        read_sections(&cards, reader, state);
    }
    reading->text = NULL;
    reading->lines = cards.text.cursor.number;
    reading->error = wdro_text_close(&cards.text);
    if (reading->error != WDRO_OK) {
        reader->reset(state);
    }
}

static void pass_on(const Reading *reading, wdro_messages *messages) {
    if (reading->error != WDRO_OK) {
        memcpy(messages->error, reading->messages.error, sizeof messages->error);
        messages->position = reading->messages.position;
    } else if (messages->warn) {
        for (int i = 0; i < reading->warnings.count; i++) {
            messages->warn(messages->context, reading->warnings.items[i]);
        }
    }
}

wdro_error wdro_read_cards(const wdro_source *source, const CardReader *reader, void *state,
                           wdro_messages *messages) {
    Reading as_free;
    Reading as_fixed = {0};
    const Reading *chosen = &as_free;
    read_layout(source, reader, state, false, &as_free);
    if (as_free.error == WDRO_ERROR_INPUT) {
        read_layout(source, reader, state, true, &as_fixed);
        if (as_fixed.error != WDRO_ERROR_INPUT || as_fixed.lines > as_free.lines) {
            chosen = &as_fixed;
        }
    }
    if (messages) {
        pass_on(chosen, messages);
    }
    wdro_strings_free(as_free.warnings.items, as_free.warnings.count);
    wdro_strings_free(as_fixed.warnings.items, as_fixed.warnings.count);
    return chosen->error;
}
