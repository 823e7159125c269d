/* Optimal bases of a small recourse LP, kept so that most samples need no simplex step.
 *
 * The samples' LPs differ only in the shift g, so a basis that was optimal once stays dual
 * feasible. It is optimal again whenever its basic values, an affine function of g, are within
 * their bounds. */
#ifndef WDRO_ROBUST_RECOURSE_BUNCHING_H
#define WDRO_ROBUST_RECOURSE_BUNCHING_H

#include "robust/recourse/recourse.h"

typedef struct {
    int capacity, count, oldest;
    unsigned char *standings; /* each basis, as the simplex takes it */
    double *tests;            /* for each basis and row: a row of the inverse, and two bounds */
    double *duals;            /* [rows * capacity] one row after another */
    double *offsets;          /* [capacity] the value at g = 0 */
    double *matrix;           /* scratch for inverting */
} BasisCache;

/* Beyond this, a dense inverse costs more than the simplex steps that it saves. */
enum { CACHE_MAX_ROWS = 32 };

void wdro_cache_carve(BasisCache *cache, Arena *arena, const Model *model, int max_samples);

/* Looks for a basis that is optimal at this shift, trying *basis first. Either way *basis becomes
 * the best one known, or WDRO_NONE. `values` is scratch for `capacity` numbers. */
bool wdro_cache_find(const BasisCache *cache, const Recourse *recourse, const double *shift,
                     double *values, int *basis);

static inline double wdro_cached_dual(const BasisCache *cache, int basis, int row) {
    return cache->duals[wdro_at(row, cache->capacity) + (size_t)basis];
}

/* Solves from *basis by the simplex method, and keeps the optimal basis as *basis. */
wdro_status wdro_cache_solve(BasisCache *cache, const Recourse *recourse, RecourseWorker *worker,
                             int *basis);

#endif
