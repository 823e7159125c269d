/* The master proposes a trial point and gives the lower bound. Judging the point adds cuts and,
 * where it ends in a proof, gives the upper bound. The best point so far is the center of a box
 * that limits the master. Where the cuts have been too hopeful, the next trial point is only part
 * of the way to the master's: a cut there either cuts that off as well, or finds a better center.
 */
#include "robust/benders/benders.h"

/* The shares of the allowed gap: for what the master still promises, and for a proof. */
#define GENERATION_PROMISE_SHARE 0.4
#define GENERATION_PROOF_SHARE 0.25
/* The share of the present gap that a step should promise to close. */
#define GENERATION_LEAST_PROMISE 0.3
/* In the model's units, no box is wider than this. */
#define GENERATION_WIDEST 1e12
#define GENERATION_SHORTEST_STRIDE 0.05
#define GENERATION_FINEST_TOLERANCE 2e-14
/* A gap this small beside the objective's terms is rounding. */
#define GENERATION_ROUNDING 1e-12

enum { GENERATION_MAX_RESTARTS = 3 };

typedef struct {
    Decomposition *decomposition;
    Master *master;
    const Instance *instance;
    Solution *solution;
    Goal goal;
    double reach;         /* the box's half-width */
    double stride;        /* the share of the master's step that is taken */
    double promised;      /* the master's value at the trial point */
    double gap_tolerance; /* that the last proof had */
    double rounding;      /* in the upper bound */
    int restarts;         /* after the simplex method failed on the master */
    bool settled;         /* more effort at the center would bring nothing */
    bool stuck;           /* the last trial point brought neither a cut nor a new center */
    bool at_center;       /* the trial point is the center, to be proven */
} Benders;

static double center_value(const Benders *run) {
    return wdro_master_objective(run->master, &run->master->center);
}

/* The objective's terms may cancel, and leave nothing but their rounding. */
static double rounding_at(const Master *master, const ModelPoint *estimate) {
    int n = master->model->first;
    double terms = fabs(master->model->constant);
    for (int j = 0; j <= n + master->theta_count; j++) {
        terms += fabs(master->cost[j] * (j <= n ? estimate->point[j] : estimate->theta[j - n - 1]));
    }
    return isfinite(terms) ? GENERATION_ROUNDING * terms : 0;
}

static double allowed_gap_now(const Benders *run) {
    double value = center_value(run);
    if (run->goal >= GOAL_FEASIBLE) { /* their optimum may be 0, but need not be found exactly */
        return -WDRO_NEGATIVE / 2;
    }
    return wdro_max(wdro_allowed_gap(run->instance, isfinite(value) ? value : run->solution->lower),
                    rounding_at(run->master, &run->master->center));
}

static bool trusts_local_search(const Benders *run) {
    return run->instance->settings.norm_max == WDRO_NORM_MAX_ADMM &&
           run->instance->ambiguity.order != RADIUS_ZERO;
}

static void take_decision(Benders *run, const ModelPoint *estimate, double upper) {
    wdro_copy(wdro_point_size(&run->instance->model), estimate->point, run->solution->point);
    run->solution->upper = upper;
    run->solution->decided = true;
    run->rounding = rounding_at(run->master, estimate);
}

static OracleResult judge(Benders *run, OracleRequest request) {
    request.gap_tolerance = run->gap_tolerance = GENERATION_PROOF_SHARE * allowed_gap_now(run);
    OracleResult result = wdro_judge_trial(run->decomposition, &request, run->at_center);
    double upper = wdro_master_objective(run->master, &run->master->trial) + result.gap;
    if (result.status == WDRO_OPTIMAL && upper < run->solution->upper) {
        take_decision(run, &run->master->trial, upper);
    }
    return result;
}

static double step_length(const Master *master) {
    double length = 0;
    for (int j = 0; j < master->model->first + (master->price_unit == 0); j++) {
        length = wdro_max(length, fabs(master->trial.point[j] - master->center.point[j]));
    }
    return length;
}

/* The center moves to a trial point that keeps some of the master's promise. Steps grow after one
 * that kept most of it, and shorten after one that made things worse. */
static void move_center(Benders *run, OracleResult result) {
    Master *master = run->master;
    double center = center_value(run);
    double trial = wdro_master_objective(master, &master->trial);
    double kept = (center - trial) / (center - run->promised);
    bool moves = run->at_center || !isfinite(center) || (trial < center && !(kept < 1e-4));
    run->stuck = !moves && master->added == 0;
    if (moves) {
        if (!run->at_center && (kept >= 0.5 || master->added == 0)) {
            run->reach *= step_length(master) >= 0.99 * run->reach ? 2 : 1;
            run->stride = wdro_min(1.5 * run->stride, 1);
        }
        wdro_copy_model_point(master, &master->trial, &master->center);
        /* The allowed gap shrinks if the proof has brought the objective nearer to 0. */
        run->settled = result.exact &&
                       (result.gap == 0 ||
                        run->gap_tolerance <= 2 * GENERATION_PROOF_SHARE * allowed_gap_now(run));
    } else if (trial > center && isfinite(trial)) {
        run->stride = wdro_max(0.7 * run->stride, GENERATION_SHORTEST_STRIDE);
    }
    if (trusts_local_search(run) && isfinite(center_value(run))) {
        take_decision(run, &master->center, center_value(run));
    }
}

/* Whether the master expects a gain over the center that cuts could still confirm or refute. */
static bool promises_progress(const Benders *run) {
    const Master *master = run->master;
    double resolution = 0;
    for (int l = 0; l < master->theta_count; l++) {
        resolution += 2 * master->tolerance * master->cost[master->model->first + 1 + l];
    }
    double share = GENERATION_PROMISE_SHARE * allowed_gap_now(run);
    return center_value(run) - master->value > wdro_max(share, resolution);
}

/* A box that is too small allows only steps that are small beside the gap. A gap that would take a
 * huge box rests on some far bound, and says nothing. */
static bool promises_enough(const Benders *run) {
    double gap = center_value(run) - run->solution->lower;
    return promises_progress(run) &&
           (!(gap < DIVERGENCE_NORM * (fabs(center_value(run)) + 1)) ||
            center_value(run) - run->master->value >= GENERATION_LEAST_PROMISE * gap);
}

/* Widens the box until it holds a feasible point. Only feasibility cuts can make the master
 * infeasible, so the others are dropped before that is believed. */
static wdro_status solve_in_box(Benders *run) {
    Master *master = run->master;
    const Stop *stop = &run->instance->stop;
    wdro_status status = wdro_master_solve(master, run->reach, stop);
    if (status == WDRO_OPTIMAL || (status == WDRO_LIMIT && wdro_should_stop(stop))) {
        return status;
    }
    bool boxed_in = status == WDRO_INFEASIBLE && !master->center.feasible;
    if (!boxed_in && run->restarts++ == GENERATION_MAX_RESTARTS) {
        return WDRO_NUMERICAL_TROUBLE;
    }
    status = boxed_in ? wdro_master_feasibility(master, stop) : WDRO_NUMERICAL_TROUBLE;
    if (status != WDRO_OPTIMAL) {
        wdro_master_restart(master);
        status = wdro_master_feasibility(master, stop);
    }
    if (status != WDRO_OPTIMAL) {
        return status == WDRO_INFEASIBLE && master->center.feasible ? WDRO_NUMERICAL_TROUBLE
                                                                    : status;
    }
    status = wdro_master_solve(master, run->reach, stop);
    while (status == WDRO_INFEASIBLE && run->reach < GENERATION_WIDEST) {
        run->reach *= 4;
        status = wdro_master_solve(master, run->reach, stop);
    }
    return status == WDRO_OPTIMAL || status == WDRO_LIMIT ? status : WDRO_NUMERICAL_TROUBLE;
}

/* Widens the box until it holds either progress, or a bound that is sharp. */
static wdro_status solve_master(Benders *run) {
    Master *master = run->master;
    for (;; run->reach *= 4) {
        wdro_status status = solve_in_box(run);
        if (status != WDRO_OPTIMAL) {
            return status;
        }
        if (master->bound > run->solution->lower) {
            run->solution->lower = master->bound;
            wdro_mark_binding(&run->decomposition->lipschitz, master);
        }
        run->promised = master->value;
        if (promises_enough(run) || run->reach >= GENERATION_WIDEST ||
            run->solution->lower >= master->value - 0.1 * allowed_gap_now(run)) {
            return status;
        }
    }
}

static bool reached_goal(const Benders *run) {
    const Solution *solution = run->solution;
    if (run->goal == GOAL_NEGATIVE) {
        return solution->upper < WDRO_NEGATIVE || solution->lower >= WDRO_NEGATIVE;
    }
    bool vouched = isfinite(solution->upper) && (run->settled || !trusts_local_search(run));
    return vouched &&
           (run->goal == GOAL_FEASIBLE ||
            solution->upper - solution->lower <=
                wdro_max(wdro_allowed_gap(run->instance, solution->upper), run->rounding));
}

/* Once the master promises nothing more, the center is proven; if that leaves a gap, the master's
 * tolerance is to blame. False if neither can help. */
static bool choose_next_trial(Benders *run) {
    Master *master = run->master;
    bool exhausted = run->stuck || !promises_progress(run);
    run->at_center = exhausted && !run->settled;
    if (run->at_center) {
        wdro_copy_model_point(master, &master->center, &master->trial);
    } else if (exhausted) {
        master->tolerance /= 10;
    } else if (run->stride < 1 && master->center.feasible) {
        wdro_master_shorten_step(master, run->stride);
        run->promised += (1 - run->stride) * (center_value(run) - run->promised);
    }
    return master->tolerance > GENERATION_FINEST_TOLERANCE;
}

static bool diverges(const Benders *run) {
    return run->goal == GOAL_OPTIMUM && isinf(run->solution->lower) &&
           isfinite(center_value(run)) &&
           wdro_max_abs(run->instance->model.first, run->master->center.point) > DIVERGENCE_NORM;
}

static wdro_status iterate_generation(Benders *run, int max_iterations) {
    const Stop *stop = &run->instance->stop;
    for (int iteration = 0; iteration < max_iterations && !wdro_should_stop(stop); iteration++) {
        OracleResult result =
            judge(run, (OracleRequest){.proof = run->at_center, .stop = stop, .abandon = stop});
        if (result.status != WDRO_OPTIMAL && result.status != WDRO_INFEASIBLE) {
            return result.status;
        }
        move_center(run, result);
        bool pool_is_full = run->master->refused > 0 && run->master->added == 0;
        wdro_status status = reached_goal(run) && iteration > 0 ? WDRO_OPTIMAL : solve_master(run);
        run->solution->iterations++;
        wdro_report_progress(run->instance, run->solution);
        if (status != WDRO_OPTIMAL || reached_goal(run)) {
            return reached_goal(run) ? WDRO_OPTIMAL : status;
        }
        if (diverges(run)) {
            run->solution->cause = WDRO_CAUSE_DIRECTION;
            return WDRO_UNBOUNDED;
        }
        if (pool_is_full) {
            return WDRO_LIMIT;
        }
        if (!choose_next_trial(run)) {
            bool rounding = run->solution->upper - run->solution->lower <= GENERATION_ROUNDING;
            return rounding ? WDRO_OPTIMAL : WDRO_NUMERICAL_TROUBLE;
        }
    }
    return WDRO_LIMIT;
}

/* A run that ends early still owes an upper bound. It gets a short grace for a rough proof. */
static void bound_center(Benders *run) {
    const Instance *instance = run->instance;
    Master *master = run->master;
    if (trusts_local_search(run)) {
        run->solution->upper = WDRO_INFINITY;
    } else if (run->settled && isfinite(run->solution->upper)) {
        return;
    }
    if (!isfinite(center_value(run))) {
        return;
    }
    wdro_monitor clock_only = {.clock = instance->settings.monitor.clock,
                               .context = instance->settings.monitor.context};
    Stop grace = wdro_stop_after(&clock_only, wdro_min(0.1 * instance->settings.time_limit, 0.5));
    wdro_copy_model_point(master, &master->center, &master->trial);
    run->at_center = true;
    judge(run, (OracleRequest){
                   .proof = true, .final = true, .stop = &instance->stop, .abandon = &grace});
    if (isinf(run->solution->upper) && master->trial.feasible) {
        take_decision(run, &master->center, WDRO_INFINITY);
    }
}

void wdro_benders_solve(Decomposition *decomposition, Goal goal, Solution *solution) {
    const Instance *instance = decomposition->instance;
    int n = instance->model.first;
    Benders run = {decomposition, &decomposition->master,    instance, solution, goal,
                   .stride = 1,   .promised = -WDRO_INFINITY};
    run.reach = 0.1 * wdro_max(wdro_max_abs(n, decomposition->master.trial.point), 1);
    int limit = instance->settings.max_iterations;
    solution->status =
        iterate_generation(&run, limit > 0 ? limit : 2000 + 200 * wdro_min_int(n, 10000));
    if (solution->status == WDRO_OPTIMAL && trusts_local_search(&run)) {
        solution->status = WDRO_UNCERTIFIED;
    } else if (solution->status == WDRO_INFEASIBLE) {
        wdro_master_explain(&decomposition->master, solution);
    } else if (solution->status == WDRO_LIMIT || solution->status == WDRO_NUMERICAL_TROUBLE) {
        bound_center(&run);
    }
    solution->objective = isfinite(solution->upper) ? solution->upper : NAN;
}
