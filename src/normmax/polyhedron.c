/* The polyhedron P, and its support function max { slope'p : p in P }. */
#include "normmax/polyhedron.h"

#include "base/vector.h"

#include <limits.h>

/* A hundredth of POLYHEDRON_FLAT, so that the simplex sees every slope that counts. */
#define POLYHEDRON_PRIMAL_TOLERANCE 1e-11
#define POLYHEDRON_DUAL_TOLERANCE 1e-11
enum { POLYHEDRON_ATTEMPTS = 6 };

Polyhedron wdro_polyhedron_carve(Arena *arena, NormShape shape) {
    Polyhedron set = {0};
    double entries = (double)shape.dimension * shape.columns + shape.entries;
    if (entries + shape.rows + shape.columns + shape.dimension > INT_MAX / 8.0) {
        arena->exhausted = true;
        return set;
    }
    set.start = WDRO_TAKE(arena, int, shape.rows + 2);
    set.column = WDRO_TAKE(arena, int, shape.entries);
    set.value = WDRO_TAKE(arena, double, shape.entries);
    set.row_lower = WDRO_TAKE(arena, double, shape.rows);
    set.row_upper = WDRO_TAKE(arena, double, shape.rows);
    set.lower = WDRO_TAKE(arena, double, shape.columns);
    set.upper = WDRO_TAKE(arena, double, shape.columns);
    set.coupled = WDRO_TAKE(arena, bool, shape.columns);
    set.cost = WDRO_TAKE(arena, double, shape.columns);
    set.lp = wdro_simplex_carve(
        arena, (SimplexShape){shape.rows + shape.dimension, shape.columns, (int)entries});
    return set;
}

/* A counting sort of the entries by row. */
static void polyhedron_sort_entries(Polyhedron *set, const wdro_lp_problem *problem) {
    for (int i = 0; i < problem->rows + 2; i++) {
        set->start[i] = 0;
    }
    for (int e = 0; e < problem->entry_count; e++) {
        set->start[problem->entries[e].row + 2]++;
    }
    for (int i = 0; i < problem->rows; i++) {
        set->start[i + 2] += set->start[i + 1];
    }
    for (int e = 0; e < problem->entry_count; e++) {
        int place = set->start[problem->entries[e].row + 1]++;
        set->column[place] = problem->entries[e].column;
        set->value[place] = problem->entries[e].value;
    }
}

/* Moves entries [from, to) to `place`, with repeats added up and zeros left out; returns how many
 * remain. `cost` is zero before and after. */
static int polyhedron_merge_entries(Polyhedron *set, int from, int to, int place) {
    int count = 0;
    for (int e = from; e < to; e++) {
        set->cost[set->column[e]] += set->value[e];
    }
    for (int e = from; e < to; e++) {
        int j = set->column[e];
        if (set->cost[j] != 0) {
            set->column[place + count] = j;
            set->value[place + count++] = set->cost[j];
            set->cost[j] = 0;
        }
    }
    return count;
}

static bool polyhedron_bounds_cross(double lower, double upper) {
    return lower - upper > POLYHEDRON_FLAT * (1 + wdro_min(fabs(lower), fabs(upper)));
}

/* Keeps the rows that join columns, scaled to a largest entry near 1, and turns the others into
 * bounds. */
static void polyhedron_sift_rows(Polyhedron *set, const wdro_lp_problem *problem) {
    int from = 0;
    for (int i = 0; i < problem->rows; i++) {
        int place = set->start[set->rows];
        int to = set->start[i + 1];
        int count = polyhedron_merge_entries(set, from, to, place);
        double lower = problem->row_lower[i];
        double upper = problem->row_upper[i];
        from = to;
        if (count == 0) {
            set->empty |= polyhedron_bounds_cross(lower, 0) || polyhedron_bounds_cross(0, upper);
        } else if (count == 1) {
            int j = set->column[place];
            double entry = set->value[place];
            set->lower[j] = wdro_max(set->lower[j], (entry > 0 ? lower : upper) / entry);
            set->upper[j] = wdro_min(set->upper[j], (entry > 0 ? upper : lower) / entry);
        } else if (isfinite(lower) || isfinite(upper)) {
            double factor = ldexp(1, -ilogb(wdro_max_abs(count, set->value + place)));
            wdro_scale(count, factor, set->value + place);
            set->row_lower[set->rows] = factor * lower;
            set->row_upper[set->rows] = factor * upper;
            set->start[++set->rows] = place + count;
        }
    }
}

void wdro_polyhedron_load(Polyhedron *set, const wdro_lp_problem *problem) {
    int n = problem->columns;
    set->rows = 0;
    set->columns = n;
    set->empty = false;
    set->solves = 0;
    wdro_copy(n, problem->lower, set->lower);
    wdro_copy(n, problem->upper, set->upper);
    wdro_fill(n, 0, set->cost);
    polyhedron_sort_entries(set, problem);
    polyhedron_sift_rows(set, problem);
    for (int j = 0; j < n; j++) {
        set->empty |= polyhedron_bounds_cross(set->lower[j], set->upper[j]);
        set->upper[j] = wdro_max(set->lower[j], set->upper[j]);
        set->coupled[j] = false;
    }
    for (int e = 0; e < set->start[set->rows]; e++) {
        set->coupled[set->column[e]] = true;
    }
    wdro_lp_problem box = {.columns = n, .lower = set->lower, .upper = set->upper};
    wdro_simplex_load(set->lp, &box, false);
    for (int i = 0; i < set->rows; i++) {
        int first = set->start[i];
        wdro_simplex_add_row(set->lp, set->start[i + 1] - first, set->column + first,
                             set->value + first, set->row_lower[i], set->row_upper[i]);
    }
}

double wdro_polyhedron_end(const Polyhedron *set, int j, double slope) {
    if (isfinite(set->upper[j]) && (slope > 0 || isinf(set->lower[j]))) {
        return set->upper[j];
    }
    return isfinite(set->lower[j]) ? set->lower[j] : 0;
}

double wdro_polyhedron_activity(const Polyhedron *set, int i, const double *p) {
    double sum = 0;
    for (int e = set->start[i]; e < set->start[i + 1]; e++) {
        sum += set->value[e] * p[set->column[e]];
    }
    return sum;
}

static double polyhedron_bound(const Polyhedron *set, int side) {
    int c = side / 2;
    if (c < set->columns) {
        return (side % 2 ? set->upper : set->lower)[c];
    }
    return (side % 2 ? set->row_upper : set->row_lower)[c - set->columns];
}

double wdro_polyhedron_width(const Polyhedron *set, int side) {
    return polyhedron_bound(set, side | 1) - polyhedron_bound(set, side & ~1);
}

bool wdro_polyhedron_side(const Polyhedron *set, int side, double *normal) {
    int n = set->columns;
    int c = side / 2;
    double sign = side % 2 ? -1 : 1;
    if (isinf(polyhedron_bound(set, side)) || (side % 2 && wdro_polyhedron_width(set, side) == 0)) {
        return false;
    }
    wdro_fill(n, 0, normal);
    normal[n] = -sign * polyhedron_bound(set, side);
    if (c < n) {
        normal[c] = sign;
    } else {
        for (int e = set->start[c - n]; e < set->start[c - n + 1]; e++) {
            normal[set->column[e]] = sign * set->value[e];
        }
    }
    return true;
}

wdro_status wdro_polyhedron_solve(Polyhedron *set, const double *slope, double scale,
                                  double *point) {
    int n = set->columns;
    for (int j = 0; j < n; j++) {
        set->cost[j] = scale > 0 ? -slope[j] / scale : 0;
    }
    wdro_simplex_set_costs(set->lp, set->cost);
    set->solves++;
    /* A ray that is flat but for rounding is no ray: a wider tolerance lets the simplex pass it. */
    double tolerance = POLYHEDRON_DUAL_TOLERANCE;
    for (int attempt = 0; attempt < POLYHEDRON_ATTEMPTS; attempt++) {
        wdro_simplex_set_tolerances(set->lp, POLYHEDRON_PRIMAL_TOLERANCE, tolerance);
        wdro_status status = wdro_simplex_solve(set->lp, NULL);
        const SimplexSolution *solution = wdro_simplex_solution(set->lp);
        if (status == WDRO_OPTIMAL) {
            wdro_copy(n, solution->x, point);
        }
        if (status == WDRO_OPTIMAL || status == WDRO_INFEASIBLE) {
            return status;
        }
        if (status == WDRO_UNBOUNDED) {
            double length = wdro_max_abs(n, solution->ray);
            if (-wdro_dot(n, set->cost, solution->ray) > POLYHEDRON_FLAT * length) {
                wdro_copy(n, solution->ray, point);
                wdro_scale(n, 1 / length, point);
                return status;
            }
        }
        tolerance *= 10;
    }
    return WDRO_NUMERICAL_TROUBLE;
}

wdro_status wdro_polyhedron_maximize(Polyhedron *set, const double *slope, double scale,
                                     double *point) {
    if (set->empty) {
        return WDRO_INFEASIBLE;
    }
    if (set->rows > 0) {
        return wdro_polyhedron_solve(set, slope, scale, point);
    }
    for (int j = 0; j < set->columns; j++) {
        if (fabs(slope[j]) > POLYHEDRON_FLAT * scale &&
            isinf(slope[j] > 0 ? set->upper[j] : set->lower[j])) {
            wdro_fill(set->columns, 0, point);
            point[j] = copysign(1, slope[j]);
            return WDRO_UNBOUNDED;
        }
        point[j] = wdro_polyhedron_end(set, j, slope[j]);
    }
    return WDRO_OPTIMAL;
}
