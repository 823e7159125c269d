/* f on the corners of a box, as a function of signs s in {-1, 1}^count:
 *
 *     constant + sum of rise_i s_i + gain(centre + sum of arm_i s_i) */
#ifndef WDRO_NORMMAX_BOX_BOX_SEARCH_H
#define WDRO_NORMMAX_BOX_BOX_SEARCH_H

#include "normmax/proof.h"

/* Vectors of coordinates are padded with zeros to a multiple of this, for vector instructions. */
enum { SIGNS_PACK = 4 };
/* A search looks at the clock once in this many nodes. */
enum { SIGNS_NODES_PER_CHECK = 8192 };

typedef struct {
    Proof *proof;
    int count, width; /* of the signs, and the padded dimension */
    int *column;      /* [count] the column behind each sign, the most influential first */
    double *rises;    /* [count] */
    double *arms;     /* [count * width] */
    double *centre;   /* [width] */
    double constant;
    double *corner; /* [columns] the other columns' values; scratch in those of the signs */
} Signs;

static inline int wdro_signs_width(NormShape shape) {
    return (shape.dimension + SIGNS_PACK - 1) / SIGNS_PACK * SIGNS_PACK;
}

static inline double *wdro_signs_arm(const Signs *signs, int i) {
    return signs->arms + wdro_at(i, signs->width);
}

/* Sets sign i of the corner. */
static inline void wdro_signs_set(const Signs *signs, int i, double sign) {
    int j = signs->column[i];
    signs->corner[j] = wdro_polyhedron_end(&signs->proof->search->set, j, sign);
}

/* A norm of v[dimension] that bounds its effect: |v|_q, or for GAIN_BOX the most it can add. */
double wdro_signs_length(const Signs *signs, const double *v);

/* Each search takes its arrays from the arena, and returns a bound on the maximum. */

/* dolls.c: for norms. */
void wdro_dolls_measure(Arena *arena, NormShape shape);
double wdro_dolls_search(const Signs *signs, Arena arena);

/* fixing.c: for GAIN_BOX. */
void wdro_fixing_measure(Arena *arena, NormShape shape);
double wdro_fixing_search(const Signs *signs, Arena arena);

/* sphere.c: for norms. Without `decode`, only the semidefinite bound. */
enum { SPHERE_FEWEST_SIGNS = 13, SPHERE_MOST_SIGNS = 256 };
void wdro_sphere_measure(Arena *arena, NormShape shape);
double wdro_sphere_search(const Signs *signs, Arena arena, bool decode);

#endif
