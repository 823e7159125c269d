/* The cone program of a CBF file. Its variables are free, so a variable in a cone becomes a row. */
#include "base/traps.h"
#include "io/cbf/cbf_items.h"
#include "wdro_formats.h"

#include <stdlib.h>

/* Gives the members of a space their signs and rows, and the problem their cones. */
static void place_space(const Space *space, wdro_cone_problem *problem, wdro_cone *cones,
                        signed char *signs, int *rows) {
    for (int k = 0; k < space->domains.count; k++) {
        Domain domain = space->domains.items[k];
        for (int i = 0; i < domain.cone.size; i++) {
            *signs++ = domain.sign;
            *rows++ = domain.sign != 0 ? problem->rows++ : WDRO_NONE;
        }
        if (domain.sign != 0 && domain.cone.size > 0) {
            cones[problem->cone_count++] = domain.cone;
        }
    }
}

/* The entries have room for one more for each variable. */
static void split_entries(Entries *entries, wdro_cbf *cbf, const int *rows, double *cost,
                          double *offset) {
    wdro_cone_problem *problem = &cbf->problem;
    for (int k = 0; k < entries->count; k++) {
        wdro_entry entry = entries->items[k];
        if (entry.row == COST_ROW) {
            *(entry.column == OFFSET_COLUMN ? &problem->constant : &cost[entry.column]) =
                entry.value;
        } else if (cbf->signs[entry.row] != 0) {
            entry =
                (wdro_entry){rows[entry.row], entry.column, cbf->signs[entry.row] * entry.value};
            if (entry.column == OFFSET_COLUMN) {
                offset[entry.row] = entry.value;
            } else {
                entries->items[problem->entry_count++] = entry;
            }
        }
    }
    for (int j = 0, i = cbf->constraints; j < problem->columns; j++, i++) {
        if (cbf->signs[i] != 0) {
            entries->items[problem->entry_count++] = (wdro_entry){rows[i], j, cbf->signs[i]};
        }
    }
    problem->entries = entries->items;
    *entries = (Entries){0};
}

static bool take_problem(CbfItems *items, wdro_cbf *cbf) {
    int m = items->constraints.size;
    int n = items->variables.size;
    wdro_cone *cones =
        WDRO_NEW(wdro_cone, items->constraints.domains.count + items->variables.domains.count);
    double *cost = WDRO_NEW(double, n);
    double *offset = WDRO_NEW(double, m + n);
    int *rows = WDRO_NEW(int, m + n);
    *cbf = (wdro_cbf){.problem = {.columns = n, .offset = offset, .cost = cost, .cones = cones},
                      .constraints = m,
                      .signs = WDRO_NEW(signed char, m + n),
                      .relaxed = items->relaxed};
    cbf->problem.maximize = items->maximize;
    bool allocated =
        cones && cost && offset && rows && cbf->signs && WDRO_RESERVE(items->entries, n);
    if (allocated) {
        place_space(&items->constraints, &cbf->problem, cones, cbf->signs, rows);
        place_space(&items->variables, &cbf->problem, cones, cbf->signs + m, rows + m);
        split_entries(&items->entries, cbf, rows, cost, offset);
    }
    free(rows);
    return allocated;
}

wdro_error wdro_read_cbf(const wdro_source *source, bool relax, wdro_cbf *cbf,
                         wdro_messages *messages) {
    HOLD_TRAPS;
    Text text;
    CbfItems items = {0};
    *cbf = (wdro_cbf){0};
    if (!wdro_text_open(&text, source, messages) || !wdro_read_cbf_items(&text, relax, &items) ||
        !wdro_text_allocated(&text, take_problem(&items, cbf))) {
        wdro_cbf_free(cbf);
    }
    free(items.variables.domains.items);
    free(items.constraints.domains.items);
    free(items.entries.items);
    return wdro_text_close(&text);
}

void wdro_cbf_free(wdro_cbf *cbf) {
    free((void *)cbf->problem.entries);
    free((void *)cbf->problem.offset);
    free((void *)cbf->problem.cost);
    free((void *)cbf->problem.cones);
    free(cbf->signs);
    *cbf = (wdro_cbf){0};
}
