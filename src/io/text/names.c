/* A hash table with linear probing, and the edit distance between two names. */
#include "io/text/names.h"

#include "base/random.h"
#include "base/vector.h"
#include "wdro_base.h"

#include <stdio.h>
#include <stdlib.h>

/* FNV-1a, with its bits mixed once more. */
static uint32_t hash_of(Span name) {
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (const char *at = name.start; at < name.end; at++) {
        hash = (hash ^ (unsigned char)*at) * UINT64_C(0x100000001B3);
    }
    return (uint32_t)wdro_mix_bits(hash);
}

/* The slot that holds the name, or the empty one where it would go. */
static NameSlot *slot_of(const Names *names, Span name, uint32_t hash) {
    size_t mask = names->slot_count - 1;
    for (size_t i = hash & mask;; i = (i + 1) & mask) {
        NameSlot *slot = &names->slots[i];
        if (slot->taken == 0 ||
            (slot->hash == hash &&
             wdro_span_equal(name, wdro_span(names->list.items[slot->taken - 1])))) {
            return slot;
        }
    }
}

int wdro_names_find(const Names *names, Span name) {
    return names->slots ? slot_of(names, name, hash_of(name))->taken - 1 : WDRO_NONE;
}

/* Keeps the slots at most half full. */
static bool make_room(Names *names) {
    if (names->slots && 2 * (size_t)names->list.count < names->slot_count) {
        return true;
    }
    size_t slot_count = names->slots ? 2 * names->slot_count : 16;
    NameSlot *slots = WDRO_NEW(NameSlot, slot_count);
    if (!slots) {
        return false;
    }
    for (size_t old = 0; names->slots && old < names->slot_count; old++) {
        size_t i = names->slots[old].hash & (slot_count - 1);
        while (names->slots[old].taken != 0 && slots[i].taken != 0) {
            i = (i + 1) & (slot_count - 1);
        }
        slots[i] = names->slots[old].taken != 0 ? names->slots[old] : slots[i];
    }
    free(names->slots);
    names->slots = slots;
    names->slot_count = slot_count;
    return true;
}

int wdro_names_add(Names *names, Span name) {
    if (!make_room(names)) {
        return WDRO_NONE;
    }
    uint32_t hash = hash_of(name);
    NameSlot *slot = slot_of(names, name, hash);
    if (slot->taken == 0) {
        char *copy = wdro_span_copy(name);
        if (!copy || !WDRO_PUSH(names->list, copy)) {
            free(copy);
            return WDRO_NONE;
        }
        *slot = (NameSlot){hash, names->list.count};
    }
    return slot->taken - 1;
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
