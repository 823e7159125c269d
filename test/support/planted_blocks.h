/* Random block-angular programs, and the same programs written out as general ones. */
#ifndef WDRO_TEST_PLANTED_BLOCKS_H
#define WDRO_TEST_PLANTED_BLOCKS_H

#include "cone/block_angular.h"
#include "support/planted_cones.h"

typedef struct {
    ConeRecipe link, block;
    int coupling_entries, blocks;
    bool offset_varies, coupling_varies; /* the coupling varies only if the offsets do */
    double weight_decades;               /* the weights spread over this many powers of ten */
} BlockRecipe;

/* It owns its arrays, and `program` points to it. */
typedef struct {
    BlockAngularProgram program;
    ConeProgram link, block;
    wdro_entry *coupling;
    double *weights;
    double *costs, *offsets, *couplings; /* one block after another */
    double optimum;                      /* if planted */
} BlockCase;

/* It takes over both stages. The coupling, the weights and the costs are zero so far. */
BlockCase *new_block_case(ConeProgram link, ConeProgram block, int couplings, int blocks);

BlockCase *plant_block_program(Random *random, BlockRecipe recipe);

/* The robust program of a portfolio that may trade, at a fee, once each sample's returns are known.
 * The links are the holdings and then lambda, whose cost is the radius. */
BlockCase *portfolio_block_program(Random *random, int assets, int samples, double radius);

void free_block_case(BlockCase *block_case);

/* The links' rows and columns come first, and then each block's. */
ConeProgram flatten_block_program(const BlockCase *block_case);

/* A solver in a buffer of exactly the size that the program asks for. */
typedef struct {
    void *buffer;
    IpmWorkspace *workspace;
} BlockSolver;

BlockSolver new_block_solver(const BlockAngularProgram *program, int threads);
BlockSolver new_solver_of_shape(const IpmShape *shape);

/* The solver's answer, as a solution of the flattened program. */
void flatten_block_solution(const IpmWorkspace *workspace, const BlockAngularProgram *program,
                            double *x, double *z);

/* The solver's answer has this objective in the flattened program. An optimum is also feasible,
 * with multipliers that prove it. */
void assert_block_objective(const IpmWorkspace *workspace, const BlockCase *given,
                            double objective);
void assert_block_optimum(const IpmWorkspace *workspace, const BlockCase *given, double objective);

#endif
