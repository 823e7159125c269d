/* f on the corners of a box, whose image under C is a zonotope. For signs s in {-1, 1}^count,
 *
 *     f = constant + sum of linear_i s_i + gain(center + sum of generator_i s_i) */
#ifndef WDRO_NORMMAX_BOX_BOX_PROBLEM_H
#define WDRO_NORMMAX_BOX_BOX_PROBLEM_H

#include "normmax/global_search.h"

/* Vectors of coordinates are padded with zeros to a multiple of this, for vector instructions. */
enum { BOX_PACK = 4 };
/* A search looks at the clock once in this many nodes. */
enum { BOX_NODES_PER_CHECK = 8192 };

typedef struct {
    GlobalSearch *global;
    int count, width;   /* of the signs, and the padded dimension */
    int *column;        /* [count] the column behind each sign, the most influential first */
    double *linear;     /* [count] */
    double *generators; /* [count * width] */
    double *center;     /* [width] */
    double constant;
    double *corner; /* [columns] the other columns' values; scratch in those of the signs */
} BoxProblem;

static inline int wdro_box_width(NormShape shape) {
    return (shape.dimension + BOX_PACK - 1) / BOX_PACK * BOX_PACK;
}

static inline double *wdro_box_generator(const BoxProblem *box, int i) {
    return box->generators + wdro_at(i, box->width);
}

/* Sets sign i of the corner. */
static inline void wdro_box_set_sign(const BoxProblem *box, int i, double sign) {
    int j = box->column[i];
    box->corner[j] = wdro_polyhedron_end(&box->global->search->set, j, sign);
}

BoxProblem wdro_box_carve(Arena *arena, NormShape shape);

/* Gives a sign to each column with a choice, unless its linear term outweighs anything that the
 * gain can do. `corner` becomes the center of what remains of the box. */
void wdro_box_choose_columns(BoxProblem *box);

/* Then writes the center, the generators and the linear terms. */
void wdro_box_describe(BoxProblem *box);

/* A norm of v[dimension] that bounds its effect: |v|_q, or for GAIN_BOX the most it can add. */
double wdro_box_length(const BoxProblem *box, const double *v);

/* Each search takes its arrays from the arena, and returns a bound on the maximum. */

/* russian_doll.c: for norms. */
void wdro_dolls_measure(Arena *arena, NormShape shape);
double wdro_dolls_search(const BoxProblem *box, Arena arena);

/* variable_fixing.c: for GAIN_BOX. */
void wdro_fixing_measure(Arena *arena, NormShape shape);
double wdro_fixing_search(const BoxProblem *box, Arena arena);

/* sphere_decoder.c: for norms. Without `decode`, only the semidefinite bound. */
enum { SPHERE_FEWEST_SIGNS = 13, SPHERE_MOST_SIGNS = 256 };
void wdro_sphere_measure(Arena *arena, NormShape shape);
double wdro_sphere_search(const BoxProblem *box, Arena arena, bool decode);

#endif
