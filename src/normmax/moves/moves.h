/* GAIN_SUPPORT: the most that one move m can add to a linear function with the slope t,
 *
 *     maximize  t'm - price |m|^order   subject to  -down <= m <= up,  -below <= A m <= above.
 *
 * The norm is the dual of the objective's q-norm. Order infinity has |m| <= 1 in place of the cost.
 * The move 0 is always feasible. At order 1 the price must cover the slope in every recession
 * direction; where it does not, the move is feasible and no more. */
#ifndef WDRO_NORMMAX_MOVES_MOVES_H
#define WDRO_NORMMAX_MOVES_MOVES_H

#include "base/vector.h"
#include "lp/simplex.h"
#include "normmax/normmax.h"

/* The linear program of move_program.c. */
typedef struct {
    Simplex *simplex;
    wdro_entry *entries;
    double *cost, *lower, *upper, *row_lower, *row_upper;
    bool *drop;
} MoveProgram;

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
};

typedef struct {
    double gain, bound; /* what the move earns, and the most that any can */
    double length;
    bool endless; /* the price is too low for a recession direction */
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
    gain.recession = true;
    return gain;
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

/* Row r of A, times the move. */
double wdro_move_activity(const MoveSet *set, int r, const double *move);

/* Prices the rows: sets shifted = slope - A'multipliers, and returns what their room is worth. */
double wdro_price_rows(const NormObjective *gain, const double *multipliers, const double *slope,
                       double *shifted);

/* box_move.c: the best move without the rows, in closed form. `move` must not be `slope`. */
BestMove wdro_box_move(const NormObjective *gain, const double *slope, double *move);

/* move_program.c: the best move with the rows, and their multipliers. */
MoveProgram wdro_move_program_carve(Arena *arena, int dimension, int rows, int entries);
BestMove wdro_solve_move_program(const NormObjective *gain, const double *slope, double cutoff,
                                 double *move);

#endif
