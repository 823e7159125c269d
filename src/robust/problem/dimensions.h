/* A problem checked and counted. This needs no workspace, so the workspace can be sized from it. */
#ifndef WDRO_ROBUST_PROBLEM_DIMENSIONS_H
#define WDRO_ROBUST_PROBLEM_DIMENSIONS_H

#include "wdro.h"

typedef struct {
    double lower, upper;
} Interval;

/* Intervals as a cone program sees them: one equality, or an inequality for each finite side. */
typedef struct {
    int equalities, sides;
    int two_sided; /* intervals with both ends finite and apart */
} SideCount;

typedef struct {
    int rows;
    SideCount row_sides, variable_sides;
    int x_terms, y_terms;     /* in this stage's rows */
    int x_entries, y_entries; /* the same, counted once for each side of the row */
} StageCount;

typedef struct {
    StageCount first, second;
    int rhs_terms;       /* of the right-hand side g(x, xi) in two_stage.h */
    int objective_terms; /* those with a parameter */
    int cost_terms;      /* those with a parameter and a y */
    int support_sides;   /* the finite bounds on parameters */
    /* The first term of each kind, or WDRO_NONE. */
    int uncertain_row_term, uncertain_cost_term;
    bool uncertain_slopes; /* some parameter multiplies a variable */
} Dimensions;

/* Whether second-stage costs and rows are both uncertain. */
static inline bool wdro_is_joint(const Dimensions *dimensions) {
    return dimensions->uncertain_row_term != WDRO_NONE &&
           dimensions->uncertain_cost_term != WDRO_NONE;
}

wdro_error wdro_measure_problem(const wdro_problem *problem, Dimensions *dimensions,
                                wdro_fault *fault);

/* second[r - from] tells whether row r is in the second stage, for `count` rows. */
void wdro_mark_second_stage(const wdro_problem *problem, int from, int count, bool *second);

/* The problem's bounds, with the defaults for absent arrays. */
Interval wdro_row_interval(const wdro_problem *problem, int row);
Interval wdro_variable_interval(const wdro_problem *problem, int variable);
Interval wdro_support_interval(const wdro_problem *problem, int parameter);

#endif
