/* The factorization M = L diag(pivots) L' of one pack's condensed Newton system
 *
 *     M = [ A_c'W^-2 A_c + delta_x I    A_k' ]      A_c: the condensed rows,
 *         [           A_k               -W^2 ]      A_k: the kept rows.
 *
 * On the zero rows, delta_z stands for W^2. If delta_stiff is not 0, it is added to W^2 on the
 * other kept rows and to eta^2 on the cones. A cone's rank-one term counts as a kept row.
 *
 * M is quasidefinite, so in any order the variables' pivots are positive and the rows' negative:
 * this is Cholesky's method with known signs. Each pivot grows by `noise` times the updates that
 * made it, so that rounding cannot break it. A block stops at its border, whose Schur complement
 * goes to the tally and from there to the links. */
#include "base/dense.h"
#include "cone/kkt/nt_scaling.h"

#include <float.h>

/* delta, in the scaled program. */
WDRO_INLINE double *factor_schur(const Pack *pack, int lanes) {
    return LANES_AT(pack->tally, wdro_tally_at(BORDER_SCHUR, (size_t)pack->part->border));
}

/* M[a, nodes[i]] += multiple * values[i], where no node is beyond a. */
WDRO_INLINE void factor_update(const Pack *pack, int lanes, int a, const double *multiple,
                               int count, const int *nodes, const double *values) {
    const int *slots = wdro_part_slots(pack->part, a);
    double *matrix = pack->factor, scale[PACK_WIDE];
    if (a < pack->part->border) {
        matrix = factor_schur(pack, lanes);
        EACH_LANE {
            scale[lane] = multiple[lane] * pack->weight[lane];
        }
    } else {
        EACH_LANE {
            scale[lane] = multiple[lane];
        }
    }
    for (int i = 0; i < count; i++) {
        double *target = LANES_AT(matrix, slots[nodes[i]]);
        EACH_LANE {
            target[lane] += scale[lane] * LANE(values, i);
        }
    }
}

/* M[a, b] += factor * value, where b is not beyond a. */
WDRO_INLINE void factor_add(const Pack *pack, int lanes, int a, int b, double factor,
                            const double *value) {
    int slot = wdro_part_slots(pack->part, a)[b];
    if (a < pack->part->border) {
        double *target = LANES_AT(factor_schur(pack, lanes), slot);
        EACH_LANE {
            target[lane] += factor * value[lane] * pack->weight[lane];
        }
    } else {
        EACH_LANE {
            LANE(pack->factor, slot) += factor * value[lane];
        }
    }
}

/* M += weight * a_r a_r' */
WDRO_INLINE void factor_condense_row(const Pack *pack, int lanes, int r, const double *weight) {
    const Part *part = pack->part;
    for (int e = part->row_start[r]; e < part->row_start[r + 1]; e++) {
        for (int f = part->row_start[r]; f <= e; f++) {
            factor_add(pack, lanes, part->entry_node[e], part->entry_node[f],
                       pack->values[e] * pack->values[f], weight);
        }
    }
}

WDRO_INLINE void factor_keep_row(const Pack *pack, int lanes, int r, const double *diagonal) {
    const Part *part = pack->part;
    const int *slots = wdro_part_slots(part, part->row_node[r]);
    EACH_LANE {
        LANE(pack->factor, slots[part->row_node[r]]) = -diagonal[lane];
    }
    for (int e = part->row_start[r]; e < part->row_start[r + 1]; e++) {
        double *target = LANES_AT(pack->factor, slots[part->entry_node[e]]),
               value = pack->values[e];
        EACH_LANE {
            target[lane] = value;
        }
    }
}

WDRO_INLINE void factor_add_linear_row(const Pack *pack, int lanes, int r) {
    bool kept = pack->part->row_node[r] != WDRO_NONE;
    const double *top = kept ? pack->s : pack->z;
    double ratio[PACK_WIDE], delta = kept ? pack->pass->delta_stiff : 0;
    EACH_LANE {
        LANE(pack->scaling, r) = 1 / (LANE(pack->s, r) * LANE(pack->z, r));
        ratio[lane] = LANE(top, r) * LANE(top, r) * LANE(pack->scaling, r) + delta;
    }
    if (kept) {
        factor_keep_row(pack, lanes, r, ratio);
    } else {
        factor_condense_row(pack, lanes, r, ratio);
    }
}

/* The Nesterov-Todd point: w is the mean of s and J z, each scaled to determinant 1. */
WDRO_INLINE void factor_scale_cone(const PackCone *cone, int lanes, double delta) {
    double ss[PACK_WIDE], zz[PACK_WIDE], sz[PACK_WIDE], ww[PACK_WIDE];
    double s_share[PACK_WIDE], z_share[PACK_WIDE];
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

/* M -= beta / eta^2 (a_0 t' + t a_0'), for the cone's head row a_0. */
WDRO_INLINE void factor_add_arrow_arms(const Pack *pack, int lanes, int k, const double *t) {
    const Part *part = pack->part;
    const PartCone *layout = &part->cones[k];
    const double *nt = soc_at(pack, lanes, k).nt;
    for (int e = part->row_start[layout->head]; e < part->row_start[layout->head + 1]; e++) {
        for (int i = layout->support; i < layout->support_end; i++) {
            int a = part->entry_node[e], b = part->support[i];
            double arm[PACK_WIDE];
            EACH_LANE {
                arm[lane] = LANE(nt, NT_BETA) * LANE(nt, NT_WEIGHT) * LANE(t, b);
            }
            factor_add(pack, lanes, wdro_max_int(a, b), wdro_min_int(a, b),
                       (a == b ? -2 : -1) * pack->values[e], arm);
        }
    }
}

/* `t` is zero on entry and on return; between, it holds A_1'w_1 and then -A'v. */
WDRO_INLINE void factor_add_cone(const Pack *pack, int lanes, int k, double *t) {
    const Part *part = pack->part;
    const PartCone *layout = &part->cones[k];
    PackCone cone = soc_at(pack, lanes, k);
    factor_scale_cone(&cone, lanes, pack->pass->delta_stiff);
    for (int i = 1; i < cone.size; i++) {
        factor_condense_row(pack, lanes, cone.head + i, LANES_AT(cone.nt, NT_WEIGHT));
        pack_row_add(pack, lanes, cone.head + i, LANES_AT(cone.w, i), t);
    }
    factor_add_arrow_arms(pack, lanes, k, t);
    double corner[PACK_WIDE], minus_v0[PACK_WIDE];
    EACH_LANE {
        corner[lane] = LANE(cone.nt, NT_GAMMA) * LANE(cone.nt, NT_WEIGHT);
        minus_v0[lane] = -LANE(cone.nt, NT_V0);
        LANE(pack->factor, layout->diagonal) = -0.5 / LANE(cone.nt, NT_WEIGHT);
    }
    factor_condense_row(pack, lanes, cone.head, corner);
    pack_row_add(pack, lanes, cone.head, minus_v0, t);
    for (int i = layout->support; i < layout->support_end; i++) {
        EACH_LANE {
            LANE(pack->factor, part->support_slot[i]) = -LANE(t, part->support[i]);
            LANE(t, part->support[i]) = 0;
        }
    }
}

static void factor_receive_schur(const Pack *pack) {
    const Border *border = pack->pass->border;
    const double *schur = pack->inflow + wdro_tally_at(BORDER_SCHUR, (size_t)border->count);
    for (int a = 0; a < border->count; a++) {
        const int *slots = wdro_part_slots(pack->part, border->column[a]);
        for (int b = 0; b <= a; b++) {
            pack->factor[slots[border->column[b]]] += *schur++;
        }
    }
}

WDRO_INLINE void factor_assemble(const Pack *pack, int lanes) {
    const Part *part = pack->part;
    double delta[PACK_WIDE];
    EACH_LANE {
        delta[lane] = pack->pass->delta_z;
    }
    pack_clear(lanes, part->factor_size, pack->factor);
    for (int v = part->border; v < part->variables; v++) {
        int slot = wdro_part_slots(part, v)[v];
        EACH_LANE {
            LANE(pack->factor, slot) = pack->pass->delta_x;
        }
    }
    for (int r = 0; r < part->linear_rows; r++) {
        factor_add_linear_row(pack, lanes, r);
    }
    pack_clear(lanes, part->variables, pack->work);
    for (int k = 0; k < part->cone_count; k++) {
        factor_add_cone(pack, lanes, k, pack->work);
    }
    for (int r = part->inequality_rows; r < part->rows; r++) {
        factor_keep_row(pack, lanes, r, delta);
    }
    if (pack->inflow) {
        factor_receive_schur(pack);
    }
}

/* Subtracts one column's outer product from the later ones. `peak` sums, for each node, the
 * magnitudes of the updates to its diagonal. */
WDRO_INLINE void factor_eliminate(const Pack *pack, int lanes, const PartPivot *pivot,
                                  double *peak) {
    const int *nodes = pack->part->indices + pivot->indices;
    double *diagonal = LANES_AT(pack->factor, pivot->slot), *column = diagonal + lanes;
    double noise = pack->pass->noise;
    double sign = pivot->node < pack->part->variables ? 1 : -1, reciprocal[PACK_WIDE];
    EACH_LANE {
        reciprocal[lane] = sign / (fabs(diagonal[lane]) + noise * LANE(peak, pivot->node));
        diagonal[lane] = reciprocal[lane];
    }
    for (int i = pivot->count - 1; i >= 0; i--) {
        double multiple[PACK_WIDE];
        EACH_LANE {
            multiple[lane] = -reciprocal[lane] * LANE(column, i);
            LANE(peak, nodes[i]) += fabs(multiple[lane] * LANE(column, i));
        }
        factor_update(pack, lanes, nodes[i], multiple, i + 1, nodes, column);
        EACH_LANE {
            LANE(column, i) = -multiple[lane];
        }
    }
}

/* The dense tail of a pack of one: a Cholesky factorization for its variables, another for its
 * rows, and what is then left of its border. */
static void factor_dense_tail(const Pack *pack, double *peak) {
    const Part *part = pack->part;
    const PartPivot *pivots = part->pivots + part->sparse_pivots;
    int count = part->pivot_count - part->sparse_pivots, side = count + part->border, positive = 0;
    double *tail = pack->factor + pivots[0].slot, *least = pack->work;
    while (positive < count && pivots[positive].node < part->variables) {
        positive++;
    }
    for (int group = 0, first = 0; group < 2; group++, first = positive) {
        int end = group == 0 ? positive : count;
        for (int i = first; i < end; i++) {
            least[i] =
                pack->pass->noise * (peak[pivots[i].node] + fabs(pack->factor[pivots[i].slot]));
        }
        if (first < end) {
            wdro_eliminate(side - first, end - first, group == 0 ? 1 : -1, least + first,
                           pack->factor + pivots[first].slot, side);
        }
    }
    double *schur = factor_schur(pack, 1);
    for (int a = 0; a < part->border; a++) {
        for (int b = 0; b <= a; b++) {
            *schur++ += pack->weight[0] * tail[wdro_at(count + b, side) + (size_t)(count + a)];
        }
        peak[a] += fabs(tail[wdro_at(count + a, side + 1)]);
    }
}

WDRO_INLINE void factor_pack(const Pack *pack, int lanes) {
    const Part *part = pack->part;
    double *peak = pack->spare;
    factor_assemble(pack, lanes);
    pack_clear(lanes, part->nodes, peak);
    if (pack->inflow) {
        pack_exchange(pack, lanes, BORDER_PEAK, peak);
    }
    for (int k = 0; k < part->sparse_pivots; k++) {
        factor_eliminate(pack, lanes, &part->pivots[k], peak);
    }
    if (WDRO_FULL_BUILD && lanes == 1 && part->sparse_pivots < part->pivot_count) {
        factor_dense_tail(pack, peak);
    }
    if (!pack->inflow) {
        pack_exchange(pack, lanes, BORDER_PEAK, peak);
    }
}
PACK_KERNEL(wdro_pack_factor, factor_pack)
