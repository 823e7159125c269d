/* Answers from plain LPs over a toy's own terms, which share no code with src/robust. */
#ifndef WDRO_TEST_REFERENCE_H
#define WDRO_TEST_REFERENCE_H

#include "support/models.h"

typedef struct {
    wdro_status status;
    double objective;
} Reference;

/* The optimum as one LP with a y for every place that a sample can move to. That takes radius 0, or
 * certain costs or certain rows in the second stage and one of: order 1 or inf under norm 1 or inf
 * without bounds; order 1 under norm 1; order inf under norm inf. Both may be uncertain in the last
 * two, if each parameter stands in one of them and has two bounds. With a `decision`, x is held
 * there. */
Reference extensive_optimum(const Toy *toy, const wdro_settings *settings, const double *decision);

/* The same in exact arithmetic, for very small toys. The radius times the sum of the weights must
 * need no rounding. */
Reference exact_optimum(const Toy *toy, const wdro_settings *settings);

/* The decision's total cost when the parameters have these values. */
Reference cost_at(const Toy *toy, const double *decision, const double *values);

/* From sample i to a point. */
double ground_distance(const Toy *toy, double norm, int i, const double *atom);

/* The Wasserstein distance between the toy's samples and a distribution, by a transport LP. At
 * order inf it is the longest move from an atom's own source. */
double wasserstein_distance(const Toy *toy, const wdro_settings *settings,
                            const wdro_distribution *other);

#endif
