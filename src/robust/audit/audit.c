/* Judges a solution, and decides when it is worth solving again. */
#include "robust/audit/audit.h"

#include "robust/audit/decision.h"
#include "robust/audit/spread.h"

/* In products of wide numbers, of which a second has about ten million: to confirm an answer that
 * shows no fault, and to replace one that does. */
#define AUDIT_WORK_TO_CONFIRM 1e6
#define AUDIT_WORK_TO_REPAIR 2e8

/* In the model's units. It is relative to the objective, or to 1 in the user's units. */
static double reported_tolerance(const Instance *instance, double objective) {
    return wdro_max(instance->settings.tolerance, LP_ROUNDING) *
           wdro_max(fabs(objective), 1 / fabs(instance->model.scaling.cost));
}

static bool has_closed_gap(const Instance *instance, const Solution *solution) {
    return isfinite(solution->upper * instance->model.scaling.cost) &&
           solution->upper - solution->lower <= reported_tolerance(instance, solution->upper);
}

static bool contradicts_bounds(const Instance *instance, const Solution *solution,
                               Interval bounds) {
    double lower = solution->status == WDRO_INFEASIBLE ? WDRO_INFINITY : solution->lower;
    double upper = solution->status == WDRO_UNBOUNDED ? -WDRO_INFINITY : solution->upper;
    return lower > bounds.upper + reported_tolerance(instance, bounds.upper) ||
           upper < bounds.lower - reported_tolerance(instance, bounds.lower);
}

/* Whether the solve ended by a limit that the user set, or by a refusal of proof. */
static bool was_cut_short(const Instance *instance, const Request *request,
                          const Solution *solution) {
    const wdro_settings *settings = &instance->settings;
    bool limited = settings->max_iterations > 0 || settings->max_cuts > 0 ||
                   settings->max_vertices > 0 || wdro_should_stop(&instance->stop);
    return solution->status == WDRO_LIMIT ? limited
                                          : solution->status == WDRO_UNCERTIFIED && !request->prove;
}

static wdro_status solve_again_extended(const Audit *audit, const Request *request, double work,
                                        bool sound, Solution *solution, Interval *bounds) {
    if (wdro_least_extended_work(audit->instance, request->fixed) > work) {
        return WDRO_LIMIT;
    }
    ExtendedRequest again = {audit->room(audit->context), work, request->radius,
                             request->fixed ? request->lower : NULL,
                             sound ? solution->status : WDRO_NUMERICAL_TROUBLE};
    wdro_set_instance_radius(audit->instance, request->radius);
    return wdro_solve_extended(audit->instance, &again, solution, bounds);
}

static void withdraw_claim(Solution *solution, const TwoStageLp *model, Interval bounds) {
    Solution claimed = *solution;
    wdro_solution_clear(solution, model);
    solution->iterations = claimed.iterations;
    solution->status = claimed.status == WDRO_LIMIT ? WDRO_LIMIT : WDRO_NUMERICAL_TROUBLE;
    solution->lower = bounds.lower;
}

bool wdro_audit_solution(const Audit *audit, const Request *request, Solution *solution) {
    const Instance *instance = audit->instance;
    bool feasible =
        !solution->decided || request->fixed || wdro_clean_decision(instance, solution->point);
    bool closed = !wdro_has_converged(solution->status) || has_closed_gap(instance, solution);
    bool open = solution->status == WDRO_LIMIT || solution->status == WDRO_NUMERICAL_TROUBLE;
    bool sound = feasible && closed && !open;
    Interval bounds = {-WDRO_INFINITY, WDRO_INFINITY};
    if (WDRO_WITH_EXTENDED && solution->cause != WDRO_CAUSE_BOUNDS &&
        !(feasible && closed && was_cut_short(instance, request, solution))) {
        wdro_parameter_sizes(instance, request->radius, audit->small, audit->large);
        bool wide = wdro_has_wide_spread(instance, audit->small, audit->large,
                                         solution->decided ? solution->point : NULL);
        bool failed = !sound && (wide || solution->status != WDRO_LIMIT);
        Solution claimed = *solution;
        wdro_status status = WDRO_LIMIT;
        if (!failed && (wide || solution->status != WDRO_OPTIMAL)) {
            status = solve_again_extended(audit, request, AUDIT_WORK_TO_CONFIRM, sound, solution,
                                          &bounds);
            failed = contradicts_bounds(instance, &claimed, bounds);
        }
        if (failed && status == WDRO_LIMIT) {
            status = solve_again_extended(audit, request, AUDIT_WORK_TO_REPAIR, false, solution,
                                          &bounds);
        }
        if (status != WDRO_LIMIT) {
            return sound && status == claimed.status && !failed;
        }
    }
    if (!feasible || contradicts_bounds(instance, solution, bounds)) {
        withdraw_claim(solution, &instance->model, bounds);
        return false;
    }
    solution->status = closed ? solution->status : WDRO_NUMERICAL_TROUBLE;
    return true;
}
