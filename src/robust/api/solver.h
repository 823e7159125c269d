/* What a solver holds.  */
#ifndef WDRO_ROBUST_API_SOLVER_H
#define WDRO_ROBUST_API_SOLVER_H

#include "base/statistics.h"
#include "robust/audit/audit.h"
#include "robust/integer/branch_and_bound.h"

/* What wdro_tune keeps while it runs. */
typedef struct {
    unsigned char *fold; /* [samples] */
    double *saa_costs;   /* [samples] held out, at radius 0 */
    double *costs;       /* [samples] under CVaR: the same at the radius in hand */
} TuneStorage;

struct wdro_solver {
    Instance instance;
    Solution solution;
    Formulation formulation;
    Search *search; /* with integer variables; else NULL */
    TuneStorage tune;
    bool resumable; /* the formulation holds the optimum at a positive radius, for these samples */
    bool solved;    /* and that radius is the current one */
    bool upheld;    /* the audit found no fault with the formulation's last answer */
    bool updated;   /* it holds the optimum from before wdro_update */
    bool has_decision; /* `decision` holds that of an earlier call */
    bool refused; /* the last update was; the problem's arrays may no longer fit the workspace */
    /* A result's arrays, in the problem's units and order. */
    double *decision, *direction;
    bool *involved;
    /* An evaluation's. */
    double *unbounded_ray;
    bool *broken;
    double *point;        /* a decision from outside, as a point */
    double *scratch;      /* [parameters + 1] */
    Arena spare;          /* what the buffer has beyond the workspace */
    void *allocations[2]; /* from wdro_create: the buffer, and the spare room once it is needed */
};

/* The room that this solver has for extended precision. */
Arena wdro_spare_room(void *context);

/* Chooses units to suit these samples, and compiles the model in them. */
void wdro_compile_for(wdro_solver *solver, const wdro_samples *samples);

static inline wdro_error wdro_check_updated(const wdro_solver *solver, wdro_fault *fault) {
    return solver->refused
               ? wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the solver needs an update that succeeds")
               : WDRO_OK;
}

/* Whether the solver can take these samples as its own. */
wdro_error wdro_check_own_samples(const wdro_solver *solver, const wdro_samples *samples,
                                  wdro_fault *fault);

/* The samples must have been checked. */
void wdro_load_samples(wdro_solver *solver, const wdro_samples *samples, Selection selection);

/* Solves under the stop that the instance has, warm if it can. The outcome is in solver->solution.
 */
wdro_error wdro_find_optimum(wdro_solver *solver, Request request, wdro_fault *fault);

/* solver->point = the decision as a point. If it breaks a bound or a first-stage row, the diagnosis
 * says which, with solver->broken as its rows. */
wdro_error wdro_take_decision(wdro_solver *solver, const double *decision,
                              wdro_diagnosis *diagnosis, wdro_fault *fault);

/* Sets the second stage to a decision, for the calls that follow. */
void wdro_begin_evaluation(wdro_solver *solver, const double *point);

/* The total cost of solver->point at sample i, in the problem's units; infinite if the second stage
 * has no optimum. It needs wdro_begin_evaluation. */
wdro_status wdro_sample_cost(wdro_solver *solver, const wdro_samples *samples, int i, double *cost);

/* Whether the settings name a CVaR, even one that equals the mean. */
static inline bool wdro_reports_value_at_risk(const wdro_settings *settings) {
    return WDRO_WITH_CVAR && (settings->cvar_level > 0 || settings->cvar_weight > 0);
}

/* Replaces each finite cost by its piece (risk.h) at the best tau. Their mean is the risk measure,
 * and their standard error is its own to first order. */
void wdro_make_risk_terms(const Instance *instance, const wdro_samples *samples, double *costs);

/* Sets the evaluation's risk and value at risk. The costs end up unchanged. */
void wdro_evaluate_risk(const Instance *instance, const wdro_samples *samples, double *costs,
                        wdro_evaluation *evaluation);

/* Of the solution's decision, in the problem's units; NAN if it is unknown. */
double wdro_solution_value_at_risk(wdro_solver *solver);

#endif
