/* Lays out the master's levels for the ambiguity set, and calls the parts that cut them. */
#include "robust/decomposition/decomposition.h"

/* A second stage with more entries than this takes most of a round's time. */
enum { ROW_SIDE_LARGE_RECOURSE = 256 };

/* More levels save rounds, and make each master dearer. */
static int choose_max_thetas(const Instance *instance) {
    double for_each_variable =
        instance->dimensions.second.y_terms > ROW_SIDE_LARGE_RECOURSE ? 2 : 1;
    double wanted = wdro_clamp(for_each_variable * instance->model.first, 4, 128);
    if (instance->settings.max_cuts > 0) {
        wanted = wdro_min(wanted, (instance->settings.max_cuts - instance->model.first) / 4.0);
    }
    double pieces = (double)instance->samples.capacity * (instance->model.rows + 1);
    return (int)wdro_max(wdro_min(wanted, pieces), 1);
}

void wdro_decomposition_carve(Decomposition *decomposition, Arena *arena, const Instance *instance,
                              Recourse *recourse, bool robust) {
    int max_thetas = choose_max_thetas(instance);
    *decomposition = (Decomposition){.instance = instance};
    wdro_master_carve(&decomposition->master, arena, instance, max_thetas + 1);
    wdro_separator_carve(&decomposition->separator, arena, instance, recourse,
                         &decomposition->master);
    wdro_sample_average_carve(&decomposition->average, arena, &decomposition->separator,
                              max_thetas);
    if (robust) {
        wdro_dual_polyhedron_carve(&decomposition->duals, arena, &decomposition->separator);
    }
    if (robust && wdro_uses_lipschitz(&instance->ambiguity)) {
        wdro_lipschitz_carve(&decomposition->lipschitz, arena, &decomposition->duals);
    } else if (robust) {
        wdro_moved_samples_carve(&decomposition->moved, arena, &decomposition->duals, max_thetas);
    }
    double vertices = (double)instance->samples.capacity + decomposition->lipschitz.capacity;
    wdro_hash_set_carve(&decomposition->hashes, arena,
                        wdro_min(vertices, wdro_generator_bound(instance)));
}

static void price_the_budget(Decomposition *decomposition) {
    const Ambiguity *ambiguity = &decomposition->instance->ambiguity;
    int n = decomposition->instance->model.first;
    int column = wdro_uses_lipschitz(ambiguity) ? n + 1 + decomposition->lipschitz.theta : n;
    decomposition->master.cost[column] = ambiguity->budget;
}

void wdro_row_side_start(Decomposition *decomposition, const double *point, bool fixed) {
    const Instance *instance = decomposition->instance;
    const Ambiguity *ambiguity = &instance->ambiguity;
    Master *master = &decomposition->master;
    int n = instance->model.first;
    int clusters = 0;
    int theta = 0;
    wdro_recourse_load(decomposition->separator.recourse);
    if (wdro_uses_moved_samples(ambiguity)) {
        wdro_moved_samples_reset(&decomposition->moved);
        theta = clusters = decomposition->moved.clusters;
    } else {
        wdro_sample_average_reset(&decomposition->average);
        clusters = decomposition->average.clusters;
        theta = clusters * decomposition->average.blocks;
    }
    if (ambiguity->order != RADIUS_ZERO) {
        wdro_dual_polyhedron_load(&decomposition->duals);
    }
    decomposition->separator.equality_ray_count = 0;
    wdro_lipschitz_reset(&decomposition->lipschitz, theta);
    wdro_master_reset(master, theta + wdro_uses_lipschitz(ambiguity), fixed ? point : NULL);
    wdro_fill(theta, 1.0 / clusters, master->cost + n + 1);
    price_the_budget(decomposition);
    wdro_copy(n + 2, point, master->trial.point);
    master->trial.point[n] = 0;
    if (wdro_uses_moved_samples(ambiguity) && ambiguity->budget > 0) {
        master->upper[n] = WDRO_INFINITY;
        master->trial.point[n] = wdro_typical_slope(ambiguity, &instance->model);
        /* At order 2 the responses grow without end as lambda falls to 0. */
        master->price_unit = ambiguity->order == ORDER_TWO ? master->trial.point[n] : 0;
    }
    wdro_master_start_at(master, master->trial.point);
}

void wdro_row_side_resume(Decomposition *decomposition) {
    price_the_budget(decomposition);
    wdro_master_start_at(&decomposition->master, decomposition->master.center.point);
}

OracleResult wdro_judge_trial(Decomposition *decomposition, const OracleRequest *request,
                              bool again) {
    const Ambiguity *ambiguity = &decomposition->instance->ambiguity;
    wdro_separator_begin(&decomposition->separator);
    if (wdro_uses_moved_samples(ambiguity)) {
        return wdro_separate_moved_samples(&decomposition->moved, request);
    }
    OracleResult mean = {WDRO_OPTIMAL, 0, true};
    if (!again) {
        mean = wdro_separate_sample_average(&decomposition->average, request->abandon);
    }
    if (!wdro_uses_lipschitz(ambiguity) ||
        (mean.status != WDRO_OPTIMAL && mean.status != WDRO_INFEASIBLE)) {
        return mean;
    }
    OracleResult result = wdro_separate_lipschitz(&decomposition->lipschitz, request);
    result.status = result.status == WDRO_OPTIMAL ? mean.status : result.status;
    return result;
}

int wdro_count_extreme_points(Decomposition *decomposition, const double *point) {
    const Instance *instance = decomposition->instance;
    int rows = instance->model.rows;
    wdro_hash_set_clear(&decomposition->hashes);
    if (wdro_uses_moved_samples(&instance->ambiguity)) {
        for (int i = 0; i < instance->samples.count; i++) {
            const double *vertex =
                wdro_nth_dual(&decomposition->moved, decomposition->moved.vertices, i);
            wdro_hash_set_add(&decomposition->hashes, wdro_dual_hash(rows, vertex));
        }
        return decomposition->hashes.count;
    }
    wdro_recourse_set_decision(decomposition->separator.recourse, point);
    wdro_hash_sample_duals(&decomposition->average, &decomposition->hashes);
    for (int v = 0; v < decomposition->lipschitz.count; v++) {
        const double *vertex = wdro_pool_vertex(&decomposition->lipschitz, v);
        wdro_hash_set_add(&decomposition->hashes, wdro_dual_hash(rows, vertex));
    }
    return decomposition->hashes.count;
}
