/* Chooses between shared and private bases, and solves one sample from its basis. */
#include "robust/recourse/sample_bases.h"

#include <string.h>

void wdro_warm_starts_carve(WarmStarts *starts, Arena *arena, const Instance *instance,
                            const Recourse *recourse) {
    const Model *model = &instance->model;
    int samples = instance->samples.capacity;
    *starts = (WarmStarts){.recourse = recourse, .samples = &instance->samples};
    wdro_cache_carve(&starts->cache, arena, model, samples);
    starts->cached_basis = WDRO_TAKE(arena, int, samples);
    starts->cache_values =
        WDRO_TAKE(arena, double, wdro_at(recourse->worker_count, starts->cache.capacity));
    starts->moments = WDRO_TAKE(arena, double,
                                wdro_times(wdro_at(recourse->worker_count, starts->cache.capacity),
                                           (size_t)model->parameters + 1));
    starts->standings = WDRO_TAKE(
        arena, unsigned char, wdro_times((size_t)samples, (size_t)(model->rows + model->second)));
}

void wdro_warm_starts_reset(WarmStarts *starts) {
    const Recourse *recourse = starts->recourse;
    starts->cached = recourse->general.rows > 0 && recourse->general.rows <= CACHE_MAX_ROWS &&
                     recourse->part_count == 1 && recourse->model->cost_term_count == 0;
    starts->stored = false;
    starts->cache.count = starts->cache.oldest = starts->misses = 0;
    for (int i = 0; i < starts->samples->count; i++) {
        starts->cached_basis[i] = WDRO_NONE;
    }
}

static size_t basis_length(const WarmStarts *starts) {
    return (size_t)starts->recourse->general.rows + (size_t)starts->recourse->general.columns;
}

static RecourseWorker *worker_at_sample(const WarmStarts *starts, int worker, int i) {
    RecourseWorker *chosen = &starts->recourse->workers[worker];
    wdro_get_sample(starts->samples, i, chosen->sample);
    wdro_general_shift(starts->recourse, chosen);
    return chosen;
}

void wdro_warm_starts_begin(WarmStarts *starts, const Stop *stop) {
    /* A cache that turns over in one round costs more than it saves. */
    starts->cached = starts->cached && starts->misses <= starts->cache.capacity;
    starts->misses = 0;
    if (wdro_uses_cache(starts) || starts->stored) {
        return;
    }
    RecourseWorker *worker = worker_at_sample(starts, 0, 0);
    wdro_simplex_load(worker->lp, &starts->recourse->general, false);
    wdro_solve_general(starts->recourse, worker, stop);
    wdro_simplex_get_basis(worker->lp, starts->standings);
    size_t length = basis_length(starts);
    for (int i = 1; i < starts->samples->count; i++) {
        memcpy(starts->standings + (size_t)i * length, starts->standings, length);
    }
    starts->stored = true;
}

static bool find_cached(WarmStarts *starts, int worker, int i) {
    double *values = starts->cache_values + wdro_at(worker, starts->cache.capacity);
    return wdro_cache_find(&starts->cache, starts->recourse,
                           worker_at_sample(starts, worker, i)->shift, values,
                           &starts->cached_basis[i]);
}

/* A cut is linear in the sample, so the samples that share a basis enter as their weighted sum. */
void wdro_add_cached_samples(WarmStarts *starts, int worker, int from, int to, double *cut,
                             bool *missed) {
    const Recourse *recourse = starts->recourse;
    const BasisCache *cache = &starts->cache;
    int size = recourse->model->parameters + 1;
    double *moments = starts->moments + wdro_at(worker * cache->capacity, size);
    for (int b = 0; b < cache->count; b++) {
        moments[wdro_at(b + 1, size) - 1] = 0; /* without weight, the rest is not yet set */
    }
    for (int i = from; i < to; i++) {
        missed[i] = !find_cached(starts, worker, i);
        if (!missed[i]) {
            double *moment = moments + wdro_at(starts->cached_basis[i], size);
            wdro_fill(moment[size - 1] == 0 ? size : 0, 0, moment);
            wdro_axpy(size, starts->samples->weights[i], recourse->workers[worker].sample, moment);
        }
    }
    for (int b = 0; b < cache->count; b++) {
        const double *moment = moments + wdro_at(b, size);
        for (int r = 0; r < recourse->general.rows && moment[size - 1] > 0; r++) {
            wdro_add_shift(recourse->model, recourse->general_rows[r],
                           wdro_cached_dual(cache, b, r), moment, cut);
        }
        cut[recourse->model->first + 1] += moment[size - 1] * cache->offsets[b];
    }
}

wdro_status wdro_solve_sample(WarmStarts *starts, int worker, int i, const Stop *stop) {
    const Recourse *recourse = starts->recourse;
    RecourseWorker *chosen = &recourse->workers[worker];
    if (!wdro_uses_cache(starts)) {
        unsigned char *basis = starts->standings + (size_t)i * basis_length(starts);
        wdro_simplex_set_basis(chosen->lp, basis);
        wdro_status status =
            wdro_solve_general(recourse, worker_at_sample(starts, worker, i), stop);
        wdro_simplex_get_basis(chosen->lp, basis);
        return status;
    }
    int *basis = &starts->cached_basis[i];
    if (!find_cached(starts, worker, i)) {
        wdro_status status = wdro_cache_solve(&starts->cache, recourse, chosen, basis);
        starts->misses += status == WDRO_OPTIMAL;
        return status;
    }
    chosen->value = starts->cache.offsets[*basis];
    for (int r = 0; r < recourse->general.rows; r++) {
        double dual = chosen->dual[recourse->general_rows[r]] =
            wdro_cached_dual(&starts->cache, *basis, r);
        chosen->value += dual * chosen->shift[r];
    }
    return WDRO_OPTIMAL;
}
