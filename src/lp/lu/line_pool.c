/* Sparse lines inside one fixed array. A line that outgrows its room moves to the end, and the gaps
 * are squeezed out when the end is reached. */
#include "lp/lu/line_pool.h"

#include "base/vector.h"

LinePool wdro_pool_carve(Arena *arena, int lines, int capacity, bool with_values) {
    LinePool pool = {.capacity = capacity};
    pool.line = WDRO_TAKE(arena, PoolLine, lines);
    pool.first = WDRO_TAKE(arena, int, (size_t)lines + 1);
    pool.index = WDRO_TAKE(arena, int, capacity);
    pool.value = with_values ? WDRO_TAKE(arena, double, capacity) : NULL;
    return pool;
}

void wdro_pool_clear(LinePool *pool, int lines) {
    pool->lines = lines;
    pool->used = 0;
    pool->first[lines] = WDRO_NONE;
    for (int k = 0; k < lines; k++) {
        pool->line[k] = (PoolLine){0};
        pool->first[k] = WDRO_NONE;
    }
}

/* Moves a line to the end of the used part. */
static void pool_move(LinePool *pool, PoolLine *line, int room) {
    for (int k = 0; k < line->count; k++) {
        pool->index[pool->used + k] = pool->index[line->start + k];
        if (pool->value) {
            pool->value[pool->used + k] = pool->value[line->start + k];
        }
    }
    for (int k = line->count; k < room; k++) {
        pool->index[pool->used + k] = 0; /* pool_squeeze reads the gaps too */
    }
    line->start = pool->used;
    line->room = room;
    pool->used += room;
}

/* Each line's first index is swapped for a negative tag, so that one sweep meets them in order. */
static void pool_squeeze(LinePool *pool) {
    for (int k = 0; k < pool->lines; k++) {
        PoolLine *line = &pool->line[k];
        line->room = 0;
        if (line->count > 0) {
            line->room = pool->index[line->start];
            pool->index[line->start] = -1 - k;
        }
    }
    int end = pool->used;
    pool->used = 0;
    for (int at = 0; at < end; at++) {
        if (pool->index[at] < 0) {
            PoolLine *line = &pool->line[-1 - pool->index[at]];
            pool->index[at] = line->room;
            pool_move(pool, line, line->count);
        }
    }
}

bool wdro_pool_reserve(LinePool *pool, int line, int extra) {
    PoolLine *growing = &pool->line[line];
    int needed = growing->count + extra;
    if (needed <= growing->room) {
        return true;
    }
    if (needed > pool->capacity - pool->used) {
        pool_squeeze(pool);
    }
    int spare = pool->capacity - pool->used;
    if (needed > spare) {
        return false;
    }
    pool_move(pool, growing, wdro_min_int(needed + growing->count / 2, spare));
    return true;
}

double *wdro_pool_spare_values(LinePool *pool, size_t count) {
    if (count > (size_t)(pool->capacity - pool->used) && count <= (size_t)pool->capacity / 2) {
        pool_squeeze(pool);
    }
    return count <= (size_t)(pool->capacity - pool->used) ? pool->value + pool->used : NULL;
}
