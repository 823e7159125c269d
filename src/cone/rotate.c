/* Rewrites second-order cones as rotated ones. The factors are powers of 2, so no entry rounds. */
#include "cone/rotate.h"

static bool rotate_applies(wdro_cone cone) {
    return cone.kind == WDRO_CONE_SECOND_ORDER && cone.size > 2;
}

bool wdro_rotate_cones(wdro_cone_problem *problem, Arena *arena) {
    wdro_entry *entries = WDRO_TAKE(arena, wdro_entry, 2 * (size_t)problem->entry_count);
    wdro_cone *cones = WDRO_TAKE(arena, wdro_cone, problem->cone_count);
    double *offset = WDRO_TAKE(arena, double, problem->rows);
    int *place = WDRO_TAKE(arena, int, problem->rows); /* in a rewritten cone; 2 for all others */
    bool any = false;
    for (int k = 0, head = 0; place && k < problem->cone_count; head += cones[k++].size) {
        bool applies = rotate_applies(problem->cones[k]);
        cones[k] = problem->cones[k];
        for (int i = 0; i < cones[k].size; i++) {
            offset[head + i] = problem->offset[head + i];
            place[head + i] = applies && i < 2 ? i : 2;
        }
        if (applies) {
            cones[k].kind = WDRO_CONE_ROTATED;
            offset[head] = problem->offset[head] + problem->offset[head + 1];
            offset[head + 1] = 0.5 * (problem->offset[head] - problem->offset[head + 1]);
            any = true;
        }
    }
    if (!any) {
        return false;
    }
    int count = 0;
    for (int e = 0; e < problem->entry_count; e++) {
        wdro_entry entry = problem->entries[e];
        int i = place[entry.row];
        if (i < 2) {
            entry.row -= i;
            entries[count++] =
                (wdro_entry){entry.row + 1, entry.column, (i == 0 ? 0.5 : -0.5) * entry.value};
        }
        entries[count++] = entry;
    }
    problem->entries = entries;
    problem->entry_count = count;
    problem->cones = cones;
    problem->offset = offset;
    return true;
}

void wdro_rotate_multipliers_back(const wdro_cone_problem *given, double *z) {
    for (int k = 0; k < given->cone_count; z += given->cones[k++].size) {
        if (rotate_applies(given->cones[k])) {
            double sum = z[0], difference = 0.5 * z[1];
            z[0] = sum + difference;
            z[1] = sum - difference;
        }
    }
}
