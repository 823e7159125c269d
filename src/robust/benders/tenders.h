/* Tender variables. First-stage variables whose columns of the technology matrix are proportional
 * reach the second stage only through one sum, chi = sum_j ratio_j x_j, as a total of plans does.
 * With chi as a column of the master, a cut needs one entry in place of all of theirs. */
#ifndef WDRO_ROBUST_BENDERS_TENDERS_H
#define WDRO_ROBUST_BENDERS_TENDERS_H

#include "lp/simplex.h"
#include "robust/problem/instance.h"

typedef struct {
    int count;
    int first_column; /* in the master */
    int *start;       /* [count + 1] where each tender's members begin; the first has ratio 1 */
    int *members;     /* [first] */
    double *ratios;   /* [first] by variable */
    int *leader;      /* [first] scratch */
    double *keys;     /* [first] scratch */
} Tenders;

/* The most that the instance can have; 0 where they are not worth their memory. */
int wdro_max_tenders(const Instance *instance);
/* NULL if that is 0, and while measuring. */
Tenders *wdro_tenders_carve(Arena *arena, const Instance *instance);

/* Finds the tenders, whose columns will start at `first_column`. */
void wdro_find_tenders(Tenders *tenders, const TwoStageLp *model, int first_column);

/* Adds the rows that define them to the master. */
void wdro_define_tenders(const Tenders *tenders, Simplex *master);

/* Sets their entries of a vector over the master's columns, from its x. */
void wdro_evaluate_tenders(const Tenders *tenders, double *columns);

/* In a cut over the master's columns, puts each tender in place of its members, if their
 * entries are in its ratios. */
void wdro_substitute_tenders(const Tenders *tenders, double *cut);

#endif
