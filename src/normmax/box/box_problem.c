/* Writes the maximum over a box as a choice of one sign for each column that matters. */
#include "normmax/box/box_problem.h"

BoxProblem wdro_box_carve(Arena *arena, NormShape shape) {
    BoxProblem box = {.width = wdro_box_width(shape)};
    box.column = WDRO_TAKE(arena, int, shape.columns);
    box.linear = WDRO_TAKE(arena, double, shape.columns);
    box.generators = WDRO_TAKE(arena, double, wdro_at(shape.columns, box.width));
    box.center = WDRO_TAKE(arena, double, box.width);
    box.corner = WDRO_TAKE(arena, double, shape.columns);
    return box;
}

double wdro_box_length(const BoxProblem *box, const double *v) {
    const NormObjective *objective = box->global->objective;
    int d = box->global->search->dimension;
    if (objective->kind != GAIN_BOX) {
        return wdro_norm(d, v, objective->exponent);
    }
    double sum = 0;
    for (int k = 0; k < d; k++) {
        sum += wdro_max(objective->up[k], objective->down[k]) * fabs(v[k]);
    }
    return sum;
}

/* Half the width of column j, if the component has a choice there. A column with an infinite bound
 * has none: the ascent has shown that f does not grow that way. */
static double box_half_width(const GlobalSearch *global, int j) {
    const Polyhedron *set = &global->search->set;
    double width = set->upper[j] - set->lower[j];
    return wdro_global_has_column(global, j) && isfinite(width) ? width / 2 : 0;
}

void wdro_box_choose_columns(BoxProblem *box) {
    box->count = 0;
    const GlobalSearch *global = box->global;
    NormMax *search = global->search;
    const NormObjective *objective = global->objective;
    double *influence = search->slope;
    double longest = 0; /* of |t| */
    for (int j = 0; j < search->columns; j++) {
        double half = box_half_width(global, j);
        box->corner[j] = half > 0 ? search->set.lower[j] + half : global->incumbent[j];
        influence[j] = half > 0 ? half * wdro_box_length(box, wdro_map_column(search, j)) : 0;
        longest += influence[j];
    }
    wdro_map_apply(search, box->corner, search->image);
    longest += wdro_box_length(box, search->image);
    double rate = objective->kind == GAIN_BOX ? 1 : objective->weight;
    rate *= objective->kind == GAIN_SQUARE ? 2 * longest : 1;
    for (int j = 0; j < search->columns; j++) {
        double half = box_half_width(global, j);
        double rise = half * wdro_linear_term(objective, j);
        if (fabs(rise) < rate * influence[j]) {
            int i = box->count++;
            for (; i > 0 && influence[box->column[i - 1]] < influence[j]; i--) {
                box->column[i] = box->column[i - 1];
            }
            box->column[i] = j;
        } else if (half > 0) {
            box->corner[j] = wdro_polyhedron_end(&search->set, j, rise);
        }
    }
}

void wdro_box_describe(BoxProblem *box) {
    const GlobalSearch *global = box->global;
    const NormMax *search = global->search;
    wdro_fill(box->width, 0, box->center);
    wdro_map_apply(search, box->corner, box->center);
    for (int k = 0; k < search->dimension; k++) {
        box->center[k] = wdro_global_has_coordinate(global, k) ? box->center[k] : 0;
    }
    box->constant = wdro_global_linear_value(global, box->corner);
    for (int i = 0; i < box->count; i++) {
        int j = box->column[i];
        double half = box_half_width(global, j);
        box->linear[i] = half * wdro_linear_term(global->objective, j);
        wdro_fill(box->width, 0, wdro_box_generator(box, i));
        wdro_axpy(search->dimension, half, wdro_map_column(search, j), wdro_box_generator(box, i));
    }
}
