/* Seeded supports around the move 0: boxes with open and closed sides, and rows of every kind. */
#ifndef WDRO_TEST_NORMMAX_DRAWN_MOVES_H
#define WDRO_TEST_NORMMAX_DRAWN_MOVES_H

#include "base/random.h"
#include "normmax/moves/moves.h"

#include <stdlib.h>
#include <string.h>

enum { DRAWN_DIMENSION = 24 };

static const double slope_exponents[] = {1, 1.5, 2, 3, 1.1, 9, HUGE_VAL};
static const double move_orders[] = {1, 2, HUGE_VAL};

typedef struct {
    MoveSet set;
    NormObjective gain;
    double up[DRAWN_DIMENSION], down[DRAWN_DIMENSION];
    void *memory;
} DrawnMoves;

static inline double draw_room(Random *random, double open_share) {
    double kind = wdro_random_uniform(random, 0, 1);
    return kind < open_share ? HUGE_VAL : kind > 0.85 ? 0 : wdro_random_uniform(random, 0.05, 1.5);
}

static inline void draw_move_row(MoveSet *set, Random *random, int r) {
    int d = set->dimension;
    wdro_entry *entries = set->entries + wdro_at(r, d);
    double size = 0;
    for (int k = 0; k < d; k++) {
        double value = k == r % d ? 1 : floor(wdro_random_uniform(random, -1.5, 2.5));
        entries[k] = (wdro_entry){r, k, value};
        size += fabs(value);
    }
    for (int k = 0; k < d; k++) {
        entries[k].value /= size;
    }
    set->start[r + 1] = (r + 1) * d;
    set->above[r] = draw_room(random, 0) / 4;
    set->below[r] = draw_room(random, 0.6) / 4;
    set->multipliers[r] = 0;
}

/* The caller frees `memory`. */
static inline void draw_moves(DrawnMoves *moves, Random *random, int d, int rows,
                              double open_share) {
    Arena arena = wdro_arena_measuring();
    wdro_move_set_carve(&arena, d, rows, rows * d, true);
    size_t bytes = wdro_arena_bytes(&arena);
    moves->memory = memset(malloc(bytes), 0xff, bytes);
    arena = wdro_arena_over(moves->memory, bytes);
    moves->set = wdro_move_set_carve(&arena, d, rows, rows * d, true);
    moves->set.start[0] = 0;
    for (int r = 0; r < rows; r++) {
        draw_move_row(&moves->set, random, r);
    }
    for (int k = 0; k < d; k++) {
        moves->up[k] = draw_room(random, open_share);
        moves->down[k] = draw_room(random, open_share);
    }
    moves->gain = (NormObjective){.kind = GAIN_SUPPORT,

                                  .up = moves->up,
                                  .down = moves->down,
                                  .moves = &moves->set};
}

#endif
