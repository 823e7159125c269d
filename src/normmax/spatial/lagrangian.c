/* The Lagrangian relaxation of the best move: its multipliers, its secants, and where it is loose.
 */
#include "normmax/spatial/lagrangian.h"

/* Stands for the end of a range that has none; its square is still finite. */
#define LAGRANGIAN_FAR 1e100
/* Polyak's step aims this far beyond the incumbent, since the bound is convex in the multipliers.
 */
#define LAGRANGIAN_OVERSHOOT 1.5
/* A gap below this share of the box's excess is not what keeps the box open. */
#define LAGRANGIAN_SMALL_GAP 0.02

Lagrangian wdro_lagrangian_start(Secants *secants, const NormObjective *gain) {
    MoveSet *set = gain->moves;
    wdro_fill(secants->count, 0, set->mean);
    secants->objective = gain;
    secants->factor = secants->power = secants->rate = 1;
    secants->unit = wdro_secants_widest(secants);
    return (Lagrangian){secants,
                        gain,
                        wdro_dual_exponent(gain->exponent),
                        .low = isinf(gain->order) ? wdro_move_radius(gain) : 0,
                        .high = isinf(gain->order) ? wdro_move_radius(gain) : HUGE_VAL,

                        .gamma = set->gamma,
                        .kept_gamma = set->kept_gamma,
                        .subgradient = set->subgradient,
                        .shift = set->shift,
                        .mean = set->mean};
}

static double length_cost(const Lagrangian *relaxation, double length) {
    return relaxation->gain->price * wdro_move_cost(relaxation->gain, length);
}

static bool cost_is_convex(const Lagrangian *relaxation) {
    return relaxation->p < relaxation->gain->order;
}

/* Whether nu is a multiplier to be searched for, and not the secant's slope. */
static bool nu_is_free(const Lagrangian *relaxation) {
    return cost_is_convex(relaxation) || (relaxation->confined && isfinite(relaxation->p));
}

/* The length of the box's best move grows with the size of every slope and with every room. So the
 * ranges' steepest corner bounds it from above, and the flattest from below. */
static double corner_length(const Lagrangian *relaxation, bool steepest) {
    const Secants *secants = relaxation->secants;
    MoveSet *set = relaxation->gain->moves;
    wdro_fill(set->dimension, 0, set->slope);
    wdro_fill(set->dimension, 0, set->shifted);
    for (int i = 0; i < secants->count; i++) {
        int k = secants->axis[i];
        double up = wdro_move_room(relaxation->gain, k, 1);
        double down = wdro_move_room(relaxation->gain, k, -1);
        double rise = relaxation->shift[k] + (steepest ? secants->high[i] : secants->low[i]);
        double fall = -relaxation->shift[k] - (steepest ? secants->low[i] : secants->high[i]);
        set->slope[k] =
            wdro_clamp(wdro_max(up > 0 ? rise : 0, down > 0 ? fall : 0), 0, LAGRANGIAN_FAR);
        set->shifted[k] = wdro_max(rise > 0 ? up : 0, fall > 0 ? down : 0);
    }
    NormObjective corner = *relaxation->gain;
    corner.up = corner.down = set->shifted;
    BestMove best = wdro_box_move(&corner, set->slope, set->trial);
    return isinf(best.bound) || best.length > sqrt(LAGRANGIAN_FAR) ? HUGE_VAL : best.length;
}

/* Sets the shift and the useful range of L, and returns what the rows' room is worth. */
static double price_rows_and_length(Lagrangian *relaxation) {
    MoveSet *set = relaxation->gain->moves;
    wdro_fill(set->dimension, 0, set->slope);
    double worth =
        wdro_price_rows(relaxation->gain, relaxation->gamma, set->slope, relaxation->shift);
    relaxation->shortest = relaxation->longest = relaxation->high;
    if (isfinite(relaxation->gain->order)) {
        relaxation->shortest =
            wdro_clamp(corner_length(relaxation, false), relaxation->low, relaxation->high);
        relaxation->longest =
            wdro_clamp(corner_length(relaxation, true), relaxation->shortest, relaxation->high);
    }
    return worth;
}

/* The nu at which the box's best move for the shifted slope t is the relaxation's too. */
static double matching_nu(const Lagrangian *relaxation, const NormObjective *gain,
                          const double *t) {
    MoveSet *set = gain->moves;
    int d = set->dimension;
    for (int k = 0; k < d; k++) {
        set->slope[k] = t[k] + relaxation->shift[k];
    }
    double length = wdro_box_move(gain, set->slope, set->trial).length;
    if (gain->order == 2) {
        return 2 * gain->price * pow(length, 2 - relaxation->p) *
               pow(relaxation->unit, relaxation->p) / relaxation->p;
    }
    for (int k = 0; k < d; k++) {
        bool stopped = fabs(set->trial[k]) >= wdro_move_room(gain, k, set->slope[k]);
        set->slope[k] *= !stopped;
        set->trial[k] *= !stopped;
    }
    double rate =
        pow(wdro_norm(d, set->trial, relaxation->p) / relaxation->unit, relaxation->p - 1) /
        relaxation->unit;
    return rate > 0 ? wdro_norm(d, set->slope, gain->exponent) / (relaxation->p * rate) : 0;
}

/* Takes the multipliers of the best move whose length lies in L's range. Returns the gain for which
 * that move is the best of all. */
static NormObjective choose_row_multipliers(Lagrangian *relaxation, const double *t) {
    NormObjective gain = *relaxation->gain;
    if (gain.moves->rows == 0) {
        return gain;
    }
    double length = wdro_find_move(&gain, t, -HUGE_VAL, gain.moves->move).length;
    relaxation->entered_length = length;
    relaxation->confined =
        isfinite(gain.order) && (length < relaxation->low || length > relaxation->high);
    if (relaxation->confined) {
        gain.order = HUGE_VAL;
        gain.radius = wdro_clamp(length, relaxation->low, relaxation->high);
        wdro_find_move(&gain, t, -HUGE_VAL, gain.moves->move);
    }
    wdro_copy(gain.moves->rows, gain.moves->multipliers, relaxation->gamma);
    return gain;
}

void wdro_lagrangian_keep(Lagrangian *relaxation) {
    wdro_copy(relaxation->gain->moves->rows, relaxation->gamma, relaxation->kept_gamma);
    relaxation->kept_nu = relaxation->nu;
    relaxation->kept_unit = relaxation->unit;
}

void wdro_lagrangian_restore(Lagrangian *relaxation) {
    wdro_copy(relaxation->gain->moves->rows, relaxation->kept_gamma, relaxation->gamma);
    relaxation->nu = relaxation->kept_nu;
    relaxation->unit = relaxation->kept_unit;
    wdro_lagrangian_fit(relaxation);
}

void wdro_lagrangian_enter(Lagrangian *relaxation, double *t) {
    const Secants *secants = relaxation->secants;
    bool inside = true;
    for (int i = 0; i < secants->count; i++) {
        double slack = POLYHEDRON_FLAT * secants->unit;
        double at = t[secants->axis[i]];
        inside = inside && at >= secants->low[i] - slack && at <= secants->high[i] + slack;
    }
    for (int i = 0; i < secants->count; i++) {
        relaxation->mean[i] = wdro_clamp(relaxation->mean[i], secants->low[i], secants->high[i]);
        t[secants->axis[i]] = inside ? t[secants->axis[i]] : relaxation->mean[i];
    }
    NormObjective matched = choose_row_multipliers(relaxation, t);
    price_rows_and_length(relaxation);
    relaxation->unit =
        relaxation->longest > 0 && isfinite(relaxation->longest) ? relaxation->longest : 1;
    relaxation->nu = nu_is_free(relaxation) ? matching_nu(relaxation, &matched, t) : 0;
    relaxation->solutions = 0;
    wdro_lagrangian_keep(relaxation);
}

/* The farthest that coordinate k goes for a slope of this sign. Under the maximum norm that is the
 * lesser of its room and L, which is replaced by the one that is less in the middle of L's range.
 */
static double relaxed_room(const Lagrangian *relaxation, int k, double slope) {
    double room = wdro_move_room(relaxation->gain, k, slope);
    if (relaxation->conic) {
        return room > 0 && relaxation->nu > 0 ? HUGE_VAL : 0;
    }
    if (!wdro_lagrangian_has_two_ends(relaxation)) {
        return wdro_min(room, relaxation->longest);
    }
    double end = relaxation->far_end ? relaxation->longest : relaxation->shortest;
    return 2 * room <= relaxation->shortest + relaxation->longest ? room : end;
}

/* What attains h_k(t). */
typedef struct {
    double value, move;
    double power; /* |move / unit|^p */
} AxisMove;

static AxisMove axis_move(const Lagrangian *relaxation, int i, double t) {
    int k = relaxation->secants->axis[i];
    double p = relaxation->p;
    double slope = t + relaxation->shift[k];
    double size = slope == 0 ? 0 : relaxed_room(relaxation, k, slope);
    if (relaxation->nu > 0) {
        double ratio = fabs(slope) * relaxation->unit / (p * relaxation->nu);
        double free = p == 2 ? ratio : pow(ratio, relaxation->gain->exponent - 1);
        size = wdro_min(free * relaxation->unit, size);
    }
    double share = size / relaxation->unit;
    double power = isinf(p) ? 0 : p == 2 ? share * share : pow(share, p);
    return (AxisMove){fabs(slope) * size - relaxation->nu * power, copysign(size, slope), power};
}

/* The bound's second term, at one L. */
static double length_term(const Lagrangian *relaxation, double length) {
    return relaxation->nu * pow(length / relaxation->unit, relaxation->p) -
           length_cost(relaxation, length);
}

/* The L at which that is largest. */
static double best_length(const Lagrangian *relaxation) {
    if (!cost_is_convex(relaxation) || isinf(relaxation->gain->order)) {
        bool far = length_term(relaxation, relaxation->longest) >
                   length_term(relaxation, relaxation->shortest);
        return far ? relaxation->longest : relaxation->shortest;
    }
    double p = relaxation->p;
    double ratio = relaxation->nu * p / (2 * length_cost(relaxation, relaxation->unit));
    return wdro_clamp(relaxation->unit * pow(ratio, 1 / (2 - p)), relaxation->shortest,
                      relaxation->longest);
}

/* Returns that term. Unless nu is free, this sets it. */
static double fit_length(Lagrangian *relaxation) {
    double p = relaxation->p;
    double near = relaxation->shortest;
    double far = relaxation->longest;
    if (nu_is_free(relaxation)) {
        return length_term(relaxation, best_length(relaxation));
    }
    if (isinf(p) || far == 0) { /* by the cost's tangent in the middle */
        double end = relaxation->far_end ? far : near;
        relaxation->nu = 0;
        return length_cost(relaxation, relaxation->gain->order == 2 ? (far - near) / 2 : 0) -
               length_cost(relaxation, end);
    }
    double ratio = log(near / far);
    double order = relaxation->gain->order;
    relaxation->unit = far;
    relaxation->nu = length_cost(relaxation, far) *
                     (ratio < 0 ? expm1(order * ratio) / expm1(p * ratio) : order / p);
    return relaxation->nu - length_cost(relaxation, far);
}

static void fit_axis_secants(Lagrangian *relaxation) {
    Secants *secants = relaxation->secants;
    for (int i = 0; i < secants->count; i++) {
        double low = secants->low[i];
        double high = secants->high[i];
        double anchor = isfinite(low) ? low : high;
        double height = axis_move(relaxation, i, anchor).value;
        if (isinf(low) || isinf(high)) {
            double sign = isinf(high) ? 1 : -1;
            secants->slopes[i] = sign * relaxed_room(relaxation, secants->axis[i], sign);
        } else {
            double rise = axis_move(relaxation, i, high).value - height;
            secants->slopes[i] = high > low ? rise / (high - low) : 0;
        }
        secants->heights[i] = height - secants->slopes[i] * anchor;
    }
}

bool wdro_lagrangian_fit(Lagrangian *relaxation) {
    Secants *secants = relaxation->secants;
    relaxation->conic = false;
    double worth = price_rows_and_length(relaxation);
    if (isinf(relaxation->longest)) {
        return false;
    }
    secants->base = worth + fit_length(relaxation);
    fit_axis_secants(relaxation);
    return true;
}

/* By Young's inequality, which is tight where |t| is the price. */
bool wdro_lagrangian_fit_cone(Lagrangian *relaxation, bool far_end) {
    Secants *secants = relaxation->secants;
    double worth = price_rows_and_length(relaxation);
    double length = far_end ? relaxation->longest : relaxation->shortest;
    double widest = wdro_max(wdro_max_abs(secants->count, secants->low),
                             wdro_max_abs(secants->count, secants->high));
    if (relaxation->gain->order != 1 || relaxation->p == 1 ||
        !isfinite(relaxation->p + widest + relaxation->longest) || relaxation->gain->price == 0) {
        return false;
    }
    relaxation->conic = true;
    relaxation->unit = length > 0 ? length : 1;
    relaxation->nu = length_cost(relaxation, length) / relaxation->p;
    secants->base = worth + relaxation->nu - length_cost(relaxation, length);
    fit_axis_secants(relaxation);
    return wdro_max_abs(secants->count, secants->slopes) < sqrt(LAGRANGIAN_FAR);
}

/* A secant stands for a mix of the moves at its ends. Sets move[dimension] to the mix at t, and
 * returns that of the powers. */
static double mix_end_moves(const Lagrangian *relaxation, const double *t, double *move) {
    const Secants *secants = relaxation->secants;
    double power = 0;
    wdro_fill(relaxation->gain->moves->dimension, 0, move);
    for (int i = 0; i < secants->count; i++) {
        double width = secants->high[i] - secants->low[i];
        bool mixes = width > 0 && isfinite(width);
        double share = mixes ? (t[i] - secants->low[i]) / width : 0;
        AxisMove low = axis_move(relaxation, i, mixes ? secants->low[i] : t[i]);
        AxisMove high = mixes ? axis_move(relaxation, i, secants->high[i]) : low;
        move[secants->axis[i]] = low.move + share * (high.move - low.move);
        power += low.power + share * (high.power - low.power);
    }
    return power;
}

/* How far the relaxed cost of a move with this sum of powers lies below its cost. */
static double length_gap(const Lagrangian *relaxation, double power) {
    double near = relaxation->shortest;
    double far = relaxation->longest;
    if (relaxation->p <= relaxation->gain->order || near == far || relaxation->conic) {
        return 0;
    }
    if (isfinite(relaxation->p)) {
        double length = relaxation->unit * pow(wdro_max(power, 0), 1 / relaxation->p);
        return length_term(relaxation, best_length(relaxation)) -
               length_term(relaxation, wdro_clamp(length, near, far));
    }
    const Secants *secants = relaxation->secants;
    double gap = relaxation->gain->order == 2 ? length_cost(relaxation, (far - near) / 2) : 0;
    for (int i = 0; i < secants->count; i++) {
        int k = secants->axis[i];
        double slope = relaxation->mean[i] + relaxation->shift[k];
        double room = wdro_move_room(relaxation->gain, k, slope);
        gap += fabs(slope) * (relaxed_room(relaxation, k, slope) -
                              wdro_min(room, relaxation->far_end ? far : near));
    }
    return gap;
}

/* Sets the bound's subgradient in gamma, in units of the move's length, and returns its square. */
static double row_subgradients(const Lagrangian *relaxation, const double *move) {
    const NormObjective *gain = relaxation->gain;
    double square = 0;
    for (int r = 0; r < gain->moves->rows; r++) {
        double activity = wdro_move_activity(gain->moves, r, move);
        double above = wdro_row_room(gain, r, 1);
        double below = -wdro_row_room(gain, r, -1);
        double gamma = relaxation->gamma[r];
        double side = gamma > 0 ? above : gamma < 0 ? below : wdro_clamp(activity, below, above);
        relaxation->subgradient[r] = isfinite(side) ? (side - activity) / relaxation->unit : 0;
        square += relaxation->subgradient[r] * relaxation->subgradient[r];
    }
    return square;
}

bool wdro_lagrangian_step(Lagrangian *relaxation, const double *t, double excess) {
    const NormObjective *gain = relaxation->gain;
    relaxation->solutions++;
    for (int i = 0; i < relaxation->secants->count; i++) {
        relaxation->mean[i] += (t[i] - relaxation->mean[i]) / relaxation->solutions;
    }
    double power = mix_end_moves(relaxation, t, gain->moves->move);
    double in_nu = nu_is_free(relaxation)
                       ? pow(best_length(relaxation) / relaxation->unit, relaxation->p) - power
                       : 0;
    in_nu = relaxation->nu > 0 || in_nu < 0 ? in_nu : 0;
    double square = in_nu * in_nu + row_subgradients(relaxation, gain->moves->move);
    double step = LAGRANGIAN_OVERSHOOT * excess / square;
    /* No good multiplier is worth more than the steepest slopes over the longest move. */
    if (!(step * sqrt(square) <
          relaxation->secants->count * relaxation->secants->unit * relaxation->unit)) {
        return false;
    }
    relaxation->nu = wdro_max(relaxation->nu - step * in_nu, relaxation->nu / 4);
    for (int r = 0; r < gain->moves->rows; r++) {
        double gamma = relaxation->gamma[r] - step * relaxation->subgradient[r] / relaxation->unit;
        relaxation->gamma[r] = isfinite(wdro_row_room(gain, r, gamma)) ? gamma : 0;
    }
    return true;
}

/* The middle of L's range. Under the maximum norm a room near it is better, being a kink. */
static double length_split_point(const Lagrangian *relaxation) {
    const Secants *secants = relaxation->secants;
    double middle = (relaxation->shortest + relaxation->longest) / 2;
    double nearest = relaxation->longest - middle;
    double at = middle;
    for (int side = 0; side < 2 * secants->count && isinf(relaxation->p); side++) {
        double room = wdro_move_room(relaxation->gain, secants->axis[side / 2], side % 2 ? -1 : 1);
        if (fabs(room - middle) < nearest && relaxation->shortest < room &&
            room < relaxation->longest) {
            nearest = fabs(room - middle);
            at = room;
        }
    }
    return at;
}

/* A piecewise linear h_k is split at its kink nearest t. */
static double axis_split_point(const Lagrangian *relaxation, int i, double t) {
    const Secants *secants = relaxation->secants;
    double shift = relaxation->shift[secants->axis[i]];
    double kink = copysign(relaxation->nu / relaxation->unit, t + shift) - shift;
    double margin = SECANT_NARROWEST * secants->unit;
    bool kinked = relaxation->p == 1 || isinf(relaxation->p);
    bool moving = nu_is_free(relaxation) || relaxation->gain->moves->rows > 0;
    if (kinked && !moving && secants->low[i] + margin < kink && kink < secants->high[i] - margin) {
        return kink;
    }
    if (isinf(secants->high[i] - secants->low[i])) {
        return t;
    }
    return SECANT_PULL * t + (1 - SECANT_PULL) * (secants->low[i] + secants->high[i]) / 2;
}

/* Halving the widest range brings the best multipliers for all its slopes together. The gap is of
 * second order in L's. */
static SecantSplit widest_split(const Lagrangian *relaxation) {
    const Secants *secants = relaxation->secants;
    SecantSplit split = {WDRO_NONE, 0};
    double widest = SECANT_NARROWEST * secants->unit;
    for (int i = 0; i < secants->count; i++) {
        double width = secants->high[i] - secants->low[i];
        if (width > widest && isfinite(width)) {
            widest = width;
            split = (SecantSplit){i, secants->low[i] + width / 2};
        }
    }
    double share = 1 - relaxation->low / relaxation->high;
    if (relaxation->gain->moves->rows > 0 && isfinite(relaxation->high) &&
        share * share * secants->unit > widest) {
        split = (SecantSplit){secants->count, (relaxation->low + relaxation->high) / 2};
    }
    return split;
}

SecantSplit wdro_lagrangian_split(Lagrangian *relaxation, double excess) {
    const Secants *secants = relaxation->secants;
    if (isinf(relaxation->longest)) { /* longer moves may meet dearer rows */
        double length = relaxation->entered_length;
        return relaxation->low < 2 * length ? (SecantSplit){secants->count, 4 * length}
                                            : widest_split(relaxation);
    }
    if (isinf(excess)) {
        return widest_split(relaxation);
    }
    double worst = length_gap(
        relaxation, mix_end_moves(relaxation, relaxation->mean, relaxation->gain->moves->move));
    double total = worst;
    SecantSplit split = {secants->count, length_split_point(relaxation)};
    for (int i = 0; i < secants->count; i++) {
        double t = relaxation->mean[i];
        double gap =
            secants->heights[i] + secants->slopes[i] * t - axis_move(relaxation, i, t).value;
        double at = axis_split_point(relaxation, i, t);
        if (wdro_min(at - secants->low[i], secants->high[i] - at) >
            SECANT_NARROWEST * secants->unit) {
            total += gap;
            split = gap > worst ? (SecantSplit){i, at} : split;
            worst = wdro_max(gap, worst);
        }
    }
    if (relaxation->conic && !(total > excess / 2)) { /* so the box is not what keeps it open */
        return (SecantSplit){WDRO_NONE, 0};
    }
    return total > LAGRANGIAN_SMALL_GAP * excess ? split : widest_split(relaxation);
}
