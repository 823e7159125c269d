/* The ways to solve an instance, behind one set of calls. The problem decides which is used:
 *
 *     certain rows      the conic reformulation, by the interior-point method
 *     uncertain rows    Benders decomposition
 *
 * The list is closed, so the calls branch instead of going through a table of pointers. That keeps
 * the call graph static, for the stack bound and for the linker to drop what a build leaves out. */
#ifndef WDRO_ROBUST_FORMULATION_FORMULATION_H
#define WDRO_ROBUST_FORMULATION_FORMULATION_H

#include "robust/conic/conic.h"
#include "robust/decomposition/all_vertices.h"
#include "robust/decomposition/decomposition.h"

typedef struct {
    Instance *instance;
    MeanValueProblem mean_value;
    Recourse recourse;
    ConicReformulation *conic; /* one of these two is NULL */
    Decomposition *decomposition;
    AllVertices *all_vertices; /* with WDRO_NORM_MAX_ENUMERATE, for a Lipschitz penalty */
    double *point;             /* scratch for a point, */
    bool *rows;                /* and for the solution's rows */
} Formulation;

/* Refuses what this build leaves out (base/features.h). */
wdro_error wdro_check_formulation(const Instance *instance, const wdro_settings *settings,
                                  wdro_fault *fault);

void wdro_formulation_carve(Formulation *formulation, Arena *arena, Instance *instance);

/* The request for the optimum that the instance's own settings describe. */
Request wdro_default_request(const Instance *instance);

/* Solves within the request's bounds on x, until the instance's stop. */
wdro_error wdro_formulation_solve(Formulation *formulation, const Request *request,
                                  Solution *solution, wdro_fault *fault);

/* Whether a converged solve leaves its decision's worst case at hand, with no solve at that x. */
bool wdro_optimum_has_worst_case(const Formulation *formulation);

/* The worst-case distribution of the last converged solve's decision. Sources are indices into the
 * sample set. Returns optimal, or why it had to give up. */
wdro_status wdro_formulation_worst_case(Formulation *formulation, const Solution *solution,
                                        wdro_distribution *worst);

#endif
