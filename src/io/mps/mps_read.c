/* The sections of an MPS file. */
#include "io/mps/mps_read.h"

#include "io/mps/mps_sections.h"

#include <stdlib.h>

#define LINEAR_SECTIONS "NAME OBJSENSE OBJSENS OBJNAME ROWS LAZYCONS COLUMNS RHS RANGES BOUNDS"
#define QUADRATIC_SECTIONS "QUADOBJ QMATRIX QSECTION QCMATRIX"
#define OTHER_SECTIONS "CSECTION SOS SETS INDICATORS USERCUTS GENCONS PWLOBJ NODES ARCS"

/* One of several objectives, as Gurobi and CPLEX write them. */
typedef struct {
    int row;
    double priority, weight;
} Goal;

typedef struct {
    Program *program;
    bool in_integers; /* between the markers INTORG and INTEND */
    bool has_columns, has_sense, warned_of_column;
    Quadratic quadratic;
    WDRO_LIST(Goal) goals;
    Span objective_name; /* from OBJNAME; its start is NULL otherwise */
} MpsReader;

/* ---- The objective and the rows ---- */

static bool read_sense(Cards *cards, Program *program, Span word) {
    program->maximize = wdro_span_among(word, "MAX MAXIMIZE MAXIMISE");
    return program->maximize || wdro_span_among(word, "MIN MINIMIZE MINIMISE") ||
           wdro_text_fail(&cards->text, word.start, "OBJSENSE must be MIN or MAX, not '%.*s'",
                          WDRO_SHOW(word));
}

/* The value of OBJSENSE or OBJNAME follows the keyword, on its line or on the next. */
static bool read_objective(Cards *cards, MpsReader *reader) {
    int values = cards->count - (cards->header ? 1 : 0);
    Span word = cards->fields[cards->count - 1];
    if (values == 0) {
        return true;
    }
    if (wdro_card_in(cards, "OBJNAME")) {
        reader->objective_name = word;
        return wdro_card_has_form(cards, values == 1, "row");
    }
    reader->has_sense = true;
    return wdro_card_has_form(cards, values == 1, "MIN or MAX") &&
           read_sense(cards, reader->program, word);
}

/* "N row priority weight tolerance tolerance" */
static bool read_goal(Cards *cards, MpsReader *reader) {
    Goal goal = {.row = reader->program->rows.count};
    double tolerance = 0;
    return wdro_card_number(cards, 2, &goal.priority) && wdro_card_number(cards, 3, &goal.weight) &&
           wdro_card_bound(cards, 4, &tolerance) && wdro_card_bound(cards, 5, &tolerance) &&
           wdro_text_allocated(&cards->text, WDRO_PUSH(reader->goals, goal));
}

static bool read_row(Cards *cards, MpsReader *reader) {
    Program *program = reader->program;
    Span type = cards->fields[0];
    wdro_card_drop_remark(cards, 2, &program->row_names);
    bool is_goal = cards->count == 6 && wdro_span_is(type, "N");
    if (!wdro_card_has_form(cards,
                            (cards->count == 2 || is_goal) && wdro_span_among(type, "N L G E"),
                            "N|L|G|E row") ||
        (is_goal && !read_goal(cards, reader))) {
        return false;
    }
    int row = wdro_card_add(cards, 1, &program->row_names, "row");
    if (row == WDRO_NONE) {
        return false;
    }
    if (row < program->rows.count) {
        return wdro_text_fail(&cards->text, cards->fields[1].start,
                              "row '%.*s' is declared twice; rename one of them",
                              WDRO_SHOW(cards->fields[1]));
    }
    ProgramRow added = {.type = (char)wdro_lower_case((uint32_t)*type.start),
                        .range = NAN,
                        .position = wdro_text_position(&cards->text, cards->fields[1].start)};
    return wdro_text_allocated(&cards->text, WDRO_PUSH(program->rows, added));
}

/* ---- Columns ---- */

static bool read_marker(Cards *cards, MpsReader *reader) {
    Span kind = cards->fields[cards->count - 1];
    reader->in_integers = wdro_span_among(kind, "'INTORG' INTORG");
    return reader->in_integers || wdro_span_among(kind, "'INTEND' INTEND") ||
           wdro_text_fail(&cards->text, kind.start,
                          "the marker %.*s is not supported; only 'INTORG' and 'INTEND' are",
                          WDRO_SHOW(kind));
}

static bool read_entry(Cards *cards, Program *program, int column, int field) {
    wdro_entry entry = {wdro_card_find(cards, field, &program->row_names, "row"), column, 0};
    return entry.row != WDRO_NONE && wdro_card_number(cards, field + 1, &entry.value) &&
           wdro_program_add_entry(program, &cards->text, entry);
}

static bool read_column(Cards *cards, MpsReader *reader) {
    Program *program = reader->program;
    wdro_card_drop_remark(cards, 2, &program->row_names);
    int count = cards->count;
    if (count >= 2 && wdro_span_among(cards->fields[count - 2], "'MARKER' MARKER") &&
        !wdro_names_has(&program->row_names, cards->fields[count - 2])) {
        return read_marker(cards, reader);
    }
    if (!wdro_card_has_form(cards, count == 3 || count == 5, "column row value [row value]")) {
        return false;
    }
    wdro_position position = wdro_text_position(&cards->text, cards->fields[0].start);
    int column = wdro_program_column(program, &cards->text, cards->fields[0], position);
    if (column == WDRO_NONE) {
        return false;
    }
    if (reader->in_integers && !program->columns.items[column].integer) {
        program->columns.items[column].integer = true;
        program->columns.items[column].discrete_at = position;
    }
    return read_entry(cards, program, column, 1) &&
           (count == 3 || read_entry(cards, program, column, 3));
}

/* ---- The file ---- */

static bool read_mps_card(Cards *cards, void *state) {
    MpsReader *reader = state;
    if (!cards->header && wdro_card_in(cards, OTHER_SECTIONS)) { /* an empty one does no harm */
        return wdro_text_fail(&cards->text, cards->section.start,
                              "the %.*s section is not supported; rows must be linear, and "
                              "variables continuous or integer",
                              WDRO_SHOW(cards->section));
    }
    if (wdro_card_in(cards, "COLUMNS")) {
        reader->has_columns = true;
        return cards->header || read_column(cards, reader);
    }
    if (wdro_card_in(cards, QUADRATIC_SECTIONS)) {
        return wdro_read_quadratic(cards, reader->program, &reader->quadratic);
    }
    if (wdro_card_in(cards, "OBJSENSE OBJSENS OBJNAME")) {
        return read_objective(cards, reader);
    }
    if (cards->header) {
        return true;
    }
    if (wdro_card_in(cards, "ROWS LAZYCONS")) {
        return read_row(cards, reader);
    }
    if (wdro_card_in(cards, "RHS RANGES")) {
        return wdro_read_row_values(cards, reader->program, wdro_card_in(cards, "RANGES"));
    }
    if (wdro_card_in(cards, "BOUNDS")) {
        return wdro_read_column_bound(cards, reader->program, &reader->warned_of_column);
    }
    return wdro_text_fail(&cards->text, cards->fields[0].start, "expected ROWS, but found '%.*s'",
                          WDRO_SHOW(cards->fields[0]));
}

static bool choose_objective(Cards *cards, Program *program, Span name) {
    program->objective = WDRO_NONE;
    for (int r = 0; r < program->rows.count && program->objective == WDRO_NONE; r++) {
        if (program->rows.items[r].type == 'n' &&
            (!name.start || wdro_span_equal(name, wdro_span(program->row_names.list.items[r])))) {
            program->objective = r;
        }
    }
    return !name.start || program->objective != WDRO_NONE ||
           wdro_text_fail(&cards->text, name.start, "OBJNAME '%.*s' is not a row of type N",
                          WDRO_SHOW(name));
}

/* Objectives of one priority are blended: the first row becomes their weighted sum. */
static bool blend_goals(Cards *cards, MpsReader *reader) {
    Program *program = reader->program;
    double *weights = WDRO_NEW(double, program->rows.count);
    if (!wdro_text_allocated(&cards->text, weights != NULL)) {
        return false;
    }
    const Goal *goals = reader->goals.items;
    double rhs = 0;
    for (int g = 0; g < reader->goals.count; g++) {
        weights[goals[g].row] = goals[g].weight;
        rhs += goals[g].weight * program->rows.items[goals[g].row].rhs;
        if (goals[g].priority != goals->priority) {
            wdro_text_fail_at(
                &cards->text, program->rows.items[goals[g].row].position,
                "objectives of different priorities are not supported; choose one with OBJNAME");
        }
    }
    program->objective = goals->row;
    program->rows.items[goals->row].rhs = rhs;
    for (int k = 0; k < program->entries.count; k++) {
        wdro_entry *entry = &program->entries.items[k];
        if (program->rows.items[entry->row].type == 'n') {
            *entry = (wdro_entry){goals->row, entry->column, weights[entry->row] * entry->value};
            rhs = isfinite(entry->value) ? rhs : NAN;
        }
    }
    free(weights);
    return cards->text.error == WDRO_OK &&
           (isfinite(rhs) ||
            wdro_text_fail(&cards->text, NULL, "the weighted objectives overflow"));
}

/* Applies the defaults on which MPS readers differ, saying so once for each. */
static void complete_bounds(const Text *text, Program *program) {
    const char *binary = NULL;
    const char *negative = NULL;
    for (int j = program->columns.count - 1; j >= 0; j--) {
        ProgramColumn *column = &program->columns.items[j];
        if (column->integer && !column->has_bound) {
            column->upper = 1;
            binary = program->column_names.list.items[j];
        }
        if (column->upper < 0 && !column->has_lower) {
            column->lower = -WDRO_INFINITY;
            negative = program->column_names.list.items[j];
        }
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

static bool finish_mps(Cards *cards, void *state) {
    MpsReader *reader = state;
    Program *program = reader->program;
    Text *text = &cards->text;
    if (!reader->has_columns) {
        return wdro_text_fail(text, NULL, "the file has no COLUMNS section");
    }
    bool blended = reader->goals.count > 0 && !reader->objective_name.start;
    if (!(blended ? blend_goals(cards, reader)
                  : choose_objective(cards, program, reader->objective_name))) {
        return false;
    }
    for (int k = 0; k < program->products.count; k++) {
        Product *product = &program->products.items[k];
        product->row = product->row == WDRO_NONE ? program->objective : product->row;
        if (product->row == WDRO_NONE) {
            return wdro_text_fail_at(text, product->position,
                                     "a quadratic objective needs a row of type N");
        }
    }
    program->maximize_comment = reader->has_sense ? WDRO_NOWHERE : cards->maximize_comment;
    complete_bounds(text, program);
    return wdro_program_finish(program, text, !blended);
}

static void free_reader(MpsReader *reader) {
    wdro_names_free(&reader->quadratic.pairs);
    free(reader->goals.items);
    *reader = (MpsReader){.program = reader->program};
}

static void reset_mps(void *state) {
    MpsReader *reader = state;
    wdro_program_free(reader->program);
    free_reader(reader);
}

wdro_error wdro_read_mps_program(const wdro_source *source, Program *program,
                                 wdro_messages *messages) {
    CardReader sections = {LINEAR_SECTIONS " " QUADRATIC_SECTIONS " " OTHER_SECTIONS, read_mps_card,
                           finish_mps, reset_mps};
    MpsReader reader = {.program = program};
    *program = (Program){0};
    wdro_error error = wdro_read_cards(source, &sections, &reader, messages);
    free_reader(&reader);
    return error;
}

bool wdro_starts_mps(Span word) {
    return wdro_span_among(word, "NAME OBJSENSE OBJSENS OBJNAME ROWS");
}
