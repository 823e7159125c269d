/* The tangent of a cone at the ratio r is  bound >= q r^(q-1) |factor value| - (q-1) r^q scale. */
#include "robust/joint/outer_lp.h"

/* A cone of power 1 is two rows. The others get room for this many tangents, on average. */
enum { OUTER_TANGENTS_EACH = 5, OUTER_SPARE_TANGENTS = 32 };
/* A tangent lies at most this factor beyond the one that bounds the point now. */
#define OUTER_RATIO_GROWTH 4
#define OUTER_WIDEST_RATIO 1e6

void wdro_outer_carve(OuterLp *lp, Arena *arena, OuterSize room) {
    int tangents = OUTER_TANGENTS_EACH * room.cones + OUTER_SPARE_TANGENTS;
    SimplexShape shape = {room.rows + tangents, room.columns, room.entries + 3 * tangents};
    *lp = (OuterLp){.room = room, .dual_tolerance = MASTER_TOLERANCE};
    lp->simplex = wdro_simplex_carve(arena, shape);
    lp->lower = WDRO_TAKE(arena, double, room.columns);
    lp->upper = WDRO_TAKE(arena, double, room.columns);
    lp->cost = WDRO_TAKE(arena, double, room.columns);
    lp->row_lower = WDRO_TAKE(arena, double, room.rows);
    lp->row_upper = WDRO_TAKE(arena, double, room.rows);
    lp->entries = WDRO_TAKE(arena, wdro_entry, room.entries);
    lp->cones = WDRO_TAKE(arena, PowerCone, room.cones);
    lp->drop = WDRO_TAKE(arena, bool, shape.rows);
}

void wdro_outer_truncate(OuterLp *lp, OuterSize size) {
    lp->size = size;
    lp->overflow = false;
}

static bool outer_has_room(OuterLp *lp, int used, int room) {
    lp->overflow = lp->overflow || used == room;
    return !lp->overflow;
}

int wdro_outer_column(OuterLp *lp, Interval bounds) {
    if (!outer_has_room(lp, lp->size.columns, lp->room.columns)) {
        return 0;
    }
    lp->lower[lp->size.columns] = bounds.lower;
    lp->upper[lp->size.columns] = bounds.upper;
    lp->cost[lp->size.columns] = 0;
    return lp->size.columns++;
}

int wdro_outer_row(OuterLp *lp, Interval bounds) {
    if (!outer_has_room(lp, lp->size.rows, lp->room.rows)) {
        return 0;
    }
    lp->row_lower[lp->size.rows] = bounds.lower;
    lp->row_upper[lp->size.rows] = bounds.upper;
    return lp->size.rows++;
}

void wdro_outer_entry(OuterLp *lp, int row, int column, double value) {
    if (value != 0 && outer_has_room(lp, lp->size.entries, lp->room.entries)) {
        lp->entries[lp->size.entries++] = (wdro_entry){row, column, value};
    }
}

void wdro_outer_cone(OuterLp *lp, PowerCone cone) {
    if (outer_has_room(lp, lp->size.cones, lp->room.cones)) {
        lp->cones[lp->size.cones++] = cone;
    }
}

/* The tangent at a signed ratio, as a row that must not be positive. Returns its length. */
static int tangent_row(const PowerCone *cone, double ratio, int *columns, double *values) {
    double q = cone->power;
    double rise = q == 1 ? 1 : q == 2 ? fabs(ratio) : pow(fabs(ratio), q - 1);
    columns[0] = cone->bound;
    columns[1] = cone->value;
    columns[2] = cone->scale;
    values[0] = -1;
    values[1] = copysign(q * rise * cone->factor, ratio);
    values[2] = (1 - q) * rise * fabs(ratio);
    if (cone->scale == cone->bound) {
        values[0] += values[2];
    }
    return q == 1 || cone->scale == cone->bound ? 2 : 3;
}

static bool add_tangent(OuterLp *lp, const PowerCone *cone, double ratio) {
    int columns[3];
    double values[3];
    int count = tangent_row(cone, ratio, columns, values);
    return wdro_simplex_add_row(lp->simplex, count, columns, values, -WDRO_INFINITY, 0);
}

void wdro_outer_load(OuterLp *lp) {
    wdro_lp_problem program = {.rows = lp->size.rows,
                               .columns = lp->size.columns,
                               .entry_count = lp->size.entries,
                               .entries = lp->entries,
                               .cost = lp->cost,
                               .lower = lp->lower,
                               .upper = lp->upper,
                               .row_lower = lp->row_lower,
                               .row_upper = lp->row_upper};
    wdro_simplex_load(lp->simplex, &program, false);
    for (int c = 0; c < lp->size.cones; c++) {
        const PowerCone *cone = &lp->cones[c];
        if (cone->power == 1) {
            add_tangent(lp, cone, 1);
        }
        if (cone->power == 1 && lp->lower[cone->value] < 0) {
            add_tangent(lp, cone, -1);
        }
    }
    lp->loaded_rows = wdro_simplex_rows(lp->simplex);
}

void wdro_outer_add_hints(OuterLp *lp) {
    for (int c = 0; c < lp->size.cones; c++) {
        if (lp->cones[c].power > 1 && lp->cones[c].hint != 0) {
            add_tangent(lp, &lp->cones[c], lp->cones[c].hint);
        }
    }
}

/* The ratio of a tangent that the point or ray violates by more than the tolerance, or 0. */
static double violated_ratio(const PowerCone *cone, const double *at, double tolerance) {
    double size = fabs(cone->factor * at[cone->value]);
    if (cone->power == 1 || size <= ZERO_TOLERANCE) {
        return 0;
    }
    double ratio = wdro_max(OUTER_RATIO_GROWTH * at[cone->bound] / size / 2, OUTER_RATIO_GROWTH);
    ratio = wdro_min(ratio, wdro_min(cone->widest, OUTER_WIDEST_RATIO));
    ratio =
        copysign(at[cone->scale] * ratio > size ? size / at[cone->scale] : ratio, at[cone->value]);
    int columns[3];
    double values[3];
    double excess = 0;
    for (int e = tangent_row(cone, ratio, columns, values); e-- > 0;) {
        excess += values[e] * at[columns[e]];
    }
    return excess > tolerance ? ratio : 0;
}

/* Makes room for a round of tangents by dropping those that are slack. */
static void drop_idle_tangents(OuterLp *lp) {
    const SimplexSolution *solution = wdro_simplex_solution(lp->simplex);
    int rows = wdro_simplex_rows(lp->simplex);
    for (int r = 0; r < rows; r++) {
        lp->drop[r] = r >= lp->loaded_rows && solution->activities[r] < -FEASIBILITY_TOLERANCE;
    }
    wdro_simplex_remove_rows(lp->simplex, lp->drop);
}

int wdro_outer_round(OuterLp *lp, double tolerance, const Stop *stop, wdro_status *status) {
    wdro_simplex_set_tolerances(lp->simplex, MASTER_TOLERANCE, lp->dual_tolerance);
    *status = wdro_simplex_solve(lp->simplex, stop);
    if (*status != WDRO_OPTIMAL && *status != WDRO_UNBOUNDED) {
        return 0;
    }
    const SimplexSolution *solution = wdro_simplex_solution(lp->simplex);
    const double *at = *status == WDRO_OPTIMAL ? solution->x : solution->ray;
    tolerance = *status == WDRO_OPTIMAL
                    ? wdro_max(tolerance, 2 * MASTER_TOLERANCE)
                    : FEASIBILITY_TOLERANCE * wdro_max_abs(lp->size.columns, at);
    int tangents = wdro_simplex_rows(lp->simplex) - lp->size.rows;
    if (*status == WDRO_OPTIMAL &&
        tangents + lp->size.cones > OUTER_TANGENTS_EACH * lp->room.cones + OUTER_SPARE_TANGENTS) {
        drop_idle_tangents(lp);
    }
    int added = 0;
    for (int c = 0; c < lp->size.cones; c++) {
        double ratio = violated_ratio(&lp->cones[c], at, tolerance);
        added += ratio != 0 && add_tangent(lp, &lp->cones[c], ratio);
    }
    return added;
}
