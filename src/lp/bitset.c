/* Lists of indices, by way of bits. Vector instructions test 64 entries into one word, and only its
 * bits cost a step each. */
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
    int size = 0;
    for (int first = 0; first < count; first += FILTER_STRETCH) {
        uint64_t word = 0, length = (uint64_t)(count - first < FILTER_STRETCH ? count - first
                                                                              : FILTER_STRETCH);
        for (uint64_t bit = 0; bit < length; bit++) {
            word |= (uint64_t)(values[(uint64_t)first + bit] != 0) << bit;
        }
        size = bitset_append(word, first, list, size);
    }
    return size;
}

int wdro_list_nonzeros(int count, const double *values, int *list) {
    return bitset_list_nonzeros(count, values, list);
}

WDRO_KERNEL static int bitset_list_zero_bytes(int count, const unsigned char *bytes, int *list) {
    enum { STRETCH = (FILTER_STRETCH + 1) / 2 };
    int size = 0;
    for (int first = 0; first < count; first += STRETCH) {
        uint32_t word = 0;
        for (int bit = 0, length = count - first < STRETCH ? count - first : STRETCH; bit < length;
             bit++) {
            word |= (uint32_t)(bytes[first + bit] == 0) << bit;
        }
        size = bitset_append(word, first, list, size);
    }
    return size;
}

int wdro_list_zero_bytes(int count, const unsigned char *bytes, int *list) {
    return bitset_list_zero_bytes(count, bytes, list);
}
