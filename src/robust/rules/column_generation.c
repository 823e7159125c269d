/* Each round gives every side at most one new direction: from the pool if that promises enough, and
 * else from the pricing problem. */
#include "robust/rules/column_generation.h"

enum { POOL_SCAN_LENGTH = 100, STALL_ROUNDS = 4 };
/* Shares of the distance to the target: what the pool must predict to spare the pricing problems,
 * what those must predict to go on, and what STALL_ROUNDS rounds must achieve. */
#define POOL_SUFFICIENT_SHARE 0.3
#define PRICING_LEAST_SHARE 0.05
#define STALL_SHARE 0.02
/* Those rounds must also gain this share of the precision. */
#define PRECISION_SHARE 0.25

typedef struct {
    RuleLp *lp;
    const RuleRequest *request;
    RuleBasis *basis;
    int *added;
} Generation;

/* With no probability on it, a side could only gain by replacing its artificial direction. */
static bool length_is_dear(const RuleLp *lp, int side) {
    return isinf(lp->directions.recession_slope[side]) &&
           wdro_simplex_solution(lp->lp)->row_duals[lp->directions.rows + side] >
               FEASIBILITY_TOLERANCE;
}

static bool needs_pricing(const RuleLp *lp, int side) {
    return lp->lengths[side] > 0 && (lp->probability[side] > 0 || length_is_dear(lp, side));
}

/* The decrease that the duals predict if the direction takes the side's whole length. */
static double predicted_decrease(const Generation *run, int direction) {
    const RuleLp *lp = run->lp;
    const RuleDirection *candidate = &lp->directions.pool[direction];
    double reduced_cost = wdro_direction_reduced_cost(lp, run->request, run->basis, direction);
    bool useful = reduced_cost < -4 * FEASIBILITY_TOLERANCE &&
                  candidate->slope < lp->directions.recession_slope[candidate->side];
    return useful ? -reduced_cost * lp->lengths[candidate->side] : 0;
}

static double price_from_pool(const Generation *run, int side) {
    Directions *directions = &run->lp->directions;
    double most = 0;
    int before_best = WDRO_NONE;
    int previous = side;
    for (int seen = 0; seen < POOL_SCAN_LENGTH && directions->pool[previous].next != WDRO_NONE;
         seen++) {
        double decrease = predicted_decrease(run, directions->pool[previous].next);
        before_best = decrease > most ? previous : before_best;
        most = wdro_max(decrease, most);
        previous = directions->pool[previous].next;
    }
    if (before_best != WDRO_NONE) {
        run->added[side] = directions->pool[before_best].next;
        wdro_promote_direction(directions, before_best);
    }
    return most;
}

/* Returns the larger of `most` and the new direction's predicted decrease. */
static double price_at_weight(const Generation *run, int side, double weight, double most) {
    Directions *directions = &run->lp->directions;
    const SimplexSolution *optimum = wdro_simplex_solution(run->lp->lp);
    int direction = wdro_price_direction(directions, side, weight, optimum->row_duals, optimum->x,
                                         run->request->stop);
    double decrease = direction == WDRO_NONE ? 0 : predicted_decrease(run, direction);
    if (decrease > most) {
        wdro_keep_direction(directions);
        run->added[side] = direction;
    }
    return wdro_max(decrease, most);
}

/* The reduced cost is concave and piecewise linear in the slope: one LP for each piece. */
static double price_by_lp(const Generation *run, int side) {
    const RuleLp *lp = run->lp;
    double most = 0;
    for (int c = lp->side_start[side]; c < lp->side_start[side + 1]; c++) {
        if (lp->slope_row[c] != WDRO_NONE &&
            wdro_simplex_solution(lp->lp)->row_duals[lp->slope_row[c]] > 0) {
            double slope = lp->directions.pool[run->basis->columns[c].direction].slope;
            most = price_at_weight(run, side, wdro_slope_probability(lp, run->basis, side, slope),
                                   most);
        }
    }
    return most == 0 && length_is_dear(lp, side) ? price_at_weight(run, side, 0, 0) : most;
}

/* Sets run->added, and returns the predicted decrease. */
static double price_sides(const Generation *run, double wanted) {
    int sides = 2 * run->lp->rule.parameters;
    double decrease = 0;
    for (int side = 0; side < sides; side++) {
        run->added[side] = WDRO_NONE;
        decrease += needs_pricing(run->lp, side) ? price_from_pool(run, side) : 0;
    }
    if (decrease >= POOL_SUFFICIENT_SHARE * wanted) {
        return decrease;
    }
    for (int side = 0; side < sides && !wdro_should_stop(run->request->stop); side++) {
        if (run->added[side] == WDRO_NONE && needs_pricing(run->lp, side)) {
            decrease += price_by_lp(run, side);
        }
    }
    return decrease;
}

bool wdro_generate_rule(RuleLp *lp, const RuleRequest *request, RuleBasis *basis, int *added) {
    Generation run = {lp, request, basis, added};
    double earlier = WDRO_INFINITY;
    for (int round = 0;; round++) {
        double value = wdro_solve_restricted_master(lp, request, basis);
        double wanted = value - request->target;
        bool has_rule = isfinite(lp->rule.cost);
        if (isinf(value) || (has_rule && wanted <= 0) || round == request->rounds) {
            return isfinite(value);
        }
        if (round % STALL_ROUNDS == 0) {
            if (has_rule && earlier - value < wdro_max(STALL_SHARE * wanted,
                                                       PRECISION_SHARE * request->precision)) {
                return true;
            }
            earlier = value;
        }
        double decrease = price_sides(&run, has_rule ? wanted : 1 / FAR_BOUND);
        if ((has_rule && decrease < PRICING_LEAST_SHARE * wanted) || decrease == 0 ||
            wdro_exchange_directions(lp, basis, added) == 0) {
            return true;
        }
    }
}
