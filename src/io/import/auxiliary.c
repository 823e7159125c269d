/* Pyomo and Gurobi state a constant as a variable fixed at 1, and Gurobi a range as an equation
 * with the slack "Rg" + its name. Left in, these would draw first-stage rows into the second. */
#include "io/import/auxiliary.h"

static bool is_constant(const Program *program, int j) {
    const ProgramColumn *column = &program->columns.items[j];
    Span name = wdro_span(program->column_names.list.items[j]);
    return column->lower == 1 && column->upper == 1 &&
           (wdro_span_equal(name, wdro_span("ONE_VAR_CONSTANT")) ||
            wdro_span_equal(name, wdro_span("Constant")));
}

static bool is_slack(const Program *program, wdro_entry entry) {
    const ProgramColumn *column = &program->columns.items[entry.column];
    const ProgramRow *row = &program->rows.items[entry.row];
    Span name = wdro_span(program->column_names.list.items[entry.column]);
    return wdro_span_take(&name, "Rg") &&
           wdro_span_equal(name, wdro_span(program->row_names.list.items[entry.row])) &&
           row->type == 'e' && isnan(row->range) && fabs(entry.value) == 1 && column->lower == 0 &&
           column->upper >= 0 && !column->integer && !column->semicontinuous;
}

void wdro_drop_auxiliary_columns(Program *program, bool *dropped) {
    wdro_entry *entries = program->entries.items;
    for (int j = 0; j < program->columns.count; j++) {
        dropped[j] = is_constant(program, j);
    }
    for (int k = 0; k < program->entries.count; k++) {
        dropped[entries[k].column] |= is_slack(program, entries[k]);
    }
    for (int k = 0; k < program->entries.count; k++) {
        int j = entries[k].column;
        dropped[j] = dropped[j] && (is_constant(program, j) || is_slack(program, entries[k]));
    }
    for (int p = 0; p < program->products.count; p++) {
        dropped[program->products.items[p].left] = dropped[program->products.items[p].right] =
            false;
    }
    for (wdro_entry *entry = entries; entry && entry < entries + program->entries.count; entry++) {
        ProgramRow *row = &program->rows.items[entry->row];
        if (!dropped[entry->column]) {
            continue;
        }
        if (is_constant(program, entry->column)) {
            row->rhs -= entry->value;
        } else {
            row->range = -entry->value * program->columns.items[entry->column].upper;
        }
        entry->value = 0;
    }
}
