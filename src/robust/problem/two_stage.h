/* The problem in the form that the methods work on: scaled, sorted by stage, and a minimum.
 *
 *     minimize   c'x + constant + E [ g_m(x, xi) + Q(x, xi) ]   over the first-stage rows
 *     Q(x, xi) = min { z(xi)'y :  row_lower <= W y - g(x, xi) <= row_upper,  y within its bounds }
 *
 * The right-hand side g is the paper's b(xi) - A(xi) x, with the technology matrix A.
 * It has one more entry, g_m, for the
 * objective's uncertain terms that hold no y.
 *
 * Three vectors carry a last entry that makes affine maps linear:
 *   a point   (x, lambda, 1), where lambda is the price of transport; a cut is laid out the same;
 *             under CVaR (x, tau, lambda, 1), with the threshold of risk.h;
 *   a sample  (xi, 1), or (direction, 0);
 *   a dual    (p, 1) with one p for each second-stage row, or (ray, 0). */
#ifndef WDRO_ROBUST_PROBLEM_TWO_STAGE_H
#define WDRO_ROBUST_PROBLEM_TWO_STAGE_H

#include "robust/problem/dimensions.h"
#include "robust/problem/risk.h"
#include "robust/problem/scaling.h"
#include "robust/problem/tolerances.h"

/* The problem itself, or one of the two auxiliary problems that decide why it has no optimum. */
typedef enum {
    PROBLEM_ORIGINAL,
    PROBLEM_FEASIBILITY, /* all costs are 0 */
    PROBLEM_RECESSION    /* all constants are 0, and |x| <= 1: the slope towards infinity */
} AuxiliaryProblem;

/* value * point[variable] * sample[parameter]; in a cost term, `variable` counts from y's first. */
typedef struct {
    int variable, parameter;
    double value;
} Monomial;

typedef struct {
    int first, second, parameters;
    int rows, first_rows; /* m second-stage rows, numbered before the first-stage ones */
    bool has_threshold;   /* points hold tau */
    Scaling scaling;
    int *position;                 /* [rows + first_rows] where each of the problem's rows went */
    double *row_lower, *row_upper; /* [rows + first_rows] */
    double *lower, *upper, *cost;  /* [first + second]; c, and z's certain part */
    double constant;
    int first_entry_count, recourse_entry_count, cost_term_count;
    wdro_entry *first_entries;    /* rows count from the first first-stage row */
    wdro_entry *recourse_entries; /* W; columns count from y's first */
    Monomial *cost_terms;         /* z's uncertain part */
    int *rhs_start;               /* [rows + 2] g_r's terms start at rhs_start[r] */
    Monomial *rhs;
    bool *is_second; /* [rows + first_rows] by the problem's row numbers */
} TwoStageLp;

void wdro_two_stage_carve(TwoStageLp *model, Arena *arena, const wdro_problem *problem,
                          const Dimensions *dimensions, const wdro_settings *settings);

/* Fills the model, in the units that it holds. */
void wdro_two_stage_compile(TwoStageLp *model, const wdro_problem *problem,
                            AuxiliaryProblem auxiliary);

static inline bool wdro_has_threshold(const TwoStageLp *model) {
    return WDRO_WITH_CVAR && model->has_threshold;
}

static inline int wdro_threshold_index(const TwoStageLp *model) {
    return model->first;
}

static inline int wdro_lambda_index(const TwoStageLp *model) {
    return model->first + wdro_has_threshold(model);
}

static inline int wdro_constant_index(const TwoStageLp *model) {
    return wdro_lambda_index(model) + 1;
}

static inline int wdro_point_size(const TwoStageLp *model) {
    return wdro_lambda_index(model) + 2;
}

/* c'x + constant */
double wdro_first_stage_cost(const TwoStageLp *model, const double *point);

/* map[(rows + 1) * (parameters + 1)], by rows, such that g(x, xi) = map * sample. */
void wdro_rhs_map(const TwoStageLp *model, const double *point, double *map);

/* cut += the function x -> factor * g_row(x, sample). Since g is linear in the sample, a weighted
 * sum of samples gives the sum of their functions. */
void wdro_add_rhs(const TwoStageLp *model, int row, double factor, const double *sample,
                  double *cut);

/* cut = the function x -> dual'g(x, sample) */
void wdro_dual_rhs(const TwoStageLp *model, const double *dual, const double *sample, double *cut);

/* A multiplier times the bound that it presses on. On an absent bound it can only be rounding, and
 * rounding must not be multiplied by a far one either. */
static inline double wdro_bound_worth(double multiplier, double lower, double upper) {
    double bound = multiplier > 0 ? lower : upper;
    return isfinite(bound) && fabs(multiplier) >
                                  (fabs(bound) > FAR_BOUND ? FEASIBILITY_TOLERANCE : ZERO_TOLERANCE)
               ? multiplier * bound
               : 0;
}

/* Sets and returns reduced_costs[second] = z - W'p, with z = 0 for a ray. */
const double *wdro_reduce_costs(const TwoStageLp *model, const double *dual, double *reduced_costs);

/* The rest of the recourse LP's dual objective: Q(x, xi) + g_m >= offset + dual'g(x, xi), and for a
 * ray, feasibility needs 0 >= the same. z must be certain unless the dual is a ray.
 * `scratch` has room for `second` numbers. */
double wdro_dual_offset(const TwoStageLp *model, const double *dual, double *scratch);

/* The largest multiplier that presses on an absent bound: 0 if the dual is in P. */
double wdro_dual_defect(const TwoStageLp *model, const double *dual, double *scratch);

/* cost[second] = z(xi) */
void wdro_recourse_costs(const TwoStageLp *model, const double *sample, double *cost);

#endif
