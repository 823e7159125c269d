/* Random block-arrow programs, and the same programs written out as general ones. */
#ifndef WDRO_TEST_PLANTED_ARROWS_H
#define WDRO_TEST_PLANTED_ARROWS_H

#include "cone/block_angular.h"
#include "support/planted_cones.h"

typedef struct {
    ConeRecipe link, block;
    int coupling_entries, blocks;
    bool offset_varies, coupling_varies; /* the coupling varies only if the offsets do */
    double weight_decades;               /* the weights spread over this many powers of ten */
} ArrowRecipe;

/* It owns its arrays, and `program` points to it. */
typedef struct {
    BlockAngularProgram program;
    ConeProgram link, block;
    wdro_entry *coupling;
    double *weights;
    double *costs, *offsets, *couplings; /* one block after another */
    double optimum;                      /* if planted */
} ArrowCase;

ArrowCase *plant_arrow_program(Random *random, ArrowRecipe recipe);

/* The robust program of a portfolio that may trade, at a fee, once each sample's returns are known.
 * The links are the holdings and then lambda, whose cost is the radius. */
ArrowCase *portfolio_arrow_program(Random *random, int assets, int samples, double radius);

void free_arrow_case(ArrowCase *arrow_case);

/* The links' rows and columns come first, and then each block's. */
ConeProgram flatten_arrow_program(const ArrowCase *arrow_case);

/* A solver in a buffer of exactly the size that the program asks for. */
typedef struct {
    void *buffer;
    IpmWorkspace *arrow;
} ArrowSolver;

ArrowSolver new_arrow_solver(const BlockAngularProgram *program, int threads);

/* The solver's answer, as a solution of the flattened program. */
void flatten_arrow_solution(const IpmWorkspace *arrow, const BlockAngularProgram *program,
                            double *x, double *z);

#endif
