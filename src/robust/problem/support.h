/* The support: the set of values that the parameters can take, in the problem's own units. */
#ifndef WDRO_ROBUST_PROBLEM_SUPPORT_H
#define WDRO_ROBUST_PROBLEM_SUPPORT_H

#include "base/vector.h"
#include "normmax/moves/moves.h"
#include "robust/problem/dimensions.h"
#include "robust/problem/tolerances.h"

/* What the best move needs of a support, unless it is a box that splits by coordinates. */
typedef struct {
    const wdro_problem *problem;
    const wdro_support_rows *rows;
    MoveSet moves;         /* the rows in the move, each divided by its unit */
    double *coefficients;  /* [entries] the rows as given, in the order of moves.entries */
    double *row_units;     /* [rows] */
    double *lower, *upper; /* [parameters] a box around the support; if searched, the least one */
    bool *recedes;         /* [2 * parameters] whether a side's axis is a recession direction */
    double lipschitz; /* a bound on the norm of every slope, at the current decision; or infinite */
} Support;

wdro_error wdro_check_support(const wdro_problem *problem, const wdro_support_rows *rows,
                              wdro_fault *fault);

/* NULL while measuring. `searched`: best moves will be asked for. */
Support *wdro_support_carve(Arena *arena, const wdro_problem *problem,
                            const wdro_support_rows *rows, bool searched);

/* Call it once, before all that follows. */
void wdro_support_load(Support *support);

/* The samples may have been rounded, so each may miss a row slightly. */
wdro_error wdro_check_samples_in_rows(const Support *support, const wdro_samples *samples,
                                      wdro_fault *fault);

/* Writes the rows for moves whose unit in parameter k is step[k]. */
void wdro_support_fit(Support *support, const double *step);

/* How far a move may raise (sign 1) or lower (-1) that form of row r; may be infinite. The sample's
 * entries are `stride` apart. */
double wdro_distance_to_row(const Support *support, int r, const double *sample, int stride,
                            int sign);

/* Side 2k is parameter k going up, and side 2k + 1 is it going down. */
static inline int wdro_side_sign(int side) {
    return side % 2 ? -1 : 1;
}

/* The first parameter that has a bound, or WDRO_NONE. */
static inline int wdro_first_bounded_parameter(const wdro_problem *problem) {
    for (int k = 0; k < problem->parameters; k++) {
        Interval support = wdro_support_interval(problem, k);
        if (isfinite(support.lower) || isfinite(support.upper)) {
            return k;
        }
    }
    return WDRO_NONE;
}

/* How far parameter k is from its upper bound (sign 1) or its lower one (-1); may be infinite. */
static inline double wdro_support_slack(const wdro_problem *problem, int k, double value,
                                        int sign) {
    Interval support = wdro_support_interval(problem, k);
    return wdro_max(sign > 0 ? support.upper - value : value - support.lower, 0);
}

static inline void wdro_project_onto_support(const wdro_problem *problem, double *sample) {
    for (int k = 0; k < problem->parameters; k++) {
        Interval support = wdro_support_interval(problem, k);
        sample[k] = wdro_clamp(sample[k], support.lower, support.upper);
    }
}

#endif
