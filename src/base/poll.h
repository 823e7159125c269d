/* Asks the caller whether to stop, once enough work has been done since the last time. */
#ifndef WDRO_BASE_POLL_H
#define WDRO_BASE_POLL_H

#include "base/status.h"

typedef struct {
    const Stop *stop; /* NULL on all threads but the caller's */
    bool *shared;     /* if not NULL, through this the caller's thread tells the others */
    size_t work;
    bool stopped; /* it stays so */
} Poll;

/* Counts work. True if the solve must stop. */
bool wdro_poll_after(Poll *poll, size_t work);

#endif
