/* The double description method on the cone of multipliers: start from the orthant's axes, and
 * intersect with the hyperplane on which one y cancels, for each y in turn. */
#include "robust/extended/generators.h"

#include <string.h>

enum { GENERATORS_CAPACITY = 2048 };

static Wide *multipliers_of(const Generators *list, int g) {
    return list->multipliers + wdro_at(g, list->length);
}

/* Entry 0 is the objective, and each other one is minus a slack. */
static void add_generator_entry(const Generators *list, int entry, Wide factor) {
    if (entry == 0) {
        wdro_forms_add_objective(list->forms, factor);
    } else {
        wdro_forms_add_slack(list->forms, list->inequalities[entry], wdro_wide_signed(-1, factor));
    }
}

void wdro_add_generator(const Generators *list, int g, Wide factor) {
    for (int e = 0; e < list->length; e++) {
        if (list->patterns[g] >> e & 1) {
            add_generator_entry(list, e, wdro_wide_multiply(factor, multipliers_of(list, g)[e]));
        }
    }
}

static void start_from_axes(Generators *list) {
    Forms *forms = list->forms;
    list->count = list->length;
    for (int e = 0; e < list->length; e++) {
        wdro_wide_clear(list->length, multipliers_of(list, e));
        multipliers_of(list, e)[e] = wdro_wide(1);
        list->patterns[e] = UINT64_C(1) << e;
        wdro_forms_clear(forms);
        add_generator_entry(list, e, wdro_wide(1));
        for (int j = 1; j < forms->gamma; j++) {
            list->columns[wdro_at(j - 1, list->length) + (size_t)e] = forms->value[j];
        }
    }
}

/* Two generators span an edge if no third one lies within their joint pattern. */
static bool span_an_edge(const Generators *list, int count, int a, int b) {
    uint64_t outside = ~(list->patterns[a] | list->patterns[b]);
    int g = 0;
    while (g < count && (g == a || g == b || (list->patterns[g] & outside) != 0)) {
        g++;
    }
    list->forms->work.left -= g / 100.0;
    return g == count;
}

/* Appends the point of the edge from a to b where the residual is 0, with a first entry of 1. */
static bool cross_hyperplane(Generators *list, int a, int b) {
    if (list->count == list->capacity) {
        return false;
    }
    Wide *crossing = multipliers_of(list, list->count);
    wdro_wide_clear(list->length, crossing);
    wdro_wide_axpy(list->length, list->residuals[a], multipliers_of(list, b), crossing);
    wdro_wide_axpy(list->length, wdro_wide_signed(-1, list->residuals[b]), multipliers_of(list, a),
                   crossing);
    int first = 0;
    while (crossing[first].sign == 0) {
        first++;
    }
    wdro_wide_scale(list->length, wdro_wide_divide(wdro_wide(1), crossing[first]), crossing);
    list->residuals[list->count] = (Wide){0};
    list->patterns[list->count++] = list->patterns[a] | list->patterns[b];
    return wdro_may_work(&list->forms->work, 2 * list->length);
}

static bool eliminate_column(Generators *list, const Wide *column) {
    int count = list->count;
    for (int g = 0; g < count; g++) {
        list->residuals[g] = wdro_wide_dot(list->length, column, multipliers_of(list, g));
    }
    for (int a = 0; a < count; a++) {
        for (int b = 0; b < count && list->residuals[a].sign > 0; b++) {
            if (list->residuals[b].sign < 0 && span_an_edge(list, count, a, b) &&
                !cross_hyperplane(list, a, b)) {
                return false;
            }
        }
    }
    int kept = 0;
    for (int g = 0; g < list->count; g++) {
        if (list->residuals[g].sign == 0) {
            memmove(multipliers_of(list, kept), multipliers_of(list, g),
                    (size_t)list->length * sizeof(Wide));
            list->patterns[kept++] = list->patterns[g];
        }
    }
    list->count = kept;
    return wdro_may_work(&list->forms->work, count);
}

bool wdro_enumerate_generators(Generators *list, Arena *arena, Forms *forms) {
    int second = forms->instance->problem.second;
    *list = (Generators){forms, .length = 1, .capacity = GENERATORS_CAPACITY};
    for (int i = 0; i < forms->inequalities; i++) {
        if (wdro_is_in_stage(forms, i, true) && list->length++ < GENERATOR_MAX_LENGTH) {
            list->inequalities[list->length - 1] = i;
        }
    }
    list->multipliers = WDRO_TAKE(arena, Wide, wdro_at(list->capacity, list->length));
    list->patterns = WDRO_TAKE(arena, uint64_t, list->capacity);
    list->residuals = WDRO_TAKE(arena, Wide, list->capacity);
    list->columns = WDRO_TAKE(arena, Wide, wdro_at(second, list->length));
    bool going = !arena->exhausted && list->length <= GENERATOR_MAX_LENGTH;
    if (going) {
        start_from_axes(list);
    }
    for (int j = 0; j < second && going; j++) {
        going = eliminate_column(list, list->columns + wdro_at(j, list->length));
    }
    return going;
}
