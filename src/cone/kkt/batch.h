/* A batch: a few blocks whose numbers are interleaved, so that one vector instruction serves
 * several of them. The linking stage is a batch of one. Every step of the method is a pass over the
 * batches, written once for any number of lanes; what they must tell each other goes into sums. */
#ifndef WDRO_CONE_KKT_BATCH_H
#define WDRO_CONE_KKT_BATCH_H

#include "cone/analysis/symbolic.h"
#include "cone/kkt/newton.h"

/* A wide batch spreads the cost of following the sparsity pattern over more blocks, and one of its
 * items still fits in the vector registers. A narrow one leaves fewer lanes idle. */
enum { BATCH_NARROW = WDRO_LANES, BATCH_WIDE = WDRO_LANES > 1 ? 3 * WDRO_LANES : 1 };

/* In a function that has `lanes`: the loop over them, and item i of an array in that loop. */
#define EACH_LANE WDRO_INDEPENDENT for (int lane = 0; lane < lanes; lane++)
#define LANES_AT(array, i) ((array) + (size_t)(i) * (size_t)lanes)
#define LANE(array, i) LANES_AT(array, i)[lane]

/* Defines `name` as `body` with a constant number of lanes, for each instruction set. */
#define BATCH_KERNEL(name, body)                                     \
    WDRO_KERNEL static void body##_of(const Batch *batch) {          \
        if (WDRO_LANES > 1 && batch->lanes == BATCH_WIDE) {          \
            body(batch, BATCH_WIDE);                                 \
        } else if (WDRO_LANES > 1 && batch->lanes == BATCH_NARROW) { \
            body(batch, BATCH_NARROW);                               \
        } else {                                                     \
            body(batch, 1);                                          \
        }                                                            \
    }                                                                \
    void name(const Batch *batch) {                                  \
        body##_of(batch);                                            \
    }

/* The sums of a sweep: maxima, then sums weighted by w_i, then such sums for each border node. */
typedef enum {
    MAX_PRIMAL_RATE,     /* the reciprocal of the longest step that keeps s inside the cones */
    MAX_DUAL_RATE,       /* likewise for z */
    MAX_PRIMAL_RESIDUAL, /* |r_z|; or the direction's error in it; or its excess */
    MAX_DUAL_RESIDUAL,   /* |r_x|, likewise */
    MAX_RAY_ERROR,       /* |A x - s| */
    MAX_FARKAS_ERROR,    /* |A'z| */
    SUM_MAXIMA,
    SUM_COST = SUM_MAXIMA, /* c'x */
    SUM_OFFSET,            /* b'z */
    SUM_COST_TERMS,        /* |c|'|x| */
    SUM_OFFSET_TERMS,      /* |b|'|z| */
    SUM_GAP,               /* s'z */
    SUM_WEIGHTED_PRIMAL,   /* |z|'|r_z| */
    SUM_WEIGHTED_DUAL,     /* |x|'|r_x| */
    SUM_TAU_DENOMINATOR,   /* the batches' share in the equation for tau: see forward.c */
    SUM_TAU_NUMERATOR,
    SUM_SCALARS
} SumItem;

typedef enum {
    BORDER_PRODUCT,    /* T'z, T'dz or |T|'|z| */
    BORDER_RIGHT_SIDE, /* the three forward-solved vectors */
    BORDER_TAU_COLUMN,
    BORDER_TAU_ROW,
    BORDER_PEAK, /* the magnitude of the updates to the diagonal */
    BORDER_SCHUR /* the Schur complement's triangles; this comes last, once for all lanes */
} BorderItem;

static inline size_t wdro_border_sums_at(BorderItem item, size_t border) {
    return SUM_SCALARS + (size_t)item * border;
}

/* What is kept of a cone's Nesterov-Todd scaling besides its point w: see nt_scaling.h. */
typedef enum {
    NT_ETA,
    NT_ETA_RECIPROCAL,
    NT_WEIGHT, /* 1 / (eta^2 + delta) */
    NT_SHARE,  /* eta^2 / (eta^2 + delta) */
    NT_BETA,
    NT_GAMMA,
    NT_V0,
    NT_S_RECIPROCAL, /* 1 / det s */
    NT_Z_RECIPROCAL,
    NT_SCALARS
} ScalingItem;

/* The numbers that all batches share in one sweep. */
typedef struct {
    Rhs rhs;
    Regularization regularization;
    double tau, tolerance;
    double objective_scale; /* if not 0, relative residuals count in the program's units too */
    PrimalDual step;        /* along the direction, from the last iterate to this one */
    double axis_s, axis_z;  /* what a start adds along the cones' axes */
    bool shifted;           /* a solve leaves out theta times the iterate: see forward.c */
    bool tau_fixed;         /* theta is 0, so p and q are not needed */
    double theta;           /* d tau / tau, in this solve */
    double dtau,
        direction_weight; /* of the whole direction: d tau, and the share that it should remove */
    double sign;          /* -1 takes a correction back */
    const Border *border;
    const double *border_values; /* what the blocks see of the linking stage: x, dx or a solve */
    bool library;                /* for base/dense.h */
} SweepInput;

typedef struct {
    const Pattern *pattern;
    const SymbolicFactor *symbolic;
    int lanes;
    bool values_vary;
    const double *row_scale, *column_scale;
    const SweepInput *input;
    double *values; /* [entries] the matrix: one for all lanes, unless they vary */
    double *weight,
        *barrier_ratio; /* the weight is w_i times the barrier_ratio, and the cost c_i over it */
    double *offset, *cost;
    double *x, *s, *z, *dx, *ds, *dz;
    double *r_x, *r_z;                         /* A'z - c tau, A x + b tau - s */
    double *scaling, *cone_scaling;            /* 1 / (s z) or w by row; NT_SCALARS by cone */
    double *u;                                 /* W^-2 ds + dz = u */
    double *factor;                            /* L, with 1 / pivot on its diagonal */
    double *right_side, *tau_column, *tau_row; /* forward-solved, by pivot */
    double *best_x, *best_z;

    /* Lent for one sweep. */
    double *work, *spare;     /* [nodes] */
    double *cone_work;        /* [2 * cone rows] */
    int *positions;           /* [height] */
    double *tile, *panel;     /* see update.h; NULL without dense kernels */
    double *sums, *schur;     /* [sums * lanes], [schur_size] */
    const double *block_sums; /* for the linking stage: those of all blocks */
    Poll *poll;
} Batch;

WDRO_INLINE void batch_clear(int lanes, int count, double *items) {
    for (int i = 0; i < count; i++) {
        EACH_LANE {
            LANE(items, i) = 0;
        }
    }
}

/* sum += a'b, in each lane. */
WDRO_INLINE void batch_dot(int lanes, int count, const double *a, const double *b, double *sum) {
    for (int i = 0; i < count; i++) {
        EACH_LANE {
            sum[lane] += LANE(a, i) * LANE(b, i);
        }
    }
}

WDRO_INLINE void batch_add_to_sum(const Batch *batch, int lanes, size_t item, const double *value) {
    EACH_LANE {
        LANE(batch->sums, item) += batch->weight[lane] * value[lane];
    }
}

WDRO_INLINE void batch_raise_max(const Batch *batch, int lanes, SumItem item, const double *value) {
    EACH_LANE {
        LANE(batch->sums, item) = wdro_max(value[lane], LANE(batch->sums, item));
    }
}

/* A block sends its values at the border to the sums; the linking stage adds what the blocks have
 * sent. */
WDRO_INLINE void batch_exchange(const Batch *batch, int lanes, BorderItem item, double *nodes) {
    const Border *border = batch->input->border;
    size_t first = wdro_border_sums_at(item, (size_t)border->count);
    for (int j = 0; j < border->count; j++) {
        if (lanes == 1 && batch->block_sums) {
            nodes[border->column[j]] += batch->block_sums[first + (size_t)j];
        } else {
            batch_add_to_sum(batch, lanes, first + (size_t)j, LANES_AT(nodes, j));
        }
    }
}

/* Spreads the linking stage's values over a block's border, and copies `count` items after them. */
WDRO_INLINE void batch_fetch(const Batch *batch, int lanes, int count, const double *own,
                             double *nodes) {
    int border = batch->pattern->border;
    for (int j = 0; j < border; j++) {
        double value = batch->input->border_values[j];
        EACH_LANE {
            LANE(nodes, j) = value;
        }
    }
    for (int j = 0; j < count; j++) {
        EACH_LANE {
            LANE(nodes, border + j) = LANE(own, j);
        }
    }
}

/* a'b over all lanes, in an order that vector instructions can follow. */
WDRO_INLINE double batch_sum_lanes(int lanes, const double *a, const double *b) {
    enum { WIDTH = WDRO_LANES % 4 == 0 ? 4 : 1 };
    double partial[4] = {0};
    if (lanes == 1) {
        return a[0] * b[0];
    }
    for (int first = 0; first < lanes; first += WIDTH) {
        WDRO_INDEPENDENT for (int lane = 0; lane < WIDTH; lane++) {
            partial[lane] += a[first + lane] * b[first + lane];
        }
    }
    return (partial[0] + partial[2]) + (partial[1] + partial[3]);
}

/* y += (entry e of the matrix) x, where `vary` is batch->values_vary. */
WDRO_INLINE void batch_entry_axpy(const Batch *batch, int lanes, bool vary, int e, const double *x,
                                  double *y) {
    if (lanes > 1 && vary) {
        EACH_LANE {
            y[lane] += LANE(batch->values, e) * x[lane];
        }
    } else {
        double value = batch->values[e];
        EACH_LANE {
            y[lane] += value * x[lane];
        }
    }
}

/* sum += (row r of the matrix) nodes */
WDRO_INLINE void batch_row_dot(const Batch *batch, int lanes, int r, const double *nodes,
                               double *sum) {
    const int *node = batch->pattern->entry_node, *start = batch->pattern->row_start + r;
    if (lanes > 1 && batch->values_vary) {
        for (int e = start[0]; e < start[1]; e++) {
            batch_entry_axpy(batch, lanes, true, e, LANES_AT(nodes, node[e]), sum);
        }
    } else {
        for (int e = start[0]; e < start[1]; e++) {
            batch_entry_axpy(batch, lanes, false, e, LANES_AT(nodes, node[e]), sum);
        }
    }
}

/* nodes += multiple * (row r of the matrix) */
WDRO_INLINE void batch_row_add(const Batch *batch, int lanes, int r, const double *multiple,
                               double *nodes) {
    const int *node = batch->pattern->entry_node, *start = batch->pattern->row_start + r;
    if (lanes > 1 && batch->values_vary) {
        for (int e = start[0]; e < start[1]; e++) {
            batch_entry_axpy(batch, lanes, true, e, multiple, LANES_AT(nodes, node[e]));
        }
    } else {
        for (int e = start[0]; e < start[1]; e++) {
            batch_entry_axpy(batch, lanes, false, e, multiple, LANES_AT(nodes, node[e]));
        }
    }
}

/* The passes. residuals.c: */
void wdro_batch_reset(const Batch *batch);     /* x, s and z are 0 */
void wdro_batch_add_axis(const Batch *batch);  /* moves s and z along the cones' axes */
void wdro_batch_take_step(const Batch *batch); /* moves x, s and z along the direction */
void wdro_batch_save_best(const Batch *batch); /* the best iterate is the one before the step */
void wdro_batch_residuals(const Batch *batch); /* and the objective values */
void wdro_batch_relative_residuals(const Batch *batch); /* and the certificates' errors */
/* One file each: */
void wdro_batch_assemble(const Batch *batch);        /* the scaling W and the matrix M */
void wdro_batch_factor(const Batch *batch);          /* its factor, and the Schur complement */
void wdro_batch_complementarity(const Batch *batch); /* u */
void wdro_batch_forward(const Batch *batch);         /* the first half of a solve */
void wdro_batch_backward(const Batch *batch);        /* the second half, and the longest step */

#endif
