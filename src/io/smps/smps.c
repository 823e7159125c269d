/* The two-stage model of three SMPS files. Each random entry is taken out of the core and comes
 * back as a parameter xi:
 *
 *     a matrix entry or a cost    the term xi x
 *     a right-hand side           the term -xi, with the row's bounds placed around 0
 *     a bound on y                a new row on y - xi */
#include "io/smps/smps.h"

#include "base/traps.h"
#include "io/import/program_read.h"

#include <stdlib.h>

typedef struct {
    Program core;
    Periods periods;
    Stoch stoch;
    wdro_model *model;
    wdro_messages *messages;
    int *rows;      /* [core's rows] the model's row; WDRO_OBJECTIVE for every row of type N */
    int *variables; /* [core's columns] the model's variable */
    int bound_rows;
    bool has_integers; /* in the first period, and kept */
    /* The model's arrays, while they are written. */
    wdro_term *terms;
    double *row_lower, *row_upper, *lower, *upper;
} Builder;

static const char *row_name(const Builder *builder, int row) {
    return row == WDRO_NONE ? "" : builder->core.row_names.list.items[row];
}

static const char *column_name(const Builder *builder, int column) {
    return column == WDRO_NONE ? "" : builder->core.column_names.list.items[column];
}

static bool is_constraint(const Builder *builder, int row) {
    return row != WDRO_NONE && builder->core.rows.items[row].type != 'n';
}

static bool is_ignored(const Builder *builder, int row) {
    return row != WDRO_NONE && !is_constraint(builder, row) && row != builder->core.objective;
}

/* ---- What the model can hold ---- */

/* Why an entry must not vary, or NULL if it may. */
static const char *obstacle(const Builder *builder, const RandomEntry *entry) {
    Place place = entry->place;
    const Periods *periods = &builder->periods;
    bool in_constraint = is_constraint(builder, place.row);
    if (entry->early || (in_constraint && periods->rows[place.row] == 1) ||
        (place.row == WDRO_NONE && periods->columns[place.column] == 1)) {
        return "random data in the first period are not supported, because the first decision "
               "must come before they are seen";
    }
    if (in_constraint && place.kind == PLACE_MATRIX && periods->columns[place.column] == 2) {
        return "a random recourse matrix is not supported; second-stage columns may be random only "
               "in their costs and bounds";
    }
    if (place.row == WDRO_NONE && builder->core.columns.items[place.column].semicontinuous) {
        return "a semicontinuous column cannot have random bounds";
    }
    return NULL;
}

static wdro_error refuse_entry(const Builder *builder, const RandomEntry *entry, const char *why) {
    Place place = entry->place;
    const char *row = row_name(builder, place.row);
    const char *column = column_name(builder, place.column);
    char what[2 * WDRO_MAX_NAME_BYTES + 40];
    if (place.kind == PLACE_MATRIX) {
        snprintf(what, sizeof what, "the entry of column '%s' in row '%s'", column, row);
    } else if (place.kind == PLACE_RHS) {
        snprintf(what, sizeof what, "the right-hand side of row '%s'", row);
    } else {
        snprintf(what, sizeof what, "a bound of column '%s'", column);
    }
    return wdro_complain(builder->messages, WDRO_ERROR_INPUT, builder->stoch.file, entry->position,
                         "%s is random: %s", what, why);
}

/* An entry that must not vary is still welcome if every outcome gives it the same value. */
static wdro_error choose_parameters(Builder *builder) {
    int *parameters = &builder->model->problem.parameters;
    for (int e = 0; e < builder->stoch.entries.count; e++) {
        RandomEntry *entry = &builder->stoch.entries.items[e];
        bool ignored = is_ignored(builder, entry->place.row);
        const char *why = ignored ? NULL : obstacle(builder, entry);
        double value = 0;
        if (why && !wdro_entry_is_constant(&builder->stoch, entry, &value)) {
            return refuse_entry(builder, entry, why);
        }
        entry->parameter = why || ignored ? WDRO_NONE : (*parameters)++;
        builder->bound_rows += entry->parameter != WDRO_NONE && entry->place.row == WDRO_NONE;
    }
    if (*parameters == 0) {
        return wdro_complain(
            builder->messages, WDRO_ERROR_INPUT, builder->stoch.file, WDRO_NOWHERE,
            "no entry of the second period is random; wdro lp solves a core alone");
    }
    return WDRO_OK;
}

/* Such a row could bind each scenario, or only their mean; the files do not say which. */
static bool looks_ahead(const Builder *builder, int row, int column) {
    return is_constraint(builder, row) && builder->periods.rows[row] == 1 &&
           builder->periods.columns[column] == 2;
}

static wdro_error refuse_look_ahead(const Builder *builder, const char *file, int row, int column) {
    return wdro_complain(builder->messages, WDRO_ERROR_INPUT, file, WDRO_NOWHERE,
                         "row '%s' of the first period holds column '%s' of the second; if it must "
                         "hold in every scenario, put it in the second period",
                         row_name(builder, row), column_name(builder, column));
}

static wdro_error check_staircase(const Builder *builder, const char *time_file) {
    for (int k = 0; k < builder->core.entries.count; k++) {
        wdro_entry entry = builder->core.entries.items[k];
        if (looks_ahead(builder, entry.row, entry.column)) {
            return refuse_look_ahead(builder, time_file, entry.row, entry.column);
        }
    }
    for (int e = 0; e < builder->stoch.entries.count; e++) {
        Place place = builder->stoch.entries.items[e].place;
        if (place.kind == PLACE_MATRIX && looks_ahead(builder, place.row, place.column)) {
            return refuse_look_ahead(builder, builder->stoch.file, place.row, place.column);
        }
    }
    return WDRO_OK;
}

static wdro_error check_discrete_columns(Builder *builder, const wdro_smps_options *options,
                                         const char *file) {
    wdro_error error = WDRO_OK;
    for (int j = 0; error == WDRO_OK && j < builder->core.columns.count; j++) {
        const ProgramColumn *column = &builder->core.columns.items[j];
        bool first = builder->periods.columns[j] == 1;
        bool kept = first && options->keep_integers && !column->semicontinuous;
        builder->has_integers |= kept && column->integer;
        if (!kept && (first || !options->relax_second_stage)) {
            error = wdro_program_refuse_discrete(
                &builder->core, j, file,
                first ? "cannot be solved as such; --relax solves the continuous relaxation"
                      : "the second stage must be continuous; --relax-second-stage relaxes that "
                        "stage, and --relax both",
                builder->messages);
        }
    }
    return error;
}

/* ---- The model ---- */

static bool allocate_model(Builder *builder) {
    wdro_model *model = builder->model;
    wdro_problem *problem = &model->problem;
    int columns = builder->core.columns.count;
    int rows = builder->core.rows.count + builder->bound_rows;
    int terms = builder->core.entries.count + 2 * builder->stoch.entries.count + 1;
    builder->rows = WDRO_NEW(int, rows);
    builder->variables = WDRO_NEW(int, columns);
    problem->terms = builder->terms = WDRO_NEW(wdro_term, terms);
    problem->row_lower = builder->row_lower = WDRO_NEW(double, rows);
    problem->row_upper = builder->row_upper = WDRO_NEW(double, rows);
    problem->lower = builder->lower = WDRO_NEW(double, columns);
    problem->upper = builder->upper = WDRO_NEW(double, columns);
    double *support_lower = WDRO_NEW(double, problem->parameters);
    double *support_upper = WDRO_NEW(double, problem->parameters);
    problem->support_lower = support_lower;
    problem->support_upper = support_upper;
    for (int p = 0; support_lower && support_upper && p < problem->parameters; p++) {
        support_lower[p] = -WDRO_INFINITY;
        support_upper[p] = WDRO_INFINITY;
    }
    model->variable_names = WDRO_NEW(char *, columns);
    model->parameter_names = WDRO_NEW(char *, problem->parameters);
    model->row_names = WDRO_NEW(char *, rows);
    model->term_positions = WDRO_NEW(wdro_position, terms);
    model->parameter_positions = WDRO_NEW(wdro_position, problem->parameters);
    model->integer = builder->has_integers ? WDRO_NEW(bool, columns) : NULL;
    return (model->integer || !builder->has_integers) && builder->rows && builder->variables &&
           builder->terms && builder->row_lower && builder->row_upper && builder->lower &&
           builder->upper && support_lower && support_upper && model->variable_names &&
           model->parameter_names && model->row_names && model->term_positions &&
           model->parameter_positions;
}

/* Makes way for the entry's term, or puts its only value in the core. */
static void take_out_of_core(Builder *builder, const RandomEntry *entry) {
    Program *core = &builder->core;
    Place place = entry->place;
    double value = 0;
    bool stays = entry->parameter == WDRO_NONE;
    wdro_entry_is_constant(&builder->stoch, entry, &value);
    if (place.kind == PLACE_MATRIX) {
        wdro_entry *found = wdro_find_entry(&core->entries, place.row, place.column);
        if (found) {
            found->value = 0;
        }
    } else if (place.kind == PLACE_RHS) {
        core->rows.items[place.row].rhs = stays ? value : 0;
    } else {
        ProgramColumn *column = &core->columns.items[place.column];
        if (place.kind != PLACE_UPPER) {
            column->lower = stays ? value : -WDRO_INFINITY;
        }
        if (place.kind != PLACE_LOWER) {
            column->upper = stays ? value : WDRO_INFINITY;
        }
    }
}

static bool copy_name(char **copy, const char *name) {
    *copy = wdro_span_copy(wdro_span(name));
    return *copy != NULL;
}

static bool add_variables(Builder *builder, int period, int *count) {
    const wdro_problem *problem = &builder->model->problem;
    for (int j = 0; j < builder->core.columns.count; j++) {
        if (builder->periods.columns[j] == period) {
            int variable = builder->variables[j] = problem->first + problem->second;
            ++*count;
            builder->lower[variable] = builder->core.columns.items[j].lower;
            builder->upper[variable] = builder->core.columns.items[j].upper;
            if (builder->has_integers && period == 1) {
                builder->model->integer[variable] = builder->core.columns.items[j].integer;
            }
            if (!copy_name(&builder->model->variable_names[variable], column_name(builder, j))) {
                return false;
            }
        }
    }
    return true;
}

static bool add_rows(Builder *builder) {
    for (int r = 0; r < builder->core.rows.count; r++) {
        builder->rows[r] = WDRO_OBJECTIVE;
        if (is_constraint(builder, r)) {
            int row = builder->rows[r] = builder->model->problem.rows++;
            wdro_program_row_bounds(builder->core.rows.items[r], &builder->row_lower[row],
                                    &builder->row_upper[row]);
            if (!copy_name(&builder->model->row_names[row], row_name(builder, r))) {
                return false;
            }
        }
    }
    return true;
}

static void add_term(Builder *builder, wdro_term term, wdro_position position) {
    int *count = &builder->model->problem.term_count;
    if (term.value != 0) {
        builder->model->term_positions[*count] = position;
        builder->terms[(*count)++] = term;
    }
}

static void add_core_terms(Builder *builder) {
    const Program *core = &builder->core;
    for (int k = 0; k < core->entries.count; k++) {
        wdro_entry entry = core->entries.items[k];
        wdro_term term = {builder->rows[entry.row], builder->variables[entry.column], WDRO_NONE,
                          entry.value};
        if (!is_ignored(builder, entry.row)) {
            add_term(builder, term, WDRO_NOWHERE);
        }
    }
    if (core->objective != WDRO_NONE) {
        double rhs = core->rows.items[core->objective].rhs;
        add_term(builder, (wdro_term){WDRO_OBJECTIVE, WDRO_NONE, WDRO_NONE, -rhs}, WDRO_NOWHERE);
    }
}

static void add_random_terms(Builder *builder, const RandomEntry *entry) {
    Place place = entry->place;
    int variable = place.column == WDRO_NONE ? WDRO_NONE : builder->variables[place.column];
    int row = place.row == WDRO_NONE ? builder->model->problem.rows : builder->rows[place.row];
    if (place.kind == PLACE_MATRIX) {
        double value = 1;
        if (entry->parameter == WDRO_NONE) {
            wdro_entry_is_constant(&builder->stoch, entry, &value);
        }
        add_term(builder, (wdro_term){row, variable, entry->parameter, value}, entry->position);
    } else if (entry->parameter != WDRO_NONE) {
        if (place.kind != PLACE_RHS) {
            builder->model->problem.rows++;
            builder->row_lower[row] = place.kind == PLACE_UPPER ? -WDRO_INFINITY : 0;
            builder->row_upper[row] = place.kind == PLACE_LOWER ? WDRO_INFINITY : 0;
            add_term(builder, (wdro_term){row, variable, WDRO_NONE, 1}, entry->position);
        }
        add_term(builder, (wdro_term){row, WDRO_NONE, entry->parameter, -1}, entry->position);
    }
}

/* rhs_ROW, cost_COLUMN, COLUMN_in_ROW, or lower_, upper_ or fixed_COLUMN. */
static bool name_parameter(Builder *builder, const RandomEntry *entry) {
    static const char prefixes[][6] = {"cost", "rhs", "lower", "upper", "fixed"};
    Place place = entry->place;
    const char *row = row_name(builder, place.row);
    const char *column = column_name(builder, place.column);
    char name[2 * WDRO_MAX_NAME_BYTES + 8];
    if (place.kind == PLACE_MATRIX && is_constraint(builder, place.row)) {
        snprintf(name, sizeof name, "%s_in_%s", column, row);
    } else {
        snprintf(name, sizeof name, "%s_%s", prefixes[place.kind], *column ? column : row);
    }
    builder->model->parameter_positions[entry->parameter] = entry->position;
    return copy_name(&builder->model->parameter_names[entry->parameter], name);
}

static bool build_model(Builder *builder) {
    wdro_problem *problem = &builder->model->problem;
    const Stoch *stoch = &builder->stoch;
    builder->model->file = stoch->file;
    problem->maximize = builder->core.maximize;
    for (int e = 0; e < stoch->entries.count; e++) {
        take_out_of_core(builder, &stoch->entries.items[e]);
    }
    if (!allocate_model(builder) || !add_variables(builder, 1, &problem->first) ||
        !add_variables(builder, 2, &problem->second) || !add_rows(builder)) {
        return false;
    }
    add_core_terms(builder);
    for (int e = 0; e < stoch->entries.count; e++) {
        const RandomEntry *entry = &stoch->entries.items[e];
        if (!is_ignored(builder, entry->place.row)) {
            add_random_terms(builder, entry);
        }
        if (entry->parameter != WDRO_NONE && !name_parameter(builder, entry)) {
            return false;
        }
    }
    return true;
}

wdro_error wdro_read_smps(const wdro_source *core, const wdro_source *time,
                          const wdro_source *stoch, const wdro_smps_options *options,
                          wdro_model *model, wdro_table *table, wdro_messages *messages) {
    HOLD_TRAPS;
    wdro_smps_options chosen = options ? *options : (wdro_smps_options){0};
    Builder builder = {.model = model, .messages = messages};
    *model = (wdro_model){0};
    *table = (wdro_table){0};
    wdro_error error = wdro_read_program(core, &builder.core, messages);
    if (error == WDRO_OK) {
        error = wdro_program_check_linear(&builder.core, core->name, messages);
    }
    if (error == WDRO_OK) {
        error = wdro_read_periods(time, &builder.core, &builder.periods, messages);
    }
    if (error == WDRO_OK && !chosen.relax) {
        error = check_discrete_columns(&builder, &chosen, core->name);
    }
    if (error == WDRO_OK) {
        error = wdro_read_stoch(stoch, &builder.core, &builder.periods, &builder.stoch, messages);
    }
    if (error == WDRO_OK) {
        error = check_staircase(&builder, time->name);
    }
    if (error == WDRO_OK) {
        error = choose_parameters(&builder);
    }
    if (error == WDRO_OK) {
        error = build_model(&builder) ? wdro_sample_stoch(&builder.stoch, model->problem.parameters,
                                                          &chosen, table, messages)
                                      : WDRO_ERROR_MEMORY;
    }
    if (error == WDRO_ERROR_MEMORY) {
        wdro_complain(messages, error, core->name, WDRO_NOWHERE,
                      "there is not enough memory to read this problem");
    }
    if (error != WDRO_OK) {
        wdro_model_free(model);
        wdro_table_free(table);
    }
    free(builder.rows);
    free(builder.variables);
    wdro_stoch_free(&builder.stoch);
    wdro_periods_free(&builder.periods);
    wdro_program_free(&builder.core);
    return error;
}
