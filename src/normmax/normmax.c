/* Loading P and C, and what each makes stale. */
#include "normmax/search.h"

static void normmax_forget_map(NormMax *search) {
    search->table.mapped = false;
    search->table.exponent = 0;
    search->axes.kind = AXES_UNKNOWN;
    search->has_components = false;
}

void wdro_normmax_load(NormMax *search, const wdro_lp_problem *polyhedron) {
    wdro_polyhedron_load(&search->set, polyhedron);
    search->columns = polyhedron->columns;
    search->table.ready = false;
    search->table.failed_room = 0;
    normmax_forget_map(search);
}

void wdro_normmax_set_map(NormMax *search, const double *map) {
    int d = search->dimension;
    search->map = map;
    wdro_fill(d, 0, search->row_sizes);
    for (int j = 0; j < search->columns; j++) {
        const double *column = wdro_map_column(search, j);
        for (int k = 0; k < d; k++) {
            search->row_sizes[k] = wdro_max(fabs(column[k]), search->row_sizes[k]);
        }
    }
    search->map_size = wdro_max_abs(d, search->row_sizes);
    normmax_forget_map(search);
}
