/* The stoch file of SMPS: the sections INDEP, BLOCKS and SCENARIOS as independent distributions. */
#include "io/smps/smps.h"

#include <stdlib.h>

#define OTHER_STOCH_SECTIONS "NODES DISTRIB SIMPLE ROBUST PLINQUAD CHANCE ICC"

typedef struct {
    const Program *core;
    const Periods *periods;
    Stoch *stoch;
    Names places;        /* keys of the random entries, in their order */
    Names distributions; /* keys likewise */
    Names scenarios;     /* in the order of their outcomes */
    Law law;             /* of the current section */
    bool add, multiply;  /* how its values combine with the core's */
    int current;         /* the distribution whose last outcome is being read, or WDRO_NONE */
    bool early;          /* that outcome is revealed in the first period */
    bool warned_of_period;
    Span rhs_name; /* for wdro_read_place */
} StochReader;

typedef struct {
    char text[40];
} PlaceKey;

static PlaceKey place_key(Place place) {
    PlaceKey key;
    snprintf(key.text, sizeof key.text, "%d %d %d", (int)place.kind, place.row, place.column);
    return key;
}

/* ---- Distributions and outcomes ---- */

/* Makes the distribution of this kind and name the current one, creating it if need be. */
static Distribution *enter_distribution(Cards *cards, StochReader *reader, char kind, Span name) {
    Stoch *stoch = reader->stoch;
    char key[WDRO_MAX_NAME_BYTES + 2] = {kind};
    size_t size = wdro_span_size(name);
    if (size > WDRO_MAX_NAME_BYTES || stoch->distributions.count == WDRO_MAX_DIMENSION) {
        wdro_text_fail(&cards->text, NULL, "over the limit of %d distributions, or %d bytes a name",
                       WDRO_MAX_DIMENSION, WDRO_MAX_NAME_BYTES);
        return NULL;
    }
    memcpy(key + 1, name.start, size);
    reader->current = wdro_names_add(&reader->distributions, wdro_span(key));
    Distribution added = {.law = reader->law, .position = wdro_text_position(&cards->text, NULL)};
    bool known = reader->current < stoch->distributions.count;
    if (!wdro_text_allocated(&cards->text, reader->current != WDRO_NONE &&
                                               (known || WDRO_PUSH(stoch->distributions, added)))) {
        return NULL;
    }
    Distribution *distribution = &stoch->distributions.items[reader->current];
    if (known && (distribution->law != LAW_DISCRETE || reader->law != LAW_DISCRETE)) {
        wdro_text_fail(&cards->text, NULL, "this entry already has a distribution, from line %d",
                       distribution->position.line);
        return NULL;
    }
    return distribution;
}

static bool begin_outcome(Cards *cards, StochReader *reader, int field, int parent) {
    Distribution *distribution = &reader->stoch->distributions.items[reader->current];
    Outcome outcome = {.parent = parent, .first_change = reader->stoch->changes.count};
    if (!wdro_card_number(cards, field, &outcome.probability)) {
        return false;
    }
    if (outcome.probability < 0) {
        return wdro_text_fail(&cards->text, cards->fields[field].start,
                              "a probability cannot be negative");
    }
    return wdro_text_allocated(&cards->text, WDRO_PUSH(distribution->outcomes, outcome));
}

/* Notes whether the card names the first period. Its other uses follow from the time file. */
static void read_period_name(Cards *cards, StochReader *reader, int field, bool present) {
    int period = present ? wdro_names_find(&reader->periods->names, cards->fields[field]) : 1;
    reader->early = period == 0;
    if (period == WDRO_NONE && !reader->warned_of_period) {
        reader->warned_of_period = true;
        WDRO_TEXT_WARN(&cards->text, cards->fields[field].start,
                       "the time file has no period '%.*s'; it is taken for the second",
                       WDRO_SHOW(cards->fields[field]));
    }
}

/* The random entry at a place, which joins the current distribution if it is new. */
static RandomEntry *enter_entry(Cards *cards, StochReader *reader, Place place) {
    Stoch *stoch = reader->stoch;
    PlaceKey key = place_key(place);
    int number = wdro_names_add(&reader->places, wdro_span(key.text));
    if (!wdro_text_allocated(&cards->text,
                             number != WDRO_NONE && WDRO_RESERVE(stoch->entries, 1))) {
        return NULL;
    }
    RandomEntry *entry = &stoch->entries.items[number];
    if (number == stoch->entries.count) {
        stoch->entries.count++;
        *entry = (RandomEntry){.place = place,
                               .position = wdro_text_position(&cards->text, cards->fields[0].start),
                               .core_value = wdro_place_value(reader->core, place),
                               .distribution = reader->current,
                               .slot = stoch->distributions.items[reader->current].width++,
                               .last_outcome = WDRO_NONE};
    }
    if (number == WDRO_MAX_DIMENSION) {
        wdro_text_fail(&cards->text, NULL, "over the limit of %d random entries", number);
    } else if (entry->distribution != reader->current) {
        wdro_text_fail(&cards->text, NULL, "this entry already has a distribution, from line %d",
                       entry->position.line);
    }
    /* Scenarios often leave the root in the first period, only to share its data. */
    bool first_cost = place.kind == PLACE_MATRIX && reader->periods->columns[place.column] == 1 &&
                      place.row == reader->core->objective;
    entry->early |= reader->early && (first_cost || !wdro_card_in(cards, "SCENARIOS"));
    return cards->text.error == WDRO_OK ? entry : NULL;
}

static double combined(const StochReader *reader, const RandomEntry *entry, double value) {
    if (reader->multiply) {
        return entry->core_value * value;
    }
    return reader->add ? entry->core_value + value : value;
}

/* Sets a value in the current outcome. */
static bool read_change(Cards *cards, StochReader *reader, Place place, int field) {
    RandomEntry *entry = enter_entry(cards, reader, place);
    double value = 0;
    if (!entry || !wdro_card_number(cards, field, &value)) {
        return false;
    }
    Distribution *distribution = &reader->stoch->distributions.items[reader->current];
    int outcome = distribution->outcomes.count - 1;
    if (entry->last_outcome == outcome) {
        return wdro_text_fail(&cards->text, cards->fields[field].start,
                              "this entry already has a value in this outcome; remove one of them");
    }
    entry->last_outcome = outcome;
    distribution->outcomes.items[outcome].change_count++;
    Change change = {entry->slot, combined(reader, entry, value)};
    return wdro_text_allocated(&cards->text, WDRO_PUSH(reader->stoch->changes, change));
}

/* ---- Sections ---- */

/* NORMAL has a mean and a variance, and UNIFORM its two ends. */
static bool read_continuous(Cards *cards, StochReader *reader, Place place, int field) {
    const RandomEntry *entry = enter_entry(cards, reader, place);
    Distribution *distribution = &reader->stoch->distributions.items[reader->current];
    bool normal = reader->law == LAW_NORMAL;
    double a = 0;
    double b = 0;
    if (!entry || !wdro_card_number(cards, field, &a) ||
        !wdro_card_number(cards, cards->count - 1, &b)) {
        return false;
    }
    if (b < (normal ? 0 : a)) {
        return wdro_text_fail(&cards->text, cards->fields[cards->count - 1].start, "%s",
                              normal ? "a variance cannot be negative"
                                     : "the upper end of a UNIFORM entry is below its lower end");
    }
    distribution->centre = combined(reader, entry, normal ? a : a / 2 + b / 2);
    distribution->spread =
        (normal ? sqrt(b) : b / 2 - a / 2) * (reader->multiply ? fabs(entry->core_value) : 1);
    return true;
}

static bool read_independent(Cards *cards, StochReader *reader) {
    const char *form = reader->law == LAW_DISCRETE ? "column row value [period] probability"
                                                   : "column row number [period] number";
    Place place;
    if (!wdro_card_has_form(cards, cards->count >= 4, form)) {
        return false;
    }
    int field = wdro_read_place(cards, reader->core, &reader->rhs_name, &place);
    wdro_join_period_name(cards, reader->periods, field + 1);
    int rest = cards->count - field;
    if (field == 0 || !wdro_card_has_form(cards, rest == 2 || rest == 3, form)) {
        return false;
    }
    PlaceKey key = place_key(place);
    if (!enter_distribution(cards, reader, 'I', wdro_span(key.text))) {
        return false;
    }
    read_period_name(cards, reader, field + 1, rest == 3);
    if (reader->law != LAW_DISCRETE) {
        return read_continuous(cards, reader, place, field);
    }
    return begin_outcome(cards, reader, cards->count - 1, WDRO_NONE) &&
           read_change(cards, reader, place, field);
}

/* A block's later realizations list only what differs from its first. */
static bool read_block(Cards *cards, StochReader *reader) {
    wdro_join_period_name(cards, reader->periods, 2);
    if (!wdro_card_has_form(cards, cards->count == 3 || cards->count == 4,
                            "BL block [period] probability")) {
        return false;
    }
    const Distribution *block = enter_distribution(cards, reader, 'B', cards->fields[1]);
    read_period_name(cards, reader, 2, cards->count == 4);
    return block && begin_outcome(cards, reader, cards->count - 1,
                                  block->outcomes.count > 0 ? 0 : WDRO_NONE);
}

/* A scenario's probability is that of its whole path. Some files add a bound on its cost, which is
 * a hint to their solver. */
static bool read_scenario(Cards *cards, StochReader *reader) {
    Names *scenarios = &reader->scenarios;
    int known = scenarios->list.count;
    wdro_join_period_name(cards, reader->periods, 4);
    cards->count -= cards->count == 6 && wdro_card_is_number(cards, 5);
    if (!wdro_card_has_form(cards, cards->count == 4 || cards->count == 5,
                            "SC scenario parent probability [period]") ||
        !enter_distribution(cards, reader, 'S', wdro_span(""))) {
        return false;
    }
    int parent = WDRO_NONE;
    if (wdro_names_has(scenarios, cards->fields[2]) ||
        !wdro_span_among(cards->fields[2], "ROOT 'ROOT'")) {
        parent = wdro_card_find(cards, 2, scenarios, "earlier scenario");
    }
    if (wdro_card_add(cards, 1, scenarios, "scenario") != known || cards->text.error != WDRO_OK) {
        return wdro_text_fail(&cards->text, cards->fields[1].start,
                              "scenario '%.*s' is declared twice; rename one of them",
                              WDRO_SHOW(cards->fields[1]));
    }
    read_period_name(cards, reader, 4, cards->count == 5);
    reader->early &= known > 0;
    return begin_outcome(cards, reader, 3, parent);
}

static bool read_values(Cards *cards, StochReader *reader, const char *opener) {
    const char *form = "column row value [row value]";
    Place place;
    if (reader->current == WDRO_NONE) {
        return wdro_text_fail(&cards->text, NULL, "values must follow a line that starts with %s",
                              opener);
    }
    int field = wdro_card_has_form(cards, cards->count >= 3, form)
                    ? wdro_read_place(cards, reader->core, &reader->rhs_name, &place)
                    : 0;
    bool pair = field > 0 && place.row != WDRO_NONE && cards->count == 5;
    if (field == 0 || !wdro_card_has_form(cards, pair || cards->count == field + 1, form) ||
        !read_change(cards, reader, place, field)) {
        return false;
    }
    if (!pair) {
        return true;
    }
    place.row = wdro_card_find(cards, 3, &reader->core->row_names, "row of the core");
    return place.row != WDRO_NONE && read_change(cards, reader, place, 4);
}

static bool read_stoch_header(Cards *cards, StochReader *reader) {
    if (wdro_card_in(cards, OTHER_STOCH_SECTIONS)) {
        return wdro_text_fail(&cards->text, cards->section.start,
                              "the %.*s section is not supported; INDEP, BLOCKS and SCENARIOS are",
                              WDRO_SHOW(cards->section));
    }
    reader->law = LAW_DISCRETE;
    reader->current = WDRO_NONE;
    reader->add = reader->multiply = false;
    for (int f = 1; f < cards->count && !wdro_card_in(cards, "STOCH NAME"); f++) {
        Span word = cards->fields[f];
        if (wdro_span_among(word, "REPLACE ADD MULTIPLY")) {
            reader->add = wdro_span_is(word, "ADD");
            reader->multiply = wdro_span_is(word, "MULTIPLY");
        } else if (wdro_span_among(word, "NORMAL UNIFORM") && wdro_card_in(cards, "INDEP")) {
            reader->law = wdro_span_is(word, "NORMAL") ? LAW_NORMAL : LAW_UNIFORM;
        } else if (!wdro_span_is(word, "DISCRETE")) {
            return wdro_text_fail(&cards->text, word.start,
                                  "%.*s %.*s is not supported; wdro reads DISCRETE distributions, "
                                  "and under INDEP also NORMAL and UNIFORM",
                                  WDRO_SHOW(cards->section), WDRO_SHOW(word));
        }
    }
    return true;
}

static bool read_stoch_card(Cards *cards, void *state) {
    StochReader *reader = state;
    if (cards->header) {
        return read_stoch_header(cards, reader);
    }
    wdro_card_drop_remark(cards, 3, &reader->core->row_names);
    if (wdro_card_in(cards, "INDEP")) {
        return read_independent(cards, reader);
    }
    if (wdro_card_in(cards, "STOCH NAME")) {
        return wdro_text_fail(&cards->text, cards->fields[0].start,
                              "expected INDEP, BLOCKS or SCENARIOS, but found '%.*s'",
                              WDRO_SHOW(cards->fields[0]));
    }
    bool blocks = wdro_card_in(cards, "BLOCKS");
    const char *opener = blocks ? "BL" : "SC";
    bool is_entry = cards->count > 1 &&
                    wdro_names_has(&reader->core->column_names, cards->fields[0]) &&
                    wdro_names_has(&reader->core->row_names, cards->fields[1]);
    if (is_entry || !wdro_span_is(cards->fields[0], opener)) {
        return read_values(cards, reader, opener);
    }
    return blocks ? read_block(cards, reader) : read_scenario(cards, reader);
}

/* ---- The file ---- */

static bool finish_stoch(Cards *cards, void *state) {
    const StochReader *reader = state;
    return wdro_tabulate_stoch(&cards->text, reader->stoch);
}

static void forget_keys(StochReader *reader) {
    wdro_names_free(&reader->places);
    wdro_names_free(&reader->distributions);
    wdro_names_free(&reader->scenarios);
}

static void reset_stoch(void *state) {
    StochReader *reader = state;
    forget_keys(reader);
    wdro_stoch_free(reader->stoch);
    *reader =
        (StochReader){.core = reader->core, .periods = reader->periods, .stoch = reader->stoch};
}

wdro_error wdro_read_stoch(const wdro_source *source, const Program *core, const Periods *periods,
                           Stoch *stoch, wdro_messages *messages) {
    CardReader sections = {"STOCH NAME INDEP BLOCKS SCENARIOS " OTHER_STOCH_SECTIONS,
                           read_stoch_card, finish_stoch, reset_stoch};
    StochReader reader = {.core = core, .periods = periods, .stoch = stoch};
    *stoch = (Stoch){0};
    wdro_error error = wdro_read_cards(source, &sections, &reader, messages);
    forget_keys(&reader);
    stoch->file = source->name;
    return error;
}

void wdro_stoch_free(Stoch *stoch) {
    for (int d = 0; d < stoch->distributions.count; d++) {
        free(stoch->distributions.items[d].outcomes.items);
        free(stoch->distributions.items[d].values);
        free(stoch->distributions.items[d].cumulative);
    }
    free(stoch->entries.items);
    free(stoch->distributions.items);
    free(stoch->changes.items);
    *stoch = (Stoch){0};
}
