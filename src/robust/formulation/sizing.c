/* Builds a model's cone program for one sample of ones, which has the pattern of any other. */
#include "robust/formulation/sizing.h"

#include "robust/formulation/formulation.h"

#include <limits.h>

#ifndef WDRO_NO_MALLOC
#include <stdlib.h>
#endif

/* At radius 0, with a fixed decision or with other bounds, the pattern is only part of this one,
 * but its order differs. These cover that, and the analysis can also fall back to plainer factors.
 */
enum { SIZING_SPARE_QUARTERS = 1, SIZING_SPARE_KILOBYTES = 256 };

typedef struct {
    Instance instance;
    Formulation formulation;
    double *ones;
} SizingProbe;

static void sizing_carve(SizingProbe *probe, Arena *arena, const Instance *checked) {
    Instance *instance = &probe->instance;
    *instance = (Instance){.problem = checked->problem,
                           .settings = checked->settings,
                           .dimensions = checked->dimensions,
                           .economy = ECONOMY_UTMOST,
                           .engine_kilobytes = 1};
    instance->settings.standardize = false; /* one sample has no spread */
    const wdro_problem *problem = &instance->problem;
    wdro_two_stage_carve(&instance->model, arena, problem, &instance->dimensions,
                         &instance->settings);
    wdro_sample_set_carve(&instance->samples, arena, problem->parameters, 1);
    wdro_ambiguity_carve(&instance->ambiguity, arena, problem, &instance->settings);
    wdro_formulation_carve(&probe->formulation, arena, instance);
    probe->ones = WDRO_TAKE(arena, double, problem->parameters + 1);
}

/* The analysis runs in what the probe leaves of the arena, unless it `allocates`. */
static int sizing_measure(const Instance *checked, int max_samples, Arena arena, bool allocates) {
    SizingProbe probe;
    Instance *instance = &probe.instance;
    sizing_carve(&probe, &arena, checked);
    if (arena.exhausted || !probe.formulation.conic) {
        return 0;
    }
    if (WDRO_WITH_ANY_SUPPORT && instance->ambiguity.support) {
        wdro_support_load(instance->ambiguity.support);
    }
    wdro_fill(instance->problem.parameters + 1, 1, probe.ones);
    wdro_choose_scaling(&instance->model.scaling, &instance->problem, probe.ones);
    wdro_two_stage_compile(&instance->model, &instance->problem, PROBLEM_ORIGINAL);
    wdro_sample_set_load(&instance->samples, &(wdro_samples){1, probe.ones, NULL}, (Selection){0});
    instance->settings.radius = 1;
    bool moves = instance->problem.parameters > 0 &&
                 wdro_check_formulation(instance, &instance->settings, NULL) == WDRO_OK;
    wdro_set_instance_radius(instance, moves ? 1 : 0);

    Request request = wdro_default_request(instance);
    BlockAngularProgram program = wdro_conic_program(probe.formulation.conic, &request, NULL);
    program.blocks = instance->ambiguity.static_policy ? program.blocks : max_samples;
    Arena rest = wdro_arena_over(arena.base + arena.used, arena.size - arena.used);
    size_t bytes = wdro_ipm_measure(&program, instance->settings.threads, allocates ? NULL : &rest);
    size_t kilobytes = bytes / 4096 * (4 + SIZING_SPARE_QUARTERS) + SIZING_SPARE_KILOBYTES;
    return bytes > 0 && kilobytes < INT_MAX ? (int)kilobytes : 0;
}

int wdro_measure_engine(const Instance *checked, int max_samples, const Arena *scratch) {
    /* The moment method's pattern depends on the samples' covariance, and it has only one block. */
    if (checked->dimensions.uncertain_row_term != WDRO_NONE ||
        checked->settings.method == WDRO_METHOD_MOMENT) {
        return 0;
    }
    if (scratch) {
        return sizing_measure(checked, max_samples, *scratch, false);
    }
    int kilobytes = 0;
#ifndef WDRO_NO_MALLOC
    Arena arena = wdro_arena_measuring();
    sizing_carve(&(SizingProbe){0}, &arena, checked);
    size_t bytes = wdro_arena_bytes(&arena);
    void *buffer = arena.exhausted ? NULL : malloc(bytes);
    kilobytes = sizing_measure(checked, max_samples, wdro_arena_over(buffer, bytes), true);
    free(buffer);
#endif
    return kilobytes;
}
