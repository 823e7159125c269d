/* Adding up and multiplying out. */
#include "io/model/monomials.h"

#include <float.h>
#include <stdlib.h>

static int compare(int a, int b) {
    return (a > b) - (a < b);
}

static int compare_factors(const Monomial *a, const Monomial *b) {
    int order = compare(a->variable, b->variable);
    return order != 0 ? order : compare(a->parameter, b->parameter);
}

/* Like monomials go by their place and then their value, so that their sum does not depend on
 * qsort. */
static int compare_monomials(const void *left, const void *right) {
    const Monomial *a = left;
    const Monomial *b = right;
    int order = compare_factors(a, b);
    order = order != 0 ? order : compare(a->position.line, b->position.line);
    order = order != 0 ? order : compare(a->position.column, b->position.column);
    return order != 0 ? order : (a->value > b->value) - (a->value < b->value);
}

/* Most runs are short, or in order already. */
static void sort(Monomial *items, int count) {
    enum { SHORT_RUN = 16 };
    for (int i = 1; i < count; i++) {
        if (compare_monomials(&items[i - 1], &items[i]) <= 0) {
            continue;
        }
        if (count > SHORT_RUN) {
            qsort(items, (size_t)count, sizeof *items, compare_monomials);
            return;
        }
        Monomial moved = items[i];
        int k = i;
        for (; k > 0 && compare_monomials(&items[k - 1], &moved) > 0; k--) {
            items[k] = items[k - 1];
        }
        items[k] = moved;
    }
}

bool wdro_collect(Monomials *stack, int start) {
    Monomial *items = stack->items;
    int end = stack->count;
    if (end > start) {
        sort(items + start, end - start);
    }
    stack->count = start;
    for (int i = start; i < end;) {
        Monomial sum = items[i];
        double noise = DBL_EPSILON * fabs(sum.value);
        while (++i < end && compare_factors(&items[i], &sum) == 0) {
            sum.value += items[i].value;
            noise += DBL_EPSILON * fabs(items[i].value);
        }
        if (!isfinite(sum.value)) {
            return wdro_text_fail_at(
                stack->builder->text, sum.position,
                "this term's coefficient is infinite or overflows; change the units");
        }
        if (fabs(sum.value) > noise) { /* 0.1 + 0.2 - 0.3 is 0 */
            items[stack->count++] = sum;
        }
    }
    return true;
}

static bool reserve(Monomials *stack, size_t extra, wdro_position position) {
    Text *text = stack->builder->text;
    if ((size_t)stack->count + extra > (size_t)stack->builder->max_terms) {
        return wdro_text_fail_at(text, position,
                                 "multiplied out, this has more than the limit of %d terms",
                                 stack->builder->max_terms);
    }
    return wdro_text_allocated(text, WDRO_RESERVE(*stack, extra));
}

bool wdro_push_monomial(Monomials *stack, Monomial monomial) {
    if (!reserve(stack, 1, monomial.position)) {
        return false;
    }
    stack->items[stack->count++] = monomial;
    return true;
}

static bool refuse_product(Monomials *stack, const Monomial *a, const Monomial *b) {
    char *const *names = stack->builder->names.list.items;
    bool variables = a->variable != WDRO_NONE && b->variable != WDRO_NONE;
    return wdro_text_fail_at(
        stack->builder->text, b->position,
        "nonlinear term: the %s '%s' and '%s' are multiplied; %s",
        variables ? "variables" : "uncertain parameters",
        names[variables ? a->variable : a->parameter],
        names[variables ? b->variable : b->parameter],
        variables ? "a term may hold only one (is a '+' missing?)"
                  : "a term may hold only one, so make their product a parameter of its own");
}

bool wdro_multiply(Monomials *stack, int left, int right) {
    int top = stack->count;
    size_t size = (size_t)(right - left) * (size_t)(top - right);
    if (!reserve(stack, size, stack->items[right].position)) {
        return false;
    }
    Monomial *items = stack->items;
    Monomial *product = items + top;
    for (const Monomial *a = items + left; a < items + right; a++) {
        for (const Monomial *b = items + right; b < items + top; b++) {
            if ((a->variable != WDRO_NONE && b->variable != WDRO_NONE) ||
                (a->parameter != WDRO_NONE && b->parameter != WDRO_NONE)) {
                return refuse_product(stack, a, b);
            }
            *product++ = (Monomial){
                a->variable != WDRO_NONE ? a->variable : b->variable,
                a->parameter != WDRO_NONE ? a->parameter : b->parameter, a->value * b->value,
                a->parameter != WDRO_NONE || wdro_is_constant(b) ? a->position : b->position};
        }
    }
    memmove(items + left, items + top, size * sizeof *items);
    stack->count = left + (int)size;
    return true;
}

bool wdro_run_is_number(const Monomials *stack, int start, int end, double *value) {
    *value = start < end ? stack->items[start].value : 0;
    return start == end || (start + 1 == end && wdro_is_constant(&stack->items[start]));
}

double wdro_take_constant(Monomials *stack, int start) {
    if (start == stack->count || !wdro_is_constant(&stack->items[start])) {
        return 0;
    }
    Monomial *first = &stack->items[start];
    double constant = first->value;
    memmove(first, first + 1, (size_t)(--stack->count - start) * sizeof *first);
    return constant;
}
