/* The objective, the rows and the bounds of a model file. Rows and bounds share one form:
 *
 *     [label ":"] sum relation sum [relation sum] [loop]   ->   lower <= monomials <= upper */
#include "io/language/statements.h"

typedef struct {
    RowKind kind;
    wdro_position position;
    int label; /* a node, or WDRO_NONE */
    int root;  /* the sides, or a loop around them */
    int count; /* of sides */
    TokenKind relations[2];
} Comparison;

/* A constant, and the monomials [start, end) of the stack. */
typedef struct {
    double constant;
    int start, end;
} Side;

/* Limits on the monomials that are left on the stack; NAN where there is none. */
typedef struct {
    double lower, upper;
} Limits;

/* ---- Parsing ---- */

/* Where the lexer is at "name" or "name[...]", moves past it. */
static bool skip_name(Lexer *ahead) {
    if (!wdro_lexer_accept(ahead, TOKEN_NAME)) {
        return false;
    }
    if (ahead->token.kind == TOKEN_OPEN_BRACKET) {
        while (ahead->depth > 0 && !wdro_ends_statement(ahead->token.kind)) {
            wdro_lexer_advance(ahead);
        }
        wdro_lexer_accept(ahead, TOKEN_CLOSE_BRACKET);
    }
    return true;
}

static bool at_label(const Lexer *lexer) {
    if (!wdro_lexer_before(lexer, "[")) {
        return wdro_lexer_at_label(lexer);
    }
    Lexer ahead = *lexer;
    return skip_name(&ahead) && ahead.token.kind == TOKEN_COLON;
}

/* Returns its node, or WDRO_NONE if there is none. */
static int parse_label(Parser *parser) {
    if (!at_label(&parser->lexer)) {
        return WDRO_NONE;
    }
    int label = wdro_parse_name(parser, false);
    wdro_accept(parser, TOKEN_COLON);
    return label;
}

static bool parse_comparison(Parser *parser, Comparison *row) {
    Lexer *lexer = &parser->lexer;
    int start = parser->nodes.count;
    int first = wdro_parse_sum(parser);
    int last = first;
    for (row->count = 1;
         first != WDRO_NONE && row->count < 3 && wdro_is_relation(lexer->token.kind);) {
        row->relations[row->count++ - 1] = lexer->token.kind;
        wdro_advance(parser);
        wdro_append_node(parser, &last, wdro_parse_sum(parser));
    }
    row->root = wdro_parse_loop(parser, 0, wdro_add_node(parser, NODE_SUM, first));
    if (row->root == WDRO_NONE || !wdro_check_names(parser, start)) {
        return false;
    }
    wdro_node(parser, row->root)->position = row->position;
    if (!wdro_ends_statement(lexer->token.kind)) {
        return wdro_fail_expecting(parser, "an operator or the end of the line");
    }
    return row->count > 1 ||
           wdro_text_fail_at(&lexer->text, lexer->previous.position,
                             "this statement has no <=, = or >=; if it spans lines, join them "
                             "by an operator");
}

/* ---- Expanding ---- */

static TokenKind reversed(TokenKind relation) {
    if (relation == TOKEN_EQUAL) {
        return relation;
    }
    return relation == TOKEN_AT_MOST ? TOKEN_AT_LEAST : TOKEN_AT_MOST;
}

/* Imposes `body relation other`, moving the other side's monomials into the body. Returns whether
 * a finite value can satisfy it. */
static bool impose(Monomials *stack, Side body, TokenKind relation, Side other, Limits *limits) {
    for (int i = other.start; i < other.end; i++) {
        stack->items[i].value = -stack->items[i].value;
    }
    double limit = other.constant - body.constant;
    limits->lower = relation == TOKEN_AT_MOST ? limits->lower : limit;
    limits->upper = relation == TOKEN_AT_LEAST ? limits->upper : limit;
    return (relation == TOKEN_AT_MOST || limit < WDRO_INFINITY) &&
           (relation == TOKEN_AT_LEAST || limit > -WDRO_INFINITY);
}

static bool is_number(Side side) {
    return side.start == side.end;
}

/* Leaves the monomials alone on the stack, and sets those limits that the row has. */
static bool expand_comparison(Expansion *expansion, const Comparison *row, int body,
                              Limits *limits) {
    Monomials *stack = &expansion->stack;
    Text *text = stack->builder->text;
    Side sides[3] = {0};
    stack->count = 0;
    for (int k = 0, side = wdro_node(&expansion->parser, body)->child; k < row->count; k++) {
        sides[k].start = stack->count;
        if (!wdro_expand(expansion, side)) {
            return false;
        }
        sides[k].constant = wdro_take_constant(stack, sides[k].start);
        sides[k].end = stack->count;
        side = wdro_node(&expansion->parser, side)->next;
    }
    const TokenKind *relations = row->relations;
    if (row->count == 3 && (relations[0] != relations[1] || relations[0] == TOKEN_EQUAL ||
                            !is_number(sides[0]) || !is_number(sides[2]))) {
        return wdro_text_fail_at(text, row->position,
                                 "a range reads 'number <= expression <= number'; write "
                                 "anything else as two rows");
    }
    bool finite =
        (row->count == 2 || impose(stack, sides[1], relations[1], sides[2], limits)) &&
        (is_number(sides[0]) ? impose(stack, sides[1], reversed(relations[0]), sides[0], limits)
                             : impose(stack, sides[0], relations[0], sides[1], limits));
    return finite ? wdro_collect(stack, 0)
                  : wdro_text_fail_at(
                        text, row->position,
                        "no finite value satisfies this; check the sign of the infinity");
}

/* A label without indices gets those of the row's loop. */
static bool expand_label(Expansion *expansion, const Comparison *row, Name *label) {
    const Parser *parser = &expansion->parser;
    const Node *root = wdro_node(parser, row->root);
    if (!wdro_evaluate_name(expansion, row->label, label)) {
        return false;
    }
    if (root->kind != NODE_LOOP || wdro_node(parser, row->label)->kind != NODE_NAME) {
        return true;
    }
    size_t plain = label->size;
    for (int i = root->child; i != WDRO_NONE; i = wdro_node(parser, i)->next) {
        if (wdro_node(parser, i)->kind == NODE_FOR) {
            wdro_name_append_element(label, label->size == plain ? "[" : ",",
                                     parser->bindings.items[wdro_node(parser, i)->target].value);
        }
    }
    wdro_name_append(label, wdro_span(label->size == plain ? "" : "]"));
    return wdro_check_name_size(&expansion->parser.scope, label, row->position);
}

static bool add_row(Expansion *expansion, int body, void *context) {
    const Comparison *comparison = context;
    bool labelled = comparison->label != WDRO_NONE;
    Limits limits = {NAN, NAN};
    Name label;
    if ((labelled && !expand_label(expansion, comparison, &label)) ||
        !expand_comparison(expansion, comparison, body, &limits)) {
        return false;
    }
    Row row = {.kind = comparison->kind,
               .lower = isnan(limits.lower) ? -WDRO_INFINITY : limits.lower,
               .upper = isnan(limits.upper) ? WDRO_INFINITY : limits.upper,
               .position = comparison->position};
    return wdro_add_row(expansion->stack.builder, row,
                        labelled ? wdro_name_text(&label) : (Span){NULL, NULL},
                        expansion->stack.items, expansion->stack.count);
}

static bool add_bound(Expansion *expansion, int body, void *context) {
    const Comparison *bound = context;
    Monomials *stack = &expansion->stack;
    Limits limits = {NAN, NAN};
    if (!expand_comparison(expansion, bound, body, &limits)) {
        return false;
    }
    const Monomial *only = stack->items;
    if (stack->count != 1 || only->value != 1 ||
        (only->variable != WDRO_NONE && only->parameter != WDRO_NONE)) {
        return wdro_text_fail_at(stack->builder->text, bound->position,
                                 "a bound compares one name with numbers, as in '0 <= x <= 5'; "
                                 "anything else belongs under 'subject to', or if it holds "
                                 "parameters alone, under 'support'");
    }
    return wdro_set_bounds(stack->builder,
                           only->variable != WDRO_NONE ? only->variable : only->parameter,
                           limits.lower, limits.upper, bound->position);
}

/* ---- Statements ---- */

bool wdro_read_objective(Expansion *expansion) {
    Parser *parser = &expansion->parser;
    Lexer *lexer = &parser->lexer;
    parse_label(parser);
    wdro_begin_statement(parser, false);
    if (wdro_ends_statement(lexer->token.kind)) {
        return true;
    }
    int root = wdro_parse_sum(parser);
    if (root != WDRO_NONE && wdro_is_word(parser, &lexer->token, "for")) {
        return wdro_text_fail_at(
            &lexer->text, lexer->token.position,
            "a model has one objective; add its terms up with sum(... for ...)");
    }
    if (root == WDRO_NONE || !wdro_check_names(parser, 0)) {
        return false;
    }
    if (wdro_ends_statement(lexer->token.kind)) {
        Monomials *stack = &expansion->stack;
        stack->count = 0;
        expansion->linear = false;
        return wdro_check_size(expansion, root, 1, "objectives") && wdro_expand(expansion, root) &&
               wdro_collect(stack, 0) &&
               wdro_add_objective(stack->builder, stack->items, stack->count);
    }
    if (lexer->token.kind == TOKEN_NAME && !at_label(lexer) && !wdro_lexer_before(lexer, "(") &&
        !wdro_lexer_knows(lexer, wdro_stem(lexer->token.text))) { /* a misspelt keyword */
        return wdro_fail_unknown(&parser->scope, lexer->token.text, lexer->token.position, true);
    }
    bool row_like = lexer->token.starts_line || wdro_is_relation(lexer->token.kind);
    return wdro_fail_expecting(parser, row_like ? "more of the objective after '+' or '-', or else "
                                                  "'subject to' above the first row"
                                                : "an operator");
}

bool wdro_read_row(Expansion *expansion, RowKind kind) {
    Parser *parser = &expansion->parser;
    Comparison row = {.kind = kind, .position = parser->lexer.token.position};
    wdro_begin_statement(parser, true);
    row.label = parse_label(parser);
    expansion->linear = kind == ROW_SUPPORT;
    return parse_comparison(parser, &row) &&
           wdro_check_size(expansion, row.root, wdro_room_for_rows(expansion->stack.builder),
                           "rows") &&
           wdro_for_each(expansion, row.root, add_row, &row);
}

/* Whether the statement is names and then "free". */
static bool at_free_names(const Lexer *lexer) {
    Lexer ahead = *lexer;
    while (skip_name(&ahead)) {
        wdro_lexer_accept(&ahead, TOKEN_COMMA);
    }
    return lexer->token.kind == TOKEN_NAME && ahead.token.kind == TOKEN_FREE;
}

bool wdro_read_bound(Expansion *expansion) {
    Parser *parser = &expansion->parser;
    Comparison bound = {.position = parser->lexer.token.position};
    wdro_begin_statement(parser, true);
    parse_label(parser);
    expansion->linear = true;
    if (at_free_names(&parser->lexer)) {
        return wdro_read_free_names(expansion);
    }
    return parse_comparison(parser, &bound) &&
           wdro_check_size(expansion, bound.root, WDRO_MAX_TERMS, "bounds") &&
           wdro_for_each(expansion, bound.root, add_bound, &bound);
}
