/* The tokens of a model file, and where its statements end. */
#ifndef WDRO_IO_LANGUAGE_LEXER_H
#define WDRO_IO_LANGUAGE_LEXER_H

#include "io/text/names.h"
#include "io/text/text.h"

typedef enum {
    TOKEN_BREAK = 0, /* the end of a statement's last line */
    TOKEN_NAME,
    TOKEN_NUMBER,
    TOKEN_INFINITY,
    TOKEN_FREE,
    TOKEN_STRING,
    TOKEN_CLOSE,
    TOKEN_CLOSE_BRACKET,
    /* A statement goes on after a line that ends in one of these. */
    TOKEN_OPEN,
    TOKEN_OPEN_BRACKET,
    TOKEN_COMMA,
    TOKEN_COLON,
    TOKEN_DOTS,
    TOKEN_UNEQUAL,
    TOKEN_PLUS,
    TOKEN_MINUS,
    TOKEN_TIMES,
    TOKEN_DIVIDE,
    TOKEN_AT_MOST,
    TOKEN_AT_LEAST,
    TOKEN_EQUAL,
    /* Keywords, which start a line. */
    TOKEN_FIRST,
    TOKEN_SECOND,
    TOKEN_UNCERTAIN,
    TOKEN_SET,
    TOKEN_CONST,
    TOKEN_MINIMIZE,
    TOKEN_MAXIMIZE,
    TOKEN_SUBJECT_TO,
    TOKEN_BOUNDS,
    TOKEN_SUPPORT,
    TOKEN_INTEGER,
    TOKEN_BINARY,
    TOKEN_END,
    TOKEN_NO_MORE /* the end of the file, or a failure */
} TokenKind;

typedef struct {
    TokenKind kind;
    Span text;
    wdro_position position;
    double value; /* of a number */
    bool starts_line;
} Token;

typedef struct {
    Text text;
    Span rest; /* of the current line */
    Token token, previous;
    const Names *names, *stems; /* that have been declared */
    int depth;                  /* open parentheses and brackets */
    bool joins_lines;           /* in the objective, only a keyword ends the statement */
    bool wants_labels;          /* among rows, "max: ..." is a label and not a keyword */
    bool declaring;             /* so "binary" is a name, though not yet a declared one */
    bool after_objective;       /* so "max(" is a function */
} Lexer;

static inline bool wdro_ends_statement(TokenKind kind) {
    return kind == TOKEN_BREAK || kind >= TOKEN_FIRST;
}

static inline bool wdro_is_relation(TokenKind kind) {
    return kind >= TOKEN_AT_MOST && kind <= TOKEN_EQUAL;
}

/* Moves to the next token. After a failure that is TOKEN_NO_MORE, so callers need not check. */
void wdro_lexer_advance(Lexer *lexer);
/* Advances if the token is of this kind. */
bool wdro_lexer_accept(Lexer *lexer, TokenKind kind);
/* Whether the current token is a word with a colon after it. */
bool wdro_lexer_at_label(const Lexer *lexer);

/* Whether `text` comes next after the current token, on its line. */
bool wdro_lexer_before(const Lexer *lexer, const char *text);
/* Ends the current token early, so that the rest of it is scanned again. */
void wdro_lexer_cut(Lexer *lexer, const char *end);
/* Whether the word is a declared name, or the stem of some. */
bool wdro_lexer_knows(const Lexer *lexer, Span word);
/* The keyword that the word is, of those that yield to a declared name; or else TOKEN_NAME. */
TokenKind wdro_yielding_keyword(const Lexer *lexer, Span word);

/* What a TOKEN_STRING has between its quotes. */
Span wdro_unquoted(Span text);

/* The longest name that starts the span; empty if none does. */
Span wdro_name_at(Span span);
/* Whether the word is a keyword, and so cannot be declared. */
bool wdro_is_reserved(Span word);

#endif
