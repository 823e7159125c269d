/* The solvers compute with infinities and NaNs on purpose, so a host's floating-point traps must be
 * off inside them. A public function starts with HOLD_TRAPS, and the host's environment comes back
 * at every return. */
#ifndef WDRO_BASE_TRAPS_H
#define WDRO_BASE_TRAPS_H

#if defined(__GNUC__) && (defined(__unix__) || defined(__APPLE__)) && !defined(WDRO_NO_MALLOC)
#include <fenv.h>

static inline void restore_traps(const fenv_t *host) {
    fesetenv(host);
}

#define HOLD_TRAPS                                                   \
    __attribute__((cleanup(restore_traps))) fenv_t host_environment; \
    feholdexcept(&host_environment)
#else
#define HOLD_TRAPS (void)0
#endif

#endif
