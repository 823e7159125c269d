/* An expression of a model file, multiplied out into monomials: number * variable * parameter. */
#ifndef WDRO_IO_LANGUAGE_EXPRESSION_H
#define WDRO_IO_LANGUAGE_EXPRESSION_H

#include "io/language/lexer.h"
#include "io/text/names.h"

/* A declared name. */
typedef struct {
    TokenKind kind; /* TOKEN_FIRST, TOKEN_SECOND or TOKEN_UNCERTAIN */
    int index;      /* among those of its kind */
    wdro_position position;
    double lower, upper;
    bool lower_given, upper_given, used, integer, binary;
} Symbol;

/* `variable` and `parameter` number the symbols, or are WDRO_NONE. */
typedef struct {
    int variable, parameter;
    double value;
    wdro_position position; /* of the parameter, or else of the variable */
} Monomial;

typedef struct {
    Lexer lexer;
    Names names;
    WDRO_LIST(Symbol) symbols; /* one for each name */
    WDRO_LIST(Monomial) stack; /* an expression is a run of these */
} Parser;

/* Parses a sum and pushes its monomials. */
bool wdro_parse_sum(Parser *parser);
/* Adds up like monomials from `start` to the top, and drops zeros. A constant comes first. */
bool wdro_collect(Parser *parser, int start);

/* The symbol that the current token names; WDRO_NONE after a failure. */
int wdro_find_symbol(Parser *parser);
/* Fails with "expected `what`" at the current token. */
bool wdro_fail_expecting(Parser *parser, const char *what);
/* Offers the keywords, for a misspelt word that starts a line. */
void wdro_suggest_keywords(Suggestion *suggestion);

static inline bool wdro_is_constant(const Monomial *monomial) {
    return monomial->variable == WDRO_NONE && monomial->parameter == WDRO_NONE;
}

#endif
