/* All vertices and extreme rays of the dual polyhedron, by Fourier-Motzkin elimination of y.
 *
 * A generator is a nonnegative combination  weight * objective - sum_s u_s slack_s  that holds no
 * y. With weight 1 it is a vertex, and Q(x, xi) is the largest of those functions. With weight 0 it
 * is a ray, and the second stage is feasible exactly where none of those is positive. */
#ifndef WDRO_ROBUST_EXTENDED_GENERATORS_H
#define WDRO_ROBUST_EXTENDED_GENERATORS_H

#include "robust/extended/forms.h"

/* The objective and the slacks are told apart by the bits of one word. */
enum { GENERATOR_MAX_LENGTH = 64 };

typedef struct {
    Forms *forms;
    int length;                             /* 1 + the second stage's inequalities */
    int inequalities[GENERATOR_MAX_LENGTH]; /* from entry 1 on */
    int count, capacity;
    Wide *multipliers;  /* [capacity * length] the weight, then u */
    uint64_t *patterns; /* [capacity] their nonzeros */
    Wide *residuals;    /* [capacity] scratch */
    Wide *columns;      /* [second * length] each y's coefficients */
} Generators;

/* False if there are too many for the arena or the work limit. */
bool wdro_enumerate_generators(Generators *list, Arena *arena, Forms *forms);

static inline bool wdro_is_dual_vertex(const Generators *list, int g) {
    return list->patterns[g] & 1;
}

/* Adds a multiple of generator g to the forms. */
void wdro_add_generator(const Generators *list, int g, Wide factor);

#endif
