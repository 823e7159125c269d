/* A set of indices as one bit each, which is visited in order at a cost of one step for each member
 * and one for 64 other indices. It is what makes the simplex method's time follow the nonzeros.
 *
 * Its users need only a superset, so a set can give up and hold everything. That is faster for
 * dense vectors, and a small build does nothing else. */
#ifndef WDRO_LP_BITSET_H
#define WDRO_LP_BITSET_H

#include "base/features.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if WDRO_FULL_BUILD && defined(__GNUC__)
#define WDRO_HYPERSPARSE 1
#define BITSET_LOWEST(word) __builtin_ctzll(word)
#define BITSET_HIGHEST(word) (63 - __builtin_clzll(word))
#else
#define WDRO_HYPERSPARSE 0
#define BITSET_LOWEST(word) 0
#define BITSET_HIGHEST(word) 0
#endif

typedef struct {
    uint64_t *words;
    int budget; /* the insertions that are still worth making; if negative, it holds everything */
} Bitset;

static inline size_t wdro_bitset_words(size_t indices) {
    return WDRO_HYPERSPARSE ? (indices + 63) / 64 : 0;
}

static inline bool wdro_bitset_is_full(const Bitset *set) {
    return !WDRO_HYPERSPARSE || set->budget < 0;
}

/* Removes the indices below `end`, and allows this many insertions. */
static inline void wdro_bitset_reset(Bitset *set, int end, int budget) {
    if (WDRO_HYPERSPARSE && budget >= 0) {
        memset(set->words, 0, wdro_bitset_words((size_t)end) * sizeof(uint64_t));
    }
    set->budget = budget;
}

/* Pays for this many insertions. False if they are needless, since the set holds everything. */
static inline bool wdro_bitset_afford(Bitset *set, int count) {
    return !wdro_bitset_is_full(set) && (set->budget -= count) >= 0;
}

/* Inserts all the indices below `end`, and perhaps a few more. */
static inline void wdro_bitset_fill(const Bitset *set, int end) {
    if (WDRO_HYPERSPARSE) {
        memset(set->words, 0xff, wdro_bitset_words((size_t)end) * sizeof(uint64_t));
    }
}

static inline void wdro_bitset_insert_if(const Bitset *set, int index, bool condition) {
    if (WDRO_HYPERSPARSE) {
        set->words[(unsigned)index / 64] |= (uint64_t)condition << (unsigned)index % 64;
    }
}

static inline void wdro_bitset_insert(const Bitset *set, int index) {
    wdro_bitset_insert_if(set, index, true);
}

static inline void wdro_bitset_remove(const Bitset *set, int index) {
    if (WDRO_HYPERSPARSE) {
        set->words[(unsigned)index / 64] &= ~(UINT64_C(1) << (unsigned)index % 64);
    }
}

/* The least member from `index` on; at least `end` if there is none below that. */
static inline int wdro_bitset_next(const Bitset *set, int index, int end) {
    if (wdro_bitset_is_full(set)) {
        return index;
    }
    for (; index < end; index = (index | 63) + 1) {
        uint64_t word = set->words[(unsigned)index / 64] >> (unsigned)index % 64;
        if (word) {
            return index + BITSET_LOWEST(word);
        }
    }
    return end;
}

/* The greatest member up to `index`; negative if there is none. */
static inline int wdro_bitset_previous(const Bitset *set, int index) {
    if (wdro_bitset_is_full(set)) {
        return index;
    }
    for (; index >= 0; index = (index & ~63) - 1) {
        uint64_t word = set->words[(unsigned)index / 64] << (63 - (unsigned)index % 64);
        if (word) {
            return index - 63 + BITSET_HIGHEST(word);
        }
    }
    return -1;
}

/* A list is filtered in stretches: first each item's verdict becomes a bit, and then this appends
 * the items that passed to list[size]. No load then waits for a branch or for a store's address. */
enum { FILTER_STRETCH = WDRO_HYPERSPARSE ? 64 : 1 };

static inline int wdro_append_passed(uint64_t verdicts, const int *items, int *list, int size) {
    for (; verdicts; verdicts &= verdicts - 1) {
        list[size++] = items[BITSET_LOWEST(verdicts)];
    }
    return size;
}

/* Each fills list[] with indices, counted from the first, and returns how many. */
int wdro_list_members(const Bitset *set, int first, int count, int *list);
int wdro_list_nonzeros(int count, const double *values, int *list);
int wdro_list_zero_bytes(int count, const unsigned char *bytes, int *list);

#endif
