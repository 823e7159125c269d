/* The first half of a Newton solve: the forward substitution, which also settles d tau.
 *
 * With K = [0, A'; A, W^2], R = (r_x, r_z), theta = d tau / tau, and a share `residual_weight` of
 * the residuals to remove, the direction d = (dx, dz) satisfies
 *
 *     K d = (0, W^2 u) - residual_weight R - theta q,                 q = tau (-c, b),
 *     theta tau kappa = residual_weight tau r_tau + u_tau + p'd,      p = tau (c, b).
 *
 * p'K^-1 g is a product of forward-solved vectors, so theta is known before the backward
 * substitution, which is needed just once.
 *
 * That product cancels badly near an optimum, where p and q stay large. There the solve is
 * *shifted*: d is the direction less theta times the iterate, and the same equations become
 *
 *     K d = (0, W^2 u) - residual_weight R - theta q,                 q = (r_x, r_z + 2 s),
 *     (theta - residual_weight) (s'z + tau kappa) = s'u + u_tau + p'd,    p = (-r_x, r_z).
 *
 * Near a certificate the first form is the better one: its p, q and d all vanish with tau. */
#include "base/dense.h"
#include "cone/kkt/nt_scaling.h"

/* The vector g = (on_x x_part, on_z z_part + on_u W^2 u). Since W^2 z = s, u = z stands for s. */
typedef struct {
    const double *x_part, *z_part, *u;
    double on_x, on_z, on_u;
    BorderItem item;
    double *solved;
} ForwardSide;

/* Adds A'W^-2 g_z over one cone to `work`, but for the rank-one term, which goes to its node. */
WDRO_INLINE void forward_condense_cone(const Batch *batch, int lanes, int k,
                                       const ForwardSide *side, const double *p_z, double *direct) {
    BatchCone cone = soc_at(batch, lanes, k);
    const double *g = LANES_AT(side->z_part, cone.head);
    double *node = LANES_AT(batch->work, batch->pattern->cones[k].node);
    double on_z = side->on_z, on_u = side->on_u;
    ConeArrow arrow;
    soc_arrow(&cone, lanes, on_z, g, &arrow, node);
    for (int i = 0, r = cone.head; i < cone.size; i++, r++) {
        double t[BATCH_WIDE];
        soc_arrow_item(&cone, lanes, &arrow, g, i, t);
        EACH_LANE {
            t[lane] += on_u * LANE(cone.nt, NT_SHARE) * LANE(side->u, r);
            direct[lane] += LANE(p_z, r) * t[lane];
        }
        batch_row_add(batch, lanes, r, t, batch->work);
    }
}

/* Puts g's counterpart for M in `work`: A_c'W^-2 g_z - g_x, and g_z on the kept rows. `direct`
 * gets p_z'W^-2 g_z, the part of p'K^-1 g that does not pass through M. */
WDRO_INLINE void forward_condense(const Batch *batch, int lanes, const ForwardSide *side,
                                  const double *p_z, double *direct) {
    const Pattern *pattern = batch->pattern;
    double *work = batch->work, on_x = side->on_x, on_z = side->on_z, on_u = side->on_u;
    batch_clear(lanes, pattern->border, work);
    for (int j = 0; j < pattern->columns; j++) {
        EACH_LANE {
            LANE(work, pattern->border + j) = -on_x * LANE(side->x_part, j);
        }
    }
    for (int r = 0; r < pattern->linear_rows; r++) {
        const double *g = LANES_AT(side->z_part, r), *u = LANES_AT(side->u, r);
        const double *s = LANES_AT(batch->s, r), *z = LANES_AT(batch->z, r);
        const double *reciprocal = LANES_AT(batch->scaling, r);
        if (pattern->row_node[r] != WDRO_NONE) {
            EACH_LANE {
                LANE(work, pattern->row_node[r]) =
                    on_z * g[lane] + on_u * u[lane] * s[lane] * s[lane] * reciprocal[lane];
            }
            continue;
        }
        double t[BATCH_WIDE];
        EACH_LANE {
            t[lane] = on_z * g[lane] * z[lane] * z[lane] * reciprocal[lane] + on_u * u[lane];
            direct[lane] += LANE(p_z, r) * t[lane];
        }
        batch_row_add(batch, lanes, r, t, work);
    }
    for (int k = 0; k < pattern->cone_count; k++) {
        forward_condense_cone(batch, lanes, k, side, p_z, direct);
    }
    for (int r = pattern->inequality_rows; r < pattern->rows; r++) {
        EACH_LANE {
            LANE(work, pattern->row_node[r]) = on_z * LANE(side->z_part, r);
        }
    }
}

/* The same for what the direction misses in the dual equations and the kept rows; it satisfies the
 * other rows by construction. */
WDRO_INLINE void forward_condense_errors(const Batch *batch, int lanes) {
    const Pattern *pattern = batch->pattern;
    double *work = batch->work, *dx = batch->spare, primal[BATCH_WIDE] = {0},
           dual[BATCH_WIDE] = {0};
    double dtau = batch->input->dtau, weight = batch->input->direction_weight;
    batch_clear(lanes, pattern->nodes, work);
    for (int r = 0; r < pattern->rows; r++) {
        batch_row_add(batch, lanes, r, LANES_AT(batch->dz, r), work);
    }
    batch_exchange(batch, lanes, BORDER_PRODUCT, work);
    batch_clear(lanes, pattern->border, work);
    for (int j = 0, v = pattern->border; j < pattern->columns; j++, v++) {
        EACH_LANE {
            LANE(work, v) += weight * LANE(batch->r_x, j) - dtau * LANE(batch->cost, j);
            dual[lane] = wdro_max(fabs(LANE(work, v)), dual[lane]);
        }
    }
    batch_fetch(batch, lanes, pattern->columns, batch->dx, dx);
    for (int r = 0; r < pattern->rows; r++) {
        if (pattern->row_node[r] != WDRO_NONE) {
            double error[BATCH_WIDE];
            EACH_LANE {
                error[lane] = dtau * LANE(batch->offset, r) + weight * LANE(batch->r_z, r) -
                              (r < pattern->inequality_rows ? LANE(batch->ds, r) : 0);
            }
            batch_row_dot(batch, lanes, r, dx, error);
            EACH_LANE {
                LANE(work, pattern->row_node[r]) = -error[lane];
                primal[lane] = wdro_max(fabs(error[lane]), primal[lane]);
            }
        }
    }
    batch_raise_max(batch, lanes, MAX_PRIMAL_RESIDUAL, primal);
    batch_raise_max(batch, lanes, MAX_DUAL_RESIDUAL, dual);
}

/* Substitutes with a dense panel of a batch of one. */
static void forward_panel(const Batch *batch, const Pivot *pivot, double *solved) {
    const int *nodes = batch->symbolic->indices + pivot->indices;
    double *t = batch->spare;
    t[0] = batch->work[pivot->node];
    for (int i = 0; i < pivot->count; i++) {
        t[i + 1] = batch->work[nodes[i]];
    }
    wdro_panel_forward(pivot->count + 1, pivot->width, batch->factor + pivot->slot, t);
    wdro_copy(pivot->width, t, solved);
    for (int i = pivot->width - 1; i < pivot->count; i++) {
        batch->work[nodes[i]] = t[i + 1];
    }
}

/* solved = diag(pivots)^-1 L^-1 work for p, and L^-1 work for the other sides. */
WDRO_INLINE void forward_substitute(const Batch *batch, int lanes, const ForwardSide *side) {
    const SymbolicFactor *symbolic = batch->symbolic;
    double *work = batch->work, *solved = side->solved;
    if (batch->block_sums) {
        batch_exchange(batch, lanes, side->item, work);
    }
    for (int k = 0; k < symbolic->pivot_count; k++) {
        const Pivot *pivot = &symbolic->pivots[k];
        if (lanes == 1 && wdro_column_is_dense(pivot)) {
            forward_panel(batch, pivot, solved + k);
            k += pivot->width - 1;
            continue;
        }
        const int *nodes = symbolic->indices + pivot->indices;
        const double *column = LANES_AT(batch->factor, pivot->slot);
        double value[BATCH_WIDE];
        EACH_LANE {
            value[lane] = LANE(solved, k) = LANE(work, pivot->node);
        }
        for (int i = 0; i < pivot->count; i++) {
            double *later = LANES_AT(work, nodes[i]);
            EACH_LANE {
                later[lane] -= LANE(column, i + 1) * value[lane];
            }
        }
    }
    for (int k = 0; side->item == BORDER_TAU_ROW && k < symbolic->pivot_count; k++) {
        EACH_LANE {
            LANE(solved, k) *= LANE(batch->factor, symbolic->pivots[k].slot);
        }
    }
    if (!batch->block_sums) {
        batch_exchange(batch, lanes, side->item, work);
    }
}

/* p, q and the right side. */
WDRO_INLINE void forward_sides(const Batch *batch, ForwardSide sides[3]) {
    const SweepInput *input = batch->input;
    const double *x_part = input->shifted ? batch->r_x : batch->cost;
    const double *z_part = input->shifted ? batch->r_z : batch->offset;
    double on_x = input->shifted ? -1 : input->tau, on_z = fabs(on_x),
           keep = -input->rhs.residual_weight;
    bool affine = input->rhs.kind == RHS_PREDICTOR; /* its u = -z is not stored */
    sides[0] =
        (ForwardSide){x_part, z_part, batch->z, on_x, on_z, 0, BORDER_TAU_ROW, batch->tau_row};
    sides[1] = (ForwardSide){
        x_part,           z_part, batch->z, -on_x, on_z, input->shifted ? 2 : 0, BORDER_TAU_COLUMN,
        batch->tau_column};
    sides[2] = (ForwardSide){batch->r_x,
                             batch->r_z,
                             affine ? batch->z : batch->u,
                             keep,
                             keep,
                             affine ? -1 : 1,
                             BORDER_RIGHT_SIDE,
                             batch->right_side};
}

/* The affine direction is the first after a factorization, so p and q are solved along with it. */
WDRO_INLINE void forward_batch(const Batch *batch, int lanes) {
    ForwardSide sides[3];
    forward_sides(batch, sides);
    for (int i = batch->input->rhs.kind == RHS_PREDICTOR && !batch->input->tau_fixed ? 0 : 2; i < 3;
         i++) {
        double direct[BATCH_WIDE], through[BATCH_WIDE], on_p = sides[0].on_z;
        batch_clear(lanes, 1, direct);
        if (batch->input->rhs.kind == RHS_REFINEMENT) {
            forward_condense_errors(batch, lanes);
        } else {
            forward_condense(batch, lanes, &sides[i], sides[0].z_part, direct);
        }
        forward_substitute(batch, lanes, &sides[i]);
        if (i > 0 && !batch->input->tau_fixed) {
            /* p'K^-1 g = p_z'W^-2 g_z - (L^-1 p)' diag(pivots)^-1 (L^-1 g) */
            batch_clear(lanes, 1, through);
            batch_dot(lanes, batch->symbolic->pivot_count, batch->tau_row, sides[i].solved,
                      through);
            EACH_LANE {
                through[lane] = on_p * direct[lane] - through[lane];
            }
            batch_add_to_sum(batch, lanes, i == 1 ? SUM_TAU_DENOMINATOR : SUM_TAU_NUMERATOR,
                             through);
        }
    }
}
BATCH_KERNEL(wdro_batch_forward, forward_batch)
