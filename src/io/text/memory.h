/* Checked allocation and growable arrays for the readers. Whatever they give is freed by free. */
#ifndef WDRO_IO_TEXT_MEMORY_H
#define WDRO_IO_TEXT_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

/* realloc, through which every allocation in this folder goes. It is alone in its object file, so
 * that a test can link one that fails on a countdown in its place. */
void *wdro_reallocate(void *block, size_t bytes);

/* Zeroed room for `count` items, which may be none. NULL only on failure. */
void *wdro_allocate(size_t count, size_t item_size);
#define WDRO_NEW(type, count) ((type *)wdro_allocate((size_t)(count), sizeof(type)))

/* A growable array that starts as {0}: WDRO_LIST(double) values = {0}; ... free(values.items). */
#define WDRO_LIST(type)      \
    struct {                 \
        type *items;         \
        int count, capacity; \
    }

/* The array with room for `needed` items, and *capacity updated. On failure both stay as they
 * were, which shows as *capacity < needed. */
void *wdro_grown(void *items, int *capacity, size_t needed, size_t item_size);

/* Makes room for `extra` more items; false if memory ran out. */
#define WDRO_RESERVE(list, extra)                                                              \
    ((size_t)(list).count + (size_t)(extra) <= (size_t)(list).capacity ||                      \
     ((list).items = wdro_grown((list).items, &(list).capacity,                                \
                                (size_t)(list).count + (size_t)(extra), sizeof *(list).items), \
      (size_t)(list).count + (size_t)(extra) <= (size_t)(list).capacity))

/* Appends a value, which must not refer to the list; false if memory ran out. */
#define WDRO_PUSH(list, ...) \
    (WDRO_RESERVE(list, 1) && ((list).items[(list).count++] = (__VA_ARGS__), true))

#endif
