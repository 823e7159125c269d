/* wdro: two-stage linear programs that hold up against every distribution near the samples.
 *
 *     minimize over x   sup { E_F cost(x, xi) : F within `radius` of the samples }
 *
 * x is decided first; then the parameters xi are seen, and the cheapest feasible y is chosen.
 *
 * Ask for wdro_workspace_size, wdro_setup a solver in a buffer, wdro_set_samples, wdro_solve; then
 * change the radius or the samples and solve again. wdro_solve_once does all that in one call.
 * Solvers share nothing, so different ones may run on different threads. */
#ifndef WDRO_H
#define WDRO_H

#include "wdro_base.h"
#include "wdro_cone.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- The problem ---- */

/* The row of an objective term. */
#define WDRO_OBJECTIVE (-1)

/* value * variable * parameter, added to a row. Either factor may be WDRO_NONE. A parameter may
 * multiply a second-stage variable in the objective only. Terms come in any order and add up. */
typedef struct {
    int row, variable, parameter;
    double value;
} wdro_term;

/* Variables 0 .. first-1 are x, and the next `second` are y. Row r requires
 * row_lower[r] <= the sum of its terms <= row_upper[r]. It belongs to the first stage if it holds
 * no y and no parameter. The arrays are the caller's, and must outlive the solver, and change only
 * for wdro_update. */
typedef struct {
    int first, second, parameters, rows, term_count;
    const wdro_term *terms;                      /* [term_count] */
    const double *row_lower, *row_upper;         /* [rows]; NULL: all infinite */
    const double *lower, *upper;                 /* [first + second]; NULL: 0 and infinite */
    const double *support_lower, *support_upper; /* [parameters]; NULL: all infinite */
    bool maximize;
} wdro_problem;

typedef struct {
    int count;
    const double *values;  /* [count * parameters] one sample after another */
    const double *weights; /* [count] nonnegative, of any sum; NULL: equal */
} wdro_samples;

/* Whether a parameter stands in some row, and not in the objective alone. */
WDRO_API bool wdro_has_uncertain_rows(const wdro_problem *problem);

/* ---- Settings ---- */

typedef enum {
    WDRO_METHOD_WASSERSTEIN = 0, /* exact */
    WDRO_METHOD_STATIC,          /* one y for all samples: the paper's Theorem 1 as printed */
    WDRO_METHOD_MOMENT           /* means within `radius` standard deviations of the sample mean */
} wdro_method;

/* How the worst case over the recourse duals is found when rows are uncertain. */
typedef enum {
    WDRO_NORM_MAX_AUTO = 0,  /* local search, then a proof */
    WDRO_NORM_MAX_ENUMERATE, /* all extreme points: the paper's Corollary 1 */
    WDRO_NORM_MAX_ADMM       /* the paper's Algorithm 1 alone: WDRO_UNCERTIFIED at best */
} wdro_norm_max;

/* Linear rows in the parameters, which cut a polyhedral support out of the problem's box. Row r
 * requires lower[r] <= the sum of its entries <= upper[r]; an entry's column is a parameter. */
typedef struct {
    int rows, entry_count;
    const wdro_entry *entries;   /* [entry_count] */
    const double *lower, *upper; /* [rows] may be infinite, or equal */
} wdro_support_rows;

/* Start from wdro_default_settings(), so that members added later get their defaults. */
typedef struct {
    double radius; /* 0, the default, is the sample average approximation */
    double norm;   /* the ground norm: 1 to WDRO_INFINITY; default 2 */
    double order;  /* the Wasserstein order: 1 (default), 2 or WDRO_INFINITY */
    wdro_method method;
    wdro_norm_max norm_max;
    bool standardize;   /* measure distance in each parameter's sample standard deviations */
    double tolerance;   /* the relative gap; default 1e-7 */
    double time_limit;  /* seconds for each call; default WDRO_INFINITY */
    int max_iterations; /* 0: the method's own limit */
    int threads;        /* default 1; more take effect in builds with OpenMP */
    int max_cuts;       /* the size of the master's pool of cuts; 0: from the problem's size */
    int max_vertices;   /* the size of the table of extreme points; 0: from the problem's size */
    /* With WDRO_NORM_MAX_ENUMERATE, known extreme points in place of the enumeration. Each has one
     * multiplier for each row: d objective / d row bound, and 0 for first-stage rows. The array
     * must outlive the solver. Any that the list lacks are generated. */
    int extreme_point_count;
    const double *extreme_points; /* [extreme_point_count * rows] */
    wdro_monitor monitor;
    /* More of the problem. The arrays must outlive the solver unchanged. */
    const bool *integer; /* [first] true where x must be a whole number; NULL: nowhere */
    wdro_support_rows support;
    /* The objective is the worst case of (1 - cvar_weight) mean + cvar_weight CVaR of the total
     * cost. CVaR is the mean of the worst 1 - cvar_level of the mass. The level is at least 0 and
     * below 1, and the weight from 0, the default, to 1. */
    double cvar_level, cvar_weight;
    uint64_t reserved[6];
} wdro_settings;

WDRO_API wdro_settings wdro_default_settings(void);

/* ---- Results ---- */

typedef enum {
    WDRO_CAUSE_NONE = 0,
    WDRO_CAUSE_BOUNDS,      /* `variable`, or else the one involved row, has lower > upper */
    WDRO_CAUSE_FIRST_STAGE, /* the involved first-stage rows conflict, given the bounds */
    WDRO_CAUSE_RECOURSE,    /* no decision has a feasible second stage, whatever the parameters */
    WDRO_CAUSE_SAMPLE,      /* no decision has one at every sample; `sample` is a culprit */
    WDRO_CAUSE_PARAMETER,   /* `parameter` can move until there is none; bounds on it would help */
    WDRO_CAUSE_DIRECTION,   /* the objective improves without end along `direction` */
    /* Only fractional decisions are feasible. `variable`, if any, has no whole number within its
     * bounds, or is fractional in the decision that was given. */
    WDRO_CAUSE_INTEGRALITY
} wdro_cause;

/* Why there is no optimum. An index that does not apply is WDRO_NONE. */
typedef struct {
    wdro_cause cause;
    int sample, parameter, variable;
    const bool *rows;        /* [rows] true for those involved; NULL unless infeasible */
    const double *direction; /* [first + second]; NULL unless unbounded */
} wdro_diagnosis;

/* Values are in the problem's own sense, with lower_bound <= upper_bound. The arrays belong to the
 * solver and hold until its next solve, wdro_worst_case or wdro_tune. */
typedef struct {
    wdro_status status;
    const double *decision;          /* [first]; NULL if none was found */
    double objective;                /* the decision's worst-case expected cost, or NAN */
    double lower_bound, upper_bound; /* on the optimum (see docs/audit.md); infinite if unknown */
    double first_stage_cost;         /* the objective's terms without y or parameters, or NAN */
    double norm;                     /* the ground norm used: settings.norm as a fraction */
    int iterations;
    int extreme_points;  /* distinct dual extreme points that were used; 0 for uncertain costs */
    bool radius_is_idle; /* only right-hand sides are uncertain: every radius gives this decision */
    wdro_diagnosis diagnosis;
    int nodes; /* of branch and bound; 0 without integer variables */
    /* With CVaR: the total cost at which the worst case's tail begins. Otherwise NAN. */
    double value_at_risk;
    /* d objective / d radius at the decision, from the multiplier of the transport budget. It may
     * be NAN, and is at radius 0, at order infinity, for the static and moment methods, before
     * convergence, and under WDRO_SMALL. */
    double radius_price;
    uint64_t reserved[6];
} wdro_result;

/* ---- Solving ---- */

typedef struct wdro_solver wdro_solver;

/* The bytes that a solver can use for up to `max_samples` samples, at any radius. Above 16 MB, a
 * model with uncertain costs is sized by a symbolic analysis, for which this call borrows memory
 * from malloc if the build has it. Here and below, NULL settings are the defaults. */
WDRO_API wdro_error wdro_workspace_size(const wdro_problem *problem, int max_samples,
                                        const wdro_settings *settings, size_t *bytes,
                                        wdro_fault *fault);

/* The fewest bytes that wdro_setup accepts. With less than wdro_workspace_size, a solver does
 * without tables that save time or tighten the bounds of a stopped solve. */
WDRO_API wdro_error wdro_least_workspace_size(const wdro_problem *problem, int max_samples,
                                              const wdro_settings *settings, size_t *bytes,
                                              wdro_fault *fault);

/* Builds a solver inside `buffer`, which needs no alignment and must not move. The solver uses no
 * other memory and needs no clean-up. With some megabytes beyond wdro_workspace_size, it solves
 * again in extended precision where widely spread data put an answer in doubt. */
WDRO_API wdro_error wdro_setup(const wdro_problem *problem, int max_samples,
                               const wdro_settings *settings, void *buffer, size_t bytes,
                               wdro_solver **solver, wdro_fault *fault);

/* Copies the samples. On an error the solver keeps the ones it had. */
WDRO_API wdro_error wdro_set_samples(wdro_solver *solver, const wdro_samples *samples,
                                     wdro_fault *fault);

/* Gives the solver other numbers: the terms' values, any bounds, and the samples. `problem` may be
 * the solver's own, with its arrays changed in place; they must then outlive the solver, as at
 * set-up. The next solve keeps the units and whatever else still holds, and starts near the last
 * optimum. The dimensions must stay, a term that was 0 at set-up must not become nonzero, and a
 * bound that was infinite must not become finite. After an error the solver has no samples, and
 * needs an update that succeeds. */
WDRO_API wdro_error wdro_update(wdro_solver *solver, const wdro_problem *problem,
                                const wdro_samples *samples, wdro_fault *fault);

/* The next solve starts from what the last one learnt. */
WDRO_API wdro_error wdro_set_radius(wdro_solver *solver, double radius, wdro_fault *fault);

WDRO_API wdro_error wdro_solve(wdro_solver *solver, wdro_result *result, wdro_fault *fault);

/* ---- Judging a decision ---- */

/* A distribution in the ball. Atom a takes the mass weights[a] from sample sources[a] (0-based)
 * to the point values[a * parameters ...]. The caller points the arrays at storage for
 * WDRO_MAX_ATOMS(number of samples) atoms. */
typedef struct {
    double *values, *weights;
    int *sources;
    int count;     /* 0 if there is none; after a limit, it is the worst distribution found */
    bool attained; /* false: after a limit; or this is within the tolerance of an unattained
                      supremum */
} wdro_distribution;

#define WDRO_MAX_ATOMS(samples) (2 * (size_t)(samples) + 1)

/* The worst-case expected cost of `decision` ([first]; may be a result's own) over the ball; the
 * result's bounds enclose that cost. `worst` may be NULL. A decision that breaks a first-stage row
 * or bound is reported as infeasible. */
WDRO_API wdro_error wdro_worst_case(wdro_solver *solver, const double *decision,
                                    wdro_result *result, wdro_distribution *worst,
                                    wdro_fault *fault);

/* A decision's total cost on samples. The statistics cover the samples with a finite cost, and are
 * NAN if there is none. Samples of weight 0 are not counted. */
typedef struct {
    wdro_status status; /* optimal if the decision is feasible and every sample has a finite cost */
    double mean, standard_error;
    double first_stage_cost;
    int infeasible, unbounded; /* how many samples have such a second stage */
    wdro_diagnosis diagnosis;  /* of the first failure; its arrays hold until the next call */
    /* The settings' risk measure, which is `mean` without CVaR, and the quantile at which its tail
     * begins. CVaR needs `costs`, or no more samples than the solver has room for; else NAN. */
    double risk, value_at_risk;
    uint64_t reserved[6];
} wdro_evaluation;

/* The samples may be any number, and need not be the solver's; it needs none of its own. `costs`
 * ([samples->count] or NULL) receives each total cost: infinite where there is no optimum. */
WDRO_API wdro_error wdro_evaluate(wdro_solver *solver, const double *decision,
                                  const wdro_samples *samples, double *costs,
                                  wdro_evaluation *evaluation, wdro_fault *fault);

/* The optimal second stage at each sample. The samples are as in wdro_evaluate, and so are `costs`
 * ([count]). `values` ([count * second] or NULL) receives y. `duals` ([count * rows] or NULL)
 * receives d cost / d row bound, which is 0 for first-stage rows. Both are NAN at a sample without
 * an optimum. The call checks no first-stage row and has no time limit. */
WDRO_API wdro_error wdro_second_stage(wdro_solver *solver, const double *decision,
                                      const wdro_samples *samples, double *costs, double *values,
                                      double *duals, wdro_fault *fault);

/* The smallest of the finite costs that has at least `level` (0 to 1) of their weight at or below
 * it; NAN if there is none. NULL weights are equal. */
WDRO_API double wdro_quantile(const double *costs, const double *weights, int count, double level);

/* ---- Choosing the radius ---- */

#define WDRO_MAX_RADII 64
#define WDRO_MAX_FOLDS 64

typedef enum {
    WDRO_CHOOSE_BEST = 0, /* the best held-out cost */
    WDRO_CHOOSE_CAUTIOUS  /* the smallest radius within the best one's gain_error of it */
} wdro_choice;

typedef struct {
    int folds; /* default 5; never more than the samples of positive weight */
    uint64_t seed;
    bool contiguous;     /* folds are consecutive runs of samples, for time series */
    int radius_count;    /* 0: a grid scaled to the samples; below WDRO_MAX_RADII */
    const double *radii; /* [radius_count]; radius 0 is always added */
    void (*progress)(void *context, int solves_done, int solves); /* gets the monitor's context */
    bool rolling; /* each fold trains on the first samples, and is tested on the run after them */
    wdro_choice choose;
    uint64_t reserved[6];
} wdro_tune_settings;

typedef struct {
    double radius;
    double cost, standard_error; /* the risk measure of the held-out costs that are finite */
    double gain, gain_error;     /* the improvement on radius 0, and its paired standard error */
    int infeasible;              /* held-out samples without a feasible second stage */
    wdro_status status; /* optimal, or how a fold's solve failed; then the numbers are NAN */
    int stopped; /* folds that took the best decision found in their share of the time limit */
} wdro_tune_point;

typedef struct {
    int count, folds;
    int chosen; /* an index into points: 0 if radius 0 wins, WDRO_NONE if every radius failed */
    wdro_tune_point points[WDRO_MAX_RADII]; /* by rising radius, from 0 */
    int best;                               /* as `chosen`, for the best held-out cost */
    bool within_noise; /* that is at a positive radius, which gains less than two standard errors */
    uint64_t reserved[6];
} wdro_tuning;

WDRO_API wdro_tune_settings wdro_default_tune_settings(void);

/* k-fold cross-validation. It leaves the solver with all of `samples` and the chosen radius. */
WDRO_API wdro_error wdro_tune(wdro_solver *solver, const wdro_samples *samples,
                              const wdro_tune_settings *settings, wdro_tuning *tuning,
                              wdro_fault *fault);

/* ---- Sizing firmware ---- */

/* The vertices and rays of the second stage's dual polyhedron, if they are few enough that a table
 * of them pays, and fit the solver's; otherwise 0. The solver must have samples. */
WDRO_API int wdro_count_vertices(wdro_solver *solver);

/* The compiler's flags for the smallest build that solves this solver's problem with its settings:
 * one for each index from 0, and then NULL. */
WDRO_API const char *wdro_build_flag(const wdro_solver *solver, int index);

/* ---- Calls that allocate ---- */

#ifndef WDRO_NO_MALLOC
/* wdro_setup in a buffer of its own, with room for extended precision; wdro_destroy frees it. */
WDRO_API wdro_error wdro_create(const wdro_problem *problem, int max_samples,
                                const wdro_settings *settings, wdro_solver **solver,
                                wdro_fault *fault);
WDRO_API void wdro_destroy(wdro_solver *solver);

/* Everything in one call. The decision is written to `decision` ([first]), where the result then
 * points; the diagnosis comes without its arrays. */
WDRO_API wdro_error wdro_solve_once(const wdro_problem *problem, const wdro_samples *samples,
                                    const wdro_settings *settings, double *decision,
                                    wdro_result *result, wdro_fault *fault);

/* The robust problem as one cone program in the problem's own units, whose first columns are x.
 * With uncertain rows and a positive radius it holds the norm cones that wdro_solve found, so
 * solve first. wdro_export_free releases the program. */
WDRO_API wdro_error wdro_export(wdro_solver *solver, wdro_cone_problem **program,
                                wdro_fault *fault);
WDRO_API void wdro_export_free(wdro_cone_problem *program);
#endif

#ifdef __cplusplus
}
#endif
#endif
