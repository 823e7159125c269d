/* Two columns are proportional if two random combinations of their entries are. That is only a
 * guess, so each cut is checked as it is rewritten. */
#include "robust/benders/tenders.h"

#include "base/random.h"

enum {
    TENDER_LEAST_FIRST = 48,  /* shorter cuts are cheap anyway */
    TENDER_LEAST_MEMBERS = 3, /* fewer would not repay the tender's own row and column */
    TENDER_TERMS_SEARCHED = 32
};

int wdro_max_tenders(const Instance *instance) {
    bool wanted = WDRO_FULL_BUILD && instance->economy == ECONOMY_NONE &&
                  instance->model.first >= TENDER_LEAST_FIRST;
    return wanted ? instance->model.first / TENDER_LEAST_MEMBERS : 0;
}

Tenders *wdro_tenders_carve(Arena *arena, const Instance *instance) {
    int n = instance->model.first;
    if (wdro_max_tenders(instance) == 0) {
        return NULL;
    }
    Tenders carved = {0}, *tenders = WDRO_TAKE(arena, Tenders, 1);
    carved.start = WDRO_TAKE(arena, int, n + 1);
    carved.members = WDRO_TAKE(arena, int, n);
    carved.ratios = WDRO_TAKE(arena, double, n);
    carved.leader = WDRO_TAKE(arena, int, n + 1);
    carved.keys = WDRO_TAKE(arena, double, n + 1);
    if (tenders) {
        *tenders = carved;
    }
    return tenders;
}

/* Sets `ratios` to one combination of each column's entries, and `keys` to another over that. */
static void tenders_combine(Tenders *tenders, const TwoStageLp *model) {
    wdro_fill(model->first, 0, tenders->ratios);
    wdro_fill(model->first, 0, tenders->keys);
    for (int r = 0; r <= model->rows; r++) {
        for (int t = model->rhs_start[r]; t < model->rhs_start[r + 1]; t++) {
            Monomial term = model->rhs[t];
            Random random = {(uint64_t)r << 32 | (uint64_t)term.parameter};
            if (term.variable < model->first) {
                tenders->ratios[term.variable] += term.value * wdro_random_uniform(&random, 1, 2);
                tenders->keys[term.variable] += term.value * wdro_random_uniform(&random, 1, 2);
            }
        }
    }
    for (int j = 0; j < model->first; j++) {
        tenders->keys[j] = tenders->ratios[j] != 0 ? tenders->keys[j] / tenders->ratios[j] : NAN;
    }
}

/* Proportional columns share their first row, so a column's leader is sought there. */
static void tenders_find_leaders(Tenders *tenders, const TwoStageLp *model) {
    int n = model->first, *leader = tenders->leader;
    for (int j = 0; j < n; j++) {
        leader[j] = WDRO_NONE;
    }
    for (int t = 0; t < model->rhs_start[model->rows + 1]; t++) {
        int j = model->rhs[t].variable;
        if (j >= n || leader[j] != WDRO_NONE) {
            continue;
        }
        leader[j] = j;
        for (int u = wdro_max_int(t - TENDER_TERMS_SEARCHED, 0); u < t; u++) {
            int other = model->rhs[u].variable;
            if (other < n && fabs(tenders->keys[other] - tenders->keys[j]) <= SUM_ROUNDING) {
                leader[j] = leader[other];
            }
        }
    }
}

void wdro_find_tenders(Tenders *tenders, const TwoStageLp *model, int first_column) {
    int n = model->first, *leader = tenders->leader;
    double *next = tenders->keys; /* for each leader: its members, then where the next one goes */
    tenders_combine(tenders, model);
    tenders_find_leaders(tenders, model);
    wdro_fill(n, 0, next);
    for (int j = 0; j < n; j++) {
        next[leader[j] == WDRO_NONE ? j : leader[j]]++;
    }
    tenders->first_column = first_column;
    tenders->count = tenders->start[0] = 0;
    for (int j = 0; j < n; j++) {
        int size = (int)next[j], start = tenders->start[tenders->count];
        next[j] = size >= TENDER_LEAST_MEMBERS ? start : WDRO_NONE;
        if (size >= TENDER_LEAST_MEMBERS) {
            tenders->start[++tenders->count] = start + size;
        }
    }
    for (int j = 0; j < n; j++) {
        if (leader[j] != WDRO_NONE && next[leader[j]] >= 0) {
            tenders->members[(int)next[leader[j]]++] = j;
        }
    }
    for (int g = 0; g < tenders->count; g++) {
        double unit = tenders->ratios[tenders->members[tenders->start[g]]];
        for (int k = tenders->start[g]; k < tenders->start[g + 1]; k++) {
            tenders->ratios[tenders->members[k]] /= unit;
        }
    }
}

void wdro_define_tenders(const Tenders *tenders, Simplex *master) {
    for (int g = 0; g < tenders->count; g++) {
        int count = 0, *columns = tenders->leader;
        double *values = tenders->keys;
        for (int k = tenders->start[g]; k < tenders->start[g + 1]; k++) {
            columns[count] = tenders->members[k];
            values[count++] = tenders->ratios[tenders->members[k]];
        }
        columns[count] = tenders->first_column + g;
        values[count++] = -1;
        wdro_simplex_add_row(master, count, columns, values, 0, 0);
        wdro_simplex_set_bounds(master, tenders->first_column + g, -WDRO_INFINITY, WDRO_INFINITY);
    }
}

void wdro_evaluate_tenders(const Tenders *tenders, double *columns) {
    for (int g = 0; g < tenders->count; g++) {
        double sum = 0;
        for (int k = tenders->start[g]; k < tenders->start[g + 1]; k++) {
            sum += tenders->ratios[tenders->members[k]] * columns[tenders->members[k]];
        }
        columns[tenders->first_column + g] = sum;
    }
}

void wdro_substitute_tenders(const Tenders *tenders, double *cut) {
    for (int g = 0; g < tenders->count; g++) {
        double shared = cut[tenders->members[tenders->start[g]]];
        for (int k = tenders->start[g]; k < tenders->start[g + 1]; k++) {
            int j = tenders->members[k];
            shared = fabs(cut[j] - shared * tenders->ratios[j]) <= SUM_ROUNDING * fabs(cut[j])
                         ? shared
                         : 0;
        }
        cut[tenders->first_column + g] = shared;
        for (int k = tenders->start[g]; k < tenders->start[g + 1] && shared != 0; k++) {
            cut[tenders->members[k]] = 0;
        }
    }
}
