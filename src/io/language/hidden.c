/* max, min and abs. Where their arguments are not all numbers, they become hidden variables:
 *
 *     max(a, b, 3)  ->  t,  with the rows t - a >= 0 and t - b >= 0 and the bound t >= 3
 *     abs(a)        ->  max(a, -a, 0)
 *
 * and min likewise. The builder checks that each t is used where this is exact. */
#include "io/language/expand.h"

typedef struct {
    int start, end;
} Run;

/* What the arguments of a call hold. */
typedef struct {
    double bound; /* the function of those that are numbers */
    int others;
    SymbolKind stage;
} Arguments;

static Run argument_at(const Expansion *expansion, int k, int top) {
    const int *starts = expansion->arguments.items;
    return (Run){starts[k], k + 1 < expansion->arguments.count ? starts[k + 1] : top};
}

static Arguments survey(const Expansion *expansion, NodeKind function, int first) {
    const Monomials *stack = &expansion->stack;
    Arguments found = {function == NODE_MIN ? WDRO_INFINITY : -WDRO_INFINITY, 0, SYMBOL_FIRST};
    found.bound = function == NODE_ABS ? 0 : found.bound;
    for (int k = first; k < expansion->arguments.count; k++) {
        Run run = argument_at(expansion, k, stack->count);
        double number = 0;
        if (wdro_run_is_number(stack, run.start, run.end, &number)) {
            found.bound = function == NODE_MIN
                              ? fmin(found.bound, number)
                              : fmax(found.bound, function == NODE_ABS ? fabs(number) : number);
            continue;
        }
        found.others++;
        for (const Monomial *term = stack->items + run.start; term < stack->items + run.end;
             term++) {
            if (term->parameter != WDRO_NONE ||
                wdro_kind_of(&expansion->parser.scope, term->variable) == SYMBOL_SECOND) {
                found.stage = SYMBOL_SECOND;
            }
        }
    }
    return found;
}

/* Its name, such as max#7, is none that a file could declare. */
static int declare_hidden(ModelBuilder *builder, const Node *call, Arguments found) {
    char name[32];
    snprintf(name, sizeof name, "%s#%d",
             call->kind == NODE_MAX   ? "max"
             : call->kind == NODE_MIN ? "min"
                                      : "abs",
             ++builder->hidden_count);
    int hidden = wdro_declare(builder, wdro_span(name), found.stage, call->position);
    if (hidden != WDRO_NONE) {
        Symbol *symbol = &builder->symbols.items[hidden];
        symbol->curvature = call->kind == NODE_MIN ? -1 : 1;
        symbol->lower = call->kind == NODE_MIN ? -WDRO_INFINITY : found.bound;
        symbol->upper = call->kind == NODE_MIN ? found.bound : WDRO_INFINITY;
    }
    return hidden;
}

/* The row that bounds t by sign * argument. It is written above the top of the stack. */
static bool add_definition(Monomials *stack, const Node *call, Monomial t, Run argument,
                           double sign) {
    int top = stack->count;
    for (int i = argument.start; i < argument.end; i++) {
        Monomial moved = stack->items[i];
        moved.value *= -sign;
        if (!wdro_push_monomial(stack, moved)) {
            return false;
        }
    }
    double limit = 0 - wdro_take_constant(stack, top);
    Row row = {.kind = ROW_DEFINITION,
               .lower = call->kind == NODE_MIN ? -WDRO_INFINITY : limit,
               .upper = call->kind == NODE_MIN ? limit : WDRO_INFINITY,
               .position = call->position};
    bool added =
        wdro_push_monomial(stack, t) && wdro_add_row(stack->builder, row, (Span){NULL, NULL},
                                                     stack->items + top, stack->count - top);
    stack->count = top;
    return added;
}

static bool add_definitions(Expansion *expansion, const Node *call, int first, Monomial t) {
    Monomials *stack = &expansion->stack;
    for (int k = first; k < expansion->arguments.count; k++) {
        Run run = argument_at(expansion, k, stack->count);
        double number = 0;
        if (!wdro_run_is_number(stack, run.start, run.end, &number) &&
            (!add_definition(stack, call, t, run, 1) ||
             (call->kind == NODE_ABS && !add_definition(stack, call, t, run, -1)))) {
            return false;
        }
    }
    return true;
}

bool wdro_apply_function(Expansion *expansion, const Node *call, int first) {
    Monomials *stack = &expansion->stack;
    Text *text = stack->builder->text;
    int count = expansion->arguments.count - first;
    if (count == 0) {
        return wdro_text_fail_at(text, call->position,
                                 "this '%.*s' has no arguments, since its loop is empty",
                                 WDRO_SHOW(call->text));
    }
    if (count == 1 && call->kind != NODE_ABS) {
        expansion->arguments.count = first;
        return true;
    }
    Arguments found = survey(expansion, call->kind, first);
    Monomial value = {WDRO_NONE, WDRO_NONE, found.bound, call->position};
    if (found.others > 0 &&
        found.bound != (call->kind == NODE_MIN ? -WDRO_INFINITY : WDRO_INFINITY)) {
        if (expansion->linear || call->context != 0) {
            return wdro_text_fail_at(text, call->position,
                                     "here '%.*s' can hold only numbers; variables and parameters "
                                     "may stand in it in the objective and under 'subject to'",
                                     WDRO_SHOW(call->text));
        }
        value.variable = declare_hidden(stack->builder, call, found);
        value.value = 1;
        if (value.variable == WDRO_NONE || !add_definitions(expansion, call, first, value)) {
            return false;
        }
    }
    stack->count = expansion->arguments.items[first];
    expansion->arguments.count = first;
    return wdro_push_monomial(stack, value);
}
