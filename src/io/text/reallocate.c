/* The readers' one call to the system's allocator. */
#include "io/text/memory.h"

#include <stdlib.h>

void *wdro_reallocate(void *block, size_t bytes) {
    return realloc(block, bytes);
}
