/* Checks the settings, lays a solver out in its buffer, and gives it samples and a radius. */

#include "base/traps.h"
#include "robust/api/solver.h"
#include "robust/formulation/sizing.h"

#include <stdint.h>

enum { SETUP_MAX_THREADS = 1024 };

wdro_settings wdro_default_settings(void) {
    return (wdro_settings){
        .norm = 2, .order = 1, .tolerance = 1e-7, .time_limit = WDRO_INFINITY, .threads = 1};
}

static const char *settings_defect(const wdro_problem *problem, const wdro_settings *settings) {
    if (!(settings->radius >= 0 && isfinite(settings->radius))) {
        return "the radius must be a finite number that is not negative";
    }
    if (!(settings->norm >= 1)) {
        return "the norm must be at least 1";
    }
    if (settings->order != 1 && settings->order != 2 && settings->order != WDRO_INFINITY) {
        return "the order must be 1, 2 or infinite";
    }
    if ((unsigned)settings->method > WDRO_METHOD_MOMENT ||
        (unsigned)settings->norm_max > WDRO_NORM_MAX_ADMM) {
        return "the method or the norm maximizer is unknown";
    }
    if (WDRO_WITH_CVAR && !(settings->cvar_level >= 0 && settings->cvar_level < 1 &&
                            settings->cvar_weight >= 0 && settings->cvar_weight <= 1)) {
        return "CVaR's level must be at least 0 and below 1, and its weight from 0 to 1";
    }
    if (settings->threads < 1 || settings->threads > SETUP_MAX_THREADS) {
        return "the number of threads must be from 1 to 1024";
    }
    if (settings->max_cuts < 0 || settings->max_vertices < 0 || settings->extreme_point_count < 0) {
        return "a pool's size or the number of extreme points is negative";
    }
    if (settings->extreme_point_count > 0 &&
        (!settings->extreme_points || settings->norm_max != WDRO_NORM_MAX_ENUMERATE)) {
        return "extreme points need their array, and WDRO_NORM_MAX_ENUMERATE";
    }
    for (size_t e = 0; e < wdro_at(settings->extreme_point_count, problem->rows); e++) {
        if (!isfinite(settings->extreme_points[e])) {
            return "an extreme point is not finite";
        }
    }
    return NULL;
}

static wdro_error check_settings(const Instance *instance, const wdro_settings *settings,
                                 wdro_fault *fault) {
    const char *defect = settings_defect(&instance->problem, settings);
    if (defect) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, defect);
    }
    wdro_error error = wdro_check_limits(settings->tolerance, settings->max_iterations,
                                         settings->time_limit, &settings->monitor, fault);
    if (WDRO_WITH_ANY_SUPPORT && !error) {
        error = wdro_check_support(&instance->problem, &settings->support, fault);
    }
    return error ? error : wdro_check_formulation(instance, settings, fault);
}

static wdro_error check_instance(Instance *instance, const wdro_problem *problem, int max_samples,
                                 const wdro_settings *settings, wdro_fault *fault) {
    wdro_error error = wdro_measure_problem(problem, &instance->dimensions, fault);
    if (error) {
        return error;
    }
    if (max_samples < 1) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "there must be room for at least one sample");
    }
    instance->problem = *problem;
    instance->settings = settings ? *settings : wdro_default_settings();
    return check_settings(instance, &instance->settings, fault);
}

static void carve_solver(wdro_solver *solver, Arena *arena, int max_samples) {
    Instance *instance = &solver->instance;
    const wdro_problem *problem = &instance->problem;
    wdro_two_stage_carve(&instance->model, arena, problem, &instance->dimensions,
                         &instance->settings);
    wdro_sample_set_carve(&instance->samples, arena, problem->parameters, max_samples);
    wdro_ambiguity_carve(&instance->ambiguity, arena, problem, &instance->settings);
    wdro_solution_carve(&solver->solution, arena, &instance->model);
    wdro_formulation_carve(&solver->formulation, arena, instance);
    solver->search = WDRO_WITH_INTEGERS ? wdro_search_carve(arena, &solver->formulation) : NULL;
    solver->tune.fold = WDRO_TAKE(arena, unsigned char, max_samples);
    solver->tune.saa_costs = WDRO_TAKE(arena, double, max_samples);
    if (wdro_is_risk_averse(&instance->settings)) {
        solver->tune.costs = WDRO_TAKE(arena, double, max_samples);
    }
    solver->decision = WDRO_TAKE(arena, double, problem->first);
    solver->direction = WDRO_TAKE(arena, double, problem->first + problem->second);
    solver->involved = WDRO_TAKE(arena, bool, problem->rows);
    solver->unbounded_ray = WDRO_TAKE(arena, double, problem->first + problem->second);
    solver->broken = WDRO_TAKE(arena, bool, problem->rows);
    solver->point = WDRO_TAKE(arena, double, wdro_point_size(&instance->model));
    solver->scratch = WDRO_TAKE(arena, double, problem->parameters + 1);
}

/* For a solver whose instance is checked. SIZE_MAX if it is too large. */
static size_t solver_bytes(wdro_solver *solver, int max_samples) {
    Arena arena = wdro_arena_measuring();
    wdro_arena_take(&arena, 1, sizeof *solver);
    carve_solver(solver, &arena, max_samples);
    return arena.exhausted ? SIZE_MAX : wdro_arena_bytes(&arena);
}

/* Where the instance's size would be large, and beyond `enough`, it gets room for sparse factors
 * only. `scratch` is as in wdro_measure_engine. */
static size_t sparse_solver_bytes(wdro_solver *solver, int max_samples, size_t enough,
                                  const Arena *scratch) {
    size_t bytes = solver_bytes(solver, max_samples);
    if (WDRO_FULL_BUILD && bytes > IPM_WORTH_MEASURING && bytes > enough) {
        solver->instance.engine_kilobytes =
            wdro_measure_engine(&solver->instance, max_samples, scratch);
        bytes = solver_bytes(solver, max_samples);
    }
    return bytes;
}

static wdro_error measure_solver(const wdro_problem *problem, int max_samples,
                                 const wdro_settings *settings, int economy, size_t *bytes,
                                 wdro_fault *fault) {
    if (!bytes) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "there is no place for the size");
    }
    wdro_solver solver = {.instance.economy = economy};
    wdro_error error = check_instance(&solver.instance, problem, max_samples, settings, fault);
    if (error) {
        return error;
    }
    size_t needed = sparse_solver_bytes(&solver, max_samples, 0, NULL);
    if (needed == SIZE_MAX) {
        return wdro_fail(fault, WDRO_ERROR_MEMORY, "the problem is too large for this machine");
    }
    *bytes = needed;
    return WDRO_OK;
}

wdro_error wdro_workspace_size(const wdro_problem *problem, int max_samples,
                               const wdro_settings *settings, size_t *bytes, wdro_fault *fault) {
    HOLD_TRAPS;
    return measure_solver(problem, max_samples, settings, ECONOMY_NONE, bytes, fault);
}

wdro_error wdro_least_workspace_size(const wdro_problem *problem, int max_samples,
                                     const wdro_settings *settings, size_t *bytes,
                                     wdro_fault *fault) {
    HOLD_TRAPS;
    return measure_solver(problem, max_samples, settings, ECONOMY_UTMOST, bytes, fault);
}

wdro_error wdro_setup(const wdro_problem *problem, int max_samples, const wdro_settings *settings,
                      void *buffer, size_t bytes, wdro_solver **solver, wdro_fault *fault) {
    HOLD_TRAPS;
    if (!solver) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "there is no place for the solver");
    }
    *solver = NULL;
    wdro_solver plan = {0};
    wdro_error error = check_instance(&plan.instance, problem, max_samples, settings, fault);
    if (error) {
        return error;
    }
    Arena arena = wdro_arena_over(buffer, bytes);
    size_t needed = sparse_solver_bytes(&plan, max_samples, bytes, &arena);
    while (needed > bytes && plan.instance.economy < ECONOMY_UTMOST) {
        plan.instance.economy++;
        needed = solver_bytes(&plan, max_samples);
    }
    if (!buffer || bytes < needed) {
        return wdro_fail(fault, WDRO_ERROR_BUFFER,
                         "the buffer is smaller than wdro_least_workspace_size says");
    }
    arena = wdro_arena_over(buffer, bytes);
    wdro_solver *built = WDRO_TAKE(&arena, wdro_solver, 1);
    *built = (wdro_solver){.instance = {.economy = plan.instance.economy,
                                        .engine_kilobytes = plan.instance.engine_kilobytes}};
    check_instance(&built->instance, problem, max_samples, settings, NULL);
    carve_solver(built, &arena, max_samples);
    if (WDRO_WITH_ANY_SUPPORT && built->instance.ambiguity.support) {
        wdro_support_load(built->instance.ambiguity.support);
    }
    built->spare = arena;
    *solver = built;
    return WDRO_OK;
}

void wdro_compile_for(wdro_solver *solver, const wdro_samples *samples) {
    Instance *instance = &solver->instance;
    Scaling *scaling = &instance->model.scaling;
    double *sizes = solver->scratch;
    Stop stop = wdro_stop_after(&instance->settings.monitor, instance->settings.time_limit);
    wdro_measure_parameters(samples, instance->problem.parameters, instance->samples.mean, sizes);
    wdro_choose_scaling(scaling, &instance->problem, sizes);
    wdro_two_stage_compile(&instance->model, &instance->problem, PROBLEM_ORIGINAL);
    const double *optimum =
        wdro_mean_value_optimum(&solver->formulation.mean_value, instance, &stop);
    if (optimum && wdro_refine_scaling(scaling, &instance->problem, sizes, optimum)) {
        wdro_two_stage_compile(&instance->model, &instance->problem, PROBLEM_ORIGINAL);
    }
    wdro_recourse_load(&solver->formulation.recourse);
}

void wdro_load_samples(wdro_solver *solver, const wdro_samples *samples, Selection selection) {
    wdro_compile_for(solver, samples);
    wdro_sample_set_load(&solver->instance.samples, samples, selection);
    solver->resumable = solver->solved = solver->updated = false;
}

wdro_error wdro_check_own_samples(const wdro_solver *solver, const wdro_samples *samples,
                                  wdro_fault *fault) {
    if (!solver) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the solver is NULL");
    }
    if (samples && samples->count > solver->instance.samples.capacity) {
        return wdro_fail(fault, WDRO_ERROR_BUFFER,
                         "there are more samples than the solver was set up for");
    }
    const Support *support = solver->instance.ambiguity.support;
    wdro_error error = wdro_check_updated(solver, fault);
    error = error ? error : wdro_check_samples(&solver->instance.problem, samples, true, fault);
    return WDRO_WITH_ANY_SUPPORT && support && !error
               ? wdro_check_samples_in_rows(support, samples, fault)
               : error;
}

wdro_error wdro_set_samples(wdro_solver *solver, const wdro_samples *samples, wdro_fault *fault) {
    HOLD_TRAPS;
    wdro_error error = wdro_check_own_samples(solver, samples, fault);
    if (!error) {
        wdro_load_samples(solver, samples, (Selection){0});
    }
    return error;
}

wdro_error wdro_set_radius(wdro_solver *solver, double radius, wdro_fault *fault) {
    HOLD_TRAPS;
    if (!solver) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the solver is NULL");
    }
    const Instance *instance = &solver->instance;
    wdro_settings settings = instance->settings;
    settings.radius = radius;
    wdro_error error = check_settings(&solver->instance, &settings, fault);
    bool spared =
        (WDRO_WITH_ANY_SUPPORT && !instance->ambiguity.support &&
         wdro_searches_support(&instance->problem, &instance->dimensions, &settings)) ||
        (WDRO_WITH_JOINT && !instance->ambiguity.joint && wdro_is_joint(&instance->dimensions));
    if (!error && radius > 0 && spared) {
        error = wdro_fail(fault, WDRO_ERROR_BUFFER,
                          "the buffer has room for radius 0 only; size it for a positive radius");
    }
    if (!error) {
        solver->solved = solver->solved && radius == solver->instance.settings.radius;
        solver->instance.settings.radius = radius;
    }
    return error;
}
