/* The master gives the lower bound and a trial point. The oracle adds cuts there, mostly from local
 * searches. When the predicted decrease is below the tolerance, it solves the separation problem
 * globally at the stability center, which gives either the upper bound or new cuts. */
#include "robust/benders/benders.h"

#include "robust/benders/trust_region.h"

/* The share of the allowed gap that a global search may leave open. */
#define BENDERS_ORACLE_SHARE 0.25
/* Local searches can miss what keeps x finite, so a center that has grown this much is certified.
 */
#define BENDERS_UNCHECKED_GROWTH 1e3

/* With an anytime oracle, the center is certified whenever the predicted decrease is this small a
 * share of the gap. So neither bound waits for the other to converge. */
#define BENDERS_STAGE_SHARE 0.125

typedef struct {
    const Instance *instance;
    const Request *request;
    Master *master;
    Oracle oracle;
    Solution *solution;
    TrustRegion region;
    double gap_tolerance;  /* of the last call of the oracle */
    double rounding;       /* in the upper bound */
    double certified_norm; /* of the last center that was certified, or else of the start */
    int certifications;
    bool at_center;        /* the trial point is the center, to be certified */
    bool center_certified; /* more effort at the center would bring nothing */
    bool left_open;        /* but the oracle could not close its own gap there */
    bool stalled;          /* the last trial point brought neither a cut nor a new center */
} Benders;

static double allowed_gap_now(const Benders *run) {
    double value = wdro_center_value(run->master);
    if (run->request->goal >= GOAL_FEASIBLE) { /* the optimum may be 0, and need not be exact */
        return DESCENT_TOLERANCE / 2;
    }
    value = isfinite(value) ? value : run->solution->lower;
    return wdro_max(wdro_requested_gap(run->instance, run->request, value),
                    wdro_master_rounding(run->master, &run->master->pool.center));
}

/* The gap that is to be reached next. */
static double stage_gap(const Benders *run) {
    bool staged = WDRO_WITH_RULES && run->oracle.anytime && run->request->prove &&
                  run->request->goal < GOAL_FEASIBLE;
    double gap = staged ? BENDERS_STAGE_SHARE * (run->solution->upper - run->solution->lower) : 0;
    return wdro_max(gap, allowed_gap_now(run));
}

/* How far the master converges before that. It goes on even if the upper bound does not. */
static double master_gap(const Benders *run) {
    double size =
        ldexp(fabs(wdro_center_value(run->master)), -2 * wdro_min_int(run->certifications, 100));
    double gap = WDRO_WITH_RULES && isfinite(size)
                     ? wdro_min(stage_gap(run), BENDERS_STAGE_SHARE * size)
                     : 0;
    return wdro_max(gap, allowed_gap_now(run));
}

static double center_norm(const Benders *run) {
    return wdro_max_abs(run->instance->model.first, run->master->pool.center.point);
}

/* Calls the oracle at the trial point, which follows its counter-proposals. */
static OracleResult separate(Benders *run, OracleRequest request) {
    CutPool *pool = &run->master->pool;
    request.point = pool->trial.point;
    request.sink = pool;
    request.gap_tolerance = run->gap_tolerance = BENDERS_ORACLE_SHARE * allowed_gap_now(run);
    request.gap_wanted = BENDERS_ORACLE_SHARE * stage_gap(run);
    for (;; request.countered = true) {
        request.center_value = wdro_center_value(run->master);
        OracleResult result = run->oracle.separate(run->oracle.context, &request);
        if (result.lambda == 0) {
            return result;
        }
        pool->trial.point[wdro_lambda_index(pool->model)] = result.lambda;
        wdro_evaluate_trial(pool);
    }
}

static OracleResult separate_trial(Benders *run) {
    const Stop *stop = &run->instance->stop;
    Effort at_center = run->request->prove ? EFFORT_GLOBAL : EFFORT_THOROUGH;
    return separate(run, (OracleRequest){.effort = run->at_center ? at_center : EFFORT_LOCAL,
                                         .stop = stop,
                                         .abandon = stop});
}

static void set_incumbent(Benders *run, const ModelPoint *at, double upper) {
    wdro_copy(wdro_point_size(&run->instance->model), at->point, run->solution->point);
    run->solution->upper = upper;
    run->solution->decided = true;
    run->rounding = wdro_master_rounding(run->master, at);
}

static void update_incumbent(Benders *run, OracleResult result) {
    const ModelPoint *trial = &run->master->pool.trial;
    double upper = wdro_first_stage_cost(&run->instance->model, trial->point) + result.bound;
    if (result.status == WDRO_OPTIMAL && trial->feasible && upper < run->solution->upper) {
        set_incumbent(run, trial, upper);
    }
}

static void update_center(Benders *run, OracleResult result) {
    CutPool *pool = &run->master->pool;
    if (run->at_center) {
        wdro_copy_model_point(pool, &pool->trial, &pool->center);
        run->certified_norm = center_norm(run);
        run->certifications++;
    }
    bool moved = run->at_center || wdro_serious_or_null_step(&run->region);
    run->stalled = !moved && pool->added == 0;
    if (moved) { /* the allowed gap shrinks if the search has brought the objective nearer to 0 */
        run->left_open = result.bound - result.value > allowed_gap_now(run) / BENDERS_STAGE_SHARE;
        run->center_certified =
            result.exact && (result.bound <= result.value ||
                             run->gap_tolerance <= 2 * BENDERS_ORACLE_SHARE * allowed_gap_now(run));
    }
    if (!run->request->prove && isfinite(wdro_center_value(run->master))) {
        set_incumbent(run, &pool->center, wdro_center_value(run->master));
    }
}

static wdro_status solve_master(Benders *run) {
    Master *master = run->master;
    wdro_status status = WDRO_OPTIMAL;
    do {
        status = wdro_master_solve(master, &run->region.radius, &run->instance->stop);
        if (status == WDRO_OPTIMAL && master->bound > run->solution->lower) {
            run->solution->lower = master->bound;
            run->oracle.bound_improved(run->oracle.context, &master->pool);
        }
    } while (status == WDRO_OPTIMAL &&
             wdro_widen_trust_region(&run->region, run->solution->lower, allowed_gap_now(run)));
    return status;
}

static bool reached_goal(const Benders *run) {
    const Solution *solution = run->solution;
    if (run->request->goal == GOAL_NEGATIVE) {
        return solution->upper < -DESCENT_TOLERANCE || solution->lower >= -DESCENT_TOLERANCE;
    }
    if (wdro_may_exit_early(run->request) && solution->lower >= run->request->early->cutoff) {
        return true;
    }
    bool has_upper_bound =
        isfinite(solution->upper) && (run->request->prove || run->center_certified);
    double allowed =
        wdro_max(wdro_requested_gap(run->instance, run->request, solution->upper), run->rounding);
    return has_upper_bound &&
           (run->request->goal == GOAL_FEASIBLE || solution->upper - solution->lower <= allowed);
}

static bool has_done_enough(const Benders *run, int iterations) {
    return wdro_may_exit_early(run->request) && run->request->early->iterations > 0 &&
           iterations >= run->request->early->iterations && isfinite(run->solution->lower);
}

static bool diverges(const Benders *run) {
    return run->request->goal == GOAL_OPTIMUM && isinf(run->solution->lower) &&
           isfinite(wdro_center_value(run->master)) && center_norm(run) > DIVERGENCE_NORM;
}

/* Once no decrease is predicted, the center is certified; if that leaves a gap, the master's
 * tolerance is to blame. False if neither can help. */
static bool choose_next_trial(Benders *run) {
    CutPool *pool = &run->master->pool;
    bool converged = run->stalled || !wdro_predicts_decrease(run->master, run->center_certified
                                                                              ? allowed_gap_now(run)
                                                                              : master_gap(run));
    bool grown = center_norm(run) > BENDERS_UNCHECKED_GROWTH * (1 + run->certified_norm);
    run->at_center = (converged || grown) && !run->center_certified;
    if (run->at_center) {
        wdro_copy_model_point(pool, &pool->center, &pool->trial);
    } else if (converged) {
        pool->tolerance /= 10;
    } else {
        wdro_take_in_out_point(&run->region);
    }
    return pool->tolerance > 2 * SUM_ROUNDING;
}

static wdro_status status_at_standstill(const Benders *run) {
    bool rounding = run->solution->upper - run->solution->lower <= LP_ROUNDING;
    return rounding                                                   ? WDRO_OPTIMAL
           : WDRO_WITH_RULES && run->left_open && run->oracle.anytime ? WDRO_LIMIT
                                                                      : WDRO_NUMERICAL_TROUBLE;
}

/* Algorithm 2. */
static wdro_status iterate_benders(Benders *run, int max_iterations) {
    Solution *solution = run->solution;
    for (int k = 0;
         solution->iterations < max_iterations && !wdro_should_stop(&run->instance->stop); k++) {
        OracleResult result = separate_trial(run); /* the subproblems, and their cuts */
        if (!wdro_has_separated(result.status)) {
            return result.status;
        }
        update_incumbent(run, result); /* the upper bound */
        update_center(run, result);
        bool pool_is_full = run->master->pool.refused > 0 && run->master->pool.added == 0;
        wdro_status status = /* the lower bound */
            reached_goal(run) && k > 0 ? WDRO_OPTIMAL : solve_master(run);
        solution->iterations++;
        wdro_report_progress(run->instance, run->request, solution);
        if (status != WDRO_OPTIMAL || reached_goal(run)) {
            return reached_goal(run) ? WDRO_OPTIMAL : status;
        }
        if (diverges(run)) {
            solution->cause = WDRO_CAUSE_DIRECTION;
            return WDRO_UNBOUNDED;
        }
        if (pool_is_full || has_done_enough(run, k + 1)) {
            return WDRO_LIMIT;
        }
        if (!choose_next_trial(run)) {
            return status_at_standstill(run);
        }
    }
    return WDRO_LIMIT;
}

/* A run that ends early still owes an upper bound. It gets a short grace for a rough one. */
static void bound_center(Benders *run) {
    const Instance *instance = run->instance;
    CutPool *pool = &run->master->pool;
    if (!run->request->prove && wdro_may_exit_early(run->request)) {
        return; /* branch and bound proves what it needs */
    }
    if (!run->request->prove) {
        run->solution->upper = WDRO_INFINITY;
    } else if (run->center_certified && isfinite(run->solution->upper)) {
        return;
    }
    bool wants_decision_only = !run->request->prove && run->request->silent;
    if (wants_decision_only ||
        (!isfinite(wdro_center_value(run->master)) && !run->solution->decided)) {
        return;
    }
    Stop grace = wdro_grace(instance);
    if (pool->center.feasible) {
        wdro_copy_model_point(pool, &pool->center, &pool->trial);
    }
    OracleRequest request = {
        .effort = EFFORT_GLOBAL, .final = true, .stop = &instance->stop, .abandon = &grace};
    if (WDRO_FULL_BUILD || !wdro_should_stop(&instance->stop)) { /* firmware keeps its deadline */
        update_incumbent(run, separate(run, request));
    }
    if (isinf(run->solution->upper) && pool->trial.feasible && pool->center.feasible) {
        set_incumbent(run, &pool->center, WDRO_INFINITY);
    }
}

void wdro_benders_solve(const Instance *instance, const Request *request, Master *master,
                        Oracle oracle, Solution *solution) {
    Benders run = {instance, request,  master,
                   oracle,   solution, .region = wdro_trust_region_start(master)};
    if (WDRO_WITH_INTEGERS && request->goal == GOAL_CUTS) {
        wdro_evaluate_trial(&master->pool);
        separate_trial(&run);
        return;
    }
    run.certified_norm = center_norm(&run);
    run.at_center = oracle.anytime && request->prove; /* for a first upper bound */
    int limit = instance->settings.max_iterations;
    limit = limit > 0 ? limit : 2000 + 200 * wdro_min_int(instance->model.first, 10000);
    solution->status = iterate_benders(&run, limit);
    if (solution->status == WDRO_OPTIMAL && !request->prove) {
        solution->status = WDRO_UNCERTIFIED;
    } else if (solution->status == WDRO_INFEASIBLE) {
        wdro_explain_infeasibility(&master->pool, solution);
    } else if (solution->status >= WDRO_LIMIT && !request->relaxation) {
        bound_center(&run);
    }
    solution->objective = isfinite(solution->upper) ? solution->upper : NAN;
}
