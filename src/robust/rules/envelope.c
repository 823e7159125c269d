/* Where psi is convex, one tangent bounds it from below everywhere, and the best one is searched
 * for. Where it is concave, the lengths are cut into cells, each with its own bound. */
#include "robust/rules/envelope.h"

/* Each cell ends this many times as far out as it begins. A bound is then within about 0.2% of the
 * transport cost, and the first cell ends at a millionth of the longest move. */
#define ENVELOPE_CELL_RATIO 1.115
/* The search for the best tangent spans this factor either way. */
#define ENVELOPE_SEARCH_SPAN 1e4
enum { ENVELOPE_SEARCH_STEPS = 40 };
/* With sides that have no end, the cells go this many times as far as the others can. */
enum { ENVELOPE_TAIL_START = 256 };

bool wdro_is_separable(const Ambiguity *ambiguity) {
    return ambiguity->problem->parameters == 1 ||
           wdro_move_exponent(ambiguity) == wdro_transport_exponent(ambiguity);
}

static bool psi_is_concave(const Envelope *envelope) {
    return wdro_transport_exponent(envelope->ambiguity) < wdro_move_exponent(envelope->ambiguity);
}

static double transport_at(const Envelope *envelope, double length) {
    return envelope->lambda * wdro_transport_cost(envelope->ambiguity, length);
}

/* lambda psi'(S), at a move of this length. */
static double tangent_kappa(const Envelope *envelope, double length) {
    double p = wdro_move_exponent(envelope->ambiguity);
    return wdro_transport_exponent(envelope->ambiguity) * transport_at(envelope, length) /
           (p * wdro_power(length, p));
}

static double cell_end(const Envelope *envelope, int cell) {
    return cell < 0 ? 0 : envelope->longest * pow(ENVELOPE_CELL_RATIO, cell + 1 - ENVELOPE_CELLS);
}

static double rule_line(const Envelope *envelope, const Rule *rule, double kappa) {
    SeparableCost cost = {wdro_move_exponent(envelope->ambiguity), kappa};
    double payment = wdro_rule_payment(rule, envelope->ranges, cost);
    for (int side = 0; side < envelope->sides; side++) {
        double start = envelope->ranges[side].start;
        payment -= start > 0 ? kappa * wdro_power(start, cost.p) : 0;
    }
    return payment;
}

/* The next rule is for the tangent at this length; under the maximum norm, for that box. */
static void choose_length(Envelope *envelope, double length) {
    double p = wdro_move_exponent(envelope->ambiguity);
    envelope->cost =
        isinf(p) ? (SeparableCost){1, 0} : (SeparableCost){p, tangent_kappa(envelope, length)};
    envelope->room = isinf(p) ? length : WDRO_INFINITY;
    envelope->excess = transport_at(envelope, length) -
                       (isinf(p) ? 0 : envelope->cost.kappa * wdro_power(length, p));
}

/* The most that kappa S - lambda psi(S) comes to, for a convex psi. */
static double psi_conjugate(const Envelope *envelope, double kappa) {
    double p = wdro_move_exponent(envelope->ambiguity);
    double order = wdro_transport_exponent(envelope->ambiguity);
    if (isinf(order)) {
        return kappa;
    }
    double length = pow(kappa * p / (order * envelope->lambda), 1 / (order - p));
    return kappa * pow(length, p) - transport_at(envelope, length);
}

static void choose_kappa(Envelope *envelope, double kappa) {
    envelope->cost = (SeparableCost){wdro_move_exponent(envelope->ambiguity), kappa};
    envelope->excess = -psi_conjugate(envelope, kappa);
}

/* Golden-section search on log kappa. */
static void add_convex(Envelope *envelope, const Rule *rule) {
    const double golden = 0.6180339887498949;
    double low = envelope->cost.kappa / ENVELOPE_SEARCH_SPAN;
    double high = envelope->cost.kappa * ENVELOPE_SEARCH_SPAN;
    double best = envelope->cost.kappa;
    double least = rule_line(envelope, rule, best) + psi_conjugate(envelope, best);
    for (int step = 0; step < ENVELOPE_SEARCH_STEPS; step++) {
        double far = high / best > best / low ? high : low;
        double kappa = best * pow(far / best, 1 - golden);
        double bound = rule_line(envelope, rule, kappa) + psi_conjugate(envelope, kappa);
        double worse = bound < least ? best : kappa;
        best = bound < least ? kappa : best;
        least = wdro_min(bound, least);
        *(worse < best ? &low : &high) = worse;
    }
    envelope->bound = wdro_min(least, envelope->bound);
    choose_kappa(envelope, best);
}

/* The lower of the tangents' two lines, less lambda psi, is convex on either side of their
 * crossing. lines[0] and lines[1] are the rule's G at the cell's ends. */
static double cell_bound(const Envelope *envelope, int cell, const double lines[2]) {
    double p = wdro_move_exponent(envelope->ambiguity);
    double ends[] = {cell_end(envelope, cell - 1), cell_end(envelope, cell)};
    double outer = tangent_kappa(envelope, ends[1]);
    double at_end = lines[1] + outer * wdro_power(ends[1], p) - transport_at(envelope, ends[1]);
    if (cell == 0) {
        return wdro_max(lines[1], at_end);
    }
    double inner = tangent_kappa(envelope, ends[0]);
    double at_start = lines[0] + inner * wdro_power(ends[0], p) - transport_at(envelope, ends[0]);
    double crossing = wdro_clamp((lines[1] - lines[0]) / (inner - outer), wdro_power(ends[0], p),
                                 wdro_power(ends[1], p));
    double at_crossing = wdro_max(lines[0] + inner * crossing, lines[1] + outer * crossing) -
                         transport_at(envelope, pow(crossing, 1 / p));
    return wdro_max(wdro_max(at_start, at_end), at_crossing);
}

/* Under the maximum norm the rule's cost on the box of half-width r is convex in r, once the sides
 * that end within the cell are taken at their ends. */
static double box_cell_bound(const Envelope *envelope, int cell, const Rule *rule, SideRange *box) {
    double ends[] = {cell_end(envelope, cell - 1), cell_end(envelope, cell)};
    double costs[2];
    for (int e = 0; e < 2; e++) {
        for (int side = 0; side < envelope->sides; side++) {
            double room = envelope->ranges[side].room;
            box[side] = (SideRange){0, room < ends[1] ? room : ends[e]};
        }
        costs[e] = wdro_rule_payment(rule, box, (SeparableCost){1, 0});
    }
    double slope = (costs[1] - costs[0]) / (ends[1] - ends[0]);
    SeparableCost cost = {wdro_transport_exponent(envelope->ambiguity), envelope->lambda};
    return costs[0] - transport_at(envelope, ends[0]) +
           wdro_side_gain(cost, (SideRange){ends[0], ends[1] - ends[0]}, slope);
}

/* A move beyond the cells gains at most the bounded sides in full, and the others at their slope.
 */
static double tail_bound(const Envelope *envelope, const Rule *rule, SideRange *bounded) {
    bool endless = false;
    for (int side = 0; side < envelope->sides; side++) {
        double room = envelope->ranges[side].room;
        bounded[side] = (SideRange){0, isfinite(room) ? room : 0};
        endless = endless || isinf(room);
    }
    SeparableCost cost = {wdro_transport_exponent(envelope->ambiguity), envelope->lambda};
    double length = envelope->longest;
    return !endless ? -WDRO_INFINITY
                    : wdro_rule_payment(rule, bounded, (SeparableCost){1, 0}) +
                          envelope->endless_slope * length - transport_at(envelope, length) +
                          wdro_side_gain(cost, (SideRange){length, WDRO_INFINITY},
                                         envelope->endless_slope);
}

static void add_concave(Envelope *envelope, const Rule *rule, double covered, SideRange *scratch) {
    bool box = isinf(wdro_move_exponent(envelope->ambiguity));
    double lines[2] = {0};
    int worst = 0;
    for (int cell = 0; cell < ENVELOPE_CELLS && cell_end(envelope, cell) <= covered; cell++) {
        lines[0] = lines[1];
        lines[1] =
            box ? 0 : rule_line(envelope, rule, tangent_kappa(envelope, cell_end(envelope, cell)));
        double bound =
            box ? box_cell_bound(envelope, cell, rule, scratch) : cell_bound(envelope, cell, lines);
        envelope->bounds[cell] = bound < envelope->bounds[cell] ? bound : envelope->bounds[cell];
    }
    if (covered >= envelope->longest) {
        envelope->tail = wdro_min(tail_bound(envelope, rule, scratch), envelope->tail);
    }
    for (int cell = 1; cell < ENVELOPE_CELLS; cell++) {
        worst = envelope->bounds[cell] >= envelope->bounds[worst] ? cell : worst;
    }
    envelope->bound = wdro_max(envelope->bounds[worst], envelope->tail);
    choose_length(envelope, cell_end(envelope, worst));
}

/* The norm of one number for each parameter: the larger of its sides'. */
static double add_to_norm(double sum, double up, double down, double p) {
    double size = wdro_max(wdro_max(up, down), 0);
    return isinf(p) ? wdro_max(sum, size) : sum + wdro_power(size, p);
}

static void find_longest_move(Envelope *envelope) {
    double p = wdro_move_exponent(envelope->ambiguity);
    double q = wdro_slope_exponent(envelope->ambiguity);
    double rooms = 0;
    double slopes = 0;
    bool endless = false;
    for (int side = 0; side < envelope->sides; side += 2) {
        double room[2];
        double slope[2];
        for (int s = 0; s < 2; s++) {
            SideRange range = envelope->ranges[side + s];
            endless = endless || isinf(range.room);
            room[s] = range.start + (isinf(range.room) ? 0 : range.room);
            slope[s] = isinf(range.room) ? envelope->recession_slope[side + s] : 0;
        }
        rooms = add_to_norm(rooms, room[0], room[1], p);
        slopes = add_to_norm(slopes, slope[0], slope[1], q);
    }
    envelope->endless_slope = isinf(q) ? slopes : pow(slopes, 1 / q);
    envelope->longest = isinf(p) ? rooms : pow(rooms, 1 / p);
    envelope->longest *= endless ? ENVELOPE_TAIL_START : 1;
    envelope->longest = envelope->longest > 0 ? envelope->longest : 1;
}

void wdro_envelope_start(Envelope *envelope) {
    double length = envelope->good_length;
    double slope = envelope->good_slope;
    envelope->sides = 2 * envelope->ambiguity->problem->parameters;
    double p = wdro_move_exponent(envelope->ambiguity);
    double order = wdro_transport_exponent(envelope->ambiguity);
    envelope->bound = envelope->tail = envelope->room = WDRO_INFINITY;
    envelope->excess = 0;
    if (wdro_is_separable(envelope->ambiguity)) {
        envelope->cost =
            isinf(order) ? (SeparableCost){1, 0} : (SeparableCost){order, envelope->lambda};
    } else if (psi_is_concave(envelope)) {
        wdro_fill(ENVELOPE_CELLS, WDRO_INFINITY, envelope->bounds);
        find_longest_move(envelope);
        choose_length(envelope, length > 0 ? length : envelope->longest);
    } else {
        choose_kappa(envelope, length * slope > 0 ? slope / (p * pow(length, p - 1)) : 1);
    }
}

bool wdro_envelope_add(Envelope *envelope, const Rule *rule, SideRange *scratch) {
    double kappa = envelope->cost.kappa;
    double room = envelope->room;
    if (isinf(rule->cost)) {
        return false;
    }
    if (wdro_is_separable(envelope->ambiguity)) {
        double payment = wdro_rule_payment(rule, envelope->ranges, envelope->cost);
        for (int side = 0; side < envelope->sides; side++) {
            payment -= transport_at(envelope, envelope->ranges[side].start);
        }
        envelope->bound = wdro_min(payment, envelope->bound);
    } else if (psi_is_concave(envelope)) {
        double covered = WDRO_INFINITY;
        for (int side = 0; side < envelope->sides; side++) {
            bool cut_short = isinf(envelope->recession_slope[side]) &&
                             envelope->ranges[side].room > envelope->room;
            covered = cut_short ? envelope->room : covered;
        }
        add_concave(envelope, rule, covered, scratch);
    } else {
        add_convex(envelope, rule);
    }
    return fabs(envelope->cost.kappa - kappa) > 0.01 * kappa || envelope->room != room;
}
