/* Hashes of dual vectors, and a set of them with open addressing. */
#include "robust/recourse/dual_hash.h"

#include "base/random.h"
#include "base/vector.h"

uint32_t wdro_entry_hash(int row, double value) {
    /* The odd shift keeps round numbers away from the edges of the grid. */
    int64_t cell = (int64_t)floor(wdro_clamp(value, -1e12, 1e12) * 1e6 + 0.4321);
    return (uint32_t)wdro_mix_bits((uint64_t)cell * (2 * (uint64_t)row + 1) * 0x9e3779b9U +
                                   (cell ? (uint64_t)row : 0));
}

uint32_t wdro_dual_hash(int rows, const double *dual) {
    uint32_t hash = 0;
    for (int r = 0; r < rows; r++) {
        hash += wdro_entry_hash(r, dual[r]);
    }
    return hash;
}

void wdro_hash_set_carve(DualHashSet *set, Arena *arena, double most) {
    *set = (DualHashSet){.capacity = (int)wdro_min(2 * most + 2, 1 << 30)};
    set->slots = WDRO_TAKE(arena, uint32_t, set->capacity);
}

void wdro_hash_set_clear(DualHashSet *set) {
    set->count = 0;
    for (int s = 0; s < set->capacity; s++) {
        set->slots[s] = 0;
    }
}

void wdro_hash_set_add(DualHashSet *set, uint32_t hash) {
    hash += hash == 0;
    int slot = (int)(((uint64_t)hash * (uint64_t)set->capacity) >> 32);
    while (set->slots[slot] != 0 && set->slots[slot] != hash) {
        slot = slot + 1 < set->capacity ? slot + 1 : 0;
    }
    if (set->slots[slot] == 0 && set->count + 1 < set->capacity) {
        set->slots[slot] = hash;
        set->count++;
    }
}
