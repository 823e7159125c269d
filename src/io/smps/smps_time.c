/* The time file of SMPS: the period of each row and column of the core.
 *
 * The implicit form names the first column and the first row of each period, in the core's order.
 * The explicit form lists the periods, and then every row and column with its own. */
#include "io/smps/smps.h"

#include <stdlib.h>

typedef struct {
    const Program *core;
    Periods *periods;
    int first_column; /* of the first period, in the implicit form */
} TimeReader;

static bool assign_from(Cards *cards, TimeReader *reader, int period) {
    const Program *core = reader->core;
    int column = wdro_card_find(cards, 0, &core->column_names, "column of the core");
    int row = wdro_card_find(cards, 1, &core->row_names, "row of the core");
    if (column == WDRO_NONE || row == WDRO_NONE) {
        return false;
    }
    if (period == 1) {
        reader->first_column = column;
        column = row = 0;
    } else if (column < reader->first_column) {
        return wdro_text_fail(&cards->text, NULL,
                              "column '%.*s' comes before the first period's in the core; put the "
                              "core in order of time, or use an explicit time file",
                              WDRO_SHOW(cards->fields[0]));
    }
    for (; column < core->columns.count; column++) {
        reader->periods->columns[column] = period;
    }
    for (; row < core->rows.count; row++) {
        reader->periods->rows[row] = period;
    }
    return true;
}

static bool read_period(Cards *cards, TimeReader *reader) {
    Names *names = &reader->periods->names;
    const Program *core = reader->core;
    wdro_card_drop_remark(cards, 3, names);
    /* A period's name may hold blanks. So may others in the fixed layout, which is tried next. */
    bool implicit = cards->count >= 3 && wdro_names_has(&core->column_names, cards->fields[0]) &&
                    wdro_names_has(&core->row_names, cards->fields[1]);
    if (implicit || (cards->count == 2 && !wdro_names_has(&core->column_names, cards->fields[0]))) {
        wdro_card_join(cards, implicit ? 2 : 0, cards->count - 1);
    }
    int field = cards->count - 1;
    int known = names->list.count;
    if (!wdro_card_has_form(cards, cards->count == 1 || cards->count == 3, "[column row] period")) {
        return false;
    }
    Span name = cards->fields[field];
    int period = wdro_card_add(cards, field, names, "period");
    if (period != known) {
        return wdro_text_fail(&cards->text, name.start, "period '%.*s' is declared twice",
                              WDRO_SHOW(name));
    }
    if (period == 2) {
        return wdro_text_fail(&cards->text, name.start,
                              "'%.*s' is a third period, and wdro does not solve problems with "
                              "more than two stages",
                              WDRO_SHOW(name));
    }
    return cards->count == 1 || assign_from(cards, reader, period + 1);
}

void wdro_join_period_name(Cards *cards, const Periods *periods, int field) {
    for (int last = cards->count - 1; last > field; last--) {
        if (wdro_names_has(&periods->names,
                           (Span){cards->fields[field].start, cards->fields[last].end})) {
            wdro_card_join(cards, field, last);
            return;
        }
    }
}

static bool read_member(Cards *cards, const TimeReader *reader) {
    const Program *core = reader->core;
    bool is_row = wdro_card_in(cards, "ROWS");
    wdro_join_period_name(cards, reader->periods, 1);
    if (!wdro_card_has_form(cards, cards->count == 2, is_row ? "row period" : "column period")) {
        return false;
    }
    int member = is_row ? wdro_card_find(cards, 0, &core->row_names, "row of the core")
                        : wdro_card_find(cards, 0, &core->column_names, "column of the core");
    int period = wdro_card_find(cards, 1, &reader->periods->names, "period");
    if (member == WDRO_NONE || period == WDRO_NONE) {
        return false;
    }
    (is_row ? reader->periods->rows : reader->periods->columns)[member] = period + 1;
    return true;
}

static bool read_time_card(Cards *cards, void *state) {
    if (cards->header) {
        return true;
    }
    if (wdro_card_in(cards, "ROWS COLUMNS")) {
        return read_member(cards, state);
    }
    /* Some files leave out the PERIODS line. */
    return read_period(cards, state);
}

static bool finish_time(Cards *cards, void *state) {
    const TimeReader *reader = state;
    const Program *core = reader->core;
    if (reader->periods->names.list.count < 2) {
        return wdro_text_fail(&cards->text, NULL, "a time file must declare two PERIODS");
    }
    for (int j = 0; j < core->columns.count; j++) {
        if (reader->periods->columns[j] == 0) {
            return wdro_text_fail(&cards->text, NULL,
                                  "column '%s' has no period; list it under COLUMNS",
                                  core->column_names.list.items[j]);
        }
    }
    for (int r = 0; r < core->rows.count; r++) {
        if (reader->periods->rows[r] == 0 && core->rows.items[r].type != 'n') {
            return wdro_text_fail(&cards->text, NULL, "row '%s' has no period; list it under ROWS",
                                  core->row_names.list.items[r]);
        }
    }
    return true;
}

static void reset_time(void *state) {
    TimeReader *reader = state;
    wdro_names_free(&reader->periods->names);
    memset(reader->periods->rows, 0, (size_t)reader->core->rows.count * sizeof(int));
    memset(reader->periods->columns, 0, (size_t)reader->core->columns.count * sizeof(int));
    reader->first_column = 0;
}

wdro_error wdro_read_periods(const wdro_source *source, const Program *core, Periods *periods,
                             wdro_messages *messages) {
    CardReader sections = {"TIME NAME PERIODS ROWS COLUMNS", read_time_card, finish_time,
                           reset_time};
    TimeReader reader = {core, periods, 0};
    *periods = (Periods){.rows = WDRO_NEW(int, core->rows.count),
                         .columns = WDRO_NEW(int, core->columns.count)};
    if (!periods->rows || !periods->columns) {
        return WDRO_ERROR_MEMORY;
    }
    return wdro_read_cards(source, &sections, &reader, messages);
}

void wdro_periods_free(Periods *periods) {
    wdro_names_free(&periods->names);
    free(periods->rows);
    free(periods->columns);
    *periods = (Periods){0};
}
