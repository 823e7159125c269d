/* Declarations, bounds and rows, each checked as it comes. */
#include "io/model/builder.h"

#include "base/vector.h"

#include <stdlib.h>

/* As in LP and MPS files, a bound this large means none. */
static const double INFINITE_BOUND = 1e20;

ModelBuilder wdro_builder_start(Text *text, const wdro_model_options *options) {
    bool lowered = options->max_terms > 0 && options->max_terms < WDRO_MAX_TERMS;
    return (ModelBuilder){.text = text,
                          .relax = options->relax,
                          .max_terms = lowered ? options->max_terms : WDRO_MAX_TERMS};
}

void wdro_builder_free(ModelBuilder *builder) {
    wdro_names_free(&builder->names);
    wdro_names_free(&builder->labels);
    free(builder->symbols.items);
    free(builder->rows.items);
    free(builder->terms.items);
    free(builder->term_positions.items);
}

int wdro_room_for_symbols(const ModelBuilder *builder, SymbolKind kind) {
    int limit = kind == SYMBOL_CONSTANT ? WDRO_MAX_CONSTANTS : WDRO_MAX_DIMENSION;
    return wdro_min_int(limit, builder->max_terms) - builder->symbol_counts[kind];
}

int wdro_room_for_rows(const ModelBuilder *builder) {
    return wdro_min_int(WDRO_MAX_DIMENSION, builder->max_terms) - builder->rows.count;
}

/* ---- Symbols ---- */

int wdro_declare(ModelBuilder *builder, Span name, SymbolKind kind, wdro_position position) {
    Text *text = builder->text;
    if (wdro_room_for_symbols(builder, kind) == 0) {
        wdro_text_fail_at(text, position, "there are more than the limit of %d names of this kind",
                          builder->symbol_counts[kind]);
        return WDRO_NONE;
    }
    int number =
        WDRO_RESERVE(builder->symbols, 1) ? wdro_names_add(&builder->names, name) : WDRO_NONE;
    if (!wdro_text_allocated(text, number != WDRO_NONE)) {
        return WDRO_NONE;
    }
    if (number < builder->symbols.count) {
        wdro_text_fail_at(text, position,
                          "'%.*s' is already declared (see line %d); declare it once",
                          WDRO_SHOW(name), builder->symbols.items[number].position.line);
        return WDRO_NONE;
    }
    builder->symbols.items[builder->symbols.count++] =
        (Symbol){.kind = kind,
                 .index = builder->symbol_counts[kind]++,
                 .position = position,
                 .lower = kind == SYMBOL_PARAMETER ? -WDRO_INFINITY : 0,
                 .upper = WDRO_INFINITY,
                 .previous_member = WDRO_NONE};
    return number;
}

bool wdro_set_bounds(ModelBuilder *builder, int symbol, double lower, double upper,
                     wdro_position position) {
    Text *text = builder->text;
    Symbol *bounded = &builder->symbols.items[symbol];
    const char *name = wdro_symbol_name(builder, symbol);
    bool replaces = (!isnan(lower) && bounded->lower_given && isfinite(bounded->lower)) ||
                    (!isnan(upper) && bounded->upper_given && isfinite(bounded->upper));
    if (replaces && builder->warned_of_line != position.line) {
        builder->warned_of_line = position.line;
        wdro_warn(text->messages, text->name, position, "this replaces an earlier bound on '%s'",
                  name);
    }
    if (!isnan(lower)) {
        bounded->lower = lower <= -INFINITE_BOUND ? -WDRO_INFINITY : lower;
        bounded->lower_given = true;
    }
    if (!isnan(upper)) {
        bounded->upper = upper >= INFINITE_BOUND ? WDRO_INFINITY : upper;
        bounded->upper_given = true;
    }
    bounded->position = position;
    return bounded->kind != SYMBOL_PARAMETER || bounded->lower <= bounded->upper ||
           wdro_text_fail_at(text, position,
                             "the lower bound on '%s' exceeds its upper bound, so it has no "
                             "possible value; correct one of them",
                             name);
}

bool wdro_set_integer(ModelBuilder *builder, int symbol, bool binary, wdro_position position) {
    Symbol *variable = &builder->symbols.items[symbol];
    const char *name = wdro_symbol_name(builder, symbol);
    if (variable->kind > SYMBOL_SECOND) {
        return wdro_text_fail_at(builder->text, position,
                                 "'%s' is no variable; only first-stage variables can be integer",
                                 name);
    }
    if (variable->kind == SYMBOL_SECOND && builder->relax == WDRO_RELAX_NONE) {
        return wdro_text_fail_at(builder->text, position,
                                 "variable '%s' is integer, and the second stage must be "
                                 "continuous; --relax-second-stage relaxes that stage, and --relax "
                                 "both",
                                 name);
    }
    variable->integer = variable->kind == SYMBOL_FIRST && builder->relax != WDRO_RELAX_ALL;
    variable->binary |= binary;
    return true;
}

/* ---- Rows ---- */

static bool check_term(ModelBuilder *builder, int row, const Monomial *monomial) {
    if (row == WDRO_OBJECTIVE || monomial->variable == WDRO_NONE) {
        return true;
    }
    const char *name = wdro_symbol_name(builder, monomial->variable);
    const Symbol *variable = &builder->symbols.items[monomial->variable];
    if (builder->rows.items[row].kind == ROW_SUPPORT) {
        return wdro_text_fail_at(builder->text, monomial->position,
                                 "'%s' is a variable, but a row of the support holds parameters "
                                 "alone; move the row under 'subject to'",
                                 name);
    }
    return monomial->parameter == WDRO_NONE || variable->kind == SYMBOL_FIRST ||
           wdro_text_fail_at(
               builder->text, monomial->position,
               "the uncertain '%s' multiplies the second-stage variable '%s' in %s, but the "
               "recourse matrix must be fixed; that product may stand only in the objective",
               wdro_symbol_name(builder, monomial->parameter), name,
               builder->rows.items[row].kind == ROW_DEFINITION ? "max, min or abs" : "a row");
}

static bool add_terms(ModelBuilder *builder, int row, const Monomial *monomials, int count) {
    int start = builder->terms.count;
    if (count > builder->max_terms - start) {
        return wdro_text_fail_at(builder->text, monomials[0].position,
                                 "the model has more than the limit of %d terms",
                                 builder->max_terms);
    }
    if (!wdro_text_allocated(builder->text, WDRO_RESERVE(builder->terms, count) &&
                                                WDRO_RESERVE(builder->term_positions, count))) {
        return false;
    }
    for (int k = 0; k < count; k++) {
        Monomial monomial = monomials[k];
        if (!check_term(builder, row, &monomial)) {
            return false;
        }
        if (monomial.parameter != WDRO_NONE) {
            builder->symbols.items[monomial.parameter].used = true;
        }
        builder->terms.items[builder->terms.count++] =
            (wdro_term){row, monomial.variable, monomial.parameter, monomial.value};
        builder->term_positions.items[builder->term_positions.count++] = monomial.position;
    }
    return wdro_check_convexity(builder, start, false);
}

bool wdro_add_objective(ModelBuilder *builder, const Monomial *monomials, int count) {
    return add_terms(builder, WDRO_OBJECTIVE, monomials, count);
}

static void warn_of_parameters_alone(ModelBuilder *builder, Row row, const Monomial *monomials,
                                     int count) {
    bool alone = row.kind == ROW_CONSTRAINT && count > 0 && !builder->warned_of_support;
    for (int k = 0; alone && k < count; k++) {
        alone = monomials[k].variable == WDRO_NONE;
    }
    if (alone) {
        builder->warned_of_support = true;
        wdro_warn(builder->text->messages, builder->text->name, row.position,
                  "this row holds only parameters, so the model is infeasible if the ball can "
                  "break it; to limit the values that they take, move it under 'support', "
                  "which takes no colon");
    }
}

bool wdro_add_row(ModelBuilder *builder, Row row, Span label, const Monomial *monomials,
                  int count) {
    Text *text = builder->text;
    if (wdro_room_for_rows(builder) == 0) {
        return wdro_text_fail_at(text, row.position, "the model has more than the limit of %d rows",
                                 builder->rows.count);
    }
    int known = builder->labels.list.count;
    row.label = label.start ? wdro_names_add(&builder->labels, label) : WDRO_NONE;
    row.index = builder->row_counts[row.kind]++;
    if (!wdro_text_allocated(text, (!label.start || row.label != WDRO_NONE) &&
                                       WDRO_PUSH(builder->rows, row))) {
        return false;
    }
    if (label.start && row.label < known) {
        return wdro_text_fail_at(text, row.position,
                                 "an earlier row is labelled '%.*s' too; rename one of them",
                                 WDRO_SHOW(label));
    }
    warn_of_parameters_alone(builder, row, monomials, count);
    return add_terms(builder, builder->rows.count - 1, monomials, count);
}
