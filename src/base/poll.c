/* The test for a time limit or a cancellation, shared among threads. */
#include "base/poll.h"

#include "base/simd.h"

/* A unit of work is a few operations on one number. This many take a workstation a fraction of a
 * millisecond, and a microcontroller that emulates doubles some 300,000 instructions. */
enum { POLL_WORK = WDRO_LANES > 1 ? 200000 : 1000 };

bool wdro_poll_after(Poll *poll, size_t work) {
    poll->work += work;
    if (poll->work < POLL_WORK) {
        return poll->stopped;
    }
    poll->work = 0;
    poll->stopped = poll->stopped || wdro_should_stop(poll->stop);
#ifdef _OPENMP
    if (poll->shared) {
#pragma omp critical
        poll->stopped = *poll->shared = *poll->shared || poll->stopped;
    }
#endif
    return poll->stopped;
}
