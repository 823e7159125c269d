/* The second half of a Newton solve (see forward.c): the backward substitution, the direction on
 * the condensed rows, and the longest step along it that stays inside the cones. */
#include "base/dense.h"
#include "cone/kkt/nt_scaling.h"

/* Substitutes with the dense panel that starts at pivot k of a batch of one. */
static void backward_panel(const Batch *batch, int k, const double *tau_column) {
    const Pivot *pivot = &batch->symbolic->pivots[k];
    const int *nodes = batch->symbolic->indices + pivot->indices;
    double *t = batch->spare;
    for (int c = 0; c < pivot->width; c++) {
        t[c] = (batch->right_side[k + c] - batch->input->theta * tau_column[k + c]) *
               batch->factor[pivot[c].slot];
    }
    for (int i = pivot->width - 1; i < pivot->count; i++) {
        t[i + 1] = batch->work[nodes[i]];
    }
    wdro_panel_backward(pivot->count + 1, pivot->width, batch->factor + pivot->slot, t);
    for (int c = 0; c < pivot->width; c++) {
        batch->work[pivot[c].node] = t[c];
    }
}

/* work = M^-1 (right side - theta q): dx on the variables, -dz on the kept rows. */
WDRO_INLINE void backward_substitute(const Batch *batch, int lanes) {
    double *work = batch->work, theta = batch->input->theta;
    const double *tau_column = batch->input->tau_fixed ? batch->right_side : batch->tau_column;
    batch_fetch(batch, lanes, 0, NULL, work);
    for (int k = batch->symbolic->pivot_count - 1; k >= 0; k--) {
        const Pivot *pivot = &batch->symbolic->pivots[k];
        if (lanes == 1 && wdro_column_is_dense(pivot)) {
            k -= pivot->earlier;
            backward_panel(batch, k, tau_column);
            continue;
        }
        const int *nodes = batch->symbolic->indices + pivot->indices;
        const double *column = LANES_AT(batch->factor, pivot->slot);
        double value[BATCH_WIDE];
        EACH_LANE {
            value[lane] = (LANE(batch->right_side, k) - theta * LANE(tau_column, k)) * column[lane];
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

/* The solve d has ds = A dx + residual_weight r_z + on_q q_z, and W^-2 ds + dz = u + on_z z. The
 * direction is d + shift * iterate, or gains `sign` times that. */
typedef struct {
    const double *q_z, *u;
    double residual_weight, on_q, on_z, shift, sign;
    bool adds;
} Expansion;

WDRO_INLINE void backward_store(const Expansion *rule, int lanes, const double *solve,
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

WDRO_INLINE void backward_condensed_ds(const Batch *batch, int lanes, int r, const Expansion *rule,
                                       double *ds) {
    EACH_LANE {
        ds[lane] = rule->residual_weight * LANE(batch->r_z, r) + rule->on_q * LANE(rule->q_z, r);
    }
    batch_row_dot(batch, lanes, r, batch->work, ds);
}

/* The reciprocals of the longest steps that keep s, and z, inside the cones so far. */
typedef struct {
    double primal[BATCH_WIDE], dual[BATCH_WIDE];
} Rates;

WDRO_INLINE void backward_linear_row(const Batch *batch, int lanes, int r, const Expansion *rule,
                                     Rates *rates) {
    const double *s = LANES_AT(batch->s, r), *z = LANES_AT(batch->z, r), *u = LANES_AT(rule->u, r);
    const double *reciprocal = LANES_AT(batch->scaling, r);
    int node = batch->pattern->row_node[r];
    double ds[BATCH_WIDE], dz[BATCH_WIDE];
    if (node == WDRO_NONE) {
        backward_condensed_ds(batch, lanes, r, rule, ds);
        EACH_LANE {
            dz[lane] = u[lane] + z[lane] * (rule->on_z - ds[lane] * z[lane] * reciprocal[lane]);
        }
    } else {
        EACH_LANE {
            dz[lane] = -LANE(batch->work, node);
            ds[lane] = s[lane] * (rule->on_z + (u[lane] - dz[lane]) * s[lane] * reciprocal[lane]);
        }
    }
    backward_store(rule, lanes, ds, s, LANES_AT(batch->ds, r));
    backward_store(rule, lanes, dz, z, LANES_AT(batch->dz, r));
    EACH_LANE {
        double s_rate = -LANE(batch->ds, r) * z[lane] * reciprocal[lane];
        double z_rate = -LANE(batch->dz, r) * s[lane] * reciprocal[lane];
        rates->primal[lane] = wdro_max(rates->primal[lane], s_rate);
        rates->dual[lane] = wdro_max(rates->dual[lane], z_rate);
    }
}

/* a + d / rate is on the cone's boundary: the larger root of det(rate a + d) = 0. */
WDRO_INLINE void backward_cone_rate(int lanes, int size, const double *a, const double *d,
                                    const double *det_reciprocal, double *rate) {
    double ad[BATCH_WIDE], dd[BATCH_WIDE];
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
static void backward_relax_cone(const Batch *batch, const BatchCone *cone, Expansion rule,
                                const double *solved_ds) {
    int lanes = batch->lanes;
    const double *u = LANES_AT(rule.u, cone->head);
    double dot[BATCH_WIDE] = {0};
    batch_dot(lanes, cone->size, cone->w, u, dot);
    for (int i = 0; i < cone->size; i++) {
        EACH_LANE {
            double eta = LANE(cone->nt, NT_ETA);
            double scaled = 2 * dot[lane] * LANE(cone->w, i) + (i == 0 ? -LANE(u, i) : LANE(u, i));
            double wanted = eta * eta * scaled + rule.on_z * LANE(cone->s, i);
            LANE(batch->ds, cone->head + i) +=
                rule.sign * (1 - LANE(cone->nt, NT_SHARE)) * (wanted - LANE(solved_ds, i));
        }
    }
}

/* dz = u + on_z z - (the arrow part of W^-2) ds - v node: the node holds the rank-one part. */
WDRO_INLINE void backward_cone(const Batch *batch, int lanes, int k, const Expansion *rule,
                               Rates *rates) {
    BatchCone cone = soc_at(batch, lanes, k);
    const double *node = LANES_AT(batch->work, batch->pattern->cones[k].node);
    double *solved_ds = batch->cone_work, unused[BATCH_WIDE];
    for (int i = 0, r = cone.head; i < cone.size; i++, r++) {
        double ds[BATCH_WIDE];
        backward_condensed_ds(batch, lanes, r, rule, ds);
        EACH_LANE {
            LANE(solved_ds, i) = ds[lane];
        }
        backward_store(rule, lanes, ds, LANES_AT(cone.s, i), LANES_AT(batch->ds, r));
    }
    ConeArrow arrow;
    soc_arrow(&cone, lanes, 1, solved_ds, &arrow, unused);
    EACH_LANE {
        arrow.head[lane] += LANE(cone.nt, NT_V0) * node[lane];
        arrow.pull[lane] += node[lane];
    }
    for (int i = 0, r = cone.head; i < cone.size; i++, r++) {
        double dz[BATCH_WIDE];
        soc_arrow_item(&cone, lanes, &arrow, solved_ds, i, dz);
        EACH_LANE {
            dz[lane] = LANE(cone.nt, NT_SHARE) * (LANE(rule->u, r) + rule->on_z * LANE(cone.z, i)) -
                       dz[lane];
        }
        backward_store(rule, lanes, dz, LANES_AT(cone.z, i), LANES_AT(batch->dz, r));
    }
    if (batch->input->regularization.delta_stiff > 0) {
        backward_relax_cone(batch, &cone, *rule, solved_ds);
    }
    backward_cone_rate(lanes, cone.size, cone.s, LANES_AT(batch->ds, cone.head),
                       LANES_AT(cone.nt, NT_S_RECIPROCAL), rates->primal);
    backward_cone_rate(lanes, cone.size, cone.z, LANES_AT(batch->dz, cone.head),
                       LANES_AT(cone.nt, NT_Z_RECIPROCAL), rates->dual);
}

WDRO_INLINE void backward_batch(const Batch *batch, int lanes) {
    const Pattern *pattern = batch->pattern;
    const SweepInput *input = batch->input;
    bool affine = input->rhs.kind == RHS_PREDICTOR; /* its u = -z = z - 2 z is not stored */
    double shift = input->shifted ? input->theta : 0;
    Expansion rule = {.q_z = input->shifted ? batch->r_z : batch->offset,
                      .u = affine ? batch->z : batch->u,
                      .residual_weight = input->rhs.residual_weight,
                      .on_q = input->shifted ? input->theta : input->theta * input->tau,
                      .on_z = -2 * shift - (affine ? 2 : 0),
                      .shift = shift,
                      .sign = input->sign,
                      .adds = !affine && input->rhs.kind != RHS_CORRECTOR};
    backward_substitute(batch, lanes);
    Rates rates;
    batch_clear(lanes, 1, rates.primal);
    batch_clear(lanes, 1, rates.dual);
    for (int r = 0; r < pattern->linear_rows; r++) {
        backward_linear_row(batch, lanes, r, &rule, &rates);
    }
    for (int k = 0; k < pattern->cone_count; k++) {
        backward_cone(batch, lanes, k, &rule, &rates);
    }
    batch_raise_max(batch, lanes, MAX_PRIMAL_RATE, rates.primal);
    batch_raise_max(batch, lanes, MAX_DUAL_RATE, rates.dual);
    if (affine) {
        return; /* no step is taken along it, so the free unknowns do not matter */
    }
    for (int j = 0; j < pattern->columns; j++) {
        backward_store(&rule, lanes, LANES_AT(batch->work, pattern->border + j),
                       LANES_AT(batch->x, j), LANES_AT(batch->dx, j));
    }
    for (int r = pattern->inequality_rows; r < pattern->rows; r++) {
        double dz[BATCH_WIDE];
        EACH_LANE {
            dz[lane] = -LANE(batch->work, pattern->row_node[r]);
        }
        backward_store(&rule, lanes, dz, LANES_AT(batch->z, r), LANES_AT(batch->dz, r));
    }
}
BATCH_KERNEL(wdro_batch_backward, backward_batch)
