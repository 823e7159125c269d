/* The sections of an MPS file. */
#include "io/mps/mps_deck.h"

#include <stdlib.h>

#define LINEAR_SECTIONS "NAME OBJSENSE OBJSENS OBJNAME ROWS LAZYCONS COLUMNS RHS RANGES BOUNDS"
#define OTHER_SECTIONS                                                                        \
    "QUADOBJ QMATRIX QSECTION QCMATRIX CSECTION SOS SETS INDICATORS USERCUTS GENCONS PWLOBJ " \
    "NODES ARCS"

typedef struct {
    Deck *deck;
    bool in_integers; /* between the markers INTORG and INTEND */
    bool has_columns;
    Span objective_name; /* from OBJNAME; its start is NULL otherwise */
} DeckReader;

void wdro_deck_row_bounds(DeckRow row, double *lower, double *upper) {
    double none = row.type == 'e' ? 0 : WDRO_INFINITY;
    double width = isnan(row.range) ? none : fabs(row.range);
    bool downward = row.type == 'l' || (row.type == 'e' && row.range < 0);
    double offset = downward ? -width : width;
    double other_end = isinf(offset) ? offset : row.rhs + offset;
    *lower = downward ? other_end : row.rhs;
    *upper = downward ? row.rhs : other_end;
}

/* ---- The objective and the rows ---- */

static bool read_sense(Cards *cards, Deck *deck, Span word) {
    deck->maximize = wdro_span_among(word, "MAX MAXIMIZE MAXIMISE");
    return deck->maximize || wdro_span_among(word, "MIN MINIMIZE MINIMISE") ||
           wdro_text_fail(&cards->text, word.start, "OBJSENSE must be MIN or MAX, not '%.*s'",
                          WDRO_SHOW(word));
}

/* The value of OBJSENSE or OBJNAME follows the keyword, on its line or on the next. */
static bool read_objective(Cards *cards, DeckReader *reader) {
    int values = cards->count - (cards->header ? 1 : 0);
    Span word = cards->fields[cards->count - 1];
    if (values == 0) {
        return true;
    }
    if (wdro_card_in(cards, "OBJNAME")) {
        reader->objective_name = word;
        return wdro_card_has_form(cards, values == 1, "row");
    }
    return wdro_card_has_form(cards, values == 1, "MIN or MAX") &&
           read_sense(cards, reader->deck, word);
}

static bool read_row(Cards *cards, Deck *deck) {
    Span type = cards->fields[0];
    if (!wdro_card_has_form(cards, cards->count == 2 && wdro_span_among(type, "N L G E"),
                            "N|L|G|E row")) {
        return false;
    }
    int row = wdro_card_add(cards, 1, &deck->row_names, "row");
    if (row == WDRO_NONE) {
        return false;
    }
    if (row < deck->rows.count) {
        return wdro_text_fail(&cards->text, cards->fields[1].start,
                              "row '%.*s' is declared twice; rename one of them",
                              WDRO_SHOW(cards->fields[1]));
    }
    DeckRow added = {.type = (char)wdro_lower_case((uint32_t)*type.start), .range = NAN};
    return wdro_text_allocated(&cards->text, WDRO_PUSH(deck->rows, added));
}

/* ---- Columns ---- */

static void mark_discrete(Cards *cards, DeckColumn *column, Span name) {
    if ((column->integer || column->semicontinuous) && column->discrete_at.line == 0) {
        column->discrete_at = wdro_text_position(&cards->text, name.start);
    }
}

static bool read_marker(Cards *cards, DeckReader *reader) {
    Span kind = cards->fields[cards->count - 1];
    reader->in_integers = wdro_span_among(kind, "'INTORG' INTORG");
    return reader->in_integers || wdro_span_among(kind, "'INTEND' INTEND") ||
           wdro_text_fail(&cards->text, kind.start,
                          "the marker %.*s is not supported; only 'INTORG' and 'INTEND' are",
                          WDRO_SHOW(kind));
}

static bool read_entry(Cards *cards, Deck *deck, int column, int field) {
    wdro_entry entry = {wdro_card_find(cards, field, &deck->row_names, "row"), column, 0};
    if (entry.row == WDRO_NONE || !wdro_card_number(cards, field + 1, &entry.value)) {
        return false;
    }
    if (deck->entries.count == WDRO_MAX_TERMS) {
        return wdro_text_fail(&cards->text, NULL, "the matrix is over the limit of %d entries",
                              WDRO_MAX_TERMS);
    }
    return wdro_text_allocated(&cards->text, WDRO_PUSH(deck->entries, entry));
}

static bool read_column(Cards *cards, DeckReader *reader) {
    Deck *deck = reader->deck;
    int count = cards->count;
    if (count >= 2 && wdro_span_among(cards->fields[count - 2], "'MARKER' MARKER") &&
        !wdro_names_has(&deck->row_names, cards->fields[count - 2])) {
        return read_marker(cards, reader);
    }
    if (!wdro_card_has_form(cards, count == 3 || count == 5, "column row value [row value]")) {
        return false;
    }
    int column = wdro_card_add(cards, 0, &deck->column_names, "column");
    DeckColumn added = {.upper = WDRO_INFINITY};
    if (column == WDRO_NONE ||
        (column == deck->columns.count &&
         !wdro_text_allocated(&cards->text, WDRO_PUSH(deck->columns, added)))) {
        return false;
    }
    deck->columns.items[column].integer |= reader->in_integers;
    mark_discrete(cards, &deck->columns.items[column], cards->fields[0]);
    return read_entry(cards, deck, column, 1) && (count == 3 || read_entry(cards, deck, column, 3));
}

/* ---- Right-hand sides, ranges and bounds ---- */

/* Notes whose card this is. One without a name continues the vector before it. */
static bool enter_vector(Cards *cards, DeckVector *vector, Span name) {
    if (!vector->name) {
        vector->name = wdro_span_copy(name);
        return wdro_text_allocated(&cards->text, vector->name != NULL);
    }
    if (!wdro_span_empty(name)) {
        vector->skipping = !wdro_span_equal(name, wdro_span(vector->name));
    }
    if (vector->skipping && !vector->warned) {
        vector->warned = true;
        WDRO_TEXT_WARN(&cards->text, name.start,
                       "only the first vector of %.*s is used, so '%.*s' is ignored",
                       WDRO_SHOW(cards->section), WDRO_SHOW(name));
    }
    return true;
}

static bool set_row_value(Cards *cards, DeckRow *row, Span name, double value, bool is_range) {
    double *target = is_range ? &row->range : &row->rhs;
    if ((is_range ? !isnan(row->range) : row->has_rhs) && *target != value) {
        return wdro_text_fail(&cards->text, name.start,
                              "row '%.*s' has two different values in %.*s; remove one of them",
                              WDRO_SHOW(name), WDRO_SHOW(cards->section));
    }
    *target = value;
    row->has_rhs |= !is_range;
    double lower = 0;
    double upper = 0;
    wdro_deck_row_bounds(*row, &lower, &upper);
    return row->type == 'n' || (lower < WDRO_INFINITY && upper > -WDRO_INFINITY) ||
           wdro_text_fail(&cards->text, name.start,
                          "row '%.*s' would have to be infinite; give it a finite right-hand side",
                          WDRO_SHOW(name));
}

static bool read_row_values(Cards *cards, Deck *deck, bool is_range) {
    DeckVector *vector = is_range ? &deck->ranges : &deck->rhs;
    int named = cards->count % 2;
    if (!wdro_card_has_form(cards, cards->count >= 2 && cards->count <= 5,
                            "[vector] row value [row value]") ||
        !enter_vector(cards, vector, named ? cards->fields[0] : wdro_span(""))) {
        return false;
    }
    for (int f = named; f < cards->count; f += 2) {
        int number = wdro_card_find(cards, f, &deck->row_names, "row");
        if (number == WDRO_NONE) {
            return false;
        }
        DeckRow *row = &deck->rows.items[number];
        double value = 0;
        if (!(row->type == 'n' ? wdro_card_number : wdro_card_bound)(cards, f + 1, &value) ||
            (!vector->skipping && !set_row_value(cards, row, cards->fields[f], value, is_range))) {
            return false;
        }
    }
    return true;
}

static void set_bound(DeckColumn *column, Span type, double value) {
    bool binary = wdro_span_is(type, "BV");
    if (wdro_span_among(type, "LO LI FX FR MI BV")) {
        column->has_lower = true;
        column->lower = binary ? 0 : value;
        if (wdro_span_among(type, "FR MI")) {
            column->lower = -WDRO_INFINITY;
        }
    }
    if (wdro_span_among(type, "UP UI FX FR PL BV SC")) {
        column->upper = binary ? 1 : value;
        if (wdro_span_among(type, "FR PL") || (wdro_span_is(type, "SC") && value == 0)) {
            column->upper = WDRO_INFINITY;
        }
    }
    column->has_bound = true;
    column->integer |= wdro_span_among(type, "BV LI UI");
    column->semicontinuous |= wdro_span_is(type, "SC");
}

/* Which field names the column: 1, or 2 after a vector's name. Three fields can mean either. */
static int bounded_column_field(const Cards *cards, const Deck *deck, bool needs_value) {
    if (cards->count != 3) {
        return cards->count / 2;
    }
    bool known = wdro_names_has(&deck->column_names, cards->fields[2]);
    bool unnamed = wdro_names_has(&deck->column_names, cards->fields[1]);
    return unnamed && (needs_value || !known) ? 1 : 2;
}

static bool read_bound(Cards *cards, DeckReader *reader) {
    Deck *deck = reader->deck;
    Span type = cards->fields[0];
    bool needs_value = wdro_span_among(type, "UP LO FX LI UI");
    if (!wdro_card_has_form(cards,
                            (needs_value || wdro_span_among(type, "FR MI PL BV SC")) &&
                                cards->count >= 2 && cards->count <= 4,
                            "UP|LO|FX|FR|MI|PL|BV|LI|UI|SC [vector] column [value]")) {
        return false;
    }
    int field = bounded_column_field(cards, deck, needs_value);
    bool has_value = field + 1 < cards->count;
    double value = 0;
    if (!wdro_card_has_form(cards, has_value || !needs_value, "type [vector] known-column value")) {
        return false;
    }
    int number = wdro_card_find(cards, field, &deck->column_names, "column");
    if (number == WDRO_NONE || (has_value && !wdro_card_bound(cards, field + 1, &value)) ||
        !enter_vector(cards, &deck->bounds, field == 2 ? cards->fields[1] : wdro_span(""))) {
        return false;
    }
    if (deck->bounds.skipping) {
        return true;
    }
    DeckColumn *column = &deck->columns.items[number];
    Span name = cards->fields[field];
    set_bound(column, type, value);
    if (column->lower == WDRO_INFINITY || column->upper == -WDRO_INFINITY) {
        return wdro_text_fail(&cards->text, name.start,
                              "column '%.*s' would have to be infinite; give it a finite bound",
                              WDRO_SHOW(name));
    }
    mark_discrete(cards, column, name);
    return true;
}

/* ---- The file ---- */

static bool read_deck_card(Cards *cards, void *state) {
    DeckReader *reader = state;
    if (cards->header && wdro_card_in(cards, OTHER_SECTIONS)) {
        return wdro_text_fail(&cards->text, cards->section.start,
                              "the %.*s section is not supported: wdro reads linear programs only",
                              WDRO_SHOW(cards->section));
    }
    if (wdro_card_in(cards, "COLUMNS")) {
        reader->has_columns = true;
        return cards->header || read_column(cards, reader);
    }
    if (wdro_card_in(cards, "OBJSENSE OBJSENS OBJNAME")) {
        return read_objective(cards, reader);
    }
    if (cards->header) {
        return true;
    }
    if (wdro_card_in(cards, "ROWS LAZYCONS")) {
        return read_row(cards, reader->deck);
    }
    if (wdro_card_in(cards, "RHS RANGES")) {
        return read_row_values(cards, reader->deck, wdro_card_in(cards, "RANGES"));
    }
    if (wdro_card_in(cards, "BOUNDS")) {
        return read_bound(cards, reader);
    }
    return wdro_text_fail(&cards->text, cards->fields[0].start, "expected ROWS, but found '%.*s'",
                          WDRO_SHOW(cards->fields[0]));
}

static bool choose_objective(Cards *cards, Deck *deck, Span name) {
    deck->objective = WDRO_NONE;
    for (int r = 0; r < deck->rows.count && deck->objective == WDRO_NONE; r++) {
        if (deck->rows.items[r].type == 'n' &&
            (!name.start || wdro_span_equal(name, wdro_span(deck->row_names.list.items[r])))) {
            deck->objective = r;
        }
    }
    return !name.start || deck->objective != WDRO_NONE ||
           wdro_text_fail(&cards->text, name.start, "OBJNAME '%.*s' is not a row of type N",
                          WDRO_SHOW(name));
}

/* Applies the defaults on which MPS readers differ, saying so once for each. */
static void complete_bounds(const Text *text, Deck *deck) {
    const char *binary = NULL;
    const char *negative = NULL;
    for (int j = deck->columns.count - 1; j >= 0; j--) {
        DeckColumn *column = &deck->columns.items[j];
        if (column->integer && !column->has_bound) {
            column->upper = 1;
            binary = deck->column_names.list.items[j];
        }
        if (column->upper < 0 && !column->has_lower) {
            column->lower = -WDRO_INFINITY;
            negative = deck->column_names.list.items[j];
        }
        if (column->semicontinuous) { /* the hull of 0 and the interval */
            column->lower = fmin(column->lower, 0);
            column->upper = fmax(column->upper, 0);
        }
        deck->relaxed += column->integer || column->semicontinuous;
    }
    if (binary) {
        wdro_warn(text->messages, text->name, WDRO_NOWHERE,
                  "integer columns without bounds, such as '%s', lie between 0 and 1", binary);
    }
    if (negative) {
        wdro_warn(text->messages, text->name, WDRO_NOWHERE,
                  "columns with only a negative upper bound, such as '%s', are unbounded below",
                  negative);
    }
}

static bool finish_deck(Cards *cards, void *state) {
    DeckReader *reader = state;
    Deck *deck = reader->deck;
    Text *text = &cards->text;
    if (!reader->has_columns) {
        return wdro_text_fail(text, NULL, "the file has no COLUMNS section");
    }
    wdro_entry repeated = wdro_merge_entries(&deck->entries);
    if (repeated.row != WDRO_NONE) {
        const char *row = deck->row_names.list.items[repeated.row];
        const char *column = deck->column_names.list.items[repeated.column];
        if (!isfinite(repeated.value)) {
            return wdro_text_fail(text, NULL, "the entries of column '%s' in row '%s' overflow",
                                  column, row);
        }
        wdro_warn(text->messages, text->name, WDRO_NOWHERE,
                  "repeated entries, such as those of column '%s' in row '%s', are added up",
                  column, row);
    }
    complete_bounds(text, deck);
    return choose_objective(cards, deck, reader->objective_name);
}

static void reset_deck(void *state) {
    DeckReader *reader = state;
    wdro_deck_free(reader->deck);
    *reader = (DeckReader){.deck = reader->deck};
}

wdro_error wdro_read_deck(const wdro_source *source, Deck *deck, wdro_messages *messages) {
    CardReader sections = {LINEAR_SECTIONS " " OTHER_SECTIONS, read_deck_card, finish_deck,
                           reset_deck};
    DeckReader reader = {.deck = deck};
    *deck = (Deck){0};
    return wdro_read_cards(source, &sections, &reader, messages);
}

wdro_error wdro_deck_refuse_discrete(const Deck *deck, int column, const char *file,
                                     const char *advice, wdro_messages *messages) {
    const DeckColumn *discrete = &deck->columns.items[column];
    if (!discrete->integer && !discrete->semicontinuous) {
        return WDRO_OK;
    }
    return wdro_complain(messages, WDRO_ERROR_INPUT, file, discrete->discrete_at,
                         "variable '%s' is %s, and %s", deck->column_names.list.items[column],
                         discrete->semicontinuous ? "semicontinuous" : "integer", advice);
}

void wdro_deck_free(Deck *deck) {
    wdro_names_free(&deck->row_names);
    wdro_names_free(&deck->column_names);
    free(deck->rows.items);
    free(deck->columns.items);
    free(deck->entries.items);
    free(deck->rhs.name);
    free(deck->ranges.name);
    free(deck->bounds.name);
    *deck = (Deck){0};
}
