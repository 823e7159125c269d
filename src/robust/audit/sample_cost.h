/* The audit of one sample's cost at a given decision. */
#ifndef WDRO_ROBUST_AUDIT_SAMPLE_COST_H
#define WDRO_ROBUST_AUDIT_SAMPLE_COST_H

#include "robust/audit/audit.h"
#include "robust/recourse/recourse.h"

/* Solves the second stage at its first worker's sample, and gives the total cost in the model's
 * units. With widely spread data, or at a sample far from those that the units suit, the simplex
 * method audits its answer, and extended precision settles what that leaves in doubt. */
wdro_status wdro_audited_sample_cost(const Audit *audit, Recourse *recourse, const double *point,
                                     double *cost);

#endif
