/* The iterate (x, s, z) of the homogeneous embedding: where it starts, how it moves, and how far it
 * is from satisfying A'z = c tau and A x + b tau = s. */
#include "cone/kkt/batch.h"

void wdro_pack_reset(const Pack *pack) {
    const Part *part = pack->part;
    int lanes = part->lanes;
    wdro_fill(part->columns * lanes, 0, pack->x);
    wdro_fill(part->inequality_rows * lanes, 0, pack->s);
    wdro_fill(part->rows * lanes, 0, pack->z);
}

void wdro_pack_lift(const Pack *pack) {
    const Part *part = pack->part;
    int lanes = part->lanes;
    for (int r = 0; r < part->inequality_rows; r = wdro_part_group_end(part, r)) {
        EACH_LANE {
            LANE(pack->s, r) += pack->pass->lift_s;
            LANE(pack->z, r) += pack->pass->lift_z;
        }
    }
}

WDRO_INLINE void iterate_move(int lanes, int count, const double *from, double step,
                              const double *direction, double *to) {
    for (int i = 0; i < count; i++) {
        EACH_LANE {
            LANE(to, i) = LANE(from, i) + step * LANE(direction, i);
        }
    }
}

WDRO_INLINE void iterate_advance(const Pack *pack, int lanes) {
    const Part *part = pack->part;
    Steps step = pack->pass->step;
    iterate_move(lanes, part->columns, pack->x, step.primal, pack->dx, pack->x);
    iterate_move(lanes, part->inequality_rows, pack->s, step.primal, pack->ds, pack->s);
    iterate_move(lanes, part->rows, pack->z, step.dual, pack->dz, pack->z);
}
PACK_KERNEL(wdro_pack_advance, iterate_advance)

void wdro_pack_keep(const Pack *pack) {
    const Part *part = pack->part;
    Steps step = pack->pass->step;
    iterate_move(part->lanes, part->columns, pack->x, -step.primal, pack->dx, pack->best_x);
    iterate_move(part->lanes, part->rows, pack->z, -step.dual, pack->dz, pack->best_z);
}

/* The primal or the dual equations. Each has a datum, a residual and a multiplier: z for a row, x
 * for a column. */
typedef struct {
    int count;
    const double *datum, *residual, *multiplier;
    double tau; /* the datum's factor in the residual */
    TallyItem largest, objective, terms, worth, certificate;
} Equations;

WDRO_INLINE Equations iterate_rows(const Pack *pack) {
    return (Equations){.count = pack->part->rows,
                       .datum = pack->offset,
                       .residual = pack->r_z,
                       .multiplier = pack->z,
                       .tau = pack->pass->tau,
                       .largest = TALLY_PRIMAL_RESIDUAL,
                       .objective = TALLY_OFFSET,
                       .terms = TALLY_OFFSET_TERMS,
                       .worth = TALLY_PRIMAL_WORTH,
                       .certificate = TALLY_RAY_ERROR};
}

WDRO_INLINE Equations iterate_columns(const Pack *pack) {
    return (Equations){.count = pack->part->columns,
                       .datum = pack->cost,
                       .residual = pack->r_x,
                       .multiplier = pack->x,
                       .tau = -pack->pass->tau,
                       .largest = TALLY_DUAL_RESIDUAL,
                       .objective = TALLY_COST,
                       .terms = TALLY_COST_TERMS,
                       .worth = TALLY_DUAL_WORTH,
                       .certificate = TALLY_FARKAS_ERROR};
}

WDRO_INLINE void iterate_summarize(const Pack *pack, int lanes, Equations side) {
    double objective[PACK_WIDE], magnitude[PACK_WIDE], worth[PACK_WIDE], largest[PACK_WIDE];
    EACH_LANE {
        objective[lane] = magnitude[lane] = worth[lane] = largest[lane] = 0;
    }
    for (int i = 0; i < side.count; i++) {
        EACH_LANE {
            double value = LANE(side.datum, i) * LANE(side.multiplier, i);
            objective[lane] += value;
            magnitude[lane] += fabs(value);
        }
    }
    pack_tally_sum(pack, lanes, side.objective, objective);
    pack_tally_sum(pack, lanes, side.terms, magnitude);
    for (int i = 0; i < side.count; i++) {
        EACH_LANE {
            double size = fabs(LANE(side.residual, i));
            largest[lane] = wdro_max(largest[lane], size);
            worth[lane] += size * fabs(LANE(side.multiplier, i));
        }
    }
    pack_tally_max(pack, lanes, side.largest, largest);
    pack_tally_sum(pack, lanes, side.worth, worth);
}

WDRO_INLINE void iterate_measure(const Pack *pack, int lanes) {
    const Part *part = pack->part;
    double *x = pack->work, *product = pack->spare, tau = pack->pass->tau, gap[PACK_WIDE];
    pack_fetch(pack, lanes, part->columns, pack->x, x);
    pack_clear(lanes, part->variables, product);
    for (int r = 0; r < part->rows; r++) {
        double residual[PACK_WIDE], z[PACK_WIDE];
        if (r < part->inequality_rows) {
            EACH_LANE {
                residual[lane] = tau * LANE(pack->offset, r) - LANE(pack->s, r);
            }
        } else {
            EACH_LANE {
                residual[lane] = tau * LANE(pack->offset, r);
            }
        }
        pack_row_dot(pack, lanes, r, x, residual);
        EACH_LANE {
            LANE(pack->r_z, r) = residual[lane];
            z[lane] = LANE(pack->z, r);
        }
        pack_row_add(pack, lanes, r, z, product);
    }
    pack_exchange(pack, lanes, BORDER_PRODUCT, product);
    iterate_move(lanes, part->columns, LANES_AT(product, part->border), -tau, pack->cost,
                 pack->r_x);
    iterate_summarize(pack, lanes, iterate_rows(pack));
    iterate_summarize(pack, lanes, iterate_columns(pack));
    pack_clear(lanes, 1, gap);
    pack_dot(lanes, part->inequality_rows, pack->s, pack->z, gap);
    pack_tally_sum(pack, lanes, TALLY_GAP, gap);
}
PACK_KERNEL(wdro_pack_measure, iterate_measure)

/* Tallies equation i's residual beyond the tolerance times its terms, and its residual without the
 * datum, which is its error in a certificate. */
static void iterate_audit_one(const Pack *pack, const Equations *side, int i, const double *terms) {
    int lanes = pack->part->lanes;
    double excess[PACK_WIDE], error[PACK_WIDE];
    EACH_LANE {
        double datum = side->tau * LANE(side->datum, i), residual = LANE(side->residual, i);
        excess[lane] = fabs(residual) - pack->pass->tolerance * (terms[lane] + fabs(datum));
        error[lane] = fabs(residual - datum);
    }
    pack_tally_max(pack, lanes, side->largest, excess);
    pack_tally_max(pack, lanes, side->certificate, error);
}

void wdro_pack_audit(const Pack *pack) {
    const Part *part = pack->part;
    int lanes = part->lanes;
    double *x = pack->work, *column_terms = pack->spare;
    Equations rows = iterate_rows(pack), columns = iterate_columns(pack);
    pack_fetch(pack, lanes, part->columns, pack->x, x);
    pack_clear(lanes, part->variables, column_terms);
    for (int r = 0; r < part->rows; r++) {
        double terms[PACK_WIDE] = {0};
        for (int e = part->row_start[r]; e < part->row_start[r + 1]; e++) {
            int v = part->entry_node[e];
            EACH_LANE {
                terms[lane] += fabs(pack->values[e] * LANE(x, v));
                LANE(column_terms, v) += fabs(pack->values[e] * LANE(pack->z, r));
            }
        }
        iterate_audit_one(pack, &rows, r, terms);
    }
    pack_exchange(pack, lanes, BORDER_PRODUCT, column_terms);
    for (int j = 0; j < part->columns; j++) {
        iterate_audit_one(pack, &columns, j, LANES_AT(column_terms, part->border + j));
    }
}
