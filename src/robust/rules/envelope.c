/* Where psi is convex, one tangent bounds it from below everywhere, and the best one is searched
 * for. Where it is concave, the lengths are cut into cells, each with its own bound. */
#include "robust/rules/envelope.h"

#include <string.h>

/* Each cell ends this many times as far out as it begins, and the first at a millionth of the
 * longest move. One that matters is bounded in parts. */
#define ENVELOPE_CELL_RATIO 1.115
/* The search for the best tangent spans this factor either way. */
#define ENVELOPE_SEARCH_SPAN 1e4

enum { ENVELOPE_SEARCH_STEPS = 40, ENVELOPE_CELL_PARTS = 8 };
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
           (p * wdro_real_power(length, p));
}

static double cell_end(const Envelope *envelope, int cell) {
    return cell < 0 ? 0 : envelope->longest * pow(ENVELOPE_CELL_RATIO, cell + 1 - ENVELOPE_CELLS);
}

static double rule_line(const Envelope *envelope, const Rule *rule, double kappa) {
    SeparableCost cost = {wdro_move_exponent(envelope->ambiguity), kappa};
    double payment = wdro_rule_payment(rule, envelope->ranges, cost);
    for (int side = 0; side < envelope->sides; side++) {
        double start = envelope->ranges[side].start;
        payment -= start > 0 ? kappa * wdro_real_power(start, cost.p) : 0;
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
                       (isinf(p) ? 0 : envelope->cost.kappa * wdro_real_power(length, p));
}

/* The S at which a convex lambda psi has the slope kappa. */
static double tangent_power(const Envelope *envelope, double kappa) {
    double p = wdro_move_exponent(envelope->ambiguity);
    double order = wdro_transport_exponent(envelope->ambiguity);
    return isinf(order) ? 1 : pow(kappa * p / (order * envelope->lambda), p / (order - p));
}

/* The most that kappa S - lambda psi(S) comes to, which is there. */
static double psi_conjugate(const Envelope *envelope, double kappa) {
    double power = tangent_power(envelope, kappa);
    return kappa * power -
           transport_at(envelope, pow(power, 1 / wdro_move_exponent(envelope->ambiguity)));
}

static void choose_kappa(Envelope *envelope, double kappa) {
    envelope->cost = (SeparableCost){wdro_move_exponent(envelope->ambiguity), kappa};
    envelope->excess = -psi_conjugate(envelope, kappa);
}

/* Golden-section search on log kappa. */
static double convex_bound(const Envelope *envelope, const Rule *rule) {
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
    return least;
}

/* The best rule's bound is convex in kappa, and falls while the adversary moves farther than the
 * tangent's S. Returns what the next kappa may gain. */
static double bisect_kappa(Envelope *envelope, const Rule *rule) {
    double kappa = envelope->cost.kappa;
    double power = tangent_power(envelope, kappa);
    *(rule->mean_power > power ? &envelope->low : &envelope->high) = kappa;
    double next = kappa * wdro_clamp(sqrt(rule->mean_power / power), 0.5, 2);
    choose_kappa(envelope, envelope->low < next && next < envelope->high
                               ? next
                               : sqrt(envelope->low * envelope->high));
    return fabs((rule->mean_power - power) * (envelope->cost.kappa - kappa));
}

/* On the lengths between two ends. The lower of their tangents' lines, less lambda psi, is convex
 * on either side of the crossing. */
static double smooth_bound(const Envelope *envelope, const double ends[2], const double lines[2]) {
    double p = wdro_move_exponent(envelope->ambiguity);
    double kappas[2];
    double bound = -WDRO_INFINITY;
    for (int e = 0; e < 2; e++) {
        kappas[e] = tangent_kappa(envelope, ends[ends[e] > 0 ? e : 1]);

        bound = wdro_max(lines[e] + kappas[e] * wdro_real_power(ends[e], p) -
                             transport_at(envelope, ends[e]),
                         bound);
    }
    double crossing = ends[0] > 0 ? (lines[1] - lines[0]) / (kappas[0] - kappas[1]) : 0;
    crossing = wdro_clamp(crossing, wdro_real_power(ends[0], p), wdro_real_power(ends[1], p));
    double line = wdro_max(lines[0] + kappas[0] * crossing, lines[1] + kappas[1] * crossing);
    return wdro_max(line - transport_at(envelope, pow(crossing, 1 / p)), bound);
}

/* Under the maximum norm the rule's cost on the box of half-width r is convex in r, once the sides
 * that end between the two are taken at their ends. */
static double box_bound(const Envelope *envelope, const Rule *rule, const double ends[2],
                        SideRange *box) {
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

/* By one rule, in parts. */
static double cell_bound(const Envelope *envelope, const Rule *rule, int cell, int parts,
                         SideRange *scratch) {
    bool box = isinf(wdro_move_exponent(envelope->ambiguity));
    double start = cell_end(envelope, cell - 1);
    double width = (cell_end(envelope, cell) - start) / parts;
    double bound = -WDRO_INFINITY;
    for (int part = 0; part < parts; part++) {
        double ends[] = {start + part * width, start + (part + 1) * width};
        double lines[2] = {0};
        for (int e = 0; e < 2 && !box; e++) {
            lines[e] =
                rule_line(envelope, rule, tangent_kappa(envelope, ends[ends[e] > 0 ? e : 1]));
        }
        double here =
            box ? box_bound(envelope, rule, ends, scratch) : smooth_bound(envelope, ends, lines);
        bound = isnan(here) ? WDRO_INFINITY : wdro_max(here, bound);
    }
    return bound;
}

/* The two lines of a cell may come from different rules. */
static double coarse_bound(Envelope *envelope, const Rule *rule, int cell, SideRange *scratch) {
    if (isinf(wdro_move_exponent(envelope->ambiguity))) {
        return cell_bound(envelope, rule, cell, 1, scratch);
    }
    double ends[] = {cell_end(envelope, cell - 1), cell_end(envelope, cell)};
    envelope->lines[cell] = wdro_min(rule_line(envelope, rule, tangent_kappa(envelope, ends[1])),
                                     envelope->lines[cell]);
    return smooth_bound(envelope, ends,
                        (double[]){envelope->lines[cell - (cell > 0)], envelope->lines[cell]});
}

static void choose_cell(Envelope *envelope, int cell) {
    envelope->tried[cell] = true;
    choose_length(envelope, cell_end(envelope, cell));
}

/* The next rule is for an end of the worst cell. Returns whether there is one that has had none. */
static bool add_concave(Envelope *envelope, const Rule *rule, double covered, SideRange *scratch) {
    double *bounds = envelope->bounds;
    for (int cell = 0; cell < ENVELOPE_CELLS && cell_end(envelope, cell) <= covered; cell++) {
        double bound = coarse_bound(envelope, rule, cell, scratch);
        bounds[cell] = bound < bounds[cell] ? bound : bounds[cell];
    }
    if (covered >= envelope->longest) {
        envelope->tail = wdro_min(tail_bound(envelope, rule, scratch), envelope->tail);
    }
    int worst = 0;
    for (int cell = 0; cell < ENVELOPE_CELLS; cell++) {
        double transport = transport_at(envelope, cell_end(envelope, cell));
        if (bounds[cell] > envelope->target && cell_end(envelope, cell) <= covered &&
            (ENVELOPE_CELL_RATIO - 1) * transport > envelope->precision) {
            bounds[cell] = wdro_min(cell_bound(envelope, rule, cell, ENVELOPE_CELL_PARTS, scratch),
                                    bounds[cell]);
        }
        worst = bounds[cell] >= bounds[worst] ? cell : worst;
    }
    envelope->bound = wdro_max(bounds[worst], envelope->tail);
    worst -= envelope->tried[worst] && worst > 0;
    bool untried = !envelope->tried[worst];
    choose_cell(envelope, worst);
    return untried;
}

/* The norm of one number for each parameter: the larger of its sides'. */
static double add_to_norm(double sum, double up, double down, double p) {
    double size = wdro_max(wdro_max(up, down), 0);
    return isinf(p) ? wdro_max(sum, size) : sum + wdro_real_power(size, p);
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

void wdro_envelope_start(Envelope *envelope, double kappa) {
    double length = envelope->good_length;
    double slope = envelope->good_slope;
    envelope->sides = 2 * envelope->ambiguity->problem->parameters;
    double p = wdro_move_exponent(envelope->ambiguity);
    double order = wdro_transport_exponent(envelope->ambiguity);
    envelope->bound = envelope->tail = envelope->room = WDRO_INFINITY;
    envelope->excess = envelope->low = 0;
    envelope->high = WDRO_INFINITY;

    if (wdro_is_separable(envelope->ambiguity)) {
        envelope->cost =
            isinf(order) ? (SeparableCost){1, 0} : (SeparableCost){order, envelope->lambda};
    } else if (psi_is_concave(envelope)) {
        wdro_fill(ENVELOPE_CELLS, WDRO_INFINITY, envelope->bounds);
        find_longest_move(envelope);
        wdro_fill(ENVELOPE_CELLS, WDRO_INFINITY, envelope->lines);
        memset(envelope->tried, 0, sizeof envelope->tried);
        double cells_below =
            length > 0 ? log(envelope->longest / length) / log(ENVELOPE_CELL_RATIO) : 0;
        choose_cell(envelope,
                    ENVELOPE_CELLS - 1 - (int)wdro_clamp(cells_below, 0, ENVELOPE_CELLS - 1));
    } else {
        double guess = length * slope > 0 ? slope / (p * pow(length, p - 1)) : 1;

        choose_kappa(envelope, kappa > 0 ? kappa : guess);
    }
}

/* How far the rule is feasible, if that is not as far as every side goes. */
static double covered_length(const Envelope *envelope) {
    for (int side = 0; side < envelope->sides; side++) {
        if (isinf(envelope->recession_slope[side]) &&
            envelope->ranges[side].room > envelope->room) {
            return envelope->room;
        }
    }
    return WDRO_INFINITY;
}

bool wdro_envelope_add(Envelope *envelope, const Rule *rule, SideRange *scratch) {
    if (isinf(rule->cost)) {
        return false;
    }
    if (wdro_is_separable(envelope->ambiguity)) {
        envelope->bound = wdro_rule_payment(rule, envelope->ranges, envelope->cost);
        for (int side = 0; side < envelope->sides; side++) {
            envelope->bound -= transport_at(envelope, envelope->ranges[side].start);
        }
        return false;
    }
    if (psi_is_concave(envelope)) {
        return add_concave(envelope, rule, covered_length(envelope), scratch);
    }
    envelope->bound = wdro_min(convex_bound(envelope, rule), envelope->bound);
    return bisect_kappa(envelope, rule) > envelope->precision;
}
