/* The best move within a polyhedron under the Euclidean norm, by a primal active-set method.
 *
 * The active constraints define a face. With h its point nearest 0, and v the slope's projection
 * onto it, the face's best move is h + r v / |v|, for the same r as on a box. The move goes toward
 * that until a constraint blocks it. Once there, a constraint whose multiplier has the wrong sign
 * is released. Constraints are the coordinates' bounds, and then the rows. */
#include "normmax/moves/moves.h"

/* A smaller share of a step, a slope or a pivot is rounding. */
#define ACTIVE_SET_ROUNDING 1e-13
enum { ACTIVE_SET_STEPS_PER_CONSTRAINT = 4 };

typedef struct {
    const NormObjective *gain;
    MoveSet *set;
    const ActiveSet *active;
    const double *slope;
    double *move;
    int count;        /* of the active rows */
    double curvature; /* at the face's best move m, the cost has the gradient curvature m */
} Face;

ActiveSet wdro_active_set_carve(Arena *arena, int dimension, int rows) {
    int most = wdro_min_int(dimension, rows);
    ActiveSet active = {.sides = WDRO_TAKE(arena, int, dimension + rows)};
    active.rows = WDRO_TAKE(arena, int, most);
    active.factor = WDRO_TAKE(arena, double, wdro_times((size_t)most, (size_t)most + 1) / 2);
    active.of_slope = WDRO_TAKE(arena, double, most);
    active.of_point = WDRO_TAKE(arena, double, most);
    return active;
}

static double constraint_room(const Face *face, int c, double sign) {
    int d = face->set->dimension;
    return c < d ? wdro_move_room(face->gain, c, sign) : wdro_row_room(face->gain, c - d, sign);
}

static double constraint_activity(const Face *face, int c, const double *move) {
    int d = face->set->dimension;
    return c < d ? move[c] : wdro_move_activity(face->set, c - d, move);
}

/* Adds a multiple of row r to the free coordinates of a vector. */
static void add_free_part(const Face *face, int r, double factor, double *vector) {
    for (int e = face->set->start[r]; e < face->set->start[r + 1]; e++) {
        const wdro_entry *entry = &face->set->entries[e];
        vector[entry->column] += face->active->sides[entry->column] ? 0 : factor * entry->value;
    }
}

static double *factor_row(const Face *face, int i) {
    return face->active->factor + wdro_at(i, i + 1) / 2;
}

/* Lists the active rows, and finds the Cholesky factor of their free parts' Gram matrix. False if
 * they are dependent. */
static bool factor_face(Face *face) {
    const MoveSet *set = face->set;
    const ActiveSet *active = face->active;
    face->count = 0;
    for (int r = 0; r < set->rows; r++) {
        if (!active->sides[set->dimension + r]) {
            continue;
        }
        if (face->count == set->dimension) {
            return false;
        }
        int i = face->count++;
        double *row = factor_row(face, i);
        active->rows[i] = r;
        wdro_fill(set->dimension, 0, set->shifted);
        add_free_part(face, r, 1, set->shifted);
        for (int j = 0; j <= i; j++) {
            double product = wdro_move_activity(set, active->rows[j], set->shifted);
            double left = product - wdro_dot(j, row, factor_row(face, j));
            if (j == i && !(left > ACTIVE_SET_ROUNDING * product)) {
                return false;
            }
            row[j] = j == i ? sqrt(left) : left / factor_row(face, j)[j];
        }
    }
    return true;
}

/* Projects a vector onto the face (scale 1) or its directions (scale 0). `weights` gets the
 * multiples of the active rows that were subtracted. */
static void project_on_face(const Face *face, double scale, double *vector, double *weights) {
    const ActiveSet *active = face->active;
    int d = face->set->dimension;
    for (int k = 0; k < d; k++) {
        int side = active->sides[k];
        vector[k] = side ? scale * side * constraint_room(face, k, side) : vector[k];
    }
    for (int i = 0; i < face->count; i++) {
        int c = d + active->rows[i];
        int side = active->sides[c];
        double excess =
            constraint_activity(face, c, vector) - scale * side * constraint_room(face, c, side);
        weights[i] = (excess - wdro_dot(i, factor_row(face, i), weights)) / factor_row(face, i)[i];
    }
    for (int i = face->count - 1; i >= 0; i--) {
        weights[i] /= factor_row(face, i)[i];
        wdro_axpy(i, -weights[i], factor_row(face, i), weights);
        add_free_part(face, active->rows[i], -weights[i], vector);
    }
}

/* Sets set->trial to the step to the face's best move, and returns 1. If there is none, it is a
 * direction of ascent, and this returns infinity. */
static double aim_at_best_move(Face *face) {
    const NormObjective *gain = face->gain;
    int d = face->set->dimension;
    double *step = face->set->trial;
    double *nearest = face->set->keys;
    wdro_copy(d, face->slope, step);
    wdro_fill(d, 0, nearest);
    project_on_face(face, 0, step, face->active->of_slope);
    project_on_face(face, 1, nearest, face->active->of_point);
    double steepness = wdro_norm(d, step, 2);
    double held = wdro_norm(d, nearest, 2);
    bool flat = steepness <= ACTIVE_SET_ROUNDING * wdro_max_abs(d, face->slope);
    double r = flat ? 0 : wdro_free_length(gain, held, steepness);
    if (isinf(r)) {
        return r;
    }
    double length = hypot(held, r);
    face->curvature = r > 0              ? steepness / r
                      : gain->order == 2 ? 2 * gain->price
                      : length > 0       ? gain->price / length
                                         : 0;
    for (int k = 0; k < d; k++) {
        step[k] = nearest[k] + (flat ? 0 : r / steepness * step[k]) - face->move[k];
    }
    return 1;
}

/* The ratio test. Takes the step, and returns whether a constraint blocked it and became active. */
static bool step_until_blocked(const Face *face, double *length) {
    const MoveSet *set = face->set;
    int d = set->dimension;
    double rounding =
        ACTIVE_SET_ROUNDING * (wdro_max_abs(d, set->trial) + wdro_max_abs(d, face->move));
    int blocking = WDRO_NONE;
    int side = 0;
    for (int c = 0; c < d + set->rows; c++) {
        double rate = face->active->sides[c] ? 0 : constraint_activity(face, c, set->trial);
        if (fabs(rate) > rounding) {
            double slack = constraint_room(face, c, rate) -
                           copysign(1, rate) * constraint_activity(face, c, face->move);
            if (wdro_max(slack, 0) < *length * fabs(rate)) {
                *length = wdro_max(slack, 0) / fabs(rate);
                blocking = c;
                side = rate > 0 ? 1 : -1;
            }
        }
    }
    wdro_axpy(isfinite(*length) ? d : 0, *length, set->trial, face->move);
    if (blocking != WDRO_NONE) {
        face->active->sides[blocking] = side;
    }
    return blocking != WDRO_NONE;
}

/* Sets the rows' multipliers, and releases the constraint whose own is most wrong, if any. */
static bool release_constraint(const Face *face) {
    MoveSet *set = face->set;
    const ActiveSet *active = face->active;
    int d = set->dimension;
    wdro_fill(set->rows, 0, set->multipliers);
    wdro_copy(d, face->slope, set->shifted);
    wdro_axpy(d, -face->curvature, face->move, set->shifted);
    for (int i = 0; i < face->count; i++) {
        int r = active->rows[i];
        set->multipliers[r] = active->of_slope[i] + face->curvature * active->of_point[i];
        for (int e = set->start[r]; e < set->start[r + 1]; e++) {
            set->shifted[set->entries[e].column] -= set->multipliers[r] * set->entries[e].value;
        }
    }
    double worst = -ACTIVE_SET_ROUNDING * wdro_max_abs(d, face->slope);
    int released = WDRO_NONE;
    for (int c = 0; c < d + set->rows; c++) {
        double multiplier = active->sides[c] * (c < d ? set->shifted[c] : set->multipliers[c - d]);
        if (multiplier < worst && constraint_room(face, c, 1) + constraint_room(face, c, -1) > 0) {
            worst = multiplier;
            released = c;
        }
    }
    if (released != WDRO_NONE) {
        active->sides[released] = 0;
    }
    return released != WDRO_NONE;
}

bool wdro_active_set_move(const NormObjective *gain, const double *slope, double *move) {
    MoveSet *set = gain->moves;
    Face face = {gain, set, &set->active, slope, .move = move};
    int constraints = set->dimension + set->rows;
    wdro_fill(set->dimension, 0, move);
    for (int c = 0; c < constraints; c++) {
        set->active.sides[c] = 0;
    }
    for (int n = 0; n < ACTIVE_SET_STEPS_PER_CONSTRAINT * constraints && factor_face(&face); n++) {
        double length = aim_at_best_move(&face);
        if (!step_until_blocked(&face, &length) && (isinf(length) || !release_constraint(&face))) {
            return isfinite(length);
        }
    }
    return false;
}
