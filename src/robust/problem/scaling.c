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
 * lose their say by reweighting. */
#include "robust/problem/scaling.h"

#include "base/vector.h"
#include "robust/problem/dimensions.h"

enum { UNITS_MAX_SWEEPS = 40 };
/* Uncertain coefficients are mostly perturbations, and bounds are often far from tight: both have a
 * say only where nothing else does. */
#define UNITS_WEAK_WEIGHT 0.02
/* A limit from here up nearly always means "none", and a constant from here down is rounding. Their
 * say is weaker still, so a problem with no others is still scaled by them. */
#define UNITS_HUGE_LOG 29.8
#define UNITS_TINY_LOG (-40)
#define UNITS_SUSPECT_WEIGHT 1e-4
/* A solution or an objective below this, in the model's units, is made 1. */
#define UNITS_TOO_SMALL (1.0 / 16)
#define UNITS_TOO_DEAR 256

typedef enum {
    VOTE_COEFFICIENT, /* least squares */
    VOTE_DEMAND,      /* a constant that x = 0 does not meet: it counts as in a median */
    VOTE_OPTION       /* a limit or a cost, which may never come into play: if huge, it fades */
} VoteKind;

typedef struct {
    Units *units;
    const wdro_problem *problem;
    bool rows;   /* the units being fitted: rows, or else variables */
    bool robust; /* outliers are reweighted */
} UnitSweep;

void wdro_units_carve(Units *units, Arena *arena, const wdro_problem *problem) {
    int variables = problem->first + problem->second;
    units->row = WDRO_TAKE(arena, double, problem->rows + 1);
    units->variable = WDRO_TAKE(arena, double, variables + 1);
    units->term_logs = WDRO_TAKE(arena, float, problem->term_count);
    units->demands = WDRO_TAKE(arena, float, problem->rows);
    units->limits = WDRO_TAKE(arena, float, problem->rows);
    units->sums = WDRO_TAKE(arena, double, wdro_max_int(problem->rows, variables) + 1);
    units->masses = WDRO_TAKE(arena, double, wdro_max_int(problem->rows, variables) + 1);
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

/* A logarithm that is not finite casts no vote. */
static void take_logarithms(Units *units, const wdro_problem *problem,
                            const double *parameter_sizes) {
    double *constants = units->sums;
    double *uncertain = units->masses;
    wdro_fill(problem->rows, 0, constants);
    wdro_fill(problem->rows, 0, uncertain);
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        double size = term_size(term, parameter_sizes);
        units->term_logs[t] = (float)log2(term->variable == WDRO_NONE ? 0 : size);
        if (term->variable == WDRO_NONE && term->row != WDRO_OBJECTIVE) {
            constants[term->row] += term->parameter == WDRO_NONE ? term->value : 0;
            uncertain[term->row] += term->parameter == WDRO_NONE ? 0 : size;
        }
    }
    for (int r = 0; r < problem->rows; r++) {
        Interval sides = wdro_row_interval(problem, r);
        sides = (Interval){sides.lower - constants[r], sides.upper - constants[r]};
        units->demands[r] = (float)log2(interval_demand(sides) + uncertain[r]);
        units->limits[r] = (float)log2(interval_demand(sides) > 0 ? 0 : interval_limit(sides));
    }
}

/* `scaled` is the logarithm of a number in the present units, and `index` one of those units, which
 * enters it with this sign. */
static void cast_vote(const UnitSweep *sweep, int index, double sign, double scaled, VoteKind kind,
                      double weight) {
    if (!isfinite(scaled)) {
        return;
    }
    if (sweep->robust && kind != VOTE_COEFFICIENT && fabs(scaled) > 2) {
        weight *= 2 / fabs(scaled) * (kind == VOTE_OPTION && scaled > 0 ? 10 / (8 + scaled) : 1);
    }
    sweep->units->sums[index] -= weight * sign * scaled;
    sweep->units->masses[index] += weight;
}

static void vote_on_entry(const UnitSweep *sweep, int r, int j, double logarithm, VoteKind kind,
                          double weight) {
    double scaled = logarithm + sweep->units->variable[j] - sweep->units->row[r];
    cast_vote(sweep, sweep->rows ? r : j, sweep->rows ? -1 : 1, scaled, kind, weight);
}

static double credibility(double logarithm, VoteKind kind) {
    bool suspect =
        logarithm < UNITS_TINY_LOG || (kind == VOTE_OPTION && logarithm > UNITS_HUGE_LOG);
    return suspect ? UNITS_SUSPECT_WEIGHT : 1;
}

static void collect_votes(const UnitSweep *sweep) {
    const wdro_problem *problem = sweep->problem;
    const Units *units = sweep->units;
    int one = problem->first + problem->second;
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        bool cost = term->row == WDRO_OBJECTIVE;
        if (term->variable != WDRO_NONE) {
            vote_on_entry(sweep, cost ? problem->rows : term->row, term->variable,
                          units->term_logs[t], cost ? VOTE_OPTION : VOTE_COEFFICIENT,
                          term->parameter == WDRO_NONE ? 1 : UNITS_WEAK_WEIGHT);
        }
    }
    for (int r = 0; r < problem->rows; r++) {
        vote_on_entry(sweep, r, one, units->demands[r], VOTE_DEMAND,
                      credibility(units->demands[r], VOTE_DEMAND));
        vote_on_entry(sweep, r, one, units->limits[r], VOTE_OPTION,
                      credibility(units->limits[r], VOTE_OPTION));
    }
    for (int j = 0; j < one && !sweep->rows; j++) {
        double limit = log2(interval_limit(wdro_variable_interval(problem, j)));
        double scaled = limit + units->variable[one] - units->variable[j];
        double weight = UNITS_WEAK_WEIGHT * credibility(limit, VOTE_OPTION);
        cast_vote(sweep, j, -1, scaled, VOTE_OPTION, weight);
        cast_vote(sweep, one, 1, scaled, VOTE_OPTION, weight);
    }
}

/* Moves the logarithms of all row units, or of all variable units, to their best values given the
 * others. Returns the largest change. */
static double sweep_units(UnitSweep sweep) {
    Units *units = sweep.units;
    int one = sweep.problem->first + sweep.problem->second;
    int count = (sweep.rows ? sweep.problem->rows : one) + 1;
    double *logs = sweep.rows ? units->row : units->variable;
    wdro_fill(count, 0, units->sums);
    wdro_fill(count, 0, units->masses);
    collect_votes(&sweep);
    double largest = 0;
    for (int i = 0; i < count; i++) {
        /* What has no coefficient keeps the problem's own unit. */
        double change = units->masses[i] > 0 ? units->sums[i] / units->masses[i]
                                             : units->variable[one] - logs[i];
        largest = wdro_max(largest, fabs(change));
        logs[i] += change;
    }
    return largest;
}

/* Feasibility tolerances are per row, so each row's largest coefficient is made 1. */
static void level_rows(Units *units, const wdro_problem *problem) {
    wdro_fill(problem->rows, -WDRO_INFINITY, units->sums);
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        if (term->row != WDRO_OBJECTIVE && term->variable != WDRO_NONE) {
            double size = units->term_logs[t] + units->variable[term->variable];
            units->sums[term->row] = wdro_max(units->sums[term->row], size);
        }
    }
    for (int r = 0; r < problem->rows; r++) {
        units->row[r] = isfinite(units->sums[r]) ? units->sums[r] : units->row[r];
        /* A row without a variable demands nothing of the solution. */
        units->demands[r] = isfinite(units->sums[r]) ? units->demands[r] : -INFINITY;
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

void wdro_choose_units(Units *units, const wdro_problem *problem, const double *parameter_sizes) {
    int one = problem->first + problem->second;
    take_logarithms(units, problem, parameter_sizes);
    wdro_fill(problem->rows + 1, 0, units->row);
    wdro_fill(one + 1, 0, units->variable);
    for (int robust = 0; robust < 2; robust++) {
        for (int sweep = 0; sweep < UNITS_MAX_SWEEPS; sweep++) {
            sweep_units((UnitSweep){units, problem, true, robust});
            if (sweep_units((UnitSweep){units, problem, false, robust}) < 0.05) {
                break;
            }
        }
    }
    level_rows(units, problem);
    double origin = units->variable[one];
    logs_to_units(problem->rows + 1, units->row, origin);
    logs_to_units(one + 1, units->variable, origin);
    units->cost = problem->maximize ? -units->row[problem->rows] : units->row[problem->rows];
}

static double shrinking_factor(double size) {
    return size > 0 && size < UNITS_TOO_SMALL ? power_of_two(log2(size)) : 1;
}

bool wdro_refine_units(Units *units, const wdro_problem *problem, const double *parameter_sizes,
                       const double *solution) {
    int variables = problem->first + problem->second;
    double size = wdro_max_abs(variables, solution);
    for (int r = 0; r < problem->rows; r++) { /* a parameter's mean may be small by chance */
        size = wdro_max(size, exp2((double)units->demands[r]) / units->row[r]);
    }
    double cost = 0;
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        if (term->row == WDRO_OBJECTIVE && term->variable != WDRO_NONE &&
            fabs(solution[term->variable]) > 1e-9 * size) {
            cost += term_size(term, parameter_sizes) * units->variable[term->variable] *
                    wdro_max(fabs(solution[term->variable]), size / 64);
        }
    }
    double factor = shrinking_factor(size);
    double cost_factor = factor * shrinking_factor(cost / fabs(factor * units->cost));
    double price = size > 0 ? cost / (size * fabs(units->cost)) : 0; /* of the variables in use */
    cost_factor *= price > UNITS_TOO_DEAR ? power_of_two(log2(price / UNITS_TOO_DEAR)) : 1;
    wdro_scale(problem->rows, factor, units->row);
    wdro_scale(variables, factor, units->variable);
    units->cost *= cost_factor;
    return factor != 1 || cost_factor != 1;
}
