/* Counts distinct dual vectors by their hashes. */
#ifndef WDRO_ROBUST_RECOURSE_DUAL_HASH_H
#define WDRO_ROBUST_RECOURSE_DUAL_HASH_H

#include "base/arena.h"

#include <stdint.h>

typedef struct {
    uint32_t *slots; /* a hash table, in which 0 is empty */
    int capacity, count;
} DualHashSet;

/* What one entry adds to a hash. Entries that agree to about six decimals add the same. */
uint32_t wdro_entry_hash(int row, double value);
uint32_t wdro_dual_hash(int rows, const double *dual);

void wdro_hash_set_carve(DualHashSet *set, Arena *arena, double most);
void wdro_hash_set_clear(DualHashSet *set);
void wdro_hash_set_add(DualHashSet *set, uint32_t hash);

#endif
