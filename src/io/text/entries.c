/* A sparse matrix in canonical form. */
#include "io/text/entries.h"

#include <stdlib.h>

static int compare_places(const void *left, const void *right) {
    const wdro_entry *a = left;
    const wdro_entry *b = right;
    if (a->row != b->row) {
        return a->row < b->row ? -1 : 1;
    }
    return (a->column > b->column) - (a->column < b->column);
}

/* Ties go by value, so that a sum is rounded in the same way under any qsort. */
static int compare_entries(const void *left, const void *right) {
    const wdro_entry *a = left;
    const wdro_entry *b = right;
    int order = compare_places(a, b);
    return order != 0 ? order : (a->value > b->value) - (a->value < b->value);
}

wdro_entry wdro_merge_entries(Entries *entries) {
    wdro_entry repeated = {WDRO_NONE, WDRO_NONE, 0};
    wdro_entry *items = entries->items;
    if (entries->count > 1) {
        qsort(items, (size_t)entries->count, sizeof *items, compare_entries);
    }
    int kept = 0;
    for (int k = 0; k < entries->count;) {
        wdro_entry sum = items[k++];
        while (k < entries->count && compare_places(&sum, &items[k]) == 0) {
            sum.value += items[k++].value;
            if (isfinite(repeated.value)) {
                repeated = sum;
            }
        }
        if (sum.value != 0) {
            items[kept++] = sum;
        }
    }
    entries->count = kept;
    return repeated;
}

wdro_entry *wdro_find_entry(const Entries *entries, int row, int column) {
    wdro_entry wanted = {row, column, 0};
    if (entries->count == 0) {
        return NULL;
    }
    return bsearch(&wanted, entries->items, (size_t)entries->count, sizeof wanted, compare_places);
}
