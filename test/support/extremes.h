/* Small random problems with one number that is 1e4 to 3e15 times the others. */
#ifndef WDRO_TEST_EXTREMES_H
#define WDRO_TEST_EXTREMES_H

#include "support/models.h"

typedef enum { OUTLIER, PENALTY, FAR_BOUND, FAR_SUPPORT, BIG_M, EXTREME_KINDS } ExtremeKind;

typedef struct {
    Toy toy;
    wdro_settings settings;
    ExtremeKind kind;
    double size;
} Extreme;

/* All its numbers are multiples of 1/8, so they mean the same in binary and in decimal. About half
 * have an optimum. */
Extreme draw_extreme(int seed);

#endif
