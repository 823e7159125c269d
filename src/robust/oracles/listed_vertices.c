/* The payments stand in the table's scratch: the slopes in the sample, the constant, and the
 * vertex's number. */
#include "robust/oracles/listed_vertices.h"

static double *listed_payment(const DualPolyhedron *set, int slot) {
    return set->listed->scratch + wdro_at(slot, set->function->instance->model.parameters + 2);
}

/* A ray without a row's multiplier only pays for upper bounds, and never gains. */
static bool rays_are_harmless(const DualPolyhedron *set) {
    for (int r = 0; r < set->listed->ray_count; r++) {
        const double *ray = set->listed->rays + wdro_at(r, set->polyhedron.columns);
        if (wdro_max_abs(set->function->instance->model.rows, ray) > 0) {
            return false;
        }
    }
    return true;
}

static bool payments_are_affine(const DualPolyhedron *set) {
    const Ambiguity *ambiguity = &set->function->instance->ambiguity;
    return !wdro_has_support_gain(ambiguity) &&
           (!wdro_gain_varies(ambiguity) || wdro_has_linear_transport(ambiguity));
}

/* Lambda covers the slope towards an infinite bound. */
static void add_moves_to_bounds(const Ambiguity *ambiguity, double lambda, double *payment) {
    int d = ambiguity->problem->parameters;
    for (int k = 0; k < d; k++) {
        if (fabs(payment[k]) * ambiguity->step[k] > lambda) {
            Interval support = wdro_support_interval(ambiguity->problem, k);
            double bound = payment[k] > 0 ? support.upper : support.lower;
            if (isfinite(bound)) {
                double price = copysign(lambda / ambiguity->step[k], payment[k]);
                payment[d] += bound * (payment[k] - price);
                payment[k] = price;
            }
        }
    }
}

static void price_vertex(DualPolyhedron *set, const double *vertex, double lambda,
                         double *payment) {
    DualFunction *function = set->function;
    const Ambiguity *ambiguity = &function->instance->ambiguity;
    int d = function->instance->model.parameters;
    wdro_fill(d, 0, payment);
    payment[d] = wdro_dot(set->polyhedron.columns, set->base, vertex);
    for (int r = 0; r <= function->instance->model.rows; r++) {
        wdro_axpy(d + 1, vertex[r], function->recourse->map + wdro_at(r, d + 1), payment);
    }
    if (wdro_gain_varies(ambiguity)) {
        add_moves_to_bounds(ambiguity, lambda, payment);
        return;
    }
    NormObjective gain = wdro_gain_at(ambiguity, function->instance->samples.mean, lambda);
    const double *slope = wdro_slope_in_move(function, vertex);
    double transport = wdro_best_move(ambiguity, &gain, slope, function->move);
    payment[d] += wdro_dot(d, slope, function->move) - lambda * transport;
}

static int best_listed_slot(const DualPolyhedron *set, int count, const double *sample) {
    int d = set->function->instance->model.parameters;
    int best = 0;
    double most = -WDRO_INFINITY;
    for (int slot = 0; slot < count; slot++) {
        const double *payment = listed_payment(set, slot);
        double value = payment[d];
        for (int k = 0; k < d; k++) {
            value += payment[k] * sample[k];
        }
        if (value > most) {
            most = value;
            best = slot;
        }
    }
    return best;
}

/* Whether a payment is nowhere in the support above the other one. */
static bool is_dominated(const wdro_problem *problem, const double *payment, const double *other) {
    double excess = payment[problem->parameters] - other[problem->parameters];
    for (int k = 0; k < problem->parameters; k++) {
        Interval support = wdro_support_interval(problem, k);
        double slope = payment[k] - other[k];
        excess += slope == 0 ? 0 : slope * (slope > 0 ? support.upper : support.lower);
    }
    return excess <= 0;
}

int wdro_price_listed_vertices(DualPolyhedron *set, double lambda) {
    const Instance *instance = set->function->instance;
    int d = instance->model.parameters;
    if (!set->listed || set->listed->vertex_count == 0 || set->restricted ||
        !payments_are_affine(set) || !rays_are_harmless(set)) {
        return 0;
    }
    int count = set->listed->vertex_count;
    for (int v = 0; v < count; v++) {
        double *payment = listed_payment(set, v);
        price_vertex(set, set->listed->vertices + wdro_at(v, set->polyhedron.columns), lambda,
                     payment);
        payment[d + 1] = v;
    }
    double *first = listed_payment(set, 0);
    double *best = listed_payment(set, best_listed_slot(set, count, instance->samples.mean));
    for (int k = 0; k < d + 2; k++) {
        double swapped = first[k];
        first[k] = best[k];
        best[k] = swapped;
    }
    int kept = 1;
    for (int slot = 1; slot < count; slot++) {
        if (!is_dominated(&instance->problem, listed_payment(set, slot), first)) {
            wdro_copy(d + 2, listed_payment(set, slot), listed_payment(set, kept++));
        }
    }
    return kept;
}

const double *wdro_best_listed_vertex(const DualPolyhedron *set, int count, const double *sample) {
    int d = set->function->instance->model.parameters;
    int vertex = (int)listed_payment(set, best_listed_slot(set, count, sample))[d + 1];
    return set->listed->vertices + wdro_at(vertex, set->polyhedron.columns);
}
