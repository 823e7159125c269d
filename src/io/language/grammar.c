/* Expressions, by recursive descent:
 *
 *     sum        = product { ("+" | "-") product }
 *     product    = factor { ["*" | "/"] factor }
 *     factor     = { "+" | "-" } (number | name ["[" range { "," range } "]"] | "(" sum ")" |
 *                                 function "(" sum [loop] { "," sum [loop] } ")")
 *     range      = sum [".." sum]
 *     loop       = "for" name "in" range { ("for" | ",") name "in" range | "if" condition }
 *     condition  = comparison { ("and" | "or") comparison }
 *     comparison = sum { relation sum | ["not"] "in" range } */
#include "io/language/parser.h"

enum { MOST_CLAUSES = 32 };

static int parse_condition(Parser *parser);

static int fail_expecting(Parser *parser, const char *what) {
    wdro_fail_expecting(parser, what);
    return WDRO_NONE;
}

static int parse_inside(Parser *parser, unsigned context, int (*parse)(Parser *parser)) {
    unsigned outside = parser->context;
    parser->context |= context;
    int node = parse(parser);
    parser->context = outside;
    return node;
}

/* ---- Factors ---- */

static bool open_group(Parser *parser) {
    wdro_advance(parser);
    return ++parser->nesting <= WDRO_MAX_NESTING ||
           wdro_text_fail_at(&parser->lexer.text, parser->lexer.previous.position,
                             "parentheses are nested deeper than the limit of %d",
                             WDRO_MAX_NESTING);
}

static bool close_group(Parser *parser, const Token *opener) {
    Lexer *lexer = &parser->lexer;
    bool round = opener->kind == TOKEN_OPEN;
    parser->nesting--;
    if (wdro_ends_statement(lexer->token.kind) || wdro_is_relation(lexer->token.kind)) {
        return wdro_text_fail_at(&lexer->text, opener->position,
                                 "this '%c' is not closed; add a '%c'", *opener->text.start,
                                 round ? ')' : ']');
    }
    return wdro_accept(parser, round ? TOKEN_CLOSE : TOKEN_CLOSE_BRACKET) ||
           wdro_fail_expecting(parser, round ? "an operator or ')'" : "an operator, ',' or ']'");
}

/* The children of `parent`, between commas, in the parentheses or brackets at the current token. */
static int parse_group(Parser *parser, int parent, int (*parse)(Parser *parser), bool many) {
    Token opener = parser->lexer.token;
    int last = parent != WDRO_NONE && open_group(parser) ? parse(parser) : WDRO_NONE;
    if (last == WDRO_NONE) {
        return WDRO_NONE;
    }
    wdro_node(parser, parent)->child = last;
    while (many && wdro_accept(parser, TOKEN_COMMA)) {
        if (!wdro_append_node(parser, &last, parse(parser))) {
            return WDRO_NONE;
        }
    }
    return close_group(parser, &opener) ? parent : WDRO_NONE;
}

static int parse_index(Parser *parser) {
    return parse_inside(parser, IN_BRACKETS, wdro_parse_range);
}

static int parse_argument(Parser *parser) {
    int start = parser->nodes.count;
    return wdro_parse_loop(parser, start, wdro_parse_sum(parser));
}

int wdro_parse_name(Parser *parser, bool indexed) {
    Lexer *lexer = &parser->lexer;
    if (indexed) {
        wdro_lexer_cut(lexer, wdro_stem(lexer->token.text).end);
    }
    int node = wdro_add_node(parser, NODE_NAME, WDRO_NONE);
    if (node == WDRO_NONE) {
        return WDRO_NONE;
    }
    wdro_advance(parser);
    if (lexer->token.kind == TOKEN_OPEN_BRACKET) {
        wdro_node(parser, node)->kind = NODE_MEMBER;
        return parse_group(parser, node, parse_index, true);
    }
    Node *name = wdro_node(parser, node);
    name->target = wdro_names_find(&parser->scope.builder.names, name->text);
    return node;
}

static int parse_call(Parser *parser) {
    Span name = parser->lexer.token.text;
    NodeKind kind = wdro_span_is(name, "sum") ? NODE_SUM : NODE_ABS;
    kind = wdro_span_is(name, "max") ? NODE_MAX : wdro_span_is(name, "min") ? NODE_MIN : kind;
    int call = wdro_add_node(parser, kind, WDRO_NONE);
    wdro_advance(parser);
    return parse_group(parser, call, kind == NODE_ABS ? wdro_parse_sum : parse_argument,
                       kind == NODE_MAX || kind == NODE_MIN);
}

/* The lexer takes x[i] and a..b as single names, which they are if they were declared so. */
static int parse_reference(Parser *parser) {
    Lexer *lexer = &parser->lexer;
    Span stem = wdro_stem(lexer->token.text);
    if (wdro_lexer_before(lexer, "(") && wdro_span_among(lexer->token.text, "sum max min abs") &&
        !wdro_names_has(&parser->scope.builder.names, lexer->token.text)) {
        return parse_call(parser);
    }
    const char *dots = wdro_span_find(stem, "..");
    if ((!dots && stem.end == lexer->token.text.end) ||
        wdro_names_has(&parser->scope.builder.names, lexer->token.text)) {
        return wdro_parse_name(parser, false);
    }
    if (dots) {
        wdro_lexer_cut(lexer, dots);
    }
    return wdro_parse_name(parser, wdro_last_member(&parser->scope, stem) != WDRO_NONE);
}

/* "2e1" is 20, but would be twice e1 to someone who declared that name. */
static void check_exponent(Parser *parser) {
    const Token *token = &parser->lexer.token;
    const char *at = token->text.start;
    while (at < token->text.end && *at != 'e' && *at != 'E') {
        at++;
    }
    Span name = wdro_name_at((Span){at, parser->lexer.rest.end});
    if (at < token->text.end && name.end >= token->text.end &&
        wdro_names_has(&parser->scope.builder.names, name)) {
        wdro_text_fail_at(&parser->lexer.text, token->position,
                          "'%.*s' is a number, or a multiple of '%.*s'; put a blank before the "
                          "name, or a sign in the exponent",
                          WDRO_SHOW(token->text), WDRO_SHOW(name));
    }
}

static int parse_literal(Parser *parser) {
    const Token *token = &parser->lexer.token;
    if (token->kind == TOKEN_NUMBER) {
        check_exponent(parser);
    }
    int node =
        wdro_add_node(parser, token->kind == TOKEN_STRING ? NODE_LABEL : NODE_NUMBER, WDRO_NONE);
    if (node != WDRO_NONE && token->kind == TOKEN_STRING) {
        wdro_node(parser, node)->text = wdro_unquoted(token->text);
    } else if (node != WDRO_NONE) {
        wdro_node(parser, node)->scale = token->kind == TOKEN_NUMBER ? token->value : WDRO_INFINITY;
    }
    wdro_advance(parser);
    return node;
}

static int parse_factor(Parser *parser) {
    const Token *token = &parser->lexer.token;
    double sign = 1;
    for (; token->kind == TOKEN_MINUS || token->kind == TOKEN_PLUS; wdro_advance(parser)) {
        sign = token->kind == TOKEN_MINUS ? -sign : sign;
    }
    int node = WDRO_NONE;
    if (token->kind == TOKEN_NAME || (token->kind == TOKEN_FREE && parser->context != 0)) {
        node = parse_reference(parser);
    } else if (token->kind == TOKEN_NUMBER || token->kind == TOKEN_INFINITY ||
               (token->kind == TOKEN_STRING && parser->context != 0)) {
        node = parse_literal(parser);
    } else if (token->kind == TOKEN_OPEN) {
        node =
            parse_group(parser, wdro_add_node(parser, NODE_SUM, WDRO_NONE),
                        parser->context & IN_CONDITION ? parse_condition : wdro_parse_sum, false);
    } else {
        return fail_expecting(parser, "a finite number, a name or '('");
    }
    if (node != WDRO_NONE) {
        wdro_node(parser, node)->scale *= sign;
    }
    return node;
}

/* ---- Products and sums ---- */

/* Whether a factor follows without an operator. Two numbers in a row, or two lines with nothing
 * between them, are more likely a slip than a product. */
static bool at_adjacent_factor(Parser *parser) {
    Lexer *lexer = &parser->lexer;
    const Token *token = &lexer->token;
    bool after_number = lexer->previous.kind == TOKEN_NUMBER;
    if ((token->kind != TOKEN_NUMBER && token->kind != TOKEN_NAME && token->kind != TOKEN_OPEN) ||
        (token->starts_line && !after_number && lexer->depth == (token->kind == TOKEN_OPEN)) ||
        wdro_is_word(parser, token,
                     parser->context & IN_CONDITION ? "for if and or in not" : "for if")) {
        return false;
    }
    return !after_number || token->kind != TOKEN_NUMBER ||
           wdro_text_fail_at(&lexer->text, token->position,
                             "two numbers in a row; put an operator between them, or write one "
                             "number as in 1234.5");
}

static int parse_product(Parser *parser, bool adjacent) {
    int first = parse_factor(parser);
    int last = first;
    while (first != WDRO_NONE) {
        bool dividing = wdro_accept(parser, TOKEN_DIVIDE);
        if (!dividing && !wdro_accept(parser, TOKEN_TIMES) &&
            !(adjacent && at_adjacent_factor(parser))) {
            break;
        }
        if (!wdro_append_node(parser, &last, parse_factor(parser))) {
            return WDRO_NONE;
        }
        wdro_node(parser, last)->link = dividing ? LINK_DIVIDE : 0;
    }
    if (last == first) {
        return first;
    }
    /* Large files are nearly all "number name", which one node can hold. */
    Node *number = wdro_node(parser, first);
    Node name = *wdro_node(parser, last);
    if (last == first + 1 && number->kind == NODE_NUMBER && isfinite(number->scale) &&
        name.kind == NODE_NAME && name.link == 0 && parser->context == 0) {
        name.scale *= number->scale;
        *number = name;
        parser->nodes.count--;
        return first;
    }
    return wdro_add_node(parser, NODE_PRODUCT, first);
}

int wdro_parse_list_item(Parser *parser) {
    return parse_product(parser, false);
}

int wdro_parse_sum(Parser *parser) {
    const Token *token = &parser->lexer.token;
    int first = parse_product(parser, true);
    int last = first;
    while (first != WDRO_NONE && (token->kind == TOKEN_PLUS || token->kind == TOKEN_MINUS)) {
        if (!wdro_append_node(parser, &last, parse_product(parser, true))) {
            return WDRO_NONE;
        }
    }
    if (parser->lexer.text.error != WDRO_OK) {
        return WDRO_NONE;
    }
    return last == first ? first : wdro_add_node(parser, NODE_SUM, first);
}

int wdro_parse_range(Parser *parser) {
    int start = parser->nodes.count;
    int first = wdro_parse_sum(parser);
    int last = first;
    if (first == WDRO_NONE || !wdro_accept(parser, TOKEN_DOTS)) {
        return first;
    }
    if (!wdro_append_node(parser, &last, parse_inside(parser, IN_RANGE, wdro_parse_sum))) {
        return WDRO_NONE;
    }
    for (int node = start; node < parser->nodes.count; node++) {
        wdro_node(parser, node)->context |= IN_RANGE;
    }
    return wdro_add_node(parser, NODE_RANGE, first);
}

/* ---- Conditions and loops ---- */

/* Takes a relation, and returns its link; 0 if there is none. */
static unsigned char accept_relation(Parser *parser) {
    Token token = parser->lexer.token;
    if (wdro_accept_word(parser, "in")) {
        return LINK_IN;
    }
    if (wdro_accept_word(parser, "not")) {
        return wdro_accept_word(parser, "in") || wdro_fail_expecting(parser, "'in'") ? LINK_NOT_IN
                                                                                     : 0;
    }
    if (!wdro_is_relation(token.kind) && token.kind != TOKEN_UNEQUAL) {
        return 0;
    }
    wdro_advance(parser);
    int equal = wdro_span_size(token.text) == 1 ? 0 : LINK_EQUAL;
    int link = token.kind == TOKEN_AT_MOST    ? LINK_LESS | equal
               : token.kind == TOKEN_AT_LEAST ? LINK_GREATER | equal
               : token.kind == TOKEN_EQUAL    ? LINK_EQUAL
                                              : LINK_LESS | LINK_GREATER;
    return (unsigned char)link;
}

static int parse_comparison(Parser *parser) {
    int first = wdro_parse_sum(parser);
    int last = first;
    for (unsigned char link = 0; first != WDRO_NONE && (link = accept_relation(parser)) != 0;) {
        int operand = link >= LINK_IN ? wdro_parse_range(parser) : wdro_parse_sum(parser);
        if (!wdro_append_node(parser, &last, operand)) {
            return WDRO_NONE;
        }
        wdro_node(parser, last)->link = link;
    }
    return last == first ? first : wdro_add_node(parser, NODE_COMPARISON, first);
}

static int parse_joined(Parser *parser, const char *word, NodeKind kind,
                        int (*parse)(Parser *parser)) {
    int first = parse(parser);
    int last = first;
    while (first != WDRO_NONE && wdro_accept_word(parser, word)) {
        if (!wdro_append_node(parser, &last, parse(parser))) {
            return WDRO_NONE;
        }
    }
    return last == first ? first : wdro_add_node(parser, kind, first);
}

static int parse_conjunction(Parser *parser) {
    return parse_joined(parser, "and", NODE_AND, parse_comparison);
}

static int parse_condition(Parser *parser) {
    return parse_joined(parser, "or", NODE_OR, parse_conjunction);
}

static int parse_binding(Parser *parser) {
    Lexer *lexer = &parser->lexer;
    Token index = lexer->token;
    if (index.kind != TOKEN_NAME || wdro_stem(index.text).end != index.text.end) {
        return fail_expecting(parser, "the name of an index");
    }
    wdro_advance(parser);
    if (!wdro_accept_word(parser, "in")) {
        return fail_expecting(parser, "'in' and a set");
    }
    int set = wdro_parse_range(parser);
    int node = set == WDRO_NONE ? WDRO_NONE : wdro_add_node(parser, NODE_FOR, set);
    if (node != WDRO_NONE) {
        wdro_node(parser, node)->text = index.text;
        wdro_node(parser, node)->position = index.position;
    }
    return node;
}

/* A comma may also be followed by a function's next argument. */
static bool accept_comma_before_binding(Parser *parser) {
    if (parser->lexer.token.kind != TOKEN_COMMA) {
        return false;
    }
    Lexer ahead = parser->lexer;
    wdro_lexer_advance(&ahead);
    return wdro_lexer_accept(&ahead, TOKEN_NAME) && wdro_span_is(ahead.token.text, "in") &&
           wdro_accept(parser, TOKEN_COMMA);
}

int wdro_parse_loop(Parser *parser, int start, int body) {
    const Token *token = &parser->lexer.token;
    if (body == WDRO_NONE || !wdro_is_word(parser, token, "for if")) {
        return body;
    }
    int last = body;
    for (int count = 0; token->kind == TOKEN_COMMA || wdro_span_among(token->text, "for if");
         count++) {
        bool condition = wdro_span_is(token->text, "if");
        if (!wdro_accept(parser, TOKEN_NAME) && !accept_comma_before_binding(parser)) {
            break;
        }
        if (count == MOST_CLAUSES) {
            wdro_text_fail_at(&parser->lexer.text, token->position,
                              "this loop has more than the limit of %d clauses", MOST_CLAUSES);
        }
        int clause = condition ? parse_inside(parser, IN_CONDITION, parse_condition)
                               : parse_inside(parser, IN_RANGE, parse_binding);
        if (!wdro_append_node(parser, &last, clause)) {
            return WDRO_NONE;
        }
    }
    int loop = wdro_add_node(parser, NODE_LOOP, body);
    return loop != WDRO_NONE && wdro_bind_indices(parser, start, loop) ? loop : WDRO_NONE;
}
