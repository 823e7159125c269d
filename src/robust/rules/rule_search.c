/* Best-first search. A node keeps only its last split, and its intervals are read off its path. */
#include "robust/rules/rule_search.h"

#include "robust/rules/column_generation.h"

#include <string.h>

enum { RULE_MAX_NODES = 4096, RULE_BASIS_BYTES = 1 << 26, RULE_MAX_SURROGATES = 32 };
enum { RULE_PRICE_STEPS = 6 };
/* A split leaves at least this share of an interval on either side. */
#define RULE_LEAST_SHARE 0.1

void wdro_rule_search_carve(RuleSearch *search, Arena *arena, const Instance *instance,
                            const Recourse *recourse) {
    int d = instance->model.parameters;
    *search = (RuleSearch){.instance = instance};
    wdro_rule_lp_carve(&search->lp, arena, instance, recourse);
    size_t statuses = wdro_rule_status_count(&search->lp);
    size_t bytes = statuses + (size_t)search->lp.capacity * sizeof(RuleColumn);
    search->basis_count =
        wdro_min_int(instance->samples.capacity, (int)(RULE_BASIS_BYTES / bytes) + 1);
    search->bases = WDRO_TAKE(arena, RuleBasis, search->basis_count + 1);
    for (int b = 0; b <= search->basis_count; b++) {
        RuleBasis basis = {.columns = WDRO_TAKE(arena, RuleColumn, search->lp.capacity)};
        basis.statuses = WDRO_TAKE(arena, unsigned char, statuses);
        if (search->bases) {
            search->bases[b] = basis;
        }
    }
    search->nodes = WDRO_TAKE(arena, RuleNode, RULE_MAX_NODES);
    search->ranges = WDRO_TAKE(arena, SideRange, 2 * d);
    search->clipped = WDRO_TAKE(arena, SideRange, 2 * d);
    search->point = WDRO_TAKE(arena, double, d + 1);
    search->move = WDRO_TAKE(arena, double, d);
    search->bracket_moves = WDRO_TAKE(arena, double, 4 * d);
    search->far_slopes = WDRO_TAKE(arena, double, 2 * d);
    wdro_row_prices_carve(&search->prices, arena, instance);
    search->added = WDRO_TAKE(arena, int, 2 * d);
}

static void forget_rule_bases(RuleSearch *search) {
    for (int b = 0; b < search->basis_count; b++) {
        search->bases[b].count = 0;
    }
    search->latest = NULL;
}

bool wdro_rule_search_set_decision(RuleSearch *search, const Stop *stop) {
    const Ambiguity *ambiguity = &search->instance->ambiguity;
    Directions *directions = &search->lp.directions;
    int d = search->instance->model.parameters;
    if (!search->loaded) {
        wdro_directions_load(directions, search->lp.entries);
        forget_rule_bases(search);
        search->loaded = true;
    }
    search->lipschitz = WDRO_INFINITY;
    if (!wdro_directions_set_decision(directions, stop)) {
        return false;
    }
    for (int k = 0; k < d; k++) {
        const double *slopes = directions->recession_slope + wdro_at(k, 2);
        search->move[k] = wdro_max(wdro_max(slopes[0], slopes[1]), 0);
    }
    if (isfinite(wdro_max_abs(d, search->move))) {
        search->lipschitz = wdro_norm(d, search->move, wdro_slope_exponent(ambiguity));
    }
    return true;
}

/* At order 2, the last step of a longer move than slope / (2 lambda) costs more than it gains. */
double wdro_useful_room(const RuleSearch *search, int side, double value, double lambda) {
    const Ambiguity *ambiguity = &search->instance->ambiguity;
    double longest = !wdro_has_lambda(ambiguity)               ? wdro_longest_move(ambiguity, 1)
                     : wdro_has_quadratic_transport(ambiguity) ? search->lipschitz / (2 * lambda)
                                                               : WDRO_INFINITY;
    return wdro_min(wdro_distance_to_bound(ambiguity, side / 2, value, wdro_side_sign(side)),
                    longest);
}

static bool has_support_rows(const RuleSearch *search) {
    return wdro_support_row_count(&search->instance->ambiguity) > 0;
}

void wdro_rule_search_start(RuleSearch *search, int sample, double lambda, double length,
                            double slope) {
    search->sample = sample;
    search->envelope.ambiguity = &search->instance->ambiguity;
    search->envelope.ranges = search->ranges;
    search->envelope.recession_slope = search->far_slopes;
    search->envelope.lambda = lambda;
    search->envelope.good_length = length;
    search->envelope.good_slope = slope;
    search->nodes[0] = (RuleNode){WDRO_NONE, NODE_OPEN, .bound = WDRO_INFINITY};
    search->node_count = 1;
    wdro_fill(2 * search->lp.rule.parameters, 0, search->lp.shifts);
    if (has_support_rows(search)) {
        wdro_get_sample(&search->instance->samples, sample, search->point);
        wdro_row_prices_start(&search->prices, search->point);
    }
    if (wdro_directions_make_room(&search->lp.directions)) {
        forget_rule_bases(search);
    }
}

/* Against a linear, separable cost the worst move in a box is all or nothing on each side. */
static bool moves_are_extreme(const RuleSearch *search) {
    const Ambiguity *ambiguity = &search->instance->ambiguity;
    return wdro_is_separable(ambiguity) && !wdro_has_quadratic_transport(ambiguity) &&
           !has_support_rows(search);
}

/* Sets search->ranges and search->point. Until the end, a range holds its two ends. */
static void enter_node(RuleSearch *search, int node) {
    const Instance *instance = search->instance;
    int sides = 2 * instance->model.parameters;
    SideRange *ranges = search->ranges;
    wdro_get_sample(&instance->samples, search->sample, search->point);
    for (int side = 0; side < sides; side++) {
        ranges[side] = (SideRange){
            0, wdro_useful_room(search, side, search->point[side / 2], search->envelope.lambda)};
    }
    for (; node > 0; node = search->nodes[node].parent) {
        const RuleNode *parent = &search->nodes[search->nodes[node].parent];
        SideRange *range = &ranges[parent->side];
        if (node % 2) {
            range->room = moves_are_extreme(search) ? 0 : wdro_min(parent->cut, range->room);
        } else {
            range->start =
                moves_are_extreme(search) ? range->room : wdro_max(parent->cut, range->start);
            ranges[parent->side ^ 1].room = 0;
        }
    }
    for (int side = 0; side < sides; side++) {
        ranges[side].room = wdro_max(ranges[side].room - ranges[side].start, 0);
        search->point[side / 2] +=
            wdro_side_sign(side) * instance->ambiguity.step[side / 2] * ranges[side].start;
    }
}

static void copy_rule_basis(const RuleSearch *search, const RuleBasis *from, RuleBasis *to) {
    to->kappa = from->kappa;
    to->count = from->count;
    memcpy(to->columns, from->columns, (size_t)from->count * sizeof *from->columns);
    memcpy(to->statuses, from->statuses, wdro_rule_status_count(&search->lp));
}

/* The root keeps the sample's own basis, once it has priced directions for it. The other nodes go
 * on from each other's. */
static RuleBasis *node_basis(RuleSearch *search, int node, bool prices) {
    RuleBasis *own = &search->bases[search->sample % search->basis_count];
    RuleBasis *shared = &search->bases[search->basis_count];
    RuleBasis *basis = node == 0 && (prices || own->count > 0) ? own : shared;
    if (node == 0 && own->count == 0 && search->latest) {
        copy_rule_basis(search, search->latest, basis);
    } else if (node == 0 && own->count == 0) {
        wdro_clear_rule_basis(&search->lp, basis);
    } else if (node == 2 && own->count > 0) {
        copy_rule_basis(search, own, shared);
    }
    search->latest = basis == own ? own : search->latest;
    return basis;
}

/* Keeps the last LP's moves as one end of the bracket around the best kappa. Returns those of the
 * other end, with which the adversary mixes them; or the same ones, if there is no bracket. */
static const double *bracket_moves(RuleSearch *search, double kappa) {
    const Envelope *envelope = &search->envelope;
    int sides = 2 * search->lp.rule.parameters;
    bool low = kappa == envelope->low;
    bool bracketed = envelope->low > 0 && isfinite(envelope->high);
    wdro_copy(sides, search->lp.mean_move, search->bracket_moves + wdro_at(low, sides));
    return search->bracket_moves + wdro_at(low != bracketed, sides);
}

/* Sets search->move, and where to split the node. */
static void read_adversary(RuleSearch *search, RuleNode *node, const double *other_moves) {
    const RuleLp *lp = &search->lp;
    double most = 0;
    wdro_fill(lp->rule.parameters, 0, search->move);
    node->state = NODE_FINAL;
    for (int side = 0; side < 2 * lp->rule.parameters; side++) {
        double start = search->ranges[side].start;
        double length = wdro_max(lp->lengths[side], other_moves[side]);
        double mean = (lp->mean_move[side] + other_moves[side]) / 2;
        double spread = wdro_max(lp->spread[side], fabs(mean - other_moves[side]));
        search->move[side / 2] += wdro_side_sign(side) * (start + lp->mean_move[side]);
        if (spread > wdro_max(most, FEASIBILITY_TOLERANCE * length)) {
            most = spread;
            node->state = NODE_BOUNDED;
            node->side = side;
            node->cut = start + wdro_clamp(mean, RULE_LEAST_SHARE * length,
                                           (1 - RULE_LEAST_SHARE) * length);
        }
    }
}

/* Solves the separable problem that the envelope asks for. */
static bool solve_surrogate(RuleSearch *search, RuleRequest request, RuleBasis *basis) {
    const Envelope *envelope = &search->envelope;
    request.cost = envelope->cost;
    request.target += envelope->excess;
    for (int side = 0; side < 2 * search->lp.rule.parameters; side++) {
        SideRange range = search->ranges[side];
        search->clipped[side] = (SideRange){range.start, wdro_min(range.room, envelope->room)};
        request.target += request.cost.kappa * wdro_real_power(range.start, request.cost.p);
    }
    return wdro_generate_rule(&search->lp, &request, basis, search->added);
}

/* The node's bound at the LP's shifts. */
static void bound_on_box(RuleSearch *search, RuleNode *node, RuleBasis *basis,
                         RuleRequest request) {
    for (int side = 0; side < 2 * search->lp.rule.parameters; side++) {
        search->far_slopes[side] =
            search->lp.directions.recession_slope[side] + search->lp.shifts[side];
    }
    search->envelope.target = request.target;
    search->envelope.precision = request.precision;
    wdro_envelope_start(&search->envelope, basis->kappa);
    node->state = NODE_FINAL;
    for (int solves = 0; solves < RULE_MAX_SURROGATES && solve_surrogate(search, request, basis);
         solves++) {

        bool more = wdro_envelope_add(&search->envelope, &search->lp.rule, search->clipped);
        read_adversary(search, node, bracket_moves(search, basis->kappa));
        node->bound = wdro_min(search->envelope.bound, node->bound);
        if (!more || node->bound <= request.target || request.rounds == 0) {
            break;
        }
    }
}

static void bound_node(RuleSearch *search, int index, RuleRequest request) {
    RuleNode *node = &search->nodes[index];
    RuleBasis *basis = node_basis(search, index, request.rounds > 0);
    enter_node(search, index);
    if (!has_support_rows(search)) {
        bound_on_box(search, node, basis, request);
        return;
    }
    wdro_row_prices_restart(&search->prices);
    bool more = true;
    for (int step = 0; step < RULE_PRICE_STEPS && more; step++) {
        wdro_apply_row_prices(&search->prices, search->ranges, &search->lp);
        bound_on_box(search, node, basis, request);
        more = wdro_improve_row_prices(&search->prices, search->envelope.bound, search->move,
                                       request.target, request.precision) &&
               request.rounds > 0 && !wdro_should_stop(request.stop);
    }
}

static int highest_leaf(const RuleSearch *search) {
    int highest = search->node_count - 1;
    for (int n = 0; n < search->node_count; n++) {
        const RuleNode *node = &search->nodes[n];
        highest =
            node->state != NODE_SPLIT && node->bound > search->nodes[highest].bound ? n : highest;
    }
    return highest;
}

bool wdro_rule_search_step(RuleSearch *search, double value, double tolerance, int rounds,
                           const Stop *stop) {
    int index = highest_leaf(search);
    RuleNode *node = &search->nodes[index];
    if (node->state == NODE_BOUNDED && search->node_count + 2 <= RULE_MAX_NODES) {
        node->state = NODE_SPLIT;
        for (int child = 0; child < 2; child++) {
            search->nodes[search->node_count++] =
                (RuleNode){index, NODE_OPEN, .bound = node->bound};
        }
        index = search->node_count - 1;
    }
    if (search->nodes[index].state != NODE_OPEN) {
        return false;
    }
    bound_node(search, index,
               (RuleRequest){search->point, search->clipped, .target = value + tolerance,
                             .precision = tolerance, .rounds = rounds, .stop = stop});
    return true;
}

double wdro_rule_search_bound(const RuleSearch *search) {
    return search->nodes[highest_leaf(search)].bound;
}
