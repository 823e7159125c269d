/* One statement of a model file as a syntax tree.
 *
 * A function that parses returns the number of a node, or WDRO_NONE after a failure. */
#ifndef WDRO_IO_LANGUAGE_PARSER_H
#define WDRO_IO_LANGUAGE_PARSER_H

#include "io/language/lexer.h"
#include "io/language/scope.h"

typedef enum {
    NODE_NUMBER, /* 1, times its scale */
    NODE_NAME,   /* `target` is its symbol, or WDRO_NONE */
    NODE_LABEL,  /* a set's label in quotes */
    NODE_INDEX,  /* a name that a `for` binds; `target` is the binding */
    NODE_MEMBER, /* text[children] */
    /* These apply to their children, of which a loop stands for many. */
    NODE_SUM,
    NODE_PRODUCT,
    NODE_MAX,
    NODE_MIN,
    NODE_ABS,
    /* A body, and then clauses. A clause is a `for` over a set or a range, or else a condition. */
    NODE_LOOP,
    NODE_FOR, /* `target` is the binding */
    NODE_RANGE,
    /* Conditions, whose value is 0 or 1. */
    NODE_COMPARISON,
    NODE_AND,
    NODE_OR
} NodeKind;

/* How a node is joined to the one before it. A relation has a bit for each outcome that it allows.
 */
enum {
    LINK_LESS = 1,
    LINK_EQUAL = 2,
    LINK_GREATER = 4,
    LINK_IN = 8,
    LINK_NOT_IN = 16,
    LINK_DIVIDE = 32
};

/* What a node stands inside. */
enum { IN_BRACKETS = 1, IN_RANGE = 2, IN_CONDITION = 4 };

typedef struct {
    unsigned char kind, link, context;
    bool starts_line;
    int child, next; /* the first child and the next sibling, or WDRO_NONE */
    int target;
    double scale; /* multiplies its value */
    Span text;
    wdro_position position;
} Node;

/* The index of one `for`. */
typedef struct {
    Span name;        /* empty for that of a set which stands in brackets, as in ship[Plants] */
    unsigned context; /* of all its uses */
    bool active;      /* its loop is running, or has failed */
    Element value;
} Binding;

typedef struct {
    Lexer lexer;
    Scope scope;
    WDRO_LIST(Node) nodes;
    WDRO_LIST(Binding) bindings;
    unsigned context;
    int nesting;
    /* Whether the statement may go on in a line that starts with an operator. */
    bool may_continue, has_relation;
    const char *joined_until; /* the lines before this are known to be its own */
} Parser;

static inline Node *wdro_node(const Parser *parser, int node) {
    return &parser->nodes.items[node];
}

/* ---- Tokens and nodes (parser.c) ---- */

/* Forgets the last statement's tree. */
void wdro_begin_statement(Parser *parser, bool may_continue);

/* As the lexer's, but these pass over the end of a line if the next one continues it. */
void wdro_advance(Parser *parser);
bool wdro_accept(Parser *parser, TokenKind kind);
/* Accepts a word such as "for", unless it is a declared name. */
bool wdro_accept_word(Parser *parser, const char *word);
bool wdro_is_word(const Parser *parser, const Token *token, const char *words);
/* Whether a relation or "free" lies between the token and the end of its line. Moves there. */
bool wdro_skim_line(const Parser *parser, Lexer *ahead);

/* Fails with "expected `what`" at the current token. */
bool wdro_fail_expecting(Parser *parser, const char *what);

/* A node at the current token, or else one around `child` and at its place. */
int wdro_add_node(Parser *parser, NodeKind kind, int child);
/* Makes `node` the sibling after *last, and then the last. False if it is WDRO_NONE. */
bool wdro_append_node(Parser *parser, int *last, int node);

/* ---- The grammar (grammar.c) ---- */

int wdro_parse_sum(Parser *parser);
/* A product whose factors are joined by '*' or '/', for lists of values. */
int wdro_parse_list_item(Parser *parser);
/* A sum, or a range of two. */
int wdro_parse_range(Parser *parser);
/* The name at the current token, which if `indexed` ends before its bracket. */
int wdro_parse_name(Parser *parser, bool indexed);
/* If "for" comes next, a loop around the body, whose nodes are those from `start` on. */
int wdro_parse_loop(Parser *parser, int start, int body);

/* ---- What the names mean (binding.c) ---- */

/* Turns the names from `start` on that the loop's clauses bind into indices. */
bool wdro_bind_indices(Parser *parser, int start, int loop);
/* Makes stem[Set, 1..n] a loop over its members. Returns the node itself if it holds no set. */
int wdro_loop_over_sets(Parser *parser, int member);
/* Fails at the first name from `start` on that is neither declared, nor an index, nor a label. */
bool wdro_check_names(Parser *parser, int start);
/* Whether the name's brackets hold a range, a set or a constant. */
bool wdro_needs_expansion(const Scope *scope, Span name);

#endif
