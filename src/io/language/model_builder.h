/* A model while its file is being read. Its terms number symbols, since a variable's final index
 * is known only after the last declaration. */
#ifndef WDRO_IO_LANGUAGE_MODEL_BUILDER_H
#define WDRO_IO_LANGUAGE_MODEL_BUILDER_H

#include "io/language/expression.h"

typedef struct {
    Parser parser;
    int first, second, parameters;
    bool has_objective, maximize;
    WDRO_LIST(wdro_term) terms;
    WDRO_LIST(wdro_position) term_positions;
    WDRO_LIST(double) row_lower, row_upper;
    WDRO_LIST(wdro_position) row_positions;
    WDRO_LIST(int) row_labels; /* for each row, its number in `labels`, or WDRO_NONE */
    Names labels;
} ModelBuilder;

/* Each reads one statement, from its first token up to the token that ends it. */
bool wdro_read_objective(ModelBuilder *builder);
bool wdro_read_row(ModelBuilder *builder);
bool wdro_read_bound(ModelBuilder *builder);

#endif
