/* Lays out the master's thetas for the ambiguity set, and calls the oracles that cut them. */
#include "robust/decomposition/decomposition.h"

#include "robust/benders/benders.h"

/* A second stage with more entries than this takes most of a round's time. */
enum { LARGE_RECOURSE_ENTRIES = 256 };

/* More thetas save rounds, and make each master dearer. */
static int choose_max_thetas(const Instance *instance) {
    double for_each_variable = instance->dimensions.second.y_terms > LARGE_RECOURSE_ENTRIES ? 2 : 1;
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
    wdro_dual_function_carve(&decomposition->function, arena, instance, recourse);
    wdro_feasibility_cuts_carve(&decomposition->feasibility, arena, &decomposition->function);
    wdro_sample_average_carve(&decomposition->average, arena, &decomposition->feasibility,
                              max_thetas);
    if (robust) {
        wdro_separation_carve(&decomposition->separation, arena, &decomposition->feasibility);
    }
    if (robust && wdro_uses_moved_samples(&instance->ambiguity)) {
        wdro_moved_samples_carve(&decomposition->moved, arena, &decomposition->separation,
                                 max_thetas);
    } else if (robust) {
        wdro_lipschitz_carve(&decomposition->lipschitz, arena, &decomposition->separation);
    }
    double vertices = (double)instance->samples.capacity + decomposition->lipschitz.capacity;
    wdro_hash_set_carve(&decomposition->hashes, arena,
                        wdro_min(vertices, wdro_generator_bound(instance)));
}

void wdro_decomposition_resume(Decomposition *decomposition, const Request *request,
                               const double *point) {
    const Instance *instance = decomposition->instance;
    int column = wdro_is_lipschitz_penalty(&instance->ambiguity)
                     ? wdro_theta_column(&instance->model, decomposition->lipschitz.theta)
                     : wdro_lambda_index(&instance->model);
    decomposition->master.cost[column] = instance->ambiguity.budget;
    decomposition->separation.method = request->norm_max;
    wdro_master_start_at(&decomposition->master, request, point);
}

void wdro_decomposition_start(Decomposition *decomposition, const Request *request,
                              const double *point) {
    const TwoStageLp *model = &decomposition->instance->model;
    const Ambiguity *ambiguity = &decomposition->instance->ambiguity;
    Master *master = &decomposition->master;
    int clusters = 0;
    int thetas = 0;
    wdro_recourse_load(decomposition->function.recourse);
    if (wdro_uses_moved_samples(ambiguity)) {
        wdro_moved_samples_reset(&decomposition->moved);
        thetas = clusters = decomposition->moved.clusters;
    } else {
        wdro_sample_average_reset(&decomposition->average);
        clusters = decomposition->average.clusters;
        thetas = clusters * decomposition->average.blocks;
    }
    if (wdro_has_radius(ambiguity)) {
        wdro_dual_polyhedron_load(&decomposition->separation.set);
    }
    decomposition->feasibility.equality_ray_count = 0;
    wdro_lipschitz_reset(&decomposition->lipschitz, thetas);
    wdro_master_reset(master, request, thetas + wdro_is_lipschitz_penalty(ambiguity));
    wdro_fill(thetas, 1.0 / clusters, master->cost + wdro_theta_column(model, 0));
    double *start = decomposition->function.cut;
    int lambda = wdro_lambda_index(model);
    wdro_copy(wdro_point_size(model), point, start);
    start[lambda] = 0;
    if (wdro_uses_moved_samples(ambiguity) && wdro_has_lambda(ambiguity)) {
        master->upper[lambda] = WDRO_INFINITY;
        start[lambda] = wdro_typical_slope(ambiguity, model);
        master->lambda_unit = wdro_has_quadratic_transport(ambiguity) ? start[lambda] : 0;
    }
    wdro_decomposition_resume(decomposition, request, start);
}

static OracleResult oracle_separate(void *context, const OracleRequest *request) {
    Decomposition *decomposition = context;
    const Ambiguity *ambiguity = &decomposition->instance->ambiguity;
    wdro_feasibility_cuts_begin(&decomposition->feasibility, request);
    if (wdro_uses_moved_samples(ambiguity)) {
        return wdro_separate_moved_samples(&decomposition->moved, request);
    }
    OracleResult mean = wdro_separate_sample_average(&decomposition->average, request);
    if (!wdro_is_lipschitz_penalty(ambiguity) || !wdro_has_separated(mean.status)) {
        return mean;
    }
    OracleResult result = wdro_separate_lipschitz(&decomposition->lipschitz, request);
    result.status = result.status == WDRO_OPTIMAL ? mean.status : result.status;
    result.value += mean.value;
    result.bound += mean.bound;
    return result;
}

static void oracle_bound_improved(void *context, const CutSink *sink) {
    Decomposition *decomposition = context;
    wdro_mark_binding(&decomposition->lipschitz, sink);
}

void wdro_decomposition_run(Decomposition *decomposition, const Request *request,
                            Solution *solution) {
    Request run = *request;
    run.prove = run.prove || !wdro_has_radius(&decomposition->instance->ambiguity);
    wdro_benders_solve(decomposition->instance, &run, &decomposition->master,
                       (Oracle){oracle_separate, oracle_bound_improved, decomposition}, solution);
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
    wdro_recourse_set_decision(decomposition->function.recourse, point);
    wdro_hash_sample_duals(&decomposition->average, &decomposition->hashes);
    for (int v = 0; v < decomposition->lipschitz.count; v++) {
        const double *vertex = wdro_pool_vertex(&decomposition->lipschitz, v);
        wdro_hash_set_add(&decomposition->hashes, wdro_dual_hash(rows, vertex));
    }
    return decomposition->hashes.count;
}
