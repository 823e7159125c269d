/* Cuts that outlive their rows in the master. Branch and bound keeps coming back to regions that it
 * has left, and looking a cut up costs far less than asking the oracle for it again. */
#ifndef WDRO_ROBUST_BENDERS_CUT_ARCHIVE_H
#define WDRO_ROBUST_BENDERS_CUT_ARCHIVE_H

#include "robust/problem/instance.h"

typedef struct {
    int theta;       /* WDRO_NONE for a feasibility cut */
    int start, end;  /* of its nonzero entries */
    double last_use; /* on the archive's clock */
} ArchivedCut;

typedef struct {
    int size;                     /* of a cut, in full */
    int capacity, entry_capacity; /* when either is reached, the cuts that were idle longest go */
    int count;
    double clock; /* the number of searches */
    ArchivedCut *cuts;
    int *indices;
    double *values;
    /* By a search: for each theta, and last for feasibility, the most violated cut or WDRO_NONE. */
    int *violated;
    double *violations;
    double *cut; /* scratch */
} CutArchive;

/* NULL while measuring. */
CutArchive *wdro_cut_archive_carve(Arena *arena, const Instance *instance, int max_thetas);

void wdro_archive_cut(CutArchive *archive, const double *cut, int theta);

/* Sets archive->violated[theta_count + 1] for a point and its thetas. */
void wdro_search_archive(CutArchive *archive, const double *point, const double *theta,
                         int theta_count);

/* The cut in full, until the next call. This counts as a use. */
const double *wdro_recall_cut(CutArchive *archive, int index);

#endif
