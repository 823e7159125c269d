/* The independent parts of a problem, and the best point in each.
 *
 * Columns are joined when a row of P or of C holds both; fixed columns join nothing. If the
 * objective is a sum over coordinates, or a norm alone, each part can be maximized on its own. */
#include "normmax/proof.h"

static int parts_root(int *part, int j) {
    while (part[j] != j) {
        part[j] = part[part[j]];
        j = part[j];
    }
    return j;
}

/* Joins column j to the part `root` (WDRO_NONE for a row's first column); returns their part. */
static int parts_join(NormMax *search, int root, int j) {
    if (wdro_polyhedron_fixes(&search->set, j)) {
        return root;
    }
    int own = parts_root(search->column_part, j);
    return search->column_part[own] = root == WDRO_NONE ? own : root;
}

void wdro_parts_find(NormMax *search) {
    const Polyhedron *set = &search->set;
    if (search->parted) {
        return;
    }
    search->parted = true;
    for (int j = 0; j < search->columns; j++) {
        search->column_part[j] = j;
    }
    for (int i = 0; i < set->rows; i++) {
        int root = WDRO_NONE;
        for (int e = set->start[i]; e < set->start[i + 1]; e++) {
            root = parts_join(search, root, set->column[e]);
        }
    }
    for (int k = 0; k < search->dimension; k++) {
        int root = WDRO_NONE;
        for (int j = 0; j < search->columns; j++) {
            root = wdro_map_column(search, j)[k] != 0 ? parts_join(search, root, j) : root;
        }
        search->coordinate_part[k] = root;
    }
    for (int j = 0; j < search->columns; j++) {
        search->column_part[j] = parts_root(search->column_part, j);
    }
    for (int k = 0; k < search->dimension; k++) {
        int j = search->coordinate_part[k];
        search->coordinate_part[k] = j == WDRO_NONE ? j : search->column_part[j];
    }
}

double wdro_proof_linear_value(const Proof *proof, const double *point) {
    double linear = 0;
    for (int j = 0; j < proof->search->columns; j++) {
        if (wdro_proof_has_column(proof, j)) {
            linear += wdro_linear_term(proof->objective, j) * point[j];
        }
    }
    return linear;
}

static double parts_value(const Proof *proof, const double *point) {
    NormMax *search = proof->search;
    double linear = wdro_proof_linear_value(proof, point);
    wdro_map_apply(search, point, search->image);
    for (int k = 0; k < search->dimension; k++) {
        search->image[k] = wdro_proof_has_coordinate(proof, k) ? search->image[k] : 0;
    }
    return linear + wdro_gain(proof->objective, search->dimension, search->image);
}

double wdro_proof_allowance(const Proof *proof, double value) {
    const ProofLimits *limits = proof->limits;
    return wdro_max(limits->relative * fabs(value), wdro_max(limits->absolute, proof->rounding));
}

void wdro_proof_enter(Proof *proof, int part) {
    proof->part = part;
    proof->part_value = parts_value(proof, proof->best);
    proof->cutoff = proof->part_value + proof->share * wdro_proof_allowance(proof, proof->value);
}

void wdro_proof_offer(Proof *proof, const double *point) {
    if (!(parts_value(proof, point) > proof->part_value)) {
        return;
    }
    for (int j = 0; j < proof->search->columns; j++) {
        proof->best[j] = wdro_proof_has_column(proof, j) ? point[j] : proof->best[j];
    }
    proof->value = wdro_objective_value(proof->search, proof->objective, proof->best);
    proof->off_vertex = true;
    wdro_proof_enter(proof, proof->part);
    if (proof->value > proof->limits->enough + proof->rounding) {
        proof->status = WDRO_LIMIT;
    }
}

bool wdro_proof_try_gradient(Proof *proof) {
    NormMax *search = proof->search;
    wdro_status status = wdro_maximize_linearization(search, proof->objective, search->gradient);
    if (status != WDRO_OPTIMAL) {
        proof->status = status;
        return false;
    }
    wdro_proof_offer(proof, search->trial);
    return true;
}

bool wdro_proof_halted(Proof *proof) {
    if (proof->status == WDRO_OPTIMAL && wdro_should_stop(proof->limits->stop)) {
        proof->status = WDRO_LIMIT;
    }
    return proof->status != WDRO_OPTIMAL;
}
