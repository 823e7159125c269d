/* The maximum of a linear term plus a convex gain over a polyhedron P:
 *
 *     maximize over p in P    a'p + gain(C p)
 *
 * The paper's norm maximization is the case a = 0, gain(t) = |t|. The problem is NP-hard, so there
 * are local searches for good vertices and a proof for the bound. P is set once, C once for each
 * first-stage decision, and the objective for each call. P may be unbounded and may hold lines; a
 * "vertex" is then a point of a minimal face. */
#ifndef WDRO_NORMMAX_NORMMAX_H
#define WDRO_NORMMAX_NORMMAX_H

#include "base/arena.h"
#include "base/features.h"
#include "base/status.h"
#include "wdro_lp.h"

typedef enum {
    GAIN_NORM,   /* weight |t|_q */
    GAIN_SQUARE, /* weight |t|_q^2 */
    GAIN_BOX,    /* sum over k of max(0, up_k (t_k - price), down_k (-t_k - price)) */
    GAIN_SUPPORT /* the best move within a polyhedron, under any norm and order: moves/moves.h */
} GainKind;

typedef struct MoveSet MoveSet;

typedef struct {
    const double *linear; /* [columns] a; NULL for zero */
    GainKind kind;
    double exponent, weight; /* q from 1 to infinity, and weight >= 0 */
    const double *up, *down; /* [dimension] >= 0; finite for GAIN_BOX */
    double price;            /* >= 0 */
    /* For GAIN_SUPPORT alone. */
    double order;   /* 1, 2 or infinity */
    double radius;  /* of the ball at order infinity; 0 stands for 1 */
    bool recession; /* the polyhedron's recession cone takes its place */
    MoveSet *moves;
} NormObjective;

static inline bool wdro_gain_has_support(const NormObjective *objective) {
    return WDRO_WITH_ANY_SUPPORT && objective->kind == GAIN_SUPPORT;
}

typedef enum {
    NORMMAX_PROVEN, /* the point is a vertex, and bound - value is within the gap tolerance */
    NORMMAX_LOCAL,  /* the point is a vertex; the bound holds, but may be loose or infinite */
    NORMMAX_RAY,    /* the point is a ray of P along which the objective grows without end */
    NORMMAX_EMPTY,  /* P has no point */
    NORMMAX_TROUBLE /* an LP failed, and there is no vertex to give */
} NormStatus;

typedef struct {
    NormStatus status;
    double value, bound;
} NormOutcome;

/* When a proof may end. A maximum of 0 can be proven only with a positive `absolute`. */
typedef struct {
    double relative, absolute; /* bound - value <= max(relative |value|, absolute) */
    double enough;             /* or, as NORMMAX_LOCAL, once value > enough; infinite for never */
    bool by_table;             /* use the enumeration or give up; otherwise whatever is fastest */
    bool many;                 /* many objectives will share this C, which favours the table */
    const Stop *stop;
} ProofLimits;

typedef struct {
    int rows, columns, entries; /* of P */
    int dimension;              /* the rows of C */
    int table_capacity;         /* vertices and rays together; may be 0 */
    /* Room to prove, without a table, GAIN_NORM with a linear term and 1 < q < infinity where C p
     * is unbounded on P. */
    bool projective;
} NormShape;

enum { NORMMAX_SHORT_LIST = 256 }; /* vertices */

/* All the vertices and extreme rays of P. A line counts as two opposite rays. */
typedef struct {
    int vertex_count, ray_count;
    const double *vertices, *rays; /* [count * columns] */
    double *scratch;               /* [dimension + 2] for each of a short list's; the caller's */
} VertexTable;

typedef struct NormMax NormMax;

/* NULL while measuring, or if the arena is exhausted. */
NormMax *wdro_normmax_carve(Arena *arena, NormShape shape);

/* P is the feasible set of this program, whose arrays must stay unchanged until the next load. Its
 * entries should be of order 1. Rows with one entry count as bounds, so that a box is recognized.
 */
void wdro_normmax_load(NormMax *search, const wdro_lp_problem *polyhedron);

/* C by columns: entry (k, j) is map[j * dimension + k]. It must stay unchanged until the next call.
 * This is cheap: whatever proofs share (ranges, singular vectors) is computed at the first one. */
void wdro_normmax_set_map(NormMax *search, const double *map);

/* In all three, point[columns] is the start on entry and the result on return. The start is any
 * finite vector, in P or not: it only suggests a direction. */

/* Vertex ascent: maximize the linearization, until that repeats. */
NormOutcome wdro_normmax_ascend(NormMax *search, const NormObjective *objective, double *point);

/* The paper's Algorithm 1, corrected, on |C p|_2; its limit is moved to a vertex by the ascent. */
NormOutcome wdro_normmax_admm(NormMax *search, const NormObjective *objective, double *point,
                              const Stop *stop);

/* The global maximum. Stopped early, it gives NORMMAX_LOCAL with a bound that holds. */
NormOutcome wdro_normmax_global(NormMax *search, const NormObjective *objective, double *point,
                                const ProofLimits *limits);

/* NULL if the table overflows, or on a stop. It is computed once for each load. */
const VertexTable *wdro_normmax_enumerate(NormMax *search, const Stop *stop);

#endif
