/* The parser's view of the tokens, in which a statement may span lines, and its nodes. */
#include "io/language/parser.h"

void wdro_begin_statement(Parser *parser, bool may_continue) {
    parser->nodes.count = parser->bindings.count = 0;
    parser->may_continue = may_continue;
    parser->has_relation = false;
    parser->joined_until = parser->lexer.text.all.start;
}

/* Inside a clause no variable can stand, so there the words need not yield to one. */
bool wdro_is_word(const Parser *parser, const Token *token, const char *words) {
    if (token->kind != TOKEN_NAME || wdro_span_size(token->text) > sizeof "column" - 1 ||
        !wdro_span_among(token->text, words)) {
        return false;
    }
    return (parser->context & (IN_RANGE | IN_CONDITION)) ||
           !wdro_lexer_knows(&parser->lexer, token->text);
}

static bool completes_statement(const Lexer *lexer) {
    return lexer->depth == 0 &&
           (wdro_is_relation(lexer->token.kind) || lexer->token.kind == TOKEN_FREE);
}

bool wdro_skim_line(const Parser *parser, Lexer *ahead) {
    bool in_clauses = false;
    for (; !wdro_ends_statement(ahead->token.kind); wdro_lexer_advance(ahead)) {
        in_clauses |= ahead->depth == 0 && wdro_is_word(parser, &ahead->token, "for if");
        if (!in_clauses && completes_statement(ahead)) {
            return true;
        }
    }
    return false;
}

static bool is_sign(TokenKind kind) {
    return kind == TOKEN_PLUS || kind == TOKEN_MINUS;
}

/* A line that starts with a sign and has a relation is a statement of its own. Lines without one
 * belong to the statement above, unless they could as well begin the one below. */
static bool signed_line_continues(Parser *parser, Lexer *ahead) {
    wdro_position position = ahead->token.position;
    if (!parser->has_relation || ahead->token.text.start < parser->joined_until) {
        return true;
    }
    if (wdro_skim_line(parser, ahead)) {
        return false;
    }
    do {
        parser->joined_until = ahead->previous.text.end;
        wdro_lexer_accept(ahead, TOKEN_BREAK);
        if (ahead->token.kind < TOKEN_PLUS || ahead->token.kind > TOKEN_EQUAL) {
            return true;
        }
    } while (!wdro_skim_line(parser, ahead));
    return wdro_text_fail_at(&parser->lexer.text, position,
                             "this line may end the row above or begin the row below; end the "
                             "lines of a row with an operator, or give the lower row a label");
}

static bool next_line_continues(Parser *parser) {
    Lexer ahead = parser->lexer;
    wdro_lexer_advance(&ahead);
    TokenKind kind = ahead.token.kind;
    if (is_sign(kind)) {
        return signed_line_continues(parser, &ahead);
    }
    return kind == TOKEN_TIMES || kind == TOKEN_DIVIDE || wdro_is_relation(kind) ||
           (wdro_is_word(parser, &ahead.token, "for if and or") && !wdro_lexer_at_label(&ahead));
}

void wdro_advance(Parser *parser) {
    Lexer *lexer = &parser->lexer;
    parser->has_relation |= completes_statement(lexer);
    wdro_lexer_advance(lexer);
    if (lexer->token.kind == TOKEN_BREAK && parser->may_continue && next_line_continues(parser)) {
        Token previous = lexer->previous;
        wdro_lexer_advance(lexer);
        lexer->previous = previous;
    }
}

bool wdro_accept(Parser *parser, TokenKind kind) {
    bool found = parser->lexer.token.kind == kind;
    if (found) {
        wdro_advance(parser);
    }
    return found;
}

bool wdro_accept_word(Parser *parser, const char *word) {
    return wdro_is_word(parser, &parser->lexer.token, word) && wdro_accept(parser, TOKEN_NAME);
}

bool wdro_fail_expecting(Parser *parser, const char *what) {
    Lexer *lexer = &parser->lexer;
    if (wdro_ends_statement(lexer->token.kind)) {
        return wdro_text_fail_at(&lexer->text, lexer->previous.position, "expected %s after '%.*s'",
                                 what, WDRO_SHOW(lexer->previous.text));
    }
    bool in_number = lexer->token.kind == TOKEN_COMMA && lexer->previous.kind == TOKEN_NUMBER;
    return wdro_text_fail_at(&lexer->text, lexer->token.position, "expected %s, not '%.*s'%s", what,
                             WDRO_SHOW(lexer->token.text),
                             in_number ? "; write numbers as in 1234.5, without commas" : "");
}

int wdro_add_node(Parser *parser, NodeKind kind, int child) {
    const Token *token = &parser->lexer.token;
    Node node = {.kind = (unsigned char)kind,
                 .context = (unsigned char)parser->context,
                 .starts_line = token->starts_line,
                 .child = child,
                 .next = WDRO_NONE,
                 .target = WDRO_NONE,
                 .scale = 1,
                 .text = token->text,
                 .position =
                     child == WDRO_NONE ? token->position : wdro_node(parser, child)->position};
    Text *text = &parser->lexer.text;
    if (parser->nodes.count / 4 > parser->scope.builder.max_terms) {
        wdro_text_fail_at(text, node.position, "this has more than the limit of %d terms",
                          parser->scope.builder.max_terms);
    }
    bool added =
        text->error == WDRO_OK && wdro_text_allocated(text, WDRO_PUSH(parser->nodes, node));
    return added ? parser->nodes.count - 1 : WDRO_NONE;
}

bool wdro_append_node(Parser *parser, int *last, int node) {
    if (node == WDRO_NONE) {
        return false;
    }
    wdro_node(parser, *last)->next = node;
    *last = node;
    return true;
}
