/* The recourse LP's dual polyhedron P, as the norm maximizer takes it.
 *
 * P's columns are a dual (two_stage.h) with its last entry fixed at 1, and then one more for each
 * row and each y that has two bounds: the multiplier of the upper one. The dual objective is then
 * linear, (base + g(x, xi))'p. */
#ifndef WDRO_ROBUST_RECOURSE_DUAL_POLYHEDRON_H
#define WDRO_ROBUST_RECOURSE_DUAL_POLYHEDRON_H

#include "robust/recourse/dual_function.h"

typedef struct {
    DualFunction *function;
    NormMax *search;
    wdro_lp_problem polyhedron;
    bool few_vertices; /* so a global search costs little more than a local search */
    /* A huge bound in `base` would drown the rest. Pulling it in restricts the second stage, which
     * keeps upper bounds valid, and changes nothing as long as no worst case presses on it. */
    double artificial_bound;
    bool restricted, linear_has_base;
    int table_capacity;
    const VertexTable *listed;     /* if the vertices are few, and have been listed; else NULL */
    uint64_t fingerprint;          /* of the P that the search holds */
    double *base, *linear, *point; /* [columns] */
    double *map;                   /* C(x), in the move, as the norm maximizer takes it */
    /* The storage behind `polyhedron`. */
    wdro_entry *entries;
    double *lower, *upper, *row_lower, *row_upper;
} DualPolyhedron;

/* At least the number of P's vertices and extreme rays; may be infinite. */
double wdro_generator_bound(const Instance *instance);

void wdro_dual_polyhedron_carve(DualPolyhedron *set, Arena *arena, DualFunction *function);

/* Call it whenever the recourse has been loaded. */
void wdro_dual_polyhedron_load(DualPolyhedron *set);

/* Takes C from the recourse's current decision, and returns whether it has changed. */
bool wdro_dual_polyhedron_set_decision(DualPolyhedron *set);

/* Sets and returns set->linear: the dual objective at a sample. */
const double *wdro_sample_objective(DualPolyhedron *set, const double *sample);

/* Sets and returns set->linear: the slope in a move of parameter k that way. */
const double *wdro_slope_objective(DualPolyhedron *set, int k, int sign);

/* If set->point presses on a bound that was pulled in, this moves the artificial bound out,
 * corrects set->linear, and returns true. */
bool wdro_widen_artificial_bound(DualPolyhedron *set);

#endif
