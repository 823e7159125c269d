/* The objective f(p) = a'p + gain(C p): its values, its linearizations and its growth on rays. */
#include "normmax/search.h"

void wdro_map_apply(const NormMax *search, const double *p, double *t) {
    wdro_fill(search->dimension, 0, t);
    for (int j = 0; j < search->columns; j++) {
        if (p[j] != 0) {
            wdro_axpy(search->dimension, p[j], wdro_map_column(search, j), t);
        }
    }
}

double wdro_gain(const NormObjective *objective, int dimension, const double *t) {
    if (wdro_gain_has_support(objective)) {
        return wdro_find_move(objective, t, -HUGE_VAL, objective->moves->move).gain;
    }
    if (objective->kind != GAIN_BOX) {
        return wdro_norm_gain(objective, wdro_norm(dimension, t, objective->exponent));
    }
    double sum = 0;
    for (int k = 0; k < dimension; k++) {
        sum += wdro_box_gain(objective, k, t[k]);
    }
    return sum;
}

double wdro_objective_value(NormMax *search, const NormObjective *objective, const double *p) {
    wdro_map_apply(search, p, search->image);
    double linear = objective->linear ? wdro_dot(search->columns, objective->linear, p) : 0;
    return linear + wdro_gain(objective, search->dimension, search->image);
}

static double objective_linear_size(const NormMax *search, const NormObjective *objective) {
    return objective->linear ? wdro_max_abs(search->columns, objective->linear) : 0;
}

/* A norm adds up coordinates, so they share a unit. Under GAIN_BOX each has its own. */
double wdro_slope_scale(const NormMax *search, const NormObjective *objective, const double *u) {
    double scale = 0;
    for (int k = 0; k < search->dimension; k++) {
        double unit = objective->kind == GAIN_BOX ? search->row_sizes[k] : search->map_size;
        scale = wdro_max(scale, fabs(u[k]) * unit);
    }
    return scale + objective_linear_size(search, objective);
}

bool wdro_objective_grows(const NormMax *search, const NormObjective *objective, double rise,
                          const double *image) {
    double scale = 0;
    if (wdro_gain_has_support(objective)) {
        double *move = objective->moves->move;
        if (wdro_farthest_support_move(objective, image, move) >
            POLYHEDRON_FLAT * search->map_size) {
            return true;
        }
        rise += wdro_dot(search->dimension, image, move);
        scale = wdro_slope_scale(search, objective, move);
    } else if (objective->kind == GAIN_BOX) {
        for (int k = 0; k < search->dimension; k++) {
            rise += wdro_max(objective->up[k] * image[k], -objective->down[k] * image[k]);
            scale = wdro_max(scale,
                             wdro_max(objective->up[k], objective->down[k]) * search->row_sizes[k]);
        }
    } else if (objective->weight > 0) {
        double norm = wdro_norm(search->dimension, image, objective->exponent);
        if (objective->kind == GAIN_NORM) {
            rise += objective->weight * norm;
            scale = objective->weight * search->map_size;
        } else if (norm > POLYHEDRON_FLAT * search->map_size) {
            return true;
        }
    }
    return rise > 0 && rise > POLYHEDRON_FLAT * (scale + objective_linear_size(search, objective));
}

wdro_status wdro_maximize_linearization(NormMax *search, const NormObjective *objective,
                                        const double *u) {
    for (int j = 0; j < search->columns; j++) {
        search->slope[j] = wdro_linear_term(objective, j) +
                           wdro_dot(search->dimension, wdro_map_column(search, j), u);
    }
    return wdro_polyhedron_maximize(&search->set, search->slope,
                                    wdro_slope_scale(search, objective, u), search->trial);
}

NormOutcome wdro_outcome_without_vertex(NormMax *search, wdro_status status, double *point) {
    if (status == WDRO_UNBOUNDED) {
        wdro_copy(search->columns, search->trial, point);
        return (NormOutcome){NORMMAX_RAY, HUGE_VAL, HUGE_VAL};
    }
    if (status == WDRO_INFEASIBLE) {
        return (NormOutcome){NORMMAX_EMPTY, -HUGE_VAL, -HUGE_VAL};
    }
    return (NormOutcome){NORMMAX_TROUBLE, -HUGE_VAL, HUGE_VAL};
}
