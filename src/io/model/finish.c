/* From the builder's lists to a wdro_model, whose indices are final. */
#include "io/model/builder.h"

#include <stdlib.h>

static bool check_complete(ModelBuilder *builder) {
    Text *text = builder->text;
    wdro_position end = {text->cursor.number, text->cursor.number > 0};
    const int *counts = builder->symbol_counts;
    if (counts[SYMBOL_FIRST] + counts[SYMBOL_SECOND] == 0) {
        return wdro_text_fail_at(
            text, end, "the model has no variables; declare them with 'first' or 'second'");
    }
    if (counts[SYMBOL_PARAMETER] == 0) {
        return wdro_text_fail_at(text, end,
                                 "the model has no parameters; declare them with 'uncertain'");
    }
    wdro_position last = WDRO_NOWHERE;
    for (int i = 0; i < builder->symbols.count; i++) {
        const Symbol *symbol = &builder->symbols.items[i];
        bool same_family =
            symbol->previous_member != WDRO_NONE && symbol->position.line == last.line;
        if (symbol->kind == SYMBOL_PARAMETER && !symbol->used && !same_family) {
            last = symbol->position;
            wdro_warn(text->messages, text->name, symbol->position,
                      "'%s' is in neither the objective nor a row", wdro_symbol_name(builder, i));
        }
    }
    return wdro_check_convexity(builder, 0, true);
}

/* The order is x, hidden x, y, hidden y. */
static void number_variables(ModelBuilder *builder, wdro_model *model) {
    int next = 0;
    for (int group = 0; group < 4; group++) {
        SymbolKind stage = group < 2 ? SYMBOL_FIRST : SYMBOL_SECOND;
        bool hidden = group % 2 == 1;
        for (int i = 0; i < builder->symbols.count; i++) {
            Symbol *symbol = &builder->symbols.items[i];
            if (symbol->kind == stage && (symbol->curvature != 0) == hidden) {
                symbol->index = next++;
                *(stage == SYMBOL_FIRST ? &model->hidden_first : &model->hidden_second) += hidden;
            }
        }
    }
}

/* The arrays of the variables, of the parameters, or of some rows. */
typedef struct {
    char **names;
    double *lower, *upper;
    wdro_position *positions;
} Arrays;

static Arrays new_arrays(int count, bool *allocated) {
    Arrays arrays = {WDRO_NEW(char *, count), WDRO_NEW(double, count), WDRO_NEW(double, count),
                     WDRO_NEW(wdro_position, count)};
    *allocated = *allocated && arrays.names && arrays.lower && arrays.upper && arrays.positions;
    return arrays;
}

/* `name` is NULL, or the place in a table of names that gives it up. */
static void fill(Arrays arrays, int index, char **name, double lower, double upper,
                 wdro_position position) {
    if (name) {
        arrays.names[index] = *name;
        *name = NULL;
    }
    arrays.lower[index] = lower;
    arrays.upper[index] = upper;
    arrays.positions[index] = position;
}

static bool move_symbols(ModelBuilder *builder, wdro_model *model) {
    wdro_problem *problem = &model->problem;
    bool allocated = true;
    Arrays variables = new_arrays(problem->first + problem->second, &allocated);
    Arrays parameters = new_arrays(problem->parameters, &allocated);
    model->variable_names = variables.names;
    problem->lower = variables.lower;
    problem->upper = variables.upper;
    model->variable_positions = variables.positions;
    model->parameter_names = parameters.names;
    problem->support_lower = parameters.lower;
    problem->support_upper = parameters.upper;
    model->parameter_positions = parameters.positions;
    for (int i = 0; allocated && i < builder->symbols.count; i++) {
        const Symbol *symbol = &builder->symbols.items[i];
        if (symbol->kind <= SYMBOL_PARAMETER) {
            fill(symbol->kind == SYMBOL_PARAMETER ? parameters : variables, symbol->index,
                 &builder->names.list.items[i],
                 symbol->binary ? fmax(symbol->lower, 0) : symbol->lower,
                 symbol->binary ? fmin(symbol->upper, 1) : symbol->upper, symbol->position);
        }
        if (symbol->integer) {
            model->integer = model->integer ? model->integer : WDRO_NEW(bool, problem->first);
            if (!model->integer) {
                return false;
            }
            model->integer[symbol->index] = true;
        }
    }
    return allocated;
}

static bool move_constants(ModelBuilder *builder, wdro_model *model) {
    int count = builder->symbol_counts[SYMBOL_CONSTANT];
    model->constant_names = WDRO_NEW(char *, count);
    model->constant_values = WDRO_NEW(double, count);
    bool allocated = model->constant_names && model->constant_values;
    for (int i = 0; allocated && i < builder->symbols.count; i++) {
        if (builder->symbols.items[i].kind == SYMBOL_CONSTANT) {
            model->constant_names[model->constant_count] = builder->names.list.items[i];
            model->constant_values[model->constant_count++] = builder->symbols.items[i].lower;
            builder->names.list.items[i] = NULL;
        }
    }
    return allocated;
}

static bool move_rows(ModelBuilder *builder, wdro_model *model) {
    bool allocated = true;
    Arrays rows = new_arrays(model->problem.rows, &allocated);
    Arrays support = new_arrays(model->support.rows, &allocated);
    model->row_names = rows.names;
    model->problem.row_lower = rows.lower;
    model->problem.row_upper = rows.upper;
    model->row_positions = rows.positions;
    model->support_names = support.names;
    model->support.lower = support.lower;
    model->support.upper = support.upper;
    model->support_positions = support.positions;
    for (int r = 0; allocated && r < builder->rows.count; r++) {
        Row *row = &builder->rows.items[r];
        row->index += row->kind == ROW_DEFINITION ? builder->row_counts[ROW_CONSTRAINT] : 0;
        fill(row->kind == ROW_SUPPORT ? support : rows, row->index,
             row->label == WDRO_NONE ? NULL : &builder->labels.list.items[row->label], row->lower,
             row->upper, row->position);
    }
    return allocated;
}

static int final_index(const ModelBuilder *builder, int symbol) {
    return symbol == WDRO_NONE ? WDRO_NONE : builder->symbols.items[symbol].index;
}

/* Those of the support's rows become its entries. */
static bool move_terms(ModelBuilder *builder, wdro_model *model) {
    WDRO_LIST(wdro_entry) entries = {0};
    bool allocated = true;
    int kept = 0;
    for (int k = 0; allocated && k < builder->terms.count; k++) {
        wdro_term term = builder->terms.items[k];
        const Row *row = term.row == WDRO_OBJECTIVE ? NULL : &builder->rows.items[term.row];
        term = (wdro_term){row ? row->index : WDRO_OBJECTIVE, final_index(builder, term.variable),
                           final_index(builder, term.parameter), term.value};
        if (row && row->kind == ROW_SUPPORT) {
            allocated = WDRO_PUSH(entries, (wdro_entry){term.row, term.parameter, term.value});
        } else {
            builder->term_positions.items[kept] = builder->term_positions.items[k];
            builder->terms.items[kept++] = term;
        }
    }
    model->support.entries = entries.items;
    model->support.entry_count = entries.count;
    model->problem.terms = builder->terms.items;
    model->problem.term_count = kept;
    model->term_positions = builder->term_positions.items;
    builder->terms.items = NULL;
    builder->term_positions.items = NULL;
    return allocated;
}

bool wdro_finish_model(ModelBuilder *builder, wdro_model *model) {
    if (!check_complete(builder)) {
        return false;
    }
    const int *rows = builder->row_counts;
    model->problem = (wdro_problem){.first = builder->symbol_counts[SYMBOL_FIRST],
                                    .second = builder->symbol_counts[SYMBOL_SECOND],
                                    .parameters = builder->symbol_counts[SYMBOL_PARAMETER],
                                    .rows = rows[ROW_CONSTRAINT] + rows[ROW_DEFINITION],
                                    .maximize = builder->maximize};
    model->file = builder->text->name;
    model->hidden_rows = rows[ROW_DEFINITION];
    model->support.rows = rows[ROW_SUPPORT];
    number_variables(builder, model);
    if (!move_symbols(builder, model) || !move_constants(builder, model) ||
        !move_rows(builder, model) || !move_terms(builder, model)) {
        wdro_model_free(model);
        return wdro_text_allocated(builder->text, false);
    }
    return true;
}
