/* The public call: check the problem, solve it, and verify the outcome on the original data. */
#include "lp/certify.h"
#include "lp/state.h"

#ifndef WDRO_NO_MALLOC
#include <stdlib.h>
#endif

#define LP_DISTANT 1e7 /* a scaled bound this large probably stands for infinity */

/* What holds within the scaled program's tolerances may fail in the caller's units. So each way of
 * posing the program is tried with ever tighter tolerances, always from the last basis. */
typedef enum { LP_WITHOUT_DISTANT_BOUNDS, LP_SCALED, LP_AS_GIVEN } LpPosing;
enum { LP_TIGHTENINGS = 3 };

typedef struct {
    Simplex *simplex;
    double *cost;         /* [columns] to be minimized */
    unsigned char *basis; /* [columns + rows] */
    LpAudit audit;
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
    LpWorkspace work;
    int longer = wdro_max_int(problem->rows, problem->columns);
    work.simplex = wdro_simplex_carve(
        arena, (SimplexShape){problem->rows, problem->columns, problem->entry_count});
    work.cost = WDRO_TAKE(arena, double, problem->columns);
    work.basis = WDRO_TAKE(arena, unsigned char, (size_t)problem->columns + (size_t)problem->rows);
    work.audit = (LpAudit){.problem = problem, .cost = work.cost};
    work.audit.sum = WDRO_TAKE(arena, double, longer);
    work.audit.size = WDRO_TAKE(arena, double, longer);
    return work;
}

wdro_error wdro_lp_workspace_size(const wdro_lp_problem *problem, size_t *bytes,
                                  wdro_fault *fault) {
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

static bool lp_bounds_cross(int count, const double *lower, const double *upper) {
    for (int k = 0; k < count; k++) {
        if (lower[k] > upper[k]) {
            return true;
        }
    }
    return false;
}

/* Measures the residuals, and says whether the original data bear out the status. */
static bool lp_verify(const LpWorkspace *work, double tolerance, wdro_lp_solution *solution) {
    const wdro_lp_problem *problem = work->audit.problem;
    const SimplexSolution *found = wdro_simplex_solution(work->simplex);
    LpResiduals residuals = wdro_lp_residuals(&work->audit, found->x, found->row_duals);
    solution->primal_residual = residuals.primal;
    solution->dual_residual = residuals.dual;
    solution->gap = residuals.gap;
    switch (solution->status) {
    case WDRO_OPTIMAL:
        return residuals.primal <= tolerance && residuals.dual <= tolerance &&
               residuals.gap <= tolerance;
    case WDRO_INFEASIBLE:
        return lp_bounds_cross(problem->columns, problem->lower, problem->upper) ||
               lp_bounds_cross(problem->rows, problem->row_lower, problem->row_upper) ||
               wdro_lp_proves_infeasible(&work->audit, found->ray, tolerance);
    case WDRO_UNBOUNDED:
        return residuals.primal <= tolerance &&
               wdro_lp_proves_unbounded(&work->audit, found->ray, tolerance);
    default:
        return solution->status == WDRO_LIMIT;
    }
}

/* A basic solution's primal and dual objective values are the same number. */
static bool lp_watch(void *context) {
    LpWatch *watch = context;
    const Simplex *lp = watch->work->simplex;
    const wdro_lp_problem *problem = watch->work->audit.problem;
    const wdro_monitor *monitor = &watch->stop.monitor;
    int iteration = watch->earlier + lp->solution.iterations;
    if (monitor->progress && iteration > watch->reported) {
        double value = lp->cost_scale * wdro_dot(lp->n, lp->given_cost, lp->z);
        value = (problem->maximize ? -value : value) + problem->constant;
        monitor->progress(monitor->context, &(wdro_progress){iteration, value, value});
        watch->reported = iteration;
    }
    watch->stopped = watch->stopped || wdro_should_stop(&watch->stop);
    return watch->stopped;
}

static void lp_set_near_bounds(Simplex *lp, const wdro_lp_problem *problem) {
    for (int j = 0; j < lp->n; j++) {
        wdro_simplex_set_bounds(lp, j, problem->lower[j], problem->upper[j]);
    }
    for (int i = 0; i < lp->m; i++) {
        wdro_simplex_set_row_bounds(lp, i, problem->row_lower[i], problem->row_upper[i]);
    }
    for (int v = 0; v < lp->n + lp->m; v++) {
        lp->given_lower[v] = lp->given_lower[v] < -LP_DISTANT ? -HUGE_VAL : lp->given_lower[v];
        lp->given_upper[v] = lp->given_upper[v] > LP_DISTANT ? HUGE_VAL : lp->given_upper[v];
    }
    lp->bounds_moved = true;
}

/* One solve from the last basis, on fresh factors, within what is left of the limits. */
static wdro_status lp_attempt(LpWatch *watch) {
    Simplex *lp = watch->work->simplex;
    Stop stop = {{.cancelled = lp_watch, .context = watch}, WDRO_INFINITY};
    lp->inverse.valid = false;
    lp->poller.interval = 0;
    if (watch->max_iterations > 0) {
        lp->max_iterations = watch->max_iterations - watch->earlier;
    }
    wdro_status status = wdro_simplex_solve(lp, &stop);
    watch->earlier += lp->solution.iterations;
    return status;
}

static void lp_pose(LpWatch *watch, LpPosing posing) {
    Simplex *lp = watch->work->simplex;
    wdro_lp_problem minimized = *watch->work->audit.problem;
    minimized.cost = watch->work->cost;
    wdro_simplex_load(lp, &minimized, posing != LP_AS_GIVEN);
    if (posing != LP_WITHOUT_DISTANT_BOUNDS) {
        wdro_simplex_set_basis(lp, watch->work->basis);
        return;
    }
    lp_set_near_bounds(lp, &minimized);
    wdro_crash_free_columns(lp);
    wdro_pose_phase_one(lp);
    lp_attempt(watch); /* whatever its outcome, the basis will do as a start */
    lp_set_near_bounds(lp, &minimized);
}

static void lp_solve_verified(const LpWorkspace *work, const wdro_lp_settings *settings,
                              wdro_lp_solution *solution) {
    LpWatch watch = {.work = work,
                     .stop = wdro_stop_after(&settings->monitor, settings->time_limit),
                     .max_iterations = settings->max_iterations};
    for (int posing = LP_WITHOUT_DISTANT_BOUNDS; posing <= LP_AS_GIVEN; posing++) {
        lp_pose(&watch, (LpPosing)posing);
        for (int tightening = 0; tightening < LP_TIGHTENINGS; tightening++) {
            double tolerance =
                wdro_clamp(0.1 * settings->tolerance, 1e-11, 1e-7) * pow(0.01, tightening);
            wdro_simplex_set_tolerances(work->simplex, tolerance, tolerance);
            solution->status = lp_attempt(&watch);
            solution->iterations = watch.earlier;
            if (lp_verify(work, settings->tolerance, solution)) {
                return;
            }
        }
        wdro_simplex_get_basis(work->simplex, work->basis);
    }
    solution->status = WDRO_NUMERICAL_TROUBLE;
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
    const wdro_lp_problem *problem = work->audit.problem;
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
    lp_solve_verified(&work, &chosen, solution);
    lp_report(&work, solution);
    return WDRO_OK;
}

#ifndef WDRO_NO_MALLOC
wdro_error wdro_lp_solve(const wdro_lp_problem *problem, const wdro_lp_settings *settings,
                         wdro_lp_solution *solution, wdro_fault *fault) {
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
