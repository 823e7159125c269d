/* The second-stage cost g_m(x, xi) + Q(x, xi) at one decision, sample by sample.
 *
 * A row whose variables appear nowhere else is "simple recourse": its dual ranges over an interval,
 * and its cost has a closed form. The other rows make up one general LP. */
#ifndef WDRO_ROBUST_RECOURSE_RECOURSE_H
#define WDRO_ROBUST_RECOURSE_RECOURSE_H

#include "lp/simplex.h"
#include "robust/problem/solution.h"

/* The row costs max over p in [low, high] of p (g_row + offset). */
typedef struct {
    int row;
    double low, high, offset;
} SimpleRow;

/* What one thread needs to solve a sample. */
typedef struct {
    Simplex *lp;
    double *sample; /* [parameters + 1] the input */
    double *rhs;    /* [general.rows] g at the general rows */
    double *dual;   /* [rows + 1] the output: a dual (two_stage.h), or a ray with largest entry 1 */
    double *cost;   /* [second] scratch */
    double value;   /* the output */
} RecourseWorker;

typedef struct {
    const TwoStageLp *model;
    int simple_count;
    SimpleRow *simple;       /* the last is g_m, whose dual is 1 */
    wdro_lp_problem general; /* at g = 0 */
    int *general_rows;       /* [general.rows] their rows in the model */
    int *column_position;    /* [second] each y's column in `general`, or WDRO_NONE */
    /* The general LP's components, which share no row and no column. */
    int component_count;
    int *components;  /* [general.rows + general.columns] if there are several: that of each row,
                    then  each column */
    double *map;      /* wdro_rhs_map at the current decision */
    double tolerance; /* how far a second-stage row may be violated */
    bool wide;        /* the data and the decision are widely spread (audit/spread.h) */
    bool audited;     /* the simplex method audits each answer, and allows no violation */
    int worker_count;
    RecourseWorker *workers;
    /* The storage behind `general`, and scratch. */
    wdro_entry *entries;
    double *cost, *lower, *upper, *row_lower, *row_upper;
    int *row_position;
} Recourse;

/* With `borrows`, the workers get no LP, and the caller gives them one. */
void wdro_recourse_carve(Recourse *recourse, Arena *arena, const Instance *instance, int workers,
                         bool borrows);

/* Splits the model's rows. Call it whenever the model has been compiled. */
void wdro_recourse_load(Recourse *recourse);

void wdro_recourse_set_decision(Recourse *recourse, const double *point);

/* g_row at the current decision. */
static inline double wdro_rhs_at(const Recourse *recourse, int row, const double *sample) {
    int size = recourse->model->parameters + 1;
    return wdro_dot(size, recourse->map + wdro_at(row, size), sample);
}

/* slope[parameters] = the gradient of dual'g(x, xi) in xi: the paper's C(x) p. */
void wdro_dual_slope(const Recourse *recourse, const double *dual, double *slope);

/* Sets worker->rhs from worker->sample. */
void wdro_general_rhs(const Recourse *recourse, RecourseWorker *worker);

/* The general LP at worker->rhs: sets the value, and the dual's entries at the general rows.
 * If it is infeasible, the whole dual is a ray. */
wdro_status wdro_solve_general(const Recourse *recourse, RecourseWorker *worker, const Stop *stop);

/* Adds the simple rows at worker->sample to the value and the dual. */
void wdro_add_simple_rows(const Recourse *recourse, RecourseWorker *worker);

/* The whole second stage at worker->sample. */
wdro_status wdro_solve_recourse(const Recourse *recourse, RecourseWorker *worker, const Stop *stop);

/* The same, with a wider tolerance if there is no optimum. A decision may have been rounded, and a
 * worst case may lie on the very edge of where the second stage is bounded. */
wdro_status wdro_solve_leniently(Recourse *recourse, RecourseWorker *worker, const Stop *stop);

/* After an unbounded solve: direction[second] = the y along which the cost falls. */
void wdro_recourse_ray(const Recourse *recourse, const RecourseWorker *worker, double *direction);

#endif
