/* The program for uncertain costs under CVaR. With C_i the cost and gain of reformulation.h, and
 * the factors a > b of the tail and the body (problem/risk.h), it is
 *
 *     minimize    c'x + budget lambda + (1 - b) tau + sum_i w_i [ b C_i(body) + (a - b) u_i ]
 *     subject to  u_i >= 0,   u_i >= (a C_i(tail) - b C_i(body)) / (a - b) - tau.
 *
 * A piece's gain is that of the price lambda / factor, so each piece has its own y. Without lambda,
 * or if b = 0, one copy serves both. The row of u_i holds the sample's own costs. */
#ifndef WDRO_ROBUST_CONIC_RISK_BLOCK_H
#define WDRO_ROBUST_CONIC_RISK_BLOCK_H

#include "robust/conic/reformulation.h"

typedef struct {
    Reformulation pieces[RISK_PIECES];
    int copies;
    int threshold, excess; /* the columns of tau and u */
    int row;               /* u's; its entries on the copies and on x come last in the builder, */
    int first_entry, first_coupling; /* from these on */
    double *costs;                   /* [2 * samples] scratch, for the worst case */
} RiskBlock;

/* Turns the shape of the mean's program into that of this one. */
void wdro_add_risk_shape(IpmShape *shape, const Instance *instance, bool robust);

/* Completes the links of the mean's program. */
void wdro_build_risk_links(RiskBlock *risk, const Reformulation *program);

/* Appends the one block of a block-angular program. `scratch` has room for its columns. */
void wdro_build_risk_block(RiskBlock *risk, double *scratch);

/* Makes the blocks of a program from the builder follow their samples. */
void wdro_vary_risk_blocks(const RiskBlock *risk, BlockAngularProgram *program);

/* Appends a sample's block to a flat builder, with its weighted costs. */
void wdro_build_flat_risk_block(RiskBlock *risk, int block, const double *sample);

#endif
