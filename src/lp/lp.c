/* The public call: check the problem, solve it, and audit the outcome. */
#include "base/traps.h"
#include "lp/state.h"

#include <float.h>

#ifndef WDRO_NO_MALLOC
#include <stdlib.h>
#endif

#define LP_DISTANT 1e7 /* a scaled bound this large probably stands for infinity */

/* An outcome that fails its audit is sought again with ever tighter tolerances, first on the scaled
 * program and then on the given one, and always from the last basis. */
enum { LP_TIGHTENINGS = 3, LP_MAX_RESTORATIONS = 8 };
/* A report costs a pass over the columns, which is more than a sparse iteration does. */
enum { LP_COLUMNS_PER_REPORT = 128 };

typedef struct {
    const wdro_lp_problem *problem;
    Simplex *simplex;
    double *cost;         /* [columns] to be minimized */
    unsigned char *basis; /* [columns + rows] */
} LpWorkspace;

/* The limits and the progress of one call, across its attempts. */
typedef struct {
    const LpWorkspace *work;
    Stop stop;
    bool stopped; /* a cancellation holds for all later attempts */
    int max_iterations;
    int earlier, reported; /* iterations: of finished solves, and at the last report */
} LpWatch;

wdro_lp_settings wdro_lp_default_settings(void) {
    return (wdro_lp_settings){.tolerance = 1e-8, .time_limit = WDRO_INFINITY};
}

static bool lp_bounds_are_valid(double lower, double upper) {
    return lower < HUGE_VAL && upper > -HUGE_VAL;
}

/* The message is NULL if all the numbers and indices are valid. */
static wdro_fault lp_find_bad_datum(const wdro_lp_problem *problem) {
    wdro_fault found = wdro_fault_saying(NULL);
    for (int k = 0; k < problem->entry_count; k++) {
        wdro_entry entry = problem->entries[k];
        if (entry.row < 0 || entry.row >= problem->rows || entry.column < 0 ||
            entry.column >= problem->columns) {
            found.message = "an entry's row or column is out of range";
        } else if (!isfinite(entry.value)) {
            found.message = "an entry is not finite";
            found.row = entry.row;
            found.variable = entry.column;
        }
        if (found.message) {
            found.term = k;
            return found;
        }
    }
    for (int j = 0; j < problem->columns; j++) {
        if (!isfinite(problem->cost[j])) {
            found.message = "a cost is not finite";
        } else if (!lp_bounds_are_valid(problem->lower[j], problem->upper[j])) {
            found.message = "a variable's bound is NaN, or infinite on the wrong side";
        }
        if (found.message) {
            found.variable = j;
            return found;
        }
    }
    for (int i = 0; i < problem->rows && !found.message; i++) {
        if (!lp_bounds_are_valid(problem->row_lower[i], problem->row_upper[i])) {
            found.message = "a row's bound is NaN, or infinite on the wrong side";
            found.row = i;
        }
    }
    return found;
}

static wdro_error lp_check_problem(const wdro_lp_problem *problem, wdro_fault *fault) {
    if (!problem) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the problem is NULL");
    }
    if (problem->rows < 0 || problem->columns < 0 || problem->entry_count < 0) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "a dimension is negative");
    }
    if ((problem->entry_count > 0 && !problem->entries) ||
        (problem->columns > 0 && !(problem->cost && problem->lower && problem->upper)) ||
        (problem->rows > 0 && !(problem->row_lower && problem->row_upper))) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "an array of the problem is NULL");
    }
    if (!isfinite(problem->constant)) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the objective's constant is not finite");
    }
    wdro_fault found = lp_find_bad_datum(problem);
    return found.message ? wdro_fail_with(fault, WDRO_ERROR_ARGUMENT, found) : WDRO_OK;
}

static LpWorkspace lp_carve(Arena *arena, const wdro_lp_problem *problem) {
    LpWorkspace work = {.problem = problem};
    work.simplex = wdro_simplex_carve(
        arena, (SimplexShape){problem->rows, problem->columns, problem->entry_count});
    work.cost = WDRO_TAKE(arena, double, problem->columns);
    work.basis = WDRO_TAKE(arena, unsigned char, (size_t)problem->columns + (size_t)problem->rows);
    return work;
}

wdro_error wdro_lp_workspace_size(const wdro_lp_problem *problem, size_t *bytes,
                                  wdro_fault *fault) {
    HOLD_TRAPS;
    wdro_error error = lp_check_problem(problem, fault);
    if (error) {
        return error;
    }
    if (!bytes) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the place for the size is NULL");
    }
    Arena arena = wdro_arena_measuring();
    lp_carve(&arena, problem);
    if (arena.exhausted) {
        return wdro_fail(fault, WDRO_ERROR_MEMORY, "the problem is too large to address");
    }
    *bytes = wdro_arena_bytes(&arena);
    return WDRO_OK;
}

/* A basic solution's primal and dual objective values are the same number. */
static bool lp_watch(void *context) {
    LpWatch *watch = context;
    const Simplex *lp = watch->work->simplex;
    const wdro_lp_problem *problem = watch->work->problem;
    const wdro_monitor *monitor = &watch->stop.monitor;
    int iteration = watch->earlier + lp->solution.iterations;
    if (monitor->progress && iteration > watch->reported + lp->n / LP_COLUMNS_PER_REPORT) {
        double value = lp->cost_scale * wdro_dot(lp->n, lp->given_cost, lp->z);
        value = (problem->maximize ? -value : value) + problem->constant;
        monitor->progress(monitor->context, &(wdro_progress){iteration, value, value});
        watch->reported = iteration;
    }
    watch->stopped = watch->stopped || wdro_should_stop(&watch->stop);
    return watch->stopped;
}

/* The caller's bound of a column or a row, on the side that `sign` points to, in scaled units. */
static double lp_bound(const LpWorkspace *work, int v, double sign) {
    const wdro_lp_problem *problem = work->problem;
    int i = v - problem->columns;
    double bound = i < 0 ? (sign > 0 ? problem->upper : problem->lower)[v]
                         : (sign > 0 ? problem->row_upper : problem->row_lower)[i];
    return bound / wdro_scale_of(work->simplex, v);
}

/* A variable that rests on a distant bound costs all the others their digits. */
static void lp_set_near_bounds(const LpWorkspace *work) {
    Simplex *lp = work->simplex;
    for (int v = 0; v < lp->n + lp->m; v++) {
        double lower = lp_bound(work, v, -1), upper = lp_bound(work, v, 1);
        lp->given_lower[v] = lower < -LP_DISTANT && lower < upper ? -HUGE_VAL : lower;
        lp->given_upper[v] = upper > LP_DISTANT && lower < upper ? HUGE_VAL : upper;
    }
    lp->bounds_moved = lp->bounds_may_cross = true;
}

/* Puts back the distant bounds that the solution breaks or its ray approaches, or else all of them.
 * False if there are none: then the outcome holds for the caller's program too. */
static bool lp_restore_bounds(const LpWorkspace *work, wdro_status status, bool all) {
    Simplex *lp = work->simplex;
    bool restored = false;
    for (int side = 0; side < 2 * (lp->n + lp->m); side++) {
        int v = side / 2;
        double sign = side % 2 ? 1 : -1, bound = lp_bound(work, v, sign);
        double *held = side % 2 ? &lp->given_upper[v] : &lp->given_lower[v];
        bool needed = all || sign * (lp->z[v] / wdro_scale_of(lp, v) - bound) > 0 ||
                      (status == WDRO_UNBOUNDED && sign * lp->row[v] > 0);
        if (needed && *held != bound) {
            *held = bound;
            restored = lp->bounds_moved = true;
        }
    }
    return restored;
}

/* One solve from the last basis, on fresh factors, within what is left of the limits. Without
 * `residuals` it is not audited. */
static wdro_status lp_attempt(LpWatch *watch, double tolerance, LpResiduals *residuals) {
    Simplex *lp = watch->work->simplex;
    Stop stop = {{.cancelled = lp_watch, .context = watch}, WDRO_INFINITY};
    lp->inverse.valid = false;
    lp->poller.interval = 0;
    if (watch->max_iterations > 0) {
        lp->max_iterations = watch->max_iterations - watch->earlier;
    }
    wdro_status status = residuals ? wdro_simplex_solve_audited(lp, tolerance, &stop, residuals)
                                   : wdro_simplex_solve(lp, &stop);
    watch->earlier += lp->solution.iterations;
    return status;
}

static void lp_load(LpWatch *watch, bool scaled) {
    const LpWorkspace *work = watch->work;
    wdro_lp_problem minimized = *work->problem;
    minimized.cost = work->cost;
    if (!scaled) {
        wdro_simplex_get_basis(work->simplex, work->basis);
        wdro_simplex_load(work->simplex, &minimized, false);
        wdro_simplex_set_basis(work->simplex, work->basis);
        return;
    }
    wdro_simplex_load(work->simplex, &minimized, true);
    lp_set_near_bounds(work);
    wdro_crash_free_columns(work->simplex);
    wdro_pose_phase_one(work->simplex);
    lp_attempt(watch, 0, NULL); /* whatever its outcome, the basis will do as a start */
    lp_set_near_bounds(work);
}

static wdro_status lp_solve_with_distant_bounds(LpWatch *watch, double tolerance,
                                                LpResiduals *residuals) {
    for (int round = 1;; round++) {
        wdro_status status = lp_attempt(watch, tolerance, residuals);
        /* A dual error within the tolerance may be worth much on the way to a distant bound. */
        bool all = status == WDRO_NUMERICAL_TROUBLE || round >= LP_MAX_RESTORATIONS ||
                   (status == WDRO_OPTIMAL && residuals->dual > DBL_EPSILON);
        if (status == WDRO_INFEASIBLE || status == WDRO_LIMIT ||
            !lp_restore_bounds(watch->work, status, all)) {
            return status;
        }
    }
}

static void lp_solve_audited(const LpWorkspace *work, const wdro_lp_settings *settings,
                             wdro_lp_solution *solution) {
    LpWatch watch = {.work = work,
                     .stop = wdro_stop_after(&settings->monitor, settings->time_limit),
                     .max_iterations = settings->max_iterations};
    LpResiduals residuals = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
    solution->status = WDRO_NUMERICAL_TROUBLE;
    for (int k = 0; k < 2 * LP_TIGHTENINGS && solution->status == WDRO_NUMERICAL_TROUBLE; k++) {
        if (k % LP_TIGHTENINGS == 0) {
            lp_load(&watch, k == 0);
        }
        double tolerance =
            wdro_clamp(0.1 * settings->tolerance, 1e-11, 1e-7) * pow(0.01, k % LP_TIGHTENINGS);
        wdro_simplex_set_tolerances(work->simplex, tolerance, tolerance);
        solution->status = lp_solve_with_distant_bounds(&watch, settings->tolerance, &residuals);
    }
    solution->iterations = watch.earlier;
    solution->primal_residual = residuals.primal;
    solution->dual_residual = residuals.dual;
    solution->gap = residuals.gap;
}

/* to = factor * from, if the caller wants it. Adding 0 turns -0 into 0. */
static void lp_hand_over(int count, double factor, const double *from, double *to) {
    for (int k = 0; to && k < count; k++) {
        to[k] = factor == 0 ? 0 : factor * from[k] + 0.0;
    }
}

/* The power of two that brings a certificate's largest entry near 1. */
static double lp_unit(int count, const double *certificate) {
    return ldexp(1, -wdro_exponent_near(wdro_max_abs(count, certificate)));
}

static void lp_report(const LpWorkspace *work, wdro_lp_solution *solution) {
    const wdro_lp_problem *problem = work->problem;
    const SimplexSolution *found = wdro_simplex_solution(work->simplex);
    double sense = problem->maximize ? -1 : 1;
    bool infeasible = solution->status == WDRO_INFEASIBLE;
    bool unbounded = solution->status == WDRO_UNBOUNDED;
    lp_hand_over(problem->columns, 1, found->x, solution->x);
    lp_hand_over(problem->columns, infeasible ? 0 : sense, found->reduced_costs,
                 solution->reduced_costs);
    if (infeasible) {
        lp_hand_over(problem->rows, lp_unit(problem->rows, found->ray), found->ray,
                     solution->row_duals);
    } else {
        lp_hand_over(problem->rows, sense, found->row_duals, solution->row_duals);
    }
    lp_hand_over(problem->columns, unbounded ? lp_unit(problem->columns, found->ray) : 0,
                 found->ray, solution->ray);
    solution->objective = sense * found->objective + problem->constant;
    if (infeasible || unbounded) {
        solution->objective = infeasible ? sense * HUGE_VAL : -sense * HUGE_VAL;
    }
}

wdro_error wdro_lp_solve_in(const wdro_lp_problem *problem, const wdro_lp_settings *settings,
                            void *buffer, size_t bytes, wdro_lp_solution *solution,
                            wdro_fault *fault) {
    HOLD_TRAPS;
    wdro_lp_settings chosen = settings ? *settings : wdro_lp_default_settings();
    wdro_error error = lp_check_problem(problem, fault);
    if (!error) {
        error = wdro_check_limits(chosen.tolerance, chosen.max_iterations, chosen.time_limit,
                                  &chosen.monitor, fault);
    }
    if (error) {
        return error;
    }
    if (!solution) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the solution is NULL");
    }
    Arena arena = wdro_arena_over(buffer, bytes);
    LpWorkspace work = lp_carve(&arena, problem);
    if (arena.exhausted) {
        return wdro_fail(fault, WDRO_ERROR_BUFFER,
                         "the buffer is smaller than wdro_lp_workspace_size");
    }
    lp_hand_over(problem->columns, problem->maximize ? -1 : 1, problem->cost, work.cost);
    lp_solve_audited(&work, &chosen, solution);
    lp_report(&work, solution);
    return WDRO_OK;
}

#ifndef WDRO_NO_MALLOC
wdro_error wdro_lp_solve(const wdro_lp_problem *problem, const wdro_lp_settings *settings,
                         wdro_lp_solution *solution, wdro_fault *fault) {
    HOLD_TRAPS;
    size_t bytes = 0;
    wdro_error error = wdro_lp_workspace_size(problem, &bytes, fault);
    if (error) {
        return error;
    }
    void *buffer = malloc(bytes);
    if (!buffer) {
        return wdro_fail(fault, WDRO_ERROR_MEMORY, "no memory for the simplex method's workspace");
    }
    error = wdro_lp_solve_in(problem, settings, buffer, bytes, solution, fault);
    free(buffer);
    return error;
}
#endif
