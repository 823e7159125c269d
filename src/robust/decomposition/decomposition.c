/* Lays out the master's thetas for the ambiguity set, and calls the oracles that cut them. */
#include "robust/decomposition/decomposition.h"

#include "robust/benders/benders.h"
#include "robust/payments/payment_cuts.h"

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

static void carve_payments(Decomposition *decomposition, Arena *arena, int max_thetas,
                           bool robust) {
    Payments measured;
    decomposition->payments = WDRO_TAKE(arena, Payments, 1);
    Payments *payments = decomposition->payments ? decomposition->payments : &measured;
    *payments = (Payments){decomposition->instance, &decomposition->feasibility,
                           &decomposition->average.bases, .moved = &decomposition->moved};
    wdro_payments_carve(payments, arena, max_thetas, robust);
}

void wdro_decomposition_carve(Decomposition *decomposition, Arena *arena, const Instance *instance,
                              Recourse *recourse, bool robust) {
    int max_thetas = choose_max_thetas(instance);
    bool has_penalty =
        wdro_is_lipschitz_penalty(&instance->ambiguity) || wdro_uses_payments(instance);
    *decomposition = (Decomposition){.instance = instance};
    wdro_master_carve(&decomposition->master, arena, instance, max_thetas + has_penalty);
    wdro_dual_function_carve(&decomposition->function, arena, instance, recourse);
    wdro_feasibility_cuts_carve(&decomposition->feasibility, arena, &decomposition->function);
    wdro_sample_average_carve(&decomposition->average, arena, &decomposition->feasibility,
                              max_thetas);
    if (wdro_is_risk_averse(&instance->settings) || (robust && wdro_uses_payments(instance))) {
        carve_payments(decomposition, arena, max_thetas, robust);
    }
    robust =
        robust && !wdro_moves_jointly(&instance->ambiguity); /* there, P moves with the costs */
    if (robust) {
        wdro_separation_carve(&decomposition->separation, arena, &decomposition->feasibility);
    }
    if (robust && wdro_uses_moved_samples(&instance->ambiguity)) {
        wdro_moved_samples_carve(&decomposition->moved, arena, &decomposition->separation,
                                 &decomposition->average);
    } else if (WDRO_WITH_LIPSCHITZ && robust) {
        wdro_lipschitz_carve(&decomposition->lipschitz, arena, &decomposition->separation);
    }
    double vertices = (double)instance->samples.capacity + decomposition->lipschitz.capacity;
    wdro_hash_set_carve(&decomposition->hashes, arena,
                        wdro_min(vertices, wdro_generator_bound(instance)));
}

void wdro_decomposition_resume(Decomposition *decomposition, const Request *request,
                               const double *point) {
    const Instance *instance = decomposition->instance;
    bool penalty = wdro_is_lipschitz_penalty(&instance->ambiguity);
    int column = penalty ? wdro_theta_column(&instance->model, decomposition->lipschitz.theta)
                         : wdro_lambda_index(&instance->model);
    decomposition->master.cost[column] =
        instance->ambiguity.budget * (penalty ? wdro_tail_factor(&instance->settings) : 1);
    decomposition->separation.method = request->norm_max;
    wdro_master_start_at(&decomposition->master, request, point);
}

/* Gives the master the thetas of the sample average, or those of the moved samples. */
static void lay_out_master(Decomposition *decomposition, const Request *request, bool moved) {
    const Instance *instance = decomposition->instance;
    Master *master = &decomposition->master;
    int clusters = moved ? decomposition->moved.layout.clusters : decomposition->average.clusters;
    int thetas =
        clusters * (moved ? decomposition->moved.layout.blocks : decomposition->average.blocks);
    if (wdro_uses_payments(instance)) {
        thetas = clusters = decomposition->payments->clusters;
    }
    wdro_lipschitz_reset(&decomposition->lipschitz, thetas);
    wdro_master_reset(master, request, thetas + wdro_is_lipschitz_penalty(&instance->ambiguity));
    wdro_fill(thetas, 1.0 / clusters, master->cost + wdro_theta_column(&instance->model, 0));
}

/* Resumes at the point's x, with a first lambda if `moved`, and otherwise with lambda held at 0. */
static void start_at_decision(Decomposition *decomposition, const Request *request,
                              const double *point, bool moved) {
    const TwoStageLp *model = &decomposition->instance->model;
    const Ambiguity *ambiguity = &decomposition->instance->ambiguity;
    Master *master = &decomposition->master;
    double *start = decomposition->function.cut;
    int lambda = wdro_lambda_index(model);
    bool priced = moved && wdro_has_lambda(ambiguity);
    wdro_copy(wdro_point_size(model), point, start);
    start[lambda] = priced ? wdro_typical_slope(ambiguity, model) *
                                 wdro_tail_factor(&decomposition->instance->settings)
                           : 0;
    master->upper[lambda] = priced ? WDRO_INFINITY : 0;
    master->lambda_unit = wdro_has_quadratic_transport(ambiguity) ? start[lambda] : 0;
    wdro_decomposition_resume(decomposition, request, start);
}

void wdro_decomposition_start(Decomposition *decomposition, const Request *request,
                              const double *point) {
    const Ambiguity *ambiguity = &decomposition->instance->ambiguity;
    bool moved = wdro_uses_moved_samples(ambiguity);
    wdro_recourse_load(decomposition->function.recourse);
    wdro_sample_average_reset(&decomposition->average);
    if (wdro_uses_payments(decomposition->instance)) {
        wdro_payments_reset(decomposition->payments);
    }
    if (wdro_has_radius(ambiguity) && !wdro_moves_jointly(ambiguity)) {
        wdro_dual_polyhedron_load(&decomposition->separation.set);
    }
    if (moved) {
        wdro_moved_samples_reset(&decomposition->moved);
    }
    decomposition->feasibility.equality_ray_count = 0;
    lay_out_master(decomposition, request, moved);
    start_at_decision(decomposition, request, point, moved || wdro_moves_jointly(ambiguity));
    decomposition->is_new = true;
}

static OracleResult oracle_separate(void *context, const OracleRequest *request) {
    Decomposition *decomposition = context;
    const Ambiguity *ambiguity = &decomposition->instance->ambiguity;
    wdro_feasibility_cuts_begin(&decomposition->feasibility, request);
    bool by_payments = wdro_uses_payments(decomposition->instance);
    if (wdro_uses_moved_samples(ambiguity) && !decomposition->average_only && !by_payments) {
        return wdro_separate_moved_samples(&decomposition->moved, request);
    }
    OracleResult mean = by_payments
                            ? wdro_separate_payments(decomposition->payments, request)
                            : wdro_separate_sample_average(&decomposition->average, request);
    if (!WDRO_WITH_LIPSCHITZ || !wdro_is_lipschitz_penalty(ambiguity) ||
        !wdro_has_separated(mean.status)) {
        return mean;
    }
    if (decomposition->average_only) { /* L >= 0 */
        wdro_fill(wdro_point_size(&decomposition->instance->model), 0, decomposition->function.cut);
        wdro_add_optimality_cut(request->sink, decomposition->function.cut,
                                decomposition->lipschitz.theta, WDRO_NONE);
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
    if (WDRO_WITH_LIPSCHITZ) {
        wdro_mark_binding(&decomposition->lipschitz, sink);
    }
}

Oracle wdro_decomposition_oracle(Decomposition *decomposition) {
    bool anytime = wdro_uses_moved_samples(&decomposition->instance->ambiguity) &&
                   !decomposition->average_only && wdro_has_rules(&decomposition->moved.search);
    anytime = anytime || wdro_moves_jointly(&decomposition->instance->ambiguity);
    return (Oracle){oracle_separate, oracle_bound_improved, decomposition, anytime};
}

/* Radius 0 comes first. A Lipschitz penalty adds little to a round, so there that pays only if a
 * limit may cut a hard search short. */
static bool starts_from_sample_average(const Decomposition *decomposition, const Request *request) {
    const Ambiguity *ambiguity = &decomposition->instance->ambiguity;
    const wdro_settings *settings = &decomposition->instance->settings;
    bool limited = isfinite(settings->time_limit) || settings->max_iterations > 0;
    return WDRO_WITH_RULES && decomposition->is_new && request->goal == GOAL_OPTIMUM &&
           !request->warm && wdro_has_radius(ambiguity) &&
           !wdro_uses_payments(decomposition->instance) &&
           (wdro_uses_moved_samples(ambiguity) ||
            (limited && !decomposition->separation.set.few_vertices &&
             request->norm_max == WDRO_NORM_MAX_AUTO));
}

/* The sample average is a lower bound at any radius, and so are its cuts. Its decision is the next
 * start, and the incumbent until there is an upper bound. Returns whether the problem may have an
 * optimum. */
static bool solve_sample_average(Decomposition *decomposition, const Request *request,
                                 Solution *solution) {
    const CutPool *pool = &decomposition->master.pool;
    bool moved = wdro_uses_moved_samples(&decomposition->instance->ambiguity);
    bool same_thetas =
        !moved || (decomposition->average.blocks == decomposition->moved.layout.blocks &&
                   decomposition->average.clusters == decomposition->moved.layout.clusters);
    Request average = *request;
    average.prove = average.relaxation = true;
    wdro_copy(wdro_point_size(pool->model), pool->trial.point, solution->point);
    if (!same_thetas) {
        lay_out_master(decomposition, request, false);
    }
    start_at_decision(decomposition, request, solution->point, false);
    decomposition->average_only = true;
    wdro_benders_solve(decomposition->instance, &average, &decomposition->master,
                       wdro_decomposition_oracle(decomposition), solution);
    decomposition->average_only = false;
    solution->upper = WDRO_INFINITY;
    solution->objective = NAN;
    if (solution->status == WDRO_INFEASIBLE || solution->status == WDRO_UNBOUNDED) {
        return false;
    }
    if (!same_thetas) {
        lay_out_master(decomposition, request, true);
    }
    start_at_decision(decomposition, request, solution->point, moved);
    return true;
}

void wdro_decomposition_run(Decomposition *decomposition, const Request *request,
                            Solution *solution) {
    Request run = *request;
    run.prove = run.prove || !wdro_has_radius(&decomposition->instance->ambiguity);
    if (starts_from_sample_average(decomposition, request) &&
        !solve_sample_average(decomposition, request, solution)) {
        if (solution->status == WDRO_INFEASIBLE) {
            return;
        }
        solution->cause = WDRO_CAUSE_NONE; /* the radius may keep x finite */
        solution->decided = false;
        wdro_decomposition_start(decomposition, request, solution->point);
    }
    decomposition->is_new = false;
    wdro_benders_solve(decomposition->instance, &run, &decomposition->master,
                       wdro_decomposition_oracle(decomposition), solution);
}

int wdro_count_extreme_points(Decomposition *decomposition, const double *point) {
    const Instance *instance = decomposition->instance;
    int rows = instance->model.rows;
    if (wdro_moves_jointly(&instance->ambiguity)) {
        return 0;
    }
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
