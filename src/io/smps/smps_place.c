/* The number in the core that a card of the stoch file speaks of. */
#include "io/smps/smps.h"

static bool names_vector(const ProgramVector *vector, Span name) {
    return vector->name && wdro_span_equal(name, wdro_span(vector->name));
}

/* Files are careless about the right-hand side's name, and a core of zeros has none. */
static bool names_rhs(Cards *cards, const Program *core, Span *rhs_name, Span name) {
    const ProgramVector *rhs = &core->rhs;
    if (wdro_names_has(&core->column_names, name)) {
        return false;
    }
    if (names_vector(rhs, name) || wdro_span_among(name, "RHS RHS1 RIGHT")) {
        return true;
    }
    if ((!rhs->name || !*rhs->name) && !rhs_name->start) {
        *rhs_name = name;
        WDRO_TEXT_WARN(&cards->text, name.start,
                       "'%.*s' is no column of the core, and is taken for the right-hand side",
                       WDRO_SHOW(name));
    }
    return rhs_name->start && wdro_span_equal(name, *rhs_name);
}

/* A column may be called UP, and a vector of bounds may be named like a row. */
static bool is_entry(const Cards *cards, const Program *core) {
    return wdro_names_has(&core->row_names, cards->fields[1]) &&
           (wdro_names_has(&core->column_names, cards->fields[0]) ||
            names_vector(&core->rhs, cards->fields[0])) &&
           wdro_card_is_number(cards, 2);
}

int wdro_read_place(Cards *cards, const Program *core, Span *rhs_name, Place *place) {
    Span first = cards->fields[0];
    *place = (Place){PLACE_MATRIX, WDRO_NONE, WDRO_NONE};
    if (wdro_span_among(first, "LO UP FX") && !is_entry(cards, core)) {
        int field = cards->count == 3 ? 1 : 2;
        place->kind = wdro_span_is(first, "FX") ? PLACE_FIXED : PLACE_LOWER;
        place->kind = wdro_span_is(first, "UP") ? PLACE_UPPER : place->kind;
        place->column = wdro_card_find(cards, field, &core->column_names, "column of the core");
        return place->column == WDRO_NONE ? 0 : field + 1;
    }
    if (names_vector(&core->ranges, first) && !names_vector(&core->rhs, first) &&
        !wdro_names_has(&core->column_names, first)) {
        return wdro_text_fail(&cards->text, first.start,
                              "random RANGES are not supported; write row '%.*s' as two rows with "
                              "random right-hand sides",
                              WDRO_SHOW(cards->fields[1]));
    }
    if (names_rhs(cards, core, rhs_name, first)) {
        place->kind = PLACE_RHS;
    } else {
        place->column =
            wdro_card_find(cards, 0, &core->column_names, "column or right-hand side of the core");
    }
    place->row = wdro_card_find(cards, 1, &core->row_names, "row of the core");
    return cards->text.error == WDRO_OK ? 2 : 0;
}

double wdro_place_value(const Program *core, Place place) {
    if (place.kind == PLACE_MATRIX) {
        const wdro_entry *entry = wdro_find_entry(&core->entries, place.row, place.column);
        return entry ? entry->value : 0;
    }
    if (place.kind == PLACE_RHS) {
        return core->rows.items[place.row].rhs;
    }
    const ProgramColumn *column = &core->columns.items[place.column];
    return place.kind == PLACE_UPPER ? column->upper : column->lower;
}
