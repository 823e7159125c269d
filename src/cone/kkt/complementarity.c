/* The right side u of the linearized complementarity condition, W^-2 ds + dz = u.
 *
 * With lambda = W z and the cone's product o, a wanted change t in (W^-1 s) o (W z) takes
 * u = W^-1 (lambda \ t). On a nonnegative row that is t / s. */
#include "cone/kkt/nt_scaling.h"

/* Otherwise it is centrality, which a small build does not correct. */
WDRO_INLINE bool aim_is_mehrotra(const Pack *pack) {
    return !WDRO_FULL_BUILD || pack->pass->aim == AIM_MEHROTRA;
}

WDRO_INLINE void aim_linear_rows(const Pack *pack, int lanes) {
    double target = pack->pass->target, trial = pack->pass->trial;
    for (int r = 0; r < pack->part->linear_rows; r++) {
        const double *s = LANES_AT(pack->s, r), *ds = LANES_AT(pack->ds, r);
        const double *z = LANES_AT(pack->z, r), *dz = LANES_AT(pack->dz, r);
        const double *reciprocal = LANES_AT(pack->scaling, r);
        double *u = LANES_AT(pack->u, r);
        if (aim_is_mehrotra(pack)) {
            EACH_LANE {
                u[lane] = ((target - trial * ds[lane] * dz[lane]) * reciprocal[lane] - 1) * z[lane];
            }
        } else {
            EACH_LANE {
                double product = (s[lane] + trial * ds[lane]) * (z[lane] + trial * dz[lane]);
                u[lane] = wdro_toward_target(product, target) * reciprocal[lane] * z[lane];
            }
        }
    }
}

/* out = W a for sign 1, and W^-1 a for sign -1; out may be a.
 * W = eta [w_0, w_1'; w_1, I + w_1 w_1' / (1 + w_0)], and its inverse has 1 / eta and -w_1. */
WDRO_INLINE void aim_apply_scaling(const PackCone *cone, int lanes, double sign, const double *a,
                                   double *out) {
    double dot[PACK_WIDE], along[PACK_WIDE], eta[PACK_WIDE];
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
WDRO_INLINE void aim_multiply(int lanes, int size, const double *b, double *a) {
    double dot[PACK_WIDE];
    pack_clear(lanes, 1, dot);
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
WDRO_INLINE void aim_divide(const PackCone *cone, int lanes, const double *lambda, double *t) {
    double dot[PACK_WIDE], reciprocal[PACK_WIDE];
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

/* Replaces a product by the change that brings its eigenvalues, t_0 +- |t_1|, into the band. */
WDRO_INLINE void aim_cone_into_band(int lanes, int size, double target, double *t) {
    double square[PACK_WIDE], tail[PACK_WIDE];
    soc_tail_dot(lanes, size, t, t, square);
    EACH_LANE {
        double length = sqrt(square[lane]);
        double larger = wdro_toward_target(t[lane] + length, target);
        double smaller = wdro_toward_target(t[lane] - length, target);
        t[lane] = 0.5 * (larger + smaller);
        tail[lane] = 0.5 * (larger - smaller) / (length + 1e-300);
    }
    for (int i = 1; i < size; i++) {
        EACH_LANE {
            LANE(t, i) *= tail[lane];
        }
    }
}

WDRO_INLINE void aim_cone(const Pack *pack, int lanes, int k) {
    PackCone cone = soc_at(pack, lanes, k);
    bool mehrotra = aim_is_mehrotra(pack);
    double target = pack->pass->target, trial = pack->pass->trial;
    double *u = LANES_AT(pack->u, cone.head);
    double *lambda = pack->cone_work, *other = LANES_AT(lambda, cone.size);
    aim_apply_scaling(&cone, lanes, 1, cone.z, lambda);
    aim_apply_scaling(&cone, lanes, -1, LANES_AT(pack->ds, cone.head), u);
    aim_apply_scaling(&cone, lanes, 1, LANES_AT(pack->dz, cone.head), other);
    for (int i = 0; !mehrotra && i < cone.size; i++) {
        EACH_LANE {
            LANE(u, i) = LANE(lambda, i) + trial * LANE(u, i);
            LANE(other, i) = LANE(lambda, i) + trial * LANE(other, i);
        }
    }
    aim_multiply(lanes, cone.size, other, u);
    if (!mehrotra) {
        aim_cone_into_band(lanes, cone.size, target, u);
    }
    aim_divide(&cone, lanes, lambda, u);
    aim_apply_scaling(&cone, lanes, -1, u, u);
    /* The terms target e - lambda o lambda come to target s^-1 - z, with s^-1 = J s / det s. */
    for (int i = 0; mehrotra && i < cone.size; i++) {
        double mirrored = i == 0 ? target : -target;
        EACH_LANE {
            LANE(u, i) = mirrored * LANE(cone.nt, NT_S_RECIPROCAL) * LANE(cone.s, i) -
                         LANE(cone.z, i) - trial * LANE(u, i);
        }
    }
}

WDRO_INLINE void aim_pack(const Pack *pack, int lanes) {
    const Part *part = pack->part;
    if (pack->pass->aim == AIM_REFINEMENT) {
        pack_clear(lanes, part->inequality_rows, pack->u);
        return;
    }
    aim_linear_rows(pack, lanes);
    for (int k = 0; k < part->cone_count; k++) {
        aim_cone(pack, lanes, k);
    }
    if (pack->pass->shifted && !pack->pass->tau_fixed) {
        double drive[PACK_WIDE];
        pack_clear(lanes, 1, drive);
        pack_dot(lanes, part->inequality_rows, pack->s, pack->u, drive);
        pack_tally_sum(pack, lanes, TALLY_TAU_DRIVE, drive);
    }
}
PACK_KERNEL(wdro_pack_aim, aim_pack)
