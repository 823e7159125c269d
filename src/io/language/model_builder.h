/* A model while its file is being read. Its terms number symbols, since a variable's final index
 * is known only after the last declaration. */
#ifndef WDRO_IO_LANGUAGE_MODEL_BUILDER_H
#define WDRO_IO_LANGUAGE_MODEL_BUILDER_H

#include "io/language/expression.h"

typedef struct {
    WDRO_LIST(double) lower, upper;
    WDRO_LIST(wdro_position) positions;
    WDRO_LIST(int) labels; /* for each row, its number in the builder's `labels`, or WDRO_NONE */
} Rows;

typedef struct {
    Parser parser;
    const wdro_model_options *options; /* NULL: only what a wdro_problem holds */
    int first, second, parameters;
    bool has_objective, maximize, warned_of_support;
    WDRO_LIST(wdro_term) terms;
    WDRO_LIST(wdro_position) term_positions;
    Rows rows, support;
    WDRO_LIST(wdro_entry) support_entries;
    Names labels;
} ModelBuilder;

/* Each reads one statement, from its first token up to the token that ends it. */
bool wdro_read_objective(ModelBuilder *builder);
bool wdro_read_row(ModelBuilder *builder, bool in_support);
bool wdro_read_bound(ModelBuilder *builder);

#endif
