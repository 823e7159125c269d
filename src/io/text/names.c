/* A hash table with linear probing, and the edit distance between two names. */
#include "io/text/names.h"

#include "base/random.h"
#include "base/vector.h"
#include "wdro_base.h"

#include <stdio.h>
#include <stdlib.h>

/* The slot that holds the name, or the empty one where it would go. */
static size_t slot_of(const Names *names, Span name) {
    uint64_t hash = 0;
    for (const char *at = name.start; at < name.end; at++) {
        hash = wdro_mix_bits(hash + (unsigned char)*at);
    }
    size_t mask = names->slot_count - 1;
    size_t slot = (size_t)hash & mask;
    while (names->slots[slot] != 0 &&
           !wdro_span_equal(name, wdro_span(names->list.items[names->slots[slot] - 1]))) {
        slot = (slot + 1) & mask;
    }
    return slot;
}

int wdro_names_find(const Names *names, Span name) {
    return names->slots ? names->slots[slot_of(names, name)] - 1 : WDRO_NONE;
}

/* Keeps the slots at most half full. */
static bool make_room(Names *names) {
    if (names->slots && 2 * (size_t)names->list.count < names->slot_count) {
        return true;
    }
    size_t slot_count = names->slots ? 2 * names->slot_count : 16;
    int *slots = WDRO_NEW(int, slot_count);
    if (!slots) {
        return false;
    }
    free(names->slots);
    names->slots = slots;
    names->slot_count = slot_count;
    for (int i = 0; i < names->list.count; i++) {
        slots[slot_of(names, wdro_span(names->list.items[i]))] = i + 1;
    }
    return true;
}

int wdro_names_add(Names *names, Span name) {
    if (!make_room(names)) {
        return WDRO_NONE;
    }
    size_t slot = slot_of(names, name);
    if (names->slots[slot] == 0) {
        char *copy = wdro_span_copy(name);
        if (!copy || !WDRO_PUSH(names->list, copy)) {
            free(copy);
            return WDRO_NONE;
        }
        names->slots[slot] = names->list.count;
    }
    return names->slots[slot] - 1;
}

char **wdro_names_release(Names *names) {
    char **strings = names->list.items;
    free(names->slots);
    *names = (Names){0};
    return strings;
}

void wdro_strings_free(char **strings, int count) {
    for (int i = 0; strings && i < count; i++) {
        free(strings[i]);
    }
    free(strings);
}

void wdro_names_free(Names *names) {
    int count = names->list.count;
    wdro_strings_free(wdro_names_release(names), count);
}

enum { LONGEST_COMPARED = 48 };

typedef struct {
    uint32_t letters[LONGEST_COMPARED];
    int count;
} Spelling;

static Spelling spell(Span name) {
    Spelling spelling = {.count = 0};
    while (spelling.count < LONGEST_COMPARED && !wdro_span_empty(name)) {
        spelling.letters[spelling.count++] =
            wdro_lower_case(wdro_next_character(&name.start, name.end));
    }
    return spelling;
}

/* The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b. */
static int edit_distance(const Spelling *a, const Spelling *b) {
    int d[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
    d[0][0] = 0;
    for (int j = 1; j <= b->count; j++) {
        d[0][j] = j;
    }
    for (int i = 1; i <= a->count; i++) {
        const uint32_t *x = a->letters + i - 1;
        d[i][0] = i;
        for (int j = 1; j <= b->count; j++) {
            const uint32_t *y = b->letters + j - 1;
            d[i][j] = wdro_min_int(d[i - 1][j - 1] + (*x != *y),
                                   1 + wdro_min_int(d[i - 1][j], d[i][j - 1]));
            if (i > 1 && j > 1 && x[0] == y[-1] && x[-1] == y[0]) {
                d[i][j] = wdro_min_int(d[i][j], d[i - 2][j - 2] + 1);
            }
        }
    }
    return d[a->count][b->count];
}

void wdro_suggest(Suggestion *suggestion, Span candidate) {
    Spelling wanted = spell(suggestion->wanted);
    Spelling offered = spell(candidate);
    int longer = wdro_max_int(wanted.count, offered.count);
    int allowed = suggestion->best.start ? suggestion->distance - 1 : (longer + 1) / 3;
    if (abs(wanted.count - offered.count) > allowed || offered.count == 0) {
        return;
    }
    int distance = edit_distance(&wanted, &offered);
    if (distance <= allowed) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

const char *wdro_suggestion_text(Suggestion *suggestion, const char *otherwise) {
    if (!suggestion->best.start) {
        return otherwise;
    }
    snprintf(suggestion->text, sizeof suggestion->text, "; did you mean '%.*s'?",
             WDRO_SHOW(suggestion->best));
    return suggestion->text;
}
