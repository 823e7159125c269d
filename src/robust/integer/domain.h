/* The values that x may still take at a node, and what the first-stage rows imply for them. */
#ifndef WDRO_ROBUST_INTEGER_DOMAIN_H
#define WDRO_ROBUST_INTEGER_DOMAIN_H

#include "robust/problem/instance.h"

/* [first] bounds on x, in the model's units. Those of an integer variable are whole. */
typedef struct {
    double *lower, *upper;
} Box;

typedef struct {
    const TwoStageLp *model;
    int count;
    int *integers; /* [count] the integer variables */
    /* [first] what 1 is in the model's units: a power of two, so that whole numbers are exact.
     * It is 0 for a continuous variable. */
    double *step;
    int *row_start, *by_row;       /* the first-stage entries of each row, */
    int *column_start, *by_column; /* and of each variable */
    int *pending;                  /* [first_rows] a stack of the rows to look at again */
    int pending_count;
    bool *is_pending;
} Domain;

void wdro_carve_box(Box *box, Arena *arena, const TwoStageLp *model);
void wdro_copy_box(const Domain *domain, Box from, Box to);

void wdro_domain_carve(Domain *domain, Arena *arena, const Instance *instance);

/* Call it whenever the model has been compiled. */
void wdro_domain_load(Domain *domain, const Instance *instance);

/* The whole number nearest to a value of the integer variable j. */
static inline double wdro_nearest_whole(const Domain *domain, int j, double value) {
    return round(value / domain->step[j]) * domain->step[j];
}

/* How far the value is above a whole number, from 0 to 1. */
static inline double wdro_fraction(const Domain *domain, int j, double value) {
    return value / domain->step[j] - floor(value / domain->step[j]);
}

static inline bool wdro_is_fractional(const Domain *domain, int j, double value) {
    return fabs(value - wdro_nearest_whole(domain, j, value)) > INTEGER_TOLERANCE * domain->step[j];
}

/* Narrows variable j to the interval, and notes its rows. False if no value is left. */
bool wdro_narrow(Domain *domain, Box box, int j, Interval interval);

/* Narrows the box by the noted rows, and by those that this affects. False if no point is left. */
bool wdro_propagate(Domain *domain, Box box);

/* Sets the box from bounds on x and all the rows. False if no integer point meets them. */
bool wdro_start_box(Domain *domain, Box box, const double *lower, const double *upper);

#endif
