/* A pool of vertices with their values as functions of the sample; the least recently used goes. */
#include "robust/oracles/vertex_pool.h"

#include "robust/recourse/dual_hash.h"

void wdro_rivals_carve(Rivals *rivals, Arena *arena, Separator *separator, int capacity) {
    const Model *model = &separator->instance->model;
    *rivals = (Rivals){.separator = separator, .capacity = capacity};
    rivals->vertices = WDRO_TAKE(arena, double, wdro_at(capacity, model->rows + 1));
    rivals->values = WDRO_TAKE(arena, double, wdro_at(capacity + 1, model->parameters + 1));
    rivals->signatures = WDRO_TAKE(arena, uint32_t, capacity);
    rivals->last_used = WDRO_TAKE(arena, uint32_t, capacity);
}

static double *rival_vertex(const Rivals *rivals, int slot) {
    return rivals->vertices + wdro_at(slot, rivals->separator->instance->model.rows + 1);
}

static double *rival_value(const Rivals *rivals, int slot) {
    return rivals->values + wdro_at(slot, rivals->separator->instance->model.parameters + 1);
}

/* What the best move adds to a function with this gradient in xi. */
static double gain_of_gradient(Separator *separator, const double *sample, const double *gradient) {
    const Ambiguity *ambiguity = &separator->instance->ambiguity;
    int d = separator->instance->model.parameters;
    double price = separator->master->trial.point[separator->instance->model.first];
    NormObjective gain = wdro_gain_at(ambiguity, sample, price);
    for (int k = 0; k < d; k++) {
        separator->slope[k] = ambiguity->step[k] * gradient[k];
    }
    double transport = wdro_best_move(ambiguity, &gain, separator->slope, separator->move);
    return wdro_dot(d, separator->slope, separator->move) - price * transport;
}

/* Without bounds the gain is the same at every sample, so it joins the constant. */
static void appraise_rival(Rivals *rivals, const double *vertex, int slot) {
    Separator *separator = rivals->separator;
    int d = separator->instance->model.parameters;
    double *value = rival_value(rivals, slot);
    wdro_fill(d, 0, separator->sample);
    separator->sample[d] = 1;
    wdro_dual_slope(separator->recourse, vertex, value);
    value[d] = wdro_dual_value(separator, vertex, separator->sample);
    if (!separator->instance->ambiguity.bounded) {
        value[d] += gain_of_gradient(separator, separator->sample, value);
    }
}

static double rival_payment(Rivals *rivals, int slot, const double *sample) {
    const Instance *instance = rivals->separator->instance;
    const double *value = rival_value(rivals, slot);
    double gain =
        instance->ambiguity.bounded ? gain_of_gradient(rivals->separator, sample, value) : 0;
    return wdro_dot(instance->model.parameters + 1, value, sample) + gain;
}

void wdro_rivals_aim(Rivals *rivals) {
    for (int slot = 0; slot < rivals->count; slot++) {
        appraise_rival(rivals, rival_vertex(rivals, slot), slot);
    }
}

void wdro_add_rival(Rivals *rivals, const double *vertex) {
    int rows = rivals->separator->instance->model.rows;
    uint32_t signature = wdro_dual_signature(rows, vertex);
    int oldest = 0;
    for (int slot = 0; slot < rivals->count; slot++) {
        if (rivals->signatures[slot] == signature) {
            return;
        }
        oldest = rivals->last_used[slot] < rivals->last_used[oldest] ? slot : oldest;
    }
    int slot = rivals->count < rivals->capacity ? rivals->count++ : oldest;
    wdro_copy(rows + 1, vertex, rival_vertex(rivals, slot));
    rivals->signatures[slot] = signature;
    rivals->last_used[slot] = ++rivals->clock;
    appraise_rival(rivals, vertex, slot);
}

void wdro_take_best_rival(Rivals *rivals, const double *sample, double *vertex) {
    if (rivals->count == 0) {
        return;
    }
    appraise_rival(rivals, vertex, rivals->capacity);
    double most = rival_payment(rivals, rivals->capacity, sample);
    most += 1e-12 * fabs(most);
    int best = WDRO_NONE;
    for (int slot = 0; slot < rivals->count; slot++) {
        double payment = rival_payment(rivals, slot, sample);
        best = payment > most ? slot : best;
        most = wdro_max(payment, most);
    }
    if (best != WDRO_NONE) {
        rivals->last_used[best] = ++rivals->clock;
        wdro_add_rival(rivals, vertex);
        wdro_copy(rivals->separator->instance->model.rows + 1, rival_vertex(rivals, best), vertex);
    }
}
