/* A global search in progress: the incumbent, and the connected component now being searched. */
#ifndef WDRO_NORMMAX_GLOBAL_SEARCH_H
#define WDRO_NORMMAX_GLOBAL_SEARCH_H

#include "normmax/search.h"

typedef struct {
    NormMax *search;
    const NormObjective *objective;
    const ProofLimits *limits;
    double *incumbent;      /* [columns] a point of P */
    double value;           /* f(incumbent) */
    int component;          /* WDRO_NONE for the whole problem */
    double component_value; /* f(incumbent), over this component alone */
    double tolerance_share; /* of the gap tolerance, for one component */
    double rounding;        /* the least gap tolerance */
    double cutoff;          /* a region whose bound is no higher needs no search */
    bool off_vertex;        /* `incumbent` may have left the vertices */
    wdro_status status;     /* WDRO_LIMIT: stopped or satisfied; WDRO_UNBOUNDED: `trial` is a ray */
} GlobalSearch;

static inline bool wdro_global_has_column(const GlobalSearch *global, int j) {
    return global->component == WDRO_NONE ||
           global->search->column_component[j] == global->component;
}

static inline bool wdro_global_has_coordinate(const GlobalSearch *global, int k) {
    return global->component == WDRO_NONE ||
           global->search->coordinate_component[k] == global->component;
}

/* components.c */

/* Labels the connected components of the problem; each is named after one of its columns. */
void wdro_find_components(NormMax *search);
/* a'p over the current component's columns. */
double wdro_global_linear_value(const GlobalSearch *global, const double *point);
double wdro_global_gap_tolerance(const GlobalSearch *global, double value);
void wdro_global_enter(GlobalSearch *global, int component);
/* Takes the component's columns from this point of P, if they are better than the incumbent. */
void wdro_global_offer(GlobalSearch *global, const double *point);
/* Offers the vertex that maximizes (a + C'gradient)'p. If there is none, sets the status. */
bool wdro_global_try_gradient(GlobalSearch *global);
/* Whether the search must end; looks at the clock. */
bool wdro_global_halted(GlobalSearch *global);

/* axes.c */

/* Maximizes sign t_k over P, into `trial`. */
wdro_status wdro_axes_maximize(NormMax *search, int k, double sign);
/* Makes `axes` current. False if an LP fails. */
bool wdro_axes_prepare(NormMax *search, AxesKind kind, bool own_units);

/* Each of these searches the current component and returns a bound on its maximum. */

/* branch_and_bound.c: any polyhedron. */
double wdro_branch_and_bound(GlobalSearch *global);
/* projective.c: GAIN_NORM with a linear term, where C p is unbounded. */
double wdro_projective_search(GlobalSearch *global);
/* box_search.c: a box. */
double wdro_box_search(GlobalSearch *global);

#endif
