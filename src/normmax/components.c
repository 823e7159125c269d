/* The connected components of a problem, and the incumbent in each.
 *
 * Columns are joined when a row of P or of C holds both; fixed columns join nothing. If the
 * objective is a sum over coordinates, or a norm alone, each component is maximized on its own. */
#include "base/union_find.h"
#include "normmax/global_search.h"

/* Joins column j to `root` (WDRO_NONE for a row's first column), and returns their root. */
static int component_join(NormMax *search, int root, int j) {
    if (wdro_polyhedron_fixes(&search->set, j)) {
        return root;
    }
    return wdro_sets_union(search->column_component, root == WDRO_NONE ? j : root, j);
}

void wdro_find_components(NormMax *search) {
    const Polyhedron *set = &search->set;
    if (search->has_components) {
        return;
    }
    search->has_components = true;
    wdro_sets_reset(search->columns, search->column_component);
    for (int i = 0; i < set->rows; i++) {
        int root = WDRO_NONE;
        for (int e = set->start[i]; e < set->start[i + 1]; e++) {
            root = component_join(search, root, set->column[e]);
        }
    }
    for (int k = 0; k < search->dimension; k++) {
        int root = WDRO_NONE;
        for (int j = 0; j < search->columns; j++) {
            root = wdro_map_column(search, j)[k] != 0 ? component_join(search, root, j) : root;
        }
        search->coordinate_component[k] = root;
    }
    for (int j = 0; j < search->columns; j++) {
        search->column_component[j] = wdro_sets_find(search->column_component, j);
    }
    for (int k = 0; k < search->dimension; k++) {
        int j = search->coordinate_component[k];
        search->coordinate_component[k] = j == WDRO_NONE ? j : search->column_component[j];
    }
}

double wdro_global_linear_value(const GlobalSearch *global, const double *point) {
    double linear = 0;
    for (int j = 0; j < global->search->columns; j++) {
        if (wdro_global_has_column(global, j)) {
            linear += wdro_linear_term(global->objective, j) * point[j];
        }
    }
    return linear;
}

/* Exact if it exceeds the cutoff. */
static double component_value(const GlobalSearch *global, const double *point, double cutoff) {
    NormMax *search = global->search;
    double linear = wdro_global_linear_value(global, point);
    wdro_map_apply(search, point, search->image);
    for (int k = 0; k < search->dimension; k++) {
        search->image[k] = wdro_global_has_coordinate(global, k) ? search->image[k] : 0;
    }
    return linear +
           wdro_gain_above(global->objective, search->dimension, search->image, cutoff - linear);
}

double wdro_global_gap_tolerance(const GlobalSearch *global, double value) {
    const ProofLimits *limits = global->limits;
    return wdro_max(limits->relative * fabs(value), wdro_max(limits->absolute, global->rounding));
}

void wdro_global_enter(GlobalSearch *global, int component) {
    global->component = component;
    global->component_value = component_value(global, global->incumbent, -HUGE_VAL);
    global->cutoff = global->component_value +
                     global->tolerance_share * wdro_global_gap_tolerance(global, global->value);
}

void wdro_global_offer(GlobalSearch *global, const double *point) {
    if (!(component_value(global, point, global->component_value) > global->component_value)) {
        return;
    }
    for (int j = 0; j < global->search->columns; j++) {
        global->incumbent[j] = wdro_global_has_column(global, j) ? point[j] : global->incumbent[j];
    }
    global->value = wdro_objective_value(global->search, global->objective, global->incumbent);
    global->off_vertex = true;
    wdro_global_enter(global, global->component);
    if (global->value > global->limits->enough + global->rounding) {
        global->status = WDRO_LIMIT;
    }
}

bool wdro_global_try_gradient(GlobalSearch *global) {
    NormMax *search = global->search;
    wdro_status status = wdro_maximize_linearization(search, global->objective, search->gradient);
    if (status != WDRO_OPTIMAL) {
        global->status = status;
        return false;
    }
    wdro_global_offer(global, search->trial);
    return true;
}

bool wdro_global_halted(GlobalSearch *global) {
    if (global->status == WDRO_OPTIMAL && wdro_should_stop(global->limits->stop)) {
        global->status = WDRO_LIMIT;
    }
    return global->status != WDRO_OPTIMAL;
}
