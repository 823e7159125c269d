/* A pool of vertices with their values as functions of the sample; the least recently used goes. */
#include "robust/oracles/vertex_pool.h"

#include "robust/recourse/dual_hash.h"

void wdro_vertex_pool_carve(VertexPool *pool, Arena *arena, DualFunction *function, int capacity) {
    const TwoStageLp *model = &function->instance->model;
    *pool = (VertexPool){.function = function, .capacity = capacity};
    pool->vertices = WDRO_TAKE(arena, double, wdro_at(capacity, model->rows + 1));
    pool->values = WDRO_TAKE(arena, double, wdro_at(capacity + 1, model->parameters + 1));
    pool->hashes = WDRO_TAKE(arena, uint32_t, capacity);
    pool->last_used = WDRO_TAKE(arena, uint32_t, capacity);
}

static double *pooled_vertex(const VertexPool *pool, int slot) {
    return pool->vertices + wdro_at(slot, pool->function->instance->model.rows + 1);
}

static double *vertex_function(const VertexPool *pool, int slot) {
    return pool->values + wdro_at(slot, pool->function->instance->model.parameters + 1);
}

/* What the best move adds to a function with this gradient in xi. */
static double gain_of_gradient(const VertexPool *pool, const double *sample,
                               const double *gradient) {
    DualFunction *function = pool->function;
    const Ambiguity *ambiguity = &function->instance->ambiguity;
    int d = function->instance->model.parameters;
    double lambda = pool->lambda;
    NormObjective gain = wdro_gain_at(ambiguity, sample, lambda);
    for (int k = 0; k < d; k++) {
        function->slope[k] = ambiguity->step[k] * gradient[k];
    }
    double transport = wdro_best_move(ambiguity, &gain, function->slope, function->move);
    return wdro_dot(d, function->slope, function->move) - lambda * transport;
}

/* Without bounds the gain is the same at every sample, so it joins the constant. */
static void evaluate_vertex(VertexPool *pool, const double *vertex, int slot) {
    DualFunction *function = pool->function;
    int d = function->instance->model.parameters;
    double *value = vertex_function(pool, slot);
    wdro_fill(d, 0, function->sample);
    function->sample[d] = 1;
    wdro_dual_slope(function->recourse, vertex, value);
    value[d] = wdro_dual_value(function, vertex, function->sample);
    if (!wdro_gain_varies(&function->instance->ambiguity)) {
        value[d] += gain_of_gradient(pool, function->sample, value);
    }
}

static double vertex_value(VertexPool *pool, int slot, const double *sample) {
    const Instance *instance = pool->function->instance;
    const double *value = vertex_function(pool, slot);
    double gain =
        wdro_gain_varies(&instance->ambiguity) ? gain_of_gradient(pool, sample, value) : 0;
    return wdro_dot(instance->model.parameters + 1, value, sample) + gain;
}

void wdro_vertex_pool_add(VertexPool *pool, const double *vertex) {
    int rows = pool->function->instance->model.rows;
    uint32_t hash = wdro_dual_hash(rows, vertex);
    int oldest = 0;
    for (int slot = 0; slot < pool->count; slot++) {
        if (pool->hashes[slot] == hash) {
            return;
        }
        oldest = pool->last_used[slot] < pool->last_used[oldest] ? slot : oldest;
    }
    int slot = pool->count < pool->capacity ? pool->count++ : oldest;
    wdro_copy(rows + 1, vertex, pooled_vertex(pool, slot));
    pool->hashes[slot] = hash;
    pool->last_used[slot] = ++pool->clock;
    evaluate_vertex(pool, vertex, slot);
}

void wdro_take_best_vertex(VertexPool *pool, const double *sample, double lambda, double *vertex) {
    if (pool->lambda != lambda) {
        pool->lambda = lambda;
        for (int slot = 0; slot < pool->count; slot++) {
            evaluate_vertex(pool, pooled_vertex(pool, slot), slot);
        }
    }
    if (pool->count == 0) {
        return;
    }
    evaluate_vertex(pool, vertex, pool->capacity);
    double most = vertex_value(pool, pool->capacity, sample);
    most += LP_ROUNDING * fabs(most);
    int best = WDRO_NONE;
    for (int slot = 0; slot < pool->count; slot++) {
        double payment = vertex_value(pool, slot, sample);
        best = payment > most ? slot : best;
        most = wdro_max(payment, most);
    }
    if (best != WDRO_NONE) {
        pool->last_used[best] = ++pool->clock;
        wdro_vertex_pool_add(pool, vertex);
        wdro_copy(pool->function->instance->model.rows + 1, pooled_vertex(pool, best), vertex);
    }
}
