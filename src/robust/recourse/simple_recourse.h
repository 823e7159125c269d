/* The rows of simple recourse, summed over many samples with vector instructions. */
#ifndef WDRO_ROBUST_RECOURSE_SIMPLE_RECOURSE_H
#define WDRO_ROBUST_RECOURSE_SIMPLE_RECOURSE_H

#include "robust/recourse/recourse.h"

/* The parameters that each entry of g holds. */
typedef struct {
    int *start;      /* [rows + 2] */
    int *parameters; /* [shift_terms] */
} RowPattern;

/* Samples are taken this many at a time, so that their values stay in the nearest cache. */
enum { SIMPLE_CHUNK = 128 };

void wdro_pattern_carve(RowPattern *pattern, Arena *arena, const Instance *instance);

/* `marks` is scratch for parameters + 1 numbers. */
void wdro_pattern_load(RowPattern *pattern, const TwoStageLp *model, double *marks);

/* duals[count] = the row's optimal dual at samples from .. from + count - 1. */
void wdro_simple_duals(const Recourse *recourse, const RowPattern *pattern, const SimpleRow *row,
                       const SampleSet *samples, int from, int count, double *duals);

/* moment[parameters + 1] = the sum of w_i p_i (xi_i, 1) over samples from .. to - 1, where p_i is
 * the row's optimal dual; 0 in the parameters that the row lacks. */
void wdro_simple_moment(const Recourse *recourse, const RowPattern *pattern, const SimpleRow *row,
                        const SampleSet *samples, int from, int to, double *moment);

#endif
