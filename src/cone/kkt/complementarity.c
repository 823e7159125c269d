/* The right side u of the linearized complementarity condition, W^-2 ds + dz = u.
 *
 * With lambda = W z and the cone's product o, a wanted change t in (W^-1 s) o (W z) takes
 * u = W^-1 (lambda \ t). On a nonnegative row that is t / s. */
#include "cone/kkt/nt_scaling.h"

/* Otherwise it is centrality, which a small build does not correct. */
WDRO_INLINE bool rhs_is_corrector(const Batch *batch) {
    return !WDRO_FULL_BUILD || batch->input->rhs.kind == RHS_CORRECTOR;
}

WDRO_INLINE void rhs_linear_rows(const Batch *batch, int lanes) {
    const Rhs rhs = batch->input->rhs;
    for (int r = 0; r < batch->pattern->linear_rows; r++) {
        const double *s = LANES_AT(batch->s, r), *ds = LANES_AT(batch->ds, r);
        const double *z = LANES_AT(batch->z, r), *dz = LANES_AT(batch->dz, r);
        const double *reciprocal = LANES_AT(batch->scaling, r);
        double *u = LANES_AT(batch->u, r);
        if (rhs_is_corrector(batch)) {
            EACH_LANE {
                u[lane] = ((rhs.sigma_mu - rhs.second_order_weight * ds[lane] * dz[lane]) *
                               reciprocal[lane] -
                           1) *
                          z[lane];
            }
        } else {
            EACH_LANE {
                double product =
                    (s[lane] + rhs.trial_step * ds[lane]) * (z[lane] + rhs.trial_step * dz[lane]);
                u[lane] =
                    wdro_centrality_correction(product, rhs.sigma_mu) * reciprocal[lane] * z[lane];
            }
        }
    }
}

/* out = W a for sign 1, and W^-1 a for sign -1; out may be a.
 * W = eta [w_0, w_1'; w_1, I + w_1 w_1' / (1 + w_0)], and its inverse has 1 / eta and -w_1. */
WDRO_INLINE void rhs_apply_scaling(const BatchCone *cone, int lanes, double sign, const double *a,
                                   double *out) {
    double dot[BATCH_WIDE], along[BATCH_WIDE], eta[BATCH_WIDE];
    soc_tail_dot(lanes, cone->size, cone->w, a, dot);
    EACH_LANE {
        eta[lane] = LANE(cone->nt, sign > 0 ? NT_ETA : NT_ETA_RECIPROCAL);
        along[lane] = sign * a[lane] + dot[lane] / (1 + cone->w[lane]);
        out[lane] = eta[lane] * (cone->w[lane] * a[lane] + sign * dot[lane]);
    }
    for (int i = 1; i < cone->size; i++) {
        EACH_LANE {
            LANE(out, i) = eta[lane] * (LANE(a, i) + along[lane] * LANE(cone->w, i));
        }
    }
}

/* a = a o b = (a'b, a_0 b_1 + b_0 a_1) */
WDRO_INLINE void rhs_multiply(int lanes, int size, const double *b, double *a) {
    double dot[BATCH_WIDE];
    batch_clear(lanes, 1, dot);
    for (int i = 1; i < size; i++) {
        EACH_LANE {
            dot[lane] += LANE(a, i) * LANE(b, i);
            LANE(a, i) = a[lane] * LANE(b, i) + b[lane] * LANE(a, i);
        }
    }
    EACH_LANE {
        a[lane] = a[lane] * b[lane] + dot[lane];
    }
}

/* t = lambda \ t, where 1 / det lambda = 1 / (eta^2 det z). */
WDRO_INLINE void rhs_divide(const BatchCone *cone, int lanes, const double *lambda, double *t) {
    double dot[BATCH_WIDE], reciprocal[BATCH_WIDE];
    soc_tail_dot(lanes, cone->size, lambda, t, dot);
    EACH_LANE {
        t[lane] = (lambda[lane] * t[lane] - dot[lane]) * LANE(cone->nt, NT_ETA_RECIPROCAL) *
                  LANE(cone->nt, NT_ETA_RECIPROCAL) * LANE(cone->nt, NT_Z_RECIPROCAL);
        reciprocal[lane] = 1 / lambda[lane];
    }
    for (int i = 1; i < cone->size; i++) {
        EACH_LANE {
            LANE(t, i) = (LANE(t, i) - t[lane] * LANE(lambda, i)) * reciprocal[lane];
        }
    }
}

/* Replaces a product by the change that brings its eigenvalues, t_0 +- |t_1|, near sigma mu. */
WDRO_INLINE void rhs_cone_centrality(int lanes, int size, double sigma_mu, double *t) {
    double square[BATCH_WIDE], tail[BATCH_WIDE];
    soc_tail_dot(lanes, size, t, t, square);
    EACH_LANE {
        double length = sqrt(square[lane]);
        double larger = wdro_centrality_correction(t[lane] + length, sigma_mu);
        double smaller = wdro_centrality_correction(t[lane] - length, sigma_mu);
        t[lane] = 0.5 * (larger + smaller);
        tail[lane] = 0.5 * (larger - smaller) / (length + 1e-300);
    }
    for (int i = 1; i < size; i++) {
        EACH_LANE {
            LANE(t, i) *= tail[lane];
        }
    }
}

WDRO_INLINE void rhs_cone(const Batch *batch, int lanes, int k) {
    BatchCone cone = soc_at(batch, lanes, k);
    bool corrector = rhs_is_corrector(batch);
    const Rhs rhs = batch->input->rhs;
    double *u = LANES_AT(batch->u, cone.head);
    double *lambda = batch->cone_work, *other = LANES_AT(lambda, cone.size);
    rhs_apply_scaling(&cone, lanes, 1, cone.z, lambda);
    rhs_apply_scaling(&cone, lanes, -1, LANES_AT(batch->ds, cone.head), u);
    rhs_apply_scaling(&cone, lanes, 1, LANES_AT(batch->dz, cone.head), other);
    for (int i = 0; !corrector && i < cone.size; i++) {
        EACH_LANE {
            LANE(u, i) = LANE(lambda, i) + rhs.trial_step * LANE(u, i);
            LANE(other, i) = LANE(lambda, i) + rhs.trial_step * LANE(other, i);
        }
    }
    rhs_multiply(lanes, cone.size, other, u);
    if (!corrector) {
        rhs_cone_centrality(lanes, cone.size, rhs.sigma_mu, u);
    }
    rhs_divide(&cone, lanes, lambda, u);
    rhs_apply_scaling(&cone, lanes, -1, u, u);
    /* The terms sigma_mu e - lambda o lambda come to sigma_mu s^-1 - z, with s^-1 = J s / det s. */
    for (int i = 0; corrector && i < cone.size; i++) {
        double mirrored = i == 0 ? rhs.sigma_mu : -rhs.sigma_mu;
        EACH_LANE {
            LANE(u, i) = mirrored * LANE(cone.nt, NT_S_RECIPROCAL) * LANE(cone.s, i) -
                         LANE(cone.z, i) - rhs.second_order_weight * LANE(u, i);
        }
    }
}

WDRO_INLINE void rhs_batch(const Batch *batch, int lanes) {
    const Pattern *pattern = batch->pattern;
    if (batch->input->rhs.kind == RHS_REFINEMENT) {
        batch_clear(lanes, pattern->inequality_rows, batch->u);
        return;
    }
    rhs_linear_rows(batch, lanes);
    for (int k = 0; k < pattern->cone_count; k++) {
        rhs_cone(batch, lanes, k);
    }
    if (batch->input->shifted && !batch->input->tau_fixed) {
        double numerator[BATCH_WIDE];
        batch_clear(lanes, 1, numerator);
        batch_dot(lanes, pattern->inequality_rows, batch->s, batch->u, numerator);
        batch_add_to_sum(batch, lanes, SUM_TAU_NUMERATOR, numerator);
    }
}
BATCH_KERNEL(wdro_batch_complementarity, rhs_batch)
