/* The master problem of Algorithm 2: an LP that underestimates the objective by cuts.
 *
 *     minimize    c'x + budget lambda + sum_l weight_l level_l
 *     subject to  the first-stage rows,   level_l >= cut(x, lambda) for each cut on that level,
 *                 0 >= cut(x, lambda) for each feasibility cut
 *
 * It is solved within a box around a center, so that early, coarse cuts do not send x far off. It
 * also keeps, at the center and at the trial point, the highest value known for each level. */
#ifndef WDRO_ROBUST_BENDERS_MASTER_H
#define WDRO_ROBUST_BENDERS_MASTER_H

#include "lp/simplex.h"
#include "robust/problem/instance.h"

/* Where a cut came from. An index that does not apply is WDRO_NONE. */
typedef struct {
    int theta;     /* WDRO_NONE for a feasibility cut */
    int source;    /* a feasibility cut's sample, or a norm cut's extreme point */
    int parameter; /* the parameter whose move makes the second stage infeasible */
} CutOrigin;

typedef struct {
    double *point; /* a point (two_stage.h) */
    double *theta; /* [level_count] */
    bool feasible; /* no feasibility cut is known to be violated */
} ModelPoint;

typedef struct {
    CutOrigin origin;
    int age;     /* solves since it last had a multiplier */
    float scale; /* its row is the cut divided by this power of two */
} PooledCut;

typedef struct {
    const TwoStageLp *model;
    Simplex *lp;
    int max_cuts;
    int theta_count, own_rows, cut_count;
    ModelPoint center, trial;
    double *lower, *upper, *cost; /* [first + 1 + max_thetas] x, lambda, the levels */
    double price_unit; /* if positive, lambda must stay so; it is about this much for x = 1 */
    double tolerance;  /* how far a cut may be violated */
    double feasibility_tolerance; /* the same, for a cut that keeps the second stage feasible */
    double value, bound;     /* the last minimum within the box, and a lower bound without it */
    int added, refused;      /* cuts that found room, and none, since the last solve */
    PooledCut *cuts;         /* [max_cuts] */
    unsigned char *ray_rows; /* for each cut, a bit for each second-stage row in its ray */
    bool *drop;              /* scratch, for all rows */
    int *columns;            /* scratch, for one row */
    double *values;
} Master;

void wdro_master_carve(Master *master, Arena *arena, const Instance *instance, int max_thetas);

/* Drops all cuts. With `fixed`, a point, x stays there. The caller then sets the levels' costs,
 * and lambda's cost and bounds. */
void wdro_master_reset(Master *master, int theta_count, const double *fixed);

/* Makes `point` the trial point, and leaves the master without a center. */
void wdro_master_start_at(Master *master, const double *point);

/* Raises the estimates, and keeps the cut if it raises the trial point's. A cut without a level
 * says cut <= 0. */
void wdro_master_add_cut(Master *master, const double *cut, CutOrigin origin);

/* The same for a feasibility cut from a dual ray, which may say cut = 0. Returns whether the trial
 * point violates it. */
bool wdro_master_add_ray_cut(Master *master, const double *cut, CutOrigin origin, const double *ray,
                             bool equality);

/* Changes the trial point's lambda. */
void wdro_master_set_price(Master *master, double lambda);

/* Moves the trial point towards the center, keeping this share of the step. */
void wdro_master_shorten_step(Master *master, double share);

/* Removes the cuts of this origin. */
void wdro_master_forget(Master *master, int theta, int source);

/* Removes all but the feasibility cuts. */
void wdro_master_restart(Master *master);

/* Minimizes within `distance` of the center. The minimizer becomes the trial point. */
wdro_status wdro_master_solve(Master *master, double reach, const Stop *stop);

/* The objective at an estimate: infinite if it is infeasible, or a level is unknown. */
double wdro_master_objective(const Master *master, const ModelPoint *estimate);

void wdro_copy_model_point(const Master *master, const ModelPoint *from, ModelPoint *to);

/* Whether any point at all meets the rows and the feasibility cuts: optimal if so. */
wdro_status wdro_master_feasibility(Master *master, const Stop *stop);

/* After it has found none: the cause, from the cuts in the certificate. */
void wdro_master_explain(const Master *master, Solution *solution);

#endif
