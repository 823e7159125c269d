/* The second half of a Newton solve (see forward.c): the backward substitution, the direction on
 * the condensed rows, and the longest step along it that stays inside the cones. */
#include "cone/kkt/nt_scaling.h"

/* work = M^-1 (right side - theta q): dx on the variables, -dz on the kept rows. */
WDRO_INLINE void backward_substitute(const Pack *pack, int lanes) {
    const Part *part = pack->part;
    double *work = pack->work, theta = pack->pass->theta;
    const double *tau_column = pack->pass->tau_fixed ? pack->right_side : pack->tau_column;
    pack_fetch(pack, lanes, 0, NULL, work);
    for (int k = part->pivot_count - 1; k >= 0; k--) {
        const PartPivot *pivot = &part->pivots[k];
        const int *nodes = part->indices + pivot->indices;
        const double *column = LANES_AT(pack->factor, pivot->slot);
        double value[PACK_WIDE];
        EACH_LANE {
            value[lane] = (LANE(pack->right_side, k) - theta * LANE(tau_column, k)) * column[lane];
        }
        for (int i = pivot->count - 1; i >= 0; i--) {
            const double *later = LANES_AT(work, nodes[i]);
            EACH_LANE {
                value[lane] -= LANE(column, i + 1) * later[lane];
            }
        }
        EACH_LANE {
            LANE(work, pivot->node) = value[lane];
        }
    }
}

/* The solve d has ds = A dx + reduction r_z + on_q q_z, and W^-2 ds + dz = u + on_z z. The
 * direction is d + shift * iterate, or gains `sign` times that. */
typedef struct {
    const double *q_z, *u;
    double reduction, on_q, on_z, shift, sign;
    bool adds;
} Recovery;

WDRO_INLINE void backward_store(const Recovery *rule, int lanes, const double *solve,
                                const double *iterate, double *direction) {
    if (rule->adds) {
        EACH_LANE {
            direction[lane] += rule->sign * (solve[lane] + rule->shift * iterate[lane]);
        }
    } else {
        EACH_LANE {
            direction[lane] = solve[lane] + rule->shift * iterate[lane];
        }
    }
}

WDRO_INLINE void backward_condensed_ds(const Pack *pack, int lanes, int r, const Recovery *rule,
                                       double *ds) {
    EACH_LANE {
        ds[lane] = rule->reduction * LANE(pack->r_z, r) + rule->on_q * LANE(rule->q_z, r);
    }
    pack_row_dot(pack, lanes, r, pack->work, ds);
}

/* The reciprocals of the longest steps that keep s, and z, inside the cones so far. */
typedef struct {
    double primal[PACK_WIDE], dual[PACK_WIDE];
} Rates;

WDRO_INLINE void backward_linear_row(const Pack *pack, int lanes, int r, const Recovery *rule,
                                     Rates *rates) {
    const double *s = LANES_AT(pack->s, r), *z = LANES_AT(pack->z, r), *u = LANES_AT(rule->u, r);
    const double *reciprocal = LANES_AT(pack->scaling, r);
    int node = pack->part->row_node[r];
    double ds[PACK_WIDE], dz[PACK_WIDE];
    if (node == WDRO_NONE) {
        backward_condensed_ds(pack, lanes, r, rule, ds);
        EACH_LANE {
            dz[lane] = u[lane] + z[lane] * (rule->on_z - ds[lane] * z[lane] * reciprocal[lane]);
        }
    } else {
        EACH_LANE {
            dz[lane] = -LANE(pack->work, node);
            ds[lane] = s[lane] * (rule->on_z + (u[lane] - dz[lane]) * s[lane] * reciprocal[lane]);
        }
    }
    backward_store(rule, lanes, ds, s, LANES_AT(pack->ds, r));
    backward_store(rule, lanes, dz, z, LANES_AT(pack->dz, r));
    EACH_LANE {
        double s_rate = -LANE(pack->ds, r) * z[lane] * reciprocal[lane];
        double z_rate = -LANE(pack->dz, r) * s[lane] * reciprocal[lane];
        rates->primal[lane] = wdro_max(rates->primal[lane], s_rate);
        rates->dual[lane] = wdro_max(rates->dual[lane], z_rate);
    }
}

/* a + d / rate is on the cone's boundary: the larger root of det(rate a + d) = 0. */
WDRO_INLINE void backward_cone_rate(int lanes, int size, const double *a, const double *d,
                                    const double *det_reciprocal, double *rate) {
    double ad[PACK_WIDE], dd[PACK_WIDE];
    soc_tail_dot(lanes, size, a, d, ad);
    soc_tail_dot(lanes, size, d, d, dd);
    EACH_LANE {
        double half = (a[lane] * d[lane] - ad[lane]) * det_reciprocal[lane];
        double product = (d[lane] * d[lane] - dd[lane]) * det_reciprocal[lane];
        rate[lane] = wdro_max(sqrt(wdro_max(half * half - product, 0)) - half, rate[lane]);
    }
}

/* A regularized cone's solve errs. That error must go to the residual, not to the products, so the
 * share of ds that the cone was not given comes from W^2 (u + on_z z) instead. */
static void backward_relax_cone(const Pack *pack, const PackCone *cone, Recovery rule,
                                const double *solved_ds) {
    int lanes = pack->part->lanes;
    const double *u = LANES_AT(rule.u, cone->head);
    double dot[PACK_WIDE] = {0};
    pack_dot(lanes, cone->size, cone->w, u, dot);
    for (int i = 0; i < cone->size; i++) {
        EACH_LANE {
            double eta = LANE(cone->nt, NT_ETA);
            double scaled = 2 * dot[lane] * LANE(cone->w, i) + (i == 0 ? -LANE(u, i) : LANE(u, i));
            double wanted = eta * eta * scaled + rule.on_z * LANE(cone->s, i);
            LANE(pack->ds, cone->head + i) +=
                rule.sign * (1 - LANE(cone->nt, NT_SHARE)) * (wanted - LANE(solved_ds, i));
        }
    }
}

/* dz = u + on_z z - (the arrow part of W^-2) ds - v node: the node holds the rank-one part. */
WDRO_INLINE void backward_cone(const Pack *pack, int lanes, int k, const Recovery *rule,
                               Rates *rates) {
    PackCone cone = soc_at(pack, lanes, k);
    const double *node = LANES_AT(pack->work, pack->part->cones[k].node);
    double *solved_ds = pack->cone_work, unused[PACK_WIDE];
    for (int i = 0, r = cone.head; i < cone.size; i++, r++) {
        double ds[PACK_WIDE];
        backward_condensed_ds(pack, lanes, r, rule, ds);
        EACH_LANE {
            LANE(solved_ds, i) = ds[lane];
        }
        backward_store(rule, lanes, ds, LANES_AT(cone.s, i), LANES_AT(pack->ds, r));
    }
    ConeArrow arrow;
    soc_arrow(&cone, lanes, 1, solved_ds, &arrow, unused);
    EACH_LANE {
        arrow.head[lane] += LANE(cone.nt, NT_V0) * node[lane];
        arrow.pull[lane] += node[lane];
    }
    for (int i = 0, r = cone.head; i < cone.size; i++, r++) {
        double dz[PACK_WIDE];
        soc_arrow_item(&cone, lanes, &arrow, solved_ds, i, dz);
        EACH_LANE {
            dz[lane] = LANE(cone.nt, NT_SHARE) * (LANE(rule->u, r) + rule->on_z * LANE(cone.z, i)) -
                       dz[lane];
        }
        backward_store(rule, lanes, dz, LANES_AT(cone.z, i), LANES_AT(pack->dz, r));
    }
    if (pack->pass->delta_stiff > 0) {
        backward_relax_cone(pack, &cone, *rule, solved_ds);
    }
    backward_cone_rate(lanes, cone.size, cone.s, LANES_AT(pack->ds, cone.head),
                       LANES_AT(cone.nt, NT_S_RECIPROCAL), rates->primal);
    backward_cone_rate(lanes, cone.size, cone.z, LANES_AT(pack->dz, cone.head),
                       LANES_AT(cone.nt, NT_Z_RECIPROCAL), rates->dual);
}

WDRO_INLINE void backward_pack(const Pack *pack, int lanes) {
    const Part *part = pack->part;
    const Pass *pass = pack->pass;
    bool affine = pass->aim == AIM_AFFINE; /* its u = -z = z - 2 z is not stored */
    double shift = pass->shifted ? pass->theta : 0;
    Recovery rule = {.q_z = pass->shifted ? pack->r_z : pack->offset,
                     .u = affine ? pack->z : pack->u,
                     .reduction = pass->reduction,
                     .on_q = pass->shifted ? pass->theta : pass->theta * pass->tau,
                     .on_z = -2 * shift - (affine ? 2 : 0),
                     .shift = shift,
                     .sign = pass->sign,
                     .adds = !affine && pass->aim != AIM_MEHROTRA};
    backward_substitute(pack, lanes);
    Rates rates;
    pack_clear(lanes, 1, rates.primal);
    pack_clear(lanes, 1, rates.dual);
    for (int r = 0; r < part->linear_rows; r++) {
        backward_linear_row(pack, lanes, r, &rule, &rates);
    }
    for (int k = 0; k < part->cone_count; k++) {
        backward_cone(pack, lanes, k, &rule, &rates);
    }
    pack_tally_max(pack, lanes, TALLY_PRIMAL_RATE, rates.primal);
    pack_tally_max(pack, lanes, TALLY_DUAL_RATE, rates.dual);
    if (affine) {
        return; /* no step is taken along it, so the free unknowns do not matter */
    }
    for (int j = 0; j < part->columns; j++) {
        backward_store(&rule, lanes, LANES_AT(pack->work, part->border + j), LANES_AT(pack->x, j),
                       LANES_AT(pack->dx, j));
    }
    for (int r = part->inequality_rows; r < part->rows; r++) {
        double dz[PACK_WIDE];
        EACH_LANE {
            dz[lane] = -LANE(pack->work, part->row_node[r]);
        }
        backward_store(&rule, lanes, dz, LANES_AT(pack->z, r), LANES_AT(pack->dz, r));
    }
}
PACK_KERNEL(wdro_pack_backward, backward_pack)
