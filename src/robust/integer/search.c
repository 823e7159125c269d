/* Requests to the relaxation, and what follows from its answers. */
#include "robust/integer/search.h"

/* Every node gets a round of cuts while one closes this share of the distance to the target, on
 * average over about CUT_MEMORY rounds. Otherwise fewer do, down to the least share. */
#define CUT_FULL_PROGRESS 0.3
#define CUT_LEAST_SHARE 0.02
#define CUT_MEMORY 16

static double less_allowed_gap(const Search *search, double value) {
    return value - wdro_max(wdro_allowed_gap(search->instance, value), search->precision);
}

double wdro_cutoff(const Search *search) {
    return less_allowed_gap(search, search->solution->upper);
}

double wdro_target(const Search *search) {
    return wdro_has_candidate(search) ? less_allowed_gap(search, search->estimate)
                                      : wdro_cutoff(search);
}

const double *wdro_best_decision(const Search *search) {
    if (wdro_has_candidate(search)) {
        return search->candidate;
    }
    return search->solution->decided ? search->solution->point : NULL;
}

bool wdro_search_is_over(const Search *search) {
    int limit = search->instance->settings.max_iterations;
    const Solution *solution = search->solution;
    return (limit > 0 && wdro_max_int(solution->iterations, solution->nodes) >= limit) ||
           wdro_should_stop(&search->instance->stop);
}

/* A continuous variable keeps its own bounds. The implied ones would only add degeneracy. */
static Request box_request(Search *search, Box box, const EarlyExit *early) {
    Request request = search->request;
    for (int j = 0; j < search->instance->model.first; j++) {
        bool integer = search->domain.step[j] > 0;
        search->relaxed.lower[j] = integer ? box.lower[j] : request.lower[j];
        search->relaxed.upper[j] = integer ? box.upper[j] : request.upper[j];
    }
    request.lower = search->relaxed.lower;
    request.upper = search->relaxed.upper;
    request.goal = GOAL_FINITE_OPTIMUM;
    request.warm = request.prove = false;
    request.silent = true;
    request.early = early;
    return request;
}

/* The unit of work is one LP, one round of cuts or one cone program. */
static void count_work(Search *search) {
    Solution *solution = search->solution;
    int iterations = search->relaxation.solution.iterations;
    search->work += 1 + (wdro_refines_exactly(&search->relaxation) ? iterations > 0 : iterations);
    solution->iterations += wdro_min_int(iterations, INT32_MAX - solution->iterations);
}

static double relax_box(Search *search, Box box, bool refine) {
    const Solution *relaxed = &search->relaxation.solution;
    EarlyExit early = {wdro_target(search), search->instance->settings.tolerance / 2, 0};
    Request request = box_request(search, box, &early);
    if (refine) {
        wdro_relaxation_refine(&search->relaxation, &request);
    } else {
        wdro_relaxation_bound(&search->relaxation, &request);
    }
    count_work(search);
    if (relaxed->status == WDRO_INFEASIBLE) {
        return WDRO_INFINITY;
    }
    return relaxed->status == WDRO_OPTIMAL || relaxed->lower >= early.cutoff ? relaxed->lower : NAN;
}

double wdro_bound_box(Search *search, Box box) {
    return relax_box(search, box, false);
}

/* Cuts cost far more than a node's LP, so they come as often as they have lately paid. */
static bool cuts_are_due(Search *search) {
    search->cut_credit += wdro_clamp(search->cut_progress / CUT_FULL_PROGRESS, CUT_LEAST_SHARE, 1);
    bool due = search->cut_credit >= 1;
    search->cut_credit -= due;
    return due;
}

double wdro_bound_node(Search *search) {
    const double *point = search->relaxation.solution.point;
    double target = wdro_target(search);
    double bound = wdro_bound_box(search, search->box);
    if (bound < target && cuts_are_due(search)) {
        double before = bound;
        bound = relax_box(search, search->box, true);
        double progress = (bound - before) / (target - before);
        progress = progress < 1 ? progress : 1;
        search->cut_progress += (isinf(target) ? 0 : progress - search->cut_progress) / CUT_MEMORY;
    }
    wdro_copy(wdro_point_size(&search->instance->model), point, search->point);
    return bound;
}

bool wdro_solve_box(Search *search, Box box, bool prove, EarlyExit early) {
    Request request = box_request(search, box, &early);
    request.prove = prove;
    if (prove && request.norm_max == WDRO_NORM_MAX_ADMM) {
        request.norm_max = WDRO_NORM_MAX_AUTO;
    }
    bool proven = wdro_relaxation_solve(&search->relaxation, &request);
    count_work(search);
    return proven;
}

int wdro_count_fractional(const Search *search, const double *point) {
    int count = 0;
    for (int k = 0; k < search->domain.count; k++) {
        int j = search->domain.integers[k];
        count += wdro_is_fractional(&search->domain, j, point[j]);
    }
    return count;
}

/* With a reduced cost d > 0, the objective is at least bound + d (x_j - lower_j). */
bool wdro_fix_by_reduced_costs(Search *search, Box box, double bound) {
    double room = search->solution->upper - bound;
    bool feasible = true;
    for (int k = 0; k < search->domain.count && isfinite(room); k++) {
        int j = search->domain.integers[k];
        double reduced_cost = search->relaxation.reduced_costs[j];
        Interval left = {-WDRO_INFINITY, WDRO_INFINITY};
        if (reduced_cost > FEASIBILITY_TOLERANCE && isfinite(box.lower[j])) {
            left.upper = box.lower[j] + room / reduced_cost;
        } else if (reduced_cost < -FEASIBILITY_TOLERANCE && isfinite(box.upper[j])) {
            left.lower = box.upper[j] + room / reduced_cost;
        }
        feasible = wdro_narrow(&search->domain, box, j, left) && feasible;
    }
    return wdro_propagate(&search->domain, box) && feasible;
}
