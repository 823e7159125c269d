/* Chooses between shared and private bases, and solves one sample from its basis. */
#include "robust/recourse/sample_bases.h"

#include <string.h>

void wdro_sample_bases_carve(SampleBases *bases, Arena *arena, const Instance *instance,
                             const Recourse *recourse) {
    const TwoStageLp *model = &instance->model;
    int samples = instance->samples.capacity;
    *bases = (SampleBases){.recourse = recourse, .samples = &instance->samples};
    wdro_bunches_carve(&bases->bunches, arena, instance);
    bases->sample_bunch = WDRO_TAKE(arena, int, bases->bunches.capacity > 0 ? samples : 0);
    bases->bunch_values =
        WDRO_TAKE(arena, double, wdro_at(recourse->worker_count, bases->bunches.capacity));
    bases->moments = WDRO_TAKE(arena, double,
                               wdro_times(wdro_at(recourse->worker_count, bases->bunches.capacity),
                                          (size_t)model->parameters + 1));
    bases->bound_rows = wdro_bound_rows_carve(arena, instance, recourse->worker_count);
    bases->statuses = WDRO_TAKE(arena, unsigned char,
                                wdro_times((size_t)samples, (size_t)(model->rows + model->second)));
}

void wdro_sample_bases_reset(SampleBases *bases) {
    const Recourse *recourse = bases->recourse;
    bases->bunched = bases->bunches.capacity > 0 && recourse->general.rows > 0 &&
                     recourse->general.rows <= BUNCHING_MAX_ROWS &&
                     recourse->component_count == 1 && recourse->model->cost_term_count == 0;
    bases->stored = bases->reduced = false;
    bases->bunches.count = bases->bunches.oldest = bases->misses = 0;
    for (int i = 0; bases->bunched && i < bases->samples->count; i++) {
        bases->sample_bunch[i] = WDRO_NONE;
    }
}

static size_t basis_length(const SampleBases *bases) {
    return (size_t)bases->recourse->general.rows + (size_t)bases->recourse->general.columns;
}

static RecourseWorker *worker_at_sample(const SampleBases *bases, int worker, int i) {
    RecourseWorker *chosen = &bases->recourse->workers[worker];
    wdro_get_sample(bases->samples, i, chosen->sample);
    wdro_general_rhs(bases->recourse, chosen);
    return chosen;
}

static wdro_status solve_from_own_basis(const SampleBases *bases, int worker, int i,
                                        const Stop *stop) {
    RecourseWorker *chosen = worker_at_sample(bases, worker, i);
    unsigned char *basis = bases->statuses + (size_t)i * basis_length(bases);
    if (WDRO_FULL_BUILD && bases->reduced) {
        return wdro_solve_with_bounds(bases->bound_rows, bases->recourse, worker, basis, stop);
    }
    wdro_simplex_set_basis(chosen->lp, basis);
    wdro_status status = wdro_solve_general(bases->recourse, chosen, stop);
    wdro_simplex_get_basis(chosen->lp, basis);
    return status;
}

void wdro_sample_bases_begin(SampleBases *bases, const Stop *stop) {
    /* Bunching that turns all its bases over in one round, or that has to solve most samples
     * anyway, costs more than it saves. */
    bases->bunched = bases->bunched && bases->misses <= bases->bunches.capacity &&
                     bases->misses <= BUNCHING_MAX_ROWS + bases->samples->count / 2;
    bases->misses = 0;
    if (wdro_uses_bunching(bases) || bases->stored) {
        return;
    }
    Simplex *lp = bases->recourse->workers->lp;
    wdro_simplex_load(lp, &bases->recourse->general, false);
    bases->reduced = WDRO_FULL_BUILD && bases->bound_rows &&
                     wdro_bound_rows_load(bases->bound_rows, bases->recourse);
    wdro_simplex_get_basis(lp, bases->statuses); /* the slack basis, of either LP */
    solve_from_own_basis(bases, 0, 0, stop);
    size_t length = basis_length(bases);
    for (int i = 1; i < bases->samples->count; i++) {
        memcpy(bases->statuses + (size_t)i * length, bases->statuses, length);
    }
    bases->stored = true;
}

static bool find_bunch(SampleBases *bases, int worker, int i) {
    double *values = bases->bunch_values + wdro_at(worker, bases->bunches.capacity);
    return wdro_bunches_find(&bases->bunches, bases->recourse,
                             worker_at_sample(bases, worker, i)->rhs, values,
                             &bases->sample_bunch[i]);
}

/* A cut is linear in the sample, so the samples that share a basis enter as their weighted sum. */
void wdro_add_bunched_samples(SampleBases *bases, int worker, int from, int to, double *cut,
                              bool *missed) {
    const Recourse *recourse = bases->recourse;
    const Bunches *bunches = &bases->bunches;
    int size = recourse->model->parameters + 1;
    double *moments = bases->moments + wdro_at(worker * bunches->capacity, size);
    for (int b = 0; b < bunches->count; b++) {
        moments[wdro_at(b + 1, size) - 1] = 0; /* without weight, the rest is not yet set */
    }
    for (int i = from; i < to; i++) {
        missed[i] = !find_bunch(bases, worker, i);
        if (!missed[i]) {
            double *moment = moments + wdro_at(bases->sample_bunch[i], size);
            wdro_fill(moment[size - 1] == 0 ? size : 0, 0, moment);
            wdro_axpy(size, bases->samples->weights[i], recourse->workers[worker].sample, moment);
        }
    }
    for (int b = 0; b < bunches->count; b++) {
        const double *moment = moments + wdro_at(b, size);
        for (int r = 0; r < recourse->general.rows && moment[size - 1] > 0; r++) {
            wdro_add_rhs(recourse->model, recourse->general_rows[r], wdro_bunch_dual(bunches, b, r),
                         moment, cut);
        }
        cut[wdro_constant_index(recourse->model)] += moment[size - 1] * bunches->offsets[b];
    }
}

wdro_status wdro_solve_sample(SampleBases *bases, int worker, int i, const Stop *stop) {
    const Recourse *recourse = bases->recourse;
    RecourseWorker *chosen = &recourse->workers[worker];
    if (!wdro_uses_bunching(bases)) {
        return solve_from_own_basis(bases, worker, i, stop);
    }
    int *basis = &bases->sample_bunch[i];
    if (!find_bunch(bases, worker, i)) {
        wdro_status status = wdro_bunches_solve(&bases->bunches, recourse, chosen, basis);
        bases->misses += status == WDRO_OPTIMAL;
        return status;
    }
    chosen->value = bases->bunches.offsets[*basis];
    for (int r = 0; r < recourse->general.rows; r++) {
        double dual = chosen->dual[recourse->general_rows[r]] =
            wdro_bunch_dual(&bases->bunches, *basis, r);
        chosen->value += dual * chosen->rhs[r];
    }
    return WDRO_OPTIMAL;
}

const double *wdro_sample_response(const SampleBases *bases, int worker) {
    const Simplex *lp = bases->recourse->workers[worker].lp;
    if (WDRO_FULL_BUILD && bases->reduced && bases->bound_rows->workers[worker].answered) {
        lp = bases->bound_rows->workers[worker].lp;
    }
    return wdro_simplex_solution(lp)->x;
}
