/* Signatures of dual vectors, and a set of them with open addressing. */
#include "robust/recourse/dual_hash.h"

#include "base/random.h"
#include "base/vector.h"

uint32_t wdro_entry_signature(int row, double value) {
    /* The odd shift keeps round numbers away from the edges of the grid. */
    int64_t cell = (int64_t)floor(wdro_clamp(value, -1e12, 1e12) * 1e6 + 0.4321);
    return (uint32_t)wdro_mix_bits((uint64_t)cell * (2 * (uint64_t)row + 1) * 0x9e3779b9U +
                                   (cell ? (uint64_t)row : 0));
}

uint32_t wdro_dual_signature(int rows, const double *dual) {
    uint32_t signature = 0;
    for (int r = 0; r < rows; r++) {
        signature += wdro_entry_signature(r, dual[r]);
    }
    return signature;
}

void wdro_tally_carve(Tally *tally, Arena *arena, double most) {
    *tally = (Tally){.capacity = (int)wdro_min(2 * most + 2, 1 << 30)};
    tally->slots = WDRO_TAKE(arena, uint32_t, tally->capacity);
}

void wdro_tally_clear(Tally *tally) {
    tally->count = 0;
    for (int s = 0; s < tally->capacity; s++) {
        tally->slots[s] = 0;
    }
}

void wdro_tally_add(Tally *tally, uint32_t signature) {
    signature += signature == 0;
    int slot = (int)(((uint64_t)signature * (uint64_t)tally->capacity) >> 32);
    while (tally->slots[slot] != 0 && tally->slots[slot] != signature) {
        slot = slot + 1 < tally->capacity ? slot + 1 : 0;
    }
    if (tally->slots[slot] == 0 && tally->count + 1 < tally->capacity) {
        tally->slots[slot] = signature;
        tally->count++;
    }
}
