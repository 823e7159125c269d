/* A sparse matrix stored line after line: assembly and transposition, both by counting sort, and
 * products with long lines. */
#include "lp/lu/sparse.h"

#include "base/simd.h"
#include "base/vector.h"

#include <string.h>

PackedLines wdro_packed_carve(Arena *arena, size_t lines, size_t entries) {
    PackedLines packed;
    packed.start = WDRO_TAKE(arena, int, lines + 1);
    packed.index = WDRO_TAKE(arena, int, entries);
    packed.value = WDRO_TAKE(arena, double, entries);
    return packed;
}

/* Turns each line's count into its end. Filling the lines backwards then leaves their starts. */
static void packed_accumulate(int lines, int *start) {
    for (int line = 0; line < lines; line++) {
        start[line + 1] += start[line];
    }
}

static void packed_prepend(PackedLines *lines, int line, int index, double value) {
    int at = --lines->start[line];
    lines->index[at] = index;
    lines->value[at] = value;
}

void wdro_packed_transpose(int lines, int length, const PackedLines *from, PackedLines *to) {
    memset(to->start, 0, ((size_t)length + 1) * sizeof(int));
    for (int k = 0, end = from->start[lines]; k < end; k++) {
        to->start[from->index[k]]++;
    }
    packed_accumulate(length, to->start);
    for (int line = lines - 1; line >= 0; line--) {
        for (int k = from->start[line + 1] - 1, first = from->start[line]; k >= first; k--) {
            packed_prepend(to, from->index[k], line, from->value[k]);
        }
    }
}

/* In sorted lines, repeated entries are neighbours. */
static void packed_merge_repeats(int count, PackedLines *lines) {
    int kept = 0;
    for (int line = 0, k = 0; line < count; line++) {
        int end = lines->start[line + 1];
        lines->start[line] = kept;
        while (k < end) {
            int index = lines->index[k];
            double sum = 0;
            for (; k < end && lines->index[k] == index; k++) {
                sum += lines->value[k];
            }
            if (sum != 0) {
                lines->index[kept] = index;
                lines->value[kept++] = sum;
            }
        }
    }
    lines->start[count] = kept;
}

void wdro_packed_assemble(int rows, int columns, int count, const wdro_entry *entries,
                          PackedLines *by_row, PackedLines *scratch) {
    memset(scratch->start, 0, ((size_t)columns + 1) * sizeof(int));
    for (int k = 0; k < count; k++) {
        scratch->start[entries[k].column]++;
    }
    packed_accumulate(columns, scratch->start);
    for (int k = count - 1; k >= 0; k--) {
        packed_prepend(scratch, entries[k].column, entries[k].row, entries[k].value);
    }
    wdro_packed_transpose(columns, rows, scratch, by_row);
    packed_merge_repeats(rows, by_row);
}

static inline bool packed_starts_run(const int *index) {
    return index[PACKED_RUN - 1] - index[0] == PACKED_RUN - 1;
}

WDRO_KERNEL static void packed_scatter_kernel(int count, const int *restrict index,
                                              const double *restrict value, double factor,
                                              double *restrict y) {
    for (; count >= PACKED_RUN; count -= PACKED_RUN, index += PACKED_RUN, value += PACKED_RUN) {
        if (packed_starts_run(index)) {
            double *run = y + index[0];
            WDRO_INDEPENDENT
            for (int lane = 0; lane < PACKED_RUN; lane++) {
                run[lane] += factor * value[lane];
            }
        } else {
            for (int lane = 0; lane < PACKED_RUN; lane++) {
                y[index[lane]] += factor * value[lane];
            }
        }
    }
    for (int k = 0; k < count; k++) {
        y[index[k]] += factor * value[k];
    }
}

WDRO_KERNEL static double packed_gather_kernel(int count, const int *index, const double *value,
                                               const double *x) {
    double sums[PACKED_RUN] = {0}, even = 0, odd = 0;
    for (; count >= PACKED_RUN; count -= PACKED_RUN, index += PACKED_RUN, value += PACKED_RUN) {
        if (packed_starts_run(index)) {
            const double *run = x + index[0];
            WDRO_INDEPENDENT
            for (int lane = 0; lane < PACKED_RUN; lane++) {
                sums[lane] += value[lane] * run[lane];
            }
        } else {
            for (int lane = 0; lane < PACKED_RUN; lane += 2) {
                even += value[lane] * x[index[lane]];
                odd += value[lane + 1] * x[index[lane + 1]];
            }
        }
    }
    for (int k = 0; k < count; k++) {
        even += value[k] * x[index[k]];
    }
    for (int lane = 0; lane < PACKED_RUN; lane++) {
        odd += sums[lane];
    }
    return even + odd;
}

void wdro_packed_scatter_runs(const PackedLines *lines, int first, int end, double factor,
                              double *y) {
    packed_scatter_kernel(end - first, lines->index + first, lines->value + first, factor, y);
}

double wdro_packed_gather_runs(const PackedLines *lines, int first, int end, const double *x) {
    return packed_gather_kernel(end - first, lines->index + first, lines->value + first, x);
}
