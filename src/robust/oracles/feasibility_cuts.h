/* Turns the recourse LP's dual vertices and rays into cuts for the master. */
#ifndef WDRO_ROBUST_ORACLES_FEASIBILITY_CUTS_H
#define WDRO_ROBUST_ORACLES_FEASIBILITY_CUTS_H

#include "robust/benders/master.h"
#include "robust/recourse/recourse.h"

/* How hard to look for the worst case at the master's trial point. */
typedef struct {
    bool proof;           /* prove the result; otherwise local searches will do */
    bool final;           /* this very point is wanted, and no cuts towards a better one */
    double gap_tolerance; /* how much of the objective a proof may leave in doubt */
    const Stop *stop;     /* ends a proof early, with a looser bound */
    const Stop *abandon;  /* ends the whole judgement */
} OracleRequest;

/* How a judgement of the trial point came out. The cuts that it found are in the master. */
typedef struct {
    /* Optimal: the point has a finite cost, as far as is known. Infeasible: it was cut off.
     * Unbounded: the second stage is. Otherwise the work was stopped or failed. */
    wdro_status status;
    double gap; /* the true cost exceeds the master's estimate by at most this; may be infinite */
    bool exact; /* more effort at this point would bring nothing */
} OracleResult;

enum { SEPARATOR_MAX_RAYS = 24 };

typedef struct {
    const Instance *instance;
    Recourse *recourse;
    Master *master;
    int ray_count;                     /* rays that have cut off the trial point */
    uint32_t rays[SEPARATOR_MAX_RAYS]; /* their hashes */
    /* [first + 2] duals: rays r for which C(x) r = 0 has been required. Each removes a dimension.
     */
    double *equality_rays;
    int equality_ray_count;
    double excess;                 /* how far the last ray's cut was from holding */
    double *cut;                   /* scratch: a cut, */
    double *slope, *move, *sample; /* three times [parameters + 1], */
    double *reduced_costs;         /* and [second] */
} Separator;

void wdro_separator_carve(Separator *separator, Arena *arena, const Instance *instance,
                          Recourse *recourse, Master *master);

/* Begins a round of cuts at the master's trial point. */
void wdro_separator_begin(Separator *separator);

/* Sets and returns separator->slope: the gradient of dual'g in the move. */
const double *wdro_slope_in_move(Separator *separator, const double *dual);

/* The dual objective at a sample, at the current decision. */
double wdro_dual_value(Separator *separator, const double *dual, const double *sample);

/* Moves the sample to where the dual gains most by it, and returns the transport cost. */
double wdro_worst_perturbation(Separator *separator, const double *dual, double lambda,
                               double *sample);

/* Sets and returns separator->cut: the slope of dual'g along the move, as a function of x. */
double *wdro_slope_cut(Separator *separator, const double *dual, const double *move);

/* The second stage must be feasible wherever a sample can move, so along a ray the dual objective
 * must not rise at any such place. Adds the cuts that say so, and returns whether the trial point
 * violates one. */
bool wdro_cut_by_ray(Separator *separator, const double *ray);

#endif
