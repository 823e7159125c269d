/* wdro_reallocate with one planned failure. */
#include "support/allocator.h"

#include "io/text/memory.h"

#include <stdlib.h>

static int countdown = -1;
static bool failed;

void fail_allocation_after(int successes) {
    countdown = successes;
    failed = false;
}

bool allocation_failed(void) {
    return failed;
}

void *wdro_reallocate(void *block, size_t bytes) {
    if (countdown >= 0 && countdown-- == 0) {
        failed = true;
        return NULL;
    }
    return realloc(block, bytes);
}
