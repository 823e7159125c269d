/* The master's cuts: which are kept, for how long, and what they say about a point. */
#include "robust/benders/cut_pool.h"

#include <string.h>

/* A cut without a multiplier for this many solves is dropped. */
enum { CUT_MAX_AGE = 8 };
#define MASTER_LARGEST_TERMS 1e4

void wdro_estimate_trial(Master *master) {
    int n = master->model->first;
    wdro_copy(n + 1, master->trial.point, master->values);
    wdro_fill(master->theta_count, 0, master->values + n + 1);
    wdro_fill(master->theta_count, -WDRO_INFINITY, master->trial.theta);
    for (int c = 0; c < master->cut_count; c++) {
        int theta = master->cuts[c].origin.theta;
        if (theta != WDRO_NONE) {
            double value =
                wdro_simplex_row_excess(master->lp, master->own_rows + c, master->values);
            master->trial.theta[theta] =
                wdro_max(value * master->cuts[c].scale, master->trial.theta[theta]);
        }
    }
}

/* Returns whether the estimate violated the cut by more than `allowed`. */
static bool raise_estimate(const Master *master, ModelPoint *estimate, const double *cut, int theta,
                           bool equality, double allowed) {
    double value = wdro_dot(wdro_point_size(master->model), cut, estimate->point);
    if (theta == WDRO_NONE) {
        bool violated = (equality ? fabs(value) : value) > allowed;
        estimate->feasible = estimate->feasible && !violated;
        return violated;
    }
    double known = estimate->theta[theta];
    estimate->theta[theta] = wdro_max(value, known);
    return value > known + allowed;
}

static unsigned char *ray_rows_of(const Master *master, int cut) {
    return master->ray_rows + wdro_at(cut, wdro_ray_rows_length(master->model));
}

static void drop_marked_cuts(Master *master) {
    int kept = 0;
    for (int r = 0; r < master->own_rows; r++) {
        master->drop[r] = false;
    }
    for (int c = 0; c < master->cut_count; c++) {
        if (!master->drop[master->own_rows + c]) {
            memmove(ray_rows_of(master, kept), ray_rows_of(master, c),
                    (size_t)wdro_ray_rows_length(master->model));
            master->cuts[kept++] = master->cuts[c];
        }
    }
    master->cut_count = kept;
    wdro_simplex_remove_rows(master->lp, master->drop);
}

/* Feasibility cuts are dear to find again, so they go only when the pool is short of room. */
static bool is_stale(const Master *master, int cut, int max_age) {
    bool spared = master->cuts[cut].origin.theta == WDRO_NONE && max_age == CUT_MAX_AGE;
    return master->cuts[cut].age >= max_age && !spared;
}

/* Drops the cuts that have been idle for so long, if there are at least `least` of them. */
static void drop_stale_cuts(Master *master, int max_age, int least) {
    int stale = 0;
    for (int c = 0; c < master->cut_count; c++) {
        master->drop[master->own_rows + c] = is_stale(master, c, max_age);
        stale += master->drop[master->own_rows + c];
    }
    if (stale >= least) {
        drop_marked_cuts(master);
    }
}

static void make_room(Master *master) {
    int max_age = CUT_MAX_AGE;
    while (master->cut_count == master->max_cuts && max_age > 0) {
        drop_stale_cuts(master, max_age--, 1);
    }
}

/* The LP's tolerance is absolute, and finer than the rounding in a row with huge terms. */
static double row_scale(const Master *master, const double *cut) {
    double terms = 0;
    for (int j = 0; j < wdro_point_size(master->model); j++) {
        terms += fabs(cut[j] * master->trial.point[j]);
    }
    int exponent = 0;
    frexp(wdro_clamp(terms / MASTER_LARGEST_TERMS, 0.5, 1e30), &exponent);
    return ldexp(1, exponent);
}

/* As the row  (cut - level) / scale <= 0. */
static bool append_cut(Master *master, const double *cut, int theta, bool equality, double scale) {
    int n = master->model->first;
    double noise = 1e-14 * wdro_max_abs(n, cut);
    int count = 0;
    for (int j = 0; j <= n; j++) {
        if (fabs(cut[j]) > (j < n ? noise : 0)) {
            master->columns[count] = j;
            master->values[count++] = cut[j] / scale;
        }
    }
    if (theta != WDRO_NONE) {
        master->columns[count] = n + 1 + theta;
        master->values[count++] = -1 / scale;
    }
    double bound = -cut[n + 1] / scale;
    return master->cut_count < master->max_cuts &&
           wdro_simplex_add_row(master->lp, count, master->columns, master->values,
                                equality ? bound : -WDRO_INFINITY, bound);
}

static bool offer_cut(Master *master, const double *cut, CutOrigin origin, const double *ray,
                      bool equality) {
    double scale = row_scale(master, cut);
    double allowed = scale * (ray ? master->feasibility_tolerance : master->tolerance);
    raise_estimate(master, &master->center, cut, origin.theta, equality, allowed);
    if (!raise_estimate(master, &master->trial, cut, origin.theta, equality, allowed)) {
        return false;
    }
    make_room(master);
    if (!append_cut(master, cut, origin.theta, equality, scale)) {
        master->refused++;
        return true;
    }
    master->added++;
    unsigned char *bits = ray_rows_of(master, master->cut_count);
    memset(bits, 0, (size_t)wdro_ray_rows_length(master->model));
    for (int r = 0; ray && r < master->model->rows; r++) {
        bits[r / 8] |= (unsigned char)((fabs(ray[r]) > 1e-9) << r % 8);
    }
    master->cuts[master->cut_count++] = (PooledCut){origin, 0, (float)scale};
    if (origin.theta != WDRO_NONE && !wdro_theta_has_cut(master, origin.theta)) {
        int column = master->model->first + 1 + origin.theta;
        master->lower[column] = -WDRO_INFINITY;
        master->upper[column] = WDRO_INFINITY;
        wdro_simplex_set_bounds(master->lp, column, -WDRO_INFINITY, WDRO_INFINITY);
    }
    return true;
}

void wdro_master_add_cut(Master *master, const double *cut, CutOrigin origin) {
    offer_cut(master, cut, origin, NULL, false);
}

bool wdro_master_add_ray_cut(Master *master, const double *cut, CutOrigin origin, const double *ray,
                             bool equality) {
    return offer_cut(master, cut, origin, ray, equality);
}

void wdro_master_forget(Master *master, int theta, int source) {
    for (int c = 0; c < master->cut_count; c++) {
        const CutOrigin *origin = &master->cuts[c].origin;
        master->drop[master->own_rows + c] = origin->theta == theta && origin->source == source;
    }
    drop_marked_cuts(master);
}

void wdro_master_restart(Master *master) {
    int n = master->model->first;
    for (int c = 0; c < master->cut_count; c++) {
        master->drop[master->own_rows + c] = master->cuts[c].origin.theta != WDRO_NONE;
    }
    drop_marked_cuts(master);
    for (int j = n + 1; j <= n + master->theta_count; j++) {
        master->lower[j] = master->upper[j] = 0;
        wdro_simplex_set_bounds(master->lp, j, 0, 0);
    }
}

void wdro_age_cuts(Master *master, const double *row_duals) {
    for (int c = 0; c < master->cut_count; c++) {
        bool binds = row_duals[master->own_rows + c] != 0;
        master->cuts[c].age = binds ? 0 : master->cuts[c].age + 1;
    }
    /* Fewer would not be worth a new factorization. */
    drop_stale_cuts(master, CUT_MAX_AGE, master->cut_count / 4 + 1);
}

void wdro_master_explain(const Master *master, Solution *solution) {
    const double *ray = wdro_simplex_solution(master->lp)->ray;
    double noise = 1e-9 * wdro_max_abs(master->own_rows + master->cut_count, ray);
    for (int r = 0; r < master->own_rows; r++) {
        solution->rows[master->model->rows + r] = fabs(ray[r]) > noise;
    }
    solution->cause = WDRO_CAUSE_RECOURSE;
    for (int c = 0; c < master->cut_count; c++) {
        const CutOrigin *origin = &master->cuts[c].origin;
        if (origin->theta != WDRO_NONE || !(fabs(ray[master->own_rows + c]) > noise)) {
            continue;
        }
        for (int r = 0; r < master->model->rows; r++) {
            solution->rows[r] = solution->rows[r] || (ray_rows_of(master, c)[r / 8] >> r % 8 & 1);
        }
        if (origin->parameter != WDRO_NONE) {
            solution->cause = WDRO_CAUSE_PARAMETER;
            solution->parameter = origin->parameter;
            solution->sample = origin->source;
        } else if (origin->source != WDRO_NONE && solution->cause != WDRO_CAUSE_PARAMETER) {
            solution->cause = WDRO_CAUSE_SAMPLE;
            solution->sample = origin->source;
        }
    }
}
