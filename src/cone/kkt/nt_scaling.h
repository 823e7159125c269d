/* The algebra of the second-order cone, and its Nesterov-Todd scaling, in each lane of a batch.
 *
 * With J = diag(1, -I), det a = a'J a. The scaling W maps z and s to one point, W z = W^-1 s, and
 * W^2 = eta^2 (2 w w' - J) for a point w with det w = 1. Its inverse is dense, but splits into an
 * arrow matrix and a term of rank one, both positive semidefinite:
 *
 *     eta^2 W^-2 = [ gamma    -beta w_1' ]  +  2 v v',      v = (v_0, -w_1),
 *                  [ -beta w_1     I     ]
 *
 * where, with a = 1 + 2 |w_1|^2: beta = 2 w_0 / a, v_0 = beta |w_1|^2, gamma = beta v_0 + 1 / a.
 * The arrow's entries stay below 2 however close to the boundary the iterates come. */
#ifndef WDRO_CONE_KKT_NT_SCALING_H
#define WDRO_CONE_KKT_NT_SCALING_H

#include "cone/kkt/batch.h"

#include <float.h>

/* One cone of a batch; its vectors start at its head. */
typedef struct {
    int head, size;
    double *s, *z, *w;
    double *nt; /* [NT_SCALARS] */
} BatchCone;

WDRO_INLINE BatchCone soc_at(const Batch *batch, int lanes, int k) {
    int head = batch->pattern->cones[k].head;
    return (BatchCone){head,
                       batch->pattern->cones[k].end - head,
                       LANES_AT(batch->s, head),
                       LANES_AT(batch->z, head),
                       LANES_AT(batch->scaling, head),
                       LANES_AT(batch->cone_scaling, NT_SCALARS * k)};
}

/* a_1'b_1 */
WDRO_INLINE void soc_tail_dot(int lanes, int size, const double *a, const double *b, double *dot) {
    batch_clear(lanes, 1, dot);
    batch_dot(lanes, size - 1, LANES_AT(a, 1), LANES_AT(b, 1), dot);
}

/* The Nesterov-Todd point: w is the mean of s and J z, each scaled to determinant 1. */
WDRO_INLINE void soc_scale(const BatchCone *cone, int lanes, double delta) {
    double ss[BATCH_WIDE], zz[BATCH_WIDE], sz[BATCH_WIDE], ww[BATCH_WIDE];
    double s_share[BATCH_WIDE], z_share[BATCH_WIDE];
    soc_tail_dot(lanes, cone->size, cone->s, cone->s, ss);
    soc_tail_dot(lanes, cone->size, cone->z, cone->z, zz);
    soc_tail_dot(lanes, cone->size, cone->s, cone->z, sz);
    EACH_LANE {
        double s0 = cone->s[lane], z0 = cone->z[lane];
        double s_root = sqrt(wdro_max(s0 * s0 - ss[lane], DBL_EPSILON * s0 * s0));
        double z_root = sqrt(wdro_max(z0 * z0 - zz[lane], DBL_EPSILON * z0 * z0));
        double both = 1 / (s_root * z_root), s_unit = z_root * both, z_unit = s_root * both;
        double mean = 1 / sqrt(2 + 2 * wdro_max((s0 * z0 + sz[lane]) * both, 1));
        s_share[lane] = mean * s_unit;
        z_share[lane] = mean * z_unit;
        double square = s_root * z_unit, eta = sqrt(square), weight = 1 / (square + delta);
        LANE(cone->nt, NT_ETA) = eta;
        LANE(cone->nt, NT_ETA_RECIPROCAL) = eta * z_root * s_unit;
        LANE(cone->nt, NT_WEIGHT) = weight;
        LANE(cone->nt, NT_SHARE) = square * weight;
        LANE(cone->nt, NT_S_RECIPROCAL) = s_unit * s_unit;
        LANE(cone->nt, NT_Z_RECIPROCAL) = z_unit * z_unit;
        ww[lane] = 0;
    }
    for (int i = 1; i < cone->size; i++) {
        EACH_LANE {
            LANE(cone->w, i) = s_share[lane] * LANE(cone->s, i) - z_share[lane] * LANE(cone->z, i);
            ww[lane] += LANE(cone->w, i) * LANE(cone->w, i);
        }
    }
    EACH_LANE {
        double w0 = sqrt(1 + ww[lane]), reciprocal = 1 / (1 + 2 * ww[lane]);
        double beta = 2 * w0 * reciprocal;
        cone->w[lane] = w0;
        LANE(cone->nt, NT_BETA) = beta;
        LANE(cone->nt, NT_V0) = beta * ww[lane];
        LANE(cone->nt, NT_GAMMA) = beta * beta * ww[lane] + reciprocal;
    }
}

/* The arrow part of W^-2 times a vector t: (head, weight t_1 - pull w_1). */
typedef struct {
    double head[BATCH_WIDE], weight[BATCH_WIDE], pull[BATCH_WIDE];
} ConeArrow;

/* The arrow part of W^-2 times (factor t); `rank_one` gets v'(factor t). */
WDRO_INLINE void soc_arrow(const BatchCone *cone, int lanes, double factor, const double *t,
                           ConeArrow *arrow, double *rank_one) {
    double dot[BATCH_WIDE];
    soc_tail_dot(lanes, cone->size, cone->w, t, dot);
    EACH_LANE {
        double weight = factor * LANE(cone->nt, NT_WEIGHT), beta = LANE(cone->nt, NT_BETA);
        arrow->head[lane] = weight * (LANE(cone->nt, NT_GAMMA) * t[lane] - beta * dot[lane]);
        arrow->weight[lane] = weight;
        arrow->pull[lane] = weight * beta * t[lane];
        rank_one[lane] = factor * (LANE(cone->nt, NT_V0) * t[lane] - dot[lane]);
    }
}

WDRO_INLINE void soc_arrow_item(const BatchCone *cone, int lanes, const ConeArrow *arrow,
                                const double *t, int i, double *item) {
    if (i == 0) {
        EACH_LANE {
            item[lane] = arrow->head[lane];
        }
    } else {
        EACH_LANE {
            item[lane] = arrow->weight[lane] * LANE(t, i) - arrow->pull[lane] * LANE(cone->w, i);
        }
    }
}

#endif
