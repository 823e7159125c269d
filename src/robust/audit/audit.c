/* Judges a solution, and decides when it is worth solving again. */
#include "robust/audit/audit.h"

#include "robust/audit/decision.h"
#include "robust/audit/spread.h"

#include <float.h>

/* In products of wide numbers, of which a second has about ten million: to confirm an answer that
 * shows no fault, and to replace one that does. */
#define AUDIT_WORK_TO_CONFIRM 1e6
#define AUDIT_WORK_TO_REPAIR 1e8

/* Scaled terms this large leave no certificate of infeasibility or ray credible, and these leave
 * too few digits even in extended precision. */
#define AUDIT_HUGE_TERM 1e13
#define AUDIT_HOPELESS_TERM 1e50

static bool has_closed_gap(const Instance *instance, const Solution *solution) {
    return isfinite(solution->upper * instance->model.scaling.cost) &&
           solution->upper - solution->lower <= wdro_reported_tolerance(instance, solution->upper);
}

static bool contradicts_bounds(const Instance *instance, const Solution *solution,
                               Interval bounds) {
    double lower = solution->status == WDRO_INFEASIBLE ? WDRO_INFINITY : solution->lower;
    double upper = solution->status == WDRO_UNBOUNDED ? -WDRO_INFINITY : solution->upper;
    return lower > bounds.upper + wdro_reported_tolerance(instance, bounds.upper) ||
           upper < bounds.lower - wdro_reported_tolerance(instance, bounds.lower);
}

/* Whether the solve ended by a limit that the user set, or was not asked for a proof. */
static bool was_cut_short(const Instance *instance, const Request *request,
                          const Solution *solution) {
    const wdro_settings *settings = &instance->settings;
    bool limited = settings->max_iterations > 0 || settings->max_cuts > 0 ||
                   settings->max_vertices > 0 || wdro_should_stop(&instance->stop);
    return solution->status == WDRO_LIMIT ? limited : !request->prove;
}

static wdro_status solve_again_extended(const Audit *audit, const Request *request, double work,
                                        wdro_status claim, Solution *solution, Interval *bounds) {
    if (wdro_least_extended_work(audit->instance, request->fixed) > work) {
        return WDRO_LIMIT;
    }
    ExtendedRequest again = {audit->room(audit->context), work, request->radius,
                             request->fixed ? request->lower : NULL, claim};
    wdro_set_instance_radius(audit->instance, request->radius);
    return wdro_solve_extended(audit->instance, &again, solution, bounds);
}

/* What the audit found without solving anything. */
typedef struct {
    bool feasible,
        closed; /* the decision keeps its rows; a converged gap is within the tolerance */
    bool wide, hopeless;
    double rounding; /* that a far parameter leaves in the bounds, if they cannot bear it; else 0 */
} Findings;

static Findings inspect_solution(const Audit *audit, const Request *request, Solution *solution) {
    const Instance *instance = audit->instance;
    bool converged = wdro_has_converged(solution->status);
    Findings found = {.feasible = !solution->decided || request->fixed ||
                                  wdro_clean_decision(instance, solution->point),
                      .closed = !converged || has_closed_gap(instance, solution)};
    if (WDRO_WITH_EXTENDED) {
        wdro_parameter_sizes(instance, request->radius, audit->small, audit->large);
        Spread spread = wdro_measure_spread(instance, audit->small, audit->large,
                                            solution->decided ? solution->point : NULL);
        double largest = spread.largest_uncertain_term;
        double tolerance = wdro_reported_tolerance(instance, solution->upper);
        found.wide = wdro_is_wide(&spread);
        found.hopeless = !(largest < AUDIT_HOPELESS_TERM);
        if (solution->status != WDRO_LIMIT &&
            !(converged && isfinite(solution->upper * instance->model.scaling.cost))) {
            found.rounding = largest < AUDIT_HUGE_TERM ? 0 : WDRO_INFINITY;
        } else if (found.wide && DBL_EPSILON * largest > 10 * tolerance) {
            found.rounding = 16 * DBL_EPSILON * largest;
        }
    }
    return found;
}

/* Leaves only what is still known to hold. Returns whether that includes the decision. */
static bool weaken_claim(const Instance *instance, const Findings *found, Interval bounds,
                         Solution *solution) {
    bool refuted = !found->feasible || contradicts_bounds(instance, solution, bounds);
    if (refuted || !found->closed || found->rounding > 0) {
        solution->status = solution->status == WDRO_LIMIT ? WDRO_LIMIT : WDRO_NUMERICAL_TROUBLE;
        solution->cause = WDRO_CAUSE_NONE;
        solution->decided = solution->decided && !refuted;
        bool lost = refuted || isinf(found->rounding);
        solution->lower = lost ? -WDRO_INFINITY : solution->lower - found->rounding;
        solution->lower = wdro_max(solution->lower, bounds.lower);
        solution->upper = lost ? WDRO_INFINITY : solution->upper + found->rounding;
        solution->objective = isfinite(solution->upper) ? solution->upper : NAN;
    }
    return !refuted;
}

bool wdro_audit_solution(const Audit *audit, const Request *request, Solution *solution) {
    const Instance *instance = audit->instance;
    Findings found = inspect_solution(audit, request, solution);
    Solution claimed = *solution;
    Interval bounds = {-WDRO_INFINITY, WDRO_INFINITY};
    bool open = claimed.status == WDRO_LIMIT || claimed.status == WDRO_NUMERICAL_TROUBLE;
    bool plausible = found.feasible && found.closed && !open;
    if (claimed.cause == WDRO_CAUSE_BOUNDS) {
        return true;
    }
    if (!WDRO_WITH_EXTENDED || found.hopeless ||
        (found.feasible && found.closed && was_cut_short(instance, request, solution))) {
        return weaken_claim(instance, &found, bounds, solution);
    }
    /* A limit on ordinary data comes from the problem's size, which more digits do not help. */
    bool failed =
        found.rounding > 0 || (!plausible && (found.wide || claimed.status != WDRO_LIMIT));
    wdro_status claim = plausible ? claimed.status : WDRO_NUMERICAL_TROUBLE;
    wdro_status status = WDRO_LIMIT;
    if (!failed && (found.wide || claimed.status != WDRO_OPTIMAL)) {
        status =
            solve_again_extended(audit, request, AUDIT_WORK_TO_CONFIRM, claim, solution, &bounds);
        failed = contradicts_bounds(instance, &claimed, bounds);
    }
    if (failed && status == WDRO_LIMIT) {
        status =
            solve_again_extended(audit, request, AUDIT_WORK_TO_REPAIR, claim, solution, &bounds);
    }
    if (status == WDRO_OPTIMAL &&
        (solution->lower != claimed.lower || solution->upper != claimed.upper)) {
        solution->iterations++; /* it counts as one */
        wdro_report_progress(instance, request, solution);
    }
    return status == WDRO_LIMIT
               ? weaken_claim(instance, &found, bounds, solution)
               : status == claim && !contradicts_bounds(instance, &claimed, bounds);
}
