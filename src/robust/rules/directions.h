/* The directions that a decision rule is made of.
 *
 * With a slack for each inequality, the second stage is W y = g, l <= y <= u. A direction Y for a
 * side of parameter k answers a unit move: W Y = +-dg/dmove_k. It has the slope z'Y, and it uses up
 * distance to the bounds that it moves towards. A recession direction uses up none.
 *
 * A rule that may follow Y for the length t has to start at y = w + t a, where w is within the
 * bounds and a is what Y takes from the lower bounds (or gives to a sole upper bound). So a
 * direction is kept as the column (W a, |Y| where y has two bounds), with the cost z'a. None of
 * this depends on the sample, so all samples share one pool. */
#ifndef WDRO_ROBUST_RULES_DIRECTIONS_H
#define WDRO_ROBUST_RULES_DIRECTIONS_H

#include "lp/lu/sparse.h"
#include "robust/recourse/recourse.h"

typedef struct {
    int side; /* as in support.h; WDRO_NONE once x has changed what the side needs */
    int next; /* the side's directions form a list, the most recently used first */
    double slope, cost;
} RuleDirection;

typedef struct {
    const Instance *instance;
    const Recourse *recourse;
    /* The second stage in standard form. Its rows go on with one for each y with two bounds. */
    int variables, rows;
    PackedLines matrix;           /* W, by columns */
    double *cost, *lower, *upper; /* [variables] */
    int *range_row;               /* [variables] or WDRO_NONE */
    /* The pricing problem, over the positive and the negative part of Y. */
    Simplex *lp;
    unsigned char *bases; /* where each side's last solve ended */
    int solves;
    double pivots[2]; /* the recent mean, from the last solve's basis and from the side's own */
    double *prices;
    double *gradients;       /* [parameters * (model rows + 1)] dg/dmove_k, one k after another */
    double *recession_slope; /* [sides] the least slope of a recession direction, or infinite */
    bool has_decision;
    /* The pool. RuleDirection s < sides is the side's recession direction, whose column is empty.
     */
    int capacity, entry_capacity, count;
    RuleDirection *pool;
    PackedLines columns;
    double *dense; /* [rows] scratch */
} Directions;

/* The most variables, rows and entries that the standard form can have. */
SimplexShape wdro_standard_shape(const Instance *instance);

void wdro_directions_carve(Directions *directions, Arena *arena, const Instance *instance,
                           const Recourse *recourse);

/* Call it whenever the model has been compiled. `entries` is scratch for twice the standard form's.
 */
void wdro_directions_load(Directions *directions, wdro_entry *entries);

/* Follows the recourse's decision. False if an LP was stopped or failed. */
bool wdro_directions_set_decision(Directions *directions, const Stop *stop);

/* Empties a pool that is nearly full, and returns whether it did. */
bool wdro_directions_make_room(Directions *directions);

/* Moves the direction that follows `previous` to the head of its side's list. */
void wdro_promote_direction(Directions *directions, int previous);

/* The cost of what a direction uses up, at these duals of the standard form's rows. */
static inline double wdro_direction_price(const Directions *directions, int direction,
                                          const double *duals) {
    const PackedLines *columns = &directions->columns;
    return directions->pool[direction].cost - wdro_packed_gather(columns, columns->start[direction],
                                                                 columns->start[direction + 1],
                                                                 duals);
}

/* The pricing problem: the direction that minimizes its price plus `weight` (0 to 1) times its
 * slope. `w` is the rule's present start. The result is the pool's next entry, which
 * wdro_keep_direction makes lasting; WDRO_NONE if there is none. */
int wdro_price_direction(Directions *directions, int side, double weight, const double *duals,
                         const double *w, const Stop *stop);
void wdro_keep_direction(Directions *directions);

#endif
