/* The maximum of f over a listed polyhedron: a ray along which f grows, or else the best vertex.
 * The growth of a convex function is sublinear, so the extreme rays speak for all rays. */
#include "normmax/search.h"

enum {
    TABLE_LEAST_ROOM = 1024,
    TABLE_MOST_ROOM = 16384,
    TABLE_PAIRS_PER_LP = 10000, /* an LP costs about as much as this many pairs of generators */
    TABLE_ROOM_FOR_BOX = 512,   /* a larger box has faster methods */
    TABLE_MOST_COLUMNS = 40     /* beyond this, few polyhedra have a table that fits */
};

/* Enumeration takes time quadratic in its room, whether or not it succeeds. So it gets more room
 * only when the LPs that it would have saved have cost as much. */
bool wdro_table_try(NormMax *search, bool many, const Stop *stop) {
    if (search->set.rows == 0) {
        return many && wdro_enumerate_within(search, TABLE_ROOM_FOR_BOX, stop);
    }
    double affordable = sqrt(TABLE_PAIRS_PER_LP * search->set.solves);
    int room = TABLE_LEAST_ROOM;
    while (room < TABLE_MOST_ROOM && 4 * room <= affordable) {
        room *= 4;
    }
    return wdro_enumerate_within(search, search->columns > TABLE_MOST_COLUMNS ? 0 : room, stop);
}

/* The images and their norms are shared by all the objectives with this C. */
static void table_map(NormMax *search, const NormObjective *objective) {
    NormTable *table = &search->table;
    int d = search->dimension;
    if (!table->mapped) {
        for (int v = 0; v < table->listed.vertex_count + table->listed.ray_count; v++) {
            wdro_map_apply(search, table->generators + wdro_at(v, search->columns),
                           table->images + wdro_at(v, d));
        }
        table->mapped = true;
    }
    if (objective->kind != GAIN_BOX && table->exponent != objective->exponent) {
        for (int v = 0; v < table->listed.vertex_count; v++) {
            table->norms[v] = wdro_norm(d, table->images + wdro_at(v, d), objective->exponent);
        }
        table->exponent = objective->exponent;
    }
}

/* What vertex v gains on a support, if that can exceed the cutoff. Its slope's norm bounds the gain
 * without the support, which rules most vertices out. */
static BestMove table_move(const NormMax *search, const NormObjective *objective, int v,
                           double cutoff) {
    double norm = search->table.norms[v];
    double bound = objective->order == 2     ? norm * norm / (4 * objective->price)
                   : objective->order != 1   ? wdro_move_radius(objective) * norm
                   : norm > objective->price ? HUGE_VAL
                                             : 0;
    if (bound <= cutoff || norm == 0) {
        return (BestMove){0};
    }
    return wdro_find_move(objective, search->table.images + wdro_at(v, search->dimension), cutoff,
                          objective->moves->move);
}

NormOutcome wdro_table_scan(NormMax *search, const NormObjective *objective, double *point) {
    const NormTable *table = &search->table;
    int n = search->columns;
    int vertices = table->listed.vertex_count;
    NormOutcome best = {NORMMAX_EMPTY, -HUGE_VAL, -HUGE_VAL};
    double bound = -HUGE_VAL;
    table_map(search, objective);
    for (int v = 0; v < vertices + table->listed.ray_count && best.status != NORMMAX_RAY; v++) {
        const double *p = table->generators + wdro_at(v, n);
        const double *t = table->images + wdro_at(v, search->dimension);
        double value = objective->linear ? wdro_dot(n, objective->linear, p) : 0;
        if (v >= vertices) {
            value = wdro_objective_grows(search, objective, value, t) ? HUGE_VAL : -HUGE_VAL;
        } else if (wdro_gain_has_support(objective)) {
            BestMove move = table_move(search, objective, v, best.value - value);
            bound = wdro_max(value + move.bound, bound);
            value += move.gain;
        } else if (objective->kind == GAIN_BOX) {
            value += wdro_gain(objective, search->dimension, t);
        } else {
            value += wdro_norm_gain(objective, table->norms[v]);
        }
        if (value > best.value) {
            best = (NormOutcome){v < vertices ? NORMMAX_PROVEN : NORMMAX_RAY, value, value};
            wdro_copy(n, p, point);
        }
    }
    best.bound = wdro_max(bound, best.bound);
    return best;
}
