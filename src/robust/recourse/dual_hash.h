/* Counts distinct dual vectors by their signatures. */
#ifndef WDRO_ROBUST_RECOURSE_DUAL_HASH_H
#define WDRO_ROBUST_RECOURSE_DUAL_HASH_H

#include "base/arena.h"

#include <stdint.h>

typedef struct {
    uint32_t *slots; /* a hash table, in which 0 is empty */
    int capacity, count;
} Tally;

/* What one entry adds to a signature. Entries that agree to about six decimals add the same. */
uint32_t wdro_entry_signature(int row, double value);
uint32_t wdro_dual_signature(int rows, const double *dual);

void wdro_tally_carve(Tally *tally, Arena *arena, double most);
void wdro_tally_clear(Tally *tally);
void wdro_tally_add(Tally *tally, uint32_t signature);

#endif
