/* A spatial branch and bound in progress: the current box of ranges, and the path to it. */
#ifndef WDRO_NORMMAX_SPATIAL_BRANCH_H
#define WDRO_NORMMAX_SPATIAL_BRANCH_H

#include "normmax/global_search.h"
#include "normmax/spatial/lagrangian.h"

/* One split, or one bound tightening, on the current path. */
typedef struct {
    int axis;
    bool pending;    /* the other half is still to be searched */
    bool took_upper; /* the half being searched */
    double outer;    /* the end of the range that the split replaced */
    double bound;    /* on both halves */
} BranchStep;

typedef struct {
    GlobalSearch *global;
    Secants secants;
    Lagrangian *relaxation; /* for GAIN_SUPPORT; else NULL */
    double *t;              /* [dimension] the axes at the last LP's solution */
    int *row;      /* [dimension] each axis's row in the LP, once it is split; or WDRO_NONE */
    int *identity; /* [columns] 0, 1, 2, ... */
    bool *drop;    /* [rows + dimension] */
    BranchStep *path;
    int depth, capacity;
} Branch;

static inline const double *wdro_branch_axis(const Branch *branch, int i) {
    const NormMax *search = branch->global->search;
    return search->axes.rows + wdro_at(branch->secants.axis[i], search->columns);
}

/* Whether f grows without end along the ray in `trial`. */
bool wdro_trial_grows(const GlobalSearch *global);

/* Maximizes the linear term plus the secants over the current box, into `trial`. */
wdro_status wdro_branch_solve(const Branch *branch);

/* A bound on f over the current box from one LP. `least` gets the value of its solution with the
 * power in place of the line over it: no other line can give a lower bound than that. */
double wdro_branch_relax(Branch *branch, double *least);

/* support_bound.c: a bound on f over the current box for GAIN_SUPPORT, and where to split it. */
double wdro_branch_bound_support_box(Branch *branch, SecantSplit *split);

#endif
