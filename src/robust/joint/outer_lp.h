/* A maximum over linear rows and power cones, solved as an LP: each cone enters by its tangents
 * (Kelley's method). Every LP on the way bounds the maximum from above. */
#ifndef WDRO_ROBUST_JOINT_OUTER_LP_H
#define WDRO_ROBUST_JOINT_OUTER_LP_H

#include "lp/simplex.h"
#include "robust/problem/instance.h"

/* On three columns:  bound * scale^(power - 1) >= |factor * value|^power. */
typedef struct {
    int bound, scale, value;
    double factor, power;
    double widest; /* no tangent lies beyond this ratio of |factor * value| to scale */
    double hint;   /* the first tangent's ratio, with value's sign; 0 for none */
} PowerCone;

typedef struct {
    int rows, columns, entries, cones;
} OuterSize;

typedef struct {
    Simplex *simplex;
    OuterSize size, room;
    bool overflow;                 /* something found no room since the last truncation */
    double *lower, *upper, *cost;  /* by column; `cost` is minus the objective */
    double *row_lower, *row_upper; /* 0 or infinite */
    wdro_entry *entries;
    PowerCone *cones;
    int loaded_rows;       /* the simplex's rows before the tangents that may be dropped */
    bool *drop;            /* scratch, for its rows */
    double dual_tolerance; /* the slope at which a ray counts as rising */
} OuterLp;

void wdro_outer_carve(OuterLp *lp, Arena *arena, OuterSize room);

/* Forgets all that was added beyond this size. */
void wdro_outer_truncate(OuterLp *lp, OuterSize size);

/* These return the new index. If there is no room, they set `overflow` and return 0. */
int wdro_outer_column(OuterLp *lp, Interval bounds);
int wdro_outer_row(OuterLp *lp, Interval bounds);
void wdro_outer_entry(OuterLp *lp, int row, int column, double value);
void wdro_outer_cone(OuterLp *lp, PowerCone cone);

/* Loads the rows, with those of the cones of power 1. */
void wdro_outer_load(OuterLp *lp);

void wdro_outer_add_hints(OuterLp *lp);

/* Solves the LP that is loaded, and adds tangents to the cones that its solution or its ray
 * violates by more than the tolerance. Returns how many: with none, the LP's answer is final. */
int wdro_outer_round(OuterLp *lp, double tolerance, const Stop *stop, wdro_status *status);

#endif
