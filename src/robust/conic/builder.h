/* A block-arrow cone program, written down row by row.
 *
 * A draft without storage only counts, which gives the size of the storage. In a flat draft, the
 * blocks go one after another into the links' part. */
#ifndef WDRO_ROBUST_CONIC_BUILDER_H
#define WDRO_ROBUST_CONIC_BUILDER_H

#include "cone/block_angular.h"
#include "robust/problem/instance.h"

/* A column is a link's index, DRAFT_BLOCK plus an index in the block, or the constant 1. */
enum { DRAFT_ONE = -1, DRAFT_BLOCK = 1 << 30 };

typedef struct {
    StageShape shape;
    int rows, cone_count;
    wdro_cone_kind last_kind;
    wdro_entry *entries;
    double *offset, *cost;
    wdro_cone *cones;
} DraftPart;

typedef struct {
    DraftPart link, block;
    int coupling_count;
    wdro_entry *coupling;
    double constant;
    bool flat, in_block;
    const double *fixed; /* a point at which x is held, so that it has no columns; or NULL */
    int *first_row;      /* [rows + first_rows] where each of the model's rows starts */
} Draft;

/* The rows that bound a vector's norm. */
typedef struct {
    int first;  /* entry k is in row first + k, */
    int mirror; /* and, unless this is WDRO_NONE, negated in row mirror + k */
} NormRows;

void wdro_draft_carve(Draft *draft, Arena *arena, const IpmShape *shape, int model_rows);
void wdro_draft_clear(Draft *draft, const double *fixed);

/* Rows and columns go to the block from now on, or to the links. */
void wdro_draft_enter(Draft *draft, bool block);

/* These return the first new column, and the first new row. */
int wdro_draft_columns(Draft *draft, int count);
int wdro_draft_cone(Draft *draft, wdro_cone_kind kind, int size);

void wdro_draft_add(Draft *draft, int row, int column, double value);
void wdro_draft_add_cost(Draft *draft, int column, double value);

/* The column of a point's entry (model.h). If that is a constant, *value is multiplied by it. */
int wdro_draft_point_column(const Draft *draft, const Model *model, int entry, double *value);

/* |t| <= the column `bound`, for a vector t of this dimension that is 0 so far. */
NormRows wdro_draft_norm(Draft *draft, Exponent exponent, int dimension, int bound);
void wdro_draft_add_to_norm(Draft *draft, NormRows norm, int k, int column, double value);

/* The multiplier of t_k, given those of the part's rows. */
double wdro_norm_multiplier(NormRows norm, const double *multipliers, int k);

/* x as the first columns, with its costs, its bounds and the first-stage rows. */
void wdro_draft_first_stage(Draft *draft, const Model *model);

/* A new y, with its bounds and the second-stage rows at this sample. Returns its first column. */
int wdro_draft_second_stage(Draft *draft, const Model *model, const double *sample);

/* Adds g_m(x, sample) to the objective. */
void wdro_draft_uncertain_cost(Draft *draft, const Model *model, const double *sample);

/* Adds to a shape the room for one of the stages. */
void wdro_add_stage_shape(StageShape *shape, const StageCount *stage, int variables, int entries);

/* All but the blocks' own data. */
BlockAngularProgram wdro_draft_program(const Draft *draft);

#endif
