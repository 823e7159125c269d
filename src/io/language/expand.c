/* The values of a tree's nodes, under the current values of its indices. */
#include "io/language/expand.h"

#include "io/text/number.h"

static bool push_node(Expansion *expansion, int node);

static Node *node_at(const Expansion *expansion, int node) {
    return wdro_node(&expansion->parser, node);
}

static Text *text_of(Expansion *expansion) {
    return &expansion->parser.lexer.text;
}

/* ---- Numbers, labels, sets and names ---- */

bool wdro_evaluate_number(Expansion *expansion, int node, double *value) {
    Monomials *stack = &expansion->stack;
    int start = stack->count;
    if (!wdro_expand(expansion, node)) {
        return false;
    }
    if (!wdro_run_is_number(stack, start, stack->count, value)) {
        Monomial last = stack->items[stack->count - 1];
        return wdro_text_fail_at(
            text_of(expansion), last.position,
            "'%s' has no value yet; only numbers, constants and indices can stand here",
            wdro_symbol_name(stack->builder,
                             last.variable != WDRO_NONE ? last.variable : last.parameter));
    }
    stack->count = start;
    return true;
}

/* A bare word is a label if a set has it, or if it names no constant or set. */
static bool is_label(const Expansion *expansion, const Node *node) {
    const Scope *scope = &expansion->parser.scope;
    SymbolKind kind = wdro_kind_of(scope, node->target);
    return wdro_stem(node->text).end == node->text.end &&
           ((kind != SYMBOL_CONSTANT && kind != SYMBOL_SET && (node->context & IN_BRACKETS)) ||
            wdro_names_has(&scope->labels, node->text));
}

bool wdro_evaluate_element(Expansion *expansion, int node, Name *room, Element *element) {
    const Node *own = node_at(expansion, node);
    if (own->kind == NODE_INDEX && own->scale == 1) {
        *element = expansion->parser.bindings.items[own->target].value;
        return true;
    }
    if (own->kind == NODE_NUMBER && own->scale >= 0 && isfinite(own->scale)) {
        *element = wdro_element_of(own->text, room); /* 007 keeps its zeros */
        return true;
    }
    if (own->scale == 1 &&
        (own->kind == NODE_LABEL || (own->kind == NODE_NAME && is_label(expansion, own)))) {
        *element = wdro_element_of(own->text, room);
        return true;
    }
    *element = (Element){{NULL, NULL}, 0};
    return wdro_evaluate_number(expansion, node, &element->number);
}

static bool evaluate_end(Expansion *expansion, int node, double *end) {
    return wdro_evaluate_number(expansion, node, end) &&
           ((*end == floor(*end) && fabs(*end) < 1e15) ||
            wdro_text_fail_at(text_of(expansion), node_at(expansion, node)->position,
                              "a range ends at whole numbers of up to 15 digits, not at %s",
                              wdro_number_text(*end).text));
}

bool wdro_evaluate_set(Expansion *expansion, int node, Set *set) {
    const Scope *scope = &expansion->parser.scope;
    const Node *own = node_at(expansion, node);
    *set = (Set){.count = 0};
    if (own->kind == NODE_RANGE) {
        double last = 0;
        bool known = evaluate_end(expansion, own->child, &set->first) &&
                     evaluate_end(expansion, node_at(expansion, own->child)->next, &last);
        set->count = known ? (int64_t)fmax(last - set->first + 1, 0) : 0;
        return known;
    }
    if (own->kind != NODE_NAME || own->scale != 1 ||
        wdro_kind_of(scope, own->target) != SYMBOL_SET) {
        return wdro_text_fail_at(text_of(expansion), own->position,
                                 "expected the name of a set, or a range such as 1..n");
    }
    *set = scope->sets.items[scope->builder.symbols.items[own->target].index];
    return true;
}

static bool spell_name(Expansion *expansion, int node, bool constants_first, Name *name) {
    const Node *own = node_at(expansion, node);
    name->size = 0;
    wdro_name_append(name, own->text);
    for (int i = own->child; i != WDRO_NONE; i = node_at(expansion, i)->next) {
        Name room;
        Element index = {{NULL, NULL}, 0};
        const Node *word = node_at(expansion, i);
        bool constant = constants_first && word->kind == NODE_NAME &&
                        wdro_kind_of(&expansion->parser.scope, word->target) == SYMBOL_CONSTANT;
        if (constant ? !wdro_evaluate_number(expansion, i, &index.number)
                     : !wdro_evaluate_element(expansion, i, &room, &index)) {
            return false;
        }
        wdro_name_append_element(name, i == own->child ? "[" : ",", index);
    }
    wdro_name_append(name, wdro_span(own->child == WDRO_NONE ? "" : "]"));
    return wdro_check_name_size(&expansion->parser.scope, name, own->position);
}

bool wdro_evaluate_name(Expansion *expansion, int node, Name *name) {
    return spell_name(expansion, node, false, name);
}

/* ---- Conditions and loops ---- */

static bool compare(Expansion *expansion, int left, int right, bool *holds) {
    unsigned link = node_at(expansion, right)->link;
    Name rooms[2];
    Element a, b;
    if (link >= LINK_IN) {
        Set set;
        bool known = wdro_evaluate_element(expansion, left, &rooms[0], &a) &&
                     wdro_evaluate_set(expansion, right, &set);
        *holds = known && wdro_set_has(&set, a) == (link == LINK_IN);
        return known;
    }
    if (link == LINK_EQUAL || link == (LINK_LESS | LINK_GREATER)) {
        bool known = wdro_evaluate_element(expansion, left, &rooms[0], &a) &&
                     wdro_evaluate_element(expansion, right, &rooms[1], &b);
        *holds = known && wdro_elements_equal(a, b) == (link == LINK_EQUAL);
        return known;
    }
    if (!wdro_evaluate_number(expansion, left, &a.number) ||
        !wdro_evaluate_number(expansion, right, &b.number)) {
        return false;
    }
    *holds = link & (a.number < b.number   ? LINK_LESS
                     : a.number > b.number ? LINK_GREATER
                                           : LINK_EQUAL);
    return true;
}

/* It stops at the first operand that decides, so that one can guard the next. */
static bool evaluate_condition(Expansion *expansion, const Node *own, bool *holds) {
    bool undecided = own->kind != NODE_OR;
    *holds = undecided;
    for (int i = own->child; i != WDRO_NONE && *holds == undecided;
         i = node_at(expansion, i)->next) {
        int next = node_at(expansion, i)->next;
        double value = 0;
        if (own->kind == NODE_COMPARISON) {
            if (next != WDRO_NONE && !compare(expansion, i, next, holds)) {
                return false;
            }
        } else if (wdro_evaluate_number(expansion, i, &value)) {
            *holds = value != 0;
        } else {
            return false;
        }
    }
    return true;
}

static bool run_clauses(Expansion *expansion, int clause, int body, Visit *visit, void *context) {
    if (clause == WDRO_NONE) {
        return visit(expansion, body, context);
    }
    const Node *own = node_at(expansion, clause);
    if (own->kind != NODE_FOR) {
        double value = 0;
        return wdro_evaluate_number(expansion, clause, &value) &&
               (value == 0 || run_clauses(expansion, own->next, body, visit, context));
    }
    Set set;
    if (!wdro_evaluate_set(expansion, own->child, &set)) {
        return false;
    }
    Binding *binding = &expansion->parser.bindings.items[own->target];
    binding->active = true;
    for (int64_t i = 0; i < set.count; i++) {
        binding->value = wdro_set_element(&set, i);
        if (!run_clauses(expansion, own->next, body, visit, context)) {
            return false;
        }
    }
    binding->active = false;
    return true;
}

bool wdro_for_each(Expansion *expansion, int node, Visit *visit, void *context) {
    const Node *own = node_at(expansion, node);
    if (own->kind != NODE_LOOP) {
        return visit(expansion, node, context);
    }
    return run_clauses(expansion, node_at(expansion, own->child)->next, own->child, visit, context);
}

/* ---- Monomials ---- */

static bool push_number(Expansion *expansion, const Node *own, double value) {
    return wdro_push_monomial(&expansion->stack,
                              (Monomial){WDRO_NONE, WDRO_NONE, value, own->position});
}

static bool push_symbol(Expansion *expansion, const Node *own, int symbol, Span name) {
    Scope *scope = &expansion->parser.scope;
    switch (wdro_kind_of(scope, symbol)) {
    case SYMBOL_FIRST:
    case SYMBOL_SECOND:
        return wdro_push_monomial(&expansion->stack,
                                  (Monomial){symbol, WDRO_NONE, 1, own->position});
    case SYMBOL_PARAMETER:
        return wdro_push_monomial(&expansion->stack,
                                  (Monomial){WDRO_NONE, symbol, 1, own->position});
    case SYMBOL_CONSTANT:
        return push_number(expansion, own, scope->builder.symbols.items[symbol].lower);
    case SYMBOL_SET:
        return wdro_text_fail_at(text_of(expansion), own->position,
                                 "'%.*s' is a set; go through it with an index, as in "
                                 "'for i in %.*s'",
                                 WDRO_SHOW(name), WDRO_SHOW(name));
    default:
        return wdro_fail_unknown(scope, name, own->position, false);
    }
}

static bool push_member(Expansion *expansion, int node) {
    const Names *names = &expansion->stack.builder->names;
    Name name;
    if (!wdro_evaluate_name(expansion, node, &name)) {
        return false;
    }
    int symbol = wdro_names_find(names, wdro_name_text(&name));
    if (symbol == WDRO_NONE) { /* in x[n], n may be a constant as well as another set's label */
        Name other;
        if (!spell_name(expansion, node, true, &other)) {
            return false;
        }
        symbol = wdro_names_find(names, wdro_name_text(&other));
    }
    return push_symbol(expansion, node_at(expansion, node), symbol, wdro_name_text(&name));
}

static bool push_index(Expansion *expansion, const Node *own) {
    double number = expansion->parser.bindings.items[own->target].value.number;
    return isnan(number) ? wdro_text_fail_at(text_of(expansion), own->position,
                                             "'%.*s' is a label here, and no number; it can be an "
                                             "index, or be compared by = and !=",
                                             WDRO_SHOW(own->text))
                         : push_number(expansion, own, number);
}

/* The numbers among the factors are gathered, so that a long sum is scaled only once. */
static bool push_product(Expansion *expansion, const Node *own) {
    Monomials *stack = &expansion->stack;
    int start = stack->count;
    double times = 1;
    double over = 1;
    for (int i = own->child; i != WDRO_NONE; i = node_at(expansion, i)->next) {
        const Node *factor = node_at(expansion, i);
        int factor_start = stack->count;
        double number = 0;
        if (!push_node(expansion, i)) {
            return false;
        }
        if (wdro_run_is_number(stack, factor_start, stack->count, &number)) {
            stack->count = factor_start;
            *(factor->link == LINK_DIVIDE ? &over : &times) *= number;
            if (over == 0 || !isfinite(over)) {
                return wdro_text_fail_at(text_of(expansion), factor->position,
                                         number == 0 ? "division by zero"
                                                     : "the divisor is out of range");
            }
        } else if (factor->link == LINK_DIVIDE) {
            return wdro_text_fail_at(text_of(expansion), factor->position,
                                     "nonlinear term: only a number can be a divisor");
        } else if (factor_start > start && !wdro_multiply(stack, start, factor_start)) {
            return false;
        }
    }
    if (stack->count == start && !push_number(expansion, own, 1)) {
        return false;
    }
    for (int i = start; i < stack->count; i++) {
        stack->items[i].value = stack->items[i].value * times / over;
    }
    return true;
}

static bool push_summand(Expansion *expansion, int node, void *context) {
    (void)context;
    return push_node(expansion, node);
}

static bool push_argument(Expansion *expansion, int node, void *context) {
    (void)context;
    return wdro_text_allocated(text_of(expansion),
                               WDRO_PUSH(expansion->arguments, expansion->stack.count)) &&
           wdro_expand(expansion, node);
}

static bool push_call(Expansion *expansion, const Node *own) {
    int start = expansion->stack.count;
    int first_argument = expansion->arguments.count;
    for (int i = own->child; i != WDRO_NONE; i = node_at(expansion, i)->next) {
        if (!wdro_for_each(expansion, i, own->kind == NODE_SUM ? push_summand : push_argument,
                           NULL)) {
            return false;
        }
    }
    return own->kind == NODE_SUM ? wdro_collect(&expansion->stack, start)
                                 : wdro_apply_function(expansion, own, first_argument);
}

static bool push_unscaled(Expansion *expansion, int node) {
    const Node *own = node_at(expansion, node);
    bool holds = false;
    switch (own->kind) {
    case NODE_NUMBER:
        return push_number(expansion, own, 1);
    case NODE_NAME:
        return push_symbol(expansion, own, own->target, own->text);
    case NODE_INDEX:
        return push_index(expansion, own);
    case NODE_MEMBER:
        return push_member(expansion, node);
    case NODE_PRODUCT:
        return push_product(expansion, own);
    case NODE_SUM:
    case NODE_MAX:
    case NODE_MIN:
    case NODE_ABS:
        return push_call(expansion, own);
    case NODE_COMPARISON:
    case NODE_AND:
    case NODE_OR:
        return evaluate_condition(expansion, own, &holds) && push_number(expansion, own, holds);
    default:
        return wdro_text_fail_at(text_of(expansion), own->position,
                                 own->kind == NODE_RANGE
                                     ? "a range cannot stand here; go through it with 'for'"
                                     : "a label is no number");
    }
}

static bool push_node(Expansion *expansion, int node) {
    Monomials *stack = &expansion->stack;
    int start = stack->count;
    double scale = node_at(expansion, node)->scale;
    if (!push_unscaled(expansion, node)) {
        return false;
    }
    for (int i = start; scale != 1 && i < stack->count; i++) {
        stack->items[i].value *= scale;
    }
    return true;
}

bool wdro_expand(Expansion *expansion, int node) {
    Monomials *stack = &expansion->stack;
    int start = stack->count;
    NodeKind kind = node_at(expansion, node)->kind;
    if (!push_node(expansion, node)) {
        return false;
    }
    bool infinite = kind <= NODE_MEMBER && isinf(stack->items[start].value) &&
                    wdro_is_constant(&stack->items[start]);
    return infinite || wdro_collect(stack, start);
}
