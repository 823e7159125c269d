/* What the names in a tree refer to. An index is seen by its loop's body and later clauses, where
 * it hides a declared name. */
#include "io/language/parser.h"

/* The text between the brackets of stem[a,b]; it starts at NULL for a name of any other form. */
static Span bracketed(Span name) {
    const char *open = wdro_stem(name).end;
    const char *close = memchr(open, ']', (size_t)(name.end - open));
    return close && close + 1 == name.end ? (Span){open + 1, close} : (Span){NULL, NULL};
}

/* Takes the next item off a list between commas, whose start becomes NULL after the last. */
static Span next_item(Span *list) {
    const char *comma = memchr(list->start, ',', wdro_span_size(*list));
    Span item = {list->start, comma ? comma : list->end};
    list->start = comma ? comma + 1 : NULL;
    return item;
}

bool wdro_needs_expansion(const Scope *scope, Span name) {
    const char *close = wdro_span_find(name, "]");
    for (Span list = bracketed((Span){name.start, close ? close + 1 : name.end}); list.start;) {
        Span item = next_item(&list);
        SymbolKind kind = wdro_kind_of(scope, wdro_names_find(&scope->builder.names, item));
        if (kind == SYMBOL_SET || kind == SYMBOL_CONSTANT || wdro_span_find(item, "..")) {
            return true;
        }
    }
    return false;
}

static bool has_in_brackets(Span name, Span word) {
    for (Span list = bracketed(name); list.start;) {
        if (wdro_span_equal(next_item(&list), word)) {
            return true;
        }
    }
    return false;
}

/* x[i] was taken as one name, before the loop showed that i is an index. */
static bool split_name(Parser *parser, int node) {
    Node whole = *wdro_node(parser, node);
    int last = WDRO_NONE;
    for (Span list = bracketed(whole.text); list.start;) {
        Node index = whole;
        index.text = next_item(&list);
        index.context |= IN_BRACKETS;
        index.target = wdro_names_find(&parser->scope.builder.names, index.text);
        index.next = WDRO_NONE;
        index.link = 0;
        index.scale = 1;
        if (!wdro_text_allocated(&parser->lexer.text, WDRO_PUSH(parser->nodes, index))) {
            return false;
        }
        *(last == WDRO_NONE ? &wdro_node(parser, node)->child : &wdro_node(parser, last)->next) =
            parser->nodes.count - 1;
        last = parser->nodes.count - 1;
    }
    wdro_node(parser, node)->kind = NODE_MEMBER;
    wdro_node(parser, node)->text = wdro_stem(whole.text);
    return true;
}

static bool add_binding(Parser *parser, int clause, Span name) {
    wdro_node(parser, clause)->target = parser->bindings.count;
    return wdro_text_allocated(&parser->lexer.text,
                               WDRO_PUSH(parser->bindings, (Binding){.name = name}));
}

/* Binds the clause's index in the nodes from `start` on, but for those in (body, clause]. */
static bool bind_index(Parser *parser, int start, int body, int clause) {
    Span name = wdro_node(parser, clause)->text;
    if (!add_binding(parser, clause, name)) {
        return false;
    }
    int binding = wdro_node(parser, clause)->target;
    for (int i = start; i < parser->nodes.count; i++) {
        Node *node = wdro_node(parser, i);
        if (node->kind != NODE_NAME || (i > body && i <= clause)) {
            continue;
        }
        if (wdro_span_equal(node->text, name)) {
            node->kind = NODE_INDEX;
            node->target = binding;
            parser->bindings.items[binding].context |= node->context;
        } else if (has_in_brackets(node->text, name) && !split_name(parser, i)) {
            return false;
        }
    }
    return true;
}

static int last_node_of(const Parser *parser, int node) {
    int last = node;
    for (int child = wdro_node(parser, node)->child; child != WDRO_NONE;
         child = wdro_node(parser, child)->next) {
        int below = last_node_of(parser, child);
        last = below > last ? below : last;
    }
    return last;
}

/* The last clause goes first, so that what it splits is in sight of the earlier ones. */
static bool bind_from(Parser *parser, int start, int body, int clause) {
    if (clause == WDRO_NONE) {
        return true;
    }
    Node own = *wdro_node(parser, clause);
    for (int later = own.next; own.kind == NODE_FOR && later != WDRO_NONE;
         later = wdro_node(parser, later)->next) {
        const Node *other = wdro_node(parser, later);
        if (other->kind == NODE_FOR && wdro_span_equal(other->text, own.text)) {
            return wdro_text_fail_at(&parser->lexer.text, other->position,
                                     "this loop has the index '%.*s' already; rename one of them",
                                     WDRO_SHOW(own.text));
        }
    }
    return bind_from(parser, start, body, own.next) &&
           (own.kind != NODE_FOR || bind_index(parser, start, body, clause));
}

bool wdro_bind_indices(Parser *parser, int start, int loop) {
    int body = wdro_node(parser, loop)->child;
    return bind_from(parser, start, last_node_of(parser, body), wdro_node(parser, body)->next);
}

static bool is_set(const Parser *parser, const Node *node) {
    return node->kind == NODE_RANGE ||
           (node->kind == NODE_NAME && wdro_kind_of(&parser->scope, node->target) == SYMBOL_SET);
}

int wdro_loop_over_sets(Parser *parser, int member) {
    int last = member;
    for (int i = wdro_node(parser, member)->child; i != WDRO_NONE; i = wdro_node(parser, i)->next) {
        if (!is_set(parser, wdro_node(parser, i))) {
            continue;
        }
        int set = wdro_add_node(parser, NODE_NAME, WDRO_NONE);
        if (set == WDRO_NONE) {
            return WDRO_NONE;
        }
        *wdro_node(parser, set) = *wdro_node(parser, i);
        wdro_node(parser, set)->next = WDRO_NONE;
        if (!wdro_append_node(parser, &last, wdro_add_node(parser, NODE_FOR, set)) ||
            !add_binding(parser, last, wdro_span(""))) {
            return WDRO_NONE;
        }
        Node *index = wdro_node(parser, i);
        index->kind = NODE_INDEX;
        index->child = WDRO_NONE;
        index->scale = 1;
        index->target = wdro_node(parser, last)->target;
    }
    return last == member ? member : wdro_add_node(parser, NODE_LOOP, member);
}

static bool is_known(const Parser *parser, const Node *node) {
    const Scope *scope = &parser->scope;
    if (node->kind == NODE_MEMBER) {
        return wdro_last_member(scope, node->text) != WDRO_NONE;
    }
    if ((node->kind != NODE_NAME && node->kind != NODE_LABEL) || node->target != WDRO_NONE ||
        (node->context & IN_BRACKETS)) { /* a wrong index shows when its member is looked up */
        return true;
    }
    Name room;
    return (node->context & IN_CONDITION) &&
           wdro_names_has(&scope->labels, wdro_element_of(node->text, &room).label);
}

bool wdro_check_names(Parser *parser, int start) {
    for (int i = start; i < parser->nodes.count; i++) {
        const Node *node = wdro_node(parser, i);
        if (!is_known(parser, node)) {
            /* In another language's "sum(i in S)", the second word tells more than the first. */
            node += i + 1 < parser->nodes.count && wdro_span_is(node[1].text, "in");
            return wdro_fail_unknown(&parser->scope, node->text, node->position, node->starts_line);
        }
    }
    return true;
}
