/* A stage's scales, and the magnitudes that they are found from. */
#ifndef WDRO_CONE_KKT_EQUILIBRATION_H
#define WDRO_CONE_KKT_EQUILIBRATION_H

#include "base/poll.h"
#include "cone/analysis/border.h"
#include "cone/kkt/kkt.h"

typedef struct {
    const Pattern *pattern;
    /* Stored entry = row_scale * the program's entry * column_scale. */
    double *row_scale, *column_scale;             /* [rows], [variables] */
    double *entry_size, *offset_size, *cost_size; /* mean magnitudes; an entry keeps a sign */
    double *offset_slack, *cost_slack;    /* signed means; later, what is clipped off an outlier */
    double *column_total, *column_weight; /* [variables] scratch */
} Equilibration;

/* Sets both stages' scales from their magnitudes, which it spoils. */
Scales wdro_equilibrate(Equilibration *link, Equilibration *block, const Border *border,
                        ScalingRequest request, int given_columns, Poll *poll);

/* outliers.c, for the equilibration: before it takes logarithms, once it has balanced the matrix
 * alone, and before it takes powers. */
void wdro_mark_idle_data(Equilibration *stage);
unsigned wdro_trim_data(Equilibration *const stages[2], unsigned outliers);
void wdro_clip_outliers(Equilibration *stage);

#endif
