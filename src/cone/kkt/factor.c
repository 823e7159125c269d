/* The factorization M = L diag(pivots) L' of one batch's condensed Newton system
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
 * goes to the sums and from there to the links. */
#include "base/dense.h"
#include "cone/kkt/nt_scaling.h"

#include <float.h>

/* delta, in the scaled program. */
WDRO_INLINE double *factor_schur(const Batch *batch, int lanes) {
    return LANES_AT(batch->sums, wdro_border_sums_at(BORDER_SCHUR, (size_t)batch->part->border));
}

/* M[a, nodes[i]] += multiple * values[i], where no node is beyond a. */
WDRO_INLINE void factor_update(const Batch *batch, int lanes, int a, const double *multiple,
                               int count, const int *nodes, const double *values) {
    const int *slots = wdro_part_slots(batch->part, a);
    double *matrix = batch->factor, scale[BATCH_WIDE];
    if (a < batch->part->border) {
        matrix = factor_schur(batch, lanes);
        EACH_LANE {
            scale[lane] = multiple[lane] * batch->weight[lane];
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
WDRO_INLINE void factor_add(const Batch *batch, int lanes, int a, int b, double factor,
                            const double *value) {
    int slot = wdro_part_slots(batch->part, a)[b];
    if (a < batch->part->border) {
        double *target = LANES_AT(factor_schur(batch, lanes), slot);
        EACH_LANE {
            target[lane] += factor * value[lane] * batch->weight[lane];
        }
    } else {
        EACH_LANE {
            LANE(batch->factor, slot) += factor * value[lane];
        }
    }
}

/* M += weight * a_r a_r' */
WDRO_INLINE void factor_condense_row(const Batch *batch, int lanes, int r, const double *weight) {
    const Part *part = batch->part;
    for (int e = part->row_start[r]; e < part->row_start[r + 1]; e++) {
        for (int f = part->row_start[r]; f <= e; f++) {
            factor_add(batch, lanes, part->entry_node[e], part->entry_node[f],
                       batch->values[e] * batch->values[f], weight);
        }
    }
}

WDRO_INLINE void factor_keep_row(const Batch *batch, int lanes, int r, const double *diagonal) {
    const Part *part = batch->part;
    const int *slots = wdro_part_slots(part, part->row_node[r]);
    EACH_LANE {
        LANE(batch->factor, slots[part->row_node[r]]) = -diagonal[lane];
    }
    for (int e = part->row_start[r]; e < part->row_start[r + 1]; e++) {
        double *target = LANES_AT(batch->factor, slots[part->entry_node[e]]),
               value = batch->values[e];
        EACH_LANE {
            target[lane] = value;
        }
    }
}

WDRO_INLINE void factor_add_linear_row(const Batch *batch, int lanes, int r) {
    bool kept = batch->part->row_node[r] != WDRO_NONE;
    const double *top = kept ? batch->s : batch->z;
    double ratio[BATCH_WIDE], delta = kept ? batch->input->regularization.delta_stiff : 0;
    EACH_LANE {
        LANE(batch->scaling, r) = 1 / (LANE(batch->s, r) * LANE(batch->z, r));
        ratio[lane] = LANE(top, r) * LANE(top, r) * LANE(batch->scaling, r) + delta;
    }
    if (kept) {
        factor_keep_row(batch, lanes, r, ratio);
    } else {
        factor_condense_row(batch, lanes, r, ratio);
    }
}

/* The Nesterov-Todd point: w is the mean of s and J z, each scaled to determinant 1. */
WDRO_INLINE void factor_scale_cone(const BatchCone *cone, int lanes, double delta) {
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

/* M -= beta / eta^2 (a_0 t' + t a_0'), for the cone's head row a_0. */
WDRO_INLINE void factor_add_arrow_arms(const Batch *batch, int lanes, int k, const double *t) {
    const Part *part = batch->part;
    const PartCone *layout = &part->cones[k];
    const double *nt = soc_at(batch, lanes, k).nt;
    for (int e = part->row_start[layout->head]; e < part->row_start[layout->head + 1]; e++) {
        for (int i = layout->support; i < layout->support_end; i++) {
            int a = part->entry_node[e], b = part->support[i];
            double arm[BATCH_WIDE];
            EACH_LANE {
                arm[lane] = LANE(nt, NT_BETA) * LANE(nt, NT_WEIGHT) * LANE(t, b);
            }
            factor_add(batch, lanes, wdro_max_int(a, b), wdro_min_int(a, b),
                       (a == b ? -2 : -1) * batch->values[e], arm);
        }
    }
}

/* `t` is zero on entry and on return; between, it holds A_1'w_1 and then -A'v. */
WDRO_INLINE void factor_add_cone(const Batch *batch, int lanes, int k, double *t) {
    const Part *part = batch->part;
    const PartCone *layout = &part->cones[k];
    BatchCone cone = soc_at(batch, lanes, k);
    factor_scale_cone(&cone, lanes, batch->input->regularization.delta_stiff);
    for (int i = 1; i < cone.size; i++) {
        factor_condense_row(batch, lanes, cone.head + i, LANES_AT(cone.nt, NT_WEIGHT));
        batch_row_add(batch, lanes, cone.head + i, LANES_AT(cone.w, i), t);
    }
    factor_add_arrow_arms(batch, lanes, k, t);
    double corner[BATCH_WIDE], minus_v0[BATCH_WIDE];
    EACH_LANE {
        corner[lane] = LANE(cone.nt, NT_GAMMA) * LANE(cone.nt, NT_WEIGHT);
        minus_v0[lane] = -LANE(cone.nt, NT_V0);
        LANE(batch->factor, layout->diagonal) = -0.5 / LANE(cone.nt, NT_WEIGHT);
    }
    factor_condense_row(batch, lanes, cone.head, corner);
    batch_row_add(batch, lanes, cone.head, minus_v0, t);
    for (int i = layout->support; i < layout->support_end; i++) {
        EACH_LANE {
            LANE(batch->factor, part->support_slot[i]) = -LANE(t, part->support[i]);
            LANE(t, part->support[i]) = 0;
        }
    }
}

static void factor_receive_schur(const Batch *batch) {
    const Border *border = batch->input->border;
    const double *schur =
        batch->block_sums + wdro_border_sums_at(BORDER_SCHUR, (size_t)border->count);
    for (int a = 0; a < border->count; a++) {
        const int *slots = wdro_part_slots(batch->part, border->column[a]);
        for (int b = 0; b <= a; b++) {
            batch->factor[slots[border->column[b]]] += *schur++;
        }
    }
}

WDRO_INLINE void factor_assemble(const Batch *batch, int lanes) {
    const Part *part = batch->part;
    double delta[BATCH_WIDE];
    EACH_LANE {
        delta[lane] = batch->input->regularization.delta_z;
    }
    batch_clear(lanes, part->factor_size, batch->factor);
    for (int v = part->border; v < part->variables; v++) {
        int slot = wdro_part_slots(part, v)[v];
        EACH_LANE {
            LANE(batch->factor, slot) = batch->input->regularization.delta_x;
        }
    }
    for (int r = 0; r < part->linear_rows; r++) {
        factor_add_linear_row(batch, lanes, r);
    }
    batch_clear(lanes, part->variables, batch->work);
    for (int k = 0; k < part->cone_count; k++) {
        factor_add_cone(batch, lanes, k, batch->work);
    }
    for (int r = part->inequality_rows; r < part->rows; r++) {
        factor_keep_row(batch, lanes, r, delta);
    }
    if (batch->block_sums) {
        factor_receive_schur(batch);
    }
}

/* Subtracts one column's outer product from the later ones. `peak` sums, for each node, the
 * magnitudes of the updates to its diagonal. */
WDRO_INLINE void factor_eliminate(const Batch *batch, int lanes, const PartPivot *pivot,
                                  double *peak) {
    const int *nodes = batch->part->indices + pivot->indices;
    double *diagonal = LANES_AT(batch->factor, pivot->slot), *column = diagonal + lanes;
    double noise = batch->input->regularization.noise;
    double sign = pivot->node < batch->part->variables ? 1 : -1, reciprocal[BATCH_WIDE];
    EACH_LANE {
        reciprocal[lane] = sign / (fabs(diagonal[lane]) + noise * LANE(peak, pivot->node));
        diagonal[lane] = reciprocal[lane];
    }
    for (int i = pivot->count - 1; i >= 0; i--) {
        double multiple[BATCH_WIDE];
        EACH_LANE {
            multiple[lane] = -reciprocal[lane] * LANE(column, i);
            LANE(peak, nodes[i]) += fabs(multiple[lane] * LANE(column, i));
        }
        factor_update(batch, lanes, nodes[i], multiple, i + 1, nodes, column);
        EACH_LANE {
            LANE(column, i) = -multiple[lane];
        }
    }
}

/* The dense tail of a batch of one: a Cholesky factorization for its variables, another for its
 * rows, and what is then left of its border. */
static void factor_dense_tail(const Batch *batch, double *peak) {
    const Part *part = batch->part;
    const PartPivot *pivots = part->pivots + part->sparse_pivots;
    int count = part->pivot_count - part->sparse_pivots, side = count + part->border, positive = 0;
    double *tail = batch->factor + pivots[0].slot, *least = batch->work;
    while (positive < count && pivots[positive].node < part->variables) {
        positive++;
    }
    for (int group = 0, first = 0; group < 2; group++, first = positive) {
        int end = group == 0 ? positive : count;
        for (int i = first; i < end; i++) {
            least[i] = batch->input->regularization.noise *
                       (peak[pivots[i].node] + fabs(batch->factor[pivots[i].slot]));
        }
        if (first < end) {
            wdro_eliminate(side - first, end - first, group == 0 ? 1 : -1, least + first,
                           batch->factor + pivots[first].slot, side);
        }
    }
    double *schur = factor_schur(batch, 1);
    for (int a = 0; a < part->border; a++) {
        for (int b = 0; b <= a; b++) {
            *schur++ += batch->weight[0] * tail[wdro_at(count + b, side) + (size_t)(count + a)];
        }
        peak[a] += fabs(tail[wdro_at(count + a, side + 1)]);
    }
}

WDRO_INLINE void factor_batch(const Batch *batch, int lanes) {
    const Part *part = batch->part;
    double *peak = batch->spare;
    factor_assemble(batch, lanes);
    batch_clear(lanes, part->nodes, peak);
    if (batch->block_sums) {
        batch_exchange(batch, lanes, BORDER_PEAK, peak);
    }
    for (int k = 0; k < part->sparse_pivots; k++) {
        factor_eliminate(batch, lanes, &part->pivots[k], peak);
    }
    if (WDRO_FULL_BUILD && lanes == 1 && part->sparse_pivots < part->pivot_count) {
        factor_dense_tail(batch, peak);
    }
    if (!batch->block_sums) {
        batch_exchange(batch, lanes, BORDER_PEAK, peak);
    }
}
BATCH_KERNEL(wdro_batch_factor, factor_batch)
