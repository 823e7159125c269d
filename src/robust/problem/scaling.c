/* Scaling by a fit of logarithms (after Curtis and Reid): row units R and variable units V that
 * make
 *
 *     log |a| + log V - log R
 *
 * small for all coefficients a. Right-hand sides count as one more column and the objective as one
 * more row. Rewriting the problem in other units only shifts the fit, so the model comes out the
 * same.
 *
 * Least squares would let one huge number, such as a penalty or a bound that stands for "none",
 * shrink all the others below the tolerances. So it only starts the fit, and then those numbers
 * lose their weight by reweighting. */
#include "robust/problem/scaling.h"

#include "base/vector.h"
#include "robust/problem/dimensions.h"

enum { SCALING_MAX_SWEEPS = 40 };
/* Uncertain coefficients are mostly perturbations, and bounds are often far from tight: both count
 * only where nothing else does. */
#define SCALING_WEAK_WEIGHT 0.02
/* A limit from here up nearly always means "none", and a constant from here down is rounding. Their
 * weight is smaller still, so a problem with no others is still scaled by them. */
#define SCALING_HUGE_LOG 29.8
#define SCALING_TINY_LOG (-40)
#define SCALING_SUSPECT_WEIGHT 1e-4
/* A solution or an objective below this, in the model's units, is made 1. */
#define SCALING_TOO_SMALL (1.0 / 16)
#define SCALING_TOO_DEAR 256
/* Numbers that have changed by this many powers of two call for new units. */
#define SCALING_DRIFT 6

typedef enum {
    RESIDUAL_COEFFICIENT, /* least squares */
    RESIDUAL_DEMAND,      /* a constant that x = 0 does not meet: it counts as in a median */
    RESIDUAL_OPTIONAL     /* a limit or a cost, which may never come into play: if huge, it fades */
} ResidualKind;

typedef struct {
    Scaling *scaling;
    const wdro_problem *problem;
    bool rows;   /* the units being fitted: rows, or else variables */
    bool robust; /* outliers are reweighted */
} ScalingSweep;

void wdro_scaling_carve(Scaling *scaling, Arena *arena, const wdro_problem *problem) {
    int variables = problem->first + problem->second;
    scaling->row = WDRO_TAKE(arena, double, problem->rows + 1);
    scaling->variable = WDRO_TAKE(arena, double, variables + 1);
    scaling->term_logs = WDRO_TAKE(arena, float, problem->term_count);
    scaling->demands = WDRO_TAKE(arena, float, problem->rows);
    scaling->limits = WDRO_TAKE(arena, float, problem->rows);
    scaling->sums = WDRO_TAKE(arena, double, wdro_max_int(problem->rows, variables) + 1);
    scaling->weights = WDRO_TAKE(arena, double, wdro_max_int(problem->rows, variables) + 1);
}

static double term_size(const wdro_term *term, const double *parameter_sizes) {
    return fabs(term->value) *
           (term->parameter == WDRO_NONE ? 1 : parameter_sizes[term->parameter]);
}

/* How far an interval is from 0. */
static double interval_demand(Interval interval) {
    return fabs(wdro_clamp(0, interval.lower, interval.upper));
}

/* The smaller of an interval's nonzero ends; infinite if it has none. */
static double interval_limit(Interval interval) {
    return wdro_min(interval.lower == 0 ? WDRO_INFINITY : fabs(interval.lower),
                    interval.upper == 0 ? WDRO_INFINITY : fabs(interval.upper));
}

/* A logarithm that is not finite is left out of the fit. */
static void take_logarithms(Scaling *scaling, const wdro_problem *problem,
                            const double *parameter_sizes) {
    double *constants = scaling->sums;
    double *uncertain = scaling->weights;
    wdro_fill(problem->rows, 0, constants);
    wdro_fill(problem->rows, 0, uncertain);
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        double size = term_size(term, parameter_sizes);
        scaling->term_logs[t] = (float)log2(term->variable == WDRO_NONE ? 0 : size);
        if (term->variable == WDRO_NONE && term->row != WDRO_OBJECTIVE) {
            constants[term->row] += term->parameter == WDRO_NONE ? term->value : 0;
            uncertain[term->row] += term->parameter == WDRO_NONE ? 0 : size;
        }
    }
    for (int r = 0; r < problem->rows; r++) {
        Interval sides = wdro_row_interval(problem, r);
        sides = (Interval){sides.lower - constants[r], sides.upper - constants[r]};
        scaling->demands[r] = (float)log2(interval_demand(sides) + uncertain[r]);
        scaling->limits[r] = (float)log2(interval_demand(sides) > 0 ? 0 : interval_limit(sides));
    }
}

/* `scaled` is the logarithm of a number in the present units, and `index` one of those units, which
 * enters it with this sign. */
static void add_residual(const ScalingSweep *sweep, int index, double sign, double scaled,
                         ResidualKind kind, double weight) {
    if (!isfinite(scaled)) {
        return;
    }
    if (sweep->robust && kind != RESIDUAL_COEFFICIENT && fabs(scaled) > 2) {
        weight *=
            2 / fabs(scaled) * (kind == RESIDUAL_OPTIONAL && scaled > 0 ? 10 / (8 + scaled) : 1);
    }
    sweep->scaling->sums[index] -= weight * sign * scaled;
    sweep->scaling->weights[index] += weight;
}

static void add_entry_residual(const ScalingSweep *sweep, int r, int j, double logarithm,
                               ResidualKind kind, double weight) {
    double scaled = logarithm + sweep->scaling->variable[j] - sweep->scaling->row[r];
    add_residual(sweep, sweep->rows ? r : j, sweep->rows ? -1 : 1, scaled, kind, weight);
}

static double outlier_weight(double logarithm, ResidualKind kind) {
    bool suspect =
        logarithm < SCALING_TINY_LOG || (kind == RESIDUAL_OPTIONAL && logarithm > SCALING_HUGE_LOG);
    return suspect ? SCALING_SUSPECT_WEIGHT : 1;
}

static void collect_residuals(const ScalingSweep *sweep) {
    const wdro_problem *problem = sweep->problem;
    const Scaling *scaling = sweep->scaling;
    int one = problem->first + problem->second;
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        bool cost = term->row == WDRO_OBJECTIVE;
        if (term->variable != WDRO_NONE) {
            add_entry_residual(sweep, cost ? problem->rows : term->row, term->variable,
                               scaling->term_logs[t],
                               cost ? RESIDUAL_OPTIONAL : RESIDUAL_COEFFICIENT,
                               term->parameter == WDRO_NONE ? 1 : SCALING_WEAK_WEIGHT);
        }
    }
    for (int r = 0; r < problem->rows; r++) {
        add_entry_residual(sweep, r, one, scaling->demands[r], RESIDUAL_DEMAND,
                           outlier_weight(scaling->demands[r], RESIDUAL_DEMAND));
        add_entry_residual(sweep, r, one, scaling->limits[r], RESIDUAL_OPTIONAL,
                           outlier_weight(scaling->limits[r], RESIDUAL_OPTIONAL));
    }
    for (int j = 0; j < one && !sweep->rows; j++) {
        double limit = log2(interval_limit(wdro_variable_interval(problem, j)));
        double scaled = limit + scaling->variable[one] - scaling->variable[j];
        double weight = SCALING_WEAK_WEIGHT * outlier_weight(limit, RESIDUAL_OPTIONAL);
        add_residual(sweep, j, -1, scaled, RESIDUAL_OPTIONAL, weight);
        add_residual(sweep, one, 1, scaled, RESIDUAL_OPTIONAL, weight);
    }
}

/* Moves the logarithms of all row units, or of all variable units, to their best values given the
 * others. Returns the largest change. */
static double sweep_units(ScalingSweep sweep) {
    Scaling *scaling = sweep.scaling;
    int one = sweep.problem->first + sweep.problem->second;
    int count = (sweep.rows ? sweep.problem->rows : one) + 1;
    double *logs = sweep.rows ? scaling->row : scaling->variable;
    wdro_fill(count, 0, scaling->sums);
    wdro_fill(count, 0, scaling->weights);
    collect_residuals(&sweep);
    double largest = 0;
    for (int i = 0; i < count; i++) {
        /* What has no coefficient keeps the problem's own unit. */
        double change = scaling->weights[i] > 0 ? scaling->sums[i] / scaling->weights[i]
                                                : scaling->variable[one] - logs[i];
        largest = wdro_max(largest, fabs(change));
        logs[i] += change;
    }
    return largest;
}

/* Feasibility tolerances are per row, so each row's largest coefficient is made 1. */
static void normalize_rows(Scaling *scaling, const wdro_problem *problem) {
    wdro_fill(problem->rows, -WDRO_INFINITY, scaling->sums);
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        if (term->row != WDRO_OBJECTIVE && term->variable != WDRO_NONE) {
            double size = scaling->term_logs[t] + scaling->variable[term->variable];
            scaling->sums[term->row] = wdro_max(scaling->sums[term->row], size);
        }
    }
    for (int r = 0; r < problem->rows; r++) {
        scaling->row[r] = isfinite(scaling->sums[r]) ? scaling->sums[r] : scaling->row[r];
        /* A row without a variable demands nothing of the solution. */
        scaling->demands[r] = isfinite(scaling->sums[r]) ? scaling->demands[r] : -INFINITY;
    }
}

static double power_of_two(double logarithm) {
    return ldexp(1, (int)wdro_clamp(floor(logarithm + 0.5), -500, 500));
}

static void logs_to_units(int count, double *logs, double origin) {
    for (int i = 0; i < count; i++) {
        logs[i] = power_of_two(logs[i] - origin);
    }
}

void wdro_choose_scaling(Scaling *scaling, const wdro_problem *problem,
                         const double *parameter_sizes) {
    int one = problem->first + problem->second;
    take_logarithms(scaling, problem, parameter_sizes);
    wdro_fill(problem->rows + 1, 0, scaling->row);
    wdro_fill(one + 1, 0, scaling->variable);
    for (int robust = 0; robust < 2; robust++) {
        for (int sweep = 0; sweep < SCALING_MAX_SWEEPS; sweep++) {
            sweep_units((ScalingSweep){scaling, problem, true, robust});
            if (sweep_units((ScalingSweep){scaling, problem, false, robust}) < 0.05) {
                break;
            }
        }
    }
    normalize_rows(scaling, problem);
    double origin = scaling->variable[one];
    logs_to_units(problem->rows + 1, scaling->row, origin);
    logs_to_units(one + 1, scaling->variable, origin);
    scaling->cost = problem->maximize ? -scaling->row[problem->rows] : scaling->row[problem->rows];
}

static int binary_exponent(double size) {
    int exponent = 0;
    frexp(size, &exponent);
    return exponent;
}

/* Each coefficient counts. Of the rows' constants only the largest does, since a state may well
 * pass through 0. */
bool wdro_scaling_suits(const Scaling *scaling, const wdro_problem *problem,
                        const double *parameter_sizes) {
    double largest = 0;
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        double size = term_size(term, parameter_sizes);
        if (term->variable == WDRO_NONE && term->row != WDRO_OBJECTIVE) {
            largest = wdro_max(size / scaling->row[term->row], largest);
        } else if (term->variable != WDRO_NONE && size > 0 &&
                   !(fabs(binary_exponent(size) - (double)scaling->term_logs[t]) <=
                     SCALING_DRIFT)) {
            return false;
        }
    }
    for (int r = 0; r < problem->rows; r++) {
        largest =
            wdro_max(interval_demand(wdro_row_interval(problem, r)) / scaling->row[r], largest);
    }
    return largest == 0 || fabs((double)binary_exponent(largest)) <= SCALING_DRIFT;
}

static double shrinking_factor(double size) {
    return size > 0 && size < SCALING_TOO_SMALL ? power_of_two(log2(size)) : 1;
}

bool wdro_refine_scaling(Scaling *scaling, const wdro_problem *problem,
                         const double *parameter_sizes, const double *solution) {
    int variables = problem->first + problem->second;
    double size = wdro_max_abs(variables, solution);
    for (int r = 0; r < problem->rows; r++) { /* a parameter's mean may be small by chance */
        size = wdro_max(size, exp2((double)scaling->demands[r]) / scaling->row[r]);
    }
    double cost = 0;
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        if (term->row == WDRO_OBJECTIVE && term->variable != WDRO_NONE &&
            fabs(solution[term->variable]) > 1e-9 * size) {
            cost += term_size(term, parameter_sizes) * scaling->variable[term->variable] *
                    wdro_max(fabs(solution[term->variable]), size / 64);
        }
    }
    double factor = shrinking_factor(size);
    double cost_factor = factor * shrinking_factor(cost / fabs(factor * scaling->cost));
    double lambda =
        size > 0 ? cost / (size * fabs(scaling->cost)) : 0; /* of the variables in use */
    cost_factor *= lambda > SCALING_TOO_DEAR ? power_of_two(log2(lambda / SCALING_TOO_DEAR)) : 1;
    wdro_scale(problem->rows, factor, scaling->row);
    wdro_scale(variables, factor, scaling->variable);
    scaling->cost *= cost_factor;
    return factor != 1 || cost_factor != 1;
}
