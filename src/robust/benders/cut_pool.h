/* The master's cuts, as rows of its LP, and the piecewise-linear model that they form. The pool
 * keeps that model's value at two points up to date. */
#ifndef WDRO_ROBUST_BENDERS_CUT_POOL_H
#define WDRO_ROBUST_BENDERS_CUT_POOL_H

#include "lp/simplex.h"
#include "robust/benders/cut_archive.h"
#include "robust/benders/cut_sink.h"
#include "robust/benders/tenders.h"
#include "robust/problem/solution.h"

typedef struct {
    double *point; /* a point (two_stage.h) */
    double *theta; /* [theta_count] the highest value that a cut has given each */
    bool feasible; /* no feasibility cut is known to be violated */
} ModelPoint;

typedef struct {
    CutOrigin origin;
    int age;     /* solves since it last had a multiplier */
    float scale; /* its row is the cut divided by this power of two */
} PooledCut;

typedef struct CutPool {
    const TwoStageLp *model;
    Simplex *lp;
    int capacity, count;
    int first_row; /* the LP's rows before the cuts */
    int theta_count;
    ModelPoint center, trial;        /* the stability center, and the point being separated */
    double tolerance, ray_tolerance; /* see cut_sink.h */
    int added, refused;              /* cuts that found room, and none, since the last solve */
    PooledCut *cuts;                 /* [capacity] */
    bool *has_cut;                   /* [theta_count] until it has one, a theta rests at 0 */
    unsigned char *ray_rows;         /* for each cut, a bit for each second-stage row in its ray */
    CutArchive *archive;             /* with integer variables; else NULL */
    Tenders
        *tenders; /* or NULL; their columns follow the thetas, and their rows the first stage's */
    bool *drop;   /* scratch, for all rows */
    int *columns; /* scratch, for one row */
    double *values;
} CutPool;

/* The master's columns are a point's, less the constant, and then the epigraph variables. */
static inline int wdro_theta_column(const TwoStageLp *model, int theta) {
    return wdro_constant_index(model) + theta;
}

static inline int wdro_tender_count(const CutPool *pool) {
    return WDRO_FULL_BUILD && pool->tenders ? pool->tenders->count : 0;
}

void wdro_cut_pool_carve(CutPool *pool, Arena *arena, const Instance *instance, int max_thetas);

/* An empty pool. The caller then loads the LP with `own_rows` rows, and defines the tenders. */
void wdro_cut_pool_reset(CutPool *pool, int own_rows, int theta_count, double ray_tolerance);

void wdro_copy_model_point(const CutPool *pool, const ModelPoint *from, ModelPoint *to);

/* Sets the trial point's thetas to what the cuts say there. */
void wdro_evaluate_trial(CutPool *pool);

/* After a solve has set the trial point: takes back archived cuts that it violates, and returns
 * whether the LP must be solved again. `pass` counts such solves. */
bool wdro_recall_cuts(CutPool *pool, int pass);

/* After a solve: counts how long each cut has been slack, and drops the old ones. */
void wdro_age_cuts(CutPool *pool, const double *row_duals);

void wdro_remove_optimality_cuts(CutPool *pool);

/* After the LP has been found infeasible: the cause, from the cuts in the certificate. */
void wdro_explain_infeasibility(const CutPool *pool, Solution *solution);

#endif
