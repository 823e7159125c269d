/* Looks at the limits once for each stretch of work, since a clock can cost more than a pivot. */
#ifndef WDRO_LP_LU_POLLER_H
#define WDRO_LP_LU_POLLER_H

#include "base/status.h"

/* In operations on entries: some microseconds, or with emulated doubles 300,000 instructions. */
enum { POLL_INTERVAL = 2000 };

typedef struct {
    const Stop *stop;
    int interval, work;
} Poller;

static inline bool wdro_poll(Poller *poller, int work) {
    if (work < poller->interval - poller->work) {
        poller->work += work;
        return false;
    }
    poller->work = 0;
    return wdro_should_stop(poller->stop);
}

#endif
