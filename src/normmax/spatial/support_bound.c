/* The bound on one box of ranges for GAIN_SUPPORT: a few LPs, as the multipliers improve. */
#include "normmax/spatial/branch.h"

enum { BRANCH_MULTIPLIER_STEPS = 6 };

/* The bound for the current multipliers. The LP's solution that attains it is left in `t`. */
static double branch_relax_support(Branch *branch) {
    Lagrangian *relaxation = branch->relaxation;
    double least;
    if (!wdro_lagrangian_fit(relaxation)) {
        wdro_fill(branch->secants.count, 0, branch->secants.slopes);
        return wdro_branch_solve(branch) == WDRO_INFEASIBLE ? -HUGE_VAL : HUGE_VAL;
    }
    double bound = wdro_branch_relax(branch, &least);
    if (wdro_lagrangian_has_two_ends(relaxation) && bound <= branch->global->cutoff) {
        relaxation->far_end = !relaxation->far_end;
        wdro_lagrangian_fit(relaxation);
        return wdro_max(wdro_branch_relax(branch, &least), bound);
    }
    return bound;
}

/* Where the gain is small but its slope in L nearly 0, a constant above it beats any secants. */
static double branch_bound_by_ceiling(Branch *branch) {
    const GlobalSearch *global = branch->global;
    double least;
    branch->secants.base = branch->relaxation->ceiling;
    if (wdro_global_linear_value(global, global->search->trial) + branch->secants.base >
        global->cutoff) {
        return HUGE_VAL;
    }
    wdro_fill(branch->secants.count, 0, branch->secants.slopes);
    wdro_fill(branch->secants.count, 0, branch->secants.heights);
    return wdro_branch_relax(branch, &least);
}

double wdro_branch_bound_support_box(Branch *branch, SecantSplit *split) {
    GlobalSearch *global = branch->global;
    Lagrangian *relaxation = branch->relaxation;
    wdro_map_apply(global->search, global->incumbent, global->search->image);
    wdro_lagrangian_enter(relaxation, global->search->image);
    double bound = HUGE_VAL;
    double excess = HUGE_VAL;
    for (int step = 0, failures = 0; step < BRANCH_MULTIPLIER_STEPS && failures < 2; step++) {
        double next = branch_relax_support(branch);
        bool whole = next <= global->cutoff || !wdro_lagrangian_has_two_ends(relaxation);
        bound = whole ? wdro_min(next, bound) : bound;
        if (next - global->cutoff < excess) {
            excess = next - global->cutoff;
            wdro_lagrangian_keep(relaxation);
        } else {
            failures++;
        }
        if (excess <= 0 || isinf(next) ||
            !wdro_lagrangian_step(relaxation, branch->t, next - global->component_value)) {
            break;
        }
    }
    if (bound > global->cutoff && isfinite(excess)) {
        bound = wdro_min(branch_bound_by_ceiling(branch), bound);
    }
    if (bound > global->cutoff) {
        wdro_lagrangian_restore(relaxation);
        *split = wdro_lagrangian_split(relaxation, excess);
    }
    return bound;
}
