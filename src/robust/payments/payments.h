/* Each sample's payment (oracles/payment.h) for each piece of the risk measure (problem/risk.h).
 *
 * A piece with the factor a pays  a payment(x, lambda / a) + (1 - a) tau,  and the sample pays the
 * larger piece. So CVaR asks two ordinary questions of each sample, and any search can answer them:
 *
 *     samples at rest             the recourse LP; at radius 0, and beside a Lipschitz penalty
 *     uncertain rows              oracles/sample_search.h
 *     uncertain costs and rows    joint/joint.h */
#ifndef WDRO_ROBUST_PAYMENTS_PAYMENTS_H
#define WDRO_ROBUST_PAYMENTS_PAYMENTS_H

#include "robust/joint/joint.h"
#include "robust/oracles/moved_samples.h"

typedef struct {
    const Instance *instance;
    FeasibilityCuts *feasibility;
    SampleBases *bases;
    MovedSamples *moved; /* its vertices are the tail's */
    Joint *joint;        /* NULL unless the model is joint */
    double *body_vertices;
    SamplePayment *table; /* [searched pieces * samples] */
    int pieces;           /* that have a search of their own */
    double lambda;        /* of the last search */
    Recession steepest, found;
    /* For the oracle. */
    int clusters, max_thetas;
    int deepest;   /* the last level that an upper bound goes to; it grows whenever that falls short
                    */
    bool marks_up; /* the bound has been infinite, and is taken at a higher lambda */
    double last_value;
    double *cut;
    /* For the worst case. */
    double *kept; /* [searched pieces * samples] samples, with their transport as the last entry */
    double *shares; /* [3 * samples] */
} Payments;

/* Whether the decomposition goes through these payments, at the radius that the instance has now.
 */
static inline bool wdro_uses_payments(const Instance *instance) {
    return wdro_is_risk_averse(&instance->settings) || wdro_moves_jointly(&instance->ambiguity);
}

static inline bool wdro_samples_rest(const Instance *instance) {
    return !wdro_has_radius(&instance->ambiguity) ||
           wdro_is_lipschitz_penalty(&instance->ambiguity);
}

/* Whether the payments depend on lambda. */
static inline bool wdro_payments_are_priced(const Instance *instance) {
    return wdro_has_lambda(&instance->ambiguity) && !wdro_samples_rest(instance);
}

/* The caller has set the pointers up to `moved`. */
void wdro_payments_carve(Payments *payments, Arena *arena, int max_thetas, bool robust);

/* Call it whenever the recourse has been loaded. Each theta then costs 1 / clusters. */
void wdro_payments_reset(Payments *payments);

/* Without lambda the pieces share one payment. */
static inline SamplePayment *wdro_payment_of(const Payments *payments, int piece, int i) {
    return payments->table + wdro_at(i, payments->pieces) + (size_t)(piece % payments->pieces);
}

/* A sample's larger piece at tau, by the payments' values. */
int wdro_larger_piece(const Payments *payments, int i, double tau, double *value);

/* One level of search at payments->lambda, for every payment that may exceed its sample's value at
 * tau by more than `wanted`. The result has the samples' means; it is exact if no level can do
 * more. If lambda is too low for payments->steepest, the result's lambda is the least that is not.
 */
OracleResult wdro_search_payments(Payments *payments, const OracleRequest *request, int level,
                                  double wanted);

#endif
