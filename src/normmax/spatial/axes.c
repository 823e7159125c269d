/* The axes of branch and bound, t_k = w_k'p, and their ranges over P.
 *
 * The w_k are the rows of C. The 2-norm does not change under rotation, so there they are turned to
 * C's singular directions, where a few long axes carry most of the norm. */
#include "normmax/global_search.h"

/* Rows this close to orthogonal are left alone: any rotation is valid, however rough. */
#define AXES_COSINE 0.01
enum { AXES_SWEEPS = 6 };

/* A Jacobi rotation that makes two rows orthogonal over the columns that can move. */
static bool axes_rotate_pair(const Polyhedron *set, double *x, double *y) {
    double xx = 0;
    double yy = 0;
    double xy = 0;
    for (int j = 0; j < set->columns; j++) {
        if (!wdro_polyhedron_fixes(set, j)) {
            xx += x[j] * x[j];
            yy += y[j] * y[j];
            xy += x[j] * y[j];
        }
    }
    if (fabs(xy) <= AXES_COSINE * sqrt(xx) * sqrt(yy)) {
        return false;
    }
    double cotangent = (yy - xx) / (2 * xy); /* of twice the angle */
    double tangent = copysign(1, cotangent) / (fabs(cotangent) + sqrt(1 + cotangent * cotangent));
    double cosine = 1 / sqrt(1 + tangent * tangent);
    for (int j = 0; j < set->columns; j++) {
        double old = x[j];
        x[j] = cosine * (old - tangent * y[j]);
        y[j] = cosine * (y[j] + tangent * old);
    }
    return true;
}

static void axes_rotate(NormMax *search) {
    int n = search->columns;
    double *rows = search->axes.rows;
    bool turned = true;
    for (int sweep = 0; sweep < AXES_SWEEPS && turned; sweep++) {
        turned = false;
        for (int k = 0; k < search->dimension; k++) {
            for (int l = 0; l < k; l++) {
                turned |=
                    axes_rotate_pair(&search->set, rows + wdro_at(k, n), rows + wdro_at(l, n));
            }
        }
    }
}

wdro_status wdro_axes_maximize(NormMax *search, int k, double sign) {
    int n = search->columns;
    double unit = search->axes.own_units ? search->row_sizes[k] : search->map_size;
    wdro_copy(n, search->axes.rows + wdro_at(k, n), search->slope);
    wdro_scale(n, sign, search->slope);
    return wdro_polyhedron_maximize(&search->set, search->slope, unit, search->trial);
}

bool wdro_axes_prepare(NormMax *search, AxesKind kind, bool own_units) {
    NormAxes *axes = &search->axes;
    int n = search->columns;
    int d = search->dimension;
    if (axes->kind == kind && axes->own_units == own_units) {
        return true;
    }
    axes->kind = AXES_UNKNOWN;
    axes->own_units = own_units;
    for (int k = 0; k < d; k++) {
        for (int j = 0; j < n; j++) {
            axes->rows[wdro_at(k, n) + (size_t)j] = wdro_map_column(search, j)[k];
        }
    }
    if (kind == AXES_ROTATED) {
        axes_rotate(search);
    }
    for (int side = 0; side < 2 * d; side++) {
        int k = side % d;
        double sign = side < d ? -1 : 1;
        wdro_status status = wdro_axes_maximize(search, k, sign);
        if (status != WDRO_OPTIMAL && status != WDRO_UNBOUNDED) {
            return false;
        }
        double end = wdro_dot(n, axes->rows + wdro_at(k, n), search->trial);
        (side < d ? axes->low : axes->high)[k] = status == WDRO_OPTIMAL ? end : sign * HUGE_VAL;
    }
    axes->kind = kind;
    return true;
}
