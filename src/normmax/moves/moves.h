/* GAIN_SUPPORT: the most that one move m can add to a linear function with the slope t,
 *
 *     maximize  t'm - price |m|^order   subject to  -down <= m <= up,  -below <= A m <= above.
 *
 * The norm is the dual of the objective's q-norm. Order infinity has |m| <= radius in place of the
 * cost. The move 0 is always feasible. At order 1 the price must cover the slope in every recession
 * direction; where it does not, the move is merely feasible, and the bound infinite. */
#ifndef WDRO_NORMMAX_MOVES_MOVES_H
#define WDRO_NORMMAX_MOVES_MOVES_H

#include "base/vector.h"
#include "lp/simplex.h"
#include "normmax/normmax.h"

/* The gap at which a move counts as the best, relative to the terms of its gain. */
#define MOVE_GAP 1e-11

/* The linear program of move_program.c. */
typedef struct {
    Simplex *simplex;
    wdro_entry *entries;
    double *cost, *lower, *upper, *row_lower, *row_upper;
    bool *drop;
} MoveProgram;

/* The working set of active_set.c. */
typedef struct {
    int *sides;     /* [dimension + rows] 1 or -1 where a bound is active, else 0 */
    int *rows;      /* the active ones */
    double *factor; /* a lower triangle, by rows */
    double *of_slope, *of_point;
} ActiveSet;

struct MoveSet {
    int dimension, rows, entry_count;
    wdro_entry *entries;   /* A, row after row; each row has a 1-norm of 1, or is 0 */
    int *start;            /* [rows + 1] */
    double *below, *above; /* [rows] >= 0, and may be infinite */
    double *multipliers;   /* [rows] of the last move; positive where `above` binds */
    /* Scratch, all [dimension]. */
    double *slope, *move, *shifted, *trial, *keys, *tails;
    int *order;
    MoveProgram program;
    ActiveSet active;
    /* The storage of spatial/lagrangian.h. */
    double *gamma, *kept_gamma, *subgradient, *shift, *mean;
};

typedef struct {
    double gain, bound; /* what the move earns, and the most that any can */
    double length;
} BestMove;

/* Unless it is to be `searched`, the set only holds the rows. */
MoveSet wdro_move_set_carve(Arena *arena, int dimension, int rows, int entries, bool searched);

/* Sets move[dimension], which may be `slope`. Once no move can gain more than `cutoff`, it may
 * return the move 0 with that bound. */
BestMove wdro_find_move(const NormObjective *gain, const double *slope, double cutoff,
                        double *move);

/* The same for a slope so steep that the price is nothing. Returns the steepest slope among the
 * recession directions that the order allows, under the norm 1; the move leaves those out. */
double wdro_farthest_support_move(const NormObjective *gain, const double *slope, double *move);

/* The steepest slope among the recession directions, as a gain of its own. */
static inline NormObjective wdro_recession_gain(NormObjective gain) {
    gain.linear = NULL;
    gain.order = HUGE_VAL;
    gain.radius = 1;
    gain.recession = true;
    return gain;
}

/* Whether the gain is a sum of Huber functions, one for each coordinate. */
static inline bool wdro_gain_is_huber(const NormObjective *gain) {
    return gain->order == 2 && gain->exponent == 2 && gain->moves->rows == 0;
}

static inline double wdro_move_radius(const NormObjective *gain) {
    return gain->radius > 0 ? gain->radius : 1;
}

/* What a move of this length takes of the budget that the price is for. */
static inline double wdro_move_cost(const NormObjective *gain, double length) {
    return gain->order == 1 ? length : gain->order == 2 ? length * length : 0;
}

/* A recession cone keeps only the constraints' directions. */
static inline double wdro_move_limit(const NormObjective *gain, double room) {
    return gain->recession && isfinite(room) ? 0 : room;
}

/* How far coordinate k can go the way that this slope points. */
static inline double wdro_move_room(const NormObjective *gain, int k, double slope) {
    return wdro_move_limit(gain, slope > 0 ? gain->up[k] : gain->down[k]);
}

/* The same for row r. */
static inline double wdro_row_room(const NormObjective *gain, int r, double slope) {
    return wdro_move_limit(gain, slope > 0 ? gain->moves->above[r] : gain->moves->below[r]);
}

/* What a feasible move earns, as if it were the best. */
BestMove wdro_evaluate_move(const NormObjective *gain, const double *slope, const double *move);

/* Row r of A, times the move. */
double wdro_move_activity(const MoveSet *set, int r, const double *move);

/* Prices the rows: sets shifted = slope - A'multipliers, and returns what their room is worth. */
double wdro_price_rows(const NormObjective *gain, const double *multipliers, const double *slope,
                       double *shifted);

/* box_move.c: the best move without the rows, in closed form. `move` must not be `slope`. */
BestMove wdro_box_move(const NormObjective *gain, const double *slope, double *move);

/* The best length for the part of a move that is free and has this slope, when the rest has the
 * length `held`; may be infinite. */
double wdro_free_length(const NormObjective *gain, double held, double steepness);

/* active_set.c: the best move with the rows, and their multipliers, under the norm 2. It may fail.
 */
ActiveSet wdro_active_set_carve(Arena *arena, int dimension, int rows);
bool wdro_active_set_move(const NormObjective *gain, const double *slope, double *move);

/* move_program.c: the same under any norm. */
MoveProgram wdro_move_program_carve(Arena *arena, int dimension, int rows, int entries);
BestMove wdro_solve_move_program(const NormObjective *gain, const double *slope, double cutoff,
                                 double *move);

#endif
