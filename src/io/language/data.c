/* Sets and constants:
 *
 *     set T = 1..24                const fee = 0.002
 *     set P = north south          const room[P] = 120 80
 *     set L = t for t in T if ...  const cost[t] = 2 t for t in T
 *     set M from "m.csv"           const price[M] from "m.csv" */
#include "io/language/statements.h"

static bool expect_end(Parser *parser, const char *what) {
    return wdro_ends_statement(parser->lexer.token.kind) || wdro_fail_expecting(parser, what);
}

static bool accept_from(Parser *parser) {
    return wdro_span_is(parser->lexer.token.text, "from") && wdro_accept(parser, TOKEN_NAME);
}

static bool expect_equals(Parser *parser) {
    return wdro_accept(parser, TOKEN_EQUAL) ||
           wdro_fail_expecting(parser, "'=', or 'from' and a file's name in quotes");
}

/* ---- Sets ---- */

/* Whether the rest of the statement is a range or a loop, and so no list of labels. */
static bool at_formula(const Parser *parser) {
    Lexer ahead = parser->lexer;
    bool after_for = false;
    for (; !wdro_ends_statement(ahead.token.kind); wdro_lexer_advance(&ahead)) {
        const Token *token = &ahead.token;
        if (token->kind == TOKEN_DOTS ||
            (token->kind == TOKEN_NAME && wdro_span_find(token->text, "..")) ||
            (after_for && wdro_span_is(token->text, "in"))) {
            return true;
        }
        after_for |= wdro_is_word(parser, token, "for");
    }
    return false;
}

static bool add_element(Expansion *expansion, int node, void *set) {
    Name room;
    Element element;
    return wdro_evaluate_element(expansion, node, &room, &element) &&
           wdro_set_add(&expansion->parser.scope, set, element,
                        wdro_node(&expansion->parser, node)->position);
}

static bool read_set_formula(Expansion *expansion, Set *set) {
    Parser *parser = &expansion->parser;
    int start = parser->nodes.count;
    int body = wdro_parse_range(parser);
    bool range = body != WDRO_NONE && wdro_node(parser, body)->kind == NODE_RANGE;
    int root = range ? body : wdro_parse_loop(parser, start, body);
    return root != WDRO_NONE && wdro_check_names(parser, start) &&
           expect_end(parser, "the end of the line") &&
           wdro_check_size(expansion, root, WDRO_MAX_DIMENSION, "elements") &&
           (range ? wdro_evaluate_set(expansion, root, set)
                  : wdro_for_each(expansion, root, add_element, set));
}

static bool add_whole_set(Expansion *expansion, Set *set, Set other, wdro_position position) {
    bool added = wdro_spend_steps(expansion, (double)other.count, position);
    for (int64_t i = 0; added && i < other.count; i++) {
        added = wdro_set_add(&expansion->parser.scope, set, wdro_set_element(&other, i), position);
    }
    return added;
}

/* A label runs to the next blank or comma, as in 2024-01. A set's name stands for its elements. */
static bool read_listed_label(Expansion *expansion, Set *set) {
    Parser *parser = &expansion->parser;
    Scope *scope = &parser->scope;
    Token first = parser->lexer.token;
    const Token *token = &parser->lexer.token;
    Span text = first.text;
    bool quoted = first.kind == TOKEN_STRING;
    for (wdro_advance(parser); !quoted && !wdro_ends_statement(token->kind) &&
                               token->text.start == text.end && token->kind != TOKEN_COMMA;
         wdro_advance(parser)) {
        text.end = token->text.end;
    }
    bool word = first.kind == TOKEN_NAME || first.kind == TOKEN_NUMBER ||
                first.kind == TOKEN_FREE || first.kind == TOKEN_INFINITY ||
                (first.kind == TOKEN_MINUS && text.end != first.text.end);
    text = quoted ? wdro_span_trim(wdro_unquoted(text)) : text;
    if ((!word && !quoted) || wdro_span_empty(text)) {
        return wdro_text_fail_at(&parser->lexer.text, first.position,
                                 "expected a label, not '%.*s'; a set is written as 1..n, or as "
                                 "labels with blanks between them",
                                 WDRO_SHOW(first.text));
    }
    int symbol = quoted ? WDRO_NONE : wdro_names_find(&scope->builder.names, text);
    if (wdro_kind_of(scope, symbol) == SYMBOL_SET) {
        return add_whole_set(expansion, set,
                             scope->sets.items[scope->builder.symbols.items[symbol].index],
                             first.position);
    }
    Name room;
    Element element = wdro_element_of(text, &room);
    if (wdro_set_has(set, element)) {
        return wdro_text_fail_at(&parser->lexer.text, first.position,
                                 "the set has '%.*s' already; list it once", WDRO_SHOW(text));
    }
    return wdro_set_add(scope, set, element, first.position);
}

static bool read_elements(ModelReader *reader, Set *set) {
    Parser *parser = &reader->expansion.parser;
    if (accept_from(parser)) {
        return wdro_read_set_table(reader, set) && expect_end(parser, "the end of the line");
    }
    if (!expect_equals(parser)) {
        return false;
    }
    if (at_formula(parser)) {
        return read_set_formula(&reader->expansion, set);
    }
    if (wdro_ends_statement(parser->lexer.token.kind)) {
        return wdro_fail_expecting(parser, "a range or labels");
    }
    bool read = true;
    while (read && !wdro_ends_statement(parser->lexer.token.kind)) {
        read = read_listed_label(&reader->expansion, set);
        wdro_accept(parser, TOKEN_COMMA);
    }
    return read;
}

bool wdro_read_set(ModelReader *reader) {
    Parser *parser = &reader->expansion.parser;
    Scope *scope = &parser->scope;
    wdro_begin_statement(parser, true);
    int node = wdro_parse_new_name(parser);
    if (node == WDRO_NONE) {
        return false;
    }
    Node name = *wdro_node(parser, node);
    if (name.kind != NODE_NAME || wdro_stem(name.text).end != name.text.end) {
        return wdro_text_fail_at(&parser->lexer.text, name.position, "a set takes no index");
    }
    Set set = {.count = 0};
    bool read = read_elements(reader, &set) &&
                wdro_declare(&scope->builder, name.text, SYMBOL_SET, name.position) != WDRO_NONE &&
                wdro_text_allocated(&parser->lexer.text, WDRO_PUSH(scope->sets, set));
    if (!read) {
        wdro_names_free(&set.labels);
    }
    return read;
}

/* ---- The options' constants ---- */

bool wdro_index_replacements(ModelReader *reader) {
    Text *text = &reader->expansion.parser.lexer.text;
    const wdro_model_options *options = reader->options;
    reader->taken = WDRO_NEW(int, options->constant_count);
    for (int k = 0; reader->taken && k < options->constant_count; k++) {
        const wdro_constant *given = &options->constants[k];
        int number = wdro_names_add(&reader->replaced, wdro_span(given->name));
        if (!wdro_text_allocated(text, number != WDRO_NONE)) {
            return false;
        }
        bool valid = number == k;
        for (int i = 0; valid && i < given->count; i++) {
            valid = !isnan(given->values[i]);
        }
        if (!valid) {
            return wdro_text_fail_at(text, WDRO_NOWHERE, "--const %s is %s", given->name,
                                     number == k ? "not a number" : "given twice; keep one");
        }
    }
    return wdro_text_allocated(text, reader->taken != NULL);
}

static void set_value(ModelReader *reader, int symbol, double value) {
    Symbol *constant = &reader->expansion.stack.builder->symbols.items[symbol];
    constant->lower = constant->upper = value;
}

/* The options may name a constant's family, or the constant itself. */
static void replace_value(ModelReader *reader, int symbol) {
    Span name = wdro_span(wdro_symbol_name(reader->expansion.stack.builder, symbol));
    Span keys[] = {wdro_stem(name), name};
    for (int k = keys[0].end == name.end; k < 2; k++) {
        int number = wdro_names_find(&reader->replaced, keys[k]);
        if (number != WDRO_NONE &&
            reader->taken[number]++ < reader->options->constants[number].count) {
            set_value(reader, symbol,
                      reader->options->constants[number].values[reader->taken[number] - 1]);
        }
    }
}

bool wdro_check_replacements(ModelReader *reader) {
    ModelBuilder *builder = reader->expansion.stack.builder;
    for (int k = 0; k < reader->options->constant_count; k++) {
        const wdro_constant *given = &reader->options->constants[k];
        if (reader->taken[k] == 0) {
            Suggestion suggestion = {.wanted = wdro_span(given->name)};
            for (int i = 0; i < builder->symbols.count; i++) {
                if (builder->symbols.items[i].kind == SYMBOL_CONSTANT) {
                    wdro_suggest(&suggestion, wdro_span(wdro_symbol_name(builder, i)));
                }
            }
            return wdro_text_fail_at(builder->text, WDRO_NOWHERE,
                                     "--const %s: the model has no such constant%s", given->name,
                                     wdro_suggestion_text(&suggestion, ""));
        }
        if (reader->taken[k] != given->count) {
            return wdro_text_fail_at(
                builder->text, WDRO_NOWHERE, "--const %s: the constant has %d value%s, not %d",
                given->name, reader->taken[k], reader->taken[k] == 1 ? "" : "s", given->count);
        }
    }
    return true;
}

/* ---- Constants ---- */

/* `pair` holds the name and the formula. */
static bool define_constant(Expansion *expansion, int pair, void *reader) {
    int name = wdro_node(&expansion->parser, pair)->child;
    double value = 0;
    if (!wdro_evaluate_number(expansion, wdro_node(&expansion->parser, name)->next, &value)) {
        return false;
    }
    int symbol = wdro_declare_node(expansion, name, SYMBOL_CONSTANT);
    if (symbol != WDRO_NONE) {
        set_value(reader, symbol, value);
        replace_value(reader, symbol);
    }
    return symbol != WDRO_NONE;
}

static bool read_formula(ModelReader *reader, int name) {
    Expansion *expansion = &reader->expansion;
    Parser *parser = &expansion->parser;
    if (accept_from(parser)) {
        return wdro_text_fail_at(&parser->lexer.text, wdro_node(parser, name)->position,
                                 "a table gives a value for each element of a set, as in "
                                 "'const price[Markets] from ...'; declare that set above");
    }
    int last = name;
    if (!expect_equals(parser) || !wdro_append_node(parser, &last, wdro_parse_sum(parser))) {
        return false;
    }
    int root = wdro_parse_loop(parser, name, wdro_add_node(parser, NODE_SUM, name));
    return root != WDRO_NONE && wdro_check_new_name(parser, name) &&
           expect_end(parser, "an operator or the end of the line") &&
           wdro_check_size(expansion, root,
                           wdro_room_for_symbols(expansion->stack.builder, SYMBOL_CONSTANT),
                           "constants") &&
           wdro_for_each(expansion, root, define_constant, reader);
}

/* While values are lacking, a line that starts with a number goes on with them. */
static bool at_value(Parser *parser, bool lacking) {
    Lexer *lexer = &parser->lexer;
    if (lacking && lexer->token.kind == TOKEN_BREAK) {
        Lexer ahead = *lexer;
        wdro_lexer_advance(&ahead);
        if (ahead.token.kind == TOKEN_NUMBER || ahead.token.kind == TOKEN_INFINITY) {
            wdro_lexer_advance(lexer);
        }
    }
    return !wdro_ends_statement(lexer->token.kind);
}

static bool read_value(Expansion *expansion, double *value) {
    Parser *parser = &expansion->parser;
    Lexer *lexer = &parser->lexer;
    const Token *token = &lexer->token;
    bool sign = token->kind == TOKEN_PLUS || token->kind == TOKEN_MINUS;
    bool attached = lexer->previous.text.end == token->text.start &&
                    lexer->previous.kind != TOKEN_COMMA && lexer->previous.kind != TOKEN_EQUAL;
    if (attached || (sign && (wdro_span_empty(lexer->rest) || *lexer->rest.start <= ' '))) {
        return wdro_text_fail_at(
            &lexer->text, token->position,
            "blanks separate a list's values; put a sum or a product in parentheses");
    }
    parser->nodes.count = parser->bindings.count = 0;
    int item = wdro_parse_list_item(parser);
    return item != WDRO_NONE && wdro_check_names(parser, 0) &&
           wdro_check_size(expansion, item, 1, "values") &&
           wdro_evaluate_number(expansion, item, value);
}

static bool read_values(ModelReader *reader, int first, const Node *name) {
    Parser *parser = &reader->expansion.parser;
    int wanted = parser->scope.builder.symbols.count - first;
    int count = 0;
    for (; at_value(parser, count < wanted); count++) {
        double value = 0;
        if (!read_value(&reader->expansion, &value)) {
            return false;
        }
        if (count < wanted) {
            set_value(reader, first + count, value);
        }
        wdro_accept(parser, TOKEN_COMMA);
    }
    return count == wanted ||
           wdro_text_fail_at(&parser->lexer.text, name->position,
                             "'%.*s' has %d member%s, but the list has %d value%s%s",
                             WDRO_SHOW(name->text), wanted, wanted == 1 ? "" : "s", count,
                             count == 1 ? "" : "s",
                             count == 1 ? "; one formula for all is written as in "
                                          "'const c[i] = 1 for i in Set'"
                                        : "");
}

static bool declare_constant(Expansion *expansion, int node, void *reader) {
    int symbol = wdro_declare_node(expansion, node, SYMBOL_CONSTANT);
    if (symbol != WDRO_NONE) {
        set_value(reader, symbol, NAN);
    }
    return symbol != WDRO_NONE;
}

bool wdro_read_constant(ModelReader *reader) {
    Expansion *expansion = &reader->expansion;
    Parser *parser = &expansion->parser;
    ModelBuilder *builder = expansion->stack.builder;
    wdro_begin_statement(parser, true);
    expansion->linear = true;
    int node = wdro_parse_new_name(parser);
    int loop = node == WDRO_NONE ? WDRO_NONE : wdro_loop_over_sets(parser, node);
    if (loop == node || loop == WDRO_NONE) {
        return loop != WDRO_NONE && read_formula(reader, node);
    }
    Node name = *wdro_node(parser, node);
    int indices = 0;
    for (int i = name.child; i != WDRO_NONE; i = wdro_node(parser, i)->next) {
        indices++;
    }
    int first = builder->symbols.count;
    if (!wdro_check_new_name(parser, node) ||
        !wdro_check_size(expansion, loop, wdro_room_for_symbols(builder, SYMBOL_CONSTANT),
                         "constants") ||
        !wdro_for_each(expansion, loop, declare_constant, reader)) {
        return false;
    }
    bool needed = !wdro_names_has(&reader->replaced, name.text);
    bool read = accept_from(parser)
                    ? wdro_read_constant_table(reader, name.text, first, indices, needed) &&
                          expect_end(parser, "the end of the line")
                    : expect_equals(parser) && read_values(reader, first, &name);
    for (int symbol = first; read && symbol < builder->symbols.count; symbol++) {
        replace_value(reader, symbol);
    }
    return read;
}
