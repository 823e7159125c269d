/* The objectives that proofs are tried on, and what their outcomes must satisfy. */
#ifndef WDRO_TEST_NORMMAX_OUTCOMES_H
#define WDRO_TEST_NORMMAX_OUTCOMES_H

#include "support/polyhedra.h"
#include "support/test.h"

static const double exponents[] = {1, 1.5, 2, 3, 1.2, 7, HUGE_VAL};
enum { EXPONENTS = sizeof exponents / sizeof *exponents, OBJECTIVES = 4 * EXPONENTS + 2 };

/* Both norm gains for each exponent, and then GAIN_BOX; each without and with a linear term. */
static inline void draw_objective(Instance *instance, int index) {
    instance_draw_objective(instance, (GainKind)(index / 2 / EXPONENTS),
                            exponents[index / 2 % EXPONENTS], index % 2);
}

/* What any outcome must satisfy, given the true maximum. */
static inline void check_outcome(const Instance *instance, NormOutcome outcome, double maximum) {
    double slack = 1e-9 * (1 + fabs(maximum));
    ck_assert_int_ne(outcome.status, NORMMAX_TROUBLE);
    ck_assert_int_eq(outcome.status == NORMMAX_EMPTY, maximum == -HUGE_VAL);
    if (outcome.status == NORMMAX_RAY) {
        ck_assert(instance_holds(instance, instance->point, 0));
        ck_assert_double_gt(instance_growth(instance, instance->point), 1e-9);
    } else if (outcome.status != NORMMAX_EMPTY) {
        ck_assert(instance_holds(instance, instance->point, 1));
        assert_close(outcome.value, instance_value(instance, instance->point), 1e-9);
        ck_assert(outcome.bound == HUGE_VAL || outcome.bound >= maximum - slack);
    }
    if (outcome.status == NORMMAX_PROVEN) {
        assert_close(outcome.value, maximum, 2e-8);
        assert_close(outcome.bound, maximum, 2e-8);
    }
}

static inline NormOutcome prove(Instance *instance, ProofLimits limits) {
    return wdro_normmax_global(instance->search, &instance->objective, instance->point, &limits);
}

#endif
