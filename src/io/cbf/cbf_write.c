/* A cone program as a CBF file: free variables, and the problem's rows as the constraints. */
#include "base/traps.h"
#include "io/text/entries.h"
#include "io/text/number.h"
#include "wdro_formats.h"

#include <stdlib.h>

/* Many readers refuse a second-order cone without a tail, which only says that its head is >= 0. */
static const char *cone_name(wdro_cone cone) {
    switch (cone.kind) {
    case WDRO_CONE_ZERO:
        return "L=";
    case WDRO_CONE_SECOND_ORDER:
        return cone.size > 1 ? "Q" : "L+";
    case WDRO_CONE_ROTATED:
        return cone.size > 2 ? "QR" : "L+";
    default:
        return "L+";
    }
}

static void write_structure(FILE *file, const wdro_cone_problem *problem) {
    fprintf(file, "VER\n1\n\nOBJSENSE\n%s\n", problem->maximize ? "MAX" : "MIN");
    if (problem->columns > 0) {
        fprintf(file, "\nVAR\n%d 1\nF %d\n", problem->columns, problem->columns);
    }
    int cones = 0;
    for (int k = 0; k < problem->cone_count; k++) {
        cones += problem->cones[k].size > 0;
    }
    if (cones > 0) {
        fprintf(file, "\nCON\n%d %d\n", problem->rows, cones);
    }
    for (int k = 0; k < problem->cone_count; k++) {
        if (problem->cones[k].size > 0) {
            fprintf(file, "%s %d\n", cone_name(problem->cones[k]), problem->cones[k].size);
        }
    }
}

static void write_vector(FILE *file, const char *keyword, const double *values, int length) {
    int nonzeros = 0;
    for (int i = 0; i < length; i++) {
        nonzeros += values[i] != 0;
    }
    if (nonzeros > 0) {
        fprintf(file, "\n%s\n%d\n", keyword, nonzeros);
    }
    for (int i = 0; i < length; i++) {
        if (values[i] != 0) {
            fprintf(file, "%d %s\n", i, wdro_number_text(values[i]).text);
        }
    }
}

static void write_matrix(FILE *file, const Entries *entries) {
    if (entries->count > 0) {
        fprintf(file, "\nACOORD\n%d\n", entries->count);
    }
    for (int k = 0; k < entries->count; k++) {
        wdro_entry entry = entries->items[k];
        fprintf(file, "%d %d %s\n", entry.row, entry.column, wdro_number_text(entry.value).text);
    }
}

wdro_error wdro_write_cbf(FILE *file, const wdro_cone_problem *problem, const char *comment) {
    HOLD_TRAPS;
    Entries entries = {0};
    if (!WDRO_RESERVE(entries, problem->entry_count)) {
        return WDRO_ERROR_MEMORY;
    }
    for (; entries.count < problem->entry_count; entries.count++) {
        entries.items[entries.count] = problem->entries[entries.count];
    }
    wdro_merge_entries(&entries);

    if (comment) { /* a line of CBF holds at most 509 bytes */
        size_t length = strcspn(comment, "\r\n");
        fprintf(file, "# %.*s\n", length < 500 ? (int)length : 500, comment);
    }
    write_structure(file, problem);
    write_vector(file, "OBJACOORD", problem->cost, problem->columns);
    if (problem->constant != 0) {
        fprintf(file, "\nOBJBCOORD\n%s\n", wdro_number_text(problem->constant).text);
    }
    write_matrix(file, &entries);
    write_vector(file, "BCOORD", problem->offset, problem->rows);
    free(entries.items);
    return WDRO_OK;
}
