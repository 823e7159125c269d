/* Every dual that an LP gives is a vertex of P, wherever it was solved, so any start is valid. */
#include "robust/oracles/local_search.h"

#include <string.h>

void wdro_local_search_carve(LocalSearch *search, Arena *arena, FeasibilityCuts *feasibility) {
    int size = feasibility->function->instance->model.parameters + 1;
    *search = (LocalSearch){.feasibility = feasibility};
    search->best = WDRO_TAKE(arena, double, size);
    search->trial = WDRO_TAKE(arena, double, size);
    search->gradient = WDRO_TAKE(arena, double, size);
}

static int sample_size(const LocalSearch *search) {
    return search->feasibility->function->instance->model.parameters + 1;
}

void wdro_local_search_start(LocalSearch *search) {
    DualFunction *function = search->feasibility->function;
    wdro_copy(sample_size(search), search->sample, search->best);
    search->value = -WDRO_INFINITY;
    if (search->vertex[function->instance->model.rows] != 0) {
        double transport =
            wdro_worst_perturbation(function, search->vertex, search->lambda, search->best);
        search->value =
            wdro_dual_value(function, search->vertex, search->best) - search->lambda * transport;
    }
}

/* Solves the second stage at search->trial, and moves that to where its dual pays most. Returns the
 * payment, or minus infinity if there is no dual. */
static double alternate(LocalSearch *search) {
    DualFunction *function = search->feasibility->function;
    RecourseWorker *worker = function->recourse->workers;
    int size = sample_size(search);
    wdro_copy(size, search->trial, worker->sample);
    wdro_status status = wdro_solve_recourse(function->recourse, worker, search->stop);
    if (status != WDRO_OPTIMAL) {
        bool harmless =
            status == WDRO_NUMERICAL_TROUBLE ||
            (status == WDRO_INFEASIBLE && !wdro_cut_by_ray(search->feasibility, worker->dual));
        search->status = harmless ? search->status : status;
        return -WDRO_INFINITY;
    }
    wdro_copy(size, search->sample, search->trial);
    double transport =
        wdro_worst_perturbation(function, worker->dual, search->lambda, search->trial);
    double value = worker->value - search->lambda * transport;
    for (int k = 0; k + 1 < size; k++) {
        double step = function->instance->ambiguity.step[k];
        value += step > 0 ? function->slope[k] * (search->trial[k] - worker->sample[k]) / step : 0;
    }
    return value;
}

static bool rises(double value, double from) {
    return value > from + LP_ROUNDING * (1 + fabs(value));
}

static bool ascend_from_trial(LocalSearch *search) {
    const Recourse *recourse = search->feasibility->function->recourse;
    size_t bytes = (size_t)sample_size(search) * sizeof(double);
    bool improved = false;
    for (double last = -WDRO_INFINITY; search->status == WDRO_OPTIMAL;) {
        double value = alternate(search);
        if (isinf(value) || !rises(value, last)) {
            break;
        }
        if (rises(value, search->value)) {
            improved = true;
            search->value = value;
            wdro_copy(recourse->model->rows + 1, recourse->workers->dual, search->vertex);
            wdro_copy(sample_size(search), search->trial, search->best);
        } else if (memcmp(search->trial, search->best, bytes) == 0) {
            break; /* the way on from there is known */
        }
        last = memcmp(search->trial, recourse->workers->sample, bytes) == 0 ? WDRO_INFINITY : value;
        if (isinf(last)) {
            break;
        }
    }
    return improved;
}

void wdro_ascend_from_move(LocalSearch *search, const double *move) {
    wdro_copy(sample_size(search), search->sample, search->trial);
    if (move) {
        wdro_apply_move(&search->feasibility->function->instance->ambiguity, 1, move,
                        search->trial);
    }
    ascend_from_trial(search);
}

bool wdro_ascend_from_best(LocalSearch *search, int k, double length) {
    const Ambiguity *ambiguity = &search->feasibility->function->instance->ambiguity;
    wdro_copy(sample_size(search), search->best, search->trial);
    if (k != WDRO_NONE) {
        search->trial[k] = search->sample[k] + ambiguity->step[k] * length;
    }
    return ascend_from_trial(search);
}
