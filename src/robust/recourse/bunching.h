/* Optimal bases of a small recourse LP, kept so that most samples need no simplex step.
 *
 * The samples' LPs differ only in the right-hand side g, so a basis that was optimal once stays
 * dual feasible. It is optimal again whenever its basic values, an affine function of g, are within
 * their bounds. */
#ifndef WDRO_ROBUST_RECOURSE_BUNCHING_H
#define WDRO_ROBUST_RECOURSE_BUNCHING_H

#include "robust/recourse/recourse.h"

typedef struct {
    int capacity, count, oldest;
    unsigned char *statuses;    /* each basis, as the simplex takes it */
    double *feasibility_checks; /* for each basis and row: a row of the inverse, and two bounds */
    double *duals;              /* [rows * capacity] one row after another */
    double *offsets;            /* [capacity] the value at g = 0 */
    double *matrix;             /* scratch for inverting */
} Bunches;

/* Beyond this, a dense inverse costs more than the simplex steps that it saves. */
enum { BUNCHING_MAX_ROWS = 32 };

void wdro_bunches_carve(Bunches *bunches, Arena *arena, const Instance *instance);

/* Looks for a basis that is optimal at this right-hand side, trying *basis first. Either way *basis
 * becomes the best one known, or WDRO_NONE. `values` is scratch for `capacity` numbers. */
bool wdro_bunches_find(const Bunches *bunches, const Recourse *recourse, const double *rhs,
                       double *values, int *basis);

static inline double wdro_bunch_dual(const Bunches *bunches, int basis, int row) {
    return bunches->duals[wdro_at(row, bunches->capacity) + (size_t)basis];
}

/* Solves from *basis by the simplex method, and keeps the optimal basis as *basis. */
wdro_status wdro_bunches_solve(Bunches *bunches, const Recourse *recourse, RecourseWorker *worker,
                               int *basis);

#endif
