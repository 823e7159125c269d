/* The statements that list names: declarations, `integer`, `binary`, and `free`. */
#include "io/language/statements.h"

int wdro_parse_new_name(Parser *parser) {
    const Token *token = &parser->lexer.token;
    if (token->kind != TOKEN_NAME && token->kind != TOKEN_FREE && token->kind != TOKEN_INFINITY) {
        wdro_fail_expecting(parser, "a name (a letter, then letters, digits or '_')");
        return WDRO_NONE;
    }
    if ((token->kind != TOKEN_NAME || wdro_is_reserved(token->text)) &&
        !wdro_lexer_before(&parser->lexer, "[")) {
        wdro_text_fail_at(&parser->lexer.text, token->position,
                          "'%.*s' is a keyword; choose another name", WDRO_SHOW(token->text));
        return WDRO_NONE;
    }
    return wdro_parse_name(parser, wdro_needs_expansion(&parser->scope, token->text));
}

/* A word in the brackets that means nothing is most likely a misspelt set. */
bool wdro_check_new_name(Parser *parser, int name) {
    const Node *own = wdro_node(parser, name);
    for (int i = own->child; i != WDRO_NONE; i = wdro_node(parser, i)->next) {
        const Node *index = wdro_node(parser, i);
        if (index->kind == NODE_NAME && index->target == WDRO_NONE &&
            !wdro_span_empty(wdro_name_at(index->text)) &&
            !wdro_names_has(&parser->scope.labels, index->text)) {
            return wdro_fail_unknown(&parser->scope, index->text, index->position, false);
        }
    }
    return wdro_check_names(parser, name + 1);
}

/* In a list, "for" could be the next name. It starts a loop after brackets and before "i in". */
static bool at_loop(const Parser *parser) {
    Lexer ahead = parser->lexer;
    return ahead.previous.text.end[-1] == ']' && wdro_is_word(parser, &ahead.token, "for") &&
           wdro_lexer_accept(&ahead, TOKEN_NAME) && wdro_lexer_accept(&ahead, TOKEN_NAME) &&
           wdro_span_is(ahead.token.text, "in");
}

/* Visits each member that the next item of a list stands for. */
static bool read_item(Expansion *expansion, int room, Visit *visit, void *context) {
    Parser *parser = &expansion->parser;
    wdro_begin_statement(parser, true);
    parser->has_relation = true;
    int name = wdro_parse_new_name(parser);
    if (name == WDRO_NONE) {
        return false;
    }
    int item =
        at_loop(parser) ? wdro_parse_loop(parser, name, name) : wdro_loop_over_sets(parser, name);
    if (item == WDRO_NONE || !wdro_check_new_name(parser, name) ||
        !wdro_check_size(expansion, item, room, "names") ||
        !wdro_for_each(expansion, item, visit, context)) {
        return false;
    }
    wdro_accept(parser, TOKEN_COMMA);
    return true;
}

int wdro_declare_node(Expansion *expansion, int node, SymbolKind kind) {
    Name name;
    return wdro_evaluate_name(expansion, node, &name)
               ? wdro_declare_member(&expansion->parser.scope, wdro_name_text(&name), kind,
                                     wdro_node(&expansion->parser, node)->position)
               : WDRO_NONE;
}

static bool declare(Expansion *expansion, int node, void *kind) {
    return wdro_declare_node(expansion, node, *(const SymbolKind *)kind) != WDRO_NONE;
}

bool wdro_read_declarations(Expansion *expansion, SymbolKind kind) {
    bool read = true;
    while (read && !wdro_ends_statement(expansion->parser.lexer.token.kind)) {
        read = read_item(expansion, wdro_room_for_symbols(expansion->stack.builder, kind), declare,
                         &kind);
    }
    return read;
}

/* ---- Lists of declared names ---- */

typedef enum { MARK_FREE, MARK_INTEGER, MARK_BINARY } Mark;

static bool mark_symbol(ModelBuilder *builder, int symbol, Mark mark, wdro_position position) {
    if (mark != MARK_FREE) {
        return wdro_set_integer(builder, symbol, mark == MARK_BINARY, position);
    }
    if (builder->symbols.items[symbol].kind > SYMBOL_PARAMETER) {
        return wdro_text_fail_at(builder->text, position, "'%s' is no variable or parameter",
                                 wdro_symbol_name(builder, symbol));
    }
    return wdro_set_bounds(builder, symbol, -WDRO_INFINITY, WDRO_INFINITY, position);
}

/* A stem stands for its whole family. */
static bool mark_name(Expansion *expansion, int node, void *mark) {
    Scope *scope = &expansion->parser.scope;
    const Node *own = wdro_node(&expansion->parser, node);
    Name name;
    if (!wdro_evaluate_name(expansion, node, &name)) {
        return false;
    }
    int symbol = wdro_names_find(&scope->builder.names, wdro_name_text(&name));
    if (symbol != WDRO_NONE) {
        return mark_symbol(&scope->builder, symbol, *(const Mark *)mark, own->position);
    }
    symbol = wdro_last_member(scope, wdro_name_text(&name));
    if (symbol == WDRO_NONE) {
        return wdro_fail_unknown(scope, wdro_name_text(&name), own->position, own->starts_line);
    }
    for (; symbol != WDRO_NONE; symbol = scope->builder.symbols.items[symbol].previous_member) {
        if (!wdro_spend_steps(expansion, 1, own->position) ||
            !mark_symbol(&scope->builder, symbol, *(const Mark *)mark, own->position)) {
            return false;
        }
    }
    return true;
}

bool wdro_read_integers(Expansion *expansion, bool binary) {
    Mark mark = binary ? MARK_BINARY : MARK_INTEGER;
    bool read = true;
    while (read && !wdro_ends_statement(expansion->parser.lexer.token.kind)) {
        read = read_item(expansion, WDRO_MAX_TERMS, mark_name, &mark);
    }
    return read;
}

static bool free_each(Expansion *expansion, int list, void *context) {
    bool freed = true;
    for (int i = wdro_node(&expansion->parser, list)->child; freed && i != WDRO_NONE;
         i = wdro_node(&expansion->parser, i)->next) {
        freed = wdro_for_each(expansion, i, mark_name, context);
    }
    return freed;
}

/* name { [","] name } "free" [loop] */
bool wdro_read_free_names(Expansion *expansion) {
    Parser *parser = &expansion->parser;
    int start = parser->nodes.count;
    int first = WDRO_NONE;
    for (int last = WDRO_NONE; !wdro_accept(parser, TOKEN_FREE); wdro_accept(parser, TOKEN_COMMA)) {
        int name = wdro_parse_new_name(parser);
        int item = name == WDRO_NONE ? WDRO_NONE : wdro_loop_over_sets(parser, name);
        if (item == WDRO_NONE) {
            return false;
        }
        *(first == WDRO_NONE ? &first : &wdro_node(parser, last)->next) = item;
        last = item;
    }
    int root = wdro_parse_loop(parser, start, wdro_add_node(parser, NODE_SUM, first));
    Mark mark = MARK_FREE;
    return root != WDRO_NONE &&
           (wdro_ends_statement(parser->lexer.token.kind) ||
            wdro_fail_expecting(parser, "the end of the line")) &&
           wdro_check_size(expansion, root, WDRO_MAX_TERMS, "bounds") &&
           wdro_for_each(expansion, root, free_each, &mark);
}
