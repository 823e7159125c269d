/* Allocation whose sizes cannot overflow, and arrays that grow geometrically. */
#include "io/text/memory.h"

#include "base/arena.h"

#include <limits.h>
#include <stdint.h>
#include <string.h>

static void *resize(void *block, size_t count, size_t item_size) {
    size_t bytes = wdro_times(count, item_size);
    return bytes > PTRDIFF_MAX ? NULL : wdro_reallocate(block, bytes > 0 ? bytes : 1);
}

void *wdro_allocate(size_t count, size_t item_size) {
    void *block = resize(NULL, count, item_size);
    return block ? memset(block, 0, count * item_size) : NULL;
}

void *wdro_grown(void *items, int *capacity, size_t needed, size_t item_size) {
    if (needed > INT_MAX) {
        return items;
    }
    size_t roomy = needed + needed / 2 + 8;
    roomy = roomy > INT_MAX ? INT_MAX : roomy;
    void *larger = resize(items, roomy, item_size);
    if (!larger) {
        return items;
    }
    *capacity = (int)roomy;
    return larger;
}
