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
#include "normmax/proof.h"

/* A maximum over K above this share of the objective's slopes is not that of a level ray. */
#define PROJECTIVE_LEVEL (100 * POLYHEDRON_FLAT)

/* K, while it is written. */
typedef struct {
    wdro_lp_problem problem;
    wdro_entry *entries;
    double *lower, *upper, *row_lower, *row_upper;
} ProjectiveDraft;

NormShape wdro_projective_shape(NormShape shape) {
    int constraints = shape.rows + shape.columns;
    return (NormShape){.rows = 2 * constraints + 1,
                       .columns = shape.columns + 1,
                       .entries = 2 * (shape.entries + constraints) + 3 * shape.columns + 1,
                       .dimension = shape.dimension};
}

static ProjectiveDraft projective_carve(Arena *arena, NormShape shape) {
    ProjectiveDraft draft;
    draft.entries = WDRO_TAKE(arena, wdro_entry, shape.entries);
    draft.lower = WDRO_TAKE(arena, double, shape.columns);
    draft.upper = WDRO_TAKE(arena, double, shape.columns);
    draft.row_lower = WDRO_TAKE(arena, double, shape.rows);
    draft.row_upper = WDRO_TAKE(arena, double, shape.rows);
    draft.problem = (wdro_lp_problem){.entries = draft.entries,
                                      .lower = draft.lower,
                                      .upper = draft.upper,
                                      .row_lower = draft.row_lower,
                                      .row_upper = draft.row_upper};
    return draft;
}

void wdro_projective_measure(Arena *arena, NormShape shape) {
    projective_carve(arena, shape);
}

static void projective_add_row(ProjectiveDraft *draft, const double *row, double lower,
                               double upper) {
    int i = draft->problem.rows++;
    draft->row_lower[i] = lower;
    draft->row_upper[i] = upper;
    for (int j = 0; j < draft->problem.columns; j++) {
        if (row[j] != 0) {
            draft->entries[draft->problem.entry_count++] = (wdro_entry){i, j, row[j]};
        }
    }
}

/* row[columns + 1] gets m, as row'(p, 1). k is the gain's size where p is of order 1. */
static void projective_divisor(const Proof *proof, double *row) {
    NormMax *search = proof->search;
    const NormObjective *objective = proof->objective;
    int n = search->columns;
    wdro_map_apply(search, proof->best, search->image);
    double unit = wdro_gain(objective, search->dimension, search->image) +
                  wdro_gain(objective, search->dimension, search->row_sizes);
    for (int j = 0; j < n; j++) {
        row[j] = wdro_polyhedron_fixes(&search->set, j) ? 0 : -objective->linear[j] / unit;
    }
    row[n] = 1 - wdro_dot(n, row, proof->best);
}

/* Each side b'p >= level of a constraint becomes b'y - level s >= 0, and m(y, s) = 1 joins them. */
static void projective_load(const Proof *proof) {
    const NormMax *search = proof->search;
    const NormProjection *projection = &search->projection;
    int n = search->columns;
    int d = search->dimension;
    Arena arena = wdro_normmax_scratch(search);
    ProjectiveDraft draft = projective_carve(&arena, projection->search->shape);
    double *row = projection->point;
    draft.problem.columns = n + 1;
    wdro_fill(n, -HUGE_VAL, draft.lower);
    draft.lower[n] = 0;
    wdro_fill(n + 1, HUGE_VAL, draft.upper);
    for (int side = 0; side < 2 * (n + search->set.rows); side++) {
        if (wdro_polyhedron_side(&search->set, side, row)) {
            bool equality = wdro_polyhedron_width(&search->set, side) == 0;
            projective_add_row(&draft, row, 0, equality ? 0 : HUGE_VAL);
        }
    }
    projective_divisor(proof, row);
    projective_add_row(&draft, row, 1, 1);
    wdro_normmax_load(projection->search, &draft.problem);
    wdro_copy(n * d, search->map, projection->map);
    wdro_fill(d, 0, projection->map + wdro_at(n, d));
    wdro_normmax_set_map(projection->search, projection->map);
}

/* A bound on the maximum over K, with V at the cutoff; infinite unless it is about 0 or less.
 * Leaves K's best point, or a ray along which there is none, in the projection's `point`. */
static double projective_maximize(const Proof *proof) {
    const NormProjection *projection = &proof->search->projection;
    int n = proof->search->columns;
    NormObjective objective = *proof->objective;
    double slopes = wdro_max_abs(n, objective.linear) + objective.weight * proof->search->map_size;
    ProofLimits limits = {.absolute =
                              wdro_min(proof->cutoff - proof->value, POLYHEDRON_FLAT * slopes),
                          .enough = PROJECTIVE_LEVEL * slopes,
                          .stop = proof->limits->stop};
    wdro_copy(n, objective.linear, projection->linear);
    projection->linear[n] = -proof->cutoff;
    objective.linear = projection->linear;
    wdro_copy(n, proof->best, projection->point);
    projection->point[n] = 1;
    NormOutcome start = wdro_normmax_ascend(projection->search, &objective, projection->point);
    if (start.status != NORMMAX_LOCAL || start.value > limits.enough) {
        return HUGE_VAL;
    }
    Proof inner = {.search = projection->search,
                   .objective = &objective,
                   .limits = &limits,
                   .best = projection->point,
                   .value = start.value,
                   .rounding = POLYHEDRON_FLAT * slopes / 100,
                   .share = 0.5};
    wdro_proof_enter(&inner, WDRO_NONE);
    double bound = wdro_branch_and_bound(&inner);
    if (inner.status == WDRO_UNBOUNDED) {
        wdro_copy(n, projection->search->trial, projection->point);
    }
    return inner.status == WDRO_OPTIMAL && bound <= limits.enough ? bound : HUGE_VAL;
}

double wdro_projective_search(Proof *proof) {
    NormMax *search = proof->search;
    const NormObjective *objective = proof->objective;
    int d = search->dimension;
    double *u = search->gradient;
    wdro_fill(d, 0, u);
    wdro_proof_try_gradient(proof); /* V >= max a'p */
    while (!wdro_proof_halted(proof)) {
        double cutoff = proof->cutoff;
        projective_load(proof);
        double excess = projective_maximize(proof);
        /* If K's point is above 0, the norm's gradient there leads to a better vertex or a ray. */
        wdro_map_apply(search, search->projection.point, u);
        wdro_norm_gradient(d, u, objective->exponent, u);
        wdro_scale(d, objective->weight, u);
        if (wdro_proof_try_gradient(proof) && proof->value <= cutoff) {
            return cutoff + wdro_max(excess, 0);
        }
    }
    return HUGE_VAL;
}
