/* The maximum of f over a box, as a choice of one sign for each column. */
#include "normmax/box/box_search.h"

#include "base/random.h"

/* The sphere decoder serves the exponents from this one to 2, where a quadratic fits the norm. */
#define SIGNS_DECODED_FROM 1.3

/* From this many signs on, a proof costs far more than restarts of the ascent. */
enum { SIGNS_RESTART_FROM = 28, SIGNS_RESTARTS_PER_SIGN = 2 };

static Signs signs_carve(Arena *arena, NormShape shape) {
    Signs signs = {.width = wdro_signs_width(shape)};
    signs.column = WDRO_TAKE(arena, int, shape.columns);
    signs.rises = WDRO_TAKE(arena, double, shape.columns);
    signs.arms = WDRO_TAKE(arena, double, wdro_at(shape.columns, signs.width));
    signs.centre = WDRO_TAKE(arena, double, signs.width);
    signs.corner = WDRO_TAKE(arena, double, shape.columns);
    return signs;
}

void wdro_signs_measure(Arena *arena, NormShape shape) {
    signs_carve(arena, shape);
    Arena sphere = *arena;
    Arena fixing = *arena;
    wdro_dolls_measure(arena, shape);
    wdro_sphere_measure(&sphere, shape);
    wdro_fixing_measure(&fixing, shape);
    *arena = wdro_larger_need(*arena, wdro_larger_need(sphere, fixing));
}

double wdro_signs_length(const Signs *signs, const double *v) {
    const NormObjective *objective = signs->proof->objective;
    int d = signs->proof->search->dimension;
    if (objective->kind != GAIN_BOX) {
        return wdro_norm(d, v, objective->exponent);
    }
    double sum = 0;
    for (int k = 0; k < d; k++) {
        sum += wdro_max(objective->up[k], objective->down[k]) * fabs(v[k]);
    }
    return sum;
}

/* Half the width of column j, if the part has a choice there. A column with an infinite bound has
 * none: the ascent has shown that f does not grow that way. */
static double signs_half_width(const Proof *proof, int j) {
    const Polyhedron *set = &proof->search->set;
    double width = set->upper[j] - set->lower[j];
    return wdro_proof_has_column(proof, j) && isfinite(width) ? width / 2 : 0;
}

/* Gives a sign to each column with a choice, unless its linear term outweighs anything that the
 * gain can do. `corner` becomes the centre of what remains of the box. */
static void signs_choose_columns(Signs *signs) {
    const Proof *proof = signs->proof;
    NormMax *search = proof->search;
    const NormObjective *objective = proof->objective;
    double *influence = search->slope;
    double reach = 0; /* of |t| */
    for (int j = 0; j < search->columns; j++) {
        double half = signs_half_width(proof, j);
        signs->corner[j] = half > 0 ? search->set.lower[j] + half : proof->best[j];
        influence[j] = half > 0 ? half * wdro_signs_length(signs, wdro_map_column(search, j)) : 0;
        reach += influence[j];
    }
    wdro_map_apply(search, signs->corner, search->image);
    reach += wdro_signs_length(signs, search->image);
    double rate = objective->kind == GAIN_BOX ? 1 : objective->weight;
    rate *= objective->kind == GAIN_SQUARE ? 2 * reach : 1;
    for (int j = 0; j < search->columns; j++) {
        double half = signs_half_width(proof, j);
        double rise = half * wdro_linear_term(objective, j);
        if (fabs(rise) < rate * influence[j]) {
            int i = signs->count++;
            for (; i > 0 && influence[signs->column[i - 1]] < influence[j]; i--) {
                signs->column[i] = signs->column[i - 1];
            }
            signs->column[i] = j;
        } else if (half > 0) {
            signs->corner[j] = wdro_polyhedron_end(&search->set, j, rise);
        }
    }
}

static void signs_describe(Signs *signs) {
    const Proof *proof = signs->proof;
    const NormMax *search = proof->search;
    wdro_fill(signs->width, 0, signs->centre);
    wdro_map_apply(search, signs->corner, signs->centre);
    for (int k = 0; k < search->dimension; k++) {
        signs->centre[k] = wdro_proof_has_coordinate(proof, k) ? signs->centre[k] : 0;
    }
    signs->constant = wdro_proof_linear_value(proof, signs->corner);
    for (int i = 0; i < signs->count; i++) {
        int j = signs->column[i];
        double half = signs_half_width(proof, j);
        signs->rises[i] = half * wdro_linear_term(proof->objective, j);
        wdro_fill(signs->width, 0, wdro_signs_arm(signs, i));
        wdro_axpy(search->dimension, half, wdro_map_column(search, j), wdro_signs_arm(signs, i));
    }
}

/* Ascends from the best point with some of its signs drawn anew. P is too large for a table,
 * so the ascent leaves the scratch alone. */
static void signs_restart(const Signs *signs) {
    Proof *proof = signs->proof;
    Random random = {0};
    for (int run = 0; run < SIGNS_RESTARTS_PER_SIGN * signs->count && !wdro_proof_halted(proof);
         run++) {
        wdro_copy(proof->search->columns, proof->best, signs->corner);
        for (int i = 0; i < signs->count; i++) {
            if (wdro_random_below(&random, 3) <= run % 3) {
                wdro_signs_set(signs, i, wdro_random_uniform(&random, -1, 1));
            }
        }
        if (wdro_normmax_ascend(proof->search, proof->objective, signs->corner).status ==
            NORMMAX_LOCAL) {
            wdro_proof_offer(proof, signs->corner);
        }
    }
}

double wdro_signs_search(Proof *proof) {
    const NormObjective *objective = proof->objective;
    Arena arena = wdro_normmax_scratch(proof->search);
    Signs signs = signs_carve(&arena, proof->search->shape);
    signs.proof = proof;
    signs_choose_columns(&signs);
    if (signs.count >= SIGNS_RESTART_FROM) {
        signs_restart(&signs);
        signs.count = 0;
        signs_choose_columns(&signs);
    }
    if (signs.count == 0) {
        wdro_proof_offer(proof, signs.corner);
        return proof->part_value;
    }
    signs_describe(&signs);
    if (objective->kind == GAIN_BOX) {
        return wdro_fixing_search(&signs, arena);
    }
    bool relaxable = signs.count >= SPHERE_FEWEST_SIGNS && signs.count <= SPHERE_MOST_SIGNS;
    if (relaxable && objective->exponent >= SIGNS_DECODED_FROM && objective->exponent <= 2) {
        return wdro_sphere_search(&signs, arena, true);
    }
    double bound = wdro_dolls_search(&signs, arena);
    if (relaxable && bound > proof->cutoff) {
        bound = wdro_min(bound, wdro_sphere_search(&signs, arena, false));
    }
    return bound;
}
