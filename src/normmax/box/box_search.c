/* The maximum of f over a box, by the method that suits the gain and the number of signs. */
#include "normmax/box/box_problem.h"

#include "base/random.h"

/* The sphere decoder serves the exponents from this one to 2, where a quadratic fits the norm. */
#define BOX_DECODED_FROM 1.3

/* From this many signs on, a proof costs far more than restarts of the ascent. */
enum { BOX_RESTART_FROM = 28, BOX_RESTARTS_PER_SIGN = 2 };

void wdro_box_measure(Arena *arena, NormShape shape) {
    wdro_box_carve(arena, shape);
    Arena sphere = *arena;
    Arena fixing = *arena;
    wdro_dolls_measure(arena, shape);
    wdro_sphere_measure(&sphere, shape);
    wdro_fixing_measure(&fixing, shape);
    *arena = wdro_larger_need(*arena, wdro_larger_need(sphere, fixing));
}

/* Ascends from the incumbent with some of its signs drawn anew. P is too large for a table,
 * so the ascent leaves the scratch alone. */
static void box_restart(const BoxProblem *box) {
    GlobalSearch *global = box->global;
    Random random = {0};
    for (int run = 0; run < BOX_RESTARTS_PER_SIGN * box->count && !wdro_global_halted(global);
         run++) {
        wdro_copy(global->search->columns, global->incumbent, box->corner);
        for (int i = 0; i < box->count; i++) {
            if (wdro_random_below(&random, 3) <= run % 3) {
                wdro_box_set_sign(box, i, wdro_random_uniform(&random, -1, 1));
            }
        }
        if (wdro_normmax_ascend(global->search, global->objective, box->corner).status ==
            NORMMAX_LOCAL) {
            wdro_global_offer(global, box->corner);
        }
    }
}

double wdro_box_search(GlobalSearch *global) {
    const NormObjective *objective = global->objective;
    Arena arena = wdro_normmax_scratch(global->search);
    BoxProblem box = wdro_box_carve(&arena, global->search->shape);
    box.global = global;
    wdro_box_choose_columns(&box);
    if (box.count >= BOX_RESTART_FROM) {
        box_restart(&box);
        wdro_box_choose_columns(&box);
    }
    if (box.count == 0) {
        wdro_global_offer(global, box.corner);
        return global->component_value;
    }
    wdro_box_describe(&box);
    if (objective->kind == GAIN_BOX) {
        return wdro_fixing_search(&box, arena);
    }
    bool relaxable = box.count >= SPHERE_FEWEST_SIGNS && box.count <= SPHERE_MOST_SIGNS;
    if (relaxable && objective->exponent >= BOX_DECODED_FROM && objective->exponent <= 2) {
        return wdro_sphere_search(&box, arena, true);
    }
    double bound = wdro_dolls_search(&box, arena);
    if (relaxable && bound > global->cutoff) {
        bound = wdro_min(bound, wdro_sphere_search(&box, arena, false));
    }
    return bound;
}
