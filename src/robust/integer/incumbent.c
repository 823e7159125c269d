/* The continuous problem that is left when the integer variables are fixed. */
#include "robust/integer/incumbent.h"

static void set_integer_incumbent(Search *search, const Solution *found, double tolerance) {
    Solution *solution = search->solution;
    bool exact = found->status == WDRO_OPTIMAL && tolerance < search->instance->settings.tolerance;
    wdro_copy(wdro_point_size(&search->instance->model), found->point, solution->point);
    solution->upper = found->upper;
    solution->objective = found->objective;
    solution->decided = true;
    search->precision = exact ? found->upper - found->lower : 0;
}

static void solve_with_integers_fixed(Search *search, const double *point, bool prove,
                                      double tolerance) {
    const Solution *found = &search->relaxation.solution;
    for (int k = 0; k < search->domain.count; k++) {
        int j = search->domain.integers[k];
        search->saved.lower[j] = search->saved.upper[j] =
            wdro_nearest_whole(&search->domain, j, point[j]);
    }
    EarlyExit early = {prove ? wdro_cutoff(search) : wdro_target(search), tolerance, 0};
    bool proven = wdro_solve_box(search, search->saved, prove, early);
    if (!found->decided || found->status == WDRO_INFEASIBLE || found->lower >= early.cutoff) {
        return;
    }
    if (proven && found->upper < search->solution->upper) {
        set_integer_incumbent(search, found, tolerance);
    } else if (!proven && found->upper < search->estimate) {
        wdro_copy(wdro_point_size(&search->instance->model), found->point, search->candidate);
        search->estimate = found->upper;
    }
}

void wdro_try_decision(Search *search, const double *point, bool prove) {
    solve_with_integers_fixed(search, point, prove, search->instance->settings.tolerance / 2);
}

bool wdro_prove_candidate(Search *search, double tolerance, double seconds) {
    Instance *instance = search->instance;
    const Solution *found = &search->relaxation.solution;
    Stop whole = instance->stop;
    instance->stop.deadline =
        wdro_min(whole.deadline, wdro_stop_after(&whole.monitor, seconds).deadline);
    solve_with_integers_fixed(search, search->candidate, true,
                              wdro_max(tolerance, instance->settings.tolerance / 2));
    bool in_time = found->status != WDRO_LIMIT || !wdro_should_stop(&instance->stop);
    bool settled =
        found->status == WDRO_INFEASIBLE || (in_time && tolerance < instance->settings.tolerance);
    search->estimate = settled ? WDRO_INFINITY : wdro_max(search->estimate, found->lower);
    instance->stop = whole;
    return in_time;
}
