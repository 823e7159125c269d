/* The rows, or the columns, of a sparse matrix that is being eliminated: lines that grow and shrink
 * inside one fixed array, listed by their length. */
#ifndef WDRO_LP_LU_LINE_POOL_H
#define WDRO_LP_LU_LINE_POOL_H

#include "base/arena.h"

typedef struct {
    int start, count, room;
    int next, previous; /* among the listed lines of the same count */
} PoolLine;

typedef struct {
    PoolLine *line; /* [lines] */
    int *first;     /* [lines + 1] the first listed line of each count */
    int *index;     /* [capacity] */
    double *value;  /* [capacity], or NULL for a pattern alone */
    int lines, used, capacity;
} LinePool;

LinePool wdro_pool_carve(Arena *arena, int lines, int capacity, bool with_values);

/* Starts over with this many empty lines, none of them listed. */
void wdro_pool_clear(LinePool *pool, int lines);

/* Makes room for `extra` more entries in a line, which may move any line. False if there is none.
 */
bool wdro_pool_reserve(LinePool *pool, int line, int extra);

/* Room for this many values after all the lines, until one of them grows. NULL if there is none. */
double *wdro_pool_spare_values(LinePool *pool, size_t count);

/* Where an entry that the line holds is stored. */
static inline int wdro_pool_find(const LinePool *pool, int line, int index) {
    int at = pool->line[line].start;
    while (pool->index[at] != index) {
        at++;
    }
    return at;
}

/* Removes an entry that the line holds, and returns its value. */
static inline double wdro_pool_extract(LinePool *pool, int line, int index) {
    int at = wdro_pool_find(pool, line, index);
    int last = pool->line[line].start + --pool->line[line].count;
    pool->index[at] = pool->index[last];
    if (!pool->value) {
        return 0;
    }
    double value = pool->value[at];
    pool->value[at] = pool->value[last];
    return value;
}

static inline void wdro_pool_list(LinePool *pool, int line) {
    PoolLine *listed = &pool->line[line];
    listed->previous = WDRO_NONE;
    listed->next = pool->first[listed->count];
    if (listed->next != WDRO_NONE) {
        pool->line[listed->next].previous = line;
    }
    pool->first[listed->count] = line;
}

/* A line is unlisted before its count changes. */
static inline void wdro_pool_unlist(LinePool *pool, int line) {
    const PoolLine *listed = &pool->line[line];
    if (listed->previous == WDRO_NONE) {
        pool->first[listed->count] = listed->next;
    } else {
        pool->line[listed->previous].next = listed->next;
    }
    if (listed->next != WDRO_NONE) {
        pool->line[listed->next].previous = listed->previous;
    }
}

#endif
