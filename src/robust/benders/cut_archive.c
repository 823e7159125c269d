/* Sparse cuts, one after another. */
#include "robust/benders/cut_archive.h"

/* Each node searches the whole archive, which should take no longer than its LP. */
enum { ARCHIVE_CUTS_FOR_EACH_COLUMN = 128, ARCHIVE_MAX_ENTRIES = 1 << 20 };

CutArchive *wdro_cut_archive_carve(Arena *arena, const Instance *instance, int max_thetas) {
    CutArchive measured;
    CutArchive *carved = WDRO_TAKE(arena, CutArchive, 1);
    CutArchive *archive = carved ? carved : &measured;
    int size = wdro_point_size(&instance->model);
    double cuts = (double)ARCHIVE_CUTS_FOR_EACH_COLUMN * (size + max_thetas);
    *archive = (CutArchive){
        .size = size,
        .capacity = wdro_table_size(instance, (int)wdro_min(cuts, ARCHIVE_MAX_ENTRIES / 4.0)),
        .entry_capacity =
            wdro_table_size(instance, (int)wdro_min(cuts * size, ARCHIVE_MAX_ENTRIES))};
    archive->cuts = WDRO_TAKE(arena, ArchivedCut, archive->capacity);
    archive->indices = WDRO_TAKE(arena, int, archive->entry_capacity);
    archive->values = WDRO_TAKE(arena, double, archive->entry_capacity);
    archive->violated = WDRO_TAKE(arena, int, max_thetas + 1);
    archive->violations = WDRO_TAKE(arena, double, max_thetas + 1);
    archive->cut = WDRO_TAKE(arena, double, size);
    return carved;
}

static int archived_entries(const CutArchive *archive) {
    return archive->count > 0 ? archive->cuts[archive->count - 1].end : 0;
}

static bool archive_has_room(const CutArchive *archive) {
    return archive->count < archive->capacity &&
           archived_entries(archive) + archive->size <= archive->entry_capacity;
}

/* Keeps the cuts whose last use is later than the mean. */
static void thin_archive(CutArchive *archive) {
    int count = archive->count;
    double sum = 0;
    for (int c = 0; c < count; c++) {
        sum += archive->cuts[c].last_use;
    }
    archive->count = 0;
    for (int c = 0; c < count; c++) {
        ArchivedCut cut = archive->cuts[c];
        if (cut.last_use * count > sum) {
            int start = archived_entries(archive);
            int end = start;
            for (int e = cut.start; e < cut.end; e++, end++) {
                archive->indices[end] = archive->indices[e];
                archive->values[end] = archive->values[e];
            }
            archive->cuts[archive->count++] = (ArchivedCut){cut.theta, start, end, cut.last_use};
        }
    }
}

void wdro_archive_cut(CutArchive *archive, const double *cut, int theta) {
    if (!archive_has_room(archive)) {
        thin_archive(archive);
    }
    if (!archive_has_room(archive)) {
        return;
    }
    int start = archived_entries(archive);
    int end = start;
    for (int j = 0; j < archive->size; j++) {
        if (cut[j] != 0) {
            archive->indices[end] = j;
            archive->values[end++] = cut[j];
        }
    }
    archive->cuts[archive->count++] = (ArchivedCut){theta, start, end, archive->clock};
}

void wdro_search_archive(CutArchive *archive, const double *point, const double *theta,
                         int theta_count) {
    archive->clock++;
    for (int l = 0; l <= theta_count; l++) {
        archive->violated[l] = WDRO_NONE;
        archive->violations[l] = 0;
    }
    for (int c = 0; c < archive->count; c++) {
        const ArchivedCut *cut = &archive->cuts[c];
        int l = cut->theta == WDRO_NONE ? theta_count : cut->theta;
        double violation = l < theta_count ? -theta[l] : 0;
        for (int e = cut->start; e < cut->end; e++) {
            violation += archive->values[e] * point[archive->indices[e]];
        }
        if (violation > archive->violations[l]) {
            archive->violated[l] = c;
            archive->violations[l] = violation;
        }
    }
}

const double *wdro_recall_cut(CutArchive *archive, int index) {
    ArchivedCut *cut = &archive->cuts[index];
    cut->last_use = archive->clock;
    wdro_fill(archive->size, 0, archive->cut);
    for (int e = cut->start; e < cut->end; e++) {
        archive->cut[archive->indices[e]] = archive->values[e];
    }
    return archive->cut;
}
