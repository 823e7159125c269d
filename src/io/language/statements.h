/* The statements of a model file. Each is parsed, expanded into the builder, and forgotten.
 *
 * Each function starts at the statement's first token after any keyword, and stops at the token
 * that ends it. */
#ifndef WDRO_IO_LANGUAGE_STATEMENTS_H
#define WDRO_IO_LANGUAGE_STATEMENTS_H

#include "io/language/expand.h"

typedef struct {
    Expansion expansion;
    const wdro_model_options *options;
    Names replaced; /* the names of the options' constants */
    int *taken;     /* [options->constant_count] how many values of each have been used */
} ModelReader;

/* rows.c */
bool wdro_read_objective(Expansion *expansion);
bool wdro_read_row(Expansion *expansion, RowKind kind);
bool wdro_read_bound(Expansion *expansion);

/* name_lists.c */
bool wdro_read_declarations(Expansion *expansion, SymbolKind kind);
bool wdro_read_integers(Expansion *expansion, bool binary);
bool wdro_read_free_names(Expansion *expansion);
/* A name that is about to be declared; its brackets may hold sets. */
int wdro_parse_new_name(Parser *parser);
/* Checks the names in the brackets of that node, and those in all later nodes. */
bool wdro_check_new_name(Parser *parser, int name);
/* Declares the node's name. Returns the symbol, or WDRO_NONE. */
int wdro_declare_node(Expansion *expansion, int node, SymbolKind kind);

/* data.c */
bool wdro_read_set(ModelReader *reader);
bool wdro_read_constant(ModelReader *reader);
/* Before the first statement, and after the last: each of the options' constants has a place. */
bool wdro_index_replacements(ModelReader *reader);
bool wdro_check_replacements(ModelReader *reader);

/* tables.c: these start after "from". */
bool wdro_read_set_table(ModelReader *reader, Set *set);
/* Gives values to the constants from the symbol `first` on, which have `indices` indices. */
bool wdro_read_constant_table(ModelReader *reader, Span stem, int first, int indices, bool needed);

#endif
