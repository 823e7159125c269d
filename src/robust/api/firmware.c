/* What a small build needs for a solver's problem. */
#include "base/traps.h"
#include "robust/api/solver.h"

int wdro_count_vertices(wdro_solver *solver) {
    HOLD_TRAPS;
    Decomposition *decomposition = solver ? solver->formulation.decomposition : NULL;
    if (!decomposition || !decomposition->separation.set.search ||
        solver->instance.samples.count == 0) {
        return 0;
    }
    DualPolyhedron *set = &decomposition->separation.set;
    solver->resumable = solver->solved = false;
    solver->instance.stop = wdro_stop_after(&solver->instance.settings.monitor, WDRO_INFINITY);
    wdro_dual_polyhedron_load(set);
    return set->listed ? set->listed->vertex_count + set->listed->ray_count : 0;
}

const char *wdro_build_flag(const wdro_solver *solver, int index) {
    const Instance *instance = &solver->instance;
    const wdro_settings *settings = &instance->settings;
    Ambiguity kind = wdro_ambiguity_kind(&instance->problem, settings);
    bool rows = solver->formulation.decomposition != NULL;
    bool robust = settings->radius > 0;
    bool support =
        settings->support.rows > 0 ||
        (robust && wdro_searches_support(&instance->problem, &instance->dimensions, settings));
    bool joint = robust && wdro_is_joint(&instance->dimensions);
    const struct {
        bool needed;
        const char *flag;
    } flags[] = {
        {settings->norm_max == WDRO_NORM_MAX_AUTO, "-DWDRO_SMALL"},
        {rows && !joint && settings->norm_max == WDRO_NORM_MAX_AUTO, "-DWDRO_WITH_CONIC=0"},
        {!rows, "-DWDRO_WITH_DECOMPOSITION=0"},
        {rows && !joint && wdro_is_lipschitz_penalty(&kind), "-DWDRO_WITH_MOVED_SAMPLES=0"},
        {rows && !joint && !wdro_is_lipschitz_penalty(&kind), "-DWDRO_WITH_LIPSCHITZ=0"},
        {rows && settings->max_vertices > 1, "-DWDRO_WITH_VERTEX_TABLE=1"},
        {support, "-DWDRO_WITH_ANY_SUPPORT=1"},
        {joint, "-DWDRO_WITH_JOINT=1"},
        {settings->cvar_level > 0 || settings->cvar_weight > 0, "-DWDRO_WITH_CVAR=1"},
        {solver->search != NULL, "-DWDRO_WITH_INTEGERS=1"}};
    for (size_t k = 0; k < sizeof flags / sizeof *flags; k++) {
        if (flags[k].needed && index-- == 0) {
            return flags[k].flag;
        }
    }
    return NULL;
}
