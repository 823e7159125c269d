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
    RowSide *side;
    Master *master;
    const Instance *instance;
    Answer *answer;
    Goal goal;
    double reach;     /* the box's half-width */
    double stride;    /* the share of the master's step that is taken */
    double promised;  /* the master's value at the trial point */
    double allowance; /* that the last proof had */
    double rounding;  /* in the upper bound */
    int restarts;     /* after the simplex method failed on the master */
    bool settled;     /* more effort at the center would bring nothing */
    bool stuck;       /* the last trial point brought neither a cut nor a new center */
    bool at_center;   /* the trial point is the center, to be proven */
} Generation;

static double center_value(const Generation *run) {
    return wdro_master_objective(run->master, &run->master->center);
}

/* The objective's terms may cancel, and leave nothing but their rounding. */
static double rounding_at(const Master *master, const Estimate *estimate) {
    int n = master->model->first;
    double terms = fabs(master->model->constant);
    for (int j = 0; j <= n + master->level_count; j++) {
        terms +=
            fabs(master->cost[j] * (j <= n ? estimate->point[j] : estimate->levels[j - n - 1]));
    }
    return isfinite(terms) ? GENERATION_ROUNDING * terms : 0;
}

static double allowed_gap_now(const Generation *run) {
    double value = center_value(run);
    if (run->goal >= GOAL_FEASIBLE) { /* their optimum may be 0, but need not be found exactly */
        return -WDRO_NEGATIVE / 2;
    }
    return wdro_max(wdro_allowed_gap(run->instance, isfinite(value) ? value : run->answer->lower),
                    rounding_at(run->master, &run->master->center));
}

static bool trusts_local_search(const Generation *run) {
    return run->instance->settings.norm_max == WDRO_NORM_MAX_ADMM &&
           run->instance->ambiguity.ball != BALL_POINT;
}

static void take_decision(Generation *run, const Estimate *estimate, double upper) {
    wdro_copy(wdro_point_size(&run->instance->model), estimate->point, run->answer->point);
    run->answer->upper = upper;
    run->answer->decided = true;
    run->rounding = rounding_at(run->master, estimate);
}

static Verdict judge(Generation *run, Effort effort) {
    effort.allowance = run->allowance = GENERATION_PROOF_SHARE * allowed_gap_now(run);
    Verdict verdict = wdro_judge_trial(run->side, &effort, run->at_center);
    double upper = wdro_master_objective(run->master, &run->master->trial) + verdict.doubt;
    if (verdict.status == WDRO_OPTIMAL && upper < run->answer->upper) {
        take_decision(run, &run->master->trial, upper);
    }
    return verdict;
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
static void move_center(Generation *run, Verdict verdict) {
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
        wdro_copy_estimate(master, &master->trial, &master->center);
        /* The allowed gap shrinks if the proof has brought the objective nearer to 0. */
        run->settled = verdict.complete &&
                       (verdict.doubt == 0 ||
                        run->allowance <= 2 * GENERATION_PROOF_SHARE * allowed_gap_now(run));
    } else if (trial > center && isfinite(trial)) {
        run->stride = wdro_max(0.7 * run->stride, GENERATION_SHORTEST_STRIDE);
    }
    if (trusts_local_search(run) && isfinite(center_value(run))) {
        take_decision(run, &master->center, center_value(run));
    }
}

/* Whether the master expects a gain over the center that cuts could still confirm or refute. */
static bool promises_progress(const Generation *run) {
    const Master *master = run->master;
    double resolution = 0;
    for (int l = 0; l < master->level_count; l++) {
        resolution += 2 * master->tolerance * master->cost[master->model->first + 1 + l];
    }
    double share = GENERATION_PROMISE_SHARE * allowed_gap_now(run);
    return center_value(run) - master->value > wdro_max(share, resolution);
}

/* A box that is too small allows only steps that are small beside the gap. A gap that would take a
 * huge box rests on some far bound, and says nothing. */
static bool promises_enough(const Generation *run) {
    double gap = center_value(run) - run->answer->lower;
    return promises_progress(run) &&
           (!(gap < WDRO_FAR * (fabs(center_value(run)) + 1)) ||
            center_value(run) - run->master->value >= GENERATION_LEAST_PROMISE * gap);
}

/* Widens the box until it holds a feasible point. Only feasibility cuts can make the master
 * infeasible, so the others are dropped before that is believed. */
static wdro_status solve_in_box(Generation *run) {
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
static wdro_status solve_master(Generation *run) {
    Master *master = run->master;
    for (;; run->reach *= 4) {
        wdro_status status = solve_in_box(run);
        if (status != WDRO_OPTIMAL) {
            return status;
        }
        if (master->bound > run->answer->lower) {
            run->answer->lower = master->bound;
            wdro_mark_binding(&run->side->lipschitz, master);
        }
        run->promised = master->value;
        if (promises_enough(run) || run->reach >= GENERATION_WIDEST ||
            run->answer->lower >= master->value - 0.1 * allowed_gap_now(run)) {
            return status;
        }
    }
}

static bool reached_goal(const Generation *run) {
    const Answer *answer = run->answer;
    if (run->goal == GOAL_NEGATIVE) {
        return answer->upper < WDRO_NEGATIVE || answer->lower >= WDRO_NEGATIVE;
    }
    bool vouched = isfinite(answer->upper) && (run->settled || !trusts_local_search(run));
    return vouched && (run->goal == GOAL_FEASIBLE ||
                       answer->upper - answer->lower <=
                           wdro_max(wdro_allowed_gap(run->instance, answer->upper), run->rounding));
}

/* Once the master promises nothing more, the center is proven; if that leaves a gap, the master's
 * tolerance is to blame. False if neither can help. */
static bool choose_next_trial(Generation *run) {
    Master *master = run->master;
    bool exhausted = run->stuck || !promises_progress(run);
    run->at_center = exhausted && !run->settled;
    if (run->at_center) {
        wdro_copy_estimate(master, &master->center, &master->trial);
    } else if (exhausted) {
        master->tolerance /= 10;
    } else if (run->stride < 1 && master->center.feasible) {
        wdro_master_shorten_step(master, run->stride);
        run->promised += (1 - run->stride) * (center_value(run) - run->promised);
    }
    return master->tolerance > GENERATION_FINEST_TOLERANCE;
}

static bool runs_off(const Generation *run) {
    return run->goal == GOAL_OPTIMUM && isinf(run->answer->lower) && isfinite(center_value(run)) &&
           wdro_max_abs(run->instance->model.first, run->master->center.point) > WDRO_FAR;
}

static wdro_status iterate_generation(Generation *run, int max_iterations) {
    const Stop *stop = &run->instance->stop;
    for (int iteration = 0; iteration < max_iterations && !wdro_should_stop(stop); iteration++) {
        Verdict verdict =
            judge(run, (Effort){.proof = run->at_center, .stop = stop, .abandon = stop});
        if (verdict.status != WDRO_OPTIMAL && verdict.status != WDRO_INFEASIBLE) {
            return verdict.status;
        }
        move_center(run, verdict);
        bool pool_is_full = run->master->refused > 0 && run->master->added == 0;
        wdro_status status = reached_goal(run) && iteration > 0 ? WDRO_OPTIMAL : solve_master(run);
        run->answer->iterations++;
        wdro_report_progress(run->instance, run->answer);
        if (status != WDRO_OPTIMAL || reached_goal(run)) {
            return reached_goal(run) ? WDRO_OPTIMAL : status;
        }
        if (runs_off(run)) {
            run->answer->cause = WDRO_CAUSE_DIRECTION;
            return WDRO_UNBOUNDED;
        }
        if (pool_is_full) {
            return WDRO_LIMIT;
        }
        if (!choose_next_trial(run)) {
            bool rounding = run->answer->upper - run->answer->lower <= GENERATION_ROUNDING;
            return rounding ? WDRO_OPTIMAL : WDRO_NUMERICAL_TROUBLE;
        }
    }
    return WDRO_LIMIT;
}

/* A run that ends early still owes an upper bound. It gets a short grace for a rough proof. */
static void bound_center(Generation *run) {
    const Instance *instance = run->instance;
    Master *master = run->master;
    if (trusts_local_search(run)) {
        run->answer->upper = WDRO_INFINITY;
    } else if (run->settled && isfinite(run->answer->upper)) {
        return;
    }
    if (!isfinite(center_value(run))) {
        return;
    }
    wdro_monitor clock_only = {.clock = instance->settings.monitor.clock,
                               .context = instance->settings.monitor.context};
    Stop grace = wdro_stop_after(&clock_only, wdro_min(0.1 * instance->settings.time_limit, 0.5));
    wdro_copy_estimate(master, &master->center, &master->trial);
    run->at_center = true;
    judge(run, (Effort){.proof = true, .final = true, .stop = &instance->stop, .abandon = &grace});
    if (isinf(run->answer->upper) && master->trial.feasible) {
        take_decision(run, &master->center, WDRO_INFINITY);
    }
}

void wdro_generate(RowSide *side, Goal goal, Answer *answer) {
    const Instance *instance = side->instance;
    int n = instance->model.first;
    Generation run = {
        side, &side->master, instance, answer, goal, .stride = 1, .promised = -WDRO_INFINITY};
    run.reach = 0.1 * wdro_max(wdro_max_abs(n, side->master.trial.point), 1);
    int limit = instance->settings.max_iterations;
    answer->status =
        iterate_generation(&run, limit > 0 ? limit : 2000 + 200 * wdro_min_int(n, 10000));
    if (answer->status == WDRO_OPTIMAL && trusts_local_search(&run)) {
        answer->status = WDRO_UNCERTIFIED;
    } else if (answer->status == WDRO_INFEASIBLE) {
        wdro_master_explain(&side->master, answer);
    } else if (answer->status == WDRO_LIMIT || answer->status == WDRO_NUMERICAL_TROUBLE) {
        bound_center(&run);
    }
    answer->objective = isfinite(answer->upper) ? answer->upper : NAN;
}
