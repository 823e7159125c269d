/* The worst-case objective at a point, or its slope along a direction, in wide numbers.
 *
 * With certain rows, or at radius 0, each sample is one payment (payment.h) over its own y. With
 * uncertain rows it pays the most that any vertex of the dual polyhedron does. */
#ifndef WDRO_ROBUST_EXTENDED_WIDE_ORACLE_H
#define WDRO_ROBUST_EXTENDED_WIDE_ORACLE_H

#include "robust/extended/generators.h"
#include "robust/extended/payment.h"
#include "robust/problem/risk.h"

/* Where a feasibility cut came from. An index that does not apply is WDRO_NONE. */
typedef struct {
    int sample, parameter;
    uint64_t rows; /* bit r % 64 for each row r that is involved */
} CutSource;

typedef struct {
    Forms forms;
    Payment payment;
    bool by_generators;
    Generators generators;
    /* Each generator's function at the point: its slopes, its value where the parameters are 0, and
     * the slopes' norm. */
    Wide *functions; /* [generators.count * (parameters + 2)] */
    int piece_count;
    Wide factors[RISK_PIECES]; /* of the cost in each piece of the risk measure */
    /* Receives each feasibility cut, which says  cut'point >= 0.  False if it has no room. */
    bool (*take_cut)(void *context, const Wide *cut, CutSource source);
    void *context;
    /* After an optimum: a bound on the objective there, and a cut that is nowhere above it. */
    Wide upper;
    bool lambda_was_low;    /* the bound is that of a higher one */
    Wide *cut, *sample_cut; /* [point_size]; the second is scratch */
} WideOracle;

/* `settings` is as for wdro_forms_create. False if the problem is too large, or of a kind that it
 * cannot take. */
bool wdro_wide_oracle_create(WideOracle *oracle, Arena *arena, Forms settings);

/* Unbounded means that the point is feasible and costs minus infinity. It may raise the point's
 * lambda, after handing over the cut that demands it. */
wdro_status wdro_wide_separate(WideOracle *oracle, Wide *point);

#endif
