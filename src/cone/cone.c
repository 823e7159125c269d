/* The public call for a general cone program: it checks the input, solves the program as links
 * without blocks, and verifies the answer on the caller's own data. */
#include "base/vector.h"
#include "cone/block_angular.h"

#ifndef WDRO_NO_MALLOC
#include <stdlib.h>
#endif

typedef struct {
    const wdro_cone_problem *problem;
    IpmWorkspace *arrow;
    double *cost;            /* [columns] of the minimum that is being solved */
    double *x, *ray, *z;     /* [columns], [columns], [rows] */
    double *product, *terms; /* [rows or columns] */
    bool seeks_point;        /* any feasible point will do */
} ConeSolver;

wdro_cone_settings wdro_cone_default_settings(void) {
    return (wdro_cone_settings){.tolerance = 1e-8, .time_limit = WDRO_INFINITY};
}

static wdro_error cone_refuse(wdro_fault *fault, const char *message, int row, int column,
                              int term) {
    wdro_fault found = wdro_fault_saying(message);
    found.row = row;
    found.variable = column;
    found.term = term;
    return wdro_fail_with(fault, WDRO_ERROR_ARGUMENT, found);
}

static wdro_error cone_check_cones(const wdro_cone_problem *problem, wdro_fault *fault) {
    int row = 0;
    for (int k = 0; k < problem->cone_count; k++) {
        wdro_cone cone = problem->cones[k];
        const char *message = NULL;
        if ((unsigned)cone.kind > WDRO_CONE_ROTATED) {
            message = "a cone's kind is unknown";
        } else if (cone.size <
                   (cone.kind == WDRO_CONE_ROTATED ? 2 : cone.kind == WDRO_CONE_SECOND_ORDER)) {
            message = "a cone is too small for its kind";
        } else if (cone.size > problem->rows - row) {
            message = "the cones' sizes add up to more than the rows";
        }
        if (message) {
            return cone_refuse(fault, message, row, WDRO_NONE, WDRO_NONE);
        }
        row += cone.size;
    }
    return row == problem->rows
               ? WDRO_OK
               : cone_refuse(fault, "a row belongs to no cone", row, WDRO_NONE, WDRO_NONE);
}

static wdro_error cone_check_problem(const wdro_cone_problem *problem, wdro_fault *fault) {
    if (!problem) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the problem is NULL");
    }
    if (problem->rows < 0 || problem->columns < 0 || problem->entry_count < 0 ||
        problem->cone_count < 0) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "a dimension is negative");
    }
    if ((problem->rows && !problem->offset) || (problem->columns && !problem->cost) ||
        (problem->entry_count && !problem->entries) || (problem->cone_count && !problem->cones)) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "one of the problem's arrays is NULL");
    }
    if (!isfinite(problem->constant)) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the objective's constant is not finite");
    }
    for (int j = 0; j < problem->columns; j++) {
        if (!isfinite(problem->cost[j])) {
            return cone_refuse(fault, "a cost is not finite", WDRO_NONE, j, WDRO_NONE);
        }
    }
    for (int r = 0; r < problem->rows; r++) {
        if (!isfinite(problem->offset[r])) {
            return cone_refuse(fault, "an offset is not finite", r, WDRO_NONE, WDRO_NONE);
        }
    }
    for (int e = 0; e < problem->entry_count; e++) {
        wdro_entry entry = problem->entries[e];
        if (entry.row < 0 || entry.row >= problem->rows || entry.column < 0 ||
            entry.column >= problem->columns) {
            return cone_refuse(fault, "an entry lies outside the matrix", WDRO_NONE, WDRO_NONE, e);
        }
        if (!isfinite(entry.value)) {
            return cone_refuse(fault, "an entry is not finite", entry.row, entry.column, e);
        }
    }
    return cone_check_cones(problem, fault);
}

static ConeSolver cone_carve(Arena *arena, const wdro_cone_problem *problem) {
    BlockAngularProgram program = {.link = *problem};
    IpmShape shape = wdro_ipm_shape_of(&program, 1);
    int longer = wdro_max_int(problem->rows, problem->columns);
    ConeSolver solver = {.problem = problem};
    solver.cost = WDRO_TAKE(arena, double, problem->columns);
    solver.x = WDRO_TAKE(arena, double, problem->columns);
    solver.ray = WDRO_TAKE(arena, double, problem->columns);
    solver.z = WDRO_TAKE(arena, double, problem->rows);
    solver.product = WDRO_TAKE(arena, double, longer);
    solver.terms = WDRO_TAKE(arena, double, longer);
    solver.arrow = wdro_ipm_carve(arena, &shape);
    return solver;
}

wdro_error wdro_cone_workspace_size(const wdro_cone_problem *problem, size_t *bytes,
                                    wdro_fault *fault) {
    wdro_error error = cone_check_problem(problem, fault);
    if (error != WDRO_OK) {
        return error;
    }
    if (!bytes) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the place for the size is NULL");
    }
    Arena arena = wdro_arena_measuring();
    cone_carve(&arena, problem);
    if (arena.exhausted) {
        return wdro_fail(fault, WDRO_ERROR_MEMORY,
                         "the problem is too large for the interior-point method");
    }
    *bytes = wdro_arena_bytes(&arena);
    return WDRO_OK;
}

/* product = A v + multiple * datum, or the same with A'. Returns the largest element of |A| |v|,
 * which is what its errors are relative to; a huge datum excuses no other row. */
static double cone_multiply(const ConeSolver *solver, bool transposed, const double *v,
                            double multiple, const double *datum) {
    const wdro_cone_problem *problem = solver->problem;
    int length = transposed ? problem->columns : problem->rows;
    for (int i = 0; i < length; i++) {
        solver->product[i] = multiple * datum[i];
        solver->terms[i] = 0;
    }
    for (int e = 0; e < problem->entry_count; e++) {
        wdro_entry entry = problem->entries[e];
        int i = transposed ? entry.column : entry.row;
        double term = entry.value * v[transposed ? entry.row : entry.column];
        solver->product[i] += term;
        solver->terms[i] += fabs(term);
    }
    return wdro_max_abs(length, solver->terms);
}

/* How far s lies outside one cone. */
static double cone_violation(wdro_cone cone, const double *s) {
    if (cone.kind == WDRO_CONE_SECOND_ORDER) {
        return wdro_norm(cone.size - 1, s + 1, 2) - s[0];
    }
    if (cone.kind == WDRO_CONE_ROTATED) {
        return hypot(sqrt(0.5) * (s[0] - s[1]), wdro_norm(cone.size - 2, s + 2, 2)) -
               sqrt(0.5) * (s[0] + s[1]);
    }
    double worst = 0;
    for (int i = 0; i < cone.size; i++) {
        worst = wdro_max(cone.kind == WDRO_CONE_ZERO ? fabs(s[i]) : -s[i], worst);
    }
    return worst;
}

/* The violation of A x + tau b in K, over the size of its terms or `least`. */
static double cone_primal_residual(const ConeSolver *solver, const double *x, double tau,
                                   double least) {
    const wdro_cone_problem *problem = solver->problem;
    double size = cone_multiply(solver, false, x, tau, problem->offset), worst = 0;
    for (int k = 0, row = 0; k < problem->cone_count; row += problem->cones[k++].size) {
        worst = wdro_max(cone_violation(problem->cones[k], solver->product + row), worst);
    }
    return worst > 0 ? worst / wdro_max(size, least) : 0;
}

/* Likewise for A'z = tau c; z is inside the dual cones, as every iterate is. */
static double cone_dual_residual(const ConeSolver *solver, double tau, double least) {
    double size = cone_multiply(solver, true, solver->z, -tau, solver->cost);
    double worst = wdro_max_abs(solver->problem->columns, solver->product);
    return worst > 0 ? worst / wdro_max(size, least) : 0;
}

static double cone_largest_entry(const wdro_cone_problem *problem) {
    double largest = 0;
    for (int e = 0; e < problem->entry_count; e++) {
        largest = wdro_max(fabs(problem->entries[e].value), largest);
    }
    return largest;
}

/* Measures the iterate on the original data. */
static void cone_measure(const ConeSolver *solver, wdro_cone_solution *found) {
    const wdro_cone_problem *problem = solver->problem;
    double sense = problem->maximize ? -1 : 1;
    double value = wdro_dot(problem->columns, problem->cost, solver->x);
    found->objective = problem->constant + value;
    found->dual_objective =
        problem->constant - sense * wdro_dot(problem->rows, problem->offset, solver->z);
    found->primal_residual = cone_primal_residual(solver, solver->x, 1, 1);
    found->dual_residual = cone_dual_residual(solver, 1, 1);
    found->gap = fabs(found->objective - found->dual_objective) /
                 wdro_max(wdro_max(fabs(found->objective), fabs(value)), 1);
}

/* The relative error of what the status claims, on the original data. */
static double cone_verify(const ConeSolver *solver, wdro_cone_solution *found) {
    const wdro_cone_problem *problem = solver->problem;
    double entry = cone_largest_entry(problem);
    if (found->status == WDRO_INFEASIBLE) {
        found->dual_residual =
            cone_dual_residual(solver, 0, entry * wdro_max_abs(problem->rows, solver->z));
        return wdro_dot(problem->rows, problem->offset, solver->z) < -0.5 ? found->dual_residual
                                                                          : WDRO_INFINITY;
    }
    if (found->status == WDRO_UNBOUNDED) {
        wdro_copy(problem->columns, solver->x, solver->ray);
        double error = cone_primal_residual(solver, solver->ray, 0,
                                            entry * wdro_max_abs(problem->columns, solver->ray));
        return wdro_dot(problem->columns, solver->cost, solver->ray) < -0.5 ? error : WDRO_INFINITY;
    }
    cone_measure(solver, found);
    double optimality = solver->seeks_point ? 0 : wdro_max(found->dual_residual, found->gap);
    return wdro_max(found->primal_residual, optimality);
}

/* Passes a minimum's progress on in the problem's own sense. */
typedef struct {
    const wdro_monitor *monitor;
    bool maximize;
} ConeReporter;

static void cone_report(void *context, const wdro_progress *progress) {
    const ConeReporter *reporter = context;
    wdro_progress flipped = {progress->iteration, -progress->upper_bound, -progress->lower_bound};
    reporter->monitor->progress(reporter->monitor->context,
                                reporter->maximize ? &flipped : progress);
}

/* Minimizes solver->cost. An optimum that the original data do not confirm is solved again, more
 * tightly; any claim that still fails is numerical trouble. */
static void cone_minimize(const ConeSolver *solver, double constant, IpmOptions options,
                          wdro_cone_solution *found) {
    BlockAngularProgram program = {.link = *solver->problem};
    program.link.cost = solver->cost;
    program.link.constant = constant;
    program.link.maximize = false;
    double tolerance = options.tolerance;
    for (int attempt = 0; attempt < 2; attempt++) {
        IpmOutcome outcome = wdro_ipm_solve(solver->arrow, &program, &options);
        wdro_ipm_link_solution(solver->arrow, solver->x, solver->z);
        found->status = outcome.status;
        found->iterations += outcome.iterations;
        double error = cone_verify(solver, found);
        if (error <= tolerance || outcome.status == WDRO_LIMIT) {
            return;
        }
        found->status = WDRO_NUMERICAL_TROUBLE;
        if (outcome.status != WDRO_OPTIMAL) {
            return;
        }
        options.tolerance *= wdro_max(0.01 * tolerance / error, 1e-4);
    }
}

static void cone_solve(ConeSolver *solver, const wdro_cone_settings *settings,
                       wdro_cone_solution *found) {
    const wdro_cone_problem *problem = solver->problem;
    double sense = problem->maximize ? -1 : 1;
    Stop stop = wdro_stop_after(&settings->monitor, settings->time_limit);
    ConeReporter reporter = {&settings->monitor, problem->maximize};
    IpmOptions options = {.tolerance = settings->tolerance,
                          .max_iterations = settings->max_iterations,
                          .stop = &stop,
                          .report = settings->monitor.progress ? cone_report : NULL,
                          .context = &reporter};
    wdro_copy(problem->columns, problem->cost, solver->cost);
    wdro_scale(problem->columns, sense, solver->cost);
    cone_minimize(solver, sense * problem->constant, options, found);
    if (found->status == WDRO_UNBOUNDED) {
        /* A ray proves nothing until a feasible point is known. */
        wdro_fill(problem->columns, 0, solver->cost);
        solver->seeks_point = true;
        options.report = NULL;
        cone_minimize(solver, 1, options, found);
        found->status = found->status == WDRO_OPTIMAL ? WDRO_UNBOUNDED : found->status;
    }
    if (found->status == WDRO_INFEASIBLE || found->status == WDRO_UNBOUNDED) {
        bool infeasible = found->status == WDRO_INFEASIBLE;
        found->objective = found->dual_objective = (infeasible ? sense : -sense) * WDRO_INFINITY;
        found->gap = 0;
        *(infeasible ? &found->primal_residual : &found->dual_residual) = WDRO_INFINITY;
    }
}

static void cone_hand_over(int length, const double *from, double *to) {
    if (to) {
        wdro_copy(length, from, to);
    }
}

wdro_error wdro_cone_solve_in(const wdro_cone_problem *problem, const wdro_cone_settings *settings,
                              void *buffer, size_t bytes, wdro_cone_solution *solution,
                              wdro_fault *fault) {
    wdro_cone_settings chosen = settings ? *settings : wdro_cone_default_settings();
    wdro_error error = cone_check_problem(problem, fault);
    if (error == WDRO_OK) {
        error = wdro_check_limits(chosen.tolerance, chosen.max_iterations, chosen.time_limit,
                                  &chosen.monitor, fault);
    }
    if (error != WDRO_OK) {
        return error;
    }
    if (!solution) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the solution is NULL");
    }
    Arena arena = wdro_arena_over(buffer, bytes);
    ConeSolver solver = cone_carve(&arena, problem);
    if (!solver.arrow) {
        return wdro_fail(fault, WDRO_ERROR_BUFFER, "the buffer is smaller than the workspace");
    }
    *solution =
        (wdro_cone_solution){.x = solution->x, .duals = solution->duals, .ray = solution->ray};
    cone_solve(&solver, &chosen, solution);
    if (solution->status != WDRO_UNBOUNDED) {
        wdro_fill(problem->columns, 0, solver.ray);
    }
    cone_hand_over(problem->columns, solver.x, solution->x);
    cone_hand_over(problem->columns, solver.ray, solution->ray);
    cone_hand_over(problem->rows, solver.z, solution->duals);
    return WDRO_OK;
}

#ifndef WDRO_NO_MALLOC
wdro_error wdro_cone_solve(const wdro_cone_problem *problem, const wdro_cone_settings *settings,
                           wdro_cone_solution *solution, wdro_fault *fault) {
    size_t bytes = 0;
    wdro_error error = wdro_cone_workspace_size(problem, &bytes, fault);
    if (error != WDRO_OK) {
        return error;
    }
    void *buffer = malloc(bytes);
    if (!buffer) {
        return wdro_fail(fault, WDRO_ERROR_MEMORY, "there is not enough memory for the workspace");
    }
    error = wdro_cone_solve_in(problem, settings, buffer, bytes, solution, fault);
    free(buffer);
    return error;
}
#endif
