/* A local maximum of |C p|_2 over P by consensus ADMM, the paper's Algorithm 1.
 *
 * P is the intersection of m simple sets, here one for each row and one for the bounds. Each set
 * has a copy g_i of p and a scaled multiplier u_i:
 *
 *     p   <- (m I - C'C / rho)^-1 sum (g_i + u_i)      (the paper omits the inverse)
 *     g_i <- the projection of p - u_i on set i
 *     u_i <- u_i + g_i - p
 *
 * A row's projection moves along its normal b_i, so u_i is a multiple of b_i, and one number holds
 * both it and g_i. */
#include "base/features.h"
#include "normmax/search.h"

/* m rho / lambda_max(C'C). The p-update is a minimization only above 1; smaller values take longer
 * steps, and stop at worse vertices. */
#define ADMM_RHO_FACTOR 25.0
/* The ascent finishes from the limit, which therefore need only point at a vertex. */
#define ADMM_TOLERANCE 1e-4
enum { ADMM_ITERATIONS = 300, ADMM_POWER_STEPS = 12, ADMM_SOLVE_STEPS = 20 };

typedef struct {
    double *row_multipliers;   /* [rows] u_i = row_multipliers[i] b_i */
    double *bound_multipliers; /* [columns] the u of the bounds */
    double *mean;              /* [columns] sum (g_i + u_i) / m */
    double *previous;          /* [columns] */
} Admm;

static Admm admm_carve(Arena *arena, NormShape shape) {
    Admm admm;
    admm.row_multipliers = WDRO_TAKE(arena, double, shape.rows);
    admm.bound_multipliers = WDRO_TAKE(arena, double, shape.columns);
    admm.mean = WDRO_TAKE(arena, double, shape.columns);
    admm.previous = WDRO_TAKE(arena, double, shape.columns);
    return admm;
}

void wdro_admm_measure(Arena *arena, NormShape shape) {
    admm_carve(arena, shape);
}

/* slope = C'C p, with C scaled to a largest entry of 1. */
static void admm_gram_product(NormMax *search, const double *p) {
    wdro_map_apply(search, p, search->image);
    wdro_scale(search->dimension, 1 / search->map_size, search->image);
    for (int j = 0; j < search->columns; j++) {
        search->slope[j] = wdro_dot(search->dimension, wdro_map_column(search, j), search->image) /
                           search->map_size;
    }
}

/* lambda_max(C'C) by the power method. It is at least 1, the square of the largest entry. */
static double admm_largest_eigenvalue(NormMax *search) {
    int n = search->columns;
    double largest = 1;
    for (int j = 0; j < n; j++) {
        search->slope[j] = 1 / (j + sqrt(2));
    }
    for (int step = 0; step < ADMM_POWER_STEPS; step++) {
        double length = wdro_norm(n, search->slope, 2);
        wdro_scale(n, length > 0 ? 1 / length : 0, search->slope);
        admm_gram_product(search, search->slope);
        largest = wdro_max(largest, wdro_norm(n, search->slope, 2));
    }
    return largest;
}

/* The g- and u-updates of all the sets; leaves the mean of g_i + u_i. */
static void admm_update_g_and_u(const Polyhedron *set, const Admm *admm, const double *p) {
    double share = 1.0 / (set->rows + 1);
    for (int j = 0; j < set->columns; j++) {
        double g = wdro_clamp(p[j] - admm->bound_multipliers[j], set->lower[j], set->upper[j]);
        admm->bound_multipliers[j] += g - p[j];
        admm->mean[j] = p[j] + share * (g + admm->bound_multipliers[j] - p[j]);
    }
    for (int i = 0; i < set->rows; i++) {
        const double *normal = set->value + set->start[i];
        int count = set->start[i + 1] - set->start[i];
        double square = wdro_dot(count, normal, normal);
        double old = admm->row_multipliers[i];
        double activity = wdro_polyhedron_activity(set, i, p) - old * square;
        double push =
            (wdro_clamp(activity, set->row_lower[i], set->row_upper[i]) - activity) / square;
        admm->row_multipliers[i] = push;
        for (int e = 0; e < count; e++) {
            admm->mean[set->column[set->start[i] + e]] += share * (2 * push - old) * normal[e];
        }
    }
}

/* Solves p = mean + C'C p / (m rho) by repeating it, which contracts by ADMM_RHO_FACTOR. */
static void admm_update_p(NormMax *search, const Admm *admm, double m_rho, double *p) {
    double change = HUGE_VAL;
    for (int step = 0; step < ADMM_SOLVE_STEPS && change > ADMM_TOLERANCE; step++) {
        admm_gram_product(search, p);
        change = 0;
        for (int j = 0; j < search->columns; j++) {
            double next = admm->mean[j] + search->slope[j] / m_rho;
            change = wdro_max(change, fabs(next - p[j]));
            p[j] = next;
        }
    }
}

void wdro_admm_iterate(NormMax *search, double *p, const Stop *stop) {
    int n = search->columns;
    Arena arena = wdro_normmax_scratch(search);
    Admm admm = admm_carve(&arena, search->shape);
    double m_rho = ADMM_RHO_FACTOR * admm_largest_eigenvalue(search);
    wdro_fill(search->set.rows, 0, admm.row_multipliers);
    wdro_fill(n, 0, admm.bound_multipliers);
    for (int iteration = 0; iteration < ADMM_ITERATIONS && !wdro_should_stop(stop); iteration++) {
        wdro_copy(n, p, admm.previous);
        admm_update_g_and_u(&search->set, &admm, p);
        admm_update_p(search, &admm, m_rho, p);
        wdro_axpy(n, -1, p, admm.previous);
        if (wdro_max_abs(n, admm.previous) <= ADMM_TOLERANCE) {
            break;
        }
    }
    if (!isfinite(wdro_dot(n, p, p))) {
        wdro_fill(n, 0, p);
    }
}

NormOutcome wdro_normmax_admm(NormMax *search, const NormObjective *objective, double *point,
                              const Stop *stop) {
    if (WDRO_FULL_BUILD && search->map_size > 0) {
        wdro_admm_iterate(search, point, stop);
    }
    return wdro_normmax_ascend(search, objective, point);
}
