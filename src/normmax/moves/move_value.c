/* What a given move earns, and what it does to the rows. */
#include "normmax/moves/moves.h"

BestMove wdro_evaluate_move(const NormObjective *gain, const double *slope, const double *move) {
    int d = gain->moves->dimension;
    double length = wdro_norm(d, move, wdro_dual_exponent(gain->exponent));
    double earned = wdro_dot(d, slope, move) - gain->price * wdro_move_cost(gain, length);
    return (BestMove){earned, earned, length};
}

double wdro_move_activity(const MoveSet *set, int r, const double *move) {
    double sum = 0;
    for (int e = set->start[r]; e < set->start[r + 1]; e++) {
        sum += set->entries[e].value * move[set->entries[e].column];
    }
    return sum;
}

double wdro_price_rows(const NormObjective *gain, const double *multipliers, const double *slope,
                       double *shifted) {
    const MoveSet *set = gain->moves;
    double worth = 0;
    wdro_copy(set->dimension, slope, shifted);
    for (int r = 0; r < set->rows; r++) {
        double room = wdro_row_room(gain, r, multipliers[r]);
        if (multipliers[r] == 0 || isinf(room)) {
            continue;
        }
        worth += fabs(multipliers[r]) * room;
        for (int e = set->start[r]; e < set->start[r + 1]; e++) {
            shifted[set->entries[e].column] -= multipliers[r] * set->entries[e].value;
        }
    }
    return worth;
}
