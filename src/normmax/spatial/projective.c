/* The maximum of a'p + weight |C p| where C p is unbounded on P, so that the norm has no secants.
 *
 * Let V be the best value so far, at p0. For k > 0, m(p) = 1 - a'(p - p0) / (gain at p0 + k) is
 * positive on P once V >= max a'p. Send p to (y, s) = (p, 1) / m(p). The image K is a polyhedron,
 * with P's rays on its face s = 0, and C y is bounded on it unless f grows along a ray. The norm is
 * homogeneous, so
 *
 *     f <= V on P    if and only if    a'y - V s + weight |C y| <= 0 on K,
 *
 * which branch and bound can decide. */
#include "normmax/global_search.h"

/* A maximum over K above this share of the objective's slopes is not that of a flat ray. */
#define PROJECTIVE_FLAT (100 * POLYHEDRON_FLAT)

/* K, while it is written. */
typedef struct {
    wdro_lp_problem problem;
    wdro_entry *entries;
    double *lower, *upper, *row_lower, *row_upper;
} ProjectiveImage;

NormShape wdro_projective_shape(NormShape shape) {
    int constraints = shape.rows + shape.columns;
    return (NormShape){.rows = 2 * constraints + 1,
                       .columns = shape.columns + 1,
                       .entries = 2 * (shape.entries + constraints) + 3 * shape.columns + 1,
                       .dimension = shape.dimension};
}

static ProjectiveImage projective_carve(Arena *arena, NormShape shape) {
    ProjectiveImage image;
    image.entries = WDRO_TAKE(arena, wdro_entry, shape.entries);
    image.lower = WDRO_TAKE(arena, double, shape.columns);
    image.upper = WDRO_TAKE(arena, double, shape.columns);
    image.row_lower = WDRO_TAKE(arena, double, shape.rows);
    image.row_upper = WDRO_TAKE(arena, double, shape.rows);
    image.problem = (wdro_lp_problem){.entries = image.entries,
                                      .lower = image.lower,
                                      .upper = image.upper,
                                      .row_lower = image.row_lower,
                                      .row_upper = image.row_upper};
    return image;
}

void wdro_projective_measure(Arena *arena, NormShape shape) {
    projective_carve(arena, shape);
}

static void projective_add_row(ProjectiveImage *image, const double *row, double lower,
                               double upper) {
    int i = image->problem.rows++;
    image->row_lower[i] = lower;
    image->row_upper[i] = upper;
    for (int j = 0; j < image->problem.columns; j++) {
        if (row[j] != 0) {
            image->entries[image->problem.entry_count++] = (wdro_entry){i, j, row[j]};
        }
    }
}

/* row[columns + 1] gets m, as row'(p, 1). k is the gain's size where p is of order 1. */
static void projective_divisor(const GlobalSearch *global, double *row) {
    NormMax *search = global->search;
    const NormObjective *objective = global->objective;
    int n = search->columns;
    wdro_map_apply(search, global->incumbent, search->image);
    double unit = wdro_gain(objective, search->dimension, search->image) +
                  wdro_gain(objective, search->dimension, search->row_sizes);
    for (int j = 0; j < n; j++) {
        row[j] = wdro_polyhedron_fixes(&search->set, j) ? 0 : -objective->linear[j] / unit;
    }
    row[n] = 1 - wdro_dot(n, row, global->incumbent);
}

/* Each side b'p >= beta of a constraint becomes b'y - beta s >= 0, and m(y, s) = 1 joins them. */
static void projective_load(const GlobalSearch *global) {
    const NormMax *search = global->search;
    const NormProjection *projection = &search->projection;
    int n = search->columns;
    int d = search->dimension;
    Arena arena = wdro_normmax_scratch(search);
    ProjectiveImage image = projective_carve(&arena, projection->search->shape);
    double *row = projection->point;
    image.problem.columns = n + 1;
    wdro_fill(n, -HUGE_VAL, image.lower);
    image.lower[n] = 0;
    wdro_fill(n + 1, HUGE_VAL, image.upper);
    for (int side = 0; side < 2 * (n + search->set.rows); side++) {
        if (wdro_polyhedron_side(&search->set, side, row)) {
            bool equality = wdro_polyhedron_width(&search->set, side) == 0;
            projective_add_row(&image, row, 0, equality ? 0 : HUGE_VAL);
        }
    }
    projective_divisor(global, row);
    projective_add_row(&image, row, 1, 1);
    wdro_normmax_load(projection->search, &image.problem);
    wdro_copy(n * d, search->map, projection->map);
    wdro_fill(d, 0, projection->map + wdro_at(n, d));
    wdro_normmax_set_map(projection->search, projection->map);
}

/* A bound on the maximum over K, with V at the cutoff; infinite unless it is about 0 or less.
 * Leaves K's best point, or a ray along which there is none, in the projection's `point`. */
static double projective_maximize(const GlobalSearch *global) {
    const NormProjection *projection = &global->search->projection;
    int n = global->search->columns;
    NormObjective objective = *global->objective;
    double slopes = wdro_max_abs(n, objective.linear) + objective.weight * global->search->map_size;
    ProofLimits limits = {.absolute =
                              wdro_min(global->cutoff - global->value, POLYHEDRON_FLAT * slopes),
                          .enough = PROJECTIVE_FLAT * slopes,
                          .stop = global->limits->stop};
    wdro_copy(n, objective.linear, projection->linear);
    projection->linear[n] = -global->cutoff;
    objective.linear = projection->linear;
    wdro_copy(n, global->incumbent, projection->point);
    projection->point[n] = 1;
    NormOutcome start = wdro_normmax_ascend(projection->search, &objective, projection->point);
    if (start.status != NORMMAX_LOCAL || start.value > limits.enough) {
        return HUGE_VAL;
    }
    GlobalSearch inner = {.search = projection->search,
                          .objective = &objective,
                          .limits = &limits,
                          .incumbent = projection->point,
                          .value = start.value,
                          .rounding = POLYHEDRON_FLAT * slopes / 100,
                          .tolerance_share = 0.5};
    wdro_global_enter(&inner, WDRO_NONE);
    double bound = wdro_branch_and_bound(&inner);
    if (inner.status == WDRO_UNBOUNDED) {
        wdro_copy(n, projection->search->trial, projection->point);
    }
    return inner.status == WDRO_OPTIMAL && bound <= limits.enough ? bound : HUGE_VAL;
}

double wdro_projective_search(GlobalSearch *global) {
    NormMax *search = global->search;
    const NormObjective *objective = global->objective;
    int d = search->dimension;
    double *u = search->gradient;
    wdro_fill(d, 0, u);
    wdro_global_try_gradient(global); /* V >= max a'p */
    while (!wdro_global_halted(global)) {
        double cutoff = global->cutoff;
        projective_load(global);
        double excess = projective_maximize(global);
        /* If K's point is above 0, the norm's gradient there leads to a better vertex or a ray. */
        wdro_map_apply(search, search->projection.point, u);
        wdro_norm_gradient(d, u, objective->exponent, u);
        wdro_scale(d, objective->weight, u);
        if (wdro_global_try_gradient(global) && global->value <= cutoff) {
            return cutoff + wdro_max(excess, 0);
        }
    }
    return HUGE_VAL;
}
