/* The sweeps over the linking stage and all blocks. Private to this folder. */
#ifndef WDRO_CONE_KKT_SWEEP_H
#define WDRO_CONE_KKT_SWEEP_H

#include "cone/kkt/workspace.h"

/* The passes of batch.h. One sweep can make several, in this order, while a batch is in the cache.
 * The first four are always completed; the others are skipped once the poll has stopped. */
enum {
    SWEEP_RESET = 1 << 0,
    SWEEP_ADD_AXIS = 1 << 1,
    SWEEP_STEP = 1 << 2,
    SWEEP_SAVE_BEST = 1 << 3,
    SWEEP_RESIDUALS = 1 << 4,
    SWEEP_RELATIVE_RESIDUALS = 1 << 5,
    SWEEP_FACTOR = 1 << 6,
    SWEEP_COMPLEMENTARITY = 1 << 7,
    SWEEP_FORWARD = 1 << 8,
    SWEEP_BACKWARD = 1 << 9
};

/* Makes these passes with kkt->input, and leaves the results in kkt->sums. */
void wdro_sweep(Kkt *kkt, unsigned sweep);

#endif
