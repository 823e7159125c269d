/* The state of branch and bound, and the relaxations that all its parts solve.
 *
 * Local searches of the dual polyhedron value a decision from below. The best decision by that
 * measure is the candidate; only a global search, which is far dearer, makes it the incumbent. So
 * a node that cannot beat the incumbent is closed, while one that cannot beat the candidate waits
 * for the proof. Where no search is needed, there is never a candidate. */
#ifndef WDRO_ROBUST_INTEGER_SEARCH_H
#define WDRO_ROBUST_INTEGER_SEARCH_H

#include "robust/formulation/relaxation.h"
#include "robust/integer/tree.h"

/* What branching on a variable has raised the bound by, for each unit of distance. */
typedef struct {
    double sum[2]; /* down, up */
    int count[2];
} PseudoCost;

typedef struct {
    Instance *instance;
    Request request;    /* the caller's */
    Solution *solution; /* the caller's: the incumbent, and the bounds */
    double precision;   /* the gap that the incumbent's own solve counted as closed */
    double *candidate;  /* a point */
    double estimate;    /* of its objective; infinite if there is none */
    Relaxation relaxation;
    Domain domain;
    Tree tree, neighbourhood; /* the whole search, and a heuristic one near the best decision */
    Box box;                  /* of the node or dive at hand, */
    double *point;            /* and its relaxed solution */
    double *root_point;       /* the root's */
    Box saved, relaxed;       /* scratch: for a step that may be taken back, and for a request */
    PseudoCost *pseudo_costs; /* [first + 1] the last is over all variables */
    double *scores;           /* [first] scratch */
    double work;              /* relaxations solved */
    double probe_work;        /* those for strong branching */
    double cut_progress, cut_credit; /* see search.c */
    bool trouble;                    /* a leaf was abandoned for its numerics */
} Search;

/* A node whose bound reaches this is closed. */
double wdro_cutoff(const Search *search);

/* The same, if the candidate is as good as it seems. */
double wdro_target(const Search *search);

static inline bool wdro_has_candidate(const Search *search) {
    return search->estimate < wdro_cutoff(search);
}

/* The candidate, or else the incumbent; NULL if there is neither. */
const double *wdro_best_decision(const Search *search);

/* Whether the caller's time or iterations are used up. */
bool wdro_search_is_over(const Search *search);

/* A lower bound in the box: infinite if it is empty, NAN if the solve failed or was stopped. The
 * relaxation holds the minimizer. */
double wdro_bound_box(Search *search, Box box);

/* The same for search->box, with a round of cuts if one is due. It sets search->point. */
double wdro_bound_node(Search *search);

/* Solves the continuous problem in the box to a relative gap, or until its bound reaches the
 * cutoff. Returns whether the relaxation's upper bound is proven. */
bool wdro_solve_box(Search *search, Box box, bool prove, EarlyExit early);

/* The number of the point's integer variables that are fractional. */
int wdro_count_fractional(const Search *search, const double *point);

/* Narrows the box to where the relaxation's reduced costs leave room below the incumbent. False if
 * nothing is left. */
bool wdro_fix_by_reduced_costs(Search *search, Box box, double bound);

#endif
