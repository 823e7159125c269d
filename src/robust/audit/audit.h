/* The one check that every solution passes before it is reported, in the user's own units.
 *
 * The formulations work in scaled units with absolute tolerances. The audit asks whether their
 * claim holds as it will be read: finite bounds within the tolerance of each other, and a decision
 * that keeps each row beside that row's own terms. What fails, or rests on data too widely spread
 * for double precision, is solved again in extended precision. */
#ifndef WDRO_ROBUST_AUDIT_AUDIT_H
#define WDRO_ROBUST_AUDIT_AUDIT_H

#include "robust/extended/extended.h"

typedef struct {
    Instance *instance;
    Arena (*room)(void *context); /* for extended precision, asked for only when it is needed */
    void *context;
    double *small, *large; /* [parameters] scratch */
} Audit;

/* The widest gap at this objective, in the model's units: the tolerance times the objective, or
 * times 1 of the user's units if that is more. */
static inline double wdro_reported_tolerance(const Instance *instance, double objective) {
    return wdro_max(instance->settings.tolerance, LP_ROUNDING) *
           wdro_max(fabs(objective), 1 / fabs(instance->model.scaling.cost));
}

/* Cleans the decision, and corrects or withdraws what does not hold. Returns whether the
 * formulation's own answer stands, so that its state can be used. */
bool wdro_audit_solution(const Audit *audit, const Request *request, Solution *solution);

#endif
