/* The best move within a box, under any norm and order.
 *
 * As a move grows, its free coordinates keep the direction of the norm's gradient, and stop at
 * their bounds one after another. Let the stopped part have the length h, and the free slopes the
 * dual norm T. The free part's length r then maximizes  T r - price |(h, r)|^order. */
#include "normmax/moves/moves.h"

enum { BOX_MOVE_NEWTON_STEPS = 60 };

static double pair_norm(double a, double b, double exponent) {
    const double pair[] = {a, b};
    return wdro_norm(2, pair, exponent);
}

/* Solves r^(p-1) |(h, r)|^(2-p) = alone by Newton's method in log r, which is monotone here. */
static double quadratic_free_length(double held, double alone, double p) {
    if (p == 1 || isinf(p)) {
        return p == 1 ? wdro_max(alone - held, 0) : wdro_max(alone, held);
    }
    double r = alone;
    for (int n = 0; n < BOX_MOVE_NEWTON_STEPS && p != 2 && r > 0 && isfinite(r); n++) {
        double length = pair_norm(held, r, p);
        double residual = (p - 1) * log(r / alone) + (2 - p) * log(length / alone);
        double step = residual / (p - 1 + (2 - p) * pow(r / length, p));
        r *= exp(-step);
        if (fabs(step) < 1e-9) { /* the next one would be its square */
            break;
        }
    }
    return r;
}

double wdro_free_length(const NormObjective *gain, double held, double steepness) {
    double q = gain->exponent;
    double p = wdro_dual_exponent(q);
    if (gain->order == 2) {
        return quadratic_free_length(held, steepness / (2 * gain->price), p);
    }
    if (gain->order != 1) {
        return wdro_move_radius(gain) *
               (q == 1 ? 1 : pow(wdro_max(1 - pow(held / wdro_move_radius(gain), p), 0), 1 / p));
    }
    if (steepness > gain->price) {
        return HUGE_VAL;
    }
    if (held == 0 || p == 1 || q == 1) {
        return q == 1 ? held : 0;
    }
    double share = pow(steepness / gain->price, q); /* (r / length)^p */
    return held * pow(share / (1 - share), 1 / p);
}

/* Grows with the length at which a coordinate reaches its bound. */
static double stopping_key(double room, double size, double q) {
    if (q == 1 || q == 2) {
        return q == 1 ? room : room / size;
    }
    return isinf(q) ? -size : log(room) - (q - 1) * log(size);
}

/* Shell's sort. */
static void sort_by_key(int count, const double *keys, int *order) {
    for (int gap = count / 3 + 1; gap > 0; gap = gap == 1 ? 0 : gap / 3 + 1) {
        for (int i = gap; i < count; i++) {
            int k = order[i];
            int place = i;
            for (; place >= gap && keys[order[place - gap]] > keys[k]; place -= gap) {
                order[place] = order[place - gap];
            }
            order[place] = k;
        }
    }
}

/* Lists the coordinates that have a slope in the order in which they stop, with tails[i] the norm
 * of the slopes from the i-th on. */
static int list_stops(const NormObjective *gain, const double *slope) {
    MoveSet *set = gain->moves;
    int count = 0;
    for (int k = 0; k < set->dimension; k++) {
        double room = wdro_move_room(gain, k, slope[k]);
        if (slope[k] != 0 && room > 0) {
            set->keys[k] = stopping_key(room, fabs(slope[k]), gain->exponent);
            set->order[count++] = k;
        }
    }
    sort_by_key(count, set->keys, set->order);
    double tail = 0;
    for (int i = count - 1; i >= 0; i--) {
        set->tails[i] = tail = pair_norm(tail, slope[set->order[i]], gain->exponent);
    }
    return count;
}

/* The size of a free coordinate, for each unit of r. */
static double free_share(double slope, double steepness, double q) {
    double ratio = fabs(slope) / steepness;
    return q == 2 ? ratio : pow(ratio, q - 1);
}

/* Writes the move, and returns whether it is endless. */
static bool walk_to_best_move(const NormObjective *gain, const double *slope, double *move) {
    const MoveSet *set = gain->moves;
    double q = gain->exponent;
    int count = list_stops(gain, slope);
    double held = 0;
    wdro_fill(set->dimension, 0, move);
    for (int i = 0; i < count; i++) {
        int k = set->order[i];
        double room = wdro_move_room(gain, k, slope[k]);
        double r = wdro_free_length(gain, held, set->tails[i]);
        if (isinf(room) || r * free_share(slope[k], set->tails[i], q) <= room) {
            for (int last = isinf(q) ? i : count - 1, j = i; j <= last; j++) {
                k = set->order[j];
                double size = (isinf(r) ? held : r) * free_share(slope[k], set->tails[i], q);
                move[k] = copysign(wdro_min(size, wdro_move_room(gain, k, slope[k])), slope[k]);
            }
            return isinf(r);
        }
        move[k] = copysign(room, slope[k]);
        held = pair_norm(held, room, wdro_dual_exponent(q));
    }
    return false;
}

/* Writes the move that ignores the bounds ahead, and returns whether it keeps them anyway. */
static bool try_free_move(const NormObjective *gain, const double *slope, double *move) {
    int d = gain->moves->dimension;
    for (int k = 0; k < d; k++) {
        move[k] = wdro_move_room(gain, k, slope[k]) > 0 ? slope[k] : 0;
    }
    double steepness = wdro_norm_gradient(d, move, gain->exponent, move);
    double r = steepness > 0 ? wdro_free_length(gain, 0, steepness) : 0;
    bool fits = isfinite(r);
    for (int k = 0; k < d && fits; k++) {
        move[k] *= r;
        fits = fabs(move[k]) <= wdro_move_room(gain, k, slope[k]);
    }
    return fits;
}

BestMove wdro_box_move(const NormObjective *gain, const double *slope, double *move) {
    bool endless = !try_free_move(gain, slope, move) && walk_to_best_move(gain, slope, move);
    BestMove best = wdro_evaluate_move(gain, slope, move);
    best.bound = endless ? HUGE_VAL : best.gain;
    return best;
}
