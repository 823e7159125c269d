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

/* prices[k] is lambda for a unit of parameter k. It covers the slope towards an infinite bound. */
static void add_moves_to_bounds(const Ambiguity *ambiguity, const double *prices, double *payment) {
    int d = ambiguity->problem->parameters;
    for (int k = 0; k < d; k++) {
        if (fabs(payment[k]) > prices[k]) {
            Interval support = wdro_support_interval(ambiguity->problem, k);
            double bound = signbit(payment[k]) ? support.lower : support.upper;
            if (isfinite(bound)) {
                double price = copysign(prices[k], payment[k]);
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
        add_moves_to_bounds(ambiguity, function->sample, payment);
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

/* Moves the best vertex at a point to the slot `anchor`, unless it is in an earlier one, and drops
 * the later ones that are nowhere between `low` and `high` above it. Returns how many are left. */
static int drop_dominated(const DualPolyhedron *set, int count, int anchor, const double *point,
                          const double *low, const double *high) {
    int d = set->function->instance->model.parameters;
    int slot = best_listed_slot(set, count, point);
    if (slot < anchor) {
        return count;
    }
    double *best = listed_payment(set, anchor);
    for (int k = 0; k < d + 2; k++) {
        double swapped = best[k];
        best[k] = listed_payment(set, slot)[k];
        listed_payment(set, slot)[k] = swapped;
    }
    int kept = anchor + 1;
    for (slot = kept; slot < count; slot++) {
        const double *payment = listed_payment(set, slot);
        double excess = payment[d] - best[d];
        for (int k = 0; k < d; k++) {
            double slope = payment[k] - best[k];
            excess += slope * (signbit(slope) ? low[k] : high[k]);
        }
        if (excess > 0) {
            wdro_copy(d + 2, payment, listed_payment(set, kept++));
        }
    }
    return kept;
}

static void enclose_samples(const SampleSet *samples, double *low, double *high) {
    for (int k = 0; k < samples->parameters; k++) {
        const double *values = samples->values + wdro_at(k, samples->capacity);
        low[k] = high[k] = values[0];
        for (int i = 1; i < samples->count; i++) {
            low[k] = wdro_min(values[i], low[k]);
            high[k] = wdro_max(values[i], high[k]);
        }
    }
}

int wdro_price_listed_vertices(DualPolyhedron *set, double lambda) {
    const Instance *instance = set->function->instance;
    int d = instance->model.parameters;
    if (!set->listed || set->listed->vertex_count == 0 || set->restricted ||
        !payments_are_affine(set) || !rays_are_harmless(set)) {
        return 0;
    }
    int count = set->listed->vertex_count;
    for (int k = 0; k < d; k++) {
        double step = instance->ambiguity.step[k];
        set->function->sample[k] = step > 0 ? lambda / step : WDRO_INFINITY;
    }
    for (int v = 0; v < count; v++) {
        double *payment = listed_payment(set, v);
        price_vertex(set, set->listed->vertices + wdro_at(v, set->polyhedron.columns), lambda,
                     payment);
        payment[d + 1] = v;
    }
    double *low = set->function->slope;
    double *high = set->function->move;
    const double *anchors[] = {instance->samples.mean, high, low};
    enclose_samples(&instance->samples, low, high);
    for (int a = 0; a < 3; a++) {
        count = drop_dominated(set, count, a, anchors[a], low, high);
    }
    return count;
}

const double *wdro_best_listed_vertex(const DualPolyhedron *set, int count, const double *sample) {
    int d = set->function->instance->model.parameters;
    int vertex = (int)listed_payment(set, best_listed_slot(set, count, sample))[d + 1];
    return set->listed->vertices + wdro_at(vertex, set->polyhedron.columns);
}
