/* The matrix of one batch's condensed Newton system,
 *
 *     M = [ A_c'W^-2 A_c + delta_x I    A_k' ]      A_c: the condensed rows,
 *         [           A_k               -W^2 ]      A_k: the kept rows.
 *
 * On the zero rows, delta_z stands for W^2. If delta_stiff is not 0, it is added to W^2 on the
 * other kept rows and to eta^2 on the cones. A cone's rank-one term counts as a kept row. M is
 * written into the factor's slots, and a block's border part into the Schur complement. */
#include "cone/kkt/nt_scaling.h"
#include "cone/kkt/update.h"

enum { ASSEMBLE_SHORT_ROW = 8 }; /* its work is counted with the rest of the sweep */

/* product = (entry e of the matrix) x */
WDRO_INLINE void assemble_times_entry(const Batch *batch, int lanes, int e, const double *x,
                                      double *product) {
    if (lanes > 1 && batch->values_vary) {
        EACH_LANE {
            product[lane] = LANE(batch->values, e) * x[lane];
        }
    } else {
        double value = batch->values[e];
        EACH_LANE {
            product[lane] = value * x[lane];
        }
    }
}

/* M[a, b] += value, for a <= b. */
WDRO_INLINE void assemble_add(const Batch *batch, int lanes, int a, int b, const double *value) {
    if (b < batch->pattern->border) {
        batch->schur[batch->input->border->schur_row[a] + b] +=
            batch_sum_lanes(lanes, batch->weight, value);
    } else {
        double *target = LANES_AT(batch->factor, wdro_find_slot(batch->symbolic, a, b));
        EACH_LANE {
            target[lane] += value[lane];
        }
    }
}

/* M += weight * a_r a_r' */
WDRO_INLINE void assemble_condensed_row(const Batch *batch, int lanes, int r,
                                        const double *weight) {
    const int *node = batch->pattern->entry_node;
    int start = batch->pattern->row_start[r], e = batch->pattern->row_start[r + 1] - 1;
    double scale[BATCH_WIDE];
    for (; e >= start && node[e] >= batch->pattern->border; e--) {
        if (lanes > 1 && batch->values_vary) {
            assemble_times_entry(batch, lanes, e, weight, scale);
        }
        for (int f = start; f <= e; f++) {
            double *target =
                LANES_AT(batch->factor, wdro_find_slot(batch->symbolic, node[e], node[f]));
            if (lanes > 1 && batch->values_vary) {
                batch_entry_axpy(batch, lanes, true, f, scale, target);
                continue;
            }
            double product = batch->values[e] * batch->values[f];
            EACH_LANE {
                target[lane] += product * weight[lane];
            }
        }
    }
    int count = e + 1 - start; /* of the entries in the border */
    if (count > 0 && lanes > 1 && batch->values_vary) {
        EACH_LANE {
            scale[lane] = weight[lane] * batch->weight[lane];
        }
        update_schur(batch, lanes, count, node + start, LANES_AT(batch->values, start), scale);
    } else if (count > 0) {
        scale[0] = batch_sum_lanes(lanes, weight, batch->weight);
        update_schur(batch, 1, count, node + start, batch->values + start, scale);
    }
}

WDRO_INLINE void assemble_kept_row(const Batch *batch, int lanes, int r, const double *diagonal) {
    const Pattern *pattern = batch->pattern;
    int node = pattern->row_node[r], slot = wdro_find_slot(batch->symbolic, node, node);
    double one[BATCH_WIDE];
    EACH_LANE {
        LANE(batch->factor, slot) = -diagonal[lane];
        one[lane] = 1;
    }
    for (int e = pattern->row_start[r]; e < pattern->row_start[r + 1]; e++) {
        slot = wdro_find_slot(batch->symbolic, node, pattern->entry_node[e]);
        assemble_times_entry(batch, lanes, e, one, LANES_AT(batch->factor, slot));
    }
}

WDRO_INLINE void assemble_linear_row(const Batch *batch, int lanes, int r) {
    bool kept = batch->pattern->row_node[r] != WDRO_NONE;
    const double *top = kept ? batch->s : batch->z;
    double ratio[BATCH_WIDE], delta = kept ? batch->input->regularization.delta_stiff : 0;
    EACH_LANE {
        LANE(batch->scaling, r) = 1 / (LANE(batch->s, r) * LANE(batch->z, r));
        ratio[lane] = LANE(top, r) * LANE(top, r) * LANE(batch->scaling, r) + delta;
    }
    if (kept) {
        assemble_kept_row(batch, lanes, r, ratio);
    } else {
        assemble_condensed_row(batch, lanes, r, ratio);
    }
}

/* M -= beta / eta^2 (a_0 t' + t a_0'), for the cone's head row a_0. */
WDRO_INLINE void assemble_arrow_arms(const Batch *batch, int lanes, int k, const double *t) {
    const Pattern *pattern = batch->pattern;
    const PatternCone *layout = &pattern->cones[k];
    const double *nt = soc_at(batch, lanes, k).nt;
    for (int e = pattern->row_start[layout->head]; e < pattern->row_start[layout->head + 1]; e++) {
        double scale[BATCH_WIDE], arm[BATCH_WIDE];
        EACH_LANE {
            arm[lane] = -LANE(nt, NT_BETA) * LANE(nt, NT_WEIGHT);
        }
        assemble_times_entry(batch, lanes, e, arm, scale);
        for (int i = layout->variables; i < layout->variables_end; i++) {
            int a = pattern->entry_node[e], b = pattern->cone_variables[i];
            EACH_LANE {
                arm[lane] = (a == b ? 2 : 1) * scale[lane] * LANE(t, b);
            }
            assemble_add(batch, lanes, wdro_min_int(a, b), wdro_max_int(a, b), arm);
        }
    }
}

/* `t` is zero on entry and on return; between, it holds A_1'w_1 and then -A'v. */
WDRO_INLINE void assemble_cone(const Batch *batch, int lanes, int k, double *t) {
    const Pattern *pattern = batch->pattern;
    const PatternCone *layout = &pattern->cones[k];
    BatchCone cone = soc_at(batch, lanes, k);
    soc_scale(&cone, lanes, batch->input->regularization.delta_stiff);
    for (int i = 1; i < cone.size; i++) {
        assemble_condensed_row(batch, lanes, cone.head + i, LANES_AT(cone.nt, NT_WEIGHT));
        batch_row_add(batch, lanes, cone.head + i, LANES_AT(cone.w, i), t);
    }
    assemble_arrow_arms(batch, lanes, k, t);
    int diagonal = wdro_find_slot(batch->symbolic, layout->node, layout->node);
    double corner[BATCH_WIDE], minus_v0[BATCH_WIDE];
    EACH_LANE {
        corner[lane] = LANE(cone.nt, NT_GAMMA) * LANE(cone.nt, NT_WEIGHT);
        minus_v0[lane] = -LANE(cone.nt, NT_V0);
        LANE(batch->factor, diagonal) = -0.5 / LANE(cone.nt, NT_WEIGHT);
    }
    assemble_condensed_row(batch, lanes, cone.head, corner);
    batch_row_add(batch, lanes, cone.head, minus_v0, t);
    for (int i = layout->variables; i < layout->variables_end; i++) {
        int v = pattern->cone_variables[i], slot = wdro_find_slot(batch->symbolic, layout->node, v);
        EACH_LANE {
            LANE(batch->factor, slot) = -LANE(t, v);
            LANE(t, v) = 0;
        }
    }
}

static void assemble_schur_complement(const Batch *batch) {
    const Border *border = batch->input->border;
    const double *schur =
        batch->block_sums + wdro_border_sums_at(BORDER_SCHUR, (size_t)border->count);
    for (int c = 0; c < border->cliques; c++) {
        int end = border->clique_start[c + 1];
        for (int a = border->clique_start[c];
             a < end && !wdro_poll_after(batch->poll, (size_t)(end - a)); a++) {
            for (int b = a; b < end; b++) {
                int slot = wdro_find_slot(batch->symbolic, border->column[a], border->column[b]);
                batch->factor[slot] += *schur++;
            }
        }
    }
}

/* Counts the work of condensing these rows. */
WDRO_INLINE bool assemble_must_stop(const Batch *batch, int first, int end) {
    int entries = batch->pattern->row_start[end] - batch->pattern->row_start[first];
    return entries > ASSEMBLE_SHORT_ROW && wdro_poll_after(batch->poll, wdro_at(entries, entries));
}

WDRO_INLINE void assemble_batch(const Batch *batch, int lanes) {
    const Pattern *pattern = batch->pattern;
    double delta[BATCH_WIDE];
    EACH_LANE {
        delta[lane] = batch->input->regularization.delta_z;
    }
    batch_clear(lanes, batch->symbolic->size, batch->factor);
    for (int v = pattern->border; v < pattern->variables; v++) {
        int slot = wdro_find_slot(batch->symbolic, v, v);
        EACH_LANE {
            LANE(batch->factor, slot) = batch->input->regularization.delta_x;
        }
    }
    for (int r = 0; r < pattern->linear_rows && !assemble_must_stop(batch, r, r + 1); r++) {
        assemble_linear_row(batch, lanes, r);
    }
    batch_clear(lanes, pattern->variables, batch->work);
    for (int k = 0; k < pattern->cone_count &&
                    !assemble_must_stop(batch, pattern->cones[k].head, pattern->cones[k].end);
         k++) {
        assemble_cone(batch, lanes, k, batch->work);
    }
    for (int r = pattern->inequality_rows; r < pattern->rows; r++) {
        assemble_kept_row(batch, lanes, r, delta);
    }
    if (lanes == 1 && batch->block_sums) {
        assemble_schur_complement(batch);
    }
}
BATCH_KERNEL(wdro_batch_assemble, assemble_batch)
