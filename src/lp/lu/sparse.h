/* A sparse matrix stored line after line, where a line is a row or a column. */
#ifndef WDRO_LP_LU_SPARSE_H
#define WDRO_LP_LU_SPARSE_H

#include "base/arena.h"
#include "base/features.h"

typedef struct {
    int *start;    /* [lines + 1] line k is at start[k] .. start[k + 1] - 1 */
    int *index;    /* [entries] */
    double *value; /* [entries] */
} PackedLines;

PackedLines wdro_packed_carve(Arena *arena, size_t lines, size_t entries);

/* Sorts a problem's entries into rows, adding up repeated ones and leaving out zeros. `scratch` has
 * room for the columns. */
void wdro_packed_assemble(int rows, int columns, int count, const wdro_entry *entries,
                          PackedLines *by_row, PackedLines *scratch);

/* `from` has `lines` lines of this `length`. The lines of `to` come out sorted. */
void wdro_packed_transpose(int lines, int length, const PackedLines *from, PackedLines *to);

/* Where an entry that the line holds is stored. */
static inline int wdro_packed_find(const PackedLines *lines, int line, int index) {
    int at = lines->start[line];
    while (lines->index[at] != index) {
        at++;
    }
    return at;
}

/* y += factor * (entries first .. end - 1), which may be in any order. */
static inline void wdro_packed_scatter(const PackedLines *lines, int first, int end, double factor,
                                       double *y) {
    for (int k = first; k < end; k++) {
        y[lines->index[k]] += factor * lines->value[k];
    }
}

static inline double wdro_packed_gather(const PackedLines *lines, int first, int end,
                                        const double *x) {
    double sum = 0;
    for (int k = first; k < end; k++) {
        sum += lines->value[k] * x[lines->index[k]];
    }
    return sum;
}

/* The same for increasing indices. Where they are consecutive, vector instructions do the work. */
void wdro_packed_scatter_runs(const PackedLines *lines, int first, int end, double factor,
                              double *y);
double wdro_packed_gather_runs(const PackedLines *lines, int first, int end, const double *x);

enum { PACKED_RUN = 8 };

/* Whether a line is long enough to repay the call. */
static inline bool wdro_packed_is_long(int first, int end) {
    return WDRO_FULL_BUILD && end - first >= 3 * PACKED_RUN;
}

/* y += factor * line, for a sorted line. */
static inline void wdro_packed_add(const PackedLines *lines, int line, double factor, double *y) {
    int first = lines->start[line], end = lines->start[line + 1];
    if (wdro_packed_is_long(first, end)) {
        wdro_packed_scatter_runs(lines, first, end, factor, y);
    } else {
        wdro_packed_scatter(lines, first, end, factor, y);
    }
}

static inline double wdro_packed_dot(const PackedLines *lines, int line, const double *x) {
    int first = lines->start[line], end = lines->start[line + 1];
    return wdro_packed_is_long(first, end) ? wdro_packed_gather_runs(lines, first, end, x)
                                           : wdro_packed_gather(lines, first, end, x);
}

#endif
