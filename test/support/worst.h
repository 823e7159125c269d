/* A worst-case distribution, whose distance and cost are recomputed by separate LPs. */
#ifndef WDRO_TEST_WORST_H
#define WDRO_TEST_WORST_H

#include "support/reference.h"

enum { MOST_ATOMS = WDRO_MAX_ATOMS(TOY_SAMPLES) };

typedef struct {
    double values[MOST_ATOMS * TOY_PARAMETERS], weights[MOST_ATOMS];
    int sources[MOST_ATOMS];
    wdro_distribution distribution;
    wdro_result result;
} Worst;

void find_worst(const Toy *toy, const wdro_settings *settings, const double *decision,
                Worst *worst);

void assert_in_ball(const Toy *toy, const wdro_settings *settings, const Worst *worst);

/* The settings' risk measure of costs whose weights add up to 1, by trying each as the threshold.
 */
double risk_measure(const Toy *toy, const wdro_settings *settings, const double *costs,
                    const double *weights, int count);

/* The decision's risk under the distribution. wdro_evaluate must agree. */
double risk_under(const Toy *toy, const wdro_settings *settings, const double *decision,
                  const Worst *worst);

/* The decision's worst-case cost. Its distribution must be in the ball, and cost that much. */
double checked_worst_cost(const Toy *toy, const wdro_settings *settings, const double *decision);

#endif
