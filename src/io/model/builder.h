/* A model while it is being read: its names, rows and terms. Terms number the symbols, since a
 * variable's final index is known only after the last declaration.
 *
 * Functions return false or WDRO_NONE on failure, as in text.h. */
#ifndef WDRO_IO_MODEL_BUILDER_H
#define WDRO_IO_MODEL_BUILDER_H

#include "io/text/names.h"
#include "io/text/text.h"

typedef enum {
    SYMBOL_FIRST,
    SYMBOL_SECOND,
    SYMBOL_PARAMETER,
    SYMBOL_CONSTANT,
    SYMBOL_SET,
    SYMBOL_KINDS
} SymbolKind;

/* A declared name. */
typedef struct {
    SymbolKind kind;
    int index; /* among those of its kind */
    wdro_position position;
    double lower, upper; /* a constant's value is both */
    int previous_member; /* of its family, or WDRO_NONE */
    /* Of a hidden variable: +1 if it lies above a maximum's arguments, -1 if below a minimum's. */
    int curvature;
    bool lower_given, upper_given, used, integer, binary;
} Symbol;

/* value * variable * parameter. Each factor numbers a symbol, or is WDRO_NONE. */
typedef struct {
    int variable, parameter;
    double value;
    wdro_position position; /* of the parameter, or else of the variable */
} Monomial;

/* In the order that the model has them. A definition bounds a hidden variable by one argument. */
typedef enum { ROW_CONSTRAINT, ROW_DEFINITION, ROW_SUPPORT, ROW_KINDS } RowKind;

typedef struct {
    RowKind kind;
    double lower, upper;
    wdro_position position;
    int label; /* its number in `labels`, or WDRO_NONE */
    int index; /* among those of its kind */
} Row;

typedef struct {
    Text *text;
    wdro_relax relax;
    int max_terms;
    bool maximize;
    Names names, labels;
    WDRO_LIST(Symbol) symbols; /* one for each name */
    WDRO_LIST(Row) rows;
    WDRO_LIST(wdro_term) terms; /* those of a row are adjacent */
    WDRO_LIST(wdro_position) term_positions;
    int symbol_counts[SYMBOL_KINDS], row_counts[ROW_KINDS], hidden_count;
    bool warned_of_support;
    int warned_of_line; /* the last whose bounds replaced earlier ones */
} ModelBuilder;

ModelBuilder wdro_builder_start(Text *text, const wdro_model_options *options);
void wdro_builder_free(ModelBuilder *builder);

/* How many more symbols of this kind, and how many more rows, the limits allow. */
int wdro_room_for_symbols(const ModelBuilder *builder, SymbolKind kind);
int wdro_room_for_rows(const ModelBuilder *builder);

/* Returns the new symbol's number. */
int wdro_declare(ModelBuilder *builder, Span name, SymbolKind kind, wdro_position position);

/* Sets the sides that are not NAN. */
bool wdro_set_bounds(ModelBuilder *builder, int symbol, double lower, double upper,
                     wdro_position position);
/* Makes a variable integer, unless its stage is relaxed. A binary one stays within 0 and 1. */
bool wdro_set_integer(ModelBuilder *builder, int symbol, bool binary, wdro_position position);

/* The monomials are distinct, and those of a hidden variable adjacent. Only the objective's may
 * include a constant. A label that starts at NULL is none. */
bool wdro_add_objective(ModelBuilder *builder, const Monomial *monomials, int count);
bool wdro_add_row(ModelBuilder *builder, Row row, Span label, const Monomial *monomials, int count);

/* Checks the whole, and moves it into a model that is {0}. After a failure, that is {0} again. */
bool wdro_finish_model(ModelBuilder *builder, wdro_model *model);

/* Checks that the terms from `start` on use each hidden variable in the convex direction. Those
 * with a parameter wait until the bounds are `final`. */
bool wdro_check_convexity(ModelBuilder *builder, int start, bool final);

static inline const char *wdro_symbol_name(const ModelBuilder *builder, int symbol) {
    return builder->names.list.items[symbol];
}

static inline bool wdro_is_constant(const Monomial *monomial) {
    return monomial->variable == WDRO_NONE && monomial->parameter == WDRO_NONE;
}

#endif
