/* Right-hand sides, ranges, bounds and quadratic terms. */
#include "io/mps/mps_sections.h"

/* Notes whose card this is. One without a name continues the vector before it. */
static bool enter_vector(Cards *cards, ProgramVector *vector, Span name) {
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

static bool set_row_value(Cards *cards, ProgramRow *row, Span name, double value, bool is_range) {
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
    wdro_program_row_bounds(*row, &lower, &upper);
    return row->type == 'n' || (lower < WDRO_INFINITY && upper > -WDRO_INFINITY) ||
           wdro_text_fail(&cards->text, name.start,
                          "row '%.*s' would have to be infinite; give it a finite right-hand side",
                          WDRO_SHOW(name));
}

bool wdro_read_row_values(Cards *cards, Program *program, bool is_range) {
    ProgramVector *vector = is_range ? &program->ranges : &program->rhs;
    wdro_card_drop_remark(cards, 2, &program->row_names);
    int named = cards->count % 2;
    if (!wdro_card_has_form(cards, cards->count >= 2 && cards->count <= 5,
                            "[vector] row value [row value]") ||
        !enter_vector(cards, vector, named ? cards->fields[0] : wdro_span(""))) {
        return false;
    }
    for (int f = named; f < cards->count; f += 2) {
        int number = wdro_card_find(cards, f, &program->row_names, "row");
        if (number == WDRO_NONE) {
            return false;
        }
        ProgramRow *row = &program->rows.items[number];
        double value = 0;
        if (!(row->type == 'n' ? wdro_card_number : wdro_card_bound)(cards, f + 1, &value) ||
            (!vector->skipping && !set_row_value(cards, row, cards->fields[f], value, is_range))) {
            return false;
        }
    }
    return true;
}

/* `value` is NAN if the card has none. */
static void set_bound(ProgramColumn *column, Span type, double value) {
    if (wdro_span_is(type, "BV")) {
        wdro_make_binary(column);
    }
    if (wdro_span_among(type, "LO LI FX FR MI")) {
        column->has_lower = true;
        column->lower = wdro_span_among(type, "FR MI") ? -WDRO_INFINITY : value;
    }
    if (wdro_span_among(type, "UP UI FX FR PL SC SI")) {
        column->upper = wdro_span_among(type, "FR PL") || isnan(value) ? WDRO_INFINITY : value;
    }
    column->has_bound = true;
    column->integer |= wdro_span_among(type, "LI UI SI");
    column->semicontinuous |= wdro_span_among(type, "SC SI");
}

/* Which field names the column: 1, or 2 after a vector's name. Three fields can mean either. */
static int bounded_column_field(const Cards *cards, const Program *program, bool needs_value) {
    if (cards->count != 3) {
        return cards->count / 2;
    }
    bool known = wdro_names_has(&program->column_names, cards->fields[2]);
    bool unnamed = wdro_names_has(&program->column_names, cards->fields[1]) ||
                   (!known && program->bounds.name && !*program->bounds.name);
    return unnamed && (needs_value || !known) ? 1 : 2;
}

/* A column without entries need not be in COLUMNS; but a new name may also be a misspelt one. */
static int bounded_column(Cards *cards, Program *program, Span name, bool *warned) {
    const Names *names = &program->column_names;
    if (!*warned && !wdro_names_has(names, name)) {
        Suggestion suggestion = {.wanted = name};
        for (int j = 0; j < names->list.count; j++) {
            wdro_suggest(&suggestion, wdro_span(names->list.items[j]));
        }
        *warned = true;
        WDRO_TEXT_WARN(&cards->text, name.start,
                       "column '%.*s' is not in COLUMNS; such columns are added, without entries%s",
                       WDRO_SHOW(name), wdro_suggestion_text(&suggestion, ""));
    }
    return wdro_program_column(program, &cards->text, name,
                               wdro_text_position(&cards->text, name.start));
}

bool wdro_read_column_bound(Cards *cards, Program *program, bool *warned) {
    Span type = cards->fields[0];
    bool needs_value = wdro_span_among(type, "UP LO FX LI UI");
    wdro_card_drop_remark(cards, 2, &program->column_names);
    if (!wdro_card_has_form(cards,
                            (needs_value || wdro_span_among(type, "FR MI PL BV SC SI")) &&
                                cards->count >= 2 && cards->count <= 4,
                            "UP|LO|FX|FR|MI|PL|BV|LI|UI|SC|SI [vector] column [value]")) {
        return false;
    }
    int field = bounded_column_field(cards, program, needs_value);
    bool has_value = field + 1 < cards->count;
    double value = NAN;
    if (!wdro_card_has_form(cards, has_value || !needs_value, "type [vector] known-column value") ||
        (has_value && !wdro_card_bound(cards, field + 1, &value)) ||
        !enter_vector(cards, &program->bounds, field == 2 ? cards->fields[1] : wdro_span(""))) {
        return false;
    }
    if (program->bounds.skipping) {
        return true;
    }
    Span name = cards->fields[field];
    int number = bounded_column(cards, program, name, warned);
    if (number == WDRO_NONE) {
        return false;
    }
    ProgramColumn *column = &program->columns.items[number];
    set_bound(column, type, value);
    if ((column->integer || column->semicontinuous) && column->discrete_at.line == 0) {
        column->discrete_at = wdro_text_position(&cards->text, name.start);
    }
    if (column->semicontinuous && value == 0 && wdro_span_among(type, "SC SI")) {
        WDRO_TEXT_WARN(&cards->text, name.start,
                       "this fixes '%.*s' at 0; for no upper bound, write 1e30", WDRO_SHOW(name));
    }
    return (column->lower < WDRO_INFINITY && column->upper > -WDRO_INFINITY) ||
           wdro_text_fail(&cards->text, name.start,
                          "column '%.*s' would have to be infinite; give it a finite bound",
                          WDRO_SHOW(name));
}

/* QUADOBJ and QSECTION list one triangle of Q in x'Qx / 2, and QMATRIX all of it. QCMATRIX lists
 * all of Q in x'Qx. */
bool wdro_read_quadratic(Cards *cards, Program *program, Quadratic *quadratic) {
    if (cards->header) {
        bool named = wdro_card_in(cards, "QSECTION QCMATRIX") && cards->count > 1;
        quadratic->row = named ? wdro_card_find(cards, 1, &program->row_names, "row") : WDRO_NONE;
        return cards->text.error == WDRO_OK;
    }
    wdro_card_drop_remark(cards, 2, &program->column_names);
    Product product = {.row = quadratic->row,
                       .position = wdro_text_position(&cards->text, cards->fields[0].start)};
    if (!wdro_card_has_form(cards, cards->count == 3, "column column value") ||
        (product.left = wdro_program_column(program, &cards->text, cards->fields[0],
                                            product.position)) == WDRO_NONE ||
        (product.right = wdro_program_column(program, &cards->text, cards->fields[1],
                                             product.position)) == WDRO_NONE ||
        !wdro_card_number(cards, 2, &product.value)) {
        return false;
    }
    bool triangle = wdro_card_in(cards, "QUADOBJ QSECTION") && product.left != product.right;
    product.value /= triangle || wdro_card_in(cards, "QCMATRIX") ? 1 : 2;
    if (triangle) {
        char key[40];
        snprintf(key, sizeof key, "%d %d %d", product.row, product.right, product.left);
        if (wdro_names_has(&quadratic->pairs, wdro_span(key))) {
            return wdro_text_fail(
                &cards->text, NULL,
                "%.*s lists one triangle, but this entry's mirror image is above; "
                "QMATRIX and QCMATRIX list both",
                WDRO_SHOW(cards->section));
        }
        snprintf(key, sizeof key, "%d %d %d", product.row, product.left, product.right);
        wdro_text_allocated(&cards->text,
                            wdro_names_add(&quadratic->pairs, wdro_span(key)) != WDRO_NONE);
    }
    return cards->text.error == WDRO_OK && wdro_program_add_product(program, &cards->text, product);
}
