/* The engine's claims, their audit, and the repairs when one fails. */
#include "cone/attempts.h"

#include "base/features.h"
#include "base/vector.h"
#include "cone/audit.h"
#include "cone/rotate.h"

enum { ATTEMPTS_PER_FORM = 5 };

/* The engine's tolerance is in its own units. After a failed audit it shrinks by the audit's excess
 * times this margin, but by no more than the other factor at once. */
#define ATTEMPT_TIGHTENING_MARGIN 0.01
#define ATTEMPT_MOST_TIGHTENING 1e-4
/* After a false certificate, the engine goes on until one is exact to rounding. */
#define ATTEMPT_STRICT_CERTIFICATE 1e-15

static void attempt_hand_over(int length, const double *from, double *to) {
    if (to) {
        wdro_copy(length, from, to);
    }
}

static void attempt_keep_multipliers(const ConeSolver *solver, wdro_cone_solution *found) {
    if (solver->minimum.cones != solver->given->cones) {
        wdro_rotate_multipliers_back(solver->given, solver->z);
    }
    attempt_hand_over(solver->minimum.rows, solver->z, found->duals);
}

/* The best point so far goes to the solution. Returns this one's error. */
static double attempt_audit_point(ConeSolver *solver, const ConeAudit *audit,
                                  wdro_cone_solution *found) {
    ConeMeasures measures = wdro_audit_point(audit, solver->tolerance, solver->x, solver->z);
    double error = solver->seeks_point ? measures.feasibility_error : measures.optimality_error;
    if (error <= solver->least_error) {
        double sense = solver->given->maximize ? -1 : 1;
        solver->least_error = error;
        found->objective = sense * measures.objective;
        found->dual_objective = sense * measures.dual_objective;
        found->primal_residual = measures.primal_residual;
        found->dual_residual = measures.dual_residual;
        found->gap = measures.gap;
        attempt_hand_over(solver->minimum.columns, solver->x, found->x);
        attempt_keep_multipliers(solver, found);
    }
    return error;
}

/* Returns the relative error of the claim about solver->x and solver->z, and keeps what holds. */
static double attempt_audit(ConeSolver *solver, wdro_status claim, wdro_cone_solution *found) {
    Arena room = solver->room;
    ConeAudit audit = wdro_cone_audit_carve(&room, &solver->minimum);
    wdro_cone_audit_prepare(&audit);
    if (claim == WDRO_INFEASIBLE) {
        double error = wdro_audit_farkas(&audit, solver->tolerance, solver->z);
        if (error <= solver->tolerance) {
            found->dual_residual = error;
            attempt_keep_multipliers(solver, found);
        }
        return error;
    }
    if (claim == WDRO_UNBOUNDED) {
        double error = wdro_audit_ray(&audit, solver->tolerance, solver->x);
        attempt_hand_over(solver->minimum.columns, solver->x, found->ray);
        return error;
    }
    return attempt_audit_point(solver, &audit, found);
}

/* Changes the options after a failed attempt. First it asks more of the same claim; then it lets
 * huge numbers set the scales; and from then on it scales around the last point. */
static void attempt_repair(const ConeSolver *solver, wdro_status claim, double excess,
                           bool is_first, IpmOptions *options) {
    options->certificate_tolerance = ATTEMPT_STRICT_CERTIFICATE;
    if (claim == WDRO_OPTIMAL) {
        options->tolerance *= wdro_max(ATTEMPT_TIGHTENING_MARGIN / excess, ATTEMPT_MOST_TIGHTENING);
    }
    options->around = options->outliers_bind && claim != WDRO_UNBOUNDED ? solver->x : NULL;
    options->outliers_bind = !is_first || claim == WDRO_NUMERICAL_TROUBLE;
}

/* Solves solver->minimum as it is written. False, with no status, if the engine does not fit. */
static bool attempt_form(ConeSolver *solver, IpmOptions options, wdro_cone_solution *found) {
    BlockAngularProgram program = {.link = solver->minimum};
    IpmShape shape = wdro_ipm_shape_of(&program, 1);
    Arena trial = solver->room;
    shape.measured_bytes =
        wdro_ipm_carve(&trial, &shape) ? 0 : wdro_ipm_bytes_within(&solver->room);
    int limit = options.max_iterations;
    for (int attempt = 0; attempt < ATTEMPTS_PER_FORM; attempt++) {
        if (limit > 0 && found->iterations >= limit) {
            found->status = WDRO_LIMIT;
            return true;
        }
        Arena room = solver->room;
        IpmWorkspace *engine = wdro_ipm_carve(&room, &shape);
        options.max_iterations = limit > 0 ? limit - found->iterations : 0;
        IpmOutcome outcome =
            engine ? wdro_ipm_solve(engine, &program, &options) : (IpmOutcome){.out_of_room = true};
        if (outcome.out_of_room) {
            return false;
        }
        wdro_ipm_link_solution(engine, solver->x, solver->z);
        found->iterations += outcome.iterations;
        double excess = attempt_audit(solver, outcome.status, found) / solver->tolerance;
        if (excess <= 1 || outcome.status == WDRO_LIMIT) {
            found->status =
                outcome.status == WDRO_NUMERICAL_TROUBLE ? WDRO_OPTIMAL : outcome.status;
            return true;
        }
        attempt_repair(solver, outcome.status, excess, attempt == 0, &options);
    }
    found->status = WDRO_NUMERICAL_TROUBLE;
    return true;
}

bool wdro_cone_minimize(ConeSolver *solver, IpmOptions options, wdro_cone_solution *found) {
    /* Until there is a point, the answer is the origin. */
    wdro_fill(solver->minimum.columns, 0, solver->x);
    wdro_fill(solver->minimum.rows, 0, solver->z);
    solver->least_error = WDRO_INFINITY;
    attempt_audit(solver, WDRO_LIMIT, found);
    solver->least_error = WDRO_INFINITY;
    if (!attempt_form(solver, options, found)) {
        return false;
    }
    ConeSolver rotated = *solver;
    if (WDRO_FULL_BUILD && found->status == WDRO_NUMERICAL_TROUBLE &&
        wdro_rotate_cones(&rotated.minimum, &rotated.room)) {
        attempt_form(&rotated, options, found);
    }
    return true;
}
