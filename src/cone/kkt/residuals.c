/* The iterate (x, s, z) of the homogeneous embedding: where it starts, how it moves, and how far it
 * is from satisfying A'z = c tau and A x + b tau = s. */
#include "cone/kkt/batch.h"

void wdro_batch_reset(const Batch *batch) {
    const Pattern *pattern = batch->pattern;
    int lanes = batch->lanes;
    wdro_fill(pattern->columns * lanes, 0, batch->x);
    wdro_fill(pattern->inequality_rows * lanes, 0, batch->s);
    wdro_fill(pattern->rows * lanes, 0, batch->z);
}

void wdro_batch_add_axis(const Batch *batch) {
    const Pattern *pattern = batch->pattern;
    int lanes = batch->lanes;
    for (int r = 0; r < pattern->inequality_rows; r = wdro_cone_end(pattern, r)) {
        EACH_LANE {
            LANE(batch->s, r) += batch->input->axis_s;
            LANE(batch->z, r) += batch->input->axis_z;
        }
    }
}

WDRO_INLINE void iterate_move(int lanes, int count, const double *from, double step,
                              const double *direction, double *to) {
    for (int i = 0; i < count; i++) {
        EACH_LANE {
            LANE(to, i) = LANE(from, i) + step * LANE(direction, i);
        }
    }
}

WDRO_INLINE void iterate_take_step(const Batch *batch, int lanes) {
    const Pattern *pattern = batch->pattern;
    PrimalDual step = batch->input->step;
    iterate_move(lanes, pattern->columns, batch->x, step.primal, batch->dx, batch->x);
    iterate_move(lanes, pattern->inequality_rows, batch->s, step.primal, batch->ds, batch->s);
    iterate_move(lanes, pattern->rows, batch->z, step.dual, batch->dz, batch->z);
}
BATCH_KERNEL(wdro_batch_take_step, iterate_take_step)

void wdro_batch_save_best(const Batch *batch) {
    const Pattern *pattern = batch->pattern;
    PrimalDual step = batch->input->step;
    iterate_move(batch->lanes, pattern->columns, batch->x, -step.primal, batch->dx, batch->best_x);
    iterate_move(batch->lanes, pattern->rows, batch->z, -step.dual, batch->dz, batch->best_z);
}

/* The primal or the dual equations. Each has a datum, a residual and a multiplier: z for a row, x
 * for a column. */
typedef struct {
    int count;
    const double *datum, *residual, *multiplier;
    double tau; /* the datum's factor in the residual */
    SumItem largest, objective, terms, weighted, certificate;
} Equations;

WDRO_INLINE Equations iterate_rows(const Batch *batch) {
    return (Equations){.count = batch->pattern->rows,
                       .datum = batch->offset,
                       .residual = batch->r_z,
                       .multiplier = batch->z,
                       .tau = batch->input->tau,
                       .largest = MAX_PRIMAL_RESIDUAL,
                       .objective = SUM_OFFSET,
                       .terms = SUM_OFFSET_TERMS,
                       .weighted = SUM_WEIGHTED_PRIMAL,
                       .certificate = MAX_RAY_ERROR};
}

WDRO_INLINE Equations iterate_columns(const Batch *batch) {
    return (Equations){.count = batch->pattern->columns,
                       .datum = batch->cost,
                       .residual = batch->r_x,
                       .multiplier = batch->x,
                       .tau = -batch->input->tau,
                       .largest = MAX_DUAL_RESIDUAL,
                       .objective = SUM_COST,
                       .terms = SUM_COST_TERMS,
                       .weighted = SUM_WEIGHTED_DUAL,
                       .certificate = MAX_FARKAS_ERROR};
}

WDRO_INLINE void iterate_summarize(const Batch *batch, int lanes, Equations side) {
    double objective[BATCH_WIDE], magnitude[BATCH_WIDE], weighted[BATCH_WIDE], largest[BATCH_WIDE];
    EACH_LANE {
        objective[lane] = magnitude[lane] = weighted[lane] = largest[lane] = 0;
    }
    for (int i = 0; i < side.count; i++) {
        EACH_LANE {
            double value = LANE(side.datum, i) * LANE(side.multiplier, i);
            objective[lane] += value;
            magnitude[lane] += fabs(value);
        }
    }
    batch_add_to_sum(batch, lanes, side.objective, objective);
    batch_add_to_sum(batch, lanes, side.terms, magnitude);
    for (int i = 0; i < side.count; i++) {
        EACH_LANE {
            double size = fabs(LANE(side.residual, i));
            largest[lane] = wdro_max(largest[lane], size);
            weighted[lane] += size * fabs(LANE(side.multiplier, i));
        }
    }
    batch_raise_max(batch, lanes, side.largest, largest);
    batch_add_to_sum(batch, lanes, side.weighted, weighted);
}

WDRO_INLINE void iterate_residuals(const Batch *batch, int lanes) {
    const Pattern *pattern = batch->pattern;
    double *x = batch->work, *product = batch->spare, tau = batch->input->tau, gap[BATCH_WIDE];
    batch_fetch(batch, lanes, pattern->columns, batch->x, x);
    batch_clear(lanes, pattern->variables, product);
    for (int r = 0; r < pattern->rows; r++) {
        double residual[BATCH_WIDE], z[BATCH_WIDE];
        if (r < pattern->inequality_rows) {
            EACH_LANE {
                residual[lane] = tau * LANE(batch->offset, r) - LANE(batch->s, r);
            }
        } else {
            EACH_LANE {
                residual[lane] = tau * LANE(batch->offset, r);
            }
        }
        batch_row_dot(batch, lanes, r, x, residual);
        EACH_LANE {
            LANE(batch->r_z, r) = residual[lane];
            z[lane] = LANE(batch->z, r);
        }
        batch_row_add(batch, lanes, r, z, product);
    }
    batch_exchange(batch, lanes, BORDER_PRODUCT, product);
    iterate_move(lanes, pattern->columns, LANES_AT(product, pattern->border), -tau, batch->cost,
                 batch->r_x);
    iterate_summarize(batch, lanes, iterate_rows(batch));
    iterate_summarize(batch, lanes, iterate_columns(batch));
    batch_clear(lanes, 1, gap);
    batch_dot(lanes, pattern->inequality_rows, batch->s, batch->z, gap);
    batch_add_to_sum(batch, lanes, SUM_GAP, gap);
}
BATCH_KERNEL(wdro_batch_residuals, iterate_residuals)

/* Notes equation i's residual beyond the tolerance times its terms, and its residual without the
 * datum, which is its error in a certificate. `unit` is the scaled size of 1 in the program. */
static void iterate_relative_residual(const Batch *batch, const Equations *side, int i,
                                      const double *terms, double unit) {
    int lanes = batch->lanes;
    double weight = batch->input->objective_scale > 0 && unit < 1 ? 1 / unit : 1;
    double excess[BATCH_WIDE], error[BATCH_WIDE];
    EACH_LANE {
        double datum = side->tau * LANE(side->datum, i), residual = LANE(side->residual, i);
        excess[lane] =
            weight * (fabs(residual) - batch->input->tolerance * (terms[lane] + fabs(datum)));
        error[lane] = fabs(residual - datum);
    }
    batch_raise_max(batch, lanes, side->largest, excess);
    batch_raise_max(batch, lanes, side->certificate, error);
}

void wdro_batch_relative_residuals(const Batch *batch) {
    const Pattern *pattern = batch->pattern;
    int lanes = batch->lanes;
    double *x = batch->work, *column_terms = batch->spare;
    Equations rows = iterate_rows(batch), columns = iterate_columns(batch);
    batch_fetch(batch, lanes, pattern->columns, batch->x, x);
    batch_clear(lanes, pattern->variables, column_terms);
    for (int r = 0; r < pattern->rows; r++) {
        double terms[BATCH_WIDE] = {0};
        for (int e = pattern->row_start[r]; e < pattern->row_start[r + 1]; e++) {
            int v = pattern->entry_node[e];
            EACH_LANE {
                double value = batch->values_vary ? LANE(batch->values, e) : batch->values[e];
                terms[lane] += fabs(value * LANE(x, v));
                LANE(column_terms, v) += fabs(value * LANE(batch->z, r));
            }
        }
        iterate_relative_residual(batch, &rows, r, terms, batch->row_scale[r]);
    }
    batch_exchange(batch, lanes, BORDER_PRODUCT, column_terms);
    for (int j = 0; j < pattern->columns; j++) {
        iterate_relative_residual(batch, &columns, j, LANES_AT(column_terms, pattern->border + j),
                                  batch->input->objective_scale *
                                      batch->column_scale[pattern->border + j]);
    }
}
