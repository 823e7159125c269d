/* Draws a sparse two-stage problem of small numbers, and plants one large number in it. */
#include "support/extremes.h"

#include "support/test.h"

static bool one_in(Random *random, int count) {
    return wdro_random_below(random, count) == 0;
}

static double sign_of(Random *random) {
    return one_in(random, 2) ? 1 : -1;
}

/* From 1/8 to `most`; whole numbers make ties and cancellations common. */
static double positive(Random *random, int most) {
    return one_in(random, 2) ? 1 + wdro_random_below(random, most)
                             : (1 + wdro_random_below(random, 8 * most)) / 8.0;
}

static double nonzero(Random *random, int most) {
    double sign = sign_of(random);
    return sign * positive(random, most);
}

static int add_variable(Toy *toy, double cost) {
    int j = toy->first + toy->second++;
    toy_term(toy, WDRO_OBJECTIVE, j, WDRO_NONE, cost);
    return j;
}

static void draw_variable(Toy *toy, Random *random, int j) {
    int kind = wdro_random_below(random, 10);
    toy->lower[j] = kind == 0 ? -WDRO_INFINITY : kind == 1 ? -positive(random, 4) : 0;
    toy->upper[j] = kind >= 7 ? positive(random, 8) : WDRO_INFINITY;
    if (!one_in(random, 5)) {
        toy_term(toy, WDRO_OBJECTIVE, j, WDRO_NONE,
                 one_in(random, 6) ? -positive(random, 2) : positive(random, 6));
    }
}

static int draw_sparse_row(Toy *toy, Random *random, int variables) {
    int kind = wdro_random_below(random, 8);
    double side = one_in(random, 6) ? 0 : nonzero(random, 8);
    int row = toy_row(toy, kind < 2 ? -WDRO_INFINITY : side, WDRO_INFINITY);
    toy->row_upper[row] = kind < 3 ? side : kind == 3 ? side + positive(random, 6) : WDRO_INFINITY;
    for (int j = 0; j < variables; j++) {
        if (!one_in(random, 3)) {
            toy_term(toy, row, j, WDRO_NONE, nonzero(random, 3));
        }
    }
    return row;
}

/* Parameters times the constant 1 and times the first `variables` variables. */
static void draw_products(Toy *toy, Random *random, int row, int variables, int rarity) {
    for (int k = 0; k < toy->parameters; k++) {
        for (int j = WDRO_NONE; j < variables; j++) {
            if (one_in(random, j == WDRO_NONE && row != WDRO_OBJECTIVE ? 2 : rarity)) {
                toy_term(toy, row, j, k, nonzero(random, 2));
            }
        }
    }
}

static void soften_row(Toy *toy, int row, double penalty) {
    if (isfinite(toy->row_lower[row])) {
        toy_term(toy, row, add_variable(toy, penalty), WDRO_NONE, 1);
    }
    if (isfinite(toy->row_upper[row])) {
        toy_term(toy, row, add_variable(toy, penalty), WDRO_NONE, -1);
    }
}

static Toy draw_plain_toy(Random *random, bool rows, bool costs) {
    int first = wdro_random_below(random, 4);
    int variables = first + wdro_random_below(random, 3) + (first == 0);
    Toy toy = toy_with(first, variables - first, 1 + one_in(random, 3));
    for (int j = 0; j < variables; j++) {
        draw_variable(&toy, random, j);
    }
    if (first > 1 && one_in(random, 3)) {
        draw_sparse_row(&toy, random, first);
    }
    for (int count = 1 + wdro_random_below(random, 3); count > 0; count--) {
        int row = draw_sparse_row(&toy, random, variables);
        if (rows) {
            draw_products(&toy, random, row, first, 5);
        }
        if (one_in(random, 2)) {
            soften_row(&toy, row, 4 + positive(random, 10));
        }
    }
    draw_products(&toy, random, WDRO_OBJECTIVE, costs ? variables : first, costs ? 2 : 12);
    for (int count = 1 + wdro_random_below(random, 3); count > 0; count--) {
        double values[TOY_PARAMETERS];
        for (int k = 0; k < TOY_PARAMETERS; k++) {
            values[k] = one_in(random, 10) ? 0 : nonzero(random, 5);
        }
        toy_sample(&toy, 1 + wdro_random_below(random, 3), values);
    }
    return toy;
}

static void plant(Toy *toy, Random *random, ExtremeKind kind, double size) {
    int variables = toy->first + toy->second;
    int j = wdro_random_below(random, variables);
    int k = wdro_random_below(random, toy->parameters);
    bool above = !one_in(random, 3);
    if (kind == OUTLIER) {
        int i = wdro_random_below(random, toy->samples);
        toy->values[i * toy->parameters + k] = above ? size : -size;
        toy->support_upper[k] = above ? WDRO_INFINITY : toy->support_upper[k];
        toy->support_lower[k] = above ? toy->support_lower[k] : -WDRO_INFINITY;
    } else if (kind == PENALTY && above) {
        soften_row(toy, wdro_random_below(random, toy->rows), size);
    } else if (kind == PENALTY) {
        toy_term(toy, WDRO_OBJECTIVE, j, WDRO_NONE, size);
    } else if (kind == FAR_BOUND) {
        *(above ? &toy->upper[j] : &toy->lower[j]) = above ? size : -size;
    } else if (kind == FAR_SUPPORT) {
        *(above ? &toy->support_upper[k] : &toy->support_lower[k]) = above ? size : -size;
    } else { /* one variable is at most M times another */
        int row = toy_row(toy, -WDRO_INFINITY, 0);
        toy_term(toy, row, j, WDRO_NONE, -size);
        toy_term(toy, row, (j + 1 + wdro_random_below(random, 2)) % variables, WDRO_NONE, 1);
    }
}

Extreme draw_extreme(int seed) {
    static const double radii[] = {0, 0.125, 0.5, 1, 3};
    static const double norms[] = {1, 1, WDRO_INFINITY, WDRO_INFINITY, 2, 3};
    static const double orders[] = {1, 1, 1, WDRO_INFINITY, WDRO_INFINITY, 2};
    Random random = {(uint64_t)seed};
    Extreme drawn = {.settings = wdro_default_settings(),
                     .kind = (ExtremeKind)(seed % EXTREME_KINDS)};
    Toy *toy = &drawn.toy;
    wdro_settings *settings = &drawn.settings;
    drawn.size = pow(10, 4 + wdro_random_below(&random, 12));
    drawn.size *= one_in(&random, 3) ? 3 : 1;
    settings->radius = radii[wdro_random_below(&random, COUNT(radii))];
    settings->norm = norms[wdro_random_below(&random, COUNT(norms))];
    settings->order = orders[wdro_random_below(&random, COUNT(orders))];
    bool costs = one_in(&random, 3);
    *toy = draw_plain_toy(&random, !costs || settings->radius == 0, costs);
    if (drawn.kind == FAR_SUPPORT || one_in(&random, 4)) {
        bound_toy_parameters(toy, &random, false);
        settings->order = settings->order == 2 && !costs ? 1 : settings->order;
        settings->norm = settings->order;
    }
    plant(toy, &random, drawn.kind, drawn.size);
    toy->maximize = one_in(&random, 4);
    for (int t = 0; t < toy->term_count && toy->maximize; t++) {
        toy->terms[t].value *= toy->terms[t].row == WDRO_OBJECTIVE ? -1 : 1;
    }
    return drawn;
}
