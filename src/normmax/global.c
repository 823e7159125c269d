/* The global maximum of f over P: which method proves it, and how the parts' bounds add up. */
#include "base/build.h"
#include "normmax/proof.h"

/* No gap below this share of the objective's terms can be told from rounding. */
#define PROVE_ROUNDING 2e-14

/* Signs are the best thing to branch on in a box with up to this many columns a coordinate. */
enum { PROVE_SIGNS_PER_NORM_AXIS = 25, PROVE_SIGNS_PER_BOX_AXIS = 3 };

typedef enum { METHOD_ASCENT, METHOD_SIGNS, METHOD_RANGES } ProofMethod;

static bool prove_is_separable(const NormObjective *objective) {
    if (objective->kind == GAIN_BOX) {
        return true;
    }
    double power = objective->kind == GAIN_SQUARE ? 2 : 1;
    return objective->exponent == power || (power == 1 && !objective->linear);
}

/* |t|_inf is the largest of 2 dimension linear functions, so each takes one LP. */
static double prove_by_coordinates(Proof *proof) {
    NormMax *search = proof->search;
    wdro_proof_enter(proof, WDRO_NONE);
    for (int side = 0; side < 2 * search->dimension; side++) {
        wdro_fill(search->dimension, 0, search->gradient);
        search->gradient[side / 2] = (side % 2 ? -1 : 1) * proof->objective->weight;
        if (!wdro_proof_try_gradient(proof)) {
            return HUGE_VAL;
        }
    }
    return proof->part_value;
}

/* What proves the maximum of the current part. */
static ProofMethod prove_choose_method(const Proof *proof) {
    const NormMax *search = proof->search;
    const NormObjective *objective = proof->objective;
    int columns = 0;
    int coordinates = 0;
    bool box = true;
    for (int j = 0; j < search->columns; j++) {
        if (wdro_proof_has_column(proof, j) && !wdro_polyhedron_fixes(&search->set, j)) {
            columns++;
            box &= !search->set.coupled[j];
        }
    }
    for (int k = 0; k < search->dimension; k++) {
        coordinates += wdro_proof_has_coordinate(proof, k) && search->row_sizes[k] > 0;
    }
    bool has_norm = objective->kind != GAIN_BOX;
    if (coordinates == 0 || (has_norm && objective->weight == 0) || (box && columns <= 1)) {
        return METHOD_ASCENT; /* it is exact on a linear function, or on a segment */
    }
    int per_axis = has_norm ? PROVE_SIGNS_PER_NORM_AXIS : PROVE_SIGNS_PER_BOX_AXIS;
    bool few_signs = WDRO_FULL_BUILD && box && columns <= per_axis * coordinates;
    return few_signs && !(has_norm && isinf(objective->exponent)) ? METHOD_SIGNS : METHOD_RANGES;
}

static bool prove_can_project(const Proof *proof) {
    const NormObjective *objective = proof->objective;
    return proof->status == WDRO_OPTIMAL && proof->search->projection.search &&
           objective->kind == GAIN_NORM && objective->linear && proof->part == WDRO_NONE;
}

/* Searches one part, and returns how far its maximum may lie above the best point. */
static double prove_part(Proof *proof, int part) {
    proof->part = part;
    ProofMethod method = prove_choose_method(proof);
    if (method == METHOD_ASCENT) {
        return 0;
    }
    if (proof->value > proof->limits->enough) {
        return HUGE_VAL;
    }
    wdro_proof_enter(proof, part);
    double bound = method == METHOD_SIGNS ? wdro_signs_search(proof) : wdro_branch_and_bound(proof);
    if (isinf(bound) && prove_can_project(proof)) {
        bound = wdro_projective_search(proof);
    }
    return wdro_max(bound - proof->part_value, 0);
}

/* A bound on f. The parts' gaps add up: exactly for a sum, and at most for a norm. */
static double prove_parts(Proof *proof) {
    NormMax *search = proof->search;
    const NormObjective *objective = proof->objective;
    proof->share = 0.5;
    if (objective->kind == GAIN_NORM && isinf(objective->exponent)) {
        return prove_by_coordinates(proof);
    }
    if (!prove_is_separable(objective)) {
        double gap = prove_part(proof, WDRO_NONE);
        return proof->value + gap;
    }
    wdro_parts_find(search);
    int parts = 0;
    for (int j = 0; j < search->columns; j++) {
        parts += search->column_part[j] == j;
    }
    proof->share /= wdro_max_int(parts, 1);
    double gap = 0;
    for (int j = 0; j < search->columns && isfinite(gap); j++) {
        gap += search->column_part[j] == j ? prove_part(proof, j) : 0;
    }
    return proof->value + gap;
}

/* f at p, with no term allowed to cancel another. */
static double prove_term_size(NormMax *search, const NormObjective *objective, const double *p) {
    double linear = 0;
    wdro_fill(search->dimension, 0, search->image);
    for (int j = 0; j < search->columns; j++) {
        linear += fabs(wdro_linear_term(objective, j) * p[j]);
        for (int k = 0; k < search->dimension; k++) {
            search->image[k] += fabs(wdro_map_column(search, j)[k] * p[j]);
        }
    }
    return linear + wdro_gain(objective, search->dimension, search->image);
}

/* Searches from the local maximum `start`. */
static NormOutcome prove_from(Proof *proof, NormOutcome start) {
    NormMax *search = proof->search;
    proof->value = start.value;
    proof->rounding = PROVE_ROUNDING * prove_term_size(search, proof->objective, proof->best);
    double bound = prove_parts(proof);
    if (proof->status == WDRO_UNBOUNDED) {
        return wdro_outcome_without_vertex(search, WDRO_UNBOUNDED, proof->best);
    }
    NormOutcome outcome = start;
    if (proof->off_vertex) {
        outcome = wdro_normmax_ascend(search, proof->objective, proof->best);
    }
    if (outcome.status == NORMMAX_LOCAL) {
        outcome.bound = wdro_max(bound, outcome.value);
        if (outcome.bound - outcome.value <= wdro_proof_allowance(proof, outcome.value)) {
            outcome.status = NORMMAX_PROVEN;
        }
    }
    return outcome;
}

NormOutcome wdro_normmax_global(NormMax *search, const NormObjective *objective, double *point,
                                const ProofLimits *limits) {
    if (WDRO_FULL_BUILD &&
        (limits->by_table ? wdro_normmax_enumerate(search, limits->stop) != NULL
                          : wdro_table_try(search, limits->many, limits->stop))) {
        return wdro_table_scan(search, objective, point);
    }
    NormOutcome outcome = wdro_normmax_ascend(search, objective, point);
    if (limits->by_table) {
        return outcome;
    }
    /* A second search is needed only if the value rose toward 0, and took the allowance with it. */
    double searched = -HUGE_VAL;
    Proof proof = {.search = search, .objective = objective, .limits = limits, .best = point};
    while (outcome.status == NORMMAX_LOCAL && outcome.value <= limits->enough &&
           !search->ascent_failed && proof.status == WDRO_OPTIMAL && outcome.value > searched &&
           searched < 0) {
        searched = outcome.value;
        outcome = prove_from(&proof, outcome);
    }
    bool unproven = outcome.status == NORMMAX_LOCAL && outcome.value <= limits->enough;
    if (WDRO_FULL_BUILD && unproven && proof.status != WDRO_LIMIT &&
        wdro_normmax_enumerate(search, limits->stop)) {
        return wdro_table_scan(search, objective, point);
    }
    return outcome;
}
