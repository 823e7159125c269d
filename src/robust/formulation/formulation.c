/* Every solve starts from the mean-value problem, and goes on by its formulation. */
#include "robust/formulation/formulation.h"

#include "robust/decomposition/diagnose.h"
#include "robust/decomposition/worst_case.h"

/* How far a decision may be moved to make the mean-value problem feasible. */
#define DECISION_REPAIR_DISTANCE (2 * DECISION_TOLERANCE)

static bool is_conic(const Instance *instance) {
    return WDRO_WITH_CONIC &&
           (!WDRO_WITH_DECOMPOSITION || instance->dimensions.uncertain_row_term == WDRO_NONE);
}

static bool searches_support(const Instance *instance) {
    return wdro_searches_support(&instance->problem, &instance->dimensions, &instance->settings);
}

wdro_error wdro_check_formulation(const Instance *instance, const wdro_settings *settings,
                                  wdro_fault *fault) {
    Ambiguity kind = wdro_ambiguity_kind(&instance->problem, settings);
    bool rows = instance->dimensions.uncertain_row_term != WDRO_NONE;
    const char *missing = NULL;
    if (!WDRO_WITH_CONIC && !rows) {
        missing = "this model needs a build with WDRO_WITH_CONIC";
    } else if (!WDRO_WITH_DECOMPOSITION && rows) {
        missing = "this model needs a build with WDRO_WITH_DECOMPOSITION";
    } else if (!WDRO_WITH_MOVED_SAMPLES && rows && settings->radius > 0 &&
               !wdro_is_lipschitz_penalty(&kind)) {
        missing = "this ambiguity set needs a build with WDRO_WITH_MOVED_SAMPLES";
    } else if (!WDRO_WITH_LIPSCHITZ && rows && settings->radius > 0 &&
               wdro_is_lipschitz_penalty(&kind)) {
        missing = "this ambiguity set needs a build with WDRO_WITH_LIPSCHITZ";
    } else if (!WDRO_WITH_CVAR && settings->cvar_weight != 0) {
        missing = "CVaR needs a build with WDRO_WITH_CVAR";
    } else if (!WDRO_WITH_JOINT && settings->radius > 0 && wdro_is_joint(&instance->dimensions)) {
        missing = "uncertain costs and rows together need a build with WDRO_WITH_JOINT";
    } else if (!WDRO_WITH_ANY_SUPPORT && (settings->support.rows != 0 ||
                                          (settings->radius > 0 && searches_support(instance)))) {
        missing = "this support needs a build with WDRO_WITH_ANY_SUPPORT";
    } else if (!WDRO_FULL_BUILD && settings->norm_max != WDRO_NORM_MAX_AUTO) {
        missing = "WDRO_SMALL has only WDRO_NORM_MAX_AUTO";
    }
    return missing
               ? wdro_fail(fault, WDRO_ERROR_UNSUPPORTED, missing)
               : wdro_check_ambiguity(&instance->problem, &instance->dimensions, settings, fault);
}

/* The least workspace at radius 0 has no room to search a support, or a joint model. */
static bool allows_positive_radii(const Instance *instance) {
    wdro_settings settings = instance->settings;
    settings.radius = 1;
    bool spared = instance->economy == ECONOMY_UTMOST && instance->settings.radius == 0 &&
                  instance->settings.support.rows == 0 &&
                  (searches_support(instance) || wdro_is_joint(&instance->dimensions));
    return instance->problem.parameters > 0 && !spared &&
           wdro_check_formulation(instance, &settings, NULL) == WDRO_OK;
}

/* While measuring, the arena has no room for these structs, so a local one stands in. */
static void carve_conic(Formulation *formulation, Arena *arena, bool robust) {
    ConicReformulation measured;
    /* Only evaluation needs the second stage's LP, so it can take turns with the larger one. */
    const wdro_settings *settings = &formulation->instance->settings;
    bool borrows = formulation->instance->economy > ECONOMY_NONE && !settings->integer &&
                   settings->cvar_level + settings->cvar_weight == 0;
    wdro_recourse_carve(&formulation->recourse, arena, formulation->instance, 1, borrows);
    if (borrows && formulation->recourse.workers) {
        formulation->recourse.workers->lp = formulation->mean_value.lp;
    }
    formulation->conic = WDRO_TAKE(arena, ConicReformulation, 1);
    wdro_conic_carve(formulation->conic ? formulation->conic : &measured, arena,
                     formulation->instance, robust);
}

static void carve_decomposition(Formulation *formulation, Arena *arena, bool robust) {
    const Instance *instance = formulation->instance;
    Decomposition measured;
    wdro_recourse_carve(&formulation->recourse, arena, instance, instance->settings.threads, false);
    formulation->decomposition = WDRO_TAKE(arena, Decomposition, 1);
    Decomposition *parts = formulation->decomposition ? formulation->decomposition : &measured;
    wdro_decomposition_carve(parts, arena, instance, &formulation->recourse, robust);
    formulation->point = WDRO_TAKE(arena, double, wdro_point_size(&instance->model));
    formulation->rows = WDRO_TAKE(arena, bool, instance->problem.rows);
    if (WDRO_FULL_BUILD && robust && instance->settings.norm_max == WDRO_NORM_MAX_ENUMERATE &&
        !wdro_uses_payments(instance) && wdro_is_lipschitz_penalty(&instance->ambiguity)) {
        AllVertices listed;
        formulation->all_vertices = WDRO_TAKE(arena, AllVertices, 1);
        wdro_all_vertices_carve(formulation->all_vertices ? formulation->all_vertices : &listed,
                                arena, &parts->separation.set);
    }
}

void wdro_formulation_carve(Formulation *formulation, Arena *arena, Instance *instance) {
    *formulation = (Formulation){.instance = instance};
    wdro_mean_value_carve(&formulation->mean_value, arena, instance);
    bool robust = allows_positive_radii(instance);
    instance->ambiguity.joint = robust && wdro_is_joint(&instance->dimensions);
    bool searched = robust && searches_support(instance);
    if (WDRO_WITH_ANY_SUPPORT && (searched || instance->settings.support.rows > 0)) {
        instance->ambiguity.support =
            wdro_support_carve(arena, &instance->problem, &instance->settings.support, searched);
    }
    if (is_conic(instance)) {
        carve_conic(formulation, arena, robust);
    } else {
        carve_decomposition(formulation, arena, robust);
    }
}

Request wdro_default_request(const Instance *instance) {
    return (Request){.lower = instance->model.lower,
                     .upper = instance->model.upper,
                     .radius = instance->settings.radius,
                     .norm_max = instance->settings.norm_max,
                     .prove = instance->settings.norm_max != WDRO_NORM_MAX_ADMM};
}

static bool find_crossed_bounds(const TwoStageLp *model, Solution *solution) {
    for (int j = 0; j < model->first + model->second && !solution->cause; j++) {
        if (model->lower[j] > model->upper[j]) {
            solution->cause = WDRO_CAUSE_BOUNDS;
            solution->variable = j;
        }
    }
    for (int r = 0; r < model->rows + model->first_rows && !solution->cause; r++) {
        if (model->row_lower[r] > model->row_upper[r]) {
            solution->cause = WDRO_CAUSE_BOUNDS;
            solution->rows[r] = true;
        }
    }
    return solution->cause != WDRO_CAUSE_NONE;
}

static void solve_conic(Formulation *formulation, const Request *request, Solution *solution) {
    if (request->fixed && !wdro_mean_value_repair(&formulation->mean_value, formulation->instance,
                                                  DECISION_REPAIR_DISTANCE, solution->point)) {
        solution->status = WDRO_INFEASIBLE;
        wdro_mean_value_explain(&formulation->mean_value, formulation->instance, solution);
        return;
    }
    wdro_conic_solve(formulation->conic, &formulation->mean_value, request, solution);
}

/* Without the samples' spread, x may have run to a bound that stands for "none". */
static void start_near_origin(Formulation *formulation, double *point) {
    int n = formulation->instance->model.first;
    if (wdro_max_abs(n, point) > DIVERGENCE_NORM) {
        wdro_fill(n, 0, formulation->point);
        if (wdro_mean_value_repair(&formulation->mean_value, formulation->instance, DIVERGENCE_NORM,
                                   formulation->point)) {
            wdro_copy(n, formulation->point, point);
        }
    }
}

/* After an update the cuts no longer hold, but the last optimum is a good start, once its x has
 * moved as the mean-value problem's did. `mean` is that problem's point, and formulation->point was
 * its last. */
static void start_near_last_optimum(Formulation *formulation, const Request *request,
                                    const double *mean) {
    Decomposition *decomposition = formulation->decomposition;
    const TwoStageLp *model = &formulation->instance->model;
    const double *last = decomposition->master.pool.center.point;
    double *point = formulation->point;
    int lambda = wdro_lambda_index(model);
    for (int j = 0; j < wdro_point_size(model); j++) {
        point[j] = j < model->first ? last[j] + mean[j] - point[j] : last[j];
    }
    if (!wdro_mean_value_repair(&formulation->mean_value, formulation->instance, 1, point)) {
        wdro_copy(model->first, mean, point);
    }
    wdro_decomposition_start(decomposition, request, point);
    decomposition->is_new = false; /* radius 0 would lead away from this start */
    if (point[lambda] > 0 && decomposition->master.upper[lambda] > 0) {
        wdro_decomposition_resume(decomposition, request, point);
    }
}

/* Moves the start to Corollary 1's decision. */
static wdro_error start_from_all_vertices(Formulation *formulation, const Request *request,
                                          Solution *solution, wdro_fault *fault) {
    wdro_error error = wdro_collect_generators(formulation->all_vertices, fault);
    if (!error && wdro_all_vertices_solve(formulation->all_vertices, request, solution) &&
        wdro_mean_value_repair(&formulation->mean_value, formulation->instance,
                               DECISION_REPAIR_DISTANCE, solution->point)) {
        wdro_decomposition_resume(formulation->decomposition, request, solution->point);
    }
    return error;
}

static wdro_error solve_by_decomposition(Formulation *formulation, const Request *request,
                                         Solution *solution, wdro_fault *fault) {
    Decomposition *decomposition = formulation->decomposition;
    const Ambiguity *ambiguity = &formulation->instance->ambiguity;
    bool fixed = request->fixed;
    bool enumerates =
        WDRO_FULL_BUILD && formulation->all_vertices && wdro_has_radius(ambiguity) && !fixed;
    if (!fixed) {
        start_near_origin(formulation, solution->point);
    }
    const double *start = request->warm ? decomposition->master.pool.center.point : solution->point;
    if (request->warm && !enumerates && wdro_has_linear_transport(ambiguity)) {
        wdro_decomposition_resume(decomposition, request, start);
    } else if (request->nearby) {
        start_near_last_optimum(formulation, request, solution->point);
    } else {
        wdro_decomposition_start(decomposition, request, start);
    }
    wdro_copy(formulation->instance->model.first, solution->point, formulation->point);
    wdro_error error =
        enumerates ? start_from_all_vertices(formulation, request, solution, fault) : WDRO_OK;
    if (error) {
        return error;
    }
    wdro_decomposition_run(decomposition, request, solution);
    wdro_diagnose(&(Diagnosis){formulation->instance, decomposition, &formulation->mean_value,
                               request, solution, formulation->point, formulation->rows});
    if (wdro_has_converged(solution->status) && !wdro_may_exit_early(request)) {
        int listed = enumerates ? wdro_all_vertices_count(formulation->all_vertices) : 0;
        solution->extreme_points =
            wdro_max_int(listed, wdro_count_extreme_points(decomposition, solution->point));
    }
    return WDRO_OK;
}

wdro_error wdro_formulation_solve(Formulation *formulation, const Request *request,
                                  Solution *solution, wdro_fault *fault) {
    Instance *instance = formulation->instance;
    const TwoStageLp *model = &instance->model;
    const double *fixed = request->fixed ? request->lower : NULL;
    double jensen_bound = -WDRO_INFINITY;
    wdro_set_instance_radius(instance, request->radius);
    wdro_solution_clear(solution, model);
    solution->status = find_crossed_bounds(model, solution)
                           ? WDRO_INFEASIBLE
                           : wdro_mean_value_solve(&formulation->mean_value, instance, request,
                                                   &jensen_bound, solution);
    if (solution->status != WDRO_OPTIMAL && solution->status != WDRO_UNBOUNDED) {
        return WDRO_OK;
    }
    if (fixed) {
        wdro_copy(wdro_point_size(model), fixed, solution->point);
    }
    if (is_conic(instance)) {
        solve_conic(formulation, request, solution);
        return WDRO_OK;
    }
    solution->lower = !fixed && model->cost_term_count == 0 ? jensen_bound : -WDRO_INFINITY;
    return solve_by_decomposition(formulation, request, solution, fault);
}

bool wdro_optimum_has_worst_case(const Formulation *formulation) {
    return is_conic(formulation->instance); /* in its multipliers */
}

wdro_status wdro_formulation_worst_case(Formulation *formulation, const Solution *solution,
                                        wdro_distribution *worst) {
    if (is_conic(formulation->instance) && wdro_has_threshold(&formulation->instance->model)) {
        wdro_conic_risk_worst_case(formulation->conic, &formulation->recourse, solution, worst);
        return WDRO_OPTIMAL;
    }
    if (is_conic(formulation->instance)) {
        wdro_conic_worst_case(formulation->conic, worst);
        return WDRO_OPTIMAL;
    }
    return wdro_decomposition_worst_case(formulation->decomposition, solution, worst);
}
