/* The exact cone program for uncertain costs, with one block for each sample:
 *
 *     minimize  c'x + budget lambda + sum_i w_i [ cost of (x, y_i) at xi_i + gain_i ]
 *
 * With t_i the cost's slope in the move, gain_i is what the adversary can add:
 *
 *     order 1          0, provided that |t_i| <= lambda
 *     order 2          |t_i|^2 / (4 lambda)
 *     order infinity   |t_i|
 *
 * Bounds on the parameters replace t_i by t_i - up_i + down_i, where up_i, down_i >= 0 are paid for
 * by the room that the sample has to either side. The support's rows subtract A'gamma_i, which is
 * paid for likewise. A static policy has one block, at the mean: that is the paper's Theorem 1. */
#ifndef WDRO_ROBUST_CONIC_REFORMULATION_H
#define WDRO_ROBUST_CONIC_REFORMULATION_H

#include "robust/conic/builder.h"

typedef struct {
    const Instance *instance;
    ConeBuilder *builder;
    bool has_gain; /* the blocks hold the gain, and not just the second stage */
    /* Slopes are written in this unit, so that the rows are the same at every radius. */
    double slope_unit;
    int lambda;        /* lambda's column, or WDRO_NONE */
    int y, sides, end; /* the last block's columns: y, then up, down and gamma, then the rest */
    NormRows norm;     /* its rows */
} Reformulation;

/* The program's shape at a positive radius, which no other exceeds. It needs no compiled model. */
IpmShape wdro_cost_program_shape(const Instance *instance, bool robust);

static inline int wdro_cost_blocks(const Instance *instance) {
    return instance->ambiguity.static_policy ? 1 : instance->samples.count;
}

static inline double wdro_cost_block_weight(const Instance *instance, int block) {
    return instance->ambiguity.static_policy ? 1 : instance->samples.weights[block];
}

/* Writes the links into a cleared builder. */
Reformulation wdro_build_cost_links(ConeBuilder *builder, const Instance *instance);

/* Appends a block, without its costs. The rows may be uncertain too, at radius 0. */
void wdro_build_cost_block(Reformulation *program, const double *sample);

/* cost[end - y] = the costs of a block's columns, before its weight. */
void wdro_cost_block_costs(const Reformulation *program, int block, double *cost);

#endif
