/* One stage of a loaded program: the linking variables with their rows, or all the blocks. */
#ifndef WDRO_CONE_KKT_STAGE_H
#define WDRO_CONE_KKT_STAGE_H

#include "cone/kkt/batch.h"
#include "cone/kkt/equilibration.h"

#include <stdint.h>

/* `lanes` blocks are interleaved in each batch. */
typedef struct {
    int blocks, lanes, batches;
    bool offset_varies, values_vary;
    size_t batch_doubles, shared_doubles;
    double *pool;
} BatchLayout;

typedef struct {
    int given_columns, given_rows; /* without the auxiliary ones */
    Pattern pattern;
    SymbolicFactor symbolic;
    double *row_scale, *column_scale; /* see Equilibration */
    BatchLayout layout;
} Stage;

/* stage.c */

/* Completes the layout of an analysed stage, whose blocks and what varies in them are set. */
void wdro_stage_use_lanes(Stage *stage, int lanes);
size_t wdro_pool_doubles(const BatchLayout *layout);

/* Sets the pointers to batch `index`'s own numbers. */
void wdro_batch_locate(const Stage *stage, int index, Batch *batch);

/* data.c */

/* Room for one block's own numbers, and where the entries of B among them belong. */
typedef struct {
    BlockData data;
    int first_varying, varying_entries;
} BlockRoom;

/* Stores the program's numbers unscaled, and their typical magnitudes. */
void wdro_load_links(const Stage *link, Equilibration *sizes, const BlockAngularProgram *program);
void wdro_load_blocks(const Stage *block, Equilibration *sizes, const BlockAngularProgram *program,
                      const BlockRoom *room, Poll *poll);

void wdro_scale_data(const Stage *stage, double objective_scale);

/* Takes x, s and z from the program's units to the scaled ones, or back. */
void wdro_scale_iterate(const Stage *stage, double objective_scale, bool back);

void wdro_unload(const Stage *stage, int block, const Readout *readout, double *x, double *z);

#endif
