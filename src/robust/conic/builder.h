/* A block-angular cone program, written down row by row.
 *
 * A builder without storage only counts, which gives the size of the storage. In a flat builder,
 * the blocks go one after another into the linking rows. */
#ifndef WDRO_ROBUST_CONIC_BUILDER_H
#define WDRO_ROBUST_CONIC_BUILDER_H

#include "cone/block_angular.h"
#include "robust/problem/solution.h"

/* A column is a link's index, COLUMN_BLOCK plus an index in the block, or the constant 1. */
enum { COLUMN_ONE = -1, COLUMN_BLOCK = 1 << 30 };

typedef struct {
    StageShape shape;
    int rows, cone_count;
    wdro_cone_kind last_kind;
    wdro_entry *entries;
    double *offset, *cost;
    wdro_cone *cones;
} BuilderStage;

typedef struct {
    BuilderStage link, block;
    int coupling_count;
    wdro_entry *coupling;
    double constant;
    bool flat, in_block;
    const double *fixed; /* a point at which x is held, so that it has no columns; or NULL */
    const double *lower, *upper; /* [first] bounds on x in place of the model's; or NULL */
    int *first_row;              /* [rows + first_rows] where each of the model's rows starts */
} ConeBuilder;

/* The rows that bound a vector's norm. */
typedef struct {
    int first;  /* entry k is in row first + k, */
    int mirror; /* and, unless this is WDRO_NONE, negated in row mirror + k */
} NormRows;

void wdro_builder_carve(ConeBuilder *builder, Arena *arena, const IpmShape *shape, int model_rows);
void wdro_builder_clear(ConeBuilder *builder, const double *fixed);

/* Rows and columns go to the block from now on, or to the links. */
void wdro_builder_enter(ConeBuilder *builder, bool block);

/* These return the first new column, and the first new row. */
int wdro_build_columns(ConeBuilder *builder, int count);
int wdro_build_cone(ConeBuilder *builder, wdro_cone_kind kind, int size);

void wdro_build_entry(ConeBuilder *builder, int row, int column, double value);
void wdro_build_cost(ConeBuilder *builder, int column, double value);

/* The column of a point's entry (two_stage.h). If that is a constant, *value is multiplied by it.
 */
int wdro_point_column(const ConeBuilder *builder, const TwoStageLp *model, int entry,
                      double *value);

/* |t| <= the column `bound`, for a vector t of this dimension that is 0 so far. */
NormRows wdro_build_norm(ConeBuilder *builder, Exponent exponent, int dimension, int bound);
void wdro_build_norm_entry(ConeBuilder *builder, NormRows norm, int k, int column, double value);

/* The multiplier of t_k, given those of the stage's rows. */
double wdro_norm_multiplier(NormRows norm, const double *multipliers, int k);

/* x as the first columns, with its costs, its bounds and the first-stage rows. */
void wdro_build_first_stage(ConeBuilder *builder, const TwoStageLp *model);

/* A new y, with its bounds and the second-stage rows at this sample. Returns its first column. */
int wdro_build_second_stage(ConeBuilder *builder, const TwoStageLp *model, const double *sample);

/* Adds g_m(x, sample) to the objective. */
void wdro_build_uncertain_cost(ConeBuilder *builder, const TwoStageLp *model, const double *sample);

/* Adds to a shape the room for one of the stages. */
void wdro_add_stage_shape(StageShape *shape, const StageCount *stage, int variables, int entries);

/* All but the blocks' own data. */
BlockAngularProgram wdro_built_program(const ConeBuilder *builder);

#endif
