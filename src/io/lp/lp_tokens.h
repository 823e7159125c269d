/* The tokens of a file in the LP format of CPLEX. */
#ifndef WDRO_IO_LP_LP_TOKENS_H
#define WDRO_IO_LP_LP_TOKENS_H

#include "io/text/text.h"

typedef enum {
    LP_NAME,
    LP_NUMBER,
    LP_SIGN,     /* its value is 1 or -1 */
    LP_RELATION, /* its value is -1 for <=, 0 for =, and 1 for >= */
    LP_SYMBOL,   /* any other character, or "->" */
    LP_NO_MORE   /* the end of the file, or a failure */
} LpTokenKind;

typedef struct {
    LpTokenKind kind;
    Span text;
    wdro_position position;
    double value;
    bool starts_line;
} LpToken;

typedef struct {
    Text text;
    Span rest; /* of the current line, without its comment */
    LpToken token;
} LpTokens;

void wdro_lp_advance(LpTokens *tokens);
/* Advances if the token is this symbol. */
bool wdro_lp_accept(LpTokens *tokens, const char *symbol);
/* Advances over "label:" if that comes next. Returns the label, which otherwise starts at NULL. */
Span wdro_lp_accept_label(LpTokens *tokens);
/* Fails with "expected `what`" at the current token. */
bool wdro_lp_fail_expecting(LpTokens *tokens, const char *what);

#endif
