/* What the methods of this folder share: the state of a search, and the objective's arithmetic. */
#ifndef WDRO_NORMMAX_SEARCH_H
#define WDRO_NORMMAX_SEARCH_H

#include "base/vector.h"
#include "normmax/moves/moves.h"
#include "normmax/polyhedron.h"

/* The vertices and rays of P, and what the current C makes of them. */
typedef struct {
    bool ready;
    int failed_room;    /* the most room that has proved too little */
    int capacity, room; /* of the finished table, and while it is built */
    double *generators; /* [room * (columns + 1)] */
    VertexTable listed;
    double *images;  /* [capacity * dimension] C v */
    double *norms;   /* [capacity] |C v|_q */
    bool mapped;     /* whether the images are current */
    double exponent; /* the q of the norms; 0 if they are not current */
} NormTable;

typedef enum { AXES_UNKNOWN, AXES_PLAIN, AXES_ROTATED } AxesKind;

/* The coordinates that branch and bound splits: the rows of C, or an orthogonal mix of them. */
typedef struct {
    AxesKind kind;
    bool own_units;     /* whether each range was found relative to its own row's size */
    double *rows;       /* [dimension * columns] */
    double *low, *high; /* [dimension] their ranges over P; may be infinite */
} NormAxes;

/* P's image under a projective map, as a search of its own; see projective.c. */
typedef struct {
    NormMax *search;        /* NULL if the shape has no room for it */
    double *linear, *point; /* [columns + 1] */
    double *map;            /* [(columns + 1) * dimension] */
} NormProjection;

struct NormMax {
    NormShape shape;
    Polyhedron set;
    int columns, dimension;
    const double *map; /* C by columns */
    double map_size;   /* its largest entry */
    double *row_sizes; /* [dimension] the largest entry of each row */
    NormTable table;
    NormAxes axes;
    NormProjection projection;
    bool ascent_failed;  /* the last ascent ended on an LP that failed, not at a local maximum */
    bool has_components; /* whether the next two are current */
    int *column_component, *coordinate_component; /* [columns], [dimension] see components.c */
    double *image, *gradient;                     /* [dimension] scratch */
    double *slope, *trial;                        /* [columns] scratch */
    void *scratch;                                /* one method's arrays at a time */
    size_t scratch_bytes;
};

static inline Arena wdro_normmax_scratch(const NormMax *search) {
    return wdro_arena_over(search->scratch, search->scratch_bytes);
}

static inline const double *wdro_map_column(const NormMax *search, int j) {
    return search->map + wdro_at(j, search->dimension);
}

static inline double wdro_linear_term(const NormObjective *objective, int j) {
    return objective->linear ? objective->linear[j] : 0;
}

/* Coordinate k's term of GAIN_BOX. */
static inline double wdro_box_gain(const NormObjective *objective, int k, double t) {
    return wdro_max(0, wdro_max(objective->up[k] * (t - objective->price),
                                objective->down[k] * (-t - objective->price)));
}

/* GAIN_NORM or GAIN_SQUARE, given |t|_q. */
static inline double wdro_norm_gain(const NormObjective *objective, double norm) {
    return objective->weight * (objective->kind == GAIN_SQUARE ? norm * norm : norm);
}

/* objective.c */

/* t[dimension] = C p */
void wdro_map_apply(const NormMax *search, const double *p, double *t);
double wdro_gain(const NormObjective *objective, int dimension, const double *t);
/* The same if it exceeds the cutoff, and otherwise a number that does not. */
static inline double wdro_gain_above(const NormObjective *objective, int dimension, const double *t,
                                     double cutoff) {
    return wdro_gain_has_support(objective)
               ? wdro_find_move(objective, t, cutoff, objective->moves->move).gain
               : wdro_gain(objective, dimension, t);
}
/* a'p + gain(C p); leaves C p in `image`. */
double wdro_objective_value(NormMax *search, const NormObjective *objective, const double *p);
/* A bound on the size of the terms in a + C'u. */
double wdro_slope_scale(const NormMax *search, const NormObjective *objective, const double *u);
/* Whether the objective grows without end along a ray whose largest entry is 1, given a'r and Cr.
 */
bool wdro_objective_grows(const NormMax *search, const NormObjective *objective, double rise,
                          const double *image);
/* The vertex, or ray, that maximizes (a + C'u)'p, into `trial`. */
wdro_status wdro_maximize_linearization(NormMax *search, const NormObjective *objective,
                                        const double *u);
/* The outcome of a search whose LP ended with this status instead of a vertex. */
NormOutcome wdro_outcome_without_vertex(NormMax *search, wdro_status status, double *point);

/* double_description.c: whether the table is ready, after a try with at most this much room. */
bool wdro_enumerate_within(NormMax *search, int room, const Stop *stop);

/* vertex_table.c */

/* Whether the table is ready, after as hard a try as it can repay. */
bool wdro_table_try(NormMax *search, bool many, const Stop *stop);
/* The exact maximum, once the table is ready. */
NormOutcome wdro_table_scan(NormMax *search, const NormObjective *objective, double *point);

/* admm.c: the iteration alone, for a C that is not zero. Its limit need not be a vertex. */
void wdro_admm_iterate(NormMax *search, double *p, const Stop *stop);

/* projective.c: the shape of the projection's search. */
NormShape wdro_projective_shape(NormShape shape);

static inline Arena wdro_larger_need(Arena a, Arena b) {
    return a.exhausted || (!b.exhausted && a.used > b.used) ? a : b;
}

/* Each takes from a measuring arena what its method takes from the scratch. */
void wdro_admm_measure(Arena *arena, NormShape shape);
void wdro_enumeration_measure(Arena *arena, NormShape shape, int room);
void wdro_branch_measure(Arena *arena, NormShape shape);
void wdro_projective_measure(Arena *arena, NormShape shape);
void wdro_box_measure(Arena *arena, NormShape shape);

#endif
