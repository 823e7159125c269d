/* A pack: a few blocks whose numbers are interleaved, so that one vector instruction serves several
 * of them. The links are a pack of one. Every step of the method is a pass over the packs, written
 * once for any number of lanes; what the packs must tell each other is added up in a tally. */
#ifndef WDRO_CONE_KKT_BATCH_H
#define WDRO_CONE_KKT_BATCH_H

#include "cone/kkt/pattern.h"

/* A wide pack spreads the cost of following the sparsity pattern over more blocks, and one of its
 * items still fits in the vector registers. A narrow one leaves fewer lanes idle. */
enum { PACK_NARROW = WDRO_LANES, PACK_WIDE = WDRO_LANES > 1 ? 3 * WDRO_LANES : 1 };

/* In a function that has `lanes`: the loop over them, and item i of an array in that loop. */
#define EACH_LANE WDRO_INDEPENDENT for (int lane = 0; lane < lanes; lane++)
#define LANES_AT(array, i) ((array) + (size_t)(i) * (size_t)lanes)
#define LANE(array, i) LANES_AT(array, i)[lane]

/* Defines `name` as `body` with a constant number of lanes, for each instruction set. */
#define PACK_KERNEL(name, body)                                          \
    WDRO_KERNEL static void body##_of(const Pack *pack) {                \
        if (WDRO_LANES > 1 && pack->part->lanes == PACK_WIDE) {          \
            body(pack, PACK_WIDE);                                       \
        } else if (WDRO_LANES > 1 && pack->part->lanes == PACK_NARROW) { \
            body(pack, PACK_NARROW);                                     \
        } else {                                                         \
            body(pack, 1);                                               \
        }                                                                \
    }                                                                    \
    void name(const Pack *pack) {                                        \
        body##_of(pack);                                                 \
    }

/* A tally holds maxima, then sums weighted by w_i, then such sums for each node of the border. */
typedef enum {
    TALLY_PRIMAL_RATE,     /* the reciprocal of the longest step that keeps s inside the cones */
    TALLY_DUAL_RATE,       /* likewise for z */
    TALLY_PRIMAL_RESIDUAL, /* |r_z|; or the direction's error in it; or its excess, in an audit */
    TALLY_DUAL_RESIDUAL,   /* |r_x|, likewise */
    TALLY_RAY_ERROR,       /* |A x - s| */
    TALLY_FARKAS_ERROR,    /* |A'z| */
    TALLY_MAXIMA,
    TALLY_COST = TALLY_MAXIMA, /* c'x */
    TALLY_OFFSET,              /* b'z */
    TALLY_COST_TERMS,          /* |c|'|x| */
    TALLY_OFFSET_TERMS,        /* |b|'|z| */
    TALLY_GAP,                 /* s'z */
    TALLY_PRIMAL_WORTH,        /* |z|'|r_z| */
    TALLY_DUAL_WORTH,          /* |x|'|r_x| */
    TALLY_TAU_PIVOT,           /* the packs' share in the equation for tau: see forward.c */
    TALLY_TAU_DRIVE,
    TALLY_SCALARS
} TallyItem;

typedef enum {
    BORDER_PRODUCT,    /* T'z, T'dz or |T|'|z| */
    BORDER_RIGHT_SIDE, /* the three forward-solved vectors */
    BORDER_TAU_COLUMN,
    BORDER_TAU_ROW,
    BORDER_PEAK, /* the magnitude of the updates to the diagonal */
    BORDER_SCHUR /* the Schur complement's lower triangle; this comes last */
} BorderItem;

static inline size_t wdro_tally_at(BorderItem item, size_t border) {
    return TALLY_SCALARS + (size_t)item * border;
}

/* What is kept of a cone's Nesterov-Todd scaling besides its point w: see scaling.h. */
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

/* What a Newton direction aims at. */
typedef enum {
    AIM_AFFINE,     /* zero residuals and zero products */
    AIM_MEHROTRA,   /* products of `target`, with the affine direction's second-order term */
    AIM_CENTRALITY, /* adds what brings outlying products at the step `trial` back near `target` */
    AIM_REFINEMENT  /* adds what removes the direction's own errors */
} Aim;

/* Gondzio's correction: a product within a factor of 10 of its target is left alone, another is
 * moved into that band, but a large one is not pulled hard. */
WDRO_INLINE double wdro_toward_target(double product, double target) {
    return wdro_max(wdro_clamp(product, 0.1 * target, 10 * target) - product, -10 * target);
}

/* Lengths along a direction: for x and s, and for z. They differ only while tau is fixed. */
typedef struct {
    double primal, dual;
} Steps;

static inline double wdro_shorter(Steps steps) {
    return wdro_min(steps.primal, steps.dual);
}

/* The numbers that all packs share in one pass. */
typedef struct {
    Aim aim;
    double tau, tolerance;
    double delta_x, delta_z, delta_stiff, noise; /* the regularization: see factor.c */
    Steps step;       /* along the direction, from the last iterate to this one */
    double reduction; /* the share of the residuals that the right side removes */
    double target, trial;
    double lift_s, lift_z; /* what a start adds along the cones' axes */
    bool shifted;          /* a solve leaves out theta times the iterate: see forward.c */
    bool tau_fixed;        /* theta is 0, so p and q are not needed */
    double theta;          /* d tau / tau, in this solve */
    double dtau, promised; /* of the whole direction: d tau, and the share that it should remove */
    double sign;           /* -1 takes a correction back */
    const Border *border;
} Pass;

typedef struct {
    const Part *part;
    const Pass *pass;
    double *values;         /* [entries] the matrix: one for all lanes */
    double *weight, *boost; /* the weight is w_i times the boost, and the cost c_i over it */
    double *offset, *cost;
    double *x, *s, *z, *dx, *ds, *dz;
    double *r_x, *r_z;                         /* A'z - c tau, A x + b tau - s */
    double *scaling, *cone_scaling;            /* 1 / (s z) or w by row; NT_SCALARS by cone */
    double *u;                                 /* W^-2 ds + dz = u */
    double *factor;                            /* L, with 1 / pivot on its diagonal */
    double *right_side, *tau_column, *tau_row; /* forward-solved, by pivot */
    double *best_x, *best_z;

    /* Lent for one pass. */
    double *work, *spare; /* [nodes] */
    double *cone_work;    /* [2 * cone rows] */
    double *tally;
    const double *inflow; /* for the links: the blocks' tally */
} Pack;

WDRO_INLINE void pack_clear(int lanes, int count, double *items) {
    for (int i = 0; i < count; i++) {
        EACH_LANE {
            LANE(items, i) = 0;
        }
    }
}

/* sum += a'b, in each lane. */
WDRO_INLINE void pack_dot(int lanes, int count, const double *a, const double *b, double *sum) {
    for (int i = 0; i < count; i++) {
        EACH_LANE {
            sum[lane] += LANE(a, i) * LANE(b, i);
        }
    }
}

WDRO_INLINE void pack_tally_sum(const Pack *pack, int lanes, size_t item, const double *value) {
    EACH_LANE {
        LANE(pack->tally, item) += pack->weight[lane] * value[lane];
    }
}

WDRO_INLINE void pack_tally_max(const Pack *pack, int lanes, TallyItem item, const double *value) {
    EACH_LANE {
        LANE(pack->tally, item) = wdro_max(value[lane], LANE(pack->tally, item));
    }
}

/* A block sends its values at the border to the tally; the links add what the blocks have sent. */
WDRO_INLINE void pack_exchange(const Pack *pack, int lanes, BorderItem item, double *nodes) {
    const Border *border = pack->pass->border;
    size_t first = wdro_tally_at(item, (size_t)border->count);
    for (int j = 0; j < border->count; j++) {
        if (lanes == 1 && pack->inflow) {
            nodes[border->column[j]] += pack->inflow[first + (size_t)j];
        } else {
            pack_tally_sum(pack, lanes, first + (size_t)j, LANES_AT(nodes, j));
        }
    }
}

/* Spreads the links' values over a block's border, and copies `count` items after them. */
WDRO_INLINE void pack_fetch(const Pack *pack, int lanes, int count, const double *own,
                            double *nodes) {
    int border = pack->part->border;
    for (int j = 0; j < border; j++) {
        double value = pack->pass->border->values[j];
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

/* sum += (row r of the matrix) nodes */
WDRO_INLINE void pack_row_dot(const Pack *pack, int lanes, int r, const double *nodes,
                              double *sum) {
    const Part *part = pack->part;
    for (int e = part->row_start[r]; e < part->row_start[r + 1]; e++) {
        const double *node = LANES_AT(nodes, part->entry_node[e]), value = pack->values[e];
        EACH_LANE {
            sum[lane] += value * node[lane];
        }
    }
}

/* nodes += multiple * (row r of the matrix) */
WDRO_INLINE void pack_row_add(const Pack *pack, int lanes, int r, const double *multiple,
                              double *nodes) {
    const Part *part = pack->part;
    for (int e = part->row_start[r]; e < part->row_start[r + 1]; e++) {
        double *node = LANES_AT(nodes, part->entry_node[e]), value = pack->values[e];
        EACH_LANE {
            node[lane] += value * multiple[lane];
        }
    }
}

/* pack.c: where the numbers are, and how they get there. */

/* The most lanes that so many blocks can get. */
int wdro_most_lanes(int blocks);

/* The doubles that a part's pool needs. */
size_t wdro_pool_doubles(const PartLimits *limits, int blocks, bool offset_varies,
                         bool values_vary);

/* Chooses the lanes of an ordered part whose `blocks` and what varies are set. */
void wdro_pool_divide(Part *part, const PartLimits *limits);

/* Sets the pointers to pack `index`'s own numbers. */
void wdro_pack_locate(const Part *part, int index, Pack *pack);

/* Stores the program's numbers unscaled, and their typical magnitudes. */
void wdro_load_links(Part *link, const BlockAngularProgram *program);
void wdro_load_blocks(Part *block, const BlockAngularProgram *program, const BlockData *room);

void wdro_scale_data(const Part *part, double objective_scale);

/* Takes x, s and z from the program's units to the scaled ones, or back. */
void wdro_scale_iterate(const Part *part, double objective_scale, bool back);

/* Which iterate is the answer, and the factors that take it to the program's units. */
typedef struct {
    bool kept; /* best_x and best_z, not x and z */
    double x_factor, z_factor;
} Readout;

void wdro_unload(const Part *part, int block, const Readout *readout, double *x, double *z);

/* The passes. Those from the blocks to the links fill the tally; the others read the border. */
void wdro_pack_reset(const Pack *pack);    /* x, s and z are 0 */
void wdro_pack_lift(const Pack *pack);     /* moves s and z along the cones' axes */
void wdro_pack_advance(const Pack *pack);  /* takes the step */
void wdro_pack_keep(const Pack *pack);     /* the best iterate is the one before the step */
void wdro_pack_measure(const Pack *pack);  /* the residuals and the objective values */
void wdro_pack_audit(const Pack *pack);    /* the residuals beside their terms; the certificates */
void wdro_pack_factor(const Pack *pack);   /* the scaling and the Newton system's factor */
void wdro_pack_aim(const Pack *pack);      /* u */
void wdro_pack_forward(const Pack *pack);  /* the first half of a solve */
void wdro_pack_backward(const Pack *pack); /* the second half, and the longest step */

#endif
