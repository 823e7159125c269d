/* The root, and then turns of plunges, heuristics and proofs, until the gap is closed. */
#include "robust/integer/branch_and_bound.h"

#include "robust/integer/branching.h"
#include "robust/integer/heuristics.h"
#include "robust/integer/incumbent.h"
#include "robust/integer/nodes.h"

enum { TREE_MAX_NODES = 1 << 21, NEIGHBOURHOOD_NODES = 512 };
/* The root's relaxation gives a first decision after so many iterations, and ends at this gap. */
enum { ROOT_FIRST_ITERATIONS = 10 };
#define ROOT_TOLERANCE 1e-4
/* The shares of the time left that the root, and a proof which can wait, may take. */
#define ROOT_TIME_SHARE 0.3
#define PROOF_TIME_SHARE 0.25
/* The share of the work that goes to heuristics. */
#define HEURISTIC_SHARE 0.15

/* When the steps that can wait are next due. */
typedef struct {
    double heuristic_work; /* done so far */
    int heuristic_turn;
    double root_upper;             /* the upper bound when the root's variables were last fixed */
    double proof_work, proof_time; /* a candidate is proven once either is reached */
    double proven_estimate;        /* of the last such candidate */
    int reported_nodes;
    double reported_upper;
} Schedule;

/* A path has two nodes for each branching; the whole tree has two for each integer point. */
static void carve_trees(Search *search, Arena *arena) {
    const Instance *instance = search->instance;
    double points = 1;
    double path = 4;
    for (int j = 0; j < instance->problem.first; j++) {
        Interval bounds = wdro_variable_interval(&instance->problem, j);
        double width = wdro_is_integer(instance, j) ? wdro_max(bounds.upper - bounds.lower, 0) : 0;
        points *= width + 1;
        path += 2 * wdro_min(ceil(width), 32);
    }
    int reserve = (int)wdro_min(path, TREE_MAX_NODES);
    int spare = wdro_table_size(instance, (int)wdro_min(2 * points, TREE_MAX_NODES));
    wdro_tree_carve(&search->tree, arena, &instance->model, reserve + spare, reserve);
    wdro_tree_carve(&search->neighbourhood, arena, &instance->model,
                    wdro_min_int(reserve + spare, NEIGHBOURHOOD_NODES), 0);
}

Search *wdro_search_carve(Arena *arena, Formulation *formulation) {
    Instance *instance = formulation->instance;
    const TwoStageLp *model = &instance->model;
    if (wdro_count_integers(instance) == 0) {
        return NULL;
    }
    Search measured;
    Search *carved = WDRO_TAKE(arena, Search, 1);
    Search *search = carved ? carved : &measured;
    *search = (Search){.instance = instance};
    wdro_relaxation_carve(&search->relaxation, arena, formulation);
    wdro_domain_carve(&search->domain, arena, instance);
    carve_trees(search, arena);
    wdro_carve_box(&search->box, arena, model);
    wdro_carve_box(&search->saved, arena, model);
    wdro_carve_box(&search->relaxed, arena, model);
    search->candidate = WDRO_TAKE(arena, double, wdro_point_size(model));
    search->point = WDRO_TAKE(arena, double, wdro_point_size(model));
    search->root_point = WDRO_TAKE(arena, double, wdro_point_size(model));
    search->pseudo_costs = WDRO_TAKE(arena, PseudoCost, model->first + 1);
    search->scores = WDRO_TAKE(arena, double, model->first);
    return carved;
}

static double time_to_deadline(const Stop *stop) {
    return isfinite(stop->deadline) ? stop->deadline - stop->monitor.clock(stop->monitor.context)
                                    : WDRO_INFINITY;
}

static void update_lower_bound(Search *search) {
    Solution *solution = search->solution;
    solution->lower =
        wdro_min(wdro_max(solution->lower, wdro_tree_bound(&search->tree)), solution->upper);
}

/* At each new incumbent, and ever more rarely otherwise. */
static void report_search(Search *search, Schedule *schedule) {
    const Solution *solution = search->solution;
    update_lower_bound(search);
    if (solution->upper < schedule->reported_upper ||
        solution->nodes - schedule->reported_nodes > schedule->reported_nodes / 32) {
        schedule->reported_upper = solution->upper;
        schedule->reported_nodes = solution->nodes;
        wdro_report_progress(search->instance, &search->request, solution);
    }
}

/* The root's bound rises with the cuts, and its reduced costs fix more as the incumbent falls. */
static void bound_root(Search *search) {
    Tree *tree = &search->tree;
    double bound = wdro_bound_box(search, tree->root);
    if (isfinite(bound)) {
        wdro_copy(wdro_point_size(&search->instance->model), search->relaxation.solution.point,
                  search->root_point);
        search->solution->lower = wdro_max(search->solution->lower, bound);
    }
    if (bound < wdro_target(search) && !wdro_fix_by_reduced_costs(search, tree->root, bound)) {
        search->solution->lower = search->solution->upper;
    }
}

/* Proves the candidate about as closely as the tree has bounded it. If that takes too long, the
 * next proof is the last, and gets the last of the time. */
static void prove_when_due(Search *search, Schedule *schedule) {
    double left = time_to_deadline(&search->instance->stop);
    bool is_last = left <= schedule->proof_time;
    bool is_new = search->estimate < schedule->proven_estimate;
    if (!search->request.prove || !wdro_has_candidate(search) ||
        !(is_last || (is_new && search->work >= schedule->proof_work))) {
        return;
    }
    double gap = (search->estimate - search->solution->lower) / fabs(search->estimate);
    double tolerance = gap < 1 ? gap / 4 : 0.25;
    bool in_time =
        wdro_prove_candidate(search, tolerance, is_last ? left : PROOF_TIME_SHARE * left);
    schedule->proven_estimate = search->estimate;
    schedule->proof_work = in_time ? 2 * search->work : WDRO_INFINITY;
    schedule->proof_time =
        is_last ? time_to_deadline(&search->instance->stop) / 2 : schedule->proof_time;
}

static void run_heuristic(Search *search, Schedule *schedule) {
    double work = search->work++;
    double target = wdro_target(search);
    int turn = schedule->heuristic_turn++;
    if (turn == 0) {
        wdro_search_neighbourhood(search, search->root_point, NULL);
    } else if (turn % 3 == 2 || isinf(target)) {
        wdro_dive(search, (DiveRule)(turn / 3 % (DIVE_GUIDED + 1)));
    } else {
        wdro_search_neighbourhood(search, turn == 1 ? search->root_point : search->point,
                                  wdro_best_decision(search));
    }
    schedule->heuristic_work += wdro_target(search) < target ? 0 : search->work - work;
}

/* Rounds the first relaxed point, and goes on to the root's optimum. */
static void solve_root(Search *search, Schedule *schedule) {
    Instance *instance = search->instance;
    wdro_round_point(search, search->root_point, 2 * INTEGER_TOLERANCE);
    prove_when_due(search, schedule);
    report_search(search, schedule);
    if (!wdro_refines_exactly(&search->relaxation) && !wdro_search_is_over(search)) {
        Stop whole = instance->stop;
        instance->stop =
            wdro_stop_after(&whole.monitor, ROOT_TIME_SHARE * time_to_deadline(&whole));
        wdro_solve_box(search, search->tree.root, false,
                       (EarlyExit){wdro_target(search), ROOT_TOLERANCE, 0});
        instance->stop = whole;
        bound_root(search);
    }
    if (!wdro_search_is_over(search)) {
        wdro_round_point(search, search->root_point, 0.5);
    }
}

static bool gap_is_closed(const Search *search) {
    return !wdro_has_open_nodes(&search->tree) || search->solution->lower >= wdro_cutoff(search);
}

static void search_tree(Search *search, Schedule *schedule) {
    Solution *solution = search->solution;
    Tree *tree = &search->tree;
    while (!gap_is_closed(search) && !wdro_search_is_over(search)) {
        bool waits =
            wdro_has_candidate(search) && tree->stack_count == 0 &&
            (wdro_next_node_is_beaten(search, tree) || solution->lower >= wdro_target(search));
        if (waits && !search->request.prove) {
            return;
        }
        if (waits ||
            (wdro_has_candidate(search) && wdro_is_depth_first(tree) && search->request.prove)) {
            wdro_prove_candidate(search, 0, WDRO_INFINITY);
        } else if (solution->upper < schedule->root_upper) {
            schedule->root_upper = solution->upper;
            bound_root(search);
        } else if (schedule->heuristic_work < HEURISTIC_SHARE * search->work &&
                   schedule->heuristic_turn < 2 + solution->nodes / 16) {
            run_heuristic(search, schedule);
        } else {
            int solved = wdro_plunge(search, tree);
            solution->nodes += wdro_min_int(solved, INT32_MAX - solution->nodes);
        }
        update_lower_bound(search);
        prove_when_due(search, schedule);
        report_search(search, schedule);
    }
}

/* A search that was stopped still owes an upper bound, and gets a short grace for a rough one. */
static void settle_candidate(Search *search, bool converged) {
    Instance *instance = search->instance;
    Solution *solution = search->solution;
    if (!converged && instance->settings.monitor.clock) {
        Stop whole = instance->stop;
        wdro_monitor clock_only = {.clock = whole.monitor.clock, .context = whole.monitor.context};
        instance->stop =
            wdro_stop_after(&clock_only, wdro_min(0.05 * instance->settings.time_limit, 0.25));
        wdro_prove_candidate(search, ROOT_TOLERANCE, WDRO_INFINITY);
        instance->stop = whole;
    }
    if (converged || (!solution->decided && isfinite(search->estimate))) {
        wdro_copy(wdro_point_size(&instance->model), search->candidate, solution->point);
        solution->decided = true;
        solution->upper = converged ? search->estimate : WDRO_INFINITY;
        solution->objective = converged ? search->estimate : NAN;
    }
}

static wdro_status final_status(Search *search) {
    const Tree *tree = &search->tree;
    const Solution *solution = search->solution;
    bool uncertified = !search->request.prove && wdro_has_candidate(search) &&
                       solution->lower >= wdro_target(search);
    if (wdro_has_candidate(search)) {
        settle_candidate(search, uncertified);
    }
    update_lower_bound(search);
    if (uncertified) {
        return WDRO_UNCERTIFIED;
    }
    if (solution->lower >= wdro_cutoff(search) ||
        (gap_is_closed(search) && solution->decided && tree->abandoned >= wdro_cutoff(search))) {
        return isfinite(solution->upper) ? WDRO_OPTIMAL : WDRO_INFEASIBLE;
    }
    return search->trouble && !wdro_search_is_over(search) ? WDRO_NUMERICAL_TROUBLE : WDRO_LIMIT;
}

/* After the first solve of the relaxation. `guess` is a decision to try first, or NULL. */
static void search_from_root(Search *search, const double *guess) {
    const Solution *relaxed = &search->relaxation.solution;
    Solution *solution = search->solution;
    Schedule schedule = {.root_upper = WDRO_INFINITY,
                         .proof_time = PROOF_TIME_SHARE * time_to_deadline(&search->instance->stop),
                         .proven_estimate = WDRO_INFINITY,
                         .reported_upper = WDRO_INFINITY};
    solution->lower = relaxed->lower;
    wdro_copy(wdro_point_size(&search->instance->model), relaxed->point, search->root_point);
    wdro_tree_reset(&search->tree, solution->lower);
    wdro_reset_pseudo_costs(search);
    if (!wdro_start_box(&search->domain, search->tree.root, search->request.lower,
                        search->request.upper)) {
        solution->lower = WDRO_INFINITY;
    } else if (!wdro_should_stop(&search->instance->stop)) {
        if (guess) {
            wdro_round_point(search, guess, 0.5);
        }
        solve_root(search, &schedule);
        search_tree(search, &schedule);
    }
    solution->status = final_status(search);
    wdro_report_progress(search->instance, &search->request, solution);
}

/* The relaxation without integrality, from scratch and with its diagnosis. */
static wdro_error start_relaxation(Search *search, wdro_fault *fault) {
    EarlyExit early = {WDRO_INFINITY, ROOT_TOLERANCE, ROOT_FIRST_ITERATIONS};
    Request request = search->request;
    request.prove = false;
    request.silent = true;
    request.early = &early;
    return wdro_relaxation_start(&search->relaxation, &request, fault);
}

/* Integrality is to blame unless the relaxation is infeasible too. */
static void explain_infeasibility(Search *search) {
    Solution *solution = search->solution;
    Solution found = *solution;
    Request request = search->request;
    request.goal = GOAL_FEASIBLE;
    request.warm = false;
    request.prove = request.silent = true;
    wdro_formulation_solve(search->relaxation.formulation, &request, solution, NULL);
    if (solution->status != WDRO_INFEASIBLE) {
        wdro_solution_clear(solution, &search->instance->model);
        solution->status = WDRO_INFEASIBLE;
        solution->cause = WDRO_CAUSE_INTEGRALITY;
        for (int k = 0; k < search->domain.count; k++) {
            int j = search->domain.integers[k];
            double step = search->domain.step[j];
            bool empty = ceil(request.lower[j] / step) > floor(request.upper[j] / step);
            solution->variable = empty ? j : solution->variable;
        }
    }
    solution->iterations = found.iterations;
    solution->nodes = found.nodes;
}

static void compile_search_problem(Search *search, AuxiliaryProblem auxiliary) {
    wdro_two_stage_compile(&search->instance->model, &search->instance->problem, auxiliary);
    wdro_recourse_load(&search->relaxation.formulation->recourse);
}

/* With rational data, a problem whose relaxation is unbounded is so too, if it has any decision
 * (Meyer). The solution has the relaxation's direction. */
static void confirm_integer_unbounded(Search *search) {
    Solution *solution = search->solution;
    Request request = search->request;
    search->request.warm = false;
    search->request.silent = search->request.prove = true;
    compile_search_problem(search, PROBLEM_FEASIBILITY);
    start_relaxation(search, NULL);
    search_from_root(search, NULL);
    compile_search_problem(search, PROBLEM_ORIGINAL);
    search->request = request;
    solution->status = isfinite(solution->upper) ? WDRO_UNBOUNDED : solution->status;
    solution->cause = solution->status == WDRO_UNBOUNDED ? WDRO_CAUSE_DIRECTION : WDRO_CAUSE_NONE;
    solution->lower = -WDRO_INFINITY;
    solution->decided = false;
}

wdro_error wdro_solve_integer(Search *search, const Request *request, Solution *solution,
                              wdro_fault *fault) {
    const TwoStageLp *model = &search->instance->model;
    Solution *relaxed = &search->relaxation.solution;
    const double *last_optimum = request->warm ? solution->point : NULL;
    search->request = *request;
    search->request.warm = request->warm && !wdro_refines_exactly(&search->relaxation);
    search->solution = solution;
    search->estimate = WDRO_INFINITY;
    search->precision = search->work = search->probe_work = 0;
    search->cut_progress = 1;
    search->cut_credit = 0;
    search->trouble = false;
    wdro_domain_load(&search->domain, search->instance);
    wdro_solution_clear(solution, model);
    wdro_error error = start_relaxation(search, fault);
    solution->iterations = relaxed->iterations;
    if (error) {
        return error;
    }
    if (relaxed->status == WDRO_UNBOUNDED) {
        wdro_copy(model->first + model->second, relaxed->direction, solution->direction);
        confirm_integer_unbounded(search);
    } else if (relaxed->status == WDRO_INFEASIBLE) {
        solution->status = WDRO_INFEASIBLE;
    } else if (isfinite(relaxed->lower)) {
        search_from_root(search, last_optimum);
    } else {
        solution->status = relaxed->status;
    }
    if (solution->status == WDRO_INFEASIBLE) {
        explain_infeasibility(search);
    } else if (wdro_has_converged(solution->status) && !wdro_refines_exactly(&search->relaxation)) {
        solution->extreme_points = wdro_count_extreme_points(
            search->relaxation.formulation->decomposition, solution->point);
    }
    return WDRO_OK;
}
