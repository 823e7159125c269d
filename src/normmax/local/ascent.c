/* A local maximum of the convex f over the vertices of P.
 *
 * f lies above its linearization at p, so the vertex that maximizes the linearization is at least
 * as good as p. Where that stalls, a column or a coordinate is moved on its own. */
#include "base/features.h"
#include "normmax/global_search.h"

/* A smaller relative gain is rounding. */
#define ASCENT_PROGRESS 1e-14
/* Scanning this many vertices costs about as much as one LP. */
enum { ASCENT_VERTICES_PER_LP = 200 };
/* Where a move does not pay, lower prices suggest some. */
#define ASCENT_PRICE_FACTOR 0.7
enum { ASCENT_LOWER_PRICES = 2 };

typedef struct {
    NormMax *search;
    const NormObjective *objective;
    double *point;
    double value;       /* at the point; minus infinity until it is a vertex */
    wdro_status status; /* of the last LP */
} Ascent;

static bool ascent_beats(const Ascent *ascent, double value) {
    return value - ASCENT_PROGRESS * fabs(value) > ascent->value;
}

/* Sets `gradient` to a subgradient of the gain at C p; returns whether it is zero. */
static bool ascent_linearize(const Ascent *ascent) {
    const NormObjective *objective = ascent->objective;
    int d = ascent->search->dimension;
    double *u = ascent->search->gradient;
    wdro_map_apply(ascent->search, ascent->point, u);
    if (wdro_gain_has_support(objective)) {
        wdro_find_move(objective, u, -HUGE_VAL, u);
    } else if (objective->kind == GAIN_BOX) {
        for (int k = 0; k < d; k++) {
            double outer = u[k] > 0 ? objective->up[k] : -objective->down[k];
            u[k] = fabs(u[k]) > objective->price ? outer : 0;
        }
    } else {
        double norm = wdro_norm_gradient(d, u, objective->exponent, u);
        wdro_scale(d, objective->weight * (objective->kind == GAIN_SQUARE ? 2 * norm : 1), u);
    }
    return wdro_max_abs(d, u) == 0;
}

/* Moves to the vertex that `gradient` points to, if it is better. */
static bool ascent_step(Ascent *ascent) {
    NormMax *search = ascent->search;
    ascent->status = wdro_maximize_linearization(search, ascent->objective, search->gradient);
    if (ascent->status != WDRO_OPTIMAL) {
        return false;
    }
    double value = wdro_objective_value(search, ascent->objective, search->trial);
    if (!ascent_beats(ascent, value)) {
        return false;
    }
    ascent->value = value;
    wdro_copy(search->columns, search->trial, ascent->point);
    return true;
}

/* Whether f grows without end as column j alone goes to infinity; if so, that ray is the trial. */
static bool ascent_column_escapes(Ascent *ascent, int j, double sign) {
    NormMax *search = ascent->search;
    if (isfinite(sign > 0 ? search->set.upper[j] : search->set.lower[j])) {
        return false;
    }
    wdro_fill(search->columns, 0, search->trial);
    search->trial[j] = sign;
    wdro_map_apply(search, search->trial, search->image);
    double rise = sign * wdro_linear_term(ascent->objective, j);
    return wdro_objective_grows(search, ascent->objective, rise, search->image);
}

/* Sends each column that no row holds to its other bound, if that is better. */
static bool ascent_flip_columns(Ascent *ascent) {
    NormMax *search = ascent->search;
    const Polyhedron *set = &search->set;
    int d = search->dimension;
    double *t = search->gradient;
    wdro_map_apply(search, ascent->point, t);
    double gain = wdro_gain(ascent->objective, d, t);
    bool moved = false;
    for (int j = 0; j < search->columns; j++) {
        if (set->coupled[j] || wdro_polyhedron_fixes(set, j)) {
            continue;
        }
        if (ascent_column_escapes(ascent, j, 1) || ascent_column_escapes(ascent, j, -1)) {
            ascent->status = WDRO_UNBOUNDED;
            return false;
        }
        double middle = (wdro_polyhedron_end(set, j, -1) + wdro_polyhedron_end(set, j, 1)) / 2;
        double other = wdro_polyhedron_end(set, j, middle - ascent->point[j]);
        double step = other - ascent->point[j];
        wdro_copy(d, t, search->image);
        wdro_axpy(d, step, wdro_map_column(search, j), search->image);
        double rise = step * wdro_linear_term(ascent->objective, j);
        double new_gain = wdro_gain_above(ascent->objective, d, search->image, gain - rise);
        double change = rise + (new_gain - gain);
        if (change > ASCENT_PROGRESS * (gain + fabs(ascent->value))) {
            wdro_copy(d, search->image, t);
            ascent->point[j] = other;
            gain = new_gain;
            moved = true;
        }
    }
    /* The changes may be rounding, which the next step would undo. So the value is found anew. */
    double value =
        moved ? wdro_objective_value(search, ascent->objective, ascent->point) : -HUGE_VAL;
    moved = ascent_beats(ascent, value);
    ascent->value = wdro_max(value, ascent->value);
    return moved;
}

/* Whether coordinate k can lie on the piece of its gain that has this slope. */
static bool ascent_piece_is_feasible(const Ascent *ascent, int k, double slope) {
    NormMax *search = ascent->search;
    double price = ascent->objective->price;
    if (ascent->objective->kind != GAIN_BOX || !wdro_axes_prepare(search, AXES_PLAIN, true)) {
        return search->row_sizes[k] > 0;
    }
    return slope == 0 || (slope > 0 ? search->axes.high[k] > price : search->axes.low[k] < -price);
}

/* Tries each coordinate on the other linear pieces of its gain. GAIN_BOX is flat around 0, and so
 * is a norm's subgradient at 0: the linearization does not see what lies further out. */
static bool ascent_switch_pieces(Ascent *ascent) {
    const NormObjective *objective = ascent->objective;
    bool box = objective->kind == GAIN_BOX;
    double *u = ascent->search->gradient;
    bool moved = false;
    if (!ascent_linearize(ascent) && !box) {
        return false;
    }
    for (int k = 0; k < ascent->search->dimension && ascent->status == WDRO_OPTIMAL; k++) {
        double slopes[] = {box ? objective->up[k] : objective->weight,
                           box ? -objective->down[k] : -objective->weight, 0};
        double held = u[k];
        for (int piece = 0; piece < 3 && ascent->status == WDRO_OPTIMAL; piece++) {
            u[k] = slopes[piece];
            if (u[k] != held && ascent_piece_is_feasible(ascent, k, u[k]) && ascent_step(ascent)) {
                if (!box) {
                    return true;
                }
                ascent_linearize(ascent);
                moved = true;
                break;
            }
            u[k] = held;
        }
    }
    return moved;
}

/* The same for GAIN_SUPPORT, which is flat around 0 at order 1, and wherever the slopes point at
 * bounds that are reached. It tries the best moves at lower prices, and then for steeper slopes. */
static bool ascent_try_longer_moves(Ascent *ascent) {
    NormMax *search = ascent->search;
    NormObjective cheaper = *ascent->objective;
    double *u = search->gradient;
    bool flat = ascent_linearize(ascent);
    for (int n = 0; n < ASCENT_LOWER_PRICES && cheaper.order == 1; n++) {
        cheaper.price *= ASCENT_PRICE_FACTOR;
        wdro_map_apply(search, ascent->point, u);
        if (wdro_find_move(&cheaper, u, -HUGE_VAL, u).length > 0 && ascent_step(ascent)) {
            return true;
        }
        if (ascent->status != WDRO_OPTIMAL) {
            return false;
        }
    }
    bool kinked = flat || (cheaper.order == 1 && isinf(cheaper.exponent));
    if (!kinked || !wdro_axes_prepare(search, AXES_PLAIN, true)) {
        return false;
    }
    bool moved = false;
    for (int side = 0; side < 2 * search->dimension && ascent->status == WDRO_OPTIMAL; side++) {
        int k = side / 2;
        double end = (side % 2 ? search->axes.low : search->axes.high)[k];
        wdro_map_apply(search, ascent->point, u);
        if (u[k] != end) {
            u[k] = isfinite(end) ? end : u[k] + copysign(search->row_sizes[k] + cheaper.price, end);
            moved |= wdro_find_move(ascent->objective, u, -HUGE_VAL, u).length > 0 &&
                     ascent_step(ascent);
        }
    }
    return moved;
}

/* Objectives with a linear term come by the hundred for one C, so the images are worth having. */
static bool ascent_prefers_table(NormMax *search, const NormObjective *objective) {
    int lps = objective->kind == GAIN_BOX ? 3 * search->dimension : 3;
    return WDRO_WITH_VERTEX_TABLE && objective->linear && wdro_table_try(search, false, NULL) &&
           search->table.listed.vertex_count / ASCENT_VERTICES_PER_LP < lps;
}

NormOutcome wdro_normmax_ascend(NormMax *search, const NormObjective *objective, double *point) {
    if (ascent_prefers_table(search, objective)) {
        NormOutcome outcome = wdro_table_scan(search, objective, point);
        outcome.status = outcome.status == NORMMAX_PROVEN ? NORMMAX_LOCAL : outcome.status;
        return outcome;
    }
    Ascent ascent = {search, objective, point, -HUGE_VAL, WDRO_OPTIMAL};
    bool moved = true;
    while (moved && ascent.status == WDRO_OPTIMAL) {
        ascent_linearize(&ascent);
        moved = ascent_step(&ascent);
        if (!moved && ascent.status == WDRO_OPTIMAL) {
            moved = ascent_flip_columns(&ascent);
        }
        if (!moved && ascent.status == WDRO_OPTIMAL && wdro_gain_has_support(objective)) {
            moved = ascent_try_longer_moves(&ascent);
        } else if (!moved && ascent.status == WDRO_OPTIMAL && search->set.rows > 0) {
            moved = ascent_switch_pieces(&ascent);
        }
    }
    search->ascent_failed = ascent.status != WDRO_OPTIMAL;
    if (ascent.status == WDRO_UNBOUNDED || isinf(ascent.value)) {
        return wdro_outcome_without_vertex(search, ascent.status, point);
    }
    return (NormOutcome){NORMMAX_LOCAL, wdro_objective_value(search, objective, point), HUGE_VAL};
}
