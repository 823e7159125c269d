/* An upper bound on one sample's payment, by decision rules and branch and bound on the move.
 *
 * A node confines each side's length to an interval. Its bound is that of the best rule there, and
 * it is split on the side where the LP's adversary hedges most between short and long moves. */
#ifndef WDRO_ROBUST_RULES_RULE_SEARCH_H
#define WDRO_ROBUST_RULES_RULE_SEARCH_H

#include "robust/rules/envelope.h"
#include "robust/rules/row_prices.h"

typedef enum { NODE_OPEN, NODE_BOUNDED, NODE_SPLIT, NODE_FINAL } NodeState;

/* The children of a node are its next two: the lengths up to `cut`, and those from there on. */
typedef struct {
    int parent;
    NodeState state;
    int side; /* where to split it */
    double cut, bound;
} RuleNode;

typedef struct {
    const Instance *instance;
    RuleLp lp;
    Envelope envelope;
    RowPrices prices;
    bool loaded;
    double lipschitz; /* the norm of the recession slopes; may be infinite */
    int basis_count;  /* the samples take these in turn; one more is for the nodes */
    RuleBasis *bases;
    const RuleBasis *latest; /* the start for a sample that has no basis yet */
    /* The search that is running. */
    int sample, node_count;
    RuleNode *nodes;
    SideRange *ranges, *clipped; /* [sides] */
    double *point;               /* [parameters + 1] the sample, at the node's starts */
    double *move;                /* [parameters] the move that the last LP's duals suggest */
    double *bracket_moves; /* [2 * sides] the mean moves at the envelope's high kappa, then its low
                              one */
    double *far_slopes;    /* [sides] the recession slopes, with the LP's shifts */
    int *added;            /* [sides] scratch */
} RuleSearch;

void wdro_rule_search_carve(RuleSearch *search, Arena *arena, const Instance *instance,
                            const Recourse *recourse);

/* Follows the recourse's decision; after a change of the model, `loaded` must have been cleared.
 * False if that was stopped or failed. */
bool wdro_rule_search_set_decision(RuleSearch *search, const Stop *stop);

/* The longest move on a side that can pay; may be infinite. */
double wdro_useful_room(const RuleSearch *search, int side, double value, double lambda);

/* `length` and `slope` are the norms of a good move and of its slope. */
void wdro_rule_search_start(RuleSearch *search, int sample, double lambda, double length,
                            double slope);

/* Bounds one more node, with at most so many rounds of pricing, or until its bound is within the
 * tolerance of a known value. False if no node is left that could lower the bound. */
bool wdro_rule_search_step(RuleSearch *search, double value, double tolerance, int rounds,
                           const Stop *stop);

/* The largest bound among the leaves. */
double wdro_rule_search_bound(const RuleSearch *search);

#endif
