/* Lists of indices, by way of bits. Vector instructions test 64 entries into one word, and only its
 * bits cost a step each. For the rest, writing always and counting sometimes spares a branch that
 * no processor can predict. */
#include "lp/bitset.h"

#include "base/simd.h"

static inline int bitset_append(uint64_t word, int first, int *list, int size) {
    for (; word; word &= word - 1) {
        list[size++] = first + BITSET_LOWEST(word);
    }
    return size;
}

int wdro_list_members(const Bitset *set, int first, int count, int *list) {
    int size = 0;
    for (int at = first, end = first + count; at < end; at = (at | 63) + 1) {
        uint64_t word = set->words[(unsigned)at / 64] >> (unsigned)at % 64;
        word &= end - at < 64 ? (UINT64_C(1) << (end - at)) - 1 : UINT64_MAX;
        size = bitset_append(word, at - first, list, size);
    }
    return size;
}

WDRO_KERNEL static int bitset_list_nonzeros(int count, const double *values, int *list) {
    int size = 0, k = 0;
    for (; WDRO_HYPERSPARSE && k + 64 <= count; k += 64) {
        uint64_t word = 0;
        for (uint64_t bit = 0; bit < 64; bit++) {
            word |= (uint64_t)(values[(uint64_t)k + bit] != 0) << bit;
        }
        size = bitset_append(word, k, list, size);
    }
    for (; k < count; k++) {
        list[size] = k;
        size += values[k] != 0;
    }
    return size;
}

int wdro_list_nonzeros(int count, const double *values, int *list) {
    return bitset_list_nonzeros(count, values, list);
}

WDRO_KERNEL static int bitset_list_zero_bytes(int count, const unsigned char *bytes, int *list) {
    int size = 0, k = 0;
    for (; WDRO_HYPERSPARSE && k + 32 <= count; k += 32) {
        uint32_t word = 0;
        for (int bit = 0; bit < 32; bit++) {
            word |= (uint32_t)(bytes[k + bit] == 0) << bit;
        }
        size = bitset_append(word, k, list, size);
    }
    for (; k < count; k++) {
        list[size] = k;
        size += bytes[k] == 0;
    }
    return size;
}

int wdro_list_zero_bytes(int count, const unsigned char *bytes, int *list) {
    return bitset_list_zero_bytes(count, bytes, list);
}
